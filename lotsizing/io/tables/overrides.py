"""Fields that are supplied or changed from outside the file, as by `--set FIELD=VALUE`."""

import json
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from lotsizing.io.tables.advice import pasted
from lotsizing.io.tables.schemas import RESOURCES
from lotsizing.io.tables.table_fields import OF_ITEMS, OF_RESOURCES, SHARES
from lotsizing.io.tables.text.headings import FieldKey, heading
from lotsizing.io.tables.text.naming import field_key
from lotsizing.io.tables.text.numbers import (
    decimal_mark,
    is_percentage,
    readings,
    share_in,
    two_readings,
    what_to_write,
)
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import LINE_FIELDS, METHOD_FIELDS, nearest_name
from lotsizing.model.text import show
from lotsizing.model.validation import is_number

Replaced = dict[FieldKey, Any]

_FLAGS = dict.fromkeys(("true", "yes", "y", "1", "wahr", "vrai"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "0", "falsch", "faux"), False)
_FIELDS = OF_RESOURCES | OF_ITEMS
# OWNER:FIELD[PERIODS]+=. After a space, brackets hold a note.
_NAME = re.compile(
    r"(?:(?P<owner>.*):(?![^\[]*\]))?(?P<field>.*?)(?:(?<=\S)\[(?P<periods>[^\[\]]+)\])?"
    r"\s*(?P<sign>[-+*]?)=?",
    re.DOTALL,
)


class Typed(str):
    """A value as it was typed on the command line, which is still to be read."""


@dataclass(frozen=True)
class Change:
    """One --set. Until it is `assigned`, its `owner` may be an item too."""

    owner: str | None  # a method or a resource
    field: str
    value: Any
    sign: str = ""  # of +=, -= or *=
    periods: str | None = None
    item: str | None = None
    is_of_resource: bool = False

    @property
    def replaces(self) -> bool:
        """Whether the field's own value plays no part."""
        return not self.sign and self.periods is None

    def __str__(self) -> str:
        return ":".join(filter(None, (self.item, self.owner, self.field)))


@dataclass(frozen=True)
class Overrides:
    """All the changes, in the order in which they are made."""

    changes: Sequence[Change] = ()

    @cached_property
    def replaced(self) -> Replaced:
        """The fields that are replaced in all items, by method and field."""
        return replaced_by(self.of_item(None))

    @property
    def of_resources(self) -> list[Change]:
        """The changes to resources."""
        return [each for each in self.changes if each.is_of_resource]

    def of_item(self, name: str | None) -> list[Change]:
        """The changes to one item."""
        return [x for x in self.changes if not x.is_of_resource and x.item in (None, name)]

    def sets(self, field: str) -> bool:
        """Whether any item gets a value for the field."""
        return any(x.field == field and x.value is not None for x in self.changes)

    def assigned(
        self, items: Collection[str | None], methods: Collection[str], resources: Collection[str]
    ) -> "Overrides":
        """With each owner told apart. A method or a resource wins over an item of its name."""
        names = {name.casefold(): name for name in items if name} if self.changes else {}
        names |= {name: name for name in items if name} if self.changes else {}
        taken = {True: {*map(str.casefold, resources)}, False: {*map(str.casefold, methods)}}

        def assign(change: Change) -> Change:
            owner, field = change.owner, change.field
            may_be_theirs = change.is_of_resource or field in METHOD_FIELDS
            if not owner or (may_be_theirs and owner.casefold() in taken[change.is_of_resource]):
                return change
            if field in OF_ITEMS and (item := names.get(owner, names.get(owner.casefold()))):
                return replace(change, owner=None, item=item, is_of_resource=False)
            whole, _, method = owner.rpartition(":")
            if field in METHOD_FIELDS and (item := names.get(whole, names.get(whole.casefold()))):
                return replace(change, owner=method, item=item)
            if change.is_of_resource:  # the resources are checked once they are all known
                return change
            nearest = nearest_name(owner, names.values())
            hint = f"; did you mean {nearest}?" if nearest else ""
            if field in METHOD_FIELDS:
                problem = f"there is no method named {owner!r}, nor such an item"
                raise InvalidInput(f"cannot set {change}: {problem}{hint}")
            problem = (
                f"{field} belongs to the item, not to a method, and there is no item {owner!r}"
            )
            raise InvalidInput(f"cannot set {str(change)!r}: {problem}{hint}")

        return Overrides(sorted(map(assign, self.changes), key=_turn))


