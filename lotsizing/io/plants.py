"""A plant from a file's items, its resources, and what is set from outside."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from lotsizing.io.files.cells import warn
from lotsizing.io.flaws import NO_ROUTING, data_flaws
from lotsizing.io.tables.changing import changed_resources
from lotsizing.io.tables.items import BadItem, Items
from lotsizing.io.tables.options import TableOptions
from lotsizing.model.decimals import Numbers
from lotsizing.model.faults import Fault, InvalidInput, InvalidInstance, gathered
from lotsizing.model.instance import Instance, operations_of, resources_of
from lotsizing.model.plant import Plant, bill_of, routes_of
from lotsizing.model.sizes import check_plant_size
from lotsizing.model.text import counted, listed

_UNNAMED = "shared"
_MOST_FAULTS = 1000


def with_resource_options(items: Items, options: TableOptions) -> Items:
    """The items with --shared-capacity. What --set says of resources needs some."""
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
        return replace(items, shared=shared, n_resources=count)
    if items.n_resources:
        return items
    for change in items.overrides.of_resources:
        if change.field == "capacity" and not change.owner:
            continue
        field, name = change.field, str(change)
        whose = "the item, not to a method, or to " * (field == "capacity")
        raise InvalidInput(
            f"cannot set {name!r}: {field} belongs to {whose}a resource, and there are none; "
            "give --with resources=FILE or --shared-capacity N"
        )
    if items.names_resources and not items.is_plant:
        warn(
            items.source,
            "resources are named, but none is given, so the items are planned apart; "
            "--with resources=FILE makes them share",
        )
    return items


def plant_of(items: Items, flaws: list[Fault] | None = None) -> Plant:
    """The plant of a file that has one. Raises InvalidInstance, with each fault's owner.

    Data that is valid and may spoil the plan gets a warning, or is listed in `flaws`.
    """
    assert items.shared is not None
    faults = list(items.faults)
    try:
        sizes = zip(items.names, items.sizes(), strict=True)
        check_plant_size(sizes, items.n_resources, *items.n_lines)
        instances = _instances(items, faults)
        found = data_flaws(instances, items) if flaws is not None or _has_lines(items) else {}
        if flaws is not None:
            flaws += chain(*found.values())
        with gathered(faults):
            data = _with_resources(items, instances) if instances or items.rows else {}
        if faults:
            raise InvalidInput(_once_each(faults))
        plant = Plant.from_dict(data | {"items": instances})
    except InvalidInput as error:
        raise InvalidInstance(list(map(items.revise, error.faults)), items.source) from None
    for first, *others in found.values() if flaws is None else ():
        more = f" (and {counted(len(others), 'more item')}, which inspect lists)" * bool(others)
        warn(items.source, f"{first}{more}")
    _report_waits(plant, items.source)
    if plant.resources:
        _report_times(plant, items.source, {fault.owner for fault in found.get(NO_ROUTING, ())})
    return plant


def _has_lines(items: Items) -> bool:
    return items.rows is not None and items.rows.has_lines


def _instances(items: Items, faults: list[Fault]) -> list[Instance]:
    """The good items. Unlike a catalogue, a plant cannot be planned with any left out."""
    instances = []
    for item in items:
        if isinstance(item, BadItem):
            owner = item.name and f"item {item.name}"
            faults += [replace(fault, owner=owner) for fault in item.error.faults]
            if len(faults) >= _MOST_FAULTS:
                break
        else:
            instances.append(item)
    return instances


def _once_each(faults: list[Fault]) -> list[Fault]:
    """A fault that several items share is the table's."""
    owners: dict[Fault, set[str | None]] = {}
    for fault in faults:
        is_shared = fault.cell or fault.options
        owners.setdefault(replace(fault, owner=None) if is_shared else fault, set()).add(
            fault.owner
        )
    return [replace(x, owner=each.pop()) if len(each) == 1 else x for x, each in owners.items()]


def _with_resources(items: Items, instances: Sequence[Instance]) -> dict[str, Any]:
    assert items.shared is not None
    data = dict(items.shared(instances))
    resources = data.get("resources")
    if instances and isinstance(resources, list) and all(isinstance(x, dict) for x in resources):
        labels = next((item for item in instances if item.periods), instances[0]).period_labels
        changes = [each for each in items.overrides.of_resources if each.field != "setup_rate"]
        data["resources"] = changed_resources(_named(resources, instances), changes, labels)
    return data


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


def _report_times(plant: Plant, source: str, told: Collection[str | None]) -> None:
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
        if taken[~on].any() and item.capacity is None and f"item {item.name}" not in told
    ]
    if free:
        warn(
            source,
            f"{counted(len(free), 'item')} ({listed(free, 3)}) can be made with no resource, and "
            "so without limit; name the resource, or give such a method a unit_time of 0",
        )
