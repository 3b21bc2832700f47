"""A problem without its fixed lots, for the solvers that know only free ones.

A fixed lot becomes a receipt of its item and a demand for its components, and its time is taken off
the capacity. The audit and the MILP take the field as it is, and so are a check on this.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from decimal import MAX_PREC, localcontext
from typing import Any

import numpy as np

from lotsizing.model.bill import bill_from, most_free_output
from lotsizing.model.decimals import Floats, as_decimals
from lotsizing.model.instance import (
    Instance,
    fixed_arrivals,
    fixed_lots,
    has_fixed_lots,
)
from lotsizing.model.plant import Plant, bill_of, routes_of, with_most_output
from lotsizing.model.plant_audit import drawn_by
from lotsizing.model.precision import tolerance_of, without_rounding
from lotsizing.model.problem import Problem, problem_of
from lotsizing.model.resource import Resource
from lotsizing.model.result import Status
from lotsizing.solvers.protocol import Claim, Run
from lotsizing.solvers.tidy import shortened


def around_fixed_lots(
    problem: Problem,
    run: Run,
    solve: Callable[[Problem, Floats | None], Claim],
    start: Floats | None = None,
) -> Claim:
    """The claim that follows from what `solve` says of the free lots, and of their `start`."""
    if not any(map(has_fixed_lots, problem.items)):
        return solve(problem, start)
    part = FreePart(problem)
    if part.is_overloaded:
        return Claim(Status.INFEASIBLE)
    with run.having(sunk_cost=run.sunk_cost + part.cost):
        claim = solve(part.problem, None if start is None else part.free_lots(start))
    lots = claim.checked.lots if claim.checked else claim.lots
    return replace(
        claim,
        lots=None if lots is None else part.all_lots(lots),
        bound=None if claim.bound is None else max(claim.bound, 0.0) + part.cost,
        checked=None,
    )


class FreePart:
    """`problem` has the free lots. A plan of it costs `cost` less than with the fixed ones."""

    def __init__(self, whole: Problem) -> None:
        self._fixed, self._is_free = whole.fixed_lots, whole.series("fixed_lot") == math.inf
        making = whole.series("unit_cost") * self._fixed + whole.series("setup_cost") * (
            self._fixed > 0
        )
        self.cost, self.is_overloaded = math.fsum(making[self._fixed > 0].tolist()), False
        self._takers: list[Instance] = []
        if whole.plant:
            self.problem = problem_of(self._plant(whole.plant))
        else:
            item, most = whole.items[0], most_free_output(whole.items, bill_from(whole.items))
            self.problem = Problem((self._item(item, item, most[0], 0 * item.demand),))

    def free_lots(self, lots: Floats) -> Floats:
        """A plan of the whole, as a plan of `problem`."""
        return np.vstack([lots * self._is_free, *(each.demand for each in self._takers)])

    def padded(self, values: Floats, for_takers: float) -> Floats:
        """A value for each lot of the whole, and `for_takers` for the takers' lots after them."""
        return np.pad(values, ((0, len(self._takers)), (0, 0)), constant_values=for_takers)

    def all_lots(self, lots: Floats) -> Floats:
        """A plan of `problem`, as a plan of the whole."""
        return np.where(self._is_free, lots[: len(self._fixed)], self._fixed)

    def _plant(self, plant: Plant) -> Plant:
        most = most_free_output(plant.items, bill_of(plant))
        drawn, _ = drawn_by(plant, self._fixed)
        items = list(map(self._item, plant.items, routes_of(plant).apart, most, drawn))
        resources = [self._resource(plant, k) for k in range(len(plant.resources))]
        # Worked out anew, U would be lower, and could cut off the whole problem's best plan.
        most = np.append(most, [each.demand.sum() for each in self._takers])
        return with_most_output(Plant([*items, *self._takers], resources), most)

    def _item(self, item: Instance, apart: Instance, most: float, drawn: Floats) -> Instance:
        changes = self._drawn_from(item, drawn) if drawn.any() else {}
        if has_fixed_lots(item):
            changes["receipts"] = without_rounding(item.receipts + fixed_arrivals(item))
            # A max_lot of 0 closes a period, and the others then need a number that never binds.
            ample = 10.0 ** math.ceil(math.log10(2 * max(most, item.series("min_lot").max()) or 1))
            largest = np.nan_to_num(item.series("max_lot"), posinf=ample)
            largest[item.series("fixed_lot") < math.inf] = 0
            changes["methods"] = [
                method.to_dict() | ({} if method.fixed_lot is None else _closed(row))
                for method, row in zip(item.methods, largest, strict=True)
            ]
            if apart.capacity is not None:
                changes["capacity"] = self._at_least_zero(own_time_left(apart))
        return item.replace(**changes) if changes else item

    def _drawn_from(self, item: Instance, drawn: Floats) -> dict[str, Any]:
        """The changes to a component from which fixed lots draw.

        A draw cannot be backlogged. So where the item's own demand can, a taker gets the draws.
        """
        if item.backlog_cost is None or not (item.demand.any() or item.initial_backlog):
            return {"demand": without_rounding(item.demand + drawn), "backlog_cost": None}
        self._takers.append(taker_of(item, "fixed lots", demand=drawn, max_stock=0))
        return {}

    def _resource(self, plant: Plant, k: int) -> Resource:
        routes, resource = routes_of(plant), plant.resources[k]
        left = time_left_on(plant, k, self._fixed, routes.capacity[k])
        self.cost += math.fsum(((-left).clip(0) * routes.overtime_cost[k]).tolist())
        changes = {"capacity": left.clip(0)}
        if resource.overtime_cost is None:
            changes["capacity"] = self._at_least_zero(left)
        elif resource.max_overtime is not None:
            rest = time_left_on(plant, k, self._fixed, routes.capacity[k], resource.max_overtime)
            rest = np.where(left < 0, rest, resource.max_overtime)
            changes["max_overtime"] = self._at_least_zero(rest)
        return resource.replace(**changes)

    def _at_least_zero(self, time: Floats) -> Floats:
        self.is_overloaded |= bool(time.min() < 0)
        return time.clip(0)


