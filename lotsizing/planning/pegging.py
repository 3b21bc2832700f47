"""The demand that a lot serves, up the bill. Each item's oldest stock meets its earliest need."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lotsizing.model.checked import Checked
from lotsizing.model.decimals import Floats
from lotsizing.model.instance import Instance, components_of
from lotsizing.model.plant import bill_of
from lotsizing.model.problem import Problem
from lotsizing.planning.late.amounts import least_from_then_on

NOISE = 1e-9  # of a lot, or of a capacity
_TOO_LATE = "a lot that arrives after the last period"
_Range = tuple[float, float]  # of an item's units, counted from its opening stock on


class Served(NamedTuple):
    """`quantity` of the lot goes into `units` of `item`, by way of the lot's parent `through`."""

    item: str | None
    kind: str  # "demand", "safety stock", "ending stock", "surplus" or _TOO_LATE
    period: str | None  # in which the demand is due
    met: str | None  # if that is later
    through: str | None
    units: float
    quantity: float


class _Use(NamedTuple):
    """A need of an item: of a kind of its own, or a parent's lot."""

    amount: float
    kind: str
    t: int = -1
    met: int = -1
    parent: int = -1
    method: int = -1


def served_by(
    problem: Problem, checked: Checked, stated: Sequence[Instance], i: int, j: int, t: int
) -> list[Served]:
    """What item i's lot by method j that starts in t is for, the earliest demand first.

    The `stated` items have their demand as it was before any was moved.
    """
    labels, lot = problem.given.period_labels, checked.items[i].plan.production[j, t]
    # For each item: some of its units, the first parent on their way, and the lot's share in each.
    traced: dict[int, dict[tuple[_Range, int], float]] = defaultdict(lambda: defaultdict(float))
    traced[i][_range_of(checked, i, j, t), i] = 1.0
    found: dict[tuple[bool, int, int, str, int, int], Floats] = defaultdict(lambda: np.zeros(2))
    for k in bill_of(problem.plant).order[::-1].tolist() if problem.plant else [i]:
        uses = list(_uses(problem, checked, k, stated[k])) if k in traced else []
        for (units, through), share in traced.pop(k, {}).items():
            for use, low, high in _overlaps(units, uses):
                if (high - low) * share <= NOISE * lot:
                    continue
                if use.parent < 0:
                    key = use.t < 0, use.t, k, use.kind, through, use.met
                    found[key] += (high - low) * np.array([1, share])
                    continue
                first, last = _range_of(checked, use.parent, use.method, use.t)
                per_unit = use.amount / (last - first)
                part = first + low / per_unit, first + high / per_unit
                traced[use.parent][part, use.parent if k == i else through] += share * per_unit
    return [
        Served(
            problem.items[k].name,
            kind,
            None if due < 0 else labels[due],
            labels[met] if met > due else None,
            None if through in (i, k) else problem.items[through].name,
            *(float(f"{x:.10g}") for x in amounts),
        )
        for (_, due, k, kind, through, met), amounts in sorted(
            found.items(), key=lambda each: each[0]
        )
    ]


def _range_of(checked: Checked, i: int, j: int, t: int) -> _Range:
    """A lot's place among all that its item gets. In one period, receipts come first."""
    plan = checked.items[i].plan
    item, arrivals = plan.instance, plan.arrivals
    due = t + int(item.lead_times[j])
    before = item.initial_stock + item.receipts[: due + 1].sum()
    before += arrivals[:, :due].sum() + arrivals[:j, due].sum()
    return float(before), float(before + plan.production[j, t])


def _uses(problem: Problem, checked: Checked, i: int, stated: Instance) -> Iterator[_Use]:
    """An item's needs, in the order in which they are met."""
    plan, name = checked.items[i].plan, problem.items[i].name
    item = plan.instance
    lines = [
        (p, j, quantity)
        for p, parent in enumerate(problem.items)
        for j, components in enumerate(components_of(parent))
        for component, quantity in components
        if component == name
    ]
    due = np.append(stated.demand[0] + stated.initial_backlog, stated.demand[1:])
    orders = [_Use(amount, "demand", t) for t, amount in enumerate(due.tolist())]
    delivered = item.demand.cumsum() + item.initial_backlog - plan.backlog
    delivered = np.append(0, np.maximum.accumulate(delivered)).tolist()
    # Only what stays to the end is set aside. The rest goes on to later demand.
    kept = least_from_then_on(item.safety_stock - plan.safety_deficit)
    for t, rise in enumerate(np.diff(kept, prepend=0).tolist()):
        yield _Use(rise, "safety stock")
        for p, j, quantity in lines:
            amount = quantity * checked.items[p].plan.production[j, t]
            arrives = t + problem.items[p].lead_times[j] < item.n_periods
            yield _Use(amount, "lot", t, parent=p, method=j) if arrives else _Use(amount, _TOO_LATE)
        for order, low, high in _overlaps((delivered[t], delivered[t + 1]), orders):
            yield order._replace(amount=high - low, met=t)
    yield _Use(max(item.ending_stock - kept[-1], 0), "ending stock")
    yield _Use(np.inf, "surplus")


def _overlaps(units: _Range, uses: list[_Use]) -> Iterator[tuple[_Use, float, float]]:
    """Each use that takes some of these units, with that part of it, counted from its start."""
    start = 0.0
    for use in uses:
        low, high = max(units[0] - start, 0), min(units[1] - start, use.amount)
        if high > low:
            yield use, low, high
        if (start := start + use.amount) >= units[1]:
            return
