"""Which lines of a bill or a routing are valid, by their dates."""

import re
from datetime import date
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from lotsizing.io.tables.advice import ignore_option, settled_by, where_option
from lotsizing.io.tables.periods.fiscal import warn_of_dates
from lotsizing.io.tables.periods.lengths import NoLength, period_days
from lotsizing.io.tables.periods.order import day_or_month
from lotsizing.io.tables.periods.ordering import OrderedTable
from lotsizing.io.tables.text.dates import calendars
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.text import counted

# What ERPs write for no date: zeros, a dash, or their calendar's first day.
_NO_DATE = re.compile(r"[0\W]*|null|none|.*\b(0001|1753|1899|1900)(\d{4})?\b.*", re.IGNORECASE)
_SHORT_NEVER = date(1999, 12, 31).toordinal()  # 31.12.9999 with a year of two digits
_NEVER = date(2099, 1, 1).toordinal()


def valid_rows(data: OrderedTable, demand: OrderedTable) -> NDArray[np.bool_]:
    """Whether each line is valid on the plan's first day."""
    count, columns = len(data.grid.lines), [*map(data.column, ("valid_from", "valid_to"))]
    if columns == [None, None] or not count:
        return np.ones(count, bool)
    ways = _dates(data)
    starts, ends = ways[0]
    timeline, labels = demand.timeline, demand.horizon.labels
    if not (timeline and timeline.is_dated and timeline.periods):
        if (ends < _NEVER).any():
            k = int(ends.argmin())
            fault = data.grid.fault(
                k, columns[1] or 0, "the line ends, and the periods have no dates"
            )
            titles = [data.table.title(index) for index in columns if index is not None]
            open_ended = where_option(titles[-1], "=", data.texts("valid_to")[ends.argmax()])
            choices = [(open_ended, "to keep the lines that go on")] * bool(ends.max() >= _NEVER)
            raise InvalidInput(settled_by(fault, *choices, (ignore_option(*titles), "to keep all")))
        if np.isfinite(starts).any():
            data.table.origin.warn("the periods have no dates, so every line counts as valid")
        return np.ones(count, bool)
    assert timeline.reading is not None
    warn_of_dates(timeline.reading, timeline.labels)
    first, last = (int(timeline.first_day(labels[t])) for t in (0, -1))
    try:
        last += int(np.ravel(period_days(timeline, labels))[-1]) - 1
    except NoLength as error:
        if not timeline.reading.is_certain:
            raise InvalidInput(settled_by(Fault(error.problem), *error.choices)) from None
    valid = [(way[0] <= first) & (way[1] >= first) for way in ways]
    if (is_open := valid[0] != valid[-1]).any():
        k = int(is_open.argmax())
        side = int(ways[0][0][k] == ways[-1][0][k])
        unclear = day_or_month([data.texts(("valid_from", "valid_to")[side])[k]])
        fault = data.grid.fault(k, columns[side] or 0, unclear.problem)
        raise InvalidInput(settled_by(fault, *unclear.choices))
    _report(
        data, labels[0], valid[0], (starts > first) & (starts <= last), valid[0] & (ends < last)
    )
    return valid[0]


def _report(data: OrderedTable, first: str, *masks: NDArray[np.bool_]) -> None:
    is_valid, starts_within, ends_within = masks
    for rows, field, outcome in (
        (~is_valid & ~starts_within, "valid_to", f"not valid in {first}, and left out"),
        (starts_within, "valid_from", "valid only from within the horizon, and left out"),
        (ends_within, "valid_to", "valid only until within the horizon, and used throughout"),
    ):
        if rows.any():
            cell = data.grid.fault(int(rows.argmax()), data.column(field) or 0, "").cell
            data.table.origin.warn(
                f"{counted(int(rows.sum()), 'line')}, first at {cell}: {outcome}"
            )


def _dates(data: OrderedTable) -> list[tuple[Floats, Floats]]:
    """Each line's first and last day, in each way that reads all of the dates."""
    texts = {field: data.texts(field) for field in ("valid_from", "valid_to")}
    stated = [x for x in dict.fromkeys(chain(*texts.values())) if not _NO_DATE.fullmatch(x)]
    ways = calendars(stated[0] if stated else "", None, data.table.options.first)
    days = [
        {text: int(day) for text in stated if (day := way.time_of(text))}
        for way in ways
        if way.is_dated and way.first
    ]
    if not (whole := [each for each in days if len(each) == len(stated)]):
        odd = next(text for text in stated if text not in max(days, key=len))
        field = next(field for field in texts if odd in texts[field])
        index = data.column(field) or 0
        fault = data.grid.fault(texts[field].index(odd), index, f"{odd[:40]!r} is not a date")
        raise InvalidInput(settled_by(fault, ignore_option(data.table.title(index))))
    spans = []
    for each in whole:
        starts = np.array([each.get(text, -np.inf) for text in texts["valid_from"]], float)
        ends = np.array([each.get(text, np.inf) for text in texts["valid_to"]], float)
        is_over = (ends == _SHORT_NEVER) & (starts > ends)
        # With two digits for the year, a line that ended in 1999 looks like the others.
        short = {texts["valid_to"][k] for k in np.flatnonzero(is_over).tolist()}
        short = {text for text in short if "1999" not in text}
        ends[is_over | np.array([text in short for text in texts["valid_to"]])] = np.inf
        for text in short:
            data.table.origin.warn(f"took {text} for no end")
        spans.append((starts, ends))
    return spans
