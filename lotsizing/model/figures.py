"""Money and quantities, rounded for people. Files and JSON keep every digit."""

from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal

from lotsizing.model.text import show

_LARGEST = 1e15


def _places(typed: Decimal) -> int:
    """Two decimals, or four digits if that is finer."""
    return max(2, 3 - typed.adjusted())


def _rounded(value: float, rounding: str, places: int | None = None) -> Decimal:
    """With no zeros at the end."""
    typed = Decimal(show(value))
    if abs(value) < _LARGEST:
        step = Decimal(1).scaleb(-(_places(typed) if places is None else places))
        typed = typed.quantize(step, rounding)
    return typed.normalize()


def amount(value: float, rounding: str = ROUND_HALF_UP) -> str:
    """Money, with at least two decimals unless it is whole.

    >>> amount(1234567.891), amount(2072.8), amount(40), amount(0.0012345)
    ('1,234,567.89', '2,072.80', '40', '0.001235')
    """
    whole, _, part = quantity(value, rounding).partition(".")
    return f"{whole}.{part:0<2}" if part else whole


def at_least(bound: float) -> str:
    """A lower bound, rounded so that it stays one."""
    return amount(bound, ROUND_FLOOR)


def lacking(value: float) -> str:
    """A quantity that is short, rounded so that it is enough. Its last digits are only noise.

    >>> lacking(500.004), lacking(1000.1 - 1000)
    ('500.01', '0.1')
    """
    return quantity(float(f"{value:.12g}"), ROUND_CEILING)


def quantity(value: float, rounding: str = ROUND_HALF_UP) -> str:
    """With no zeros at the end, since a quantity is not money."""
    return f"{_rounded(value, rounding):,f}"


def column(
    values: Iterable[float],
    zero: str | None = None,
    *,
    money: bool = False,
    rounding: str = ROUND_HALF_UP,
) -> list[str]:
    """Numbers with the same count of decimals, so that they line up. The largest sets it.

    >>> column([27267.3249066, 1195, 0.001, 0], "-"), column([2.5, 10]), column([2.5], money=True)
    (['27,267.32', '1,195.00', '<0.01', '-'], ['2.5', '10.0'], ['2.50'])
    """
    values = list(values)
    most = _places(Decimal(show(max(map(abs, values), default=0))))
    rounded = [_rounded(value, rounding, most) for value in values]
    places = max((len(f"{each:f}".partition(".")[2]) for each in rounded), default=0)
    places = max(places, 2) if money and places else places

    def cell(value: float, shown: Decimal) -> str:
        if value and not shown:
            return f"<{Decimal(1).scaleb(-most):f}"
        return f"{shown:,.{places}f}" if value or zero is None else zero

    return list(map(cell, values, rounded))


def percent(share: float) -> str:
    """To one decimal, but never 0% or 100% for what is not."""
    if 0 < share < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= share < 1 else f"{share:.1%}".replace(".0%", "%")


def at_most(gap: float) -> str:
    """A proven gap in two digits, rounded so that it stays proven.

    >>> at_most(0.004201), at_most(0.25), at_most(1)
    ('0.43%', '25%', '100%')
    """
    typed = Decimal(show(gap * 100, 12))
    rounded = typed.quantize(Decimal(1).scaleb(typed.adjusted() - 1), ROUND_CEILING)
    return f"{rounded.normalize():f}%"
