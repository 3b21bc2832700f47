"""The search for a plant's plan: ever longer coolings, each from the best schedule so far."""

import math
import threading
from collections.abc import Callable

import numpy as np

from lotsizing.solvers.decomposition.annealing import Walk
from lotsizing.solvers.decomposition.chain import Chain, Style, Weighed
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

    def __init__(self, crew: Crew, pricing: Pricing, start: Schedule, seed: int) -> None:
        self.crew, self.pricing, self._latest = crew, pricing, start
        self.found: list[Weighed] = []
        self._random, self._lock = np.random.default_rng(seed), threading.Lock()
        self._is_large = len(start.made) >= _MANY_ITEMS
        self._rounds, self._round_seconds, self._repair_seconds = _FIRST_ROUNDS, 0.0, 0.0
        self._rounds_done = self._rounds_to_gain = 0
        Chain(crew, pricing, _FOR_FEW, self._random, self.offer).weigh(start)

    @property
    def cost(self) -> float:
        """That of the best plan so far."""
        return self.found[-1].cost if self.found else math.inf

    def offer(self, found: Weighed) -> float:
        """Keep a feasible schedule if it is the best so far. Returns the best cost."""
        with self._lock:
            if found.cost < self.cost * (1 - 1e-12):
                self.found = [*self.found[-_KEPT:], found._replace(schedule=found.schedule.copy())]
            return self.cost

    def is_spent(self, patience: float) -> bool:
        """Whether the search has run `patience` times as long as it took to make its last gain."""
        fewest = min(40 if self._is_large else 300, self._latest.lots.size)
        fewest *= 1 if self.found else 4
        return self._rounds_done > patience * max(self._rounds_to_gain, fewest)

    def cool(self, threads: int, seconds: float, is_over: Callable[[], bool]) -> None:
        """One cooling, within `seconds`. The last one that they leave room for takes them all."""
        crew, run, began = self.crew, self.crew.run, self.crew.run.seconds
        seconds = max(seconds - 1.5 * self._repair_seconds, 0.0) + 1e-9
        growth = 6 if self._is_large else 2
        expected = self._rounds * self._round_seconds
        rounds = math.inf if self._is_large and expected * (1 + growth) > seconds else self._rounds
        before = self.cost
        start = self.found[-1].schedule if self.found else self._latest
        randoms, cooled = self._random.spawn(threads), [(0, began)]

        def progress(done: int) -> float:
            cooled[0] = done, run.seconds
            return 1.0 if is_over() else max(done / rounds, (run.seconds - began) / seconds)

        def work(k: int, bench: Bench | None) -> Schedule:
            style = _FOR_MANY if self._is_large else _FOR_FEW
            heat, hands = (1.0, threads) if self._is_large else (randoms[k].uniform(0.4, 1.2), 1)
            chain = Chain(crew, self.pricing, style, randoms[k], self.offer, bench, hands)
            return chain.cool(start, progress, heat)

        self._latest = work(0, None) if self._is_large else crew.each(work, threads)[0]
        done, ended = cooled[0]
        self._rounds_done += max(done, 1)
        if self.cost < before - _LEAST_GAIN * (self.cost - self.pricing.bound):
            self._rounds_to_gain = self._rounds_done
        self._round_seconds = (ended - began) / max(done, 1)
        self._repair_seconds = run.seconds - ended
        if self._is_large or self._rounds < _MOST_ROUNDS_FOR_FEW:
            self._rounds *= growth
