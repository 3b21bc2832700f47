"""A table that has been found: its headings, its records, and where it is for messages."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from itertools import islice

from lotsizing.io.files.blocks import Block
from lotsizing.io.files.cells import Cell, Row, Rows, column_letters, warn
from lotsizing.io.files.delimited import CsvRows
from lotsizing.io.files.workbook import Hidden, Sheet
from lotsizing.io.tables.options import TableOptions
from lotsizing.io.tables.schemas import Schema
from lotsizing.io.tables.text.headings import Heading
from lotsizing.io.tables.text.naming import Naming
from lotsizing.io.tables.text.numbers import NumberReader
from lotsizing.io.tables.text.words import squeezed
from lotsizing.model.faults import Fault, InvalidInput


class NoTable(InvalidInput):
    """No row or column has the heading that marks the table."""


@dataclass(frozen=True)
class Origin:
    """Where rows come from, for messages. `joined` is a file that is not the one being solved."""

    source: str
    kind: str
    sheet: Sheet | None = None
    joined: str | None = None
    hidden: Hidden = dataclass_field(default_factory=Hidden)

    def name(self, title: str | None = None) -> str | None:
        """What tells this table from the others; None for a lone one."""
        sheet = f"sheet {title or self.sheet.title}" if self.sheet else None
        return ", ".join(filter(None, (self.joined, sheet))) or None

    def fault(self, row: int, column: int, problem: str, field: str | None = None) -> Fault:
        """A fault in a cell."""
        title, row = self.sheet.locate(row) if self.sheet else (None, row)
        return Fault(problem, field, cell=f"{column_letters(column)}{row}", table=self.name(title))

    def warn(self, text: str) -> None:
        """Tell the user of something in the table."""
        warn(", ".join(filter(None, (self.source, self.name()))), text)

    @contextmanager
    def named_in_faults(self) -> Iterator[None]:
        """Name the table in each fault that names none."""
        try:
            yield
        except InvalidInput as error:
            faults = [replace(each, table=each.table or self.name()) for each in error.faults]
            raise type(error)(faults, self.source) from None


@dataclass(frozen=True, eq=False)
class Table:
    """Headings over records. A record is a row, or a column where the periods run across."""

    origin: Origin
    naming: Naming
    headings: list[Heading]
    heading_line: int
    sample: list[Row]  # the first records
    rest: Rows
    numbers: NumberReader
    across_rows: list[int] | None = None  # the row of each heading
    above: Sequence[Row] = ()  # the filled rows above the headings

    @property
    def schema(self) -> Schema:
        """The kind of table."""
        return self.naming.schema

    @property
    def options(self) -> TableOptions:
        """The options that it is read with."""
        return self.naming.options

    def batches(self, count: int) -> Iterator[Block | list[Row]]:
        """All the records, some at a time. They can be taken only once."""
        rest = self.rest
        if self.sample:
            yield self.sample
        while rows := rest.take(count) if isinstance(rest, CsvRows) else list(islice(rest, count)):
            yield rows

    def fault(self, line: int, index: int, problem: str, field: str | None = None) -> Fault:
        """A fault where a record meets a heading."""
        row, column = (self.across_rows[index], line) if self.across_rows else (line, index)
        return self.origin.fault(row, column, problem, field)

    def heading_fault(self, index: int, problem: str) -> Fault:
        """A fault in a heading."""
        return self.fault(
            self.heading_line, index, problem, self.headings[index].text[:100] or None
        )

    def headed(self, word: str) -> list[int]:
        """The columns whose headings mean this label or field."""
        return [k for k, each in enumerate(self.headings) if each.word == word]

    def titled(self, text: str) -> list[int]:
        """The columns that an option means by this text. An exact heading wins."""
        titles = {k: " ".join(self.title(k).split()) for k in range(len(self.headings))}
        exact = [k for k, title in titles.items() if title == " ".join(text.split())]
        return exact or [k for k, title in titles.items() if squeezed(title) == squeezed(text)]

    def title(self, index: int) -> str:
        """What the options call a column: its heading, or else its letter."""
        return self.headings[index].text or column_letters(index)

    def sampled(self, index: int) -> list[Cell]:
        """The first cells under a heading."""
        return [cells[index] if index < len(cells) else "" for _, cells in self.sample]
