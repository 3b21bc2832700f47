"""A workbook's cells as a spreadsheet shows them: text, numbers, dates and percentages."""

import re
from collections.abc import Callable
from datetime import date
from functools import lru_cache, partial
from xml.etree.ElementTree import Element

from lotsizing.io.files.cells import BrokenCell, Cell, date_text, guarded
from lotsizing.model.text import show

_UNSAVED = BrokenCell(
    "a formula with no saved value; open the workbook in a spreadsheet and save it"
)
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f]|0020|005[Ff])_")  # what XML cannot hold, and _ itself
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')  # the parts of a format that change no value
_EAST_ASIAN_DATES = (*range(27, 32), 36, *range(50, 59))
TRUE = ("1", "true")


def tag_of(element: Element) -> str:
    """The name without its namespace, which strict OOXML spells in another way."""
    return element.tag.rpartition("}")[2]


def text_in(element: Element) -> str:
    """A string with its runs joined, and without its phonetic guides."""
    runs = (child if tag_of(child) == "r" else (child,) for child in element)
    return _as_text("".join(t.text or "" for run in runs for t in run if tag_of(t) == "t"))


def _as_text(stored: str) -> str:
    text = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), stored) if "_x" in stored else stored
    return guarded(text) if text.startswith("'") else text  # here the apostrophe is the user's own


class CellReader:
    """Reads a row's cells with the workbook's strings, formats and settings."""

    def __init__(self, book: Element, styles: Element | None, strings: list[str]) -> None:
        from openpyxl.styles.numbers import BUILTIN_FORMATS
        from openpyxl.utils import column_index_from_string

        def is_set(tag: str, name: str) -> bool:
            return any(each.get(name) in TRUE for each in book.iterfind(f"{{*}}{tag}"))

        self._strings, self._column_of = strings, lru_cache(column_index_from_string)
        # Libraries that cannot calculate save 0 for each formula, and set this flag.
        self._zeros_are_unsaved = is_set("calcPr", "fullCalcOnLoad")
        styles = Element("none") if styles is None else styles
        codes = dict.fromkeys(_EAST_ASIAN_DATES, "yyyy-mm-dd") | dict(BUILTIN_FORMATS)
        for each in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[int(each.attrib["numFmtId"])] = each.get("formatCode", "")
        from_1904 = is_set("workbookPr", "date1904")
        self._formats = {
            str(k): _shown_by(codes.get(int(style.get("numFmtId", 0)), ""), from_1904)
            for k, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }

    def row(self, element: Element) -> list[Cell]:
        """The cells up to the last filled one."""
        cells: list[Cell] = []
        column = 0
        for cell in element:
            place = cell.get("r")
            column = self._column_of(place.rstrip("0123456789")) if place else column + 1
            if (value := self._value(cell)) != "":
                cells += [""] * (column - len(cells))
                cells[column - 1] = value
        return cells

    def _value(self, cell: Element) -> Cell:
        kind, stored, is_formula = cell.get("t", "n"), None, False
        for child in cell:
            if child.tag.endswith("}v"):
                stored = child.text
            elif child.tag.endswith("}is"):
                return text_in(child)
            elif child.tag.endswith("}f"):
                is_formula = True
        if not stored:
            return _UNSAVED if is_formula and kind != "str" else ""
        if kind == "n":
            number = int(stored) if stored.isdecimal() else float(stored)
            if is_formula and self._zeros_are_unsaved and number == 0:
                return _UNSAVED
            shown = self._formats.get(cell.get("s", "0"))
            return shown(number) if shown else number
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "e":
            return BrokenCell(f"the error {stored}")
        if kind == "d":
            return re.sub(r"T00:00(:00(\.0*)?)?Z?$", "", stored)
        return str(stored in TRUE) if kind == "b" else _as_text(stored)


def _shown_by(code: str, from_1904: bool) -> Callable[[float], Cell] | None:
    """How a number format changes what a number means; None if it does not."""
    from openpyxl.styles.numbers import is_date_format, is_timedelta_format

    if is_timedelta_format(code):
        return lambda days: f"{show(24 * days, 10)} hours"
    if is_date_format(code):
        return lru_cache(4096)(partial(_date, from_1904))
    if "%" in _LITERAL.sub("", code):
        return lambda share: f"{show(100 * share, 13)}%"
    if set(code) == {"0"}:  # an item number shown as 0042
        return lambda number: f"{number:0{len(code)}}" if isinstance(number, int) else number
    return None


def _date(from_1904: bool, serial: float) -> Cell:
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    try:
        moment = from_excel(serial, MAC_EPOCH if from_1904 else WINDOWS_EPOCH)
    except (OverflowError, ValueError):
        return BrokenCell(f"{show(serial)} in the format of a date, which it cannot be")
    return date_text(moment) if isinstance(moment, date) else str(moment)
