"""One item's planning problem: immutable, validated once, every series T values long."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from functools import cache, cached_property, partial
from typing import Any, Generic, NoReturn, Self, TypeVar

import numpy as np

from lotsizing.model import fields
from lotsizing.model.decimals import Floats, Numbers, typed
from lotsizing.model.formats import stamped
from lotsizing.model.frozen import ReadOnlyArrays, ReadOnlyDict
from lotsizing.model.precision import (
    QUANTITY_SERIES,
    SINGLE_QUANTITIES,
    TIME_SERIES,
    Precision,
    measure,
)
from lotsizing.model.text import counted, plain
from lotsizing.model.validation import (
    SINGLE_INDEX,
    CleanData,
    CleanOperation,
    ReceiptOrder,
    method_label,
    orders_left,
    rows_of,
    validate,
)

_Value = TypeVar("_Value")


def _unless_absent(values: Floats) -> Floats | None:
    return None if values[0] == math.inf and values.min() == math.inf else values


def stated_series(
    series: Mapping[str, Floats | None], defaults: Mapping[str, float]
) -> dict[str, Any]:
    """The series that differ from their defaults, a constant one as a single number."""
    stated: dict[str, Any] = {}
    for field, values in series.items():
        if values is None:
            continue
        if field == "demand" or (values != values[0]).any():
            stated[field] = [plain(x) if x < math.inf else None for x in values.tolist()]
        elif values[0] != defaults[field]:
            stated[field] = plain(values[0])
    return stated


def _stated_singles(owner: Any, singles: Mapping[str, fields.Field]) -> dict[str, Any]:
    """The single values that differ from their defaults."""
    return {
        name: value if name in fields.TEXT_FIELDS else plain(value)
        for name, field in singles.items()
        if (value := getattr(owner, name)) != field.default
    }


@dataclass(frozen=True, eq=False)
class Operation(ReadOnlyArrays):
    """A lot's time on one resource, `offset` periods after its start. Each series has T values."""

    resource: str
    unit_time: Floats
    setup_time: Floats
    offset: int = 0

    def to_dict(self) -> dict[str, Any]:
        """The operation as it stands in a JSON file."""
        series = {"unit_time": self.unit_time, "setup_time": self.setup_time}
        data = {"resource": self.resource, **stated_series(series, fields.METHOD_SERIES)}
        return data | ({"offset": self.offset} if self.offset else {})


@dataclass(frozen=True, eq=False)
class Method(ReadOnlyArrays):
    """One way to make the item, as `Instance.methods` lists it. Each series has T values."""

    name: str | None
    unit_cost: Floats
    setup_cost: Floats
    setup_time: Floats
    unit_time: Floats
    min_lot: Floats
    max_lot: Floats | None
    lead_time: int = 0
    resource: str | None = None
    components: Mapping[str, float] = dataclass_field(default_factory=dict)
    operations: tuple[Operation, ...] = ()
    fixed_lot: Floats | None = None  # inf where the lot is free
    supplier: str | None = None
    make_or_buy: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The method as it stands in a JSON file."""
        series = {field: getattr(self, field) for field in fields.METHOD_SERIES}
        data = {"name": self.name} if self.name else {}
        data |= stated_series(series, fields.METHOD_SERIES)
        lines = {
            "components": {name: plain(quantity) for name, quantity in self.components.items()},
            "operations": [operation.to_dict() for operation in self.operations],
        }
        data |= _stated_singles(self, fields.METHOD_SINGLES)
        return data | {key: value for key, value in lines.items() if value}


class _Field(Generic[_Value]):
    """Gives a field of an instance as a read-only attribute."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.read: Callable[[Instance], Any] = lambda instance: _single(instance, name)
        if name in fields.ITEM_SERIES:
            self.read = lambda instance: _unless_absent(instance.series(name))
        elif name in fields.METHOD_KEYS:
            self.read = partial(_of_lone_method, name)

    def __get__(self, instance: "Instance | None", owner: type) -> _Value:
        value: Any = self if instance is None else self.read(instance)
        return value


