"""Random components and operations for the items of a random plant.

Each item draws its own part, and names a component by how far down the list it stands. So there is
never a cycle, and shrinking can delete any item whole.
"""

from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

from lotsizing.model.instance import Instance

_Data = dict[str, Any]
_OneOf = Callable[..., Any]  # draws one of its arguments, and shrinks to the first

# What a component that cannot be stored must not have.
_STOCKS = ("safety_stock", "initial_stock", "ending_stock", "receipts")


class Lines(NamedTuple):
    """What an item drew, for each of its methods and for the case that it is a component."""

    components: list[list[tuple[int, float]]]  # how far down each one is, and its quantity
    operations: list[list[_Data]]
    is_sold: bool = True
    is_stored: bool = True
    cover: int = 0  # the periods of its parents' needs that it has in stock


def lines_for(
    item: Instance,
    one_of: _OneOf,
    fields: Collection[str],
    resources: Sequence[str],
    is_whole: bool,
) -> Lines:
    """An item's part. Nothing is drawn for what is not among the `fields`."""

    def components() -> list[tuple[int, float]]:
        quantities = (1, 1, 2, 3) if is_whole else (1, 1, 2, 3, 0.5, 0.3)
        count = one_of(0, 1, 1, 1, 2, 2) if "components" in fields else 0
        return [(one_of(0, 0, 1, 2), one_of(*quantities)) for _ in range(count)]

    def operation(lead_time: int) -> _Data:
        times = {"unit_time": (1, 2, 0) if is_whole else (1, 2, 0.5, 0), "setup_time": (0, 1, 2)}
        stated = {field: one_of(*values) for field, values in times.items() if field in fields}
        return {"resource": one_of(*resources), "offset": one_of(*range(lead_time + 1)), **stated}

    def operations(lead_time: int) -> list[_Data]:
        count = one_of(0, 1, 2, 2, 3) if "operations" in fields and resources else 0
        return [operation(lead_time) for _ in range(count)]

    leads = item.lead_times.tolist()
    lines = Lines([components() for _ in leads], list(map(operations, leads)))
    if "components" not in fields:
        return lines
    return lines._replace(
        is_sold=one_of(False, False, True),
        is_stored="max_stock" not in fields or one_of(True, True, True, True, False),
        cover=one_of(0, 1, 2, 4) if "initial_stock" in fields else 0,
    )


def join(items: list[_Data], drawn: Sequence[Lines], demands: Sequence[float]) -> list[float]:
    """Put the lines into the named items' data, and give each item's mean gross requirement."""
    taken, gross = [0.0] * len(items), []
    for i, (item, lines) in enumerate(zip(items, drawn, strict=True)):
        is_component = any(
            item["name"] in method.get("components", ())
            for parent in items[:i]
            for method in parent.get("methods", [parent])
        )
        if is_component:
            _as_component(item, lines, taken[i])
        gross.append(taken[i] + demands[i] * (lines.is_sold or not is_component))
        later, methods = range(i + 1, len(items)), item.get("methods", [item])
        for method, components, operations in zip(methods, *lines[:2], strict=True):
            found = {later[down % len(later)]: x for down, x in components if later}
            for component, quantity in found.items():
                method.setdefault("components", {})[items[component]["name"]] = quantity
                taken[component] += quantity * gross[i] / len(methods)
            if operations:  # the first keeps the method's own times, which may differ by period
                method.pop("resource", None)
                times = {
                    key: method.pop(key) for key in ("unit_time", "setup_time") if key in method
                }
                method["operations"] = [operations[0] | times, *operations[1:]]
    return gross


def _as_component(item: _Data, lines: Lines, taken: float) -> None:
    if not lines.is_sold:
        item["demand"] = [0] * len(item["demand"])
    if not lines.is_stored:
        item.update(dict.fromkeys(_STOCKS), max_stock=0)
    elif cover := round(lines.cover * taken):
        item["initial_stock"] = float(f"{item.get('initial_stock', 0) + cover:.13g}")
