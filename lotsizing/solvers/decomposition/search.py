"""The search for a plant's plan: ever longer coolings, each from the best schedule so far."""

import math
from functools import partial

import numpy as np

from lotsizing.solvers.coolings import Coolings
from lotsizing.solvers.decomposition.annealing import Annealer
from lotsizing.solvers.decomposition.data import Schedule
from lotsizing.solvers.decomposition.incumbent import Incumbent, evaluate
from lotsizing.solvers.decomposition.pool import Pool, Worker
from lotsizing.solvers.decomposition.prices import Pricing
from lotsizing.solvers.params import PARAMS, RepairParams


class Search:
    """It reports to the pool's budget after each repair and each cooling."""

    def __init__(self, pool: Pool, pricing: Pricing) -> None:
        self.pool, self.pricing, self.budget = pool, pricing, pool.budget
        self.incumbent = Incumbent(pool.data)
        self._start = self.incumbent.schedule  # of the next cooling
        self._random = np.random.default_rng(self.budget.run.seed)
        self._is_large = pool.data.largest_part >= PARAMS.many_items
        params = PARAMS.many if self._is_large else PARAMS.few
        lots = self._start.lots.size
        self._coolings = Coolings(self.budget, params.coolings, lots, takes_rest=self._is_large)
        self._reported_cost = math.inf

    def offer(self, schedule: Schedule) -> None:
        """Take a plan from elsewhere."""
        self.incumbent.offer(schedule, evaluate(self.pool, schedule).part_costs)

    def repair(self, start: Schedule, params: RepairParams) -> None:
        """Look for a plan near `start`. The next cooling begins at `start` too."""
        annealer = Annealer(self.pool, self.pricing, self.incumbent, self._random)
        annealer.repair(start, params.first_penalty * self.pricing.usual_price, 1.0, params)
        self._start = start
        self._report()

    def is_done(self) -> bool:
        """Whether the gap is closed, or the search is no longer gaining."""
        return self._coolings.is_done(self.incumbent.cost, self.pricing.bound)

    def cool(self, workers: int) -> None:
        """One cooling for each team of workers."""
        incumbent, progress = self.incumbent, self._coolings.begin()
        before, unfitted = incumbent.cost, np.isinf(incumbent.part_costs).sum()
        annealers = self._annealers(workers)

        def cool(k: int, _: Worker) -> Schedule:
            annealer = annealers[k]
            heat = 1.0 if self._is_large else annealer.random.uniform(0.4, 1.2)
            return annealer.cool(self._start, partial(progress, annealer.budget), heat)

        latest = self.pool.each(cool, len(annealers))[0]
        for other in annealers[1:]:
            self.budget.join(other.budget)
            incumbent.offer(other.incumbent.schedule, other.incumbent.part_costs)
        self._start = incumbent.combined(latest, np.isinf(incumbent.part_costs))
        self._report()
        least_gain = PARAMS.least_gain * max(incumbent.cost - self.pricing.bound, 0)
        has_gained = incumbent.cost < before - least_gain
        has_gained |= bool(np.isinf(incumbent.part_costs).sum() < unfitted)
        self._coolings.end(annealers[0].rounds, annealers[0].cooled_at, has_gained)

    def _annealers(self, count: int) -> list[Annealer]:
        """One for each team of workers. The teams share nothing within the cooling.

        Workers on one schedule take the same time unawares, unless each has a resource to itself.
        """
        workers, data = self.pool.workers[:count], self.pool.data
        size = data.n_shared if self._is_large else 1
        workers = workers[: data.n_items // PARAMS.items_a_worker] if self._is_large else workers
        teams = [workers[k : k + size] for k in range(0, len(workers), size)]
        return [
            Annealer(
                Pool(team, self.budget.fork() if k else self.budget),
                self.pricing,
                self.incumbent.fork() if k else self.incumbent,
                random,
            )
            for k, (team, random) in enumerate(zip(teams, self._random.spawn(count), strict=False))
        ]

    def _report(self) -> None:
        cost, lots = self.incumbent.cost, None
        if cost < self._reported_cost:
            self._reported_cost, lots = (
                cost,
                self.pool.data.production(self.incumbent.schedule.lots),
            )
        self.budget.report(self.pricing.bound, self.pricing.prices, cost, lots)
