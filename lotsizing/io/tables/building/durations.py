"""Lead times in days, weeks or months, as whole periods."""

import math
from typing import Any

import numpy as np

from lotsizing.io.tables.advice import column_option, ignore_option, settled_by
from lotsizing.io.tables.building.values import Values
from lotsizing.io.tables.names import DURATION_UNITS
from lotsizing.io.tables.periods.buckets import likely_bucket
from lotsizing.io.tables.periods.order import day_or_month
from lotsizing.io.tables.periods.ordering import Cells
from lotsizing.io.tables.periods.timeline import Slots, Timeline
from lotsizing.io.tables.text.headings import key_text
from lotsizing.model.precision import RELATIVE_TOLERANCE
from lotsizing.model.text import listed, show

# With the mean month, 30 days are one month and 90 days are three, wherever February falls.
_DAYS = {"day": 1, "week": 7, "month": 365.25 / 12, "quarter": 365.25 / 4}
# The least and most days from one label to the next.
_STEPS = {"day": (1, 1), "week": (7, 7), "month": (28, 31), "quarter": (89, 92)}
_DAYS_LIKELY = 5  # a bare lead time from this size on is as often in days as in periods


class _NoLength(Exception):
    """Why a duration cannot be counted in periods, and the options that would settle that."""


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
        if unit not in _DAYS:
            known = listed([f"{name}s" for name in DURATION_UNITS])
            raise _NoLength(f"its unit is none of {known}")
        length, words = _period_length(unit, slots, timeline)
        if field != "lead_time" and length != _DAYS[unit]:
            raise _NoLength(f"it counts {unit}s, and must count whole periods")
    except _NoLength as error:
        problem, *choices = error.args
        fault = cells.fault(0, f"{problem}; use --set {field}=PERIODS")
        as_it_is = column_option(f"{name} (periods)", title), "if it counts periods"
        choices += [ignore_option(title), as_it_is]
        values.faults.append(settled_by(fault, *choices, lead=", or give "))
        return None
    if field != "lead_time":
        return value
    values.remark(f"rounded {title!r} up to whole periods of {words}")
    return math.ceil(value * _DAYS[unit] / length * (1 - RELATIVE_TOLERANCE))


def _may_count_days(slots: Slots, timeline: Timeline | None) -> bool:
    """Whether the periods are dated, and longer than a day."""
    try:
        return _period_length("day", slots, timeline)[0] > 1
    except _NoLength:
        return False


def _period_length(unit: str, slots: Slots, timeline: Timeline | None) -> tuple[float, str]:
    """The days in each of an item's periods, and what such a period is called."""
    reading = timeline.reading if timeline else None
    if timeline is None or reading is None:
        raise _NoLength(f"it counts {unit}s, and the periods are not dates")
    own = timeline.bucket or reading.calendar.unit
    if not reading.calendar.is_dated and own != unit:
        raise _NoLength(f"it counts {unit}s, and the periods are not dates")
    if not reading.is_certain:
        fault = day_or_month(timeline.labels.keys)
        raise _NoLength(f"it counts {unit}s, and {fault.problem}", *fault.choices)
    if timeline.bucket:
        return _DAYS[timeline.bucket], f"a {timeline.bucket}"
    labels = slots.labels if len(slots.labels) > 1 else timeline.periods
    steps = np.diff([timeline.time_of[label] for label in labels]).round(6)
    if own and not (reading.calendar.is_dated and len(steps)) and (steps == 1).all():
        return _DAYS[own], f"a {own}"
    if reading.calendar.is_dated and len(steps):
        is_four_weekly = len(steps) > 1 and (steps == 28).all()
        for name, (least, most) in _STEPS.items():
            if least <= steps.min() and steps.max() <= most and not is_four_weekly:
                return _DAYS[name], f"a {name}"
        if not np.ptp(steps):
            return steps[0], f"{show(steps[0])} days"
    problem = f"it counts {unit}s, and the labels do not show periods of one length"
    raise _NoLength(problem, ("--bucket", likely_bucket(reading)))
