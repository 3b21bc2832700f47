"""What a set of setups can make, in rational arithmetic and apart from every solver.

Every limit here has been moved outward by the doubt in its numbers.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats, Numbers, typed, typed_array
from lotsizing.model.instance import Instance, precision_of
from lotsizing.model.precision import TIME_ROUNDING

Limit = Fraction | float  # the only float is infinity
Interval = tuple[Fraction, Limit]


class LotRange(NamedTuple):
    """What one method may make in one period if it runs, and the time that this takes."""

    least: Fraction
    most: Limit
    setup_time: Fraction
    unit_time: Fraction


class Window(NamedTuple):
    """Limits on the output since the start. Within `play` of `target`, it leaves safety stock."""

    floor: Fraction
    ceiling: Limit
    target: Fraction
    play: Fraction


def round_up(amount: Fraction, step: Fraction | None) -> Fraction:
    """The first multiple of `step` from `amount` on; `amount` if there is no step."""
    return math.ceil(amount / step) * step if step else amount


def round_down(amount: Limit, step: Fraction | None) -> Limit:
    """The last multiple of `step` up to `amount`; `amount` if there is no step."""
    return amount // step * step if step and amount < math.inf else amount


def lot_step(instance: Instance) -> Fraction | None:
    """The exact lot_multiple."""
    return typed(instance.lot_multiple) if instance.lot_multiple else None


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
        fits = round_down(spare / method.unit_time, step)
        more = min(method.most - method.least, fits, total - sum(lots))
        lots[j] += more
        if more == math.inf:
            break
        spare -= more * method.unit_time
    return lots


def _moved(instance: Instance, field: str, direction: int) -> Iterator[Any]:
    """For each period, the field's exact values at the low (−1) or high (1) end of their doubt."""

    @cache
    def moved(value: float, doubt: float) -> Limit:
        if value == math.inf:
            return value
        return typed(value) * (1 + direction * Fraction(doubt)) if doubt else typed(value)

    values = instance.series(field)
    doubts = np.broadcast_to(precision_of(instance).doubt(field), values.shape)
    for value, doubt in zip(values.T.tolist(), doubts.T.tolist(), strict=True):
        yield moved(value, doubt) if values.ndim == 1 else list(map(moved, value, doubt))


def _single_doubt(instance: Instance, field: str) -> Fraction:
    return Fraction(float(np.max(precision_of(instance).doubt(field))))


def _lot_ranges(instance: Instance) -> Iterator[tuple[LotRange, ...]]:
    """For each period, each method's range, with its ends moved inward to multiples."""
    step, doubt = lot_step(instance), _single_doubt(instance, "lot_multiple")

    @cache
    def lot_range(least: Fraction, most: Limit, setup: Fraction, pace: Fraction) -> LotRange:
        least, most = round_up(least * (1 - doubt), step), round_down(most * (1 + doubt), step)
        return LotRange(least, most, setup, pace * (1 - doubt))

    directions = {"min_lot": -1, "max_lot": 1, "setup_time": -1, "unit_time": -1}
    for period in zip(*(_moved(instance, *each) for each in directions.items()), strict=True):
        yield tuple(map(lot_range, *period))


def _capacities(instance: Instance) -> Iterator[Limit]:
    """Where a period's time takes over 15 digits to write, only those count, as in floats."""
    precision = precision_of(instance)
    places = (precision.places or 0) + (precision.time_places or 0)
    for capacity in _moved(instance, "capacity", 1):
        is_too_long = places and capacity * 10**places > 10**14
        yield capacity * (1 + Fraction(TIME_ROUNDING)) if is_too_long else capacity


