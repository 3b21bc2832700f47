"""The search for a bill's plan: ever longer coolings, each from the best plan so far."""

import math
from collections.abc import Callable
from copy import copy
from functools import partial

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.coolings import Coolings
from lotsizing.solvers.multilevel.annealing import Annealer
from lotsizing.solvers.multilevel.data import delayed
from lotsizing.solvers.multilevel.incumbent import Incumbent
from lotsizing.solvers.multilevel.polish import Polisher
from lotsizing.solvers.multilevel.prices import Pricing
from lotsizing.solvers.multilevel.worker import Worker
from lotsizing.solvers.params import PARAMS, BillCoolingParams
from lotsizing.solvers.threads import each


def _share_that_may_wait(pricing: Pricing) -> float:
    """Of the end items' need. Where it is large, the bound is weak and its prices say little."""
    data = pricing.data
    need = data.arrays.stocks["own_need"].clip(0).sum(axis=1)[data.bill.level == 0]
    least = pricing.ranges.least.sum(axis=1)[data.bill.level == 0]
    return float(np.mean((need - least).clip(0) / np.where(need > 0, need, 1)))


def _params_for(pricing: Pricing, is_large: bool) -> BillCoolingParams:
    data, params = pricing.data, PARAMS.bill
    is_cheap = (data.overtime_cost < params.dear_overtime * data.usual_price) & (
        data.max_overtime > 0
    )
    if is_large:
        return params.many
    if _share_that_may_wait(pricing) > params.much_may_wait:
        return params.waiting
    return params.loose if is_cheap.all() else params.tight


