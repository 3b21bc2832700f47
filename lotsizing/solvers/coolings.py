"""How long each cooling of a search is, and when the search ends."""

import math
from collections.abc import Callable

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.result import is_cheaper
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.params import PARAMS, ScheduleParams


class Coolings:
    """Each is longer than the last. If it `takes_rest`, the last that fits takes the budget."""

    def __init__(
        self, budget: Budget, params: ScheduleParams, lots: int, *, takes_rest: bool
    ) -> None:
        self.budget, self.params, self._lots, self._takes_rest = budget, params, lots, takes_rest
        self._rounds, self._rounds_done, self._rounds_to_gain = params.first_rounds, 0, 0
        self._a_round = np.zeros(2)  # of the budget, in the last cooling
        self._a_repair = np.zeros(2)  # the most that one has taken
        self._began, self.is_last = budget.spent, False

    def is_done(self, cost: float, bound: float) -> bool:
        """Whether the gap is closed, or the last gain came too small a share of the rounds in."""
        if bound <= cost < math.inf and not is_cheaper(bound, cost * (1 - self.budget.run.gap)):
            return True
        if self.budget.run.is_impatient and cost < math.inf:
            return self._rounds_done > self._rounds_to_gain
        has_limit = self.budget.most_work == math.inf
        patience = PARAMS.patience_with_limit if has_limit else PARAMS.patience
        fewest = min(self.params.fewest_rounds, self._lots) if cost < math.inf else 4 * self._lots
        return self._rounds_done > patience * max(self._rounds_to_gain, fewest)

    def begin(
        self, reserve: float = 0.0, share_after: float = 0.0
    ) -> Callable[[Budget, int], float]:
        """A function from a worker's budget and its rounds so far to the share that is done.

        It leaves room for a repair or a `reserve`, and for `share_after` of what the rounds take.
        """
        self._began, kept = self.budget.spent, np.maximum(1.2 * self._a_repair, reserve)
        growth = self.params.growth if self._rounds < self.params.most_rounds else 1
        with_next = (1 + growth) * self._rounds * self._a_round + kept
        self.is_last = self._takes_rest and not self.budget.allows(with_next)
        rounds = math.inf if self.is_last else self._rounds

        def progress(budget: Budget, done: int) -> float:
            used = budget.spent - self._began
            return (
                budget.progress(done / rounds, used, kept + (0.03 + share_after) * used)
                if done
                else 0
            )

        return progress

    def end(self, rounds: int, cooled_at: Floats, has_gained: bool) -> None:
        """Note the cooling's rounds, and what had been spent before its last repair."""
        self._a_round = (cooled_at - self._began) / max(rounds, 1)
        self._a_repair = np.maximum(self._a_repair, self.budget.spent - cooled_at)
        self._rounds_done += max(rounds, 1)
        if has_gained:
            self._rounds_to_gain = self._rounds_done
        if self._rounds < self.params.most_rounds:
            self._rounds *= self.params.growth
