"""A plan that keeps to the previous one, with the bound of the true costs."""

from dataclasses import replace

from lotsizing.model.checked import Checked
from lotsizing.model.decimals import Floats
from lotsizing.model.figures import amount
from lotsizing.model.problem import Problem
from lotsizing.model.result import Status, is_cheaper
from lotsizing.planning.previous import charged, charges, shifted, usual_change_cost
from lotsizing.solvers import threads
from lotsizing.solvers.external import Solver
from lotsizing.solvers.protocol import OWN_SOLVERS, Claim, Run
from lotsizing.solvers.repair import audit_of, repaired
from lotsizing.solvers.solve import unaudited

# Each is a share of the budget that is left by then. The resizing and the audits have the rest.
_BOUND_SHARE, _SEARCH_SHARE = 0.25, 0.8


def steady_claim(
    run: Run,
    problem: Problem,
    solver: str | Solver,
    start: Floats,
    previous: Floats,
    change_cost: float | None,
) -> tuple[str, Claim]:
    """The solver's name and its claim. The search begins at `start`, which may be infeasible."""
    with run.part(_BOUND_SHARE, wants_only_bound=True):
        prover, proof = unaudited(run, problem, solver if solver in OWN_SOLVERS else "auto")
    if proof.status == Status.INFEASIBLE:
        return prover, proof
    cost = usual_change_cost(problem, previous) if change_cost is None else change_cost
    dear, saved = charged(problem, previous, cost)
    options = {
        "prices": proof.prices,
        "sunk_cost": run.sunk_cost + saved,
        "progress": run.labelled("with changes") if cost else run.progress,
    }
    with run.part(_SEARCH_SHARE, keeps_to_start=True, **options):
        name, claim = (prover, proof) if proof.interrupted else unaudited(run, dear, solver, start)
    found = None if claim.lots is None else audit_of(dear, claim)
    if found and found.feasible:
        best = _steadiest(run, problem, found.lots, previous, cost)
    elif solver in OWN_SOLVERS and proof.lots is not None:
        name, best = prover, _steadiest(run, problem, proof.lots, previous, cost)
    elif solver not in OWN_SOLVERS or not (best := problem.check(previous)).feasible:
        return name, replace(claim, bound=None, checked=None)
    bound = max(proof.bound or 0.0, 0.0 if cost else claim.bound or 0.0)
    reason = "the plan keeps to the previous orders, and a cheaper one may exist"
    if claim.status != Status.OPTIMAL and claim.message:
        reason = claim.message
    elif proof.status == Status.OPTIMAL and is_cheaper(bound, best.cost):
        reason = f"to keep to the previous orders costs {amount(best.cost - bound)} more"
    is_interrupted = claim.interrupted or run.is_ended
    claim = Claim(Status.FEASIBLE, best.lots, bound, reason, is_interrupted, proof.rounding)
    return name, replace(claim, prices=proof.prices, checked=best)


def _steadiest(run: Run, problem: Problem, lots: Floats, previous: Floats, cost: float) -> Checked:
    """The best of these lots, the previous ones, and these with their previous sizes.

    The solvers cannot charge for resizing an order, so that charge is added here.
    """
    plans = [problem.check(previous), repaired(problem, lots)]
    if cost and shifted(problem, lots, previous).any():
        with run.paused():
            from lotsizing.planning.resizing import restored
        # HiGHS solves nothing on a thread on which its user has given it another count of threads.
        own = run.branch(run.time_limit)
        job = threads.start(restored, problem, lots, previous, cost, own)
        try:
            threads.wait_for([job])
            plans += job.result()
        except KeyboardInterrupt:  # the plan stands without the previous sizes
            own.is_ended = run.is_ended = True
    return min(
        plans, key=lambda x: (not x.feasible, x.cost + charges(problem, x.lots, previous, cost))
    )
