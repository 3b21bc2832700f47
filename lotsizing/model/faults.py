"""The errors that bad input raises."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from lotsizing.model.text import printable

_MOST_LISTED = 50


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input. `period` and `method` count from 1.

    `table` names a sheet or a joined file, and `options` are arguments that would settle the fault.
    `owner` is a plant's item or resource.
    """

    problem: str
    field: str | None = None
    period: int | None = None
    method: int | None = None
    cell: str | None = None
    table: str | None = None
    options: tuple[str, ...] = ()
    owner: str | None = None

    def __str__(self) -> str:
        place = [
            self.owner,
            self.table,
            f"cell {self.cell}" if self.cell else None,
            f"method {self.method}" if self.method else None,
            self.field,
            f"period {self.period}" if self.period else None,
        ]
        where = ", ".join(part for part in place if part)
        return printable(f"{where}: {self.problem}" if where else self.problem)


class InvalidInput(ValueError):
    """Input that cannot be used, with all of its faults and the file that it came from."""

    def __init__(self, faults: Sequence[Fault] | Fault | str, source: str | None = None) -> None:
        faults = Fault(faults) if isinstance(faults, str) else faults
        self.faults = (faults,) if isinstance(faults, Fault) else tuple(faults)
        self.source = source
        super().__init__(self.faults, source)

    def __str__(self) -> str:
        prefix = f"{printable(self.source)}: " if self.source else ""
        if len(self.faults) == 1:
            return f"{prefix}{self.faults[0]}"
        lines = [f"{prefix}{len(self.faults)} faults"]
        lines += [f"  {fault}" for fault in self.faults[:_MOST_LISTED]]
        if len(self.faults) > _MOST_LISTED:
            lines.append(f"  and {len(self.faults) - _MOST_LISTED} more")
        return "\n".join(lines)


@contextmanager
def gathered(faults: list[Fault]) -> Iterator[None]:
    """Add what is wrong to `faults` and go on, so that the user can mend all of it at once."""
    try:
        yield
    except InvalidInput as error:
        faults += error.faults


class InvalidInstance(InvalidInput):
    """Data that is not a lot-sizing instance. `faults` lists everything wrong with it."""


class InvalidPlan(InvalidInput):
    """Data that is not a number for each method and period."""
