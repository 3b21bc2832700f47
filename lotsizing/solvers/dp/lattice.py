"""The whole numbers on which the DPs count: stock in ticks, and output in steps.

If the numbers are exact, a tick divides every limit, and every lot that a limit implies. Some
optimal plan then lies on the lattice: with the setups fixed, the problem is a flow with whole
breakpoints. The same holds if long numbers stand for simple fractions, such as 1/60: a limit is
then met or missed by a whole tick, which no tolerance bridges. Otherwise a tick is as small as 64
bits allow, and each limit is rounded outward, so that no plan is lost. That is second best, as
breakpoints that ought to coincide then lie a few ticks apart, with a sliver of a piece between.

Where that rounding could decide the answer, the kernels run uncompiled on a rational lattice. Its
tick divides every number as it was typed, however many digits that takes.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats, typed
from lotsizing.model.fields import STOCK_FIELDS
from lotsizing.model.instance import Instance, paces_of, precision_of, stacked
from lotsizing.model.precision import QUANTITY_SERIES, TIME_SERIES

# Time is added up in floats, whose rounding must stay well under a tick for a lattice to be exact.
_EXACT_TICKS = 2.0**47
# Likewise for the tolerance of numbers that stand for fractions: in all it is under a tick.
_RECOVERED_TICKS = 2.0**40
_MACHINE_BITS = 60
# Past this ratio of the span to the least quantity, 64 bits would blur that quantity.
_WIDEST_RANGE = 2.0**40
_MOST_BITS = 900  # a tick, and a cost per tick, must still be floats
_TOLERANCE_BITS = 60  # below a long number's last digit, so that its tolerance is many ticks


class TooFine(Exception):
    """No tick that floats can price divides all the quantities."""


@dataclass(slots=True)
class Lattice:
    """A step is one lot_multiple, or else one tick. Past machine integers, it is rational."""

    ticks_per_unit: float = 1.0
    ticks_per_step: int = 1
    has_multiples: bool = False
    is_exact: bool = False
    fits_machine_integers: bool = True


def to_lattice(instance: Instance) -> Lattice:
    """The exact lattice if there is one that fits, and else one of fixed point.

    If neither fits machine integers, the result says only that: use `rational_lattice`.
    """
    span = _span(instance)
    ticks_per_unit = _exact_ticks_per_unit(instance, span)
    if ticks_per_unit is None and span >= _WIDEST_RANGE * _least_quantity(instance):
        return Lattice(fits_machine_integers=False)
    if ticks_per_unit is None:
        return _fixed_point(instance, span)
    step = instance.lot_multiple
    ticks_per_step = round(step * ticks_per_unit) if step else 1
    return Lattice(float(ticks_per_unit), ticks_per_step, bool(step), is_exact=True)


def fine_lattice(instance: Instance) -> Lattice:
    """A lattice for any capacity, which keeps the stock's limits exact if they can be."""
    span, places = _span(instance), precision_of(instance).places
    if places is None or 10**places * max(span, 1) >= _EXACT_TICKS / 2:
        return _fixed_point(instance, span)
    if step := instance.lot_multiple:
        return Lattice(10.0**places, round(step * 10**places), has_multiples=True, is_exact=True)
    bits = math.floor(math.log2(4 * _EXACT_TICKS / (10**places * max(span, 1))))
    return Lattice(10.0**places * 2.0**bits, is_exact=True)


def _stocks(instance: Instance) -> list[float]:
    return [getattr(instance, field) for field in STOCK_FIELDS]


def _span(instance: Instance) -> float:
    """A quantity that no stock or output which matters can pass."""
    flows = stacked(instance, ("demand", "receipts")).sum() + sum(_stocks(instance))
    levels = stacked(instance, ("safety_stock", "min_lot")).max()
    return float(flows + 4 * levels + 2 * (instance.lot_multiple or 0))


def _exact_ticks_per_unit(instance: Instance, span: float) -> int | None:
    precision = precision_of(instance)
    if instance.lot_multiple:  # whole multiples are positions enough, whatever the times are
        ticks = None if precision.places is None else 10**precision.places
        return ticks if ticks and ticks * max(span, 1) < _EXACT_TICKS else None
    ticks = _denominator(instance, (*QUANTITY_SERIES, *STOCK_FIELDS), precision.places, span)
    if ticks and instance.capacity is not None:
        ticks, unit_times = _dividing_times(instance, ticks), paces_of(instance)
        lost = float((instance.series("setup_time") / unit_times).max())  # to one setup
        span += lost
        if precision.tolerances:  # which add up over the setups, and grow when time is traded
            span = (span + lost * instance.n_periods) * float(unit_times.max() / unit_times.min())
    most = _RECOVERED_TICKS if precision.tolerances else _EXACT_TICKS
    return ticks if ticks and ticks * max(span, 1) < most else None


