"""How long the periods are, in days."""

import calendar
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lotsizing.io.tables.advice import Arguments
from lotsizing.io.tables.periods.buckets import likely_bucket
from lotsizing.io.tables.periods.order import Reading, day_or_month
from lotsizing.io.tables.periods.timeline import Timeline
from lotsizing.model.decimals import Floats
from lotsizing.model.text import show

# With the mean month, 30 days are one month and 90 days are three, wherever February falls.
DAYS = {"day": 1, "week": 7, "month": 365.25 / 12, "quarter": 365.25 / 4}
MONTHS = {"month": 1, "quarter": 3}
# The least and most days from one label to the next.
_STEPS = {"day": (1, 1), "week": (7, 7), "month": (28, 31), "quarter": (89, 92)}


class NoLength(Exception):
    """Why the periods have no known length, and the options that would settle that."""

    def __init__(self, problem: str, *choices: Arguments) -> None:
        self.problem, self.choices = problem, choices


class Length(NamedTuple):
    """The mean days in a period, and its `unit` if it is one day, week, month or quarter."""

    days: float
    unit: str | None

    def __str__(self) -> str:
        return f"a {self.unit}" if self.unit else f"{show(self.days)} days"


def unit_of(reading: Reading) -> str | None:
    """What each label stands for: as it says itself, or else by the least step between dates."""
    steps = np.diff(np.unique(reading.times))
    if reading.calendar.unit or not (reading.calendar.is_dated and len(steps)):
        return reading.calendar.unit
    return next((x for x, (least, most) in _STEPS.items() if least <= steps.min() <= most), None)


def period_length(timeline: Timeline | None, labels: Sequence[str]) -> Length:
    """The length of each of these periods. Raises NoLength."""
    reading = timeline.reading if timeline else None
    if timeline is None or reading is None:
        raise NoLength("the periods are not dates")
    own = timeline.bucket or reading.calendar.unit
    if not (reading.calendar.is_dated or own):
        raise NoLength("the periods are not dates", ("--bucket", "week"), ("--bucket", "month"))
    if not reading.is_certain:
        fault = day_or_month(timeline.labels.keys)
        raise NoLength(fault.problem, *fault.choices)
    if timeline.bucket:
        return Length(DAYS[timeline.bucket], timeline.bucket)
    times = [timeline.time_of[label] for label in labels] if len(labels) > 1 else reading.times
    steps = np.diff(np.unique(times)).round(6)
    if own and not (reading.calendar.is_dated and len(steps)) and (steps == 1).all():
        return Length(DAYS[own], own)
    if reading.calendar.is_dated and len(steps):
        is_four_weekly = len(steps) > 1 and (steps == 28).all()
        for name, (least, most) in _STEPS.items():
            if least <= steps.min() and steps.max() <= most and not is_four_weekly:
                return Length(DAYS[name], name)
        if not np.ptp(steps):
            return Length(float(steps[0]), None)
    problem = "the labels do not show periods of one length"
    raise NoLength(problem, ("--bucket", likely_bucket(reading)))


@lru_cache(maxsize=8)
def _days_of_months(first_days: tuple[float, ...], months: int) -> Floats:
    days = []
    for day in map(date.fromordinal, map(int, first_days)):
        first = (day.month - 1) // months * months + 1
        days.append(sum(calendar.monthrange(day.year, first + k)[1] for k in range(months)))
    return np.array(days, float)


def period_days(timeline: Timeline | None, labels: Sequence[str]) -> float | Floats:
    """The days in each period. A month with no year is a twelfth of 365. Raises NoLength."""
    length = period_length(timeline, labels)
    if length.unit not in MONTHS:
        return length.days
    assert timeline is not None
    if not timeline.is_dated:
        return 365 / 12 * MONTHS[length.unit]
    return _days_of_months(tuple(map(timeline.first_day, labels)), MONTHS[length.unit])
