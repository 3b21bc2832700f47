"""Which of the headings that name a field is taken for it."""

from collections.abc import Collection, Iterable, Sequence

from lotsizing.io.tables.advice import Arguments, column_option, ignore_option, settled_by
from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.schemas import Schema
from lotsizing.io.tables.table_fields import DESCRIPTIVE, OF_ITEMS, SHARES, TIMES
from lotsizing.io.tables.text.content import has_amounts
from lotsizing.io.tables.text.headings import (
    FieldKey,
    Heading,
    hinted_fields,
    is_total,
    misspelt_field,
    resembles_field,
)
from lotsizing.io.tables.text.numbers import what_to_write
from lotsizing.io.tables.text.units import is_speed, other_measure, speed_unit, unit_in
from lotsizing.io.tables.text.words import squeezed
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import METHOD_FIELDS, nearest_name, where

Candidates = dict[FieldKey, list[int]]  # the columns, or measures, that name each field

_Problem = tuple[str, list[Arguments]] | None

_QUANTITIES = where(unit="quantity", role=("opening", "closing", "limit"))


def field_candidates(headings: Sequence[Heading], fields: Collection[str]) -> Candidates:
    """The headings that name each of these fields."""
    found: Candidates = {}
    spellings: dict[str, str] = {}  # "a:unit_cost" and "A:setup_cost" are one method
    for index, each in enumerate(headings):
        if each.word and each.word in fields:
            method = each.method and spellings.setdefault(each.method.casefold(), each.method)
            found.setdefault((method, each.word), []).append(index)
    return found


def without_money(headings: Sequence[Heading], found: Sequence[int]) -> list[int]:
    """The candidates for the demand, less `Demand (EUR)` if another may count units."""
    units = [k for k in found if headings[k].is_named or other_measure(headings[k].note) != "money"]
    return units or list(found)


def rivals(word: str, titles: Sequence[str]) -> Fault:
    """The fault of several candidates for one part."""
    fault = Fault(f"{' and '.join(map(repr, titles))} could each be the {word}")
    choices = [column_option(word, title) for title in titles]
    return settled_by(fault, *choices, *[column_option(word, *titles)] * (word == "item"))


def best(table: Table, word: str, found: Sequence[int]) -> int:
    """The heading of the lowest rank. Of `sku id` and `sku name`, the first will do."""
    rank = min(table.headings[index].rank for index in found)
    first, *others = (index for index in found if table.headings[index].rank == rank)
    is_own = table.headings[first].is_own
    if not others or (is_own and word in ("item", "period", "resource", "operation")):
        return first
    titles = [table.title(index) for index in (first, *others)]
    if is_own or len({title.casefold() for title in titles}) < len(titles):
        raise InvalidInput(table.heading_fault(others[0], "the heading is repeated"))
    raise InvalidInput(rivals(word, titles))


def ways_to_read(
    text: str, fields: Sequence[str], *, may_count_days: bool = True
) -> list[Arguments]:
    """The options that take a heading for each of these fields, and the one that leaves it out."""
    method, colon, _ = text.rpartition(":")
    if "lead_time" in fields and not unit_in(text):
        fields = ["lead_time (periods)", *["lead_time (days)"] * may_count_days]
    if is_speed(text):
        fields = [x for x in fields if x not in TIMES or (x == "unit_time" and speed_unit(text))]
    return [*(column_option(method + colon + each, text) for each in fields), ignore_option(text)]


def as_a_share(field: str | None, text: str) -> list[Arguments]:
    """The options for a column of percentages that is headed as this field."""
    return [ignore_option(text), *[column_option("holding_rate", text)] * (field == "holding_cost")]


def heading_problem(heading: Heading, schema: Schema, *, has_numbers: bool = False) -> _Problem:
    """What keeps a heading from being either used or skipped, and the options that settle it.

    `has_numbers` tells that there are numbers under it which would be skipped.
    """
    if schema.skipping == "strict":
        return _strict_problem(heading, schema, has_numbers=has_numbers)
    return _likeness_problem(heading) if schema.skipping == "checked" else None


def _strict_problem(heading: Heading, schema: Schema, *, has_numbers: bool) -> _Problem:
    text, fields = heading.text, schema.known_fields
    if heading.word in fields and "%" in text:
        return "is a percentage; state it in the unit of the times", [ignore_option(text)]
    if not text or heading.is_ignored or is_total(text) or heading.word not in (None, *fields):
        return None
    nearest = heading.word or nearest_name(text, fields)
    meant = [nearest] if nearest else hinted_fields(text, schema.hints)
    if not (has_numbers or (meant and not heading.word)):
        return None
    return "is not used, and skipping it could change the plan", ways_to_read(text, meant)


def _likeness_problem(heading: Heading) -> _Problem:
    text = heading.text
    if heading.word in OF_ITEMS.keys() - DESCRIPTIVE:
        if heading.method and heading.word not in METHOD_FIELDS:
            return f"{heading.word} belongs to the item, not to a method", [ignore_option(text)]
        if "%" in text and heading.word not in ("name", "description", *SHARES):
            return f"is a percentage; {what_to_write(heading.word)}", as_a_share(heading.word, text)
        is_odd_speed = is_speed(text) and not (speed_unit(text) and heading.is_usual)
        if heading.word == "unit_time" and not heading.is_named and is_odd_speed:
            return "is a speed; state the time that one unit takes", [ignore_option(text)]
        counts = heading.word in _QUANTITIES and other_measure(heading.note)
        if counts and not heading.is_named:
            choices = [ignore_option(text), column_option(heading.word, text)]
            return f"counts {counts}, and {heading.word} counts units", choices
    elif text and not heading.word and not heading.is_ignored and resembles_field(text):
        nearest = "lead_time" if "leadtime" in squeezed(text) else misspelt_field(text)
        if "%" in text:
            return f"is a percentage; {what_to_write(nearest)}", as_a_share(nearest, text)
        if meant := [nearest] if nearest else hinted_fields(text):
            choices = ways_to_read(text, meant)
            return f"unknown heading; did you mean {' or '.join(meant)}?", choices
        problem = (
            "unknown heading, too like a field's to skip; unless --column FIELD=HEADING names it"
        )
        return problem, [ignore_option(text)]
    return None


def _is_unused(table: Table, index: int) -> bool:
    """Whether it is one of an ERP's fields that has only zeros. The diagnostics look further."""
    heading = table.headings[index]
    is_hint = not heading.word and hinted_fields(heading.text) and not misspelt_field(heading.text)
    is_checked = table.schema.skipping == "checked" and "leadtime" not in squeezed(heading.text)
    return bool(is_hint and is_checked) and not has_amounts(table.sampled(index))


def check_headings(table: Table, indices: Iterable[int], *, has_numbers: bool = False) -> None:
    """Refuse those of these headings that can be neither used nor skipped."""
    faults = [
        settled_by(table.heading_fault(k, found[0]), *found[1])
        for k in indices
        if not _is_unused(table, k)
        if (found := heading_problem(table.headings[k], table.schema, has_numbers=has_numbers))
    ]
    if faults:
        raise InvalidInput(faults)
