"""Improves an annealer's plan with HiGHS: all lot sizes at once, and a few setups at a time."""

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers.multilevel.annealing import Annealer
from lotsizing.solvers.multilevel.data import BillData
from lotsizing.solvers.multilevel.ranges import Ranges
from lotsizing.solvers.multilevel.sizes import Sizes
from lotsizing.solvers.params import PARAMS


class Polisher:
    """One for each annealer that runs at the same time."""

    def __init__(self, data: BillData, ranges: Ranges) -> None:
        self.data, self._sizes, bill = data, Sizes(data, ranges), data.bill
        # Lots are made whole again for items with a multiple, and so for all that they take from.
        is_rounded = data.arrays.items["multiple"] > 0
        for _ in range(bill.level.max()):
            is_rounded[bill.component[is_rounded[bill.parent]]] = True
        self._rounded = bill.order[is_rounded[bill.order]]
        self._has_choice = np.add.reduceat(self._sizes.is_decided.sum(axis=1), data.starts[:-1]) > 0

    def resize(self, annealer: Annealer, lots: Floats, free: Numbers | None = None) -> None:
        """Make the best lots for these lots' setups the annealer's plan."""
        if (found := self._sizes.best(lots, annealer.budget, free)) is None:
            return
        if len(self._rounded):
            annealer.worker.plan(self._rounded, found, keep=1)
            found = None
        annealer.evaluate(found)

    def fix_and_optimise(self, annealer: Annealer, work: float) -> None:
        """Improve the best plan for this much work, each time over some related setups."""
        budget, until = annealer.budget, annealer.budget.work + work
        while budget.work < until and self._has_choice.any() and budget.allows():
            best = annealer.incumbent.lots
            self.resize(
                annealer,
                annealer.worker.lots if best is None else best,
                self._drawn(annealer.random),
            )

    def _drawn(self, random: np.random.Generator) -> Numbers:
        """The lots in a window of some items that are linked by the bill or by a resource."""
        data, bill, horizon, size = (
            self.data,
            self.data.bill,
            self.data.horizon,
            PARAMS.bill.free_setups,
        )
        width = max(random.choice(PARAMS.bill.free_periods), size // self._has_choice.sum())
        start = np.clip(random.integers(-width // 2, horizon), 0, max(horizon - width, 0))
        user, resource = data.owner[data.operated], data.arrays.times["slot"][:, -1] // horizon
        is_taken, by_bill = np.zeros(data.n_items, bool), random.random()
        weights = self._has_choice * np.sqrt(data.arrays.items["scale"])
        for _ in range(min(max(size // min(width, horizon), 1), self._has_choice.sum())):
            closeness = np.full(data.n_items, 0.02)
            closeness[user[np.isin(resource, resource[is_taken[user]])]] += 1 - by_bill
            for one, other in ((bill.parent, bill.component), (bill.component, bill.parent)):
                closeness[other[is_taken[one]]] += 4 * by_bill
            chances = weights * closeness * ~is_taken
            is_taken[random.choice(data.n_items, p=chances / chances.sum())] = True
        periods = np.arange(horizon)
        return is_taken[data.owner, None] & (start <= periods) & (periods < start + width)
