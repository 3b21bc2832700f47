"""`solve()` and `solve_many()`. They stand above `io`, since they read the previous orders."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from typing import Any, overload

from lotsizing.model.instance import Instance
from lotsizing.model.plant import Plant
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.problem import problem_of
from lotsizing.model.result import Result
from lotsizing.planning.solve import checked_weekly, planned
from lotsizing.solvers.arguments import check_budget, check_solver
from lotsizing.solvers.external import Solver
from lotsizing.solvers.protocol import Progress, Run


@overload
def solve(
    instance: Plant,
    solver: str | Solver = ...,
    time_limit: float | None = ...,
    *,
    progress: Progress | None = ...,
    gap: float = ...,
    seed: int = ...,
    jobs: int | None = ...,
    previous: Any = ...,
    freeze: int = ...,
    change_cost: float | None = ...,
    allow_late: bool = ...,
) -> PlantResult: ...
@overload
def solve(
    instance: Instance,
    solver: str | Solver = ...,
    time_limit: float | None = ...,
    *,
    progress: Progress | None = ...,
    gap: float = ...,
    seed: int = ...,
    jobs: int | None = ...,
    previous: Any = ...,
    freeze: int = ...,
    change_cost: float | None = ...,
    allow_late: bool = ...,
) -> Result: ...
def solve(
    instance: Instance | Plant,
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    *,
    progress: Progress | None = None,
    gap: float = 0.0,
    seed: int = 0,
    jobs: int | None = None,
    previous: Any = None,
    freeze: int = 0,
    change_cost: float | None = None,
    allow_late: bool = False,
) -> Result:
    """The cheapest plan of an item or a plant, audited.

    `solver` is "auto", "forward", "backward", "milp", or your own: a function, or its name as
    "module:function". `time_limit` is in seconds. `progress` is called now and then with a line of
    text. Ctrl-C ends a long solve with what is known by then, and with `interrupted` set.

    A plant takes "auto", "decomposition", "milp" or your own. Its solve ends once the plan is
    proven to be within `gap` of the optimum (0.01 is 1%), and without a time limit, after about a
    minute's work at most. `seed` starts its random search, which runs on `jobs` threads, by default
    one a core. An item is always solved to its optimum.

    `previous` is the last run's result, or its orders as a list, a file or a DataFrame. The first
    `freeze` periods keep those lots, and later an order changes only where that saves
    `change_cost`. With `allow_late`, what cannot be had in time is late, and the status "short".

    >>> from lotsizing import Instance
    >>> result = solve(Instance(demand=[90, 120, 80, 70], setup_cost=500, holding_cost=2))
    >>> result.status, result.cost, result.plan.production
    ('optimal', 1380.0, array([[210.,   0., 150.,   0.]]))
    """
    problem = problem_of(instance)
    check_solver(solver, is_plant=bool(problem.plant))
    check_budget(time_limit, gap=gap, seed=seed, jobs=jobs)
    weekly = checked_weekly(previous is not None, freeze, change_cost, allow_late)
    if previous is not None:
        from lotsizing.io.previous import PreviousOrders

        weekly = weekly._replace(previous=PreviousOrders(previous).lots_of(problem))
    return planned(
        Run(time_limit, progress, gap=gap, seed=seed, jobs=jobs), problem, solver, weekly
    )


def solve_many(
    instances: Iterable[Instance],
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    *,
    jobs: int | None = None,
    executor: Executor | None = None,
    previous: Any = None,
    freeze: int = 0,
    change_cost: float | None = None,
    allow_late: bool = False,
) -> Iterator[Result]:
    """Each instance's result, in order, as soon as it is ready.

    The work runs on `jobs` processes, by default one a core, or on any `executor`, for which
    `jobs` says how many workers to keep busy. `time_limit` is for each item. An item whose worker
    fails comes back "unknown". Ctrl-C, and the BrokenExecutor of a cluster that is lost, are raised
    once the finished results are yielded. The other options are those of `solve`. With `previous`,
    all the instances are read before the first is solved.
    """
    from lotsizing.batch.many import checked_items, solving
    from lotsizing.batch.workers import WithPrevious

    weekly = checked_weekly(previous is not None, freeze, change_cost, allow_late)
    items: Iterable[Any] = checked_items(instances)
    if previous is not None:
        from lotsizing.io.previous import PreviousOrders

        items, orders = list(items), PreviousOrders(previous)
        names = [item.name or str(number) for number, item in enumerate(items, 1)]
        orders.check_catalogue(names)
        items = list(map(WithPrevious, items, map(orders.lots_in_catalogue, items, names)))
    return solving(items, solver, time_limit, jobs, executor, weekly)
