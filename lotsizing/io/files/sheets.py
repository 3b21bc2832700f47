"""Writing rows as CSV, TSV or xlsx, with text that stays text."""

import codecs
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import chain, zip_longest
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from lotsizing.io.files.cells import guarded
from lotsizing.model.decimals import Floats
from lotsizing.model.text import plain, printable

MAX_SHEET_ROWS = 1_048_576

# A block of rows, given by its columns. A short column is filled up with blanks.
Columns = Sequence[Floats | Sequence[str | float]]

_MOST_REMEMBERED = 50_000
_NO_TIME = datetime(2000, 1, 1)
_NEEDS_QUOTES = re.compile('["\r\n]')
_LIKE_THOUSANDS = re.compile(r"\d+\.\d{3}")  # between tabs, 1.125 could be read as 1125
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# XML reads a carriage return as a line feed, and a spreadsheet reads _x000D_ as a character.
_MISTAKABLE = re.compile(r"\r|_(?=x[0-9A-Fa-f]{4}_)")


class SheetData(NamedTuple):
    """A table to write. `title` names its sheet in a workbook."""

    title: str
    header: Sequence[str]
    blocks: Iterable[Columns]


class _TimelessZip(zipfile.ZipFile):
    """Without time stamps, the same rows always make the same file."""

    def open(self, name: Any, *args: Any, **kwargs: Any) -> IO[bytes]:
        name.date_time = _NO_TIME.timetuple()[:6]
        return super().open(name, *args, **kwargs)


class _DelimitedCells(dict[str | float, str]):
    """Looks up a value's text. Plans repeat their values, so this is thrice as fast as `csv`."""

    def __init__(self, delimiter: str) -> None:
        self.delimiter = delimiter

    def __missing__(self, value: str | float) -> str:
        if isinstance(value, str):
            text = guarded(value)
            if self.delimiter in text or _NEEDS_QUOTES.search(text):
                text = '"' + text.replace('"', '""') + '"'
        else:
            text = str(_plain(value))
            if self.delimiter != "," and _LIKE_THOUSANDS.fullmatch(text):
                text += "0"
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        self[value] = text
        return text


def _listed(column: Floats | Sequence[str | float]) -> Sequence[Any]:
    return column.tolist() if isinstance(column, np.ndarray) else column


def _plain(value: Any) -> Any:
    return plain(value) if isinstance(value, float) else value


def _under(header: Sequence[str], table: SheetData) -> Iterator[Columns]:
    for block in table.blocks:
        columns = dict(zip(table.header, block, strict=True))
        yield [columns.get(heading, ()) for heading in header]


def write_delimited(path: Path, delimiter: str, tables: Sequence[SheetData]) -> None:
    """Write UTF-8, with a byte-order mark only if Excel would need one.

    The tables make one table under all their headings, so that any program can read it.
    """
    header = list(tables[0].header)
    header += [each for table in tables[1:] for each in table.header if each not in header]
    blocks = chain(tables[0].blocks, *(_under(header, table) for table in tables[1:]))
    text_of, is_ascii = _DelimitedCells(delimiter).__getitem__, True
    with path.open("w+b") as file:
        for block in chain([[[heading] for heading in header]], blocks):
            rows = zip_longest(*[map(text_of, _listed(column)) for column in block], fillvalue="")
            text = "\r\n".join([*map(delimiter.join, rows), ""])
            if is_ascii and not text.isascii():
                file.seek(0)
                so_far, is_ascii = file.read(), False
                file.seek(0)
                file.writelines([codecs.BOM_UTF8, so_far])
            file.write(text.encode(errors="backslashreplace"))


def write_workbook(path: Path, tables: Sequence[SheetData]) -> None:
    """Write a sheet for each table. Rows past a sheet's limit go on to further sheets."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter
    from openpyxl.writer.excel import ExcelWriter

    book = openpyxl.Workbook(write_only=True)

    def cell(sheet: Any, value: str | float, font: Font | None = None) -> Any:
        if isinstance(value, float) and value % 1 > 0 and float(f"{value:.16g}") != value:
            number = WriteOnlyCell(sheet, repr(float(value)))  # openpyxl would drop the 17th digit
            number.data_type = "n"
            return number
        if not isinstance(value, str) or not value:
            return None if value == "" else _plain(value)
        value = _NOT_IN_XML.sub(lambda match: printable(match[0]).strip("\ufffe\uffff"), value)
        text = WriteOnlyCell(sheet, _MISTAKABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", value))
        text.data_type = "s"  # or =1+1 would be a formula, and #N/A an error
        if font:
            text.font = font
        return text

    def new_sheet(title: str, header: Sequence[str]) -> Any:
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for number, heading in enumerate(header, 1):
            sheet.column_dimensions[get_column_letter(number)].width = min(
                max(len(heading) + 3, 12), 40
            )
        sheet.append([cell(sheet, heading, Font(bold=True)) for heading in header])
        return sheet

    try:
        for title, header, blocks in tables:
            sheet, used = new_sheet(title, header), 1
            for block in blocks:
                rows = list(zip_longest(*map(_listed, block), fillvalue=""))
                if used + len(rows) > MAX_SHEET_ROWS:
                    sheet, used = new_sheet(title, header), 1
                for row in rows:
                    sheet.append([cell(sheet, value) for value in row])
                used += len(rows)
        book.properties.created = book.properties.modified = _NO_TIME
        with _TimelessZip(path, "w", zipfile.ZIP_DEFLATED) as archive:
            ExcelWriter(book, archive).save()
    finally:
        for sheet in book.worksheets:  # one left half written would complain when it is collected
            with suppress(Exception):
                sheet.close()
