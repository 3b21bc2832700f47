"""`audit()` for a plant: a planner's own plan against every item's rules and every resource."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from lotsizing.model.audit import as_lots
from lotsizing.model.checked import Violation
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import InvalidPlan
from lotsizing.model.plan import CostBreakdown, ItemPlan, Load, holding_entry
from lotsizing.model.plant import Plant
from lotsizing.model.plant_audit import check_plant
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.result import Status, is_cheaper
from lotsizing.model.text import counted, html_lines, listed, plain, show
from lotsizing.model.validation import as_sequence
from lotsizing.solvers.plant_tidy import settled
from lotsizing.solvers.solve import solve

OUR_FAULT = "that is a fault in lotsizing, so please report it"
_NOISE = 1e-12  # of an item's largest lot


@dataclass(frozen=True, repr=False)
class PlantAudit:
    """What a plant's plan breaks and what it costs. `best` is solved for when first asked for."""

    plant: Plant
    items: tuple[ItemPlan, ...]
    resources: tuple[Load, ...]
    cost_breakdown: CostBreakdown
    violations: tuple[Violation, ...]
    _time_limit: float | None

    @property
    def feasible(self) -> bool:
        """Whether the plan breaks nothing."""
        return not self.violations

    @property
    def cost(self) -> float:
        """The plan's cost. Time that the plant does not allow has no price in it."""
        return self.cost_breakdown.total

    @cached_property
    def best(self) -> PlantResult:
        """The result of solving the plant."""
        return solve(self.plant, time_limit=self._time_limit)

    @property
    def optimum(self) -> float | None:
        """The least cost of any plan; None if there is no plan, or it was not proven in time."""
        return self.best.cost if self.best.status == Status.OPTIMAL else None

    @property
    def excess(self) -> float | None:
        """What the plan costs above the optimum; None if it is infeasible, or that is not known."""
        if not self.feasible or self.optimum is None:
            return None
        differs = is_cheaper(*sorted((self.cost, self.optimum)))
        return float(f"{self.cost - self.optimum:.10g}") if differs else 0.0

    def to_dict(self) -> dict[str, Any]:
        """The audit as `audit --json` prints it."""
        figures = {"cost": self.cost, "optimum": self.optimum, "excess": self.excess}
        figures |= {"best": self.best.cost, "bound": self.best.bound}
        return {
            "format": 2,
            **({} if self.plant.name is None else {"name": self.plant.name}),
            "feasible": self.feasible,
            **{key: None if x is None else plain(x) for key, x in figures.items()},
            "violations": [violation.to_dict() for violation in self.violations],
            "cost_breakdown": self.cost_breakdown.to_dict(),
            **holding_entry(*(item.plan for item in self.items)),
            "items": [item.to_dict() for item in self.items],
            "resources": [load.to_dict() for load in self.resources],
        }

    def __repr__(self) -> str:
        return "\n".join(plant_audit_lines(self))

    def _repr_html_(self) -> str:
        return html_lines(plant_audit_lines(self))


def plant_audit_lines(found: PlantAudit) -> list[str]:
    """The outcome in a line, then each violation."""
    if not found.feasible:
        return [
            f"infeasible: {counted(len(found.violations), 'violation')}",
            *map(str, found.violations),
        ]
    cost, best, bound = found.cost, found.best.cost, found.best.bound or 0.0
    opening = f"feasible, cost {show(cost, 12)}"
    if found.best.status == Status.INFEASIBLE:
        return [f"{opening}, though the solver found that no plan exists; {OUR_FAULT}"]
    if is_cheaper(cost, bound):
        return [f"{opening}, which is below the solver's bound of {show(bound, 12)}; {OUR_FAULT}"]
    if not is_cheaper(bound, cost):
        return [f"{opening}, which is optimal"]
    floor = f"no plan costs under {show(bound, 12)}" if bound else "no bound was proven"
    if best is None or not is_cheaper(best, cost):
        return [f"{opening}; no cheaper plan was found, and {floor}"]
    excess = show(cost - best, 10) + (f" ({cost / best - 1:.2%})" if best else "")
    if found.optimum is None:
        return [
            f"{opening}, which is {excess} above the best plan found, of {show(best, 12)}; {floor}"
        ]
    return [f"{opening}, which is {excess} above the optimum of {show(best, 12)}"]


def audit_plant(plant: Plant, production: Any, time_limit: float | None) -> PlantAudit:
    """`audit`, for a plant."""
    lots = _lots(plant, production)
    checked = check_plant(plant, lots)
    if checked.violations:
        checked = settled(plant, lots, (_NOISE,)) or checked
    return PlantAudit(
        plant,
        checked.items,
        checked.resources,
        checked.cost_breakdown,
        checked.violations,
        time_limit,
    )


def _lots(plant: Plant, production: Any) -> Floats:
    """M × T lots from a result, its dict, or each item's plan by name or in order."""
    names = [str(item.name) for item in plant.items]
    if isinstance(production, PlantResult | PlantAudit):
        production = {item.name: item.plan for item in production.items}
    elif isinstance(production, Mapping) and {"items", "resources"} <= production.keys() - set(
        names
    ):
        production = {str(item.get("name")): item for item in production["items"]}
    elif not isinstance(production, Mapping):
        plans = as_sequence(production)
        if plans is None or len(plans) != len(names):
            items = counted(len(names), "item")
            raise InvalidPlan(f"a plant's plan has the lots of its {items}, by name or in order")
        production = dict(zip(names, plans, strict=True))
    production = {str(name): plan for name, plan in production.items()}
    if strangers := sorted(production.keys() - set(names)):
        raise InvalidPlan(f"the plant has no item {listed(strangers)}")
    if missing := [name for name in names if name not in production]:
        raise InvalidPlan(
            f"the plan has no lots for {listed(missing)}; give zeros for an item that is not made"
        )
    rows = []
    for name, item in zip(names, plant.items, strict=True):
        try:
            rows.append(as_lots(item, production[name]))
        except InvalidPlan as error:
            raise InvalidPlan([replace(fault, owner=name) for fault in error.faults]) from None
    return np.concatenate(rows)
