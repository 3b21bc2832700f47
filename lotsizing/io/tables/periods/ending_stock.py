"""An "ending stock" by period, which may be a target, or what someone's plan left."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lotsizing.io.tables.advice import column_option, ignore_option, settled_by
from lotsizing.io.tables.cells.grid import Grid, Indices
from lotsizing.io.tables.cells.parsing import ParsedTable
from lotsizing.io.tables.columns.parts import Columns, Measures
from lotsizing.io.tables.periods.timeline import Timeline
from lotsizing.model.faults import Fault, InvalidInput

_ENDING = (None, "ending_stock")


def without_planned_stock(parsed: ParsedTable, timeline: Timeline | None) -> Columns:
    """The columns, less an ending stock that varies by period: that is what someone's plan left."""
    grid, columns, groups = parsed.grid, parsed.columns, parsed.groups
    measures = columns.measures
    index, code = columns.fields.get(_ENDING), measures.codes.get(_ENDING)
    indices: Sequence[int]
    if index is not None and not columns.wide:
        heading, indices = grid.table.headings[index], (index,)
        without = replace(columns, fields={x: k for x, k in columns.fields.items() if x != _ENDING})
    elif code is not None and columns.measure is not None:
        heading, indices = measures.headings[code], columns.values
        codes = {key: k for key, k in measures.codes.items() if key != _ENDING}
        kept = Measures(measures.headings, codes, [*measures.unused, heading])
        without = replace(columns, measures=kept)
        groups = [(name, rows[grid.codes[columns.measure][rows] == code]) for name, rows in groups]
    else:
        return columns
    if not heading.is_own:
        return columns
    named = {_varies(grid, indices, records, timeline): name for name, records in groups[::-1]}
    if True not in named:
        return columns
    if False in named:
        fault = Fault(
            f"{heading.text!r} varies by period for {named[True]}, as a plan's result does, "
            f"and not for {named[False]}"
        )
        result = ignore_option(heading.text), "if it is a result"
        target = column_option("ending_stock", heading.text), "if it is a target"
        raise InvalidInput(settled_by(fault, result, target))
    grid.table.origin.warn("an ending stock that varies by period is a plan's result, not a target")
    return without


def _varies(
    grid: Grid, indices: Sequence[int], records: Indices, timeline: Timeline | None
) -> bool | None:
    """Whether an item's amounts vary, other than by zeros before the last. None if it has none."""
    values = np.array([grid.numbers[index][records] for index in indices]).T.ravel()
    if timeline and timeline.periods:
        codes = timeline.labels.codes[records].ravel()
        values = values[np.where(codes < 0, -1, timeline.slot_of[codes.clip(0)]).argsort()]
    stated = values[np.isfinite(values)]
    if len(values) < 2 or not stated.any():
        return None
    return bool(stated[:-1].any() and np.ptp(stated))
