"""The part that each column of a table plays."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from lotsizing.io.files.cells import text_of
from lotsizing.io.tables.hints import (
    BILL_NUMBER,
    CLOSED,
    LINE_UNIT,
    OPEN,
    OPERATION,
    OTHER_DOCUMENTS,
    REVISION,
    STATUS,
    UNIT_OF_MEASURE,
    VARIANT,
)
from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.text.content import Look, look_of
from lotsizing.io.tables.text.headings import FieldKey, Heading, heading, key_text
from lotsizing.io.tables.text.naming import Filter
from lotsizing.io.tables.text.words import has_words, squeezed, words_of

_MOST_LOOKED_AT = 200


@dataclass(frozen=True)
class Measures:
    """The cells of a column that says what each row is, as headings do for columns.

    `headings` has each distinct cell by its code, and `codes` the code of each field's rows.
    """

    headings: Sequence[Heading] = ()
    codes: Mapping[FieldKey, int] = field(default_factory=dict)
    unused: Sequence[Heading] = ()


@dataclass(frozen=True)
class Columns:
    """Column indices. A key or a period may take several, such as a year and a month."""

    table: Table
    key: tuple[int, ...] = ()
    period: tuple[int, ...] = ()
    position: int | None = None  # numbers each item's periods, whatever their labels
    method: int | None = None
    measure: int | None = None
    fields: Mapping[FieldKey, int] = field(default_factory=dict)
    wide: Sequence[int] = ()  # the columns that are headed by periods
    units: Mapping[int, int] = field(default_factory=dict)  # each time's column of units
    filters: Sequence[tuple[int, Filter]] = ()
    # Known once the cells are parsed.
    measures: Measures = field(default_factory=Measures)
    is_indented: bool = False

    @property
    def values(self) -> Sequence[int]:
        """The columns that hold the numbers of a row of measures."""
        return self.wide or [self.fields[None, str(self.table.schema.across)]]

    def parts(self) -> dict[int, str]:
        """What each column in use is taken for."""
        parts = {index: "--where" for index, _ in self.filters}
        parts |= dict.fromkeys(self.units.values(), "unit of time")
        parts |= dict.fromkeys(self.key, self.table.schema.key)
        parts |= dict.fromkeys(self.period, "period")
        labels = {"position": self.position, "method": self.method, "measure": self.measure}
        parts |= {index: word for word, index in labels.items() if index is not None}
        parts |= {index: key_text(key) for key, index in self.fields.items()}
        return parts | dict.fromkeys(self.wide, "a period's values")

    def skipped(self) -> list[int]:
        """The columns that play no part, and that the user has not left out."""
        parts, headings = self.parts(), self.table.headings
        return [k for k, each in enumerate(headings) if k not in parts and not each.is_ignored]

    def skipped_as(self, pattern: str) -> list[int]:
        """The skipped columns whose headings have these words."""
        return [k for k in self.skipped() if has_words(self.table.headings[k].text, pattern)]

    def statuses(self) -> list[int]:
        """The skipped columns that may say that a row is closed, by heading or by first cells."""
        table = self.table
        if not table.schema.has_status:
            return []
        headed = self.skipped_as("|".join((STATUS, *table.schema.flags)))

        def has_statuses(k: int) -> bool:
            texts = {words_of(text_of(cell)) for cell in set(table.sampled(k))} - {""}
            known = [text for text in texts if re.fullmatch(f"{CLOSED}|{OPEN}", text)]
            is_mixed = any(
                re.fullmatch(f"{OTHER_DOCUMENTS}|{table.schema.closed}", text) for text in texts
            )
            return is_mixed or 2 * len(known) > len(texts)

        return [k for k in self.skipped()[:_MOST_LOOKED_AT] if k in headed or has_statuses(k)]

    def variants(self) -> list[int]:
        """The skipped columns that tell one bill or routing of an item from another.

        A revision to the right of the component, or in an indented list, is the component's own.
        """
        revisions = self.skipped_as(REVISION)
        if "parent" in self.table.schema.fields:
            has_parents = (None, "parent") in self.fields
            revisions = [k for k in revisions if has_parents and k < self.key[0]]
        return sorted({*self.skipped_as(VARIANT), *revisions})

    def repeaters(self) -> list[int]:
        """The columns by which an export may list one line of a bill again and again."""
        table, headed = (
            self.table,
            self.skipped_as(f"{VARIANT}|{REVISION}|{BILL_NUMBER}|{OPERATION}"),
        )
        dated = [k for k in self.skipped() if look_of(table.sampled(k)) == Look.PERIODS]
        labels = [
            k for k in self.skipped() if heading(table.title(k)).word in ("period", "resource")
        ]
        own = ["valid_from", *["level"] * (not self.is_indented)]
        found = [*headed, *dated, *labels, *(k for (_, x), k in self.fields.items() if x in own)]
        # The numbers of a parent's lines tell that these are several.
        return [k for k in dict.fromkeys(found) if not has_words(table.title(k), "line|seq[a-z]*")]

    def units_of_measure(self) -> list[int]:
        """The skipped columns that say what the items are counted in."""
        names = set(
            map(squeezed, UNIT_OF_MEASURE + LINE_UNIT * (self.table.schema.repeats == "summed"))
        )
        return [k for k in self.skipped() if squeezed(self.table.headings[k].text) in names]

    def measures_taken(self) -> list[tuple[Heading, str]]:
        """Each measure in use, and what it is taken for."""
        return [(self.measures.headings[k], key_text(x)) for x, k in self.measures.codes.items()]

    def stated(self) -> list[tuple[FieldKey, Heading]]:
        """Each field that the table states, with its heading or measure."""
        headed = [(key, self.table.headings[k]) for key, k in self.fields.items()]
        return headed + [(key, self.measures.headings[k]) for key, k in self.measures.codes.items()]
