"""Solves or verifies a catalogue's items, each on its own."""

import math
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import chain, islice
from typing import Any, NamedTuple

from lotsizing.batch.pool import LocalPool
from lotsizing.batch.workers import Task, WithPrevious, instance_in, run_here, run_on
from lotsizing.checking.report import Report, Verdict
from lotsizing.checking.verify import verify
from lotsizing.model.instance import Instance
from lotsizing.model.plant import Plant
from lotsizing.model.problem import problem_of
from lotsizing.model.result import Result, Status
from lotsizing.planning.solve import Draft, Weekly, drafted, result_of
from lotsizing.solvers.arguments import check_budget, check_solver
from lotsizing.solvers.external import Solver, name_of
from lotsizing.solvers.protocol import INTERRUPTED, Run, available_cores
from lotsizing.solvers.solve import is_compiled, warm_up

# Starting processes takes about a second, which a short list of quick items never repays.
_SECONDS_ALONE = 0.5
_SECONDS_UNCOMPILED = 10  # likewise for the compiler
_QUICK_MILP_PERIODS = 24
_UNKNOWN_WORKERS = 16


def verify_many(
    instances: Iterable[Instance],
    solver: str | Solver | None = None,
    *,
    time_limit: float | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
) -> Iterator[Report]:
    """Each instance's report from `verify`, in order. The options are those of `solve_many`."""
    return verifying(checked_items(instances), solver, time_limit, jobs, executor)


def solving(
    items: Iterable[Any],
    solver: str | Solver,
    time_limit: float | None,
    jobs: int | None,
    executor: Executor | None,
    weekly: Weekly,
) -> Generator[Any, None, None]:
    """`solve_many`. An instance may come `WithPrevious`, and anything else keeps its place."""
    check_solver(solver)
    check_budget(time_limit, jobs=jobs)
    dps = {"milp": (), "backward": ("backward",)}.get(name_of(solver), ("forward",))
    steps = (partial(_claimed, solver, time_limit, weekly), _audited)
    task = Task(steps, partial(_unsolved, name_of(solver)), partial(warm_up, dps))
    return _spread(task, iter(items), jobs, executor, dps, uses_milp=solver == "milp")


def verifying(
    items: Iterable[Any],
    solver: str | Solver | None,
    time_limit: float | None,
    jobs: int | None,
    executor: Executor | None,
) -> Generator[Any, None, None]:
    """`verify_many`, where anything that is not an instance keeps its place as it is."""
    check_solver(solver)
    check_budget(time_limit, jobs=jobs)
    dps = ("forward", "backward")
    run = partial(verify, solver=solver, time_limit=time_limit)
    task = Task([run], _unverified, partial(warm_up, dps))
    return _spread(task, iter(items), jobs, executor, dps, uses_milp=True)


def checked_items(instances: Iterable[Instance]) -> Iterator[Instance]:
    """The instances, each of which raises a TypeError in its turn if it is none."""

    def checked(instance: Any) -> Instance:
        if problem_of(instance).plant:
            raise TypeError("a plant's items are not planned apart: give it to solve or verify")
        return instance

    return map(checked, [checked(instances)] if isinstance(instances, Plant) else instances)


class _Claimed(NamedTuple):
    draft: Draft
    run: Run
    seconds: float


def _claimed(
    solver: str | Solver, time_limit: float | None, weekly: Weekly, item: Instance | WithPrevious
) -> _Claimed:
    if isinstance(item, WithPrevious):
        weekly, item = weekly._replace(previous=item.lots), item.instance
    run = Run(time_limit)
    return _Claimed(drafted(run, problem_of(item), solver, weekly), run, run.seconds)


def _audited(item: _Claimed) -> Result:
    item.run.refund(item.run.seconds - item.seconds)  # the wait for its chunk does not count
    return result_of(item.draft, item.run)


def _unsolved(solver: str, instance: Instance, reason: str) -> Result:
    return Result(
        status=Status.UNKNOWN,
        solver=solver,
        message=reason,
        name=instance.name,
        interrupted=reason == INTERRUPTED,
    )


def _unverified(instance: Instance, reason: str) -> Report:
    return Report(verdict=Verdict.INCONCLUSIVE, message=reason, results=(), name=instance.name)


def _spread(
    task: Task[Any],
    items: Iterator[Any],
    jobs: int | None,
    executor: Executor | None,
    dps: Sequence[str],
    *,
    uses_milp: bool,
) -> Generator[Any, None, None]:
    if executor is not None:
        yield from run_on(executor, jobs or _UNKNOWN_WORKERS, task, items)
        return
    first = list(islice(items, 1))
    items = chain(first, items)
    if not (
        uses_milp
        and any(getattr(instance_in(x), "n_periods", 0) > _QUICK_MILP_PERIODS for x in first)
    ):
        seconds = _SECONDS_ALONE if all(map(is_compiled, dps)) else _SECONDS_UNCOMPILED
        yield from run_here(task, items, seconds)
    jobs = jobs or available_cores()
    waiting = list(islice(items, max(jobs, 2)))
    if len(waiting) > 1:
        task.warm_up()  # compile once here, and not in every worker
    items = chain(waiting, items)
    with LocalPool(len(waiting)) as pool:
        if jobs > 1 and len(waiting) > 1 and pool.starts():
            yield from run_on(pool, len(waiting), task, items)
            return
    yield from run_here(task, items, math.inf)
