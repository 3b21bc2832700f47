"""What a set of setups can make, in rational arithmetic and apart from every solver.

Every limit here has been moved outward by the tolerance of its numbers. They are limits on the
lots that are free: a fixed lot counts as a receipt, and its time is taken off the capacity.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model.decimals import typed
from lotsizing.model.instance import Instance, has_fixed_lots, leads_on_capacity, precision_of

Limit = Fraction | float  # the only float is infinity
Interval = tuple[Fraction, Limit]


class LotRange(NamedTuple):
    """What one method may make in one period if it runs, and the time that this takes."""

    least: Fraction
    most: Limit
    setup_time: Fraction
    unit_time: Fraction


class Window(NamedTuple):
    """Limits on the arrivals so far. Within `stock_tolerance` of `target`, safety stock is left.

    `recent_demand` is the right side of (7): the demand that is young enough to be waiting.
    """

    floor: Fraction
    ceiling: Limit
    target: Fraction
    stock_tolerance: Fraction
    recent_demand: Fraction


_CLOSED = LotRange(Fraction(0), Fraction(0), Fraction(0), Fraction(0))


def round_up(amount: Fraction, step: Fraction | None) -> Fraction:
    """The first multiple of `step` from `amount` on; `amount` if there is no step."""
    return math.ceil(amount / step) * step if step else amount


def round_down(amount: Limit, step: Fraction | None) -> Limit:
    """The last multiple of `step` up to `amount`; `amount` if there is no step."""
    return amount // step * step if step and amount < math.inf else amount


def lot_step(instance: Instance) -> Fraction | None:
    """The exact lot_multiple."""
    return typed(instance.lot_multiple) if instance.lot_multiple else None


def output_in(time: Limit, method: LotRange) -> Limit:
    """What a method that is set up can make in this time, which may be less than none."""
    if method.unit_time:
        return time / method.unit_time
    return math.inf if time >= 0 else Fraction(-1)


def fill(
    running: Sequence[LotRange], capacity: Limit, step: Fraction | None, total: Limit = math.inf
) -> list[Limit] | None:
    """Lots that make as much as they can, up to `total`; None if the least lots do not fit.

    Giving the spare time to the fastest method first makes the most, in multiples too.
    """
    lots: list[Limit] = [method.least for method in running]
    spare = capacity - sum(
        method.setup_time + method.unit_time * method.least for method in running
    )
    if spare < 0 or any(method.least > method.most for method in running):
        return None
    for j in sorted(range(len(running)), key=lambda j: running[j].unit_time):
        method = running[j]
        fits = round_down(output_in(spare, method), step)
        more = min(method.most - method.least, fits, total - sum(lots))
        lots[j] += more
        if more == math.inf:
            break
        spare -= more * method.unit_time
    return lots


def _moved(instance: Instance, field: str, direction: int) -> Iterator[Any]:
    """The field's exact value in each period, at the low (−1) or high (1) end of its tolerance."""

    @cache
    def moved(value: float, tolerance: float) -> Limit:
        if value == math.inf:
            return value
        return typed(value) * (1 + direction * Fraction(tolerance)) if tolerance else typed(value)

    values = instance.series(field)
    tolerances = np.broadcast_to(precision_of(instance).tolerance(field), values.shape)
    for value, tolerance in zip(values.T.tolist(), tolerances.T.tolist(), strict=True):
        yield moved(value, tolerance) if values.ndim == 1 else list(map(moved, value, tolerance))


def _single_tolerance(instance: Instance, field: str) -> Fraction:
    return Fraction(float(np.max(precision_of(instance).tolerance(field))))


def _lot_ranges(instance: Instance) -> Iterator[tuple[LotRange, ...]]:
    """For each period, each method's range, with its ends moved inward to multiples."""
    step, tolerance = lot_step(instance), _single_tolerance(instance, "lot_multiple")

    @cache
    def lot_range(least: Fraction, most: Limit, setup: Fraction, pace: Fraction) -> LotRange:
        least, most = (
            round_up(least * (1 - tolerance), step),
            round_down(most * (1 + tolerance), step),
        )
        return LotRange(least, most, setup, pace * (1 - tolerance))

    directions = {"min_lot": -1, "max_lot": 1, "setup_time": -1, "unit_time": -1}
    ends = (instance.n_periods - instance.lead_times).tolist()  # later lots would arrive too late
    periods = zip(*(_moved(instance, *each) for each in directions.items()), strict=True)
    for t, period in enumerate(periods):
        ranges = zip(map(lot_range, *period), ends, strict=True)
        yield tuple(each if t < end else _CLOSED for each, end in ranges)


