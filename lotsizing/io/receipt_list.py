"""`messages()`: the open receipts that come too late, too early, or are not needed."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from lotsizing.model import figures
from lotsizing.model.bill import wanted_stock
from lotsizing.model.decimals import Floats
from lotsizing.model.instance import (
    Instance,
    components_of,
    fixed_arrivals,
    receipt_lines,
)
from lotsizing.model.lists import RowList
from lotsizing.model.plan import Plan
from lotsizing.model.plant import bill_of
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.result import Result
from lotsizing.model.text import counted, listed, period_text

_NOISE = 1e-9  # of an item's requirements
_KINDS = TOO_LATE, TOO_EARLY, NOT_NEEDED = "too late", "too early", "not needed"


class Message(NamedTuple):
    """A receipt that is `due` in another period than it is `needed`, which is None for never."""

    item: str | None
    order: str | None
    message: str
    due: str
    needed: str | None
    quantity: float

    def __str__(self) -> str:
        subject = f"order {self.order}" if self.order else "the receipt"
        size, due = figures.quantity(self.quantity), period_text(self.due)
        text = f"{subject} of {size}, due in {due}, is {self.message}"
        text += f": it is needed in {period_text(self.needed)}" * (self.needed is not None)
        return f"{self.item}: {text}" if self.item else text


class Messages(RowList[Message]):
    """A named tuple for each such receipt, those that are too late first."""

    _columns = Message._fields
    _numbers: ClassVar = {"quantity": float}


def messages(results: Result | Iterable[Result]) -> Messages:
    """The receipts of an item, a plant or a catalogue that a buyer should move or cancel.

    Each has the `item`, its `order` number if one was given, the `message`, the periods in which
    it is `due` and `needed`, and the `quantity`.
    Receipts meet the earliest needs, before any free lot.

    >>> from lotsizing import Instance, solve
    >>> messages(solve(Instance([0, 5, 0], name="bolt", receipts=[5, 0, 9])))
    item  order  message     due  needed  quantity
    bolt  -      too early   1    2              5
    bolt  -      not needed  3    -              9
    """
    many = [results] if isinstance(results, Result) else results
    return in_order(message for result in many for message in _of_result(result))


def in_order(rows: Iterable[Message]) -> Messages:
    """The list of these."""
    return Messages(sorted(rows, key=lambda each: _KINDS.index(each.message)))


def messages_line(rows: Iterable[Message]) -> str:
    """How many there are of each kind."""
    counts = Counter(each.message for each in rows)
    kinds = listed([f"{counts[each]:,} {each}" for each in _KINDS if counts[each]])
    return f"{counted(counts.total(), 'open receipt')} to look at: {kinds}."


def _of_result(result: Result) -> Iterator[Message]:
    if isinstance(result, PlantResult):
        plans, labels = [each.plan for each in result.items], result.plant.period_labels
        order = bill_of(result.plant).order.tolist() if plans else []
    elif result.plan:
        plans, labels, order = [result.plan], result.plan.instance.period_labels, [0]
    else:
        return
    items = result._stated_items or [plan.instance for plan in plans]
    if plans and any(item.receipts.any() for item in items):
        for item, needs in zip(items, _needs(items, plans, order), strict=True):
            yield from _of_item(item, needs, labels)


def _needs(items: Sequence[Instance], plans: Sequence[Plan], order: list[int]) -> Floats:
    """What each item needs by each period beyond its opening stock and its fixed lots.

    A late receipt holds up the parents' lots, which then show no need of it. So parents take what
    the plan says, or what they would to meet all demand on time, whichever is sooner.
    """
    index = {item.name: i for i, item in enumerate(items)}
    on_time, needs = np.zeros((2, len(items), items[0].n_periods))
    for i in order:
        item, plan = items[i], plans[i]
        own = item.demand.cumsum() + item.initial_backlog - item.initial_stock
        own += wanted_stock(item)
        needs[i] = own + np.maximum(on_time[i], 0 if plan.drawn is None else plan.drawn.cumsum())
        needs[i] -= fixed_arrivals(item).cumsum()
        made = np.maximum.accumulate((own + on_time[i] - item.receipts.cumsum()).clip(0))
        shares = plan.production.sum(axis=1)
        shares = shares / shares.sum() if shares.any() else np.eye(item.n_methods)[0]
        for share, lead, lines in zip(shares, item.lead_times, components_of(item), strict=True):
            started = made[(np.arange(item.n_periods) + lead).clip(max=item.n_periods - 1)]
            for name, quantity in lines:
                on_time[index[name]] += share * quantity * started
    return needs


def _of_item(item: Instance, needs: Floats, labels: Sequence[str]) -> Iterator[Message]:
    received = _NOISE * np.abs(needs).max()
    for t, order, quantity in receipt_lines(item):
        lacking = np.flatnonzero(needs > received).tolist()
        received += quantity
        if not lacking:
            yield Message(item.name, order, NOT_NEEDED, labels[t], None, quantity)
        elif (first := lacking[0]) != t:
            kind = TOO_LATE if first < t else TOO_EARLY
            yield Message(item.name, order, kind, labels[t], labels[first], quantity)
