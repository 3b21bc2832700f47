"""The portfolio's claim for a plant. Where it finds that there is no plan, that is confirmed."""

from dataclasses import replace
from typing import cast

from lotsizing.model.decimals import Floats
from lotsizing.model.plant import Plant
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.problem import problem_of
from lotsizing.model.result import Status
from lotsizing.model.weekly import Shortages
from lotsizing.solvers import portfolio
from lotsizing.solvers.overproduction import overproduction, trimmed
from lotsizing.solvers.plants import shortage
from lotsizing.solvers.plants.explosion import unmet_need
from lotsizing.solvers.protocol import INTERRUPTED, Claim, Run
from lotsizing.solvers.results import audited
from lotsizing.solvers.threads import quiet

_EXPLAINING_SECONDS = 10.0
_ONLY_BEYOND_NEED = (
    "no plan was found that makes only what can be needed; one that makes more may exist, "
    "as a component has a max_stock"
)


@quiet
def claim_of(solver: str, plant: Plant, run: Run, start: Floats | None = None) -> Claim:
    """What "auto", "decomposition" or "milp" says. The claim always names a solver."""
    if not run.keeps_to_start and (reason := unmet_need(plant)):  # else its bound came first
        return Claim(Status.INFEASIBLE, message=reason, solver=solver, is_confirmed=True)
    if start is not None and overproduction(plant, start):
        start = trimmed(plant, start)
    claim = portfolio.solve(plant, run, solver, start=start)
    if claim.lots is not None or run.may_give_up:
        return replace(claim, solver=claim.solver or solver)
    if claim.status != Status.INFEASIBLE:
        return replace(claim, solver=solver, message=shortage.none_found(plant, str(claim.message)))
    claim = _confirmed(plant, claim, run, solver)
    if not (claim.is_confirmed or claim.interrupted) and solver == "auto" and run.has_time():
        return claim_of("decomposition", plant, run, start)
    return replace(claim, solver=claim.solver or solver)


def _confirmed(plant: Plant, claim: Claim, run: Run, solver: str) -> Claim:
    """A claim that there is no plan, with the shortage behind it; or else "unknown"."""
    is_interrupted, lacking = claim.interrupted, Shortages()

    def solve_elastic(elastic: Plant) -> PlantResult:
        nonlocal is_interrupted, lacking
        short = run.branch(min(run.time_limit, run.seconds + _EXPLAINING_SECONDS))
        short.gap = 0.0
        again = portfolio.solve(elastic, short, "milp" if solver == "milp" else "auto")
        is_interrupted |= again.interrupted
        least = cast(PlantResult, audited(problem_of(elastic), again, solver, short))
        lacking = shortage.lacking_time(least)
        return replace(least, interrupted=is_interrupted)

    try:
        with run.having(
            time_limit=run.time_limit if run.has_stated_limit else 5 * _EXPLAINING_SECONDS
        ):
            reason = shortage.explain(plant, run, solve_elastic)
    except KeyboardInterrupt:
        reason, is_interrupted = None, True
    claim = replace(claim, bound=None, interrupted=is_interrupted)
    # The prices are a proof, within (U). HiGHS's word is not taken unless the shortage confirms it.
    if reason is None and (claim.solver == "milp" or shortage.hangs_on_need(plant)):
        reason = "HiGHS found no plan, but no shortage of time was found to confirm that"
        reason = _ONLY_BEYOND_NEED if shortage.hangs_on_need(plant) else reason
        reason = INTERRUPTED if is_interrupted else reason
        return replace(claim, status=Status.UNKNOWN, solver=solver, message=reason)
    reason = reason or "no plan exists; there was no time to name the resource at fault"
    return replace(claim, message=reason, shortages=lacking, is_confirmed=True)
