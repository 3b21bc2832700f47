"""The limits on size. They take only counts, so that input is refused before its arrays exist."""

from collections.abc import Iterable
from dataclasses import replace

from lotsizing.model import fields
from lotsizing.model.faults import Fault, InvalidInstance
from lotsizing.model.text import counted

Size = tuple[int, int]  # an item's periods and methods


def item_fault(periods: int, methods: int) -> Fault | None:
    """The first limit that an item of this size is past."""
    if periods > fields.MAX_PERIODS:
        return Fault(f"has {periods:,} periods; the limit is {fields.MAX_PERIODS:,}", "demand")
    if methods > fields.MAX_METHODS:
        return Fault(f"has {methods:,} methods; the limit is {fields.MAX_METHODS}", "methods")
    if periods * methods > fields.MAX_LOTS:
        size = f"{periods:,} periods × {methods} methods"
        return Fault(f"{size} is past the limit of {fields.MAX_LOTS:,} lots", "methods")
    return None


def plant_faults(
    periods: int, items: int, methods: int, resources: int, lines: int = 0, operations: int = 0
) -> list[Fault]:
    """The limits that a plant of this size is past. `methods` are those of all its items."""
    makers = f"{methods:,} methods of " * (methods > items) + counted(items, "item")
    return [
        Fault(
            f"{what} × {counted(periods, 'period')} is past the limit of {limit:,} for a plant; "
            "split it, or plan fewer periods",
            field,
        )
        for field, what, count, limit in (
            ("items", makers, methods, fields.MAX_PLANT_LOTS),
            ("resources", counted(resources, "resource"), resources, fields.MAX_PLANT_LIMITS),
            ("components", f"{counted(lines, 'line')} of the bill", lines, fields.MAX_PLANT_LINES),
            (
                "operations",
                counted(operations, "operation"),
                operations,
                fields.MAX_PLANT_OPERATIONS,
            ),
        )
        if count * periods > limit
    ]


def check_plant_size(
    items: Iterable[tuple[str | None, Size]], resources: int, lines: int = 0, operations: int = 0
) -> None:
    """Refuse a plant that is too large, or that has an item which is. Each item has its name."""
    horizon = count = methods = 0
    for name, size in items:
        if fault := item_fault(*size):
            raise InvalidInstance([replace(fault, owner=name and f"item {name}")])
        horizon, count, methods = max(horizon, size[0]), count + 1, methods + size[1]
    if faults := plant_faults(horizon, count, methods, resources, lines, operations):
        raise InvalidInstance(faults)
