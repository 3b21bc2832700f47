"""Items that share resources or are made from one another: immutable, and validated once."""

import reprlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np

from lotsizing.model import fields
from lotsizing.model.bill import Bill, bill_from, fixed_output, most_free_output
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import Fault, InvalidInstance
from lotsizing.model.formats import format_problem, stamped
from lotsizing.model.instance import (
    Instance,
    components_of,
    has_fixed_lots,
    needs_a_plant,
    operations_of,
    resources_of,
)
from lotsizing.model.resource import Resource
from lotsizing.model.routes import Routes, routes_from
from lotsizing.model.sizes import Size, check_plant_size
from lotsizing.model.text import counted
from lotsizing.model.validation import Validator, line_counts, size_of

_KEYS = ("format", "name", "description", "resources", "items")
_MOST_COMPARED = 50_000  # pairs of names, in the search for misspelt ones
_Part = TypeVar("_Part")


@dataclass(frozen=True, repr=False)
class Plant:
    """Items with one horizon, and the resources that their methods take time from.

    Each item is an `Instance` or its dict, and each resource a `Resource` or its dict. A method
    that names a `resource` takes its time from that, one with `operations` from theirs, and any
    other from its item's `capacity`. If there is one resource and no method names any, all methods
    use it. A method's `components` are other items. An item with no name is called by its position.

    >>> Plant([{"demand": [5, 9]}, {"demand": [4, 8]}], [Resource("press", 15)])
    <Plant: 2 items, 1 resource, 2 periods>

    Raises InvalidInstance, with every fault and its item or resource.
    """

    items: Sequence[Instance]
    resources: Sequence[Resource] = ()
    name: str | None = None
    description: str | None = None

    def __post_init__(self) -> None:
        check = Validator()
        check.text(self.name, "name")
        check.text(self.description, "description")
        entries = _entries(check, self.items, "items", least=1)
        resources = _entries(check, self.resources, "resources", least=0)
        sizes = ((_name(k, given), _size(given)) for k, given in enumerate(entries, 1))
        check_plant_size(sizes, len(resources), *map(sum, zip(*map(_lines, entries), strict=True)))
        items = _parts(check, entries, _item)
        horizon = items[0].n_periods if items else 0

        def resource(_: int, given: Any) -> Resource:
            found = given if isinstance(given, Resource) else Resource.from_dict(given)
            return found.over(horizon) if horizon else found

        object.__setattr__(self, "items", items)
        object.__setattr__(self, "resources", _parts(check, resources, resource))
        if faults := check.faults or list(_conflicts(self)):
            raise InvalidInstance(faults)
        if len(self._bill.method):  # which refuses a cycle
            most_output_of(self)  # and this a need past the largest number

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """The plant that a JSON object describes."""
        if not isinstance(data, Mapping):
            raise InvalidInstance(f"a plant is an object of fields, not {reprlib.repr(data)}")
        check = Validator()
        if problem := format_problem(data.get("format")):
            check.refuse(problem, "format")
        check.keys(data, _KEYS)
        if check.faults:
            raise InvalidInstance(check.faults)
        given: dict[str, Any] = {key: data.get(key) for key in _KEYS[1:]}
        return cls(**given)

    def to_dict(self) -> dict[str, Any]:
        """The plant as it stands in a JSON file."""
        texts = {"name": self.name, "description": self.description}
        document = {
            **{key: text for key, text in texts.items() if text is not None},
            "resources": [resource.to_dict() for resource in self.resources],
            "items": [
                {key: value for key, value in item.to_dict().items() if key != "format"}
                for item in self.items
            ],
        }
        return stamped(document)

    def replace(self, **changes: Any) -> Self:
        """A copy with other `items`, `resources`, `name` or `description`."""
        return self.from_dict({key: getattr(self, key) for key in _KEYS[1:]} | changes)

    @property
    def n_periods(self) -> int:
        """T, the length of the horizon."""
        return self.items[0].n_periods

    @property
    def period_labels(self) -> tuple[str, ...]:
        """The labels of the items' periods."""
        return labelled_item(self).period_labels

    @cached_property
    def _routes(self) -> Routes:
        return routes_from(self.items, self.resources, self._bill.level)

    @cached_property
    def _bill(self) -> Bill:
        return bill_from(self.items)

    @cached_property
    def _most_output(self) -> Floats:
        return most_free_output(self.items, self._bill) + list(map(fixed_output, self.items))

    def __repr__(self) -> str:
        sizes = {"item": len(self.items), "resource": len(self.resources), "period": self.n_periods}
        size = ", ".join(counted(count, noun) for noun, count in sizes.items())
        return f"<Plant{f' {self.name!r}' if self.name else ''}: {size}>"


def _entries(check: Validator, given: Any, field: str, least: int) -> list[Any]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    entries = list(given) if is_list else []
    if len(entries) < least or not (is_list or given is None):
        check.fault(f"must be a list of {'one or more ' * least}{field}", field)
    return entries


