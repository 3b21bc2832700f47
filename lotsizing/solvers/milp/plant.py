"""The MILP's answer for a plant. It uses nothing from the DPs."""

import math
from collections.abc import Callable

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.plant import Plant, routes_of
from lotsizing.model.result import Status
from lotsizing.solvers.milp import scaling
from lotsizing.solvers.milp.highs import Ending, run_highs
from lotsizing.solvers.milp.plant_formulation import PlantModel, formulate_plant, load_name
from lotsizing.solvers.milp.search import ExactPlan, OutOfTime, Search
from lotsizing.solvers.plant_tidy import settled
from lotsizing.solvers.protocol import Run


class _Subject:
    def __init__(self, plant: Plant) -> None:
        self.plant, items = plant, routes_of(plant).apart
        self.is_relaxed = any(map(scaling.has_small_multiples, items))
        self.guess = sum(map(scaling.guess_optimum, items))
        doubts = [*map(scaling.past_resolution, items), scaling.times_past_resolution(plant)]
        self.past_resolution = next(filter(None, doubts), None)

    def formulate(self, check_time: Callable[[], None]) -> PlantModel:
        """The model, in units that suit HiGHS."""
        return formulate_plant(self.plant, is_scaled=True, check_time=check_time)

    def plan_beside(self, lots: Floats) -> ExactPlan | None:
        """The audited plan that differs from these lots only by noise, if any."""
        checked = settled(self.plant, lots)
        return ExactPlan(checked.lots, checked.cost_breakdown.total) if checked else None


class Milp:
    """It works on one thread, while another may look at its state, as for the decomposition."""

    name = "milp"

    def __init__(self, plant: Plant, run: Run, gap: float) -> None:
        self.plant, self.run, self.gap = plant, run, gap
        self.bound, self.cost = 0.0, math.inf
        self.prices: Floats | None = None
        self.trouble: str | None = None
        self._search: Search | None = None

    @property
    def live(self) -> tuple[float, float]:
        """HiGHS's bound and best cost while it runs, unchecked."""
        return self._search.live if self._search else (0.0, math.inf)

    def plans(self) -> list[Floats]:
        """The M × T lots of the best plan, if there is one."""
        return [] if self._search is None or self._search.lots is None else [self._search.lots]

    def work(self, start: Floats | None, wants_prices: bool) -> None:
        """Search, from the lots `start` if they are given."""
        subject = _Subject(self.plant)
        try:
            self._search = search = Search(subject, self.run, self.gap)
        except OutOfTime:
            return
        if wants_prices:
            self.prices = _relaxation_prices(search, self.plant)
        claim = search.claim(None if start is None else subject.plan_beside(start))
        self.cost = search.cost
        self.bound = math.inf if claim.status == Status.INFEASIBLE else claim.bound or 0.0
        self.trouble = None if search.stop == Ending.TIME_LIMIT else claim.message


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
