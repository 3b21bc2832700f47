"""Check raw instance data once, and broadcast it to one table of floats."""

import math
import numbers
import reprlib
from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple, NoReturn

import numpy as np

from lotsizing.model import fields
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import Fault, InvalidInstance
from lotsizing.model.fields import Field
from lotsizing.model.formats import format_problem
from lotsizing.model.precision import RELATIVE_TOLERANCE, tolerance_of
from lotsizing.model.sizes import Size, item_fault
from lotsizing.model.text import show

# Each method's data with its number, which is None if its fields stand at the top level.
_Numbered = list[tuple[int | None, Mapping[str, Any]]]

_PLAIN_NUMBERS = {int, float}
_PLAIN_TYPE_CODES = np.typecodes["AllInteger"] + "d"


class CleanOperation(NamedTuple):
    """A valid operation. A time that never changes is one number, so that many take little room."""

    resource: str
    unit_time: float | tuple[float, ...]
    setup_time: float | tuple[float, ...]
    offset: int


class ReceiptOrder(NamedTuple):
    """The part of a period's receipts that is due under one order number. Periods count from 1."""

    order: str
    period: int
    quantity: float


@dataclass(frozen=True)
class CleanData:
    """Valid data. `table` has a column a period and the rows that `rows_of` names.

    `singles` has each other field's value, or for a method's field, a value for each method.
    """

    table: Floats
    method_names: tuple[str | None, ...]
    periods: tuple[str, ...] | None
    singles: tuple[Any, ...]  # in the order of SINGLE_INDEX


_LISTS = (*fields.LINE_FIELDS, "receipt_orders")
SINGLE_INDEX = {
    name: k for k, name in enumerate([*fields.ITEM_SINGLES, *fields.METHOD_SINGLES, *_LISTS])
}

_INSTANCE_KEYS = (*fields.INSTANCE_FIELDS, *_LISTS, "methods", "periods", "format")
_METHOD_KEYS = (*fields.METHOD_KEYS, "name")
_OFFSET = Field("offset", "method", "duration", 0)
_PERIOD = Field("period", "item", "duration", 1)
_ORDERED = [(field, field.at_least) for field in fields.FIELDS if field.at_least]
_WITH_GAPS = fields.where(has_gaps=True)
_ITEM_ROW = {field: row for row, field in enumerate(fields.ITEM_SERIES)}
_METHOD_BLOCK = {field: block for block, field in enumerate(fields.METHOD_SERIES)}


@cache
def rows_of(field: str, n_methods: int) -> int | slice:
    """Where a field stands in the table: one row, or a row a method."""
    if field in _ITEM_ROW:
        return _ITEM_ROW[field]
    first = len(_ITEM_ROW) + _METHOD_BLOCK[field] * n_methods
    return slice(first, first + n_methods)


def method_label(name: str | None, index: int, n_methods: int) -> str:
    """What a method is called in tables when it may have no name."""
    return name or ("production" if n_methods == 1 else f"method {index + 1}")


def is_number(value: object) -> bool:
    """True is an int to Python, but never a quantity."""
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)


def as_sequence(value: Any) -> Any:
    """A list, tuple or array for anything with ordered elements; None for anything else."""
    if isinstance(value, list | tuple):
        return value
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        if np.ma.is_masked(value):
            return value.tolist()  # masked entries become None instead of their hidden data
        return array if array.ndim else None
    if isinstance(value, Sequence) and not isinstance(value, str | bytes | bytearray):
        return value
    return None


def size_of(data: Any) -> Size:
    """The periods and methods of an instance's data, which need not be valid."""
    if not isinstance(data, Mapping):
        return 0, 1
    demand, methods = as_sequence(data.get("demand")), as_sequence(data.get("methods"))
    return 0 if demand is None else len(demand), 1 if methods is None else max(len(methods), 1)


def line_counts(data: Any) -> list[int]:
    """The components and the operations of an instance's data, which need not be valid."""
    listed = as_sequence(data.get("methods")) if isinstance(data, Mapping) else ()
    methods = [each for each in ([data] if listed is None else listed) if isinstance(each, Mapping)]
    return [
        sum(len(lines) for each in methods if isinstance(lines := each.get(key), Sized))
        for key in fields.LINE_FIELDS
    ]


