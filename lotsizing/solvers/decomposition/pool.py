"""Workers that run the kernels, each on a thread of its own. The kernels hold no lock."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers import threads
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.decomposition.data import ENGINE, ProblemData, Schedule
from lotsizing.solvers.decomposition.moves import Round, make_moves, new_walk
from lotsizing.solvers.decomposition.replanning import TOO_INTRICATE, cost_each, plan_each
from lotsizing.solvers.decomposition.workspace import new_workspace
from lotsizing.solvers.dp.engine import variant
from lotsizing.solvers.dp.prepared import Stopped
from lotsizing.solvers.params import PARAMS
from lotsizing.solvers.protocol import Run

_Outcome = TypeVar("_Outcome")

_CHUNK = 16  # items between two looks at the clock


def entry(kernel: Callable[..., Any], has_groups: bool) -> Callable[..., Any]:
    """The kernel as it is compiled for a plant with groups of methods, or without."""
    return variant(kernel, "groups") if has_groups else kernel


class Worker:
    """Nothing that it writes is read by another, so the threads' timing changes no plan."""

    def __init__(self, data: ProblemData, run: Run) -> None:
        self.data, self.run = data, run
        self._arrays = data.arrays._replace(items=np.copy(data.arrays.items))  # type: ignore[arg-type]
        self._workspace, self._room = new_workspace(data)
        self._tasks: Any = self._workspace.tasks

    def plan(self, items: Numbers, slots: Any, schedule: Schedule, optima: Floats) -> None:
        """Write these items' best plans on empty slots, and their costs. Raises Stopped."""
        load = np.zeros(slots.shape)
        for first in range(0, len(items), _CHUNK):
            if not self.run.has_time():
                raise Stopped(self.run.out_of_time)
            try:
                self._call(plan_each, slots, load, items[first : first + _CHUNK], schedule, optima)
            except TOO_INTRICATE:
                name = self.data.plant.items[self._tasks[0]["item"]].name
                raise Stopped(f"{name} has too many combinations of stock and lots") from None

    def move(
        self, moves: Round, items: Numbers, slots: Any, load: Floats, now: Schedule, best: Schedule
    ) -> float:
        """Make a round of moves, as far as the DP can. Returns the change in cost."""
        walk = new_walk(moves, items, now, best, len(self._workspace.groups))
        with suppress(*TOO_INTRICATE):
            return self._call(make_moves, slots, load, walk)
        return 0.0

    def costs(self, schedule: Schedule) -> Floats:
        """Each item's own cost."""
        arguments = self._arrays, schedule, np.zeros(self.data.n_items)
        ENGINE.load(cost_each, arguments, self.run)(*arguments)
        return arguments[-1]

    def count_work(self) -> float:
        """The kernels' work since it was last counted."""
        task = self._tasks[0]
        steps = int(task["dp_steps"] + PARAMS.dp_steps_a_lot * task["lots"])
        task["dp_steps"] = task["lots"] = 0
        return steps * PARAMS.work_a_dp_step

    def _call(self, kernel: Callable[..., Any], slots: Any, load: Floats, *more: Any) -> Any:
        noise = np.ones(self.data.horizon)
        workspace = self._workspace._replace(slots=slots, load=load, noise=noise)
        arguments = self._arrays, workspace, self._room, *more
        return ENGINE.load(entry(kernel, self.data.has_groups), arguments, self.run)(*arguments)


class Pool:
    """Workers, and the budget that pays for them."""

    def __init__(self, workers: list[Worker], budget: Budget) -> None:
        self.workers, self.budget, self.data = workers, budget, workers[0].data

    def each(self, task: Callable[[int, Worker], _Outcome], count: int) -> list[_Outcome]:
        """What `task` gives on each of the first `count` workers."""
        outcomes = threads.each(lambda k: task(k, self.workers[k]), count)
        self.budget.work += max(worker.count_work() for worker in self.workers[:count])
        return outcomes

    def load(self, schedule: Schedule) -> Floats:
        """The time taken from each slot. Its work stands for all the array code of a round."""
        self.budget.work += PARAMS.work_a_round + PARAMS.work_a_lot * schedule.lots.size
        return self.data.load(schedule.lots)

    def costs(self, schedule: Schedule) -> Floats:
        """Each item's own cost."""
        return self.workers[0].costs(schedule)

    def plan(self, items: Numbers, prices: Floats, schedule: Schedule) -> Floats:
        """Write these items' best plans at the prices, and return their costs. Raises Stopped."""
        optima, slots = np.zeros(self.data.n_items), self.data.slots(prices)
        count = min(len(self.workers), 1 + len(items) // (4 * _CHUNK))

        def plan(k: int, worker: Worker) -> None:
            worker.plan(items[k::count].copy(), slots, schedule, optima)

        self.each(plan, count)
        return optima[items]
