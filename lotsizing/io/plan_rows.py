"""Plans in which each row names its method: a list of orders, or items down and periods across."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial
from typing import NoReturn

import numpy as np

from lotsizing.io.files.cells import BrokenCell
from lotsizing.io.resaved import as_resaved, index_of, restyled_dates
from lotsizing.io.tables.cells.grid import Grid, Indices
from lotsizing.io.tables.columns.labels import label_column, label_columns
from lotsizing.io.tables.hints import DUE
from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.text.headings import is_total
from lotsizing.io.tables.text.words import squeezed
from lotsizing.model.audit import as_lots
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import InvalidInput, gathered
from lotsizing.model.instance import Instance, operations_of
from lotsizing.model.text import counted, listed

# Given an item, the resource of each of its methods, and the labels of its periods.
LotsOf = Callable[[Instance, Sequence[str | None], tuple[str, ...]], Floats]

_ENDINGS = ("", "date", "period", "day", "week", "month")
_STARTS = {word + ending for word in ("start", "release") for ending in _ENDINGS}
_STARTS |= {"orderdate"}
_ARRIVALS = {"arrival" + ending for ending in _ENDINGS}


def _column(table: Table, what: str, found: Sequence[int]) -> int | None:
    if len(found) > 1:
        problem = f"a second column gives the {what}; remove or rename one"
        raise InvalidInput(table.heading_fault(found[1], problem))
    return found[0] if found else None


def _headed(table: Table, word: str) -> int | None:
    return _column(table, word, table.headed(word))


def is_due(table: Table, column: int) -> bool:
    """Whether the heading says that the column has the periods in which lots arrive."""
    return bool(re.search(DUE, squeezed(table.headings[column].text)))


def _span(labels: Sequence[str]) -> str:
    return f"its periods are {labels[0]} to {labels[-1]}"


def periods_among(table: Table, texts: Sequence[str], labels: tuple[str, ...]) -> dict[str, int]:
    """The index among the labels of each text that is one, also as a spreadsheet has saved it."""
    found = {text: index_of(text, labels) for text in texts}
    others = [text for text, t in found.items() if t is None and re.search(r"\d", text)]
    if dates := restyled_dates(others, labels, table.options.first):
        text, t = next(iter(dates.items()))
        table.origin.warn(f"read dates such as {text!r} as {labels[t]}")
    return {text: t for text, t in found.items() if t is not None} | dates


class _Rows:
    """What both layouts share: the columns of items, methods and resources."""

    grid: Grid
    times: Sequence[str]  # each text that should name a period

    def __init__(self, table: Table) -> None:
        self.table = table
        self.item = label_column(table, "item")
        self.method, self.resource = _headed(table, "method"), _headed(table, "resource")
        self.keys = [k for k in (self.item, self.method, self.resource) if k is not None]
        self._known: dict[tuple[str, ...], dict[str, int]] = {}

    def periods(self, labels: tuple[str, ...]) -> dict[str, int]:
        """The index among these labels of each of the file's periods that has one."""
        if labels not in self._known:
            self._known[labels] = periods_among(self.table, self.times, labels)
        return self._known[labels]

    def plans(self) -> dict[str | None, LotsOf]:
        """Each item's plan, by its name."""
        if self.item is None or self.grid.distinct(self.item) == [""]:
            return {None: partial(self.lots, np.arange(len(self.grid.lines)))}
        with self.table.origin.named_in_faults():
            return {name: partial(self.lots, rows) for name, rows in self.grid.grouped([self.item])}

    def lots(
        self, rows: Indices, item: Instance, used: Sequence[str | None], labels: tuple[str, ...]
    ) -> Floats:
        """The J × T lots in these rows."""
        raise NotImplementedError

    def text(self, row: int, column: int | None) -> str:
        if column is None:
            return ""
        text = self.grid.distinct(column)[self.grid.codes[column][row]]
        if isinstance(text, BrokenCell):
            self.refuse(row, column, f"holds {text}")
        return text

    def refuse(self, row: int, column: int | None, problem: str) -> NoReturn:
        column = next(k for k in (column, self.item, 0) if k is not None)
        raise InvalidInput(self.grid.fault(row, column, problem))

    def method_in(self, row: int, item: Instance, used: Sequence[str | None]) -> int:
        """The method that a row names, or the only one that fits its resource."""
        method, resource = self.text(row, self.method), self.text(row, self.resource)
        names, fitting = item.method_labels, list(range(item.n_methods))
        if method:
            if (j := index_of(method, names)) is None:
                problem = f"the item has no method {method!r}; it has {listed(names)}"
                self.refuse(row, self.method, problem)
            fitting = [j]
        if resource and any(used):
            # A lot that passes several resources goes by all of them together, or by any one.
            stops = [[x.resource for x in each] for each in operations_of(item)]
            wanted = as_resaved(resource)
            fitting = [j for j in fitting if wanted in map(as_resaved, [used[j] or "", *stops[j]])]
            if not fitting:
                routes = [f"{n} uses {r or 'none'}" for n, r in zip(names, used, strict=True)]
                subject = f"{method} does not use" if method else "no method of the item uses"
                self.refuse(row, self.resource, f"{subject} {resource!r}; {listed(routes)}")
        if len(fitting) > 1:
            choice = listed([names[j] for j in fitting])
            problem = f"the item has the methods {choice}; name one in a column 'method'"
            self.refuse(row, self.method, problem)
        return fitting[0]


