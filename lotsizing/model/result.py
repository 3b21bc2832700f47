"""What a solver found, and how far it is proven."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from lotsizing.model.formats import stamped
from lotsizing.model.plan import CostBreakdown, Plan, holding_entry
from lotsizing.model.text import html_lines, plain, printable, show

# Two costs that differ by at most this share of the larger are one cost.
COST_TOLERANCE = 1e-9


def is_cheaper(cost: float, other: float, tolerance: float = 0.0) -> bool:
    """Whether `cost` lies below `other` by more than COST_TOLERANCE and `tolerance` together."""
    return other - cost > tolerance + COST_TOLERANCE * max(abs(cost), abs(other))


class Status(StrEnum):
    """How a solve ended. Each member compares equal to its string."""

    OPTIMAL = "optimal"  # an audited plan, proven best
    FEASIBLE = "feasible"  # an audited plan and a valid bound, without that proof
    INFEASIBLE = "infeasible"  # no plan exists
    UNKNOWN = "unknown"  # no plan and no proof

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """The outcome of a solve.

    `cost` is the audited cost of `plan`, and no plan costs less than `bound`. `message` says why
    a result is not optimal. `name` is the item's, and `interrupted` tells of a Ctrl-C.
    """

    status: Status
    cost: float | None = None
    bound: float | None = None
    plan: Plan | None = None
    cost_breakdown: CostBreakdown | None = None
    solver: str = ""
    seconds: float = 0.0
    message: str | None = None
    name: str | None = None
    interrupted: bool = False

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan could still save."""
        if self.cost is None or self.bound is None:
            return None
        return (self.cost - self.bound) / self.cost if self.cost else 0.0

    def to_dict(self) -> dict[str, Any]:
        """The result as `solve --json` prints it."""
        document = {
            **({} if self.name is None else {"name": self.name}),
            "status": str(self.status),
            "cost": None if self.cost is None else plain(self.cost),
            "bound": None if self.bound is None else plain(self.bound),
            "solver": self.solver,
            "seconds": round(self.seconds, 6),
            **({} if self.message is None else {"message": self.message}),
            "plan": None if self.plan is None else self.plan.to_dict(),
            "cost_breakdown": self.cost_breakdown and self.cost_breakdown.to_dict(),
            **holding_entry(self.plan),
        }
        return stamped(document)

    def __repr__(self) -> str:
        lines = [printable(line) for line in _summary(self)]
        return "\n".join(lines + ([] if self.plan is None else [repr(self.plan)]))

    def _repr_html_(self) -> str:
        return html_lines(_summary(self)) + (self.plan._repr_html_() if self.plan else "")


def headline(result: Result) -> str:
    """The item, the status and the figures, on one line."""
    parts = [str(result.status)]
    if result.cost is not None:
        parts.append(f"cost {show(result.cost, 12)}")
    if result.bound is not None and result.status != Status.OPTIMAL:
        parts.append(f"bound {show(result.bound, 12)}")
    return (f"{result.name}: " if result.name else "") + ", ".join(parts)


def _summary(result: Result) -> list[str]:
    lines = [headline(result)]
    if result.cost_breakdown and result.cost:
        terms = [(term, x) for term, x in result.cost_breakdown.to_dict().items() if x]
        parts = ", ".join(f"{term.replace('_', ' ')} {show(x, 12)}" for term, x in terms)
        lines[0] += f" ({parts})"
    return lines + ([result.message] if result.message else [])
