"""The MILP's claim for `verify`: from the whole model or by windows, whichever is quicker."""

from concurrent.futures import wait
from contextlib import suppress
from dataclasses import replace

from lotsizing.checking.windows.cuts import suggest
from lotsizing.checking.windows.proof import Proof
from lotsizing.model.instance import Instance
from lotsizing.model.result import Result, Status, is_cheaper
from lotsizing.model.text import show
from lotsizing.solvers import threads
from lotsizing.solvers.dp.prepared import Stopped
from lotsizing.solvers.milp.scaling import past_resolution
from lotsizing.solvers.milp.search import OutOfTime
from lotsizing.solvers.milp.windows import Cut
from lotsizing.solvers.protocol import INTERRUPTED, Claim, Run
from lotsizing.solvers.solve import claim_of, is_compiled, solve_in, warm_up
from lotsizing.solvers.tidy import cost_doubt

# Up to this many periods the whole model may be the quicker, and is worth no wait for the compiler.
_MIDDLING = 60
_HEAD_START_SECONDS = 0.3
_DPS = ("forward", "backward")


def milp_claim(instance: Instance, run: Run, others: list[Result]) -> Claim:
    """By windows there is only a bound, so the plan is the cheapest of the `others`'."""
    is_middling = instance.n_periods <= _MIDDLING
    if past_resolution(instance) or (is_middling and not all(map(is_compiled, _DPS))):
        return claim_of("milp", instance, run)
    branch = run.branch(run.time_limit)
    whole = [threads.start(claim_of, "milp", instance, branch)] if is_middling else []
    try:
        is_done = wait(whole, _HEAD_START_SECONDS).done
        hints = None if is_done else _hints(instance, run, others)
        while hints is None and wait(whole, _HEAD_START_SECONDS).not_done:
            run.report(f"HiGHS, {run.seconds:.0f} s")
        if whole and whole[0].done():
            return whole[0].result()
    except KeyboardInterrupt:
        branch.is_ended = True
        so_far = whole[0].result() if whole else Claim(Status.UNKNOWN)
        return replace(so_far, message=INTERRUPTED, interrupted=True)
    finally:
        branch.is_ended = True
    return _by_windows(instance, run, *hints) if hints else claim_of("milp", instance, run)


def _hints(
    instance: Instance, run: Run, others: list[Result]
) -> tuple[Result, list[Cut], float] | None:
    """The best plan known, the cuts, and the optimum that they are for; None if there are none."""
    results = others or [solve_in(run, instance, "backward")]
    if results[-1].interrupted:
        raise KeyboardInterrupt
    if not (plans := [result for result in results if result.plan]):
        return None
    with suppress(Stopped):
        with run.paused():
            warm_up(_DPS)
        with run.limited(run.time_limit / 2):
            cuts, optimum = suggest(instance, run)
        if cuts:
            return min(plans, key=lambda result: result.cost or 0.0), cuts, optimum
    return None


def _by_windows(
    instance: Instance, run: Run, best: Result, cuts: list[Cut], optimum: float
) -> Claim:
    assert best.plan is not None
    lots, cost, doubt = best.plan.production, best.cost or 0.0, cost_doubt(best.plan)
    bound, count, is_interrupted = 0.0, len(cuts) + 1, False
    try:
        proof = Proof(instance, cuts, optimum, run)
        while is_cheaper(bound, cost, doubt) and run.has_time() and proof.improve():
            if len(proof.windows) == 1:
                break
            bound, count = proof.bound, len(proof.windows)
    except OutOfTime:
        pass
    except KeyboardInterrupt:
        is_interrupted = True
    if not is_cheaper(bound, cost, doubt):
        interval = f"from {show(min(bound, cost), 13)} to {show(cost, 13)}"
        return Claim(
            Status.OPTIMAL, lots, bound, f"{count} windows prove that the optimum lies {interval}"
        )
    if is_interrupted or not run.has_time():
        reason = f"{INTERRUPTED if is_interrupted else run.out_of_time}, with {count} windows"
        return Claim(Status.FEASIBLE, lots, bound, reason, is_interrupted)
    # No cut is left to blame, so the plan may be at fault, and the whole model can show that.
    whole = claim_of("milp", instance, run)
    if whole.status in (Status.OPTIMAL, Status.INFEASIBLE) or (whole.bound or 0.0) >= bound:
        return whole
    return replace(whole, bound=bound, message=f"{whole.message}, after {count} windows")