def _receipts(instance: Instance, direction: int) -> Iterator[Fraction]:
    """Each period's receipts, with the fixed lots that arrive in it."""
    if not has_fixed_lots(instance):
        return _moved(instance, "receipts", direction)
    amounts, leads = list(_moved(instance, "receipts", direction)), instance.lead_times.tolist()
    for t, lots in enumerate(_moved(instance, "fixed_lot", direction)):
        for lot, lead in zip(lots, leads, strict=True):
            if 0 < lot < math.inf:
                amounts[t + lead] += lot
    return iter(amounts)


def _windows(instance: Instance) -> Iterator[Window]:
    opening, opening_tolerance = (
        typed(instance.initial_stock),
        _single_tolerance(instance, "initial_stock"),
    )
    pack_tolerance = _single_tolerance(instance, "lot_multiple")
    owed, ending = typed(instance.initial_backlog), typed(instance.ending_stock)
    drawn = owed - opening
    tolerance = opening * opening_tolerance + owed * _single_tolerance(instance, "initial_backlog")
    demanded = [Fraction(0)]  # by the end of each period, from period 0 on
    may_dip = instance.safety_deficit_cost is not None
    may_wait, serves_first = instance.backlog_cost is not None, instance.serve_demand_first
    rows = [
        _receipts(instance, direction)
        if field == "receipts"
        else _moved(instance, field, direction)
        for field in ("demand", "receipts", "safety_stock")
        for direction in (0, 1)
    ]
    for t, row in enumerate(zip(*rows, _moved(instance, "max_stock", 1), strict=True)):
        demand, most_demand, receipts, most_receipts, safety, most_safety, max_stock = row
        drawn += demand - receipts
        tolerance += most_demand - demand + most_receipts - receipts
        demanded.append((demanded[-1] if t else owed) + demand)
        recent = demanded[-1] - demanded[max(t + 1 - instance.backlog_periods, 0)]
        target, ceiling = drawn + safety, drawn + max_stock
        floor = drawn if may_dip else target
        if may_wait and t < instance.n_periods - 1 and not (serves_first and floor > drawn):
            floor -= recent
        stock_tolerance = tolerance + most_safety - safety + pack_tolerance * abs(target)
        if ceiling < math.inf:
            ceiling += stock_tolerance + pack_tolerance * abs(ceiling - target)
        floor -= stock_tolerance
        if ending and t == instance.n_periods - 1:
            least = drawn + ending * (1 - _single_tolerance(instance, "ending_stock"))
            floor = max(floor, least - tolerance - pack_tolerance * abs(least))
        yield Window(floor, ceiling, target, stock_tolerance, recent)


def period_limits(instance: Instance) -> Iterator[tuple[tuple[LotRange, ...], Limit, Window]]:
    """Each period's limits on the lots that start in it, and its window, as they are asked for.

    The capacity is below 0 where the fixed lots alone overload it.
    """
    capacities = _moved(instance, "capacity", 1)
    limits = zip(_lot_ranges(instance), capacities, _windows(instance), strict=True)
    if not has_fixed_lots(instance):
        return limits
    return map(_left_free, limits, _moved(instance, "fixed_lot", -1))


def _left_free(
    limits: tuple[tuple[LotRange, ...], Limit, Window], fixed: list[Limit]
) -> tuple[tuple[LotRange, ...], Limit, Window]:
    methods, capacity, window = limits
    pairs = list(zip(methods, fixed, strict=True))
    used = sum(each.setup_time + each.unit_time * lot for each, lot in pairs if 0 < lot < math.inf)
    return tuple(x if lot == math.inf else _CLOSED for x, lot in pairs), capacity - used, window


def arrival_limits(instance: Instance) -> Iterator[tuple[tuple[LotRange, ...], Limit, Window]]:
    """Each period's limits on the lots that arrive in it, and its window.

    Where two lead times share the capacity, each method has it all, and this is a relaxation.
    """
    leads, (shift, *others) = instance.lead_times.tolist(), leads_on_capacity(instance)
    step, starts, capacities = lot_step(instance), [], []

    def alone(method: LotRange, capacity: Limit) -> LotRange:
        fits = round_down(output_in(capacity - method.setup_time, method), step)
        return method._replace(most=min(method.most, fits)) if fits > 0 else _CLOSED

    for t, (methods, capacity, window) in enumerate(period_limits(instance)):
        starts.append([alone(method, capacity) for method in methods] if others else methods)
        capacities.append(math.inf if others else capacity)
        arriving = (starts[t - lead][j] if lead <= t else _CLOSED for j, lead in enumerate(leads))
        yield tuple(arriving), capacities[max(t - shift, 0)], window
