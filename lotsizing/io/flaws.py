"""Data that is valid, and may yet spoil a plan."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from lotsizing.io.tables.items import Items
from lotsizing.model.faults import Fault
from lotsizing.model.fields import COST_FIELDS
from lotsizing.model.instance import Instance, components_of, operations_of, resources_of
from lotsizing.model.text import show

NO_ROUTING = "has components and no routing, so it is made in no time and without limit"
_NO_ROW = "is a component with no row among the items, so it has no lead time or lot rule"
_NO_COSTS = "has no costs, so any lots will do for it"
_TAKES_TIME = (
    "seems to be bought, and takes the only resource's time, since no item names a resource; "
    "give it a unit_time of 0"
)


def has_costs(item: Instance) -> bool:
    """Whether any of an item's plans costs anything."""
    return any(0 < item.series(field).max() < math.inf for field in COST_FIELDS)


def _flaws(names: Iterable[str], problem: str, items: Items) -> list[Fault]:
    places = ((name, items.rows.place_of(name) if items.rows else Fault("")) for name in names)
    return [replace(x, problem=problem, field=None, owner=f"item {name}") for name, x in places]


def cost_flaws(names: Sequence[str], items: Items) -> list[Fault]:
    """The flaws of these items, which have no costs."""
    if len(names) == len(items):
        return [Fault("no item has any costs, so any feasible plan is optimal")]
    return _flaws(names, _NO_COSTS, items)


def data_flaws(instances: Sequence[Instance], items: Items) -> dict[str, list[Fault]]:
    """The flaws of a plant's items by kind, each with its item's cell."""
    named = {str(item.name): item for item in instances}
    unlisted = items.rows.unlisted if items.rows else ()
    told = set(unlisted)
    is_routed = any(any(resources_of(x)) or any(operations_of(x)) for x in instances)
    parts = {name for item in instances for lines in components_of(item) for name, _ in lines}
    bought = [name for name, x in named.items() if name in parts and not any(components_of(x))]
    timed = [x for x in bought if (named[x].series("unit_time") == 1).all()]
    found = {
        _NO_ROW: _flaws(unlisted, _NO_ROW, items),
        NO_ROUTING: _flaws(
            [x for x in named if is_routed and _lacks_routing(named[x])], NO_ROUTING, items
        ),
        _TAKES_TIME: _flaws(timed * (items.n_resources == 1 and not is_routed), _TAKES_TIME, items),
        _NO_COSTS: cost_flaws(
            [x for x in named if x not in told and not has_costs(named[x])], items
        ),
        "cheaper": [
            flaw
            for name, item in named.items()
            if (problem := _cheaper_than_its_parts(item, named))
            for flaw in _flaws([name], problem, items)
        ],
    }
    return {kind: flaws for kind, flaws in found.items() if flaws}


def _lacks_routing(item: Instance) -> bool:
    methods = zip(components_of(item), resources_of(item), operations_of(item), strict=True)
    lacking = [bool(lines) and not (resource or steps) for lines, resource, steps in methods]
    return item.capacity is None and bool(item.series("unit_time")[lacking].any())


def _cheaper_than_its_parts(item: Instance, named: dict[str, Instance]) -> str | None:
    for lines in filter(None, components_of(item)):
        held = [
            (x, named[name].holding_cost)
            for name, x in lines
            if name in named and named[name].n_periods == item.n_periods
        ]
        parts = np.array([x for x, _ in held]) @ np.array([cost for _, cost in held]).reshape(
            len(held), item.n_periods
        )
        if (is_less := item.holding_cost < parts * (1 - 1e-9)).any():
            t = int(is_less.argmax())
            return (
                f"is cheaper to hold ({show(item.holding_cost[t], 4)}) than the components in it "
                f"({show(parts[t], 4)}), so it may be made before it is needed; check its costs"
            )
    return None
