"""The linear program that mixes each item's plans so far. Its duals are the next prices to try."""

import math
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.decomposition.data import ProblemData, Schedule
from lotsizing.solvers.decomposition.linear_program import Program


class Mix(NamedTuple):
    """The program's optimum, its K × T prices, and what a new plan of each item must beat."""

    cost: float
    prices: Floats
    to_beat: Floats


class Master:
    """HiGHS counts time in `time_unit`, and a price in `price_unit`."""

    def __init__(self, data: ProblemData, time_unit: float, price_unit: float) -> None:
        self.data, self.time_unit, self.price_unit = data, time_unit, price_unit
        self.cost_unit = time_unit * price_unit
        capacity, most, rate = (
            each[data.shared].ravel()
            for each in (data.capacity, data.max_overtime, data.overtime_cost)
        )
        self._rows = rows = np.arange(len(capacity))
        ones = np.ones(data.n_items)
        lower, upper = np.full(len(rows), -math.inf), capacity / time_unit
        self._program = Program(np.r_[lower, ones], np.r_[upper, ones])
        for sign in (-1, 1):  # time is bought at the highest price allowed, and sold at the lowest
            self._program.add(np.zeros(len(rows)), 0, math.inf, (rows, rows, sign))
        self._program.add(rate / price_unit, 0, most / time_unit, (rows, rows, -1))
        self._slot_weights = np.random.default_rng(0).random(data.capacity.size)
        self._seen: set[tuple[int, float]] = set()
        self._origins: list[tuple[int, int]] = []  # each plan's item, and its place in `_prices`
        self._prices: list[Floats] = []
        self._weights = np.zeros(0)

    def add(self, prices: Floats, schedule: Schedule, costs: Floats, wanted: Any) -> None:
        """Add the plans of the `wanted` items, which are their best at these prices."""
        method, slot, time = self.data.times(schedule.lots)
        item, time = self.data.owner[method], time * (slot < prices.size)
        # Two plans with one cost and one randomly weighted sum of times are taken to be the same.
        marks = costs + np.bincount(item, time * self._slot_weights[slot], len(costs))
        keys = zip(np.flatnonzero(wanted).tolist(), marks[wanted].tolist(), strict=True)
        if not (fresh := [key for key in keys if key not in self._seen]):
            return
        self._seen.update(fresh)
        new = np.array([i for i, _ in fresh])
        self._origins += [(i, len(self._prices)) for i, _ in fresh]
        self._prices.append(prices)
        counts = np.isin(item, new) & (time > 0)
        lots = new.searchsorted(item[counts]), slot[counts], time[counts] / self.time_unit
        choice = np.arange(len(new)), prices.size + new, 1
        self._program.add(costs[new] / self.cost_unit, 0, math.inf, lots, choice)

    def solve(self, lowest: Floats, highest: Floats, budget: Budget, reserve: Floats) -> Mix | None:
        """The best mix with its prices in a range; None if the budget ends first."""
        self._program.change_costs(np.r_[highest.ravel(), -lowest.ravel()] / self.price_unit)
        if (solved := self._program.solve(budget, reserve)) is None:
            return None
        cost, weights, duals = solved
        self._weights, size = weights[3 * lowest.size :], lowest.size
        prices = (-duals[:size] * self.price_unit).reshape(lowest.shape).clip(lowest, highest)
        return Mix(cost * self.cost_unit, prices, duals[size:] * self.cost_unit)

    def heaviest(self) -> list[tuple[Numbers, Floats]]:
        """Each item's plan with the most weight in the last mix, as items and their prices."""
        if not len(self._weights):
            return []
        items, origins = np.array(self._origins)[self._weights.argsort()[::-1]].T
        chosen = origins[np.unique(items, return_index=True)[1]]
        return [(np.flatnonzero(chosen == k), self._prices[k]) for k in np.unique(chosen).tolist()]
