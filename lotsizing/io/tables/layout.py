"""Finding the table in a file: its sheet, its headings, and which way the periods run."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, pairwise, zip_longest
from typing import NamedTuple

from lotsizing.io.files.cells import BrokenCell, Cell, Row, Rows, address, is_blank, text_of, warn
from lotsizing.io.files.delimited import text_rows
from lotsizing.io.files.sources import Source
from lotsizing.io.files.workbook import Workbook
from lotsizing.io.tables.headings import (
    ITEM_WORDS,
    PERIOD_WORDS,
    Heading,
    heading,
    is_known,
    is_total,
    misspelt_field,
)
from lotsizing.io.tables.numbers import NumberReader, decimal_mark, readings
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import INSTANCE_KEYS

_HEAD_ROWS = 100  # the headings are looked for among this many filled rows
_LABEL_COLUMNS = 20  # and, where periods run across, among this many columns
_MOST_FIELD_ROWS = 2000

IsKey = Callable[[Heading], bool]


class NoTable(InvalidInput):
    """No row or column has the heading that marks the table."""


@dataclass(frozen=True)
class Table:
    """Headings over records. A record is a row, or a column where the periods run across."""

    source: str
    headings: list[Heading]
    heading_line: int
    records: Rows
    numbers: NumberReader
    across_rows: list[int] | None = None  # the row of each heading
    is_delimited: bool = False

    def cell(self, line: int, index: int) -> str:
        """The address at which a record meets a heading."""
        return address(self.across_rows[index], line) if self.across_rows else address(line, index)

    def heading_fault(self, index: int, problem: str) -> Fault:
        """A fault in a heading."""
        return Fault(
            problem, self.headings[index].text[:100], cell=self.cell(self.heading_line, index)
        )


def find_table(source: Source, is_key: IsKey, key_name: str) -> Table:
    """The table that has a heading for which `is_key` holds, or else an item heading."""
    mark = decimal_mark(source.options.decimal)
    if source.kind != "workbook":
        rows, has_commas = text_rows(source.stream, is_known)
        numbers = NumberReader(mark, has_comma_delimiter=has_commas)
        return _table(source.name, rows, numbers, is_key, key_name, is_delimited=True)

    book = Workbook(source.stream)
    tables, refusals = {}, []
    for sheet in book.sheet_names(source.options.sheet):
        numbers = NumberReader(mark, has_comma_delimiter=False)
        try:
            tables[sheet] = _table(source.name, book.rows(sheet), numbers, is_key, key_name)
        except NoTable as refusal:
            refusals.append(refusal)
    if not tables:
        raise refusals[0] if refusals else NoTable("the workbook has no visible sheet")
    keyed = [sheet for sheet, table in tables.items() if any(map(is_key, table.headings))]
    first, *others = keyed or tables
    if others:
        warn(
            source.name,
            f"read the sheet {first!r}, not {', '.join(map(repr, others))}; choose with --sheet",
        )
    return tables[first]


def _is_filled(row: Row) -> bool:
    return not all(map(is_blank, row[1]))


def _has_numbers(cells: Sequence[Cell]) -> bool:
    return any(isinstance(cell, BrokenCell) or readings(cell) for cell in cells[:_LABEL_COLUMNS])


class _Candidate(NamedTuple):
    """A row that could hold the headings. The best one is the greatest."""

    rank: tuple[bool, int, bool, int]
    position: int
    across_from: int | None  # the column of headings, if the periods run across


def _candidates(head: list[Row], is_key: IsKey) -> Iterator[_Candidate]:
    """A title can mention demand or an item too, but it has fewer cells than the real headings."""
    for position, (_, cells) in enumerate(head):
        headings = [
            heading(cell) for cell in cells[: _MOST_FIELD_ROWS if position < 20 else _LABEL_COLUMNS]
        ]
        known = sum(bool(each.word) or is_key(each) for each in headings)
        key = next((index for index, each in enumerate(headings) if is_key(each)), None)
        if key is None and not any(each.word in ITEM_WORDS for each in headings):
            continue
        filled = sum(not is_blank(cell) for cell in cells)
        is_certain = key is not None and known > 1
        is_across = key is not None and known == 1 and _has_numbers(cells[key + 1 :])
        rank = (
            is_certain,
            known if is_certain else filled,
            key is not None,
            position if filled == 1 else -position,
        )
        yield _Candidate(rank, position, key if is_across else None)


def _table(
    source: str,
    rows: Rows,
    numbers: NumberReader,
    is_key: IsKey,
    key_name: str,
    *,
    is_delimited: bool = False,
) -> Table:
    head = list(islice(filter(_is_filled, rows), _HEAD_ROWS))
    found = max(_candidates(head, is_key), default=None)
    if found is None:
        raise _no_table(head, key_name)
    position = found.position
    if found.across_from is not None:
        head += islice(filter(_is_filled, rows), _MOST_FIELD_ROWS)
        return _transposed(source, head, found.across_from, numbers, is_key)
    for number, cells in head[:position]:
        _check_title(number, cells)
    line, cells = head[position]
    records = chain(head[position + 1 :], rows)
    return Table(
        source, [heading(cell) for cell in cells], line, records, numbers, is_delimited=is_delimited
    )


def _check_title(number: int, cells: Sequence[Cell]) -> None:
    """A value above the headings would be lost without a word."""
    for index, cell in enumerate(cells[:_LABEL_COLUMNS]):
        field = heading(cell).word
        if (
            field in INSTANCE_KEYS
            and field not in ("demand", "name", "description")
            and _has_numbers(cells[index + 1 :])
        ):
            problem = (
                f"stands above the headings; give it a column, or move it to --set {field}=VALUE"
            )
            raise InvalidInput([Fault(problem, field, cell=address(number, index))])


def _no_table(head: list[Row], key_name: str) -> NoTable:
    for number, cells in head:
        for index, cell in enumerate(cells[:_LABEL_COLUMNS]):
            if misspelt_field(text_of(cell)) == key_name:
                problem = f"unknown heading; did you mean {key_name}?"
                return NoTable([Fault(problem, text_of(cell), cell=address(number, index))])
    if not head:
        return NoTable("there is no table: every cell is blank")
    first = ", ".join(text_of(cell)[:30] for cell in head[0][1][:8])
    return NoTable(f"no row or column is headed {key_name!r}; the first row reads: {first}")


def _transposed(
    source: str, rows: list[Row], column: int, numbers: NumberReader, is_key: IsKey
) -> Table:
    """The table whose headings run down `column`."""
    if len(rows) > _MOST_FIELD_ROWS:
        raise InvalidInput(f"with periods across, the limit is {_MOST_FIELD_ROWS:,} rows")
    headings = [heading(cells[column] if column < len(cells) else "") for _, cells in rows]
    values = [cells[column + 1 :] for _, cells in rows]

    def is_data(k: int) -> bool:
        is_named = headings[k].word or is_key(headings[k]) or misspelt_field(headings[k].text)
        return bool(is_named) and not all(map(is_blank, values[k]))

    first = next(k for k in range(len(rows)) if is_data(k))
    if not any(each.word in PERIOD_WORDS for each in headings):
        # An unnamed row of labels, just above the first series.
        k = next(k for k in range(first, len(rows)) if is_data(k) and _has_numbers(values[k])) - 1
        if (
            k >= 0
            and headings[k].word not in INSTANCE_KEYS
            and _are_labels(values[k], values[k + 1])
        ):
            headings[k], first = Heading(headings[k].text, "period"), min(first, k)
    records = enumerate(zip_longest(*values[first:], fillvalue=""), column + 1)
    return Table(
        source, headings[first:], column, records, numbers, [number for number, _ in rows[first:]]
    )


def _are_labels(cells: Sequence[Cell], below: Sequence[Cell]) -> bool:
    labels = [cell for cell in cells if not is_blank(cell)]
    if len(labels) < max(sum(not is_blank(cell) for cell in below), 2):
        return False
    counts = [readings(cell).get(".") for cell in labels if not is_total(text_of(cell))]
    return None in counts or all(b == a + 1 or b == 1 for a, b in pairwise(counts))  # type: ignore[operator]
