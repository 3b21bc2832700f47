"""The part that each column of a table plays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.text.headings import FieldKey, Heading, key_text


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
    measures: Measures = field(default_factory=Measures)  # known once the cells are parsed

    @property
    def values(self) -> Sequence[int]:
        """The columns that hold the numbers of a row of measures."""
        return self.wide or [self.fields[None, str(self.table.schema.across)]]

    def parts(self) -> dict[int, str]:
        """What each column in use is taken for."""
        parts = dict.fromkeys(self.key, self.table.schema.key)
        parts |= dict.fromkeys(self.period, "period")
        labels = {"position": self.position, "method": self.method, "measure": self.measure}
        parts |= {index: word for word, index in labels.items() if index is not None}
        parts |= {index: key_text(key) for key, index in self.fields.items()}
        return parts | dict.fromkeys(self.wide, "a period's values")

    def skipped(self) -> list[int]:
        """The columns that play no part, and that the user has not left out."""
        parts, headings = self.parts(), self.table.headings
        return [k for k, each in enumerate(headings) if k not in parts and not each.is_ignored]

    def measures_taken(self) -> list[tuple[Heading, str]]:
        """Each measure in use, and what it is taken for."""
        return [(self.measures.headings[k], key_text(x)) for x, k in self.measures.codes.items()]

    def stated(self) -> list[tuple[FieldKey, Heading]]:
        """Each field that the table states, with its heading or measure."""
        headed = [(key, self.table.headings[k]) for key, k in self.fields.items()]
        return headed + [(key, self.measures.headings[k]) for key, k in self.measures.codes.items()]
