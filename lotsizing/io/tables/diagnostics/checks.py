"""The diagnostics in their order: those of each table, and those of all the tables together."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from lotsizing.io.tables.advice import settled_by
from lotsizing.io.tables.cells.parsing import has_blank_rows
from lotsizing.io.tables.diagnostics import missing_fields, remarks, repeats, skipped
from lotsizing.io.tables.overrides import Overrides
from lotsizing.io.tables.periods.ordering import OrderedTable
from lotsizing.model.faults import InvalidInput


def check_table(data: OrderedTable) -> None:
    """Refuse a table that may have been misread, and warn of what was assumed."""
    schema = data.table.schema
    skipped.check_key(data)
    if schema.is_main:
        skipped.check_main_skipped(data)
    if schema.skipping == "strict":
        skipped.check_strictly_skipped(data)
    repeats.check_repeats(data)
    remarks.report_headings(data)
    if schema.is_main:
        remarks.report_twins(data)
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


def check_together(
    tables: Sequence[OrderedTable], resources: OrderedTable | None, overrides: Overrides
) -> None:
    """Tell of fields that no table states, for some items or for all."""
    stated = Counter(key for each in tables for key, _ in each.columns.stated())
    # A blank does no harm in a field that is set from outside, or that another column has too.
    spared = {field for method, field in overrides if not method}
    spared |= {field for (_, field), count in stated.items() if count > 1}
    for each in tables:
        remarks.report_blanks(each, spared)
    fields = {field for _, field in (*stated, *overrides)}
    is_plant = resources is not None or tables[0].table.options.shared_capacity is not None
    missing_fields.check_missing_fields(tables, fields, is_plant=is_plant)
    if resources and "resource" not in fields:
        missing_fields.check_missing_resource(tables, resources)
