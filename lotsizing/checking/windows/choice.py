"""The MILP's claim for `verify`: from the whole model or by windows, whichever is quicker."""

from collections.abc import Callable
from concurrent.futures import wait
from contextlib import suppress
from dataclasses import replace
from operator import itemgetter

from lotsizing.checking.windows.cuts import suggest
from lotsizing.checking.windows.proof import Proof
from lotsizing.model.audit import check_plan
from lotsizing.model.decimals import Floats
from lotsizing.model.instance import Instance
from lotsizing.model.problem import Problem, problem_of
from lotsizing.model.result import Result, Status, is_cheaper
from lotsizing.model.text import show
from lotsizing.solvers import threads
from lotsizing.solvers.dp.prepared import Stopped
from lotsizing.solvers.fixed_lots import around_fixed_lots
from lotsizing.solvers.milp.scaling import past_resolution
from lotsizing.solvers.milp.search import OutOfTime
from lotsizing.solvers.milp.windows import Cut
from lotsizing.solvers.protocol import INTERRUPTED, Claim, Run
from lotsizing.solvers.single_item import claim_of
from lotsizing.solvers.solve import is_compiled, solve_in, warm_up
from lotsizing.solvers.tidy import cost_tolerance

# Up to _SHORT periods, the whole model is quicker than compiling the DPs for the windows. Up to
# _MIDDLING it may be quicker than the windows, so it runs beside them.
_SHORT, _MIDDLING = 60, 150
_HEAD_START_SECONDS = 0.3
_DPS = ("forward", "backward")
_PROVEN = (Status.OPTIMAL, Status.INFEASIBLE)


def milp_claim(instance: Instance, run: Run, others: list[Result]) -> Claim:
    """By windows there is only a bound, so the plan is the cheapest of the `others`'."""
    is_short = instance.n_periods <= _SHORT
    if past_resolution(instance) or (is_short and not all(map(is_compiled, _DPS))):
        return claim_of("milp", instance, run)
    beside, claims, is_interrupted = run.branch(run.time_limit), list[Claim](), False
    is_middling = instance.n_periods <= _MIDDLING
    whole = [threads.start(claim_of, "milp", instance, beside)] if is_middling else []

    def is_proven() -> bool:
        return any(job.done() and job.result().status in _PROVEN for job in whole)

    def by_windows(free: Problem, lots: Floats | None) -> Claim:
        assert lots is not None
        return _by_windows(free.items[0], run, lots, is_proven)

    try:
        wait(whole, _HEAD_START_SECONDS)
        if not is_proven() and (best := _best_plan(instance, run, others)) is not None:
            claim = around_fixed_lots(problem_of(instance), run, by_windows, best)
            claims += [claim] * (claim.lots is not None)
        # If the windows prove nothing, the plan may not be optimal. The whole model can show that.
        if not any(claim.status in _PROVEN or claim.interrupted for claim in claims):
            if not whole and (run.has_time() or not claims):
                claims.append(claim_of("milp", instance, run))
            while wait(whole, _HEAD_START_SECONDS).not_done:
                run.report(f"HiGHS, {run.seconds:.0f} s")
    except KeyboardInterrupt:
        is_interrupted = True
    finally:
        beside.is_ended = True
    threads.wait_for(whole)
    claims += [job.result() for job in whole]
    is_interrupted |= any(claim.interrupted for claim in claims)
    claim = _best(instance, claims) if claims else Claim(Status.UNKNOWN)
    if is_interrupted and claim.status not in _PROVEN:
        claim = replace(claim, message=INTERRUPTED)
    return replace(claim, interrupted=is_interrupted)


def _best(instance: Instance, claims: list[Claim]) -> Claim:
    """A proof, the whole model's first; or else the higher bound with the cheaper plan."""
    if proofs := [claim for claim in claims if claim.status in _PROVEN]:
        return proofs[-1]
    plans = [claim.lots for claim in claims if claim.lots is not None]
    lots = min(plans, key=lambda x: check_plan(instance, x).cost, default=None)
    return replace(max(claims, key=lambda claim: claim.bound or 0.0), lots=lots)


def _best_plan(instance: Instance, run: Run, others: list[Result]) -> Floats | None:
    results = others or [solve_in(run, problem_of(instance), "backward")]
    if results[-1].interrupted:
        raise KeyboardInterrupt
    plans = [(result.cost or 0.0, result.plan.production) for result in results if result.plan]
    return min(plans, key=itemgetter(0))[1] if plans else None


def _hints(instance: Instance, run: Run) -> tuple[list[Cut], float]:
    """The cuts, of which there may be none, and the optimum that they are for."""
    with suppress(Stopped):
        with run.paused():
            warm_up(_DPS)
        with run.having(time_limit=run.time_limit / 2):
            return suggest(instance, run)
    return [], 0.0


def _by_windows(instance: Instance, run: Run, lots: Floats, is_over: Callable[[], bool]) -> Claim:
    """It has no lots if there are no cuts."""
    cuts, optimum = _hints(instance, run)
    if not cuts:
        return Claim(Status.UNKNOWN)
    best = check_plan(instance, lots)
    cost, tolerance = best.cost, cost_tolerance(best.plan)
    proof, is_interrupted = None, False
    try:
        proof = Proof(instance, cuts, optimum, run, is_over)
        while (
            is_cheaper(proof.bound, cost, tolerance) and len(proof.windows) > 1 and proof.improve()
        ):
            pass
    except OutOfTime:
        pass
    except KeyboardInterrupt:
        is_interrupted = True
    bound, count = (proof.bound, len(proof.windows)) if proof else (0.0, len(cuts) + 1)
    if not is_cheaper(bound, cost, tolerance):
        low, high = (show(each + run.sunk_cost, 13) for each in (min(bound, cost), cost))
        message = f"{count} windows prove that the optimum lies from {low} to {high}"
        return Claim(Status.OPTIMAL, lots, bound, message)
    message = f"{run.out_of_time}, with {count} windows"
    return Claim(Status.FEASIBLE, lots, bound, message, is_interrupted)
