"""The demand that a lot serves, up the bill. Each item's oldest stock meets its earliest need."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lotsizing.model.checked import Checked
from lotsizing.model.decimals import Floats
from lotsizing.model.instance import components_of
from lotsizing.model.plant import bill_of
from lotsizing.model.problem import Problem

_NOISE = 1e-9  # of the lot
_Range = tuple[float, float]  # of an item's units, counted from its opening stock on


class Served(NamedTuple):
    """`quantity` of the lot goes into `units` of `item`, by way of the lot's parent `through`."""

    item: str | None
    kind: str  # "demand", "safety stock" or "closing stock"
    period: str | None
    through: str | None
    units: float
    quantity: float


class _Use(NamedTuple):
    """A need of an item: of a kind of its own, or a parent's lot."""

    amount: float
    kind: str
    t: int = -1
    parent: int = -1
    method: int = -1


def served_by(problem: Problem, checked: Checked, i: int, j: int, t: int) -> list[Served]:
    """What item i's lot by method j that starts in t is for, the earliest demand first."""
    labels, lot = problem.given.period_labels, checked.items[i].plan.production[j, t]
    # For each item: some of its units, the first parent on their way, and the lot's share in each.
    traced: dict[int, dict[tuple[_Range, int], float]] = defaultdict(lambda: defaultdict(float))
    traced[i][_range_of(checked, i, j, t), i] = 1.0
    found: dict[tuple[bool, int, int, str, int], Floats] = defaultdict(lambda: np.zeros(2))
    for k in bill_of(problem.plant).order[::-1].tolist() if problem.plant else [i]:
        uses = list(_uses(problem, checked, k)) if k in traced else []
        for (units, through), share in traced.pop(k, {}).items():
            for use, low, high in _overlaps(units, uses):
                if (high - low) * share <= _NOISE * lot:
                    continue
                if use.parent < 0:
                    key = use.t < 0, use.t, k, use.kind, through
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
            None if through in (i, k) else problem.items[through].name,
            *(float(f"{x:.10g}") for x in amounts),
        )
        for (_, due, k, kind, through), amounts in sorted(found.items(), key=lambda each: each[0])
    ]


def _range_of(checked: Checked, i: int, j: int, t: int) -> _Range:
    """A lot's place among all that its item gets. In one period, receipts come first."""
    plan = checked.items[i].plan
    item, arrivals = plan.instance, plan.arrivals
    due = t + int(item.lead_times[j])
    before = item.initial_stock + item.receipts[: due + 1].sum()
    before += arrivals[:, :due].sum() + arrivals[:j, due].sum()
    return float(before), float(before + plan.production[j, t])


def _uses(problem: Problem, checked: Checked, i: int) -> Iterator[_Use]:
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
    due = np.append(item.demand[0] + item.initial_backlog, item.demand[1:])
    orders = [_Use(amount, "demand", t) for t, amount in enumerate(due.tolist())]
    delivered = np.append(0, np.maximum.accumulate(due.cumsum() - plan.backlog)).tolist()
    yield _Use(float((item.safety_stock - plan.safety_deficit).min()), "safety stock")
    for t in range(item.n_periods):
        for p, j, quantity in lines:
            yield _Use(quantity * checked.items[p].plan.production[j, t], "lot", t, p, j)
        for order, low, high in _overlaps((delivered[t], delivered[t + 1]), orders):
            yield order._replace(amount=high - low)
    yield _Use(np.inf, "closing stock")


def _overlaps(units: _Range, uses: list[_Use]) -> Iterator[tuple[_Use, float, float]]:
    """Each use that takes some of these units, with that part of it, counted from its start."""
    start = 0.0
    for use in uses:
        low, high = max(units[0] - start, 0), min(units[1] - start, use.amount)
        if high > low:
            yield use, low, high
        if (start := start + use.amount) >= units[1]:
            return
