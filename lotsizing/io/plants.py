"""A plant from a file's items, its resources, and what is set from outside."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from lotsizing.io.files.cells import warn
from lotsizing.io.tables.items import BadItem, Items
from lotsizing.io.tables.options import TableOptions
from lotsizing.io.tables.overrides import Overrides
from lotsizing.io.tables.text.headings import key_text
from lotsizing.model.decimals import Numbers
from lotsizing.model.faults import Fault, InvalidInput, InvalidInstance
from lotsizing.model.fields import suggestion
from lotsizing.model.instance import Instance, operations_of, resources_of
from lotsizing.model.plant import Plant, bill_of, routes_of
from lotsizing.model.sizes import check_plant_size
from lotsizing.model.text import counted, listed

_UNNAMED = "shared"
_MOST_FAULTS = 1000


def with_resource_options(items: Items, options: TableOptions, overrides: Overrides) -> Items:
    """The items with --shared-capacity, and with what --set says of resources."""
    if (capacity := options.shared_capacity) is not None:

        def shared(instances: Sequence[Instance]) -> dict[str, Any]:
            own = items.shared(instances) if items.shared else {}
            if own.get("resources"):
                raise InvalidInput(
                    "--shared-capacity is for items with no resources, and these have some; "
                    "change one with --set RESOURCE:capacity=N"
                )
            if routed := [str(each.name) for each in instances if any(operations_of(each))]:
                raise InvalidInput(
                    "--shared-capacity is one resource, and cannot stand for the operations of "
                    f"{listed(routed, 3)}; give their resources as --with resources=FILE"
                )
            if items.names_resources:
                warn(
                    items.source,
                    "--shared-capacity puts all the items on one resource, whichever they name; "
                    "--with resources=FILE gives each its own capacity",
                )
            return {**own, "resources": [{"name": None, "capacity": capacity}]}

        count = items.n_resources or 1
        return replace(items, shared=shared, resource_overrides=overrides, n_resources=count)
    if items.is_plant and (items.n_resources or not overrides):
        return replace(items, resource_overrides=overrides)
    for owner, field in overrides:
        whose = "the item, not to a method, or to " * (field == "capacity")
        name = key_text((owner, field))
        raise InvalidInput(
            f"cannot set {name!r}: {field} belongs to {whose}a resource, and there are none; "
            "give --with resources=FILE or --shared-capacity N"
        )
    if items.names_resources:
        warn(
            items.source,
            "resources are named, but none is given, so the items are planned apart; "
            "--with resources=FILE makes them share",
        )
    return items


def plant_of(items: Items) -> Plant:
    """The plant of a file that has one. Raises InvalidInstance, with each fault's owner."""
    assert items.shared is not None
    try:
        check_plant_size(zip(items.names, items.sizes(), strict=True), items.n_resources)
        instances = _instances(items)
        data = dict(items.shared(instances))
        resources = data.get("resources")
        if isinstance(resources, list) and all(isinstance(each, dict) for each in resources):
            named = _named(resources, instances)
            data["resources"] = _overridden(named, items.resource_overrides)
        plant = Plant.from_dict(data | {"items": instances})
    except InvalidInput as error:
        raise InvalidInstance(error.faults, items.source) from None
    _report_waits(plant, items.source)
    if plant.resources:
        _report_times(plant, items.source)
    return plant


def _instances(items: Items) -> list[Instance]:
    """All the items. Unlike a catalogue, a plant cannot be planned with any left out."""
    instances, faults = [], list[Fault]()
    for item in items:
        if isinstance(item, BadItem):
            owner = item.name and f"item {item.name}"
            faults += [replace(fault, owner=owner) for fault in item.error.faults]
            if len(faults) >= _MOST_FAULTS:
                break
        else:
            instances.append(item)
    if faults:
        raise InvalidInput(faults)
    return instances


def _named(resources: list[dict[str, Any]], items: Sequence[Instance]) -> list[dict[str, Any]]:
    """A lone resource that has no name is the one that the methods name, if they name any."""
    if len(resources) != 1 or resources[0].get("name", "") is not None:
        return resources
    stops = (each.resource for item in items for each in chain(*operations_of(item)))
    names = list(dict.fromkeys(filter(None, chain(*map(resources_of, items), stops))))
    if len(names) > 1:
        raise InvalidInput(
            f"there is one capacity, and the methods name {listed(names, 5)}; give a table of "
            "them as --with resources=FILE, or put all on one resource with --set resource=none"
        )
    return [resources[0] | {"name": names[0] if names else _UNNAMED}]


def _overridden(resources: list[dict[str, Any]], overrides: Overrides) -> list[Mapping[str, Any]]:
    changed = [dict(each) for each in resources]
    names = [str(each.get("name")) for each in changed]
    for (name, field), value in sorted(overrides.items(), key=lambda each: each[0][0] is not None):
        alike = [k for k, own in enumerate(names) if not name or own.casefold() == name.casefold()]
        if not alike:
            hint = suggestion(name or "", names, most=10)
            raise InvalidInput(f"cannot set {name}:{field}: there is no resource {name!r}; {hint}")
        for k in [names.index(name)] if name in names else alike:
            changed[k][field] = value
    return list(changed)


def _report_waits(plant: Plant, source: str) -> None:
    """Warn of components whose own demand could wait longer, were they not components."""
    # Nothing is owed at the end, so the last two periods' demand never waits more than one.
    if cut := [
        str(item.name)
        for item, level in zip(plant.items, bill_of(plant).level.tolist(), strict=True)
        if level and item.backlog_periods > 1 and item.backlog_cost is not None
        if item.demand[:-2].any() or (item.initial_backlog and item.n_periods > 2)
    ]:
        warn(
            source,
            f"the own demand of {counted(len(cut), 'component')} ({listed(cut, 3)}) waits one "
            "period at most, whatever backlog_periods says; for longer waits, sell it through a "
            "parent that has a max_stock of 0",
        )


def _report_times(plant: Plant, source: str) -> None:
    """Warn of limits that are stated, and that limit nothing."""
    routes, bill = routes_of(plant), bill_of(plant)
    methods = np.arange(len(routes.resource))
    takes = routes.by_item(np.isin(methods, routes.operations.method))
    pairs = list(zip(plant.items, takes, strict=True))
    if idle := [str(item.name) for item, on in pairs if on.all() and item.capacity is not None]:
        warn(
            source,
            f"the own capacity of {counted(len(idle), 'item')} ({listed(idle, 3)}) is not used, "
            f"as each method takes a resource's time; --set {plant.resources[0].name}:capacity=N "
            "sets a resource's",
        )
    is_timed: Numbers = np.any(routes.unit_time + routes.setup_time, axis=1)
    if len(bill.method):  # then a method that takes no components and states no time buys its item
        states_time = ((routes.unit_time != 1) | (routes.setup_time != 0)).any(axis=1)
        is_timed &= states_time | np.isin(methods, bill.method)
    free = [
        str(item.name)
        for (item, on), taken in zip(pairs, routes.by_item(is_timed), strict=True)
        if taken[~on].any() and item.capacity is None
    ]
    if free:
        warn(
            source,
            f"{counted(len(free), 'item')} ({listed(free, 3)}) can be made with no resource, and "
            "so without limit; name the resource, or give such a method a unit_time of 0",
        )
