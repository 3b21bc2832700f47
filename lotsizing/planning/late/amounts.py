"""An item's supply and demand since the start, in decimals, so that no sum is rounded."""

from functools import cached_property

import numpy as np

from lotsizing.model.decimals import Floats, Numbers, as_decimals
from lotsizing.model.instance import Instance, by_arrival
from lotsizing.model.plant import routes_of
from lotsizing.model.plant_audit import drawn_by
from lotsizing.model.problem import Problem


class Amounts:
    """Under given lots. `item` is as the audit takes it: a component waits one period at most."""

    def __init__(self, item: Instance, lots: Floats, drawn: Floats) -> None:
        self.item, self.lots, self.drawn = item, lots, drawn
        self.hard_safety = item.safety_stock * (item.safety_deficit_cost is None)

    @cached_property
    def supply(self) -> Numbers:
        """What is left for the item's own demand, once its parents have taken theirs."""
        opening = np.append(self.item.initial_stock, 0 * self.drawn[1:])
        terms = [opening, self.item.receipts, -self.drawn, *by_arrival(self.item, self.lots)]
        return as_decimals(np.array(terms)).sum(axis=0).cumsum()

    @cached_property
    def due(self) -> Numbers:
        """The item's own demand, with what is past due."""
        return as_decimals(np.append(self.item.initial_backlog, self.item.demand)).cumsum()[1:]

    @cached_property
    def deadlines(self) -> Numbers:
        """The period by which each period's demand must be met, after any backlog allowed."""
        item, periods = self.item, np.arange(self.item.n_periods)
        if item.backlog_cost is None:
            return periods
        may_wait = ~(item.serve_demand_first & (self.hard_safety > 0))
        ends = least_from_then_on(np.where(may_wait, periods[-1], periods))
        return np.minimum(periods + min(item.backlog_periods, item.n_periods), ends)

    def overdue(self, due: Numbers) -> Numbers:
        """Of this demand since the start, what can wait no longer in each period."""
        count = self.deadlines.searchsorted(np.arange(len(due)), "right")
        return np.append(0 * due[0], due)[count]


def amounts_of(problem: Problem, lots: Floats) -> list[Amounts]:
    """The amounts of each item, under these M × T lots."""
    if not problem.plant:
        return [Amounts(problem.items[0], lots, 0 * lots[0])]
    drawn, _ = drawn_by(problem.plant, lots)
    return list(map(Amounts, routes_of(problem.plant).apart, problem.by_item(lots), drawn))


def least_from_then_on(amounts: Numbers) -> Numbers:
    """For each period, the least of its amount and the later ones."""
    return np.minimum.accumulate(amounts[::-1])[::-1]


def by_period(amounts: Numbers) -> Floats:
    """Amounts since the start, as each period's own."""
    return np.diff(amounts, prepend=0).astype(np.float64)
