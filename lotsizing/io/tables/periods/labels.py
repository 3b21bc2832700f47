"""A table's period labels, which may stand in one column, in several, or in the headings."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from lotsizing.io.files.cells import BrokenCell
from lotsizing.io.tables.cells.grid import Grid, Indices
from lotsizing.io.tables.columns.parts import Columns
from lotsizing.io.tables.periods.iso_weeks import in_iso_years
from lotsizing.io.tables.periods.order import LabelFault
from lotsizing.io.tables.text.dates import calendars, unit_named, without_time
from lotsizing.io.tables.text.headings import hinted_fields
from lotsizing.io.tables.text.naming import Naming
from lotsizing.model.faults import Fault, InvalidInput

PAST_DUE = -2  # in place of a label's code, and of an entry's period

FISCAL = re.compile(r"fiscal|financial|gesch(ä|ae?)ftsjahr|(?<![a-z])fy", re.IGNORECASE)
_SECOND_YEAR = re.compile(r"(?<=\d\d) ?[-/–] ?(\d\d){1,2}$")  # of 2026/27
_MARKS = {"week": "W", "quarter": "Q"}


@dataclass(frozen=True)
class Labels:
    """The distinct labels: `texts` as they are shown, and `keys` as they are read.

    `codes` has a row for each record, and a column for each period that the record covers. A blank
    or broken label has the code -1. One such as "Past due" is no period, and has PAST_DUE.
    """

    texts: list[str]
    keys: list[str]
    unit: str | None
    codes: Indices
    fault_at: Callable[[int, int, str], Fault]  # by the row and column of `codes`
    has_year_apart: bool  # in a column of its own
    is_fiscal: bool
    warn: Callable[[str], None]

    def counts(self) -> Indices:
        """How many entries have each label."""
        return np.bincount(self.codes[self.codes >= 0], minlength=len(self.keys))

    def fault(self, code: int, problem: str) -> Fault:
        """A fault at the first cell with this label."""
        record, column = np.argwhere(self.codes == code)[0].tolist()
        return self.fault_at(record, column, problem)


def period_labels(grid: Grid, columns: Columns) -> Labels:
    """The labels of a table that has periods."""
    headings, schema = grid.table.headings, grid.table.schema
    parts, codes = grid.combinations(columns.period)
    is_usable = np.array([all(p and not isinstance(p, BrokenCell) for p in row) for row in parts])
    is_past = np.array(
        [is_past_due(row[-1] if row else "", grid.table.naming) for row in parts], bool
    )
    if not schema.may_be_empty:  # it needs a period, so a lone "Past due" is taken for one
        is_past &= (is_usable & ~is_past).any() and not columns.wide
        is_past &= columns.position is None
    is_usable &= ~is_past
    parts = [row for row, usable in zip(parts, is_usable, strict=True) if usable]
    unusable = np.where(is_past, PAST_DUE, -1)
    codes = np.where(is_usable, np.cumsum(is_usable) - 1, unusable)[codes, None]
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
    try:
        meant = in_iso_years(keys)
    except LabelFault as fault:
        record, column = np.argwhere(codes == fault.index)[0].tolist()
        raise InvalidInput(fault_at(record, column, fault.problem)) from None
    for old, new in zip(keys, meant, strict=True):
        if old != new:
            grid.table.origin.warn(f"took {old} for {new}: that year has no such ISO week")
    is_mended = meant != keys
    if grid.table.options.bucket and schema.repeats != "error":
        # The rows of a day are summed anyway, and a million time stamps are a few hundred days.
        meant = list(map(without_time, meant))
    distinct: dict[str, int] = {}
    merged = [distinct.setdefault(key, len(distinct)) for key in meant]
    if is_mended or len(distinct) < len({*keys}):
        keys = texts = list(distinct)
        codes = np.array([*merged, PAST_DUE, -1])[codes]
    has_year = len(columns.period) + bool(wide) > 1
    titles, example = [headings[index].text for index in columns.period], parts[0] if parts else ()
    is_fiscal = any(map(FISCAL.search, [*titles, *example]))
    is_fiscal |= has_year and any(map(_SECOND_YEAR.search, example[:1]))
    return Labels(texts, keys, unit, codes, fault_at, has_year, is_fiscal, grid.table.origin.warn)


def is_past_due(text: str, naming: Naming) -> bool:
    """Whether a label such as "Past due" stands for all that is before the first period."""
    if not naming.schema.has_past_due or any(map(str.isdecimal, text)):
        return False
    return "initial_backlog" in (naming.heading(text).word, *hinted_fields(text))


def _with_years(parts: Sequence[tuple[str, ...]], unit: str | None) -> list[str]:
    """2027-03, 2027-W09 or 2027-03-01, from a year and the rest."""
    ways = list(calendars(parts[0][-1], unit, None))
    if any(way.is_dated and way.time_of(parts[0][-1]) for way in ways):
        return [row[-1] for row in parts]  # it has its year already
    years = [_SECOND_YEAR.sub("", row[0]) for row in parts]
    years = ["".join(filter(str.isdecimal, year)) or year for year in years]
    years = [f"20{year}" if len(year) == 2 else year for year in years]
    mark = _MARKS.get(unit or "", "")

    def padded(text: str) -> str:
        return mark + text.zfill(1 if mark == "Q" else 2) if text.isdecimal() else text

    return ["-".join([year, *map(padded, row[1:])]) for year, row in zip(years, parts, strict=True)]
