"""The plan by period: the orders to start, and the work that loads each resource."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from lotsizing.io.operation_list import operations
from lotsizing.io.order_list import Order, OrderBook
from lotsizing.model.figures import quantity
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.result import Result, Status
from lotsizing.model.text import period_text, printable
from lotsizing.model.weekly import Change, Shortage
from lotsizing.report.bottleneck import ranked
from lotsizing.report.page.digest import Entry
from lotsizing.report.page.series import number

MOST_ROWS = 150_000  # of orders and operations together

_Rows = dict[str, list[list[Any]]]  # by the label of the period


class ByPeriod:
    """The rows of the listed items. Those of the earliest periods are taken until room runs out.

    `places` has the resources and the suppliers that each item's orders use, by its number.
    """

    def __init__(
        self, plant: PlantResult | None, entries: Sequence[Entry], horizon: Sequence[str]
    ) -> None:
        self.places: dict[int, dict[str, None]] = defaultdict(dict)
        self._texts: dict[str, int] = {"": 0}
        self._orders: _Rows = defaultdict(list)
        self._work: _Rows = defaultdict(list)
        self._remarks: _Rows = defaultdict(list)
        self._first: dict[tuple[str | None, str], str] = {}  # resource, by item and method
        # A catalogue's names may repeat, so its items go by their numbers.
        self._entries = {x.name if plant else str(x.number): x for x in entries if x.plan}
        self._groups: dict[tuple[str, str], int] = {}
        book = OrderBook()
        if plant and plant.items:
            book.add(plant, None)
            self._add_operations(plant)
        else:
            for key, entry in self._entries.items():
                book.add(Result(status=Status.FEASIBLE, plan=entry.plan), key)
        changes = {
            (entry.number, each.method, each.start): _change(each)
            for entry in entries
            for each in entry.remarks
            if isinstance(each, Change)
        }
        for order in book.orders():
            if listed := self._entries.get(str(order.item)):
                change = changes.get((listed.number, order.method, order.start), "")
                self._add_order(listed, order, change)
        for entry in entries:
            self._add_remarks(entry)
        labels = list(horizon or {**self._orders, **self._remarks})
        self.periods, room = [], MOST_ROWS
        for label in labels:
            if room > 0:
                self.periods.append(label)
                room -= len(self._orders[label]) + len(self._work[label])
        self.is_cut = len(self.periods) < len(labels)

    def _text(self, text: str | None) -> int:
        return self._texts.setdefault(text or "", len(self._texts))

    def _group(self, kind: str, name: str) -> int:
        return self._groups.setdefault((kind, name), len(self._groups))

    def _add_operations(self, plant: PlantResult) -> None:
        numbers = {load.name: k for k, load in enumerate(plant.resources)}
        for k in ranked(plant):
            self._group("resource", plant.resources[k].name)
        for row in operations(plant):
            self._first.setdefault((row.item, row.method), row.resource)
            if entry := self._entries.get(row.item):
                self.places[entry.number][row.resource] = None
                order = [entry.number, self._text(row.start), number(row.quantity)]
                work = [numbers[row.resource], *order, number(row.time), row.operation]
                self._work[row.period].append(work)

    def _add_order(self, entry: Entry, order: Order, change: str) -> None:
        assert entry.plan
        first = self._first.get((order.item, order.method), order.resource)
        kind, place = ("resource", first) if first else ("", "")
        if order.make_or_buy == "buy" and (order.supplier or not first):
            kind, place = ("supplier", order.supplier) if order.supplier else ("bought", "")
        if place:
            self.places[entry.number][place] = None
        method = order.method * (entry.plan.instance.n_methods > 1)
        route = order.resource if order.resource != place else ""
        texts = map(self._text, (method, route, order.arrival, change))
        self._orders[order.start].append(
            [
                self._group(kind, place),
                entry.number,
                number(order.quantity),
                *texts,
                number(order.value or 0),
            ]
        )

    def _add_remarks(self, entry: Entry) -> None:
        """What is missing from a period: orders that were to start in it, and what is short.

        Each row ends with the resources and suppliers on whose lists it belongs.
        """
        for each in entry.remarks:
            if isinstance(each, Shortage):
                label, method = each.due, None
            elif isinstance(each, Change) and each.change in ("cancelled", "moved"):
                label, method = each.previous_start or each.start, each.method
            else:
                continue
            texts = map(self._text, [str(each._replace(item=None)), *_places(entry, method)])
            self._remarks[label].append([entry.number, *texts])

    def to_dict(self) -> dict[str, Any]:
        """Each kind of row by period. A row has its texts as indices, since most of them repeat."""
        kinds = {"orders": self._orders, "work": self._work, "remarks": self._remarks}
        return {
            "labels": list(map(printable, self.periods)),
            "texts": list(map(printable, self._texts)),
            "groups": [(kind, printable(name)) for kind, name in self._groups],
            **{kind: [rows[label] for label in self.periods] for kind, rows in kinds.items()},
        }


def _places(entry: Entry, name: str | None) -> Iterator[str | None]:
    """The supplier or the resources of the item's method of that name, or else of each method."""
    if entry.plan:
        item = entry.plan.instance
        for label, method, on in zip(
            item.method_labels, item.methods, entry.resources, strict=True
        ):
            if name in (None, label):
                yield method.supplier or on
                yield from (each.resource for each in method.operations)


def _change(change: Change) -> str:
    """What an order was in the previous run."""
    was = quantity(change.previous_quantity)
    words = {
        "moved": f"moved from {period_text(change.previous_start)}",
        "resized": f"resized from {was}",
    }
    return words.get(change.change, change.change)
