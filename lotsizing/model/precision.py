"""The rule for numbers: which are exact, and what tolerance the others get.

A number of up to 13 significant digits is exact. A longer one is what arithmetic or a spreadsheet
left of a true value, such as 1/60. This is settled here, once for an instance. Each solver and the
audit then widen every limit by that tolerance, each in its own code.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from lotsizing.model.decimals import POWERS_OF_TEN, Floats, Numbers, decimal_places
from lotsizing.model.fields import where

# The share of itself by which a long number may be off: 1.4e-14. Storing 15 digits loses 5e-15.
RELATIVE_TOLERANCE = 2.0**-46
# The share that floats can lose in adding up a period's time.
TIME_ROUNDING = 2.0**-49
_PRODUCT_ROUNDING = 3 * 2.0**-52

QUANTITY_SERIES = tuple(where(kind="series", unit="quantity"))
SINGLE_QUANTITIES = tuple(where(kind="number", unit="quantity"))
TIME_SERIES = tuple(where(unit="time"))

EXACT_DIGITS = 13


@dataclass(frozen=True)
class Precision:
    """How well an instance's quantities and times are known.

    `places` and `time_places` are the decimals that write them all, or None if any is inexact.
    """

    places: int | None
    time_places: int | None
    tolerances: Mapping[str, Floats]  # only of the fields that have any

    def tolerance(self, field: str) -> Floats | float:
        """The share of itself by which each number of a field may be off."""
        return self.tolerances.get(field, 0.0)


def _cut_short(values: Floats) -> tuple[Floats, Numbers]:
    """The values rounded to 13 digits, and where that holds: no float has the others' scale."""
    is_usual = (values >= 1e-10) & (values < 10**EXACT_DIGITS)
    usual = np.where(is_usual, values, 1.0)
    scale = POWERS_OF_TEN[(EXACT_DIGITS - 1 - np.floor(np.log10(usual))).astype(np.intp)]
    return np.where(is_usual, np.rint(usual * scale) / scale, values), is_usual


def tolerance_of(values: Floats) -> Floats:
    """RELATIVE_TOLERANCE for each value of over 13 digits, and 0 for the others."""
    short, is_usual = _cut_short(values)
    is_long = short != values
    if long := [x for x in set(values[~is_usual].tolist()) if float(f"{x:.{EXACT_DIGITS}g}") != x]:
        is_long |= np.isin(values, long)
    return is_long * RELATIVE_TOLERANCE


def without_rounding(products: Floats) -> Floats:
    """Each as the exact number that floats only just missed, if any: 0.3 for 0.1 × 3."""
    short, _ = _cut_short(products)
    return np.where(np.abs(short - products) <= _PRODUCT_ROUNDING * products, short, products)


def measure(quantities: Floats, times: Floats, values_of: Callable[[str], Floats]) -> Precision:
    """The precision of all the quantities and times. `values_of` gives those of one field."""
    tolerances: dict[str, Floats] = {}

    def places_of(values: Floats, fields: tuple[str, ...]) -> int | None:
        values = values[values < np.inf]
        places = decimal_places(values)
        if places is not None and values.max() * 10**places < 10**EXACT_DIGITS:
            return places
        found = {
            field: share for field in fields if (share := tolerance_of(values_of(field))).any()
        }
        tolerances.update(found)
        return None if found else places

    places = places_of(quantities, (*QUANTITY_SERIES, *SINGLE_QUANTITIES))
    return Precision(places, places_of(times, TIME_SERIES), tolerances)
