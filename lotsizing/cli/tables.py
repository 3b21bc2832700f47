"""`lotsizing tables`."""

import sys
from typing import TYPE_CHECKING

import click

from lotsizing.cli.console import print_columns, say
from lotsizing.cli.exits import Exit
from lotsizing.cli.reading import Reader, ReadingCommand, reads_instances
from lotsizing.model.text import show

if TYPE_CHECKING:
    from lotsizing.model.instance import Instance
    from lotsizing.study.tabular import Stage

_MOST_PRINTED_CELLS = 100_000


@click.command(cls=ReadingCommand, short_help="Print the paper's stage tables.")
@click.argument("file")
@click.option("--backward", is_flag=True, help="Fill the tables with the cost to go.")
@reads_instances
def tables(file: str, backward: bool, reader: Reader) -> None:
    """Solve a small whole-unit instance by the paper's DP, and print each stage's table."""
    from lotsizing.model.faults import InvalidInput
    from lotsizing.study import tabular

    instance = reader.items(file).only("tables takes one")
    try:
        direction = tabular.backward if backward else tabular.forward
        solution = direction(instance, _MOST_PRINTED_CELLS)
    except InvalidInput as error:
        raise InvalidInput(error.faults, file) from None
    meaning = "from this period on" if backward else "up to this period's end"
    lots = ",".join(instance.method_labels)
    say(
        f"Rows: opening net stock. Columns: lots ({lots}). "
        f"Cells: least cost {meaning}. * marks the optimal path."
    )
    for stage in solution.stages[:: -1 if backward else 1]:
        say()
        say(
            f"Period {instance.period_labels[stage.t]}, demand {show(instance.demand[stage.t])}",
            bold=True,
        )
        _print_stage(stage)
        best = ", ".join(f"{stock}: {_cost(cost)}" for stock, cost in stage.best.items())
        say(f"Best by {'opening' if backward else 'closing'} net stock: {best}")
    say()
    if solution.production is None:
        say("infeasible: no path through the tables is finite", bold=True)
        sys.exit(Exit.NO)
    path = " ".join(
        f"({','.join(map(str, period))})" for period in zip(*solution.production, strict=True)
    )
    say(f"optimal, cost {show(solution.cost)}, lots {path}", bold=True)
    _compare(instance, solution.cost)


def _compare(instance: "Instance", cost: float) -> None:
    """Say so where the paper's two extra rules cost something."""
    from lotsizing import solve
    from lotsizing.model.result import is_cheaper

    optimum = solve(instance).cost
    if optimum is not None and is_cheaper(optimum, cost):
        say(
            f"`solve` finds {show(optimum)}: the paper's DP counts whole units, and drains "
            "safety stock before it backlogs. --set lot_multiple=1 "
            "--set serve_demand_first=true gives `solve` the same rules."
        )


def _cost(cost: float) -> str:
    return "∞" if cost == float("inf") else show(cost, 10)


def _print_stage(stage: "Stage") -> None:
    columns = [
        [",".join(map(str, lots))]
        + [
            ("*" if (stock, lots) == stage.chosen else "") + _cost(stage.cells[stock, lots])
            for stock in stage.rows
        ]
        for lots in stage.columns
    ]
    print_columns(["stock", *map(str, stage.rows)], columns)
