"""The best feasible schedule so far. Each independent part of the plant keeps its own best."""

import copy
import math
from typing import NamedTuple, Self

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers.decomposition.data import ProblemData, Schedule
from lotsizing.solvers.decomposition.pool import Pool


class Evaluation(NamedTuple):
    """A schedule, its cost, its overloads, and each part's cost, which is inf if it has any."""

    schedule: Schedule
    cost: float
    overload: Floats
    part_costs: Floats


def evaluate(pool: Pool, schedule: Schedule) -> Evaluation:
    """The schedule's true cost and overloads."""
    data, load = pool.data, pool.load(schedule)
    overtime = (np.maximum(load - data.capacity, 0) * data.overtime_cost).sum(axis=1)
    costs: Numbers = np.bincount(data.item_part, pool.costs(schedule), data.n_items)
    costs += np.bincount(data.resource_part, overtime, data.n_items)
    cost, overload = costs.sum(), data.overload(load)
    costs[data.resource_part[overload.any(axis=1)]] = math.inf
    return Evaluation(schedule, cost, overload, costs)


class Incumbent:
    """A part that has never fitted costs inf."""

    def __init__(self, data: ProblemData) -> None:
        self.data, self.schedule = data, data.blank()
        self.part_costs = np.full(data.n_items, math.inf)

    @property
    def cost(self) -> float:
        """That of the whole schedule."""
        return float(self.part_costs.sum())

    def offer(self, schedule: Schedule, part_costs: Floats) -> None:
        """Keep each part that costs less than ever."""
        if (is_better := part_costs < self.part_costs * (1 - 1e-12)).any():
            self.schedule = self.combined(schedule, is_better)
            self.part_costs = np.where(is_better, part_costs, self.part_costs)

    def combined(self, other: Schedule, parts: Numbers) -> Schedule:
        """A new schedule, with these parts from the other."""
        items = parts[self.data.item_part, None]
        return Schedule(
            np.where(items, other.made, self.schedule.made),
            np.where(items[self.data.owner], other.lots, self.schedule.lots),
        )

    def fork(self) -> Self:
        """One for a worker that searches on its own. No array of theirs is ever changed."""
        return copy.copy(self)
