"""How many periods and methods a plant's items have, from its tables and with no item built."""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from lotsizing.io.tables.building.item_list import ItemList
from lotsizing.io.tables.building.joins import Join
from lotsizing.io.tables.cells.grid import Indices
from lotsizing.io.tables.overrides import Replaced
from lotsizing.io.tables.periods.ordering import OrderedTable
from lotsizing.model.faults import InvalidInput
from lotsizing.model.sizes import Size
from lotsizing.model.validation import size_of


def item_sizes(
    demand: OrderedTable, items: ItemList, joins: Sequence[Join], replaced: Replaced
) -> Iterator[Size]:
    """Each item's size, in a plant, where all have the same periods."""
    periods, _ = size_of({"demand": replaced.get((None, "demand"))})
    periods = max(periods, len(demand.horizon.labels))
    sources = [_Methods(demand), *(_Methods(join.data, join) for join in joins)]
    sources = [each for each in sources if each.by_column or len(each.by_row)]
    for name, records in items.records.items():
        methods: set[str] = set()
        for source in sources:
            methods.update(source.of(name, records))
        yield periods, len(methods - {""}) or 1


class _Methods:
    """The methods that one table names: in its headings, in a column of methods, or in measures."""

    def __init__(self, data: OrderedTable, join: Join | None = None) -> None:
        self.join, grid, columns = join, data.grid, data.columns
        headed = {k: method.casefold() for (method, _), k in columns.fields.items() if method}
        self.by_column = list(headed.values())
        self.filled = np.array(list(map(grid.filled, headed))).T  # records × those columns
        self.by_row = np.empty(0, object)  # each record's method, or ""
        if columns.method is not None:
            names = [name.casefold() for name in grid.distinct(columns.method)]
            self.by_row = np.array(names, object)[grid.codes[columns.method]]
        elif columns.measure is not None:
            by_code = np.full(len(columns.measures.headings), "", object)
            for (method, _), code in columns.measures.codes.items():
                by_code[code] = (method or "").casefold()
            is_filled = np.any(list(map(grid.filled, columns.values)), axis=0)
            self.by_row = np.where(is_filled, by_code[grid.codes[columns.measure]], "")

    def of(self, name: str | None, records: Indices) -> list[str]:
        """An item's methods, given its records of demand. One that is left blank is absent."""
        try:
            rows = self.join.records_of(name, records) if self.join else records
        except InvalidInput:  # which is reported when the item is built
            rows = None
        if rows is None:
            return []
        found: list[str] = self.by_row[rows].tolist() if len(self.by_row) else []
        if self.by_column:
            found += compress(self.by_column, np.logical_or.reduce(self.filled[rows]).tolist())
        return found