def _denominator(
    instance: Instance, fields: tuple[str, ...], places: int | None, size: float = 1
) -> int | None:
    """A small factor that makes each of these numbers whole, within its tolerance: 60 for 1/60."""
    if places is not None:
        return 10**places
    values, reach = [], []
    for field in fields:
        given = np.ravel(
            getattr(instance, field) if field in STOCK_FIELDS else instance.series(field)
        )
        values.append(given)
        reach.append(given * (0.75 * np.ravel(precision_of(instance).tolerance(field)) + 2.0**-51))
    numbers, reaches = np.concatenate(values), np.concatenate(reach)
    numbers, reaches, factor = numbers[numbers < np.inf], reaches[numbers < np.inf], 1
    while factor * max(numbers.max(), size, 1) < _RECOVERED_TICKS:
        scaled = numbers * factor
        is_off = np.abs(scaled - np.rint(scaled)) > reaches * factor
        if not is_off.any():
            return factor
        least = np.where(is_off, scaled, np.inf).argmin()
        # Two fractions with denominators up to this cannot both be within reach.
        largest = int(max(2 * reaches[least] * factor, 2.0**-80) ** -0.5)
        factor *= max(Fraction(scaled[least]).limit_denominator(largest).denominator, 2)
    return None


def _dividing_times(instance: Instance, ticks_per_unit: int) -> int | None:
    """Ticks per unit such that any time which is left makes whole ticks, by any method."""
    factor = _denominator(instance, TIME_SERIES, precision_of(instance).time_places)
    unit_times = set(instance.series("unit_time").ravel().tolist()) - {0}
    if factor is None or not unit_times:
        return factor and ticks_per_unit
    paces = {round(unit_time * factor) for unit_time in unit_times}
    common, refinement = math.gcd(*paces), 1
    for pace in paces:
        refinement = math.lcm(refinement, pace // common)
        if refinement * common > _EXACT_TICKS:
            return None
    return math.lcm(ticks_per_unit, common) * refinement


def _fixed_point(instance: Instance, span: float) -> Lattice:
    span = span or 1.0
    # A power of two of ticks to the unit, or to the multiple, changes no digit of a float.
    unit = instance.lot_multiple or 1.0
    bits = _MACHINE_BITS - math.ceil(math.log2(span) - math.log2(unit))
    bits = min(bits, _MOST_BITS + math.floor(math.log2(unit) - math.log2(max(span, 1.0))))
    if not instance.lot_multiple:
        return Lattice(2.0**bits)
    if bits < 0:
        return Lattice(fits_machine_integers=False)
    return Lattice(2.0**bits / unit, 2**bits, has_multiples=True)


def rational_lattice(instance: Instance) -> Lattice:
    """The lattice on which nothing exact is rounded. Raises TooFine."""

    def distinct(*arrays: Floats | list[float]) -> list[Fraction]:
        return [typed(x) for x in np.unique(np.concatenate(arrays, axis=None)) if x < np.inf]

    step = instance.lot_multiple or 0
    quantities = distinct(stacked(instance, QUANTITY_SERIES), [*_stocks(instance), step])
    ticks = math.lcm(*(quantity.denominator for quantity in quantities))
    ticks <<= _TOLERANCE_BITS if precision_of(instance).tolerances else 0
    room = 2**_MOST_BITS // (ticks * math.ceil(max(_span(instance), 1)))
    if not room:
        raise TooFine("the quantities span too many digits")
    if instance.capacity is not None and not step:
        factor = math.lcm(*(time.denominator for time in distinct(stacked(instance, TIME_SERIES))))
        refinement = 1
        for pace in distinct(paces_of(instance)):
            refinement = min(math.lcm(refinement, int(pace * factor)), room)
        ticks *= refinement
    per_unit: Any = Fraction(ticks)
    return Lattice(per_unit, int(typed(step) * ticks) or 1, bool(step), fits_machine_integers=False)


def _least_quantity(instance: Instance) -> float:
    singles = [*_stocks(instance), instance.lot_multiple or 0]
    outputs = instance.series("capacity") / paces_of(instance)
    amounts = np.concatenate([stacked(instance, QUANTITY_SERIES), outputs, singles], axis=None)
    return float(amounts[amounts > 0].min())
