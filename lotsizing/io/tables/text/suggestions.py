"""Options to offer where a needed heading is missing. They go only into error messages."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial

from lotsizing.io.files.cells import Cell, column_letters, is_blank, text_of
from lotsizing.io.tables.advice import Arguments, column_option
from lotsizing.io.tables.hints import LOSSES, PRICE
from lotsizing.io.tables.text.content import Look, counts_up, look_of
from lotsizing.io.tables.text.dates import is_period_shape, shape
from lotsizing.io.tables.text.naming import Naming
from lotsizing.io.tables.text.numbers import readings
from lotsizing.io.tables.text.words import has_parts, has_words

_MOST_COLUMNS = 60
_MOST_CHOICES = 3
_NAMED = ("method", "parent", "component", "resource")
_NO_NAME = "type|typ|tipo|description|bezeichnung|rev|revision|unit|uom|status"
_NO_AMOUNT = f"{LOSSES}|{PRICE}|rev|revision|seq|sequence|extended|cumulative"
# Words that make a column the likelier one.
_LIKELY = {
    "component": "[a-z]*[ck]ompon?[a-z]*|child|mtl|material|item|part",
    "resource": "[a-z]*(cent[er]+|resource|machine)[a-z]*",
    "unit_time": "run|time|min|h|hours?|sec|[a-z]*zeit|temps|tiempo|tempo|[a-z]*tijd",
    "capacity": "h|hours?|time|min|minutes|capacit[a-z]*",
    "quantity": "qty|quantit[a-z]*|qte|qtde?|cantidad|[a-z]*menge|aantal",
}
_IDENTIFIER = "id|no|nr|code|cd|key|index|row|pos|position"


def _has_repeats(cells: Sequence[Cell]) -> bool:
    """Whether there are several values, and fewer than cells."""
    return 1 < len(set(cells)) < len(cells)


def _unlikeness(
    word: str, columns: Mapping[str, Sequence[Cell]], items: Collection[str | None], title: str
) -> tuple[bool, bool, bool]:
    """Lowest for the likeliest column. The demand's items are parents, and seldom components."""
    has_items = any(text_of(cell) in items for cell in columns[title])
    is_named = has_parts(title, _LIKELY.get(word, word))
    return has_items != (word == "parent"), not is_named, has_words(title, _NO_NAME)


def suggested_columns(
    columns: Mapping[str, Sequence[Cell]],
    missing: Sequence[str],
    key: str = "item",
    *,
    is_wide: bool = False,
    items: Collection[str | None] = (),
) -> list[Arguments]:
    """Ways to find the `missing` parts among unknown columns. A quantity comes last."""
    looks = {title: look_of(cells) for title, cells in list(columns.items())[:_MOST_COLUMNS]}

    def having(*wanted: Look) -> list[str]:
        return [title for each in wanted for title, look in looks.items() if look == each]

    if is_wide:
        return [column_option(key, title) for title in having(Look.NAMES, Look.WHOLE)[:1]]
    labels: Arguments = ()
    counts = [title for title in having(Look.WHOLE) if counts_up(columns[title])]
    counts.sort(key=lambda t: ("1" not in map(text_of, columns[t]), -len(set(columns[t]))))
    timelines = having(Look.PERIODS) + counts * (len(having(Look.WHOLE, Look.NUMBERS)) > 1)
    period = timelines[0] if timelines and "period" in missing else None
    looks.pop(period or "", None)
    names = sorted(having(Look.NAMES), key=lambda title: not _has_repeats(columns[title]))
    # An order's number is no amount, though it may name a part.
    numbered = [title for title in having(Look.WHOLE) if has_words(title, _IDENTIFIER)]
    for word in (word for word in missing if word in (key, *_NAMED)):
        found = names or numbered * (word in ("parent", "component"))
        if word == "item" and any(items):  # an order's number or a bin would join nothing
            found = [x for x in found if any(text_of(cell) in items for cell in columns[x])]
        elif word != key or word == "component":
            found = sorted(found, key=partial(_unlikeness, word, columns, items))
        if found and (_has_repeats(columns[found[0]]) or missing[-1] != "demand"):
            labels += column_option(word, title := found[0])
            (names or numbered).remove(title)
            del looks[title]
    labels += column_option("period", period) if period else ()
    if missing[-1] in (key, "period", *_NAMED):
        return [labels] if labels else []
    amounts = [title for title in having(Look.NUMBERS, Look.WHOLE) if title not in numbered]
    amounts = [title for title in amounts if not has_words(title, _NO_AMOUNT)] or amounts
    likely = _LIKELY.get(missing[-1], _LIKELY["quantity"])
    amounts.sort(key=lambda title: (not has_parts(title, likely), -len(set(columns[title]))))
    choices = [labels + column_option(missing[-1], title) for title in amounts[:_MOST_CHOICES]]
    has_timeline = period or "period" not in missing
    could_be_items = (
        missing[-1] == "demand"
        and "item" in missing
        and len(amounts) == len(columns) - bool(period) > 1
    )
    return choices + [("--items-across",)] * bool(could_be_items and has_timeline)


def suggested_options(rows: Sequence[Sequence[Cell]], naming: Naming) -> list[Arguments]:
    """Ways to read rows in which no heading marks a table."""
    widths = [sum(not is_blank(cell) for cell in row) for row in rows]
    start = next(k for k, width in enumerate(widths) if width >= max(widths) - (max(widths) > 2))
    headings, body = naming.row(rows[start]), rows[start + 1 :]
    schema = naming.schema
    periods = [is_period_shape(shape(each.text)) for each in headings]
    is_wide = bool(schema.across) and sum(periods) > 1
    if not body or (any(readings(each.text) for each in headings) and not is_wide):
        return []  # there are no headings at all
    unknown = {
        each.text or column_letters(k): [row[k] if k < len(row) else "" for row in body]
        for k, each in enumerate(headings)
        if not (each.word or each.is_ignored or (is_wide and periods[k]))
    }
    words = {each.word for each in headings}
    labels = [word for word in (schema.key, "period") if word not in words]
    missing = [schema.key] if schema.subject == schema.key else [*labels, schema.subject]
    if len(schema.required) > 1 and "period" not in schema.required:
        missing = [word for word in schema.required if word not in words] or missing
    choices = suggested_columns(unknown, missing, schema.key, is_wide=is_wide)
    if is_wide and (len(body) == 1 or "period" in words) and len(unknown) < 2:  # periods run across
        firsts = [text_of(row[0]) for row in body[:_MOST_CHOICES]]
        choices[:0] = [column_option(schema.subject, text) for text in firsts]
    return choices
