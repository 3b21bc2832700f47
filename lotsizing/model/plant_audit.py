"""The audit of a plant's plan: each item's by (2)–(9) with its draws, and each load by (P)."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import MAX_PREC, localcontext
from functools import cache, partial

import numpy as np

from lotsizing.model.audit import Draws, check_plan
from lotsizing.model.checked import Checked, Violation
from lotsizing.model.decimals import Floats, as_decimals
from lotsizing.model.figures import lacking, quantity
from lotsizing.model.instance import period_name
from lotsizing.model.plan import ItemPlan, Load, PlantCosts, tidy_cost
from lotsizing.model.plant import Plant, bill_of, labelled_item, routes_of
from lotsizing.model.precision import TIME_ROUNDING, tolerance_of, without_rounding
from lotsizing.model.text import listed

# 120 minutes as hours to 15 digits are 2 hours. To round there moves no cost by its tolerance.
_SURE_DIGITS = 11
_MOST_NAMED = 3  # of a short component's parents


def check_plant(plant: Plant, lots: Floats) -> Checked:
    """Audit an M × T array of lots: a row for each method, item by item."""
    routes, made = routes_of(plant), np.maximum(lots, 0)
    checked = list(map(check_plan, routes.apart, routes.by_item(lots), _draws(plant, made)))
    operations = routes.operations
    work = [
        operations.by_load(each)
        for each in (made[operations.method], operations.unit_time, operations.setup_time)
    ]
    loads, overloads = [], []
    for k in range(len(plant.resources)):
        rows = operations.resource == k
        load, found = _load(plant, k, *(each[rows] for each in work))
        loads.append(load)
        overloads += found
    terms = np.array([list(vars(each.cost_breakdown).values()) for each in checked]).T
    overtime = routes.overtime_cost.ravel() * np.ravel([load.overtime for load in loads])
    violations = [*_named(checked), *overloads]
    return Checked(
        tuple(
            ItemPlan(str(item.name), replace(each.plan, instance=item), each.cost_breakdown)
            for item, each in zip(plant.items, checked, strict=True)
        ),
        tuple(loads),
        PlantCosts(*(tidy_cost(math.fsum(term)) for term in (*terms, overtime))),
        tuple(sorted(violations, key=lambda violation: violation.period)),
    )


def drawn_by(plant: Plant, lots: Floats) -> tuple[Floats, Floats]:
    """What these lots take from each item's stock, N × T, and the tolerance of that as a share."""
    bill, shape = bill_of(plant), (len(plant.items), plant.n_periods)
    line, t = np.nonzero((lots > 0)[bill.method])
    cell, lot = bill.component[line] * plant.n_periods + t, lots[bill.method[line], t]

    def summed(terms: Floats) -> Floats:
        return np.bincount(cell, terms, math.prod(shape)).astype(float).reshape(shape)

    taken = bill.quantity[line] * lot
    # Leading digits add up exactly, so that thousands of parents round no more than one does.
    above = np.ldexp(2.0, np.frexp(summed(taken))[1]).ravel()[cell]
    leading = (taken + above) - above
    drawn = without_rounding(summed(leading) + summed(taken - leading))
    unsure = summed(taken * (tolerance_of(bill.quantity)[line] + tolerance_of(lot)))
    drawn.flags.writeable = False
    return drawn, unsure / np.where(drawn, drawn, 1)


def _draws(plant: Plant, lots: Floats) -> list[Draws | None]:
    """Each item's draws; None for one that is nobody's component."""
    bill = bill_of(plant)
    if not len(bill.method):
        return [None] * len(plant.items)
    by_component = np.argsort(bill.component, kind="stable")
    starts = bill.component[by_component].searchsorted(np.arange(len(plant.items) + 1))

    @cache
    def takers(i: int, t: int) -> str:
        lines = by_component[starts[i] : starts[i + 1]]
        amounts = bill.quantity[lines] * lots[bill.method[lines], t]
        parents = bill.parent[lines][np.argsort(-amounts, kind="stable")[: (amounts > 0).sum()]]
        names = [str(plant.items[parent].name) for parent in dict.fromkeys(parents.tolist())]
        return (
            f"{listed(names, _MOST_NAMED)} take{'s' * (len(names) == 1)} {quantity(amounts.sum())} "
            f"in {period_name(plant.items[i], t)}"
        )

    rows = zip(bill.level.tolist(), *drawn_by(plant, lots), strict=True)
    return [
        Draws(amounts, tolerances, partial(takers, i)) if level else None
        for i, (level, amounts, tolerances) in enumerate(rows)
    ]


def _named(checked: list[Checked]) -> Iterator[Violation]:
    for each in checked:
        name = each.plan.instance.name
        for found in each.violations:
            yield replace(found, item=name, message=f"{name}, {found.message}")


def _load(
    plant: Plant, k: int, lots: Floats, pace: Floats, setup: Floats
) -> tuple[Load, list[Violation]]:
    """(P) for a resource's operations, by the periods that they load.

    Each long number gets its tolerance, lots included.
    """
    routes, name = routes_of(plant), plant.resources[k].name
    if not len(lots):
        return Load(name, routes.capacity[k], *np.zeros((2, plant.n_periods))), []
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
            f"{name}, {period_name(labelled_item(plant), t)}: the load is {lacking(amount)} "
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
