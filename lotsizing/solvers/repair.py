"""From a claim's lots to the audited plan that they stand for, and whether that meets its bound."""

from lotsizing.model.checked import Checked
from lotsizing.model.decimals import Floats
from lotsizing.model.instance import precision_of
from lotsizing.model.problem import Problem
from lotsizing.model.result import is_cheaper
from lotsizing.solvers.exact_repair import repaired_item
from lotsizing.solvers.plant_tidy import settled
from lotsizing.solvers.protocol import Claim
from lotsizing.solvers.tidy import cost_tolerance, tidy

_PLANT_NOISE = 1e-12  # of an item's largest lot


def repaired(problem: Problem, lots: Floats) -> Checked:
    """The audit of `lots`, or of the feasible plan beside them if they miss only by noise."""
    if not problem.plant:
        return repaired_item(problem.items[0], lots)
    checked = problem.check(lots)
    if checked.feasible:
        return checked
    return settled(problem.plant, lots, (_PLANT_NOISE,)) or checked


def audit_of(problem: Problem, claim: Claim) -> Checked:
    """The audit of a claim's lots. Where it keeps them optimal, an item's are tidied first.

    A user's solver's claim comes with its audit, so its lots are never tidied.
    """
    if claim.checked:
        return claim.checked
    assert claim.lots is not None
    item = problem.items[0]
    if not problem.plant and (claim.rounding or precision_of(item).tolerances):
        checked = problem.check(tidy(item, claim.lots, claim.rounding))
        if checked.feasible and meets(problem, checked, claim):
            return checked
    return repaired(problem, claim.lots)


def meets(problem: Problem, checked: Checked, claim: Claim) -> bool:
    """Whether a plan's cost is the claim's bound, as far as the numbers can tell."""
    low, high = sorted((checked.cost, max(claim.bound or 0.0, 0.0)))
    if not is_cheaper(low, high):  # the usual case, which needs no more arithmetic
        return True
    return not is_cheaper(low, high, tolerance_in_cost(problem, checked, claim.rounding))


def tolerance_in_cost(problem: Problem, checked: Checked, rounding: float = 0.0) -> float:
    """How much of a plan's cost hangs on digits that are inexact. A plant is allowed none."""
    return 0.0 if problem.plant else cost_tolerance(checked.plan, rounding)
