"""Data means the decimal that was typed, not the binary float that stands for it."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# Floats, integers or Fractions.
Numbers = NDArray[Any]

POWERS_OF_TEN = np.array([float(10**exponent) for exponent in range(23)])  # all exact


def typed(value: float) -> Fraction:
    """The shortest decimal that `value` stands for, exactly: 1/10 for 0.1."""
    return Fraction(Decimal(repr(float(value))))


def typed_array(values: Floats) -> Numbers:
    """`typed` for each element. Infinity stays a float, which Fractions compare with."""
    distinct, index = np.unique(values, return_inverse=True)
    exact = [typed(value) if np.isfinite(value) else value for value in distinct.tolist()]
    return np.array(exact, dtype=object)[index].reshape(values.shape)


def scaled(values: Any, factor: Fraction, addend: Fraction | int = 0) -> Any:
    """A number or an array × `factor` + `addend`, rounded once: 3 × 1.1 is 3.3."""
    if factor == 1 and not addend:
        return values
    if np.ndim(values) == 0:
        return float(typed(values) * factor + addend) if np.isfinite(values) else values
    distinct, index = np.unique(values, return_inverse=True)
    return np.array([scaled(each, factor, addend) for each in distinct.tolist()], float)[index]


def as_decimals(values: Floats) -> Numbers:
    """The values as they were typed. Decimals are summed far sooner than Fractions."""
    distinct, index = np.unique(values, return_inverse=True)
    exact = np.fromiter(map(Decimal, map(repr, distinct.tolist())), object)
    return exact[index].reshape(values.shape)


def decimal_places(values: Floats) -> int | None:
    """The fewest places that write all `values`; None if that takes over 22."""
    for places, scale in enumerate(POWERS_OF_TEN.tolist()):
        values = values[np.rint(values * scale) / scale != values]
        if not len(values):
            return places
    return None
