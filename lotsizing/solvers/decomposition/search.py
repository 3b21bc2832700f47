"""The search for a plant's plan: ever longer coolings, each from the best schedule so far."""

import math

import numpy as np

from lotsizing.model.result import is_cheaper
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
        self._params = PARAMS.many if self._is_large else PARAMS.few
        self._rounds, self._rounds_done, self._rounds_to_gain = PARAMS.first_rounds, 0, 0
        self._a_round = np.zeros(2)  # of the budget, in the last cooling
        self._a_repair = np.zeros(2)  # the most that one has taken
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

    def is_done(self, patience: float) -> bool:
        """Whether the gap is closed, or the last gain took under 1 / `patience` of the rounds."""
        cost, bound = self.incumbent.cost, self.pricing.bound
        if bound <= cost < math.inf and not is_cheaper(bound, cost * (1 - self.budget.run.gap)):
            return True
        size = self._start.lots.size
        has_plan = self.incumbent.cost < math.inf
        fewest = min(self._params.fewest_rounds, size) if has_plan else 4 * size
        return self._rounds_done > patience * max(self._rounds_to_gain, fewest)

    def cool(self, workers: int) -> None:
        """One cooling. Of a large plant, the last that the budget has room for takes all of it."""
        began, incumbent, reserve = self.budget.spent, self.incumbent, 1.2 * self._a_repair
        before, unfitted = incumbent.cost, np.isinf(incumbent.part_costs).sum()
        with_next = (1 + self._params.growth) * self._rounds * self._a_round + reserve
        rounds = math.inf if self._is_large and not self.budget.allows(with_next) else self._rounds
        annealers = self._annealers(workers)

        def cool(k: int, _: Worker) -> Schedule:
            annealer, budget = annealers[k], annealers[k].budget

            def progress(done: int) -> float:
                used = budget.spent - began
                return budget.progress(done / rounds, used, reserve + 0.03 * used) if done else 0

            heat = 1.0 if self._is_large else annealer.random.uniform(0.4, 1.2)
            return annealer.cool(self._start, progress, heat)

        latest = self.pool.each(cool, len(annealers))[0]
        for other in annealers[1:]:
            self.budget.join(other.budget)
            incumbent.offer(other.incumbent.schedule, other.incumbent.part_costs)
        self._start = incumbent.combined(latest, np.isinf(incumbent.part_costs))
        self._report()

        done, cooled_at = max(annealers[0].rounds, 1), annealers[0].cooled_at
        self._a_round = (cooled_at - began) / done
        self._a_repair = np.maximum(self._a_repair, self.budget.spent - cooled_at)
        self._rounds_done += done
        least_gain = PARAMS.least_gain * max(incumbent.cost - self.pricing.bound, 0)
        if incumbent.cost < before - least_gain or np.isinf(incumbent.part_costs).sum() < unfitted:
            self._rounds_to_gain = self._rounds_done
        if self._rounds < self._params.most_rounds:
            self._rounds *= self._params.growth

    def _annealers(self, count: int) -> list[Annealer]:
        """One for each team of workers. The teams share nothing within the cooling.

        Workers on one schedule take the same time unawares, unless each has a resource to itself.
        """
        workers, data = self.pool.workers[:count], self.pool.data
        size = min(data.n_items // PARAMS.items_a_worker, data.n_shared) if self._is_large else 1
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
