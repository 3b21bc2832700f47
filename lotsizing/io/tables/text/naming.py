"""The headings of one table, as the options --column, --ignore and --where speak of them."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from lotsizing.io.files.cells import Cell, column_letters, text_of
from lotsizing.io.tables.names import NAMED
from lotsizing.io.tables.options import TableOptions
from lotsizing.io.tables.schemas import DEMAND, JOINED, Schema
from lotsizing.io.tables.table_fields import (
    ALL_FIELDS,
    DESCRIPTIVE,
    DURATIONS,
    OF_ITEMS,
    OF_RESOURCES,
)
from lotsizing.io.tables.text.headings import LABELS, FieldKey, Heading, heading
from lotsizing.io.tables.text.units import time_unit_in, time_unit_named, unit_in
from lotsizing.io.tables.text.words import LONGEST, NOTE, as_key, note_of, squeezed
from lotsizing.model.faults import InvalidInput
from lotsizing.model.fields import METHOD_FIELDS, suggestion

_NAMEABLE = (*LABELS, *OF_ITEMS | OF_RESOURCES, "delivered")


class Filter(NamedTuple):
    """One --where."""

    heading: str
    values: frozenset[str]  # as `as_key` leaves them
    keeps: bool  # the rows that have one of the values, or else those that have none


@dataclass(frozen=True)
class Context:
    """What else a reading has, on which a heading's meaning can hang."""

    kinds: Collection[str] = ()  # of its tables
    methods: Collection[str] = ()  # that are named like a kind
    has_rate: bool = True  # for holding, without which a unit value changes no plan

    @property
    def has_resources(self) -> bool:
        """Whether a "machine" or a "line" is taken for the resource."""
        return not {"resources", "calendar", "routings"}.isdisjoint(self.kinds)

    def only_describes(self, field: str | None) -> bool:
        """Whether a field changes no plan, so that no fault in it is worth a refusal."""
        return field in DESCRIPTIVE and not (field == "unit_value" and self.has_rate)

    def scope_of(self, text: str) -> tuple[str | None, str]:
        """The kind of table that an option is for, if it names one, and the rest of it."""
        prefix, _, rest = text.partition(":")
        kind = next((x for x in (DEMAND.name, *JOINED) if squeezed(x) == squeezed(prefix)), None)
        may_be_method = kind not in self.kinds or kind in self.methods
        if not (kind and rest) or (may_be_method and heading(rest.strip()).word in METHOD_FIELDS):
            return None, text
        return kind, rest


def field_key(name: str, action: str, words: Sequence[str], schema: Schema = DEMAND) -> FieldKey:
    """The method and field that an option names."""
    found = heading(name.strip(), schema)
    plain = NOTE.sub("", name.strip()).casefold()
    word = plain if plain in words else found.word
    if word is None or word not in words:
        hint = suggestion(name.rpartition(":")[2], words)
        raise InvalidInput(f"cannot {action} {name!r}: unknown field; {hint}")
    if found.method and word not in METHOD_FIELDS:
        raise InvalidInput(f"cannot {action} {name!r}: {word} belongs to the item, not to a method")
    return found.method, word


def key_parts(word: str, text: str) -> list[str]:
    """The headings in `sku+site`; none if the text is a single heading."""
    return text.split("+") if word in ("item", "period") and "+" in text else []


def _exact(text: str) -> str:
    return " ".join(text[:LONGEST].split())


class Naming:
    """Reads the headings of one kind of table, with the options that are meant for it."""

    def __init__(
        self, options: TableOptions, schema: Schema, context: Context | None = None
    ) -> None:
        self.options, self.schema, self.context = options, schema, context or Context()
        self.has_resources = self.context.has_resources or schema.key == "resource"
        self._exact: dict[str, Heading] = {}
        for name, (method, word), text in self.named_columns():
            parts = key_parts(word, text)
            key = tuple(map(squeezed, parts))
            self._exact |= {_exact(part): Heading("", word, rank=NAMED, key=key) for part in parts}
            own = name.rpartition(":")[2]
            note = note_of(own.strip())  # which stands for the heading's, unless it only adds "h"
            self._exact[_exact(text)] = Heading(
                "",
                word,
                method,
                rank=NAMED,
                unit=(unit_in(own) or unit_in(text)) if word in DURATIONS else None,
                time_unit=time_unit_in(own, word) or time_unit_in(text, word),
                unit_text=own if note and not time_unit_named(note) else text,
            )
        # A heading may itself begin as if with a kind, as a method's does.
        for text in (*options.ignore, *filter(None, map(self._own, options.ignore))):
            self._exact[_exact(text)] = Heading("", is_ignored=True)
        self._alike = {squeezed(text): text for text in self._exact}

    def _own(self, text: str) -> str | None:
        """An option's text without its kind; None if it is for another kind."""
        kind, rest = self.context.scope_of(text)
        return rest if kind in (None, self.schema.name) else None

    def named_columns(self) -> Iterator[tuple[str, FieldKey, str]]:
        """Each --column that this table can use: the field as typed, as meant, and its heading.

        Those for this kind alone come last, so that they win.
        """
        schema, action = self.schema, "name a column for"
        for given, text in sorted(self.options.columns, key=lambda x: self._own(x[0]) != x[0]):
            if (name := self._own(given)) is None:
                continue
            plain = NOTE.sub("", name.strip()).casefold()
            if name != given:
                yield name, field_key(name, action, schema.words, schema), text
            elif plain in schema.words:
                yield name, (None, plain), text
            elif plain not in ALL_FIELDS or heading(plain).word:
                key = field_key(name, action, _NAMEABLE)
                yield from [(name, key, text)] * schema.takes(key[1])

    def filters(self) -> Iterator[Filter]:
        """Each --where that is for this table. Two commas in a value stand for one."""
        for given, listed in self.options.where:
            if (name := self._own(given)) is not None:
                values = (x.replace(",,", ",") for x in re.split("(?<!,),(?!,)", listed))
                keeps = not name.endswith("!")
                yield Filter(name.removesuffix("!").strip(), frozenset(map(as_key, values)), keeps)

    def heading(self, cell: Cell, column: int | None = None, row: Collection[str] = ()) -> Heading:
        """A cell as a heading. The options know a column with no heading by its letter.

        An option that has the very text of another heading in the `row` is not for this one.
        """
        found = heading(text_of(cell), self.schema)
        if found.word == "resource" and found.is_usual and not self.has_resources:
            found = Heading(found.text)
        if found.text.casefold() in self.schema.passed_over:
            found = Heading(found.text, is_ignored=True)
        if not self._exact:
            return found
        text = found.text or ("" if column is None else column_letters(column))
        own = _exact(text)
        option = own if own in self._exact else self._alike.get(squeezed(own))
        if option is None or (option != own and option in row):
            return found
        return replace(self._exact[option], text=text, note=note_of(text))

    def row(self, cells: Iterable[Cell]) -> list[Heading]:
        """A row of headings."""
        cells = list(cells)
        texts = {_exact(text_of(cell)) for cell in cells} if self._exact else ()
        return [self.heading(cell, column, texts) for column, cell in enumerate(cells)]

    def is_mark(self, heading: Heading) -> bool:
        """Whether a row with this heading may be the headings of the table."""
        is_possible = not heading.method or heading.word in METHOD_FIELDS
        return is_possible and heading.word in self.schema.marks

    def is_known(self, text: str) -> bool:
        """Whether the text means something as a heading."""
        return self.heading(text).word is not None
