"""`read()` and `read_many()`."""

import os
from collections.abc import Mapping
from typing import Any

from lotsizing.io.files.cells import warn
from lotsizing.io.files.sources import Options, opened
from lotsizing.io.json_items import json_items
from lotsizing.io.tables.items import Items
from lotsizing.io.tables.overrides import by_field
from lotsizing.io.tables.table_items import table_items
from lotsizing.model.faults import InvalidInstance
from lotsizing.model.instance import Instance


def read_items(
    path: str | os.PathLike[str], options: Options, overrides: Mapping[str, Any] | None
) -> Items:
    """The items of a file. Raises InvalidInstance only for a fault of the whole file."""
    with opened(path, options, InvalidInstance) as source:
        read_kind = json_items if source.kind == "json" else table_items
        return read_kind(source, by_field(overrides))


def read(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """The instance in a JSON, CSV, TSV, text or xlsx file.

    `overrides` supplies or replaces fields, such as {"setup_cost": 500, "A:unit_cost": 3}.
    `decimal` ("point" or "comma") and `encoding` settle what the file leaves open.
    Raises InvalidInstance, and warns with InputWarning of anything skipped.
    """
    return read_items(path, Options(sheet, decimal, encoding), overrides).only("use read_many")


def read_many(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    skip_invalid: bool = False,
) -> list[Instance]:
    """Every item of a catalogue, in the file's order. The other options are those of `read`.

    A bad item raises InvalidInstance or, with `skip_invalid`, is left out with a warning.
    """
    items = read_items(path, Options(sheet, decimal, encoding), overrides)
    if not skip_invalid:
        return list(items.instances())
    good = []
    for item in items:
        if isinstance(item, Instance):
            good.append(item)
        else:
            warn(item.error.source or "", "skipped: " + "; ".join(map(str, item.error.faults[:3])))
    return good
