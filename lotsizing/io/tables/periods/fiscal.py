"""Years that keep their number past December, as one from April to March does."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from lotsizing.io.tables.cells.grid import Indices
from lotsizing.io.tables.periods.labels import Labels
from lotsizing.io.tables.periods.order import LabelFault, Reading
from lotsizing.io.tables.text.dates import shape
from lotsizing.model.decimals import Floats

_PERIOD_DAYS = {"week": 7, "month": 30.44, "quarter": 91.31}
_NEARLY_ALL = 0.75


def with_fiscal_years(reading: Reading, labels: Labels, runs: Sequence[Indices]) -> Reading:
    """The reading, with the months or weeks after the turn of the calendar year put last.

    `runs` are the items' labels in the file's order, which shows where the year starts.
    """
    days = _PERIOD_DAYS.get(reading.calendar.unit or "")
    if not (reading.calendar.is_dated and days):
        return reading
    starts = np.unique(_counts_and_lengths(reading)[0])[1:].tolist()
    ways = [reading, *(from_year_start(reading, start) for start in starts)]
    spans = [round(np.ptp(way.times) / days) + 1 for way in ways]
    fitting = _in_order(ways, runs) or _in_order(ways, [max(runs, key=len)])
    if labels.is_fiscal and "@" in shape(labels.keys[0]):
        shortest = [k for k, span in enumerate(spans) if span == min(spans)]
        if not fitting and len(shortest) > 1:
            problem = "the months are out of order, and do not say where the fiscal year starts"
            raise LabelFault(0, f"{problem}; sort them by time")
        return ways[min(fitting or shortest, key=spans.__getitem__)]
    best = 0 if 0 in fitting else min(fitting, key=spans.__getitem__, default=0)
    if not best or spans[best] > spans[0]:
        return reading
    if labels.is_fiscal:
        return ways[best]
    # Order lines are often unsorted, so it takes a run of periods to overrule the calendar.
    is_run = len(labels.keys) >= _NEARLY_ALL * spans[best]
    way = ways[best] if is_run else reading
    first, last = (labels.keys[k] for k in (way.times.argmin(), way.times.argmax()))
    other = "the calendar's, sort the rows" if is_run else "fiscal, head its column 'fiscal year'"
    labels.warn(f"planned from {first} to {last}; if the year is {other}")
    return way


def _in_order(ways: Sequence[Reading], runs: Sequence[Indices]) -> list[int]:
    """The ways in which no run goes back in time."""
    count = len(ways[0].times)
    steps = np.unique(np.concatenate([run[:-1] * count + run[1:] for run in runs]))
    before, after = np.divmod(steps, count)
    return [k for k, way in enumerate(ways) if (way.times[before] <= way.times[after]).all()]


def from_year_start(reading: Reading, start: int) -> Reading:
    """The reading in years that start with this month or week of the calendar."""
    counts, lengths = _counts_and_lengths(reading)
    return replace(reading, times=reading.times + (counts < start) * lengths, year_start=start)


def warn_of_dates(reading: Reading, labels: Labels) -> None:
    """Say which dates fiscal periods are given, as the file does not say when its year starts."""
    if labels.is_fiscal and reading.calendar.is_dated and reading.calendar.unit:
        day = date.fromordinal(round(reading.times[0]))
        taken = f"took the fiscal period {labels.keys[0]} to start on {day}"
        labels.warn(f"{taken}; if it does not, write the periods as dates")


def _counts_and_lengths(reading: Reading) -> tuple[Indices, Floats]:
    """Each time's month or week, and the days until it comes again."""
    days = [date.fromordinal(round(time)) for time in reading.times.tolist()]
    if reading.calendar.unit == "week":
        counts = [day.isocalendar().week for day in days]
        lengths = [7 * date(day.isocalendar().year, 12, 28).isocalendar().week for day in days]
    else:
        counts = [day.month for day in days]
        lengths = [(day.replace(year=min(day.year + 1, 9999)) - day).days for day in days]
    return np.array(counts), np.array(lengths, float)
