"""Skipped columns which show that an order line comes only in part, or at another time."""

from lotsizing.io.files.cells import is_blank
from lotsizing.io.tables.advice import column_option, settled_by
from lotsizing.io.tables.columns.fields import ways_to_read
from lotsizing.io.tables.diagnostics.quantities import CHANGES_QUANTITIES
from lotsizing.io.tables.hints import (
    CANCELLED,
    CONFIRMED,
    DELIVERED,
    NO_PART,
    PRICE,
    STILL_OPEN,
    VALUE,
)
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


def check_confirmed_dates(data: OrderedTable) -> None:
    """Refuse to count on a receipt's due date where the supplier has named another."""
    table, period = data.table, data.columns.period[-1:]
    for due in period:
        if table.headings[due].is_named or has_words(table.title(due), CONFIRMED):
            return
        for k in data.columns.skipped_as(CONFIRMED):
            pairs = zip(table.sampled(k), table.sampled(due), strict=True)
            others = [new for new, old in pairs if new != old and not is_blank(new)]
            if others and look_of(others) == Look.PERIODS:
                has_blanks = any(map(is_blank, table.sampled(k)))
                problem = f"differs from {table.title(due)!r}"
                fault = table.heading_fault(k, problem + ", and has blanks" * has_blanks)
                titles = map(table.title, [due] if has_blanks else [k, due])
                ways = (column_option(f"{table.schema.name}:period", x) for x in titles)
                raise InvalidInput(settled_by(fault, *ways))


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
