"""Lead times in days, weeks or months, as whole periods."""

import math
from typing import Any

from lotsizing.io.tables.advice import Choice, column_option, ignore_option, settled_by
from lotsizing.io.tables.building.values import Values
from lotsizing.io.tables.names import DURATION_UNITS
from lotsizing.io.tables.periods.lengths import DAYS, Length, NoLength, period_length
from lotsizing.io.tables.periods.ordering import Cells
from lotsizing.io.tables.periods.timeline import Slots, Timeline
from lotsizing.io.tables.table_fields import OF_ITEMS
from lotsizing.io.tables.text.headings import key_text
from lotsizing.model.precision import RELATIVE_TOLERANCE
from lotsizing.model.text import listed, show

_DAYS_LIKELY = 5  # a bare lead time from this size on is as often in days as in periods


def in_periods(
    field: str, value: Any, cells: Cells, slots: Slots, timeline: Timeline | None, values: Values
) -> Any:
    """The value of a duration, in the unit of its heading, as periods. Faults go to `values`."""
    title = cells.title
    heading = cells.grid.table.naming.heading(title)
    unit = heading.unit
    name = key_text((heading.method, field))
    if unit is None and field == "lead_time" and title.rpartition(":")[2] != field:
        if not heading.is_named and value >= _DAYS_LIKELY and _may_count_days(slots, timeline):
            fault = cells.fault(0, f"is this {show(value)} days, or {show(value)} periods?")
            units = (column_option(f"{name} ({each})", title) for each in ("days", "periods"))
            values.faults.append(settled_by(fault, *units))
            return None
        values.remark(f"{title!r} counts periods; if it counts days, head it 'lead time (days)'")
    if unit in (None, "period") or not value > 0:
        return value
    try:
        if unit not in DAYS:
            known = listed([f"{name}s" for name in DURATION_UNITS])
            raise NoLength(f"its unit is none of {known}")
        length = _period_length(unit, slots, timeline)
        if field != "lead_time" and length.days != DAYS[unit]:
            raise NoLength(f"it counts {unit}s, and must count whole periods")
    except NoLength as error:
        setting = f"; use --set {field}=PERIODS" if field in OF_ITEMS else "; state it in periods"
        as_it_is = column_option(f"{name} (periods)", title), "if it counts periods"
        choices: list[Choice] = [*error.choices, ignore_option(title), as_it_is]
        fault = cells.fault(0, error.problem + setting)
        values.faults.append(settled_by(fault, *choices, lead=", or give "))
        return None
    if field != "lead_time":
        return value
    values.remark(f"rounded {title!r} up to whole periods of {length}")
    return math.ceil(value * DAYS[unit] / length.days * (1 - RELATIVE_TOLERANCE))


def _may_count_days(slots: Slots, timeline: Timeline | None) -> bool:
    """Whether the periods are dated, and longer than a day."""
    try:
        return _period_length("day", slots, timeline).days > 1
    except NoLength:
        return False


def _period_length(unit: str, slots: Slots, timeline: Timeline | None) -> Length:
    """The length of an item's periods, if they are dates or count this unit."""
    reading = timeline.reading if timeline else None
    own = timeline and reading and (timeline.bucket or reading.calendar.unit)
    try:
        if not (reading and (reading.calendar.is_dated or own == unit)):
            raise NoLength("the periods are not dates")
        return period_length(timeline, slots.labels)
    except NoLength as error:
        raise NoLength(f"it counts {unit}s, and {error.problem}", *error.choices) from None
