"""A line or a machine whose time the items of a plant share."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from lotsizing.model import fields
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import Fault, InvalidInstance
from lotsizing.model.instance import stated_series
from lotsizing.model.validation import Validator, as_sequence

_KEYS = ("name", *fields.RESOURCE_SERIES)


def _raise_for(name: Any, faults: list[Fault]) -> None:
    if faults:
        owner = f"resource {name or ''}".strip()
        raise InvalidInstance([replace(fault, owner=owner) for fault in faults])


@dataclass(frozen=True, eq=False, repr=False)
class Resource:
    """Time that several items take from. Each series is one number, or one for each period.

    Without an `overtime_cost`, `capacity` is a hard limit. With one, time beyond the capacity is
    bought at that rate, up to `max_overtime` if that is given. A series reads back as an array,
    which within a plant has T values.

    >>> Resource("press", capacity=70, overtime_cost=3)
    Resource(name='press', capacity=70, overtime_cost=3)
    """

    name: str
    capacity: Any
    overtime_cost: Any = None
    max_overtime: Any = None

    def __post_init__(self) -> None:
        check = Validator()
        if self.name in (None, ""):
            check.fault("is required", "name")
        check.text(self.name, "name")
        if self.capacity is None:
            check.fault("is required: give one number, or one for each period", "capacity")
        if self.max_overtime is not None and self.overtime_cost is None:
            check.fault("needs an overtime_cost; give 0 if overtime is free", "max_overtime")
        for field, value in self._given().items():
            values = as_sequence(value)
            row = np.zeros(1 if values is None else len(values))
            check.series(row, value, field, None)
            row.flags.writeable = False
            object.__setattr__(self, field, row)
        _raise_for(self.name, check.faults)

    def _given(self) -> dict[str, Any]:
        series = {field: getattr(self, field) for field in fields.RESOURCE_SERIES}
        return {field: values for field, values in series.items() if values is not None}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """The resource that a JSON object describes."""
        if not isinstance(data, Mapping):
            raise InvalidInstance(Fault("must be objects with a name and a capacity", "resources"))
        check = Validator()
        check.keys(data, _KEYS)
        _raise_for(data.get("name"), check.faults)
        given: dict[str, Any] = dict.fromkeys(_KEYS) | dict(data)
        return cls(**given)

    def to_dict(self) -> dict[str, Any]:
        """The resource as it stands in a JSON file."""
        return {"name": self.name} | stated_series(self._given(), fields.RESOURCE_SERIES)

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed. None removes a field."""
        return self.from_dict(self.to_dict() | changes)

    def over(self, horizon: int) -> Self:
        """The resource with a value for each of this many periods."""
        series: dict[str, Floats] = self._given()
        faults = [
            Fault(f"has {len(row)} values, but demand has {horizon}; give one or {horizon}", field)
            for field, row in series.items()
            if len(row) not in (1, horizon)
        ]
        _raise_for(self.name, faults)
        spread: dict[str, Any] = {key: np.resize(row, horizon) for key, row in series.items()}
        return replace(self, **spread)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, key) for key in _KEYS)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Resource) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return f"Resource({', '.join(f'{key}={x!r}' for key, x in self.to_dict().items())})"
