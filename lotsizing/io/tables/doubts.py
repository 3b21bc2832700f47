"""Skipped columns and odd rows that could change the plan, and the options for them."""

import unicodedata
from collections.abc import Sequence
from itertools import compress

import numpy as np

from lotsizing.io.files.cells import text_of
from lotsizing.io.tables.columns import Columns
from lotsizing.io.tables.dates import shape
from lotsizing.io.tables.grid import Grid
from lotsizing.io.tables.guesses import Look, counts_up, look_of
from lotsizing.io.tables.headings import NAMED, OWN, USUAL, is_total
from lotsizing.io.tables.layout import Table
from lotsizing.io.tables.options import TableOptions, column_option, ignore_option, settled_by
from lotsizing.io.tables.periods import Indices, LabelFault, ordered
from lotsizing.io.tables.timeline import Timeline
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import where
from lotsizing.model.text import listed

Groups = Sequence[tuple[str | None, Indices]]

_BY_PERIOD = where(is_per_period=True)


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
    """Whether each period has one row and hardly any is missing, unlike among order lines."""
    counts, is_dated = (
        timeline.labels.counts(),
        timeline.reading and timeline.reading.calendar.is_dated,
    )
    is_even = not is_dated or len(timeline.gaps) <= max(len(counts) / 10, 1)
    return counts.max(initial=1) == 1 and is_even and (len(counts) >= 10 or not timeline.bucket)


def _could_name_items(grid: Grid, index: int, timeline: Timeline | None) -> bool:
    counts, cells = np.unique(grid.hashes[index], return_counts=True)[1], grid.table.sampled(index)
    if not 1 < len(counts) < counts.sum() or grid.table.headings[index].word:
        return False
    look, is_bucketed = look_of(cells), bool(timeline and timeline.bucket)
    if look == Look.WHOLE:
        return np.ptp(counts) == 0 or is_bucketed
    # Beside dates, M8 is a bolt.
    return look == Look.NAMES or (is_bucketed and shape(text_of(cells[0])) in ("m#", "d#", "t#"))


def check_key(grid: Grid, columns: Columns, *, is_summed: bool) -> None:
    """Refuse an `Item` that numbers an order's lines, or a `Product` that is a family."""
    table = grid.table
    keys, codes = grid.combinations(columns.item)
    is_named = all(table.headings[k].rank == NAMED for k in columns.item)
    for index, cells in grid.hashes.items():
        other = table.headings[index]
        if other.word != "item" or not (is_summed or (other.rank >= USUAL and not is_named)):
            continue
        last = np.zeros(len(keys), np.int64)
        last[codes] = cells
        counts_lines = columns.period and len(keys) == len(codes) > len(np.unique(cells))
        if (last[codes] != cells).any() or (counts_lines and not is_named):
            *taken, title = (table.title(k) for k in (*columns.item, index))
            fault = Fault(f"{'+'.join(taken)!r} and {title!r} name different items")
            choices = column_option("item", title), column_option("item", *taken, title)
            raise InvalidInput([settled_by(fault, *choices, ignore_option(title))])
    if table.across_rows and columns.item and columns.period and 1 < len(keys) == len(codes):
        fault = table.heading_fault(columns.item[0], "names another item in each period")
        raise InvalidInput([settled_by(fault, ignore_option(table.title(columns.item[0])))])


def without_sums(grid: Grid, columns: Columns, groups: Groups) -> Groups:
    """The items, less rows such as `All` or `Total bolts` that are the sum of those above them."""
    if not columns.wide or len(groups) < len(grid.lines):
        return groups
    kept, since = np.ones(len(groups), bool), 0
    for k, (name, _) in enumerate(groups):
        if name and (is_total(name) or name.casefold() == "all"):
            rows = np.nan_to_num([grid.numbers[index][: k + 1] for index in columns.wide])
            sums = (rows[:, start:k] @ kept[start:k] for start in (0, since))
            if rows[:, k].any() and any(np.allclose(each, rows[:, k]) for each in sums):
                kept[k], since = False, k
    if np.flatnonzero(~kept).tolist() == [1]:  # it is only the same as the first item
        return groups
    if skipped := [repr(groups[k][0]) for k in np.flatnonzero(~kept).tolist()]:
        grid.table.origin.warn(f"skipped {listed(skipped, 3)}: the sum of the rows above")
    return list(compress(groups, kept))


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
    if across:
        names = listed([repr(table.title(k)[:40]) for k in across])
        table.origin.warn(f"summed each {timeline.bucket}'s rows across {names}")
    by_period = [name for _, name in columns.fields if name in _BY_PERIOD]
    if by_period:
        table.origin.warn(f"took {listed(by_period)} as stated for one {timeline.bucket}")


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
