"""Skipped columns that look like the key, the periods or the measures."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from lotsizing.io.files.cells import Cell, text_of
from lotsizing.io.tables.advice import column_option, ignore_option, settled_by, where_option
from lotsizing.io.tables.cells.grid import Grid
from lotsizing.io.tables.columns.fields import check_headings
from lotsizing.io.tables.columns.labels import possible_timelines
from lotsizing.io.tables.hints import SITE
from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.names import ITEM_WORDS
from lotsizing.io.tables.periods.order import LabelFault, ordered
from lotsizing.io.tables.periods.ordering import OrderedTable
from lotsizing.io.tables.periods.timeline import Timeline
from lotsizing.io.tables.text.content import Look, amounts_in, look_of
from lotsizing.io.tables.text.dates import shape
from lotsizing.io.tables.text.headings import is_total
from lotsizing.io.tables.text.words import as_key, has_words
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.text import listed


def check_main_skipped(data: OrderedTable) -> None:
    """Refuse to skip a column that looks like the missing item key, or the missing timeline."""
    table, grid, columns, timeline = data.table, data.grid, data.columns, data.timeline
    timelines = possible_timelines(columns, list(grid.hashes))
    found = {"period": next((k for k in timelines if _could_reorder(data, k)), None)}
    if not columns.key and not (timeline and _is_one_series(timeline)):
        others = (k for k in grid.hashes if k != found["period"])
        key = next((k for k in others if _could_name_items(grid, k, timeline)), None)
        if key is not None and found["period"] is None:
            found["period"] = next((k for k in timelines if k != key), None)
        found = {"item": key, **found}
    if not columns.key and found.get("item") is None:  # even if each item has just one row
        varied = (k for k in grid.hashes if len(np.unique(grid.hashes[k])) > 1)
        named = (k for k in varied if has_words(table.title(k), "|".join(ITEM_WORDS)))
        found = {
            "item": next((k for k in named if look_of(table.sampled(k)) == Look.NAMES), None),
            "period": found["period"],
        }
    _refuse_skipping(table, found)
    if table.options.bucket and not timeline:
        raise InvalidInput("--bucket needs a column of dates; name it with --column period=HEADING")


def check_one_date(data: OrderedTable) -> None:
    """Refuse to add up an item's stock on several dates."""
    table, grid = data.table, data.grid
    for k in (k for k in table.headed("period") if k in grid.hashes):
        if any(len(set(grid.hashes[k][rows])) > 1 for _, rows in data.groups):
            fault = table.heading_fault(k, "differs between an item's rows, which would be summed")
            title, last = table.title(k), text_of(table.sampled(k)[-1])
            one = where_option(title, "=", last), "or another, to keep one"
            raise InvalidInput(settled_by(fault, one, (ignore_option(title), "to sum them")))


def check_no_subtotals(data: OrderedTable) -> None:
    """Refuse to add an item's subtotal to its rows. Its bin or order is blank, or says Total."""
    table, columns = data.table, data.columns
    if (index := data.column(table.schema.subject)) is None or not columns.key:
        return
    rows_of: dict[Cell, list[int]] = {}
    for row, name in enumerate(table.sampled(columns.key[0])):
        rows_of.setdefault(name, []).append(row)
    amounts = amounts_in(table.sampled(index))
    orders = [k for (_, field), k in columns.fields.items() if field == "order"]
    for k in (*orders, *(k for k in columns.skipped() if k in data.grid.hashes)):
        texts = list(map(text_of, table.sampled(k)))
        for rows in (rows for rows in rows_of.values() if len(rows) > 1):
            odd = [row for row in rows if not texts[row] or is_total(texts[row])]
            # One row beside a blank may well have the same amount.
            if len(odd) != 1 or not amounts[odd[0]] or (len(rows) < 3 and not texts[odd[0]]):
                continue
            if math.isclose(2 * amounts[odd[0]], sum(amounts[row] for row in rows)):
                line, title = table.sample[odd[0]][0], table.title(k)
                fault = table.fault(line, k, "seems to be the sum of the item's other rows", title)
                leaving = where_option(title, "!=", texts[odd[0]]), "to leave such rows out"
                raise InvalidInput(settled_by(fault, leaving, (ignore_option(title), "to add it")))


def check_one_site(demand: OrderedTable, others: Sequence[OrderedTable]) -> None:
    """Refuse another site's stock or orders beside the demand of one site."""
    for index in demand.columns.skipped_as(SITE):
        title = demand.table.title(index)
        if index not in demand.grid.hashes or len(np.unique(demand.grid.hashes[index])) > 1:
            continue
        site = next(filter(None, map(text_of, demand.table.sampled(index))), "")
        for data in others if site else ():
            for k in set(data.table.titled(title)).intersection(data.columns.skipped()):
                if {as_key(text_of(cell)) for cell in data.table.sampled(k)} - {as_key(site), ""}:
                    fault = data.table.heading_fault(k, f"names others than the demand's {site!r}")
                    keeping = where_option(title, "=", site), "to leave those out"
                    raise InvalidInput(
                        settled_by(fault, keeping, (ignore_option(title), "to count them"))
                    )


