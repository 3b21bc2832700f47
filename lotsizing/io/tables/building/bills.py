"""The build step of a bill of materials: each parent's components, and the items that they add."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter

import numpy as np

from lotsizing.io.tables.advice import settled_by
from lotsizing.io.tables.building.conversions import Conversions
from lotsizing.io.tables.building.lines import LineRows, is_routed
from lotsizing.io.tables.cells.grid import Indices
from lotsizing.io.tables.cells.parents import LIST, TOP
from lotsizing.io.tables.changing import Data
from lotsizing.io.tables.periods.timeline import Slots
from lotsizing.io.tables.text.words import spelt_otherwise
from lotsizing.model.bill import cycle_fault
from lotsizing.model.decimals import typed
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.text import counted, listed, show

_HUGE = Fraction(10**200)  # which validation refuses, and a float can hold
_BLANKS = {"quantity": np.nan, "base_quantity": 1.0, "scrap": 0.0, "component_yield": 1.0}
_Lines = dict[tuple[str, str], list[int]]  # the rows of each method and component


@lru_cache(maxsize=4096)
def _taken(quantity: float, base: float, scrap: float, good: float) -> Fraction:
    return typed(quantity) / typed(base) * (1 + typed(scrap)) / typed(good)


class BillRows(LineRows):
    """A row for each parent and component. Only the lines that demand reaches need be right."""

    field = "components"

    def _prepare(self) -> None:
        super()._prepare()
        if len(self.demand.columns.key) != 1:
            remedy = (
                "plan one site at a time, with --where"
                if self.demand.columns.key
                else "give it a column headed 'item'"
            )
            problem = f"a bill needs demand whose items are named in one column; {remedy}"
            raise InvalidInput(problem)
        self._components = self.grid.texts(self.columns.key[0], np.arange(len(self.grid.lines)))
        self._methods = self.data.texts("method")
        self._wrong: dict[int, Fault] = {}
        amounts = []
        for field, blank in _BLANKS.items():
            values, faults = self.amounts(field, blank)
            amounts.append(values.tolist())
            self._wrong = faults | self._wrong
        self._amounts = list(zip(*amounts, strict=True))
        is_blank = np.isnan(self.grid.numbers[self.columns.fields[None, "quantity"]])
        is_empty = is_blank & ~self.grid.filled(self.columns.key[0])
        self._is_line = self._is_valid & ~is_empty & (self.grid.numbers[LIST] != TOP)
        self._repeaters = self.columns.repeaters()
        self._lines: dict[str, _Lines] = {}
        self._summed: list[int] = []
        self._zeros: list[int] = []
        self.first_rows: dict[str, int] = {}  # of each component that demand reaches
        self._check_parents()

    def add_items(self) -> None:
        """Plan what the demand reaches, level by level and then by name, in any order of rows."""
        parents: dict[str, set[str]] = {str(name): set() for name in self.items.records}
        waiting = list(parents)
        for parent in waiting:
            if parent not in self._records:
                continue
            self._lines[parent] = self._lines_of(parent)
            for (_, component), rows in self._lines[parent].items():
                if component not in parents:
                    waiting.append(component)
                parents.setdefault(component, set()).add(parent)
                self.first_rows[component] = min(rows[0], self.first_rows.get(component, rows[0]))
        levels = dict.fromkeys(parents, 0)
        try:
            for name in TopologicalSorter(parents).static_order():
                levels[name] = max((levels[above] + 1 for above in parents[name]), default=0)
        except CycleError as error:
            *_, parent, component = cycle = error.args[1]
            row = next(rows[0] for key, rows in self._lines[parent].items() if key[1] == component)
            self.faults.append(self.component_fault(row, cycle_fault(cycle).problem))
        for name in sorted(self.first_rows, key=lambda name: (levels[name], name)):
            if twin := self.items.add(name, is_component=True):
                problem = spelt_otherwise(name, twin)
                self.faults.append(self.component_fault(self.first_rows[name], problem))
        self._place_of = {name: k for k, name in enumerate(self.items.records)}
        self._report()

    @property
    def n_lines(self) -> int:
        return sum(map(len, self._lines.values()))

    def convert(self, conversions: Conversions) -> None:
        self._factor = conversions.factor(
            self.grid, self.table.title(self.columns.fields[None, "quantity"])
        )

    def component_fault(self, row: int, problem: str) -> Fault:
        """A fault in a line's component."""
        return self.grid.fault(row, self.columns.key[0], problem)

    def add_to(self, data: Data, records: Indices, slots: Slots) -> None:
        lines = self._lines.get(data["name"], {})
        named = {method: rows[0] for (method, _), rows in lines.items()}
        for method, names in self.served(data, named):
            totals: dict[str, Fraction] = {}
            for (name, component), rows in lines.items():
                if name in names:
                    totals[component] = totals.get(component, 0) + self._total(rows)
            in_order = sorted(totals, key=lambda name: self._place_of.get(name, 0))
            method["components"] = {
                name: float(min(totals[name] * self._factor, _HUGE)) for name in in_order
            }

    def _is_supplier(self, method: Data, methods: Sequence[Data]) -> bool:
        is_apart = not is_routed(method) and any(map(is_routed, methods))
        return is_apart or super()._is_supplier(method, methods)

    def _total(self, rows: list[int]) -> Fraction:
        first, *others = (_taken(*self._amounts[row]) for row in rows)
        return sum(others, first)

    def _check_parents(self) -> None:
        rows, index = self._records.pop("", np.zeros(0, np.intp)), self.data.column("parent")
        if len(rows := rows[self._is_line[rows]]) and index is not None:
            more = f", as are {len(rows) - 1:,} more" * (len(rows) > 1)
            fault = self.grid.fault(rows[0], index, f"is blank{more}; every line needs a parent")
            filling = [(("--fill-down",), "to take the one above")] * bool(
                self.grid.filled(index)[: rows[0]].any()
            )
            self.faults.append(settled_by(fault, *filling, lead=", or give "))
        if index is not None and self.grid.is_broken(index).any():
            self.faults += self.grid.label_faults(
                [index], np.flatnonzero(self.grid.is_broken(index))
            )

    def _lines_of(self, parent: str) -> _Lines:
        """A parent's lines. Where an indented list shows them several times, all must agree."""
        grid, records = self.grid, self._records[parent]
        records = records[self._is_line[records]]
        rows = records.tolist()
        faults = [*grid.row_faults(records), *grid.label_faults(self.columns.key, records)]
        faults += [self._wrong[row] for row in rows if row in self._wrong]
        faults += self.base_faults(records, "parent")
        lists: dict[float, _Lines] = {}
        for row, number in zip(rows, grid.numbers[LIST][records].tolist(), strict=True):
            if not self._amounts[row][0]:
                self._zeros.append(row)
            elif self._components[row]:
                key = self._methods[row], self._components[row]
                lists.setdefault(number, {}).setdefault(key, []).append(row)
        first, *others = list(lists.values()) or [{}]
        for method in {method for method, _ in first} if self._variants else ():
            its = [row for row in rows if self._methods[row] == method]
            faults = faults or self.parting_faults(its, self._variants, f"{parent} has a bill")
        for (_, component), repeats in first.items():
            if len(repeats) > 1 and not faults:
                what = f"the line of {component} in {parent} is repeated,"
                faults = self.parting_faults(repeats, self._repeaters, what)
                self._summed += repeats[1:2] * (not faults)
        for other in others:
            faults = faults or self._differences(parent, first, other)
        # An option settles all the faults of its kind.
        told = {each.field for each in self.faults[:100] if each.options}
        self.faults += [each for each in faults if not (each.options and each.field in told)]
        return first

    def _differences(self, parent: str, first: _Lines, other: _Lines) -> list[Fault]:
        for key in (*first, *other):
            here, there = (self._total(x[key]) if key in x else 0 for x in (other, first))
            if here != there:
                row, earlier = ((x.get(key) or next(iter(x.values())))[0] for x in (other, first))
                cell = self.component_fault(earlier, "").cell
                problem = (
                    f"{parent} takes {show(float(here))} of {key[1]} here, and "
                    f"{show(float(there))} at {cell}; a sub-assembly has one bill"
                )
                return [self.component_fault(row, problem)]
        return []

    def _report(self) -> None:
        warn = self.table.origin.warn
        for rows, text in (
            (self._summed, "summed {} that a parent lists again"),
            (self._zeros, "skipped {} whose quantity is 0"),
        ):
            if rows:
                cell = self.component_fault(min(rows), "").cell
                warn(f"{text.format(counted(len(rows), 'component'))}, first at {cell}")
        if len(self.grid.lines) and (self.grid.numbers[LIST] == TOP).all():
            warn("skipped the whole bill: all its rows are on the top level, so none has a parent")
        idle = [str(name) for name in self._records if name not in self._lines]
        if idle and not self.faults:
            none = "" if self._lines else "; no item with demand is a parent"
            warn(f"skipped the bills of {listed(idle, 3)}, which no demand reaches{none}")
