"""`lotsizing solve`."""

import math
import sys
import warnings
from collections.abc import Generator, Iterable
from contextlib import closing, suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from lotsizing.cli import options
from lotsizing.cli.console import emit_json, note, progress_line, say
from lotsizing.cli.exits import BadInput, Exit, exit_for
from lotsizing.cli.reading import Reader, ReadingCommand, reads_instances
from lotsizing.cli.weekly import WeeklyArguments, weekly_options
from lotsizing.model.fields import COST_FIELDS
from lotsizing.model.figures import amount

if TYPE_CHECKING:
    from lotsizing.cli.outputs import Outputs
    from lotsizing.io.tables.items import Items
    from lotsizing.model.problem import Problem
    from lotsizing.model.result import Result
    from lotsizing.planning.solve import Weekly


@click.command(
    cls=ReadingCommand, short_help="Find the cheapest plan for an item, a catalogue or a plant."
)
@click.argument("file")
@click.option(
    "--solver",
    default="auto",
    show_default=True,
    help="auto, milp or MODULE:FUNCTION; for items also forward or backward, and for a plant "
    "decomposition.",
)
@options.time_limit(None, "Stop after this long, for the plant or for each item.")
@options.searches("Stop once a plant's plan is proven this near the optimum, as 0.5% or 0.005.")
@options.as_json
@click.option(
    "-o",
    "--output",
    metavar="OUT",
    help="Write the plan as .csv, .tsv, .xlsx or .json, or as a page in .html.",
)
@click.option("--orders", metavar="FILE", help="Write a row for each lot, as .csv, .tsv or .xlsx.")
@click.option(
    "--operations",
    metavar="FILE",
    help="Write a row for each lot's time on each of a plant's resources, likewise.",
)
@click.option(
    "--messages",
    metavar="FILE",
    help="Write a row for each receipt that is too late, too early or not needed, likewise.",
)
@click.option("--plot", metavar="PNG", help="Draw the plan as .png, .svg or .pdf.")
@weekly_options
@options.in_parallel
@reads_instances
def solve(
    file: str,
    output: str | None,
    plot: str | None,
    reader: Reader,
    weekly_run: WeeklyArguments,
    **given: Any,
) -> None:
    """Find the cheapest plan for the item, each item, or the plant in FILE.

    FILE is JSON, CSV, TSV or xlsx.
    """
    from lotsizing.cli.outputs import LISTS, Outputs
    from lotsizing.planning.solve import planned
    from lotsizing.solvers.protocol import Run

    lists = {name: path for name in LISTS if (path := given.pop(name)) is not None}
    how, weekly = options.Solving(**given), weekly_run.checked(lists)
    outputs = Outputs(file, reader, output, lists, plot, weekly_run.previous)
    items = reader.items(file)
    how.check([items])
    if "operations" in lists and not items.is_plant:
        raise BadInput(
            f"--operations lists the loads of a plant's resources, and {file} is no plant"
        )
    if items.is_catalogue and not items.is_plant:
        if plot is not None and len(items) > 1:
            raise BadInput(f"--plot draws one item or a plant, and {file} has {len(items):,}")
        # A catalogue of one is shown as a plan, unless a program may count on a catalogue's form.
        if plot is None and (len(items) > 1 or how.as_json or outputs.plan or how.scheduler):
            sys.exit(
                _solve_catalogue(weekly_run.catalogue(items, reader), items, how, weekly, outputs)
            )
    problem = options.problem_in(items)
    _warn_if_free(problem)
    weekly = weekly._replace(previous=weekly_run.previous_lots(problem, reader))
    with progress_line("solving") as progress:
        # A plant's search solves each item many times.
        run = Run(how.time_limit, progress, is_only_solve=not problem.plant, **how.search)
        result = planned(run, problem, how.solver, weekly)
    sys.exit(_write_and_print(result, how.as_json, outputs))


def _warn_if_free(problem: "Problem") -> bool:
    rates = (each.series(field).max() for each in problem.items for field in COST_FIELDS)
    resources = problem.plant.resources if problem.plant else ()
    has_overtime = any(each.overtime_cost is not None for each in resources)
    if has_overtime or any(0 < rate < math.inf for rate in rates):
        return False
    subject = f"{problem.given.name} has" if problem.given.name else "there are"
    remedy = "add columns, or use --set setup_cost=500 --set holding_cost=2"
    warnings.warn(f"{subject} no costs, so any feasible plan is optimal; {remedy}", stacklevel=1)
    return True


def _write_and_print(result: "Result", as_json: bool, outputs: "Outputs") -> Exit:
    from lotsizing.cli.render import print_result

    def print_it(*, whole: bool) -> None:
        if as_json:
            emit_json(result)
        else:
            print_result(result, whole=whole)

    try:  # the files come first, since a reader such as `head` can cut the printing short
        outputs.write_one(result)
    except BaseException:
        with suppress(OSError):
            print_it(whole=True)  # or the plan would be lost
        raise
    print_it(whole=not outputs.hold_the_plan)
    return outputs.status or exit_for([result.status])


def _solve_catalogue(
    work: Iterable[Any], items: "Items", how: options.Solving, weekly: "Weekly", outputs: "Outputs"
) -> Exit:
    from lotsizing import Result, Status
    from lotsizing.batch.many import solving
    from lotsizing.cli.catalogue import Tally, cluster
    from lotsizing.cli.render import result_line
    from lotsizing.model.plan import holding_notes
    from lotsizing.model.problem import problem_of

    tally = Tally(len(items), as_json=how.as_json, fills_file=outputs.hold_the_plan)
    costs: list[float] = []
    uncharged: list[float] = []

    def print_line(result: Result) -> None:
        if not tally.fills_file or result.status != Status.OPTIMAL:
            say(result_line(result))

    def results() -> Generator[Result, None, None]:
        has_warned = False
        for outcome in tally.follow("solving", outcomes):
            if not isinstance(outcome, Result):
                message = f"bad input: {tally.add_bad(outcome)}"
                unread = Result(status=Status.UNKNOWN, name=outcome.name, message=message)
                outputs.add(unread)
                yield unread
                continue
            outputs.add(outcome)
            costs.append(outcome.cost or 0)
            uncharged.append(outcome.plan.safety_stock_holding if outcome.plan else 0)
            if outcome.plan and not outcome.cost and not has_warned:
                has_warned = _warn_if_free(problem_of(outcome.plan.instance))
            tally.add(outcome.status, outcome, partial(print_line, outcome))
            yield outcome

    with cluster(how.scheduler, how.jobs) as (workers, executor), closing(results()) as rest:
        outcomes = solving(work, how.solver, how.time_limit, workers, executor, weekly)
        outputs.write_catalogue(items, rest, lambda: tally.is_cut_short)
    outputs.write_gathered(len(items))
    total = f"; total cost {amount(math.fsum(costs))}"
    status = tally.finish(". ".join([total, *holding_notes(math.fsum(uncharged))]))
    for line in outputs.summary():
        (note if how.as_json else say)(line)
    return outputs.status or status
