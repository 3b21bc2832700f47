"""`--where`: the records that are kept."""

from collections.abc import Collection

import numpy as np

from lotsizing.io.tables.cells.grid import Grid
from lotsizing.io.tables.columns.parts import Columns
from lotsizing.io.tables.text.words import as_key
from lotsizing.model.faults import InvalidInput
from lotsizing.model.text import counted, listed


def apply_filters(grid: Grid, columns: Columns, continued: Collection[int]) -> None:
    """Drop the records that a filter refuses. The `continued` ones had a label filled down."""
    if not columns.filters or not len(grid.lines):
        return
    table, is_kept = grid.table, np.ones(len(grid.lines), bool)
    for index, wanted in columns.filters:
        grid.fill_down(index, only=continued)
        has_value = np.array([as_key(text) in wanted.values for text in grid.distinct(index)])
        is_kept &= has_value[grid.codes[index]] == wanted.keeps
        if not is_kept.any():
            values = listed([repr(text[:40]) for text in grid.distinct(index)], 5)
            problem = f"--where leaves no row; {table.title(index)!r} has {values}"
            if not table.schema.may_be_empty:
                raise InvalidInput(problem)
            table.origin.warn(problem)
            break
    if is_kept.any() and not is_kept.all():
        left_out = counted(int((~is_kept).sum()), "row")
        table.origin.warn(f"--where leaves out {left_out} of {len(is_kept):,}")
    grid.keep(is_kept)