def _name(number: int, given: Any) -> Any:
    name = given.get("name") if isinstance(given, Mapping) else getattr(given, "name", None)
    return name or str(number)


def _size(given: Any) -> Size:
    return (given.n_periods, given.n_methods) if isinstance(given, Instance) else size_of(given)


def _lines(given: Any) -> list[int]:
    if isinstance(given, Instance):
        return [sum(map(len, each)) for each in (components_of(given), operations_of(given))]
    return line_counts(given)


def _item(number: int, given: Any) -> Instance:
    name = _name(number, given)
    if isinstance(given, Instance):
        return given if given.name else given.replace(name=name)
    try:
        return Instance.from_dict({**given, "name": name} if isinstance(given, Mapping) else given)
    except InvalidInstance as error:
        raise InvalidInstance([replace(f, owner=f"item {name}") for f in error.faults]) from None


def _parts(
    check: Validator, entries: list[Any], build: Callable[[int, Any], _Part]
) -> tuple[_Part, ...]:
    parts = []
    for number, entry in enumerate(entries, 1):
        try:
            parts.append(build(number, entry))
        except InvalidInstance as error:
            check.faults += error.faults
    return tuple(parts)


def _conflicts(plant: Plant) -> Iterator[Fault]:
    """The faults between the parts: repeated names, different periods, unknown resources."""
    known, model = [resource.name for resource in plant.resources], labelled_item(plant)
    for field, names in (("items", [item.name for item in plant.items]), ("resources", known)):
        for name, count in Counter(names).items():
            if count > 1:
                yield Fault(f"{count} {field} are named {reprlib.repr(name)}", field)
    uses = [list(_names_used(item)) for item in plant.items]
    hints = {
        kind: _hints((name for each in uses for k, _, _, name in each if k == kind), names)
        for kind, names in (("resource", known), ("item", [str(x.name) for x in plant.items]))
    }
    for item, used in zip(plant.items, uses, strict=True):
        owner = f"item {item.name}"
        is_relabelled = item.periods not in (None, model.periods)
        if item.n_periods != model.n_periods or is_relabelled:
            problem = f"has {_span(item)}, but item {model.name} has {_span(model)}"
            yield Fault(f"{problem}; a plant's items need the same periods", "demand", owner=owner)
        for kind, field, number, name in used:
            if name in hints[kind]:
                problem = f"there is no {kind} {name!r}{hints[kind][name]}"
                yield Fault(problem, field, method=number * (item.n_methods > 1), owner=owner)
    if len(known) > 1 and not any(kind == "resource" for each in uses for kind, *_ in each):
        yield Fault("no method names one of them; give each method its resource", "resources")


def _names_used(item: Instance) -> Iterator[tuple[str, str, int, str]]:
    """Each resource and item that a method names: its kind, the field, the method and the name."""
    methods = zip(resources_of(item), operations_of(item), components_of(item), strict=True)
    for number, (resource, operations, components) in enumerate(methods, 1):
        if resource:
            yield "resource", "resource", number, resource
        for k, operation in enumerate(operations, 1):
            yield "resource", f"operation {k}", number, operation.resource
        for name, _ in components:
            yield "item", "components", number, name


def _hints(named: Iterable[str], known: list[str]) -> dict[str, str]:
    """Each unknown name, with a suggestion for as many as can be compared quickly."""
    present = set(known)
    hints = {name: "" for name in named if name not in present}
    first = list(hints)[: _MOST_COMPARED // len(known) if known else 0]
    return hints | {name: f"; {fields.suggestion(name, known, most=10)}" for name in first}


def _span(item: Instance) -> str:
    labels = item.periods
    return counted(item.n_periods, "period") + (f" ({labels[0]} to {labels[-1]})" if labels else "")


def labelled_item(plant: Plant) -> Instance:
    """The item whose labels the plant's periods go by."""
    return next((item for item in plant.items if item.periods), plant.items[0])


def routes_of(plant: Plant) -> Routes:
    """The plant's arrays."""
    return plant._routes


def bill_of(plant: Plant) -> Bill:
    """The plant's bill of materials, which may have no lines."""
    return plant._bill


def most_output_of(plant: Plant) -> Floats:
    """U for each item."""
    return plant._most_output


def with_most_output(plant: Plant, most: Floats) -> Plant:
    """A plant that has just been made, with another's U in place of its own."""
    plant.__dict__["_most_output"] = most
    return plant


def is_multilevel(plant: Plant) -> bool:
    """Whether any method has components or operations."""
    return any(map(needs_a_plant, plant.items))


def format_of_plant(plant: Plant) -> int:
    """The format of the plant's JSON, and of its results'."""
    is_later = is_multilevel(plant) or not plant.resources or any(map(has_fixed_lots, plant.items))
    return fields.LINES_FORMAT if is_later else 2


def method_series(plant: Plant, field: str) -> Floats:
    """A method's field as M × T."""
    return np.concatenate([item.series(field) for item in plant.items])
