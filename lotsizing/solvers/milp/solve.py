"""The MILP's answer, made trustworthy.

HiGHS works to tolerances: a setup of 1e-9 counts as none, yet lets a lot through. So its values
are moved to an exactly feasible plan, whose audited cost must meet its bound. If it does not, we
branch on the variable that leaked.
"""

import math
from dataclasses import dataclass

import numpy as np

from lotsizing.model.audit import check_plan
from lotsizing.model.decimals import Floats
from lotsizing.model.instance import Instance, precision_of
from lotsizing.model.result import Status, is_cheaper
from lotsizing.model.settling import settle
from lotsizing.model.text import show
from lotsizing.solvers.milp import scaling
from lotsizing.solvers.milp.formulation import formulate
from lotsizing.solvers.milp.highs import Ending, Matrix, Outcome, run_highs
from lotsizing.solvers.protocol import INTERRUPTED, Claim, Run
from lotsizing.solvers.tidy import cost_doubt, play_of, tidy

_MOST_BRANCHES = 200
_MOST_RESCALINGS = 10
_NOISE = (1e-11, 1e-8, 1e-5)  # how far a lot may be moved, in HiGHS's units, nearest first


class _OutOfTime(Exception):
    """The limit passed while the model was being built."""


@dataclass(frozen=True)
class _Branch:
    """Limits on the variables, and a cost that no plan within them beats."""

    lower: Floats
    upper: Floats
    bound: float = 0.0


def solve(instance: Instance, run: Run) -> Claim:
    """The MILP's answer. It uses nothing from the DPs."""
    try:
        search = _Search(instance, run)
    except _OutOfTime:
        return Claim(Status.UNKNOWN, message=run.out_of_time)
    return search.claim()


class _Search:
    """The model, and the best exactly feasible plan so far."""

    def __init__(self, instance: Instance, run: Run) -> None:
        def check_time() -> None:
            if run.remaining <= 0:
                raise _OutOfTime

        check_time()
        self.instance, self.run = instance, run
        self.is_relaxed = scaling.has_small_multiples(instance)
        unit = scaling.quantity_unit(instance)
        self.model = formulate(
            instance, scale_to=unit, whole_multiples=not self.is_relaxed, check_time=check_time
        )
        self.matrix = Matrix(self.model.problem, check_time)
        self.lot_columns = self.matrix.columns_of(self.model.lots)
        self.setup_columns = self.matrix.columns_of(self.model.setups)
        self.cost_unit = scaling.cost_unit(scaling.guess_optimum(instance))
        self.rate_caps = list(scaling.RATE_CAPS)
        self.lots: Floats | None = None
        self.cost, self.cost_doubt = math.inf, 0.0
        self.stop: Ending | None = None

    def claim(self) -> Claim:
        bound = self._bound_in_fitting_units()
        bound = bound if self.cost else 0.0  # no cost is negative
        if doubt := scaling.past_resolution(self.instance):
            bound, message = 0.0, f"HiGHS cannot prove an answer here: {doubt}"
        elif self.lots is None and bound == math.inf:
            return Claim(Status.INFEASIBLE)
        elif is_cheaper(self.cost, bound, self.cost_doubt) or bound == math.inf:
            bound, message = 0.0, "HiGHS gave a bound above the cost of a feasible plan"
        elif self.is_relaxed:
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
            outcome = self._run(branch, presolve=True)
            if outcome.ending in (Ending.INFEASIBLE, Ending.FAILED):  # presolve can be wrong
                outcome = self._run(branch, presolve=False)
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
        return self.lots is not None and not is_cheaper(bound, self.cost, self.cost_doubt)

    def _run(self, branch: _Branch, *, presolve: bool) -> Outcome:
        def watch(live: Outcome) -> None:
            state = f"no plan yet, bound {show(live.bound * self.cost_unit, 8)}"
            if live.values is not None:
                gap = max(1 - live.bound / live.objective, 0) if live.objective else 0
                state = f"best {show(live.objective * self.cost_unit, 8)}, gap {gap:.2%}"
            self.run.report(f"HiGHS, {self.run.seconds:.0f} s: {state}")

        costs = np.minimum(self.matrix.costs, self.rate_caps[0] * self.cost_unit) / self.cost_unit
        limits = (branch.lower, branch.upper)
        return run_highs(
            self.matrix, costs, limits, presolve=presolve, seconds=self.run.remaining, watch=watch
        )

    def _polish(self, branch: _Branch, values: Floats) -> None:
        """Fix the whole-number decisions, and let the lots find their best sizes."""
        lower = np.where(self.matrix.is_integer, np.rint(values), branch.lower)
        upper = np.where(self.matrix.is_integer, np.rint(values), branch.upper)
        outcome = self._run(_Branch(lower, upper), presolve=True)
        self._consider(outcome)
        if outcome.ending in (Ending.INTERRUPTED, Ending.TIME_LIMIT):
            self.stop = outcome.ending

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

    def _consider(self, outcome: Outcome) -> None:
        """Keep the exactly feasible plan beside HiGHS's values, if it is the best so far."""
        if outcome.values is None:
            return
        instance, unit = self.instance, self.model.unit
        found = outcome.values[self.lot_columns] * np.rint(outcome.values[self.setup_columns])
        found = np.maximum(found * unit, 0)
        scale = 10.0 ** (precision_of(instance).places or 0)
        rounded = np.rint(found * scale) / scale
        reaches = [noise * unit for noise in _NOISE]
        if self.is_relaxed:
            reaches += [(instance.lot_multiple or 0) * count for count in (1, 100)]
        for reach in reaches:
            if precision_of(instance).doubts:
                lots = np.maximum(tidy(instance, found, reach / instance.n_periods), 0)
            else:
                lots = np.where(np.abs(rounded - found) <= max(reach, 1e-8 * unit), rounded, found)
            exact = settle(instance, lots, reach + play_of(instance, lots))
            if exact is not None:
                checked = check_plan(instance, exact.astype(np.float64))
                if not checked.violations and checked.cost_breakdown.total < self.cost:
                    self.lots, self.cost = checked.plan.production, checked.cost_breakdown.total
                    self.cost_doubt = cost_doubt(checked.plan)
                return
