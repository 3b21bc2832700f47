"""What the user says about a table, and options written out ready to paste."""

import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from lotsizing.io.files.sources import Options
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import suggestion

BUCKETS = ("day", "week", "month", "quarter")
JOINED_KINDS = ("items", "methods", "receipts", "resources")

Arguments = tuple[str, ...]  # as on a command line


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
            if kind not in JOINED_KINDS:
                raise InvalidInput(f"cannot join {kind!r}; {suggestion(kind, JOINED_KINDS)}")
            if kinds.count(kind) > 1:
                raise InvalidInput(f"--with {kind}= is given twice; put the rows in one table")

    def given(self) -> list[str]:
        """The flags of the options in use that only a table can take."""
        flags = {"columns": "column", "with_tables": "with"}
        names = [each.name for each in fields(self)[len(fields(Options)) :]]
        used = {name: getattr(self, name) for name in names if name != "shared_capacity"}
        used["with_tables"] = dict(self.with_tables).keys() - {"resources"}
        return [f"--{flags.get(n, n).replace('_', '-')}" for n in used if used[n]]


def column_option(field: str, *headings: str) -> Arguments:
    """--column, with a key's headings joined."""
    return "--column", f"{field}={'+'.join(' '.join(text.split()) for text in headings)}"


def ignore_option(*headings: str) -> Arguments:
    """--ignore, for each heading."""
    return tuple(word for text in headings for word in ("--ignore", " ".join(text.split())))


def pasted(arguments: Iterable[str]) -> str:
    """Arguments for a shell. Double quotes work on Windows too."""

    def quoted(word: str) -> str:
        if re.fullmatch(r"[\w@%+=:,./-]+", word):
            return word
        return shlex.quote(word) if re.search(r'["$`\\!]', word) else f'"{word}"'

    return " ".join(map(quoted, arguments))


def settled_by(
    fault: Fault, *choices: Arguments | tuple[Arguments, str], lead: str = "; give "
) -> Fault:
    """The fault with the options that would settle it, each perhaps with what it does."""
    pairs: list[Any] = [each if isinstance(each[0], tuple) else (each, "") for each in choices]
    texts = [f"{pasted(arguments)} {effect}".strip() for arguments, effect in pairs]
    lead = " Give " if fault.problem.endswith("?") else lead
    return replace(fault, problem=fault.problem + lead + ", or ".join(texts), options=pairs[0][0])
