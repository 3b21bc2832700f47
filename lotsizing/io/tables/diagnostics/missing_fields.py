"""Skipped columns and rows that may be a field which no table states."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from lotsizing.io.files.cells import Cell, is_blank, text_of
from lotsizing.io.tables.advice import column_option, ignore_option, settled_by
from lotsizing.io.tables.columns.fields import ways_to_read
from lotsizing.io.tables.hints import HINTS, NOT_MODELLED, PLANT_HINTS, PRICE, VALUE
from lotsizing.io.tables.overrides import Overrides
from lotsizing.io.tables.periods.ordering import OrderedTable
from lotsizing.io.tables.table_fields import TIMES
from lotsizing.io.tables.text.content import has_amounts
from lotsizing.io.tables.text.headings import Heading, hinted_fields
from lotsizing.io.tables.text.units import is_speed, speed_unit
from lotsizing.io.tables.text.words import folded, has_words
from lotsizing.model.faults import Fault, InvalidInput

_ITEMS_LOOKED_AT = 100

# What varies by period under such a heading is a projection, or the range of a forecast.
_MAY_BE_RESULTS = {"ending_stock", "initial_stock", "min_lot", "max_lot"}
_Runs = list[list[Cell]]  # the filled cells of each of the first items


def check_missing_fields(
    tables: Sequence[OrderedTable], stated: Collection[str], *, is_plant: bool
) -> None:
    """Refuse to skip `Overdue` or `LT`, or `Cycle time` where there is a capacity."""
    harmless = {*stated, *(() if is_plant or "capacity" in stated else TIMES)}
    hints = HINTS | PLANT_HINTS if is_plant else HINTS
    is_dated = any(each.timeline and each.timeline.is_dated for each in tables)
    faults = []
    for each in (each for each in tables if each.table.schema.skipping == "checked"):
        for hinting, place, runs, has_any in _skipped(each, hints):
            fields = hinted_fields(hinting.text, hints)
            is_result = not _MAY_BE_RESULTS.isdisjoint(fields[:1]) and any(
                len(set(run)) > 1 for run in runs
            )
            fields = tuple(x for x in fields if x not in harmless and x in each.table.schema.fields)
            if not fields or is_result or not has_any:
                continue
            problem = f"may be the {' or the '.join(fields)}, so skipping it could change the plan"
            if "unit_time" in fields and is_speed(hinting.text) and not speed_unit(hinting.text):
                problem += "; state a speed as the time that one unit takes"
            fault = Fault(problem, hinting.text, cell=place.cell, table=place.table)
            choices = ways_to_read(hinting.text, fields, may_count_days=is_dated)
            faults.append(settled_by(fault, *choices))
    if faults:
        raise InvalidInput(faults)


def _skipped(
    source: OrderedTable, hints: dict[str, tuple[str, ...]]
) -> Iterator[tuple[Heading, Fault, _Runs, bool]]:
    """The unknown headings and measures that hint at a field, with their places and cells.

    The last tells whether it has any number but 0.
    """
    table, grid, columns = source.table, source.grid, source.columns

    def is_hint(heading: Heading) -> bool:
        is_known = heading.word or any(has_words(heading.text, x) for x in NOT_MODELLED)
        return not (is_known or heading.is_ignored) and bool(hinted_fields(heading.text, hints))

    for k in columns.skipped():
        if is_hint(table.headings[k]):
            runs: dict[tuple[Cell, ...], list[Cell]] = {}
            for cell, *key in zip(*map(table.sampled, (k, *columns.key)), strict=True):
                runs.setdefault(tuple(key), []).extend([cell] * (not is_blank(cell)))
            place = table.heading_fault(k, "")
            yield table.headings[k], place, list(runs.values()), source.may_have_amounts(k)
    if columns.measure is None:
        return
    past_due = [k for key, k in columns.fields.items() if key[1] == "initial_backlog"]
    indices = [*columns.values, *past_due]
    for measure in filter(is_hint, columns.measures.unused):
        is_its = grid.codes[columns.measure] == columns.measures.headings.index(measure)
        items = [rows for _, records in source.groups if len(rows := records[is_its[records]])]
        values = (
            np.concatenate([grid.numbers[k][rows] for k in indices])
            for rows in items[:_ITEMS_LOOKED_AT]
        )
        place = grid.fault(int(is_its.argmax()), columns.measure, "")
        cells = [each[np.isfinite(each)].tolist() for each in values]
        yield measure, place, cells, any(map(has_amounts, cells))


def check_missing_value(tables: Sequence[OrderedTable], overrides: Overrides) -> None:
    """Refuse a holding rate with no value, and tell of a value with no rate."""
    has_rate, has_value = (
        overrides.sets(field) or any(each.has_column(field) for each in tables)
        for field in ("holding_rate", "unit_value")
    )
    may_hold = [each for each in tables if "unit_value" in each.table.schema.fields]
    titled = [(x, k) for x in may_hold for k in (*x.columns.fields.values(), *x.columns.skipped())]
    has_cost = overrides.sets("holding_cost") or any(x.has_column("holding_cost") for x in tables)
    for data, k in titled if not (has_rate or has_cost) else ():
        if data.table.headings[k].word == "unit_value" != (title := data.table.title(k)):
            remedy = "--holding-rate 25%, or the like, makes a holding_cost of it"
            data.table.origin.warn(f"{title!r} plays no part in the plan; {remedy}")
    if has_rate and not has_value and (None, "holding_cost") not in overrides.replaced:
        priced = [
            data.table.title(k)
            for data, k in titled
            if has_words(data.table.title(k), f"{VALUE}|{PRICE}")
            and data.table.headings[k].word in (None, "value", "unit_cost")
            and has_amounts(data.table.sampled(k))
        ]
        fault = Fault("a holding_rate needs each item's unit_value, and no column is headed so")
        raise InvalidInput(settled_by(fault, *(column_option("unit_value", x) for x in priced[:3])))


def check_missing_resource(
    tables: Sequence[OrderedTable], resources: Sequence[OrderedTable]
) -> None:
    """Refuse to skip a column that names resources, where no column is taken for them."""
    names = {folded(name) for each in resources for name, _ in each.groups if name}
    for each in tables:
        table = each.table
        for k in each.columns.skipped() if "resource" in table.schema.fields else ():
            if names & {folded(text_of(cell)) for cell in table.sampled(k)}:
                title = table.title(k)
                fault = table.heading_fault(k, "names a resource, and is not taken for it")
                choices = column_option("resource", title), ignore_option(title)
                raise InvalidInput(settled_by(fault, *choices))
