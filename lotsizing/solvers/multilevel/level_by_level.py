"""The plan of an MRP run that sizes its lots exactly: parents first, and each item on its own."""

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.instance import Instance
from lotsizing.model.plant import Plant, bill_of, routes_of
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.dp import forward
from lotsizing.solvers.dp.search import Settings
from lotsizing.solvers.params import PARAMS

_MOST_UNCOMPILED = 200  # lots of a plant


def needs_compiled_dp(plant: Plant) -> bool:
    """Whether the plant is too large for the DP as plain Python."""
    return routes_of(plant).unit_time.size > _MOST_UNCOMPILED


def level_by_level(plant: Plant, budget: Budget) -> Floats | None:
    """M × T lots, which take no heed of the resources. None if an item is left with no plan."""
    routes, bill = routes_of(plant), bill_of(plant)
    lots, settings = np.zeros(routes.unit_time.shape), Settings(compiled=needs_compiled_dp(plant))
    drawn = np.zeros((len(plant.items), plant.n_periods))
    for i in bill.order.tolist():
        found = forward.solve(_with_draws(routes.apart[i], drawn[i]), budget.run, settings).lots
        if not budget.allows() or found is None:
            return None
        budget.work += PARAMS.bill.work_an_item + PARAMS.bill.work_a_dp_lot * found.size
        lots[routes.starts[i] : routes.starts[i + 1]] = found
        lines = slice(*bill.parent.searchsorted([i, i + 1]))
        np.add.at(
            drawn, bill.component[lines], bill.quantity[lines, None] * lots[bill.method[lines]]
        )
    return lots


def _with_draws(item: Instance, drawn: Floats) -> Instance:
    """What its parents take cannot wait."""
    return item.replace(demand=item.demand + drawn, backlog_cost=None) if drawn.any() else item
