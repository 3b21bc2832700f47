"""`solve_many()` and `verify_many()`: a catalogue's items, each on its own."""

import math
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import chain, islice
from typing import Any, NamedTuple

from lotsizing.batch.pool import LocalPool
from lotsizing.batch.workers import Task, run_here, run_on
from lotsizing.checking.report import Report, Verdict
from lotsizing.checking.verify import verify
from lotsizing.model.instance import Instance
from lotsizing.model.plant import Plant
from lotsizing.model.problem import Problem, problem_of
from lotsizing.model.result import Result, Status
from lotsizing.solvers.arguments import check_budget, check_solver
from lotsizing.solvers.external import Solver, name_of
from lotsizing.solvers.protocol import INTERRUPTED, Claim, Run, available_cores
from lotsizing.solvers.results import audited
from lotsizing.solvers.solve import is_compiled, unaudited, warm_up

# Starting processes takes about a second, which a short list of quick items never repays.
_SECONDS_ALONE = 0.5
_SECONDS_UNCOMPILED = 10  # likewise for the compiler
_QUICK_MILP_PERIODS = 24
_UNKNOWN_WORKERS = 16


def solve_many(
    instances: Iterable[Instance],
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    *,
    jobs: int | None = None,
    executor: Executor | None = None,
) -> Iterator[Result]:
    """Each instance's result, in order, as soon as it is ready.

    The work runs on `jobs` processes, by default one a core, or on any `executor`, for which
    `jobs` says how many workers to keep busy. `time_limit` is for each item. An item whose worker
    fails comes back "unknown". Ctrl-C, and the BrokenExecutor of a cluster that is lost, are raised
    once the finished results are yielded.
    """
    return solving(_checked(instances), solver, time_limit, jobs, executor)


def verify_many(
    instances: Iterable[Instance],
    solver: str | Solver | None = None,
    *,
    time_limit: float | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
) -> Iterator[Report]:
    """Each instance's report from `verify`, in order. The options are those of `solve_many`."""
    return verifying(_checked(instances), solver, time_limit, jobs, executor)


def solving(
    items: Iterable[Any],
    solver: str | Solver,
    time_limit: float | None,
    jobs: int | None,
    executor: Executor | None,
) -> Generator[Any, None, None]:
    """`solve_many`, where anything that is not an instance keeps its place as it is."""
    check_solver(solver)
    check_budget(time_limit, jobs=jobs)
    dps = {"milp": (), "backward": ("backward",)}.get(name_of(solver), ("forward",))
    steps = (partial(_claimed, solver, time_limit), _audited)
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


def _checked(instances: Iterable[Instance]) -> Iterator[Instance]:
    def checked(instance: Any) -> Instance:
        if problem_of(instance).plant:
            raise TypeError("a plant's items are not planned apart: give it to solve or verify")
        return instance

    return map(checked, [checked(instances)] if isinstance(instances, Plant) else instances)


class _Claimed(NamedTuple):
    problem: Problem
    solver: str
    claim: Claim
    run: Run
    seconds: float


def _claimed(solver: str | Solver, time_limit: float | None, instance: Instance) -> _Claimed:
    run, problem = Run(time_limit), problem_of(instance)
    return _Claimed(problem, *unaudited(run, problem, solver), run, run.seconds)


def _audited(item: _Claimed) -> Result:
    item.run.refund(item.run.seconds - item.seconds)  # the wait for its chunk does not count
    return audited(item.problem, item.claim, item.solver, item.run)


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
    if not (uses_milp and any(getattr(x, "n_periods", 0) > _QUICK_MILP_PERIODS for x in first)):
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
