"""The audit of a plant's plan: each item's by (2)–(9), and each resource's load by (P)."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import MAX_PREC, localcontext

import numpy as np

from lotsizing.model.audit import check_plan
from lotsizing.model.checked import Checked, Violation
from lotsizing.model.decimals import Floats, as_decimals
from lotsizing.model.instance import period_name
from lotsizing.model.plan import ItemPlan, Load, PlantCosts, tidy_cost
from lotsizing.model.plant import Plant, labelled_item, routes_of
from lotsizing.model.precision import TIME_ROUNDING, tolerance_of
from lotsizing.model.text import show

# 120 minutes as hours to 15 digits are 2 hours. To round there moves no cost by its tolerance.
_SURE_DIGITS = 11


def check_plant(plant: Plant, lots: Floats) -> Checked:
    """Audit an M × T array of lots: a row for each method, item by item."""
    routes = routes_of(plant)
    checked = list(map(check_plan, routes.apart, routes.by_item(lots)))
    loads, overloads = zip(
        *(_load(plant, k, lots) for k in range(len(plant.resources))), strict=True
    )
    terms = np.array([list(vars(each.cost_breakdown).values()) for each in checked]).T
    overtime = routes.overtime_cost * [load.overtime for load in loads]
    violations = [*_named(checked), *(each for found in overloads for each in found)]
    return Checked(
        tuple(
            ItemPlan(str(item.name), replace(each.plan, instance=item), each.cost_breakdown)
            for item, each in zip(plant.items, checked, strict=True)
        ),
        loads,
        PlantCosts(*(tidy_cost(math.fsum(term)) for term in (*terms, overtime.ravel()))),
        tuple(sorted(violations, key=lambda violation: violation.period)),
    )


def _named(checked: list[Checked]) -> Iterator[Violation]:
    for each in checked:
        name = each.plan.instance.name
        for found in each.violations:
            yield replace(found, item=name, message=f"{name}, {found.message}")


def _load(plant: Plant, k: int, lots: Floats) -> tuple[Load, list[Violation]]:
    """(P) for one resource. Each long number gets its tolerance, lots included."""
    routes, name = routes_of(plant), plant.resources[k].name
    if not (rows := routes.resource == k).any():
        return Load(name, routes.capacity[k], *np.zeros((2, plant.n_periods))), []
    lots, pace, setup = np.maximum(lots[rows], 0), routes.unit_time[rows], routes.setup_time[rows]
    making, setting_up = pace * lots, setup * (lots > 0)
    used = np.array([math.fsum(times) for times in np.concatenate([making, setting_up]).T.tolist()])
    unsure = making * (tolerance_of(pace) + tolerance_of(lots)) + setting_up * tolerance_of(setup)

    def excess(*limits: Floats) -> Floats:
        """The load beyond the sum of these limits; 0 where that is within the tolerance."""
        tolerance = sum(np.where(each < np.inf, each, 0) * tolerance_of(each) for each in limits)
        tolerance += unsure.sum(axis=0)
        amounts = np.zeros(len(used))
        for t in np.flatnonzero(used - sum(limits) > tolerance + 2 * TIME_ROUNDING * used).tolist():
            # In floats, a large limit would leave few digits of a small excess.
            runs = lots[:, t] > 0
            times = as_decimals(np.array([pace[runs, t], lots[runs, t], setup[runs, t]]))
            allowed = as_decimals(np.array([each[t] for each in limits]))
            with localcontext(prec=MAX_PREC):
                over = float((times[0] * times[1] + times[2]).sum() - allowed.sum())
            short = float(f"{over:.{_SURE_DIGITS}g}")
            amounts[t] = short if abs(short - over) <= tolerance[t] else over
        return amounts

    capacity, most = routes.capacity[k], routes.max_overtime[k]
    beyond = excess(capacity, most)
    limit = "its capacity" + " and max_overtime" * (plant.resources[k].overtime_cost is not None)
    violations = [
        Violation(
            "(P)",
            t + 1,
            amount,
            None,
            f"{name}, {period_name(labelled_item(plant), t)}: the load is {show(amount, 7)} "
            f"beyond {limit}",
            resource=name,
        )
        for t, amount in enumerate(beyond.tolist())
        if amount
    ]
    overtime = np.minimum(excess(capacity), most)
    return Load(name, capacity, _shown(used), overtime), violations


def _shown(loads: Floats) -> Floats:
    """Sums of floats without the noise in their last digits. No cost is taken from these."""
    return np.array([float(f"{load:.14g}") for load in loads.tolist()])
