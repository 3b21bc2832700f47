"""`lotsizing inspect`."""

import math
import sys
import warnings
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import click

from lotsizing.cli.console import emit, print_table, say
from lotsizing.cli.exits import Exit
from lotsizing.cli.reading import Reader, ReadingCommand, reads_instances
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.figures import column, quantity
from lotsizing.model.text import counted, printable

if TYPE_CHECKING:
    from lotsizing.io.tables.summary import Summary
    from lotsizing.model.plant import Plant

_MOST_TRIES = 30
_MOST_SHOWN = 10
_MOST_FAULTS = 1000


@dataclass
class _Attempt:
    """One reading of the file: what it took, what it warned of, and what it could not read."""

    summary: "Summary"
    items: list[tuple[str, int, str, str, float]] = field(default_factory=list)
    errors: list[InvalidInput] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    flaws: list[Fault] = field(default_factory=list)
    plant: "Plant | None" = None


@click.command(cls=ReadingCommand, short_help="Show how a file is read, and solve nothing.")
@click.argument("file")
@click.option("--save", metavar="TOML", help="Write the options for reading, for --settings.")
@reads_instances
def inspect(file: str, save: str | None, reader: Reader) -> None:
    """Show what each sheet and column of FILE is taken for, and all that is wrong with its data.

    Where an option would settle a fault, the likeliest one is tried, and the reading goes on.
    """
    from lotsizing.io.settings import write_settings
    from lotsizing.io.tables.advice import pasted
    from lotsizing.io.writing import check_output

    if save is not None:
        check_output(save, [".toml"], reader.inputs(file))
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
    if save is not None:
        guessed = pasted(word for each in added for word in each)
        write_settings(save, reader.given, reader.others, file, guessed)
    _print(attempt)
    if save is not None:
        say(f"Saved the options. Next time, give {pasted(['--settings', save])}")
    sys.exit(Exit.BAD_INPUT if added or attempt.errors else Exit.DONE)


def _read(file: str, reader: Reader) -> _Attempt:
    from lotsizing.io.flaws import cost_flaws, has_costs
    from lotsizing.io.plants import plant_of
    from lotsizing.io.tables.items import BadItem
    from lotsizing.io.tables.summary import Summary

    attempt = _Attempt(Summary())
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            items = reader.items(file, attempt.summary)
            attempt.plant = plant_of(items, attempt.flaws) if items.is_plant else None
            free = []
            for item in attempt.plant.items if attempt.plant else items:
                if isinstance(item, BadItem):
                    attempt.errors.append(item.error)
                    continue
                free += [str(item.name)] * (not has_costs(item))
                first, last = item.period_labels[0], item.period_labels[-1]
                total = math.fsum(item.demand.tolist())
                attempt.items.append((item.name or "-", item.n_periods, first, last, total))
            if len(attempt.summary.sheets) > 1 and not items.is_plant:
                attempt.flaws += cost_flaws(free, items)
        except InvalidInput as error:
            attempt.errors.append(error)
    attempt.remarks = [str(each.message) for each in caught]
    return attempt


def _print(attempt: _Attempt) -> None:
    if len(attempt.summary.sheets) > 1:
        print_table(["sheet", "taken for"], [list(each) for each in attempt.summary.sheets], left=2)
        say()
    for name, parts in attempt.summary.tables.items():
        say(name, bold=True)
        rows = [[heading[:40], part] for heading, part in parts]
        print_table(["heading", "taken for"], rows, left=2)
        say()
    if items := attempt.items:
        totals = column(item[4] for item in items[:_MOST_SHOWN])
        rows = [
            [name[:40], f"{n:,}", a, b, total]
            for (name, n, a, b, _), total in zip(items, totals, strict=False)
        ]
        print_table(
            ["item", "periods", "from", "to", "demand"],
            rows + [["..."] * 5] * (len(items) > _MOST_SHOWN),
        )
        least, most = (pick(item[1] for item in items) for pick in (min, max))
        periods = f"{least:,} to " * (least < most) + counted(most, "period")
        total = quantity(math.fsum(item[4] for item in items))
        say(f"{counted(len(items), 'item')}, {periods}, total demand {total}", bold=True)
    if attempt.plant:
        from lotsizing.cli.render_plant import print_bill, print_resources

        print_bill(attempt.plant)
        say()
        print_resources(attempt.plant)
    for remark in attempt.remarks:
        say(f"Warning: {remark}")
    for flaw in attempt.flaws[:_MOST_FAULTS]:
        say(f"Check: {flaw}", fg="yellow")
    if len(attempt.flaws) > _MOST_FAULTS:
        say(f"And {len(attempt.flaws) - _MOST_FAULTS:,} more to check.", fg="yellow")
    # A fault that several items of a catalogue share is told for the first.
    faults: dict[tuple[Fault, str | None], str | None] = {}
    for error in attempt.errors:
        for fault in error.faults:
            faults.setdefault(
                (fault, None if fault.cell or fault.options else error.source), error.source
            )
    for (fault, _), source in list(faults.items())[:_MOST_FAULTS]:
        say(f"Error: {source + ': ' if source else ''}{fault}", fg="red")
    if len(faults) > _MOST_FAULTS:
        say(f"And {len(faults) - _MOST_FAULTS:,} more errors.", fg="red")
    if len(attempt.errors) > _MOST_SHOWN:
        say(f"{counted(len(attempt.errors), 'item')} in all cannot be read.", fg="red")
