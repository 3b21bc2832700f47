"""Sheets that are not read, and rows and columns that are hidden."""

from collections.abc import Sequence
from itertools import islice

from lotsizing.io.files.cells import column_letters, is_blank, warn
from lotsizing.io.files.workbook import Sheet
from lotsizing.io.tables.advice import Arguments, ignore_option, pasted, settled_by
from lotsizing.io.tables.locate.heading_row import has_numbers
from lotsizing.io.tables.locate.kinds import fits, is_wide, named_kind
from lotsizing.io.tables.locate.sheets import Finder
from lotsizing.io.tables.locate.sources import may_name_resources, with_option
from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.options import TableOptions
from lotsizing.io.tables.periods.ordering import OrderedTable
from lotsizing.io.tables.schemas import (
    BOM,
    DEMAND,
    ITEMS,
    JOINED,
    RECEIPTS,
    RESOURCES,
    ROUTINGS,
    SALES_ORDERS,
    STOCK,
    Schema,
)
from lotsizing.io.tables.text.headings import heading
from lotsizing.io.tables.text.naming import Context, Naming
from lotsizing.io.tables.text.words import squeezed
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.text import listed

# The kinds that a sheet's headings can show, and what each is called.
_TELLING = {BOM: "a bill of materials", ROUTINGS: "routings", STOCK: "stock", ITEMS: "items"}


def check_sheets(finder: Finder, sheets: Sequence[Sheet], tables: Sequence[Table]) -> None:
    """Tell of each unread sheet that holds data. One that would change the plan is an error."""
    main, faults = tables[0], []
    for sheet in sheets:
        fault, is_error = _unread(finder, sheet, tables)
        if fault and is_error:
            faults.append(fault)
        elif fault:
            warn(finder.source.name, fault.problem)
    if faults:
        raise InvalidInput(faults)
    given = [str(file).casefold() for _, file in main.options.with_tables if isinstance(file, str)]
    ignored = set(map(squeezed, main.options.ignore))
    for sheet in finder.book.sheets if main.origin.sheet else ():
        is_given = any(file.endswith(f"#{sheet.title}".casefold()) for file in given)
        if not (
            sheet.is_visible
            or is_given
            or sheet is main.origin.sheet
            or squeezed(sheet.title) in ignored
        ):
            kind = named_kind(sheet.title)
            schema = kind.schema if kind else _looks_like(finder, sheet, main.options)
            if schema or _has_data(finder, sheet):
                using: Arguments = ("--sheet", sheet.title)
                if schema and schema.name in JOINED:
                    using = with_option(schema.name, finder.source, sheet)
                problem = f"the sheet {sheet.title!r} is hidden, and is not used"
                warn(finder.source.name, settled_by(Fault(problem), (using, "to read it")).problem)


