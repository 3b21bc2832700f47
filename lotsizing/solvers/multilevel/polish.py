"""Improves an annealer's plan with the linear program."""

from collections.abc import Callable

from lotsizing.model.decimals import Floats
from lotsizing.solvers.multilevel.annealing import Annealer
from lotsizing.solvers.multilevel.data import BillData
from lotsizing.solvers.multilevel.flips import Flips
from lotsizing.solvers.multilevel.ranges import Ranges
from lotsizing.solvers.multilevel.sizes import Sizes


class Polisher:
    """One for each annealer that runs at the same time."""

    def __init__(self, data: BillData, ranges: Ranges) -> None:
        self._sizes, bill = Sizes(data, ranges), data.bill
        # Lots are made whole again for items with a multiple, and so for all that they take from.
        is_rounded = data.arrays.items["multiple"] > 0
        for _ in range(bill.level.max()):
            is_rounded[bill.component[is_rounded[bill.parent]]] = True
        self._rounded = bill.order[is_rounded[bill.order]]

    def resize(self, annealer: Annealer, *, opens_all: bool = False) -> None:
        """Give the annealer's setups their best lots, and its slots prices nearer to the duals."""
        has_no_least = annealer.data.arrays.options["min_lot"] == 0
        is_open = (annealer.worker.lots > 0) | (opens_all & has_no_least)
        if found := self._sizes.solve(is_open, annealer.budget):
            annealer.lean_to(found.prices)
            self._take(annealer, found.lots)

    def flip(self, annealer: Annealer, work: float, after_gain: Callable[[], None]) -> None:
        """Search on from the best plan, for this much work."""
        best = annealer.incumbent.lots
        lots = annealer.worker.lots if best is None else best
        if self._sizes.is_decided.any():
            flips = Flips(self._sizes, annealer.params.flips, annealer.random)
            for better in flips.improved(lots, work, annealer.budget):
                self._take(annealer, better)
                after_gain()

    def _take(self, annealer: Annealer, lots: Floats) -> None:
        """Make the packs whole again, and then fit the other lots to them."""
        annealer.worker.plan(self._rounded, lots, keep=1)
        annealer.evaluate()
        if len(self._rounded):
            lots = annealer.worker.lots
            if found := self._sizes.solve(lots > 0, annealer.budget, packs=lots):
                annealer.evaluate(found.lots)
