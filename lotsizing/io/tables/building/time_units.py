"""Times and capacities whose headings state different units."""

from collections.abc import Sequence

from lotsizing.io.tables.advice import Arguments, column_option, ignore_option, settled_by
from lotsizing.io.tables.overrides import Overrides
from lotsizing.io.tables.periods.ordering import OrderedTable
from lotsizing.io.tables.text.headings import TIMES, Heading, key_text
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import RESOURCE_SERIES
from lotsizing.model.text import listed

_SECONDS = {"hours": 3600, "minutes": 60, "seconds": 1}


def time_scales(
    tables: Sequence[OrderedTable],
    resources: OrderedTable | None,
    overrides: Overrides,
    *,
    is_plant: bool,
) -> dict[str, tuple[int, int]]:
    """For each time that is not in the capacity's unit, the seconds in its own unit and in that."""
    stated = [pair for each in tables for pair in each.columns.stated()]
    is_limited = is_plant or any(key[1] == "capacity" for key in (*dict(stated), *overrides))
    used = [heading for _, heading in stated if (None, heading.word) not in overrides]
    if resources:
        used += [heading for _, heading in resources.columns.stated()]
    elif is_plant:  # --shared-capacity takes the place of the items' own
        used = [each for each in used if each.word != "capacity"]
    warn = tables[0].table.origin.warn
    # An overtime cost with no unit in its heading is taken to fit the capacity's.
    timed = [
        each
        for each in used
        if each.word in (*TIMES, *RESOURCE_SERIES)
        and (each.time_unit or each.word != "overtime_cost")
    ]
    units = list(dict.fromkeys(each.time_unit for each in timed if each.time_unit))
    if not is_limited or not units:
        return {}
    limits = [each for each in timed if each.word not in TIMES]
    bare = [each for each in timed if not each.time_unit]
    has_capacity = any(each.word == "capacity" for each in limits)
    if len(units) == 1:
        if taken := [repr(each.text) for each in bare] + ["the capacity"] * (not has_capacity):
            warn(f"took {listed(taken)} to count {units[0]}, as the other headings do")
        return {}
    targets = {each.time_unit for each in limits}
    if bare or not has_capacity or len(targets) > 1 or not _SECONDS.keys() >= {*units}:
        raise InvalidInput(_conflict(timed, units, bare if has_capacity else []))
    target = str(targets.pop())
    others = [each for each in timed if each.time_unit != target]
    warn(f"converted {listed([repr(each.text) for each in others])} to the capacity's {target}")
    return {each.text: (_SECONDS[str(each.time_unit)], _SECONDS[target]) for each in others}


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
    if bare:
        fault = Fault(f"{problem}, and there is none in {listed([repr(x.text) for x in bare])}")
        return settled_by(fault, *(counting(unit, bare) for unit in units))
    unit = next((each.time_unit for each in stated if each.word == "capacity"), None) or units[0]
    odd = [each for each in stated if each.time_unit != unit]
    fault = Fault(f"{problem}; state them all in the capacity's")
    leaving = ignore_option(*(each.text for each in odd))
    return settled_by(fault, counting(unit, odd), leaving, lead=", or give ")
