"""Simulated annealing of a bill's plan in rounds, under penalties that adapt.

Workers that share a plan each try other moves on a copy of it. Few are kept, and the first worker
then tries those of the others again. So no two moves are ever judged without each other.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.multilevel.data import records
from lotsizing.solvers.multilevel.incumbent import Incumbent
from lotsizing.solvers.multilevel.moves import Draw
from lotsizing.solvers.multilevel.walk import RANDOM_RANGE
from lotsizing.solvers.multilevel.worker import Worker
from lotsizing.solvers.params import PARAMS, BillCoolingParams
from lotsizing.solvers.threads import each


class Annealer:
    """The plan is its first worker's. Each one that it evaluates goes to `incumbent`."""

    def __init__(
        self,
        workers: list[Worker],
        budget: Budget,
        incumbent: Incumbent,
        random: np.random.Generator,
        params: BillCoolingParams,
    ) -> None:
        self.workers, self.budget, self.incumbent, self.random = workers, budget, incumbent, random
        self.worker, self.data, self.params = workers[0], workers[0].data, params
        data, methods = self.data, self.data.arrays.methods
        self._usual = np.broadcast_to(data.usual_price, data.capacity.shape).ravel()
        self._overtime_rates = np.where(data.max_overtime > 0, data.overtime_cost, math.inf).ravel()
        self._prices, self._penalties = 0 * self._usual, self._usual.copy()
        self._lot_times = np.broadcast_to(data.usual_time, data.capacity.shape).ravel()
        # An item that takes neither time nor parts gets its best lots whenever its need changes.
        takes = methods["line_stop"] + methods["operation_stop"]
        takes = np.add.reduceat(
            takes - methods["first_line"] - methods["first_operation"], data.starts[:-1]
        )
        weights = data.arrays.items["scale"] ** params.focus * np.where(
            takes, 1, PARAMS.bill.plain_share
        )
        self._chances = weights.cumsum() / weights.cumsum()[-1]

    def set_prices(self, prices: Floats, values: Floats) -> None:
        """Take up the bound's prices on the resources and on the components."""
        self._prices[: prices.size] = prices.ravel()
        # A price far above the usual is too rough to steer by, and the penalties do its work.
        self._prices = np.minimum(self._prices, PARAMS.bill.highest_price * self._usual)
        self._penalties = max(self.params.lowest_penalty, 1) * self._usual + self._prices
        unit_costs = self.data.priced(0 * prices, values)[1]
        for worker in self.workers:
            worker.priced[:] = unit_costs
        self._set_rates(1.0)

    def lean_to(self, prices: Floats) -> None:
        """Move the slots' prices towards these, as far as an overload is charged."""
        prices = prices.clip(0, self._prices + self._penalties)
        self._prices += self.params.lean * (prices - self._prices)

    def first_plan(self) -> None:
        """Plan each item in turn, parents first."""
        self.worker.settings["blend"] = 1
        self.worker.plan(self.data.bill.order, 0 * self.worker.lots, keep=0)
        self.evaluate()

    def evaluate(self, lots: Floats | None = None) -> float:
        """The true cost of the plan, or of these lots, which take its place."""
        if lots is not None:
            self.worker.lots[:] = lots
        self.incumbent.offer(self.worker.lots, cost := self.worker.evaluate())
        self.budget.work += self.worker.count_work()
        return cost

    def cool(
        self,
        progress: Callable[[int], float],
        heat: float,
        after_round: Callable[[int, float], None],
        window: tuple[int, int],
    ) -> int:
        """Anneal within a window until `progress` of the rounds reaches 1. Returns their number."""
        params, rounds = self.params, 0
        moves = max(
            math.ceil(params.moves_an_item * self.data.n_items) + 100, PARAMS.bill.fewest_moves
        )
        while (done := progress(rounds)) < 1 and self.budget.allows():
            # With a sharp bend at capacity, a lot cannot grow a little before another makes room.
            bend = params.bend * max(1 - done / params.settling_from, 0)
            self._set_rates(1 + (params.last_share - 1) * done, bend)
            temperature = params.coldest * (heat * params.hottest / params.coldest) ** (1 - done)
            self._round([self._drawn(moves, window) for _ in self.workers], temperature)
            self._adapt(params.penalty_growth, params.penalty_decay if bend else 1.02)
            after_round(rounds := rounds + 1, done)
        self.evaluate()
        return rounds

    def repair(self, rounds: int) -> None:
        """Make moves at the plan's overloads and shortages until it has none."""
        for _ in range(rounds):
            items, periods = self._faults()
            if not (len(items) and self.budget.allows()):
                return
            self._adapt(PARAMS.bill.repair_growth, 1.0)
            self._set_rates(self.params.last_share)
            count = min(3 * len(items), 3 * self.data.n_items) + 100
            picks = (self.random.integers(len(items), size=count) for _ in self.workers)
            draws = [self._seeded(items[each], periods[each]) for each in picks]
            self._round(draws, self.params.coldest)
            self.evaluate()

    def _faults(self) -> tuple[Numbers, Numbers]:
        """The lots in overloaded slots, and the items that break a limit with their ancestors."""
        data, worker, bill = self.data, self.worker, self.data.bill
        is_over = worker.is_over("most")[data.arrays.times["slot"]]
        operation, periods = np.nonzero(is_over & (worker.lots[data.operated] > 0))
        is_broken = worker.violations > 0
        for _ in range(3):
            is_broken[bill.parent[is_broken[bill.component]]] = True
        broken = np.flatnonzero(is_broken).repeat(4)
        anywhen = self.random.integers(data.horizon, size=len(broken))
        return np.append(data.owner[data.operated[operation]], broken), np.append(periods, anywhen)

    def _drawn(self, count: int, window: tuple[int, int]) -> Any:
        """Each item has several moves in a row, while its data is in the processor's cache."""
        items = self._chances.searchsorted(self.random.random(count // 4)).repeat(4)
        periods = self.random.integers(*window, size=len(items))
        return self._seeded(items, periods)

    def _seeded(self, items: Numbers, periods: Numbers) -> Any:
        seeds = self.random.integers(1, RANDOM_RANGE, len(items))
        return records(Draw, item=items, period=periods, seed=seeds)

    def _adapt(self, growth: float, decay: float) -> None:
        self._penalties *= np.where(self.worker.is_over("capacity"), growth, decay)
        lowest, highest = self.params.lowest_penalty, PARAMS.bill.highest_penalty
        self._penalties = np.minimum(
            np.maximum(self._penalties, lowest * self._usual), highest * self._usual
        )

    def _set_rates(self, share: float, bend: float = 0.0) -> None:
        """Charge a `share` of the prices within capacity. Dear overtime starts out cheaper."""
        slots, full = self.worker.slots, self._prices + self._penalties
        slots["bend"] = bend * self._lot_times
        slots["bend_start"] = slots["capacity"] - slots["bend"] / 2
        slots["price"] = np.minimum(share * self._prices, self._overtime_rates)
        slots["overtime_rate"] = np.minimum(full, self._overtime_rates)
        slots["penalty"] = np.maximum(
            full, slots["overtime_rate"] * (slots["most"] > slots["capacity"]) + self._penalties
        )

    def _round(self, draws: list[Any], temperature: float) -> None:
        first, *others = self.workers
        settings = vars(self.params.moves)
        first.settings[list(settings)] = tuple(settings.values())
        for worker in others:
            worker.lots[:], worker.slots[:], worker.settings[:] = (
                first.lots,
                first.slots,
                first.settings,
            )

        def move(k: int) -> Any:
            worker, scales = self.workers[k], self.data.arrays.items["scale"]
            cost = worker.evaluate()  # which also renews its prices
            if k == 0:
                self.incumbent.offer(worker.lots, cost)
            draws[k]["temperature"] = temperature * scales[draws[k]["item"]]
            return worker.move(draws[k])

        kept = each(move, len(self.workers))
        self.budget.work += max(worker.count_work() for worker in self.workers)
        for moves in kept[1:]:
            first.move(moves)
            self.budget.work += first.count_work()
