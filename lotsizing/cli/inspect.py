"""`lotsizing inspect`."""

import math
import sys
import warnings
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import click

from lotsizing.cli import options
from lotsizing.cli.console import emit, print_table, say
from lotsizing.cli.exits import Exit
from lotsizing.model.faults import InvalidInput
from lotsizing.model.text import counted, printable, show

if TYPE_CHECKING:
    from lotsizing.io.tables.summary import Summary
    from lotsizing.model.plant import Plant

_MOST_TRIES = 12
_MOST_SHOWN = 10


@dataclass
class _Attempt:
    """One reading of the file: what it took, what it warned of, and what it could not read."""

    summary: "Summary"
    items: list[tuple[str, int, str, str, float]] = field(default_factory=list)
    errors: list[InvalidInput] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    plant: "Plant | None" = None


@click.command(short_help="Show how a file is read, and solve nothing.")
@click.argument("file")
@options.reads_instances
def inspect(file: str, reader: options.Reader) -> None:
    """Show what each column of FILE is taken for, its items and periods, and any options it needs.

    Where an option would settle a fault, the likeliest one is tried, and the reading goes on.
    """
    from lotsizing.io.tables.advice import pasted

    added: list[tuple[str, ...]] = []
    attempt = _read(file, reader)
    while len(added) < _MOST_TRIES:
        faults = (fault for error in attempt.errors for fault in error.faults)
        fault = next((each for each in faults if each.options and each.options not in added), None)
        if fault is None:
            break
        emit(f"Needs an option: {fault}", fg="yellow")
        added.append(fault.options)
        reader = reader.extended(fault.options)
        attempt = _read(file, reader)
    if added:
        say()
        say("What follows is with the first choice for each; check that it is what you mean:")
        emit(printable(f"  {pasted(word for each in added for word in each)}"), bold=True)
        say()
    _print(attempt)
    sys.exit(Exit.BAD_INPUT if added or attempt.errors else Exit.DONE)


def _read(file: str, reader: options.Reader) -> _Attempt:
    from lotsizing.io.plants import plant_of
    from lotsizing.io.tables.items import BadItem
    from lotsizing.io.tables.summary import Summary

    attempt = _Attempt(Summary())
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            items = reader.items(file, attempt.summary)
            attempt.plant = plant_of(items) if items.is_plant else None
            for item in attempt.plant.items if attempt.plant else items:
                if isinstance(item, BadItem):
                    attempt.errors.append(item.error)
                    continue
                first, last = item.period_labels[0], item.period_labels[-1]
                total = math.fsum(item.demand.tolist())
                attempt.items.append((item.name or "-", item.n_periods, first, last, total))
        except InvalidInput as error:
            attempt.errors.append(error)
    attempt.remarks = [str(each.message) for each in caught]
    return attempt


def _print(attempt: _Attempt) -> None:
    for name, parts in attempt.summary.tables.items():
        say(name, bold=True)
        rows = [[heading[:40], part] for heading, part in parts]
        print_table(["heading", "taken for"], rows, left=2)
        say()
    if items := attempt.items:
        rows = [
            [name[:40], f"{n:,}", a, b, show(total, 12)]
            for name, n, a, b, total in items[:_MOST_SHOWN]
        ]
        print_table(
            ["item", "periods", "from", "to", "demand"],
            rows + [["..."] * 5] * (len(items) > _MOST_SHOWN),
        )
        least, most = (pick(item[1] for item in items) for pick in (min, max))
        periods = f"{least:,} to " * (least < most) + counted(most, "period")
        total = show(math.fsum(item[4] for item in items), 12)
        say(f"{counted(len(items), 'item')}, {periods}, total demand {total}", bold=True)
    if attempt.plant:
        from lotsizing.cli.render_plant import print_bill, print_resources

        print_bill(attempt.plant)
        say()
        print_resources(attempt.plant)
    for remark in attempt.remarks:
        say(f"Warning: {remark}")
    for error in attempt.errors[:_MOST_SHOWN]:
        faults = ". ".join([*map(str, error.faults[:3]), *["And more"] * (len(error.faults) > 3)])
        say(f"Error: {error.source + ': ' if error.source else ''}{faults}", fg="red")
    if len(attempt.errors) > _MOST_SHOWN:
        say(f"{counted(len(attempt.errors), 'item')} in all cannot be read.", fg="red")
