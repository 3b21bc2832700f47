"""How many periods and methods a plant's items have, from its tables and with no item built."""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from lotsizing.io.tables.demand import DemandTable
from lotsizing.io.tables.joins import Joined
from lotsizing.io.tables.overrides import Overrides
from lotsizing.io.tables.periods import Indices
from lotsizing.model.faults import InvalidInput
from lotsizing.model.sizes import Size
from lotsizing.model.validation import size_of


def item_sizes(
    demand: DemandTable, joined: Sequence[Joined], overrides: Overrides
) -> Iterator[Size]:
    """Each item's size, in a plant, where all have the same periods."""
    periods, _ = size_of({"demand": overrides.get((None, "demand"))})
    periods = max(periods, _horizon(demand))
    tables: list[DemandTable | Joined] = [demand, *joined]
    sources = [each for each in map(_Methods, tables) if each.by_column or len(each.by_row)]
    for name, records in demand.groups:
        methods: set[str] = set()
        for source in sources:
            methods.update(source.of(name, records))
        yield periods, len(methods - {""}) or 1


def _horizon(demand: DemandTable) -> int:
    if demand.timeline:
        return len(demand.timeline.periods) or len(demand.timeline.longest)
    if demand.columns.measure is None:
        return max(len(records) for _, records in demand.groups)
    is_demand = demand.grid.codes[demand.columns.measure] == demand.measures.codes[None, "demand"]
    return max(int(is_demand[records].sum()) for _, records in demand.groups)


class _Methods:
    """The methods that one table names: in its headings, in a column of methods, or in measures."""

    def __init__(self, table: DemandTable | Joined) -> None:
        self.table, grid, columns = table, table.grid, table.columns
        headed = {k: method.casefold() for (method, _), k in columns.fields.items() if method}
        self.by_column = list(headed.values())
        self.filled = np.array(list(map(grid.filled, headed))).T  # records × those columns
        self.by_row = np.empty(0, object)  # each record's method, or ""
        if columns.method is not None:
            names = [name.casefold() for name in grid.distinct(columns.method)]
            self.by_row = np.array(names, object)[grid.codes[columns.method]]
        elif isinstance(table, DemandTable) and columns.measure is not None:
            by_code = np.full(len(table.measures.headings), "", object)
            for (method, _), code in table.measures.codes.items():
                by_code[code] = (method or "").casefold()
            values = columns.wide or [columns.fields[None, "demand"]]
            is_filled = np.any(list(map(grid.filled, values)), axis=0)
            self.by_row = np.where(is_filled, by_code[grid.codes[columns.measure]], "")

    def of(self, name: str | None, records: Indices) -> list[str]:
        """An item's methods, given its records of demand. One that is left blank is absent."""
        table = self.table
        try:
            rows = table.records_of(name, records) if isinstance(table, Joined) else records
        except InvalidInput:  # which is reported when the item is built
            rows = None
        if rows is None:
            return []
        found: list[str] = self.by_row[rows].tolist() if len(self.by_row) else []
        if self.by_column:
            found += compress(self.by_column, np.logical_or.reduce(self.filled[rows]).tolist())
        return found
