"""The Lagrangian bound, whose multipliers λ are prices on the resources' time.

    L(λ) = Σ_i z_i(λ) − Σ λ C − Σ max(λ − overtime_cost, 0) × max_overtime

z_i is item i's optimum when it pays λ for its time, and must only fit each resource alone. No plan
of the plant costs less than L, whatever the prices are.
"""

import math
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.solvers.decomposition.data import ProblemData

_ROUNDING = 1e-13  # the share of L's terms that floats and tolerance can move


def bound_from(data: ProblemData, prices: Floats, optima: Floats) -> float:
    """L for K × T prices and the items' optima at them; inf if it shows that there is no plan."""
    shared = data.shared
    beyond = np.maximum(prices - data.overtime_cost[shared], 0)
    overtime = np.where(beyond > 0, data.max_overtime[shared], 0)
    earned = math.fsum((prices * data.capacity[shared] + beyond * overtime).ravel().tolist())
    total = math.fsum(optima.tolist())
    return total - earned - _ROUNDING * (total + earned) if earned and total < math.inf else total


def dearest(data: ProblemData) -> float:
    """Twice a cost that the best plan cannot pass. A bound above it proves that there is none."""
    periods, options = data.arrays.periods, data.arrays.options
    lattices: Any = data.arrays.lattices
    most = periods["highest"].max(axis=1, keepdims=True).clip(0).astype(float)
    stock = most * lattices["ticks_per_step"][:, None] + np.abs(periods["target"])
    rates = periods["holding_rate"] + periods["first_rate"] + periods["second_rate"]
    overtime = data.overtime_cost.max()
    setups = options["setup_cost"] + overtime * options["setup_time"]
    making = (options["unit_cost"] + overtime * options["unit_time"]) * most[data.owner]
    return 2 * float((rates * stock).sum() + setups.sum() + making.max(axis=1).sum()) + 1
