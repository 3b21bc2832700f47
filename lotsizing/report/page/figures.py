"""Numbers as a manager reads them."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal

from lotsizing.model.text import show

_LARGEST = 1e15


def amount(value: float, rounding: str = ROUND_HALF_UP) -> str:
    """To two decimals, or to four digits if that is finer.

    >>> amount(1234567.891), amount(2072.8), amount(40), amount(0.0012345)
    ('1,234,567.89', '2,072.80', '40', '0.001235')
    """
    typed = Decimal(show(value))
    if abs(value) >= _LARGEST or typed == typed.to_integral_value():
        return f"{typed:,f}"
    places = 2 if typed == round(typed, 2) else max(2, 3 - typed.adjusted())
    return f"{typed.quantize(Decimal(1).scaleb(-places), rounding):,f}"


def aligned(text: str, has_cents: bool) -> str:
    """An amount in a column, with decimals if the others have them."""
    return f"{text}.00" if has_cents and text.replace(",", "").isdecimal() else text


def at_least(bound: float) -> str:
    """A lower bound, rounded so that it stays one."""
    return amount(bound, ROUND_FLOOR)


def quantity(value: float) -> str:
    """With no zeros at the end, since a quantity is not money."""
    text = amount(value)
    return text.rstrip("0").rstrip(".") if "." in text else text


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
