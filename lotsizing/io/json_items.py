"""Instances from JSON: one object, a list of them, or an object a line."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from lotsizing.io.files.cells import BLANKS
from lotsizing.io.files.sources import Source, check_size
from lotsizing.io.tables.changing import changed_item
from lotsizing.io.tables.items import Items
from lotsizing.io.tables.overrides import Overrides
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import LINE_FIELDS
from lotsizing.model.instance import Instance
from lotsizing.model.validation import method_label, size_of

MAX_JSON_BYTES = 100_000_000
MAX_NESTING = 20

_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?')
_BLANK = re.compile(f"[{BLANKS}]*")


class _Object(dict[str, Any]):
    """A JSON object that remembers its repeated keys."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.repeated: list[str] = []
        if len(self) < len(pairs):
            seen: set[str] = set()
            self.repeated = [key for key, _ in pairs if key in seen or seen.add(key)]  # type: ignore[func-returns-value]


def json_values(source: Source) -> list[Any]:
    """Every top-level value in the file."""
    check_size(source.size, MAX_JSON_BYTES, "the JSON file")
    text = source.stream.read()
    codes = np.frombuffer(_STRING.sub("", text).encode(errors="replace"), np.uint8) | 0x20
    opens = codes[(codes == ord("{")) | (codes == ord("}"))] == ord("{")  # [ and ] differ by 0x20
    if np.cumsum(opens.astype(np.int8) * 2 - 1, dtype=np.int32).max(initial=0) > MAX_NESTING:
        raise InvalidInput(f"the JSON is nested past the limit of {MAX_NESTING} levels")

    decoder, values, position = json.JSONDecoder(object_pairs_hook=_Object), [], 0
    try:
        while (position := _BLANK.match(text, position).end()) < len(text):  # type: ignore[union-attr]
            value, position = decoder.raw_decode(text, position)
            values.append(value)
    except json.JSONDecodeError as error:
        raise InvalidInput(
            f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})"
        ) from None
    except ValueError:
        raise InvalidInput("a number has thousands of digits") from None
    return values


def _listed(data: Any, key: str) -> list[Any]:
    return data[key] if isinstance(data, dict) and isinstance(data.get(key), list) else []


def _name(data: Any) -> str | None:
    return data["name"] if isinstance(data, dict) and isinstance(data.get("name"), str) else None


def _repeated_keys(entry: Any) -> Iterator[Fault]:
    """Those of an item, of its methods, and of their components and operations."""
    for number, owner in enumerate([entry, *_listed(entry, "methods")]):
        parts = {"": owner, "components, ": isinstance(owner, dict) and owner.get("components")}
        parts |= {f"operation {k}, ": x for k, x in enumerate(_listed(owner, "operations"), 1)}
        for place, part in parts.items():
            for key in getattr(part, "repeated", ()):
                yield Fault("the key is repeated", place + key, method=number or None)


def json_items(source: Source, overrides: Overrides, *, has_other_resources: bool) -> Items:
    """The items of a JSON file. In a catalogue, one with no name is called by its position.

    Items with components or operations are a plant, however they are listed.
    """
    entries = json_values(source)
    is_list = len(entries) == 1 and isinstance(entries[0], list)
    is_catalogue = is_list or len(entries) > 1
    entries = entries[0] if is_list else entries
    plant = _plant(entries)
    if plant is not None:
        entries = plant["items"]
    owners = [
        x for each in entries for x in (each, *_listed(each, "methods")) if isinstance(x, dict)
    ]
    if plant is None and any(owner.get(key) for owner in owners for key in LINE_FIELDS):
        plant = {}
    is_catalogue |= plant is not None
    if is_catalogue and not any(isinstance(entry, dict) for entry in entries):
        raise InvalidInput(
            'an instance is an object such as {"demand": [90, 120]}, and the file has none'
        )
    names = [
        _name(entry) or (str(k) if is_catalogue else None) for k, entry in enumerate(entries, 1)
    ]
    labels: dict[str, None] = {}
    for entry in entries:
        methods = _listed(entry, "methods") or [{}]
        labels |= {
            method_label(_name(method), j, len(methods)): None for j, method in enumerate(methods)
        }
    folded = set(map(str.casefold, labels))
    resources = [_name(each) or "" for each in _listed(plant, "resources")]
    if has_other_resources:  # which are not known yet, and win over an item of their name
        resources = [str(each.owner) for each in overrides.of_resources]
    overrides = overrides.assigned(names, labels, resources)

    def build(index: int) -> Instance:
        entry = entries[index]
        faults = list(_repeated_keys(entry))
        if is_catalogue and isinstance(entry, dict) and entry.get("name") in (None, ""):
            entry = entry | {"name": names[index]}
        try:
            instance = Instance.from_dict(
                changed_item(entry, overrides.of_item(names[index]), folded)
            )
        except InvalidInput as error:
            faults += error.faults
        if faults:
            raise InvalidInput(faults)
        return instance

    has_lead_times = any(owner.get("lead_time") for owner in owners)
    has_lead_times |= overrides.sets("lead_time")
    names_resources = any(owner.get("resource") for owner in owners)
    names_resources |= overrides.sets("resource")
    set_demand = [x for x in overrides.of_item(None) if x.field == "demand" and x.replaces]
    return Items(
        source.name,
        names,
        build,
        is_catalogue,
        list(labels),
        has_lead_times,
        shared=None if plant is None else lambda _: plant,
        overrides=overrides,
        names_resources=names_resources,
        sizes=lambda: (size_of(changed_item(entry, set_demand)) for entry in entries),
        n_resources=len(_listed(plant, "resources")),
    )


def _plant(entries: list[Any]) -> dict[str, Any] | None:
    """The file's plant, if that is what it holds."""
    objects = (each for each in entries if isinstance(each, dict) and "demand" not in each)
    plant = next((each for each in objects if each.keys() & {"items", "resources"}), None)
    if plant is None:
        return None
    if len(entries) > 1:
        raise InvalidInput(
            f"a plant needs a file of its own, and this has {len(entries):,} entries"
        )
    owners = [(f"resource {_name(each)}", each) for each in _listed(plant, "resources")]
    faults = [
        Fault("the key is repeated", key, owner=name)
        for name, owner in [(None, plant), *owners]
        for key in getattr(owner, "repeated", ())
    ]
    if not _listed(plant, "items"):
        faults.append(Fault("must be a list of one or more items", "items"))
    if faults:
        raise InvalidInput(faults)
    return plant
