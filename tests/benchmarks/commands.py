"""Sections that time whole commands."""

import csv
import json
import os
import shutil
from pathlib import Path
from statistics import median

import lotsizing as ls
from lotsizing.study.generator import catalogue
from lotsizing.study.plant_generator import generate_plant
from tests.benchmarks.measure import (
    DPS,
    check_same,
    draws,
    in_checkout,
    releases,
    run_command,
    time_highs,
)
from tests.benchmarks.table import head, pair, row
from tests.support.hard_cases import doubling, many_suppliers


def catalogues(options):
    timed = [time_highs(x) for x in catalogue("plant", periods=52, methods=2, seed=1, items=5)]
    head("52 weeks × 2 methods", "seconds", "memory", "the baseline's seconds", "its memory")
    row("5 items, HiGHS", f"{sum(seconds for seconds, _ in timed):.1f}", "", "", "")
    for items in (10_000, 100_000):
        family = ["--family", "plant", "--periods", 52, "--methods", 2, "--seed", 1]
        run_command("generate", *family, "--items", items, "-o", "items.csv")
        cells = []
        for release in releases(options):
            seconds, memory, summary = run_command(
                "solve", "items.csv", "-o", "plans.csv", environment=release
            )
            if f"{items:,} items: {items:,} optimal" not in summary:
                raise SystemExit(summary)
            with open("plans.csv", newline="") as file:
                costs = filter(None, (line["total_cost"] for line in csv.DictReader(file)))
                for (_, expected), cost in zip(timed, costs, strict=False):
                    check_same(float(cost), expected)
            cells += [f"{seconds:.1f}", f"{memory:,.0f} MB"]
        row(f"{items:,} items, CSV in to CSV out", *[*cells, "", ""][:4])


def start_up(options):
    paper, plant = (options["instances"] / name for name in ("paper-example.json", "plant-52.json"))
    ls.write(draws("plant", 3650, 1)[0], "decade.json")
    ls.write(generate_plant("lines", 50, 52, seed=1), "lines.json")
    # A command that leaves the cache as it was can be timed again.
    commands = {
        "`--help`": (["--help"], 5),
        "`verify`, the paper's example, nothing compiled": (["verify", paper], 5),
        "`solve`, the 52-week plant, nothing compiled": (["solve", plant], 1),
        "`solve`, 3,650 periods, after the above": (["solve", "decade.json", "--json"], 1),
        "the same again": (["solve", "decade.json", "--json"], 3),
        "`solve`, the 52-week plant, once compiled": (["solve", plant], 5),
        "`solve`, the first search of a plant": (["solve", "lines.json", "--gap", "5%"], 1),
        "the same again ": (["solve", "lines.json", "--gap", "5%"], 3),
    }
    # Each release runs from a copy with no compiled code, since it would find its own elsewhere.
    checkouts = filter(None, (options["instances"].parent, options["baseline"]))
    copies, compiled = [], shutil.ignore_patterns("*.nb[ic]", "*.sha256")
    for number, checkout in enumerate(checkouts):
        shutil.copytree(Path(checkout, "lotsizing"), f"copy-{number}/lotsizing", ignore=compiled)
        copies.append(in_checkout(os.path.abspath(f"copy-{number}")))
    head("whole command", "seconds", "the baseline's")
    for label, (arguments, repeats) in commands.items():
        cells = []
        for number, release in enumerate(copies):
            environment = {**release, "NUMBA_CACHE_DIR": os.path.abspath(f"cache-{number}")}
            runs = [run_command(*arguments, environment=environment)[0] for _ in range(repeats)]
            cells.append(f"{median(runs):.2f}")
        row(label, *[*cells, ""][:2])


def losses(_):
    cases = {
        "pieces double each period, 40 periods": doubling(),
        "20 methods with lot limits, 2 periods": many_suppliers(),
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
        seconds, cost = time_highs(instance, limit=20)
        outcome = f"{'/'.join(sorted(statuses))} after {pair([run[0] for run in runs], '.1f')} s"
        row(
            label,
            outcome,
            f"{max(run[1] for run in runs):,.0f} MB",
            f"{'unproven after' if cost is None else 'optimal in'} {seconds:.2f} s",
        )
