"""The build step of each kind of table whose rows belong to items."""

from collections.abc import Iterable, Sequence

import numpy as np

from lotsizing.io.tables.advice import ignore_option, settled_by
from lotsizing.io.tables.building.item_list import ItemList
from lotsizing.io.tables.cells.grid import KEY_JOINT, Indices
from lotsizing.io.tables.periods.joining import places
from lotsizing.io.tables.periods.labels import PAST_DUE
from lotsizing.io.tables.periods.ordering import Cells, OrderedTable, Stated
from lotsizing.io.tables.periods.timeline import Slots
from lotsizing.io.tables.schemas import (
    ITEMS,
    METHODS,
    PRODUCTION_ORDERS,
    RECEIPTS,
    SALES_ORDERS,
    STOCK,
    Schema,
)
from lotsizing.io.tables.table_fields import DESCRIPTIVE
from lotsizing.io.tables.text.headings import FieldKey
from lotsizing.io.tables.text.words import as_key, folded, spelt_otherwise, squeezed
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import METHOD_FIELDS, METHOD_KEYS, STOCK_FIELDS
from lotsizing.model.text import counted, listed


class Join:
    """Finds each item's rows in a joined table. A subclass says what fields they state."""

    needs_all_periods = False  # every item then has the whole horizon

    def __init__(self, data: OrderedTable, demand: OrderedTable, items: ItemList) -> None:
        self.data, self.demand, self.items = data, demand, items
        self.table, self.columns, self.grid = data.table, data.columns, data.grid
        self.name = data.table.origin.name() or "the table"
        self.faults: list[Fault] = []  # which belong to no one item
        self._records = dict(data.groups)
        self._by_key: dict[str, list[str]] = {}
        for name in filter(None, self._records):
            self._by_key.setdefault(as_key(name), []).append(name)
        self._key = self._shared_key()
        self._said: set[str] = set()
        self._prepare()

    def _prepare(self) -> None:
        """Work out what holds for the whole table."""

    def add_items(self) -> None:
        """Add the items that this table asks for, or tell of its rows that are for none."""

    def remark(self, text: str) -> None:
        """Warn once."""
        if text not in self._said:
            self._said.add(text)
            self.table.origin.warn(text)

    def place_of(self, name: str) -> Fault | None:
        """The cell that first names an item."""
        rows = self._records.get(name)
        return None if rows is None else self.grid.fault(rows[0], [*self.columns.key, 0][0], "")

    def cells(self, records: Indices, slots: Slots) -> Stated:
        """The cells that state the fields of an item with these rows, and these periods."""
        raise NotImplementedError

    def needs_row(self, stated: Iterable[FieldKey]) -> bool:
        """Whether an item that has these fields so far must have a row here."""
        return False

    def _shared_key(self) -> Sequence[int] | None:
        """The demand's key columns that this table has, if it has only part of sku+site."""
        ours = {squeezed(self.table.title(k)) for k in self.columns.key}
        theirs = self.demand.columns.key
        shared = [k for k in theirs if squeezed(self.demand.table.title(k)) in ours]
        if not 0 < len(shared) < len(theirs):
            return None
        for (_, field), index in self.columns.fields.items():
            if field in (*STOCK_FIELDS, "receipts", "demand"):
                lacking = listed(
                    [repr(self.demand.table.title(k)) for k in theirs if k not in shared]
                )
                problem = f"with no column {lacking}, each of those would get the whole amount"
                choice = ignore_option(self.table.title(index))
                raise InvalidInput(settled_by(self.table.heading_fault(index, problem), choice))
        return shared

    def records_of(self, name: str | None, records: Indices) -> Indices | None:
        """The rows of the item that has these records in the demand table; None if it has none."""
        if not self.columns.key or (name is None and len(self.data.groups) == 1):
            return self.data.groups[0][1] if self.data.groups else None
        if self._key:
            key, grid = self.demand.columns.key, self.demand.grid
            parts = (
                [grid.texts(k, records[:1])[0] for k in key]
                if len(records)
                else str(name).split(KEY_JOINT)
            )
            name = KEY_JOINT.join(
                part for k, part in zip(key, parts, strict=False) if k in self._key
            )
        if name is None and self.data.groups:
            problem = "the demand names no item; choose one with a column headed 'item'"
            raise InvalidInput(
                Fault(
                    f"has {counted(len(self.data.groups), 'item')}, and {problem}", table=self.name
                )
            )
        for twin in self._by_key.get(as_key(name or ""), ()):
            if twin != name and not self.items.are_distinct(twin, str(name)):
                problem = spelt_otherwise(twin, str(name))
                index = self.data.column("parent")
                index = self.columns.key[0] if index is None else index
                raise InvalidInput(self.grid.fault(self._records[twin][0], index, problem))
        return self._records.get(name)

    def _report_strangers(self, what: str) -> None:
        planned = self.items.records
        strangers = [str(name) for name in self._records if name and name not in planned]
        if strangers and None not in planned:
            self.table.origin.warn(
                f"skipped the {what} of {listed(strangers, 3)}: there is no demand"
            )

    def _check_once(self, records: Indices, what: str, key: Sequence[int]) -> None:
        if len(records) > 1:
            raise InvalidInput(self.grid.fault(records[1], [*key, 0][0], f"the {what} is repeated"))


