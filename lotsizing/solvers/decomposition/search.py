"""The search for a plant's plan: ever longer coolings, each from the best schedule so far."""

import math
import threading
from collections.abc import Callable

import numpy as np

from lotsizing.model.decimals import Numbers
from lotsizing.solvers.decomposition.annealing import Walk
from lotsizing.solvers.decomposition.chain import Chain, Effort, Style, Weighed
from lotsizing.solvers.decomposition.crew import Crew
from lotsizing.solvers.decomposition.floor import Schedule
from lotsizing.solvers.decomposition.offers import Bench
from lotsizing.solvers.decomposition.prices import Pricing

# Few items must be fitted together like a puzzle, and each thread tries on its own. Among many,
# most keep their best plan at the prices, and the threads share one schedule.
_MANY_ITEMS = 100
_FOR_FEW = Style(
    Walk(noise=0.2, shortest=8, longest=36, another=0.45, alone=0.1, flip=0.3),
    hottest=0.1,
    coldest=0.012,
    last_share=0.0,
    first_penalty=0.5,
    moves_an_item=3,
)
_FOR_MANY = Style(
    Walk(noise=0.03, shortest=10, longest=30, another=0.3, alone=0.5, flip=0.1),
    hottest=0.2,
    coldest=0.02,
    last_share=0.4,
    first_penalty=0.02,
    moves_an_item=1,
)
_FIRST_ROUNDS, _MOST_ROUNDS_FOR_FEW = 12, 300
_KEPT = 4  # earlier plans, in case the audit refuses the best
_LEAST_GAIN = 0.02  # of the gap


class Search:
    """`found` has the best feasible schedules so far, the cheapest last."""

    def __init__(self, crew: Crew, pricing: Pricing, seed: int) -> None:
        self.crew, self.pricing = crew, pricing
        self.found: list[Schedule] = []
        self.cost = math.inf
        # Each shop's best part so far, or its latest if none has fitted.
        self._best = crew.works.blank()
        self._shop_costs = np.full(len(self._best.made), math.inf)
        self._start = self._best  # of the next cooling
        self._random, self._lock = np.random.default_rng(seed), threading.Lock()
        self._is_large = crew.works.crowd >= _MANY_ITEMS
        self._rounds, self._round_seconds, self._repair_seconds = _FIRST_ROUNDS, 0.0, 0.0
        self._rounds_done = self._rounds_to_gain = 0

    def repair(self, start: Schedule, first_penalty: float, effort: Effort) -> None:
        """Look for a plan near `start`. The next cooling begins at `start` too."""
        chain = Chain(self.crew, self.pricing, _FOR_FEW, self._random, self.offer)
        chain.repair(start, first_penalty * self.pricing.unit + 0 * chain.prices, 1.0, effort)
        self._start = start

    def offer(self, found: Weighed) -> float:
        """Keep the part of each shop that fits at a lower cost than ever. Returns the best cost."""
        with self._lock:
            if (is_better := found.shop_costs < self._shop_costs * (1 - 1e-12)).any():
                self._take(found.schedule, is_better)
                self._shop_costs[is_better] = found.shop_costs[is_better]
                if (cost := float(self._shop_costs.sum())) < math.inf:
                    self.found, self.cost = [*self.found[-_KEPT:], self._best.copy()], cost
            return self.cost

    def _take(self, schedule: Schedule, shops: Numbers) -> None:
        works = self.crew.works
        items = shops[works.item_shop]
        self._best.made[items] = schedule.made[items]
        self._best.lots[items[works.owner]] = schedule.lots[items[works.owner]]

    def is_spent(self, patience: float) -> bool:
        """Whether the search has run `patience` times as long as it took to make its last gain."""
        size = self._best.lots.size
        fewest = min(40 if self._is_large else 300, size) if self.found else 4 * size
        return self._rounds_done > patience * max(self._rounds_to_gain, fewest)

    def cool(self, threads: int, seconds: float, is_over: Callable[[], bool]) -> None:
        """One cooling, within `seconds`. The last one that they leave room for takes them all."""
        crew, run, began = self.crew, self.crew.run, self.crew.run.seconds
        seconds = max(seconds - 1.5 * self._repair_seconds, 0.0) + 1e-9
        growth = 6 if self._is_large else 2
        expected = self._rounds * self._round_seconds
        rounds = math.inf if self._is_large and expected * (1 + growth) > seconds else self._rounds
        before = self.cost
        start, unfitted = self._start.copy(), np.isinf(self._shop_costs).sum()
        randoms, cooled = self._random.spawn(threads), [(0, began)]

        def progress(done: int) -> float:
            cooled[0] = done, run.seconds
            return 1.0 if is_over() else max(done / rounds, (run.seconds - began) / seconds)

        def work(k: int, bench: Bench | None) -> Schedule:
            style = _FOR_MANY if self._is_large else _FOR_FEW
            heat, hands = (1.0, threads) if self._is_large else (randoms[k].uniform(0.4, 1.2), 1)
            chain = Chain(crew, self.pricing, style, randoms[k], self.offer, bench, hands)
            return chain.cool(start, progress, heat)

        latest = work(0, None) if self._is_large else crew.each(work, threads)[0]
        self._take(latest, np.isinf(self._shop_costs))
        self._start = self._best
        done, ended = cooled[0]
        self._rounds_done += max(done, 1)
        has_gained = self.cost < before - _LEAST_GAIN * (self.cost - self.pricing.bound)
        if has_gained or np.isinf(self._shop_costs).sum() < unfitted:
            self._rounds_to_gain = self._rounds_done
        self._round_seconds = (ended - began) / max(done, 1)
        self._repair_seconds = run.seconds - ended
        if self._is_large or self._rounds < _MOST_ROUNDS_FOR_FEW:
            self._rounds *= growth
