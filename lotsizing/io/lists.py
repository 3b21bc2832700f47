"""A list of orders, or of any other rows, as a table to write."""

from collections.abc import Iterator
from typing import Any

from lotsizing.io.files.sheets import Columns, SheetData
from lotsizing.model.lists import RowList, cells_of

_BLOCK = 4096


def list_sheet(rows: RowList[Any]) -> SheetData:
    """The list on a sheet that is named after its class."""

    def blocks() -> Iterator[Columns]:
        for first in range(0, len(rows), _BLOCK):
            columns = zip(*cells_of(rows, slice(first, first + _BLOCK)), strict=True)
            yield [["" if cell is None else cell for cell in each] for each in columns]

    return SheetData(type(rows).__name__, rows._columns, blocks())
