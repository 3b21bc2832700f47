"""Warnings of what was skipped, summed, left blank, or taken for something else."""

from collections.abc import Collection

import numpy as np

from lotsizing.io.files.cells import column_letters, text_of
from lotsizing.io.tables.hints import HISTORY
from lotsizing.io.tables.periods.ordering import OrderedTable
from lotsizing.io.tables.table_fields import SHARES
from lotsizing.io.tables.text.headings import Heading
from lotsizing.io.tables.text.units import other_measure, per_in, states_scale
from lotsizing.io.tables.text.words import LONGEST, NOTE, folded, has_words, note_of, squeezed
from lotsizing.model.fields import COST_FIELDS, where
from lotsizing.model.text import counted, listed

_MISSED_IF_BLANK = (*COST_FIELDS, *where(role="limit"), "lead_time")
_BY_PERIOD = where(is_per_period=True)


def _is_other(heading: Heading, part: str) -> bool:
    return heading.is_usual and squeezed(heading.text) != squeezed(part) and part != "--where"


def report_headings(data: OrderedTable) -> None:
    """Warn of the names that were taken for others, and of what was skipped."""
    table, columns, parts = data.table, data.columns, data.columns.parts()
    taken = [(table.headings[k], parts[k]) for k in sorted(parts.keys() - columns.wide)]
    taken += columns.measures_taken()
    if usual := [f"{each.text!r} as {part}" for each, part in taken if _is_other(each, part)]:
        table.origin.warn(f"read {listed(usual, len(usual))}")
    for each, part in taken:
        per = per_in(each.note)
        is_used = each.unit or each.time_unit or per.span or per.pieces > 1 or part in SHARES
        is_unused = each.note and not (is_used or per.multiple)
        if is_unused and not each.is_named and part not in ("item", "period"):
            table.origin.warn(f"the note in {each.text!r} converts nothing")
    if rows := [repr(each.text[:40]) for each in columns.measures.unused if not each.is_ignored]:
        table.origin.warn(f"skipped the rows of {listed(rows)}")
    kind = "row" if table.across_rows else "column"
    if names := [
        repr(table.headings[k].text[:40]) for k in columns.skipped() if table.headings[k].text
    ]:
        more = ", ..." * (len(names) > 10)
        table.origin.warn(
            f"skipped the {kind}{'s' * (len(names) > 1)} {', '.join(names[:10])}{more}"
        )
    for index in sorted(data.grid.filled_unnamed - parts.keys()):
        if table.origin.kind != "frame" or index > 0 or not (columns.period or columns.wide):
            place = table.across_rows[index] if table.across_rows else column_letters(index)
            table.origin.warn(f"skipped {kind} {place}, which has no heading")


def report_titles(data: OrderedTable) -> None:
    """Warn of a title such as "in thousands", "Forecast (EUR)" or "Actual". None has any effect."""
    origin, naming = data.table.origin, data.table.naming
    for row, cells in data.table.above:
        for column, text in enumerate(map(text_of, cells)):
            is_money = other_measure(note_of(text[:LONGEST])) == "money"
            is_revenue = is_money and naming.heading(NOTE.sub("", text)).word == "demand"
            cell = origin.fault(row, column, "").cell
            if column in data.columns.wide and has_words(text, HISTORY):
                origin.warn(
                    f"{text[:60]!r} at {cell} stands over periods that are planned too; "
                    "if they are past, leave them out with --ignore"
                )
            if is_revenue or states_scale(text):
                origin.warn(
                    f"{text[:60]!r} at {cell} states {'money' if is_revenue else 'a scale'}, but "
                    "the numbers are read as they stand; convert them in the file"
                )


def report_blanks(data: OrderedTable, spared: Collection[str]) -> None:
    """Warn of a cost or limit that some items have and others lack, unless it is `spared`."""
    grid, columns, groups = data.grid, data.columns, data.groups
    for (method, name), index in columns.fields.items():
        if method or name in spared or name not in _MISSED_IF_BLANK:
            continue
        is_blank = np.isnan(grid.numbers[index])
        is_blank[grid.not_set.get(index, [])] = False
        if is_blank.all() or not is_blank.any():
            continue
        if lacking := [str(item) for item, records in groups if is_blank[records].all()]:
            grid.table.origin.warn(
                f"{grid.table.title(index)!r} is blank for {counted(len(lacking), 'item')} "
                f"({listed(lacking, 3)}), so it is not set there"
            )


def report_blank_amounts(data: OrderedTable) -> None:
    """Warn of an order or a bin with no quantity, and of a bin with less than none."""
    for field in ("receipts", "initial_stock"):
        if (index := data.column(field)) is None:
            continue
        if len(blanks := np.flatnonzero(np.isnan(data.grid.numbers[index]))):
            cell, rows = data.grid.fault(blanks[0], index, "").cell, counted(len(blanks), "row")
            title = data.table.title(index)
            data.table.origin.warn(
                f"{title!r} is blank in {rows}, first at {cell}, and counts as 0"
            )
        if field == "initial_stock" and (is_below := data.grid.numbers[index] < 0).any():
            cell = data.grid.fault(int(is_below.argmax()), index, "").cell
            data.table.origin.warn(f"took stock below 0 off the item's other rows, first at {cell}")


def report_left_out(data: OrderedTable) -> None:
    """Count the demand that --periods leaves out, and tell of periods that only it adds."""
    timeline = data.timeline
    if not (timeline and timeline.is_cut):
        return
    is_later, periods = timeline.slot_of >= len(timeline.periods), timeline.periods
    if is_later.any():
        counts = timeline.labels.counts()[is_later]
        amount = (
            counted(len(counts), "column") if data.columns.wide else counted(counts.sum(), "line")
        )
        data.table.origin.warn(f"left out {amount} after the last period, {periods[-1]}")
    if (last := int(timeline.slot_of.max())) < len(periods) - 1:
        data.table.origin.warn(f"there is no demand from {periods[max(last + 1, 0)]} on")


def report_sums(data: OrderedTable) -> None:
    """Say which columns a bucket's sums run across, and that rates are not converted."""
    table, grid, columns, timeline = data.table, data.grid, data.columns, data.timeline
    if not (timeline and timeline.bucket and timeline.periods):
        return
    measure = [] if columns.measure is None else [columns.measure]
    series, codes = grid.combinations([*columns.key, *measure])[1], timeline.labels.codes[:, 0]
    buckets = series.astype(np.intp) * len(timeline.periods) + timeline.slot_of[codes]
    order = buckets.argsort()
    is_shared = np.diff(buckets[order]) == 0
    across = [
        k for k, cells in grid.hashes.items() if (np.diff(cells[order]) != 0)[is_shared].any()
    ]
    if across:
        names = listed([repr(table.title(k)[:40]) for k in across])
        table.origin.warn(f"summed each {timeline.bucket}'s rows across {names}")
    by_period = [name for _, name in columns.fields if name in _BY_PERIOD]
    if by_period:
        table.origin.warn(f"took {listed(by_period)} as stated for one {timeline.bucket}")


def report_twins(data: OrderedTable) -> None:
    """Warn of items that are probably one."""
    first: dict[str, str] = {}
    twins = [
        f"{other!r} and {name!r}"
        for name, _ in data.groups
        if name and (other := first.setdefault(folded(name), name)) != name
    ]
    if twins:
        more = f" (and {len(twins) - 1:,} more pairs)" if len(twins) > 1 else ""
        data.table.origin.warn(
            f"{twins[0]} differ only in case or form, but are planned apart{more}"
        )
