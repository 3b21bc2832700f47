"""Fields supplied from outside the file, as by `--set FIELD=VALUE`."""

import json
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from lotsizing.io.tables.schemas import RESOURCES
from lotsizing.io.tables.text.headings import FieldKey, field_key, heading
from lotsizing.io.tables.text.numbers import (
    decimal_mark,
    is_percentage,
    readings,
    two_readings,
    what_to_write,
)
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import INSTANCE_FIELDS, LINE_FIELDS, METHOD_FIELDS, RESOURCE_FIELDS

Overrides = dict[FieldKey, Any]

_FLAGS = dict.fromkeys(("true", "yes", "y", "1", "wahr", "vrai"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "0", "falsch", "faux"), False)


def flag_of(text: str) -> bool | str:
    """True or False for the usual words; other text as it is, for validation to refuse."""
    return _FLAGS.get(text.casefold(), text)


def by_field(overrides: Mapping[str, Any] | None) -> Overrides:
    """The overrides under their method and field."""
    for name in overrides or ():
        if (found := heading(name.strip())).unit not in (None, "period"):
            raise InvalidInput(f"cannot set {name!r}: give {found.word} in periods, with no unit")
    return {_key(name): value for name, value in (overrides or {}).items()}


def _key(name: str) -> FieldKey:
    owner, _, field = name.rpartition(":")
    if field.strip() in LINE_FIELDS:
        raise InvalidInput(f"cannot set {name!r}: only JSON can give {field.strip()}")
    word = heading(field.strip(), RESOURCES).word
    if word and is_of_resource(key := (owner.strip() or None, word)):
        return key
    return field_key(name, "set")


def is_of_resource(key: FieldKey) -> bool:
    """Whether an override is a resource's. A `capacity` is an item's, unless it has an owner."""
    owner, field = key
    return field in RESOURCE_FIELDS and (field not in INSTANCE_FIELDS or owner is not None)


def parse_settings(settings: Iterable[str], decimal: str | None) -> dict[str, Any]:
    """The values in texts such as `setup_cost=500`, `capacity=[8,8,6]` and `max_stock=none`."""
    values = {}
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not equals:
            raise InvalidInput(f"--set takes FIELD=VALUE, not {setting!r}")
        field = _key(name)[1]
        values[name] = _value(field, text.strip(), decimal_mark(decimal), f"--set {field}")
    return values


def shared_capacity(text: str | None, decimal: str | None) -> Any:
    """The value of --shared-capacity."""
    if text is None:
        return None
    return _value("capacity", text.strip(), decimal_mark(decimal), "--shared-capacity")


def _value(field: str, text: str, mark: str | None, option: str) -> Any:
    kind = (INSTANCE_FIELDS | RESOURCE_FIELDS)[field].kind
    if text.casefold() in ("none", "null") and field not in ("name", "description"):
        return None
    if kind in ("text", "flag"):
        return flag_of(text) if kind == "flag" else text
    if text.startswith("["):
        try:
            return json.loads(text)
        except (ValueError, RecursionError):
            raise InvalidInput(f"{option}: {text[:40]!r} is not a list such as [8,8,6]") from None
    found = readings(text)
    if is_percentage(text):
        raise InvalidInput(f"{option}: {text!r} is a percentage; {what_to_write(field)}")
    if not found:
        raise InvalidInput(f"{option}: {text!r} is not a number, a list such as [8,8,6], or none")
    if len(set(found.values())) > 1 and "," in text and not mark:
        raise InvalidInput(two_readings(Fault(f"{option}: "), text))
    return found.get(mark or ".", next(iter(found.values())))


def overridden(data: Any, overrides: Overrides, other_methods: Collection[str] = ()) -> Any:
    """An instance's data with the overrides in place.

    A method's field with no method named is set in all. `other_methods` are the casefolded names
    of methods that other items in the file have, and that this one need not have.
    """
    if not overrides or not isinstance(data, dict):
        return data
    data = dict(data)
    methods = data.get("methods")
    if isinstance(methods, list) and all(isinstance(method, dict) for method in methods):
        methods = data["methods"] = [dict(method) for method in methods]
    else:
        methods = []
    for (name, field), value in sorted(overrides.items(), key=lambda each: each[0][0] is not None):
        if name is None:
            data.pop(field, None)
            owners = methods if field in METHOD_FIELDS and methods else [data]
        else:
            owners = [
                method
                for method in methods
                if str(method.get("name")).casefold() == name.casefold()
            ]
            if not owners and name.casefold() not in other_methods:
                raise InvalidInput(f"cannot set {name}:{field}: there is no method named {name!r}")
        for owner in owners:
            owner[field] = value
    return data
