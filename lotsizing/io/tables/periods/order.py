"""The order that period labels carry, and the gaps in it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from lotsizing.io.tables.advice import Arguments
from lotsizing.io.tables.cells.grid import Indices
from lotsizing.io.tables.text.dates import Calendar, calendars, shape
from lotsizing.model.decimals import Floats

_YEAR_LENGTHS = (12, 13, 52, 53)  # for counts of no stated unit
_MONTH_LENGTHS = (28, 29, 30, 31)
_LONGEST_SHORT_YEARS = 4 * 366


class LabelFault(Exception):
    """The label with this index keeps the periods from being ordered. Options may settle it."""

    def __init__(self, index: int, problem: str, *choices: Arguments) -> None:
        self.index, self.problem, self.choices = index, problem, choices


@dataclass(frozen=True)
class Reading:
    """Each label's time in one calendar. Counts that pass a new year go on past its `cycle`."""

    calendar: Calendar
    times: Floats
    remark: str | None = None
    is_certain: bool = True  # no other calendar gives other times
    year_start: int = 0  # the first month or week of a year that runs past December

    def gaps(self) -> NDArray[np.bool_]:
        """Whether a period is missing after each distinct time but the last."""
        times = np.unique(self.times)
        steps = np.diff(times)
        if self.calendar.is_dated and not self.calendar.unit:
            days = np.datetime64("0001-01-01") + (times.astype(np.int64) - 1)
            if np.is_busday(days).all() and (np.abs(steps - np.rint(steps)) < 1e-6).all():
                steps = np.busday_count(days[:-1], days[1:]).astype(float)
        least = 7 if self.calendar.is_dated and self.calendar.unit else 0
        return steps > 1.5 * max(steps.min(initial=np.inf), least)


def read_times(
    labels: Sequence[str],
    *,
    unit: str | None = None,
    first: str | None = None,
    run: Indices | None = None,
) -> Reading | None:
    """The times of distinct labels; None if they carry no order. Raises LabelFault.

    `run` lists one item's labels in the file's order, which can settle what they leave open.
    """
    run = np.arange(len(labels)) if run is None else run
    found = []
    for calendar in calendars(labels[0], unit, first):
        times = list(takewhile(lambda time: time is not None, map(calendar.time_of, labels)))
        if len(times) == len(labels):
            found.append(Reading(calendar, np.array(times, float)))
    found = [_past_new_year(each, labels[0], run) for each in found]
    if dated := [e for e in found if e.calendar.is_dated and not _are_days(e, found, labels, run)]:
        return _dated(dated, labels, run)
    counts = [each for each in found if not each.calendar.is_dated]
    return min(counts, key=lambda each: not is_ascending(each.times[run]), default=None)


def is_ascending(times: Floats) -> bool:
    """Whether no time is earlier than the one before it."""
    return bool((np.diff(times) >= 0).all())


def _are_days(years: Reading, others: list[Reading], labels: Sequence[str], run: Indices) -> bool:
    """Whether the number beside a month is a day, as in Jan-25, Feb-01, rather than a year."""
    days = next((each for each in others if each.calendar.cycle == 366), None)
    if days is None or "@" not in shape(labels[0]):
        return False
    steps = np.diff(np.unique(years.times))
    longest = 366 if is_ascending(years.times[run]) else 92
    if steps.max(initial=0) <= longest:
        return False
    return is_ascending(days.times[run]) or bool(steps.sum() > _LONGEST_SHORT_YEARS)


def _dated(readings: list[Reading], labels: Sequence[str], run: Indices) -> Reading:
    """The one to take of several ways to read the labels as dates."""
    if readings[0].calendar.unit:  # 9/2027 as a month or as a week: the order is the same
        return readings[0]
    # Taking 27-03-01 from the wrong end spreads a few weeks over decades.
    shortest = min(np.ptp(each.times) for each in readings)
    readings = [each for each in readings if np.ptp(each.times) <= max(31 * shortest, 366)]
    readings = [each for each in readings if each.calendar.first] or readings
    one, other = readings[0], readings[-1]
    if (one.times == other.times).all():
        return one
    if (one.times.argsort() != other.times.argsort()).any():
        even = [each for each in readings if not each.gaps().any()]
        readings = [each for each in even or readings if is_ascending(each.times[run])]
        if len(readings) != 1:
            raise day_or_month(labels)
    return replace(min(readings, key=lambda each: each.gaps().sum()), is_certain=False)


def day_or_month(labels: Sequence[str]) -> LabelFault:
    """The fault of dates that can be read day first or month first."""
    one, other = (next(calendars("", None, first)).time_of for first in ("day", "month"))
    index = next((k for k, label in enumerate(labels) if one(label) != other(label)), 0)
    problem = f"{labels[index]} reads as day/month or as month/day"
    return LabelFault(index, problem, ("--day-first",), ("--month-first",))


