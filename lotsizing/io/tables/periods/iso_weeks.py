"""An ISO week beside the calendar's year, which differ in the days around New Year."""

from collections.abc import Sequence
from datetime import date
from itertools import takewhile

from lotsizing.io.tables.periods.order import LabelFault
from lotsizing.io.tables.text.dates import year_and_count


def _has_53(year: int) -> bool:
    return year > 0 and date(year, 12, 28).isocalendar().week == 53


def in_iso_years(keys: Sequence[str]) -> list[str]:
    """The labels, with week 53 of a year that has none as the last of the year before.

    Raises LabelFault for a week 1 or 52 that lies a year from the weeks that it would join.
    """
    found = takewhile(bool, (year_and_count(key, "week") for key in keys))
    weeks, mended = [each for each in found if each], list(keys)
    if len(weeks) < len(keys):
        return mended
    present = set(weeks)
    for k, (year, week) in enumerate(weeks):
        if week not in (1, 52, 53):
            continue
        if week == 53 and not _has_53(year) and _has_53(year - 1) and _opens_year(weeks, k):
            spellings = (x for x, each in zip(keys, weeks, strict=True) if each == (year - 1, 53))
            mended[k] = next(spellings, f"{year - 1}-W53")
            continue
        half = range(2, 27) if week == 1 else range(27, week)
        if any((year, other) in present for other in half):
            continue
        meant, beside = (year + 1, {52, 53}) if week == 1 else (year - 1, {1})
        across = (meant, 2 if week == 1 else 51)
        if any((year, other) in present for other in beside) and (
            across in present or (meant, week) in present
        ):
            raise LabelFault(
                k,
                f"{keys[k]} lies far from the other weeks, and may be week {week} of {meant}: "
                "beside an ISO week, the year must be that week's, and not the calendar's",
            )
    return mended


def _opens_year(weeks: Sequence[tuple[int, int]], index: int) -> bool:
    """Whether this week 53 is nearer to the others at its year's start than at the end.

    A spreadsheet's own count of weeks ends every year with a week 53.
    """
    year = weeks[index][0]
    others = [53 * (y - year) + week for y, week in weeks if (y, week) != (year, 53)]
    before, after = (min((max(abs(x - at), 1) for x in others), default=0) for at in (0, 53))
    return before < after or (before == after and (year, 1) in weeks[index + 1 : index + 2])
