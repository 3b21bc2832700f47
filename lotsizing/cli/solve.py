"""`lotsizing solve`."""

import json
import math
import sys
import warnings
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from itertools import chain
from typing import TYPE_CHECKING

import click

from lotsizing.cli import options
from lotsizing.cli.console import NOT_WRITTEN, emit, note, progress_line, say
from lotsizing.cli.exits import BadInput, Exit, exit_for
from lotsizing.model.fields import COST_FIELDS
from lotsizing.model.text import show

if TYPE_CHECKING:
    from lotsizing.cli.handouts import Handouts
    from lotsizing.io.tables.items import Items
    from lotsizing.model.instance import Instance
    from lotsizing.model.plant import Plant
    from lotsizing.model.result import Result


@click.command(short_help="Find the cheapest plan for an item, a catalogue or a plant.")
@click.argument("file")
@click.option(
    "--solver",
    default="auto",
    show_default=True,
    help="auto, milp, forward, backward or MODULE:FUNCTION; for a plant, auto, milp "
    "or decomposition.",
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
    from lotsizing.cli.handouts import Handouts
    from lotsizing.io.plants import plant_of
    from lotsizing.io.writing import check_output
    from lotsizing.report.writing import PLAN_SUFFIXES

    if output is not None:
        check_output(output, PLAN_SUFFIXES, reader.inputs(file))
    if plot is not None:
        options.check_plot(plot, *reader.inputs(file))
    handouts = Handouts(file, reader, output, orders)
    if handouts.page:
        output = None
        click.get_current_context().with_resource(handouts.listening())
    items = reader.items(file)
    if items.shared:
        options.warn_unused(options.NO_WORKERS, jobs=jobs, scheduler=scheduler)
        result = _solve_plant(plant_of(items), solver, time_limit, gap or 0.0, seed or 0)
        sys.exit(_hand_over(result, as_json, output, plot, handouts))
    options.warn_unused(options.NO_SEARCH, gap=gap, seed=seed)
    # A catalogue of one is shown as a plan, unless a program may be counting on a catalogue's form.
    if items.is_catalogue and plot is None and (len(items) > 1 or as_json or output or scheduler):
        sys.exit(
            _solve_catalogue(items, solver, time_limit, as_json, output, handouts, jobs, scheduler)
        )
    if len(items) > 1:
        raise BadInput(f"--plot draws one item or a plant, and {file} has {len(items):,}")
    result = _solve_one(next(items.instances()), solver, time_limit)
    sys.exit(_hand_over(result, as_json, output, plot, handouts))


def _warn_if_free(name: str | None, instances: Sequence["Instance"]) -> bool:
    rates = (each.series(field).max() for each in instances for field in COST_FIELDS)
    is_free = not any(0 < rate < math.inf for rate in rates)
    if is_free:
        subject = f"{name} has" if name else "there are"
        remedy = "add columns, or use --set setup_cost=500 --set holding_cost=2"
        warnings.warn(
            f"{subject} no costs, so any feasible plan is optimal; {remedy}", stacklevel=1
        )
    return is_free


def _solve_one(instance: "Instance", solver: str, time_limit: float | None) -> "Result":
    from lotsizing.solvers.protocol import Run
    from lotsizing.solvers.solve import check_options, solve_in

    _warn_if_free(instance.name, [instance])
    check_options(solver, time_limit)
    with progress_line("solving") as progress:
        return solve_in(Run(time_limit, progress, is_only_solve=True), instance, solver)


def _solve_plant(
    plant: "Plant", solver: str, time_limit: float | None, gap: float, seed: int
) -> "Result":
    from lotsizing import solve

    if all(resource.overtime_cost is None for resource in plant.resources):
        _warn_if_free(plant.name, plant.items)
    with progress_line("solving") as progress:
        return solve(plant, solver, time_limit, progress=progress, gap=gap, seed=seed)


def _hand_over(
    result: "Result", as_json: bool, output: str | None, plot: str | None, handouts: "Handouts"
) -> Exit:
    from lotsizing import PlantResult, write
    from lotsizing.cli.render import print_result
    from lotsizing.cli.render_plant import print_plant_result
    from lotsizing.report.plots import save_plot

    def print_it(*, whole: bool) -> None:
        if as_json:
            emit(json.dumps(result.to_dict()))
        elif isinstance(result, PlantResult):
            print_plant_result(result, whole=whole)
        else:
            print_result(result, whole=whole)

    try:  # the files come first, since a reader such as `head` can cut the printing short
        for path, save in ((output, write), (plot, save_plot)):
            if path is not None and result.cost is None:
                note(NOT_WRITTEN.format(path))
            elif path is not None:
                with handouts.saving(path) as draft:
                    save(result, draft)
        handouts.add(result)
        handouts.write()
    except BaseException:
        with suppress(OSError):
            print_it(whole=True)  # or the plan would be lost
        raise
    print_it(whole=output is None and not handouts)
    return handouts.status or exit_for([result.status])


def _solve_catalogue(
    items: "Items",
    solver: str,
    time_limit: float | None,
    as_json: bool,
    output: str | None,
    handouts: "Handouts",
    jobs: int | None,
    scheduler: str | None,
) -> Exit:
    from lotsizing import Result, Status
    from lotsizing.batch.many import solving
    from lotsizing.cli.catalogue import Tally, cluster
    from lotsizing.cli.render import result_line
    from lotsizing.io.writing import write_plans
    from lotsizing.model.plan import holding_notes

    tally = Tally(len(items), as_json=as_json, fills_file=output is not None or bool(handouts))
    costs: list[float] = []
    uncharged: list[float] = []

    def results() -> Generator[Result, None, None]:
        has_warned = False
        for outcome in tally.follow("solving", outcomes):
            if not isinstance(outcome, Result):
                message = f"bad input: {tally.add_bad(outcome)}"
                unread = Result(status=Status.UNKNOWN, name=outcome.name, message=message)
                handouts.add(unread)
                yield unread
                continue
            handouts.add(outcome)
            tally.counts[outcome.status] += 1
            costs.append(outcome.cost or 0)
            uncharged.append(outcome.plan.safety_stock_holding if outcome.plan else 0)
            if outcome.plan and not outcome.cost and not has_warned:
                has_warned = _warn_if_free(outcome.plan.instance.name, [outcome.plan.instance])
            if as_json:
                tally.print(emit, json.dumps(outcome.to_dict()))
            elif not tally.fills_file or outcome.status != Status.OPTIMAL:
                tally.print(say, result_line(outcome))
            yield outcome

    with cluster(scheduler, jobs) as (workers, executor), closing(results()) as rest:
        outcomes = solving(items, solver, time_limit, workers, executor)
        first: list[Result] = []  # a run that is cut short before any plan spares the old file
        for result in rest:
            if output is not None:
                first.append(result)
                if result.plan:
                    break
        if output is not None and tally.is_cut_short and not any(each.plan for each in first):
            note(NOT_WRITTEN.format(output))
        elif output is not None:
            with handouts.saving(output) as draft:
                write_plans(
                    chain(first, rest),
                    draft,
                    items.method_labels,
                    is_catalogue=True,
                    is_named=True,
                    has_lead_times=items.has_lead_times,
                )
    handouts.write(len(items))
    total = f"; total cost {show(math.fsum(costs), 12)}"
    status = tally.finish(". ".join([total, *holding_notes(math.fsum(uncharged))]))
    return handouts.status or status
