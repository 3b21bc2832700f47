"""`lotsizing explain`."""

import sys
from typing import TYPE_CHECKING, Any

import click

from lotsizing.cli import options
from lotsizing.cli.console import emit, emit_json, progress_line, say
from lotsizing.cli.exits import BadInput, exit_for
from lotsizing.cli.reading import Reader, ReadingCommand, reads_instances

if TYPE_CHECKING:
    from lotsizing.io.tables.items import Items
    from lotsizing.model.problem import Problem


@click.command(
    cls=ReadingCommand,
    unsaved=["orders"],
    short_help="Say why a lot is there, and what moving it costs.",
)
@click.argument("file")
@click.argument("item")
@click.argument("period")
@click.option("--orders", metavar="FILE", help="Explain this list of orders, and not a new plan.")
@click.option("--allow-late", is_flag=True, default=None, help="As for solve.")
@options.time_limit(None, "Stop looking for the plan after this long.")
@options.searches("Stop once a plant's plan is proven this near the optimum.")
@options.threads
@options.as_json
@reads_instances
def explain(
    file: str, item: str, period: str, orders: str | None, as_json: bool, reader: Reader, **how: Any
) -> None:
    """Explain each lot of ITEM that starts in PERIOD.

    It shows the demand that the lot serves, the limit that sets its size, and what it would cost
    or break to make it a period earlier or later, or to merge it with the lot before it.
    """
    import lotsizing as ls
    from lotsizing.io.resaved import index_of
    from lotsizing.model.text import printable
    from lotsizing.planning.explain import explanation_lines, lots_named, period_index

    items = reader.items(file)
    names = tuple(map(str, items.names))
    index = index_of(item, names)
    problem = _problem(items, item, index)
    labels = problem.given.period_labels
    item = item if index is None else names[index]
    period = labels[period_index(period, labels) if (t := index_of(period, labels)) is None else t]
    outcome: Any
    if orders is None:
        given = options.keywords_for(problem.given, how)
        with progress_line("solving") as progress:
            outcome = ls.solve(problem.given, progress=progress, **given)
        if outcome.cost is None:
            say(f"{outcome.status}: {outcome.message}")
            sys.exit(exit_for([outcome.status]))
    else:
        options.warn_unused("with --orders nothing is solved", **how)
        outcome = ls.audit(problem.given, _lots(orders, items, problem, reader))
    i, methods, _ = lots_named(problem, problem.lots_from(outcome), item, period, None)
    for j in methods:
        lot = ls.explain(outcome, item, period, problem.items[i].method_labels[j])
        if as_json:
            emit_json(lot)
        else:
            for line in explanation_lines(lot):
                emit(printable(line), bold=not line.startswith(" "))


def _lots(orders: str, items: "Items", problem: "Problem", reader: Reader) -> Any:
    """The list's lots for the plant or the item. A catalogue's list has the others' too."""
    from lotsizing.io.plans import PlanFile, plan_in

    reading = options.plan_options(reader)
    if options.is_one_problem(items):
        return plan_in(orders, problem.given, reading)
    (plans := PlanFile(orders, items.method_labels, reading)).check_catalogue(items.names)
    return plans.lots_for(problem.items[0], is_alone=False)


def _problem(items: "Items", item: str, index: int | None) -> "Problem":
    """The plant, or the item alone. A wrong name is refused before any solve."""
    from lotsizing.model.fields import suggestion
    from lotsizing.model.problem import problem_of

    if index is None and list(items.names) != [None]:
        hint = suggestion(item, list(map(str, items.names)), most=10)
        raise BadInput(f"there is no item {item!r}; {hint}")
    if options.is_one_problem(items):
        return options.problem_in(items)
    return problem_of(items.build(index or 0))
