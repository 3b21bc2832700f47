"""The instance in whole numbers.

The state of both DPs is the output since the start, counted in a unit so fine that every limit,
and every lot that a limit implies, is a whole number of it. Some optimal plan then lies on this
lattice: with the setups fixed, the problem is a flow with whole-number breakpoints. The unit only
names positions, and a finer one adds no work.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats, Numbers, decimal_places, typed
from lotsizing.model.instance import Instance
from lotsizing.solvers.dp.engine import wide

MOST_DIGITS = 20_000

_FINEST = 10**MOST_DIGITS
_FLOAT_LIMIT = 10**150
_MACHINE_LIMIT = 2**62


class TooFine(Exception):
    """The lattice's positions would have too many digits to work with."""


@dataclass(slots=True)
class Period:
    """A period's limits and rates. Stock is in ticks, and output in steps."""

    capacity: int = 0
    target: int = 0  # ticks made since the start that leave exactly the safety stock
    first_room: int = 0  # the shortage that is absorbed first, and its rate
    first_rate: float = 0.0
    second_room: int = 0
    second_rate: float = 0.0
    holding_rate: float = 0.0
    lowest: int = 0  # the least and most output since the start that a plan needs to consider
    highest: int = 0
    pieces_start: int = 0  # where the period's production cost is stored
    pieces_stop: int = 0


@dataclass(slots=True)
class Option:
    """A method in a period. It is closed if `max_lot` is below `min_lot`."""

    min_lot: int = 0
    max_lot: int = 0
    is_unlimited: bool = False  # only time limits the lot
    setup_time: int = 0
    unit_time: int = 0
    setup_cost: float = 0.0
    unit_cost: float = 0.0


@dataclass(frozen=True)
class Lattice:
    """The columns of the Period and Option records, the latter T × J."""

    periods: dict[str, Numbers]
    options: dict[str, Numbers]
    step: Fraction  # of output, in the user's units
    ticks_per_step: int
    has_multiples: bool
    fits_machine_integers: bool
    is_wide: bool  # a position, or a cost per position, can pass the range of floats


