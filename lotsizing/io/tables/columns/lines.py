"""Columns whose part hangs on their cells or on other columns, such as a bill's two items."""

from collections.abc import Collection
from dataclasses import replace

from lotsizing.io.files.cells import is_blank, text_of
from lotsizing.io.tables.columns.fields import Candidates, rivals
from lotsizing.io.tables.columns.parts import Columns
from lotsizing.io.tables.hints import BASIS, STILL_OPEN, TIME, TIME_UNIT
from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.names import USUAL
from lotsizing.io.tables.table_fields import TEXTS
from lotsizing.io.tables.text.content import Look, look_of
from lotsizing.io.tables.text.headings import Heading
from lotsizing.io.tables.text.units import time_unit_named, unit_and_per
from lotsizing.io.tables.text.words import has_words, squeezed, words_of
from lotsizing.model.faults import InvalidInput


def without_line_numbers(table: Table, items: Collection[str | None]) -> Table:
    """An `Item` that names no known item, beside a `Material` that does, numbers the lines."""
    found = table.headed("item") if table.schema.key == "item" else []
    idle = [k for k in found if not names_any(table, k, items)]
    if len(idle) in (0, len(found)) or any(table.headings[k].is_named for k in found):
        return table
    headings = [Heading(x.text) if k in idle else x for k, x in enumerate(table.headings)]
    return replace(table, headings=headings)


def without_blank_items(table: Table, items: Collection[str | None]) -> Table:
    """The orders of a lone item that has no name leave its column blank."""
    blank = [k for k in table.headed("item") if all(map(is_blank, table.sampled(k)))]
    if not (blank and table.sample and list(items) == [None]):
        return table
    headings = [
        Heading(x.text, is_ignored=True) if k in blank else x for k, x in enumerate(table.headings)
    ]
    return replace(table, headings=headings)


def with_plain_descriptions(columns: Columns, candidates: Candidates) -> Candidates:
    """A field that changes no plan takes the first column that plainly states it, or else none.

    A supplier that varies between an item's rows stays skipped, as it may be a part of the key.
    """
    table, kept = columns.table, Candidates()
    owner = [*columns.key, *([] if columns.method is None else [columns.method])]

    def is_plain(k: int, field: str) -> bool:
        heading, cells = table.headings[k], table.sampled(k)
        if heading.is_named or field == "order":
            return True
        rows = {x for x in zip(*map(table.sampled, (*owner, k)), strict=True) if x[-1] != ""}
        is_number = look_of(cells) not in (Look.NAMES, Look.PERIODS) and not heading.note
        is_number &= "%" not in heading.text and "/" not in heading.text
        return len({x[:-1] for x in rows}) == len(rows) and (is_number or field in TEXTS)

    for key, found in candidates.items():
        if table.naming.context.only_describes(key[1]):
            found = sorted(found, key=lambda k: table.headings[k].rank)
            found = [k for k in found if is_plain(k, key[1])][:1]
        kept |= {key: found} if found else {}
    return kept


def names_any(table: Table, index: int, items: Collection[str | None]) -> bool:
    """Whether one of a column's first cells is among the items."""
    return any(text_of(cell) in items for cell in table.sampled(index))


def with_items_named(table: Table, items: Collection[str | None]) -> Table:
    """The table in which a column of items is the component, or the parent, if none is headed so.

    An `Item` may only number the lines, so a column of parents should have some of the `items`.
    """
    missing = [word for word in table.schema.item_means if not table.headed(word)]
    found = table.headed("item")
    found = [k for k in found if table.headings[k].is_named] or found
    found = [k for k in found if not squeezed(table.title(k)).endswith("name")] or found
    has_levels = bool(table.headed("level"))
    if not (missing and found) or (len(missing) > 1 and not has_levels):
        return table
    if missing[0] == "parent":
        known = {*items, *(text_of(x) for k in table.headed("component") for x in table.sampled(k))}
        likely = [k for k in found if not known.isdisjoint(map(text_of, table.sampled(k)))]
        found = likely if likely or has_levels else found
    if len(found) > 1:
        raise InvalidInput(rivals(missing[0], [table.title(k) for k in found]))
    headings = list(table.headings)
    for k in found:
        headings[k] = replace(headings[k], word=missing[0], rank=USUAL)
    return replace(table, headings=headings)


def with_unit_columns(columns: Columns) -> Columns:
    """Give each time a column of "h" or "min": the one named for it, the next, or the only one."""
    table = columns.table
    if not table.schema.has_unit_columns or columns.measure is not None:
        return columns

    fields = table.schema.known_fields
    times = [k for (_, x), k in columns.fields.items() if x in fields and fields[x].unit == "time"]
    owners = {k: [x for x in times if any(_are_named(table, k, x))] for k in columns.skipped()}

    def has_units(k: int) -> bool:
        cells = {text_of(cell) for cell in table.sampled(k) if not is_blank(cell)}
        parts = list(map(unit_and_per, cells))
        if not parts or None in parts:
            # Under "Time unit", an odd cell is refused, or its time would take the capacity's unit.
            is_for_time = bool(owners[k]) or has_words(table.title(k), TIME)
            is_titled = is_for_time and has_words(table.title(k), BASIS)
            is_known = any(part and part[0] for part in parts)
            is_unknown = has_words(table.title(k), TIME_UNIT) and any(map(str.isalpha, cells))
            return (is_titled and is_known) or is_unknown
        # A bare "Day" may name a shift.
        return all(part and part[0] for part in parts) or has_words(table.title(k), BASIS)

    def says_more(k: int) -> bool:
        return any((unit_and_per(text_of(cell)) or ("", ""))[1] for cell in table.sampled(k))

    def is_for_unread_time(k: int) -> bool:
        """A "Queue time unit" says nothing of the times that are read."""
        unread = [x for x in owners if x == k - 1 or has_words(table.title(x), TIME)]
        named = [_are_named(table, k, x) for x in unread if x not in found]
        return not owners[k] and any(each and all(each) for each in named)

    found = list(filter(has_units, owners))
    found = [k for k in found if not is_for_unread_time(k)]
    units = {}
    for k in times:
        own = [each for each in found if k in owners[each]]
        is_overtime = table.headings[k].word == "max_overtime"  # which counts as the capacity does
        free = own or [each for each in found if not owners[each] or is_overtime]
        after = [each for each in free if each > k]
        if after or len(free) == 1:
            beside = (after or free)[0]
            is_its_own = own or beside == k + 1 or len(times) == 1
            if not table.headings[k].time_unit or (is_its_own and says_more(beside)):
                units[k] = beside
    return replace(columns, units=units)


def _are_named(table: Table, unit: int, time: int) -> list[bool]:
    """For each word that sets a time apart, whether a heading such as `Setup time unit` has it."""
    title, words = squeezed(table.title(unit)), words_of(table.title(time)).split()
    words = [x for x in words if not (has_words(x, f"{BASIS}|{TIME}") or time_unit_named(x))]
    return [word in title for word in words if len(word) > 2]


def without_idle_delivered(columns: Columns) -> Columns:
    """What is delivered is not taken off a quantity that is the open one already."""
    table, fields = columns.table, dict(columns.fields)
    index, ordered = fields.get((None, "delivered")), fields.get((None, table.schema.subject))
    if index is None:
        return columns
    is_open = ordered is not None and has_words(table.title(ordered), STILL_OPEN)
    is_unsure = table.schema.repeats != "summed" or is_open  # the rows may be no orders
    if ordered is None or (is_unsure and not table.headings[index].is_named):
        del fields[None, "delivered"]
    return replace(columns, fields=fields)
