"""Knowing a label or a number again once a spreadsheet has saved it in its own way."""

import unicodedata
from collections.abc import Collection, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from lotsizing.io.files.cells import text_of
from lotsizing.io.tables.periods.order import LabelFault, Reading, read_times
from lotsizing.io.tables.text.dates import calendars
from lotsizing.model.text import printable

_SHOWN_DIGITS = range(9, 12)  # of a long number that a spreadsheet saved as it showed it
_LARGEST_DENOMINATOR = 1000
_PERIODS_BEFORE = 4


def unrounded(quantity: float) -> float:
    """Three lots of 33.33333333 would leave a demand of 100 short, so each is read as 100/3."""
    _, digits, exponent = Decimal(repr(quantity)).as_tuple()
    if len(digits) not in _SHOWN_DIGITS or int(exponent) > -5:
        return quantity
    simple = float(Fraction(quantity).limit_denominator(_LARGEST_DENOMINATOR))
    return simple if round(simple, -int(exponent)) == quantity else quantity


def as_resaved(label: str) -> str:
    """What is left of a label once a spreadsheet has saved it: 42 for 0042."""
    text = printable(" ".join(unicodedata.normalize("NFKC", text_of(label)).split())).casefold()
    return text.lstrip("0") or text if text.isdecimal() else text


@lru_cache(maxsize=16)  # a catalogue's items mostly share their labels
def _indices(labels: tuple[str, ...]) -> tuple[dict[str, int], dict[str, int | None]]:
    resaved: dict[str, int | None] = {}
    for k, key in enumerate(map(as_resaved, labels)):
        resaved[key] = None if key in resaved else k
    return {label: k for k, label in enumerate(labels)}, resaved


def index_of(text: str, labels: tuple[str, ...]) -> int | None:
    """The label that is this text, or else the only one that could have become it."""
    exact, resaved = _indices(labels)
    return exact[text] if text in exact else resaved.get(as_resaved(text))


def restyled_dates(
    texts: Sequence[str], labels: tuple[str, ...], first: str | None
) -> dict[str, int]:
    """The labels that these dates stand for in another style, as 4/1/2027 may for 2027-01-04."""
    times, own = _dates(texts, labels, first)
    known = {time: t for t, time in enumerate(own)}
    return {text: known[time] for text, time in times.items() if time in known}


def outside(
    texts: Sequence[str], known: Collection[str], labels: tuple[str, ...], first: str | None
) -> dict[str, bool]:
    """The texts that are periods outside the labels', each with whether it is surely earlier.

    Where the labels carry no order, that is any text but the `known` ones, if there are such.
    """
    others = [text for text in dict.fromkeys(texts) if text not in known]
    times, own = _dates([text for text in texts if text not in labels], labels, first)
    if not own and (reading := _reading((*others, *labels))):
        times, own = (
            dict(zip(others, reading.times.tolist(), strict=False)),
            reading.times[len(others) :].tolist(),
        )
    if not times:
        return dict.fromkeys(others, False) if known and not _reading(labels) else {}
    return {
        x: times[x] < min(own)
        for x in others
        if x in times and not min(own) <= times[x] <= max(own)
    }


def _reading(labels: tuple[str, ...]) -> Reading | None:
    with suppress(LabelFault):
        return read_times(labels)
    return None


def _dates(
    texts: Sequence[str], labels: tuple[str, ...], first: str | None
) -> tuple[dict[str, float], list[float]]:
    """The times of these texts, and of the labels, if all are dates.

    Unless it is known which comes `first`, day and month are read the way round that fits more of
    the labels, and of the periods just before them. Where both fit alike, they must agree.
    """
    own = _reading(labels) if texts else None
    if not (own and own.calendar.is_dated and own.is_certain):
        return {}, []
    known = own.times.tolist()
    step = known[1] - known[0] if len(known) > 1 else 0
    near = {*known, *(known[0] - k * step for k in range(_PERIODS_BEFORE + 1))}
    dated = [each for each in calendars(texts[0], None, first) if each.is_dated]
    readings = {(each.unit, tuple(map(each.time_of, texts))) for each in dated}
    whole = [(unit, times) for unit, times in readings if None not in times]
    # 2027-11 is a month beside months, and a week beside weeks.
    alike = [times for unit, times in whole if unit == own.calendar.unit]
    possible: Any = alike or [times for _, times in whole]
    fits = [len(near.intersection(times)) for times in possible]
    if not fits or len(set(known)) < len(labels):
        return {}, []
    best = [times for times, fit in zip(possible, fits, strict=True) if fit == max(fits)]
    return {text: x[0] for text, *x in zip(texts, *best, strict=True) if len(set(x)) == 1}, known


def is_whole_cycle(labels: tuple[str, ...]) -> bool:
    """Whether the last label may also stand for the period before the first, as W9 for W10."""
    reading = _reading(labels)
    if reading is None or reading.calendar.is_dated:
        return False
    return len(labels) >= {7: 5, None: 52}.get(reading.calendar.cycle, reading.calendar.cycle or 0)
