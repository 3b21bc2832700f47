"""The section on plants with a bill of materials."""

import json
import math
import time

import lotsizing as ls
from lotsizing.model.plant_audit import check_plant
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.multilevel.level_by_level import level_by_level
from lotsizing.solvers.plant_tidy import settled
from lotsizing.solvers.protocol import Run
from lotsizing.study.plant_generator import BILL_FAMILIES, generate_plant
from tests.benchmarks.measure import run_command, run_highs
from tests.benchmarks.table import head, row

_SECONDS = 10


def _solve(plant, seconds):
    """The result, and the seconds until the first plan was shown."""
    began, shown = time.perf_counter(), []

    def watch(line):
        if ": plan" in line:
            shown.append(time.perf_counter() - began)

    result = ls.solve(plant, time_limit=seconds, progress=watch)
    if result.cost is None:
        raise SystemExit(result.message)
    return result, min(shown, default=result.seconds)


def _by_level(plant, cost):
    lots = level_by_level(plant, Budget(Run()))
    if lots is None:
        return "none"
    checked = settled(plant, lots) or check_plant(plant, lots)
    return f"{checked.cost / cost - 1:+.1%}" + ", overloaded" * (not checked.feasible)


def bills(_):
    _solve(generate_plant("assembly", 100, 26, seed=1), 1)
    peers = "level by level", "HiGHS's plan", "HiGHS's bound", "its seconds"
    head(f"26 weeks, {_SECONDS} s", "first plan, s", "our gap", *peers)
    for family in BILL_FAMILIES:
        for items in (20, 100, 1000):
            plant = generate_plant(family, items, 26, seed=1)
            ours, first = _solve(plant, _SECONDS)
            highs, seconds = run_highs(plant, _SECONDS)
            cost, bound = highs.getInfo().objective_function_value, highs.getInfo().mip_dual_bound
            if cost < ours.bound * (1 - 1e-7) or bound > ours.cost * (1 + 1e-7):
                raise SystemExit(f"HiGHS has {bound} to {cost}, against {ours.bound} and up")
            row(
                f"{family}, {items:,} items",
                f"{first:.2f}",
                f"{ours.gap:.2%}",
                _by_level(plant, ours.cost),
                f"{cost / ours.cost - 1:+.2%}" if cost < math.inf else "none",
                f"{bound / ours.bound - 1:+.2%}" if bound > 0 else "none",
                f"{seconds:.0f}",
            )

    head("10,000 items × 52 weeks", "time limit", "gap", "seconds", "memory")
    for family in BILL_FAMILIES:
        ls.write(generate_plant(family, 10_000, 52, seed=1), "plant.json")
        for limit in (15, 60):
            command = "solve", "plant.json", "--json", "--time-limit", limit
            seconds, memory, output = run_command(*command)
            gap = json.loads(output)["gap"]
            gap = "no plan" if gap is None else f"{gap:.1%}"
            row(family, str(limit), gap, f"{seconds:.0f}", f"{memory:,.0f} MB")
