"""Simulated annealing of one schedule in short rounds, under penalties that adapt.

An overload is allowed at a penalty, which rises while a slot stays overloaded and falls otherwise.
So the schedule stays near feasibility, and is pushed on from wherever it would get stuck.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers.decomposition.data import Schedule
from lotsizing.solvers.decomposition.incumbent import Evaluation, Incumbent, evaluate
from lotsizing.solvers.decomposition.moves import Round
from lotsizing.solvers.decomposition.polish import polished
from lotsizing.solvers.decomposition.pool import Pool, Worker
from lotsizing.solvers.decomposition.prices import Pricing
from lotsizing.solvers.params import PARAMS, RepairParams


class Annealer:
    """The pool's workers share its schedule. Each one that it evaluates goes to `incumbent`."""

    def __init__(
        self, pool: Pool, pricing: Pricing, incumbent: Incumbent, random: np.random.Generator
    ) -> None:
        self.pool, self.data, self.budget = pool, pool.data, pool.budget
        self.incumbent, self.random, self.usual_price = incumbent, random, pricing.usual_price
        self.is_large = self.data.largest_part >= PARAMS.many_items
        self.params = PARAMS.many if self.is_large else PARAMS.few
        self.prices = np.zeros(self.data.capacity.shape)
        self.prices[self.data.shared] = pricing.prices
        self.rounds, self.cooled_at = 0, self.budget.spent  # before the cooling's last repair
        self._slots = self.data.slots()
        self._moves = math.ceil(self.params.moves_an_item * self.data.n_items) + PARAMS.fewest_moves

    def cool(self, start: Schedule, progress: Callable[[int], float], heat: float) -> Schedule:
        """Anneal until `progress` of the rounds so far reaches 1. Returns the last schedule."""
        params, budget, now, usual = self.params, self.budget, start.copy(), self._setup_cost(start)
        penalties = params.first_penalty * (self.usual_price + 2 * self.prices)
        limits = np.multiply((PARAMS.lowest_penalty, PARAMS.highest_penalty), self.usual_price)
        streak, began, repairing, load = 0 * penalties, budget.work, 0.0, self.pool.load(now)
        while (done := progress(self.rounds)) < 1 and budget.allows():
            warmth = (heat * params.hottest / params.coldest) ** (1 - done)
            share = 1 - (1 - params.last_share) * done
            self._set_rates(share, penalties)
            best = self._round(now, load, usual * params.coldest * warmth)
            load = self.pool.load(now)
            is_over = self.data.overload(load) > 0
            streak, self.rounds = (streak + 1) * is_over, self.rounds + 1
            penalties *= np.where(is_over, np.minimum(0.98 + 0.05 * streak, 1.5), 0.97)
            penalties = penalties.clip(*limits)
            if self.is_large:
                self._evaluate_if_a_part_fits(now, is_over)
                continue
            found, since, enough = self.evaluate(best), budget.work, self.incumbent.cost + usual
            is_promising = found.cost + (found.overload * self.prices).sum() < enough
            if is_promising and repairing < PARAMS.passing_repairs_share * (since - began):
                self.repair(best, penalties, share, PARAMS.passing_repair, enough)
                repairing += budget.work - since
        self.cooled_at = budget.spent
        return self.repair(now, penalties, params.last_share, PARAMS.last_repair)

    def repair(
        self,
        start: Schedule,
        penalties: Floats | float,
        share: float,
        params: RepairParams,
        enough: float = math.inf,
    ) -> Schedule:
        """Move lots out of overloaded slots until all fit, or the cost passes `enough`."""
        data, now = self.data, start.copy()
        self._set_rates(share, penalties)
        for done in range(params.rounds + 1):
            load = self.pool.load(now)
            is_over = data.overload(load) > 0
            # Polishing is tried at each power of two. Among many items it costs more than a round.
            is_due = done & (done - 1) == 0 and (done > 8 or (self.rounds and not self.is_large))
            if is_due or not is_over.any():
                found = self.evaluate(self._polished(now))
                if not found.overload.any() or found.cost > enough:
                    return found.schedule
            self._evaluate_if_a_part_fits(now, is_over)
            if done == params.rounds or not (is_over.any() and self.budget.allows()):
                break
            lots = is_over.ravel()[data.times(now.lots)[1]].sum()
            moves = PARAMS.repair_moves_a_lot * lots + PARAMS.fewest_moves
            settings = Round(
                **vars(PARAMS.repair_moves),
                moves=min(moves, PARAMS.most_repair_moves),
                growth=params.growth * is_over.sum() / lots,
                highest_penalty=PARAMS.highest_penalty * self.usual_price,
            )
            self._move(settings, now, now, load, 1)
        return self.evaluate(now).schedule

    def evaluate(self, schedule: Schedule) -> Evaluation:
        """The schedule's true cost and overloads."""
        found = evaluate(self.pool, schedule)
        self.incumbent.offer(schedule, found.part_costs)
        return found

    def _evaluate_if_a_part_fits(self, schedule: Schedule, is_over: Numbers) -> None:
        """With many independent parts, all may never fit at once."""
        parts = self.data.resource_part
        if np.isin(parts[self.data.shared], parts[is_over.any(axis=1)], invert=True).any():
            self.evaluate(schedule)

    def _setup_cost(self, schedule: Schedule) -> float:
        """That of a usual setup with its time, which is the scale of the temperature."""
        data = self.data
        setups = data.arrays.options[schedule.lots > 0]
        total = (setups["setup_cost"] + self.prices.mean() * setups["setup_time"]).sum()
        total = total or 0.1 * self.usual_price * data.times(schedule.lots)[2].sum()
        # Many items leave finer gaps to fill.
        return total / max(len(setups), 1) * min(1, 20 / data.largest_part)

    def _polished(self, schedule: Schedule) -> Schedule:
        items = self.random.permutation(self.data.n_items)[: PARAMS.most_polished_items]
        return polished(self.data, schedule, items, 1e3 * self.usual_price, self.budget)

    def _set_rates(self, share: float, penalties: Floats | float) -> None:
        """Charge a `share` of the prices within capacity, and the penalties for an overload."""
        data, slots = self.data, self._slots
        highest = np.where(data.max_overtime, data.overtime_cost, math.inf)
        slots["price"] = np.minimum(share * self.prices, highest)
        slots["penalty"] = np.maximum(self.prices, data.overtime_cost) + penalties

    def _round(self, now: Schedule, load: Floats, temperature: float) -> Schedule:
        """Move `now` on, and return the best schedule on the way if one worker made all of it."""
        began, count = self.budget.work, len(self.pool.workers)
        parts = math.ceil(self._moves / count / PARAMS.moves_unseen) if count > 1 else 1
        moves = self._moves // (count * parts) + 1
        settings = Round(**vars(self.params.moves), moves=moves, temperature=temperature)
        best = now.copy() if count == 1 else now
        for _ in range(parts):
            load = self._move(settings, now, best, load, count)
        if self.budget.work - began > PARAMS.longest_round:
            self._moves //= 2
        return best

    def _move(
        self, settings: Round, now: Schedule, best: Schedule, load: Floats, count: int
    ) -> Floats:
        """Each of `count` workers moves its own items. Returns the load after all their moves.

        Two may have taken the same time. That is then an overload like any other.
        """
        items = np.array_split(self.random.permutation(self.data.n_items), count)
        seeds = self.random.integers(2**31, size=count).tolist()

        def move(k: int, worker: Worker) -> Floats:
            own = load.copy()
            worker.move(replace(settings, seed=seeds[k]), items[k], self._slots, own, now, best)
            return own - load

        self.budget.work += PARAMS.work_a_round * count
        return load + sum(self.pool.each(move, count))
