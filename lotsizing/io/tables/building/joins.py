"""The build step of each kind of table whose rows belong to items."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from lotsizing.io.tables.advice import ignore_option, settled_by
from lotsizing.io.tables.cells.grid import KEY_JOINT, Indices
from lotsizing.io.tables.periods.labels import PAST_DUE
from lotsizing.io.tables.periods.ordering import Cells, OrderedTable, Stated
from lotsizing.io.tables.periods.timeline import Slots
from lotsizing.io.tables.schemas import ITEMS, METHODS, RECEIPTS, Schema
from lotsizing.io.tables.text.headings import FieldKey, folded, squeezed
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import METHOD_FIELDS, STOCK_FIELDS
from lotsizing.model.text import counted, listed


class Join:
    """Finds each item's rows in a joined table. A subclass says what fields they state."""

    def __init__(self, data: OrderedTable, demand: OrderedTable) -> None:
        self.data, self.demand = data, demand
        self.table, self.columns, self.grid = data.table, data.columns, data.grid
        self.name = data.table.origin.name() or "the table"
        self._records = dict(data.groups)
        self._folded = {folded(name).lstrip("0"): name for name in self._records if name}
        self._key = self._shared_key()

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
            if field in (*STOCK_FIELDS, "receipts"):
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
            name = KEY_JOINT.join(self.demand.grid.texts(k, records[:1])[0] for k in self._key)
        if name is None and self.data.groups:
            problem = "the demand names no item; choose one with a column headed 'item'"
            raise InvalidInput(
                Fault(
                    f"has {counted(len(self.data.groups), 'item')}, and {problem}", table=self.name
                )
            )
        twin = name not in self._records and self._folded.get(folded(name or "").lstrip("0"))
        if twin and twin not in self._demanded:
            problem = f"is {twin!r} the item {name!r}? Spell it alike in both tables"
            fault = self.grid.fault(self._records[twin][0], self.columns.key[0], problem)
            raise InvalidInput(fault)
        return self._records.get(name)

    @cached_property
    def _demanded(self) -> set[str | None]:
        return {name for name, _ in self.demand.groups}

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
        return not any(field in METHOD_FIELDS for _, field in stated)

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


class ReceiptRows(Join):
    """Firm orders. One that is due before the plan starts counts in its first period."""

    def __init__(self, data: OrderedTable, demand: OrderedTable) -> None:
        super().__init__(data, demand)
        labels, timeline = data.labels, demand.timeline
        if labels is None:  # there are no rows
            return
        self._labels = labels
        self._places: Indices | None = None
        is_labelled = timeline and not timeline.bucket and {*labels.keys} <= {*timeline.labels.keys}
        if timeline and timeline.periods and labels.keys:
            if is_labelled:
                code_of = {key: code for code, key in enumerate(timeline.labels.keys)}
                self._places = timeline.slot_of[[code_of[key] for key in labels.keys]]
            else:
                self._places = timeline.places(labels)
        strangers = [str(name) for name in self._records if name and name not in self._demanded]
        if strangers and self._demanded != {None}:
            self.table.origin.warn(
                f"skipped the receipts of {listed(strangers, 3)}: there is no demand"
            )

    def cells(self, records: Indices, slots: Slots) -> Stated:
        grid, labels, timeline = self.grid, self._labels, self.demand.timeline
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
        is_inside = positions < len(slots.labels)
        remark = None if is_inside.all() else "receipts due after the last period are skipped"
        own = Slots(slots.labels, positions[is_inside], (remark,))
        yield from self.data.cells(records[is_inside], own)


JOINS: dict[Schema, type[Join]] = {ITEMS: ItemRows, METHODS: MethodRows, RECEIPTS: ReceiptRows}