def _whole(values: Floats) -> tuple[Numbers, Fraction]:
    """Integers with no common factor, and the unit that makes them the decimals typed."""
    places = decimal_places(values.ravel())
    if places is not None:
        scale = 10**places
        whole = np.rint(values * scale).astype(np.int64)
        common = int(np.gcd.reduce(whole, axis=None)) or 1
    else:
        exact = [typed(value) for value in values.ravel().tolist()]
        scale = math.lcm(*{value.denominator for value in exact})
        numerators = [value.numerator * (scale // value.denominator) for value in exact]
        whole = np.array(numerators, dtype=object).reshape(values.shape)
        common = math.gcd(*numerators) or 1
    return whole // common, Fraction(common, scale)


def _common_multiple(values: Numbers) -> int:
    multiple = 1
    for value in set(values.ravel().tolist()):
        multiple = math.lcm(multiple, value)
        if multiple > _FINEST:
            raise TooFine
    return multiple


def _shortage_tiers(instance: Instance, demand: Numbers, safety: Numbers) -> list[Any]:
    """The room and rate of the shortage that is taken first, then of the other."""
    backlog_rate = instance.series("backlog_cost")
    deficit_rate = instance.series("safety_deficit_cost")
    may_wait = backlog_rate < np.inf
    may_wait[-1] = False
    waits_first = backlog_rate < deficit_rate
    if instance.serve_demand_first:
        may_wait &= (deficit_rate < np.inf) | (safety == 0)
        waits_first[:] = False
    backlog = (demand * may_wait, np.where(may_wait, backlog_rate, 0))
    may_dip = deficit_rate < np.inf
    deficit = (safety * may_dip, np.where(may_dip, deficit_rate, 0))
    pairs = zip((*backlog, *deficit), (*deficit, *backlog), strict=True)
    return [np.where(waits_first, one, other) for one, other in pairs]


def to_lattice(instance: Instance) -> Lattice:
    """The instance in whole numbers, exactly. Raises TooFine."""
    series, methods = instance.series, instance.n_methods
    multiple = instance.lot_multiple or 0.0

    # A limit far past any sensible plan is left out, so that 1e99 for "none" costs no digits.
    plenty = 2 * (
        instance.demand.sum() + instance.safety_stock.max() + series("min_lot").max() + 2 * multiple
    )
    limits_lot = series("max_lot") <= plenty
    limits_stock = series("max_stock") <= plenty + 2 * (
        instance.initial_stock + instance.receipts.sum()
    )
    most_time = plenty * series("unit_time").max(axis=0) + 2 * series("setup_time").sum(axis=0)
    limits_time = series("capacity") <= most_time

    table = np.empty((6 + 2 * methods, instance.n_periods))
    table[:5] = (
        instance.demand,
        instance.receipts,
        instance.safety_stock,
        np.where(limits_stock, series("max_stock"), 0),
        np.full(instance.n_periods, instance.initial_stock),
    )
    table[5], table[6 : 6 + methods] = multiple, series("min_lot")
    table[6 + methods :] = np.where(limits_lot, series("max_lot"), 0)
    amounts, tick = _whole(table)
    times, time_unit = _whole(
        np.where(limits_time, np.vstack([series("capacity"), series("setup_time")]), 0)
    )
    speeds, speed_unit = _whole(np.where(limits_time, series("unit_time"), 0))
    speeds = np.maximum(speeds, 1)

    # Capacity reads: speeds × ticks made ≤ times × ratio.
    ratio = time_unit / (speed_unit * tick) if limits_time.any() else Fraction(1)
    if multiple:
        ticks_per_step = int(amounts[5, 0])
        refinement, time_factor, speed_factor = (
            1,
            ratio.numerator,
            ticks_per_step * ratio.denominator,
        )
    else:
        divisible = _common_multiple(speeds)
        ticks_per_step, speed_factor = 1, 1
        refinement, time_factor = ratio.denominator * divisible, ratio.numerator * divisible
    tick /= refinement
    span = sum(amounts[:2].ravel().tolist()) + 4 * int(amounts.max()) + 1
    largest = max(
        span * refinement, (int(times.max()) + 1) * time_factor, int(speeds.max()) * speed_factor
    )
    is_wide = largest > _FLOAT_LIMIT or tick * _FLOAT_LIMIT < 1
    per_tick: Any = np.array(wide(tick.numerator) / tick.denominator) if is_wide else float(tick)
    fits = largest * (methods + 3) < _MACHINE_LIMIT and not is_wide
    kind = np.int64 if fits else object
    amounts = amounts.astype(kind) * refinement
    times = times.astype(kind) * time_factor
    speeds = np.where(limits_time, speeds.astype(kind) * speed_factor, 1)

    demand, receipts, safety, max_stock, initial = amounts[:5]
    drawn = np.cumsum(demand - receipts) - initial
    target = drawn + safety
    least = -(-amounts[6 : 6 + methods] // ticks_per_step)
    # Output past the largest target by more than a least lot could be taken off the last lot.
    total = max(-(-int(target.max()) // ticks_per_step), 0) + int(least.max())
    capacity = np.where(limits_time, times[0], np.array(total, kind))
    fitting = np.minimum((capacity - times[1:]) // speeds, np.array(total, kind))
    most = np.where(
        limits_lot, np.minimum(amounts[6 + methods :] // ticks_per_step, fitting), fitting
    )
    first_room, first_rate, second_room, second_rate = _shortage_tiers(instance, demand, safety)

    # Each period must leave what the later ones cannot catch up on.
    fastest = np.minimum(np.maximum(most, 0).sum(axis=0), np.maximum(fitting.max(axis=0), 0))
    lowest = np.maximum(-(-(target - first_room - second_room) // ticks_per_step), 0).tolist()
    outputs = fastest.tolist()
    for t in range(instance.n_periods - 1, 0, -1):
        lowest[t - 1] = max(lowest[t - 1], lowest[t] - outputs[t])
    ceiling = np.where(limits_stock, (drawn + max_stock) // ticks_per_step, np.array(total, kind))

    periods = {
        "capacity": capacity,
        "target": target,
        "first_room": first_room,
        "first_rate": first_rate * per_tick,
        "second_room": second_room,
        "second_rate": second_rate * per_tick,
        "holding_rate": instance.holding_cost * per_tick,
        "lowest": np.array(lowest, kind),
        "highest": np.minimum(ceiling, np.array(total, kind)),
    }
    options = {
        "min_lot": least,
        "max_lot": most,
        "is_unlimited": most == fitting,
        "setup_time": times[1:],
        "unit_time": speeds,
        "setup_cost": series("setup_cost"),
        "unit_cost": series("unit_cost") * (per_tick * ticks_per_step),
    }
    by_period = {field: column.T for field, column in options.items()}
    return Lattice(
        periods, by_period, tick * ticks_per_step, ticks_per_step, bool(multiple), fits, is_wide
    )
