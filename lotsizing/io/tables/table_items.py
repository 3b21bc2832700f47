"""Instances from a demand table and the tables joined to it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lotsizing.io.files.cells import text_of, warn
from lotsizing.io.tables.account import Account, report_blanks
from lotsizing.io.tables.buckets import likely_bucket
from lotsizing.io.tables.clocks import time_scales
from lotsizing.io.tables.counts import item_sizes
from lotsizing.io.tables.demand import DemandTable
from lotsizing.io.tables.doubts import folded
from lotsizing.io.tables.durations import in_periods
from lotsizing.io.tables.gathering import check_named, may_name_resources
from lotsizing.io.tables.headings import DURATIONS, FieldKey, Heading
from lotsizing.io.tables.items import Items
from lotsizing.io.tables.joins import Joined, Receipts
from lotsizing.io.tables.layout import Table
from lotsizing.io.tables.omissions import check_omissions
from lotsizing.io.tables.options import TableOptions, column_option, ignore_option, settled_by
from lotsizing.io.tables.overrides import Overrides, overridden
from lotsizing.io.tables.periods import Indices
from lotsizing.io.tables.resources import ResourceTable
from lotsizing.io.tables.timeline import Reach
from lotsizing.io.tables.values import Cells, Values
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import METHOD_FIELDS
from lotsizing.model.instance import Instance
from lotsizing.model.text import listed

_MOST_REMARKS = 5
_TIMED = ("lead_time", "initial_backlog", "ending_stock")

_Stated = dict[FieldKey, tuple[Any, Cells]]


def table_items(
    tables: Sequence[Table], options: TableOptions, overrides: Overrides, account: Account
) -> Items:
    """The items of the first table, with the others joined to them."""
    main, *others = tables
    check_named(tables, options)
    with main.origin.named_in_faults():
        demand = DemandTable(main, options, account)
    check_named(tables, options, demand.measures.headings)
    resources = None
    if others and others[-1].naming.kind == "resources":
        resources = ResourceTable(others.pop(), options, account)
    joined = []
    for table in others:
        with table.origin.named_in_faults():
            kind = Receipts if table.naming.kind == "receipts" else Joined
            joined.append(kind(table, demand, account))
    is_plant = resources is not None or options.shared_capacity is not None
    builder = _Builder(demand, joined, resources, overrides, is_plant=is_plant)
    named = [*builder.keys, *(key for key, value in overrides.items() if value is not None)]
    if resources and "resource" not in builder.fields:
        _check_unnamed([demand, *joined], resources)
    return Items(
        main.origin.source,
        [name for name, _ in demand.groups],
        builder.instance,
        is_catalogue=bool(demand.columns.item),
        method_labels=builder.method_labels(),
        has_lead_times="lead_time" in builder.fields,
        shared=partial(builder.shared, resources) if is_plant else None,
        names_resources=any(key[1] == "resource" for key in named)
        or any(map(may_name_resources, tables)),
        sizes=partial(item_sizes, demand, joined, overrides),
        n_resources=len(resources.groups) if resources else 0,
    )


def _in_use(source: DemandTable | Joined | ResourceTable) -> list[Heading]:
    """The headings and measures that state a field."""
    measures = [] if isinstance(source, Joined) else source.measures.taken()
    columns = [source.table.headings[index] for index in source.columns.fields.values()]
    return [*columns, *(heading for heading, _ in measures)]


def _check_unnamed(tables: Sequence[DemandTable | Joined], resources: ResourceTable) -> None:
    """With no column of resources all methods use the only one, so such a column must not pass."""
    names = {folded(name) for name, _ in resources.groups if name}
    for each in tables:
        table = each.table
        for k in each.columns.skipped(table):
            if names & {folded(text_of(cell)) for cell in table.sampled(k)}:
                title = table.title(k)
                fault = table.heading_fault(k, "names a resource, and is not taken for it")
                choices = column_option("resource", title), ignore_option(title)
                raise InvalidInput([settled_by(fault, *choices)])


class _Builder:
    """Turns each item's cells into an instance, with faults that name their cells."""

    def __init__(
        self,
        demand: DemandTable,
        joined: list[Joined],
        resources: ResourceTable | None,
        overrides: Overrides,
        *,
        is_plant: bool,
    ) -> None:
        self.demand, self.joined, self.overrides = demand, joined, overrides
        self.is_plant = is_plant
        self.remarks: dict[str, set[str]] = {}
        tables: list[DemandTable | Joined] = [demand, *joined]
        self.keys = [*demand.measures.codes, *(k for each in tables for k in each.columns.fields)]
        names = [method for method, _ in self.keys if method]
        names += [name for table in joined for name in table.method_names() if name]
        self.methods: dict[str, str] = {}
        for name in names:
            self.methods.setdefault(name.casefold(), name)
        spared = {field for method, field in overrides if not method}
        spared |= {field for (_, field), count in Counter(self.keys).items() if count > 1}
        for table in tables:
            report_blanks(table.grid, table.columns, table.groups, spared)
        self.fields = {field for _, field in (*self.keys, *overrides)}
        check_omissions(demand, joined, self.fields, is_plant=is_plant)
        used = [x for table in tables for x in _in_use(table) if (None, x.word) not in overrides]
        if is_plant:  # whose resources give the capacity
            used = [each for each in used if each.word != "capacity" or resources]
        self.scales = time_scales(
            used + (_in_use(resources) if resources else []),
            demand.table.origin.warn,
            is_limited=is_plant or "capacity" in self.fields,
        )

    def method_labels(self) -> list[str]:
        """The methods that any item may have."""
        is_shared = any(method is None and field in METHOD_FIELDS for method, field in self.keys)
        return [*self.methods.values(), *["production"] * (is_shared or not self.methods)]

    def shared(self, table: ResourceTable | None, items: Sequence[Instance]) -> dict[str, Any]:
        """A plant's keys beside its items."""
        timeline, records = self.demand.timeline, self.demand.groups[0][1]
        slots = self.demand.cells(records, Reach(first=True, last=True))[0][1].slots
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
            raise InvalidInput([fault])
        if table is None:
            return {}
        return {"resources": table.resources(timeline, slots), **table.about()}

    def _remark(self, text: str | None, item: str | None) -> None:
        if not text:
            return
        kind = " ".join(text.split()[:3])  # the labels come later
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
        """A lead time and a backlog count from today, and an ending stock is for the last day."""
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

    def _cells(
        self, name: str | None, records: Indices, reach: Reach
    ) -> list[tuple[FieldKey, Cells]]:
        found = self.demand.cells(records, reach)
        slots = found[0][1].slots
        assert slots is not None
        for table in self.joined:
            if (rows := table.records_of(name, records)) is not None:
                found += table.cells(rows, slots)
            elif table.kind == "items" or (
                table.kind == "methods" and not any(key[1] in METHOD_FIELDS for key, _ in found)
            ):
                raise InvalidInput([Fault("there is no row for this item", table=table.name)])
        return found

    def _stated(self, name: str | None, records: Indices) -> _Stated:
        """Each field's value, and the cells that state it."""
        values = Values(self.demand.options, lambda text: self._remark(text, name))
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
        for field in METHOD_FIELDS if methods else ():  # what names no method holds for all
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
