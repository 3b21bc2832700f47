"""An ISO week beside the calendar's year, which differ in the days around New Year."""

import re
from collections.abc import Sequence
from datetime import date

from lotsizing.io.tables.periods.order import LabelFault

_WEEK = re.compile(r"(\d{4})[- ]?(?:[ck]?w ?)(\d\d?)", re.IGNORECASE)


def _has_53(year: int) -> bool:
    return year > 0 and date(year, 12, 28).isocalendar().week == 53


def in_iso_years(keys: Sequence[str]) -> list[str]:
    """The labels, with week 53 of a year that has none as the last of the year before.

    Raises LabelFault for a week 1 or 52 that lies a year from the weeks that it would join.
    """
    found = [_WEEK.fullmatch(key) for key in keys]
    if not all(found):
        return list(keys)
    weeks = [(int(each[1]), int(each[2])) for each in found if each]
    present, mended = set(weeks), list(keys)
    for k, (year, week) in enumerate(weeks):
        if week not in (1, 52, 53):
            continue
        half = range(2, 27) if week == 1 else range(27, week)
        if any((year, other) in present for other in half):
            continue
        if week == 53 and not _has_53(year) and _has_53(year - 1):
            spellings = (x for x, each in zip(keys, weeks, strict=True) if each == (year - 1, 53))
            mended[k] = next(spellings, f"{year - 1}-W53")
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
