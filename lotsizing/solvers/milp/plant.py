"""The MILP's answer for a plant. It uses nothing from the DPs."""

import math
from collections.abc import Callable

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.plant import Plant, routes_of
from lotsizing.model.result import Status
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.milp import scaling
from lotsizing.solvers.milp.highs import Ending, Outcome, run_highs
from lotsizing.solvers.milp.plant_formulation import PlantModel, formulate_plant, load_name
from lotsizing.solvers.milp.search import ExactPlan, OutOfTime, Search
from lotsizing.solvers.params import PARAMS
from lotsizing.solvers.plant_tidy import settled

_WORK_BETWEEN_REPORTS = 0.05


class _Subject:
    def __init__(self, plant: Plant) -> None:
        self.plant, items, flows = plant, routes_of(plant).apart, scaling.flows_of(plant)
        self.is_relaxed = any(map(scaling.has_small_multiples, items, flows))
        self.guess = sum(map(scaling.guess_optimum, items, flows))
        self.past_resolution = scaling.plant_past_resolution(plant, flows)

    def formulate(self, check_time: Callable[[], None]) -> PlantModel:
        """The model, in units that suit HiGHS."""
        return formulate_plant(self.plant, is_scaled=True, check_time=check_time)

    def plan_beside(self, lots: Floats) -> ExactPlan | None:
        """The audited plan that differs from these lots only by noise, if any."""
        checked = settled(self.plant, lots)
        return ExactPlan(checked.lots, checked.cost_breakdown.total) if checked else None


def solve(plant: Plant, budget: Budget, start: Floats | None, wants_prices: bool) -> str | None:
    """Report HiGHS's bounds and plans as they come. Returns the reason if it must give up."""
    subject = _Subject(plant)
    try:
        search = Search(subject, budget.run, budget.run.gap)
    except OutOfTime:
        return None
    prices = _relaxation_prices(search, plant) if wants_prices and plant.resources else None
    entries = len(search.matrix.factors) + PARAMS.milp_overhead
    reported_at, reported_values = budget.work, None

    def on_check(live: Outcome) -> None:
        nonlocal reported_at, reported_values
        is_at_root = live.checks <= PARAMS.root_checks
        budget.work += entries * (PARAMS.work_a_milp_check + is_at_root * PARAMS.work_a_root_check)
        if live.values is not None and live.values is not reported_values:
            cost, lots = live.objective * search.cost_unit, search.lots_in(live.values)
            budget.report(search.live[0], prices, cost, lots)
        elif budget.work >= reported_at + _WORK_BETWEEN_REPORTS:
            budget.report(search.live[0], prices)
        else:
            return
        reported_at, reported_values = budget.work, live.values

    search.on_check = on_check
    claim = search.claim(None if start is None else subject.plan_beside(start))
    bound = math.inf if claim.status == Status.INFEASIBLE else claim.bound or 0.0
    budget.is_cut_short |= search.stop == Ending.TIME_LIMIT
    budget.report(bound, prices, search.cost, search.lots)
    return None if search.stop == Ending.TIME_LIMIT else claim.message


def _relaxation_prices(search: Search, plant: Plant) -> Floats | None:
    """What one more unit of each resource's time saves when setups may be fractions, K × T."""
    assert isinstance(search.model, PlantModel)
    matrix, run = search.matrix.relaxed(), search.run
    limits = 0 * matrix.costs, matrix.upper
    outcome = run_highs(
        matrix,
        search.costs(),
        limits,
        presolve=True,
        seconds=run.remaining,
        watch=lambda _: run.is_ended,
    )
    if outcome.ending != Ending.SOLVED or outcome.duals is None:
        return None
    routes, duals = routes_of(plant), dict(zip(matrix.rows, outcome.duals.tolist(), strict=True))
    prices = np.array([-duals[load_name(*place)] for place in np.ndindex(routes.capacity.shape)])
    prices = (
        prices.reshape(routes.capacity.shape) * search.cost_unit / search.model.time_unit[:, None]
    )
    return prices.clip(0, np.where(routes.max_overtime == np.inf, routes.overtime_cost, np.inf))