def check_strictly_skipped(data: OrderedTable) -> None:
    """Refuse to skip what looks like the missing measures, key or periods, or has any numbers."""
    table, columns, skipped = data.table, data.columns, data.columns.skipped()
    looks = {k: look_of(table.sampled(k)) for k in skipped if not table.headings[k].word}
    texts = [k for k in looks if looks[k] == Look.NAMES]

    def names_fields(k: int) -> bool:
        words = {table.naming.heading(cell).word for cell in table.sampled(k)}
        return not words.isdisjoint(table.schema.known_fields)

    if columns.wide and columns.measure is None:
        _refuse_skipping(table, {"measure": next(filter(names_fields, texts), None)})
    if texts and not columns.key:
        _refuse_skipping(table, {table.schema.key: texts[0]})
    if not (columns.period or columns.wide):
        _refuse_skipping(
            table, {"period": next((k for k in looks if looks[k] == Look.PERIODS), None)}
        )
    numeric = [k for k in skipped if data.may_have_amounts(k) and k != data.shift_column]
    check_headings(table, numeric, has_numbers=True)


def _refuse_skipping(table: Table, found: Mapping[str, int | None]) -> None:
    """Raise if a column was found for any of these labels."""
    if titles := {word: table.title(k) for word, k in found.items() if k is not None}:
        likenesses = [f"{title!r} looks like the {word}s" for word, title in titles.items()]
        fault = Fault(f"{listed(likenesses)}, and skipping that could change the plan")
        using = tuple(word for pair in titles.items() for word in column_option(*pair))
        raise InvalidInput(settled_by(fault, using, ignore_option(*titles.values())))


def _is_one_series(timeline: Timeline) -> bool:
    """Whether each period has one row and hardly any is missing, unlike among order lines."""
    counts = timeline.labels.counts()
    is_even = not timeline.is_dated or len(timeline.gaps) <= max(len(counts) / 10, 1)
    return counts.max(initial=1) == 1 and is_even and (len(counts) >= 10 or not timeline.bucket)


def _could_name_items(grid: Grid, index: int, timeline: Timeline | None) -> bool:
    counts, cells = np.unique(grid.hashes[index], return_counts=True)[1], grid.table.sampled(index)
    if not 1 < len(counts) < counts.sum() or grid.table.headings[index].word:
        return False
    look, is_bucketed = look_of(cells), bool(timeline and timeline.bucket)
    if look == Look.WHOLE:
        return np.ptp(counts) == 0 or is_bucketed
    # Beside a column of dates, labels such as M8 are names rather than months.
    return look == Look.NAMES or (is_bucketed and shape(text_of(cells[0])) in ("m#", "d#", "t#"))


def check_key(data: OrderedTable) -> None:
    """Refuse an `Item` that numbers an order's lines, or a `Product` that is a family."""
    table, grid, columns, repeats = data.table, data.grid, data.columns, data.table.schema.repeats
    is_summed = repeats == "summed" or (repeats == "summed in buckets" and table.options.bucket)
    keys, codes = grid.combinations(columns.key)
    is_named = all(table.headings[k].is_named for k in columns.key)
    for index, cells in grid.hashes.items():
        other = table.headings[index]
        if (
            table.schema.key != "item"
            or other.word != "item"
            or not (is_summed or (other.is_usual and not is_named))
        ):
            continue
        last = np.zeros(len(keys), np.int64)
        last[codes] = cells
        counts_lines = columns.period and len(keys) == len(codes) > len(np.unique(cells))
        if (last[codes] != cells).any() or (counts_lines and not is_named):
            *taken, title = (table.title(k) for k in (*columns.key, index))
            fault = Fault(f"{'+'.join(taken)!r} and {title!r} name different items")
            choices = column_option("item", title), column_option("item", *taken, title)
            raise InvalidInput(settled_by(fault, *choices, ignore_option(title)))
    is_by_period = table.across_rows and columns.period and table.schema.key == "item"
    if is_by_period and columns.key and 1 < len(keys) == len(codes):
        fault = table.heading_fault(columns.key[0], "names another item in each period")
        raise InvalidInput(settled_by(fault, ignore_option(table.title(columns.key[0]))))


def _could_reorder(data: OrderedTable, index: int) -> bool:
    """Whether taking the column for the periods could give another plan than the rows' order."""
    grid, columns, groups = data.grid, data.columns, data.groups
    is_dates = look_of(grid.table.sampled(index)) == Look.PERIODS
    runs = {grid.codes[index][records].tobytes(): records for _, records in groups}
    labels = [grid.texts(index, records) for records in runs.values()]
    if any(len(set(run)) < len(run) for run in labels):
        return is_dates
    is_plain = all(grid.table.headings[k].is_own for k in columns.parts())
    if data.table.options.bucket or (is_dates and not is_plain):
        return True
    try:
        orders = list(map(ordered, labels))
    except LabelFault:
        return True
    return any(remark or (np.diff(positions) != 1).any() for positions, remark in orders)
