"""The tables that make up one reading: the demand, the sheets beside it, and `--with`."""

import os
from collections.abc import Collection
from contextlib import ExitStack
from functools import partial
from typing import Any

from lotsizing.io.files.sources import Options, Source, opened
from lotsizing.io.files.workbook import Sheet
from lotsizing.io.tables.locate.sheets import Finder
from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.options import TableOptions
from lotsizing.io.tables.schemas import DEMAND, JOINED, RESOURCES, Schema
from lotsizing.io.tables.text.headings import Naming, squeezed
from lotsizing.model.faults import InvalidInstance


def locate_tables(
    finder: Finder, options: TableOptions, stack: ExitStack
) -> tuple[dict[Schema, Table], list[Sheet]]:
    """The demand and the tables to join to it, and the sheets that are left over.

    `stack` keeps their files open.
    """
    source, given = finder.source, dict(options.with_tables)
    ignored = {squeezed(text) for text in options.ignore}
    reserved = {*JOINED, *ignored}
    for path, sheet in map(_file_and_sheet, given.values()):
        if sheet and os.path.exists(source.name) and os.path.samefile(path, source.name):
            reserved.add(squeezed(sheet))
    sheets = {squeezed(sheet.title): sheet for sheet in finder.visible_sheets()}
    has_resources = RESOURCES.name in given.keys() | (sheets.keys() - ignored)
    naming = partial(Naming, options, has_resources=has_resources)
    main = finder.find(naming(DEMAND), reserved)
    sheets = {name: sheet for name, sheet in sheets.items() if sheet is not main.origin.sheet}
    tables = {DEMAND: main}
    for name, schema in JOINED.items():
        if name in given:
            tables[schema] = joined_table(source, naming(schema), stack, reserved)
        elif name in sheets.keys() - ignored:
            tables[schema] = finder.table(sheets[name], naming(schema))
    return tables, [sheet for name, sheet in sheets.items() if name not in reserved]


def joined_table(
    main: Source, naming: Naming, stack: ExitStack, reserved: Collection[str] = JOINED
) -> Table:
    """The table that `--with` gives for the naming's kind."""
    options, kind = naming.options, naming.schema.name
    path, sheet = _file_and_sheet(dict(options.with_tables)[kind])
    choices = Options(sheet, options.decimal, options.encoding)
    joined = stack.enter_context(opened(path, choices, InvalidInstance))
    return Finder(joined, main.name).find(naming, {*reserved, DEMAND.name} - {kind})


def _file_and_sheet(given: Any) -> tuple[Any, str | None]:
    """`costs.xlsx#Rates` is a sheet of a file, unless a file has that very name."""
    if not isinstance(given, str | os.PathLike) or os.path.exists(given):
        return given, None
    path, _, sheet = os.fspath(given).rpartition("#")
    return (path, sheet) if path and os.path.exists(path) else (given, None)
