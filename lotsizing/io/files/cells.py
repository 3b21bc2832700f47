"""A table's cells, their addresses, and users' text within them."""

import re
import warnings
from collections.abc import Iterator, Sequence
from datetime import date

from lotsizing.model.text import printable, show

Cell = str | float
Row = tuple[int, Sequence[Cell]]  # counted from 1, as a spreadsheet shows it
Rows = Iterator[Row]

# Spaces of every width, and marks that show as nothing.
BLANKS = " \t\r\n\x1a\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u061c\u2060\ufeff"
_FORMULA = re.compile(r"'*[=+\-@\t\r＝＋－＠]")
_WHOLE_NUMBER = re.compile(r"[+-]?[0-9]+")


class InputWarning(UserWarning):
    """Part of a file was skipped, or was read in a way that the user should know of."""


class BrokenCell(str):
    """A cell with no usable value. The text says what it holds instead."""


def warn(source: str, text: str) -> None:
    """Tell the user of something in the file `source`."""
    warnings.warn(printable(f"{source}: {text}"), InputWarning, stacklevel=2)


def column_letters(column: int) -> str:
    """B for the column with index 1."""
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters, column = chr(ord("A") + letter) + letters, column - 1
    return letters


def date_text(moment: date) -> str:
    """A date as a cell, with its time only if that is not midnight."""
    return moment.isoformat().removesuffix("T00:00:00")


def text_of(cell: Cell) -> str:
    """The cell as a label, without the apostrophe that `guarded` adds."""
    if not isinstance(cell, str):
        return str(cell) if isinstance(cell, int) else show(cell)
    text = cell.strip(BLANKS)
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def label_of(value: object) -> str:
    """A value from Python or from TOML, as a cell would show it."""
    return date_text(value) if isinstance(value, date) else "" if value is None else str(value)


def guarded(text: str) -> str:
    """Text for a CSV file, which a spreadsheet will not run as a formula."""
    is_risky = _FORMULA.match(text.lstrip(" ")) and not _WHOLE_NUMBER.fullmatch(text)
    return f"'{text}" if is_risky else text


def is_blank(cell: Cell) -> bool:
    """Whether the cell shows nothing."""
    return isinstance(cell, str) and not cell.strip(BLANKS)
