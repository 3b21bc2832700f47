"""The options of one reading, from the command line or from the keywords of `read`."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any

from lotsizing.io.files.sources import Options
from lotsizing.io.tables.schemas import BESIDE_JSON, JOINED
from lotsizing.model.faults import InvalidInput
from lotsizing.model.fields import MAX_PERIODS, suggestion

BUCKETS = ("day", "week", "month", "quarter")
_FLAGS = {"columns": "column", "with_tables": "with", "overrides": "set"}


def flag_for(keyword: str) -> str:
    """The option of the command line that a keyword stands for."""
    return "--" + _FLAGS.get(keyword, keyword).replace("_", "-")


@dataclass(frozen=True)
class TableOptions(Options):
    """The keywords of `read`. Those that may repeat a key hold pairs.

    A pair of `where` is as it was typed, so its heading ends in "!" for `!=`.
    """

    columns: Sequence[tuple[str, str]] = ()
    ignore: Sequence[str] = ()
    where: Sequence[tuple[str, str]] = ()
    bucket: str | None = None
    start: str | None = None
    periods: int | None = None
    day_first: bool = False
    month_first: bool = False
    blank_is_zero: bool = False
    negative_is_zero: bool = False
    fill_down: bool = False
    items_across: bool = False
    skip_hidden: bool = False
    with_tables: Sequence[tuple[str, Any]] = ()
    shared_capacity: Any = None
    joins_all_sheets: bool = True  # or only the `PLAIN_SHEETS`

    def __post_init__(self) -> None:
        if self.bucket not in (None, *BUCKETS):
            raise InvalidInput(
                f"there is no bucket {self.bucket!r}; {suggestion(str(self.bucket), BUCKETS)}"
            )
        if self.day_first and self.month_first:
            raise InvalidInput("give --day-first or --month-first, not both")
        count = 1 if self.periods is None else self.periods
        if not (isinstance(count, Integral) and 1 <= int(count) <= MAX_PERIODS):
            raise InvalidInput(f"--periods takes 1 to {MAX_PERIODS:,}, not {self.periods!r}")
        kinds = [kind for kind, _ in self.with_tables]
        for kind in kinds:
            if kind not in JOINED:
                raise InvalidInput(f"cannot join {kind!r}; {suggestion(kind, list(JOINED))}")
            if kinds.count(kind) > 1:
                raise InvalidInput(f"--with {kind}= is given twice; put the rows in one table")

    @property
    def first(self) -> str | None:
        """Which of "day" and "month" comes first in a date, if an option says."""
        return "day" if self.day_first else "month" if self.month_first else None

    @property
    def is_cut(self) -> bool:
        """Whether the options set the horizon, and not the rows."""
        return self.start is not None or self.periods is not None

    def given(self) -> list[str]:
        """The flags of the options in use that only a table can take."""
        used = {
            each.name: getattr(self, each.name) for each in fields(self)[len(fields(Options)) :]
        }
        del used["shared_capacity"], used["joins_all_sheets"]
        used["with_tables"] = dict(self.with_tables).keys() - {x.name for x in BESIDE_JSON}
        return [flag_for(name) for name in used if used[name]]

    def has(self, flag: str, value: str) -> bool:
        """Whether this very option was given."""
        for each in fields(self):
            if flag_for(each.name) == flag:
                given = getattr(self, each.name)
                listed = given if isinstance(given, list | tuple) else [given]
                return value in ("=".join(map(str, x)) if type(x) is tuple else x for x in listed)
        return False
