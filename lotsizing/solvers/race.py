"""Runs a plant's solvers on threads of their own, until a bound meets a plan.

Their reports are taken in the order of the work that each took, and not as they arrive. So the
race is won by the same report in every run, however the threads are scheduled.

The calling thread only watches. So Ctrl-C is felt at once, and progress is reported from there.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from lotsizing.model.checked import Checked
from lotsizing.model.decimals import Floats
from lotsizing.model.figures import amount, at_least
from lotsizing.model.plant import Plant
from lotsizing.model.plant_audit import check_plant
from lotsizing.model.result import is_cheaper
from lotsizing.solvers import threads
from lotsizing.solvers.budget import Budget, Report
from lotsizing.solvers.params import PARAMS
from lotsizing.solvers.plant_tidy import settled
from lotsizing.solvers.protocol import BillPrices, Run

_POLL_SECONDS = 0.05
_NOISE = 1e-6  # of the largest lot
_PLANS_KEPT = 5  # in case the audit refuses the best


def refutes(cost: float, bound: float) -> bool:
    """Whether a plan of this cost shows the bound to be false. inf stands for no plan in both."""
    return cost < bound and (bound == math.inf or is_cheaper(cost, bound))


@dataclass(eq=False)
class Entrant:
    """A solver in the race, as far as its reports have been taken."""

    name: str
    budget: Budget
    job: Future[str | None]
    history: list[tuple[float, float]] = field(default_factory=list)  # of work and bound
    work: float = 0.0
    bound: float = 0.0
    prices: Floats | None = None
    bill_prices: BillPrices | None = None
    is_refuted: bool = False  # a plan has shown one of its bounds to be false, so none counts
    is_out: bool = False  # it was ended, and the race no longer waits for it
    trouble: str | None = None  # why it gave up


class _Plan(NamedTuple):
    cost: float
    lots: Floats
    checked: Checked | None = None


class Race:
    """One solve of a plant. The solvers end at `time_limit`."""

    def __init__(self, plant: Plant, run: Run, time_limit: float) -> None:
        self.plant, self.run, self.time_limit = plant, run, time_limit
        self.entrants: list[Entrant] = []
        # The work at which a second solver is to enter. No later report is taken until it has.
        self.next_entry = math.inf
        # It is decided once a bound meets a plan, or a run that may give up does so.
        self.is_decided = self.is_interrupted = self.is_cut_short = False
        self.seconds = 0.0  # at its end
        self._plans: list[_Plan] = []  # the cheapest first
        self._most_work = math.inf if run.has_stated_limit else PARAMS.usual_work * run.work_share
        # A run that may give up does so by its work, or on a slow machine with this time left.
        self._seconds_to_spare = PARAMS.give_up_share * run.remaining
        self._work_to_give_up = PARAMS.give_up_share * min(self._most_work, run.remaining)

    @contextmanager
    def held(self, start: Floats | None) -> Iterator[None]:
        """Enter the solvers within this. On leaving it, the race is run to its end."""
        if start is not None and not self.run.keeps_to_start:
            self._begin_with(start)
        try:
            yield
            self.watch()
        except KeyboardInterrupt:
            self.is_interrupted = True
        finally:
            self.seconds = self.run.seconds
            for entrant in self.entrants:
                entrant.budget.run.is_ended = True
            threads.wait_for(entrant.job for entrant in self.entrants)
        try:
            self._finish()
        except KeyboardInterrupt:  # the audit of a large plan takes seconds
            self.is_interrupted = True
            self._finish()

    def _begin_with(self, start: Floats) -> None:
        """Keep the start if it is feasible, or misses only by noise. A larger repair is slow."""
        checked = check_plant(self.plant, start)
        if all(each.amount <= _NOISE * start.max() for each in checked.violations):
            self._plans = [_Plan(checked.cost, start, checked if checked.feasible else None)]
            self.best_plan()

    def _finish(self) -> None:
        """Take the other reports too, if the run cannot be repeated or they refute its bound."""
        if self.is_interrupted or self.is_cut_short or self._is_refuted_ahead():
            for entrant in self.entrants:
                while entrant.budget.reports:
                    self._take(entrant, entrant.budget.reports.popleft())
        for entrant in self.entrants:
            entrant.trouble = entrant.job.result()
        self.best_plan()

    def enter(self, name: str, work: float, solve: Callable[[Budget], str | None]) -> None:
        """Start a solver, with this much work counted as done."""

        def run() -> str | None:
            trouble = solve(budget)
            budget.is_cut_short |= not budget.run.has_time()
            return trouble

        budget = Budget(self.run.branch(self.time_limit), self._most_work, work)
        if self.entrants:
            self.next_entry = math.inf
        self.entrants.append(Entrant(name, budget, threads.start(run)))

    def watch(self, goes_on: Callable[[], bool] = lambda: True) -> None:
        """Take reports until the race is won, all have ended, or the next solver is due."""
        while goes_on():
            running = [each.job for each in self.entrants if not (each.job.done() or each.is_out)]
            wait(running, _POLL_SECONDS, FIRST_COMPLETED)
            threads.end_if_abandoned()
            is_due = self._take_reports()
            self._show_progress()
            if is_due or self.is_decided:
                return

    @property
    def cost(self) -> float:
        """That of the best plan so far, which may not have been audited yet."""
        return self._plans[0].cost if self._plans else math.inf

    @property
    def bound(self) -> float:
        """The highest that any solver has so far, and that no plan has refuted."""
        return max([0.0, *(each.bound for each in self.entrants if not each.is_refuted)])

    def closes(self, bound: float) -> bool:
        """Whether a bound leaves no more than the gap that was asked for."""
        enough = self.cost * (1 - self.run.gap)
        return bound == math.inf or (self.cost < math.inf and not is_cheaper(bound, enough))

    def best_plan(self) -> Checked | None:
        """The cheapest that passes the audit. The bounds are held against it."""
        while self._plans and not self._plans[0].checked:
            checked = settled(self.plant, self._plans[0].lots)
            del self._plans[0]
            if checked:
                self._keep(_Plan(checked.cost, checked.lots, checked))
        for entrant in self.entrants:
            entrant.is_refuted |= any(refutes(self.cost, bound) for _, bound in entrant.history)
        return self._plans[0].checked if self._plans else None

    def _keep(self, plan: _Plan) -> None:
        plans = sorted([*self._plans, plan], key=lambda each: each.cost)
        self._plans = [each for k, each in enumerate(plans) if k < _PLANS_KEPT or each.checked]

    def _take_reports(self) -> bool:
        """Take those that no later one can come before. Returns whether the next solver is due."""
        entrants = [each for each in self.entrants if not each.is_out]
        ended = [each for each in entrants if each.job.done()]
        for entrant in ended:
            entrant.job.result()  # an error ends the race
            self.is_cut_short |= entrant.budget.is_cut_short
        works = [each.budget.work for each in entrants if each not in ended]
        next_entry = self.next_entry
        until = min([*works, next_entry])
        while not self.is_decided:
            waiting = [each for each in entrants if each.budget.reports and not each.is_out]
            first = min(waiting, key=lambda each: each.budget.reports[0].work, default=None)
            if first is None or first.budget.reports[0].work > until:
                break
            self._take(first, first.budget.reports.popleft())
            if self.closes(self.bound):
                self.best_plan()
                self.is_decided = self.closes(self.bound) and not self._is_refuted_ahead()
            if first.name == "milp" and self._is_hopeless(first):
                first.is_out = first.budget.run.is_ended = True
        if self.run.may_give_up and not (
            self.is_decided or self._plans or self.run.wants_only_bound
        ):
            is_late = self.run.remaining < self._seconds_to_spare
            self.is_decided = bool(works) and (until > self._work_to_give_up or is_late)
        return until == next_entry

    def _take(self, entrant: Entrant, report: Report) -> None:
        entrant.work, entrant.bound, entrant.prices = report.work, report.bound, report.prices
        entrant.bill_prices = report.bill_prices
        entrant.history.append((report.work, report.bound))
        self.is_cut_short |= report.is_cut_short
        if report.lots is not None:
            self._keep(_Plan(report.cost, report.lots))

    def _ahead(self) -> list[Report]:
        """The reports that are still to be taken."""
        return [report for each in self.entrants for report in each.budget.reports.copy()]

    def _is_refuted_ahead(self) -> bool:
        return any(refutes(report.cost, self.bound) for report in self._ahead())

    def _is_hopeless(self, milp: Entrant) -> bool:
        """Within a budget of work, the MILP must gain fast enough to close the gap in the end."""
        half, left = (milp.work - milp.history[0][0]) / 2, milp.budget.most_work - milp.work
        if milp.is_refuted or left <= 0:
            return True
        if left == math.inf or 2 * half < PARAMS.least_milp_work or len(self.entrants) == 1:
            return False
        earlier = next(bound for work, bound in milp.history if work >= milp.work - half)
        return self.cost < math.inf and not self.closes(
            milp.bound + (milp.bound - earlier) * left / half
        )

    def _show_progress(self) -> None:
        ahead = self._ahead()
        cost = min([self.cost, *(report.cost for report in ahead)])
        bounds = [self.bound, *(report.bound for report in ahead)]
        bound = max((each for each in bounds if not refutes(cost, each)), default=0.0)
        cost, bound = cost + self.run.sunk_cost, bound + self.run.sunk_cost
        state = f"no plan yet, bound {at_least(bound)}"
        if cost < math.inf:
            gap = max(1 - bound / cost, 0) if cost else 0
            state = f"plan {amount(cost)}, bound {at_least(bound)}, gap {gap:.3%}"
        self.run.report(f"{self.run.seconds:.0f} s: {state}")
