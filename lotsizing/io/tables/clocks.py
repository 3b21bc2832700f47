"""Times and capacities whose headings state different units."""

from collections.abc import Callable, Sequence

from lotsizing.io.tables.headings import TIMES, Heading
from lotsizing.io.tables.options import Arguments, column_option, ignore_option, settled_by
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import RESOURCE_SERIES
from lotsizing.model.text import listed

_SECONDS = {"hours": 3600, "minutes": 60, "seconds": 1}


def time_scales(
    used: Sequence[Heading], warn: Callable[[str], None], *, is_limited: bool
) -> dict[str, tuple[int, int]]:
    """For each time that is not in the capacity's unit, the seconds in its own unit and in that.

    `is_limited` tells whether there is a capacity, with a heading or without.
    """
    # Without a unit, a cost is no sign of doubt.
    timed = [
        each
        for each in used
        if each.word in (*TIMES, *RESOURCE_SERIES) and (each.clock or each.word != "overtime_cost")
    ]
    units = list(dict.fromkeys(each.clock for each in timed if each.clock))
    if not is_limited or not units:
        return {}
    limits = [each for each in timed if each.word not in TIMES]
    bare = [each for each in timed if not each.clock]
    has_capacity = any(each.word == "capacity" for each in limits)
    if len(units) == 1:
        if taken := [repr(each.text) for each in bare] + ["the capacity"] * (not has_capacity):
            warn(f"took {listed(taken)} to count {units[0]}, as the other headings do")
        return {}
    targets = {each.clock for each in limits}
    if bare or not has_capacity or len(targets) > 1 or not _SECONDS.keys() >= {*units}:
        raise InvalidInput([_conflict(timed, units, bare if has_capacity else [])])
    target = str(targets.pop())
    others = [each for each in timed if each.clock != target]
    warn(f"converted {listed([repr(each.text) for each in others])} to the capacity's {target}")
    return {each.text: (_SECONDS[str(each.clock)], _SECONDS[target]) for each in others}


def _conflict(timed: Sequence[Heading], units: Sequence[str], bare: Sequence[Heading]) -> Fault:
    def counting(unit: str, headings: Sequence[Heading]) -> tuple[Arguments, str]:
        words: list[str] = []
        for each in headings:
            name = ":".join(filter(None, [each.method, each.word]))
            per = "per " * (each.word == "overtime_cost")
            words += column_option(f"{name} ({per}{unit})", each.text)
        return tuple(words), f"if that counts {unit}"

    stated = [each for each in timed if each.clock]
    problem = f"{listed([repr(each.text) for each in stated])} are in different units"
    if bare:
        fault = Fault(f"{problem}, and there is none in {listed([repr(x.text) for x in bare])}")
        return settled_by(fault, *(counting(unit, bare) for unit in units))
    unit = next((each.clock for each in stated if each.word == "capacity"), None) or units[0]
    odd = [each for each in stated if each.clock != unit]
    fault = Fault(f"{problem}; state them all in the capacity's")
    leaving = ignore_option(*(each.text for each in odd))
    return settled_by(fault, counting(unit, odd), leaving, lead=", or give ")
