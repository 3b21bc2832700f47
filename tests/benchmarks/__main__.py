"""The figures of docs/performance.md: `python -m tests.benchmarks [SECTION...]`.

Run it on an idle machine. Each peer is timed in the same run, and must reach the same cost.
"""

import csv
import json
import os
import tempfile
from contextlib import chdir
from pathlib import Path
from statistics import geometric_mean

import click
import numpy as np

import lotsizing as ls
from lotsizing.report.plots import new_figure, save_figure
from lotsizing.solvers.solve import warm_up
from lotsizing.study.generator import catalogue
from tests.benchmarks.measure import (
    DPS,
    check_same,
    draws,
    run_command,
    time_dp,
    time_highs,
    time_stockpyl,
)
from tests.support.hard_cases import doubling, many_suppliers
from tests.support.scaling import QUANTITIES, scaled

MAIN_FAMILIES = ("paper-narrow", "plant", "tight", "speeds", "rare-setups")
FAMILIES = (*MAIN_FAMILIES, "uncapacitated", "whole-units", "overtime")
HORIZONS = (52, 365, 3650)
DRAWS = 3


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def head(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def pair(values, form):
    return " / ".join(format(value, form) for value in values)


def horizons(options):
    head(
        "family", "HiGHS, 52", "DP, 52", "speed-up", "DP, 365", "DP, 3,650", "3,650 ÷ 365", "memory"
    )
    highs, ours = {}, {}
    for family in FAMILIES:
        for periods in HORIZONS:
            instances = draws(family, periods, DRAWS)
            timed = np.array([[time_dp(x, dp) for x in instances] for dp in DPS])
            ours[family, periods] = np.array([geometric_mean(times) for times in timed[:, :, 0]])
            peer = [time_highs(x) for x in instances] if periods == 52 else timed[1]
            for (_, cost), *costs in zip(peer, *timed[:, :, 1], strict=True):
                for other in costs:
                    check_same(cost, other)
            if periods == 52:
                highs[family] = geometric_mean(seconds for seconds, _ in peer)
        memory = 0
        for instance in instances:
            ls.write(instance, "long.json")
            memory = max(
                memory,
                *(run_command("solve", "long.json", "--json", "--solver", dp)[1] for dp in DPS),
            )
        short, year, decade = (ours[family, periods] for periods in HORIZONS)
        row(
            family,
            f"{highs[family]:.2f} s",
            pair(1000 * short, ".2f") + " ms",
            pair(highs[family] / short, ",.0f"),
            pair(1000 * year, ".1f") + " ms",
            pair(1000 * decade, ".0f") + " ms",
            pair(decade / year, ".1f"),
            f"{memory:.0f} MB",
        )
    speed_ups = np.array([highs[family] / ours[family, 52] for family in MAIN_FAMILIES]).T
    growth = np.array([ours[family, 3650] / ours[family, 365] for family in MAIN_FAMILIES]).T
    row(
        "first five",
        "",
        "",
        pair(map(geometric_mean, speed_ups), ",.0f"),
        "",
        "",
        pair(map(geometric_mean, growth), ".1f"),
        "",
    )
    if options["plot"]:
        draw(highs, ours, options["plot"])


def draw(highs, ours, path):
    figure = new_figure()
    figure.set_size_inches(8, 4.5)
    ax = figure.subplots()
    for family in FAMILIES:
        (line,) = ax.loglog(
            HORIZONS, [ours[family, periods][0] for periods in HORIZONS], "o-", label=family
        )
        ax.plot(52, highs[family], "x", color=line.get_color(), markersize=9, markeredgewidth=2)
    ax.set_xticks(HORIZONS, [f"{periods:,}" for periods in HORIZONS])
    ax.set(
        xlabel="periods",
        ylabel="seconds to a proven optimum",
        title="The forward DP (lines) and HiGHS (crosses)",
    )
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    save_figure(figure, path)


def variants(_):
    def many_digits(instance):
        return instance.replace(
            demand=instance.demand * np.random.default_rng(0).uniform(0.999, 1, instance.n_periods)
        )

    changes = {
        "quantities and setup costs × 10⁶": (
            MAIN_FAMILIES,
            lambda x: scaled(x, (*QUANTITIES, "setup_cost"), 10**6),
        ),
        "`lot_multiple: 1`": (
            ("plant", "tight", "rare-setups"),
            lambda x: x.replace(lot_multiple=1),
        ),
        "demand with 17 digits": (("plant", "speeds"), many_digits),
    }
    head("change, at 365 periods", "time ÷ the time without it, worst family")
    for label, (families, change) in changes.items():
        ratios = [
            [
                geometric_mean(
                    time_dp(change(x), dp)[0] / time_dp(x, dp)[0] for x in draws(family, 365, DRAWS)
                )
                for dp in DPS
            ]
            for family in families
        ]
        row(label, pair(np.max(ratios, axis=0), ".2f"))


def stockpyl(options):
    if not options["stockpyl_python"]:
        print("\nstockpyl is left out: give --stockpyl-python.")
        return
    (instance,) = draws("uncapacitated", 1000, 1)
    seconds, cost = time_stockpyl(instance, options["stockpyl_python"])
    times, costs = np.array([time_dp(instance, dp) for dp in DPS]).T
    for other in costs:
        check_same(cost, other)
    head("uncapacitated, 1,000 periods", "DP", "speed-up")
    row(
        f"stockpyl {seconds:.1f} s",
        pair(1000 * times, ".2f") + " ms",
        pair(seconds / times, ",.0f"),
    )


def catalogues(_):
    peers = list(catalogue("plant", periods=52, methods=2, seed=1, items=10))
    timed = [time_highs(instance) for instance in peers]
    head("52 weeks × 2 methods", "seconds", "memory")
    row("10 items, HiGHS", f"{sum(seconds for seconds, _ in timed):.1f}", "")
    for items in (10_000, 100_000):
        run_command(
            "generate",
            "--family",
            "plant",
            "--periods",
            52,
            "--methods",
            2,
            "--seed",
            1,
            "--items",
            items,
            "-o",
            "items.csv",
        )
        seconds, memory, summary = run_command("solve", "items.csv", "-o", "plans.csv")
        if f"{items:,} items: {items:,} optimal" not in summary:
            raise SystemExit(summary)
        with open("plans.csv", newline="") as file:
            costs = (
                float(line["total_cost"]) for line in csv.DictReader(file) if line["total_cost"]
            )
            for (_, expected), cost in zip(timed, costs, strict=False):
                check_same(cost, expected)
        row(f"{items:,} items, CSV in to CSV out", f"{seconds:.1f}", f"{memory:,.0f} MB")


def start_up(options):
    environment = os.environ | {"NUMBA_CACHE_DIR": os.path.abspath("cache")}
    paper, plant = (options["instances"] / name for name in ("paper-example.json", "plant-52.json"))
    commands = {
        "`--help`": ["--help"],
        "`verify`, the paper's example, nothing compiled": ["verify", paper],
        "`solve`, the 52-week plant, the first time": ["solve", plant],
        "the same again": ["solve", plant],
        "`experiment`, which first compiles the backward DP": ["experiment"],
    }
    head("whole command", "seconds")
    for label, arguments in commands.items():
        row(label, f"{run_command(*arguments, environment=environment)[0]:.2f}")


def losses(_):
    cases = {
        "pieces double each period, 40 periods": doubling(),
        "20 methods with lot limits, 2 periods": many_suppliers(),
        "speeds in whole units, 52 periods": draws("speeds", 52, 1)[0].replace(lot_multiple=1),
        "plant with no holding cost, 3,650 periods": draws("plant", 3650, 1)[0].replace(
            holding_cost=0
        ),
    }
    head("case, under a 2 GB cap", "DP", "memory", "HiGHS")
    for label, instance in cases.items():
        ls.write(instance, "hard.json")
        runs = [
            run_command("solve", "hard.json", "--json", "--solver", dp, memory_cap=2 * 10**9)
            for dp in DPS
        ]
        statuses = {json.loads(output)["status"] for _, _, output in runs}
        seconds, cost = time_highs(instance, limit=30)
        outcome = f"{'/'.join(sorted(statuses))} after {pair([run[0] for run in runs], '.1f')} s"
        row(
            label,
            outcome,
            f"{max(run[1] for run in runs):,.0f} MB",
            f"{'unproven after' if cost is None else 'optimal in'} {seconds:.2f} s",
        )


SECTIONS = {
    f.__name__.replace("_", "-"): f
    for f in (horizons, variants, stockpyl, catalogues, start_up, losses)
}


@click.command(help=__doc__)
@click.argument("sections", nargs=-1, type=click.Choice(list(SECTIONS)))
@click.option("--stockpyl-python", help="The Python of an environment that has stockpyl.")
@click.option("--plot", help="Where to save the picture.")
def main(sections, **paths):
    options = {name: path and os.path.abspath(path) for name, path in paths.items()}
    options["instances"] = Path(__file__).resolve().parents[2] / "instances"
    warm_up(DPS)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for section in sections or SECTIONS:
            SECTIONS[section](options)


if __name__ == "__main__":
    main()
