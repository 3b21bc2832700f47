"""What a solver found, and how far it is proven."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from lotsizing.model.figures import amount, at_least
from lotsizing.model.formats import stamped
from lotsizing.model.instance import Instance
from lotsizing.model.lists import dicts_of
from lotsizing.model.plan import CostBreakdown, Plan, holding_entry
from lotsizing.model.text import counted, html_lines, plain, printable
from lotsizing.model.weekly import Changes, Shortages, changes_line

# Two costs that differ by at most this share of the larger are one cost.
COST_TOLERANCE = 1e-9
_MOST_SHORTAGES = 10  # that are printed


def is_cheaper(cost: float, other: float, tolerance: float = 0.0) -> bool:
    """Whether `cost` lies below `other` by more than COST_TOLERANCE and `tolerance` together."""
    return other - cost > tolerance + COST_TOLERANCE * max(abs(cost), abs(other))


class Status(StrEnum):
    """How a solve ended. Each member compares equal to its string."""

    OPTIMAL = "optimal"  # an audited plan, proven best
    FEASIBLE = "feasible"  # an audited plan and a valid bound, without that proof
    SHORT = "short"  # an audited plan, once what cannot be had in time is allowed to be late
    INFEASIBLE = "infeasible"  # no plan exists
    UNKNOWN = "unknown"  # no plan and no proof

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """The outcome of a solve.

    `cost` is the audited cost of `plan`, and no plan costs less than `bound`. `message` says why
    a result is not optimal. `name` is the item's, and `interrupted` tells of a Ctrl-C.

    A result that is short has `shortages`, and `is_least_late` if no plan can be less late. Its
    plan, cost and bound are those of the problem with these shortages allowed. With previous
    orders, `changes` lists those that differ.

    Where a plant is infeasible for lack of time, `shortages` has that time by resource and period.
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
    shortages: Shortages = field(default_factory=Shortages)
    is_least_late: bool | None = None
    changes: Changes | None = None
    _stated_items: Sequence[Instance] = field(default=(), compare=False)  # if the plan's differ

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan could still save."""
        if self.cost is None or self.bound is None:
            return None
        return (self.cost - self.bound) / self.cost if self.cost else 0.0

    def to_dict(self) -> dict[str, Any]:
        """The result as `solve --json` prints it."""
        document: dict[str, Any] = {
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
        if self.shortages:
            document |= {"shortages": dicts_of(self.shortages), "is_least_late": self.is_least_late}
        if self.changes is not None:
            document["changes"] = dicts_of(self.changes)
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
        parts.append(f"cost {amount(result.cost)}")
    if result.bound not in (None, result.cost):
        parts.append(f"bound {at_least(result.bound or 0.0)}")
    return (f"{result.name}: " if result.name else "") + ", ".join(parts)


def _summary(result: Result) -> list[str]:
    lines = [headline(result)]
    if result.cost_breakdown and result.cost:
        terms = [(term, x) for term, x in result.cost_breakdown.to_dict().items() if x]
        parts = ", ".join(f"{term.replace('_', ' ')} {amount(x)}" for term, x in terms)
        lines[0] += f" ({parts})"
    return lines + ([result.message] if result.message else []) + weekly_lines(result)


def weekly_lines(result: Result) -> list[str]:
    """The first shortages, and the count of the orders that changed."""
    if result.cost is None:  # the time that a plant lacks is shown as a table
        return []
    lines = list(map(str, result.shortages[:_MOST_SHORTAGES]))
    if (more := len(result.shortages) - len(lines)) > 0:
        lines.append(f"and {counted(more, 'more shortage')}")
    if result.changes is not None:
        lines.append(changes_line(result.changes))
    return lines
