"""The last run's orders, in this run's periods. What no longer has a place is passed over."""

import csv
import io
import os
from collections.abc import Sequence
from typing import Any

from lotsizing.io.files.cells import warn
from lotsizing.io.files.frames import is_frame
from lotsizing.io.files.sources import Options, Source
from lotsizing.io.order_list import Orders, orders
from lotsizing.io.plan_rows import OrderRows
from lotsizing.io.plans import PlanFile
from lotsizing.io.resaved import index_of, outside, unrounded
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import InvalidPlan
from lotsizing.model.instance import Instance
from lotsizing.model.lists import cells_of
from lotsizing.model.problem import Problem
from lotsizing.model.text import counted, listed


class _PreviousRows(OrderRows):
    """A lead time or a routing may have changed since, so an order goes by its method and start."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._outside: dict[tuple[str, ...], dict[str, bool]] = {}

    def place(
        self, row: int, item: Instance, used: Sequence[str | None], labels: tuple[str, ...]
    ) -> tuple[int, int] | None:
        column = self.start if self.text(row, self.start) else self.arrival
        if labels not in self._outside:
            known = self.periods(labels)
            self._outside[labels] = outside([*self.times], known, labels)
        if (is_earlier := self._outside[labels].get(self.text(row, column))) is not None:
            side = f"before {labels[0]}" if is_earlier else f"outside {labels[0]} to {labels[-1]}"
            self.tell(f"passed over the orders that start {side}")
            return None
        if name := self.text(row, self.method):
            if (j := index_of(name, item.method_labels)) is None:
                self.tell(f"passed over the orders by {name!r} of items that no longer have it")
                return None
        else:
            j = self.method_in(row, item, used) if item.n_methods > 1 else 0
        if (t := self.period_in(row, column, labels)) is None:
            return super().place(row, item, used, labels)  # which refuses the blank
        t -= int(item.lead_times[j]) * (column == self.arrival)
        if t < 0:
            self.tell(f"passed over the orders that start before {labels[0]}")
        return None if t < 0 else (j, t)

    def quantity_in(self, row: int) -> float:
        return unrounded(super().quantity_in(row))


class PreviousOrders(PlanFile):
    """From a list of orders in a file, a DataFrame or `Orders`, or from results."""

    rows = _PreviousRows

    def __init__(self, given: Any, options: Options | None = None) -> None:
        if not (isinstance(given, str | os.PathLike) or is_frame(given)):
            given = _as_source(given if isinstance(given, Orders) else orders(given))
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


def _as_source(rows: Orders) -> Source:
    text = io.StringIO()
    csv.writer(text).writerows([rows._columns, *cells_of(rows)])
    size = text.tell()
    text.seek(0)
    return Source("the previous orders", "table", text, size, Options(decimal="point"))