def _single(instance: "Instance", field: str) -> Any:
    return instance._data.singles[SINGLE_INDEX[field]]


def _of_lone_method(field: str, instance: "Instance") -> Any:
    if instance.n_methods > 1:
        raise AttributeError(f"there are several methods: use methods[j].{field}")
    return getattr(instance.methods[0], field)


class Instance:
    """Demand, costs and limits for one item over T periods.

    The keywords are the fields of the JSON format, and only `demand` is required. A series is
    one number or T of them. It reads back as an array of T floats, or as None if it is absent.

    Item series: demand, capacity, holding_cost, backlog_cost, safety_stock, safety_deficit_cost,
    receipts, max_stock. Single values: initial_stock, initial_backlog, ending_stock,
    backlog_periods, lot_multiple, serve_demand_first, name, description, periods. `methods` is a
    list of dicts with a name, a lead_time and the series unit_cost, setup_cost, setup_time,
    unit_time, min_lot, max_lot and fixed_lot; a lone method's fields may stand at the top level
    instead. fixed_lot has None where a lot is free, which reads back as inf.
    A method's `resource`, `operations` and `components` count only within a `Plant`. Its
    `supplier` and `make_or_buy`, and the item's `unit_value` and `receipt_orders`, change no plan.

    >>> Instance(demand=[90, 120], setup_cost=500).setup_cost
    array([500., 500.])

    Raises InvalidInstance, with every fault and its field and period.
    """

    _data: CleanData

    demand = _Field[Floats]()
    capacity = _Field[Floats | None]()
    holding_cost = _Field[Floats]()
    backlog_cost = _Field[Floats | None]()
    safety_stock = _Field[Floats]()
    safety_deficit_cost = _Field[Floats | None]()
    receipts = _Field[Floats]()
    max_stock = _Field[Floats | None]()
    unit_cost = _Field[Floats]()
    setup_cost = _Field[Floats]()
    setup_time = _Field[Floats]()
    unit_time = _Field[Floats]()
    min_lot = _Field[Floats]()
    max_lot = _Field[Floats | None]()
    fixed_lot = _Field[Floats | None]()
    lead_time = _Field[int]()
    resource = _Field[str | None]()
    supplier = _Field[str | None]()
    make_or_buy = _Field[str | None]()
    components = _Field[Mapping[str, float]]()
    operations = _Field[tuple[Operation, ...]]()
    initial_stock = _Field[float]()
    initial_backlog = _Field[float]()
    ending_stock = _Field[float]()
    backlog_periods = _Field[int]()
    lot_multiple = _Field[float | None]()
    serve_demand_first = _Field[bool]()
    name = _Field[str | None]()
    description = _Field[str | None]()
    unit_value = _Field[float | None]()
    receipt_orders = _Field[tuple[ReceiptOrder, ...]]()

    def __init__(self, /, demand: Any = None, **other_fields: Any) -> None:
        self.__setstate__(validate({"demand": demand, **other_fields}))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """The instance that a JSON object describes."""
        instance = cls.__new__(cls)
        instance.__setstate__(validate(data))
        return instance

    def to_dict(self) -> dict[str, Any]:
        """The instance as it stands in a JSON file, without the fields at their defaults."""
        singles = _stated_singles(self, fields.ITEM_SINGLES)
        first: list[str] = ["name", "description"]
        data = {key: singles.pop(key) for key in first if key in singles}
        if self.periods:
            data["periods"] = list(self.periods)
        data |= stated_series({k: getattr(self, k) for k in fields.ITEM_SERIES}, fields.ITEM_SERIES)
        data |= singles
        if orders := self.receipt_orders:
            data["receipt_orders"] = [x._asdict() | {"quantity": plain(x.quantity)} for x in orders]
        methods = [method.to_dict() for method in self.methods]
        is_lone = len(methods) == 1 and "name" not in methods[0]
        return stamped(data | (methods[0] if is_lone else {"methods": methods}))

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed. None removes a field; a method's field is set in all."""
        data = self.to_dict()
        if "receipts" in changes and self.receipt_orders:
            data["receipt_orders"] = orders_left(data, changes["receipts"])
        if changes.get("methods") is not None:
            data = {key: value for key, value in data.items() if key not in fields.METHOD_KEYS}
        elif "methods" in data and "methods" not in changes:
            shared = {key: changes.pop(key) for key in fields.METHOD_KEYS if key in changes}
            data["methods"] = [method | shared for method in data["methods"]]
        return self.from_dict(data | changes)

    def series(self, field: str) -> Floats:
        """A series for array code: T values, or J × T for a method's field; inf if absent."""
        return self._data.table[rows_of(field, len(self._data.method_names))]

    @property
    def periods(self) -> tuple[str, ...] | None:
        """The periods' labels, if they have any."""
        return self._data.periods

    @property
    def n_periods(self) -> int:
        """T, the length of the horizon."""
        return int(self._data.table.shape[1])

    @property
    def n_methods(self) -> int:
        """J, the number of methods."""
        return len(self._data.method_names)

    @cached_property
    def lead_times(self) -> Numbers:
        """Each method's lead_time, as an array of J integers."""
        leads = np.array(_single(self, "lead_time"))
        leads.flags.writeable = False
        return leads

    @cached_property
    def methods(self) -> tuple[Method, ...]:
        """The methods, in the order of a plan's rows."""
        return tuple(self._method(j) for j in range(self.n_methods))

    @cached_property
    def _has_fixed_lots(self) -> bool:
        return bool(self.series("fixed_lot").min() < math.inf)

    @cached_property
    def _precision(self) -> Precision:
        def values_of(field: str) -> Floats:
            is_single = field in SINGLE_QUANTITIES
            return np.array([getattr(self, field) or 0.0]) if is_single else self.series(field)

        singles = [_single(self, field) or 0.0 for field in SINGLE_QUANTITIES]
        quantities = np.concatenate([stacked(self, QUANTITY_SERIES), singles], axis=None)
        return measure(quantities, stacked(self, TIME_SERIES), values_of)

    def _method(self, j: int) -> Method:
        series: dict[str, Any] = {
            field: _unless_absent(self.series(field)[j]) for field in fields.METHOD_SERIES
        }
        singles = {field: _single(self, field)[j] for field in fields.METHOD_SINGLES}
        periods = self.n_periods
        operations = tuple(
            Operation(name, np.broadcast_to(unit, periods), np.broadcast_to(setup, periods), offset)
            for name, unit, setup, offset in operations_of(self)[j]
        )
        singles |= {"components": ReadOnlyDict(components_of(self)[j]), "operations": operations}
        return Method(self._data.method_names[j], **series, **singles)

    @property
    def period_labels(self) -> tuple[str, ...]:
        """`periods`, or "1" to "T" if there are none."""
        return self.periods or tuple(str(t + 1) for t in range(self.n_periods))

    @property
    def method_labels(self) -> tuple[str, ...]:
        """The methods' names, with a stand-in for each that has none."""
        names = self._data.method_names
        return tuple(method_label(name, j, len(names)) for j, name in enumerate(names))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"an Instance cannot be changed: use replace({name}=...)")

    def __getstate__(self) -> CleanData:
        return self._data

    def __setstate__(self, data: CleanData) -> None:
        data.table.flags.writeable = False
        self.__dict__["_data"] = data

    def _identity(self) -> CleanData:
        singles = list(self._data.singles)  # the order of a method's components means nothing
        singles[SINGLE_INDEX["components"]] = tuple(map(frozenset, components_of(self)))
        table: Any = self._data.table.tobytes()
        return replace(self._data, table=table, singles=tuple(singles))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        if self.n_periods > 12:
            name = f" {self.name!r}" if self.name else ""
            size = f"{counted(self.n_periods, 'period')}, {counted(self.n_methods, 'method')}"
            return f"<Instance{name}: {size}>"
        stated = [f"{key}={value!r}" for key, value in self.to_dict().items() if key != "format"]
        return f"Instance({', '.join(stated)})"


