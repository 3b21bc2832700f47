"""Finding the table among rows: its headings, and which way the periods run."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, pairwise, zip_longest

from lotsizing.io.files.cells import Cell, Row, Rows, is_blank, text_of
from lotsizing.io.tables.advice import column_option, settled_by
from lotsizing.io.tables.locate.heading_row import LABEL_COLUMNS, candidates, has_numbers
from lotsizing.io.tables.locate.table import NoTable, Origin, Table
from lotsizing.io.tables.table_fields import DESCRIPTIVE, OF_ITEMS, OF_RESOURCES, TEXTS
from lotsizing.io.tables.text.headings import Heading, is_total, misspelt_field
from lotsizing.io.tables.text.naming import Naming
from lotsizing.io.tables.text.numbers import NumberReader, readings
from lotsizing.io.tables.text.suggestions import suggested_options
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import MAX_PERIODS

_NAME_AND_VALUE = re.compile(r"[:=] *(?=[^:=]*$)")
_HEAD_ROWS = 100  # the headings are looked for among this many filled rows
_MOST_FIELD_ROWS = 2000
_SAMPLE_CELLS = 20_000


def _is_filled(row: Row) -> bool:
    return not all(map(is_blank, row[1]))


def table_in(rows: Rows, origin: Origin, numbers: NumberReader, naming: Naming) -> Table:
    """The table that has one of the schema's marks among its headings, or else its key."""
    if naming.options.items_across and naming.schema.across == "demand":
        return _items_across(rows, origin, numbers, naming)
    head = list(islice(filter(_is_filled, rows), _HEAD_ROWS))
    found = max(candidates([cells for _, cells in head], naming), default=None)
    if found is None:
        raise NoTable(_no_table(head, origin, naming))
    if found.across_from is not None:
        head += islice(filter(_is_filled, rows), _MOST_FIELD_ROWS)
        return _transposed(origin, naming, head, found.across_from, numbers)
    (line, cells), *sample = head[found.position :]
    sample += islice(filter(_is_filled, rows), _SAMPLE_CELLS // max(len(cells), 20))
    above = head[: found.position]
    return Table(origin, naming, naming.row(cells), line, sample, rows, numbers, above=above)


def checked(table: Table) -> Table:
    """The table, unless a field's value stands above the headings, where it would be skipped."""
    with table.origin.named_in_faults():
        for number, cells in table.above:
            _check_title(table.origin, table.naming, number, cells)
    return table


def _check_title(origin: Origin, naming: Naming, number: int, cells: Sequence[Cell]) -> None:
    for index, cell in enumerate(cells[:LABEL_COLUMNS]):
        name, *value = _NAME_AND_VALUE.split(text_of(cell), maxsplit=1)
        field = naming.heading(name if has_numbers(value) else cell).word
        harmless = {"demand", "quantity", *TEXTS, *DESCRIPTIVE}
        is_value = field in naming.schema.known_fields and field not in harmless
        if is_value and has_numbers([*value, *cells[index + 1 :]]):
            problem = "stands above the headings; give it a column"
            problem += f", or move it to --set {field}=VALUE" * (field in OF_ITEMS | OF_RESOURCES)
            raise InvalidInput(origin.fault(number, index, problem, field))


def _no_table(head: list[Row], origin: Origin, naming: Naming) -> Fault:
    subject = naming.schema.subject
    for number, cells in head:
        for index, text in enumerate(map(text_of, cells[:LABEL_COLUMNS])):
            if misspelt_field(text) == subject:
                problem = f"unknown heading; did you mean {subject}? If so, rename it"
                fault = origin.fault(number, index, problem, text)
                return settled_by(fault, column_option(subject, text), lead=", or give ")
    if not head:
        return Fault("there is no table: every cell is blank")
    first = ", ".join(text_of(cell)[:30] for cell in head[0][1][:8])
    fault = Fault(f"no row or column is headed {subject!r}; the first row reads: {first}")
    if not naming.schema.takes_options:
        return fault
    return settled_by(fault, *suggested_options([cells for _, cells in head], naming))


def _transposed(
    origin: Origin, naming: Naming, rows: list[Row], column: int, numbers: NumberReader
) -> Table:
    """The table whose headings run down `column`."""
    if len(rows) > _MOST_FIELD_ROWS:
        raise InvalidInput(f"with periods across, the limit is {_MOST_FIELD_ROWS:,} rows")
    headings = [naming.heading(cells[column] if column < len(cells) else "") for _, cells in rows]
    values = [cells[column + 1 :] for _, cells in rows]

    def is_data(k: int) -> bool:
        is_named = (
            headings[k].word or naming.is_mark(headings[k]) or misspelt_field(headings[k].text)
        )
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
            if headings[k].word not in naming.schema.known_fields and len(labels) >= max(width, 2):
                first = min(first, k)  # if it is not taken, it is skipped as other rows are
                if _are_labels(labels) and not headings[k].is_ignored:
                    headings[k] = Heading(headings[k].text, "period")
                    break
    table = _across(origin, naming, rows[first:], column, headings[first:], numbers)
    return replace(table, above=rows[:first])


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


def _items_across(rows: Rows, origin: Origin, numbers: NumberReader, naming: Naming) -> Table:
    """The table whose first full row names the items, and whose first column has the periods."""
    filled = list(islice(filter(_is_filled, rows), MAX_PERIODS + _HEAD_ROWS))
    widths = [sum(not is_blank(cell) for cell in cells) for _, cells in filled[:_HEAD_ROWS]]
    start = next((k for k, width in enumerate(widths) if width >= max(max(widths) - 1, 2)), 0)
    above, filled = filled[:start], filled[start:]
    if len(filled) < 2:
        raise NoTable("there is no table with a column for each item")
    column = next(k for k, cell in enumerate(filled[1][1]) if not is_blank(cell))
    labels = [text_of(cells[column]) if column < len(cells) else "" for _, cells in filled]
    headings = [Heading(labels[0], "item"), *map(naming.heading, labels[1:])]
    return replace(_across(origin, naming, filled, column, headings, numbers), above=above)


def _are_labels(labels: Sequence[Cell]) -> bool:
    counts = [readings(cell).get(".") for cell in labels if not is_total(text_of(cell))]
    return None in counts or all(b == a + 1 or b == 1 for a, b in pairwise(counts))  # type: ignore[operator]
