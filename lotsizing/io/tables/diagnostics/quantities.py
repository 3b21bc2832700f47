"""Skipped columns that bear on the quantities, and units of measure that disagree."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from lotsizing.io.files.cells import Cell, is_blank, text_of
from lotsizing.io.tables.advice import column_option, ignore_option, settled_by
from lotsizing.io.tables.columns.fields import ways_to_read
from lotsizing.io.tables.hints import (
    FACTORS,
    HARMLESS_SHARES,
    LOSSES,
    MEASURES,
    NOT_MODELLED,
    OPERATION,
    PRICE,
    VALIDITY,
    YES,
)
from lotsizing.io.tables.periods.ordering import OrderedTable
from lotsizing.io.tables.table_fields import OF_ITEMS
from lotsizing.io.tables.text.content import Look, has_amounts, look_of
from lotsizing.io.tables.text.numbers import is_money, is_percentage
from lotsizing.io.tables.text.units import is_per_cent
from lotsizing.io.tables.text.words import has_parts, squeezed, words_of
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.text import listed

CHANGES_QUANTITIES = "is not used, and skipping it could change the quantities"


def check_no_revenue(data: OrderedTable) -> None:
    """Refuse `sales` in money as the demand."""
    table, index = data.table, data.column("demand")
    if index is None or data.columns.measure is not None or not table.headings[index].is_usual:
        return
    if any(map(is_money, table.sampled(index)[:100])):
        problem = "holds money; name the quantity with --column demand=HEADING"
        raise InvalidInput(table.heading_fault(index, problem))


def check_hints(data: OrderedTable) -> None:
    """Refuse to skip numbers, or a flag that is set, under a heading of the schema's hints.

    A percentage beside a bill's or a routing's lines counts as a loss, in whatever language.
    """
    table, hints, faults = data.table, data.table.schema.hints, []
    for k in data.columns.skipped() if hints else ():
        text, cells = table.headings[k].text, table.sampled(k)
        meant = next((x for hint, x in hints.items() if has_parts(text, hint)), None)
        is_share = is_per_cent(text) or any(map(is_percentage, cells))
        if meant is None and is_share and not has_parts(text, f"{PRICE}|{HARMLESS_SHARES}"):
            meant = hints.get(LOSSES)
        if table.headings[k].word == "quantity" and _is_one_a_parent(data, k):
            meant = ("base_quantity",)
        is_set = not meant and any(words_of(text_of(cell)) in YES for cell in cells)
        if meant is None or not (is_set or data.may_have_amounts(k)):
            continue
        if table.schema.subject not in meant and any(
            map(data.has_column, meant)
        ):  # a second loss adds to the first
            if "scrap" not in meant:
                continue
            meant = ()
        whole = ["1"] * ("base_quantity" in meant) + ["1", "100", "100%"] * has_parts(text, FACTORS)
        if has_amounts(cells) and all(_amount(cell) in (*whole, "") for cell in cells):
            continue
        fault = table.heading_fault(k, CHANGES_QUANTITIES)
        faults.append(settled_by(fault, *ways_to_read(text, meant)))
    if faults:
        raise InvalidInput(faults)


def check_cell_hints(data: OrderedTable) -> None:
    """Refuse to skip a column whose words give the numbers beside it another meaning."""
    table, faults = data.table, []
    for hint in table.schema.cell_hints:
        for k in (
            () if any(map(data.has_column, hint.fields)) else data.columns.skipped_as(hint.heading)
        ):
            if any(re.fullmatch(hint.cell, words_of(text_of(x))) for x in set(table.sampled(k))):
                fault = table.heading_fault(k, hint.problem or CHANGES_QUANTITIES)
                ways = ways_to_read(table.title(k), hint.fields)
                faults.append(
                    settled_by(fault, *ways, lead=", or give " if hint.problem else "; give ")
                )
    if faults:
        raise InvalidInput(faults)


def _amount(cell: Cell) -> str:
    """The cell's text without decimals that are 0."""
    return re.sub(r"[.,]0+(?!\d)|\s", "", text_of(cell))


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


def check_validity_dates(data: OrderedTable) -> None:
    """Refuse to skip dates from which, or until which, a line may be valid."""
    table, faults = data.table, []
    for field, words in VALIDITY.items():
        for k in () if data.has_column(field) else data.columns.skipped_as(words):
            if look_of([cell for cell in table.sampled(k) if not is_blank(cell)]) == Look.PERIODS:
                fault = table.heading_fault(k, CHANGES_QUANTITIES)
                faults.append(settled_by(fault, *ways_to_read(table.title(k), [field])))
    if faults:
        raise InvalidInput(faults)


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
    others = OF_ITEMS.keys() - table.schema.fields
    found = [k for k in data.columns.skipped() if table.headings[k].word in others or k in priced]
    if titles := [repr(table.title(k)) for k in found if has_amounts(table.sampled(k))]:
        table.origin.warn(
            f"skipped {listed(titles, 5)}: an item's own fields go in --with items=FILE"
        )


def _measure(text: str) -> str:
    word = squeezed(text)
    return next((names[0] for names in MEASURES if word in names), word)


def _stated_units(data: OrderedTable) -> Iterator[tuple[tuple[str, ...], str, int, Fault]]:
    """Each item's unit in a table, with the column and the cell that state it."""
    table, grid, key, found = (
        data.table,
        data.grid,
        data.columns.key,
        data.columns.units_of_measure(),
    )
    if not key or data.columns.measure is not None or not len(grid.lines):
        return
    # Of two units in a bill, one may be the parent's. Beside an order's line, both are its item's.
    is_stocked = any(has_parts(table.title(k), "stock") for k in found)
    is_one_items = table.schema.repeats == "summed" and (is_stocked or not table.schema.item_means)
    if len(found) == 1 or (
        len(found) == 2 and is_one_items and table.schema.subject != "initial_stock"
    ):
        for index in found:
            pairs, codes = grid.combinations([*key, index])
            rows = np.unique(codes, return_index=True)[1].tolist()
            for (*name, text), row in zip(pairs, rows, strict=True):
                if text:
                    yield tuple(name), text, index, grid.fault(row, index, "")
        return
    for index in filter(
        None, map(data.column, ("demand", "quantity", "initial_stock", "receipts"))
    ):
        heading = table.headings[index]
        text = heading.note[1:-1]
        # "(units)" may stand for any unit.
        if not heading.is_named and any(squeezed(text) in names for names in MEASURES[1:]):
            place = table.heading_fault(index, "")
            yield from ((name, text, index, place) for name in grid.combinations(key)[0])


def check_units_of_measure(tables: Sequence[OrderedTable]) -> None:
    """Refuse an item that is counted in grams in one row, and in kilograms in another."""
    first: dict[tuple[str, ...], tuple[str, Fault]] = {}
    faults: dict[Fault, Fault] = {}
    for data in tables:
        for key, text, index, place in _stated_units(data):
            unit, earlier = first.setdefault(key, (text, place))
            if _measure(unit) != _measure(text) and place not in faults:
                where = ", ".join(filter(None, (earlier.table, f"cell {earlier.cell}")))
                problem = (
                    f"{key[0]} is counted in {text!r} here, and in {unit!r} in {where}; convert it"
                )
                title, field = data.table.title(index), data.columns.parts().get(index)
                same = column_option(field, title) if field else ignore_option(title)
                faults[place] = settled_by(
                    replace(place, problem=problem), (same, "if the two are one"), lead=", or give "
                )
    if faults:
        raise InvalidInput(list(faults.values()))
