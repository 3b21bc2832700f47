"""Finding a table in a file, a DataFrame, or the right sheet of a workbook."""

from collections.abc import Collection
from functools import cached_property

from lotsizing.io.files.cells import warn
from lotsizing.io.files.delimited import text_rows
from lotsizing.io.files.frames import frame_rows
from lotsizing.io.files.sources import Source
from lotsizing.io.files.workbook import Hidden, Sheet, Workbook
from lotsizing.io.tables.advice import pasted, settled_by
from lotsizing.io.tables.hints import HISTORY
from lotsizing.io.tables.locate.heading_row import has_numbers
from lotsizing.io.tables.locate.kinds import is_wide, named_kind
from lotsizing.io.tables.locate.layout import checked, table_in
from lotsizing.io.tables.locate.table import NoTable, Origin, Table
from lotsizing.io.tables.schemas import DEMAND, JOINED
from lotsizing.io.tables.text.naming import Naming
from lotsizing.io.tables.text.numbers import NumberReader, decimal_mark
from lotsizing.io.tables.text.words import has_words, squeezed
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.text import listed

_OWN_NAME, _OWN_MARK, _USUAL_MARK, _NO_MARK = range(-1, 3)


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
        return checked(self._unchecked(sheet, naming))

    def _unchecked(self, sheet: Sheet | None, naming: Naming) -> Table:
        source, has_commas = self.source, False
        joined, hidden = self.main and source.name, Hidden(naming.options.skip_hidden)
        origin = Origin(self.main or source.name, source.kind, sheet, joined, hidden)
        with origin.named_in_faults():
            if sheet:
                rows = self.book.rows(sheet, hidden)
            elif source.kind == "frame":
                rows = frame_rows(source.stream)
            elif source.kind == "table":
                rows, has_commas = text_rows(source.stream, naming.is_known)
            else:
                raise InvalidInput("only a table can be joined, and this is JSON")
            mark = decimal_mark(source.options.decimal)
            numbers = NumberReader(mark, has_comma_delimiter=has_commas)
            if naming.schema.has_own_decimal_mark:
                numbers.stated_mark = None
            return table_in(rows, origin, numbers, naming)

    def tried(self, sheet: Sheet, naming: Naming) -> Table | None:
        """The table in a sheet, if it has one of this kind."""
        try:
            return self.table(sheet, naming)
        except InvalidInput:
            return None

    def find(
        self, naming: Naming, reserved: Collection[str] = (), spare: Collection[str] = ()
    ) -> tuple[Table, list[str]]:
        """The source's table, and the other sheets that have one.

        Sheets with `reserved` names come last, the `spare` ones first among them.
        """
        if self.source.kind != "workbook":
            return self.table(None, naming), []
        if self.source.options.sheet is not None:
            return self.table(self.book.named(self.source.options.sheet), naming), []
        tables, refusals = {}, {}
        for sheet in self.visible_sheets():
            try:
                tables[sheet.title] = self._unchecked(sheet, naming)
            except InvalidInput as refusal:
                if not isinstance(refusal, NoTable) and squeezed(sheet.title) not in reserved:
                    raise
                refusals[sheet.title] = refusal
        free = {x: each for x, each in refusals.items() if squeezed(x) not in reserved}
        unsettled = [each for each in free.values() if each.faults[0].options]
        if not tables or (unsettled and all(squeezed(title) in reserved for title in tables)):
            others = sorted(refusals.values(), key=lambda each: not each.faults[0].options)
            raise next(iter(unsettled + others), NoTable("the workbook has no visible sheet"))
        unreserved = {x: each for x, each in tables.items() if squeezed(x) not in reserved}
        unlikely = _unlikely_demand(unreserved) if naming.schema is DEMAND else ()
        ranks = {x: _rank(tables[x], x, reserved, spare) for x in tables if x not in unlikely}
        first = min(ranks, key=ranks.__getitem__)
        rivals = [title for title in ranks if ranks[title] == ranks[first]]
        marks = [x for title in rivals for x in tables[title].headings if naming.is_mark(x)]
        if len(rivals) > 1 and ranks[first][1] == _USUAL_MARK and marks and not self.main:
            titles = listed(list(map(repr, rivals)))
            fault = Fault(f"the sheets {titles} could each hold the {naming.schema.subject}")
            raise InvalidInput(settled_by(fault, *[("--sheet", title) for title in rivals[:5]]))
        return checked(tables[first]), [title for title in unreserved if title != first]

    def find_one(self, naming: Naming, reserved: Collection[str] = ()) -> Table:
        """The table of a file that is given for it alone, with a warning if there are others."""
        (table, others), name = self.find(naming, reserved), self.source.name
        for title in others:
            assert table.origin.sheet is not None
            option = pasted([f"{name}#{title}"]) if self.main else naming.schema.sheet_option
            read = table.origin.sheet.title
            warn(name, f"read the sheet {read!r}, not {title!r}; choose with {option}")
        return table


def _is_named(table: Table, title: str) -> bool:
    kind = named_kind(title)
    return kind is not None and kind.schema is table.schema


def _has_series(table: Table) -> bool:
    """Whether it has demand over time, as a summary or a glossary has not."""
    records = [cells for _, cells in table.sample]
    if is_wide(table):
        return bool(records)
    is_filled = any(has_numbers(x[k : k + 1]) for k in table.headed("demand") for x in records)
    items = set(zip(*map(table.sampled, table.headed("item")), strict=True))
    return is_filled and (bool(table.headed("period")) or len(records) > max(len(items), 1))


def _unlikely_demand(tables: dict[str, Table]) -> set[str]:
    """The sheets that give way to another, even if they come first and are headed `demand`."""
    likely = {x for x, table in tables.items() if _has_series(table) and not has_words(x, HISTORY)}
    headed = {x for x in tables if any(h.word == "demand" and h.is_own for h in tables[x].headings)}
    named = {title for title, table in tables.items() if _is_named(table, title)}
    past = {title for title in tables if has_words(title, HISTORY)}
    if likely & (named | headed):
        return (past | (headed - named)) - likely
    # Periods across a sheet of another name may hold prices, and the history is then all there is.
    return {x for x in headed - named if not _has_series(tables[x])} if likely else set()


def _rank(
    table: Table, title: str, reserved: Collection[str], spare: Collection[str]
) -> tuple[int, int, bool]:
    """First the kind's name, then an own mark, then a usual one or periods."""
    marks = [each.is_usual for each in table.headings if table.naming.is_mark(each)]
    order = min(marks, default=_USUAL_MARK if is_wide(table) else _NO_MARK)
    name, is_named = squeezed(title), _is_named(table, title)
    if name == squeezed(table.schema.name) or (is_named and table.schema.name in JOINED):
        order = _OWN_NAME
    tier = 2 * (order == _NO_MARK and not is_named)
    if name in reserved:
        tier = 1 if name in spare else 3
    return tier, order, order == _USUAL_MARK and not is_named
