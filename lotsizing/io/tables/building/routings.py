"""The build step of routings: each item's operations."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from lotsizing.io.tables.advice import ignore_option, settled_by
from lotsizing.io.tables.building.conversions import Conversions
from lotsizing.io.tables.building.durations import in_periods
from lotsizing.io.tables.building.lines import LineRows
from lotsizing.io.tables.building.values import Values
from lotsizing.io.tables.cells.grid import Indices
from lotsizing.io.tables.changing import Data
from lotsizing.io.tables.periods.ordering import Cells
from lotsizing.io.tables.periods.timeline import Slots
from lotsizing.io.tables.table_fields import TIMES
from lotsizing.model.decimals import scaled, typed
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import suggestion
from lotsizing.model.text import counted

_MOST_UNKNOWN = 100
_NUMBERED = re.compile(r"(\D*)(\d{1,15}(?:\.0)?)")  # 10, OP10, or 10.0 as pandas saves it


class RoutingRows(LineRows):
    """A row for each item and operation. A lot loads them all, and their setup costs add up."""

    field = "operations"

    def _prepare(self) -> None:
        super()._prepare()
        self._resources, self._methods, self._steps, self._periods = map(
            self.data.texts, ("resource", "method", "operation", "operation_period")
        )
        self._wrong: dict[int, Fault] = {}
        self._numbers: dict[str, Any] = {}
        self._rows_of: dict[tuple[str, str | None], list[int]] = {}  # by item and method
        for field in (*TIMES, "setup_cost", "offset", "base_quantity"):
            self._numbers[field], faults = self.amounts(field, float(field == "base_quantity"))
            self._wrong |= faults
        self._is_timed = self._numbers["unit_time"] > 0
        is_needed = np.any([self._numbers[x] for x in (*TIMES, "setup_cost")], axis=0)
        # A step with no resource and no time is only a note, or is done outside.
        self._is_valid &= is_needed | self.grid.filled(self.columns.fields[None, "resource"])
        if (index := self.data.column("offset")) is not None and len(self.grid.lines):
            offsets, values = self._numbers["offset"], Values(self.table.options, self.remark)
            cells = Cells(
                self.grid, offsets.argmax()[None], (index,), None, self.table.title(index)
            )
            in_periods(
                "offset", offsets.max(), cells, self.demand.horizon, self.demand.timeline, values
            )
            self.faults += values.faults
        index = self.columns.fields[None, "unit_time"]
        if len(blanks := np.flatnonzero(np.isnan(self.grid.numbers[index]))):
            cell, count = (
                self.grid.fault(blanks[0], index, "").cell,
                counted(len(blanks), "operation"),
            )
            self.remark(f"took the blank unit_time of {count} for 0, first at {cell}")

    def add_items(self) -> None:
        self._report_strangers("operations")

    @property
    def n_lines(self) -> int:
        is_first = np.array([x in ("", self.demand.horizon.labels[0]) for x in self._periods], bool)
        rows = (records for name, records in self._records.items() if name in self.items.records)
        return sum(int((self._is_valid[each] & is_first[each]).sum()) for each in rows)

    def convert(self, conversions: Conversions) -> None:
        """Put the times in the capacity's unit, and make each unit time that of one unit."""
        bases = self._numbers["base_quantity"]
        for field in TIMES:
            if (index := self.data.column(field)) is None:
                continue
            factor, values = (
                conversions.factor(self.grid, self.table.title(index)),
                self._numbers[field],
            )
            for base in np.unique(bases).tolist():
                per = typed(base) if field == "unit_time" else 1
                values[bases == base] = scaled(values[bases == base], factor / per)
        self._numbers = {field: values.tolist() for field, values in self._numbers.items()}

    def add_to(self, data: Data, records: Indices, slots: Slots) -> None:
        records = records[self._is_valid[records]]
        rows, grid = records.tolist(), self.grid
        faults = [*grid.row_faults(records), *(self._wrong[k] for k in rows if k in self._wrong)]
        faults += self.base_faults(records, "item", self._is_timed[records])
        if faults := faults + grid.label_faults([self.columns.fields[None, "resource"]], records):
            raise InvalidInput(faults)
        named = {self._methods[row]: row for row in rows}
        for method, names in self.served(data, named):
            its = [row for row in rows if self._methods[row] in names]
            if faults := self.parting_faults(its, self._variants, "the item has a routing"):
                raise InvalidInput(faults)
            steps = self._in_order(its)
            method["operations"] = [self._operation(step, slots) for step in steps]
            self._rows_of[data["name"], None if method is data else method["name"]] = [
                x[0] for x in steps
            ]
            if method.get("resource") in (self._resources[row] for row in its):
                del method["resource"]  # the item's main work centre
            costs = list(map(self._setup_cost, steps))
            if any(costs):
                total = sum(map(typed, costs))
                method["setup_cost"] = scaled(method.get("setup_cost", 0.0), Fraction(1), total)

    def unknown_resources(self, known: Sequence[str]) -> list[Fault]:
        """A fault for each resource that planned items pass, and that no table has."""
        planned = [rows for name, rows in self._records.items() if name in self.items.records]
        rows = np.concatenate([np.zeros(0, np.intp), *planned])
        first = {self._resources[k]: k for k in np.sort(rows[self._is_valid[rows]])[::-1].tolist()}
        index, present = self.columns.fields[None, "resource"], {"", *known}
        unknown = [(name, row) for name, row in reversed(first.items()) if name not in present]
        if unknown and not known:
            return [
                Fault("routings need their resources; give --with resources=FILE", table=self.name)
            ]
        return [
            self.grid.fault(
                row, index, f"there is no resource {name!r}; {suggestion(name, known, 10)}"
            )
            for name, row in unknown[:_MOST_UNKNOWN]
        ]

    def placed(self, fault: Fault, item: str, method: str | None) -> Fault | None:
        """A fault that validation found in an operation, with its cell."""
        found = re.fullmatch(r"operation (\d+), (\w+)", fault.field or "")
        if not found or (index := self.data.column(found[2])) is None:
            return None
        return self.grid.fault(self._rows_of[item, method][int(found[1]) - 1], index, fault.problem)

    def _in_order(self, rows: list[int]) -> list[list[int]]:
        """Each operation's rows. Operations go by their numbers, if they have any."""
        if (index := self.data.column("operation")) is None:
            return [[row] for row in rows]
        steps: dict[str | int, list[int]] = {}
        for row in rows:
            step = steps.setdefault(self._steps[row] or row, [])
            if step and not (self._periods[row] and self._periods[step[0]]):
                problem = f"the operation {self._steps[row]} is repeated"
                resources = self.table.title(self.columns.fields[None, "resource"])
                choices: list[Any] = [(ignore_option(self.table.title(index)), "to load both")]
                is_lone = len({self._steps[k] for k in rows}) == 1 and self.columns.method is None
                if is_lone and self._resources[row] != self._resources[step[0]]:
                    problem += f"; if each {resources!r} can do it alone, give the rows as methods"
                raise InvalidInput(settled_by(self.grid.fault(row, index, problem), *choices))
            step.append(row)
        found = [x for step in steps if isinstance(step, str) and (x := _NUMBERED.fullmatch(step))]
        if len(found) == len(steps) and len({each[1] for each in found}) == 1:
            return [steps[each[0]] for each in sorted(found, key=lambda each: float(each[2]))]
        return list(steps.values())

    def _setup_cost(self, rows: list[int]) -> float:
        """An operation's one cost, which any of its periods' rows may state."""
        if (index := self.data.column("setup_cost")) is None:
            return 0.0
        costs = self.grid.numbers[index]
        first, *others = [row for row in rows if not np.isnan(costs[row])] or rows[:1]
        if odd := [row for row in others if costs[row] != costs[first]]:
            problem = "differs between the operation's periods; state such a cost beside the demand"
            raise InvalidInput(self.grid.fault(odd[0], index, problem))
        return float(self._numbers["setup_cost"][first])

    def _operation(self, rows: list[int], slots: Slots) -> Data:
        numbers, first = self._numbers, rows[0]
        found = {"resource": self._resources[first], "offset": numbers["offset"][first]}
        if not self._periods[first]:
            return found | {field: numbers[field][first] for field in TIMES}
        row_of = {self._periods[row]: row for row in rows}
        is_one = len({(self._resources[row], numbers["offset"][row]) for row in rows}) == 1
        if not is_one or len(row_of) < len(rows) or not row_of.keys() >= {*slots.labels}:
            problem = (
                "the operation needs one row for each period, all with one resource and offset"
            )
            raise InvalidInput(
                self.grid.fault(first, self.columns.fields[None, "operation_period"], problem)
            )
        return found | {x: [numbers[x][row_of[label]] for label in slots.labels] for x in TIMES}
