"""Finding a table in a file, a DataFrame, or the right sheet of a workbook."""

from collections.abc import Collection
from functools import cached_property

from lotsizing.io.files.delimited import text_rows
from lotsizing.io.files.frames import frame_rows
from lotsizing.io.files.sources import Source
from lotsizing.io.files.workbook import Sheet, Workbook
from lotsizing.io.tables.advice import pasted, settled_by
from lotsizing.io.tables.locate.layout import table_in
from lotsizing.io.tables.locate.table import NoTable, Origin, Table
from lotsizing.io.tables.text.dates import is_period_shape, shape
from lotsizing.io.tables.text.headings import Naming, squeezed
from lotsizing.io.tables.text.numbers import NumberReader, decimal_mark
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.text import listed


class Finder:
    """The tables of one source. `main` is the file being solved, if this one is joined to it."""

    def __init__(self, source: Source, main: str | None = None) -> None:
        self.source, self.main = source, main

    @cached_property
    def book(self) -> Workbook:
        """The workbook, if the source is one."""
        return Workbook(self.source.stream)

    def visible_sheets(self) -> list[Sheet]:
        """The sheets that a user sees; none if the source is no workbook."""
        sheets = self.book.sheets if self.source.kind == "workbook" else []
        return [sheet for sheet in sheets if sheet.is_visible]

    def table(self, sheet: Sheet | None, naming: Naming) -> Table:
        """The table in one sheet, or in a source that has none."""
        source, has_commas = self.source, False
        origin = Origin(self.main or source.name, source.kind, sheet, self.main and source.name)
        with origin.named_in_faults():
            if sheet:
                rows = self.book.rows(sheet)
            elif source.kind == "frame":
                rows = frame_rows(source.stream)
            elif source.kind == "table":
                rows, has_commas = text_rows(source.stream, naming.is_known)
            else:
                raise InvalidInput("only a table can be joined, and this is JSON")
            mark = decimal_mark(source.options.decimal)
            numbers = NumberReader(mark, has_comma_delimiter=has_commas)
            return table_in(rows, origin, numbers, naming)

    def find(self, naming: Naming, reserved: Collection[str] = ()) -> Table:
        """The source's table. Sheets with `reserved` names come last, and go unmentioned."""
        if self.source.kind != "workbook":
            return self.table(None, naming)
        if self.source.options.sheet is not None:
            return self.table(self.book.named(self.source.options.sheet), naming)
        tables, refusals = {}, []
        for sheet in self.visible_sheets():
            try:
                tables[sheet.title] = self.table(sheet, naming)
            except NoTable as refusal:
                refusals.append(refusal)
        unsettled = [each for each in refusals if each.faults[0].options]
        if not tables or (unsettled and all(squeezed(title) in reserved for title in tables)):
            raise next(iter(unsettled + refusals), NoTable("the workbook has no visible sheet"))

        def rank(title: str) -> tuple[bool, int, bool]:
            """First the kind's name, then an own mark, then a usual one or periods."""
            marks = [each.is_usual for each in tables[title].headings if naming.is_mark(each)]
            is_other = squeezed(title) != naming.schema.name
            is_wide = any(is_period_shape(shape(each.text)) for each in tables[title].headings)
            order = min(marks, default=1 if is_wide else 2)
            return squeezed(title) in reserved, order if is_other else -1, is_other

        first = min(tables, key=rank)
        rivals = [title for title in tables if rank(title) == rank(first)]
        marks = [
            each for title in rivals for each in tables[title].headings if naming.is_mark(each)
        ]
        if len(rivals) > 1 and rank(first)[1] == 1 and marks and not self.main:
            titles = listed(list(map(repr, rivals)))
            fault = Fault(f"the sheets {titles} could each hold the {naming.schema.subject}")
            raise InvalidInput(settled_by(fault, *[("--sheet", title) for title in rivals[:5]]))
        for title in tables:
            if title != first and squeezed(title) not in reserved:
                self._warn_of(tables[title], title, first, has_mark=rank(title)[1] < 2)
        return tables[first]

    def _warn_of(self, table: Table, title: str, chosen: str, *, has_mark: bool) -> None:
        name = self.source.name
        if self.main:
            remedy = f"choose with {pasted([f'{name}#{title}'])}"
        elif has_mark or not table.schema.is_main:
            remedy = f"choose with {table.schema.sheet_option}"
        else:
            remedy = f"{pasted(['--with', f'items={name}#{title}'])} would join it"
        Origin(name, "workbook").warn(f"read the sheet {chosen!r}, not {title!r}; {remedy}")
