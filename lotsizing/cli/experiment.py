"""`lotsizing experiment`."""

import re
import sys
from contextlib import suppress
from statistics import fmean
from typing import TYPE_CHECKING

import click

from lotsizing.cli import options
from lotsizing.cli.console import print_table, progress_bar, say
from lotsizing.cli.exits import BadInput, exit_for
from lotsizing.model.text import show

if TYPE_CHECKING:
    from lotsizing.study.experiment import Trial


def _size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(\d{1,9})\s*[x×X]\s*(\d{1,9})\s*", text)
    if not match:
        raise BadInput(f"--size takes METHODSxPERIODS, such as 3x52, not {text!r}")
    return int(match[1]), int(match[2])


@click.command(short_help="Repeat the paper's experiment and its analysis.")
@click.option(
    "--size",
    "sizes",
    multiple=True,
    metavar="JxT",
    help="Add a size to the paper's seven, such as 3x52.",
)
@click.option(
    "--repetitions",
    type=click.IntRange(min=1),
    default=10,
    show_default=True,
    metavar="N",
    help="Instances of each size.",
)
@click.option("--seed", type=int, default=0, show_default=True, metavar="N")
@options.time_limit(30, "For each solve.")
@click.option("-o", "--output", metavar="CSV", help="Save the raw timings.")
@click.option("--plot", metavar="PNG", help="Draw each direction's confidence interval.")
def experiment(
    sizes: tuple[str, ...],
    repetitions: int,
    seed: int,
    time_limit: float,
    output: str | None,
    plot: str | None,
) -> None:
    """Time the paper's DPs, the fast DPs and the MILP on the paper's sizes, and compare."""
    from lotsizing.io.files.sheets import SheetData
    from lotsizing.io.writing import TABLE_SUFFIXES, check_output, write_sheets
    from lotsizing.report import plots
    from lotsizing.study import analysis
    from lotsizing.study import experiment as study

    if output is not None:
        check_output(output, TABLE_SUFFIXES)
    if plot is not None:
        options.check_plot(plot)
    chosen = list(dict.fromkeys([*study.PAPER_SIZES, *map(_size, sizes)]))
    trials = []
    try:
        with progress_bar("timing", len(chosen) * repetitions) as advance:
            for trial in study.run(chosen, repetitions, seed, time_limit):
                trials.append(trial)
                advance()
    finally:  # after Ctrl-C too
        if output is not None and trials:
            columns = list(zip(*study.raw_rows(trials), strict=True))
            write_sheets(output, SheetData("Timings", study.RAW_HEADER, [columns]))
    samples = {kind: study.paired_times(trials, kind) for kind in study.KINDS}
    if plot is not None:  # before the printing, which a reader such as `head` can cut short
        with suppress(ModuleNotFoundError):  # which is told below
            plots.save_figure(analysis.interval_figure(samples), plot)

    _print_times(trials, repetitions)
    try:
        for kind, (backward, forward) in samples.items():
            _print_analysis(kind, backward, forward)
    except ModuleNotFoundError as error:
        say()
        say(f"The analysis is left out, as {error}.")
    sys.exit(exit_for(trial.verdict for trial in trials))


def _print_times(trials: list["Trial"], repetitions: int) -> None:
    from lotsizing.study.experiment import SOLVERS, by_size, mean_seconds

    def milliseconds(group: list["Trial"], solver: str) -> str:
        seconds = mean_seconds(group, solver)
        return "-" if seconds is None else f"{1000 * seconds:.2f}"

    say(f"Mean cost, and mean milliseconds a solve, over {repetitions} instances of each size:")
    rows = [
        [
            f"{methods}x{periods}",
            show(round(fmean(t.cost for t in group))),
            *(milliseconds(group, s) for s in SOLVERS),
        ]
        for (methods, periods), group in by_size(trials).items()
    ]
    print_table(
        ["JxT", "cost", *(name.replace("ward", "").replace("for", "fwd") for name in SOLVERS)], rows
    )
    problems = [trial for trial in trials if trial.verdict != "agree"]
    for trial in problems:
        costs = ", ".join(
            f"{name} {'no optimum' if cost is None else show(cost)}"
            for name, cost in trial.costs.items()
        )
        say(f"{trial.verdict}: {trial.methods}x{trial.periods}, {trial.name}: {costs}")
    if not problems:
        say(f"The solvers agree on all {len(trials)} instances.")
    if any(len(trial.costs) < len(SOLVERS) for trial in trials):
        say("A dash marks a size that is too large for the paper's tables.")


def _print_analysis(kind: str, backward: list[float], forward: list[float]) -> None:
    from lotsizing.study.analysis import analyse

    found = analyse([1000 * x for x in backward], [1000 * x for x in forward])
    say()
    say(f"{kind.capitalize()} DPs, backward against forward, in milliseconds:", bold=True)
    between, within = f"{found.between:.4g}", f"{found.within:.4g}"
    rows = [
        ["direction", "1", between, between, f"{found.f:.2f}", f"{found.anova_p:.3f}"],
        ["error", str(found.error_df), within, f"{found.within / found.error_df:.4g}", "", ""],
    ]
    print_table(["ANOVA", "df", "sum of squares", "mean square", "F", "p"], rows)
    for name, (mean, margin) in (("backward", found.backward), ("forward", found.forward)):
        say(f"{name}: mean {mean:.3g}, 95% interval {mean - margin:.3g} to {mean + margin:.3g}")
    faster = "forward" if found.t > 0 else "backward"
    conclusion = (
        f"{faster} is faster at the 5% level"
        if found.paired_p < 0.05
        else "no difference is shown at the 5% level"
    )
    say(f"Paired by size: t = {found.t:.2f}, p = {found.paired_p:.3f}; {conclusion}.")