def stacked(instance: Instance, series: tuple[str, ...]) -> Floats:
    """A copy of these series, one under another, with a row a method for a method's field."""
    return instance._data.table.take(_rows(series, instance.n_methods), axis=0)


@cache
def _rows(series: tuple[str, ...], n_methods: int) -> Numbers:
    return np.r_[tuple(rows_of(field, n_methods) for field in series)]


def resources_of(instance: Instance) -> tuple[str | None, ...]:
    """The resource that each method names."""
    return _single(instance, "resource")


def components_of(instance: Instance) -> tuple[tuple[tuple[str, float], ...], ...]:
    """Each method's components, as names and quantities."""
    return _single(instance, "components")


def operations_of(instance: Instance) -> tuple[tuple[CleanOperation, ...], ...]:
    """Each method's operations."""
    return _single(instance, "operations")


def receipt_lines(item: Instance) -> Iterator[tuple[int, str | None, float]]:
    """Each receipt's period (from 0), order number and quantity."""
    numbered = defaultdict(list)
    for order, period, quantity in item.receipt_orders:
        numbered[period - 1].append((order, quantity))
    for t in np.flatnonzero(item.receipts).tolist():
        yield from ((t, *each) for each in numbered[t])
        rest = float(typed(item.receipts[t]) - sum(typed(x) for _, x in numbered[t]))
        if rest > 1e-9 * item.receipts[t]:
            yield t, None, rest


