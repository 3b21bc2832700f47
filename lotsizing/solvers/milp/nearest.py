"""How near a bill comes to having a plan, if stock may be added or scrapped at a price."""

from typing import NamedTuple

import numpy as np
import pulp

from lotsizing.model.decimals import Floats
from lotsizing.model.plant import Plant, bill_of, most_output_of, routes_of
from lotsizing.solvers.milp import scaling
from lotsizing.solvers.milp.highs import Ending, Matrix, run_highs
from lotsizing.solvers.milp.plant_formulation import item_models, with_loads
from lotsizing.solvers.milp.search import OutOfTime, time_check
from lotsizing.solvers.protocol import Run

_HEAVIEST = 1e3  # of the weights
_NOISE = 1e-6  # in HiGHS's units
_GAP = 0.01


class Nearest(NamedTuple):
    """Lots that miss by little, and how much stock each item then lacks or cannot hold."""

    lots: Floats
    misses: Floats


def nearest_plan(plant: Plant, run: Run, *, keeps_to_need: bool) -> Nearest | None:
    """None unless it is proven that every plan misses. Without `keeps_to_need`, (U) is dropped.

    A lot that then has no bound needs no setup, which only makes the problem laxer.
    """
    if scaling.plant_past_resolution(plant, scaling.flows_of(plant)):
        return None
    problem, check_time = pulp.LpProblem("lotsizing", pulp.LpMinimize), time_check(run)
    missing, scrapped = (
        [
            [problem.add_variable(f"{name}_{i}_{t}", 0) for t in range(plant.n_periods)]
            for i in range(len(plant.items))
        ]
        for name in ("missing", "scrapped")
    )
    removed = [list(map(lambda x, y: x - y, *rows)) for rows in zip(scrapped, missing, strict=True)]
    most = most_output_of(plant) + (0 if keeps_to_need else np.inf)
    try:
        models = dict(item_models(plant, problem, most, True, check_time, removed))
        model = with_loads(plant, models, True, check_time)
        matrix = Matrix(problem, check_time)
    except OutOfTime:
        return None
    units, costs = model.unit[routes_of(plant).starts[:-1], 0], 0 * matrix.costs
    slacks, weights = (
        np.hstack([*map(matrix.columns_of, (missing, scrapped))]),
        _weights(plant, units),
    )
    costs[slacks] = weights[:, None]
    outcome = run_highs(
        matrix,
        costs,
        (0 * costs, matrix.upper),
        presolve=False,  # it can be wrong, and this is the second opinion
        seconds=run.remaining,
        watch=lambda _: run.is_ended,
        gap=_GAP,
    )
    if outcome.ending == Ending.INTERRUPTED:
        raise KeyboardInterrupt
    if outcome.values is None or outcome.bound <= _NOISE * weights.max():
        return None
    lots, misses = outcome.values[matrix.columns_of(model.lots)], outcome.values[slacks].sum(axis=1)
    return Nearest(lots * (lots > _NOISE) * model.unit, misses * (misses > _NOISE) * units)


def _weights(plant: Plant, units: Floats) -> Floats:
    """A parent weighs more than what is in it, so that a lack shows where it arises."""
    bill, weights = bill_of(plant), np.ones(len(units))
    for line in np.argsort(-bill.level[bill.parent], kind="stable").tolist():
        i, c = bill.parent[line], bill.component[line]
        share = bill.quantity[line] * units[i] / units[c]
        weights[i] = min(weights[i] + 2 * share * weights[c], _HEAVIEST)
    return weights
