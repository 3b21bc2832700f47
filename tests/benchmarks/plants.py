"""The section on plants."""

import json
import math

import lotsizing as ls
from lotsizing.study.plant_generator import SINGLE_LEVEL_FAMILIES, generate_plant
from tests.benchmarks.measure import releases, run_command, run_highs
from tests.benchmarks.table import head, row

_SECONDS = 10


def _solve(plant, options, *arguments):
    """For each release, the result, and the command's seconds and memory."""
    ls.write(plant, "plant.json")
    for release in releases(options):
        command = "solve", "plant.json", "--json", *arguments
        seconds, memory, output = run_command(*command, environment=release)
        result = json.loads(output)
        if result["cost"] is None:
            raise SystemExit(result["message"])
        yield result, seconds, memory


def plants(options):
    list(_solve(generate_plant("lines", 2, 4, seed=1), options, "--solver", "decomposition"))
    peer = "HiGHS's plan", "HiGHS's bound", "its seconds"
    head(f"52 weeks, {_SECONDS} s", "our gap", *peer, "the baseline's gap")
    for family in SINGLE_LEVEL_FAMILIES:
        for items in (20, 200, 1000):
            plant = generate_plant(family, items, 52, seed=1)
            ours, *earlier = (run[0] for run in _solve(plant, options, "--time-limit", _SECONDS))
            highs, seconds = run_highs(plant, _SECONDS)
            cost, bound = highs.getInfo().objective_function_value, highs.getInfo().mip_dual_bound
            if cost < ours["bound"] * (1 - 1e-7) or bound > ours["cost"] * (1 + 1e-7):
                raise SystemExit(f"HiGHS has {bound} to {cost}, against {ours['bound']} and up")
            row(
                f"{family}, {items:,} items",
                f"{ours['gap']:.3%}",
                f"{cost / ours['cost'] - 1:+.2%}" if cost < math.inf else "none",
                f"{bound / ours['bound'] - 1:+.2%}" if bound > 0 else "none",
                f"{seconds:.0f}",
                f"{earlier[0]['gap']:.3%}" if earlier else "",
            )

    figures = "gap", "seconds", "memory"
    head("10,000 items × 52 weeks, `--gap 0.1%`", *figures, *(f"baseline: {x}" for x in figures))
    for family in SINGLE_LEVEL_FAMILIES:
        plant, cells = generate_plant(family, 10_000, 52, seed=1), []
        for result, seconds, memory in _solve(plant, options, "--gap", "0.1%", "--time-limit", 120):
            cells += [f"{result['gap']:.4%}", f"{seconds:.0f}", f"{memory:,.0f} MB"]
        row(family, *[*cells, "", "", ""][:6])