def _number_problem(value: object, *, positive: bool = False) -> str | None:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if not is_number(value):
        return f"{'null' if value is None else reprlib.repr(value)} is not a number"
    try:
        number = float(value)  # type: ignore[arg-type]
    except (OverflowError, ValueError):
        return f"must be a finite number up to {fields.MAX_NUMBER:g}"
    if not math.isfinite(number):
        remedy = "; leave the field out to have no limit" if number > 0 else ""
        return f"must be finite, not {number}{remedy}"
    if number < 0 or (positive and number == 0):
        return f"must be {'above 0' if positive else '0 or more'}, not {show(number)}"
    if number > fields.MAX_NUMBER:
        return f"{show(number)} is past the limit of {fields.MAX_NUMBER:g}"
    return None


def _duration_problem(value: object, field: Field) -> str | None:
    number = math.nan if _number_problem(value) else _as_float(value)
    if not (number >= field.default and abs(number - round(number)) <= RELATIVE_TOLERANCE * number):
        shown = reprlib.repr(value) if math.isnan(number) else show(number)
        return f"must be one whole number of periods, {field.default} or more, not {shown}"
    if field.name == "lead_time" and number > fields.MAX_PERIODS:
        return f"{show(number)} is past the limit of {fields.MAX_PERIODS:,} periods"
    return None


def _flag_problem(value: object) -> str | None:
    is_flag = isinstance(value, bool | np.bool_)
    return None if is_flag else f"must be true or false, not {reprlib.repr(value)}"


def _is_plain(value: Any, horizon: int) -> bool:
    """Whether this is one float or integer, or one for each period, which numpy takes as it is."""
    if type(value) in _PLAIN_NUMBERS:
        return True
    values = value if type(value) is np.ndarray else as_sequence(value)
    if isinstance(values, np.ndarray):
        return values.shape == (horizon,) and values.dtype.char in _PLAIN_TYPE_CODES
    return values is not None and len(values) == horizon and {*map(type, values)} <= _PLAIN_NUMBERS


def _is_gap(entry: Any) -> bool:
    """Whether this is null, the NaN that pandas makes of it, or the inf that it reads back as."""
    return entry is None or (is_number(entry) and (entry != entry or entry == fields.ABSENT))


def _as_float(value: Any) -> float:
    # Widening a float32 directly would turn the 0.1 that was typed into 0.10000000149.
    return float(str(value) if isinstance(value, np.float32) else value)


