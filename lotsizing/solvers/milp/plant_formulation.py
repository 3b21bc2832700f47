"""A plant in PuLP: each item's model, tightened, and (P) for each resource and period."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pulp

from lotsizing.model.decimals import Floats
from lotsizing.model.fields import MAX_NUMBER
from lotsizing.model.instance import components_of
from lotsizing.model.plant import Plant, bill_of, method_series, most_output_of, routes_of
from lotsizing.model.precision import RELATIVE_TOLERANCE
from lotsizing.solvers.milp import scaling
from lotsizing.solvers.milp.echelon import Echelons
from lotsizing.solvers.milp.formulation import Model, all_free, formulate
from lotsizing.solvers.milp.requirements import Output, caps_of, uses_of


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
    problem, costs, models = pulp.LpProblem("lotsizing", pulp.LpMinimize), list[Any](), {}
    echelons = Echelons(plant)
    for i, model in item_models(plant, problem, most_output_of(plant), is_scaled, check_time):
        costs += problem.objective.items()
        echelons.tighten(i, model)
        models[i] = model
    whole = with_loads(plant, models, is_scaled, check_time)
    problem.setObjective(pulp.lpSum(rate * x for x, rate in [*costs, *problem.objective.items()]))
    return whole


def item_models(
    plant: Plant,
    problem: Any,
    most: Floats,
    is_scaled: bool,
    check_time: Callable[[], None],
    removed: list[list[Any]] | None = None,
) -> Iterator[tuple[int, Model]]:
    """Add each item to the problem, after its parents, whose lots are in its balances.

    `most` is U. `removed` is what else leaves each stock in each period, in the model's units.
    """
    routes, uses, flows = routes_of(plant), list(uses_of(plant)), scaling.flows_of(plant)
    fitting, models, outputs = (
        routes.by_item(_fitting(plant)),
        dict[int, Model](),
        dict[int, Output](),
    )
    for i in bill_of(plant).order.tolist():
        item, caps = routes.apart[i], None
        unit = scaling.quantity_unit(item, flows[i]) if is_scaled else 1.0
        if uses[i] or any(components_of(item)):
            parents = [(routes.apart[p], quantities, outputs[p]) for p, quantities in uses[i]]
            caps, least = caps_of(all_free(item), float(most[i]), parents)
        drawn = [
            pulp.lpSum(
                float(quantities[j] * models[p].unit / unit) * models[p].lots[j][t]
                for p, quantities in uses[i]
                for j in np.flatnonzero((quantities > 0) & (outputs[p].largest[:, t] > 0))
            )
            + (removed[i][t] if removed else 0)
            for t in range(plant.n_periods if uses[i] or removed else 0)
        ]
        models[i] = formulate(
            item,
            scale_to=unit if is_scaled else None,
            whole_multiples=not (is_scaled and scaling.has_small_multiples(item, flows[i])),
            check_time=check_time,
            problem=problem,
            prefix=f"item{i + 1}_",
            fitting=fitting[i],
            caps=caps,
            drawn=drawn,
        )
        if caps:
            outputs[i] = Output(least, caps.total, _largest(models[i].lots) * unit)
        yield i, models[i]


def _largest(lots: list[list[Any]]) -> Floats:
    return np.array([[math.inf if x.upBound is None else x.upBound for x in row] for row in lots])


def with_loads(
    plant: Plant, models: dict[int, Model], is_scaled: bool, check_time: Callable[[], None]
) -> PlantModel:
    """Add (P) to the items' problem. Its objective is then the cost of overtime alone."""
    routes, problem, costs = routes_of(plant), models[0].problem, []
    items, operations = [models[i] for i in range(len(models))], routes.operations
    lots, setups = [x for each in items for x in each.lots], [y for x in items for y in x.setups]
    units = np.array([[each.unit] for each in items for _ in each.lots])
    largest = _largest(lots)[operations.method]
    pace = operations.unit_time * units[operations.method] * (largest > 0)
    setup_time = operations.setup_time * (largest > 0)
    longest = pace * np.where(largest < math.inf, largest, 1) + setup_time
    time_unit = np.ones(len(plant.resources))
    for k in range(len(plant.resources)):
        rows = np.flatnonzero(operations.resource == k)
        if is_scaled:
            time_unit[k] = scaling.time_unit(longest[rows].max(initial=0))
        for t in range(plant.n_periods):
            check_time()
            starts = zip(rows, operations.method[rows], t - operations.offset[rows], strict=True)
            loading = [each for each in starts if each[-1] >= 0]
            times = [(lots[m][s], pace[o, s]) for o, m, s in loading]
            times += [(setups[m][s], setup_time[o, s]) for o, m, s in loading]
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
    return PlantModel(problem, lots, setups, units, time_unit=time_unit)


def _fitting(plant: Plant) -> Floats:
    """The largest lot of each method that each of its operations could hold, tolerance included."""
    routes, operations = routes_of(plant), routes_of(plant).operations
    loaded = (np.arange(plant.n_periods) + operations.offset[:, None]).clip(max=plant.n_periods - 1)
    most = (routes.capacity + routes.max_overtime)[operations.resource[:, None], loaded]
    tolerance = 4 * RELATIVE_TOLERANCE * np.where(most < math.inf, most, 0)
    left, pace = most - operations.setup_time, operations.unit_time
    largest = np.divide(left, pace, out=np.full(pace.shape, math.inf), where=pace > 0)
    needed = pace * method_series(plant, "min_lot")[operations.method]
    fits = (left + tolerance >= needed) & ((left > tolerance) | (pace == 0))
    fitting = np.full(routes.unit_time.shape, math.inf)
    np.minimum.at(fitting, operations.method, np.where(fits, largest, 0.0))
    return fitting
