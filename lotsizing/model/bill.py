"""A plant's bill of materials: what each method's lots take from the stock of other items."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import numpy as np

from lotsizing.model import fields
from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.faults import Fault, InvalidInstance
from lotsizing.model.instance import (
    Instance,
    components_of,
    fixed_arrivals,
    fixed_lots,
    has_fixed_lots,
)
from lotsizing.model.text import show

_NOISE = 1e-13  # of the amounts that were added up
_MOST_NAMED = 10  # of a cycle's items


@dataclass(frozen=True)
class Bill:
    """Its lines, in the order of the plant's M methods. Items are given by their index."""

    method: Numbers
    parent: Numbers
    component: Numbers
    quantity: Floats
    level: Numbers  # for each item: 0 with no parent, and else one more than its deepest parent's

    @property
    def order(self) -> Numbers:
        """The items, each after all of its parents."""
        return np.argsort(self.level, kind="stable")

    def drawn(self, lots: Floats) -> Floats:
        """What M × T lots take from each item's stock, N × T."""
        horizon = lots.shape[1]
        cells = (self.component[:, None] * horizon + np.arange(horizon)).ravel()
        taken = (self.quantity[:, None] * lots[self.method]).ravel()
        found = np.bincount(cells, taken, len(self.level) * horizon)
        return found.astype(float).reshape(-1, horizon)


def bill_from(items: Sequence[Instance]) -> Bill:
    """The bill of items whose components are all among them. Raises InvalidInstance."""
    index = {item.name: i for i, item in enumerate(items)}
    methods = [(i, each) for i, item in enumerate(items) for each in components_of(item)]
    lines = [(m, i, index[name], x) for m, (i, each) in enumerate(methods) for name, x in each]
    table = np.array(lines, float).reshape(-1, 4).T
    method, parent, component = table[:3].astype(np.int64)
    return Bill(method, parent, component, table[3].copy(), _levels(items, parent, component))


def _levels(items: Sequence[Instance], parent: Numbers, component: Numbers) -> Numbers:
    parents: dict[int, list[int]] = {}
    for above, below in zip(parent.tolist(), component.tolist(), strict=True):
        parents.setdefault(below, []).append(above)
    levels = [0] * len(items)
    try:
        for i in TopologicalSorter(parents).static_order():
            levels[i] = max((levels[above] + 1 for above in parents.get(i, ())), default=0)
    except CycleError as error:
        raise InvalidInstance(cycle_fault([str(items[i].name) for i in error.args[1]])) from None
    if (depth := max(levels) + 1) > fields.MAX_LEVELS:
        problem = f"the bill has {depth:,} levels, down to {items[levels.index(depth - 1)].name}"
        raise InvalidInstance(Fault(f"{problem}; the limit is {fields.MAX_LEVELS:,}", "components"))
    return np.array(levels)


def cycle_fault(names: list[str]) -> Fault:
    """The fault of items that each need the next. The last is the first again."""
    first, *others = names
    if len(others) > _MOST_NAMED:
        others[_MOST_NAMED - 2 : -1] = [f"{len(others) - _MOST_NAMED + 1:,} more in turn"]
    problem = f"an item cannot be made from itself: {first} needs {', which needs '.join(others)}"
    return Fault(problem, "components", owner=f"item {first}")


def most_free_output(items: Sequence[Instance], bill: Bill) -> Floats:
    """U for each item, less its fixed lots: all that can be needed of it, and one least lot.

    An item with components makes no more, or it could be made just to use up their stock. For any
    other item, more could be taken off a plan at no cost. Fixed lots count as receipts.
    Raises InvalidInstance.
    """
    takes: list[dict[int, list[float]]] = [{} for _ in items]
    for i, component, quantity in zip(
        bill.parent.tolist(), bill.component.tolist(), bill.quantity.tolist(), strict=True
    ):
        takes[i].setdefault(component, []).append(quantity)
    order, least_lots = bill.order.tolist(), [float(x.series("min_lot").max()) for x in items]
    coming = list(map(_coming, items))
    forced, overflow, drawn, most = ([0.0] * len(items) for _ in range(4))
    for i in reversed(order):
        item = items[i]
        forced[i] = max((overflow[c] / min(each) for c, each in takes[i].items()), default=0.0)
        if item.max_stock is not None:
            fullest = item.initial_stock + coming[i].sum() + wanted_stock(item).max()
            fullest += least_lots[i] + (item.lot_multiple or 0) + forced[i]
            overflow[i] = max(float(fullest - item.max_stock.min()), 0.0)
    for i in order:
        item = items[i]
        need = float(((item.demand - coming[i]).cumsum() + wanted_stock(item)).max())
        need += item.initial_backlog - item.initial_stock + drawn[i]
        noise = _NOISE * (item.initial_stock + coming[i].sum())
        if (need := need * (need > noise) + forced[i]) > fields.MAX_NUMBER:
            problem = f"the bill asks for {show(need, 3)}, past the limit of {fields.MAX_NUMBER:g}"
            raise InvalidInstance(Fault(problem, owner=f"item {item.name}"))
        if need > 0:
            most[i] = _whole(need, item.lot_multiple) + _whole(least_lots[i], item.lot_multiple)
        total = most[i] + fixed_output(item)
        for component, quantities in takes[i].items():
            drawn[component] += total * max(quantities)
    return np.array(most)


def fixed_output(item: Instance) -> float:
    """The sum of an item's fixed lots."""
    return float(fixed_lots(item).sum()) if has_fixed_lots(item) else 0.0


def _coming(item: Instance) -> Floats:
    """What arrives in each period in any plan."""
    return item.receipts + fixed_arrivals(item) if has_fixed_lots(item) else item.receipts


def wanted_stock(item: Instance) -> Floats:
    """The safety stock in each period, and in the last at least the ending stock."""
    return np.append(item.safety_stock[:-1], max(item.safety_stock[-1], item.ending_stock))


def _whole(amount: float, step: float | None) -> float:
    """The amount, rounded up to a multiple of `step`."""
    if not step or amount / step >= 2**53:
        return amount
    return step * math.ceil(amount / step * (1 - _NOISE))
