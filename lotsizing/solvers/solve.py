"""Pick a solver, run it, and audit what it says."""

from collections.abc import Iterable
from dataclasses import replace

from lotsizing.model.decimals import Floats
from lotsizing.model.instance import Instance
from lotsizing.model.problem import Problem
from lotsizing.model.result import Result, Status
from lotsizing.solvers import external, single_item
from lotsizing.solvers.external import Solver
from lotsizing.solvers.protocol import OWN_SOLVERS, Claim, Run
from lotsizing.solvers.results import audited, held_to


def solve_in(run: Run, problem: Problem, solver: str | Solver) -> Result:
    """The audited result of a problem as it stands."""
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
