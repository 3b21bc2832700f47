"""The bound from prices λ on the resources' time.

    L(λ) = Σ_i z_i(λ) − Σ λ C − Σ max(λ − overtime_cost, 0) × max_overtime

z_i is item i's optimum when it pays λ for its time, and must only fit each resource alone. No plan
of the plant costs less than L, whatever the prices are.
"""

import math
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.solvers.decomposition.floor import Works

_ROUNDING = 1e-13  # the share of L's terms that floats and doubt can move


def bound_from(works: Works, prices: Floats, optima: Floats) -> float:
    """L for K × T prices and the items' optima at them; inf if it shows that there is no plan."""
    shared = slice(works.n_resources)
    beyond = np.maximum(prices - works.overtime_cost[shared], 0)
    overtime = np.where(beyond > 0, works.max_overtime[shared], 0)
    rent = math.fsum((prices * works.capacity[shared] + beyond * overtime).ravel().tolist())
    total = math.fsum(optima.tolist())
    return total - rent - _ROUNDING * (total + rent) if rent and total < math.inf else total


def dearest(works: Works) -> float:
    """Twice a cost that the best plan cannot pass. A bound above it proves that there is none."""
    periods, options = works.floor.periods, works.floor.options
    lattices: Any = works.floor.lattices
    most = periods["highest"].max(axis=1, keepdims=True).clip(0).astype(float)
    stock = most * lattices["ticks_per_step"][:, None] + np.abs(periods["target"])
    rates = periods["holding_rate"] + periods["first_rate"] + periods["second_rate"]
    overtime = works.overtime_cost.max()
    setups = options["setup_cost"] + overtime * options["setup_time"]
    making = (options["unit_cost"] + overtime * options["unit_time"]) * most[works.owner]
    return 2 * float((rates * stock).sum() + setups.sum() + making.max(axis=1).sum()) + 1
