"""Rows from the sheets of an .xlsx workbook."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from itertools import repeat
from typing import IO, Any

from lotsizing.io.files.cells import BrokenCell, Cell, Rows, guarded
from lotsizing.io.files.sources import check_size
from lotsizing.model.faults import InvalidInput

MAX_UNPACKED_BYTES = 500_000_000

_FORMULA_TAG = re.compile(rb"<(\w+:)?f[ >/]")
_UNSAVED = BrokenCell(
    "a formula with no saved value; open the workbook in a spreadsheet and save it"
)


@contextmanager
def _as_damage() -> Iterator[None]:
    """openpyxl fails on a damaged file in many ways, and warns of styles that we never read."""
    try:
        yield
    except InvalidInput:
        raise
    except Exception as error:
        raise InvalidInput(
            f"this is not a readable .xlsx workbook ({error}); save it again as .xlsx"
        ) from error


class Workbook:
    """A workbook's saved values."""

    def __init__(self, data: IO[bytes]) -> None:
        import openpyxl

        with (
            _as_damage(),
            warnings.catch_warnings(action="ignore"),
            zipfile.ZipFile(data) as archive,
        ):
            unpacked = sum(member.file_size for member in archive.infolist())
            check_size(unpacked, MAX_UNPACKED_BYTES, "the unpacked workbook")
            self._values = openpyxl.load_workbook(data, read_only=True, data_only=True)
            has_formulas = any(
                _FORMULA_TAG.search(archive.read(name))
                for name in archive.namelist()
                if "sheet" in name
            )
            self._formulas = openpyxl.load_workbook(data, read_only=True) if has_formulas else None
            # Libraries that cannot calculate save 0 for each formula, and set this flag.
            settings = (
                archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
            )
            self._zeros_are_unsaved = b'fullCalcOnLoad="1"' in settings

    def sheet_names(self, wanted: str | None) -> list[str]:
        """The sheet asked for, or else the visible ones."""
        sheets = self._values.worksheets
        if wanted is None:
            return [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]
        names = [sheet.title for sheet in sheets]
        found = [
            name for name in names if name.strip().casefold() == str(wanted).strip().casefold()
        ]
        if not found:
            raise InvalidInput(f"there is no sheet {wanted!r}; the sheets are {', '.join(names)}")
        return found

    def rows(self, name: str) -> Rows:
        """One sheet's rows."""

        def cells_of(book: Any) -> Any:
            book[name].reset_dimensions()  # some writers state them wrongly
            return book[name].iter_rows()

        with _as_damage():
            formulas = cells_of(self._formulas) if self._formulas else repeat(())
            for number, (row, typed) in enumerate(
                zip(cells_of(self._values), formulas, strict=False), 1
            ):
                cells = list(map(_value, row))
                for column, cell in enumerate(typed):
                    if cell.data_type == "f" and self._is_unsaved(row[column]):
                        cells[column] = _UNSAVED
                yield number, cells

    def _is_unsaved(self, saved: Any) -> bool:
        if saved.value is None:
            return saved.data_type != "str"  # else the formula gave empty text
        return self._zeros_are_unsaved and saved.value == 0


def _value(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return BrokenCell(f"the error {value}")
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, str) and value.startswith("'"):
        return guarded(value)  # in a workbook, the apostrophe is the user's own
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if isinstance(value, int) and set(cell.number_format) == {"0"}:
        return f"{value:0{len(cell.number_format)}}"  # an item number shown as 0042
    return value
