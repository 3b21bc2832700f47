"""The checks on a solve's arguments, which come before any work."""

from numbers import Integral, Real

from lotsizing.model.faults import InvalidInput
from lotsizing.solvers import external
from lotsizing.solvers.external import Solver
from lotsizing.solvers.protocol import ITEM_SOLVERS, PLANT_SOLVERS


def check_solver(solver: str | Solver | None, *, is_plant: bool = False) -> None:
    """Refuse a solver that cannot be found, or that is for the other kind of problem."""
    if solver is None or solver in (PLANT_SOLVERS if is_plant else ITEM_SOLVERS):
        return
    if solver in PLANT_SOLVERS:
        raise InvalidInput(f"the {solver} solver is for a plant, whose items share resources")
    if is_plant and isinstance(solver, str) and ":" not in solver:
        choices = f"one of {', '.join(PLANT_SOLVERS)}, or your own as MODULE:FUNCTION"
        raise InvalidInput(f"{solver} cannot solve a plant; use {choices}")
    external.load(solver)


def check_budget(
    time_limit: float | None, *, gap: float = 0.0, seed: int = 0, jobs: int | None = None
) -> None:
    """Refuse options of a `Run` that are out of range."""
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InvalidInput(f"time_limit must be 0 or more seconds, not {time_limit!r}")
    if not (isinstance(gap, Real) and 0 <= gap < 1):
        raise InvalidInput(f"gap is a share from 0 up to 1, such as 0.01 for 1%, not {gap!r}")
    if not (isinstance(seed, Integral) and seed >= 0):
        raise InvalidInput(f"seed must be a whole number, 0 or more, not {seed!r}")
    if jobs is not None and not (isinstance(jobs, int) and jobs >= 1):
        raise InvalidInput(f"jobs must be 1 or more, or None for all cores, not {jobs!r}")
