"""Skipped columns which show that only a part of an order line is still to come."""

from lotsizing.io.tables.advice import settled_by
from lotsizing.io.tables.columns.fields import ways_to_read
from lotsizing.io.tables.diagnostics.quantities import CHANGES_QUANTITIES
from lotsizing.io.tables.hints import CANCELLED, DELIVERED, NO_PART, PRICE, STILL_OPEN, VALUE
from lotsizing.io.tables.names import QUANTITY_WORDS
from lotsizing.io.tables.periods.ordering import OrderedTable
from lotsizing.io.tables.text.content import Look, amounts_in, look_of
from lotsizing.io.tables.text.words import has_words
from lotsizing.model.faults import InvalidInput

_QUANTITY = "|".join((*QUANTITY_WORDS, "q ta", "[a-z]*menge", "aantal"))


def check_open_quantities(data: OrderedTable) -> None:
    """Refuse to plan a line's whole quantity beside what is delivered, or still open."""
    table, ordered = data.table, data.column(data.table.schema.subject)
    if ordered is None or has_words(table.title(ordered), STILL_OPEN):
        return
    are_orders = table.schema.repeats == "summed"
    if not (are_orders or (table.options.bucket and table.headings[ordered].is_usual)):
        return
    words = [STILL_OPEN, DELIVERED, CANCELLED, *[_QUANTITY] * are_orders]
    faults = [
        settled_by(table.heading_fault(k, CHANGES_QUANTITIES), *ways_to_read(table.title(k), meant))
        for k in data.columns.skipped_as("|".join(words))
        if (meant := _meant(data, k, ordered)) is not None
    ]
    if faults:
        raise InvalidInput(faults)


def _meant(data: OrderedTable, index: int, ordered: int) -> list[str] | None:
    """The fields that a column may be; None if it can be skipped."""
    table, field = data.table, data.table.schema.subject
    text, cells = table.title(index), table.sampled(index)
    if has_words(text, f"{PRICE}|{VALUE}|{NO_PART}") or look_of(cells) == Look.PERIODS:
        return None
    if data.has_column("delivered"):
        return [] if has_words(text, CANCELLED) and data.may_have_amounts(index) else None
    amounts, whole = amounts_in(cells), amounts_in(table.sampled(ordered))
    if has_words(text, STILL_OPEN):
        is_flag = {*amounts} <= {0, 1} and has_words(text, "|".join(table.schema.flags))
        is_numeric = look_of(cells) in (Look.WHOLE, Look.NUMBERS) and not is_flag
        return [field] if is_numeric and amounts != whole else None
    if not data.may_have_amounts(index):
        return None
    if has_words(text, f"{DELIVERED}|{CANCELLED}"):
        return ["delivered"]
    is_part = amounts != whole and all(a <= b for a, b in zip(amounts, whole, strict=True))
    return ["delivered", field] if is_part else None
