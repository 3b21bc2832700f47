"""Numbers that need more than their own cell: shares, times with a unit beside, open quantities."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from lotsizing.io.tables.advice import column_option, ignore_option, settled_by
from lotsizing.io.tables.cells.grid import Grid
from lotsizing.io.tables.columns.parts import Columns
from lotsizing.io.tables.names import SECONDS
from lotsizing.io.tables.table_fields import SHARES, YIELDS
from lotsizing.io.tables.text.units import is_per_cent, speed_unit, unit_and_per
from lotsizing.io.tables.text.words import has_words, words_of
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
            is_unclear = most > 1 or (most == 1 and field not in YIELDS)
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
    cost = columns.fields.get((None, "overtime_cost"))
    cost = None if cost is None or headings[cost].time_unit else cost
    for index, beside in columns.units.items():
        values, texts = grid.numbers[index], grid.distinct(beside)
        parts = [unit_and_per(text) or (None, text) for text in texts]
        target, per = next(filter(any, filter(None, map(unit_and_per, texts))), (None, ""))
        for code, (unit, its_per) in enumerate(parts):
            if (unit, its_per) == (target, per):
                continue
            rows = np.flatnonzero((grid.codes[beside] == code) & (values > 0))
            if its_per != per or not SECONDS.keys() >= {unit, target}:
                if not len(rows):
                    continue
                wanted = " per ".join(filter(None, (target, per))) or "a time"
                problem = f"{texts[code]!r} cannot be converted to {wanted}"
                fault = grid.fault(rows[0], beside, problem)
                raise InvalidInput(settled_by(fault, ignore_option(grid.table.title(beside))))
            factor = Fraction(SECONDS[str(unit)], SECONDS[str(target)])
            values[rows] = scaled(values[rows], factor)
            # A cost of overtime with no unit in its heading is for that of its row's capacity.
            if cost is not None and headings[index].word == "capacity":
                costs, rows = grid.numbers[cost], grid.codes[beside] == code
                costs[rows] = scaled(costs[rows], 1 / factor)
        heading = headings[index]
        is_stated = heading.is_named and "per" in words_of(heading.unit_text).split()
        text = f"(per {per})" if per and not is_stated else heading.unit_text
        headings[index] = replace(heading, time_unit=target or heading.time_unit, unit_text=text)
    return replace(columns, table=replace(columns.table, headings=headings))


def with_speeds_as_times(grid: Grid, columns: Columns) -> Columns:
    """Make 0.025 hours of 40 pieces an hour."""
    headings = list(columns.table.headings)
    for (_, field), index in columns.fields.items():
        if field == "unit_time" and (unit := speed_unit(headings[index].unit_text)):
            values = grid.numbers[index]
            np.divide(1, values, out=values, where=(values > 0) & (values < np.inf))
            if (base := columns.fields.get((None, "base_quantity"))) is not None:
                grid.numbers[base][:] = 1  # a speed is the same for any quantity
            headings[index] = replace(headings[index], time_unit=unit, unit_text="")
            grid.table.origin.warn(f"converted {headings[index].text!r} to {unit} for one piece")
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
