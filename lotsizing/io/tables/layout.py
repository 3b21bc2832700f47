"""Finding the table among rows: its headings, and which way the periods run."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice, pairwise, zip_longest

from lotsizing.io.files.blocks import Block
from lotsizing.io.files.cells import (
    Cell,
    Row,
    Rows,
    column_letters,
    is_blank,
    text_of,
    warn,
)
from lotsizing.io.files.delimited import CsvRows
from lotsizing.io.files.workbook import Sheet
from lotsizing.io.tables.guesses import guessed_options
from lotsizing.io.tables.heading_row import LABEL_COLUMNS, IsKey, candidates, has_numbers
from lotsizing.io.tables.headings import FIELDS, Heading, Naming, is_total, misspelt_field
from lotsizing.io.tables.numbers import NumberReader, readings
from lotsizing.io.tables.options import column_option, settled_by
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import MAX_PERIODS

_NAME_AND_VALUE = re.compile(r"[:=] *(?=[^:=]*$)")
_HEAD_ROWS = 100  # the headings are looked for among this many filled rows
_MOST_FIELD_ROWS = 2000
_SAMPLE_CELLS = 20_000


class NoTable(InvalidInput):
    """No row or column has the heading that marks the table."""


@dataclass(frozen=True)
class Origin:
    """Where rows come from, for messages. `joined` is a file that is not the one being solved."""

    source: str
    kind: str
    sheet: Sheet | None = None
    joined: str | None = None

    def name(self, title: str | None = None) -> str | None:
        """What tells this table from the others; None for a lone one."""
        sheet = f"sheet {title or self.sheet.title}" if self.sheet else None
        return ", ".join(filter(None, (self.joined, sheet))) or None

    def fault(self, row: int, column: int, problem: str, field: str | None = None) -> Fault:
        """A fault in a cell."""
        title, row = self.sheet.locate(row) if self.sheet else (None, row)
        return Fault(problem, field, cell=f"{column_letters(column)}{row}", table=self.name(title))

    def warn(self, text: str) -> None:
        """Tell the user of something in the table."""
        warn(", ".join(filter(None, (self.source, self.name()))), text)

    @contextmanager
    def named_in_faults(self) -> Iterator[None]:
        """Name the table in each fault that names none."""
        try:
            yield
        except InvalidInput as error:
            faults = [replace(each, table=each.table or self.name()) for each in error.faults]
            raise type(error)(faults, self.source) from None


@dataclass(frozen=True)
class Table:
    """Headings over records. A record is a row, or a column where the periods run across."""

    origin: Origin
    naming: Naming
    headings: list[Heading]
    heading_line: int
    sample: list[Row]  # the first records
    rest: Rows
    numbers: NumberReader
    across_rows: list[int] | None = None  # the row of each heading

    def batches(self, count: int) -> Iterator[Block | list[Row]]:
        """All the records, some at a time. They can be taken only once."""
        rest = self.rest
        if self.sample:
            yield self.sample
        while rows := rest.take(count) if isinstance(rest, CsvRows) else list(islice(rest, count)):
            yield rows

    def fault(self, line: int, index: int, problem: str, field: str | None = None) -> Fault:
        """A fault where a record meets a heading."""
        row, column = (self.across_rows[index], line) if self.across_rows else (line, index)
        return self.origin.fault(row, column, problem, field)

    def heading_fault(self, index: int, problem: str) -> Fault:
        """A fault in a heading."""
        return self.fault(
            self.heading_line, index, problem, self.headings[index].text[:100] or None
        )

    def title(self, index: int) -> str:
        """What the options call a column: its heading, or else its letter."""
        return self.headings[index].text or column_letters(index)

    def sampled(self, index: int) -> list[Cell]:
        """The first cells under a heading."""
        return [cells[index] if index < len(cells) else "" for _, cells in self.sample]


def _is_filled(row: Row) -> bool:
    return not all(map(is_blank, row[1]))


def table_in(
    rows: Rows, origin: Origin, numbers: NumberReader, naming: Naming, is_key: IsKey, key_name: str
) -> Table:
    """The table that has a heading for which `is_key` holds, or else an item heading."""
    head = list(islice(filter(_is_filled, rows), _HEAD_ROWS))
    found = max(candidates([cells for _, cells in head], naming, is_key), default=None)
    if found is None:
        raise NoTable([_no_table(head, origin, naming, key_name)])
    if found.across_from is not None:
        head += islice(filter(_is_filled, rows), _MOST_FIELD_ROWS)
        return _transposed(origin, naming, head, found.across_from, numbers, is_key)
    for number, cells in head[: found.position]:
        _check_title(origin, naming, number, cells)
    (line, cells), *sample = head[found.position :]
    sample += islice(filter(_is_filled, rows), _SAMPLE_CELLS // max(len(cells), 20))
    return Table(origin, naming, naming.row(cells), line, sample, rows, numbers)


def _check_title(origin: Origin, naming: Naming, number: int, cells: Sequence[Cell]) -> None:
    """A value above the headings would be lost without a word."""
    for index, cell in enumerate(cells[:LABEL_COLUMNS]):
        name, *value = _NAME_AND_VALUE.split(text_of(cell), maxsplit=1)
        field = naming.heading(name if has_numbers(value) else cell).word
        is_value = field in FIELDS and field not in ("demand", "name", "description", "resource")
        if is_value and has_numbers([*value, *cells[index + 1 :]]):
            problem = (
                f"stands above the headings; give it a column, or move it to --set {field}=VALUE"
            )
            raise InvalidInput([origin.fault(number, index, problem, field)])


def _no_table(head: list[Row], origin: Origin, naming: Naming, key_name: str) -> Fault:
    for number, cells in head:
        for index, text in enumerate(map(text_of, cells[:LABEL_COLUMNS])):
            if misspelt_field(text) == key_name:
                problem = f"unknown heading; did you mean {key_name}? If so, rename it"
                fault = origin.fault(number, index, problem, text)
                return settled_by(fault, column_option(key_name, text), lead=", or give ")
    if not head:
        return Fault("there is no table: every cell is blank")
    first = ", ".join(text_of(cell)[:30] for cell in head[0][1][:8])
    fault = Fault(f"no row or column is headed {key_name!r}; the first row reads: {first}")
    choices = key_name != "production" and guessed_options([c for _, c in head], naming, key_name)
    return settled_by(fault, *choices) if choices else fault


def _transposed(
    origin: Origin,
    naming: Naming,
    rows: list[Row],
    column: int,
    numbers: NumberReader,
    is_key: IsKey,
) -> Table:
    """The table whose headings run down `column`."""
    if len(rows) > _MOST_FIELD_ROWS:
        raise InvalidInput(f"with periods across, the limit is {_MOST_FIELD_ROWS:,} rows")
    headings = [naming.heading(cells[column] if column < len(cells) else "") for _, cells in rows]
    values = [cells[column + 1 :] for _, cells in rows]

    def is_data(k: int) -> bool:
        is_named = headings[k].word or is_key(headings[k]) or misspelt_field(headings[k].text)
        return bool(is_named) and not all(map(is_blank, values[k]))

    first = next(k for k in range(len(rows)) if is_data(k))
    if not any(each.word == "period" for each in headings):
        # An unnamed row of labels, above the first series.
        series = next(
            k
            for k in range(first, len(rows))
            if is_data(k) and has_numbers(values[k]) and headings[k].word not in ("measure", "year")
        )
        for k in (series - 1, 0) if series else ():
            labels = [cell for cell in values[k] if not is_blank(cell)]
            width = sum(not is_blank(cell) for cell in values[series])
            if headings[k].word not in FIELDS and len(labels) >= max(width, 2):
                first = min(first, k)  # if it is not taken, it is skipped as other rows are
                if _are_labels(labels) and not headings[k].is_ignored:
                    headings[k] = Heading(headings[k].text, "period")
                    break
    for number, cells in rows[:first]:
        _check_title(origin, naming, number, cells)
    return _across(origin, naming, rows[first:], column, headings[first:], numbers)


def _across(
    origin: Origin,
    naming: Naming,
    rows: list[Row],
    column: int,
    headings: list[Heading],
    numbers: NumberReader,
) -> Table:
    values = (cells[column + 1 :] for _, cells in rows)
    records: Rows = enumerate(zip_longest(*values, fillvalue=""), column + 1)
    lines = [number for number, _ in rows]
    return Table(
        origin, naming, headings, column, list(islice(records, 1000)), records, numbers, lines
    )


def items_across(rows: Rows, origin: Origin, numbers: NumberReader, naming: Naming) -> Table:
    """The table whose first full row names the items, and whose first column has the periods."""
    filled = list(islice(filter(_is_filled, rows), MAX_PERIODS + _HEAD_ROWS))
    widths = [sum(not is_blank(cell) for cell in cells) for _, cells in filled[:_HEAD_ROWS]]
    start = next((k for k, width in enumerate(widths) if width >= max(max(widths) - 1, 2)), 0)
    if len(filled := filled[start:]) < 2:
        raise NoTable("there is no table with a column for each item")
    column = next(k for k, cell in enumerate(filled[1][1]) if not is_blank(cell))
    labels = [text_of(cells[column]) if column < len(cells) else "" for _, cells in filled]
    headings = [Heading(labels[0], "item"), *map(naming.heading, labels[1:])]
    return _across(origin, naming, filled, column, headings, numbers)


def _are_labels(labels: Sequence[Cell]) -> bool:
    counts = [readings(cell).get(".") for cell in labels if not is_total(text_of(cell))]
    return None in counts or all(b == a + 1 or b == 1 for a, b in pairwise(counts))  # type: ignore[operator]
