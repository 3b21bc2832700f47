"""The one problem that is solved, audited and verified: items, and the resources that they share.

`Instance` and `Plant` are the public forms of it. An item alone is a problem of one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model.audit import as_lots, check_plan
from lotsizing.model.checked import Checked
from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.faults import Fault, InvalidInstance, InvalidPlan
from lotsizing.model.fields import suggestion
from lotsizing.model.instance import Instance, needs_a_plant
from lotsizing.model.plant import Plant
from lotsizing.model.plant_audit import check_plant
from lotsizing.model.text import counted, listed
from lotsizing.model.validation import as_sequence


class Problem(NamedTuple):
    """Items that are planned together. `plant` ties them, and is None for an item alone.

    Lots are always M × T: a row for each method, item by item.
    """

    items: Sequence[Instance]
    plant: Plant | None = None

    @property
    def given(self) -> Instance | Plant:
        """The problem as a user states it, and as a user's solver receives it."""
        return self.plant or self.items[0]

    @property
    def as_plant(self) -> Plant:
        """The plant, or one of just the item, which takes its time from its own capacity."""
        return self.plant or Plant([self.items[0].replace(resource=None)])

    @property
    def fixed_lots(self) -> Floats:
        """The lots that are fixed, and 0 for those that are free."""
        return np.nan_to_num(self.series("fixed_lot"), posinf=0.0)

    @property
    def method_counts(self) -> list[int]:
        """How many rows of lots each item has."""
        return [item.n_methods for item in self.items]

    def by_item(self, rows: Numbers) -> list[Numbers]:
        """Each item's part of an M × T array."""
        return np.split(rows, np.cumsum(self.method_counts)[:-1])

    def with_items(self, items: Sequence[Instance]) -> "Problem":
        """The problem with these in place of its items."""
        return problem_of(self.plant.replace(items=items) if self.plant else items[0])

    def series(self, field: str) -> Floats:
        """A method's field, M × T."""
        return np.concatenate([item.series(field) for item in self.items])

    def check(self, lots: Floats) -> Checked:
        """The audit of these lots, just as they are."""
        return check_plant(self.plant, lots) if self.plant else check_plan(self.items[0], lots)

    def lots_from(self, production: Any) -> Floats:
        """The lots of a plan in any form that `audit` takes. Raises InvalidPlan."""
        if not self.plant:
            return as_lots(self.items[0], production)
        names = [str(item.name) for item in self.items]
        plans, rows = _by_name(production, names, self.plant.period_labels), []
        if unknown := sorted(plans.keys() - set(names)):
            hint = suggestion(unknown[0], names, most=10)
            raise InvalidPlan(f"the plant has no item {listed(unknown)}; {hint}")
        if missing := [name for name in names if name not in plans]:
            remedy = "give zeros for an item that is not made"
            raise InvalidPlan(f"the plan has no lots for {listed(missing)}; {remedy}")
        for name, item in zip(names, self.items, strict=True):
            try:
                rows.append(as_lots(item, plans[name]))
            except InvalidPlan as error:
                raise InvalidPlan([replace(fault, owner=name) for fault in error.faults]) from None
        return np.concatenate(rows)

    def is_item_name(self, key: str) -> bool:
        """Whether this key of a plan stands for an item. One may be called "cost" or "items"."""
        return self.plant is not None and any(item.name == key for item in self.items)


def problem_of(given: Instance | Plant) -> Problem:
    """The problem that a public function was given. Raises TypeError for anything else."""
    if isinstance(given, Instance):
        if needs_a_plant(given):
            problem = (
                "has components or operations, so it is planned in a Plant, with all they name"
            )
            raise InvalidInstance(
                Fault(problem, owner=f"item {given.name}" if given.name else None)
            )
        return Problem((given,))
    if isinstance(given, Plant):
        return Problem(given.items, given)
    raise TypeError(
        f"expected an Instance, not {type(given).__name__}: "
        "make one with Instance(...), Instance.from_dict(data) or read(path)"
    )


def problem_behind(outcome: Any) -> Problem:
    """The problem of a result or an audit that has a plan, as it was frozen or relaxed."""
    return problem_of(getattr(outcome, "plant", None) or outcome.plan.instance)


def _by_name(production: Any, names: list[str], periods: Sequence[str]) -> dict[str, Any]:
    """Each item's plan, from a result, an audit, their dicts, or plans by name or in order."""
    if not isinstance(production, Mapping):
        production = getattr(production, "production", production)
    elif "production" in production and "production" not in names:
        production = production["production"]
    elif "items" in production and "items" not in names:
        parts = as_sequence(production["items"])
        if parts is not None and all(isinstance(part, Mapping) for part in parts):
            return {str(part.get("name")): part for part in parts}
    if isinstance(production, Mapping):
        return {str(name): plan for name, plan in production.items()}
    if isinstance(parts := getattr(production, "items", None), tuple):
        return {part.name: part.plan for part in parts}
    plans = as_sequence(production)
    # Where pandas labels the lots with the items' names, their order says nothing.
    rows, columns = _labels(production, "index"), _labels(production, "columns")
    if sorted(rows) == sorted(names):
        return dict(zip(rows, plans, strict=True))
    if sorted(columns) == sorted(names) and columns != list(periods):
        return dict(zip(columns, plans.T, strict=True))
    if plans is None or len(plans) != len(names):
        items = counted(len(names), "item")
        raise InvalidPlan(f"a plant's plan has the lots of its {items}, by name or in order")
    return dict(zip(names, plans, strict=True))


def _labels(production: Any, axis: str) -> list[str]:
    """The labels along an axis of a pandas object; none for anything else."""
    return list(map(str, getattr(production, axis, ()))) if hasattr(production, "iloc") else []