def _past_new_year(reading: Reading, label: str, run: Indices) -> Reading:
    """Counts such as 51, 52, 1 or Nov, Dec, Jan, with those of the new year put last."""
    counts, calendar, cycle = np.unique(reading.times), reading.calendar, reading.calendar.cycle
    if calendar.is_dated or len(counts) < 2 or counts[0] < 1:
        return reading
    given, last = reading.times[run], int(counts[-1])
    if calendar.prefix.endswith("-") and len(given) > 1 and (np.diff(given) < 0).all():
        return Reading(calendar._replace(cycle=None), -reading.times)  # M-3, M-2, M-1
    lengths = _MONTH_LENGTHS if calendar.unit == "day" else _YEAR_LENGTHS
    is_turned = counts[0] == 1 and is_ascending(np.roll(given, -given.argmin()))
    if cycle in (None, 52) and last in lengths and is_turned and given[0] > 1:
        cycle = last
    elif cycle is None and 48 < last <= 53:
        cycle = 52
    cycle = 53 if cycle == 52 and last == 53 else cycle
    if cycle is None or last > cycle:
        return reading
    start = _first_of_cycle(counts, cycle, given)
    times = np.where(reading.times < start, reading.times + cycle, reading.times)
    is_plain = start == counts[0] or ("@" in shape(label) and is_ascending(times[run]))
    opening = "the periods start again at 1, as at a new year, so they are planned across it"
    return Reading(calendar._replace(cycle=cycle), times, None if is_plain else opening)


def runs_on(counts: Floats, cycle: int) -> bool:
    """Whether each count follows the one before, with 1 after the last of the cycle."""
    return bool((np.diff(counts) % cycle == 1).all())


def _first_of_cycle(counts: Floats, cycle: int, given: Floats) -> float:
    """The count that the plan starts with. `counts` are sorted; `given` is the file's order."""
    holes, over_new_year = np.diff(counts), cycle - counts[-1] + counts[0]
    falls = (np.diff(given) < 0).sum()
    given = given[::-1] if falls > 1 else given  # perhaps the latest is listed first
    if len(counts) > 2 and over_new_year <= holes.min() and holes.max() > cycle / 2:
        return counts[holes.argmax() + 1]  # a short run across the new year, in any order
    if (np.diff(given) < 0).sum() == 1 and 2 * (given[0] - given[-1]) >= over_new_year:
        # The file's order turns once, so start after the widest hole between its two ends.
        between = (counts[:-1] >= given[-1]) & (counts[1:] <= given[0])
        return counts[1:][::-1][(holes * between)[::-1].argmax()]
    # Sorting leaves the turn of the year at the two ends, and the rest of the year as a hole.
    is_split = over_new_year <= holes.min() and holes.max() > cycle / 4 and falls
    return counts[holes.argmax() + 1] if is_split and len(counts) > 2 else counts[0]


def odd_one(labels: Sequence[str], unit: str | None, first: str | None) -> tuple[int, bool] | None:
    """A label that is unlike most, and whether those others stand in order. None if none is."""
    shapes = list(map(shape, labels))
    example = labels[shapes.index(Counter(shapes).most_common(1)[0][0])]
    fits = max(
        (
            [calendar.time_of(label) is not None for label in labels]
            for calendar in calendars(example, unit, first)
        ),
        key=sum,
    )
    if not len(labels) / 2 < sum(fits) < len(labels):
        return None
    others = [label for label, fit in zip(labels, fits, strict=True) if fit]
    try:
        reading = read_times(others, unit=unit, first=first)
    except LabelFault:
        reading = None
    return fits.index(False), reading is not None and is_ascending(reading.times)


def ordered(
    labels: Sequence[str], unit: str | None = None, first: str | None = None
) -> tuple[Indices, str | None]:
    """Each distinct label's position in time, and a remark on it. Raises LabelFault.

    Labels that carry no order keep the one given.
    """
    if reading := read_times(labels, unit=unit, first=first):
        positions, gaps = np.unique(reading.times, return_inverse=True)[1], reading.gaps()
        if not gaps.any():
            return positions, reading.remark
        sides = (labels[int((positions == gaps.argmax() + k).argmax())] for k in (0, 1))
        return positions, gap_remark(*sides)
    index, is_in_order = odd_one(labels, unit, first) or (None, True)
    if index is None:
        return np.arange(len(labels)), None
    unlike = f"{labels[index]!r} is unlike the other periods"
    if not is_in_order:
        raise LabelFault(index, f"{unlike}, so they cannot be put in order")
    return np.arange(len(labels)), f"{unlike}, but is planned as one"


def gap_remark(before: str, after: str) -> str:
    """The words for periods that are missing from every item."""
    return (
        f"there is a gap between periods {before} and {after}; they are planned as neighbours, "
        "unless --bucket fills it"
    )
