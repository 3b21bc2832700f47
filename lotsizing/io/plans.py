"""Plans from files: our own plans and orders, edited or not, a table of lots, or a JSON list."""

import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, overload

import numpy as np

from lotsizing.io.files.cells import warn
from lotsizing.io.files.sources import Options, Source, opened
from lotsizing.io.json_items import json_values
from lotsizing.io.order_list import resources_by_item
from lotsizing.io.plan_layouts import table_plans
from lotsizing.io.plan_rows import LotsOf, OrderRows
from lotsizing.io.resaved import as_resaved
from lotsizing.model.audit import as_lots
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import Fault, InvalidInput, InvalidPlan
from lotsizing.model.fields import nearest_name
from lotsizing.model.formats import format_problem
from lotsizing.model.instance import Instance, resources_of
from lotsizing.model.plant import Plant
from lotsizing.model.text import counted, listed


@overload
def read_plan(
    path: str | os.PathLike[str],
    instance: Instance,
    *,
    sheet: str | None = ...,
    decimal: str | None = ...,
    encoding: str | None = ...,
) -> Floats: ...
@overload
def read_plan(
    path: str | os.PathLike[str],
    instance: Plant,
    *,
    sheet: str | None = ...,
    decimal: str | None = ...,
    encoding: str | None = ...,
) -> dict[str, Floats]: ...
def read_plan(
    path: str | os.PathLike[str],
    instance: Instance | Plant,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Floats | dict[str, Floats]:
    """The J × T lots that a file gives for `instance`, ready for `audit`. Raises InvalidPlan.

    The file, or DataFrame, may be a list of orders. For a plant, they are each item's lots by name.
    """
    return plan_in(path, instance, Options(sheet, decimal, encoding))


def plan_in(
    path: str | os.PathLike[str], instance: Instance | Plant, options: Options
) -> Floats | dict[str, Floats]:
    """`read_plan`, with any of the options for reading."""
    if isinstance(instance, Plant):
        methods = {label for item in instance.items for label in item.method_labels}
        return PlanFile(path, methods, options).lots_for_plant(instance)
    return PlanFile(path, instance.method_labels, options).lots_for(instance)


class PlanFile:
    """The plans in one file, by item."""

    rows: type[OrderRows] = OrderRows  # which reads a list of orders

    def __init__(
        self, path: str | os.PathLike[str], methods: Collection[str], options: Options
    ) -> None:
        with opened(path, options, InvalidPlan) as source:
            self.source = source.name
            # In a list of orders, an item with no row is one of which nothing is made.
            self._plans, self.is_order_list = (
                (_json_plans(source), False)
                if source.kind == "json"
                else table_plans(source, methods, self.rows)
            )
        self._catalogue: set[str | None] = set()

    @cached_property
    def _resaved(self) -> dict[str, list[str | None]]:
        names: dict[str, list[str | None]] = {}
        for name in self._plans:
            names.setdefault(as_resaved(name or ""), []).append(name)
        return names

    def lots_for(self, instance: Instance, *, is_alone: bool = True) -> Floats:
        """The plan under the instance's name or, for an instance on its own, the only plan."""
        names = self._names_for(instance)
        if self.is_order_list and is_alone and instance.name:
            self._warn_of_others(instance.name, names)
        is_unordered = not self._plans or (instance.name and None not in self._plans)
        if self.is_order_list and is_unordered and not names:
            return np.zeros((instance.n_methods, instance.n_periods))
        if not names and is_alone and len(self._plans) == 1:
            names = list(self._plans)
            if names[0] and instance.name:
                warn(
                    self.source,
                    f"the plan is for {names[0]!r}, and the instance is {instance.name!r}",
                )
        try:
            if len(names) != 1:
                wanted = (
                    f"the item {instance.name!r}" if instance.name else "an instance with no name"
                )
                raise InvalidInput(f"there is no plan for {wanted}")
            return self._plans[names[0]](instance, resources_of(instance), instance.period_labels)
        except InvalidInput as error:
            raise InvalidPlan(error.faults, self.source) from None

    def _warn_of_others(self, name: str, own: Sequence[str | None]) -> None:
        """Warn of orders for other items, since a mistyped name would lose its order."""
        if others := [repr(each) for each in self._plans if each and each not in own]:
            outcome = f"the item is {name!r}" + ("" if own else ", which has none")
            warn(self.source, f"skipped the orders for {listed(others, 3)}; {outcome}")

    def check_catalogue(self, names: Sequence[str | None]) -> None:
        """Refuse orders that would count for none of these items, or for two."""
        self._catalogue = set(names)
        if self.is_order_list:
            self._owners(names, "catalogue")

    def _owners(self, items: Sequence[str | None], whole: str) -> dict[str | None, int]:
        """The index of the item that each plan is for."""
        if list(self._plans) == [None]:
            if len(items) == 1:
                return {None: 0}
            forms = "a table needs a column 'item', and JSON a 'name' beside each 'production'"
            raise InvalidPlan(f"the plan names no items; {forms}", self.source)
        exact = set(items)
        owners: dict[str | None, int] = {}
        for k, item in enumerate(items):
            alike = self._resaved.get(as_resaved(item or ""), [])
            for name in alike:
                is_free = name == item or name not in exact
                if is_free and items[owners.setdefault(name, k)] != item:
                    both = f"{items[owners[name]]!r} or {item!r}"
                    raise InvalidPlan(f"the item {name!r} could be {both}", self.source)
        if strangers := [str(name) for name in self._plans if name not in owners]:
            nearest = nearest_name(strangers[0], map(str, exact))
            hint = f"; did you mean {nearest!r}?" if nearest else ""
            problem = f"the {whole} has no item {listed(list(map(repr, strangers)), 5)}{hint}"
            self.reject_strangers(strangers, problem)
        firsts: dict[int, str | None] = {}
        for name, k in owners.items():
            if firsts.setdefault(k, name) != name:
                second = firsts[k] if name == items[k] else name
                problem = f"it has a second plan as {second!r}; spell the name alike"
                raise InvalidPlan(Fault(problem, owner=f"item {items[k]}"), self.source)
        return owners

    def reject_strangers(self, names: Sequence[str], problem: str) -> None:
        """Deal with plans for items that there are not."""
        raise InvalidPlan(problem, self.source)

    def lots_for_plant(self, plant: Plant) -> dict[str, Floats]:
        """Each item's lots. A plan for an unknown item is refused: it would load the resources."""
        lots, faults, resources = {}, list[Fault](), resources_by_item(plant)
        labels = plant.period_labels
        for name, k in self._owners([item.name for item in plant.items], "plant").items():
            item = plant.items[k]
            try:
                lots[str(item.name)] = self._plans[name](item, resources[k], labels)
            except InvalidInput as error:
                faults += [replace(fault, owner=f"item {item.name}") for fault in error.faults]
        if faults:
            raise InvalidPlan(faults, self.source)
        unmade = [str(item.name) for item in plant.items if item.name not in lots]
        if unmade and not self.is_order_list:
            left_out = f"{counted(len(unmade), 'item')} ({listed(unmade, 3)})"
            warn(self.source, f"the plan leaves out {left_out}, of which nothing is made")
        return {
            str(item.name): lots.get(str(item.name), np.zeros((item.n_methods, item.n_periods)))
            for item in plant.items
        }

    def _names_for(self, instance: Instance) -> list[str | None]:
        if instance.name in self._plans:
            return [instance.name]
        alike = self._resaved.get(as_resaved(instance.name or ""), [])
        return [name for name in alike if name not in self._catalogue]


def _json_plans(source: Source) -> dict[str | None, LotsOf]:
    values = json_values(source)
    if len(values) == 1 and isinstance(values[0], dict) and "items" in values[0]:  # a plant's
        _check_result(values[0], "items")
        values = [values[0]["items"]]
    if (
        len(values) == 1
        and isinstance(values[0], list)
        and any(isinstance(v, dict) for v in values[0])
    ):
        values = values[0]
    plans: dict[str | None, LotsOf] = {}
    names = [str(x["name"]) if isinstance(x, dict) and x.get("name") else None for x in values]
    if names.count(None) > 1:  # they are called by their positions, as a catalogue's items are
        names = [name or str(number) for number, name in enumerate(names, 1)]
    for name, value in zip(names, values, strict=True):
        if name in plans:
            raise InvalidInput(f"there are two plans for {name or 'an item with no name'}")
        plans[name] = lambda instance, *_, value=value: _json_lots(instance, value)
    return plans


def _check_result(value: dict[str, Any], key: str) -> None:
    if problem := format_problem(value.get("format")):
        raise InvalidInput(Fault(problem, "format"))
    if value.get("status") and not value.get(key):
        raise InvalidInput(f"there is no plan in this result, whose status is {value['status']}")


def _json_lots(instance: Instance, value: Any) -> Floats:
    if isinstance(value, dict):
        _check_result(value, "plan")
    return as_lots(instance, value)
