"""Data means the decimal that was typed, not the binary float that stands for it."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# Floats, or exact numbers (int64, Python integers, Fractions) on which the same code runs.
Numbers = NDArray[Any]

_POWERS_OF_TEN = np.array([float(10**exponent) for exponent in range(23)])  # all exact


def typed(value: float) -> Fraction:
    """The shortest decimal that `value` stands for, exactly: 1/10 for 0.1."""
    return Fraction(Decimal(repr(float(value))))


def typed_array(values: Floats) -> Numbers:
    """`typed` for each element. Infinity stays a float, which Fractions compare with."""
    distinct, index = np.unique(values, return_inverse=True)
    exact = [typed(value) if np.isfinite(value) else value for value in distinct.tolist()]
    return np.array(exact, dtype=object)[index].reshape(values.shape)


def without_noise(values: Floats) -> Floats:
    """Read what float arithmetic left beside a short decimal as that decimal.

    0.1 + 0.2 becomes 0.3, so that a computed forecast is not infeasible by 4e-17. A value moves
    by at most 5e-16 of itself, and only onto a decimal of up to 13 digits. No whole number moves,
    and none that was typed with up to 15 digits.
    """
    magnitude = np.floor(np.log10(np.maximum(values, 1e-10))).clip(max=12)
    scale = _POWERS_OF_TEN[12 - magnitude.astype(np.intp)]
    short = np.rint(values * scale) / scale
    is_noise = (np.abs(short - values) <= 5e-16 * values) & (values != np.rint(values))
    return np.where(is_noise, short, values)


def decimal_places(values: Floats) -> int | None:
    """The fewest places that write all finite `values`; None if that takes over 15 digits."""
    values = values[values < np.inf]
    largest = values.max(initial=0)
    for places, scale in enumerate(_POWERS_OF_TEN):
        if largest * scale >= 1e15:
            break
        if (np.rint(values * scale) / scale == values).all():
            return places
    return None
