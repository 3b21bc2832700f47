"""Items that share resources: immutable, and validated once."""

import reprlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np

from lotsizing.model import fields
from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.faults import Fault, InvalidInstance
from lotsizing.model.formats import format_problem, stamped
from lotsizing.model.instance import Instance, resources_of
from lotsizing.model.resource import Resource
from lotsizing.model.sizes import Size, check_plant_size
from lotsizing.model.text import counted
from lotsizing.model.validation import Validator, size_of

_KEYS = ("format", "name", "description", "resources", "items")
_MOST_COMPARED = 50_000  # pairs of names, in the search for misspelt resources
_Part = TypeVar("_Part")


@dataclass(frozen=True, repr=False)
class Plant:
    """Items with one horizon, and the resources that their methods take time from.

    Each item is an `Instance` or its dict, and each resource a `Resource` or its dict. A method
    that names a `resource` takes its time from that, and any other from its item's `capacity`. If
    there is one resource and no method names any, all methods use it. An item with no name is
    called by its position.

    >>> Plant([{"demand": [5, 9]}, {"demand": [4, 8]}], [Resource("press", 15)])
    <Plant: 2 items, 1 resource, 2 periods>

    Raises InvalidInstance, with every fault and its item or resource.
    """

    items: Sequence[Instance]
    resources: Sequence[Resource]
    name: str | None = None
    description: str | None = None

    def __post_init__(self) -> None:
        check = Validator()
        check.text(self.name, "name")
        check.text(self.description, "description")
        entries, resources = _entries(self.items), _entries(self.resources)
        sizes = ((_name(k, given), _size(given)) for k, given in enumerate(entries, 1))
        check_plant_size(sizes, len(resources))
        items = _parts(check, entries, "items", _item)
        horizon = items[0].n_periods if items else 0

        def resource(_: int, given: Any) -> Resource:
            found = given if isinstance(given, Resource) else Resource.from_dict(given)
            return found.over(horizon) if horizon else found

        object.__setattr__(self, "items", items)
        object.__setattr__(self, "resources", _parts(check, resources, "resources", resource))
        if faults := check.faults or list(_conflicts(self)):
            raise InvalidInstance(faults)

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
    def _routes(self) -> "Routes":
        return _routes(self)

    def __repr__(self) -> str:
        sizes = {"item": len(self.items), "resource": len(self.resources), "period": self.n_periods}
        size = ", ".join(counted(count, noun) for noun, count in sizes.items())
        return f"<Plant{f' {self.name!r}' if self.name else ''}: {size}>"


def _entries(given: Any) -> list[Any]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    return list(given) if is_list else []


def _name(number: int, given: Any) -> Any:
    name = given.get("name") if isinstance(given, Mapping) else getattr(given, "name", None)
    return name or str(number)


def _size(given: Any) -> Size:
    return (given.n_periods, given.n_methods) if isinstance(given, Instance) else size_of(given)


def _item(number: int, given: Any) -> Instance:
    name = _name(number, given)
    if isinstance(given, Instance):
        return given if given.name else given.replace(name=name)
    try:
        return Instance.from_dict({**given, "name": name} if isinstance(given, Mapping) else given)
    except InvalidInstance as error:
        raise InvalidInstance([replace(f, owner=f"item {name}") for f in error.faults]) from None


def _parts(
    check: Validator, entries: list[Any], field: str, build: Callable[[int, Any], _Part]
) -> tuple[_Part, ...]:
    parts = []
    if not entries:
        check.fault(f"must be a list of one or more {field}", field)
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
    named = dict.fromkeys(name for item in plant.items for name in resources_of(item) if name)
    hints = _hints(named, known)
    for item in plant.items:
        owner = f"item {item.name}"
        is_relabelled = item.periods not in (None, model.periods)
        if item.n_periods != model.n_periods or is_relabelled:
            problem = f"has {_span(item)}, but item {model.name} has {_span(model)}"
            yield Fault(f"{problem}; a plant's items need the same periods", "demand", owner=owner)
        for number, name in enumerate(resources_of(item), 1):
            if name in hints:
                problem = f"there is no resource {name!r}{hints[name]}"
                yield Fault(problem, "resource", method=number * (item.n_methods > 1), owner=owner)
    if len(known) > 1 and not named:
        yield Fault("no method names one of them; give each method its resource", "resources")


def _hints(named: Iterable[str], known: list[str]) -> dict[str, str]:
    """Each unknown resource name, with a suggestion for as many as can be compared quickly."""
    present = set(known)
    hints = {name: "" for name in named if name not in present}
    first = list(hints)[: _MOST_COMPARED // len(known)]
    return hints | {name: f"; {fields.suggestion(name, known, most=10)}" for name in first}


def _span(item: Instance) -> str:
    labels = item.periods
    return counted(item.n_periods, "period") + (f" ({labels[0]} to {labels[-1]})" if labels else "")


def labelled_item(plant: Plant) -> Instance:
    """The item whose labels the plant's periods go by."""
    return next((item for item in plant.items if item.periods), plant.items[0])


@dataclass(frozen=True)
class Routes:
    """A plant for array code: its M methods item by item, and its K resources."""

    starts: Numbers  # item i has the methods from starts[i] up to starts[i + 1]
    resource: Numbers  # each method's index into the resources, or −1
    unit_time: Floats  # M × T
    setup_time: Floats
    capacity: Floats  # K × T
    overtime_cost: Floats  # 0 where there is no overtime
    max_overtime: Floats
    apart: tuple[Instance, ...]  # the items, with no time taken where a resource gives it

    def by_item(self, rows: Floats) -> list[Floats]:
        """Each item's part of an M × T array."""
        return np.split(rows, self.starts[1:-1])


def routes_of(plant: Plant) -> Routes:
    """The plant's arrays."""
    return plant._routes


def method_series(plant: Plant, field: str) -> Floats:
    """A method's field as M × T."""
    return np.concatenate([item.series(field) for item in plant.items])


def _routes(plant: Plant) -> Routes:
    index = {resource.name: k for k, resource in enumerate(plant.resources)}
    names = [name or "" for item in plant.items for name in resources_of(item)]
    resource = np.array([index.get(name, -1) for name in names] if any(names) else [0] * len(names))
    starts = np.cumsum([0, *(item.n_methods for item in plant.items)])

    def series(field: str, absent: Callable[[Resource], float]) -> Floats:
        rows = [
            np.full(plant.n_periods, absent(each))
            if getattr(each, field) is None
            else getattr(each, field)
            for each in plant.resources
        ]
        return np.array(rows)

    return Routes(
        starts,
        resource,
        method_series(plant, "unit_time"),
        method_series(plant, "setup_time"),
        np.array([each.capacity for each in plant.resources]),
        series("overtime_cost", lambda _: 0.0),
        series("max_overtime", lambda each: 0.0 if each.overtime_cost is None else np.inf),
        tuple(map(_apart, plant.items, np.split(resource, starts[1:-1]))),
    )


def _apart(item: Instance, resource: Numbers) -> Instance:
    if item.capacity is None or (resource < 0).all():
        return item
    if (resource >= 0).all():
        return item.replace(capacity=None)
    timeless = {"unit_time": 0, "setup_time": 0}
    pairs = zip(item.methods, resource.tolist(), strict=True)
    return item.replace(methods=[m.to_dict() | (timeless if k >= 0 else {}) for m, k in pairs])
