"""`read()`, `read_many()` and `read_plant()`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, TypeAlias

from lotsizing.io.files.cells import warn
from lotsizing.io.files.sources import Source, opened
from lotsizing.io.json_items import json_items
from lotsizing.io.plants import plant_of, with_resource_options
from lotsizing.io.tables.items import Items
from lotsizing.io.tables.options import TableOptions
from lotsizing.io.tables.overrides import Overrides, by_field, is_of_resource
from lotsizing.io.tables.pipeline import table_items, with_resource_table
from lotsizing.io.tables.summary import Summary
from lotsizing.model.faults import InvalidInput, InvalidInstance
from lotsizing.model.instance import Instance
from lotsizing.model.plant import Plant

if TYPE_CHECKING:
    from pandas import DataFrame

Readable: TypeAlias = "str | os.PathLike[str] | DataFrame"
ColumnNames = Mapping[str, str | Sequence[str]] | Iterable[tuple[str, str | Sequence[str]]]


def read_items(
    path: Readable,
    options: TableOptions,
    overrides: Mapping[str, Any] | None,
    summary: Summary | None = None,
) -> Items:
    """The items of a file. Raises InvalidInstance only for a fault of the whole file."""
    with opened(path, options, InvalidInstance) as source, ExitStack() as joined:
        try:
            stated = by_field(overrides)
            of_resources = {key: stated.pop(key) for key in list(stated) if is_of_resource(key)}
            if options.shared_capacity is not None:
                # Clear each method's resource: methods that name none all use the only one.
                stated = {key: x for key, x in stated.items() if key[1] != "resource"}
                stated[None, "resource"] = None
            summary = summary or Summary()
            if source.kind == "json":
                items = _json_items(source, options, stated, joined, summary)
            else:
                items = table_items(source, options, stated, joined, summary)
            return with_resource_options(items, options, of_resources)
        except InvalidInput as error:  # name the main file, not the last one that was opened
            raise InvalidInput(error.faults, error.source or source.name) from None


def _json_items(
    source: Source, options: TableOptions, overrides: Overrides, stack: ExitStack, summary: Summary
) -> Items:
    """Of the tables, JSON can take only that of resources."""
    has_table = "resources" in dict(options.with_tables)
    if given := [x for x in options.given() if not (has_table and x in ("--column", "--ignore"))]:
        raise InvalidInput(f"{given[0]} is for tables, and this is JSON")
    items = json_items(source, overrides)
    return with_resource_table(items, source, options, stack, summary) if has_table else items


def _items(path: Readable, **keywords: Any) -> Items:
    """The items for the arguments of `read`, which its callers pass on as their `locals()`."""
    keywords.pop("skip_invalid", None)  # `read_many` acts on that itself
    overrides, columns, ignore, tables = (
        keywords.pop(name) or () for name in ("overrides", "columns", "ignore", "with_tables")
    )

    def heading(value: Any) -> str:
        return "+".join(map(str, value)) if isinstance(value, list | tuple) else str(value)

    pairs = columns.items() if isinstance(columns, Mapping) else columns
    try:
        options = TableOptions(
            **keywords,
            columns=[(field, heading(value)) for field, value in pairs],
            ignore=[ignore] if isinstance(ignore, str) else list(map(str, ignore)),
            with_tables=list(dict(tables).items()),
        )
    except InvalidInput as error:
        raise InvalidInstance(error.faults) from None
    return read_items(path, options, dict(overrides))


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
) -> Instance:
    """The instance in a JSON, CSV, TSV, text or xlsx file, or in a pandas DataFrame.

    The keywords are the options of the command line:

    - `overrides` (--set) supplies or replaces fields: {"setup_cost": 500, "A:unit_cost": 3}.
    - `columns` (--column) names headings: {"demand": "Wanted", "item": ["sku", "site"]}.
    - `ignore` lists headings to leave out.
    - `bucket` sums dated lines by "day", "week", "month" or "quarter".
    - `with_tables` (--with) joins "items", "methods" or "receipts": {"items": "costs.csv"}.
    - `sheet`, `decimal` ("point" or "comma"), `encoding`, `day_first`, `month_first`,
      `blank_is_zero`, `negative_is_zero`, `fill_down` and `items_across` settle what the file
      leaves open.

    Raises InvalidInstance, and warns with InputWarning of anything skipped.
    """
    items = _items(**locals())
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
    skip_invalid: bool = False,
) -> list[Instance]:
    """Every item of a catalogue, in the file's order. The other options are those of `read`.

    A bad item raises InvalidInstance or, with `skip_invalid`, is left out with a warning.
    """
    items = _items(**locals())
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
    shared_capacity: float | Sequence[float] | None = None,
) -> Plant:
    """The plant in a JSON file or a workbook, or in tables. The other options are those of `read`.

    A table's resources are its workbook's sheet "resources", or `with_tables={"resources": ...}`.
    Or `shared_capacity` puts all the items on one resource. Among the `overrides`, "overtime_cost"
    and "max_overtime" are set in every resource, and "press:capacity" in one. JSON items that have
    components are a plant with or without resources.
    """
    items = _items(**locals())
    if not items.is_plant:
        remedy = 'give with_tables={"resources": FILE} or shared_capacity, or use read_many'
        raise InvalidInstance(f"there are no resources; {remedy}", items.source)
    return plant_of(items)
