"""The problem that given lots are a plan of: what they leave short is moved, by just enough."""

import math
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import partial
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats, Numbers, as_decimals
from lotsizing.model.instance import has_fixed_lots, precision_of
from lotsizing.model.plant import routes_of
from lotsizing.model.precision import RELATIVE_TOLERANCE, tolerance_of
from lotsizing.model.problem import Problem, problem_of
from lotsizing.model.weekly import Shortage
from lotsizing.planning.late.amounts import Amounts, amounts_of, by_period, least_from_then_on
from lotsizing.planning.late.causes import Cause, Causes
from lotsizing.solvers.fixed_lots import own_time_left, time_left_on

_DIGITS = 12  # of an item's flows, to which a lack of long numbers is rounded up
_ZERO: Any = Decimal(0)
_Dated = list[tuple[int, Shortage]]  # each with the period in which it is due


def with_time_for_fixed_lots(problem: Problem) -> tuple[Problem, _Dated]:
    """The problem with each capacity raised to what its fixed lots take."""
    if not any(map(has_fixed_lots, problem.items)):
        return problem, []
    labels, found = problem.given.period_labels, _Dated()

    def raised(owner: Any, left: Floats, item: str | None, resource: str | None) -> Any:
        for t in np.flatnonzero(left < 0).tolist():
            row = item, resource, "capacity", labels[t], None, "the fixed lots alone take more"
            found.append((t, Shortage(*row, float(f"{-left[t]:.{_DIGITS}g}"))))
        capacity = as_decimals(np.array([owner.capacity, (-left).clip(0)])).sum(axis=0)
        return owner.replace(capacity=capacity.astype(np.float64)) if left.min() < 0 else owner

    plant, fixed = problem.plant, problem.fixed_lots
    items = [
        item if apart.capacity is None else raised(item, own_time_left(apart), item.name, None)
        for item, apart in zip(
            problem.items, routes_of(plant).apart if plant else problem.items, strict=True
        )
    ]
    if not plant:
        return problem.with_items(items), found
    resources, routes = list(plant.resources), routes_of(plant)
    for k in np.flatnonzero(routes.max_overtime[:, 0] < np.inf).tolist():
        left = time_left_on(plant, k, fixed, routes.capacity[k], routes.max_overtime[k])
        resources[k] = raised(resources[k], left, None, resources[k].name)
    return problem_of(plant.replace(items=items, resources=resources)) if found else problem, found


def relaxed_for(
    problem: Problem, lots: Floats, *, only_dates: bool = False
) -> tuple[Problem, _Dated]:
    """The problem with its demand and stock limits moved to suit these lots, and what was moved.

    With `only_dates`, no receipt is added and no max_stock raised, so the lots may still fail.
    """
    checked = problem.check(lots)
    broken, causes = {each.item for each in checked.violations}, Causes(problem, checked)
    items, found = list(problem.items), _Dated()
    for i, own in enumerate(amounts_of(problem, lots)):
        if (own.item.name if problem.plant else None) in broken:
            relaxing = _Relaxing(own, problem.given.period_labels, partial(causes.of_item, i))
            relaxing.relax(only_dates=only_dates)
            items[i] = items[i].replace(**relaxing.changes)
            found += relaxing.shortages
    return problem.with_items(items), found


