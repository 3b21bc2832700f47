"""The stages that every table goes through, and the reading of a file's tables.

    locate the table → map its columns → parse its cells → order its periods → build

The diagnostics look at a table before it is built. They raise and warn, and change nothing.
"""

from collections.abc import Collection, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np

from lotsizing.io.files.sources import Source
from lotsizing.io.tables.building.instances import build_items
from lotsizing.io.tables.building.joins import JOINS
from lotsizing.io.tables.building.resources import ResourceRows
from lotsizing.io.tables.cells.parsing import parse_cells
from lotsizing.io.tables.columns.mapping import map_columns
from lotsizing.io.tables.diagnostics.checks import check_table, check_together
from lotsizing.io.tables.diagnostics.unused import check_named, check_sheets
from lotsizing.io.tables.items import Items
from lotsizing.io.tables.locate.sheets import Finder
from lotsizing.io.tables.locate.sources import joined_table, locate_tables
from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.options import TableOptions
from lotsizing.io.tables.overrides import Overrides
from lotsizing.io.tables.periods.ordering import OrderedTable, order_periods
from lotsizing.io.tables.periods.timeline import Slots
from lotsizing.io.tables.schemas import DEMAND, RESOURCES
from lotsizing.io.tables.summary import Summary
from lotsizing.io.tables.text.headings import Naming
from lotsizing.model.instance import Instance


def read_table(table: Table, summary: Summary, items: Collection[str | None] = ()) -> OrderedTable:
    """A located table, ready to build from. `items` are the demand's, if its rows are theirs."""
    with table.origin.named_in_faults():
        columns = map_columns(table, items)
        summary.add(columns)  # after each stage, since the next may fail
        parsed = parse_cells(columns)
        summary.add(parsed.columns)
        data = order_periods(parsed)
        summary.add(data.columns)
        check_table(data)
    return data


def table_items(
    source: Source, options: TableOptions, overrides: Overrides, stack: ExitStack, summary: Summary
) -> Items:
    """The items of a source's demand table, with the other tables joined to them."""
    finder = Finder(source)
    located, other_sheets = locate_tables(finder, options, stack)
    tables = list(located.values())
    check_sheets(finder, other_sheets, tables)
    check_named(tables)
    demand = read_table(located[DEMAND], summary)
    check_named(tables, demand.columns.measures.headings)
    resources = read_table(located[RESOURCES], summary) if RESOURCES in located else None
    items, joins = {name for name, _ in demand.groups}, []
    for table in (each for each in tables if each.schema in JOINS):
        with table.origin.named_in_faults():
            joins.append(JOINS[table.schema](read_table(table, summary, items), demand))
    check_together([demand, *(join.data for join in joins)], resources, overrides)
    return build_items(demand, joins, resources, overrides)


def with_resource_table(
    items: Items, source: Source, options: TableOptions, stack: ExitStack, summary: Summary
) -> Items:
    """A JSON file's items, with the resources of `--with` in place of the file's own."""
    table = joined_table(source, Naming(options, RESOURCES), stack)
    check_named([table])
    rows = ResourceRows(read_table(table, summary))

    def shared(instances: Sequence[Instance]) -> dict[str, Any]:
        labels = next((item for item in instances if item.periods), instances[0]).period_labels
        own = (items.shared(instances) if items.shared else {}) or rows.about()
        return {**own, "resources": rows.resources(None, Slots(labels, np.arange(len(labels))))}

    return replace(items, shared=shared, n_resources=len(rows.data.groups))
