"""Which of the headings that name a field is taken for it."""

from collections.abc import Collection, Mapping, Sequence

from lotsizing.io.tables.headings import (
    FIELDS,
    NAMED,
    USUAL,
    FieldKey,
    Heading,
    hinted_fields,
    is_speed,
    misspelt_field,
    other_measure,
    resembles_field,
    squeezed,
    unit_in,
)
from lotsizing.io.tables.layout import Table
from lotsizing.io.tables.numbers import what_to_write
from lotsizing.io.tables.options import Arguments, column_option, ignore_option, settled_by
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import METHOD_FIELDS, where

Claims = dict[FieldKey, list[int]]

_QUANTITIES = where(unit="quantity", role=("opening", "closing", "limit"))


def claims_of(headings: Sequence[Heading], *, has_item: bool) -> Claims:
    """The headings that name each field."""
    claims: Claims = {}
    spellings: dict[str, str] = {}  # "a:unit_cost" and "A:setup_cost" are one method
    for index, each in enumerate(headings):
        if each.word in FIELDS and not (each.word == "name" and has_item):
            method = each.method and spellings.setdefault(each.method.casefold(), each.method)
            claims.setdefault((method, each.word), []).append(index)
    return claims


def rivals(word: str, titles: Sequence[str]) -> Fault:
    """The fault of several candidates for one part."""
    fault = Fault(f"{' and '.join(map(repr, titles))} could each be the {word}")
    choices = [column_option(word, title) for title in titles]
    return settled_by(fault, *choices, *[column_option(word, *titles)] * (word == "item"))


def best(table: Table, word: str, found: Sequence[int]) -> int:
    """The heading of the lowest rank. Of `sku id` and `sku name`, the first will do."""
    rank = min(table.headings[index].rank for index in found)
    first, *others = (index for index in found if table.headings[index].rank == rank)
    if not others or (word in ("item", "period", "resource") and NAMED < rank < USUAL):
        return first
    titles = [table.title(index) for index in (first, *others)]
    if NAMED < rank < USUAL or len({title.casefold() for title in titles}) < len(titles):
        raise InvalidInput([table.heading_fault(others[0], "the heading is repeated")])
    raise InvalidInput([rivals(word, titles)])


def ways_to_read(
    text: str, fields: Sequence[str], *, may_count_days: bool = True
) -> list[Arguments]:
    """The options that take a heading for each of these fields, and the one that leaves it out."""
    method, colon, _ = text.rpartition(":")
    if "lead_time" in fields and not unit_in(text):
        fields = ["lead_time (periods)", *["lead_time (days)"] * may_count_days]
    usable = [field for field in fields if field != "unit_time" or not is_speed(text)]
    return [*(column_option(method + colon + each, text) for each in usable), ignore_option(text)]


def unclear(heading: Heading) -> tuple[str, list[tuple[str, ...]]] | None:
    """What keeps a heading from being either used or skipped, and the options that settle it."""
    text = heading.text
    if heading.word in FIELDS:
        if heading.method and heading.word not in METHOD_FIELDS:
            return f"{heading.word} belongs to the item, not to a method", [ignore_option(text)]
        if "%" in heading.note and heading.word not in ("name", "description"):
            return f"is a percentage; {what_to_write(heading.word)}", [ignore_option(text)]
        if heading.word == "unit_time" and heading.rank != NAMED and is_speed(text):
            return "is a speed; state the time that one unit takes", [ignore_option(text)]
        counts = heading.word in _QUANTITIES and other_measure(heading.note)
        if counts and heading.rank != NAMED:
            choices = [ignore_option(text), column_option(heading.word, text)]
            return f"counts {counts}, and {heading.word} counts units", choices
    elif text and not heading.word and not heading.is_ignored and resembles_field(text):
        nearest = "lead_time" if "leadtime" in squeezed(text) else misspelt_field(text)
        if "%" in text:
            return f"is a percentage; {what_to_write(nearest)}", [ignore_option(text)]
        if meant := [nearest] if nearest else hinted_fields(text):
            choices = ways_to_read(text, meant)
            return f"unknown heading; did you mean {' or '.join(meant)}?", choices
        problem = (
            "unknown heading, too like a field's to skip; unless --column FIELD=HEADING names it"
        )
        return problem, [ignore_option(text)]
    return None


def field_columns(
    table: Table, claims: Mapping[FieldKey, list[int]], taken: Collection[int] = ()
) -> dict[FieldKey, int]:
    """Each field's column. A heading that is nearly a field's is refused, unless it is `taken`."""
    faults = [
        settled_by(table.heading_fault(index, found[0]), *found[1])
        for index, each in enumerate(table.headings)
        if index not in taken and (found := unclear(each))
    ]
    if faults:
        raise InvalidInput(faults)
    return {key: best(table, ":".join(filter(None, key)), found) for key, found in claims.items()}
