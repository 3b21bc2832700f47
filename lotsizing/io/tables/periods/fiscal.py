"""Years that keep their number past December, as one from April to March does."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from lotsizing.io.tables.cells.grid import Indices
from lotsizing.io.tables.periods.order import LabelFault, Reading, is_ascending
from lotsizing.io.tables.text.dates import shape


def with_fiscal_years(
    reading: Reading, labels: Sequence[str], run: Indices, *, is_stated: bool
) -> Reading:
    """The reading, with the months or weeks after the turn of the calendar year put last.

    `run` is one item's labels in the file's order. Unless the year `is_stated` to be fiscal, only
    that order can show it.
    """
    unit = reading.calendar.unit
    if not reading.calendar.is_dated or unit not in ("month", "week", "quarter"):
        return reading
    days = [date.fromordinal(round(time)) for time in reading.times.tolist()]
    if unit == "week":
        counts = np.array([day.isocalendar().week for day in days])
        lengths = [7 * date(day.isocalendar().year, 12, 28).isocalendar().week for day in days]
    else:
        counts = np.array([day.month for day in days])
        lengths = [(day.replace(year=min(day.year + 1, 9999)) - day).days for day in days]
    # The first of these is the calendar year.
    ways = [reading.times + (counts < start) * lengths for start in np.unique(counts)]
    spans = [round(np.ptp(times) / (7 if unit == "week" else 30.44)) for times in ways]
    in_order = [k for k, times in enumerate(ways) if is_ascending(times[run])]
    has_names = is_stated and "@" in shape(labels[0])
    fitting = [k for k in in_order if has_names or spans[k] <= spans[0]]
    if not fitting and has_names:
        fitting = [k for k, span in enumerate(spans) if span == min(spans)]
        if len(fitting) > 1:
            problem = "the months are out of order, and do not say where the fiscal year starts"
            raise LabelFault(0, f"{problem}; sort them by time")
    return replace(reading, times=ways[min(fitting, key=spans.__getitem__, default=0)])
