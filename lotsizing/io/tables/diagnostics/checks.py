"""The diagnostics in their order: those of each table, and those of all the tables together."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice

import numpy as np

from lotsizing.io.tables.advice import settled_by
from lotsizing.io.tables.cells.parsing import has_blank_rows
from lotsizing.io.tables.diagnostics import missing_fields, quantities, remarks, repeats, skipped
from lotsizing.io.tables.diagnostics.order_lines import check_confirmed_dates, check_open_quantities
from lotsizing.io.tables.diagnostics.sheets import report_hidden
from lotsizing.io.tables.diagnostics.statuses import check_statuses
from lotsizing.io.tables.overrides import Overrides
from lotsizing.io.tables.periods.ordering import OrderedTable
from lotsizing.model.faults import Fault, InvalidInput, gathered

_MOST_FAULTS = 1000


def check_demand(data: OrderedTable) -> None:
    """`check_table`, for the table that lists the items and sets the timeline."""
    quantities.check_no_revenue(data)
    skipped.check_key(data)
    skipped.check_main_skipped(data)
    _check_columns(data)
    remarks.report_twins(data)


def check_table(data: OrderedTable) -> None:
    """Refuse a table that may have been misread, and warn of what was assumed."""
    quantities.check_no_revenue(data)
    skipped.check_key(data)
    _check_columns(data)


def _check_columns(data: OrderedTable) -> None:
    schema, faults = data.table.schema, list[Fault]()
    is_summed = schema.repeats == "summed"
    for check, applies in (
        (skipped.check_one_date, is_summed and not schema.labels),
        (skipped.check_no_subtotals, is_summed),
        (skipped.check_strictly_skipped, schema.skipping == "strict"),
        (quantities.check_hints, schema.skipping != "strict"),
        (quantities.check_cell_hints, True),
        (check_confirmed_dates, schema.subject == "receipts"),
        (check_open_quantities, "delivered" in schema.fields),
        (quantities.check_validity_dates, "valid_from" in schema.fields),
        (quantities.check_not_a_routing, "method" in schema.required),
        (check_statuses, schema.has_status),
    ):
        with gathered(faults):
            if applies:
                check(data)
    if faults:
        raise InvalidInput(faults)
    repeats.check_repeats(data)
    remarks.report_headings(data)
    remarks.report_titles(data)
    if "period" not in schema.labels and "holding_cost" not in schema.fields:
        quantities.report_item_fields(data)
    if is_summed:
        remarks.report_blank_amounts(data)
    quantities.report_not_modelled(data)
    report_hidden(data)
    remarks.report_left_out(data)
    remarks.report_sums(data)
    _check_blank_rows(data)


def _check_blank_rows(data: OrderedTable) -> None:
    """Passing over a blank in a lone column of demand would shift all the later periods."""
    if has_blank_rows(data.grid, data.columns) and not data.table.options.blank_is_zero:
        lines = data.grid.lines
        line = int(lines[(np.diff(lines) > 1).argmax()]) + 1
        problem = "is blank; write 0 for no demand, remove the row"
        fault = data.table.fault(line, data.columns.values[0], problem, "demand")
        raise InvalidInput(settled_by(fault, ("--blank-is-zero",), lead=", or give "))


def unreadable(data: OrderedTable) -> list[Fault]:
    """The cells that should be numbers, to be told when another table has stopped the reading."""
    grid, columns = data.grid, data.columns
    if columns.measure is not None:
        return []
    numeric = [k for k in (*columns.fields.values(), *columns.wide) if k in grid.numbers]
    rows = np.arange(len(grid.lines))
    return list(islice((x for k in numeric for x in grid.number_faults(k, rows)), _MOST_FAULTS))


def check_together(
    tables: Sequence[OrderedTable], resources: Sequence[OrderedTable], overrides: Overrides
) -> None:
    """Tell of fields that no table states, for some items or for all, and of tables at odds."""
    stated = Counter(key for each in tables for key, _ in each.columns.stated())
    # A blank does no harm in a field that is set from outside, or that another column has too.
    spared = {field for method, field in overrides.replaced if not method}
    spared |= {field for (_, field), count in stated.items() if count > 1}
    for each in tables:
        if "valid_from" not in each.table.schema.fields:
            remarks.report_blanks(each, spared)
    fields = {field for _, field in (*stated, *overrides.replaced)}
    is_plant = bool(resources) or tables[0].table.options.shared_capacity is not None
    faults: list[Fault] = []
    with gathered(faults):
        missing_fields.check_missing_fields(tables, fields, is_plant=is_plant)
    with gathered(faults):
        if resources and "resource" not in fields:
            missing_fields.check_missing_resource(tables, resources)
    with gathered(faults):
        missing_fields.check_missing_value(tables, overrides)
    with gathered(faults):
        quantities.check_units_of_measure(tables)
    with gathered(faults):
        skipped.check_one_site(tables[0], [x for x in tables if x.table.schema.repeats == "summed"])
    if faults:
        raise InvalidInput(faults)
