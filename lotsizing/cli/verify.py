"""`lotsizing verify`."""

import json
import sys
from collections.abc import Callable, Generator
from dataclasses import replace
from functools import partial
from itertools import chain, groupby
from typing import TYPE_CHECKING, Any

import click

from lotsizing.cli import options
from lotsizing.cli.console import emit, progress_line, say
from lotsizing.cli.errors import reason_for
from lotsizing.cli.exits import Exit, exit_for

if TYPE_CHECKING:
    from lotsizing.checking.report import Report
    from lotsizing.io.tables.items import Items


@click.command(short_help="Solve three independent ways, and compare.")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--solver", metavar="MODULE:FUNCTION", help="Put your own solver beside ours.")
@options.time_limit(30, "Stop each solver after this long; inf for no limit.")
@options.searches("Agree once a plant's plan is proven this near the optimum, as 0.5% or 0.005.")
@options.as_json
@options.in_parallel
@options.reads_instances
def verify(
    files: tuple[str, ...],
    solver: str | None,
    time_limit: float,
    gap: float | None,
    seed: int | None,
    as_json: bool,
    jobs: int | None,
    scheduler: str | None,
    reader: options.Reader,
) -> None:
    """Solve each FILE with the forward DP, the backward DP and the MILP, and give a verdict.

    For a plant, they are the decomposition, its bound worked out again, and the MILP.
    """
    from lotsizing import verify
    from lotsizing.cli.render import print_report

    sources = (
        [reader.items(files[0])] if len(files) == 1 else [_items(reader, file) for file in files]
    )
    check = partial(
        verify, solver=solver, time_limit=time_limit, gap=gap or 0.0, seed=seed or 0, jobs=jobs
    )
    if not any(items.shared for items in sources):
        options.warn_unused(options.NO_SEARCH, gap=gap, seed=seed)
    first, *others = sources
    if others or (first.is_catalogue and not first.shared):
        sys.exit(_verify_all(sources, check, solver, time_limit, as_json, jobs, scheduler))
    if first.shared:
        options.warn_unused(options.NO_CLUSTER, scheduler=scheduler)
    problem = options.problem_in(first)
    with progress_line("verifying") as progress:
        report = check(problem.given, progress=progress)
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
        refusal = InvalidInstance(reason_for(error))

    def refuse(_: int) -> Instance:
        raise refusal

    return Items(file, [file], refuse, is_catalogue=False, method_labels=())


def _reports(
    sources: list["Items"],
    of_plant: Callable[..., "Report"],
    of_items: Callable[..., Generator[Any, None, None]],
) -> Generator[Any, None, None]:
    """Each report or bad item, in order. Items are verified side by side, and a plant alone."""
    from lotsizing.io.tables.items import BadItem
    from lotsizing.model.faults import InvalidInput

    for are_plants, group in groupby(sources, key=lambda items: bool(items.shared)):
        if not are_plants:
            yield from of_items(chain(*group))
            continue
        for items in group:
            try:
                report = of_plant(options.problem_in(items).given)
            except InvalidInput as error:
                yield BadItem(items.source, InvalidInput(error.faults, items.source))
                continue
            yield report
            if report.interrupted:
                return


def _verify_all(
    sources: list["Items"],
    check: Callable[..., "Report"],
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
    from lotsizing.solvers.arguments import check_budget, check_solver

    check_solver(solver, is_plant=all(items.shared for items in sources))
    check_budget(time_limit)
    origins = [items for items in sources for _ in range(1 if items.shared else len(items))]
    tally = Tally(len(origins), as_json=as_json)
    with cluster(scheduler, jobs) as (workers, executor):
        of_items = partial(
            verifying, solver=solver, time_limit=time_limit, jobs=workers, executor=executor
        )
        outcomes = _reports(sources, check, of_items)
        for outcome, origin in zip(tally.follow("verifying", outcomes), origins, strict=False):
            if not isinstance(outcome, Report):
                tally.add_bad(outcome)
                continue
            tally.counts[outcome.verdict] += 1
            if as_json:
                emit(json.dumps(replace(outcome, name=outcome.name or origin.source).to_dict()))
            elif origin.is_catalogue and not origin.shared:
                say(report_line(outcome))
            else:
                say(origin.source)
                print_report(outcome)
                say()
    return tally.finish()
