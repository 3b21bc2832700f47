"""The section on plants."""

import json
import math

import lotsizing as ls
from lotsizing.study.plant_generator import PLANT_FAMILIES, generate_plant
from tests.benchmarks.measure import run_command, run_highs
from tests.benchmarks.table import head, row

_SECONDS = 10


def plants(_):
    ls.solve(generate_plant("lines", 2, 4, seed=1), "decomposition")  # compiles
    head(f"52 weeks, {_SECONDS} s", "our gap", "HiGHS's plan", "HiGHS's bound", "its seconds")
    for family in PLANT_FAMILIES:
        for items in (20, 200, 1000):
            plant = generate_plant(family, items, 52, seed=1)
            ours = ls.solve(plant, time_limit=_SECONDS)
            if ours.cost is None:
                raise SystemExit(ours.message)
            highs, seconds = run_highs(plant, _SECONDS)
            cost, bound = highs.getInfo().objective_function_value, highs.getInfo().mip_dual_bound
            if cost < ours.bound * (1 - 1e-7) or bound > ours.cost * (1 + 1e-7):
                raise SystemExit(f"HiGHS has {bound} to {cost}, and we {ours.bound} to {ours.cost}")
            row(
                f"{family}, {items:,} items",
                f"{ours.gap:.3%}",
                f"{cost / ours.cost - 1:+.2%}" if cost < math.inf else "none",
                f"{bound / ours.bound - 1:+.2%}" if bound > 0 else "none",
                f"{seconds:.0f}",
            )

    head("10,000 items × 52 weeks, `--gap 0.1%`", "gap", "seconds", "memory")
    for family in PLANT_FAMILIES:
        ls.write(generate_plant(family, 10_000, 52, seed=1), "plant.json")
        seconds, memory, output = run_command(
            "solve", "plant.json", "--gap", "0.1%", "--time-limit", 120, "--json"
        )
        row(family, f"{json.loads(output)['gap']:.4%}", f"{seconds:.0f}", f"{memory:,.0f} MB")
