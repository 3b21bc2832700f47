"""Columns of an MRP grid that look like the stock fields, and may be something else."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lotsizing.io.tables.columns import Columns
from lotsizing.io.tables.grid import Grid
from lotsizing.io.tables.headings import OWN
from lotsizing.io.tables.measures import Measures
from lotsizing.io.tables.options import ignore_option, settled_by
from lotsizing.io.tables.periods import Indices
from lotsizing.io.tables.values import Cells
from lotsizing.model.faults import InvalidInput

_ENDING = (None, "ending_stock")


def drop_planned_stock(
    grid: Grid, columns: Columns, measures: Measures, groups: Sequence[tuple[str | None, Indices]]
) -> bool:
    """Skip an ending stock that varies by period, as it is what someone's plan left. True if so."""

    index, code = columns.fields.get(_ENDING), measures.codes.get(_ENDING)
    items = [records for _, records in groups]
    if index is not None:
        if grid.table.headings[index].rank != OWN or not _varies(grid, [index], items):
            return False
        del columns.fields[_ENDING]
    elif code is not None and columns.measure is not None:
        rows = [records[grid.codes[columns.measure][records] == code] for records in items]
        values = columns.wide or [columns.fields[None, "demand"]]
        if measures.headings[code].rank != OWN or not _varies(grid, values, rows):
            return False
        measures.unused.append(measures.headings[measures.codes.pop(_ENDING)])
    else:
        return False
    grid.table.origin.warn("an ending stock that varies by period is a plan's result, not a target")
    return True


def _varies(grid: Grid, indices: Sequence[int], items: Sequence[Indices]) -> bool:
    """Zeros before one last amount may well be a target, so those are left to be refused."""
    table = np.array([grid.numbers[index] for index in indices]).T
    stated = (values[np.isfinite(values)] for values in map(table.__getitem__, items))
    return any(values[:-1].any() and np.ptp(values) for values in stated)


def past_due_demand(cells: Cells, columns: Columns, measures: Measures) -> Cells:
    """Beside rows of measures, "past due" is a period: only the row of demand has demand in it."""
    grid, (index,) = cells.grid, cells.columns
    if columns.measure is None or grid.table.headings[index].rank == OWN:
        return cells
    codes = grid.codes[columns.measure][cells.records]
    is_late = (codes == measures.codes.get((None, "receipts"))) & (cells.numbers() > 0)
    if is_late.any():
        problem = (
            "holds receipts that are past due; move them to the period in which they will come"
        )
        fault = cells.fault(int(is_late.argmax()), problem)
        raise InvalidInput([settled_by(fault, ignore_option(cells.title), lead=", or give ")])
    return replace(cells, records=cells.records[codes == measures.codes[None, "demand"]])
