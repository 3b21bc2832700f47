"""`parse_cells`: from a table's columns to arrays, and the records of each key."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from lotsizing.io.tables.advice import ignore_option, settled_by
from lotsizing.io.tables.cells.amounts import (
    settle_shares,
    take_off_delivered,
    with_speeds_as_times,
    with_time_units,
)
from lotsizing.io.tables.cells.filters import apply_filters
from lotsizing.io.tables.cells.grid import Grid, Groups
from lotsizing.io.tables.cells.measures import with_measures
from lotsizing.io.tables.cells.parents import PARENT, with_parents, without_totals
from lotsizing.io.tables.columns.labels import possible_timelines
from lotsizing.io.tables.columns.parts import Columns
from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.names import POSITION
from lotsizing.io.tables.table_fields import TEXTS
from lotsizing.model.faults import InvalidInput
from lotsizing.model.fields import MAX_PERIODS, where

_MOST_WATCHED = 30
_DASH_IS_ZERO = (*where(role="flow"), "initial_backlog", "delivered", "scrap")


@dataclass(frozen=True, eq=False)
class ParsedTable:
    """A table whose cells have been read. Its arrays are read-only."""

    table: Table
    columns: Columns
    grid: Grid
    groups: Groups


def parse_cells(columns: Columns, items: Collection[str | None] = ()) -> ParsedTable:
    """Read the columns that have a part, and enough of the others for the diagnostics."""
    table, schema = columns.table, columns.table.schema
    grid = _grid(columns, items)
    if not schema.may_be_empty:
        grid.require_data()
    columns = with_measures(grid, columns)
    continued: Collection[int] = ()
    if "parent" in schema.fields:
        without_totals(grid, columns)
        columns = with_parents(grid, columns)
        if table.options.fill_down and (parent := columns.fields.get((None, "parent"))) is not None:
            continued = np.flatnonzero(~grid.filled(parent))
    elif table.options.fill_down:
        continued = grid.fill_down(*columns.key, *columns.period)
        if (base := columns.fields.get((None, "base_quantity"))) is not None:
            grid.fill_numbers_down(base, grid.combinations(columns.key)[1])
    if len(continued):  # such a row also goes on with the method and the status above it
        method = [] if columns.method is None or "method" in schema.required else [columns.method]
        grid.fill_down(*method, *_read_for_diagnostics(columns), only=continued)
    apply_filters(grid, columns, continued)
    if table.options.blank_is_zero and has_blank_rows(grid, columns):
        _fill_blank_rows(grid, columns.values[0])
    settle_shares(grid, columns)
    take_off_delivered(grid, columns)
    columns = with_speeds_as_times(grid, with_time_units(grid, columns))
    groups: Groups = []
    if len(grid.lines):
        groups = (
            grid.grouped([PARENT], may_be_blank=True) if PARENT in grid.codes else grid.groups()
        )
    if columns.position is not None:
        groups = _by_position(grid, groups, columns.position)
    grid.freeze()
    return ParsedTable(columns.table, columns, grid, groups)


def _read_for_diagnostics(columns: Columns) -> list[int]:
    """The skipped columns whose very texts the diagnostics need."""
    found = columns.statuses() + columns.units_of_measure()
    if "valid_from" in columns.table.schema.fields:
        found += columns.variants()
    if "parent" in columns.table.schema.fields:
        found += [k for k in columns.repeaters() if k in columns.skipped()]
    return found


def _grid(columns: Columns, items: Collection[str | None]) -> Grid:
    table, skipped = columns.table, columns.skipped()[:_MOST_WATCHED]
    fields = {index: name for (_, name), index in columns.fields.items()}
    textual = [k for k, name in fields.items() if name in TEXTS]
    filtered = [k for k, _ in columns.filters]
    textual += [*filtered, *columns.units.values(), *_read_for_diagnostics(columns)]
    textual += [k for k in (columns.method, columns.measure) if k is not None]
    numeric = [k for k, name in fields.items() if name not in TEXTS]
    numeric += columns.wide if columns.position is None else [columns.position]
    most_records = math.inf
    if table.schema.across:  # its rows may be periods, with no column that says so
        textual += possible_timelines(columns, skipped)
        if not (
            columns.key
            or skipped
            or filtered
            or table.options.bucket
            or columns.measure is not None
        ):
            most_records = MAX_PERIODS  # each record is a period of the one item
    return Grid(
        table,
        key=columns.key,
        period=columns.period,
        numeric=numeric,
        textual=textual,
        watched=skipped + [k for k in dict.fromkeys(filtered) if columns.parts()[k] == "--where"],
        dash_is_zero={*(k for k, name in fields.items() if name in _DASH_IS_ZERO), *columns.wide},
        most_records=most_records,
        items=items,
        position=columns.position,
        may_be_unclear=[k for k, x in fields.items() if table.naming.context.only_describes(x)],
    )


def _by_position(grid: Grid, groups: Groups, index: int) -> Groups:
    """Each item's records in the order of the numbers in this column."""
    positions = grid.numbers[index]
    if not (is_given := np.isfinite(positions)).all():
        fault = grid.fault(int(is_given.argmin()), index, "must be a number in every row")
        raise InvalidInput(
            settled_by(fault, (ignore_option(POSITION), "to go by the labels"), lead=", or give ")
        )
    return [(name, records[positions[records].argsort(kind="stable")]) for name, records in groups]


def has_blank_rows(grid: Grid, columns: Columns) -> bool:
    """Whether a lone column of demand has blank cells, which look like blank rows.

    A blank row after every record is only a way to end lines.
    """
    is_lone = sum(bool(each.text) for each in grid.table.headings) == 1
    if not is_lone or (None, "demand") not in columns.fields or columns.period:
        return False
    steps = np.diff(grid.lines)
    return not ((steps == 1).all() or (len(steps) > 1 and (steps == 2).all()))


def _fill_blank_rows(grid: Grid, index: int) -> None:
    lines = grid.lines
    numbers = np.zeros(lines[-1] - lines[0] + 1)
    numbers[lines - lines[0]] = grid.numbers[index]
    if np.isfinite(numbers).all():  # or else the faults need their cells as they are
        grid.numbers[index], grid.lines = numbers, np.arange(lines[0], lines[-1] + 1)
