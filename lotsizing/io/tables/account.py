"""A table with its columns assigned and its cells read, and what the user is told of that."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from lotsizing.io.files.cells import column_letters
from lotsizing.io.tables.columns import Columns
from lotsizing.io.tables.grid import Grid
from lotsizing.io.tables.headings import NAMED, USUAL, FieldKey, Heading
from lotsizing.io.tables.layout import Table
from lotsizing.io.tables.measures import Measures
from lotsizing.io.tables.periods import Indices
from lotsizing.io.tables.timeline import Slots
from lotsizing.io.tables.values import SUMMED, Cells
from lotsizing.model.fields import COST_FIELDS, TEXT_FIELDS, where
from lotsizing.model.text import counted, listed


@dataclass
class Account:
    """What each heading of each table was taken for, as far as the reading came."""

    tables: dict[str, list[tuple[str, str]]] = field(default_factory=dict)

    def add(self, table: Table, columns: Columns, measures: Measures | None = None) -> None:
        """Note a table's columns and measures, in place of what was known of it before."""
        parts, wide, measures = columns.parts(), columns.wide, measures or Measures()
        later = set(wide[1:])
        rows = [
            (table.title(k), parts.get(k, _unused(each)))
            for k, each in enumerate(table.headings)
            if (each.text or k in parts) and k not in later
        ]
        if len(wide) > 1:
            span = f"{table.title(wide[0])} to {table.title(wide[-1])}"
            rows[rows.index((table.title(wide[0]), parts[wide[0]]))] = span, "periods"
        rows += [(f"rows of {each.text}", part) for each, part in measures.taken()]
        rows += [(f"rows of {each.text}", _unused(each)) for each in measures.unused]
        self.tables[f"{table.naming.kind}: {table.origin.name() or table.origin.source}"] = rows


def _unused(heading: Heading) -> str:
    return "ignored" if heading.is_ignored else "skipped"


def read_grid(
    table: Table,
    columns: Columns,
    *,
    textual: Sequence[int] = (),
    watched: Sequence[int] = (),
    most_records: float = np.inf,
) -> Grid:
    """Read the columns that have a part."""
    fields = {index: name for (_, name), index in columns.fields.items()}
    labels = [index for index in (columns.method, columns.measure) if index is not None]
    amounts = [k for k, name in fields.items() if name in (*SUMMED, "initial_backlog")]
    return Grid(
        table,
        item=columns.item,
        period=columns.period,
        numeric=[*(k for k, name in fields.items() if name not in TEXT_FIELDS), *columns.wide],
        textual=[*(k for k, name in fields.items() if name in TEXT_FIELDS), *labels, *textual],
        watched=watched,
        dash_is_zero={*amounts, *columns.wide},
        most_records=most_records,
    )


def column_cells(
    grid: Grid, columns: Columns, records: Indices, slots: Slots | None
) -> Iterator[tuple[FieldKey, Cells]]:
    """The cells of each field that has a column."""
    for key, index in columns.fields.items():
        yield key, Cells(grid, records, (index,), slots, grid.table.headings[index].text)


def report(grid: Grid, columns: Columns, measures: Measures | None = None) -> None:
    """Warn of the names that were taken for others, and of what was skipped."""
    table, parts, measures = grid.table, columns.parts(), measures or Measures()
    taken = [(table.headings[k], parts[k]) for k in sorted(parts.keys() - columns.wide)]
    taken += measures.taken()
    if usual := [f"{each.text!r} as {part}" for each, part in taken if each.rank >= USUAL]:
        table.origin.warn(f"read {listed(usual, len(usual))}")
    for each, part in taken:
        is_unused = each.note and not (each.unit or each.clock)
        if is_unused and each.rank != NAMED and part not in ("item", "period"):
            table.origin.warn(f"the note in {each.text!r} converts nothing")
    if rows := [repr(each.text[:40]) for each in measures.unused if not each.is_ignored]:
        table.origin.warn(f"skipped the rows of {listed(rows)}")
    kind = "row" if table.across_rows else "column"
    if names := [
        repr(table.headings[k].text[:40]) for k in columns.skipped(table) if table.headings[k].text
    ]:
        more = ", ..." * (len(names) > 10)
        table.origin.warn(
            f"skipped the {kind}{'s' * (len(names) > 1)} {', '.join(names[:10])}{more}"
        )
    for index in sorted(grid.filled_unnamed - parts.keys()):
        if table.origin.kind != "frame" or index > 0 or not (columns.period or columns.wide):
            place = table.across_rows[index] if table.across_rows else column_letters(index)
            table.origin.warn(f"skipped {kind} {place}, which has no heading")


def report_blanks(
    grid: Grid, columns: Columns, groups: Sequence[tuple[str | None, Indices]], spared: set[str]
) -> None:
    """Warn of a cost or limit that some items have and others lack, unless it is `spared`."""
    for (method, name), index in columns.fields.items():
        if (
            method
            or name in spared
            or name not in (*COST_FIELDS, *where(role="limit"), "lead_time")
        ):
            continue
        is_blank = np.isnan(grid.numbers[index])
        if is_blank.all() or not is_blank.any():
            continue
        if lacking := [str(item) for item, records in groups if is_blank[records].all()]:
            grid.table.origin.warn(
                f"{grid.table.title(index)!r} is blank for {counted(len(lacking), 'item')} "
                f"({listed(lacking, 3)}), so there is no {name} there"
            )
