"""A production plan: each item's lots and stock, each resource's load, and what they cost."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.figures import amount, column
from lotsizing.model.frozen import ReadOnlyArrays
from lotsizing.model.instance import Instance, by_arrival
from lotsizing.model.precision import without_rounding
from lotsizing.model.text import (
    counted,
    html_lines,
    html_table,
    listed,
    plain,
    printable,
    text_table,
)

_SERIES = ("production", "stock", "backlog", "safety_deficit")


def tidy_cost(cost: float) -> float:
    """A sum of floats without the noise in its last digit: 501.2, not 501.20000000000005."""
    return float(cost) if float(cost).is_integer() else float(f"{cost:.15g}")


@dataclass(frozen=True)
class CostBreakdown:
    """The terms of the objective (2), each summed over the horizon."""

    production: float
    setup: float
    holding: float
    backlog: float
    safety_deficit: float

    @property
    def total(self) -> float:
        """The plan's cost."""
        return tidy_cost(math.fsum(vars(self).values()))

    def to_dict(self) -> dict[str, float]:
        """The terms by name."""
        return {term: plain(cost) for term, cost in vars(self).items()}


@dataclass(frozen=True)
class PlantCosts(CostBreakdown):
    """The items' terms, each summed over the plant, and the cost of overtime."""

    overtime: float


@dataclass(frozen=True, eq=False, repr=False)
class Plan(ReadOnlyArrays):
    """The lots, a row a method, and the state that they leave at the end of each period.

    `production` is what is started in each period. `stock` is stock on hand, safety stock included.
    `drawn` is what parents take in each period, and is None if the item is nobody's component.
    """

    production: Floats
    stock: Floats
    backlog: Floats
    safety_deficit: Floats
    instance: Instance = field(kw_only=True)
    drawn: Floats | None = field(default=None, kw_only=True)

    @property
    def arrivals(self) -> Floats:
        """The lots of `production`, by the period in which they arrive."""
        return by_arrival(self.instance, self.production)

    @property
    def gross_requirement(self) -> Floats:
        """The item's own demand in each period, and what its parents draw."""
        demand = self.instance.demand
        return demand if self.drawn is None else without_rounding(demand + self.drawn)

    @property
    def safety_stock_holding(self) -> float:
        """holding_cost on the safety stock that is on hand. The model does not charge it."""
        held = self.instance.safety_stock - self.safety_deficit
        return tidy_cost(float(self.instance.holding_cost @ held))

    def to_dict(self) -> dict[str, Any]:
        """The plan as `solve --json` prints it."""
        names = ["production", *["arrivals"] * bool(self.instance.lead_times.any()), *_SERIES[1:]]
        series = {name: getattr(self, name) for name in names}
        if self.drawn is not None:
            series |= {"demand": self.instance.demand, "drawn": self.drawn}
            series["gross_requirement"] = self.gross_requirement
        return {name: _plain_list(values) for name, values in series.items()}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plan) and all(
            np.array_equal(getattr(self, name), getattr(other, name)) for name in _SERIES
        )

    def __repr__(self) -> str:
        notes = [*lead_time_notes(self), *holding_notes(self.safety_stock_holding)]
        return "\n".join([text_table(*plan_table(self)), *map(printable, notes)])

    def _repr_html_(self) -> str:
        notes = [*lead_time_notes(self), *holding_notes(self.safety_stock_holding)]
        return html_table(*plan_table(self)) + (html_lines(notes) if notes else "")


@dataclass(frozen=True)
class ItemPlan:
    """One item's part of a plan."""

    name: str
    plan: Plan
    cost_breakdown: CostBreakdown

    @property
    def cost(self) -> float:
        """The item's cost, without any overtime."""
        return self.cost_breakdown.total

    def to_dict(self) -> dict[str, Any]:
        """The item as `solve --json` prints it."""
        return {"name": self.name, "cost": plain(self.cost), "plan": self.plan.to_dict()}


@dataclass(frozen=True, eq=False)
class Load(ReadOnlyArrays):
    """A resource in each period. `price` is what one more unit of its time is worth, if known."""

    name: str
    capacity: Floats
    used: Floats
    overtime: Floats
    price: Floats | None = None

    def __post_init__(self) -> None:
        self._freeze()

    def to_dict(self) -> dict[str, Any]:
        """The resource as `solve --json` prints it."""
        series = {key: getattr(self, key) for key in ("used", "overtime", "price")}
        lists = {key: x if x is None else _plain_list(x) for key, x in series.items()}
        return {"name": self.name} | lists


def _plain_list(values: Floats) -> list[Any]:
    if values.ndim > 1:
        return [_plain_list(row) for row in values]
    return [plain(value) for value in values.tolist()]


def lead_time_notes(plan: Plan) -> list[str]:
    """How to read the table of a plan with lead times."""
    instance = plan.instance
    leads = [
        counted(lead, "period") + f" for {label}" * (instance.n_methods > 1)
        for label, lead in zip(instance.method_labels, instance.lead_times.tolist(), strict=True)
        if lead
    ]
    return [f"Lots stand where they start. Lead time: {listed(leads)}."] * bool(leads)


def holding_notes(cost: float) -> list[str]:
    """Why a planner's own total, with holding on all the stock, is higher than ours."""
    note = f"Not in the cost: {amount(cost)} for holding the safety stock."
    return [note] * bool(cost)


def holding_entry(*plans: Plan | None) -> dict[str, float]:
    """That amount as JSON gives it, which is only where there is any."""
    cost = math.fsum(plan.safety_stock_holding for plan in plans if plan)
    return {"safety_stock_holding": plain(cost)} if cost else {}


def plan_table(plan: Plan, *, row_a_lot: bool = False) -> tuple[list[str], list[list[str]]]:
    """The header and rows of a plan for people; columns with nothing in them are left out.

    With `row_a_lot`, the methods share two columns, which keeps the table narrow.
    """
    instance = plan.instance

    def unless_empty(**series: Floats) -> dict[str, list[str]]:
        return {name.replace("_", " "): column(xs, "-") for name, xs in series.items() if xs.any()}

    before = {"period": list(instance.period_labels), "demand": column(instance.demand)}
    if plan.drawn is not None:
        before["drawn"] = column(plan.drawn, "-")
    past_due = np.append(instance.initial_backlog, np.zeros(instance.n_periods - 1))
    before |= unless_empty(past_due=past_due, receipts=instance.receipts)
    after = unless_empty(arrivals=plan.arrivals.sum(axis=0)) if instance.lead_times.any() else {}
    after["stock"] = column(plan.stock)
    after |= unless_empty(backlog=plan.backlog, safety_deficit=plan.safety_deficit)
    rows, lots = [], column(plan.production.ravel(), "-")
    for t in range(instance.n_periods):
        parts = [lots[t :: instance.n_periods]]
        if row_a_lot:
            made = zip(instance.method_labels, parts[0], strict=True)
            parts = [[method[:24], lot] for method, lot in made if lot != "-"] or [["-", "-"]]
        rows.append([*(c[t] for c in before.values()), *parts[0], *(c[t] for c in after.values())])
        rows += [[*[""] * len(before), *part, *[""] * len(after)] for part in parts[1:]]
    return [*before, *(("method", "lot") if row_a_lot else instance.method_labels), *after], rows
