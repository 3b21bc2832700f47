"""Sheets that look like resources and are not read, and options that name no heading."""

from collections.abc import Sequence

from lotsizing.io.files.cells import warn
from lotsizing.io.files.sources import Source
from lotsizing.io.files.workbook import Sheet
from lotsizing.io.tables.advice import column_option, pasted, settled_by
from lotsizing.io.tables.locate.sheets import Finder
from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.names import USUAL
from lotsizing.io.tables.schemas import RESOURCES
from lotsizing.io.tables.text.dates import is_period_shape, shape
from lotsizing.io.tables.text.headings import (
    NAMEABLE,
    Heading,
    Naming,
    field_key,
    heading,
    squeezed,
)
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import INSTANCE_FIELDS, nearest_name
from lotsizing.model.text import listed


def may_name_resources(table: Table) -> bool:
    """Whether a heading is a resource's. A "line" does not count, as orders have lines too."""
    found = (heading(each.text) for each in table.headings if not each.is_ignored)
    return any(each.word == "resource" and each.rank <= USUAL + 1 for each in found)


def check_sheets(finder: Finder, sheets: Sequence[Sheet], tables: Sequence[Table]) -> None:
    """Tell of each of these unread sheets that looks like the missing resources."""
    options = tables[0].options
    if not tables[0].naming.has_resources and options.shared_capacity is None:
        for sheet in sheets:
            if _holds_resources(finder, sheet, Naming(options, RESOURCES)):
                _tell_of_resources(finder.source, sheet, tables)


def _holds_resources(finder: Finder, sheet: Sheet, naming: Naming) -> bool:
    try:
        headings = finder.table(sheet, naming).headings
    except InvalidInput:
        return False
    has_time = any(h.word == "capacity" or is_period_shape(shape(h.text)) for h in headings)
    return has_time and not {heading(each.text).word for each in headings} & {"item", "demand"}


def _tell_of_resources(source: Source, sheet: Sheet, tables: Sequence[Table]) -> None:
    """Warn of the sheet, or refuse to go on if the items name resources and no --sheet is given."""
    origin = tables[0].origin
    fault = Fault(f"the sheet {sheet.title!r} looks like resources, and is not used")
    joining = ("--with", f"resources={source.name}#{sheet.title}"), "to make the items share them"
    if origin.sheet and source.options.sheet is None and any(map(may_name_resources, tables)):
        apart = ("--sheet", origin.sheet.title), "to plan them apart"
        raise InvalidInput(settled_by(fault, joining, apart))
    warn(source.name, settled_by(fault, joining).problem)


def check_named(tables: Sequence[Table], measures: Sequence[Heading] | None = None) -> None:
    """Refuse a --column that names nothing. Until `measures` are known, a field may be one."""
    options = tables[0].options
    headings = [each for table in tables for each in table.headings] + list(measures or ())
    texts = [each.text for each in headings if each.text]
    letters = [each.title(k) for each in tables for k in range(len(each.headings))]
    present = set(map(squeezed, texts + letters))
    may_be_measure = measures is None and any(each.word in (None, "measure") for each in headings)
    for name, text in options.columns:
        _, word = field_key(name, "name a column for", NAMEABLE)
        parts = text.split("+") if word in ("item", "period") else [text]
        absent = [part for part in parts if squeezed(part) not in present]
        if squeezed(text) in present or not absent:
            continue
        if may_be_measure and word in INSTANCE_FIELDS and tables[0].headed("measure"):
            continue
        # The main table's measures are among the headings once it has been read.
        unread = tables if may_be_measure else [x for x in tables if not x.schema.is_main]
        if any(_may_be_measure(table, word, text) for table in unread):
            continue
        nearest = nearest_name(absent[0], texts)
        hint = (
            f"did you mean {nearest!r}?"
            if nearest
            else f"there are {listed([repr(t[:40]) for t in texts], 20)}"
        )
        option = pasted(column_option(name, text))
        raise InvalidInput(f"{option}: nothing is headed {absent[0].strip()!r}; {hint}")
    if measures is not None:
        for text in options.ignore:
            if squeezed(text) not in present and tables[0].origin.kind != "workbook":
                tables[0].origin.warn(f"there is no heading {text!r} to ignore")


def _may_be_measure(table: Table, field: str, text: str) -> bool:
    """Whether one of the first cells has this text, in a table whose rows may name the field."""
    cells = {cell for _, row in table.sample for cell in row[:20] if isinstance(cell, str)}
    has_measures = "measure" in table.schema.labels and field in table.schema.known_fields
    return has_measures and squeezed(text) in map(squeezed, cells)
