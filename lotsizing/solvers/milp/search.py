"""The MILP's answer, made trustworthy.

HiGHS works to tolerances: a setup of 1e-9 counts as none, yet lets a lot through. So its values
are moved to an exactly feasible plan, whose audited cost must meet its bound. If it does not, we
branch on the variable that leaked.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.result import Status, is_cheaper
from lotsizing.model.text import show
from lotsizing.solvers.milp import scaling
from lotsizing.solvers.milp.formulation import Model
from lotsizing.solvers.milp.highs import WITHOUT_HEURISTICS, Ending, Matrix, Outcome, run_highs
from lotsizing.solvers.protocol import INTERRUPTED, Claim, Run

_MOST_BRANCHES = 200
_MOST_RESCALINGS = 10
_START_TOLERANCE = 1e-6  # how far a given plan's lots may move, in HiGHS's units


class OutOfTime(Exception):
    """The limit passed while the model was being built."""


def time_check(run: Run) -> Callable[[], None]:
    """A function that raises OutOfTime once the run's limit has passed."""

    def check_time() -> None:
        if run.remaining <= 0:
            raise OutOfTime

    return check_time


class ExactPlan(NamedTuple):
    """Lots that pass the audit, their cost, and the tolerance of it."""

    lots: Floats
    cost: float
    tolerance: float = 0.0


class Subject(Protocol):
    """An item or a plant, as the search needs it."""

    is_relaxed: bool  # lots need not be whole multiples
    guess: float  # the optimum's order of magnitude
    past_resolution: str | None

    def formulate(self, check_time: Callable[[], None]) -> Model:
        """The model, in units that suit HiGHS."""

    def plan_beside(self, lots: Floats) -> ExactPlan | None:
        """The exactly feasible plan that differs from HiGHS's lots only by noise, if any."""


@dataclass(frozen=True)
class _Branch:
    """Limits on the variables, and a cost that no plan within them beats."""

    lower: Floats
    upper: Floats
    bound: float = 0.0


