"""The prices that make the bound highest: by gradient steps, and then by column generation.

The bound is always worked out from the DP's optima, so a poor price can only weaken it.
"""

import math

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.fields import MAX_NUMBER
from lotsizing.solvers.decomposition.bound import bound_from, dearest
from lotsizing.solvers.decomposition.crew import Crew
from lotsizing.solvers.decomposition.floor import Schedule
from lotsizing.solvers.decomposition.master import Master

_STEPS, _STEPS_KEPT = 30, 10
_MOST_ROUNDS = 300
_HIGHEST_PRICE = 1e9  # times the usual one
_MANY_ITEMS = 100  # their bound will not meet a plan's cost, so its last digits are not sought


class Pricing:
    """The best K × T prices so far, and their bound, which is inf if there is no plan."""

    def __init__(self, crew: Crew) -> None:
        self.crew, self.works = crew, crew.works
        self.prices, self.bound = np.zeros((crew.works.n_resources, crew.works.horizon)), 0.0
        self.unit = 1.0  # a usual price: the plant's cost for each unit of time
        self._schedule, self._dearest = crew.works.blank(), dearest(crew.works)
        self._items = np.arange(len(self._schedule.made))
        self._optima = np.zeros(len(self._items))

    def plan_apart(self) -> Schedule:
        """Each item's best plan when time is free, which gives the first bound. Raises Stopped."""
        works, shared = self.works, slice(self.works.n_resources)
        self._try(self.prices)
        if (load := works.load(self._schedule.lots)[shared]).any() and self.bound < math.inf:
            cost = self.bound or (works.overtime_cost[shared] * load).sum() or 1.0
            self.unit = cost / load.sum()
        return self._schedule.copy()

    def find(self, seconds: float) -> Schedule:
        """Raise the bound for about this long. Returns plans that nearly fit. Raises Stopped."""
        works, shared = self.works, slice(self.works.n_resources)
        deadline = self.crew.run.seconds + seconds
        load = works.load(self._schedule.lots)[shared]
        if (load <= works.capacity[shared]).all():
            return self._schedule
        is_unlimited = works.max_overtime[shared] == math.inf
        self._highest = np.where(
            is_unlimited, works.overtime_cost[shared], min(_HIGHEST_PRICE * self.unit, MAX_NUMBER)
        )
        master = Master(works, load.sum() / np.count_nonzero(self._schedule.lots), self.unit)
        self._ascend(master, deadline)
        self._generate(master, deadline)
        if self.bound < math.inf:
            for items, prices in master.heaviest():
                self.crew.plan(items, prices, self._schedule)
        return self._schedule

    def _try(self, prices: Floats) -> float:
        self._optima = self.crew.plan(self._items, prices, self._schedule)
        bound = bound_from(self.works, prices, self._optima)
        if bound > self.bound:
            self.prices, self.bound = prices, math.inf if bound > self._dearest else bound
        return bound

    def _ascend(self, master: Master, deadline: float) -> None:
        """Steps along the overload, with momentum. The plans of the last ones start the master."""
        works, shared = self.works, slice(self.works.n_resources)
        prices, length, momentum = self.prices, 0.1 * self.unit, 0 * self.prices
        size = (
            works.load(self._schedule.lots)[shared].mean(axis=1, keepdims=True) + master.time_unit
        )

        def slope() -> Floats:
            bought = np.where(
                prices > works.overtime_cost[shared], works.most[shared], works.capacity[shared]
            )
            return ((works.load(self._schedule.lots)[shared] - bought) / size).clip(-1, 10)

        overload = slope()
        for step in range(_STEPS):
            momentum = (momentum + overload) / 2
            before, prices = prices, _stepped(prices, length * momentum, self._highest)
            self._try(prices)
            overload = slope()
            length *= 1.3 if (overload * (prices - before)).sum() > 0 else 0.6
            is_over = self.bound == math.inf or self.crew.run.seconds > deadline
            if step >= _STEPS - _STEPS_KEPT or is_over:
                master.add(
                    prices, self._schedule, self.crew.costs(self._schedule), self._items >= 0
                )
            if is_over:
                break

    def _generate(self, master: Master, deadline: float) -> None:
        """The prices are kept within a box around the best so far, or they would swing wildly."""
        run, box = self.crew.run, 0.01 * self.unit
        enough = 1e-11 if len(self._items) < _MANY_ITEMS else 5e-6
        for _ in range(_MOST_ROUNDS):
            edges = np.maximum(self.prices - box, 0), np.minimum(self.prices + box, self._highest)
            mix = None if self.bound == math.inf else master.solve(*edges, run, deadline)
            if mix is None or (promised := mix.cost - self.bound) <= enough * self.bound:
                return
            before = self.bound
            share = (self._try(mix.prices) - before) / promised
            box *= 3 if share > 0.95 else 1.5 if share > 0.7 else 1 if share > 0 else 0.7
            gains = self._optima * (1 + 1e-10) < mix.to_beat
            master.add(mix.prices, self._schedule, self.crew.costs(self._schedule), gains)


def _stepped(prices: Floats, push: Floats, highest: Floats) -> Floats:
    """The prices after a push, within their range.

    Work moves between periods by the differences of their prices. So a step pays for how it bends
    the prices, and hardly for raising a run of them together.
    """
    step = ahead = 0 * prices
    for _ in range(60):
        bend = -np.diff(ahead, 2, prepend=ahead[:, :1], append=ahead[:, -1:])
        new = (ahead - (bend + 0.05 * ahead - push) / 4.2).clip(-prices, highest - prices)
        step, ahead = new, new + 0.8 * (new - step)
    return (prices + step).clip(0, highest)