class OrderRows(_Rows):
    """A row for each lot, in any order. What has no row is not made."""

    def __init__(self, table: Table, start: int | None, arrival: int | None, quantity: int) -> None:
        super().__init__(table)
        self.start, self.arrival, self.quantity = start, arrival, quantity
        times = [k for k in (start, arrival) if k is not None]
        self.grid = self._read(times)
        self.taken = {*self.keys, *times, quantity}
        self.times = [text for k in times for text in self.grid.distinct(k) if text]
        self._told: set[str] = set()

    def _read(self, times: Sequence[int]) -> Grid:
        return Grid(
            self.table,
            key=(),  # or an item that is called "Sum" would be skipped as a total
            period=times,
            numeric=[self.quantity],
            textual=self.keys,
            dash_is_zero=[self.quantity],
        )

    def tell(self, text: str) -> None:
        """Warn once."""
        if text not in self._told:
            self._told.add(text)
            self.table.origin.warn(text)

    def lots(
        self, rows: Indices, item: Instance, used: Sequence[str | None], labels: tuple[str, ...]
    ) -> Floats:
        lots = np.zeros((item.n_methods, item.n_periods))
        for place, amount in self.sums(rows, item, used, labels).items():
            lots[place] = amount
        return as_lots(item, lots)

    def sums(
        self, rows: Indices, item: Instance, used: Sequence[str | None], labels: tuple[str, ...]
    ) -> dict[tuple[int, int], float]:
        """The lot of each method and start that has a row."""
        faults = list(self.grid.row_faults(rows))
        sums: dict[tuple[int, int], Decimal] = {}  # as typed: 0.1 and 0.2 make 0.3
        joined = []
        for row in rows.tolist():
            with gathered(faults):
                quantity = self.quantity_in(row)
                if self.is_lot(quantity) and (place := self.place(row, item, used, labels)):
                    if place in sums:
                        joined.append(row)
                    sums[place] = sums.get(place, 0) + Decimal(repr(quantity))
        if faults:
            raise InvalidInput(faults)
        if joined:
            cells = [str(self.grid.fault(row, self.quantity, "").cell) for row in joined]
            self.table.origin.warn(
                f"added {listed(cells, 3)} to an earlier row with the same item, method and "
                "start; together they are one lot, with one setup"
            )
        return {place: float(amount) for place, amount in sums.items()}

    def is_lot(self, quantity: float) -> bool:
        """Whether a row with this quantity counts."""
        return quantity > 0

    def place(
        self, row: int, item: Instance, used: Sequence[str | None], labels: tuple[str, ...]
    ) -> tuple[int, int] | None:
        """The method and the start of a row's lot, or None if it does not count."""
        j = self.method_in(row, item, used)
        return j, self._start(row, labels, int(item.lead_times[j]))

    def quantity_in(self, row: int) -> float:
        """A row's lot."""
        quantity = float(self.grid.numbers[self.quantity][row])
        if np.isinf(quantity):
            self.refuse(row, self.quantity, self.grid.problem(row, self.quantity))
        if np.isnan(quantity) and self.is_order_list:
            self.refuse(row, self.quantity, "is blank; give the quantity, or remove the row")
        if quantity < 0:  # added to another row, it would escape the audit's check
            self.refuse(row, self.quantity, "is below zero; lower the order that it corrects")
        return 0.0 if np.isnan(quantity) else quantity

    @property
    def is_order_list(self) -> bool:
        """Whether the rows are orders, and not a row for each period and method."""
        return self.start is None or squeezed(self.table.headings[self.start].text) in _STARTS

    def period_in(self, row: int, column: int | None, labels: tuple[str, ...]) -> int | None:
        """The index of a cell's period, or None if it is blank."""
        if not (text := self.text(row, column)):
            return None
        if (t := self.periods(labels).get(text)) is None:
            self.refuse(row, column, f"the item has no period {text!r}; {_span(labels)}")
        return t

    def _start(self, row: int, labels: tuple[str, ...], lead: int) -> int:
        start, arrival = (self.period_in(row, k, labels) for k in (self.start, self.arrival))
        takes = f"the lead time is {counted(lead, 'period')}"
        if start is None:
            if arrival is None:
                column = self.arrival if self.start is None else self.start
                self.refuse(row, column, "is blank; every order needs a start or an arrival")
            if arrival < lead:
                self.refuse(row, self.arrival, f"{takes}, so it would start before {labels[0]}")
            return arrival - lead
        if arrival not in (None, start + lead):
            due = f"in {labels[start + lead]}" if start + lead < len(labels) else "after the end"
            problem = f"{takes}, so a start in {labels[start]} arrives {due}"
            stated = self.text(row, self.arrival)
            self.refuse(row, self.arrival, f"{problem}, not in {stated}; mend or clear one of them")
        return start


