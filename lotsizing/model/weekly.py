"""What a result tells beside its plan: the orders that changed, and what is short."""

from collections import Counter
from collections.abc import Iterable
from typing import ClassVar, NamedTuple

from lotsizing.model.figures import quantity
from lotsizing.model.lists import RowList
from lotsizing.model.text import counted, listed, period_text

CHANGES = ("new", "cancelled", "moved", "resized")


class Change(NamedTuple):
    """An order that differs from the previous run's. A cancelled one has a `quantity` of 0."""

    item: str | None
    method: str
    change: str  # one of CHANGES
    start: str
    previous_start: str | None
    quantity: float
    previous_quantity: float

    def __str__(self) -> str:
        now, was = quantity(self.quantity), quantity(self.previous_quantity)
        start, before = period_text(self.start), period_text(self.previous_start)
        words = {
            "new": f"{now} in {start} is new",
            "cancelled": f"{was} in {start} is cancelled",
            "moved": f"{was} in {before} is moved to {start}, as {now}",
            "resized": f"{was} in {start} is resized to {now}",
        }
        return ": ".join(filter(None, [self.item, words[self.change]]))


class Changes(RowList[Change]):
    """A named tuple for each order that is new, cancelled, moved or resized."""

    _columns = Change._fields
    _numbers: ClassVar = {"quantity": float, "previous_quantity": float}


def changes_line(changes: Iterable[Change]) -> str:
    """How many orders of each kind changed."""
    counts = Counter(each.change for each in changes)
    if not counts.total():
        return "No order has changed since the previous run."
    kinds = listed([f"{counts[each]:,} {each}" for each in CHANGES if counts[each]])
    return f"{counted(counts.total(), 'order')} changed since the previous run: {kinds}."


class Shortage(NamedTuple):
    """What cannot be had in the period `due`. `met` is None if that is past the horizon.

    `kind` is "demand", "safety_stock" or "ending_stock" for what is late. It is "max_stock",
    "capacity" or "component" for what no later date can mend. `resource` is the one that lacks
    time, if that is the `cause`.
    """

    item: str | None
    resource: str | None
    kind: str
    due: str
    met: str | None
    cause: str
    quantity: float

    def __str__(self) -> str:
        due, met = period_text(self.due), period_text(self.met)
        size, until = quantity(self.quantity), f"until {met}" if self.met else "to the end"
        words = {
            "demand": f"{size} due in {due} "
            + (f"is met in {met}" if self.met else "is not met by the last period"),
            "safety_stock": f"up to {size} under the safety stock from {due} {until}",
            "ending_stock": f"{size} under the ending stock",
            "max_stock": f"up to {size} above max_stock from {due} {until}",
            "capacity": f"{size} short of time in {due}",
            "component": f"{size} more is needed in {due}",
        }
        return ": ".join(filter(None, [self.item or self.resource, words[self.kind], self.cause]))


class Shortages(RowList[Shortage]):
    """A named tuple for each shortage."""

    _columns = Shortage._fields
    _numbers: ClassVar = {"quantity": float}
