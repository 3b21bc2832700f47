"""The items that are planned: those of the demand, and those that orders and the bill add."""

from collections.abc import Collection

import numpy as np

from lotsizing.io.tables.cells.grid import Indices
from lotsizing.io.tables.periods.ordering import OrderedTable
from lotsizing.io.tables.text.words import as_key

_NO_RECORDS = np.zeros(0, np.intp)


class ItemList:
    """Each item's name and records of demand. `listed` are the names in the table of items."""

    def __init__(self, demand: OrderedTable, listed: Collection[str | None]) -> None:
        self.records: dict[str | None, Indices] = dict(demand.groups)
        self.components: set[str] = set()  # the items that only the bill asks for
        self._masters = set(self.records), set(listed)
        self._by_key = {as_key(name): name for name in self.records if name}

    def are_distinct(self, one: str, other: str) -> bool:
        """Whether one list has both of these like names, and so shows that they are two items."""
        return any(one in names and other in names for names in self._masters)

    def add(self, name: str, *, is_component: bool = False) -> str | None:
        """Plan an item, unless its name seems to be another's. Returns that other."""
        if name in self.records:
            return None
        twin = self._by_key.setdefault(as_key(name), name)
        if twin != name and not self.are_distinct(name, twin):
            return twin
        self.records[name] = _NO_RECORDS
        if is_component:
            self.components.add(name)
        return None
