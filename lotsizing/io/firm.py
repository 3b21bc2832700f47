"""Firm orders: a list of orders that fixes those lots."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

from lotsizing.io.plan_layouts import refuse_other_lists
from lotsizing.io.plan_rows import LotsOf, OrderRows, is_due
from lotsizing.io.plans import PlanFile
from lotsizing.io.resaved import index_of, outside, unrounded
from lotsizing.io.tables.advice import column_option, settled_by, where_option
from lotsizing.io.tables.building.conversions import Conversions
from lotsizing.io.tables.cells.grid import Grid, Indices
from lotsizing.io.tables.items import Items
from lotsizing.io.tables.periods.joining import places
from lotsizing.io.tables.periods.labels import period_labels
from lotsizing.io.tables.periods.ordering import OrderedTable
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import InvalidInput
from lotsizing.model.fields import ABSENT
from lotsizing.model.instance import Instance, with_series
from lotsizing.model.text import counted, show


class _FirmRows(OrderRows):
    """An ERP's dates need not be a lead time apart, so an order goes by its start if it has one."""

    is_order_list = True

    def __init__(self, data: OrderedTable) -> None:
        self.data, period = data, data.columns.period
        quantity = data.columns.fields[None, "quantity"]
        super().__init__(data.table, data.column("start"), period[-1] if period else None, quantity)
        self.resource = None
        self._places = self._on_timeline()

    def _read(self, times: Sequence[int]) -> Grid:
        return self.data.grid

    def plans(self) -> dict[str | None, LotsOf]:
        return {name: partial(self.lots, rows) for name, rows in self.data.groups}

    def _on_timeline(self) -> dict[int, Indices]:
        """For each column of dates, each row's place among the demand's periods, if it has any."""
        timeline, columns, found = self.data.timeline, self.data.columns, {}
        if not (timeline and timeline.periods and self.times):
            return {}
        try:
            for indices in filter(None, [columns.period, (self.start,) * (self.start is not None)]):
                labels = period_labels(self.grid, replace(columns, period=indices))  # type: ignore[arg-type]
                if labels.keys:
                    found[indices[-1]] = places(timeline, labels)[labels.codes[:, 0]]
        except InvalidInput:  # our own labels may still be known again, in a spreadsheet's style
            if not self.periods(tuple(timeline.periods)).keys() >= {*self.times}:
                raise
            return {}
        return found  # type: ignore[return-value]

    def period_in(self, row: int, column: int | None, labels: tuple[str, ...]) -> int | None:
        """A period before the first is below 0, and one after the last is past the labels."""
        if not (text := self.text(row, column)):
            return None
        if column in self._places and (timeline := self.data.timeline):
            first = index_of(labels[0], tuple(timeline.periods)) or 0
            return int(self._places[column][row]) - first
        if text not in (known := self.periods(labels)) and outside(
            [text], known, labels, self.table.options.first
        ).get(text):
            return -1
        return super().period_in(row, column, labels)

    def quantity_in(self, row: int) -> float:
        return unrounded(super().quantity_in(row))

    def is_lot(self, quantity: float) -> bool:
        return True  # 0 closes the period

    def place(
        self, row: int, item: Instance, used: Sequence[str | None], labels: tuple[str, ...]
    ) -> tuple[int, int] | None:
        j = self.method_in(row, item, used)
        lead, count = int(item.lead_times[j]), len(labels)
        start, arrival = (self.period_in(row, k, labels) for k in (self.start, self.arrival))
        column = self.arrival if start is None else self.start
        if (stated := arrival if start is None else start) is None or column is None:
            return super().place(row, item, used, labels)  # which refuses the blank
        if stated >= count:
            self.tell(f"skipped the firm orders after the last period, {labels[-1]}")
            return None
        title, takes = self.table.title(column), f"the lead time is {counted(lead, 'period')}"
        is_clear = is_due(self.table, column) or self.table.headings[column].is_named
        if start is None and lead and not is_clear:
            fault = self.table.heading_fault(column, f"{takes}; do the orders start then?")
            due = column_option("firm:period", title), "if they arrive then"
            raise InvalidInput(settled_by(fault, column_option("firm:start", title), due))
        t, quantity = stated - lead * (start is None), self.quantity_in(row)
        if not 0 <= t < count - lead * bool(quantity):
            problem = f"{takes}, so the order would arrive after {labels[-1]}; remove it"
            if t < 0:
                problem = f"{takes}, so " * (stated >= 0) + f"the order starts before {labels[0]}"
                problem += "; if it is under way, list it among the receipts"
            leaving = where_option(f"firm:{title}", "!=", self.text(row, column)), "to leave it out"
            fault = self.grid.fault(row, column, problem)
            raise InvalidInput(settled_by(fault, leaving, lead=", or give "))
        if arrival not in (None, t + lead):
            self.tell("went by the start where an order's dates are not its lead time apart")
        return j, t

    def lots(
        self, rows: Indices, item: Instance, used: Sequence[str | None], labels: tuple[str, ...]
    ) -> Floats:
        """The item's `fixed_lot`, with these orders in it."""
        lots = item.series("fixed_lot").copy()
        for (j, t), quantity in self.sums(rows, item, used, labels).items():
            if lots[j, t] not in (ABSENT, quantity):
                both = f"{show(quantity)} in {labels[t]}, and the fixed_lot is {show(lots[j, t])}"
                self.refuse(rows[0], None, f"the firm order is {both}; state it once")
            lots[j, t] = quantity
        return lots


class _FirmOrders(PlanFile):
    def __init__(self, data: OrderedTable) -> None:
        self.origin, self.source = data.table.origin, data.table.origin.source
        with self.origin.named_in_faults():
            refuse_other_lists(data.table)
        self._plans = _FirmRows(data).plans()

    def reject_strangers(self, names: Sequence[str], problem: str) -> None:
        self.origin.warn(f"skipped some firm orders, as {problem}")

    def applied_to(self, items: Items) -> Items:
        names = list(items.names)
        if names == [None]:  # a lone item may state its name, or else goes by the list's
            names = [next(iter(items)).name or next(iter(self._plans), None)]
        with self.origin.named_in_faults():
            plans = {k: self._plans[name] for name, k in self._owners(names, "plan").items()}

        @cache
        def shared_labels() -> tuple[str, ...] | None:
            """In a plant, one item's labels serve all."""
            good = (x for x in (items if items.is_plant else ()) if isinstance(x, Instance))
            return next((item.periods for item in good if item.periods), None)

        def build(index: int) -> Instance:
            item = items.build(index)
            if index not in plans:
                return item
            labels = item.periods or shared_labels() or item.period_labels
            lots = plans[index](item, (), labels[: item.n_periods])
            return Instance.from_dict(with_series(item, "fixed_lot", lots).to_dict())

        return replace(items, build=build)


def with_firm_orders(items: Items) -> Items:
    """The items with the lots of their table of firm orders fixed."""
    if items.firm is None:
        return items
    Conversions([replace(items.firm, timeline=None)], [], {}, is_plant=False)  # for what it refuses
    return _FirmOrders(items.firm).applied_to(items)
