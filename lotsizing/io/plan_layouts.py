"""Finding a plan's table, and telling its layout by its columns."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import NoReturn

import numpy as np

from lotsizing.io.files.cells import Row, is_blank
from lotsizing.io.files.delimited import text_rows
from lotsizing.io.files.sources import Options, Source
from lotsizing.io.operation_list import OperationRow
from lotsizing.io.plan_rows import (
    LotsOf,
    OrderRows,
    PeriodsAcross,
    is_due,
    order_rows,
    periods_among,
)
from lotsizing.io.plan_tables import BILL_HEADER, LOAD_HEADER, LOAD_TITLE
from lotsizing.io.receipt_list import Message
from lotsizing.io.resaved import as_resaved
from lotsizing.io.tables.cells.grid import Grid, Indices
from lotsizing.io.tables.columns.labels import label_columns
from lotsizing.io.tables.locate.sheets import Finder
from lotsizing.io.tables.locate.table import NoTable, Table
from lotsizing.io.tables.options import TableOptions
from lotsizing.io.tables.periods.order import LabelFault, ordered
from lotsizing.io.tables.periods.timeline import Slots
from lotsizing.io.tables.schemas import PLAN
from lotsizing.io.tables.text.headings import Heading
from lotsizing.io.tables.text.naming import Naming
from lotsizing.io.tables.text.numbers import NumberReader, decimal_mark, readings, two_readings
from lotsizing.model.audit import as_lots
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.instance import Instance
from lotsizing.model.text import counted
from lotsizing.model.weekly import Change, Shortage

# What `write` puts beside the lots. The audit works these out for itself.
_DERIVED = {"demand", "arrivals", "stock", "backlog", "safety_deficit"}
_DERIVED |= {"status", "total_cost", "message"}
_OF_A_PLANT = {"item_cost", "bound", "gap", *BILL_HEADER, *LOAD_HEADER}
# Each has an item, a period and a quantity, and so would pass for orders.
_OTHER_LISTS = {
    OperationRow._fields: "operations, of which an order may have several",
    Change._fields: "changes, without the orders that stayed as they were",
    Shortage._fields: "shortages",
    Message._fields: "messages on open receipts",
}


class _PlanNaming(Naming):
    """Reads a plan's headings, among which a method's name stands for its lots."""

    def __init__(self, methods: Collection[str], options: Options) -> None:
        super().__init__(options if isinstance(options, TableOptions) else TableOptions(), PLAN)
        self.methods = {as_resaved(method) for method in methods}

    def method_of(self, heading: Heading) -> str | None:
        """The method whose lots stand under this heading."""
        if heading.word == "production":
            return as_resaved(heading.method or "production")
        name = as_resaved(heading.text)
        is_name = heading.text.casefold() not in _DERIVED and name in self.methods
        return name if is_name and not readings(heading.text) else None

    def is_mark(self, heading: Heading) -> bool:
        return self.method_of(heading) is not None


def table_plans(
    source: Source, methods: Collection[str], kind: type[OrderRows]
) -> tuple[dict[str | None, LotsOf], bool]:
    """The plans by item, and whether the table is a list of orders."""
    naming = _PlanNaming(methods, source.options)
    try:
        table = Finder(source).find_one(naming, [LOAD_TITLE.lower()])
    except NoTable:
        if lots := source.kind == "table" and _bare_lots(source, naming):
            return {None: lambda instance, *_: as_lots(instance, lots)}, False
        raise
    item, period = label_columns(table, "item"), label_columns(table, "period")
    titles = [heading.text.casefold() for heading in table.headings]
    refuse_other_lists(table)
    is_plant = "item_cost" in titles or {*LOAD_HEADER} <= {*titles}
    lot_columns = [k for k, heading in enumerate(table.headings) if naming.is_mark(heading)]
    if table.headed("method"):  # then a column "supplier" has no lots of a method of that name
        lot_columns = [k for k in lot_columns if not table.headings[k].is_ignored]
    with table.origin.named_in_faults():
        rows: OrderRows | PeriodsAcross | None = None
        if lot_columns and not is_plant:
            rows = order_rows(
                kind, table, lot_columns, has_methods=naming.methods != {"production"}
            )
        elif item and not period and not lot_columns:
            rows = PeriodsAcross(table)
    if rows:
        _report_skipped(table, rows.taken)
        return rows.plans(), isinstance(rows, OrderRows) and rows.is_order_list

    # In a plant's file, "overtime" is a resource's, even if a method is called that too.
    of_plant = {k for k, title in enumerate(titles) if is_plant and title in _OF_A_PLANT}
    derived = [k for k, title in enumerate(titles) if title in _DERIVED]
    _report_skipped(table, {*item, *period, *lot_columns, *derived, *of_plant})
    columns: dict[str, int] = {}
    for k in (k for k in lot_columns if k not in of_plant):
        if columns.setdefault(str(naming.method_of(table.headings[k])), k) != k:
            raise InvalidInput(table.heading_fault(k, "the heading is repeated"))
    if not columns:
        raise InvalidInput(
            "no column is headed 'production' or by a method's name; a plan has a row for each "
            "item and period"
        )
    indices = list(columns.values())
    if is_plant and item:
        table = _without_loads(table, [*item, *indices])
    grid = Grid(table, key=item, period=period, numeric=indices, dash_is_zero=indices)
    grid.require_data()
    return {name: partial(_lots, grid, columns, records) for name, records in grid.groups()}, False


def refuse_other_lists(table: Table) -> None:
    """Refuse the lists that `solve` writes beside the orders."""
    titles = {heading.text.casefold() for heading in table.headings}
    for columns, what in _OTHER_LISTS.items():
        if titles.issuperset(columns):
            raise InvalidInput(f"these are {what}; give the orders")


def _report_skipped(table: Table, taken: Collection[int]) -> None:
    for index, heading in enumerate(table.headings):
        if heading.text and index not in taken and not heading.is_ignored:
            table.origin.warn(f"skipped the column {heading.text[:40]!r}")


def _without_loads(table: Table, needed: Sequence[int]) -> Table:
    """The table without its resources' rows, which have neither an item nor lots."""

    def is_lot(row: Row) -> bool:
        return not all(is_blank(row[1][k]) for k in needed if k < len(row[1]))

    return replace(
        table, sample=list(filter(is_lot, table.sample)), rest=filter(is_lot, table.rest)
    )


