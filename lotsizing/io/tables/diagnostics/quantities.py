"""Skipped columns that bear on the quantities, and units of measure that disagree."""

from collections.abc import Sequence

import numpy as np

from lotsizing.io.files.cells import Cell, is_blank
from lotsizing.io.tables.advice import ignore_option, settled_by
from lotsizing.io.tables.columns.fields import ways_to_read
from lotsizing.io.tables.hints import MEASURES, NOT_MODELLED, OPERATION, PRICE, STILL_OPEN
from lotsizing.io.tables.periods.ordering import OrderedTable
from lotsizing.io.tables.table_fields import OF_ITEMS
from lotsizing.io.tables.text.content import Look, has_amounts, look_of
from lotsizing.io.tables.text.numbers import readings
from lotsizing.io.tables.text.words import has_words, squeezed
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.text import listed


def check_hints(data: OrderedTable) -> None:
    """Refuse to skip numbers under a heading of the schema's hints."""
    table, columns, faults = data.table, data.columns, []
    for k in columns.skipped():
        text, cells = table.headings[k].text, table.sampled(k)
        meant = next((x for hint, x in table.schema.hints.items() if has_words(text, hint)), None)
        if table.headings[k].word == "quantity" and _is_one_a_parent(data, k):
            meant = ("base_quantity",)
        if meant is None or any(map(data.has_column, meant)) or not has_amounts(cells):
            continue
        is_neutral = all(set(readings(x).values()) <= {1} for x in cells) and meant == (
            "base_quantity",
        )
        if is_neutral or ("delivered" in meant and not _may_be_delivered(data, k)):
            continue
        fault = table.heading_fault(k, "is not used, and skipping it could change the quantities")
        faults.append(settled_by(fault, *ways_to_read(text, meant)))
    if faults:
        raise InvalidInput(faults)


def _is_one_a_parent(data: OrderedTable, index: int) -> bool:
    """Whether the first rows have just one value for each parent, as a base quantity does."""
    if (parents := data.column("parent")) is None:
        return False
    values: dict[Cell, set[Cell]] = {}
    parent: Cell = ""
    for name, cell in zip(data.table.sampled(parents), data.table.sampled(index), strict=True):
        parent = name or parent
        values.setdefault(parent, set()).update([cell] * (not is_blank(cell)))
    return all(len(each) < 2 for each in values.values())


def _may_be_delivered(data: OrderedTable, index: int) -> bool:
    """Whether the rows are order lines with their whole quantity, and this column has amounts."""
    table, ordered = data.table, data.column(data.table.schema.subject)
    if ordered is None or has_words(table.title(ordered), STILL_OPEN):
        return False
    are_orders = not table.schema.is_main or (
        table.options.bucket and table.headings[ordered].is_usual
    )
    return bool(are_orders) and look_of(table.sampled(index)) != Look.PERIODS


def check_not_a_routing(data: OrderedTable) -> None:
    """Refuse to take an item's operations for machines between which it can choose."""
    table, grid, columns = data.table, data.grid, data.columns
    for k in columns.skipped_as(OPERATION):
        if k in grid.hashes and any(len(set(grid.hashes[k][rows])) > 1 for _, rows in data.groups):
            origin = table.origin
            place = (origin.joined or origin.source) + (
                f"#{origin.sheet.title}" if origin.sheet else ""
            )
            problem = "shows operations that follow one another, and methods are alternatives"
            routing = [(("--with", f"routings={place}"), "to load them all")]
            choosing = ignore_option(table.title(k)), "to choose one"
            has_times = columns.key and data.has_column("unit_time") and table.headed("resource")
            problem += "; give them as routings" * (not has_times or origin.kind == "frame")
            choices = routing * (bool(has_times) and origin.kind != "frame")
            raise InvalidInput(settled_by(table.heading_fault(k, problem), *choices, choosing))


def report_not_modelled(data: OrderedTable) -> None:
    """Say how the plan may break a rule for which there is no field."""
    table = data.table
    for pattern, outcome in NOT_MODELLED.items():
        for k in data.columns.skipped_as(pattern):
            if not all(is_blank(cell) or cell in (0, "0") for cell in table.sampled(k)):
                table.origin.warn(f"{table.title(k)!r} is not modelled, so the plan may {outcome}")


def report_item_fields(data: OrderedTable) -> None:
    """Tell of an item's own fields that stand beside its lines."""
    table = data.table
    priced = data.columns.skipped_as(PRICE)
    found = [k for k in data.columns.skipped() if table.headings[k].word in OF_ITEMS or k in priced]
    if titles := [repr(table.title(k)) for k in found if has_amounts(table.sampled(k))]:
        table.origin.warn(
            f"skipped {listed(titles, 5)}: an item's own fields go in --with items=FILE"
        )


def _measure(text: str) -> str:
    word = squeezed(text)
    return next((names[0] for names in MEASURES if word in names), word)


def check_units_of_measure(tables: Sequence[OrderedTable]) -> None:
    """Refuse an item that is counted in grams in one row, and in kilograms in another."""
    first: dict[tuple[str, ...], tuple[str, Fault]] = {}
    faults = []
    for data in tables:
        grid, found = data.grid, data.columns.units_of_measure()
        if len(found) != 1 or not data.columns.key or data.columns.measure is not None:
            continue
        pairs, codes = grid.combinations([*data.columns.key, *found])
        rows = np.unique(codes, return_index=True)[1].tolist()
        for (*key, text), row in zip(pairs, rows, strict=True):
            if not text:
                continue
            unit, place = first.setdefault(tuple(key), (text, grid.fault(row, found[0], "")))
            if _measure(unit) != _measure(text):
                where = ", ".join(filter(None, (place.table, f"cell {place.cell}")))
                problem = (
                    f"{key[0]} is counted in {text!r} here, and in {unit!r} in {where}; convert it"
                )
                same = ignore_option(data.table.title(found[0])), "if the two are one"
                faults.append(
                    settled_by(grid.fault(row, found[0], problem), same, lead=", or give ")
                )
    if faults:
        raise InvalidInput(faults)
