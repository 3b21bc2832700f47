"""The figures of docs/performance.md: `python -m tests.benchmarks [SECTION...]`.

Run it on an idle machine. Each peer is timed in the same run, and must reach the same cost.
"""

import os
import tempfile
from contextlib import chdir
from pathlib import Path

import click

from lotsizing.solvers.solve import warm_up
from tests.benchmarks import (
    bills,
    commands,
    exports,
    page,
    plants,
    proofs,
    solves,
    weekly,
    workbooks,
)
from tests.benchmarks.measure import DPS

SECTIONS = {
    section.__name__.replace("_", "-"): section
    for section in (
        solves.highs,
        solves.horizons,
        solves.variants,
        solves.timing,
        solves.stockpyl,
        proofs.proofs,
        plants.plants,
        bills.bills,
        weekly.weekly,
        page.page,
        commands.catalogues,
        exports.exports,
        workbooks.workbooks,
        commands.start_up,
        commands.losses,
    )
}


@click.command(help=__doc__)
@click.argument("sections", nargs=-1, type=click.Choice(list(SECTIONS)))
@click.option("--draws", default=7, show_default=True, help="Instances of each family.")
@click.option("--baseline", help="A checkout of an earlier release, to time beside this one.")
@click.option("--stockpyl-python", help="The Python of an environment that has stockpyl.")
@click.option("--plot", help="Where to save the picture of `highs` and `horizons`.")
def main(sections, draws, **paths):
    options = {name: path and os.path.abspath(path) for name, path in paths.items()}
    options |= {"draws": draws, "instances": Path(__file__).resolve().parents[2] / "instances"}
    warm_up(DPS)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for section in sections or SECTIONS:
            SECTIONS[section](options)
    if options["plot"]:
        solves.draw(options["plot"])


if __name__ == "__main__":
    main()
