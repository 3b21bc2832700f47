"""A plant's result: the part of its solvers' claim that stands up to the audit."""

from dataclasses import replace
from typing import Any

from lotsizing.model.plant import Plant
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.result import Status, is_cheaper
from lotsizing.solvers import portfolio
from lotsizing.solvers.plants import shortage
from lotsizing.solvers.protocol import Claim, Run
from lotsizing.solvers.threads import quiet

UNSOUND = "a solver's bound was above the cost of a feasible plan, and was dropped"

_EXPLAINING_SECONDS = 10.0


@quiet
def solve_plant(run: Run, plant: Plant, solver: str) -> PlantResult:
    """`solve`, with arguments that are known to be good."""
    claim = portfolio.solve(plant, run, solver)
    found = {"status": Status.UNKNOWN, "solver": solver, "interrupted": claim.interrupted}
    if claim.checked:
        found |= _with_plan(claim)
    elif claim.status == Status.INFEASIBLE:
        found |= _infeasibility(plant, claim, run, solver)
        is_unconfirmed = found["status"] == Status.UNKNOWN and not found["interrupted"]
        if is_unconfirmed and solver == "auto" and run.has_time():
            return solve_plant(run, plant, "decomposition")
    else:
        found |= {"bound": claim.bound, "message": shortage.none_found(plant, str(claim.message))}
    return PlantResult(**found, plant=plant, name=plant.name, seconds=run.seconds)  # type: ignore[arg-type]


def _with_plan(claim: Claim) -> dict[str, Any]:
    checked, prices = claim.checked, claim.prices
    assert checked
    cost, bound = checked.cost_breakdown.total, claim.bound or 0.0
    status, message = Status.FEASIBLE, UNSOUND if claim.refuted else claim.message
    if not is_cheaper(bound, cost):
        status, bound = Status.OPTIMAL, cost
        message = claim.message if claim.status == Status.OPTIMAL else None
    return {
        "status": status,
        "cost": cost,
        "bound": bound,
        "message": message,
        "cost_breakdown": checked.cost_breakdown,
        "items": checked.items,
        "resources": tuple(
            replace(load, price=None if prices is None else prices[k])
            for k, load in enumerate(checked.resources)
        ),
        **({"solver": claim.solver} if claim.solver else {}),
    }


def _infeasibility(plant: Plant, claim: Claim, run: Run, solver: str) -> dict[str, Any]:
    found: dict[str, Any] = {}

    def solve_elastic(elastic: Plant) -> PlantResult:
        short = run.branch(min(run.time_limit, run.seconds + _EXPLAINING_SECONDS))
        short.gap = 0.0
        again = portfolio.solve(elastic, short, "milp" if solver == "milp" else "auto")
        found["interrupted"] = claim.interrupted or again.interrupted
        if again.checked:
            return PlantResult(**_with_plan(again), plant=elastic)
        return PlantResult(status=Status.UNKNOWN, bound=again.bound, plant=elastic)

    with run.limited(run.time_limit if run.has_stated_limit else 5 * _EXPLAINING_SECONDS):
        reason = shortage.explain(plant, run.has_time, solve_elastic)
    # The prices are a proof. HiGHS's word is not taken unless the shortage confirms it.
    if reason is None and claim.solver == "milp":
        reason = "HiGHS found no plan, but no shortage of time was found to confirm that"
        return found | {"message": reason}
    reason = reason or "no plan exists; there was no time to name the resource at fault"
    return found | {"status": Status.INFEASIBLE, "solver": claim.solver, "message": reason}
