"""The last run's orders, in this run's periods. What no longer has a place is passed over."""

import csv
import io
import os
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from lotsizing.io.files.cells import warn
from lotsizing.io.files.frames import is_frame
from lotsizing.io.files.sources import Options, Source
from lotsizing.io.order_list import Order, Orders, orders
from lotsizing.io.plan_rows import OrderRows
from lotsizing.io.plans import PlanFile
from lotsizing.io.resaved import index_of, is_whole_cycle, outside
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import InvalidPlan
from lotsizing.model.instance import Instance
from lotsizing.model.lists import cells_of
from lotsizing.model.problem import Problem
from lotsizing.model.result import Result
from lotsizing.model.text import counted, listed


class _PreviousRows(OrderRows):
    """A lead time or a routing may have changed since, so an order goes by its method and start."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._gone: dict[tuple[str, ...], dict[int, str]] = {}
        self._methods: dict[str, set[str]] = {}
        for row in range(len(self.grid.lines)):
            self._methods.setdefault(self.text(row, self.item), set()).add(
                self.text(row, self.method)
            )

    def place(
        self, row: int, item: Instance, used: Sequence[str | None], labels: tuple[str, ...]
    ) -> tuple[int, int] | None:
        if labels not in self._gone:
            self._gone[labels] = self._rows_outside(labels)
        if side := self._gone[labels].get(row):
            self.tell(f"passed over the orders that start {side}")
            return None
        if (j := self._method(row, item, used)) is None:
            return None
        column, lead = self._time_column(row), int(item.lead_times[j])
        if (t := self.period_in(row, column, labels)) is None:
            return super().place(row, item, used, labels)  # which refuses the blank
        if 0 <= (t := t - lead * (column == self.arrival)) < len(labels) - lead:
            return j, t
        side = f"start before {labels[0]}" if t < 0 else f"would now arrive after {labels[-1]}"
        self.tell(f"passed over the orders that {side}")
        return None

    def _time_column(self, row: int) -> int | None:
        return self.start if self.text(row, self.start) else self.arrival

    def _method(self, row: int, item: Instance, used: Sequence[str | None]) -> int | None:
        """An item's only method is the same under any name."""
        if item.n_methods == len(self._methods[self.text(row, self.item)]) == 1:
            return 0
        if not (name := self.text(row, self.method)):
            return self.method_in(row, item, used) if item.n_methods > 1 else 0
        if (j := index_of(name, item.method_labels)) is None:
            self.tell(f"passed over the orders by {name!r} of items that no longer have it")
        return j

    def _rows_outside(self, labels: tuple[str, ...]) -> dict[int, str]:
        """Each row whose period is not planned, with the words for where it lies."""
        known, before = self.periods(labels), f"before {labels[0]}"
        sides = {False: f"outside {labels[0]} to {labels[-1]}", True: before}
        found = outside(self.times, known, labels, self.table.options.first)
        texts = [self.text(row, self._time_column(row)) for row in range(len(self.grid.lines))]
        rows = {row: sides[found[text]] for row, text in enumerate(texts) if text in found}
        # The earliest start comes first. So rows that lead with the last labels are a year old.
        periods = [(known[text], row) for row, text in enumerate(texts) if text in known]
        falls = [k for k, (a, b) in enumerate(pairwise(periods), 1) if b[0] < a[0]]
        if len(falls) == 1 and periods[0][0] > periods[-1][0] and is_whole_cycle(labels):
            rows |= {row: before for _, row in periods[: falls[0]]}
        return rows


class PreviousOrders(PlanFile):
    """From a list of orders in a file, a DataFrame or `Orders`, or from results."""

    rows = _PreviousRows

    def __init__(self, given: Any, options: Options | None = None) -> None:
        if not (isinstance(given, str | os.PathLike) or is_frame(given)):
            given = _as_source(_as_orders(given))
        super().__init__(given, ["production"], options or Options())
        if not self.is_order_list:
            problem = "the previous run must be a list of orders, as --orders writes it"
            raise InvalidPlan(problem, self.source)

    def lots_of(self, problem: Problem) -> Floats:
        """The M × T lots of an item alone, or of a plant."""
        if problem.plant:
            return problem.lots_from(self.lots_for_plant(problem.plant))
        return self.lots_for(problem.items[0])

    def lots_in_catalogue(self, item: Instance, name: str | None) -> Floats:
        """Those of the item that the orders know by this name."""
        return self.lots_for(item if item.name else item.replace(name=name), is_alone=False)

    def reject_strangers(self, names: Sequence[str], problem: str) -> None:
        gone = f"{counted(len(names), 'item')} no longer planned"
        warn(self.source, f"passed over the orders of {gone}: {listed(list(map(repr, names)), 5)}")


def _as_orders(given: Any) -> Orders:
    if not isinstance(given, Result | Iterable):
        raise TypeError("previous takes a result, its orders, or those in a file or a DataFrame")
    if isinstance(given, Result):
        return orders(given)
    entries = list(given)
    return Orders(entries) if all(isinstance(x, Order) for x in entries) else orders(entries)


def _as_source(rows: Orders) -> Source:
    text = io.StringIO()
    csv.writer(text).writerows([rows._columns, *cells_of(rows)])
    size = text.tell()
    text.seek(0)
    return Source("the previous orders", "table", text, size, Options(decimal="point"))