def order_rows(
    kind: type[OrderRows], table: Table, lots: Sequence[int], *, has_methods: bool
) -> OrderRows | None:
    """The table as orders, if it has their dates, or a `method` beside its periods."""
    titles = [squeezed(each.text) for each in table.headings]
    start, arrival = (
        _column(table, what, [k for k, title in enumerate(titles) if title in names])
        for what, names in (("start", _STARTS), ("arrival", _ARRIVALS))
    )
    period = label_columns(table, "period")
    # Beside a "week", a lone "start" may be that week's first day. Beside a "due date" it is not.
    is_named = any(not table.headings[k].is_usual for k in period)
    if period and (start, arrival).count(None) >= (1 if is_named else 2):
        if not has_methods or _headed(table, "method") is None:
            return None
        start, arrival = (start, period[0]) if is_due(table, period[0]) else (period[0], arrival)
    if (start, arrival) == (None, None):
        return None
    quantities = [k for k in lots if table.headings[k].word == "production"]
    if len(lots) != 1 or not quantities or table.headings[lots[0]].method:
        if None in (start, arrival):  # each method has a column of its own
            return None
        raise InvalidInput("a list of orders needs just one column of lots, headed 'quantity'")
    return kind(table, start, arrival, quantities[0])


class PeriodsAcross(_Rows):
    """A row for each item, or for each item and method, and a column for each period."""

    def __init__(self, table: Table) -> None:
        super().__init__(table)
        self.columns = [
            k
            for k, each in enumerate(table.headings)
            if each.text and not each.word and not is_total(each.text)
        ]
        self.grid = Grid(
            table,
            key=self.keys[:1],
            period=(),
            numeric=self.columns,
            textual=self.keys,
            dash_is_zero=self.columns,
        )
        self.grid.require_data()
        self.taken = {*self.keys, *self.columns}
        self.times = [table.headings[k].text for k in self.columns]
        self._columns: dict[tuple[str, ...], dict[int, int]] = {}

    def lots(
        self, rows: Indices, item: Instance, used: Sequence[str | None], labels: tuple[str, ...]
    ) -> Floats:
        if labels not in self._columns:
            self._columns[labels] = self._columns_for(labels)
        columns, numbers = self._columns[labels], self.grid.numbers
        faults = list(self.grid.row_faults(rows))
        for k in self.columns:
            if k in columns.values():
                faults += self.grid.number_faults(k, rows)
            elif np.nan_to_num(numbers[k][rows], posinf=0).any():
                problem = f"the item has no such period; {_span(labels)}"
                faults.append(self.table.heading_fault(k, problem))
        lots, seen = np.zeros((item.n_methods, item.n_periods)), set()
        for row in rows.tolist():
            with gathered(faults):
                if (j := self.method_in(row, item, used)) in seen:
                    self.refuse(row, self.method, "an earlier row has the same item and method")
                seen.add(j)
                lots[j, list(columns)] = np.nan_to_num([numbers[k][row] for k in columns.values()])
        if faults:
            raise InvalidInput(faults)
        return as_lots(item, lots)

    def _columns_for(self, labels: tuple[str, ...]) -> dict[int, int]:
        """The column of each period that has one."""
        columns: dict[int, int] = {}
        for k in self.columns:
            t = self.periods(labels).get(text := self.table.headings[k].text)
            if t is not None and columns.setdefault(t, k) != k:
                raise InvalidInput(self.table.heading_fault(k, "the period is repeated"))
            if t is None and not np.isfinite(self.grid.numbers[k]).any():
                self.table.origin.warn(f"skipped the column {text[:40]!r}")
        if not columns:
            raise InvalidInput(
                "no column is headed 'production', by a method's name, or by a period of the "
                f"item; {_span(labels)}"
            )
        if missing := len(labels) - len(columns):
            gap = f"the plan leaves out {counted(missing, 'period')}, in which nothing is made"
            self.table.origin.warn(gap)
        return columns
