"""A plant in PuLP: each item's model, tightened, and (P) for each resource and period."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pulp

from lotsizing.model.decimals import Floats
from lotsizing.model.fields import MAX_NUMBER
from lotsizing.model.plant import Plant, method_series, routes_of
from lotsizing.model.precision import RELATIVE_TOLERANCE
from lotsizing.solvers.milp import scaling
from lotsizing.solvers.milp.formulation import Model, formulate
from lotsizing.solvers.milp.tightening import tighten


@dataclass(frozen=True, kw_only=True)
class PlantModel(Model):
    """The lots and setups are item by item. A time of 1 is `time_unit` of its resource."""

    time_unit: Floats


def load_name(k: int, t: int) -> str:
    """The name of (P) for a resource and a period."""
    return f"resource{k + 1}_load_{t + 1}"


def formulate_plant(
    plant: Plant, *, is_scaled: bool = False, check_time: Callable[[], None] = lambda: None
) -> PlantModel:
    """The MILP, in the plant's own units or in those that suit HiGHS."""
    routes, problem = routes_of(plant), pulp.LpProblem("lotsizing", pulp.LpMinimize)
    lots, setups, units, costs = (list[Any]() for _ in range(4))
    for i, (item, fitting) in enumerate(
        zip(routes.apart, routes.by_item(_fitting(plant)), strict=True)
    ):
        model = formulate(
            item,
            scale_to=scaling.quantity_unit(item) if is_scaled else None,
            whole_multiples=not (is_scaled and scaling.has_small_multiples(item)),
            check_time=check_time,
            problem=problem,
            prefix=f"item{i + 1}_",
            fitting=fitting,
        )
        costs += problem.objective.items()
        tighten(item, model, f"item{i + 1}_")
        lots, setups = lots + model.lots, setups + model.setups
        units += [[model.unit]] * item.n_methods

    largest = np.array([[x.upBound for x in row] for row in lots])
    pace, setup_time = (
        each * (largest > 0) for each in (routes.unit_time * units, routes.setup_time)
    )
    time_unit = np.ones(len(plant.resources))
    for k in range(len(plant.resources)):
        rows = np.flatnonzero(routes.resource == k)
        if is_scaled:
            time_unit[k] = scaling.time_unit((pace * largest + setup_time)[rows].max(initial=0))
        for t in range(plant.n_periods):
            check_time()
            times = [(lots[m][t], pace[m, t]) for m in rows] + [
                (setups[m][t], setup_time[m, t]) for m in rows
            ]
            used = pulp.lpSum(float(time / time_unit[k]) * x for x, time in times if time)
            most = float(routes.max_overtime[k, t] / time_unit[k])
            overtime = problem.add_variable(
                f"resource{k + 1}_overtime_{t + 1}", 0, most if most < math.inf else None
            )
            costs.append((overtime, float(routes.overtime_cost[k, t] * time_unit[k])))
            problem.addConstraint(
                used - overtime <= min(float(routes.capacity[k, t] / time_unit[k]), MAX_NUMBER),
                load_name(k, t),
            )
    problem.setObjective(pulp.lpSum(rate * decision for decision, rate in costs))
    return PlantModel(problem, lots, setups, np.array(units), time_unit=time_unit)


def _fitting(plant: Plant) -> Floats:
    """The largest lot of each method that its resource could hold, tolerance included."""
    routes = routes_of(plant)
    most = (routes.capacity + routes.max_overtime)[routes.resource]
    most[routes.resource < 0] = math.inf
    tolerance = 4 * RELATIVE_TOLERANCE * np.where(most < math.inf, most, 0)
    left, pace = most - routes.setup_time, routes.unit_time
    largest = np.divide(left, pace, out=np.full(pace.shape, math.inf), where=pace > 0)
    needed = pace * method_series(plant, "min_lot")
    return np.where((left + tolerance >= needed) & ((left > tolerance) | (pace == 0)), largest, 0.0)
