"""Making the changes of `--set` in an item's or a resource's data."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from lotsizing.io.tables.overrides import Change
from lotsizing.io.tables.table_fields import OF_ITEMS, OF_RESOURCES, TIMES
from lotsizing.io.tables.text.words import as_key
from lotsizing.model.decimals import Floats, scaled, typed
from lotsizing.model.faults import InvalidInput
from lotsizing.model.fields import ABSENT, METHOD_FIELDS, suggestion
from lotsizing.model.validation import as_sequence, is_number, orders_left

Data = dict[str, Any]

_CLOSED_BY_ZERO = ("capacity", "max_lot")


def numbers_in(value: Any) -> Floats | None:
    """A number or a list of them as an array; None for anything that validation should refuse."""
    listed = as_sequence(value)
    is_plain = isinstance(listed, np.ndarray) and listed.dtype == float
    if not (is_plain or all(map(is_number, [value] if listed is None else listed))):
        return None
    try:
        return np.array(value if listed is None else listed, float)
    except OverflowError:
        return None


def parts_of(data: Data, key: str) -> list[Data]:
    """Copies of the methods or operations in `data`, which take their place there."""
    parts = data.get(key)
    if not (isinstance(parts, list) and all(isinstance(each, dict) for each in parts)):
        return []
    data[key] = [dict(each) for each in parts]
    return data[key]


def changed_item(data: Any, changes: Sequence[Change], other_methods: Collection[str] = ()) -> Any:
    """An instance's data with the changes made.

    A method's field is changed in all methods if none is named. A time is scaled or added to in
    each operation, but one value cannot replace them all.

    `other_methods` are the casefolded names of methods that other items in the file have, and that
    this one need not have.
    """
    if not changes or not isinstance(data, dict):
        return data
    given, data = data, dict(data)
    methods = parts_of(data, "methods")
    for change in changes:
        field, name = change.field, change.owner
        if name is None:
            owners = methods if field in METHOD_FIELDS and methods else [data]
            if change.replaces:
                data.pop(field, None)
        else:
            owners = [x for x in methods if str(x.get("name")).casefold() == name.casefold()]
            if not owners and (change.item or name.casefold() not in other_methods):
                raise InvalidInput(f"cannot set {change}: there is no method named {name!r}")
        if field == "fixed_lot" and len(owners) > 1 and change.value and not change.sign:
            example = replace(change, owner=str(owners[0].get("name") or "METHOD"))
            raise InvalidInput(f"cannot set {change} in several methods; name one, as in {example}")
        for owner in owners:
            is_for_steps = field in TIMES and not change.replaces
            for part in (is_for_steps and parts_of(owner, "operations")) or [owner]:
                part[field] = _changed(
                    part, change, () if change.periods is None else _labels(data)
                )
    if data.get("receipt_orders") and any(change.field == "receipts" for change in changes):
        data["receipt_orders"] = orders_left(given, data.get("receipts"))
    return data


def changed_resources(
    resources: Iterable[Mapping[str, Any]], changes: Sequence[Change], labels: Sequence[str]
) -> list[Data]:
    """The resources' data with the changes made."""
    changed = [dict(each) for each in resources]
    names = [str(each.get("name")) for each in changed]
    for change in changes:
        name = change.owner
        alike = [k for k, own in enumerate(names) if not name or own.casefold() == name.casefold()]
        if not alike and name:
            hint = suggestion(name, names, most=10)
            raise InvalidInput(f"cannot set {change}: there is no resource {name!r}; {hint}")
        for k in [names.index(name)] if name in names else alike:
            changed[k][change.field] = _changed(changed[k], change, labels)
    return changed


def _labels(data: Data) -> list[str]:
    labels, demand = as_sequence(data.get("periods")), as_sequence(data.get("demand"))
    count = 0 if demand is None else len(demand)
    return list(map(str, range(1, count + 1) if labels is None else labels))


def _changed(owner: Data, change: Change, labels: Sequence[str]) -> Any:
    """The field's new value. No limit stays no limit, and a period that is closed stays closed."""
    field, stated = change.field, owner.get(change.field)
    if change.replaces:
        return change.value
    default = (OF_RESOURCES | OF_ITEMS)[field].default
    if field == "fixed_lot":
        return _changed_lots(stated, change, labels)
    if stated is None and default in (None, ABSENT):
        if change.item or (change.is_of_resource and change.owner) or not change.sign:
            raise InvalidInput(f"cannot change {change}: there is none; give it first, with =")
        return None
    old = numbers_in(default if stated is None else stated)
    if old is None or (change.periods and old.size not in (1, len(labels))):
        return stated
    new = _applied(change, old)
    if change.sign and field in _CLOSED_BY_ZERO:
        new = np.where(old == 0, 0.0, new)
    capacity = numbers_in(owner.get("capacity")) if field == "max_overtime" else None
    if (
        change.sign
        and capacity is not None
        and (old.size in (1, capacity.size) or capacity.size == 1)
    ):
        new = np.where((old == 0) & (capacity == 0), 0.0, new)
    if change.periods is not None:
        new = np.where(_chosen(change, labels), new, old)
    return new if new.ndim else float(new)


def _changed_lots(stated: Any, change: Change, labels: Sequence[str]) -> Any:
    """Fixed lots with the change made. A free lot is no number to add to, and stays free."""
    lots = as_sequence(stated)
    lots = [stated] * max(len(labels), 1) if lots is None else list(lots)
    is_chosen = np.ones(len(lots), bool) if change.periods is None else _chosen(change, labels)
    for t in np.flatnonzero(is_chosen[: len(lots)]).tolist():
        if not change.sign:
            lots[t] = change.value
        elif is_number(lots[t]) and lots[t] < ABSENT:
            lots[t] = _applied(change, np.array(lots[t], float)).item()
    return lots if labels or len(lots) > 1 else lots[0]


def _applied(change: Change, old: Floats) -> Floats:
    if not np.isfinite(amount := float(change.value)):
        return np.full(old.shape, amount)
    factor = typed(amount) if change.sign == "*" else Fraction(bool(change.sign))
    addend = typed(amount) * {"*": 0, "-": -1}.get(change.sign, 1)
    return np.asarray(scaled(old, factor, addend))


def _chosen(change: Change, labels: Sequence[str]) -> Any:
    """Which periods `W2,W5..W7` or `W9..` picks."""
    place_of = {as_key(label): t for t, label in enumerate(labels)}

    def place(text: str, otherwise: int) -> int:
        if text.strip() and as_key(text) not in place_of:
            span = f"the periods are {labels[0]} to {labels[-1]}" if labels else "there are none"
            raise InvalidInput(f"cannot set {change} in {text.strip()!r}: {span}")
        return place_of[as_key(text)] if text.strip() else otherwise

    is_chosen, whole = np.zeros(len(labels), bool), str(change.periods)
    for part in [whole] if as_key(whole) in place_of else filter(None, whole.split(",")):
        first, dots, last = part.partition("..")
        start, end = place(first, 0), place(last if dots else first, len(labels) - 1)
        if end < start:
            raise InvalidInput(f"cannot set {change} in {part!r}: {last} comes before {first}")
        is_chosen[start : end + 1] = True
    return is_chosen