def _unread(finder: Finder, sheet: Sheet, tables: Sequence[Table]) -> tuple[Fault | None, bool]:
    """What to say of a sheet, and whether to stop."""
    main, source, title = tables[0], finder.source, sheet.title
    options, kinds = main.options, main.naming.context.kinds
    schema, is_chosen = _looks_like(finder, sheet, options), options.sheet is not None
    if (
        schema is RESOURCES
        and not ({"resources", "calendar"} & {*kinds})
        and options.shared_capacity is None
    ):
        fault = Fault(f"the sheet {title!r} looks like resources, and is not used")
        joining = with_option("resources", source, sheet), "to make the items share them"
        if main.origin.sheet and not is_chosen and any(map(may_name_resources, tables)):
            apart = [(("--sheet", main.origin.sheet.title), "to plan them apart")]
            return settled_by(fault, joining, *apart * ("routings" not in kinds)), True
        return settled_by(fault, joining), False
    if schema in (BOM, ROUTINGS):
        fault = Fault(f"the sheet {title!r} looks like {_TELLING[schema]}, and is not used")
        if schema.name in dict(options.with_tables):  # the user has chosen another
            return fault, False
        if schema.name in kinds:
            fault = Fault(f"{fault.problem}, as only one such sheet is read; put all rows in one")
            instead = with_option(schema.name, source, sheet), "to read it instead"
            leaving = ignore_option(title), "to leave it out"
            return settled_by(fault, leaving, instead, lead=", or give "), True
        if not options.joins_all_sheets:
            return Fault(f"{fault.problem}; read_plant can join it"), False
        return settled_by(
            fault, with_option(schema.name, source, sheet), ignore_option(title)
        ), True
    named = named_kind(title)
    schema = named.schema if named and named.schema.name in JOINED else schema
    if (is_chosen and not named) or not _has_data(finder, sheet) or not main.origin.sheet:
        return None, False
    as_demand = finder.tried(sheet, main.naming)
    has_demand = as_demand and (as_demand.headed("demand") or is_wide(as_demand))
    remedies = ["choose with --sheet"] * bool(has_demand and not is_chosen)
    likely = (
        [schema]
        if schema
        else [
            x for x in (SALES_ORDERS, RECEIPTS) if has_demand and _fits(finder, sheet, x, options)
        ]
    )
    free = [x.name for x in likely if x.name not in kinds]
    remedies += [f"{pasted(with_option(x, source, sheet))} would join it as {x}" for x in free]
    if is_chosen and not free:
        return None, False
    remedy = (
        ", or ".join(remedies)
        or f"{pasted(['--with', f'KIND={source.name}#{title}'])} joins a table"
    )
    return Fault(f"read the sheet {main.origin.sheet.title!r}, not {title!r}; {remedy}"), False


def _has_data(finder: Finder, sheet: Sheet) -> bool:
    """Whether its first rows are those of a table with numbers, and not notes."""
    filled = (
        cells for _, cells in finder.book.rows(sheet) if sum(not is_blank(x) for x in cells) > 1
    )
    rows = list(islice(filled, 50))
    naming = Naming(TableOptions(), DEMAND)
    return (len(rows) > 1 and any(map(has_numbers, rows))) or bool(finder.tried(sheet, naming))


def _fits(finder: Finder, sheet: Sheet, schema: Schema, options: TableOptions) -> int:
    """How many columns of the sheet this kind would read; 0 if it is not of the kind."""
    table = finder.tried(sheet, Naming(options, schema, Context(JOINED)))
    return sum(x.word in schema.words for x in table.headings) if table and fits(table) else 0


def _looks_like(finder: Finder, sheet: Sheet, options: TableOptions) -> Schema | None:
    if table := finder.tried(sheet, Naming(options, RESOURCES)):
        has_time = bool(table.headed("capacity")) or is_wide(table)
        if has_time and not {heading(each.text).word for each in table.headings} & {
            "item",
            "demand",
        }:
            return RESOURCES
    counts = {schema: _fits(finder, sheet, schema, options) for schema in _TELLING}
    best = next((x for x in (BOM, ROUTINGS) if counts[x]), max(counts, key=counts.__getitem__))
    return best if counts[best] else None


def report_hidden(data: OrderedTable) -> None:
    """Warn of hidden rows and columns that are read, since a filter may have been meant."""
    table, hidden = data.table, data.table.origin.hidden
    used = set(data.grid.lines.tolist()), data.columns.parts().keys()
    rows, columns = (
        ({table.across_rows[k] for k in used[1] if 0 <= k < len(table.across_rows)}, used[0])
        if table.across_rows
        else used
    )
    parts = [
        f"{what}{'s' * (len(found) > 1)} {listed(found, 3)}"
        for what, found in (
            ("row", [str(row) for row in hidden.rows if row in rows]),
            ("column", [column_letters(k) for k in sorted(hidden.columns) if k in columns]),
        )
        if found
    ]
    if parts and not hidden.is_skipped:
        table.origin.warn(
            f"read the hidden {' and '.join(parts)}; --skip-hidden leaves out what is hidden"
        )
