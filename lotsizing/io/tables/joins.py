"""Tables of items, methods and receipts, joined to the demand table by item."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from lotsizing.io.files.cells import text_of
from lotsizing.io.tables.account import Account, column_cells, read_grid, report
from lotsizing.io.tables.claims import claims_of, field_columns
from lotsizing.io.tables.columns import Columns, check_rival_dates, label_columns, period_columns
from lotsizing.io.tables.demand import DemandTable
from lotsizing.io.tables.doubts import check_key, folded
from lotsizing.io.tables.grid import KEY_JOINT
from lotsizing.io.tables.guesses import guessed_columns
from lotsizing.io.tables.headings import FieldKey, squeezed
from lotsizing.io.tables.labels import PAST_DUE, period_labels
from lotsizing.io.tables.layout import Table
from lotsizing.io.tables.options import column_option, ignore_option, settled_by
from lotsizing.io.tables.periods import Indices
from lotsizing.io.tables.timeline import Slots
from lotsizing.io.tables.values import Cells
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import METHOD_FIELDS, STOCK_FIELDS
from lotsizing.model.text import counted, listed

Stated = Iterator[tuple[FieldKey, Cells]]


def _columns(table: Table, demand: DemandTable) -> Columns:
    kind, columns = table.naming.kind, Columns(label_columns(table, "item"))
    claims = claims_of(table.headings, has_item=True)
    claims.pop((None, "demand"), None)
    if kind == "methods":
        columns.method = next(iter(label_columns(table, "method")), None)
        if columns.method is None and table.naming.has_resources:  # a routing: item, machine, times
            columns.method = next(iter(label_columns(table, "resource")), None)
    if kind == "receipts":
        columns.period = period_columns(table)
        check_rival_dates(table, columns.period)
        claims = {key: found for key, found in claims.items() if key[1] == "receipts"}
    columns.fields = field_columns(
        table, claims, range(len(table.headings)) if kind == "receipts" else ()
    )
    names = {name for name, _ in demand.groups}
    for k in () if columns.item else columns.skipped(table):
        if names.intersection(map(text_of, table.sampled(k))):
            fault = Fault(f"{table.title(k)!r} names the items, and is not taken for them")
            raise InvalidInput([settled_by(fault, column_option("item", table.title(k)))])
    # With no key, methods serve every item, and a lone item has all the rows.
    needed: dict[str, object] = {
        "item": columns.item or kind == "methods" or len(demand.groups) == 1
    }
    needed |= {"method": columns.method is not None} if kind == "methods" else {}
    needed |= {"period": columns.period, "receipts": claims} if kind == "receipts" else {}
    if missing := [word for word, is_there in needed.items() if not is_there]:
        fault = Fault(f"no column is headed {listed([repr(word) for word in missing])}")
        unknown = {table.title(k): table.sampled(k) for k in columns.skipped(table)}
        choices = guessed_columns(unknown, missing)
        remedy = f"; name it with --column {missing[0]}=HEADING"
        raise InvalidInput(
            [
                settled_by(fault, *choices)
                if choices
                else replace(fault, problem=fault.problem + remedy)
            ]
        )
    return columns


class Joined:
    """A table whose rows belong to the demand table's items."""

    def __init__(self, table: Table, demand: DemandTable, account: Account) -> None:
        self.table, self.demand, self.kind = table, demand, table.naming.kind
        self.columns = columns = _columns(table, demand)
        account.add(table, columns)
        self.grid = grid = read_grid(table, columns, watched=columns.skipped(table)[:30])
        if self.kind != "receipts":
            grid.require_data()
        if demand.options.fill_down:
            grid.fill_down(*columns.item, *columns.period)
        self.groups = grid.groups() if len(grid.lines) else []
        check_key(grid, columns, is_summed=self.kind == "receipts")
        self._records = dict(self.groups)
        self._folded = {folded(name).lstrip("0"): name for name in self._records if name}
        self._key = self._shared_key()
        self.name = table.origin.name() or "the table"
        report(grid, columns)

    def _shared_key(self) -> Sequence[int] | None:
        """The demand's key columns that this table has, if it has only part of sku+site."""
        ours = {squeezed(self.table.title(k)) for k in self.columns.item}
        theirs = self.demand.columns.item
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
                raise InvalidInput([settled_by(self.table.heading_fault(index, problem), choice)])
        return shared

    def records_of(self, name: str | None, records: Indices) -> Indices | None:
        """The rows of the item that has these records in the demand table; None if it has none."""
        if not self.columns.item or (name is None and len(self.groups) == 1):
            return self.groups[0][1] if self.groups else None
        if self._key:
            name = KEY_JOINT.join(self.demand.grid.texts(k, records[:1])[0] for k in self._key)
        if name is None and self.groups:
            problem = "the demand names no item; choose one with a column headed 'item'"
            raise InvalidInput(
                [Fault(f"has {counted(len(self.groups), 'item')}, and {problem}", table=self.name)]
            )
        twin = name not in self._records and self._folded.get(folded(name or "").lstrip("0"))
        if twin and twin not in self._demanded:
            problem = f"is {twin!r} the item {name!r}? Spell it alike in both tables"
            fault = self.grid.fault(self._records[twin][0], self.columns.item[0], problem)
            raise InvalidInput([fault])
        return self._records.get(name)

    @cached_property
    def _demanded(self) -> set[str | None]:
        return {name for name, _ in self.demand.groups}

    def method_names(self) -> list[str]:
        """The methods that have rows here."""
        return [] if self.columns.method is None else self.grid.distinct(self.columns.method)

    def cells(self, records: Indices, slots: Slots) -> Stated:
        """The cells that state an item's fields."""
        if faults := list(self.grid.row_faults(records)):
            raise InvalidInput(faults)
        if self.columns.method is None:
            self._check_once(records, "item", self.columns.item)
            yield from column_cells(self.grid, self.columns, records, None)
            return
        if faults := self.grid.label_faults([self.columns.method], records):
            raise InvalidInput(faults)
        names = np.array(
            [name.casefold() for name in self.grid.texts(self.columns.method, records)]
        )
        for name, record in zip(
            self.grid.texts(self.columns.method, records), records, strict=True
        ):
            self._check_once(records[names == name.casefold()], "method", [self.columns.method])
            row = np.array([record])
            yield (name, "name"), Cells(self.grid, row, (self.columns.method,), None, "method")
            for (method, field), cells in column_cells(self.grid, self.columns, row, None):
                yield (method or (name if field in METHOD_FIELDS else None), field), cells

    def _check_once(self, records: Indices, what: str, key: Sequence[int]) -> None:
        if len(records) > 1:
            raise InvalidInput(
                [self.grid.fault(records[1], [*key, 0][0], f"the {what} is repeated")]
            )


class Receipts(Joined):
    """Firm orders. One that is due before the plan starts counts in its first period."""

    def __init__(self, table: Table, demand: DemandTable, account: Account) -> None:
        super().__init__(table, demand, account)
        if not self.groups:
            return
        timeline = demand.timeline
        self._labels = labels = period_labels(
            self.grid, self.columns, is_bucketed=bool(demand.options.bucket)
        )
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
            table.origin.warn(f"skipped the receipts of {listed(strangers, 3)}: there is no demand")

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
                    raise InvalidInput([grid.fault(records[k], self.columns.period[-1], problem)])
                positions[k] = position_of[label]
        is_inside = positions < len(slots.labels)
        remark = None if is_inside.all() else "receipts due after the last period are skipped"
        own = Slots(slots.labels, positions[is_inside], (remark,))
        yield from column_cells(grid, self.columns, records[is_inside], own)
