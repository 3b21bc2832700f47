"""The tables that make up one reading: the demand, the sheets beside it, and `--with`."""

import os
from collections.abc import Collection, Iterable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from typing import Any

from lotsizing.io.files.cells import is_blank, text_of
from lotsizing.io.files.sources import Options, Source, opened
from lotsizing.io.files.workbook import Sheet
from lotsizing.io.tables.advice import Arguments, ignore_option, settled_by
from lotsizing.io.tables.locate.kinds import OWN_NAME, VAGUE_NAME, fits, named_kind
from lotsizing.io.tables.locate.sheets import Finder
from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.names import USUAL
from lotsizing.io.tables.options import TableOptions
from lotsizing.io.tables.schemas import (
    CALENDAR,
    DEMAND,
    JOINED,
    PLAIN_SHEETS,
    RESOURCES,
    ROUTINGS,
    SALES_ORDERS,
    Schema,
)
from lotsizing.io.tables.text.headings import heading
from lotsizing.io.tables.text.naming import Context, Naming
from lotsizing.io.tables.text.words import squeezed
from lotsizing.model.faults import Fault, InvalidInput, InvalidInstance
from lotsizing.model.text import listed


@dataclass
class Located:
    """The tables that were found, the faults of those that were not, and the sheets left over."""

    tables: dict[Schema, Table]
    faults: dict[Schema, tuple[Fault, ...]] = field(default_factory=dict)
    sheets: dict[str, str] = field(default_factory=dict)  # the kind of each that is read
    other_sheets: list[Sheet] = field(default_factory=list)


def with_option(kind: str, source: Source, sheet: Sheet) -> Arguments:
    """--with, for a sheet of the main file."""
    return "--with", f"{kind}={source.name}#{sheet.title}"


def locate_tables(
    finder: Finder, options: TableOptions, stack: ExitStack, *, has_rate: bool
) -> Located:
    """The demand and the tables to join to it. `stack` keeps their files open."""
    source, given = finder.source, _given(options, finder.source)
    left_out = {squeezed(text) for text in options.ignore}
    left_out |= {squeezed(sheet) for path, sheet in given.values() if sheet and path is source}
    sheets = [x for x in finder.visible_sheets() if squeezed(x.title) not in left_out]
    named = _named_sheets(finder, sheets, options)
    titles = {x: [squeezed(sheet.title) for sheet in each] for x, each in named.items()}
    reserved = {*PLAIN_SHEETS, *left_out, *(title for each in titles.values() for title in each)}
    context = Context({DEMAND.name, *given, *(schema.name for schema in named)})
    main, _ = finder.find(Naming(options, DEMAND, context), reserved, titles.get(SALES_ORDERS, ()))
    found, taken = Located({DEMAND: main}), [main.origin.sheet]
    found.sheets = {sheet.title: DEMAND.name for sheet in taken if sheet}
    for name, schema in JOINED.items():
        naming = Naming(options, schema, context)
        its = [sheet for sheet in named.get(schema, ()) if sheet is not main.origin.sheet]
        try:
            if name in given:
                taken += [sheet for sheet in its if squeezed(sheet.title) == squeezed(name)]
                if given[name][0] is source:
                    found.sheets[finder.book.named(str(given[name][1])).title] = name
                found.tables[schema] = joined_table(finder, naming, stack, reserved)
            elif its and _is_wanted(schema, its[0], found.tables.values(), context):
                taken += its
                found.sheets |= {sheet.title: name for sheet in its}
                found.tables[schema] = _sheet_table(finder, its, naming)
        except InvalidInput as error:
            if error.source not in (None, source.name):  # the file itself cannot be read
                raise
            found.faults[schema] = error.faults
    _check_is_demand(finder, main, named)
    found.other_sheets = [sheet for sheet in sheets if sheet not in taken]
    kinds = {schema.name for schema in (*found.tables, *found.faults)}
    has_rate = has_rate or any(map(_has_rate, found.tables.values()))
    context = Context(kinds, _methods_like_kinds(found.tables.values()), has_rate)
    found.tables = {schema: _renamed(table, context) for schema, table in found.tables.items()}
    return found


def _named_sheets(
    finder: Finder, sheets: Iterable[Sheet], options: TableOptions
) -> dict[Schema, list[Sheet]]:
    """For each kind, the sheets that are named for it most surely."""
    ranked: dict[Schema, dict[int, list[Sheet]]] = {}
    for sheet in sheets:
        if not (kind := named_kind(sheet.title)) or kind.schema.name not in JOINED:
            continue
        schema, rank = kind
        if schema.name not in PLAIN_SHEETS or rank != OWN_NAME:
            is_blank_sheet = all(all(map(is_blank, cells)) for _, cells in finder.book.rows(sheet))
            if is_blank_sheet or not options.joins_all_sheets:
                continue
        if rank == VAGUE_NAME:
            table = finder.tried(sheet, Naming(options, schema, Context(JOINED)))
            if not (table and fits(table, may_lack=1)):
                continue
        ranked.setdefault(schema, {}).setdefault(rank, []).append(sheet)
    return {schema: by_rank[min(by_rank)] for schema, by_rank in ranked.items()}


