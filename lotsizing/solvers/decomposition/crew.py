"""Threads that each have a bench. The kernels hold no lock, so they run on all cores."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers import threads
from lotsizing.solvers.decomposition.floor import ENGINE, Schedule, Works
from lotsizing.solvers.decomposition.offers import Bench
from lotsizing.solvers.decomposition.replanning import (
    TOO_INTRICATE,
    cost_each,
    new_bench,
    plan_each,
)
from lotsizing.solvers.dp.prepared import Stopped
from lotsizing.solvers.protocol import Run

_Outcome = TypeVar("_Outcome")

_CHUNK = 16  # items between two looks at the clock


class Crew:
    """`size` threads at work on one plant."""

    def __init__(self, works: Works, run: Run, size: int) -> None:
        self.works, self.run, self.size = works, run, size
        self._benches = [new_bench(works, works.slots()) for _ in range(size)]

    def each(self, work: Callable[[int, Bench], _Outcome], count: int) -> list[_Outcome]:
        """What `work` gives on each of the first `count` benches."""
        if count == 1:
            return [work(0, self._benches[0])]
        jobs = [threads.start(work, k, bench) for k, bench in enumerate(self._benches[:count])]
        threads.wait_for(jobs)
        return [job.result() for job in jobs]

    def call(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        """Run a kernel on the floor."""
        arguments = (self.works.floor, *arguments)
        return ENGINE.load(kernel, arguments, self.run)(*arguments)

    def costs(self, schedule: Schedule) -> Floats:
        """Each item's own cost."""
        costs = np.zeros(len(schedule.made))
        self.call(cost_each, schedule, costs)
        return costs

    def plan(self, items: Numbers, prices: Floats, schedule: Schedule) -> Floats:
        """Write these items' best plans at the prices, and return their costs. Raises Stopped."""
        values, slots = np.zeros(len(schedule.made)), self.works.slots(prices)
        chunks = iter([items[k : k + _CHUNK] for k in range(0, len(items), _CHUNK)])

        def work(_: int, bench: Bench) -> None:
            bench = bench._replace(
                slots=slots, load=0 * bench.load, noise=np.ones_like(bench.noise)
            )
            for chunk in chunks:
                if not self.run.has_time():
                    raise Stopped(self.run.out_of_time)
                try:
                    self.call(plan_each, bench, chunk, schedule, values)
                except TOO_INTRICATE:
                    name = self.works.plant.items[bench.tasks[0]["item"]].name  # type: ignore[index]
                    raise Stopped(f"{name} has too many combinations of stock and lots") from None

        self.each(work, min(self.size, 1 + len(items) // (4 * _CHUNK)))
        return values[items]
