"""Instances from a demand table and the tables joined to it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lotsizing.io.files.cells import warn
from lotsizing.io.tables.advice import settled_by
from lotsizing.io.tables.building.durations import in_periods
from lotsizing.io.tables.building.joins import Join
from lotsizing.io.tables.building.resources import ResourceRows
from lotsizing.io.tables.building.sizes import item_sizes
from lotsizing.io.tables.building.time_units import time_scales
from lotsizing.io.tables.building.values import Values
from lotsizing.io.tables.cells.grid import Indices
from lotsizing.io.tables.diagnostics.repeats import repeated
from lotsizing.io.tables.diagnostics.unused import may_name_resources
from lotsizing.io.tables.items import Items
from lotsizing.io.tables.overrides import Overrides, overridden
from lotsizing.io.tables.periods.buckets import likely_bucket
from lotsizing.io.tables.periods.ordering import Cells, OrderedTable
from lotsizing.io.tables.periods.timeline import Reach
from lotsizing.io.tables.text.headings import DURATIONS, FieldKey
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import METHOD_FIELDS
from lotsizing.model.instance import Instance
from lotsizing.model.text import listed

_MOST_REMARKS = 5
_TIMED = ("lead_time", "initial_backlog", "ending_stock")

_Stated = dict[FieldKey, tuple[Any, Cells]]


def build_items(
    demand: OrderedTable,
    joins: Sequence[Join],
    resources: OrderedTable | None,
    overrides: Overrides,
) -> Items:
    """The items of the demand table, each of which is built when it is asked for."""
    builder = _Builder(demand, joins, resources, overrides)
    keys, tables = builder.keys, [demand.table, *(join.table for join in joins)]
    named = {field for _, field in keys} | {key[1] for key, x in overrides.items() if x is not None}
    is_shared = any(method is None and field in METHOD_FIELDS for method, field in keys)
    return Items(
        demand.table.origin.source,
        [name for name, _ in demand.groups],
        builder.instance,
        is_catalogue=bool(demand.columns.key),
        method_labels=[
            *builder.methods.values(),
            *["production"] * (is_shared or not builder.methods),
        ],
        has_lead_times=any(field == "lead_time" for _, field in (*keys, *overrides)),
        shared=builder.shared if builder.is_plant else None,
        names_resources="resource" in named or any(map(may_name_resources, tables)),
        sizes=partial(item_sizes, demand, joins, overrides),
        n_resources=len(resources.groups) if resources else 0,
    )


class _Builder:
    """Turns each item's cells into an instance, with faults that name their cells."""

    def __init__(
        self,
        demand: OrderedTable,
        joins: Sequence[Join],
        resources: OrderedTable | None,
        overrides: Overrides,
    ) -> None:
        self.demand, self.joins, self.resources = demand, joins, resources
        self.overrides, self.options = overrides, demand.table.options
        self.is_plant = resources is not None or self.options.shared_capacity is not None
        self.remarks: dict[str, set[str]] = {}
        tables = [demand, *(join.data for join in joins)]
        self.keys = [*demand.columns.measures.codes, *(k for x in tables for k in x.columns.fields)]
        names = [method for method, _ in self.keys]
        for each in tables:
            names += [] if each.columns.method is None else each.grid.distinct(each.columns.method)
        self.methods: dict[str, str] = {}  # each method's first spelling, by its casefolded name
        for name in filter(None, names):
            self.methods.setdefault(name.casefold(), name)
        self.scales = time_scales(tables, resources, overrides, is_plant=self.is_plant)

    def shared(self, items: Sequence[Instance]) -> dict[str, Any]:
        """A plant's keys beside its items."""
        timeline, records = self.demand.timeline, self.demand.groups[0][1]
        slots = self._demand_cells(records, Reach(first=True, last=True))[0][1].slots
        assert slots is not None
        periods = max(slots.labels, *(item.period_labels for item in items), key=len)
        if short := [item for item in items if item.n_periods < len(periods)]:
            first, *_, last = periods
            fault = Fault(
                f"a plant's items need the same periods, and there are not all of {first} to "
                f"{last} for {listed([str(item.name) for item in short], 3)}; add the rows"
            )
            if timeline and timeline.reading:
                zeros = ("--bucket", likely_bucket(timeline.reading)), "to take 0 for them"
                fault = settled_by(fault, zeros, lead=", or give ")
            raise InvalidInput(fault)
        if self.resources is None:
            return {}
        rows = ResourceRows(self.resources)
        return {"resources": rows.resources(timeline, slots), **rows.about()}

    def _remark(self, text: str | None, item: str | None) -> None:
        if not text:
            return
        kind = " ".join(text.split()[:3])  # the words before any period's label
        said = self.remarks.setdefault(kind, set())
        if text in said or len(said) > _MOST_REMARKS:
            return
        said.add(text)
        if len(said) > _MOST_REMARKS:
            text += "; further warnings of this kind are left out"
        warn(self.demand.table.origin.source + (f", item {item}" if item else ""), text)

    def instance(self, position: int) -> Instance:
        """The item at `position`."""
        name, records = self.demand.groups[position]
        with self.demand.table.origin.named_in_faults():
            stated = self._stated(name, records)
            data, methods = self._data(name, stated)
            try:
                return Instance.from_dict(overridden(data, self.overrides, self.methods))
            except InvalidInput as error:
                faults = [self._placed(fault, methods, stated) for fault in error.faults]
                raise InvalidInput(faults) from None

    def _reach(self, found: list[tuple[FieldKey, Cells]]) -> Reach:
        """A lead time or a backlog needs the file's first period, and an ending stock its last."""
        timed = {
            field
            for (_, field), cells in found
            if field in _TIMED
            and (None, field) not in self.overrides
            and (cells.numbers() > 0).any()
        }
        timed |= {
            field
            for (_, field), value in self.overrides.items()
            if field in _TIMED and value is not None and not np.array_equal(value, 0)
        }
        return Reach(first=bool(timed - {"ending_stock"}), last="ending_stock" in timed)

    def _demand_cells(self, records: Indices, reach: Reach) -> list[tuple[FieldKey, Cells]]:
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
        self, name: str | None, records: Indices, reach: Reach
    ) -> list[tuple[FieldKey, Cells]]:
        found = self._demand_cells(records, reach)
        slots = found[0][1].slots
        assert slots is not None
        for join in self.joins:
            if (rows := join.records_of(name, records)) is not None:
                found += join.cells(rows, slots)
            elif join.needs_row(key for key, _ in found):
                raise InvalidInput(Fault("there is no row for this item", table=join.name))
        return found

    def _stated(self, name: str | None, records: Indices) -> _Stated:
        """Each field's value, and the cells that state it."""
        values = Values(self.options, lambda text: self._remark(text, name))
        values.faults += self.demand.grid.row_faults(records)
        stated: _Stated = {}
        told, found = None, self._cells(name, records, Reach())
        slots, timeline = found[0][1].slots, self.demand.timeline
        is_partial = slots and timeline and len(slots.labels) != len(timeline.periods)
        if is_partial and any(reach := self._reach(found)):
            found = self._cells(name, records, reach)
            slots = found[0][1].slots
        for (method, field), cells in found:
            if cells.slots is not None and cells.slots is not told:
                told = cells.slots
                for remark in told.remarks:
                    self._remark(remark, name)
            key = method and self.methods[method.casefold()], field
            is_replaced = (None, field) in self.overrides or key in self.overrides
            known = len(values.faults)
            value = values.of(field, cells) if len(cells.records) else None
            if value is not None and field in DURATIONS and not is_replaced:
                assert slots is not None
                value = in_periods(field, value, cells, slots, timeline, values)
            if value is not None and (seconds := self.scales.get(cells.title)):
                value = value * seconds[0] / seconds[1]
            if field == "resource" and not self.is_plant and len(values.faults) > known:
                value, is_replaced = None, True  # items that are planned apart have no use for it
            if value is not None:
                values.faults += _state(stated, key, value, cells)
            if is_replaced:
                del values.faults[known:]
        if values.past_due and (key := (None, "initial_backlog")) not in self.overrides:
            values.faults += _state(stated, key, values.past_due, found[0][1])
        methods = dict.fromkeys(method for method, _ in stated if method)
        for field in METHOD_FIELDS if methods else ():  # a column for no method is for all
            if shared := stated.pop((None, field), None):
                faults = [f for method in methods for f in _state(stated, (method, field), *shared)]
                values.faults += faults * ((None, field) not in self.overrides)
        if values.faults:
            raise InvalidInput(values.faults)
        return stated

    def _data(self, name: str | None, stated: _Stated) -> tuple[dict[str, Any], list[str]]:
        """The instance as a JSON file would have it, and its methods' names."""
        slots = stated[None, "demand"][1].slots
        data: dict[str, Any] = {"name": name}
        if self.demand.timeline and slots:
            data["periods"] = slots.labels
            if self.is_plant and slots.start is not None:  # W1 and W01 are one period
                data["periods"] = self.demand.timeline.periods[slots.start :][: len(slots.labels)]
        methods: dict[str, dict[str, Any]] = {}
        for (method, field), (value, _) in stated.items():
            (methods.setdefault(method, {"name": method}) if method else data)[field] = value
        if self.methods and not methods and not data.keys() & METHOD_FIELDS:
            first = next(iter(self.methods.values()))
            methods = {first: {"name": first}}
        if methods:
            data["methods"] = [fields | {"name": method} for method, fields in methods.items()]
        return data, list(methods)

    def _placed(self, fault: Fault, methods: list[str], stated: _Stated) -> Fault:
        """A fault from validation, with the cell that caused it."""
        key: FieldKey = (methods[fault.method - 1] if fault.method else None, fault.field or "")
        if key in self.overrides or (None, key[1]) in self.overrides:
            return replace(fault, problem=f"{fault.problem} (as set outside the file)")
        if key not in stated:
            return fault
        placed = stated[key][1].fault_in(fault.period, fault.problem)
        return placed if key[0] else replace(placed, field=key[1])


def _state(stated: _Stated, key: FieldKey, value: Any, cells: Cells) -> list[Fault]:
    """Keep a field's first value. A second one must be the same."""
    first, origin = stated.setdefault(key, (value, cells))
    if first is value or key[1] in ("name", "description") or np.all(first == value):
        return []
    place = origin.fault(0, "")
    where = ", ".join(
        filter(None, [place.table or origin.grid.table.origin.source, f"cell {place.cell}"])
    )
    problem = (
        f"differs from {origin.title!r} in {where}; state it once, or use --set {key[1]}=VALUE"
    )
    return [cells.fault(0, problem)]
