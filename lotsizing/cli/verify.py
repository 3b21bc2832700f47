"""`lotsizing verify`."""

import json
import sys
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING

import click

from lotsizing.cli import options
from lotsizing.cli.console import emit, progress_line, say
from lotsizing.cli.exits import Exit, exit_for

if TYPE_CHECKING:
    from lotsizing.io.tables.items import Items


@click.command(short_help="Solve three independent ways, and compare.")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--solver", metavar="MODULE:FUNCTION", help="Put your own solver beside ours.")
@options.time_limit(30, "Stop each solver after this long; inf for no limit.")
@options.as_json
@options.in_parallel
@options.reads_instances
def verify(
    files: tuple[str, ...],
    solver: str | None,
    time_limit: float,
    as_json: bool,
    jobs: int | None,
    scheduler: str | None,
    reader: options.Reader,
) -> None:
    """Solve each FILE with the forward DP, the backward DP and the MILP, and give a verdict."""
    from lotsizing import verify
    from lotsizing.cli.render import print_report

    sources = (
        [reader.items(files[0])] if len(files) == 1 else [_items(reader, file) for file in files]
    )
    if len(sources) > 1 or sources[0].is_catalogue:
        sys.exit(_verify_all(sources, solver, time_limit, as_json, jobs, scheduler))
    instance = next(sources[0].instances())
    with progress_line("verifying") as progress:
        report = verify(instance, solver, time_limit=time_limit, progress=progress)
    if as_json:
        emit(json.dumps(report.to_dict()))
    else:
        print_report(report)
    sys.exit(exit_for([report.verdict]))


def _items(reader: options.Reader, file: str) -> "Items":
    """The file's items; one bad item if it cannot be read, which spares the other files."""
    from lotsizing import Instance, InvalidInstance
    from lotsizing.io.tables.items import Items

    try:
        return reader.items(file)
    except InvalidInstance as error:
        refusal = error
    except OSError as error:
        refusal = InvalidInstance(error.strerror or str(error))

    def refuse(_: int) -> Instance:
        raise refusal

    return Items(file, [file], refuse, is_catalogue=False, method_labels=())


def _verify_all(
    sources: list["Items"],
    solver: str | None,
    time_limit: float,
    as_json: bool,
    jobs: int | None,
    scheduler: str | None,
) -> Exit:
    from lotsizing import Report
    from lotsizing.batch.many import verifying
    from lotsizing.cli.catalogue import Tally, cluster
    from lotsizing.cli.render import print_report, report_line

    tally = Tally(sum(map(len, sources)), as_json=as_json)
    origins = (items for items in sources for _ in range(len(items)))
    with cluster(scheduler, jobs) as (workers, executor):
        outcomes = verifying(chain(*sources), solver, time_limit, workers, executor)
        for outcome, origin in zip(tally.follow("verifying", outcomes), origins, strict=False):
            if not isinstance(outcome, Report):
                tally.add_bad(outcome)
                continue
            tally.counts[outcome.verdict] += 1
            if as_json:
                emit(json.dumps(replace(outcome, name=outcome.name or origin.source).to_dict()))
            elif origin.is_catalogue:
                say(report_line(outcome))
            else:
                say(origin.source)
                print_report(outcome)
                say()
    return tally.finish()
