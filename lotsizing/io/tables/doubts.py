"""Skipped columns and repeated periods that could change the plan, and the options for them."""

import unicodedata
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from lotsizing.io.tables.buckets import likely_bucket
from lotsizing.io.tables.columns import Columns
from lotsizing.io.tables.grid import Grid
from lotsizing.io.tables.guesses import Look, counts_up, look_of
from lotsizing.io.tables.headings import OWN, USUAL
from lotsizing.io.tables.layout import Table
from lotsizing.io.tables.options import TableOptions, column_option, ignore_option, settled_by
from lotsizing.io.tables.periods import Indices, LabelFault, ordered
from lotsizing.io.tables.timeline import Timeline
from lotsizing.io.tables.values import Cells
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.text import listed

Groups = Sequence[tuple[str | None, Indices]]

_BY_PERIOD = ("capacity", "holding_cost", "backlog_cost", "safety_deficit_cost", "max_lot")


def possible_timelines(table: Table, columns: Columns, skipped: Sequence[int]) -> list[int]:
    """The skipped columns that could be the periods, where the table has none."""
    if columns.period or columns.wide:
        return []
    looks = {k: look_of(table.sampled(k)) for k in skipped}
    counts = [k for k in skipped if looks[k] == Look.WHOLE and counts_up(table.sampled(k))]
    return [k for k in skipped if looks[k] == Look.PERIODS] + counts


def check_skipped(
    grid: Grid,
    columns: Columns,
    groups: Groups,
    timeline: Timeline | None,
    timelines: Sequence[int],
    options: TableOptions,
) -> None:
    """Refuse to skip a column that looks like the missing item key, or the missing timeline."""
    table = grid.table
    found = {
        "period": next(
            (k for k in timelines if _could_reorder(grid, columns, groups, k, options)), None
        )
    }
    if not columns.item and not (timeline and _is_one_series(timeline)):
        others = (k for k in grid.hashes if k != found["period"])
        key = next((k for k in others if _could_name_items(grid, k, timeline)), None)
        if key is not None and found["period"] is None:
            found["period"] = next((k for k in timelines if k != key), None)
        found = {"item": key, **found}
    titles = {word: table.title(k) for word, k in found.items() if k is not None}
    if titles:
        doubts = [f"{title!r} looks like the {word}s" for word, title in titles.items()]
        fault = Fault(f"{listed(doubts)}, and skipping that could change the plan")
        using = tuple(word for pair in titles.items() for word in column_option(*pair))
        raise InvalidInput([settled_by(fault, using, ignore_option(*titles.values()))])
    if options.bucket and not timeline:
        raise InvalidInput("--bucket needs a column of dates; name it with --column period=HEADING")


def _is_one_series(timeline: Timeline) -> bool:
    """Whether each period has one row, as it would not if items were mixed."""
    is_dated = timeline.reading is not None and timeline.reading.calendar.is_dated
    return timeline.labels.counts().max(initial=1) == 1 and not (is_dated and len(timeline.gaps))


def _could_name_items(grid: Grid, index: int, timeline: Timeline | None) -> bool:
    counts = np.unique(grid.hashes[index], return_counts=True)[1]
    look = look_of(grid.table.sampled(index))
    if not 1 < len(counts) < counts.sum():
        return False
    is_code = look == Look.WHOLE and (np.ptp(counts) == 0 or bool(timeline and timeline.bucket))
    return look == Look.NAMES or is_code


def _could_reorder(
    grid: Grid, columns: Columns, groups: Groups, index: int, options: TableOptions
) -> bool:
    """Whether taking the column for the periods could give another plan than the rows' order."""
    is_dates = look_of(grid.table.sampled(index)) == Look.PERIODS
    runs = {grid.codes[index][records].tobytes(): records for _, records in groups}
    labels = [grid.texts(index, records) for records in runs.values()]
    if any(len(set(run)) < len(run) for run in labels):
        return is_dates
    is_plain = all(OWN <= grid.table.headings[k].rank < USUAL for k in columns.parts())
    if options.bucket or (is_dates and not is_plain):
        return True
    try:
        orders = list(map(ordered, labels))
    except LabelFault:
        return True
    return any(remark or (np.diff(positions) != 1).any() for positions, remark in orders)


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
        what = "row" if columns.measure is not None or not columns.item else "item"
        fault = grid.fault(record, [*columns.item, 0][0], f"the {what} is repeated")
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
        titles = [table.title(index) for index in (*columns.item, *parts)]
        choices.append((column_option("item", *titles), "to plan them apart"))
    if timeline.reading:
        summing = ("--bucket", likely_bucket(timeline.reading)), "to sum them"
        are_orders = timeline.reading.calendar.is_dated and len(timeline.gaps)
        choices.insert(0 if are_orders else len(choices), summing)
    if columns.period and table.headings[columns.period[-1]].rank >= USUAL and not choices:
        choices.append((ignore_option(table.title(columns.period[-1])), "to keep the rows' order"))
    return settled_by(fault, *choices) if choices else fault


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


def report_sums(grid: Grid, columns: Columns, timeline: Timeline, series: Indices) -> None:
    """Say which columns a bucket's sums run across, and that rates are not converted."""
    table, codes = grid.table, timeline.labels.codes[:, 0]
    if not timeline.periods:
        return
    buckets = series.astype(np.intp) * len(timeline.periods) + timeline.slot_of[codes]
    order = buckets.argsort()
    is_shared = np.diff(buckets[order]) == 0
    across = [
        k for k, cells in grid.hashes.items() if (np.diff(cells[order]) != 0)[is_shared].any()
    ]
    for index in across:
        if table.headings[index].word == "item":
            titles = [table.title(k) for k in (*columns.item, index)]
            fault = Fault(f"the sums would mix items that differ in {titles[-1]!r}")
            apart = column_option("item", *titles), "to plan them apart"
            raise InvalidInput([settled_by(fault, apart, ignore_option(titles[-1]))])
    if across:
        names = listed([repr(table.title(k)[:40]) for k in across])
        table.origin.warn(f"summed each {timeline.bucket}'s rows across {names}")
    by_period = [name for _, name in columns.fields if name in _BY_PERIOD]
    if by_period and is_shared.any():
        table.origin.warn(
            f"{listed(by_period)} are not summed, and are taken as for one {timeline.bucket}"
        )


def report_twins(table: Table, names: Sequence[str]) -> None:
    """Warn of items that are probably one."""
    first: dict[str, str] = {}
    twins = [
        f"{other!r} and {name!r}"
        for name in names
        if (other := first.setdefault(folded(name), name)) != name
    ]
    if twins:
        more = f" (and {len(twins) - 1:,} more pairs)" if len(twins) > 1 else ""
        table.origin.warn(f"{twins[0]} differ only in case or form, but are planned apart{more}")


def folded(name: str) -> str:
    """A name without its case, its Unicode form, the width of its spaces and a final stop."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
