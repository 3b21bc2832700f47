"""What an audit finds. The rules are in `audit` and `plant_audit`, which no DP may import."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.plan import CostBreakdown, ItemPlan, Load, Plan
from lotsizing.model.text import plain, printable


@dataclass(frozen=True)
class Violation:
    """A broken constraint: `equation` is the paper's number, or the field that sets the limit.

    `period` counts from 1, and `method` is None where the constraint is the item's. In a plant,
    it has an `item` or a `resource`.
    """

    equation: str
    period: int
    amount: float
    method: str | None
    message: str
    item: str | None = None
    resource: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The violation as `audit --json` prints it."""
        absent = {key for key in ("item", "resource") if getattr(self, key) is None}
        data = {key: value for key, value in vars(self).items() if key not in absent}
        return data | {"amount": plain(self.amount)}

    def __str__(self) -> str:
        return printable(f"{self.equation} {self.message}")


@dataclass(frozen=True)
class Checked:
    """An audited plan: the stock and the loads that follow from it, its cost, and what it breaks.

    An item alone is one of `items`, with no `resources`.
    """

    items: tuple[ItemPlan, ...]
    resources: tuple[Load, ...] = field(compare=False)
    cost_breakdown: CostBreakdown
    violations: tuple[Violation, ...]

    @property
    def feasible(self) -> bool:
        """Whether the plan breaks nothing."""
        return not self.violations

    @property
    def cost(self) -> float:
        """The plan's cost by (2). A shortage or an overload that is not allowed has no price."""
        return self.cost_breakdown.total

    @property
    def plan(self) -> Plan:
        """The plan of an item alone."""
        if len(self.items) > 1:
            raise AttributeError("a plant has a plan for each item: use items[i].plan")
        return self.items[0].plan

    @property
    def lots(self) -> Floats:
        """M × T: a row for each method, item by item."""
        return np.concatenate([item.plan.production for item in self.items])