def _bare_lots(source: Source, naming: Naming) -> list[float]:
    """One row or one column of plain numbers, with no heading."""
    source.stream.seek(0)
    numbered, has_commas = text_rows(source.stream, naming.is_known)
    rows = [cells for _, cells in numbered if not all(map(is_blank, cells))]
    cells = [cell for row in rows for cell in row]
    if (len(rows) > 1 and len(cells) > len(rows)) or not all(map(readings, cells)):
        return []
    numbers = NumberReader(decimal_mark(source.options.decimal), has_comma_delimiter=has_commas)
    lots = []
    for cell, value in zip(cells, numbers.cells(cells), strict=True):
        is_open = value == math.inf and len(readings(cell)) == 2
        if (lot := numbers.settled(cell) if is_open else value) is None:
            raise InvalidInput(two_readings(Fault(""), cell))
        lots.append(lot)
    return lots


def _lots(
    grid: Grid, columns: dict[str, int], records: Indices, instance: Instance, *_: object
) -> Floats:
    """An item's lots, from a table with a row for each period and a column for each method."""
    table, wanted = grid.table, [as_resaved(label) for label in instance.method_labels]
    if len(wanted) == 1 and wanted[0] not in columns:
        wanted = ["production"]
    faults = list(grid.row_faults(records))
    if instance.lead_times.any() and grid.period and is_due(table, grid.period[0]):
        problem = "lots stand at their start; list them under 'arrival' and 'quantity' instead"
        faults.append(table.heading_fault(grid.period[0], problem))
    for method, index in columns.items():
        faults += grid.number_faults(index, records)
        if method not in wanted and np.nansum(np.abs(grid.numbers[index][records])):
            problem = f"the instance has no such method; it has {', '.join(instance.method_labels)}"
            faults.append(table.heading_fault(index, problem))
    with table.origin.named_in_faults():
        if faults:
            raise InvalidInput(faults)
        for label, method in zip(instance.method_labels, wanted, strict=True):
            if method not in columns:
                raise InvalidInput(f"no column is headed '{label}:production'")
        lots = np.zeros((instance.n_methods, instance.n_periods))
        amounts = [np.nan_to_num(grid.numbers[columns[method]][records]) for method in wanted]
        lots[:, _periods_of(instance, grid, records)] = amounts
        return as_lots(instance, lots)


def _periods_of(instance: Instance, grid: Grid, records: Indices) -> list[int]:
    """The index of each record's period: by its label, or by its order if no label is known."""
    if not grid.period:
        if len(records) != instance.n_periods:
            raise InvalidInput(
                f"the plan has {counted(len(records), 'period')}, not {instance.n_periods}"
            )
        return list(range(len(records)))
    labels = grid.texts(grid.period[0], records)
    if labels == [""]:
        raise InvalidInput(f"the file has no plan for {instance.name or 'the item'}")
    if labels == list(instance.period_labels):
        return list(range(len(records)))

    def refuse(k: int, problem: str) -> NoReturn:
        raise InvalidInput(grid.fault(records[k], grid.period[0], problem))

    def check_once(positions: Sequence[int]) -> None:
        if (k := Slots(labels, np.array(positions)).repeated) is not None:
            refuse(k, f"the period {labels[k]} is repeated")

    known = periods_among(grid.table, labels, instance.period_labels)
    found = [known.get(label, -1) for label in labels]
    if -1 not in found:
        check_once(found)
        if missing := instance.n_periods - len(found):
            gap = f"the plan leaves out {counted(missing, 'period')}, in which nothing is made"
            others = "; other rows name other items" if len(records) < len(grid.lines) else ""
            grid.table.origin.warn(gap + others)
        return found
    if max(found) >= 0 or len(records) != instance.n_periods:
        refuse(found.index(-1), f"the instance has no period {labels[found.index(-1)]!r}")
    check_once(np.unique(labels, return_inverse=True)[1].tolist())
    try:
        positions = ordered(labels, first=grid.table.options.first)[0].tolist()
    except LabelFault as fault:
        refuse(fault.index, fault.problem)
    check_once(positions)
    grid.table.origin.warn(
        "the plan's periods have other labels than the instance's, and are matched in order"
    )
    return positions
