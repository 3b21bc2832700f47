"""Skipped columns which say that some rows are closed."""

import re

import numpy as np

from lotsizing.io.tables.advice import ignore_option, settled_by, where_option
from lotsizing.io.tables.hints import CLOSED, CLOSING_FLAG, NO, OPEN, OPENING_FLAG, YES
from lotsizing.io.tables.periods.ordering import OrderedTable
from lotsizing.io.tables.text.words import has_words, words_of
from lotsizing.model.faults import InvalidInput
from lotsizing.model.text import counted, listed

# As in "Fully delivered", "9 - Closed" and "Sales Order : Closed".
_BEFORE = r"(\d+ |fully |completely |(sales |purchase )?order )?"


def check_statuses(data: OrderedTable) -> None:
    """Refuse to plan closed rows, and warn of a status that may mean that."""
    table, grid, faults = data.table, data.grid, []
    for index in data.columns.statuses():
        title, texts = table.title(index), list(filter(None, grid.distinct(index)))
        closing = "|".join(YES) if has_words(title, CLOSING_FLAG) else CLOSED
        closing = "|".join(NO) if has_words(title, OPENING_FLAG) else closing
        closed = [x for x in texts if re.fullmatch(f"{_BEFORE}({closing})", words_of(x))]
        if closed:
            is_closed = np.isin(grid.codes[index], list(map(grid.distinct(index).index, closed)))
            rows = counted(int(is_closed.sum()), "row")
            problem = (
                f"is {listed(list(map(repr, closed)), 5)} in {rows}, which should hardly count"
            )
            fault = grid.fault(int(is_closed.argmax()), index, problem)
            leaving = where_option(title, "!=", *closed), "to leave them out"
            faults.append(settled_by(fault, leaving, (ignore_option(title), "to count them")))
        elif closing == CLOSED and (
            unknown := [x for x in texts if not re.fullmatch(f"{_BEFORE}({OPEN})", words_of(x))]
        ):
            values = listed([repr(text[:40]) for text in unknown], 5)
            table.origin.warn(
                f"counted the rows whose {title!r} is {values}; --where leaves some out"
            )
    if faults:
        raise InvalidInput(faults)