class Validator:
    """Collects every fault, so that the user can mend them all at once."""

    def __init__(self) -> None:
        self.faults: list[Fault] = []

    def fault(
        self, problem: str, field: str, period: int | None = None, method: int | None = None
    ) -> None:
        self.faults.append(Fault(problem, field, period, method))

    def refuse(self, problem: str, field: str) -> NoReturn:
        raise InvalidInstance([*self.faults, Fault(problem, field)])

    def keys(
        self, data: Mapping[Any, Any], known: Sequence[str], method: int | None = None
    ) -> None:
        for key in data:
            if key in known:
                continue
            if method and key in _INSTANCE_KEYS:
                hint = "it belongs to the item, not to a method"
            else:
                hint = fields.suggestion(str(key), known)
            self.fault(f"unknown field; {hint}", str(key)[:100], method=method)

    def horizon(self, demand: Any) -> int:
        """The number of periods, or 0 when `demand` does not give it."""
        values = as_sequence(demand)
        if demand is None:
            self.fault("is required: give one number for each period", "demand")
        elif values is None or len(values) == 0:
            self.fault("must be a list with one number for each period", "demand")
        else:
            return len(values)
        return 0

    def methods(self, data: Mapping[str, Any]) -> _Numbered:
        top_level = {key: data[key] for key in fields.METHOD_KEYS if data.get(key) is not None}
        if data.get("methods") is None:
            return [(None, top_level)]
        for key in top_level:
            self.fault("cannot stand at the top level beside methods; put it in each method", key)
        listed = as_sequence(data["methods"])
        if listed is None or len(listed) == 0:
            self.fault("must be a list of one or more methods", "methods")
            return [(1, {})]
        methods: _Numbered = []
        for number, method in enumerate(listed, 1):
            method = method.to_dict() if hasattr(method, "to_dict") else method
            if not isinstance(method, Mapping):
                self.faults.append(Fault("must be an object of method fields", method=number))
                method = {}
            self.keys(method, _METHOD_KEYS, number)
            methods.append((number, method))
        return methods

    def single(self, value: Any, field: Field, method: int | None = None) -> Any:
        """The value of a field that is no series; its default if it is absent or at fault."""
        if value is None:
            return field.default
        if field.kind == "text":  # a method's text is a name, and an empty one names nothing
            text = self.text(value, field.name, method)
            if text and field.choices and text not in field.choices:
                choices = " or ".join(field.choices)
                self.fault(
                    f"must be {choices}, not {reprlib.repr(text)}", field.name, method=method
                )
            return text or None if field.owner == "method" else text
        if field.kind == "flag":
            problem = _flag_problem(value)
        elif field.kind == "duration":
            problem = _duration_problem(value, field)
        else:
            problem = _number_problem(value, positive=field.is_positive)
        if problem:
            self.fault(problem, field.name, method=method)
            return field.default
        if field.kind == "flag":
            return bool(value)
        return round(_as_float(value)) if field.kind == "duration" else _as_float(value) + 0.0

    def series(self, row: Floats, value: Any, field: str, method: int | None) -> None:
        """Write a valid series over the default in `row`; a faulty entry becomes NaN."""
        values, has_gaps = as_sequence(value), field in _WITH_GAPS
        if values is None:
            fault = _number_problem(value)
            row[:] = np.nan if fault else _as_float(value)
            if fault:
                self.fault(fault, field, method=method)
            return
        if len(values) != len(row):
            if len(row):
                problem = f"has {len(values)} values, but demand has {len(row)}"
                self.fault(f"{problem}; give one number or {len(row)}", field, method=method)
            row[:] = np.nan
        else:
            for t, entry in enumerate(values):
                if has_gaps and _is_gap(entry):
                    row[t] = fields.ABSENT
                    continue
                fault = _number_problem(entry)
                row[t] = np.nan if fault else _as_float(entry)
                if fault:
                    self.fault(fault, field, t + 1, method)

    def text(self, value: Any, field: str, method: int | None = None) -> str | None:
        if value is None or isinstance(value, str):
            return None if value is None else str(value)
        self.fault(f"must be text, not {reprlib.repr(value)}", field, method=method)
        return None

    def labels(self, value: Any, horizon: int) -> tuple[str, ...] | None:
        if value is None:
            return None
        values = as_sequence(value)
        if values is None or (horizon and len(values) != horizon):
            self.fault(f"must be a list with one label for each of {horizon} periods", "periods")
            return None
        labels = tuple(values if set(map(type, values)) == {str} else map(_label, values))
        if "" in labels or len(set(labels)) < len(labels):
            seen = set()
            for t, label in enumerate(labels, 1):
                if not label:
                    self.fault("a label must be text, a number or a date", "periods", t)
                elif label in seen:
                    self.fault(f"the label {reprlib.repr(label)} is repeated", "periods", t)
                seen.add(label)
        return labels

    def ordered(
        self, low: Floats, high: Floats, names: tuple[str, str], method: int | None = None
    ) -> None:
        """Report where the limit `high` lies below `low`, once if it does so throughout."""
        if not (high < low).any():
            return
        broken = np.flatnonzero(
            high * (1 + tolerance_of(high)) < low * (1 - tolerance_of(low))
        ).tolist()
        throughout = len(broken) == len(low) > 1 and np.ptp(low) == np.ptp(high) == 0
        for t in broken[:1] if throughout else broken:
            problem = f"{show(high[t])} is below {names[0]} ({show(low[t])})"
            self.fault(problem, names[1], None if throughout else t + 1, method)


def _label(value: Any) -> str:
    if isinstance(value, np.datetime64) and not np.isnat(value):
        value = value.astype("datetime64[s]").item()
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, float):
        return show(value) if np.isfinite(value) else ""
    unusable = value is None or isinstance(value, bool | Mapping | list | tuple | np.ndarray)
    return "" if unusable else str(value)


@cache
def _defaults(n_methods: int) -> Floats:
    """One period's column of the table, with nothing stated."""
    for_methods = np.repeat(list(fields.METHOD_SERIES.values()), n_methods)
    return np.array([*fields.ITEM_SERIES.values(), *for_methods])[:, None]


def _unchecked_rows(table: Floats, stated: dict[int, Any]) -> list[int]:
    """Write the plain series and check them all at once. The rest need a look at each entry."""
    rows, horizon = list(stated), table.shape[1]
    if not horizon:
        return rows
    for row, value in stated.items():
        try:
            table[row] = value if _is_plain(value, horizon) else np.nan
        except OverflowError:
            table[row] = np.nan
    is_valid = (table >= 0) & (table <= fields.MAX_NUMBER)
    are_valid: Any = is_valid.all(axis=1).tolist()
    return [row for row in rows if not are_valid[row]]


