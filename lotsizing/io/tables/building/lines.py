"""What a bill and a routing share: their numbers, and which methods their lines serve."""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

import numpy as np

from lotsizing.io.tables.advice import column_option, ignore_option, settled_by, where_option
from lotsizing.io.tables.building.conversions import Conversions
from lotsizing.io.tables.building.joins import Join
from lotsizing.io.tables.building.validity import valid_rows
from lotsizing.io.tables.cells.grid import Indices
from lotsizing.io.tables.changing import Data
from lotsizing.io.tables.hints import SUPPLIER
from lotsizing.io.tables.periods.ordering import Stated
from lotsizing.io.tables.periods.timeline import Slots
from lotsizing.io.tables.table_fields import ALL_FIELDS
from lotsizing.io.tables.text.words import has_words
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import METHOD_KEYS
from lotsizing.model.text import listed, show


class LineRows(Join):
    """Lines that belong to an item's methods."""

    field: ClassVar[str]  # of a method, which they fill
    needs_all_periods = True

    def _prepare(self) -> None:
        self._is_valid = valid_rows(self.data, self.demand)
        self._variants = self.columns.variants()
        self._common_codes: dict[int, set[int]] = {}

    def cells(self, records: Indices, slots: Slots) -> Stated:
        return iter(())  # no one cell states the lines

    @property
    def n_lines(self) -> int:
        """How many lines the planned items have."""
        raise NotImplementedError

    def convert(self, conversions: Conversions) -> None:
        """Use the units that the headings state."""
        raise NotImplementedError

    def add_to(self, data: Data, records: Indices, slots: Slots) -> None:
        """Give an item's methods the lines in its rows."""
        raise NotImplementedError

    def amounts(self, field: str, blank: float) -> tuple[Floats, dict[int, Fault]]:
        """A column's numbers, and the fault of each row that has none to use."""
        grid, index = self.grid, self.data.column(field)
        if index is None:
            return np.full(len(grid.lines), blank), {}
        values = np.where(np.isnan(grid.numbers[index]), blank, grid.numbers[index])
        is_divisor, faults = ALL_FIELDS[field].is_positive, {}
        is_wrong = ~np.isfinite(values) | (values < 0) | (is_divisor & (values == 0))
        for k in np.flatnonzero(is_wrong).tolist():
            problem = f"must be {'above 0' if is_divisor else '0 or more'}, not {show(values[k])}"
            if not np.isfinite(values[k]):
                problem = "is blank" if np.isnan(values[k]) else grid.problem(k, index)
            faults[k] = grid.fault(k, index, problem)
        return np.where(is_wrong, 1.0, values), faults

    def base_faults(self, records: Indices, owner: str, is_needed: Any = True) -> list[Fault]:
        """The fault of a blank base quantity, which may be 1 or that of the owner's other lines."""
        if (index := self.data.column("base_quantity")) is None:
            return []
        values = self.grid.numbers[index][records]
        is_blank = np.isnan(values)
        if not (is_missing := is_blank & is_needed).any() or (values[~is_blank] == 1).all():
            return []
        problem = f"is blank, though other lines of its {owner} have one; fill it in"
        fault = self.grid.fault(records[is_missing.argmax()], index, problem)
        may_fill = not (is_blank[0] or self.columns.is_indented)
        return [settled_by(fault, *[("--fill-down",)] * may_fill, lead=", or give ")]

    def parting_faults(self, rows: Sequence[int], among: Sequence[int], what: str) -> list[Fault]:
        """The fault of rows that one of these columns tells apart, and that must not be merged."""
        for index in among:
            codes = self.grid.codes[index][rows]
            if (codes != codes[0]).any():
                texts, title = self.grid.distinct(index), self.table.title(index)
                k = int((codes != codes[0]).argmax())
                problem = f"{what} for {texts[codes[0]]!r} and for {texts[codes[k]]!r}"
                keeping = where_option(title, "=", texts[codes[0]])
                if codes[0] not in self._common(index):  # a bill's number would keep no other
                    keeping = where_option(title, "!=", texts[codes[k]])
                choices: list[Any] = [(keeping, "to keep one")]
                if index in self._variants and self.columns.method is None:
                    choices.append((column_option("method", title), "to choose between them"))
                choices.append((ignore_option(title), "to add them up"))
                return [settled_by(self.grid.fault(rows[k], index, problem), *choices)]
        return []

    def _common(self, index: int) -> set[int]:
        """The codes that every item has in a column."""
        if index not in self._common_codes:
            codes = self.grid.codes[index]
            its = (set(codes[rows].tolist()) for rows in self._records.values())
            self._common_codes[index] = set.intersection(*its)
        return self._common_codes[index]

    def served(self, data: Data, named: dict[str, int]) -> Iterator[tuple[Data, list[str]]]:
        """Each method that has lines, with the names under which they stand.

        `named` has the first row for each name. A blank one is for all but the suppliers.
        """
        if (names := list(filter(None, named))) and "methods" not in data:
            own = {key: data.pop(key) for key in METHOD_KEYS if key in data}
            spellings = {name.casefold(): name for name in reversed(names)}
            data["methods"] = [own | {"name": name} for name in reversed(spellings.values())]
        methods = data.get("methods", [data])
        known = [str(each.get("name")).casefold() for each in methods]
        for name in names:
            if name.casefold() not in known:
                its = listed([each["name"] for each in methods])
                problem = f"the item has no method {name!r}; it has {its}"
                raise InvalidInput(self.grid.fault(named[name], self.columns.method or 0, problem))
        is_maker = [not self._is_supplier(each, methods) for each in methods if len(methods) > 1]
        for method, name, makes in zip(
            methods, known, is_maker if any(is_maker) else [True] * len(methods), strict=True
        ):
            if its_names := [x for x in named if (x.casefold() == name if x else makes)]:
                yield method, its_names
            elif "" in named:
                self.remark(
                    f"took the method {method['name']!r} for a supplier, with no {self.field}"
                )

    def _is_supplier(self, method: Data, methods: Sequence[Data]) -> bool:
        takes_no_time = not (is_routed(method) or np.any(method.get("unit_time", 1)))
        return takes_no_time or has_words(str(method.get("name")), SUPPLIER)


def is_routed(method: Data) -> bool:
    """Whether a method takes a resource's time."""
    return bool(method.get("resource") or method.get("operations"))
