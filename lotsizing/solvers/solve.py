"""`solve()`: pick a solver, run it, and audit what it says."""

from collections.abc import Iterable
from dataclasses import replace
from typing import overload

from lotsizing.model.decimals import Floats
from lotsizing.model.instance import Instance
from lotsizing.model.plant import Plant
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.problem import Problem, problem_of
from lotsizing.model.result import Result, Status
from lotsizing.solvers import external, single_item
from lotsizing.solvers.arguments import check_budget, check_solver
from lotsizing.solvers.external import Solver
from lotsizing.solvers.protocol import OWN_SOLVERS, Claim, Progress, Run
from lotsizing.solvers.results import audited, held_to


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
) -> Result:
    """The cheapest plan of an item or a plant, audited.

    `solver` is "auto", "forward", "backward", "milp", or your own: a function, or its name as
    "module:function". `time_limit` is in seconds. `progress` is called now and then with a line of
    text. Ctrl-C ends a long solve with what is known by then, and with `interrupted` set.

    A plant takes "auto", "decomposition", "milp" or your own. Its solve ends once the plan is
    proven to be within `gap` of the optimum (0.01 is 1%), and without a time limit, within about a
    minute. `seed` starts its random search, which runs on `jobs` threads, by default one a core.
    An item is always solved to its optimum.

    >>> from lotsizing import Instance
    >>> result = solve(Instance(demand=[90, 120, 80, 70], setup_cost=500, holding_cost=2))
    >>> result.status, result.cost, result.plan.production
    ('optimal', 1380.0, array([[210.,   0., 150.,   0.]]))
    """
    problem = problem_of(instance)
    check_solver(solver, is_plant=bool(problem.plant))
    check_budget(time_limit, gap=gap, seed=seed, jobs=jobs)
    return solve_in(Run(time_limit, progress, gap=gap, seed=seed, jobs=jobs), problem, solver)


def solve_in(run: Run, problem: Problem, solver: str | Solver) -> Result:
    """`solve`, with arguments that are known to be good."""
    name, claim = unaudited(run, problem, solver)
    return audited(problem, claim, name, run)


def unaudited(
    run: Run, problem: Problem, solver: str | Solver, start: Floats | None = None
) -> tuple[str, Claim]:
    """The first half of `solve_in`: who answered, and the claim that goes to the audit."""
    claim = claim_of(solver, problem, run, start)
    if solver in OWN_SOLVERS:
        return claim.solver or ("forward" if solver == "auto" else str(solver)), claim
    if not _needs_our_solver(problem, claim):
        return external.name_of(solver), replace(claim, bound=None)
    start = claim.checked.lots if claim.checked and claim.checked.feasible else None
    name, ours = unaudited(run, problem, "auto", start)
    return external.name_of(solver), held_to(problem, [audited(problem, ours, name, run)], claim)


def _needs_our_solver(problem: Problem, claim: Claim) -> bool:
    """Whether it takes a solve of our own to judge a user's solver's claim."""
    if claim.checked:  # a plant's bound takes up to a minute, so a broken plan goes without one
        return claim.checked.feasible or not problem.plant
    # An item's "infeasible" is checked by the exact test, which needs no solver.
    return claim.status == Status.INFEASIBLE and bool(problem.plant)


def claim_of(
    solver: str | Solver, problem: Problem, run: Run, start: Floats | None = None
) -> Claim:
    """What one solver says. `start` is a feasible plan, from which a plant's search may go on."""
    if solver not in OWN_SOLVERS:
        return external.claim_of(solver, problem, run)
    if not problem.plant:
        return single_item.claim_of(str(solver), problem.items[0], run)
    with run.paused():
        from lotsizing.solvers.plants import solve as plants
    return plants.claim_of(str(solver), problem.plant, run, start)


def warm_up(solvers: Iterable[str]) -> None:
    """Import and compile these solvers now."""
    from lotsizing.solvers.dp.search import Settings

    for solver in solvers:
        settings = () if solver == "milp" else (Settings(compiled=True),)
        single_item.module_of(solver).solve(Instance(demand=[1]), Run(), *settings)


def is_compiled(dp: str) -> bool:
    """Whether this DP can be warmed up with no wait for the compiler."""
    from lotsizing.solvers.dp import search

    return search.is_compiled(single_item.module_of(dp).DIRECTION)
