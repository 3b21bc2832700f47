"""`lotsizing audit`."""

import sys
from collections.abc import Generator
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from lotsizing.cli import options
from lotsizing.cli.console import emit_json, progress_line, say
from lotsizing.cli.exits import Exit
from lotsizing.cli.reading import Reader, ReadingCommand, reads_instances

if TYPE_CHECKING:
    from lotsizing.io.plans import PlanFile
    from lotsizing.io.tables.items import Items


@click.command(cls=ReadingCommand, short_help="Check anyone's plan, and compare it with the best.")
@click.argument("file")
@click.argument("plan")
@click.option("--plan-sheet", metavar="NAME", help="The sheet of PLAN to read.")
@options.time_limit(30, "Stop looking for the optimum after this long.")
@options.as_json
@reads_instances
def audit(
    file: str,
    plan: str,
    plan_sheet: str | None,
    time_limit: float,
    as_json: bool,
    reader: Reader,
) -> None:
    """Say whether PLAN is feasible for FILE, what it costs, and how far it is from the best.

    PLAN is what `solve -o` or `solve --orders` wrote, edited or not, a table of production, or a
    list of lots.
    """
    from lotsizing import audit
    from lotsizing.cli.render import print_audit
    from lotsizing.io.plans import PlanFile, plan_in

    items, reading = reader.items(file), options.plan_options(reader, plan_sheet)
    if not options.is_one_problem(items):
        plans = PlanFile(plan, items.method_labels, reading)
        sys.exit(_audit_catalogue(items, plans, time_limit, as_json))
    given = options.problem_in(items).given
    found = audit(given, plan_in(plan, given, reading), time_limit=time_limit)
    if as_json or found.feasible:  # a broken plan is printed without the wait for the best one
        with progress_line("solving"):
            _ = found.best
    (emit_json if as_json else print_audit)(found)
    sys.exit(Exit.DONE if found.feasible else Exit.NO)


def _audit_catalogue(items: "Items", plans: "PlanFile", time_limit: float, as_json: bool) -> Exit:
    from lotsizing import InvalidPlan, audit
    from lotsizing.cli.catalogue import Tally
    from lotsizing.cli.render import audit_line
    from lotsizing.io.tables.items import BadItem

    plans.check_catalogue(items.names)

    def audits() -> Generator[Any, None, None]:
        for item in items:
            if isinstance(item, BadItem):
                yield item
                continue
            try:
                found = audit(item, plans.lots_for(item, is_alone=False), time_limit=time_limit)
            except InvalidPlan as error:
                yield BadItem(
                    item.name, InvalidPlan(error.faults, f"{plans.source}, item {item.name}")
                )
                continue
            if found.best.interrupted:
                raise KeyboardInterrupt
            yield found

    tally = Tally(len(items), as_json=as_json)
    for found in tally.follow("auditing", audits()):
        if isinstance(found, BadItem):
            tally.add_bad(found)
        else:
            word = "feasible" if found.feasible else "infeasible"
            tally.add(word, found, partial(say, audit_line(found)))
    return tally.finish()
