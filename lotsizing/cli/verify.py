"""`lotsizing verify`."""

import sys
from collections.abc import Callable, Generator
from dataclasses import replace
from functools import partial
from itertools import chain, groupby
from typing import TYPE_CHECKING, Any

import click

from lotsizing.cli import options
from lotsizing.cli.console import emit_json, progress_line, say
from lotsizing.cli.errors import reason_for
from lotsizing.cli.exits import Exit, exit_for
from lotsizing.cli.reading import Reader, ReadingCommand, reads_instances

if TYPE_CHECKING:
    from lotsizing.checking.report import Report
    from lotsizing.io.tables.items import Items


@click.command(cls=ReadingCommand, short_help="Solve three independent ways, and compare.")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--solver", metavar="MODULE:FUNCTION", help="Put your own solver beside ours.")
@options.time_limit(30, "Stop each solver after this long; inf for no limit.")
@options.searches("Agree once a plant's plan is proven this near the optimum, as 0.5% or 0.005.")
@options.as_json
@options.in_parallel
@reads_instances
def verify(files: tuple[str, ...], reader: Reader, **given: Any) -> None:
    """Solve each FILE with the forward DP, the backward DP and the MILP, and give a verdict.

    For a plant, they are the decomposition, its bound worked out again, and the MILP.
    """
    from lotsizing.cli.render import print_report

    how = options.Solving(**given)
    sources = [reader.items(file) if len(files) == 1 else _items(reader, file) for file in files]
    how.check(sources)
    first, *others = sources
    if others or (first.is_catalogue and not first.is_plant):
        sys.exit(_verify_all(sources, how))
    with progress_line("verifying") as progress:
        report = _verify_one(first, how, progress)
    (emit_json if how.as_json else print_report)(report)
    sys.exit(exit_for([report.verdict]))


def _verify_one(
    items: "Items", how: options.Solving, progress: Callable[[str], None] | None = None
) -> "Report":
    from lotsizing import verify

    given = options.problem_in(items).given
    return verify(given, how.solver, time_limit=how.time_limit, progress=progress, **how.search)


def _items(reader: Reader, file: str) -> "Items":
    """The file's items; one bad item if it cannot be read, which spares the other files."""
    from lotsizing import Instance, InvalidInstance
    from lotsizing.io.tables.items import Items

    try:
        return reader.items(file)
    except InvalidInstance as error:
        refusal = error
    except OSError as error:
        refusal = InvalidInstance(reason_for(error))

    def refuse(_: int) -> Instance:
        raise refusal

    return Items(file, [file], refuse, is_catalogue=False, method_labels=())


def _reports(
    sources: list["Items"], how: options.Solving, workers: int | None, executor: Any
) -> Generator[Any, None, None]:
    """Each report or bad item, in order. Items are verified side by side, and a plant alone."""
    from lotsizing.batch.many import verifying
    from lotsizing.io.tables.items import BadItem
    from lotsizing.model.faults import InvalidInput

    for are_plants, group in groupby(sources, key=lambda items: items.is_plant):
        if not are_plants:
            yield from verifying(chain(*group), how.solver, how.time_limit, workers, executor)
            continue
        for items in group:
            try:
                report = _verify_one(items, how)
            except InvalidInput as error:
                yield BadItem(items.source, InvalidInput(error.faults, items.source))
                continue
            yield report
            if report.interrupted:
                return


def _verify_all(sources: list["Items"], how: options.Solving) -> Exit:
    from lotsizing import Report
    from lotsizing.cli.catalogue import Tally, cluster
    from lotsizing.cli.render import print_report, report_line

    def print_text(report: Report, origin: "Items") -> None:
        if origin.is_catalogue and not origin.is_plant:
            say(report_line(report))
        else:
            say(origin.source)
            print_report(report)
            say()

    origins = [items for items in sources for _ in range(1 if items.is_plant else len(items))]
    tally = Tally(len(origins), as_json=how.as_json)
    with cluster(how.scheduler, how.jobs) as (workers, executor):
        outcomes = tally.follow("verifying", _reports(sources, how, workers, executor))
        for outcome, origin in zip(outcomes, origins, strict=False):
            if isinstance(outcome, Report):
                named = replace(outcome, name=outcome.name or origin.source)
                tally.add(outcome.verdict, named, partial(print_text, outcome, origin))
            else:
                tally.add_bad(outcome)
    return tally.finish()
