"""What a column looks like. A guess is only ever offered as an option, and never acted on."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from enum import Enum, auto

from lotsizing.io.files.cells import Cell, column_letters, is_blank, text_of
from lotsizing.io.tables.dates import calendars, is_period_shape, shape
from lotsizing.io.tables.headings import Naming
from lotsizing.io.tables.numbers import readings
from lotsizing.io.tables.options import Arguments, column_option

_NUMERIC_DATE = re.compile(r"\d{6}|\d{8}|\d\d?\.20\d\d|20\d\d\.\d\d")
_AMOUNT = re.compile(r"[\d.,]*[1-9][\d.,]* ?(%|[^\W\d]*)")  # 14, 80% or 3 days
_LOOKED_AT = 60
_MOST_COLUMNS = 60
_MOST_CHOICES = 3


class Look(Enum):
    """What most of a column's cells are."""

    BLANK = auto()
    PERIODS = auto()  # dates, or labels such as W1
    NAMES = auto()
    WHOLE = auto()
    NUMBERS = auto()


def _look_of_cell(cell: Cell) -> Look:
    text, values = text_of(cell), readings(cell).values()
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
    """The look of a column, of which at least half must be filled."""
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


def counts_up(cells: Sequence[Cell]) -> bool:
    """Whether whole numbers leave none out between their least and their largest, as weeks do."""
    values = {value for cell in cells for value in readings(cell).values()}
    return len(values) > 1 and max(values) - min(values) + 1 == len(values)


def repeats(cells: Sequence[Cell]) -> bool:
    """Whether there are several values, and fewer than cells."""
    return 1 < len(set(cells)) < len(cells)


def guessed_columns(
    columns: Mapping[str, Sequence[Cell]], missing: Sequence[str], *, is_wide: bool = False
) -> list[Arguments]:
    """Ways to find the `missing` parts among unknown columns. A quantity comes last."""
    looks = {title: look_of(cells) for title, cells in list(columns.items())[:_MOST_COLUMNS]}

    def having(*wanted: Look) -> list[str]:
        return [title for each in wanted for title, look in looks.items() if look == each]

    if is_wide:
        return [column_option("item", title) for title in having(Look.NAMES, Look.WHOLE)[:1]]
    labels: Arguments = ()
    counts = [title for title in having(Look.WHOLE) if counts_up(columns[title])]
    counts.sort(key=lambda t: ("1" not in map(text_of, columns[t]), -len(set(columns[t]))))
    timelines = having(Look.PERIODS) + counts * (len(having(Look.WHOLE, Look.NUMBERS)) > 1)
    period = timelines[0] if timelines and "period" in missing else None
    looks.pop(period or "", None)
    names = sorted(having(Look.NAMES), key=lambda title: not repeats(columns[title]))
    if "item" in missing and names and (repeats(columns[names[0]]) or missing[-1] != "demand"):
        labels += column_option("item", names.pop(0))
    if "method" in missing and names:
        labels += column_option("method", names[0])
    labels += column_option("period", period) if period else ()
    if missing[-1] in ("item", "method", "period"):
        return [labels] if labels else []
    amounts = sorted(having(Look.NUMBERS, Look.WHOLE), key=lambda t: -len(set(columns[t])))
    choices = [labels + column_option(missing[-1], title) for title in amounts[:_MOST_CHOICES]]
    has_timeline = period or "period" not in missing
    could_be_items = (
        missing[-1] == "demand" and "item" in missing and len(amounts) == len(looks) > 1
    )
    return choices + [("--items-across",)] * bool(could_be_items and has_timeline)


def guessed_options(rows: Sequence[Sequence[Cell]], naming: Naming, key: str) -> list[Arguments]:
    """Ways to read rows in which no heading marks a table."""
    widths = [sum(not is_blank(cell) for cell in row) for row in rows]
    start = next(k for k, width in enumerate(widths) if width >= max(widths) - (max(widths) > 2))
    headings, body = naming.row(rows[start]), rows[start + 1 :]
    periods = [is_period_shape(shape(each.text)) for each in headings]
    is_wide = key == "demand" and sum(periods) > 1
    if not body or (any(readings(each.text) for each in headings) and not is_wide):
        return []  # there are no headings at all
    unknown = {
        each.text or column_letters(k): [row[k] if k < len(row) else "" for row in body]
        for k, each in enumerate(headings)
        if not (each.word or each.is_ignored or (is_wide and periods[k]))
    }
    words = {each.word for each in headings}
    missing = [key] if key == "item" else [*({"item", "period"} - words), key]
    choices = guessed_columns(unknown, missing, is_wide=is_wide)
    if is_wide and (len(body) == 1 or "period" in words) and len(unknown) < 2:  # periods run across
        choices[:0] = [column_option("demand", text_of(row[0])) for row in body[:_MOST_CHOICES]]
    return choices
