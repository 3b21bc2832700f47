"""A plant's result: the part of its solvers' claims that stands up to the audit."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.plant import Plant
from lotsizing.model.plant_audit import CheckedPlant
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.result import Status, is_cheaper
from lotsizing.solvers.milp.plant import Milp
from lotsizing.solvers.plant_tidy import settled
from lotsizing.solvers.plants import shortage
from lotsizing.solvers.plants.race import Race, Runner, refutes
from lotsizing.solvers.protocol import INTERRUPTED, Run
from lotsizing.solvers.threads import quiet

UNSOUND = "a solver's bound was above the cost of a feasible plan, and was dropped"

_USUAL_SECONDS = 50.0  # without a time limit
_EXPLAINING_SECONDS = 10.0
_NOISE = 1e-11  # of the highest price


@quiet
def solve_plant(
    run: Run, plant: Plant, solver: str, gap: float = 0.0, seed: int = 0
) -> PlantResult:
    """`solve`, with arguments that are known to be good."""
    with run.limited(run.time_limit if run.has_stated_limit else _USUAL_SECONDS):
        race = Race(plant, run, gap, seed)
        race.hold(solver)
        found: dict[str, Any] = {"status": Status.UNKNOWN, "solver": solver}
        if (checked := _best_plan(race)) is not None:
            found |= _with_plan(race, checked)
        else:
            found |= _without_plan(race, solver)
        is_unconfirmed = found["status"] == Status.UNKNOWN and race.bound == math.inf
        if is_unconfirmed and solver == "auto" and run.has_time() and not race.is_interrupted:
            return solve_plant(run, plant, "decomposition", gap, seed)
    return PlantResult(
        **found, plant=plant, name=plant.name, seconds=run.seconds, interrupted=race.is_interrupted
    )


def _best_plan(race: Race) -> CheckedPlant | None:
    runners = sorted(race.runners, key=lambda runner: runner.cost)
    plans = (settled(race.plant, lots) for runner in runners for lots in runner.plans())
    return next(filter(None, plans), None)


def _with_plan(race: Race, checked: CheckedPlant) -> dict[str, Any]:
    cost = checked.cost_breakdown.total
    sound = [each for each in race.runners if not refutes(cost, each.bound)]
    bound = max([0.0, *(each.bound for each in sound)])
    status = Status.FEASIBLE
    message: str | None = _why_it_ended(race)
    if not is_cheaper(bound, cost):
        status, bound, message = Status.OPTIMAL, cost, None
    elif len(sound) < len(race.runners):
        message = UNSOUND
    elif not is_cheaper(bound, cost * (1 - race.gap)):
        message = f"proven to within the gap of {100 * race.gap:g}% that was asked for"
    prices: Any = _prices(race.runners)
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
        **({"solver": max(sound, key=lambda each: each.bound).name} if sound else {}),
    }


def _prices(runners: list[Runner]) -> Floats | None:
    """The decomposition's, which give the higher bound, or else the MILP's."""
    runners = sorted(runners, key=lambda runner: isinstance(runner, Milp))
    prices = next((runner.prices for runner in runners if runner.prices is not None), None)
    return None if prices is None else np.where(prices > _NOISE * prices.max(), prices, 0.0)


def _why_it_ended(race: Race) -> str:
    if race.is_interrupted:
        return INTERRUPTED
    if troubles := [runner.trouble for runner in race.runners if runner.trouble]:
        return "; ".join(dict.fromkeys(troubles))
    if not race.is_out_of_time:
        return "stopped when the search was no longer gaining"
    if race.run.has_stated_limit:
        return race.run.out_of_time
    return f"stopped after {_USUAL_SECONDS:g} s; give a time limit to go on longer"


def _without_plan(race: Race, solver: str) -> dict[str, Any]:
    provers = [runner for runner in race.runners if runner.bound == math.inf]
    if not provers:
        message = shortage.none_found(race.plant, _why_it_ended(race))
        return {"bound": race.bound, "message": message}

    def solve_elastic(elastic: Plant) -> PlantResult:
        run = race.run.branch(min(race.run.time_limit, race.run.seconds + _EXPLAINING_SECONDS))
        again = Race(elastic, run, 0.0, race.seed)
        again.hold("milp" if solver == "milp" else "auto")
        race.is_interrupted |= again.is_interrupted
        if checked := _best_plan(again):
            return PlantResult(**_with_plan(again, checked), plant=elastic)
        return PlantResult(status=Status.UNKNOWN, bound=again.bound, plant=elastic)

    found = {"status": Status.INFEASIBLE, "solver": provers[0].name}
    if reason := shortage.explain(race.plant, race.run.has_time, solve_elastic):
        return found | {"message": reason}
    # The prices are a proof. HiGHS's word is not taken unless the shortage confirms it.
    if not all(isinstance(runner, Milp) for runner in provers):
        return found | {
            "message": "no plan exists; there was no time to name the resource at fault"
        }
    return {"message": "HiGHS found no plan, but no shortage of time was found to confirm that"}
