"""Why a plant has no plan, in a planner's words."""

import math
from collections.abc import Callable
from contextlib import suppress
from decimal import ROUND_CEILING, ROUND_FLOOR

import numpy as np

from lotsizing.model import shortfall
from lotsizing.model.decimals import Numbers
from lotsizing.model.figures import quantity
from lotsizing.model.instance import Instance, period_name
from lotsizing.model.plan import Load
from lotsizing.model.plant import Plant, bill_of, labelled_item, routes_of
from lotsizing.model.plant_audit import check_plant
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.problem import problem_of
from lotsizing.model.resource import Resource
from lotsizing.model.result import Status
from lotsizing.model.text import counted, first_of, listed
from lotsizing.model.weekly import Shortage, Shortages
from lotsizing.solvers.milp.nearest import Nearest, nearest_plan
from lotsizing.solvers.protocol import Run

_NOISE = 1e-9  # of a resource's largest load
_MOST_NAMED = 5


def none_found(plant: Plant, reason: str) -> str:
    """The message where there is neither a plan nor a proof that none exists."""
    limited = [each.name for each in plant.resources if each.overtime_cost is None]
    capped = [each.name for each in plant.resources if each.max_overtime is not None]
    advice = [f"give {listed(limited)} an overtime_cost"] if limited else []
    advice += (
        [f"drop the max_overtime of {listed(capped)}, and keep its overtime_cost"] if capped else []
    )
    message = f"no plan was found, though one may exist ({reason})"
    return message + (f". To see where time is short, {', or '.join(advice)}" if advice else "")


def hangs_on_need(plant: Plant) -> bool:
    """Whether a plan may exist only beyond (U), which takes a component with a max_stock."""
    return any(plant.items[i].max_stock is not None for i in set(bill_of(plant).component.tolist()))


def explain(plant: Plant, run: Run, solve: Callable[[Plant], PlantResult]) -> str | None:
    """The item or the resources at fault; None if it could not be shown that any is."""
    fixed = problem_of(plant).fixed_lots
    broken = check_plant(plant, fixed).violations if fixed.any() else ()
    # Time for the fixed lots may not be enough for a plan, so the whole lack is still looked for.
    reason = _reason(plant, run, solve)
    equations = ["(P)"] if reason else ["(P)", "(5)"]  # a reason names an item's own capacity
    if not (overloads := [each.message for each in broken if each.equation in equations]):
        return reason
    return f"{reason or 'no plan exists'}. The fixed lots alone do not fit: {first_of(overloads)}"


def _reason(plant: Plant, run: Run, solve: Callable[[Plant], PlantResult]) -> str | None:
    """Components are first freed of their max_stock, since (U) then cuts off no last plan."""
    lax, levels = plant, bill_of(plant).level
    if hangs_on_need(plant):
        pairs = zip(plant.items, levels.tolist(), strict=True)
        lax = plant.replace(items=[x.replace(max_stock=None) if level else x for x, level in pairs])
    for item in routes_of(lax).apart:
        with suppress(shortfall.TooIntricate):
            if run.has_time() and (first := shortfall.first_shortfall(item, run.has_time)):
                # It is tried without each limit, and an offset cannot stand without its lead time.
                reason = shortfall.explain(item.replace(operations=None), first, run.has_time)
                others = "time the resources have" if plant.resources else "the other items do"
                return f"{item.name} has no plan, whatever {others}: {reason}"
    if plant.resources:
        least = solve(_elastic(lax))
        if (lack := _lack_of_time(lax, least)) or least.interrupted:
            return lack
    for each in ([lax] if lax is plant else [lax, plant]) * bool(levels.any()):
        if nearest := nearest_plan(each, run, keeps_to_need=each is lax):
            return _lack_of_stock(each, nearest)
    return None


def _lack_of_stock(plant: Plant, nearest: Nearest) -> str:
    """What the audit says of the items that miss, with their limits and their parents'."""
    bill, misses = bill_of(plant), nearest.misses.tolist()
    index = {item.name: i for i, item in enumerate(plant.items) if misses[i]}
    first: dict[int, str] = {}
    for each in check_plant(plant, nearest.lots).violations:
        i = index.get(each.item)
        if i is not None and each.method is None and each.amount > 1e-3 * misses[i]:
            first.setdefault(i, each.message)
    if not first:
        return "no plan keeps every stock within its limits"
    linked = sorted({*first, *bill.parent[np.isin(bill.component, list(first))].tolist()})
    limits = [words for i in linked if (words := _limits(plant, i))]
    found = ". ".join(list(first.values())[:_MOST_NAMED])
    return f"no plan exists. The nearest one fails at {found}" + bool(limits) * (
        f". Look at {'; '.join(limits[:_MOST_NAMED])}"
    )


