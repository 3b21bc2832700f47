"""A solve with the weekly run's options, in two halves: the claim, and its audit."""

import math
from dataclasses import replace
from numbers import Integral, Real
from typing import NamedTuple

from lotsizing.model.decimals import Floats
from lotsizing.model.faults import InvalidInput
from lotsizing.model.fields import MAX_NUMBER
from lotsizing.model.plant import routes_of
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.problem import Problem
from lotsizing.model.result import Result, Status
from lotsizing.model.text import counted
from lotsizing.planning.late.least import Lateness, least_lateness, least_seconds
from lotsizing.planning.previous import changes, frozen, with_lost_digits
from lotsizing.planning.steady import steady_claim
from lotsizing.solvers.external import Solver
from lotsizing.solvers.protocol import INTERRUPTED, OWN_SOLVERS, Claim, Run
from lotsizing.solvers.repair import audit_of
from lotsizing.solvers.results import audited
from lotsizing.solvers.solve import unaudited

REMEDY = "With --allow-late (allow_late in Python) you get the best plan that there is"


class Weekly(NamedTuple):
    """The options. `previous` has the last run's lots, M × T, in this run's periods."""

    previous: Floats | None = None
    freeze: int = 0
    change_cost: float | None = None
    allow_late: bool = False


def checked_weekly(
    has_previous: bool, freeze: int, change_cost: float | None, allow_late: bool
) -> Weekly:
    """The options, as yet with no previous lots. Raises InvalidInput."""
    if not (isinstance(freeze, Integral) and freeze >= 0):
        raise InvalidInput(f"freeze must be a whole number of periods, 0 or more, not {freeze!r}")
    if change_cost is not None and not (
        isinstance(change_cost, Real) and 0 <= change_cost <= MAX_NUMBER
    ):
        raise InvalidInput(f"change_cost must be a cost of 0 or more, not {change_cost!r}")
    if not has_previous and (freeze or change_cost is not None):
        option = "freeze" if freeze else "change_cost"
        raise InvalidInput(f"{option} needs the last run's orders; give them as previous")
    return Weekly(None, freeze, change_cost, bool(allow_late))


class Draft(NamedTuple):
    """A claim, and the problem that it is of, which may have been frozen and relaxed."""

    problem: Problem
    solver: str
    claim: Claim
    previous: Floats | None
    lateness: Lateness | None = None


def planned(run: Run, problem: Problem, solver: str | Solver, weekly: Weekly) -> Result:
    """`solve`, with arguments that are known to be good."""
    return result_of(drafted(run, problem, solver, weekly), run)


def drafted(run: Run, problem: Problem, solver: str | Solver, weekly: Weekly) -> Draft:
    """The solver's claim, for the problem as the options leave it."""
    previous = None if weekly.previous is None else with_lost_digits(problem, weekly.previous)

    def solved(problem: Problem, solver: str | Solver, start: Floats | None) -> Draft:
        if previous is None or start is None:
            return Draft(problem, *unaudited(run, problem, solver, start), previous)
        answer = steady_claim(run, problem, solver, start, previous, weekly.change_cost)
        return Draft(problem, *answer, previous)

    if previous is not None and weekly.freeze:
        problem = frozen(problem, previous, weekly.freeze)
    if not weekly.allow_late:
        return solved(problem, solver, previous)
    with run.having(may_give_up=True):
        first = _with_audit(solved(problem, solver, previous))
    if _has_plan(first) or first.claim.interrupted:
        return first
    late = least_lateness(run, problem, previous)
    if solver not in OWN_SOLVERS and not late.shortages:
        return first  # its failure is the answer
    attempts = [(solver, late.lots if previous is None else previous)]
    if solver != "auto" or previous is not None:
        attempts.append(("auto", late.lots))  # these lots are known to fit the relaxed problem
    claim = Claim(Status.FEASIBLE, message=INTERRUPTED, interrupted=True)
    for each, start in [] if late.is_interrupted else attempts:
        with run.at_least(least_seconds(problem)), run.having(may_give_up=True):
            draft = _with_audit(solved(late.problem, each, start))._replace(lateness=late)
        if _has_plan(draft) or each not in OWN_SOLVERS:
            return draft
        if (claim := draft.claim).interrupted:
            break
    # No search gave a plan, so that of the least lateness stands, with no bound.
    claim = Claim(Status.FEASIBLE, late.lots, message=claim.message, interrupted=claim.interrupted)
    return Draft(late.problem, "auto", claim, previous, late)


def _with_audit(draft: Draft) -> Draft:
    if draft.claim.lots is None:
        return draft
    return draft._replace(claim=replace(draft.claim, checked=audit_of(draft.problem, draft.claim)))


def _has_plan(draft: Draft) -> bool:
    return draft.claim.checked is not None and draft.claim.checked.feasible


def result_of(draft: Draft, run: Run) -> Result:
    """The audited result, with its changes and its shortages."""
    result, late = audited(draft.problem, draft.claim, draft.solver, run), draft.lateness
    if result.status == Status.INFEASIBLE:
        return replace(result, message=f"{result.message}. {REMEDY}")
    if result.cost is None:
        return result
    if draft.previous is not None:
        lots = draft.problem.lots_from(result)
        result = replace(result, changes=changes(draft.problem, lots, draft.previous))
    if not (late and late.shortages):
        return result
    if isinstance(result, PlantResult):  # the loads would seem to fit a capacity that was raised
        pairs = zip(result.resources, routes_of(late.stated.as_plant).capacity, strict=True)
        result = replace(result, resources=tuple(replace(x, capacity=row) for x, row in pairs))
    proof = "is not proven to be the least" if late.gap else "is proven to be the least"
    if 0 < late.gap < 1:
        proof = f"is proven to be within {math.ceil(1000 * late.gap) / 10:g}% of the least"
    words = [f"{counted(len(late.shortages), 'shortage')}, whose lateness {proof}", result.message]
    return replace(
        result,
        status=Status.SHORT,
        message="; ".join(filter(None, words)),
        shortages=late.shortages,
        is_least_late=not late.gap,
        _stated_items=late.stated.items,
    )
