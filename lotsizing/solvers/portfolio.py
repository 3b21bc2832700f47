"""Runs a plant's solvers on threads of their own, and ends each when it has done enough.

The calling thread only watches. So Ctrl-C is felt at once, and progress is reported from there.
"""

import math
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.plant import Plant, routes_of
from lotsizing.model.result import Status, is_cheaper
from lotsizing.model.text import show
from lotsizing.solvers import threads
from lotsizing.solvers.decomposition.solve import Decomposition, is_compiled, warm_up
from lotsizing.solvers.milp.plant import Milp
from lotsizing.solvers.plant_tidy import settled
from lotsizing.solvers.protocol import INTERRUPTED, Claim, Run, available_cores

Runner = Decomposition | Milp

_USUAL_SECONDS = 50.0  # without a time limit
_NOISE = 1e-11  # of the highest price
_POLL_SECONDS = 0.05
_AUDIT_SECONDS_A_LOT = 1e-5  # are kept back from the limit, up to a fifth of it
# The search stops after this many times the work that its last gain took.
_PATIENCE, _PATIENCE_WITH_LIMIT = 2, 6

# By the number of setups to decide, `auto` tries the MILP first, beside the search, or never.
_TINY, _MIDDLING = 150, 2000
_HEAD_START_SECONDS, _HEAD_START_ON_COMPILER = 1.0, 10.0
_COOLINGS_BEFORE_MILP = 4
_LEAST_MILP_SECONDS = 10.0  # its bound can stand still at the root for nearly this long


def solve(plant: Plant, run: Run, solver: str, start: Floats | None = None) -> Claim:
    """What "milp", "decomposition", or both as "auto", can claim. The lots pass the audit."""
    with run.limited(run.time_limit if run.has_stated_limit else _USUAL_SECONDS):
        race = Race(plant, run)
        race.hold(solver)
        message = _why_it_ended(race)
    runners = sorted(race.runners, key=lambda runner: runner.cost)
    plans = (settled(plant, lots) for runner in runners for lots in runner.plans())
    checked = next(filter(None, plans), None)
    cost = checked.cost_breakdown.total if checked else math.inf
    sound = [each for each in race.runners if not refutes(cost, each.bound)]
    # Prices are a proof, so the decomposition's word goes before an equal one from HiGHS.
    prover = max(sound, key=lambda each: (each.bound, not isinstance(each, Milp)), default=None)
    bound = max(prover.bound, 0.0) if prover else 0.0
    status = Status.FEASIBLE if checked else Status.UNKNOWN
    if bound == math.inf:
        status = Status.INFEASIBLE
    elif checked and not is_cheaper(bound, cost * (1 - run.gap)):
        message = f"proven to within the gap of {100 * run.gap:g}% that was asked for"
    return Claim(
        status,
        checked.lots if checked else None,
        bound,
        message,
        race.is_interrupted,
        prices=_prices(race.runners),
        solver=prover.name if prover else None,
        refuted=tuple(each.name for each in race.runners if each not in sound),
        checked=checked,
    )


def _prices(runners: list[Runner]) -> Floats | None:
    """The decomposition's, which give the higher bound, or else the MILP's."""
    runners = sorted(runners, key=lambda runner: isinstance(runner, Milp))
    prices = next((runner.prices for runner in runners if runner.prices is not None), None)
    return None if prices is None else np.where(prices > _NOISE * prices.max(), prices, 0.0)


def _why_it_ended(race: "Race") -> str:
    if race.is_interrupted:
        return INTERRUPTED
    if troubles := [runner.trouble for runner in race.runners if runner.trouble]:
        return "; ".join(dict.fromkeys(troubles))
    if not race.is_out_of_time:
        return "stopped when the search was no longer gaining"
    if race.run.has_stated_limit:
        return race.run.out_of_time
    return f"stopped after {_USUAL_SECONDS:g} s; give a time limit to go on longer"


def refutes(cost: float, bound: float) -> bool:
    """Whether a plan of this cost shows the bound to be false. inf stands for no plan in both."""
    return cost < bound and (bound == math.inf or is_cheaper(cost, bound))


def _highest_unrefuted(bounds: list[float], cost: float) -> float:
    return max((bound for bound in bounds if not refutes(cost, bound)), default=0.0)


