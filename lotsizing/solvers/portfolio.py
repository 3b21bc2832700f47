"""Which solvers a plant gets, and the one claim that comes of their race."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.plant import Plant, is_multilevel, routes_of
from lotsizing.model.problem import Problem, problem_of
from lotsizing.model.result import Status, is_cheaper
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.decomposition import solve as decomposition
from lotsizing.solvers.fixed_lots import around_fixed_lots
from lotsizing.solvers.milp import plant as milp
from lotsizing.solvers.multilevel import solve as multilevel
from lotsizing.solvers.params import PARAMS
from lotsizing.solvers.protocol import INTERRUPTED, Claim, Run, available_cores
from lotsizing.solvers.race import Race
from lotsizing.solvers.results import UNSOUND

_NOISE = 1e-11  # of the highest price
_CUT_SHORT = "a time limit cut the search short, so another run may find another plan"


def solve(plant: Plant, run: Run, solver: str, start: Floats | None = None) -> Claim:
    """What "milp", "decomposition", or both as "auto", can claim. The lots pass the audit.

    `start` is a plan to improve on, M × T.
    """

    def race(free: Problem, start: Floats | None) -> Claim:
        assert free.plant
        return _raced(free.plant, run, solver, start)

    whole = problem_of(plant)
    return race(whole, start) if solver == "milp" else around_fixed_lots(whole, run, race, start)


def _raced(plant: Plant, run: Run, solver: str, start: Floats | None) -> Claim:
    size, seconds = routes_of(plant).unit_time.size, run.time_limit
    if not run.has_stated_limit:
        # HiGHS's work cannot be counted within its first linear program, which can take hours.
        is_uncounted = solver == "milp" and size > PARAMS.milp_up_to
        seconds = min(seconds, PARAMS.usual_work if is_uncounted else PARAMS.most_seconds)
    cells = size + routes_of(plant).capacity.size
    with run.having(time_limit=seconds):
        race = Race(plant, run, seconds - min(PARAMS.audit_seconds_a_lot * cells, seconds / 5))
        with race.held(start):
            if solver == "milp":
                _start_milp(race, 0.0)
            elif solver == "decomposition" or size > PARAMS.milp_up_to:
                _start_search(race, 0.0, start)
            elif size <= PARAMS.milp_first_up_to:
                _milp_then_search(race, start)
            else:
                _search_then_milp(race, start)
        return _claim(race)


def _search_for(plant: Plant) -> Any:
    """The module whose search suits the plant."""
    return multilevel if is_multilevel(plant) else decomposition


def _start_milp(race: Race, work: float) -> None:
    """It starts from the best plan so far. Ahead of the search, it gives the prices too."""
    best, wants_prices = race.best_plan(), not race.entrants
    start = best.lots if best else None
    race.enter("milp", work, lambda budget: milp.solve(race.plant, budget, start, wants_prices))


def _start_search(
    race: Race,
    work: float,
    start: Floats | None,
    is_due: Callable[[int, float], bool] = lambda *_: False,
) -> None:
    """Once the MILP `is_due` by the coolings and the work so far, it leaves that a core."""
    jobs, is_alone = race.run.jobs or available_cores(), not race.entrants

    def search(budget: Budget) -> str | None:
        def workers_for(cooling: int) -> int:
            nonlocal is_alone
            if is_alone and is_due(cooling, budget.work):
                race.next_entry, is_alone = budget.work, False
            return jobs if is_alone else max(jobs - 1, 1)

        return _search_for(race.plant).solve(race.plant, budget, start, workers_for)

    if race.run.has_time():
        _search_for(race.plant).warm_up(race.plant, race.run)
    race.enter("decomposition", work, search)


def _milp_then_search(race: Race, start: Floats | None) -> None:
    """The search's work counts from the end of the MILP's head start, whenever it really begins."""
    run, seconds = race.run, race.run.time_limit / 3
    if _search_for(race.plant).is_compiled(race.plant):
        seconds = min(seconds, run.seconds + PARAMS.milp_seconds_alone)
    race.next_entry = work = PARAMS.milp_head_start_to_gap if run.gap else PARAMS.milp_head_start
    _start_milp(race, 0.0)
    race.watch(lambda: run.seconds < seconds)
    if not race.is_decided:
        _start_search(race, work, start)


def _search_then_milp(race: Race, start: Floats | None) -> None:
    def is_due(coolings: int, work: float) -> bool:
        if _search_for(race.plant) is multilevel:
            return work >= PARAMS.work_before_a_bills_milp
        return coolings >= PARAMS.coolings_before_milp

    _start_search(race, 0.0, start, is_due)
    race.watch()
    if not race.is_decided:
        _start_milp(race, min(race.next_entry, race.entrants[0].budget.work))


def _claim(race: Race) -> Claim:
    best, gap = race.best_plan(), race.run.gap
    # Prices are a proof, so the decomposition's bound and prices go before equal ones from HiGHS.
    entrants = sorted(race.entrants, key=lambda each: each.name == "milp")
    sound = [each for each in entrants if not each.is_refuted]
    prover = max(sound, key=lambda each: each.bound, default=None)
    pricer = next((each for each in entrants if each.prices is not None), None)
    prices, bill_prices = (pricer.prices, pricer.bill_prices) if pricer else (None, None)
    status, reasons = Status.FEASIBLE if best else Status.UNKNOWN, _why_it_ended(race)
    caveats = [INTERRUPTED] if race.is_interrupted else [_CUT_SHORT] * race.is_cut_short
    if race.bound == math.inf:
        status = Status.INFEASIBLE
    elif best and not is_cheaper(race.bound, race.cost):
        status, reasons = Status.OPTIMAL, caveats
    elif best and race.closes(race.bound):
        reasons = [f"proven to within the gap of {100 * gap:g}% that was asked for", *caveats]
    if best and len(sound) < len(entrants):
        reasons = [UNSOUND, *reasons]
    return Claim(
        status,
        best.lots if best else None,
        race.bound,
        "; ".join(reasons) or None,
        race.is_interrupted,
        prices=None
        if prices is None
        else np.where(prices > _NOISE * prices.max(initial=0), prices, 0.0),
        bill_prices=bill_prices,
        solver=prover.name if prover else None,
        refuted=tuple(each.name for each in entrants if each.is_refuted),
        checked=best,
    )


def _why_it_ended(race: Race) -> list[str]:
    run = race.run
    if race.is_interrupted:
        return [INTERRUPTED]
    reasons = list(dict.fromkeys(each.trouble for each in race.entrants if each.trouble))
    if race.is_cut_short and race.seconds >= 0.9 * race.time_limit:
        unstated = f"stopped after {run.time_limit:g} s; give a time limit to go on longer"
        return [*reasons, run.out_of_time if run.has_stated_limit else unstated]
    if not reasons and any(each.work >= 0.9 * each.budget.most_work for each in race.entrants):
        reasons = ["stopped after the usual amount of work; give a time limit to go on longer"]
    reasons = reasons or ["stopped when the search was no longer gaining"]
    return reasons + [_CUT_SHORT] * race.is_cut_short
