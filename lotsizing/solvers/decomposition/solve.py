"""The `decomposition` solver: prices give the Lagrangian bound, and a search gives the plan."""

import math
from collections.abc import Callable
from itertools import count

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.instance import Instance
from lotsizing.model.plant import Plant
from lotsizing.model.resource import Resource
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.decomposition.data import ProblemData, has_groups
from lotsizing.solvers.decomposition.moves import Round, make_moves
from lotsizing.solvers.decomposition.pool import Pool, Worker, entry
from lotsizing.solvers.decomposition.prices import Pricing
from lotsizing.solvers.decomposition.search import Search
from lotsizing.solvers.dp.cache import is_cached
from lotsizing.solvers.dp.engine import is_loaded
from lotsizing.solvers.dp.prepared import Stopped
from lotsizing.solvers.params import PARAMS
from lotsizing.solvers.protocol import Run

# The least plants that take all the kernels: with no group of methods, and with one.
EXAMPLES = [
    Plant([Instance([1], methods=[{}] * methods)], [Resource("line", 1)]) for methods in (1, 2)
]


def solve(
    plant: Plant, budget: Budget, start: Floats | None, workers_for: Callable[[int], int]
) -> str | None:
    """Report bounds and plans until the search is done. Returns the reason if it must give up.

    `workers_for` is asked before each cooling, counted from 0, how many workers it may have.
    """
    run = budget.run
    try:
        data = ProblemData(plant, run)
        pool = Pool([Worker(data, run) for _ in range(workers_for(0))], budget)
        pricing = Pricing(pool)
        search = Search(pool, pricing)
        if start is not None and (schedule := data.schedule(start)):
            search.offer(schedule)
        apart = pricing.plan_apart()
        if pricing.bound == math.inf:
            return None
        if run.wants_only_bound:
            pricing.find(share=1.0)
            return None
        if run.prices is None:
            search.repair(apart, PARAMS.first_repair)
            priced = pricing.find(PARAMS.pricing_share)
        else:
            priced = pricing.plan_at(run.prices)
        if pricing.bound == search.incumbent.cost == math.inf:
            return None
        search.repair(priced, PARAMS.priced_repair)
        coolings = count()
        while not search.is_done() and budget.allows():
            search.cool(workers_for(next(coolings)))
    except Stopped as reason:
        return str(reason) if run.has_time() else None
    return None


def is_compiled(plant: Plant) -> bool:
    """Whether `warm_up` has no wait for the compiler."""
    last = entry(make_moves, has_groups(plant))
    return is_loaded(last) or is_cached(last)


def warm_up(plant: Plant, run: Run) -> None:
    """Load or compile every kernel that the plant takes."""
    if is_loaded(entry(make_moves, has_groups(plant))):
        return
    unhurried = Run(progress=run.progress)
    with run.paused():
        data = ProblemData(EXAMPLES[has_groups(plant)], unhurried)
        worker, schedule, items = Worker(data, unhurried), data.blank(), np.arange(1)
        worker.plan(items, data.slots(), schedule, np.zeros(1))
        worker.costs(schedule)
        worker.move(Round(), items, data.slots(), data.load(schedule.lots), schedule, schedule)
