"""The stages that every table goes through, and the reading of a file's tables.

    locate the table → map its columns → parse its cells → order its periods → build

The diagnostics look at a table before it is built. They raise and warn, and change nothing.
"""

from collections.abc import Collection, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lotsizing.io.files.sources import Source
from lotsizing.io.tables.building.conversions import Conversions
from lotsizing.io.tables.building.instances import build_items
from lotsizing.io.tables.building.resources import Resources, plant_texts
from lotsizing.io.tables.cells.parsing import parse_cells
from lotsizing.io.tables.cells.sums import without_sums
from lotsizing.io.tables.columns.mapping import map_columns, map_demand
from lotsizing.io.tables.diagnostics.checks import (
    check_demand,
    check_table,
    check_together,
    unreadable,
)
from lotsizing.io.tables.diagnostics.revision import revised_for
from lotsizing.io.tables.diagnostics.sheets import check_sheets
from lotsizing.io.tables.diagnostics.unmatched import check_named
from lotsizing.io.tables.items import Items
from lotsizing.io.tables.locate.sheets import Finder
from lotsizing.io.tables.locate.sources import joined_table, locate_tables
from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.options import TableOptions
from lotsizing.io.tables.overrides import Overrides
from lotsizing.io.tables.periods.ordering import OrderedTable, order_periods, with_timeline
from lotsizing.io.tables.periods.timeline import Slots, Timeline
from lotsizing.io.tables.schemas import BESIDE_JSON, FIRM
from lotsizing.io.tables.summary import Summary
from lotsizing.io.tables.text.naming import Context, Naming
from lotsizing.model.faults import Fault, InvalidInput, gathered
from lotsizing.model.instance import Instance


def read_table(table: Table, summary: Summary, items: Collection[str | None] = ()) -> OrderedTable:
    """A joined table, ready to build from. `items` are the names that earlier tables have."""
    with table.origin.named_in_faults():
        summary.add(columns := map_columns(table, items))  # after each stage: the next may fail
        summary.add((parsed := parse_cells(columns, items)).columns)
        check_table(data := order_periods(parsed))
    return data


def read_demand(table: Table, summary: Summary) -> OrderedTable:
    """The same stages for the demand, with the steps that find its items and its timeline."""
    with table.origin.named_in_faults():
        summary.add(columns := map_demand(table))
        summary.add((parsed := without_sums(parse_cells(columns))).columns)
        summary.add((data := with_timeline(order_periods(parsed))).columns)
        check_demand(data)
    return data


def table_items(
    source: Source, options: TableOptions, overrides: Overrides, stack: ExitStack, summary: Summary
) -> Items:
    """The items of a source's demand table, with the other tables joined to them."""
    finder = Finder(source)
    located = locate_tables(finder, options, stack, has_rate=overrides.sets("holding_rate"))
    tables = list(located.tables.values())
    summary.add_sheets(finder, located)
    revise = partial(revised_for, tables)
    lost = [revise(fault, schema) for schema, faults in located.faults.items() for fault in faults]
    faults: list[Fault] = []
    with gathered(faults):
        check_sheets(finder, located.other_sheets, tables)
    try:
        if not lost:
            check_named(tables)
        read = _read_all(tables, summary, faults)
        # The rest can still show its own faults, without a table that might have been empty.
        unread = {*located.tables, *located.faults} - {each.table.schema for each in read}
        if not all(schema.may_be_empty for schema in unread):
            raise InvalidInput([fault for each in read for fault in unreadable(each)])
        demand = read[0]
        if not lost:
            check_named(tables, demand.columns.measures.headings)
        resources = [each for each in read if each.table.schema.key == "resource"]
        joined = [each for each in read[1:] if each.table.schema.key != "resource"]
        if not unread:
            with gathered(faults):
                check_together([demand, *joined], resources, overrides)
        firm = _firm(read, demand.timeline)
        joined = [each for each in joined if each.table.schema is not FIRM]
        items = build_items(demand, joined, resources, overrides, faults)
        if (faults or lost) and not items.is_plant:  # a catalogue goes on past a bad item
            raise InvalidInput([fault for each in read for fault in unreadable(each)])
    except InvalidInput as error:
        raise InvalidInput([*lost, *map(revise, [*faults, *error.faults])], error.source) from None
    return replace(items, faults=[*lost, *faults, *items.faults], firm=firm, revise=revise)


def _firm(read: Sequence[OrderedTable], timeline: Timeline | None) -> OrderedTable | None:
    """The firm orders, which are joined to finished items, as they need their lead times."""
    return next((replace(x, timeline=timeline) for x in read if x.table.schema is FIRM), None)


def _read_all(tables: Sequence[Table], summary: Summary, faults: list[Fault]) -> list[OrderedTable]:
    """The tables that can be read, demand first. The faults of the others are added to `faults`."""
    read: list[OrderedTable] = []
    with gathered(faults):
        read.append(read_demand(tables[0], summary))
    for table in tables[1:]:
        with gathered(faults):
            read.append(read_table(table, summary, _known_names(read, table.schema.key)))
    return read


def _known_names(read: Sequence[OrderedTable], key: str) -> set[str | None]:
    """The items that these tables ask for, or the resources and periods that they name."""
    names: set[str | None] = set()
    for data in read:
        if key == "resource":
            columns = (k for (_, field), k in data.columns.fields.items() if field == key)
            names.update(
                *map(data.grid.distinct, columns), data.labels.texts if data.labels else ()
            )
        elif data.table.schema.adds_items:
            names |= data.item_names()
    return names - {""}


def with_tables_of_json(
    items: Items, source: Source, options: TableOptions, stack: ExitStack, summary: Summary
) -> Items:
    """A JSON file's items, with firm orders, and with resources in place of the file's own."""
    context = Context(dict(options.with_tables))
    tables = [
        joined_table(Finder(source), Naming(options, schema, context), stack)
        for schema in BESIDE_JSON
        if schema.name in context.kinds
    ]
    check_named(tables)
    read = [read_table(x, summary, items.names if x.schema is FIRM else ()) for x in tables]
    items = replace(items, firm=_firm(read, None))
    if not (read := [each for each in read if each.table.schema is not FIRM]):
        return items
    if any(each.has_column("setup_rate") for each in read):
        raise InvalidInput("a setup_rate is for items in tables, and these are JSON")
    Conversions([], read, {}, is_plant=False)  # for what it refuses

    def shared(instances: Sequence[Instance]) -> dict[str, Any]:
        labels = next((item for item in instances if item.periods), instances[0]).period_labels
        own = (items.shared(instances) if items.shared else {}) or plant_texts(read)
        resources = Resources(read, None, Slots(labels, np.arange(len(labels))))
        return {**own, "resources": resources.data()}

    return replace(items, shared=shared, n_resources=len(Resources(read, None, None).names))