def _turn(change: Change) -> tuple[bool, bool, bool]:
    """What replaces comes first, the general before the particular. The rest keep their order."""
    return (False, bool(change.item), bool(change.owner)) if change.replaces else (True,) * 3


def replaced_by(changes: Iterable[Change]) -> Replaced:
    """The fields that these changes replace."""
    return {(each.owner, each.field): each.value for each in changes if each.replaces}


def flag_of(text: str) -> bool | str:
    """True or False for the usual words; other text as it is, for validation to refuse."""
    return _FLAGS.get(text.casefold(), text)


def overrides_of(pairs: Iterable[tuple[str, Any]], decimal: str | None) -> Overrides:
    """The changes of pairs such as ("setup_cost", 500) and ("press:capacity[W3]+=", 6)."""
    changes = []
    for name, value in pairs:
        changes.append(change := _change(name, value, decimal_mark(decimal)))
        if change.field == "capacity" and not (change.owner or change.replaces):
            changes.append(replace(change, is_of_resource=True))  # whoever has one
    return Overrides(changes)


def _change(name: str, value: Any, mark: str | None) -> Change:
    parts = _NAME.fullmatch(name.strip())
    assert parts is not None
    owner, field, sign = (
        (parts["owner"] or "").strip() or None,
        parts["field"].strip(),
        parts["sign"],
    )
    periods = parts["periods"]
    if field in LINE_FIELDS:
        problem = (
            f"only JSON can give {field}, or a table of {'bom' if field[0] == 'c' else 'routings'}"
        )
        raise InvalidInput(f"cannot set {name!r}: {problem}")
    if (found := heading(field)).unit not in (None, "period"):
        raise InvalidInput(f"cannot set {name!r}: give {found.word} in periods, with no unit")
    word = heading(field, RESOURCES).word
    is_of_resource = word in OF_RESOURCES and (word not in OF_ITEMS or owner is not None)
    field = str(word) if is_of_resource else field_key(field, "set", tuple(OF_ITEMS))[1]
    kind, option = _FIELDS[field].kind, f"--set {field}"
    if periods and kind != "series":
        raise InvalidInput(f"cannot set {name!r}: {field} has one value, and none for each period")
    if isinstance(value, Typed) or (isinstance(value, str) and field in SHARES):
        text = value.strip()
        if not sign and kind not in ("text", "flag") and text.startswith(("+", "*")):
            changing, replacing = (
                pasted(["--set", x]) for x in (f"{name}{text[0]}={text[1:]}", f"{name}={text[1:]}")
            )
            problem = f"write {changing} to change the field, or {replacing} to replace it"
            raise InvalidInput(f"{option}: {text!r} is unclear; {problem}")
        if is_percentage(text) and (sign == "*" or field in SHARES):
            return Change(owner, field, share_in(text), sign, periods)
        if is_percentage(text) and sign:
            factor = show(1 + share_in(text) * (1 if sign == "+" else -1))
            scaling = pasted(["--set", f"{name.rstrip('+-')}*={factor}"])
            raise InvalidInput(f"{option}: to change it by {text}, write {scaling}")
        value = _value(field, text, mark, option)
    is_freed = value is None and _FIELDS[field].has_gaps and not sign
    if (sign or periods) and not is_freed and (kind in ("text", "flag") or not is_number(value)):
        raise InvalidInput(f"cannot set {name!r}: that takes a field of numbers, and one number")
    if field in SHARES and sign != "*" and is_number(value) and value > 1:
        raise InvalidInput(f"{field} is a share: write {show(value)}%, or {show(value / 100)}")
    return Change(owner, field, value, sign, periods, is_of_resource=is_of_resource)


def shared_capacity(value: Any, decimal: str | None) -> Any:
    """The value of --shared-capacity."""
    if not isinstance(value, Typed):
        return value
    return _value("capacity", value.strip(), decimal_mark(decimal), "--shared-capacity")


def _value(field: str, text: str, mark: str | None, option: str) -> Any:
    kind = _FIELDS[field].kind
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