def needs_a_plant(instance: Instance) -> bool:
    """Whether any method has components or operations."""
    return any(components_of(instance)) or any(operations_of(instance))


def with_series(instance: Instance, field: str, values: Floats) -> Instance:
    """A copy with other values of a series, which are taken to be valid."""
    table, other = instance._data.table.copy(), Instance.__new__(Instance)
    table[rows_of(field, instance.n_methods)] = values
    other.__setstate__(replace(instance._data, table=table))
    return other


def has_fixed_lots(instance: Instance) -> bool:
    """Whether any lot is fixed, if only at 0."""
    return instance._has_fixed_lots


def fixed_lots(instance: Instance) -> Floats:
    """J × T: the lots that are fixed, and 0 for those that are free."""
    lots = instance.series("fixed_lot")
    return np.where(lots < math.inf, lots, 0.0)


def by_arrival(instance: Instance, rows: Numbers) -> Numbers:
    """J × T values of lots, moved from the periods in which they start to those of arrival."""
    if not any(leads := _single(instance, "lead_time")):
        return rows
    moved = np.zeros_like(rows)
    for j, lead in enumerate(leads):
        moved[j, lead:] = rows[j, : max(instance.n_periods - lead, 0)]
    return moved


def fixed_arrivals(instance: Instance) -> Floats:
    """What the fixed lots bring in each period."""
    return by_arrival(instance, fixed_lots(instance)).sum(axis=0)


def leads_on_capacity(instance: Instance) -> list[int]:
    """The distinct lead times of the methods that take capacity, in order; never empty.

    With just one, the lots that arrive together are all that compete for one period's capacity.
    """
    if len(leads := set(_single(instance, "lead_time"))) == 1:
        return list(leads)
    times = instance.series("unit_time") + instance.series("setup_time")
    takers = by_arrival(instance, times).any(axis=1) & (instance.capacity is not None)
    return sorted(set(instance.lead_times[takers].tolist())) or [0]


def paces_of(instance: Instance) -> Floats:
    """unit_time, to turn time into output, with the least positive one in place of each 0."""
    paces = instance.series("unit_time")
    if paces.all():
        return paces
    return np.where(paces > 0, paces, paces[paces > 0].min() if paces.any() else 1.0)


def precision_of(instance: Instance) -> Precision:
    """Which of the instance's numbers are exact, and how far the others may be off."""
    return instance._precision


def period_name(instance: Instance, t: int) -> str:
    """How a message names the period with index `t`: 'period 3', or 'period 3 (Mar)'."""
    label = instance.periods[t] if instance.periods else None
    return f"period {t + 1}" + (f" ({label})" if label and label != str(t + 1) else "")
