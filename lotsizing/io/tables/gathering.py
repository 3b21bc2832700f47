"""The tables that make up one reading: the demand, the sheets beside it, and `--with`."""

import os
from collections.abc import Collection, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

from lotsizing.io.files.cells import warn
from lotsizing.io.files.sources import Options, Source, opened
from lotsizing.io.files.workbook import Sheet
from lotsizing.io.tables.dates import is_period_shape, shape
from lotsizing.io.tables.finding import Finder
from lotsizing.io.tables.heading_row import IsKey
from lotsizing.io.tables.headings import (
    FIELDS,
    NAMEABLE,
    USUAL,
    Heading,
    Naming,
    field_key,
    heading,
    squeezed,
)
from lotsizing.io.tables.layout import Table
from lotsizing.io.tables.options import (
    JOINED_KINDS,
    TableOptions,
    column_option,
    pasted,
    settled_by,
)
from lotsizing.model.faults import Fault, InvalidInput, InvalidInstance
from lotsizing.model.fields import RESOURCE_SERIES, nearest_name
from lotsizing.model.text import listed

# What marks each kind of table, and its name in a message.
_KEYS: dict[str, tuple[IsKey, str]] = {
    "demand": (lambda each: each.word == "demand" and not each.method, "demand"),
    "items": (lambda each: each.word in FIELDS, "item"),
    "methods": (lambda each: each.word == "method" or each.word in FIELDS, "method"),
    "receipts": (lambda each: each.word in ("receipts", "period"), "receipts"),
    "resources": (lambda each: each.word == "capacity", "capacity"),
}


def gather(source: Source, options: TableOptions, stack: ExitStack) -> list[Table]:
    """The demand table, then those to join to it. `stack` keeps their files open."""
    finder, given = Finder(source), dict(options.with_tables)
    ignored = {squeezed(text) for text in options.ignore}
    reserved = {*JOINED_KINDS, *ignored}
    for path, sheet in map(_file_and_sheet, given.values()):
        if sheet and os.path.exists(source.name) and os.path.samefile(path, source.name):
            reserved.add(squeezed(sheet))
    sheets = {squeezed(sheet.title): sheet for sheet in finder.visible_sheets()}
    has_resources = "resources" in given.keys() | (sheets.keys() - ignored)
    naming = partial(Naming, options, has_resources=has_resources)
    main = finder.find(naming("demand"), *_KEYS["demand"], reserved)
    sheets = {name: sheet for name, sheet in sheets.items() if sheet is not main.origin.sheet}
    tables = [main]
    for kind in JOINED_KINDS:
        if kind in given:
            tables.append(joined_table(source, options, naming(kind), stack, reserved))
        elif kind in sheets.keys() - ignored:
            tables.append(finder.table(sheets[kind], naming(kind), *_KEYS[kind]))
    if not has_resources and options.shared_capacity is None:
        for name, other in sheets.items():
            if name not in reserved and _holds_resources(finder, other, naming("resources")):
                _tell_of_resources(source, other, tables)
    return tables


def may_name_resources(table: Table) -> bool:
    """Whether a heading is a resource's. A "line" says too little, as orders have them too."""
    found = (heading(each.text) for each in table.headings if not each.is_ignored)
    return any(each.word == "resource" and each.rank <= USUAL + 1 for each in found)


def _holds_resources(finder: Finder, sheet: Sheet, naming: Naming) -> bool:
    try:
        headings = finder.table(sheet, naming, *_KEYS["resources"]).headings
    except InvalidInput:
        return False
    has_time = any(h.word == "capacity" or is_period_shape(shape(h.text)) for h in headings)
    return has_time and not {heading(each.text).word for each in headings} & {"item", "demand"}


def _tell_of_resources(source: Source, sheet: Sheet, tables: Sequence[Table]) -> None:
    """Items that name their machines are meant to share them, unless --sheet picks the demand."""
    origin = tables[0].origin
    fault = Fault(f"the sheet {sheet.title!r} looks like resources, and is not used")
    joining = ("--with", f"resources={source.name}#{sheet.title}"), "to make the items share them"
    if origin.sheet and source.options.sheet is None and any(map(may_name_resources, tables)):
        apart = ("--sheet", origin.sheet.title), "to plan them apart"
        raise InvalidInput([settled_by(fault, joining, apart)])
    warn(source.name, settled_by(fault, joining).problem)


def joined_table(
    main: Source,
    options: TableOptions,
    naming: Naming,
    stack: ExitStack,
    reserved: Collection[str] = JOINED_KINDS,
) -> Table:
    """The table that `--with` gives for the naming's kind."""
    path, sheet = _file_and_sheet(dict(options.with_tables)[naming.kind])
    choices = Options(sheet, options.decimal, options.encoding)
    joined = stack.enter_context(opened(path, choices, InvalidInstance))
    others = {*reserved, "demand"} - {naming.kind}
    return Finder(joined, main.name).find(naming, *_KEYS[naming.kind], others)


def _file_and_sheet(given: Any) -> tuple[Any, str | None]:
    """`costs.xlsx#Rates` is a sheet of a file, unless a file has that very name."""
    if not isinstance(given, str | os.PathLike) or os.path.exists(given):
        return given, None
    path, _, sheet = os.fspath(given).rpartition("#")
    return (path, sheet) if path and os.path.exists(path) else (given, None)


def check_named(
    tables: Sequence[Table], options: TableOptions, measures: Sequence[Heading] | None = None
) -> None:
    """Refuse a --column that names nothing. Until `measures` are known, a field may be one."""
    headings = [each for table in tables for each in table.headings] + list(measures or ())
    texts = [each.text for each in headings if each.text]
    letters = [each.title(k) for each in tables for k in range(len(each.headings))]
    present = set(map(squeezed, texts + letters))
    may_be_measure = measures is None and any(each.word in (None, "measure") for each in headings)
    for name, text in options.columns:
        _, word = field_key(name, "name a column for", NAMEABLE)
        parts = text.split("+") if word in ("item", "period") else [text]
        absent = [part for part in parts if squeezed(part) not in present]
        if (
            squeezed(text) in present
            or not absent
            or (may_be_measure and word in FIELDS and _is_cell(tables[0], text))
            or (word in RESOURCE_SERIES and _is_resources_measure(tables[-1], text))
        ):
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


def _is_resources_measure(table: Table, text: str) -> bool:
    cells = (cell for _, row in table.sample for cell in row[:20] if isinstance(cell, str))
    return table.naming.kind == "resources" and squeezed(text) in map(squeezed, cells)


def _is_cell(table: Table, text: str) -> bool:
    """Whether the text may be the name of a measure."""
    if any(each.word == "measure" for each in table.headings):
        return True
    cells = {cell for _, row in table.sample for cell in row[:20] if isinstance(cell, str)}
    return squeezed(text) in map(squeezed, cells)