def _closed(max_lot: Floats) -> dict[str, Any]:
    return {"fixed_lot": None, "max_lot": max_lot}


def taker_of(item: Instance, purpose: str, **fields: Any) -> Instance:
    """A dummy parent that takes one of the item for each unit, in no time.

    Its name starts with NUL, so that it differs from those of the plant's items.
    """
    method = {"components": {item.name: 1}, "unit_time": 0}
    methods = [method | each for each in fields.pop("methods", [{}])]
    return Instance(name=f"\0{purpose} of {item.name}", methods=methods, **fields)


def own_time_left(item: Instance) -> Floats:
    """What the fixed lots leave of an item's own capacity. It is below 0 for an overload."""
    times = item.series("unit_time"), item.series("setup_time")
    return _time_left(fixed_lots(item), *times, [item.series("capacity")])


def time_left_on(plant: Plant, k: int, lots: Floats, *limits: Floats) -> Floats:
    """What M × T lots leave of the sum of a resource's limits."""
    operations = routes_of(plant).operations
    rows = np.flatnonzero(operations.resource == k)
    start = np.arange(plant.n_periods) - operations.offset[rows, None]
    work = (lots[operations.method[rows]], operations.unit_time[rows], operations.setup_time[rows])
    lots, pace, setup = (np.take_along_axis(x, start.clip(0), axis=1) * (start >= 0) for x in work)
    return _time_left(lots, pace, setup, list(limits))


def _time_left(lots: Floats, pace: Floats, setup: Floats, limits: list[Floats]) -> Floats:
    """In decimals, since floats would leave few digits of a small rest."""
    left, tolerance = np.sum(limits, axis=0), np.zeros(lots.shape[1])
    for t in np.flatnonzero(lots.any(axis=0)).tolist():
        runs, allowed = lots[:, t] > 0, np.array([each[t] for each in limits])
        terms = np.array([pace[runs, t], lots[runs, t], setup[runs, t]])
        times, shares = as_decimals(terms), tolerance_of(terms)
        with localcontext(prec=MAX_PREC):
            left[t] = as_decimals(allowed).sum() - (times[0] * times[1] + times[2]).sum()
        unsure = terms[0] * terms[1] * (shares[0] + shares[1]) + terms[2] * shares[2]
        tolerance[t] = unsure.sum() + allowed @ tolerance_of(allowed)
    # The rest's own tolerance is less than that of its terms, so it gets half of theirs.
    rounded = shortened(left, tolerance)
    is_round = (rounded != left) | (tolerance_of(np.abs(left)) == 0) & (left >= 0)
    return np.where(is_round, rounded, left + tolerance / 2)
