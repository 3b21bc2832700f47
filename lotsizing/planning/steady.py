"""A plan that keeps to the previous one, with the bound of the true costs."""

from dataclasses import replace

from lotsizing.model.checked import Checked
from lotsizing.model.decimals import Floats
from lotsizing.model.problem import Problem
from lotsizing.model.result import Status, is_cheaper
from lotsizing.model.text import show
from lotsizing.planning.previous import change_costs, charged, charges, shifted
from lotsizing.solvers.external import Solver
from lotsizing.solvers.protocol import OWN_SOLVERS, Claim, Run
from lotsizing.solvers.repair import audit_of, repaired
from lotsizing.solvers.solve import unaudited

# Of the budget. The resizing has a share of what the search leaves, and the bound has the rest.
_SEARCH_SHARE, _RESIZING_SHARE = 0.75, 0.5


def steady_claim(
    run: Run,
    problem: Problem,
    solver: str | Solver,
    start: Floats,
    previous: Floats,
    change_cost: float | None,
) -> tuple[str, Claim]:
    """Who answered, and the claim. The search goes on from `start`, which need not be feasible."""
    costs = change_costs(problem, previous, change_cost)
    dear, saved = charged(problem, previous, costs)
    with run.part(_SEARCH_SHARE, keeps_to_start=True), run.with_sunk_cost(saved):
        name, claim = unaudited(run, dear, solver, start)
    if claim.lots is None or not (found := audit_of(dear, claim)).feasible:
        return name, replace(claim, bound=None, checked=None)
    best = _steadiest(run, problem, found.lots, previous, costs)
    claim = replace(claim, lots=best.lots, checked=best)
    if not costs.any():
        return name, claim
    unproven = replace(claim, status=Status.FEASIBLE, bound=None, prices=None, bill_prices=None)
    if claim.interrupted:
        return name, unproven
    with run.part(1 - _SEARCH_SHARE, takes_rest=True, wants_only_bound=True):
        _, proof = unaudited(run, problem, solver if solver in OWN_SOLVERS else "auto", best.lots)
    if proof.status == Status.INFEASIBLE:
        return name, unproven
    reason = None if claim.status == Status.OPTIMAL else claim.message
    if proof.status == Status.OPTIMAL and is_cheaper(proof.bound or 0.0, best.cost):
        excess = show(best.cost - (proof.bound or 0.0), 7)
        reason = f"to keep the previous orders costs {excess} more than the optimum"
    reason = reason or "the plan keeps to the previous orders, and a cheaper one may exist"
    return name, replace(
        proof, status=Status.FEASIBLE, lots=best.lots, checked=best, message=reason
    )


def _steadiest(
    run: Run, problem: Problem, lots: Floats, previous: Floats, costs: Floats
) -> Checked:
    """The solvers charge no resizing. With that, the previous lots or their sizes may be best."""
    plans = [previous, lots]
    if costs.any() and shifted(problem, lots, previous).any():
        with run.paused():
            from lotsizing.planning.resizing import restored
        with run.part(_RESIZING_SHARE):
            plans[1:1] = [
                x for x in [restored(problem, lots, previous, costs, run)] if x is not None
            ]
    audits = [problem.check(each) for each in plans[:-1]] + [repaired(problem, lots)]
    return min(
        audits,
        key=lambda x: (not x.feasible, x.cost + charges(problem, x.lots, previous, costs)),
    )
