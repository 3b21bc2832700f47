"""Writing rows as CSV, TSV or xlsx, with text that stays text."""

import codecs
import csv
import io
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from lotsizing.io.files.cells import guarded
from lotsizing.model.decimals import Floats
from lotsizing.model.text import plain, printable

MAX_SHEET_ROWS = 1_048_576

# A block of rows, given by its columns. A short column is filled up with blanks.
Block = Sequence[Floats | Sequence[str | float]]

_NO_TIME = datetime(2000, 1, 1)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# XML reads a carriage return as a line feed, and a spreadsheet reads _x000D_ as a character.
_MISTAKABLE = re.compile(r"\r|_(?=x[0-9A-Fa-f]{4}_)")


class SheetData(NamedTuple):
    """A table to write. `title` names its sheet in a workbook."""

    title: str
    header: Sequence[str]
    blocks: Iterable[Block]


class _TimelessZip(zipfile.ZipFile):
    """Without time stamps, the same rows always make the same file."""

    def open(self, name: Any, *args: Any, **kwargs: Any) -> IO[bytes]:
        name.date_time = _NO_TIME.timetuple()[:6]
        return super().open(name, *args, **kwargs)


def _listed(column: Floats | Sequence[str | float]) -> Sequence[Any]:
    if not isinstance(column, np.ndarray):
        return column
    if (column == np.rint(column)).all() and column.max(initial=0) < 2**53:
        return column.astype(np.int64).tolist()
    return [plain(value) for value in column.tolist()]


def _rows(columns: list[Sequence[Any]]) -> Iterable[tuple[Any, ...]]:
    height = max(map(len, columns))
    return zip(*([*column, *[""] * (height - len(column))] for column in columns), strict=True)


def _under(header: Sequence[str], table: SheetData) -> Iterator[Block]:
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
    is_ascii = True

    @lru_cache(maxsize=4096, typed=True)
    def cell(value: str | float) -> str | float:
        if isinstance(value, str):
            return guarded(value)
        # Between tabs, 1.125 could be read as 1125.
        return (
            f"{value}0" if delimiter != "," and re.fullmatch(r"\d+\.\d{3}", str(value)) else value
        )

    def cells(column: Floats | Sequence[str | float]) -> Sequence[Any]:
        is_safe = isinstance(column, np.ndarray) and delimiter == ","
        return _listed(column) if is_safe else list(map(cell, _listed(column)))

    with tempfile.TemporaryFile() as body:
        for block in chain([[[heading] for heading in header]], blocks):
            text = io.StringIO()
            csv.writer(text, delimiter=delimiter).writerows(
                _rows([cells(column) for column in block])
            )
            is_ascii &= text.getvalue().isascii()
            body.write(text.getvalue().encode(errors="backslashreplace"))
        body.seek(0)
        with path.open("wb") as file:
            file.write(b"" if is_ascii else codecs.BOM_UTF8)
            shutil.copyfileobj(body, file)


def write_workbook(path: Path, tables: Sequence[SheetData]) -> None:
    """Write a sheet for each table. Rows past a sheet's limit go on to further sheets."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter
    from openpyxl.writer.excel import ExcelWriter

    book = openpyxl.Workbook(write_only=True)

    def cell(sheet: Any, value: str | float, font: Font | None = None) -> Any:
        if not isinstance(value, str) or not value:
            return None if value == "" else value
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
                rows = list(_rows([_listed(column) for column in block]))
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
