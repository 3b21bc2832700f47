"""Instances from a demand table and the tables joined to it."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from string import digits
from typing import Any

import numpy as np

from lotsizing.io.files.cells import warn
from lotsizing.io.tables.advice import ignore_option, settled_by
from lotsizing.io.tables.building.bills import BillRows
from lotsizing.io.tables.building.conversions import Conversions
from lotsizing.io.tables.building.costs import Costs
from lotsizing.io.tables.building.fields import FieldReader, Fields, JoinedRows
from lotsizing.io.tables.building.item_list import ItemList
from lotsizing.io.tables.building.joins import JOINS, Join
from lotsizing.io.tables.building.lines import LineRows
from lotsizing.io.tables.building.resources import Resources, plant_texts
from lotsizing.io.tables.building.routings import RoutingRows
from lotsizing.io.tables.building.sizes import item_sizes
from lotsizing.io.tables.building.values import Values
from lotsizing.io.tables.cells.grid import Indices
from lotsizing.io.tables.changing import Data
from lotsizing.io.tables.items import ItemPlaces, Items
from lotsizing.io.tables.locate.sources import may_name_resources
from lotsizing.io.tables.overrides import Change, Overrides
from lotsizing.io.tables.periods.buckets import likely_bucket
from lotsizing.io.tables.periods.ordering import OrderedTable
from lotsizing.io.tables.periods.timeline import Slots
from lotsizing.io.tables.schemas import BOM, ITEMS, ROUTINGS, Schema
from lotsizing.io.tables.table_fields import ITEM_RATES, TIMES
from lotsizing.io.tables.text.headings import FieldKey
from lotsizing.model.faults import Fault, InvalidInput, gathered
from lotsizing.model.fields import LINE_FIELDS, METHOD_FIELDS, where
from lotsizing.model.instance import Instance
from lotsizing.model.text import listed

_MOST_REMARKS = 5
_OF_A_LOT = where(owner="method").keys()


def build_items(
    demand: OrderedTable,
    joined: Sequence[OrderedTable],
    resources: Sequence[OrderedTable],
    overrides: Overrides,
    faults: list[Fault],
) -> Items:
    """The items of the tables, each of which is built when it is asked for.

    A table of orders or lines that cannot be joined is left out, with its fault in `faults`.
    """
    builder = _Builder(demand, joined, resources, overrides, faults)
    keys, overrides, lines = builder.keys, builder.overrides, builder.lines
    named = {field for _, field in keys}
    is_shared = any(method is None and field in _OF_A_LOT for method, field in keys)
    tables = [each.table for each in (demand, *joined)]
    return Items(
        demand.table.origin.source,
        builder.names,
        builder.instance,
        is_catalogue=bool(demand.columns.key),
        method_labels=[
            *builder.methods.values(),
            *["production"] * (is_shared or bool(lines) or not builder.methods),
        ],
        has_lead_times="lead_time" in named or overrides.sets("lead_time"),
        shared=builder.shared if builder.is_plant else None,
        overrides=overrides,
        names_resources="resource" in named
        or overrides.sets("resource")
        or any(map(may_name_resources, tables)),
        sizes=partial(item_sizes, demand, builder.items, builder.joins, overrides.replaced),
        n_resources=len(builder.resources.names),
        n_lines=[sum(x.n_lines for x in lines if x.field == field) for field in LINE_FIELDS],
        faults=[fault for join in builder.joins for fault in join.faults],
        rows=builder.rows(),
    )


class _Builder:
    """Turns each item's cells into an instance, with faults that name their cells."""

    def __init__(
        self,
        demand: OrderedTable,
        joined: Sequence[OrderedTable],
        resources: Sequence[OrderedTable],
        overrides: Overrides,
        faults: list[Fault],
    ) -> None:
        self.demand, self.options = demand, demand.table.options
        self.remarks: dict[str, set[str]] = {}
        listed = [name for x in joined if x.table.schema is ITEMS for name, _ in x.groups]
        self.items, self.joins = ItemList(demand, listed), list[Join]()
        for data in joined:
            going_on = gathered(faults) if data.table.schema.may_be_empty else nullcontext()
            with going_on, data.table.origin.named_in_faults():
                self.joins.append(join_of(data)(data, demand, self.items))
                self.joins[-1].add_items()
        self.names = list(self.items.records)
        # The routings come first, since they tell a supplier from a method that takes components.
        self.lines = [each for each in reversed(self.joins) if isinstance(each, LineRows)]
        self.is_plant = bool(resources or self.lines) or self.options.shared_capacity is not None
        tables = [demand, *joined]
        self.keys = [*demand.columns.measures.codes, *(k for x in tables for k in x.columns.fields)]
        self.methods = _spellings(self.keys, tables)
        self.resources = Resources(
            resources, demand.timeline, demand.horizon if resources else None
        )
        names = [*self.resources.names, *["shared"] * (self.options.shared_capacity is not None)]
        self.overrides = overrides.assigned(self.names, self.methods, names)
        conversions = Conversions(
            tables, resources, self.overrides.replaced, is_plant=self.is_plant
        )
        for each in self.lines:
            each.convert(conversions)
            is_named = all(table.columns.key for table in resources)
            if isinstance(each, RoutingRows) and is_named and self.options.shared_capacity is None:
                each.faults += each.unknown_resources(self.resources.names)
        needs_all = any(join.needs_all_periods for join in self.joins)
        self.fields = FieldReader(demand, conversions, self.methods, self.is_plant, needs_all)
        is_routed = any(field == "resource" for _, field in self.keys) or overrides.sets("resource")
        is_routed &= self.options.shared_capacity is None
        rates = self.resources.setup_rates(
            self.overrides, conversions.time_unit, is_routed=is_routed
        )
        self.costs = Costs(demand.timeline, self.methods, rates, is_routed=is_routed)

    def shared(self, items: Sequence[Instance]) -> dict[str, Any]:
        """A plant's keys beside its items."""
        timeline, slots = self.demand.timeline, self.demand.horizon
        periods = max([slots.labels, *(item.period_labels for item in items)], key=len)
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
        bills = [each.data for each in self.lines if isinstance(each, BillRows)]
        about = plant_texts([*bills, *self.resources.tables])
        return {"resources": self.resources.data(), **about}

    def rows(self) -> ItemPlaces:
        """Where each item stands, for the faults that only the whole plant shows."""
        listing = next((x for x in self.joins if x.table.schema is ITEMS), None)
        bill = next((x for x in self.lines if isinstance(x, BillRows)), None)

        def place_of(name: str) -> Fault:
            for join in filter(None, (listing, None if len(self.items.records[name]) else bill)):
                if isinstance(join, BillRows) and name in join.first_rows:
                    return join.component_fault(join.first_rows[name], "")
                if (fault := join.place_of(name)) is not None:
                    return fault
            if len(records := self.items.records[name]):
                return self.demand.grid.fault(records[0], [*self.demand.columns.key, 0][0], "")
            return next(filter(None, (join.place_of(name) for join in self.joins)))

        components = [x for x in self.names if x in self.items.components] if listing else []
        unlisted = [str(x) for x in components if listing and listing.place_of(str(x)) is None]
        return ItemPlaces(place_of, unlisted, has_lines=bool(self.lines))

    def _remark(self, item: str | None, text: str) -> None:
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
        name = self.names[position]
        records, changes = self.items.records[name], self.overrides.of_item(name)
        values = Values(self.options, partial(self._remark, name))
        with self.demand.table.origin.named_in_faults():
            rows = self._rows(name, records, values.faults)
            stated, slots = self.fields.read(records, rows, changes, values)
            if name not in self.items.components:
                values.faults += self._missing_rows(name, stated, rows, values.faults)
            data = self._data(name, stated, slots)
            rows_of = dict(rows)
            for each in (each for each in self.lines if each in rows_of):
                with gathered(values.faults):
                    each.add_to(data, rows_of[each], slots)
            if values.faults:
                raise InvalidInput(values.faults + self._invalid(data, stated, changes, values))
            try:
                return Instance.from_dict(self.costs.finished(data, changes, slots, values.remark))
            except InvalidInput as error:
                faults = [self._placed(fault, data, stated, changes) for fault in error.faults]
                raise InvalidInput(faults) from None

    def _invalid(
        self, data: Data, stated: Fields, changes: Sequence[Change], values: Values
    ) -> list[Fault]:
        """What validation finds in an item's other columns, so that one run tells it all."""
        told = {(x.table, x.cell.rstrip(digits)) for x in values.faults if x.cell}
        found: list[Fault] = []
        with gathered(found):
            Instance.from_dict({key: x for key, x in data.items() if key not in ITEM_RATES})
        placed = (self._placed(fault, data, stated, changes) for fault in found)
        return [
            x
            for x in placed
            if x.cell and not x.period and (x.table, x.cell.rstrip(digits)) not in told
        ]

    def _rows(self, name: str | None, records: Indices, faults: list[Fault]) -> JoinedRows:
        rows = []
        for join in self.joins:
            with gathered(faults):
                if (its := join.records_of(name, records)) is not None:
                    rows.append((join, its))
        return rows

    def _missing_rows(
        self, name: str | None, stated: Fields, rows: JoinedRows, faults: list[Fault]
    ) -> list[Fault]:
        present = [join for join, _ in rows]
        keys = [*stated, *((None, each.field) for each in self.lines if each in present)]
        told = {fault.table for fault in faults}
        return [
            Fault("there is no row for this item", table=join.name)
            for join in self.joins
            if join not in present and join.name not in told and join.needs_row(keys)
        ]

    def _data(self, name: str | None, stated: Fields, slots: Slots) -> Data:
        """The instance as a JSON file would have it, but for its lines and its ERP's costs."""
        data: Data = {"name": name, "demand": np.zeros(len(slots.labels))}
        if self.demand.timeline:
            data["periods"] = slots.labels
            if self.is_plant and slots.start is not None:  # W1 and W01 are one period
                data["periods"] = self.demand.timeline.periods[slots.start :][: len(slots.labels)]
        methods: dict[str, Data] = {}
        for (method, field), (value, _) in stated.items():
            (methods.setdefault(method, {"name": method}) if method else data)[field] = value
        is_bare = not methods and not data.keys() & _OF_A_LOT
        if self.methods and is_bare and not self.lines:
            first = next(iter(self.methods.values()))
            methods = {first: {x: data.pop(x) for x in METHOD_FIELDS if x in data}}
        if methods:
            data["methods"] = [fields | {"name": method} for method, fields in methods.items()]
        return data

    def _placed(self, fault: Fault, data: Data, stated: Fields, changes: Sequence[Change]) -> Fault:
        """A fault from validation, with the cell that caused it."""
        method = data["methods"][fault.method - 1] if fault.method else data
        key: FieldKey = (method["name"] if fault.method else None, fault.field or "")
        if any(x.field == key[1].rpartition(" ")[2] and x.owner in (None, key[0]) for x in changes):
            return replace(fault, problem=f"{fault.problem} (as set outside the file)")
        for each in self.lines:
            if isinstance(each, RoutingRows) and (
                placed := each.placed(fault, data["name"], key[0])
            ):
                return placed
        if key not in stated:
            return fault
        cells = stated[key][1]
        placed = cells.fault_in(fault.period, fault.problem)
        placed = placed if key[0] else replace(placed, field=key[1])
        is_routed = "operations" in method and key[1] in ("resource", *TIMES)
        return settled_by(placed, *[ignore_option(cells.title)] * is_routed, lead=", or give ")


def join_of(data: OrderedTable) -> type[Join]:
    """The build step of a table whose rows belong to items."""
    steps: dict[Schema, type[Join]] = {BOM: BillRows, ROUTINGS: RoutingRows}
    return (JOINS | steps)[data.table.schema]


def _spellings(keys: Sequence[FieldKey], tables: Sequence[OrderedTable]) -> dict[str, str]:
    """Each method's first spelling, by its casefolded name."""
    names, spellings = [method for method, _ in keys], dict[str, str]()
    for each in tables:
        names += [] if each.columns.method is None else each.grid.distinct(each.columns.method)
    for name in filter(None, names):
        spellings.setdefault(name.casefold(), name)
    return spellings
