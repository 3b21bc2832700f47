"""What a column holds, judged by its first cells."""

import re
from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto

from lotsizing.io.files.cells import Cell, is_blank, text_of
from lotsizing.io.tables.text.dates import calendars, is_period_shape, shape
from lotsizing.io.tables.text.numbers import is_percentage, readings

_NUMERIC_DATE = re.compile(r"\d{6}|\d{8}|\d\d?\.20\d\d|20\d\d\.\d\d")
_AMOUNT = re.compile(r"[\d.,]*[1-9][\d.,]* ?(%|[^\W\d]*)")  # 14, 80% or 3 days
_LOOKED_AT = 60


class Look(Enum):
    """What most of a column's cells are."""

    BLANK = auto()
    PERIODS = auto()  # dates, or labels such as W1
    NAMES = auto()
    WHOLE = auto()
    NUMBERS = auto()


def _look_of_cell(cell: Cell) -> Look:
    text, values = text_of(cell), readings(cell).values()
    if is_percentage(cell):
        return Look.NUMBERS
    is_whole = bool(values) and all(value.is_integer() for value in values)
    if values and not _NUMERIC_DATE.fullmatch(text):
        return Look.WHOLE if is_whole else Look.NUMBERS
    if any(way.is_dated and way.time_of(text) for way in calendars(text, None, None)):
        return Look.PERIODS
    if values:
        return Look.WHOLE if is_whole else Look.NUMBERS
    # P1 and S1 are as often a product and a store.
    is_period = is_period_shape(form := shape(text)) and form not in ("p#", "s#", "##", "###")
    return Look.PERIODS if is_period else Look.NAMES


def look_of(cells: Sequence[Cell]) -> Look:
    """What most of the cells are. A column that is less than half filled counts as blank."""
    filled = [cell for cell in cells if not is_blank(cell)]
    if len(filled) < max(len(cells) / 2, 1):
        return Look.BLANK
    looks = Counter(map(_look_of_cell, filled[:: len(filled) // _LOOKED_AT + 1]))
    if looks[Look.NUMBERS]:
        looks[Look.NUMBERS] += looks.pop(Look.WHOLE, 0)
    return looks.most_common(1)[0][0]


def has_amounts(cells: Sequence[Cell]) -> bool:
    """Whether any cell holds a number other than 0, with or without a unit."""
    return any(any(readings(cell).values()) or _AMOUNT.fullmatch(text_of(cell)) for cell in cells)


def amounts_in(cells: Sequence[Cell]) -> list[float]:
    """Each cell's number, with any mark as a decimal one; 0 if it has none."""
    return [min(readings(cell).values(), default=0.0) for cell in cells]


def counts_up(cells: Sequence[Cell]) -> bool:
    """Whether whole numbers leave none out between their least and their largest, as weeks do."""
    values = {value for cell in cells for value in readings(cell).values()}
    return len(values) > 1 and max(values) - min(values) + 1 == len(values)