class Search:
    """It reports each better plan through the pricing, with the bound."""

    def __init__(self, pricing: Pricing, workers: int) -> None:
        self.pricing, self.data, self.budget = pricing, pricing.data, pricing.budget
        self.incumbent, self._reported = Incumbent(), math.inf
        self._workers = [Worker(self.data, self.budget.run) for _ in range(workers)]
        self._polishers: dict[int, Polisher] = {}
        self._random = np.random.default_rng(self.budget.run.seed)
        params, self._size = PARAMS.bill, self.data.arrays.options.size
        self._is_large = self._size > params.many_lots
        self._params = _params_for(pricing, self._is_large)
        self._coolings = Coolings(self.budget, self._params.coolings, self._size, takes_rest=True)
        self._polish_work = params.first_polish_work * self._size**1.6
        # The work of the linear program's own search, as a share of a cooling's.
        self._flips_share = self._params.flips.share * (self._size <= params.most_flipped_lots)
        self._start = self._workers[0].lots.copy()  # of the next cooling

    def offer(self, production: Floats | None) -> None:
        """Take a plan from elsewhere, as the plant has it. It need not be feasible."""
        if production is not None:
            cost = self._annealers(1)[0].evaluate(delayed(production, self.data.lead))
            if cost < math.inf:  # even if it is no better, in case the audit refuses the best
                self.pricing.report(cost, production)

    def begin(self, production: Floats | None = None) -> None:
        """Look for any plan, at the prices so far. The next cooling starts from it.

        It keeps to the setups of `production`, if that is given.
        """
        annealer = self._annealers(len(self._workers))[0]
        if production is None:
            annealer.first_plan()
        elif annealer.evaluate(lots := delayed(production, self.data.lead)) == math.inf:
            annealer.worker.plan(self.data.bill.order, lots, keep=1)
            annealer.evaluate()
        self._mend(annealer, 0, PARAMS.bill.first_repair_rounds)
        self._start = annealer.worker.lots.copy()
        self._report()

    def is_done(self) -> bool:
        """Whether the gap is closed, or the search is no longer gaining."""
        return self._coolings.is_done(self.incumbent.cost, self.pricing.bound)

    def cool(self, workers: int) -> None:
        """One cooling for each team of workers."""
        annealers, before = self._annealers(workers), self.incumbent.cost
        reserve = self._polish_work * self.budget.allows(5 * self._polish_work)
        progress = self._coolings.begin(reserve, self._flips_share + self._params.reheats_share)
        ends = each(lambda k: self._cool(annealers[k], k, progress), len(annealers))
        for other in annealers[1:]:
            self.budget.join(other.budget)
            self.incumbent.offer(other.incumbent.lots, other.incumbent.cost)
        best, cost = self.incumbent.lots, self.incumbent.cost
        self._start = annealers[0].worker.lots.copy() if best is None else best
        self._report()
        least_gain = PARAMS.least_gain * np.clip(cost - self.pricing.bound, 0, 0.02 * cost)
        self._coolings.end(*ends[0], cost + least_gain < before)

    def _cool(
        self, annealer: Annealer, k: int, progress: Callable[[Budget, int], float]
    ) -> tuple[int, Floats]:
        """Returns its rounds, and what has been spent but for the last repair and polish."""
        budget, params, polishing = annealer.budget, self._params, 0.0
        began = reported = budget.work

        def after_round(_: int, done: float) -> None:
            nonlocal polishing
            since = budget.work
            if done > params.polish_from and polishing < params.polish_share * (since - began):
                self._polish(annealer, k)
                polishing += budget.work - since
            report()

        def report() -> None:
            nonlocal reported
            if k == 0 and budget.work > reported + PARAMS.bill.work_between_reports:
                reported = budget.work
                self._report()

        annealer.evaluate(self._start)
        heat = 1.0 if self._is_large else annealer.random.uniform(*PARAMS.bill.heats)
        heat *= PARAMS.kept_heat if budget.run.keeps_to_start else 1
        rounds = annealer.cool(partial(progress, budget), heat, after_round, (0, self.data.horizon))
        cooled_at, work = budget.spent, budget.work - began
        self._mend(annealer, k, PARAMS.bill.last_repair_rounds)
        if work > self._polish_work:
            self._polish(annealer, k)
        since = budget.spent
        if params.reheats_share * rounds >= PARAMS.bill.reheat_rounds:
            self._reheat(annealer, k, params.reheats_share * work)
        if self._flips_share * work > 2 * self._polish_work and budget.allows():
            work = math.inf if self._coolings.is_last else self._flips_share * work
            self._polisher(k).flip(annealer, work, report)
        return rounds, cooled_at + budget.spent - since

    def _reheat(self, annealer: Annealer, k: int, work: float) -> None:
        """Short coolings of a few periods of the best plan, whose gains add up."""
        budget, random, params, horizon = (
            annealer.budget,
            annealer.random,
            PARAMS.bill,
            self.data.horizon,
        )
        until = budget.work + work

        def after_round(rounds: int, done: float) -> None:
            if done > 0.5 and rounds % params.reheat_rounds_a_polish == 0:
                self._polish(annealer, k)

        while annealer.incumbent.lots is not None and budget.work < until and budget.allows():
            length = min(int(random.integers(*params.reheat_periods)), horizon)
            start = int(np.clip(random.integers(horizon) - length // 2, 0, horizon - length))
            annealer.evaluate(annealer.incumbent.lots)
            heat, window = random.uniform(*params.heats), (start, start + length)
            annealer.cool(lambda done: done / params.reheat_rounds, heat, after_round, window)

    def _mend(self, annealer: Annealer, k: int, rounds: int) -> None:
        """Repair the annealer's plan. What a few moves at a time cannot mend, all at once may."""
        annealer.repair(rounds)
        for opens_all in (False, True):
            if annealer.incumbent.cost == math.inf:
                self._polish(annealer, k, opens_all=opens_all)
                annealer.repair(rounds)

    def _polish(self, annealer: Annealer, k: int, *, opens_all: bool = False) -> None:
        if self._size <= PARAMS.bill.most_polished_lots and annealer.budget.allows():
            self._polisher(k).resize(annealer, opens_all=opens_all)

    def _polisher(self, k: int) -> Polisher:
        if k not in self._polishers:
            self._polishers[k] = Polisher(self.data, self.pricing.ranges)
        return self._polishers[k]

    def _annealers(self, count: int) -> list[Annealer]:
        """One that has all the workers, or one for each. They share nothing within a cooling."""
        workers, annealers = self._workers[:count], list[Annealer]()
        teams = [workers] if self._is_large else [[worker] for worker in workers]
        for team, random in zip(teams, self._random.spawn(len(teams)), strict=True):
            own = (
                (self.budget.fork(), copy(self.incumbent))
                if annealers
                else (self.budget, self.incumbent)
            )
            annealers.append(Annealer(team, *own, random, self._params))
            annealers[-1].set_prices(self.pricing.prices, self.pricing.values)
        return annealers

    def _report(self) -> None:
        cost, lots = self.incumbent.cost, self.incumbent.lots
        if lots is not None and cost < self._reported:
            self._reported = cost
            self.pricing.report(cost, self.data.production(lots))