def may_name_resources(table: Table) -> bool:
    """Whether a heading is a resource's. A "line" does not count, as orders have lines too."""
    found = (heading(each.text) for each in table.headings if not each.is_ignored)
    return any(each.word == "resource" and each.rank <= USUAL + 1 for each in found)


def _is_wanted(schema: Schema, sheet: Sheet, tables: Collection[Table], context: Context) -> bool:
    """A sheet such as `Machines` makes a plant only of items that say where they are made."""
    if schema is not RESOURCES or squeezed(sheet.title) == RESOURCES.name:
        return True
    is_routed = ROUTINGS.name in context.kinds or CALENDAR.name in context.kinds
    is_chosen = any(table.options.sheet is not None for table in tables)
    return is_routed or (not is_chosen and any(map(may_name_resources, tables)))


def _sheet_table(finder: Finder, sheets: list[Sheet], naming: Naming) -> Table:
    kind = naming.schema.name
    if len(sheets) > 1:
        titles = listed([repr(sheet.title) for sheet in sheets])
        fault = Fault(f"the sheets {titles} could each hold the {kind}")
        raise InvalidInput(
            settled_by(fault, *(with_option(kind, finder.source, x) for x in sheets))
        )
    try:
        return finder.table(sheets[0], naming)
    except InvalidInput as error:
        leaving = ignore_option(sheets[0].title), "to leave the sheet out"
        raise InvalidInput(
            [x if x.options else settled_by(x, leaving, lead="; or give ") for x in error.faults]
        ) from None


def _check_is_demand(finder: Finder, main: Table, named: dict[Schema, list[Sheet]]) -> None:
    """Refuse to take a bill's or a stocktaking's quantities for the demand, for want of any."""
    sheet, options = main.origin.sheet, main.options
    if sheet is None or options.sheet is not None or len(finder.visible_sheets()) == 1:
        return
    for schema, sheets in named.items():
        if sheet in sheets and schema.name not in PLAIN_SHEETS and "demand" not in schema.fields:
            table = finder.tried(sheet, Naming(options, schema))
            if table and fits(table):
                fault = Fault(
                    f"no sheet holds the demand; {sheet.title!r} looks like {schema.name}"
                )
                raise InvalidInput(settled_by(fault, (("--sheet", sheet.title), "if it does")))


def _has_rate(table: Table) -> bool:
    return bool(table.headed("holding_rate")) and "holding_rate" in table.schema.fields


def _methods_like_kinds(tables: Iterable[Table]) -> set[str]:
    names = set()
    for table in tables:
        names |= {heading(each.text).method for each in table.headings if each.word}
        for k in table.headed("method"):
            names |= set(map(text_of, table.sampled(k)))
    return {name.casefold() for name in names if name} & {DEMAND.name, *JOINED}


def _renamed(table: Table, context: Context) -> Table:
    """The table with its headings read again, now that the other tables are known."""
    naming, texts = Naming(table.options, table.schema, context), [x.text for x in table.headings]
    before, after = table.naming.row(texts), naming.row(texts)
    rows = zip(table.headings, before, after, strict=True)
    return replace(
        table, naming=naming, headings=[x if old == new else new for x, old, new in rows]
    )


def joined_table(
    main: Finder, naming: Naming, stack: ExitStack, reserved: Collection[str] = JOINED
) -> Table:
    """The table that `--with` gives for the naming's kind."""
    options, kind = naming.options, naming.schema.name
    path, sheet = _file_and_sheet(dict(options.with_tables)[kind], main.source)
    if path is main.source and sheet:
        return main.table(main.book.named(sheet), naming)
    choices = Options(sheet, options.decimal, options.encoding)
    joined = stack.enter_context(opened(path, choices, InvalidInstance))
    others = {x for x in (*reserved, DEMAND.name) if (named_kind(x) or [x])[0] is not naming.schema}
    return Finder(joined, main.source.name).find_one(naming, others)


def _given(options: TableOptions, main: Source) -> dict[str, tuple[Any, str | None]]:
    """Each kind's file and sheet. A routing that was first given as methods is only a routing."""
    given = {kind: _file_and_sheet(each, main) for kind, each in options.with_tables}
    places = [str(each) if isinstance(each, str) else id(each) for _, each in options.with_tables]
    place_of = dict(zip(given, places, strict=True))
    if ROUTINGS.name in given and place_of.get("methods") == place_of[ROUTINGS.name]:
        del given["methods"]
    return given


def _file_and_sheet(given: Any, main: Source) -> tuple[Any, str | None]:
    """`costs.xlsx#Rates` is a sheet of a file, unless a file has that very name.

    For a sheet of the main workbook, whose name may be left out, the file is `main`.
    """
    if not isinstance(given, str | os.PathLike) or os.path.exists(given):
        return given, None
    path, _, sheet = os.fspath(given).rpartition("#")
    with suppress(OSError):
        is_main = os.path.samefile(path, main.name) if path else sheet != os.fspath(given)
        if is_main and main.kind == "workbook":
            return main, sheet
    return (path, sheet) if path and os.path.exists(path) else (given, None)
