"""An item's fields, from the cells that state them in the demand and in the joined tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lotsizing.io.tables.building.conversions import Conversions
from lotsizing.io.tables.building.descriptions import describe, described, receipt_orders
from lotsizing.io.tables.building.durations import in_periods
from lotsizing.io.tables.building.joins import Join
from lotsizing.io.tables.building.values import Values
from lotsizing.io.tables.cells.grid import Indices
from lotsizing.io.tables.diagnostics.repeats import repeated
from lotsizing.io.tables.overrides import Change, replaced_by
from lotsizing.io.tables.periods.ordering import Cells, OrderedTable
from lotsizing.io.tables.periods.timeline import Reach, Slots
from lotsizing.io.tables.table_fields import DURATIONS
from lotsizing.io.tables.text.headings import FieldKey
from lotsizing.model.decimals import typed, typed_array
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import METHOD_FIELDS

_TIMED = ("lead_time", "initial_backlog", "ending_stock")
_FIRST_KEPT = ("name", "description", "supplier", "make_or_buy")

_Found = list[tuple[FieldKey, Cells]]
Fields = dict[FieldKey, tuple[Any, Cells]]  # each value, and the cells that state it
JoinedRows = Sequence[tuple[Join, Indices]]  # an item's rows in each joined table that has any


@dataclass(frozen=True)
class FieldReader:
    """`methods` has each method's first spelling, by its casefolded name."""

    demand: OrderedTable
    conversions: Conversions
    methods: dict[str, str]
    is_plant: bool
    needs_all_periods: bool

    def read(
        self, records: Indices, rows: JoinedRows, changes: Sequence[Change], values: Values
    ) -> tuple[Fields, Slots]:
        """The fields and periods of the item with these records. Faults go to `values`."""
        timeline, replaced = self.demand.timeline, replaced_by(changes)
        found, slots, faults = self._cells(records, rows, Reach(*[self.needs_all_periods] * 2))
        is_partial = timeline and len(slots.labels) != len(timeline.periods)
        if is_partial and not self.needs_all_periods and any(reach := _reach(found, changes)):
            found, slots, faults = self._cells(records, rows, reach)
        values.faults += [*self.demand.grid.row_faults(records), *faults]
        stated: Fields = {}
        told = None
        for (method, field), cells in found:
            if cells.slots is not None and cells.slots is not told:
                told = cells.slots
                for remark in filter(None, told.remarks):
                    values.remark(remark)
            key = method and self.methods[method.casefold()], field
            if field == "order":
                amounts = next(x for k, x in found if k[1] == "receipts" and x.grid is cells.grid)
                orders, _ = stated.setdefault((None, "receipt_orders"), ([], cells))
                orders += receipt_orders(cells, amounts)
                continue
            if cells.grid.table.naming.context.only_describes(field):
                describe(stated, key, cells, values)
                continue
            is_replaced = (None, field) in replaced or key in replaced
            known = len(values.faults)
            value: Any = values.of(field, cells) if len(cells.records) else None
            if value is not None and field in DURATIONS and not is_replaced:
                value = in_periods(field, value, cells, slots, timeline, values)
            if value is not None:
                value = self.conversions.converted(value, cells, slots)
            if field == "resource" and not self.is_plant and len(values.faults) > known:
                value, is_replaced = None, True  # items that are planned apart have no use for it
            if field == "demand" and key in stated:  # orders consume the forecast
                stated[key] = np.maximum(stated[key][0], value), stated[key][1]
            elif value is not None and key in stated and _are_orders(cells, stated[key][1]):
                stated[key] = (
                    np.asarray(typed_array(stated[key][0]) + typed_array(value), float),
                    cells,
                )
            elif value is not None:
                values.faults += _state(stated, key, value, cells)
            if is_replaced:
                del values.faults[known:]
        if values.past_due and (key := (None, "initial_backlog")) not in replaced:
            values.faults += _state_past_due(stated, values.past_due, self.demand)
        methods = dict.fromkeys(method for method, _ in stated if method)
        for field in METHOD_FIELDS if methods else ():  # a column for no method is for all
            if shared := stated.pop((None, field), None):
                its = described(field, list(methods))
                faults = [f for method in its for f in _state(stated, (method, field), *shared)]
                values.faults += faults * ((None, field) not in replaced)
        return stated, slots

    def _demand_cells(self, records: Indices, reach: Reach) -> _Found:
        """The cells of the demand table that state each field of an item, demand first."""
        demand, columns = self.demand, self.demand.columns
        stated = demand.cells(records, demand.slots(records, reach))
        found = sorted(stated, key=lambda each: each[0] != (None, "demand"))
        if not found or found[0][0] != (None, "demand"):
            problem = "the item has no row of demand"
            raise InvalidInput(demand.grid.fault(records[0], columns.measure or 0, problem))
        if demand.timeline and not demand.timeline.bucket:
            for _, cells in found if columns.measures.codes else found[:1]:
                if cells.slots and cells.slots.repeated is not None:
                    raise InvalidInput(repeated([cells], columns, demand.timeline))
        return found

    def _cells(
        self, records: Indices, rows: JoinedRows, reach: Reach
    ) -> tuple[_Found, Slots, list[Fault]]:
        found = self._demand_cells(records, reach) if len(records) else []
        slots, faults = found[0][1].slots if found else self.demand.horizon, list[Fault]()
        assert slots is not None
        for join, its in rows:
            try:
                found += join.cells(its, slots)
            except InvalidInput as error:
                faults += error.faults
        return found, slots, faults


def _are_orders(*cells: Cells) -> bool:
    return all(each.grid.table.schema.subject == "receipts" for each in cells)


def _reach(found: _Found, changes: Sequence[Change]) -> Reach:
    """A lead time or a backlog needs the file's first period, and an ending stock its last."""
    replaced = replaced_by(changes)
    timed = {
        field
        for (_, field), cells in found
        if field in _TIMED and (None, field) not in replaced and (cells.numbers() > 0).any()
    }
    timed |= {
        each.field
        for each in changes
        if each.field in _TIMED and each.value is not None and not np.array_equal(each.value, 0)
    }
    return Reach(first=bool(timed - {"ending_stock"}), last="ending_stock" in timed)


def _state_past_due(stated: Fields, amount: float, demand: OrderedTable) -> list[Fault]:
    """Demand before the first period adds to what the demand's own table has as past due."""
    key, cells = (None, "initial_backlog"), stated[None, "demand"][1]
    first, origin = stated.get(key, (0.0, cells))
    if first and not (origin.grid is demand.grid and demand.table.options.start is not None):
        return _state(stated, key, amount, cells)
    stated[key] = float(typed(first) + typed(amount)), origin
    return []


def _state(stated: Fields, key: FieldKey, value: Any, cells: Cells) -> list[Fault]:
    """Keep a field's first value. A second one must be the same."""
    first, origin = stated.setdefault(key, (value, cells))
    if first is value or key[1] in _FIRST_KEPT or np.all(first == value):
        return []
    place = origin.fault(0, "")
    where = ", ".join(
        filter(None, [place.table or origin.grid.table.origin.source, f"cell {place.cell}"])
    )
    problem = (
        f"differs from {origin.title!r} in {where}; state it once, or use --set {key[1]}=VALUE"
    )
    return [cells.fault(0, problem)]