def _series_table(
    check: Validator, data: Mapping[str, Any], methods: _Numbered, horizon: int
) -> Floats:
    sources = [(field, data.get(field), None) for field in fields.ITEM_SERIES] + [
        (field, method.get(field), number)
        for field in fields.METHOD_SERIES
        for number, method in methods
    ]
    table = _defaults(len(methods)).repeat(horizon, axis=1)
    stated = [row for row, (_, value, _) in enumerate(sources) if value is not None]
    for row in _unchecked_rows(table, {row: sources[row][1] for row in stated}):
        field, value, number = sources[row]
        if horizon or field != "demand":
            check.series(table[row], value, field, number)
    table += 0.0  # no negative zeros
    table.flags.writeable = False
    return table


def _check_order(
    check: Validator, table: Floats, data: Mapping[str, Any], methods: _Numbered
) -> None:
    """Report each upper limit that lies below its lower one."""
    for field, lower in _ORDERED:
        for j, (number, owner) in enumerate(methods if field.owner == "method" else [(None, data)]):
            if owner.get(field.name) is None or owner.get(lower) is None:
                continue
            low, high = (
                np.atleast_2d(table[rows_of(name, len(methods))])[j] for name in (lower, field.name)
            )
            high = np.where(high == 0, np.inf, high) if field.zero_closes else high
            check.ordered(low, high, (lower, field.name), number)


def _check_arrivals(check: Validator, table: Floats, methods: _Numbered, leads: Any) -> None:
    """Report each fixed lot that would arrive after the last period."""
    for j, ((number, method), lead) in enumerate(zip(methods, leads, strict=True)):
        if lead and method.get("fixed_lot") is not None:
            lots = table[rows_of("fixed_lot", len(methods))][j].tolist()
            for t in range(max(len(lots) - lead, 0), len(lots)):
                if 0 < lots[t] < fields.ABSENT:
                    problem = f"{show(lots[t])} would arrive after the last period"
                    check.fault(
                        f"{problem}, with a lead_time of {lead}", "fixed_lot", t + 1, number
                    )


def _components(check: Validator, value: Any, method: int | None) -> tuple[tuple[str, float], ...]:
    """Each component's name, and how much of it one unit takes."""
    if value is None:
        return ()
    if not hasattr(value, "items"):
        problem = f'must give each item\'s quantity, as in {{"tube": 3}}, not {reprlib.repr(value)}'
        check.fault(problem, "components", method=method)
        return ()
    lines: dict[str, float] = {}
    for name, quantity in value.items():
        if not (isinstance(name, str) and name):
            problem = f"an item's name must be text, not {reprlib.repr(name)}"
            check.fault(problem, "components", method=method)
        elif name in lines:
            check.fault(
                f"{name} is listed twice; add up its quantities", "components", None, method
            )
        elif fault := _number_problem(quantity, positive=True):
            check.fault(f"the quantity of {name}: {fault}", "components", method=method)
        else:
            lines[str(name)] = _as_float(quantity)
    return tuple(lines.items())


def _operations(
    check: Validator, data: Mapping[str, Any], method: int | None, lead_time: int, horizon: int
) -> tuple[CleanOperation, ...]:
    """A method's operations, which stand in place of its resource and times."""
    if data.get("operations") is None:
        return ()
    if (listed := as_sequence(data["operations"])) is None:
        check.fault(
            "must be a list of operations, each with its resource", "operations", None, method
        )
        return ()
    for key in ("resource", "unit_time", "setup_time") if len(listed) else ():
        if data.get(key) is not None:
            check.fault("cannot stand beside operations; put it in each one", key, method=method)
    operations = []
    for number, given in enumerate(listed, 1):
        own, given = Validator(), given.to_dict() if hasattr(given, "to_dict") else given
        if isinstance(given, Mapping):
            operations.append(_operation(own, given, lead_time, horizon))
        else:
            own.faults.append(Fault("must be an object with a resource and its times"))
        for fault in own.faults:
            place = ", ".join(filter(None, [f"operation {number}", fault.field]))
            check.faults.append(replace(fault, field=place, method=method))
    return tuple(operations)


def _operation(
    check: Validator, data: Mapping[str, Any], lead_time: int, horizon: int
) -> CleanOperation:
    def times(field: str) -> float | tuple[float, ...]:
        value = fields.METHOD_SERIES[field] if data.get(field) is None else data[field]
        row = np.zeros(1 if as_sequence(value) is None else horizon)
        check.series(row, value, field, None)
        values = tuple((row + 0.0).tolist())
        return values[0] if len(set(values)) == 1 else values

    check.keys(data, CleanOperation._fields)
    if check.text(resource := data.get("resource"), "resource") == "" or resource is None:
        check.fault("is required: name the resource that the operation loads", "resource")
    if (offset := check.single(data.get("offset"), _OFFSET)) > lead_time:
        problem = f"{offset:,} is past the lead_time of {lead_time:,}, by which the lot has arrived"
        check.fault(problem, "offset")
    return CleanOperation(str(resource), times("unit_time"), times("setup_time"), offset)


