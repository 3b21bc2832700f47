"""The fields that change no plan. A cell of theirs that cannot be used is no fault."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lotsizing.io.files.cells import BrokenCell
from lotsizing.io.tables.building.values import Values
from lotsizing.io.tables.hints import SUPPLIER
from lotsizing.io.tables.names import MAKE_OR_BUY
from lotsizing.io.tables.periods.ordering import Cells
from lotsizing.io.tables.table_fields import TEXTS
from lotsizing.io.tables.text.headings import FieldKey
from lotsizing.io.tables.text.words import has_words, words_of

_KINDS = {word: kind for kind, words in MAKE_OR_BUY.items() for word in words}


def describe(
    stated: dict[FieldKey, tuple[Any, Cells]], key: FieldKey, cells: Cells, values: Values
) -> None:
    """Add what these cells say to an item's fields."""
    field, found = key[1], set[Any]()
    if field not in TEXTS:
        found = {x for x in cells.numbers().tolist() if 0 <= x < np.inf}
    elif cells.columns[0] in cells.grid.codes:
        found = {_KINDS.get(words_of(x)) if field == "make_or_buy" else x for x in _texts(cells)}
    if len(found := found - {"", None}) > 1:
        values.remark(f"{field} differs between rows, and is left out")
    elif found:
        stated.setdefault(key, (found.pop(), cells))


def described(field: str, methods: Sequence[str]) -> Sequence[str]:
    """Those of an item's methods that a column for no method speaks of."""
    if len(methods) == 1 or field not in ("supplier", "make_or_buy"):
        return methods
    return [x for x in methods if field == "supplier" and has_words(x, SUPPLIER)]


def _texts(cells: Cells) -> list[str]:
    texts = cells.grid.texts(cells.columns[0], cells.records)
    return ["" if isinstance(text, BrokenCell) else text for text in texts]


def receipt_orders(cells: Cells, receipts: Cells) -> list[dict[str, Any]]:
    """An entry for each line of receipts that has an order number, and that counts in a period."""
    assert cells.slots is not None
    positions, amounts = cells.slots.positions.tolist(), receipts.numbers().tolist()
    lines = zip(_texts(cells), positions, amounts, strict=True)
    return [
        {"order": order, "period": max(t, 0) + 1, "quantity": quantity}
        for order, t, quantity in lines
        if order and t < len(cells.slots.labels) and 0 < quantity < np.inf
    ]