class ItemRows(Join):
    """A row for each item."""

    def needs_row(self, stated: Iterable[FieldKey]) -> bool:
        return True

    def cells(self, records: Indices, slots: Slots) -> Stated:
        if faults := list(self.grid.row_faults(records)):
            raise InvalidInput(faults)
        self._check_once(records, "item", self.columns.key)
        return self.data.cells(records, None)


class MethodRows(Join):
    """A row for each item and method."""

    def needs_row(self, stated: Iterable[FieldKey]) -> bool:
        return not any(field in METHOD_KEYS and field not in DESCRIPTIVE for _, field in stated)

    def cells(self, records: Indices, slots: Slots) -> Stated:
        grid, column = self.grid, self.columns.method
        assert column is not None
        if faults := list(grid.row_faults(records)) or grid.label_faults([column], records):
            raise InvalidInput(faults)
        names = grid.texts(column, records)
        alike = np.array([name.casefold() for name in names])
        for name, row in zip(names, records[:, None], strict=True):
            self._check_once(records[alike == name.casefold()], "method", [column])
            yield (name, "name"), Cells(grid, row, (column,), None, "method")
            for (method, field), cells in self.data.cells(row, None):
                yield (method or (name if field in METHOD_FIELDS else None), field), cells


class StockRows(Join):
    """A row for each item, or for each of its bins. An item with none has no stock."""

    def add_items(self) -> None:
        self._report_strangers("stock")

    def cells(self, records: Indices, slots: Slots) -> Stated:
        if faults := list(self.grid.row_faults(records)):
            raise InvalidInput(faults)
        return self.data.cells(records, None)


class ReceiptRows(Join):
    """Orders under way. One that is due before the plan starts counts in its first period."""

    what = "receipts"

    def _prepare(self) -> None:
        labels, timeline = self.data.labels, self.demand.timeline
        self._places: Indices | None = None
        self._later = f"{self.what} due after the last period are skipped"
        if labels and labels.keys and timeline and timeline.periods:
            self._places = places(timeline, labels)
            if count := labels.counts()[self._places >= len(timeline.periods)].sum():
                self._later += f": {counted(count, 'line')} in all"

    def add_items(self) -> None:
        self._report_strangers(self.what)

    def cells(self, records: Indices, slots: Slots) -> Stated:
        grid, labels, timeline = self.grid, self.data.labels, self.demand.timeline
        assert labels is not None
        codes = labels.codes[records, 0]
        faults = [
            *grid.row_faults(records),
            *(grid.label_faults(self.columns.period, records) if -1 in codes else ()),
        ]
        if faults:
            raise InvalidInput(faults)
        positions, dated = np.full(len(codes), PAST_DUE), np.flatnonzero(codes != PAST_DUE)
        if timeline and self._places is not None and slots.start is not None:
            positions[dated] = self._places[codes[dated]] - slots.start
        else:
            position_of = {folded(label): t for t, label in enumerate(slots.labels)}
            for k in dated.tolist():
                if (label := folded(labels.texts[codes[k]])) not in position_of:
                    problem = f"the item has no period {labels.texts[codes[k]]!r}"
                    raise InvalidInput(grid.fault(records[k], self.columns.period[-1], problem))
                positions[k] = position_of[label]
        later = self._later if (positions >= len(slots.labels)).any() else None
        yield from self.data.cells(records, Slots(slots.labels, positions, (later,)))


class OrderRows(ReceiptRows):
    """Sales orders, which are demand, also for an item that has no forecast."""

    what = "sales orders"
    needs_all_periods = True

    def add_items(self) -> None:
        if len(self.columns.key) == len(self.demand.columns.key):
            new = [name for name in self._records if name and name not in self.items.records]
            # A twin is refused when its item is built.
            if added := [name for name in new if not self.items.add(name)]:
                self.remark(f"planned {listed(added, 3)} for the orders alone, with no forecast")
        super().add_items()


JOINS: dict[Schema, type[Join]] = {
    ITEMS: ItemRows,
    METHODS: MethodRows,
    STOCK: StockRows,
    RECEIPTS: ReceiptRows,
    PRODUCTION_ORDERS: ReceiptRows,
    SALES_ORDERS: OrderRows,
}
