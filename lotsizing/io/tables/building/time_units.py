"""Times and capacities whose headings state different units."""

from collections.abc import Sequence
from fractions import Fraction

from lotsizing.io.tables.advice import Arguments, column_option, ignore_option, settled_by
from lotsizing.io.tables.names import SECONDS
from lotsizing.io.tables.overrides import Replaced
from lotsizing.io.tables.periods.ordering import OrderedTable
from lotsizing.io.tables.table_fields import TIMES
from lotsizing.io.tables.text.headings import Heading, key_text
from lotsizing.io.tables.text.words import words_of
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import RESOURCE_SERIES
from lotsizing.model.text import listed


def time_scales(
    tables: Sequence[OrderedTable],
    resources: Sequence[OrderedTable],
    overrides: Replaced,
    *,
    is_plant: bool,
) -> tuple[dict[Heading, Fraction], str | None]:
    """The factor of each time that is not in the capacity's unit, and that unit if it is stated."""
    stated = [pair for each in tables for pair in each.columns.stated()]
    is_limited = is_plant or any(key[1] == "capacity" for key in (*dict(stated), *overrides))
    used = [heading for _, heading in stated if (None, heading.word) not in overrides]
    if resources:
        used += [heading for each in resources for _, heading in each.columns.stated()]
    elif is_plant:  # --shared-capacity takes the place of the items' own
        used = [each for each in used if each.word != "capacity"]
    warn = [*tables, *resources][0].table.origin.warn
    # Overtime with no unit in its heading is taken to fit the capacity's.
    has_unit = any(each.time_unit for each in used if each.word == "capacity")
    fitting = ("overtime_cost", *["max_overtime"] * has_unit)
    timed = [
        each
        for each in used
        if each.word in (*TIMES, *RESOURCE_SERIES) and (each.time_unit or each.word not in fitting)
    ]
    units = list(dict.fromkeys(each.time_unit for each in timed if each.time_unit))
    if not is_limited or not units:
        return {}, None
    limits = [each for each in timed if each.word not in TIMES]
    bare = [each for each in timed if not each.time_unit]
    has_capacity = any(each.word == "capacity" for each in limits)
    # A note such as "(pcs)" or "(TMU)" states a unit too, though none of time.
    is_noted = any(
        words_of(each.note).partition("per")[0].strip() and not each.is_named for each in bare
    )
    if len(units) == 1 and not is_noted:
        if taken := [repr(each.text) for each in bare] + ["the capacity"] * (not has_capacity):
            warn(f"took {listed(taken)} to count {units[0]}, as the other headings do")
        return {}, units[0]
    targets = {each.time_unit for each in limits}
    if bare or not has_capacity or len(targets) > 1 or not SECONDS.keys() >= {*units}:
        raise InvalidInput(_conflict(timed, units, bare if has_capacity or len(units) == 1 else []))
    target = str(targets.pop())
    others = [each for each in timed if each.time_unit != target]
    for data in tables:
        if its := [repr(each.text) for _, each in data.columns.stated() if each in others]:
            data.table.origin.warn(f"converted {listed(its)} to the capacity's {target}")
    return {x: Fraction(SECONDS[str(x.time_unit)], SECONDS[target]) for x in others}, target


def _conflict(timed: Sequence[Heading], units: Sequence[str], bare: Sequence[Heading]) -> Fault:
    def counting(unit: str, headings: Sequence[Heading]) -> tuple[Arguments, str]:
        words: list[str] = []
        for each in headings:
            name = key_text((each.method, str(each.word)))
            per = "per " * (each.word == "overtime_cost")
            words += column_option(f"{name} ({per}{unit})", each.text)
        return tuple(words), f"if that counts {unit}"

    stated = [each for each in timed if each.time_unit]
    problem = f"{listed([repr(each.text) for each in stated])} are in different units"
    if len(units) == 1:
        problem = f"{listed([repr(each.text) for each in stated])} count {units[0]}"
    if bare:
        fault = Fault(f"{problem}, and there is none in {listed([repr(x.text) for x in bare])}")
        return settled_by(fault, *(counting(unit, bare) for unit in units))
    unit = next((each.time_unit for each in stated if each.word == "capacity"), None) or units[0]
    odd = [each for each in stated if each.time_unit != unit]
    fault = Fault(f"{problem}; state them all in the capacity's")
    leaving = ignore_option(*(each.text for each in odd))
    return settled_by(fault, counting(unit, odd), leaving, lead=", or give ")
