"""A worker of the search, with a plan of its own. The kernels hold no lock."""

from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers.decomposition.data import ENGINE, FIT_TOLERANCE
from lotsizing.solvers.multilevel.changes import links_of
from lotsizing.solvers.multilevel.costs import refresh
from lotsizing.solvers.multilevel.data import BillData, records
from lotsizing.solvers.multilevel.moves import Draw, make_moves
from lotsizing.solvers.multilevel.walk import Slot, new_walk
from lotsizing.solvers.params import PARAMS
from lotsizing.solvers.protocol import Run


class Worker:
    """After `evaluate`, `violations` has each item's, and `load` each slot's."""

    def __init__(self, data: BillData, run: Run) -> None:
        self.data, self.run, self._links, self._order = data, run, links_of(data), data.bill.order
        self.slots = records(Slot, capacity=data.capacity.ravel(), most=data.most.ravel())
        self._walk = walk = new_walk(data, self.slots)
        self.lots, self.load, self.settings = walk.now.lots, walk.load, walk.moves
        self.priced = walk.priced
        self.violations, self._values = np.zeros(data.n_items), np.zeros(data.arrays.stocks.shape)
        self._refresh_steps = 2 * data.arrays.stocks.size + data.line_lots.size // 4

    def evaluate(self) -> float:
        """The true cost of `lots`, which is inf if they break a limit."""
        arguments = self.data.arrays, self._walk, self._order, self._values, self.violations
        cost = ENGINE.load(refresh, arguments, self.run)(*arguments)
        self.settings["steps"] += self._refresh_steps
        if self.violations.any() or self.is_over("most").any():
            return np.inf
        overtime = (self.load - self.slots["capacity"]) * self.is_over("capacity")
        return cost + float((overtime * self.data.overtime_cost.ravel()).sum())

    def is_over(self, limit: str) -> Numbers:
        """Whether each slot's load is past its "capacity", or its "most"."""
        return self.load > self.slots[limit] * (1 + FIT_TOLERANCE)

    def move(self, draws: Any) -> Any:
        """Try these moves on the plan as it was last evaluated. Returns those that were kept."""
        arguments = self.data.arrays, self._links, self._walk, draws
        ENGINE.load(make_moves, arguments, self.run)(*arguments)
        return draws[draws["is_kept"]]

    def plan(self, items: Numbers, lots: Floats, keep: float) -> None:
        """From these lots, plan each item in turn. `keep` is how much its setups are favoured."""
        self.lots[:], self.settings["inertia"] = lots, keep
        self.evaluate()
        self.move(records(Draw, item=items))

    def count_work(self) -> float:
        """The kernels' work since it was last counted."""
        steps, self.settings["steps"] = int(self.settings["steps"][0]), 0
        return steps * PARAMS.bill.work_a_step + PARAMS.work_a_round
