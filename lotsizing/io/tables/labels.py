"""A table's period labels, which may stand in one column, in several, or in the headings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lotsizing.io.files.cells import BrokenCell
from lotsizing.io.tables.columns import Columns
from lotsizing.io.tables.dates import calendars, unit_named, without_clock
from lotsizing.io.tables.grid import Grid
from lotsizing.io.tables.periods import Indices
from lotsizing.model.faults import Fault

_MARKS = {"week": "W", "quarter": "Q"}


@dataclass(frozen=True)
class Labels:
    """The distinct labels: `texts` as they are shown, and `keys` as they are read.

    `codes` has a row for each record, and a column for each period that the record covers. A blank
    or broken label has the code -1.
    """

    texts: list[str]
    keys: list[str]
    unit: str | None
    codes: Indices
    fault_at: Callable[[int, int, str], Fault]  # by the row and column of `codes`

    def counts(self) -> Indices:
        """How many entries have each label."""
        return np.bincount(self.codes[self.codes >= 0], minlength=len(self.keys))

    def fault(self, code: int, problem: str) -> Fault:
        """A fault at the first cell with this label."""
        record, column = np.argwhere(self.codes == code)[0].tolist()
        return self.fault_at(record, column, problem)


def period_labels(grid: Grid, columns: Columns, *, is_bucketed: bool) -> Labels:
    """The labels of a table that has periods."""
    headings = grid.table.headings
    parts, codes = grid.combinations(columns.period)
    is_usable = np.array([all(p and not isinstance(p, BrokenCell) for p in row) for row in parts])
    parts = [row for row, usable in zip(parts, is_usable, strict=True) if usable]
    codes = np.where(is_usable, np.cumsum(is_usable) - 1, -1)[codes, None]
    if wide := columns.wide:
        parts = [(*row, headings[index].text) for row in parts for index in wide]
        if columns.period:
            codes = np.where(codes < 0, -1, codes * len(wide) + np.arange(len(wide)))
        else:
            codes = np.broadcast_to(np.arange(len(wide)), (len(codes), len(wide)))

    def fault_at(record: int, column: int, problem: str) -> Fault:
        if wide:
            return grid.table.heading_fault(wide[column], problem)
        return grid.fault(record, columns.period[-1], problem)

    unit = None if wide else unit_named(headings[columns.period[-1]].text)
    texts = [row[-1] for row in parts]
    keys = _with_years(parts, unit) if parts and len(parts[0]) > 1 else texts
    if len(set(texts)) < len(texts) or len(columns.period) > 2:
        texts = keys
    if is_bucketed:  # a million time stamps are a few hundred days
        days: dict[str, int] = {}
        merged = [days.setdefault(without_clock(key), len(days)) for key in keys]
        if len(days) < len(keys):
            keys = texts = list(days)
            codes = np.array([*merged, -1])[codes]
    return Labels(texts, keys, unit, codes, fault_at)


def _with_years(parts: Sequence[tuple[str, ...]], unit: str | None) -> list[str]:
    """2027-03, 2027-W09 or 2027-03-01, from a year and the rest."""
    ways = list(calendars(parts[0][-1], unit, None))
    if any(way.is_dated and way.time_of(parts[0][-1]) for way in ways):
        return [row[-1] for row in parts]  # it has its year already
    years = ["".join(filter(str.isdecimal, row[0])) or row[0] for row in parts]
    years = [f"20{year}" if len(year) == 2 else year for year in years]
    if len(parts[0]) == 2 and all(map(str.isdecimal, years)):
        readings = ([way.time_of(row[1]) or 0 for row in parts] for way in ways)
        years = _calendar_years(years, next(filter(all, readings), []))
    mark = _MARKS.get(unit or "", "")

    def padded(text: str) -> str:
        return mark + text.zfill(1 if mark == "Q" else 2) if text.isdecimal() else text

    return ["-".join([year, *map(padded, row[1:])]) for year, row in zip(years, parts, strict=True)]


def _calendar_years(years: list[str], counts: Sequence[float]) -> list[str]:
    """A fiscal year keeps its number from April to March, and sorting would start it in January."""
    steps = list(pairwise(zip(map(int, years), counts, strict=False)))
    wraps = [after == 1 and before in (4, 12, 52, 53) for (_, before), (_, after) in steps]
    runs_on = all(
        year <= later and (wrap or after == before + 1)
        for wrap, ((year, before), (later, after)) in zip(wraps, steps, strict=True)
    )
    if not runs_on or all(a[0] < b[0] for wrap, (a, b) in zip(wraps, steps, strict=True) if wrap):
        return years
    return [str(int(years[0]) + passed) for passed in np.cumsum([0, *wraps]).tolist()]