class _Relaxing:
    """The changes to one item. Its parents' lots come first, then its demand, then its stock."""

    def __init__(
        self, own: Amounts, labels: tuple[str, ...], cause: Callable[[int], Cause]
    ) -> None:
        self.changes: dict[str, Any] = {}
        self.shortages = _Dated()
        self._own, self._item, self._labels, self._cause = own, own.item, labels, cause

    def relax(self, *, only_dates: bool) -> None:
        """Work out the `changes` and the `shortages`."""
        supply = self._own.supply if only_dates else self._with_receipts(self._own.supply)
        due = self._with_later_demand(supply)
        self._lower_stock_floors(supply, due)
        if self._item.max_stock is not None and not only_dates:
            self._raise_max_stock(supply - due)

    def _lack(self, amounts: Numbers) -> Numbers:
        """What is above 0. With long numbers, that is beyond their noise, and is rounded up."""
        own, item = self._own, self._item
        flows = np.array([*own.lots, own.drawn])
        if not (precision_of(item).tolerances or tolerance_of(flows).any()):
            return np.maximum(amounts, _ZERO)
        size = flows.sum() + item.demand.sum() + item.receipts.sum() + item.safety_stock.max()
        size += item.initial_stock + item.initial_backlog + item.ending_stock
        step = Decimal(10) ** (math.ceil(math.log10(size or 1)) - _DIGITS)
        noise = Decimal(RELATIVE_TOLERANCE * size)
        return np.array([max(math.ceil((x - noise) / step), 0) * step for x in amounts])

    def _add(self, kind: str, t: int, met: int | None, quantity: Any, cause: Cause) -> None:
        when = self._labels[t], None if met in (None, len(self._labels)) else self._labels[met or 0]
        row = Shortage(self._item.name, cause.resource, kind, *when, cause.words, float(quantity))
        self.shortages.append((t, row))

    def _with_receipts(self, supply: Numbers) -> Numbers:
        added = np.maximum.accumulate(self._lack(-supply))
        if added[-1]:
            self.changes["receipts"] = by_period(as_decimals(self._item.receipts).cumsum() + added)
        for t in np.flatnonzero(amounts := by_period(added)).tolist():
            words, resource = self._cause(t)
            cause = Cause(f"fixed lots take it, but {words}", resource)
            self._add("component", t, None, amounts[t], cause)
        return supply + added

    def _with_later_demand(self, supply: Numbers) -> Numbers:
        """The demand since the start, once it is moved. The oldest is met first."""
        due, deadlines = self._own.due, self._own.deadlines
        spare = least_from_then_on(supply)[deadlines]
        moved = least_from_then_on(np.maximum(due - self._lack(due - spare), _ZERO))
        if (moved == due).all():
            return due
        past_due = min(as_decimals(np.array([self._item.initial_backlog]))[0], moved[0])
        self.changes |= {"demand": by_period(moved - past_due), "initial_backlog": float(past_due)}
        edges = sorted({_ZERO, *due, *moved})
        for low, high in pairwise(edges):
            t, later = int(due.searchsorted(high)), int(moved.searchsorted(high))
            if later > t:
                met = int(deadlines[later]) if later < len(due) else len(due)
                self._add("demand", t, met, high - low, self._cause(met - 1))
        return moved

    def _lower_stock_floors(self, supply: Numbers, due: Numbers) -> None:
        item, safety = self._item, as_decimals(self._own.hard_safety)
        lack = np.minimum(self._lack(safety - supply + self._own.overdue(due)), safety)
        if lack.any():
            self.changes["safety_stock"] = (safety - lack).astype(np.float64)
        for first, stop in _runs(lack):
            self._add("safety_stock", first, stop, lack[first:stop].max(), self._cause(stop - 1))
        ending, last = as_decimals(np.array([item.ending_stock])), item.n_periods - 1
        if short := min(self._lack(ending - supply[-1] + due[-1])[0], ending[0]):
            self.changes["ending_stock"] = float(ending[0] - short)
            self._add("ending_stock", last, None, short, self._cause(last))

    def _raise_max_stock(self, stock: Numbers) -> None:
        most = as_decimals(self._item.series("max_stock"))
        excess = self._lack(stock - most)
        self.changes["max_stock"] = (most + excess).astype(np.float64)
        for first, stop in _runs(excess):
            cause = Cause("stock, receipts and fixed lots are more than is used by then")
            self._add("max_stock", first, stop, excess[first:stop].max(), cause)


def _runs(amounts: Numbers) -> Iterator[tuple[int, int]]:
    """The start and the stop of each run of periods with an amount."""
    for has_any, run in groupby(range(len(amounts)), lambda t: bool(amounts[t])):
        if has_any:
            periods = list(run)
            yield periods[0], periods[-1] + 1
