"""`lotsizing solve`."""

import json
import math
import sys
import warnings
from collections.abc import Generator
from contextlib import closing, suppress
from typing import TYPE_CHECKING

import click

from lotsizing.cli import options
from lotsizing.cli.console import emit, progress_line, say
from lotsizing.cli.exits import BadInput, Exit, exit_for
from lotsizing.model.fields import COST_FIELDS
from lotsizing.model.text import show

if TYPE_CHECKING:
    from lotsizing.cli.outputs import Outputs
    from lotsizing.io.tables.items import Items
    from lotsizing.model.problem import Problem
    from lotsizing.model.result import Result


@click.command(short_help="Find the cheapest plan for an item, a catalogue or a plant.")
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
@click.option("--plot", metavar="PNG", help="Draw the plan as .png, .svg or .pdf.")
@options.in_parallel
@options.reads_instances
def solve(
    file: str,
    solver: str,
    time_limit: float | None,
    gap: float | None,
    seed: int | None,
    as_json: bool,
    output: str | None,
    orders: str | None,
    plot: str | None,
    jobs: int | None,
    scheduler: str | None,
    reader: options.Reader,
) -> None:
    """Find the cheapest plan for the item, each item, or the plant in FILE.

    FILE is JSON, CSV, TSV or xlsx.
    """
    from lotsizing.cli.outputs import Outputs
    from lotsizing.solvers.arguments import check_budget, check_solver
    from lotsizing.solvers.protocol import Run
    from lotsizing.solvers.solve import solve_in

    outputs = Outputs(file, reader, output, orders, plot)
    items = reader.items(file)
    if items.shared:
        options.warn_unused(options.NO_CLUSTER, scheduler=scheduler)
    else:
        options.warn_unused(options.NO_SEARCH, gap=gap, seed=seed)
        # A catalogue of one is shown as a plan, unless a program may count on a catalogue's form.
        needs_its_form = len(items) > 1 or as_json or outputs.plan or scheduler
        if items.is_catalogue and plot is None and needs_its_form:
            sys.exit(_solve_catalogue(items, solver, time_limit, as_json, outputs, jobs, scheduler))
        if len(items) > 1:
            raise BadInput(f"--plot draws one item or a plant, and {file} has {len(items):,}")
    problem = options.problem_in(items)
    _warn_if_free(problem)
    check_solver(solver, is_plant=bool(problem.plant))
    check_budget(time_limit)
    with progress_line("solving") as progress:
        run = Run(time_limit, progress, gap=gap or 0.0, seed=seed or 0, jobs=jobs)
        run.is_only_solve = not problem.plant  # a plant's search solves each item many times
        result = solve_in(run, problem, solver)
    sys.exit(_write_and_print(result, as_json, outputs))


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
            emit(json.dumps(result.to_dict()))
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
    items: "Items",
    solver: str,
    time_limit: float | None,
    as_json: bool,
    outputs: "Outputs",
    jobs: int | None,
    scheduler: str | None,
) -> Exit:
    from lotsizing import Result, Status
    from lotsizing.batch.many import solving
    from lotsizing.cli.catalogue import Tally, cluster
    from lotsizing.cli.render import result_line
    from lotsizing.model.plan import holding_notes
    from lotsizing.model.problem import problem_of

    tally = Tally(len(items), as_json=as_json, fills_file=outputs.hold_the_plan)
    costs: list[float] = []
    uncharged: list[float] = []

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
            tally.counts[outcome.status] += 1
            costs.append(outcome.cost or 0)
            uncharged.append(outcome.plan.safety_stock_holding if outcome.plan else 0)
            if outcome.plan and not outcome.cost and not has_warned:
                has_warned = _warn_if_free(problem_of(outcome.plan.instance))
            if as_json:
                tally.print(emit, json.dumps(outcome.to_dict()))
            elif not tally.fills_file or outcome.status != Status.OPTIMAL:
                tally.print(say, result_line(outcome))
            yield outcome

    with cluster(scheduler, jobs) as (workers, executor), closing(results()) as rest:
        outcomes = solving(items, solver, time_limit, workers, executor)
        outputs.write_catalogue(items, rest, lambda: tally.is_cut_short)
    outputs.write_gathered(len(items))
    total = f"; total cost {show(math.fsum(costs), 12)}"
    status = tally.finish(". ".join([total, *holding_notes(math.fsum(uncharged))]))
    return outputs.status or status
