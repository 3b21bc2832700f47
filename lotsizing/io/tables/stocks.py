"""An "ending stock" by period, which may be a target, or what someone's plan left."""

from collections.abc import Sequence

import numpy as np

from lotsizing.io.tables.columns import Columns
from lotsizing.io.tables.doubts import Groups
from lotsizing.io.tables.grid import Grid
from lotsizing.io.tables.headings import OWN
from lotsizing.io.tables.measures import Measures
from lotsizing.io.tables.options import column_option, ignore_option, settled_by
from lotsizing.io.tables.periods import Indices
from lotsizing.io.tables.timeline import Timeline
from lotsizing.model.faults import Fault, InvalidInput

_ENDING = (None, "ending_stock")


def drop_planned_stock(
    grid: Grid, columns: Columns, measures: Measures, groups: Groups, timeline: Timeline | None
) -> bool:
    """Skip an ending stock that varies by period, as it is what someone's plan left. True if so."""
    index, code = columns.fields.get(_ENDING), measures.codes.get(_ENDING)
    if index is not None and not columns.wide:
        heading, indices = grid.table.headings[index], [index]
    elif code is not None and columns.measure is not None:
        heading, indices = measures.headings[code], columns.wide or [columns.fields[None, "demand"]]
        groups = [(name, rows[grid.codes[columns.measure][rows] == code]) for name, rows in groups]
    else:
        return False
    if heading.rank != OWN:
        return False
    named = {_varies(grid, indices, records, timeline): name for name, records in groups[::-1]}
    if True not in named:
        return False
    if False in named:
        fault = Fault(
            f"{heading.text!r} varies by period for {named[True]}, as a plan's result does, "
            f"and not for {named[False]}"
        )
        result = ignore_option(heading.text), "if it is a result"
        target = column_option("ending_stock", heading.text), "if it is a target"
        raise InvalidInput([settled_by(fault, result, target)])
    if code is None or heading is not measures.headings[code]:
        del columns.fields[_ENDING]
    else:
        measures.unused.append(measures.headings[measures.codes.pop(_ENDING)])
    grid.table.origin.warn("an ending stock that varies by period is a plan's result, not a target")
    return True


def _varies(
    grid: Grid, indices: Sequence[int], records: Indices, timeline: Timeline | None
) -> bool | None:
    """False for what may be a target, as zeros before a last amount may. None if nothing tells."""
    values = np.array([grid.numbers[index][records] for index in indices]).T.ravel()
    if timeline and timeline.periods:
        codes = timeline.labels.codes[records].ravel()
        values = values[np.where(codes < 0, -1, timeline.slot_of[codes.clip(0)]).argsort()]
    stated = values[np.isfinite(values)]
    if len(values) < 2 or not stated.any():
        return None
    return bool(stated[:-1].any() and np.ptp(stated))
