"""Knowing a label again once a spreadsheet has saved it in its own way."""

import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

from lotsizing.io.files.cells import text_of
from lotsizing.io.tables.periods.order import LabelFault, read_times
from lotsizing.io.tables.text.dates import calendars
from lotsizing.model.text import printable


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


def restyled_dates(texts: Sequence[str], labels: tuple[str, ...]) -> dict[str, int]:
    """The labels that these dates stand for in another style, as 4/1/2027 may for 2027-01-04.

    If day and month could be either way round, just one way must fit the labels.
    """
    own = None
    with suppress(LabelFault):
        own = read_times(labels) if texts else None
    if not (own and own.calendar.is_dated and own.is_certain):
        return {}
    known = {time: t for t, time in enumerate(own.times.tolist())}
    dated = [each for each in calendars(texts[0], None, None) if each.is_dated]
    readings = {tuple(map(each.time_of, texts)) for each in dated}
    possible = [times for times in readings if None not in times]
    if len(possible) > 1:
        possible = [times for times in possible if all(time in known for time in times)]
    if len(possible) != 1 or len(known) < len(labels):
        return {}
    pairs = zip(texts, possible[0], strict=True)
    return {text: known[time] for text, time in pairs if time in known}
