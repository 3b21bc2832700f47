"""`audit()`: anyone's plan against the constraints, and against the optimum."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, overload

from lotsizing.checking.user_plant import OUR_FAULT, PlantAudit, audit_plant
from lotsizing.model.audit import as_lots
from lotsizing.model.checked import Violation
from lotsizing.model.formats import stamped
from lotsizing.model.instance import Instance
from lotsizing.model.plan import CostBreakdown, Plan, holding_entry
from lotsizing.model.plant import Plant
from lotsizing.model.result import Result, Status, is_cheaper
from lotsizing.model.text import counted, html_lines, plain, show
from lotsizing.solvers.solve import check_instance, check_options, solve
from lotsizing.solvers.tidy import cost_doubt
from lotsizing.solvers.vetting import vet


@dataclass(frozen=True, repr=False)
class Audit:
    """What a plan breaks and what it costs. The optimum is solved for when first asked for."""

    plan: Plan
    cost_breakdown: CostBreakdown
    violations: tuple[Violation, ...]
    _time_limit: float | None = field(compare=False)

    @property
    def feasible(self) -> bool:
        """Whether the plan breaks nothing."""
        return not self.violations

    @property
    def cost(self) -> float:
        """The plan's cost by (2). A shortage that the model does not allow has no price in it."""
        return self.cost_breakdown.total

    @cached_property
    def best(self) -> Result:
        """The result of solving the instance."""
        return solve(self.plan.instance, time_limit=self._time_limit)

    @property
    def optimum(self) -> float | None:
        """The least cost of any plan; None if there is no plan, or it was not proven in time."""
        return self.best.cost if self.best.status == Status.OPTIMAL else None

    @property
    def excess(self) -> float | None:
        """What the plan costs above the optimum; None if it is infeasible.

        It is below 0 only if our solver is wrong, and that is never hidden.
        """
        if not self.feasible or self.optimum is None or self.best.plan is None:
            return None
        low, high = sorted((self.cost, self.optimum))
        differs = is_cheaper(low, high, cost_doubt(self.plan) + cost_doubt(self.best.plan))
        return float(f"{self.cost - self.optimum:.10g}") if differs else 0.0

    def to_dict(self) -> dict[str, Any]:
        """The audit as `audit --json` prints it."""
        name, figures = self.plan.instance.name, ("cost", "optimum", "excess")
        # The figures alone cannot tell a solver that was refuted from one that ran out of time.
        needs_words = self.feasible and (self.excess is None or self.excess < 0)
        document = {
            **({} if name is None else {"name": name}),
            "feasible": self.feasible,
            **{
                key: None if getattr(self, key) is None else plain(getattr(self, key))
                for key in figures
            },
            **({"message": audit_lines(self)[0]} if needs_words else {}),
            "violations": [violation.to_dict() for violation in self.violations],
            "cost_breakdown": self.cost_breakdown.to_dict(),
            "plan": self.plan.to_dict(),
            **holding_entry(self.plan),
        }
        return stamped(document)

    def __repr__(self) -> str:
        return "\n".join(audit_lines(self))

    def _repr_html_(self) -> str:
        return html_lines(audit_lines(self))


def audit_lines(found: Audit) -> list[str]:
    """The outcome in a line, then each violation."""
    if not found.feasible:
        return [
            f"infeasible: {counted(len(found.violations), 'violation')}",
            *map(str, found.violations),
        ]
    opening = f"feasible, cost {show(found.cost, 12)}"
    if found.best.status == Status.INFEASIBLE:
        return [f"{opening}, though the solver found that no plan exists; {OUR_FAULT}"]
    if found.optimum is None:
        return [f"{opening}; the optimum is not known ({found.best.message})"]
    if not found.excess:
        return [f"{opening}, which is optimal"]
    if found.excess < 0:
        below = f"{show(-found.excess)} below the solver's optimum of {show(found.optimum, 12)}"
        return [f"{opening}, which is {below}; {OUR_FAULT}"]
    excess = show(found.excess)
    excess += f" ({found.excess / found.optimum:.2%})" if found.optimum else ""
    return [f"{opening}, which is {excess} above the optimum of {show(found.optimum, 12)}"]


@overload
def audit(instance: Instance, production: Any, *, time_limit: float | None = ...) -> Audit: ...
@overload
def audit(instance: Plant, production: Any, *, time_limit: float | None = ...) -> PlantAudit: ...
def audit(
    instance: Instance | Plant, production: Any, *, time_limit: float | None = None
) -> Audit | PlantAudit:
    """Check a plan: a row of lots for each method, one method's lots, a Plan or a Result.

    A plant's plan is its result, or one of those for each item, by name or in order.
    `time_limit` bounds the search for the optimum. Raises InvalidPlan for the wrong shape.

    >>> audit(Instance(demand=[90, 120], setup_cost=500, holding_cost=2), [90, 120])
    feasible, cost 1000, which is 260 (35.14%) above the optimum of 740
    """
    check_options("auto", time_limit)
    if isinstance(instance, Plant):
        return audit_plant(instance, production, time_limit)
    check_instance(instance)
    checked = vet(instance, as_lots(instance, production))
    return Audit(checked.plan, checked.cost_breakdown, checked.violations, time_limit)
