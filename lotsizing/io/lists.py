"""A list of named tuples that prints as a table, and that `write` saves as one."""

from collections.abc import Iterator
from typing import Any, ClassVar, TypeVar

from lotsizing.io.files.sheets import Columns, SheetData
from lotsizing.model.text import html_table, show, text_table

_BLOCK = 4096
_Row = TypeVar("_Row", bound=tuple[Any, ...])


class RowList(tuple[_Row, ...]):
    """A subclass gives the type of its rows, whose texts come before their numbers."""

    _row: ClassVar[Any]

    @classmethod
    def _numbers(cls) -> dict[str, type]:
        return {name: x for name, x in cls._row.__annotations__.items() if x in (int, float)}

    def to_frame(self) -> Any:
        """The rows as a pandas DataFrame."""
        try:
            import pandas
        except ImportError as error:
            problem = "this needs pandas: run `pip install pandas`"
            raise ModuleNotFoundError(problem, name="pandas") from error
        return pandas.DataFrame(list(self), columns=self._row._fields).astype(self._numbers())

    def _cells(self) -> list[list[str]]:
        return [[show(x) if isinstance(x, int | float) else x or "-" for x in row] for row in self]

    def __repr__(self) -> str:
        fields = self._row._fields
        return text_table(fields, self._cells(), left=len(fields) - len(self._numbers()))

    def _repr_html_(self) -> str:
        return html_table(self._row._fields, self._cells())


def list_sheet(rows: RowList[Any]) -> SheetData:
    """The list as a table to write, on a sheet that is named after its class."""

    def blocks() -> Iterator[Columns]:
        for first in range(0, len(rows), _BLOCK):
            columns = zip(*rows[first : first + _BLOCK], strict=True)
            yield [["" if cell is None else cell for cell in each] for each in columns]

    return SheetData(type(rows).__name__, rows._row._fields, blocks())
