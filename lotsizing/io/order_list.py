"""`orders()`: a plan as a row for each lot, ready to be keyed into another system."""

import warnings
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import chain, pairwise
from typing import ClassVar, NamedTuple

import numpy as np

from lotsizing.io.tables.names import FOR_BUYERS
from lotsizing.io.tables.periods.order import LabelFault, ordered
from lotsizing.model.faults import InvalidInput
from lotsizing.model.instance import Instance, Method, resources_of
from lotsizing.model.lists import RowList
from lotsizing.model.plan import Plan
from lotsizing.model.plant import Plant, routes_of
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.result import Result
from lotsizing.model.text import counted, listed, printable

_Timeline = tuple[str, ...]


class _Lot(NamedTuple):
    item: str | None
    method: str
    resource: str | None
    start: str
    arrival: str
    quantity: float


class Order(_Lot):
    """One lot. `start` and `arrival` are the labels of periods.

    What a buyer needs stands beside the tuple's six fields, and is None where nothing tells it.
    """

    value: float | None = None
    make_or_buy: str | None = None
    supplier: str | None = None


class Orders(RowList[Order]):
    """A named tuple for each lot, the earliest start first. `write` saves them as a table."""

    _columns = (*Order._fields, *FOR_BUYERS)
    _numbers: ClassVar = {"quantity": float, "value": float}


def orders(results: Result | Iterable[Result]) -> Orders:
    """The lots of an item's result, a plant's, or a catalogue's results, the earliest first.

    Each has `item`, `method`, `resource`, `start`, `arrival` and `quantity`, and beside them its
    `value`, `make_or_buy` and `supplier`. A lone result with no plan raises a ValueError. In a
    catalogue, the items with no plan are named in a warning.

    >>> from lotsizing import Instance, solve
    >>> orders(solve(Instance([0, 4], name="bolt", lead_time=1, unit_cost=2, supplier="Acme")))
    item  method      resource  start  arrival  quantity  value  make_or_buy  supplier
    bolt  production  -         1      2               4      8          buy      Acme
    """
    book = OrderBook()
    if isinstance(results, Result):
        if results.cost is None:
            raise InvalidInput(f"there is no plan to order by: the status is {results.status}")
        book.add(results, results.name)
        return book.orders()
    for number, result in enumerate(results, 1):
        if not isinstance(result, Result) or isinstance(result, PlantResult):
            raise TypeError("orders takes one result, or the results of a catalogue's items")
        book.add(result, result.name or str(number))
    if book.unplanned:
        warnings.warn(book.omission(), stacklevel=2)
    return book.orders()


def resources_by_item(plant: Plant) -> list[list[str | None]]:
    """The resource that each method of each item takes its time from, named by it or not.

    Those of a method's operations stand in one text, as in "saw > welder".
    """
    routes = routes_of(plant)
    stops: list[list[str]] = [[] for _ in routes.resource]
    for m, k in zip(
        routes.operations.method.tolist(), routes.operations.resource.tolist(), strict=True
    ):
        stops[m].append(plant.resources[k].name)
    names = [" > ".join(each) or None for each in stops]
    return [names[first:end] for first, end in pairwise(routes.starts.tolist())]


def _make_or_buy(
    item: Instance, method: Method, resource: str | None, *, in_plant: bool
) -> str | None:
    if method.make_or_buy or method.supplier:
        return method.make_or_buy or "buy"
    is_timed = any(x.unit_time.any() or x.setup_time.any() for x in method.operations or [method])
    if method.components or (is_timed and (resource or item.capacity is not None)):
        return "make"
    return "buy" if in_plant else None


def lots_of(plan: Plan) -> Iterator[tuple[int, int, float]]:
    """Each lot's start, method and quantity, the earliest first."""
    starts, methods = np.nonzero(plan.production.T)
    quantities = plan.production[methods, starts]
    return zip(starts.tolist(), methods.tolist(), quantities.tolist(), strict=True)


class OrderBook:
    """Gathers orders as the results arrive, so that the results need not be kept."""

    def __init__(self) -> None:
        self.unplanned: list[str] = []
        self._timelines: dict[_Timeline, _Timeline] = {}
        self._by_start: dict[str, list[Order]] = defaultdict(list)

    def add(self, result: Result, name: str | None) -> None:
        """Take a plant's lots, or those of the item called `name`."""
        if isinstance(result, PlantResult) and result.items:
            for item, resources in zip(result.items, resources_by_item(result.plant), strict=True):
                self._add(item.name, item.plan, resources, result.plant)
        elif plan := result.plan:
            self._add(name, plan, resources_of(plan.instance), None)
        else:
            self.unplanned.append(str(name))

    def _add(
        self, name: str | None, plan: Plan, resources: Sequence[str | None], plant: Plant | None
    ) -> None:
        item = plan.instance
        labels = (plant or item).period_labels
        labels = self._timelines.setdefault(labels, labels)  # one copy of each label serves all
        methods, leads = item.method_labels, item.lead_times.tolist()
        pairs = zip(item.methods, resources, strict=True)
        kinds = [_make_or_buy(item, *pair, in_plant=plant is not None) for pair in pairs]
        prices = [
            x.unit_cost.tolist() if x.unit_cost.any() else [item.unit_value] * len(labels)
            for x in item.methods
        ]
        for t, j, quantity in lots_of(plan):
            order = Order(name, methods[j], resources[j], labels[t], labels[t + leads[j]], quantity)
            if (price := prices[j][t]) is not None:
                order.value = float(f"{quantity * price:.15g}")  # 3 × 0.1 is 0.3
            if kinds[j]:  # most lists have none, and an order with no attribute takes less room
                order.make_or_buy, order.supplier = kinds[j], item.methods[j].supplier
            self._by_start[order.start].append(order)

    def orders(self) -> Orders:
        """All so far. Those of one period stand in the order of their items."""
        starts = _in_time(self._timelines)
        return Orders(chain.from_iterable(self._by_start.get(label, ()) for label in starts))

    def omission(self) -> str:
        """The words for the items that have no plan."""
        items = f"{counted(len(self.unplanned), 'item')} with no plan"
        return printable(f"the orders leave out {items}: {listed(self.unplanned, 5)}")


def _in_time(timelines: Collection[_Timeline]) -> list[str]:
    """All the labels in one order, since a catalogue's items may begin in different periods."""
    labels = list(dict.fromkeys(chain.from_iterable(timelines)))
    if len(timelines) < 2:
        return labels
    steps = list(dict.fromkeys(chain.from_iterable(map(pairwise, timelines))))
    with suppress(LabelFault, InvalidInput):
        position = dict(zip(labels, ordered(labels)[0].tolist(), strict=True))
        if all(position[earlier] < position[later] for earlier, later in steps):
            return sorted(labels, key=position.__getitem__)
    sorter = TopologicalSorter[str](dict.fromkeys(labels, ()))
    for earlier, later in steps:
        sorter.add(later, earlier)
    with suppress(CycleError):  # the items disagree, so no order is the right one
        return list(sorter.static_order())
    return labels
