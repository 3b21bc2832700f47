"""From a claim to a result: only what stands up to the audit is kept."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from lotsizing.model.checked import Checked
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.problem import Problem
from lotsizing.model.result import Result, Status, is_cheaper
from lotsizing.model.shortfall import TooIntricate, explain, first_shortfall
from lotsizing.model.text import show
from lotsizing.model.weekly import Shortages
from lotsizing.solvers.overproduction import overproduction
from lotsizing.solvers.protocol import OWN_SOLVERS, Claim, Run
from lotsizing.solvers.repair import audit_of, meets

UNSOUND = "a solver's bound was above the cost of a feasible plan, and was dropped"
_PLAN_EXISTS = "the solver says that no plan exists, but one does"


def audited(problem: Problem, claim: Claim, solver: str, run: Run) -> Result:
    """The result of a solver's claim."""
    if claim.status == Status.INFEASIBLE and not claim.is_confirmed:
        claim = _confirmed(problem, claim, solver, run)
    found: dict[str, Any] = {
        "status": Status.INFEASIBLE if claim.status == Status.INFEASIBLE else Status.UNKNOWN,
        "bound": None if claim.bound is None else max(claim.bound, 0.0),
        "message": claim.message,
        "solver": solver,
        "name": problem.given.name,
        "interrupted": claim.interrupted,
        "shortages": Shortages(claim.shortages),
    }
    if claim.status != Status.INFEASIBLE and claim.lots is not None:
        checked = audit_of(problem, claim)
        if checked.violations:
            found["message"] = f"the solver's plan fails the audit: {checked.violations[0]}"
        else:
            found |= _proof(problem, checked, claim)
            found |= _plan(problem, checked, claim)
    if problem.plant:
        return PlantResult(**found, plant=problem.plant, seconds=run.seconds)
    return Result(**found, seconds=run.seconds)


def _proof(problem: Problem, checked: Checked, claim: Claim) -> dict[str, Any]:
    """The status, cost, bound and message of a feasible plan."""
    cost, bound = checked.cost, max(claim.bound or 0.0, 0.0)
    status, message = Status.FEASIBLE, claim.message
    if meets(problem, checked, claim):
        status, bound = Status.OPTIMAL, cost
        message = claim.message if claim.status == Status.OPTIMAL else None
    elif cost < bound:
        bound, message = 0.0, UNSOUND
    elif claim.status == Status.OPTIMAL:
        excess = show(cost - bound, 7)
        message = f"the plan costs {excess} more than the optimum of {show(bound, 12)}"
    return {"status": status, "cost": cost, "bound": bound, "message": message}


def _plan(problem: Problem, checked: Checked, claim: Claim) -> dict[str, Any]:
    """The plan as the public result holds it."""
    if not problem.plant:
        return {"cost_breakdown": checked.cost_breakdown, "plan": checked.plan}
    loads = checked.resources
    if claim.prices is not None:
        loads = tuple(replace(load, price=claim.prices[k]) for k, load in enumerate(loads))
    return {"cost_breakdown": checked.cost_breakdown, "items": checked.items, "resources": loads}


def _confirmed(problem: Problem, claim: Claim, solver: str, run: Run) -> Claim:
    """A claim that there is no plan, with the reason; or "unknown" if it is not confirmed."""

    def unknown(message: str) -> Claim:
        return replace(claim, status=Status.UNKNOWN, lots=None, message=message)

    if problem.plant:  # it takes a solve to confirm, which `plants.solve` has tried
        return unknown("the solver found no plan, and that could not be confirmed")
    item = problem.items[0]
    try:
        if (shortfall := first_shortfall(item, run.has_time)) is None:
            return unknown(_PLAN_EXISTS)
        reason = explain(item, shortfall, run.has_time)
    except TooIntricate as error:
        obstacle = str(error) if run.has_time() else "the time limit left no time"
        # The exact test gave up. A DP's "infeasible" is a proof in itself. HiGHS's is taken only if
        # the item was too intricate for the test, and not if the time ran out. A user's never is.
        if solver not in OWN_SOLVERS or (solver == "milp" and not run.has_time()):
            return unknown(f"the solver found no plan, but {obstacle} to confirm that")
        reason = f"no plan exists; {obstacle} to name the first period at fault"
    return replace(claim, message="; ".join(filter(None, [reason, claim.message])))


def held_to(problem: Problem, ours: Sequence[Result], claim: Claim) -> Claim:
    """A user's solver's claim, with what our solvers proved in place of its own word."""
    costs = [result.cost for result in ours if result.cost is not None]
    claim = replace(claim, interrupted=claim.interrupted or any(x.interrupted for x in ours))
    if claim.status == Status.INFEASIBLE:
        if costs:
            return replace(claim, status=Status.UNKNOWN, message=_PLAN_EXISTS)
        for result in ours:
            if result.status == Status.INFEASIBLE:
                return replace(
                    claim, message=result.message, shortages=result.shortages, is_confirmed=True
                )
    if claim.checked is None:
        return claim
    # One of our solvers' plans may show another's bound to be false.
    sound = [x for x in ours if not any(is_cheaper(cost, x.bound or 0.0) for cost in costs)]
    bound = max((x.bound for x in sound if x.bound is not None), default=None)
    surplus = overproduction(problem.plant, claim.checked.lots)
    if surplus and is_cheaper(claim.checked.cost, bound or 0.0):
        message = f"the plan costs less than our bound of {show(bound or 0.0, 12)}: {surplus}"
        return replace(claim, status=Status.FEASIBLE, bound=None, message=message)
    if optima := [x.cost for x in sound if x.status == Status.OPTIMAL and x.cost is not None]:
        return replace(claim, status=Status.OPTIMAL, bound=min(optima))
    message = "the plan could not be proven best"
    if costs and is_cheaper(min(costs), claim.checked.cost):
        message = f"the best plan that we found costs {show(min(costs), 12)}"
    elif any(x.status == Status.INFEASIBLE for x in ours):
        message = f"{message}: we found no plan"
    elif reason := next((x.message for x in sound if x.message), None):
        message = f"{message}: {reason}"
    return replace(claim, status=Status.FEASIBLE, bound=bound, message=message)
