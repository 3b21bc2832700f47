"""What a set of setups can make, in rational arithmetic and apart from every solver."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats, Numbers, typed, typed_array
from lotsizing.model.instance import Instance

Limit = Fraction | float  # the only float is infinity
Interval = tuple[Fraction, Limit]


class LotRange(NamedTuple):
    """What one method may make in one period if it runs, and the time that this takes."""

    least: Fraction
    most: Limit
    setup_time: Fraction
    unit_time: Fraction


def round_up(amount: Fraction, step: Fraction | None) -> Fraction:
    """The first multiple of `step` from `amount` on; `amount` if there is no step."""
    return math.ceil(amount / step) * step if step else amount


def round_down(amount: Limit, step: Fraction | None) -> Limit:
    """The last multiple of `step` up to `amount`; `amount` if there is no step."""
    return amount // step * step if step and amount < math.inf else amount


def lot_step(instance: Instance) -> Fraction | None:
    """The exact lot_multiple."""
    return typed(instance.lot_multiple) if instance.lot_multiple else None


def lot_ranges(instance: Instance) -> list[tuple[LotRange, ...]]:
    """For each period, each method's range, with its ends moved inward to multiples."""
    step = lot_step(instance)
    fields = ("min_lot", "max_lot", "setup_time", "unit_time")
    periods = zip(*(typed_array(instance.series(field)).T for field in fields), strict=True)
    return [
        tuple(
            LotRange(round_up(least, step), round_down(most, step), setup_time, unit_time)
            for least, most, setup_time, unit_time in zip(*period, strict=True)
        )
        for period in periods
    ]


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


def output_windows(instance: Instance) -> list[Interval]:
    """For each period, the least and most that may have been made since the start."""
    demand, receipts, safety, max_stock = (
        typed_array(instance.series(field))
        for field in ("demand", "receipts", "safety_stock", "max_stock")
    )
    floor = safety * (instance.safety_deficit_cost is None)
    if instance.backlog_cost is not None:
        may_wait = (floor == 0) | (not instance.serve_demand_first)
        floor[:-1] -= (demand * may_wait)[:-1]
    drawn = np.cumsum(demand - receipts) - typed(instance.initial_stock)
    return list(zip(drawn + floor, drawn + max_stock, strict=True))


def settle(instance: Instance, lots: Floats, reach: Floats) -> Numbers | None:
    """An exactly feasible plan of Fractions beside a plan of floats, if there is one.

    A lot of 1/3 has no float, so a right plan can miss a limit by its rounding. The plan returned
    uses no other setups, and moves no lot of period t further than `reach[t]`. It is `lots` itself
    if that is feasible as typed.
    """
    step = lot_step(instance)
    capacities = typed_array(instance.series("capacity"))
    wishes = typed_array(lots)
    boxes: list[dict[int, LotRange]] = []
    outputs: list[Interval] = []
    for t, ranges in enumerate(lot_ranges(instance)):
        box = {
            j: method._replace(
                least=max(method.least, round_up(wishes[j, t] - typed(reach[t]), step)),
                most=min(method.most, round_down(wishes[j, t] + typed(reach[t]), step)),
            )
            for j, method in enumerate(ranges)
            if wishes[j, t] > 0
        }
        most = fill(list(box.values()), capacities[t], step)
        if most is None:
            return None
        boxes.append(box)
        outputs.append((Fraction(sum(method.least for method in box.values())), sum(most)))

    totals = _totals_near(wishes.sum(axis=0), outputs, output_windows(instance), step)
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
    wishes: Numbers, outputs: list[Interval], windows: list[Interval], step: Fraction | None
) -> list[Limit] | None:
    """Each period's output within `outputs`, with the running sum within `windows`."""
    viable: list[tuple[Limit, Limit]] = []  # running sums from which the rest can be finished
    low: Limit = -math.inf
    high: Limit = math.inf
    for (floor, ceiling), (least, most) in zip(windows[::-1], outputs[::-1], strict=True):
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
