"""Numbers as people type them, and which mark a file uses for decimals."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain

import numpy as np

from lotsizing.io.files.blocks import Spans, joined
from lotsizing.io.files.cells import BLANKS, BrokenCell, Cell, text_of
from lotsizing.model.decimals import Floats, scaled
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
_WIDEST = 24  # of a number that is read the quick way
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


def share_in(text: str) -> float:
    """0.125 for `12.5%`. No share has thousands, so its mark is decimal."""
    return scaled(min(readings(text[:-1]).values(), key=abs), Fraction(1, 100))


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
        self.stated_mark = self._last_resort = stated_mark
        self.has_comma_delimiter = has_comma_delimiter
        self.proven_marks: set[str] = set()

    def cells(self, *columns: Sequence[Cell]) -> Floats:
        """Each cell's value, one column after another."""
        spans = joined(columns)
        if spans is None:
            return np.fromiter(map(self.__getitem__, chain(*columns)), float)
        values = self._plain(spans)
        if (is_left := np.isinf(values)).any():
            values[is_left] = list(map(self.__getitem__, spans.picked(is_left)))
        return values

    def _plain(self, cells: Spans) -> Floats:
        """The quick way, for bare digits with at most an unmistakable mark; inf for other cells."""
        lengths = np.minimum(cells.lengths, _WIDEST + 1).astype(np.uint8)
        offsets = np.arange(min(lengths.max(), _WIDEST), dtype=np.uint8)[:, None]
        # A row for the cells' first characters, one for their second, and so on.
        codes = cells.codes.take(cells.starts + offsets, mode="clip") * (offsets < lengths)
        digits = codes - ord("0")
        is_digit, whole = digits < 10, np.zeros(len(cells))
        for digit, factor in zip(digits * is_digit, is_digit * np.uint8(9) + 1, strict=True):
            whole *= factor
            whole += digit
        count = is_digit.sum(axis=0, dtype=np.uint8)
        is_plain, places = count == lengths, np.zeros_like(lengths)
        for mark in self.stated_mark or _GRAMMARS:
            if (is_mark := codes == ord(mark)).any():
                after = (is_mark * (lengths - offsets - 1)).sum(axis=0, dtype=np.uint8)
                is_decimal = is_mark.any(axis=0) & (count + 1 == lengths) & (count > 0)
                is_decimal &= after != 3  # which may be thousands
                is_plain, places = is_plain | is_decimal, places + after * is_decimal
                if is_decimal.any():
                    self.proven_marks.add(mark)
        # The same as float() gives: both numbers are exact, so it rounds once.
        values = np.where(is_plain, whole / _POWERS.take(places, mode="clip"), np.inf)
        values[lengths == 0] = np.nan
        if (is_long := is_plain & (count >= len(_POWERS))).any():
            values[is_long] = [float(cell.replace(",", ".")) for cell in cells.picked(is_long)]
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
        return readings(cell).get(self._last_resort or "")
