"""Numbers as people type them, and which mark a file uses for decimals."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lotsizing.io.files.cells import BLANKS, BrokenCell, Cell, text_of
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import Fault, InvalidInput

MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}

_PLAIN = re.compile(r"-?[0-9]{1,30}(\.([0-9]{1,2}|[0-9]{4,30}))?")
_POWERS = np.array([float(10**k) for k in range(16)])
_CURRENCY = (
    r"(?:[A-Z]{0,2}¤|USD|EUR|GBP|CHF|JPY|CNY|RMB|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN"
    r"|ZAR|RUB|TRY|IRR|AED|kr\.?|zł|Kč|Ft|Fr\.|Rs\.?|руб\.?|元|円|ریال|تومان)"
)
_AMOUNT = re.compile(
    rf"(?P<sign>[-+(]?) *(?P<before>{_CURRENCY})? *(?P<inner>[-+(]?) *"
    rf"(?P<digits>[0-9.,]([0-9.,' ]*[0-9.,])?)?(?P<exponent>[eE][-+]?[0-9]+)?"
    rf" *(?P<after>{_CURRENCY})? *(?P<close>\)?)"
)
_SYMBOLS = dict.fromkeys(BLANKS, " ") | {
    "٫": ".", "．": ".", "٬": "'", "’": "'", "，": ",", "،": ",",
    "−": "-", "–": "-", "—": "-", "－": "-",
}  # fmt: skip
_LONGEST = 400
_MOST_REMEMBERED = 100_000


def _grammar(decimal: str, grouping: str) -> re.Pattern[str]:
    # Groups of three, or the Indian 1,20,000.
    middle = r"(?:(?:[0-9]{3}(?P=by))*|(?:[0-9]{2}(?P=by))*)"
    grouped = rf"[1-9][0-9]{{0,2}}(?P<by>[{grouping}' ]){middle}[0-9]{{3}}"
    return re.compile(rf"(?=.*[0-9])(?P<whole>{grouped}|[0-9]*)(?:[{decimal}](?P<part>[0-9]*))?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


def _plain_character(character: str) -> str:
    if character.isdecimal():
        return str(unicodedata.decimal(character))
    return (
        "¤"
        if unicodedata.category(character) == "Sc" and character != "¢"
        else _SYMBOLS.get(character, character)
    )


def _plain_text(text: str) -> str:
    text = "".join(map(_plain_character, text)).strip().removeprefix("'")
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def is_dash(cell: Cell) -> bool:
    """Whether the cell is the dash that stands for none."""
    return isinstance(cell, str) and _plain_text(cell[:_LONGEST]) in ("-", "--")


def readings(cell: Cell) -> dict[str, float]:
    """The number that a cell stands for under each decimal mark that it allows."""
    if not isinstance(cell, str):
        return dict.fromkeys(_GRAMMARS, float(cell))
    match = len(cell) <= _LONGEST and _AMOUNT.fullmatch(_plain_text(cell))
    if not match or isinstance(cell, BrokenCell):
        return {}
    sign = match["sign"] + match["inner"] + match["close"]
    if not match["digits"]:  # the accounting format shows zero as "$ -"
        is_zero = sign == "-" and (match["before"] or match["after"]) and not match["exponent"]
        return dict.fromkeys(_GRAMMARS, 0.0) if is_zero else {}
    found = {}
    for mark, grammar in _GRAMMARS.items():
        parts = grammar.fullmatch(match["digits"])
        if parts and sign in ("", "+", "-", "()") and not (parts["by"] and match["exponent"]):
            whole = parts["whole"].replace(parts["by"] or " ", "")
            value = float(f"0{whole}.{parts['part'] or 0}{match['exponent'] or ''}")
            if math.isfinite(value):
                found[mark] = -value if sign in ("-", "()") else value
    return found


def decimal_mark(decimal: str | None) -> str | None:
    """The mark that the `decimal` option names."""
    if decimal is not None and decimal not in MARKS:
        raise InvalidInput(f"decimal must be 'point' or 'comma', not {decimal!r}")
    return decimal and MARKS[decimal]


def is_percentage(cell: Cell) -> bool:
    """Whether the cell is a number with a per cent sign."""
    text = text_of(cell)
    return text.endswith(("%", "％", "٪")) and bool(readings(text[:-1]))


def is_money(cell: Cell) -> bool:
    """Whether the cell is a number with a currency."""
    match = isinstance(cell, str) and _AMOUNT.fullmatch(_plain_text(cell[:_LONGEST]))
    return bool(match and match["digits"] and (match["before"] or match["after"]))


def what_to_write(field: str | None) -> str:
    """What stands in place of a percentage."""
    if field and field.endswith("_cost"):
        return "write the amount itself: 20% a year of a value of 13 is 0.05 a unit and week"
    return "write the amount itself, in the units of the other fields"


def two_readings(fault: Fault, cell: Cell) -> Fault:
    """The fault of a number that only the decimal mark settles."""
    found = readings(cell)
    problem = (
        f"{cell!r} is {found['.']:g} with --decimal point and {found[',']:g} with --decimal comma; "
        "give one of the two"
    )
    return replace(fault, problem=fault.problem + problem, options=("--decimal", "point"))


class NumberReader(dict[Cell, float]):
    """Looks up a cell's value: NaN if it is blank, and inf if it needs a second look.

    It collects the decimal marks that the cells prove, for settling those such as 1,200.
    """

    def __init__(self, stated_mark: str | None, *, has_comma_delimiter: bool) -> None:
        self.stated_mark = stated_mark
        self.has_comma_delimiter = has_comma_delimiter
        self.proven_marks: set[str] = set()

    def column(self, cells: Sequence[Cell]) -> Floats:
        """Each cell's value."""
        values = None if self.stated_mark == "," else self._plain(cells)
        return np.fromiter(map(self.__getitem__, cells), float) if values is None else values

    def _plain(self, cells: Sequence[Any]) -> Floats | None:
        """The quick way, for cells that are all bare digits with at most an unmistakable point."""
        try:
            text = " ".join(cells).encode("ascii") + b" "
        except (TypeError, ValueError):
            return None
        if text.translate(None, b"0123456789. "):
            return None
        codes = np.frombuffer(text, np.uint8)
        ends, points = np.flatnonzero(codes == ord(" ")), np.flatnonzero(codes == ord("."))
        pointed = ends.searchsorted(points)
        places = ends[pointed] - points - 1
        widths = ends - np.append(-1, ends[:-1]) - 1
        widths[pointed] -= 1
        is_plain = len(ends) == len(cells) and widths.min() > 0 and (places != 3).all()
        if not is_plain or (pointed[1:] == pointed[:-1]).any():
            return None
        if len(points):
            self.proven_marks.add(".")
        if widths.max() > 15:
            return np.fromiter(map(float, cells), float)
        # Twice as fast as float(), and the same: both numbers are exact, so it rounds once.
        values = np.fromstring(text.replace(b".", b""), np.int64, sep=" ").astype(float)
        values[pointed] /= _POWERS[places]
        return values

    def __missing__(self, cell: Cell) -> float:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        self[cell] = value = self._value(cell)
        return value

    def _value(self, cell: Cell) -> float:
        if not isinstance(cell, str):
            return float(cell)
        if self.stated_mark != "," and _PLAIN.fullmatch(cell):
            self.proven_marks.update({"."} & set(cell))
            return float(cell)
        if not cell.strip(BLANKS):
            return math.nan
        found = readings(cell)
        if self.stated_mark:
            return found.get(self.stated_mark, math.inf)
        if len(found) == 1:
            self.proven_marks.update(found)
        values = set(found.values())
        return values.pop() if len(values) == 1 else math.inf

    def settled(self, cell: Cell) -> float | None:
        """The value of a cell with two readings, once all cells are seen; None if still open."""
        if len(self.proven_marks) == 1:
            return readings(cell)[next(iter(self.proven_marks))]
        # Where commas part the cells, a point is a decimal point unless the file shows otherwise.
        if self.has_comma_delimiter and not self.proven_marks and "." in _plain_text(str(cell)):
            return readings(cell)["."]
        return None
