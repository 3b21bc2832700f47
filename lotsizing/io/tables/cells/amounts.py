"""Numbers that need more than their own cell: shares, times with a unit beside, open quantities."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from lotsizing.io.tables.advice import column_option, ignore_option, settled_by
from lotsizing.io.tables.cells.grid import Grid
from lotsizing.io.tables.columns.parts import Columns
from lotsizing.io.tables.names import SECONDS
from lotsizing.io.tables.table_fields import SHARES
from lotsizing.io.tables.text.units import is_per_cent, time_unit_named
from lotsizing.io.tables.text.words import has_words
from lotsizing.model.decimals import scaled, typed
from lotsizing.model.faults import InvalidInput
from lotsizing.model.text import show


def settle_shares(grid: Grid, columns: Columns) -> None:
    """Make 0.8 of `80%`, of 80 under a heading with %, and of 0.8 under any other."""
    for (_, field), index in columns.fields.items():
        if field not in SHARES:
            continue
        values, heading = grid.numbers[index], grid.table.headings[index]
        bare = np.flatnonzero((values > 0) & (values < np.inf))
        in_per_cent = is_per_cent(heading.unit_text)
        if len(bare):
            first = int(bare[values[bare].argmax()])
            most, is_share = values[first], has_words(heading.unit_text, "share|fraction")
            is_unclear = most > 1 or (most == 1 and field != "yield")
            if most <= SHARES[field] and not heading.is_named if in_per_cent else is_unclear:
                ways = ["%"] * (not is_share) + ["share"] * bool(most <= 1)
                fault = grid.fault(first, index, f"is this {show(most)}%, or {show(100 * most)}%?")
                choices = [column_option(f"{field} ({way})", heading.text) for way in ways]
                if not is_share:
                    raise InvalidInput(settled_by(fault, *choices, ignore_option(heading.text)))
            if in_per_cent:
                values[bare] = scaled(values[bare], Fraction(1, 100))
            elif not is_share and most != 1:
                grid.table.origin.warn(
                    f"read {show(most)} in {heading.text!r} as {show(100 * most)}%"
                )
        grid.read_percentages(index)


def with_time_units(grid: Grid, columns: Columns) -> Columns:
    """Put the times that have a column of units in its first one, as if their heading said so."""
    headings = list(columns.table.headings)
    for index, beside in columns.units.items():
        values, texts = grid.numbers[index], grid.distinct(beside)
        units = list(map(time_unit_named, texts))
        target = next(filter(None, units), None)
        for code, unit in enumerate(units):
            rows = np.flatnonzero((grid.codes[beside] == code) & (values > 0))
            if unit == target or not len(rows):
                continue
            if unit is None or target is None or not SECONDS.keys() >= {unit, target}:
                problem = f"{texts[code]!r} cannot be converted to {target}"
                raise InvalidInput(grid.fault(rows[0], beside, problem))
            values[rows] = scaled(values[rows], Fraction(SECONDS[unit], SECONDS[target]))
        headings[index] = replace(headings[index], time_unit=target)
    return replace(columns, table=replace(columns.table, headings=headings))


def take_off_delivered(grid: Grid, columns: Columns) -> None:
    """Leave of each order line what is still to come."""
    if (index := columns.fields.get((None, "delivered"))) is None:
        return
    if faults := grid.number_faults(index, np.arange(len(grid.lines))):
        raise InvalidInput(faults)
    ordered = columns.fields[None, grid.table.schema.subject]
    values, delivered = grid.numbers[ordered], grid.numbers[index]
    for k in np.flatnonzero((delivered > 0) & (values > 0) & (values < np.inf)).tolist():
        values[k] = max(float(typed(values[k]) - typed(delivered[k])), 0.0)
    grid.table.origin.warn(f"took {grid.table.title(index)!r} off {grid.table.title(ordered)!r}")
