"""The options of one reading, from the command line or from the keywords of `read`."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from lotsizing.io.files.sources import Options
from lotsizing.io.tables.schemas import JOINED
from lotsizing.model.faults import InvalidInput
from lotsizing.model.fields import suggestion

BUCKETS = ("day", "week", "month", "quarter")


@dataclass(frozen=True)
class TableOptions(Options):
    """The keywords of `read`. `columns` and `with_tables` hold pairs, since a key may repeat."""

    columns: Sequence[tuple[str, str]] = ()
    ignore: Sequence[str] = ()
    bucket: str | None = None
    day_first: bool = False
    month_first: bool = False
    blank_is_zero: bool = False
    negative_is_zero: bool = False
    fill_down: bool = False
    items_across: bool = False
    with_tables: Sequence[tuple[str, Any]] = ()
    shared_capacity: Any = None

    def __post_init__(self) -> None:
        if self.bucket not in (None, *BUCKETS):
            raise InvalidInput(
                f"there is no bucket {self.bucket!r}; {suggestion(str(self.bucket), BUCKETS)}"
            )
        if self.day_first and self.month_first:
            raise InvalidInput("give --day-first or --month-first, not both")
        kinds = [kind for kind, _ in self.with_tables]
        for kind in kinds:
            if kind not in JOINED:
                raise InvalidInput(f"cannot join {kind!r}; {suggestion(kind, list(JOINED))}")
            if kinds.count(kind) > 1:
                raise InvalidInput(f"--with {kind}= is given twice; put the rows in one table")

    def given(self) -> list[str]:
        """The flags of the options in use that only a table can take."""
        flags = {"columns": "column", "with_tables": "with"}
        names = [each.name for each in fields(self)[len(fields(Options)) :]]
        used = {name: getattr(self, name) for name in names if name != "shared_capacity"}
        used["with_tables"] = dict(self.with_tables).keys() - {"resources"}
        return [f"--{flags.get(n, n).replace('_', '-')}" for n in used if used[n]]
