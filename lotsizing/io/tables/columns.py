"""The part that each column of an instance's table plays."""

from collections import Counter
from dataclasses import dataclass, field

from lotsizing.io.files.cells import warn
from lotsizing.io.tables.headings import ITEM_WORDS, PERIOD_WORDS, is_total, misspelt_field
from lotsizing.io.tables.layout import Table
from lotsizing.io.tables.periods import is_period_shape, shape
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import INSTANCE_KEYS, METHOD_SERIES

FieldKey = tuple[str | None, str]  # the method's name, and the field


@dataclass
class Columns:
    """Column indices. `wide` lists the period columns of a table with a row an item."""

    item: int | None
    period: int | None
    fields: dict[FieldKey, int] = field(default_factory=dict)
    wide: list[int] = field(default_factory=list)


def label_column(table: Table, words: tuple[str, ...]) -> int | None:
    """The column headed by the earliest of `words`."""
    found = [
        (words.index(h.word), k)
        for k, h in enumerate(table.headings)
        if h.word in words and not h.method
    ]
    return min(found)[1] if found else None


def assign_columns(table: Table) -> Columns:
    """Give each column its part, warn of those that have none, and refuse near misses."""
    columns = Columns(label_column(table, ITEM_WORDS), label_column(table, PERIOD_WORDS))
    faults: list[Fault] = []
    unknown: list[int] = []
    spellings: dict[str, str] = {}  # "a:unit_cost" and "A:setup_cost" are one method
    for index, heading in enumerate(table.headings):
        if index in (columns.item, columns.period) or not heading.text:
            continue
        if heading.word not in INSTANCE_KEYS or (
            heading.word == "name" and columns.item is not None
        ):
            if not heading.word and (nearest := misspelt_field(heading.text)):
                faults.append(
                    table.heading_fault(index, f"unknown heading; did you mean {nearest}?")
                )
            unknown.append(index)
            continue
        method = heading.method and spellings.setdefault(heading.method.casefold(), heading.method)
        if method and heading.word not in METHOD_SERIES:
            faults.append(
                table.heading_fault(index, f"{heading.word} belongs to the item, not to a method")
            )
        elif columns.fields.setdefault((method, heading.word), index) != index:
            faults.append(table.heading_fault(index, "the heading is repeated"))
        elif heading.note:
            warn(
                table.source,
                f"read {heading.text!r} as {heading.word}; {heading.note} converts nothing",
            )
    if faults:
        raise InvalidInput(faults)

    if (None, "demand") not in columns.fields:
        columns.wide = _period_columns(table, unknown, has_period=columns.period is not None)
    elif (
        columns.period is None
        and columns.item is None
        and not table.headings[0].text
        and not table.across_rows
    ):
        columns.period = 0 if table.is_delimited and table.headings[1].text else None
    if skipped := [table.headings[index].text for index in sorted({*unknown} - {*columns.wide})]:
        kind = "row" if table.across_rows else "column"
        names = ", ".join(repr(text[:40]) for text in skipped[:10]) + (
            ", ..." if len(skipped) > 10 else ""
        )
        warn(table.source, f"skipped the {kind}{'s' if len(skipped) > 1 else ''} {names}")
    return columns


def _period_columns(table: Table, unknown: list[int], *, has_period: bool) -> list[int]:
    """The columns that hold demand. A price or a subtotal must never be taken for one."""
    shapes = {
        k: shape(table.headings[k].text) for k in unknown if not is_total(table.headings[k].text)
    }
    counts = Counter(each for each in shapes.values() if "#" in each or is_period_shape(each))
    usual = max(counts, key=lambda each: (counts[each], is_period_shape(each)), default=None)
    if usual is None and len(shapes) > 1 and not has_period:
        first, last = (table.headings[k].text for k in (min(shapes), max(shapes)))
        warn(table.source, f"took the {len(shapes)} columns from {first!r} to {last!r} for periods")
        return list(shapes)
    if has_period or usual is None:
        raise InvalidInput(
            "no column is headed 'demand', nor by a period such as 1, W1, Jan or 2027-01"
            if not has_period
            else "no column is headed 'demand'"
        )
    periods = [k for k, each in shapes.items() if each == usual]
    example = table.headings[periods[0]].text
    faults = [
        table.heading_fault(
            k, f"is this a period? The others look like {example!r}; rename it or remove it"
        )
        for k, each in shapes.items()
        if each != usual and (is_period_shape(each) or periods[0] < k < periods[-1])
    ]
    if faults:
        raise InvalidInput(faults)
    return periods
