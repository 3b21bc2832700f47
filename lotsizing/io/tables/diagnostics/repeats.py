"""Periods that an item has twice, and the options that would part or sum them."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from lotsizing.io.tables.advice import column_option, ignore_option, settled_by
from lotsizing.io.tables.cells.grid import Grid
from lotsizing.io.tables.columns.parts import Columns
from lotsizing.io.tables.periods.buckets import likely_bucket
from lotsizing.io.tables.periods.ordering import Cells, OrderedTable
from lotsizing.io.tables.periods.timeline import Reach, Timeline
from lotsizing.io.tables.text.content import Look, look_of
from lotsizing.model.faults import Fault, InvalidInput

_ITEMS_LOOKED_AT = 100


def check_repeats(data: OrderedTable) -> None:
    """Where most items repeat a period, the table needs an option, and no item is at fault."""
    if data.timeline is None or data.timeline.bucket:
        return
    groups, repeats = data.groups[:_ITEMS_LOOKED_AT], []
    for _, records in groups:
        try:
            cells = dict(data.cells(records, data.slots(records, Reach())))[None, "demand"]
        except (InvalidInput, KeyError):  # which is reported when the item is built
            continue
        repeats += [cells] * (cells.slots is not None and cells.slots.repeated is not None)
    if len(repeats) > len(groups) / 2:
        raise InvalidInput(repeated(repeats, data.columns, data.timeline))


def _is_unique(*columns: Any) -> bool:
    return len(np.unique(np.column_stack(columns), axis=0)) == len(columns[0])


def repeated(repeats: Sequence[Cells], columns: Columns, timeline: Timeline) -> Fault:
    """The fault of items that have a period twice, with the options that would part or sum them."""
    cells, grid, table = repeats[0], repeats[0].grid, repeats[0].grid.table
    assert cells.slots is not None
    k = cells.slots.repeated or 0
    record, _ = cells.where(k)
    if columns.wide and k < len(columns.wide):
        return table.heading_fault(columns.wide[k], "the period is repeated")
    if columns.wide:
        what = "row" if columns.measure is not None or not columns.key else "item"
        fault = grid.fault(record, [*columns.key, 0][0], f"the {what} is repeated")
    else:
        label = timeline.labels.texts[timeline.labels.codes[record, 0]]
        fault = grid.fault(record, columns.period[-1], f"the period {label} is repeated")

    records = np.concatenate([each.records for each in repeats])
    key = [np.repeat(np.arange(len(repeats)), [len(each.records) for each in repeats])]
    choices: list[Any] = []
    looks = {k: look_of(table.sampled(k)) for k in grid.hashes}
    values = {k: hashes[records] for k, hashes in grid.hashes.items()}
    for index in () if columns.wide else grid.hashes:
        is_named = table.headings[index].word == "period"
        if (is_named or looks[index] == Look.PERIODS) and _is_unique(*key, values[index]):
            choices.append(column_option("period", table.title(index)))
    key.append(timeline.labels.codes[records, 0])
    parts = _parting_columns(key, values, looks, grid)
    if parts:
        titles = [table.title(index) for index in (*columns.key, *parts)]
        choices.append((column_option("item", *titles), "to plan them apart"))
    # Weeks 1 to 4 of each month must not be summed across the months.
    outer = [
        k for k in values if table.headings[k].word == "period" and _is_unique(*key, values[k])
    ]
    if outer and not timeline.is_dated:
        titles = [table.title(k) for k in (*outer, *columns.period)]
        choices.append((ignore_option(*titles), "to keep the rows' order"))
    elif timeline.reading:
        summing = ("--bucket", likely_bucket(timeline.reading)), "to sum them"
        are_orders = timeline.is_dated and len(timeline.gaps)
        is_key_missing = bool(parts) and not columns.key  # then a sum would merge the items
        choices.insert(0 if are_orders and not is_key_missing else len(choices), summing)
    if columns.period and table.headings[columns.period[-1]].is_usual and not choices:
        choices.append((ignore_option(table.title(columns.period[-1])), "to keep the rows' order"))
    return settled_by(fault, *choices)


def _parting_columns(
    key: list[Any], values: dict[int, Any], looks: dict[int, Look], grid: Grid
) -> list[int]:
    """Columns that tell apart the rows that share `key`: a site, but no order number."""
    sizes = {
        k: len(np.unique(grid.hashes[k])) for k in values if looks[k] in (Look.NAMES, Look.WHOLE)
    }
    candidates = [k for k, size in sizes.items() if 1 < size <= max(len(grid.lines) / 2, 2)]
    candidates.sort(key=lambda k: (looks[k] != Look.NAMES, sizes[k]))
    for size in (1, 2):
        for chosen in combinations(candidates[:8], size):
            if _is_unique(*key, *(values[k] for k in chosen)):
                return sorted(chosen)
    return []
