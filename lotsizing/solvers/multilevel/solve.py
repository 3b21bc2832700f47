"""The `decomposition` solver for a plant with a bill or routings."""

import math
from collections.abc import Callable
from itertools import count
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.instance import Instance
from lotsizing.model.plant import Plant, routes_of
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.dp import forward
from lotsizing.solvers.dp import search as dp
from lotsizing.solvers.dp.cache import is_cached
from lotsizing.solvers.dp.engine import is_loaded
from lotsizing.solvers.multilevel.data import BillData
from lotsizing.solvers.multilevel.flips import Flips
from lotsizing.solvers.multilevel.level_by_level import level_by_level, needs_compiled_dp
from lotsizing.solvers.multilevel.paths import steer_paths
from lotsizing.solvers.multilevel.prices import Pricing
from lotsizing.solvers.multilevel.ranges import ranges_of
from lotsizing.solvers.multilevel.scales import set_scales
from lotsizing.solvers.multilevel.search import Search
from lotsizing.solvers.multilevel.sizes import Sizes
from lotsizing.solvers.multilevel.trials import try_changes
from lotsizing.solvers.params import PARAMS, FlipParams
from lotsizing.solvers.protocol import Run

# It takes every kernel.
EXAMPLES = [Plant([Instance([1], setup_cost=1, components={"2": 1}), Instance([0])])]


def solve(
    plant: Plant, budget: Budget, start: Floats | None, workers_for: Callable[[int], int]
) -> str | None:
    """Report bounds and plans until the search is done. Returns the reason if it must give up.

    `workers_for` is asked before each cooling, counted from 0, how many workers it may have.
    """
    if not budget.allows():
        return None
    pricing, workers = _pricing(plant, budget), workers_for(0)
    if pricing.bound == math.inf:
        pricing.report()
        return None
    if (run := budget.run).wants_only_bound:
        pricing.find(workers, math.inf, share=1.0)
        return None
    search, kept = Search(pricing, workers), start if run.keeps_to_start else None
    search.offer(start)
    search.begin(None if run.is_impatient else kept)
    is_brief = kept is not None or run.is_impatient
    if not is_brief:
        search.offer(level_by_level(plant, budget))
    if budget.allows():
        share = PARAMS.bill.brief_pricing_share if is_brief else PARAMS.bill.pricing_share
        pricing.find(workers, search.incumbent.cost, share)
    if pricing.bound == search.incumbent.cost == math.inf:
        return None
    search.begin(kept)
    coolings = count()
    while not search.is_done() and budget.allows():
        search.cool(workers_for(next(coolings)))
    return None


def _pricing(plant: Plant, budget: Budget) -> Pricing:
    """With no prices yet. It holds the plant's data for the search too."""
    data = BillData(plant)
    ranges = ranges_of(data)
    data.arrays.stocks["supply"] = ranges.most
    data.arrays.stocks["supply"][:, -1] = data.most_output
    set_scales(data)
    budget.work += PARAMS.bill.work_a_priced_lot * 10 * data.arrays.options.size
    return Pricing(data, ranges, budget)


def sizes_of(plant: Plant) -> Sizes:
    """The linear program of any plant with no fixed lots. It takes no kernel."""
    pricing = _pricing(plant, Budget(Run()))
    return Sizes(pricing.data, pricing.ranges)


def _last_kernel(plant: Plant) -> Callable[..., Any]:
    """Of those that the plant takes, in the order in which they are compiled."""
    is_flipped = routes_of(plant).unit_time.size <= PARAMS.bill.most_flipped_lots
    return try_changes if is_flipped else steer_paths


def is_compiled(plant: Plant) -> bool:
    """Whether `warm_up` has no wait for the compiler."""
    has_dp = not needs_compiled_dp(plant) or dp.is_compiled(forward.DIRECTION)
    return has_dp and (is_loaded(_last_kernel(plant)) or is_cached(_last_kernel(plant)))


def warm_up(plant: Plant, run: Run) -> None:
    """Load or compile every kernel that the plant takes."""
    unhurried = Run(progress=run.progress)
    with run.paused():
        if needs_compiled_dp(plant):
            forward.solve(Instance(demand=[1]), unhurried, dp.Settings(compiled=True))
        if not is_loaded(_last_kernel(plant)):
            pricing = _pricing(EXAMPLES[0], budget := Budget(unhurried))
            Search(pricing, 1).begin()
            pricing.find(1, math.inf, 1.0)
            if _last_kernel(plant) is try_changes:
                flips = Flips(sizes_of(EXAMPLES[0]), FlipParams(), np.random.default_rng(0))
                list(flips.improved(np.ones((2, 1)), 1e-3, budget))
