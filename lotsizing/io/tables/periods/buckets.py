"""`--bucket`: the day, week, month or quarter in which each label falls."""

import calendar
import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from lotsizing.io.tables.cells.grid import Indices
from lotsizing.io.tables.options import BUCKETS
from lotsizing.io.tables.periods.order import LabelFault, Reading
from lotsizing.model.decimals import Floats

_STRAY_DAYS = 2 * 366  # a few dates this far from all the others are taken for slips
_USUAL_DAY, _USUAL_REACH = date(2040, 1, 1).toordinal(), 60 * 365  # the dates that anyone plans for
_EPOCH = date(1970, 1, 1).toordinal()
_LAST_MONTH = 12 * (date.max.year - 1970) + 11


def bucket_numbers(reading: Reading, times: Floats, bucket: str) -> Indices:
    """The bucket of each time, counted from a fixed start. Weeks start on Monday."""
    if not reading.calendar.is_dated:
        return times.astype(np.intp)
    days = (np.rint(times) if reading.calendar.unit else times).astype(np.intp)
    if bucket in ("day", "week"):
        return days if bucket == "day" else (days - 1) // 7
    months = (days - _EPOCH).astype("datetime64[D]").astype("datetime64[M]").astype(np.intp)
    return months if bucket == "month" else months // 3


def first_day(number: int, bucket: str) -> int:
    """The day on which a bucket of dates starts."""
    if bucket in ("day", "week"):
        return number if bucket == "day" else 7 * number + 1
    year, month = divmod(number * (1 if bucket == "month" else 3), 12)
    return date(1970 + year, month + 1, 1).toordinal()


def end_of(reading: Reading) -> float:
    """The time at which the last period ends, if it is as long as the longest."""
    times, unit = np.unique(reading.times), reading.calendar.unit
    is_dated = reading.calendar.is_dated
    if is_dated and unit != "week" and (unit or len(times) > 1):
        months = bucket_numbers(reading, times, "month")
        if times.tolist() == [first_day(x, "month") for x in months.tolist()]:
            step = np.diff(months).max(initial=3 if unit == "quarter" else 1)
            return first_day(min(int(months[-1] + step), _LAST_MONTH), "month")
    lone = 7 if is_dated and unit else 1
    return float(times[-1] + (np.diff(times).max() if len(times) > 1 else lone))


def bucket_label(reading: Reading, number: int, bucket: str, example: str) -> str:
    """What a bucket is called: a week by its Monday, and a count in the style of `example`."""
    if cycle := reading.calendar.cycle:
        number = (number - 1) % cycle + 1
    if not reading.calendar.is_dated:
        names = calendar.month_abbr[1:] if bucket == "month" else calendar.day_abbr[:]
        counted, found = re.subn(r"\d+", str(number), example, count=1)
        return counted if found else names[number - 1]
    if bucket in ("day", "week"):
        return date.fromordinal(first_day(number, bucket)).isoformat()
    year, part = divmod(number, 12 if bucket == "month" else 4)
    return f"{1970 + year}-{part + 1:02}" if bucket == "month" else f"{1970 + year}-Q{part + 1}"


def check_unit(reading: Reading, labels: Sequence[str], bucket: str) -> None:
    """Refuse a bucket that the labels do not determine."""
    unit, times = reading.calendar.unit, reading.times
    if reading.calendar.is_dated:
        if unit and BUCKETS.index(unit) > BUCKETS.index(bucket):
            problem = f"{labels[0]} is a {unit}, which cannot be split into {bucket}s"
            problem += f" (if it counts {bucket}s, head its column so)" * labels[0][-1].isdecimal()
            raise LabelFault(0, problem, ("--bucket", unit))
    elif reading.calendar.cycle == 366:
        raise LabelFault(0, f"{labels[0]} has no year, which --bucket needs")
    elif unit not in (None, bucket):
        problem = f"{labels[0]} counts {unit}s, and only a date has a {bucket}"
        raise LabelFault(0, problem, ("--bucket", str(unit)))
    elif (times != np.rint(times)).any() or times.min() > 999 or times.max() < 0:
        problem = f"{labels[0]} is neither a date nor a count of {bucket}s; if a spreadsheet "
        raise LabelFault(0, f"{problem}stored a date as this number, format the column as dates")


def check_strays(
    reading: Reading, labels: Sequence[str], lines: Indices, bucket: str | None
) -> None:
    """Refuse a mistyped year or a placeholder, which could add thousands of empty periods."""
    if not reading.calendar.is_dated:
        return
    order = reading.times.argsort()
    times = reading.times[order]
    group = np.append(0, np.cumsum(np.diff(times) > _STRAY_DAYS))
    is_usual = (
        group
        == np.bincount(group, lines[order] * (abs(times - _USUAL_DAY) < _USUAL_REACH)).argmax()
    )
    usual, strays = order[is_usual], order[~is_usual]
    are_few = bucket and lines[strays].sum() <= max(2, lines.sum() / 20)
    if len(strays) and (are_few or np.diff(times).max() > 6 * _STRAY_DAYS):
        others = f"the other dates run from {labels[usual[0]]} to {labels[usual[-1]]}"
        index = int(strays.min())
        raise LabelFault(index, f"{labels[index]} looks mistyped: {others}; mend or remove the row")


def likely_bucket(reading: Reading) -> str:
    """The bucket to suggest for these times."""
    if reading.calendar.unit or not reading.calendar.is_dated:
        return reading.calendar.unit or "day"
    steps = np.diff(np.unique(reading.times))
    return "month" if len(steps) and steps.min() >= 28 else "week"
