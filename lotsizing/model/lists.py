"""A list of named tuples that prints as a table, and that `write` saves as one."""

from typing import Any, ClassVar, TypeVar

from lotsizing.model.figures import column
from lotsizing.model.text import html_table, plain, text_table

_Row = TypeVar("_Row", bound=tuple[Any, ...])


class RowList(tuple[_Row, ...]):
    """A subclass names its columns, which are attributes of each row, and the numeric ones."""

    _columns: ClassVar[tuple[str, ...]]
    _numbers: ClassVar[dict[str, type]]

    def to_frame(self) -> Any:
        """The rows as a pandas DataFrame."""
        try:
            import pandas
        except ImportError as error:
            problem = "this needs pandas: run `pip install pandas`"
            raise ModuleNotFoundError(problem, name="pandas") from error
        return pandas.DataFrame(cells_of(self), columns=self._columns).astype(self._numbers)

    def __repr__(self) -> str:
        return text_table(self._columns, _shown(self), left=texts_first(self))

    def _repr_html_(self) -> str:
        return html_table(self._columns, _shown(self))


def cells_of(rows: RowList[Any], part: slice = slice(None)) -> list[list[Any]]:
    """Each row's values, in the order of the columns."""
    return [[getattr(row, name) for name in rows._columns] for row in rows[part]]


def dicts_of(rows: RowList[Any]) -> list[dict[str, Any]]:
    """The rows as JSON has them."""
    return [
        {
            name: plain(x) if name in rows._numbers else x
            for name, x in zip(rows._columns, row, strict=True)
        }
        for row in cells_of(rows)
    ]


def texts_first(rows: RowList[Any]) -> int:
    """How many columns come before the first number."""
    return min(map(rows._columns.index, rows._numbers))


def _shown(rows: RowList[Any]) -> list[list[str]]:
    def cells(name: str) -> list[str]:
        values = [getattr(row, name) for row in rows]
        texts = column(x or 0 for x in values) if name in rows._numbers else values
        return ["-" if x in (None, "") else text for x, text in zip(values, texts, strict=True)]

    return list(map(list, zip(*map(cells, rows._columns), strict=True)))