class Search:
    """The model, and the best exactly feasible plan so far. Raises OutOfTime."""

    def __init__(self, subject: Subject, run: Run, gap: float = 0.0) -> None:
        check_time = time_check(run)
        check_time()
        self.subject, self.run, self.gap = subject, run, gap
        self.model = subject.formulate(check_time)
        self.matrix = Matrix(self.model.problem, check_time)
        self.lot_columns = self.matrix.columns_of(self.model.lots)
        self.setup_columns = self.matrix.columns_of(self.model.setups)
        self.cost_unit = scaling.cost_unit(subject.guess)
        self.rate_caps = list(scaling.RATE_CAPS)
        self.lots: Floats | None = None
        self.cost, self.cost_tolerance = math.inf, 0.0
        self.stop: Ending | None = None
        self.live = 0.0, math.inf  # the whole problem's bound, and HiGHS's best cost, unaudited
        self.on_check: Callable[[Outcome], None] = lambda _: None  # called once `live` is set
        self._start: Floats | None = None  # each column's value in a plan that came from elsewhere

    def claim(self, start: ExactPlan | None = None) -> Claim:
        """Search, from a known plan if one is given."""
        if start:
            self.lots, self.cost, self.cost_tolerance = start
            self._start = self._values_of(start.lots)
        bound = self._bound_in_fitting_units()
        bound = bound if self.cost else 0.0  # no cost is negative
        if reason := self.subject.past_resolution:
            bound, message = 0.0, f"HiGHS cannot prove an answer here: {reason}"
        elif self.lots is None and bound == math.inf:
            return Claim(Status.INFEASIBLE)
        elif is_cheaper(self.cost, bound, self.cost_tolerance) or bound == math.inf:
            bound, message = 0.0, "HiGHS gave a bound above the cost of a feasible plan"
        elif self.subject.is_relaxed:
            message = "lot_multiple is too small for HiGHS, so the bound is that of continuous lots"
        else:
            message = (
                "HiGHS's tolerances leave a gap between its bound and any exactly feasible plan"
            )
        if self._meets(bound):
            return Claim(
                Status.OPTIMAL, self.lots, bound, interrupted=self.stop == Ending.INTERRUPTED
            )
        reasons = {
            Ending.TIME_LIMIT: self.run.out_of_time,
            Ending.INTERRUPTED: INTERRUPTED,
            Ending.FAILED: "HiGHS failed on these numbers",
        }
        return Claim(
            Status.UNKNOWN if self.lots is None else Status.FEASIBLE,
            self.lots,
            bound,
            reasons[self.stop] if self.stop else message,
            interrupted=self.stop == Ending.INTERRUPTED,
        )

    def _bound_in_fitting_units(self) -> float:
        """Search again for as long as the best plan shows that the costs were badly scaled."""
        for _ in range(_MOST_RESCALINGS):
            bound = self._bound()
            if self.stop or self.lots is None:
                return bound if scaling.resolves(self.cost_unit, self.cost) else 0.0
            if not scaling.suits(self.cost_unit, self.cost):
                self.cost_unit, bound = scaling.cost_unit(self.cost), 0.0
            elif self._meets(bound) or not self._caps_a_rate() or len(self.rate_caps) == 1:
                break
            else:
                self.rate_caps.pop(0)
        return bound

    def _caps_a_rate(self) -> bool:
        return bool(self.matrix.costs.max() > self.rate_caps[0] * self.cost_unit)

    def _bound(self) -> float:
        """Search for plans, and return the cost that none can beat."""
        waiting = [_Branch(np.zeros(len(self.matrix.upper)), self.matrix.upper)]
        closed: list[float] = []
        while waiting and not self.stop and len(closed) + len(waiting) < _MOST_BRANCHES:
            branch = waiting.pop()
            elsewhere = min(closed + [other.bound for other in waiting], default=math.inf)
            outcome = self._run(branch, elsewhere)
            if outcome.ending in (Ending.INFEASIBLE, Ending.FAILED):  # presolve can be wrong
                outcome = self._run(branch, elsewhere, presolve=False)
            if outcome.ending == Ending.INFEASIBLE:
                closed.append(math.inf)
                continue
            bound = max(branch.bound, outcome.bound * self.cost_unit)
            self._consider(outcome)
            if outcome.ending != Ending.SOLVED:
                self.stop = outcome.ending
            elif outcome.values is not None and not self._meets(bound):
                self._polish(branch, outcome.values)
                if not self._meets(bound) and (
                    halves := self._split(branch, outcome.values, bound)
                ):
                    waiting += halves
                    continue
            closed.append(bound)
        return min(closed + [branch.bound for branch in waiting])

    def _meets(self, bound: float) -> bool:
        enough = self.cost * (1 - self.gap)
        return self.lots is not None and not is_cheaper(bound, enough, self.cost_tolerance)

    def costs(self) -> Floats:
        """The objective as HiGHS gets it."""
        return np.minimum(self.matrix.costs, self.rate_caps[0] * self.cost_unit) / self.cost_unit

    def _run(self, branch: _Branch, elsewhere: float, *, presolve: bool = True) -> Outcome:
        """Solve one branch. No plan outside it costs less than `elsewhere`."""

        def on_check(live: Outcome) -> None:
            bound = min(max(live.bound * self.cost_unit, branch.bound), elsewhere)
            is_sure = scaling.suits(self.cost_unit, bound) and not self.subject.past_resolution
            self.live = bound if is_sure else 0.0, min(live.objective * self.cost_unit, self.cost)
            self.on_check(live)

        def watch(_: Outcome) -> bool:
            bound, cost = self.live
            state = f"no plan yet, bound {show(bound, 8)}"
            if cost < math.inf:
                gap = max(1 - bound / cost, 0) if cost else 0
                state = f"best {show(cost, 8)}, gap {gap:.2%}"
            self.run.report(f"HiGHS, {self.run.seconds:.0f} s: {state}")
            return self.run.is_ended

        return run_highs(
            self.matrix,
            self.costs(),
            (branch.lower, branch.upper),
            presolve=presolve,
            seconds=self.run.remaining,
            watch=watch,
            on_check=on_check,
            gap=self.gap,
            start=self._start,
            # From a good plan, the time spent looking for better ones is mostly lost.
            settings=None if self._start is None else WITHOUT_HEURISTICS,
        )

    def _best_within(self, lower: Floats, upper: Floats) -> Floats | None:
        """The best values within narrow limits. Their bound says nothing of other plans."""
        outcome = self._run(_Branch(lower, upper, self.live[0]), elsewhere=self.live[0])
        self._consider(outcome)
        if outcome.ending in (Ending.INTERRUPTED, Ending.TIME_LIMIT):
            self.stop = outcome.ending
        return outcome.values

    def _values_of(self, lots: Floats) -> Floats | None:
        """Every column's value in the plan with these lots; None if the model has no such plan."""
        lower, upper = np.zeros(len(self.matrix.upper)), self.matrix.upper.copy()
        scaled = lots / self.model.unit
        lower[self.setup_columns] = upper[self.setup_columns] = lots > 0
        lower[self.lot_columns] = np.maximum(scaled - _START_TOLERANCE, 0)
        upper[self.lot_columns] = scaled + _START_TOLERANCE
        return self._best_within(*np.minimum([lower, upper], self.matrix.upper))

    def _polish(self, branch: _Branch, values: Floats) -> None:
        """Fix the whole-number decisions, and let the lots find their best sizes."""
        is_integer, whole = self.matrix.is_integer, np.rint(values)
        self._best_within(*np.where(is_integer, whole, [branch.lower, branch.upper]))

    def _split(self, branch: _Branch, values: Floats, bound: float) -> list[_Branch]:
        """Two branches that leave out the value which leaked most; none if nothing leaked."""
        values = values.clip(branch.lower, branch.upper)
        leak = np.abs(values - np.rint(values)) * self.matrix.is_integer
        without_setup = values[self.lot_columns] * (values[self.setup_columns] < 0.5)
        leak[self.setup_columns] = np.maximum(leak[self.setup_columns], without_setup)
        leak[branch.lower == branch.upper] = 0
        if not leak.any():
            return []
        column = int(leak.argmax())
        lower, upper = branch.lower.copy(), branch.upper.copy()
        upper[column] = math.floor(values[column])
        lower[column] = upper[column] + 1
        upper[self.lot_columns] *= upper[self.setup_columns]
        return [_Branch(lower, branch.upper, bound), _Branch(branch.lower, upper, bound)]

    def lots_in(self, values: Floats) -> Floats:
        """HiGHS's lots in the user's units."""
        found = values[self.lot_columns] * np.rint(values[self.setup_columns])
        return np.maximum(found * self.model.unit, 0)

    def _consider(self, outcome: Outcome) -> None:
        """Keep the exactly feasible plan beside HiGHS's values, if it is the best so far."""
        if outcome.values is None:
            return
        plan = self.subject.plan_beside(self.lots_in(outcome.values))
        if plan and plan.cost < self.cost:
            self.lots, self.cost, self.cost_tolerance = plan
