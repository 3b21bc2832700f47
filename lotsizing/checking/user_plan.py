"""`audit()`: anyone's plan against the constraints, and against the best that we can find."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from lotsizing.model.checked import Checked, Violation
from lotsizing.model.figures import amount, at_least
from lotsizing.model.formats import stamped
from lotsizing.model.instance import Instance
from lotsizing.model.plan import CostBreakdown, holding_entry
from lotsizing.model.plant import Plant, format_of_plant
from lotsizing.model.problem import Problem, problem_of
from lotsizing.model.result import Result, Status, is_cheaper
from lotsizing.model.text import counted, html_lines, plain
from lotsizing.solvers.arguments import check_budget
from lotsizing.solvers.overproduction import overproduction
from lotsizing.solvers.protocol import Claim, Run
from lotsizing.solvers.repair import repaired, tolerance_in_cost
from lotsizing.solvers.results import UNSOUND, audited
from lotsizing.solvers.solve import unaudited
from lotsizing.solvers.tidy import cost_tolerance

_OUR_FAULT = "that is a fault in lotsizing, so please report it"


@dataclass(frozen=True, repr=False)
class Audit(Checked):
    """What a plan breaks and what it costs. The optimum is solved for when first asked for.

    An item's audit has its `plan`. A plant's has `items` and `resources`, as its result does.
    """

    cost_breakdown: CostBreakdown  # inherited, and declared again as the public class's own
    violations: tuple[Violation, ...]
    _problem: Problem = field(compare=False)
    _time_limit: float | None = field(compare=False)

    @property
    def plant(self) -> Plant | None:
        """The plant whose plan this is; None for an item alone."""
        return self._problem.plant

    @cached_property
    def _solved(self) -> tuple[Claim, Result]:
        run = Run(self._time_limit)
        solver, claim = unaudited(run, self._problem, "auto", self.lots if self.feasible else None)
        return claim, audited(self._problem, claim, solver, run)

    @property
    def best(self) -> Result:
        """The result of solving the item or the plant."""
        return self._solved[1]

    @property
    def optimum(self) -> float | None:
        """The least cost of any plan; None if there is no plan, or it was not proven in time."""
        return self.best.cost if self.best.status == Status.OPTIMAL else None

    @property
    def excess(self) -> float | None:
        """What the plan costs above the optimum; None if it is infeasible, or that is not known.

        It is below 0 if the plan saves by making more of a parent than can be needed. Otherwise
        that would mean that our solver is wrong, which is never hidden.
        """
        if not self.feasible or self.optimum is None:
            return None
        return float(f"{self.cost - self.optimum:.10g}") if self._differs(self.optimum) else 0.0

    def _differs(self, figure: float) -> bool:
        """Whether the cost differs from the best plan's cost or bound, beyond their tolerance."""
        tolerance = tolerance_in_cost(self._problem, self)
        tolerance += cost_tolerance(self.best.plan) if self.best.plan else 0.0
        return is_cheaper(min(self.cost, figure), max(self.cost, figure), tolerance)

    def to_dict(self) -> dict[str, Any]:
        """The audit as `audit --json` prints it."""
        name = self._problem.given.name
        figures = {"cost": self.cost, "optimum": self.optimum, "excess": self.excess}
        plan: dict[str, Any] = holding_entry(*(item.plan for item in self.items))
        if self.plant:
            figures |= {"best": self.best.cost, "bound": self.best.bound}
            plan["items"] = [item.to_dict() for item in self.items]
            plan["resources"] = [load.to_dict() for load in self.resources]
        else:
            plan = {"plan": self.plan.to_dict(), **plan}
        # The figures alone cannot tell a solver that was refuted from one that ran out of time.
        needs_words = self.feasible and (self.excess is None or self.excess < 0)
        document = {
            **({} if name is None else {"name": name}),
            "feasible": self.feasible,
            **{key: None if x is None else plain(x) for key, x in figures.items()},
            **({"message": audit_lines(self)[0]} if needs_words else {}),
            "violations": [violation.to_dict() for violation in self.violations],
            "cost_breakdown": self.cost_breakdown.to_dict(),
            **plan,
        }
        document = stamped(document)
        return document | {"format": format_of_plant(self.plant)} if self.plant else document

    def __repr__(self) -> str:
        return "\n".join(audit_lines(self))

    def _repr_html_(self) -> str:
        return html_lines(audit_lines(self))


def audit_lines(found: Audit) -> list[str]:
    """The outcome in a line, then each violation."""
    if found.feasible:
        return [f"feasible, cost {amount(found.cost)}{_beside_the_best(found)}"]
    outcome = f"infeasible: {counted(len(found.violations), 'violation')}"
    return [outcome, *map(str, found.violations)]


def _beside_the_best(found: Audit) -> str:
    """How a feasible plan compares with our solver's plan and bound."""
    claim, best = found._solved
    cost, bound = found.cost, best.bound or 0.0
    if best.status == Status.INFEASIBLE:
        return f", though the solver found that no plan exists; {_OUR_FAULT}"
    if surplus := overproduction(found.plant, found.lots):
        if best.cost is None:
            return f"; {surplus}"
        if is_cheaper(cost, best.cost):
            ours = "best plan found," if found.optimum is None else "optimum"
            saving = f"{amount(best.cost - cost)} below the {ours} of {amount(best.cost)}"
            return f", which is {saving}: {surplus}"
    if cost < bound and found._differs(bound):
        figure = f"{'bound' if found.optimum is None else 'optimum'} of {amount(bound)}"
        return f", which is {amount(bound - cost)} below the solver's {figure}; {_OUR_FAULT}"
    if claim.refuted and found.optimum is None:
        return f"; {UNSOUND}; {_OUR_FAULT}"
    if found.optimum is None and not found.plant:  # for an item, that is rare and has a reason
        return f"; the optimum is not known ({best.message})"
    if not found._differs(bound):
        return ", which is optimal"
    proven = f"no plan costs under {at_least(bound)}" if bound else "no bound was proven"
    if best.cost is None or not is_cheaper(best.cost, cost):
        return f"; no cheaper plan was found, and {proven}"
    excess = amount(cost - best.cost) + (f" ({cost / best.cost - 1:.2%})" if best.cost else "")
    if found.optimum is None:
        return f", which is {excess} above the best plan found, of {amount(best.cost)}; {proven}"
    return f", which is {excess} above the optimum of {amount(best.cost)}"


def audit(instance: Instance | Plant, production: Any, *, time_limit: float | None = None) -> Audit:
    """Check a plan: a row of lots for each method, one method's lots, a Plan or a Result.

    A plant's plan is its result, or one of those for each item, by name or in order.
    `time_limit` bounds the search for the optimum. Raises InvalidPlan for the wrong shape.

    >>> audit(Instance(demand=[90, 120], setup_cost=500, holding_cost=2), [90, 120])
    feasible, cost 1,000, which is 260 (35.14%) above the optimum of 740
    """
    check_budget(time_limit)
    problem = problem_of(instance)
    checked = repaired(problem, problem.lots_from(production))
    return Audit(**vars(checked), _problem=problem, _time_limit=time_limit)