def _limits(plant: Plant, i: int) -> str | None:
    routes = routes_of(plant)
    item, (first, stop) = routes.apart[i], routes.starts[i : i + 2]
    is_own = (routes.operations.method >= first) & (routes.operations.method < stop)
    used = np.unique(routes.operations.resource[is_own])
    resources = [k for k in used if routes.max_overtime[k].min() < math.inf]
    limits = shortfall.stated_limits(item)
    limits += [f"time on {plant.resources[k].name}" for k in resources]
    return f"{item.name}'s {listed(limits)}" if limits else None


def _proves_a_lack(least: PlantResult) -> bool:
    largest = max((load.used.max() for load in least.resources), default=0.0)
    return _NOISE * largest < (least.bound or 0.0) < math.inf


def _overloaded(least: PlantResult) -> list[Load]:
    """The resources that lack time, those that lack the most first."""
    pairs = zip(least.resources, least.plant.resources, strict=False)  # none with no plan
    short = [load for load, each in pairs if (load.overtime * each.overtime_cost).any()]
    return sorted(short, key=lambda load: -load.overtime.sum())


def lacking_time(least: PlantResult) -> Shortages:
    """All the time that the plan of the `_elastic` plant takes beyond the resources' limits."""
    return Shortages(
        Shortage(None, load.name, "capacity", label, None, "the resource is full", time)
        for load in (_overloaded(least) if _proves_a_lack(least) else ())
        for label, time in zip(least.plant.period_labels, load.overtime.tolist(), strict=True)
        if time
    )


def _lack_of_time(plant: Plant, least: PlantResult) -> str | None:
    """What the result of the `_elastic` plant shows to be missing."""
    if not _proves_a_lack(least):
        return None
    missing = f"at least {quantity(least.bound or 0.0, ROUND_FLOOR)} more time is needed in all"
    if least.cost is None:
        return f"no plan exists: {missing}"
    short = _overloaded(least)
    if least.status != Status.OPTIMAL:  # a better plan may avoid an overload that has no price
        short = [load for load in short if _is_dear(load).any()] or short
    lacks = [_lack(plant, load) for load in short]
    if least.status == Status.OPTIMAL:
        return f"no plan exists: {'. '.join(lacks)}"
    return f"no plan exists: {missing}. In the nearest plan found, {'. '.join(lacks)}"


def _elastic(plant: Plant) -> Plant:
    """The plant in which only the time beyond the resources' limits costs anything, at 1 a unit."""

    def free(item: Instance) -> Instance:
        allowed = [
            key for key in ("backlog_cost", "safety_deficit_cost") if getattr(item, key) is not None
        ]
        return item.replace(
            **dict.fromkeys(("holding_cost", "setup_cost", "unit_cost", *allowed), 0)
        )

    routes = routes_of(plant)
    resources = [
        Resource(each.name, most, 1) if most.max() < math.inf else Resource(each.name, 0, 0)
        for each, most in zip(plant.resources, routes.capacity + routes.max_overtime, strict=True)
    ]
    return Plant(list(map(free, plant.items)), resources)


def _is_dear(load: Load) -> Numbers:
    """The periods in which more time would lessen the shortage."""
    return np.zeros(len(load.used), bool) if load.price is None else load.price > 0.5


def _lack(plant: Plant, load: Load) -> str:
    """The time that a resource lacks, over the periods in which more of it would help."""
    is_tight = (load.overtime > 0) | _is_dear(load)
    first, last = (period_name(labelled_item(plant), t) for t in np.flatnonzero(is_tight)[[0, -1]])
    text = f"{load.name} is {quantity(load.overtime.sum(), ROUND_CEILING)} short of time "
    if first == last:
        return f"{text}in {first}"
    count = counted(int(np.count_nonzero(load.overtime)), "period")
    return f"{text}from {first} to {last}, and needs more in {count}"
