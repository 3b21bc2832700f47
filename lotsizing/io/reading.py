"""`read()`, `read_many()` and `read_plant()`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from datetime import date
from typing import TYPE_CHECKING, Any, TypeAlias

from lotsizing.io.files.cells import label_of, warn
from lotsizing.io.files.sources import Source, opened
from lotsizing.io.firm import with_firm_orders
from lotsizing.io.json_items import json_items
from lotsizing.io.plants import plant_of, with_resource_options
from lotsizing.io.settings import merged, read_settings
from lotsizing.io.tables.items import Items
from lotsizing.io.tables.options import TableOptions
from lotsizing.io.tables.overrides import Change, Overrides, overrides_of, shared_capacity
from lotsizing.io.tables.pipeline import table_items, with_tables_of_json
from lotsizing.io.tables.schemas import BESIDE_JSON, FIRM
from lotsizing.io.tables.summary import Summary
from lotsizing.io.tables.table_fields import ITEM_RATES, RESOURCE_RATES
from lotsizing.model.faults import InvalidInput, InvalidInstance
from lotsizing.model.instance import Instance
from lotsizing.model.plant import Plant
from lotsizing.model.text import listed

if TYPE_CHECKING:
    from pandas import DataFrame

Readable: TypeAlias = "str | os.PathLike[str] | DataFrame"
ColumnNames = Mapping[str, str | Sequence[str]] | Iterable[tuple[str, str | Sequence[str]]]


def read_items(path: Readable, given: Mapping[str, Any], summary: Summary | None = None) -> Items:
    """The items of a file. Raises InvalidInstance only for a fault of the whole file.

    `given` has the fields of `TableOptions`, with `overrides` as pairs, and `holding_rate`.
    """
    given = dict(given)
    rate, decimal = given.pop("holding_rate", None), given.get("decimal")
    pairs = [*[("holding_rate", rate)] * (rate is not None), *given.pop("overrides", ())]
    try:
        given["shared_capacity"] = shared_capacity(given.get("shared_capacity"), decimal)
        options, overrides = TableOptions(**given), overrides_of(pairs, decimal)
    except InvalidInput as error:
        raise InvalidInstance(error.faults) from None
    if options.shared_capacity is not None:
        # Clear each method's resource: methods that name none all use the only one.
        changes = [each for each in overrides.changes if each.field != "resource"]
        overrides = Overrides([*changes, Change(None, "resource", None)])
    with opened(path, options, InvalidInstance) as source, ExitStack() as joined:
        try:
            read_as = _json_items if source.kind == "json" else table_items
            items = read_as(source, options, overrides, joined, summary or Summary())
            return with_firm_orders(with_resource_options(items, options))
        except InvalidInput as error:  # name the main file, not the last one that was opened
            raise InvalidInput(error.faults, error.source or source.name) from None


def _json_items(
    source: Source, options: TableOptions, overrides: Overrides, stack: ExitStack, summary: Summary
) -> Items:
    """Of the tables, JSON can take only those of resources and of firm orders."""
    kinds = dict(options.with_tables).keys() & {schema.name for schema in BESIDE_JSON}
    given = [x for x in options.given() if not (kinds and x in ("--column", "--ignore", "--where"))]
    given += [x.field for x in overrides.changes if x.field in ITEM_RATES | RESOURCE_RATES]
    if given:
        raise InvalidInput(f"{given[0]} is for tables, and this is JSON")
    has_others = bool(kinds - {FIRM.name}) or options.shared_capacity is not None
    items = json_items(source, overrides, has_other_resources=has_others)
    return with_tables_of_json(items, source, options, stack, summary) if kinds else items


def _items(path: Readable, **keywords: Any) -> Items:
    """The items for the arguments of `read`, which its callers pass on as their `locals()`."""
    keywords.pop("skip_invalid", None)  # `read_many` acts on that itself
    overrides, columns, ignore, where, tables = (
        keywords[name] or () for name in ("overrides", "columns", "ignore", "where", "with_tables")
    )

    def heading(value: Any) -> str:
        return "+".join(map(str, value)) if isinstance(value, list | tuple) else str(value)

    def values(value: Any) -> str:
        several = value if isinstance(value, list | tuple | set) else [value]
        return ",".join(label_of(each).replace(",", ",,") for each in several)

    pairs = columns.items() if isinstance(columns, Mapping) else columns
    keywords |= {
        "overrides": list(dict(overrides).items()),
        "columns": [(field, heading(value)) for field, value in pairs],
        "ignore": [ignore] if isinstance(ignore, str) else list(map(str, ignore)),
        "where": [(name.removesuffix("="), values(value)) for name, value in dict(where).items()],
        "with_tables": list(dict(tables).items()),
        "start": None if keywords["start"] is None else label_of(keywords["start"]),
    }
    if (settings := keywords.pop("settings")) is not None:
        saved, others = read_settings(settings)
        if others:
            warn(os.fspath(settings), f"skipped {listed(list(others))}: not for reading a file")
        keywords = merged(saved, keywords)
    return read_items(path, keywords)


def read(
    path: Readable,
    *,
    sheet: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: ColumnNames | None = None,
    ignore: str | Iterable[str] = (),
    bucket: str | None = None,
    day_first: bool = False,
    month_first: bool = False,
    blank_is_zero: bool = False,
    negative_is_zero: bool = False,
    fill_down: bool = False,
    items_across: bool = False,
    with_tables: Mapping[str, Readable] | None = None,
    where: Mapping[str, Any] | None = None,
    start: str | date | None = None,
    periods: int | None = None,
    holding_rate: float | str | None = None,
    skip_hidden: bool = False,
    settings: str | os.PathLike[str] | None = None,
) -> Instance:
    """The instance in a JSON, CSV, TSV, text or xlsx file, or in a pandas DataFrame.

    The keywords are the options of the command line:

    - `overrides` (--set) supplies or replaces fields: {"setup_cost": 500, "A:unit_cost": 3}.
      It changes them as {"demand*=": 1.1, "hinge:safety_stock[W3..W5]+=": 20}.
    - `columns` (--column) names headings: {"demand": "Wanted", "item": ["sku", "site"]}.
    - `ignore` lists headings to leave out.
    - `where` keeps only some rows: {"Status": ["Open", "Firm"], "receipts:Site!=": "north"}.
    - `start` and `periods` set the plan's first period and its length.
    - `holding_rate`, as 0.25 or "25%" a year, makes a holding cost of each item's unit value.
    - `settings` is a TOML file of options, which the keywords override.
    - `bucket` sums dated lines by "day", "week", "month" or "quarter".
    - `with_tables` (--with) joins a table by its kind: {"items": "costs.csv", "stock": frame}.
    - `sheet`, `decimal` ("point" or "comma"), `encoding`, `day_first`, `month_first`,
      `blank_is_zero`, `negative_is_zero`, `fill_down`, `items_across` and `skip_hidden` settle
      what the file leaves open.

    Raises InvalidInstance, and warns with InputWarning of anything skipped.
    """
    items = _items(**locals(), joins_all_sheets=False)
    items.check_apart("use read_plant")
    return items.only("use read_many")


def read_many(
    path: Readable,
    *,
    sheet: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: ColumnNames | None = None,
    ignore: str | Iterable[str] = (),
    bucket: str | None = None,
    day_first: bool = False,
    month_first: bool = False,
    blank_is_zero: bool = False,
    negative_is_zero: bool = False,
    fill_down: bool = False,
    items_across: bool = False,
    with_tables: Mapping[str, Readable] | None = None,
    where: Mapping[str, Any] | None = None,
    start: str | date | None = None,
    periods: int | None = None,
    holding_rate: float | str | None = None,
    skip_hidden: bool = False,
    settings: str | os.PathLike[str] | None = None,
    skip_invalid: bool = False,
) -> list[Instance]:
    """Every item of a catalogue, in the file's order. The other options are those of `read`.

    A bad item raises InvalidInstance or, with `skip_invalid`, is left out with a warning.
    """
    items = _items(**locals(), joins_all_sheets=False)
    items.check_apart("use read_plant")
    if not skip_invalid:
        return list(items.instances())
    good = []
    for item in items:
        if isinstance(item, Instance):
            good.append(item)
        else:
            warn(item.error.source or "", "skipped: " + "; ".join(map(str, item.error.faults[:3])))
    return good


def read_plant(
    path: Readable,
    *,
    sheet: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: ColumnNames | None = None,
    ignore: str | Iterable[str] = (),
    bucket: str | None = None,
    day_first: bool = False,
    month_first: bool = False,
    blank_is_zero: bool = False,
    negative_is_zero: bool = False,
    fill_down: bool = False,
    items_across: bool = False,
    with_tables: Mapping[str, Readable] | None = None,
    where: Mapping[str, Any] | None = None,
    start: str | date | None = None,
    periods: int | None = None,
    holding_rate: float | str | None = None,
    skip_hidden: bool = False,
    settings: str | os.PathLike[str] | None = None,
    shared_capacity: float | Sequence[float] | None = None,
) -> Plant:
    """The plant in a JSON file or a workbook, or in tables. The other options are those of `read`.

    A table's resources are its workbook's sheet "resources", or `with_tables={"resources": ...}`.
    Or `shared_capacity` puts all the items on one resource. Among the `overrides`, "overtime_cost"
    and "max_overtime" are set in every resource, and "press:capacity" in one. Items with a
    "bom" are a plant with or without resources. Every sheet that is named for a kind is joined.
    """
    items = _items(**locals())
    if not items.is_plant:
        remedy = 'give with_tables={"resources": FILE} or shared_capacity, or use read_many'
        raise InvalidInstance(f"there are no resources; {remedy}", items.source)
    return plant_of(items)
