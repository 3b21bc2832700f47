"""The prices that make the Lagrangian bound highest: by gradient steps, then column generation.

The bound is always worked out from the DP's optima, so a poor price can only weaken it.
"""

import math

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.fields import MAX_NUMBER
from lotsizing.solvers.decomposition.bound import bound_from, dearest
from lotsizing.solvers.decomposition.data import Schedule
from lotsizing.solvers.decomposition.master import Master
from lotsizing.solvers.decomposition.pool import Pool
from lotsizing.solvers.params import PARAMS


class Pricing:
    """The best K × T prices so far, and their bound, which is inf if there is no plan."""

    def __init__(self, pool: Pool) -> None:
        self.pool, self.data, self.budget = pool, pool.data, pool.budget
        self.prices, self.bound = np.zeros((self.data.n_shared, self.data.horizon)), 0.0
        self.usual_price = 1.0  # the plant's cost for each unit of time
        self._dearest, self._items = dearest(self.data), np.arange(self.data.n_items)
        # Each item's best plan at the last prices that were tried.
        self._schedule, self._optima = self.data.blank(), np.zeros(self.data.n_items)
        self._load = 0 * self.prices

    def plan_apart(self) -> Schedule:
        """Each item's best plan when time is free, which gives the first bound. Raises Stopped."""
        self._try(self.prices)
        if self._load.any() and self.bound < math.inf:
            overtime = (self.data.overtime_cost[self.data.shared] * self._load).sum()
            self.usual_price = (self.bound or overtime or 1.0) / self._load.sum()
        return self._schedule.copy()

    def plan_at(self, prices: Floats) -> Schedule:
        """Each item's best plan at these prices. Raises Stopped."""
        self._try(prices)
        self.prices = prices
        return self._schedule

    def find(self, share: float) -> Schedule:
        """Raise the bound for a `share` of the budget, and return plans that nearly fit.

        Raises Stopped.
        """
        data, shared = self.data, self.data.shared
        if (self._load <= data.capacity[shared]).all():
            return self._schedule
        reserve = (1 - share) * self.budget.left.clip(max=1e9)
        highest = np.where(
            data.max_overtime[shared] == math.inf,
            data.overtime_cost[shared],
            min(PARAMS.highest_price * self.usual_price, MAX_NUMBER),
        )
        lot_time = self._load.sum() / np.count_nonzero(self._schedule.lots)
        master = Master(data, lot_time, self.usual_price)
        self._ascend(master, highest, reserve)
        self._generate(master, highest, reserve)
        if self.bound < math.inf:
            for items, prices in master.heaviest():
                self.pool.plan(items, prices, self._schedule)
        return self._schedule

    def _try(self, prices: Floats) -> float:
        self._optima = self.pool.plan(self._items, prices, self._schedule)
        self._load = self.pool.load(self._schedule)[self.data.shared]
        bound = bound_from(self.data, prices, self._optima)
        if bound > self.bound:
            self.prices, self.bound = prices, math.inf if bound > self._dearest else bound
            self.budget.report(self.bound, prices)
        return bound

    def _ascend(self, master: Master, highest: Floats, reserve: Floats) -> None:
        """Steps along the overload, with momentum. The plans of the last ones start the master."""
        data, shared = self.data, self.data.shared
        prices, length, momentum = self.prices, 0.1 * self.usual_price, 0 * self.prices
        size = self._load.mean(axis=1, keepdims=True) + master.time_unit

        def slope() -> Floats:
            is_bought = prices > data.overtime_cost[shared]
            available = np.where(is_bought, data.most[shared], data.capacity[shared])
            return ((self._load - available) / size).clip(-1, 10)

        overload = slope()
        for steps_left in range(PARAMS.gradient_steps, 0, -1):
            momentum = (momentum + overload) / 2
            before, prices = prices, _stepped(prices, length * momentum, highest)
            self._try(prices)
            overload = slope()
            length *= 1.3 if (overload * (prices - before)).sum() > 0 else 0.6
            is_over = self.bound == math.inf or not self.budget.allows(reserve)
            if steps_left <= PARAMS.gradient_steps_kept or is_over:
                costs = self.pool.costs(self._schedule)
                master.add(prices, self._schedule, costs, self._items >= 0)
            if is_over:
                break

    def _generate(self, master: Master, highest: Floats, reserve: Floats) -> None:
        """The prices are kept within a box around the best so far, or they would swing wildly."""
        box = 0.01 * self.usual_price
        # The bound of many items will not meet a plan's cost, so its last digits are not sought.
        enough = 1e-11 if len(self._items) < PARAMS.many_items else 5e-6
        for _ in range(PARAMS.master_rounds):
            edges = np.maximum(self.prices - box, 0), np.minimum(self.prices + box, highest)
            mix = None if self.bound == math.inf else master.solve(*edges, self.budget, reserve)
            if mix is None or (promised := mix.cost - self.bound) <= enough * self.bound:
                return
            before = self.bound
            share = (self._try(mix.prices) - before) / promised
            box *= 3 if share > 0.95 else 1.5 if share > 0.7 else 1 if share > 0 else 0.7
            gains = self._optima * (1 + 1e-10) < mix.to_beat
            master.add(mix.prices, self._schedule, self.pool.costs(self._schedule), gains)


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