def _windows(instance: Instance) -> Iterator[Window]:
    opening, opening_doubt = typed(instance.initial_stock), _single_doubt(instance, "initial_stock")
    pack_doubt = _single_doubt(instance, "lot_multiple")
    drawn, doubt = -opening, opening * opening_doubt
    may_dip = instance.safety_deficit_cost is not None
    may_wait, serves_first = instance.backlog_cost is not None, instance.serve_demand_first
    rows = [
        _moved(instance, field, direction)
        for field in ("demand", "receipts", "safety_stock")
        for direction in (0, 1)
    ]
    for t, row in enumerate(zip(*rows, _moved(instance, "max_stock", 1), strict=True)):
        demand, most_demand, receipts, most_receipts, safety, most_safety, max_stock = row
        drawn += demand - receipts
        doubt += most_demand - demand + most_receipts - receipts
        target, ceiling = drawn + safety, drawn + max_stock
        floor = drawn if may_dip else target
        if may_wait and t < instance.n_periods - 1 and not (serves_first and floor > drawn):
            floor -= demand
        play = doubt + most_safety - safety + pack_doubt * abs(target)
        if ceiling < math.inf:
            ceiling += play + pack_doubt * abs(ceiling - target)
        yield Window(floor - play, ceiling, target, play)


def period_limits(instance: Instance) -> Iterator[tuple[tuple[LotRange, ...], Limit, Window]]:
    """Each period's methods, capacity and window, worked out only as they are asked for."""
    return zip(_lot_ranges(instance), _capacities(instance), _windows(instance), strict=True)


def settle(instance: Instance, lots: Floats, reach: Floats) -> Numbers | None:
    """An exactly feasible plan of Fractions beside a plan of floats, if there is one.

    A lot of 1/3 has no float, so a right plan can miss a limit by its rounding. The plan returned
    uses no other setups, and moves no lot of period t further than `reach[t]`. It is `lots` itself
    if that is feasible as typed.
    """
    step = lot_step(instance)
    capacities: list[Limit] = []
    wishes = typed_array(lots)
    boxes: list[dict[int, LotRange]] = []
    outputs: list[Interval] = []
    windows: list[Window] = []
    for t, (ranges, capacity, window) in enumerate(period_limits(instance)):
        capacities.append(capacity)
        windows.append(window)
        box = {
            j: method._replace(
                least=max(method.least, round_up(wishes[j, t] - typed(reach[t]), step)),
                most=min(method.most, round_down(wishes[j, t] + typed(reach[t]), step)),
            )
            for j, method in enumerate(ranges)
            if wishes[j, t] > 0
        }
        most = fill(list(box.values()), capacity, step)
        if most is None:
            return None
        boxes.append(box)
        outputs.append((Fraction(sum(method.least for method in box.values())), sum(most)))

    totals = _totals_near(wishes.sum(axis=0), outputs, windows, step)
    if totals is None:
        return None
    settled = np.full(lots.shape, Fraction(0), dtype=object)
    for t, box in enumerate(boxes):
        running, wished = list(box.values()), list(wishes[list(box), t])
        fits = _fits(running, wished, capacities[t], step) and sum(wished) == totals[t]
        settled[list(box), t] = wished if fits else fill(running, capacities[t], step, totals[t])
    return settled


def _fits(
    running: list[LotRange], lots: list[Fraction], capacity: Limit, step: Fraction | None
) -> bool:
    pairs = list(zip(running, lots, strict=True))
    used = sum(method.setup_time + method.unit_time * lot for method, lot in pairs)
    return used <= capacity and all(
        method.least <= lot <= method.most and lot == round_up(lot, step) for method, lot in pairs
    )


def _totals_near(
    wishes: Numbers, outputs: list[Interval], windows: list[Window], step: Fraction | None
) -> list[Limit] | None:
    """Each period's output within `outputs`, with the running sum within `windows`."""
    viable: list[tuple[Limit, Limit]] = []  # running sums from which the rest can be finished
    low: Limit = -math.inf
    high: Limit = math.inf
    for (floor, ceiling, *_), (least, most) in zip(windows[::-1], outputs[::-1], strict=True):
        low, high = max(low, round_up(floor, step)), min(high, round_down(ceiling, step))
        if low > high:
            return None
        viable.append((low, high))
        low, high = low - most, high - least
    if not low <= 0 <= high:
        return None
    totals: list[Limit] = []
    made: Limit = Fraction(0)
    for wished, (least, most), (low, high) in zip(
        np.cumsum(wishes), outputs, viable[::-1], strict=True
    ):
        nearest = round(wished / step) * step if step else wished
        total = min(max(nearest - made, least, low - made), most, high - made)
        totals.append(total)
        made += total
    return totals
