"""The `decomposition` solver: prices give the bound, and a search gives the plan."""

import math
from collections.abc import Callable

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.plant import Plant
from lotsizing.model.resource import Resource
from lotsizing.solvers.decomposition.annealing import Walk, anneal
from lotsizing.solvers.decomposition.chain import Effort, new_walker
from lotsizing.solvers.decomposition.crew import Crew
from lotsizing.solvers.decomposition.floor import Works
from lotsizing.solvers.decomposition.prices import Pricing
from lotsizing.solvers.decomposition.search import Search
from lotsizing.solvers.dp.cache import is_cached
from lotsizing.solvers.dp.engine import is_loaded
from lotsizing.solvers.dp.prepared import Stopped
from lotsizing.solvers.protocol import Run

_PRICING_SHARE = 0.5  # of the time, at most
_HASTY, _CAREFUL = (10, Effort(0.3, 20)), (0.3, Effort(0.1, 300))


class Decomposition:
    """It works on one thread, while another may look at its state and change its `threads`."""

    name = "decomposition"

    def __init__(self, plant: Plant, run: Run, threads: int, seed: int) -> None:
        self.plant, self.run, self.threads, self.seed = plant, run, threads, seed
        self.trouble: str | None = None  # why it gave up
        self.coolings = 0
        self._pricing: Pricing | None = None
        self._search: Search | None = None

    @property
    def bound(self) -> float:
        """No plan costs less. It is inf if there is none."""
        return self._pricing.bound if self._pricing else 0.0

    @property
    def prices(self) -> Floats | None:
        """The K × T prices that give the bound."""
        return self._pricing.prices if self._pricing else None

    @property
    def cost(self) -> float:
        """That of the best plan, before the audit."""
        return self._search.cost if self._search else math.inf

    def plans(self) -> list[Floats]:
        """The M × T lots of the best few plans, the cheapest first."""
        if self._search is None:
            return []
        works = self._search.crew.works
        return [works.production(each.lots) for each in reversed(self._search.found)]

    def work(self, is_over: Callable[[], bool], patience: float) -> None:
        """Go on until `is_over`, the time limit, or `patience` times as long as the last gain."""
        run = self.run
        try:
            crew = Crew(Works(self.plant, run), run, self.threads)
            self._pricing = pricing = Pricing(crew)
            self._search = search = Search(crew, pricing, self.seed)
            apart = pricing.plan_apart()
            if self.bound == math.inf:
                return
            search.repair(apart, *_HASTY)
            priced = pricing.find(_PRICING_SHARE * run.remaining)
            if self.bound == self.cost == math.inf:
                return
            search.repair(priced, *_CAREFUL)
            while run.has_time() and not is_over() and not search.is_spent(patience):
                search.cool(self.threads, run.remaining, is_over)
                self.coolings += 1
        except Stopped as reason:
            self.trouble = str(reason) if run.has_time() else None


def is_compiled() -> bool:
    """Whether `warm_up` has no wait for the compiler."""
    return is_loaded(anneal) or is_cached(anneal)


def warm_up() -> None:
    """Load or compile every kernel."""
    if is_loaded(anneal):
        return
    works = Works(Plant([{"demand": [1]}], [Resource("line", 1)]), Run())  # type: ignore[list-item]
    crew = Crew(works, Run(), 1)
    plans, items, load = works.blank(), np.arange(1), np.zeros((1, 1, 1))
    crew.plan(items, load[0], plans)
    crew.costs(plans)
    [bench] = crew.each(lambda _, bench: bench, 1)
    crew.call(anneal, bench, new_walker(bench, Walk(), items, plans, plans, load))
