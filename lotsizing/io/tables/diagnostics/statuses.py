"""Skipped columns which say that some rows are closed."""

import re
from collections.abc import Sequence

import numpy as np

from lotsizing.io.tables.advice import ignore_option, settled_by, where_option
from lotsizing.io.tables.hints import (
    CLOSED,
    CLOSED_CODES,
    CLOSING_NOTE,
    NO,
    OPEN,
    OTHER_DOCUMENTS,
    PARTLY,
    STATUS,
    YES,
)
from lotsizing.io.tables.periods.ordering import OrderedTable
from lotsizing.io.tables.schemas import Schema
from lotsizing.io.tables.text.numbers import readings
from lotsizing.io.tables.text.words import has_words, words_of
from lotsizing.model.faults import InvalidInput
from lotsizing.model.text import counted, listed

# As in "Fully delivered", "9 - Closed" and "Sales Order : Closed".
_BEFORE = r"(\d+ |fully |completely |(sales |purchase )?order )?"
_MOST_LISTED = 5


def _closed(title: str, cells: Sequence[str], schema: Schema) -> list[str]:
    """Those of a column's distinct cells that close a row."""
    texts, (closing, opening) = list(filter(None, cells)), schema.flags
    if has_words(title, opening):  # beside ticks alone, a blank is a no
        is_ticked = any(words_of(text) in YES for text in texts)
        noes = [text for text in texts if words_of(text) in NO]
        return noes or [""] * (is_ticked and "" in cells)
    if has_words(title, closing):
        if any(set(readings(text).values()) - {0, 1} for text in texts):
            return []  # it holds quantities, as a stock list's "Blocked" does
        if has_words(title, CLOSING_NOTE):
            return [text for text in texts if words_of(text) not in (*NO, "")]
        return [text for text in texts if words_of(text) in YES]
    pattern = f"{_BEFORE}({CLOSED}|{OTHER_DOCUMENTS})( (?!.*({PARTLY})).*)?|{schema.closed}"
    pattern += f"|{CLOSED_CODES}" * has_words(title, STATUS)
    return [text for text in texts if re.fullmatch(pattern, words_of(text))]


def check_statuses(data: OrderedTable) -> None:
    """Refuse to plan closed rows that have a quantity, and warn of a status that may mean that."""
    table, grid, faults = data.table, data.grid, []
    quantity = data.column(table.schema.subject)
    amounts = None if quantity is None else grid.numbers.get(quantity)
    for index in data.columns.statuses():
        title, texts = table.title(index), grid.distinct(index)
        closed = _closed(title, texts, table.schema)
        is_closed = np.isin(np.array(texts, str), closed)[grid.codes[index]]
        if amounts is not None:
            is_closed &= amounts != 0
        if is_closed.any():
            rows = counted(int(is_closed.sum()), "row")
            problem = (
                f"is {listed(list(map(repr, closed)), 5)} in {rows}, which should hardly count"
            )
            fault = grid.fault(int(is_closed.argmax()), index, problem)
            others = sorted({*texts} - {*closed})
            leaving = where_option(title, "!=", *closed)
            if len(closed) > _MOST_LISTED and 0 < len(others) < len(closed):
                leaving = where_option(title, "=", *others)
            counting = ignore_option(title), "to count them"
            faults.append(settled_by(fault, (leaving, "to leave them out"), counting))
        elif not has_words(title, "|".join(table.schema.flags)):
            unknown = [
                repr(text[:40])
                for text in texts
                if text and text not in closed
                if not re.fullmatch(f"{_BEFORE}({OPEN})", words_of(text))
            ]
            is_region = has_words(title, "^(state|estado)$") and len(unknown) == len(texts)
            if unknown and not is_region:
                table.origin.warn(
                    f"counted the rows whose {title!r} is {listed(unknown, 5)}; "
                    "--where leaves some out"
                )
    if faults:
        raise InvalidInput(faults)