def _receipt_orders(check: Validator, value: Any, receipts: Floats) -> tuple[ReceiptOrder, ...]:
    """The orders by period. Those of a period may leave some of its receipts with no number."""
    if value is None:
        return ()
    listed, orders = as_sequence(value), []
    for given in [None] if listed is None else listed:
        given = given._asdict() if isinstance(given, ReceiptOrder) else given
        if not (isinstance(given, Mapping) and given.keys() == {*ReceiptOrder._fields}):
            problem = 'must be a list of such as {"order": "PO-7", "period": 2, "quantity": 40}'
        elif not (isinstance(given["order"], str) and given["order"]):
            problem = f"an order's number must be text, not {reprlib.repr(given['order'])}"
        elif fault := _number_problem(given["quantity"], positive=True):
            problem = f"the quantity of {given['order']}: {fault}"
        elif _duration_problem(given["period"], _PERIOD) or given["period"] > len(receipts):
            problem = f"the period of {given['order']} must be one of 1 to {len(receipts):,}"
        else:
            period, quantity = round(given["period"]), _as_float(given["quantity"])
            orders.append(ReceiptOrder(str(given["order"]), period, quantity))
            continue
        check.fault(problem, "receipt_orders")
    totals = np.bincount(
        [x.period - 1 for x in orders], [x.quantity for x in orders], len(receipts)
    )
    for t in np.flatnonzero(totals > receipts * (1 + 1e-9)).tolist():
        problem = f"add up to {show(totals[t])}, and the receipts are {show(receipts[t])}"
        check.fault(problem, "receipt_orders", t + 1)
    return tuple(sorted(orders, key=lambda each: each.period))


def orders_left(data: Mapping[str, Any], receipts: Any) -> Any:
    """The data's `receipt_orders` in the periods that these new receipts leave as they are."""

    def in_period(series: Any, period: int) -> Any:
        return series if (each := as_sequence(series)) is None else each[period - 1]

    def is_left(order: Any) -> bool:
        try:
            old, new = (in_period(x, order["period"]) for x in (data.get("receipts"), receipts))
            return bool(old == new)
        except (LookupError, TypeError, ValueError):
            return False

    return list(filter(is_left, as_sequence(data.get("receipt_orders")) or ()))


def validate(data: Any) -> CleanData:
    """Clean data from a mapping of fields, or InvalidInstance with every fault in it."""
    if not isinstance(data, Mapping):
        raise InvalidInstance(f"an instance is an object of fields, not {reprlib.repr(data)}")
    check = Validator()
    if problem := format_problem(data.get("format")):
        check.refuse(problem, "format")
    check.keys(data, _INSTANCE_KEYS)
    if fault := item_fault(*size_of(data)):
        raise InvalidInstance([*check.faults, fault])
    horizon = check.horizon(data.get("demand"))
    methods = check.methods(data)
    names = [check.text(method.get("name"), "name", j) for j, method in methods]
    labels = [method_label(name, j, len(names)) for j, name in enumerate(names)]
    for label in dict.fromkeys(labels):
        if (count := labels.count(label)) > 1:
            check.fault(f"{count} methods are named {reprlib.repr(label)}", "methods")
    table = _series_table(check, data, methods, horizon)
    _check_order(check, table, data, methods)
    singles = [check.single(data.get(name), field) for name, field in fields.ITEM_SINGLES.items()]
    singles += [
        tuple([check.single(method.get(name), field, j) for j, method in methods])
        for name, field in fields.METHOD_SINGLES.items()
    ]
    _check_arrivals(check, table, methods, singles[SINGLE_INDEX["lead_time"]])
    timed = zip(methods, singles[SINGLE_INDEX["lead_time"]], strict=True)
    singles += [
        tuple([_components(check, method.get("components"), j) for j, method in methods]),
        tuple([_operations(check, method, j, lead, horizon) for (j, method), lead in timed]),
        _receipt_orders(check, data.get("receipt_orders"), table[_ITEM_ROW["receipts"]]),
    ]
    periods = check.labels(data.get("periods"), horizon)
    if check.faults:
        raise InvalidInstance(check.faults)
    return CleanData(table, tuple(name or None for name in names), periods, tuple(singles))
