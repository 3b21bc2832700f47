"""What one of a plant's solvers may spend, and what it has to show for it.

A solver steers by the work that it counts, so that the same input gives the same plan. The clock
can only cut it short, and the budget notes when it has.
"""

import copy
import math
from collections import deque
from typing import NamedTuple, Self

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.solvers.protocol import BillPrices, Run

# Of a task's time. Before that, a moment's wait on a busy machine would count as a need to hurry.
_FIRST_HURRY = 0.02


class Report(NamedTuple):
    """A solver's state after some work. Neither the lots nor their cost have been audited."""

    work: float
    is_cut_short: bool
    bound: float  # inf if there is no plan
    prices: Floats | None  # K × T
    cost: float
    lots: Floats | None  # M × T, if they are new
    bill_prices: BillPrices | None


class Budget:
    """It limits both work and time, so its amounts are arrays of [work, seconds]."""

    def __init__(self, run: Run, most_work: float = math.inf, work: float = 0.0) -> None:
        self.run, self.most_work, self.work = run, most_work, work
        self.is_cut_short = False  # the clock has decided something
        self.reports = deque[Report]()

    @property
    def spent(self) -> Floats:
        """The amount so far."""
        return np.array([self.work, self.run.seconds])

    @property
    def left(self) -> Floats:
        """The amount up to the limits."""
        return np.array([self.most_work - self.work, self.run.remaining])

    def allows(self, amount: Floats | float = 0.0) -> bool:
        """Whether this much is left. If only the time is not, the run counts as cut short."""
        has_work, has_time = (self.left >= amount).tolist()
        self.is_cut_short |= has_work and not has_time
        return has_work and has_time

    def progress(self, share: float, used: Floats, reserve: Floats) -> float:
        """A task's `share` done, or more if it must hurry to end with a `reserve` left."""
        by_work, by_clock = (used / (used + np.maximum(self.left - reserve, 0))).tolist()
        by_clock *= by_clock > _FIRST_HURRY
        self.is_cut_short |= by_clock > max(share, by_work)
        return max(share, by_work, by_clock)

    def fork(self) -> Self:
        """A budget for a worker that runs at the same time."""
        return copy.copy(self)

    def join(self, other: Self) -> None:
        """Wait for that worker."""
        self.work = max(self.work, other.work)
        self.is_cut_short |= other.is_cut_short

    def report(
        self,
        bound: float,
        prices: Floats | None,
        cost: float = math.inf,
        lots: Floats | None = None,
        bill_prices: BillPrices | None = None,
    ) -> None:
        """Tell the race of the solver's bound, and of a new plan if it has one."""
        self.reports.append(
            Report(self.work, self.is_cut_short, bound, prices, cost, lots, bill_prices)
        )