class Race:
    """One solve of a plant. `runners` has each solver that ran, with what it found."""

    def __init__(self, plant: Plant, run: Run) -> None:
        self.plant, self.run, self.gap, self.seed = plant, run, run.gap, run.seed
        self.runners: list[Runner] = []
        self.is_interrupted = self.is_out_of_time = False
        self._size, self._cores = routes_of(plant).unit_time.size, run.jobs or available_cores()
        self._limit = run.time_limit - min(_AUDIT_SECONDS_A_LOT * self._size, run.time_limit / 5)
        self._jobs: dict[Runner, Future[None]] = {}
        self._milp: Milp | None = None
        self._decomposition: Decomposition | None = None
        self._milp_bounds: list[tuple[float, float]] = []  # by the time of the look

    def hold(self, solver: str) -> None:
        """Run "milp", "decomposition", or both as "auto"."""
        may_prove = solver == "auto" and self._size <= _MIDDLING
        try:
            if solver == "milp" or (may_prove and (self._size <= _TINY or not is_compiled())):
                self._start_milp()
            if solver != "milp":
                seconds = _HEAD_START_SECONDS if is_compiled() else _HEAD_START_ON_COMPILER
                until = self.run.seconds + min(seconds, self.run.remaining / 3)
                self._watch(lambda: self.run.seconds < until)
                if self.run.has_time() and not self._is_over():
                    self._search(adds_milp=may_prove and not self._milp)
            self._watch()
        except KeyboardInterrupt:
            self.is_interrupted = True
        finally:
            self.is_out_of_time = self.run.seconds >= self._limit * 0.9
            for runner in self.runners:
                runner.run.is_ended = True
            threads.wait_for(self._jobs.values())

    @property
    def cost(self) -> float:
        """That of the best plan so far, before the audit."""
        return min((runner.cost for runner in self.runners), default=math.inf)

    @property
    def bound(self) -> float:
        """The highest that any solver has so far, and that no plan refutes."""
        return _highest_unrefuted([runner.bound for runner in self.runners], self.cost)

    def _is_over(self) -> bool:
        cost = self.cost  # another thread may lower it between two looks
        return self._closes(_highest_unrefuted([each.bound for each in self.runners], cost), cost)

    def _closes(self, bound: float, cost: float) -> bool:
        """Whether a bound leaves no more than the gap that was asked for."""
        return bound == math.inf or (
            cost < math.inf and not is_cheaper(bound, cost * (1 - self.gap))
        )

    def _start(self, runner: Runner, *arguments: Any) -> None:
        self.runners.append(runner)
        self._jobs[runner] = threads.start(runner.work, *arguments)

    def _start_milp(self) -> None:
        """Start it from the best plan so far. Ahead of the search, it gives the prices too."""
        plans = self._decomposition.plans() if self._decomposition else []
        self._milp = Milp(self.plant, self.run.branch(self._limit), self.gap)
        self._start(self._milp, plans[0] if plans else None, not self._decomposition)

    def _search(self, *, adds_milp: bool) -> None:
        with self.run.paused():
            warm_up()
        run = self.run.branch(self._limit)
        self._decomposition = search = Decomposition(self.plant, run, self._cores, self.seed)
        patience = _PATIENCE_WITH_LIMIT if self.run.has_stated_limit else _PATIENCE
        self._start(search, self._is_over, patience)
        if adds_milp:
            self._watch(lambda: search.coolings < _COOLINGS_BEFORE_MILP)
            if not self._is_over():
                self._start_milp()

    def _watch(self, goes_on: Callable[[], bool] = lambda: True) -> None:
        while self._jobs and goes_on():
            wait(self._jobs.values(), _POLL_SECONDS, FIRST_COMPLETED)
            threads.end_if_abandoned()
            for runner in [runner for runner, job in self._jobs.items() if job.done()]:
                self._jobs.pop(runner).result()
            milp = self._milp if self._milp in self._jobs else None
            if self._decomposition:
                self._decomposition.threads = max(self._cores - bool(milp), 1)
                # A bound above the plan's cost ends the MILP too, and its core goes to the search.
                bound = max(milp.live[0], self.bound) if milp else 0.0
                if milp and (self._closes(bound, self.cost) or self._is_hopeless(milp)):
                    milp.run.is_ended = True
            self._report([milp.live] if milp else [])

    def _is_hopeless(self, milp: Milp) -> bool:
        """Without a stated limit, the MILP must gain fast enough to close the gap in the end."""
        now, bound = self.run.seconds, milp.live[0]
        self._milp_bounds.append((now, bound))
        half = (now - self._milp_bounds[0][0]) / 2
        if self.run.has_stated_limit or 2 * half < _LEAST_MILP_SECONDS or self.cost == math.inf:
            return False
        earlier = next(then for seconds, then in self._milp_bounds if seconds >= now - half)
        return not self._closes(bound + (bound - earlier) * milp.run.remaining / half, self.cost)

    def _report(self, unchecked: list[tuple[float, float]]) -> None:
        states = [(runner.bound, runner.cost) for runner in self.runners] + unchecked
        bound = _highest_unrefuted([bound for bound, _ in states], self.cost)
        cost = min(cost for _, cost in states)
        state = f"no plan yet, bound {show(bound, 8)}"
        if cost < math.inf:
            gap = max(1 - bound / cost, 0) if cost else 0
            state = f"plan {show(cost, 8)}, bound {show(bound, 8)}, gap {gap:.3%}"
        self.run.report(f"{self.run.seconds:.0f} s: {state}")
