"""Runs a DP on the engine that answers soonest."""

import math
from dataclasses import dataclass

import numpy as np

from lotsizing.model.instance import Instance
from lotsizing.model.result import Status
from lotsizing.solvers.dp.coarse import coarsen
from lotsizing.solvers.dp.engine import Compiled, Engine, Interpreted, Wide, is_loaded
from lotsizing.solvers.dp.lattice import MOST_DIGITS, TooFine, to_lattice
from lotsizing.solvers.dp.pieces import Piece
from lotsizing.solvers.dp.stock_cap import first_cap
from lotsizing.solvers.dp.tables import production_of
from lotsizing.solvers.dp.workspace import Budget, Direction, OutOfRoom, Stopped, Workspace
from lotsizing.solvers.protocol import Claim, Run

_COMPILED = Budget(
    segments=2**17,
    stage_pieces=2**20,
    stored_pieces=2**24,
    stage_work=30_000_000,
    work_between_checks=500_000,
    first_room=1024,
)
_MANY_DIGITS = Budget(
    segments=2**15,
    stage_pieces=2**16,
    stored_pieces=2**21,
    stage_work=300_000,
    work_between_checks=5_000,
    first_room=8,
)
# Until the compiler is worth waiting for, small instances run uncompiled within this.
_TRIAL = Budget(
    segments=2**8,
    stage_pieces=2**10,
    stored_pieces=2**14,
    stage_work=10_000,
    work_between_checks=5_000,
    first_room=8,
)
_TRIAL_PERIODS = 24
_trial_seconds_left = 2.0

_COARSE_TOLERANCE = 1e-10  # a tenth of what still counts as one cost


@dataclass(frozen=True)
class Settings:
    """Choices that change the work done, and never the optimum."""

    compiled: bool | None = None  # None: whichever answers sooner
    cap: float | None = None
    spared_pieces: int = 24


USUAL = Settings()


def solve(instance: Instance, run: Run, direction: Direction, settings: Settings) -> Claim:
    """A DP's answer."""
    global _trial_seconds_left
    try:
        lattice = to_lattice(instance)
    except TooFine:
        reason = f"exact lots need over {MOST_DIGITS:,} digits; give unit_time fewer decimals"
        return Claim(Status.UNKNOWN, message=reason)

    def attempt(engine: Engine, budget: Budget, *, guided: bool = False) -> Claim:
        return _answer(
            Workspace(instance, lattice, run, engine, budget), direction, settings, guided
        )

    uncompiled = Wide() if lattice.is_wide else Interpreted()
    if settings.compiled is False:
        return attempt(uncompiled, _MANY_DIGITS)
    is_small = instance.n_periods <= _TRIAL_PERIODS and _trial_seconds_left > 0
    if is_small and not settings.compiled and not is_loaded(direction.sweep):
        began = run.seconds
        claim = attempt(uncompiled, _TRIAL)
        _trial_seconds_left -= run.seconds - began
        if claim.status != Status.UNKNOWN or run.remaining <= 0:
            return claim
    if lattice.fits_machine_integers:
        return attempt(Compiled(), _COMPILED)
    return attempt(uncompiled, _MANY_DIGITS, guided=True)


def _answer(space: Workspace, direction: Direction, settings: Settings, guided: bool) -> Claim:
    cap = first_cap(space.instance) if settings.cap is None else settings.cap
    try:
        space.tabulate()
        cost = _guided_optimum(space, direction, cap, settings.spared_pieces) if guided else None
        if cost is None:
            cost = space.optimise(direction, cap, settings.spared_pieces)
        return (
            Claim(Status.INFEASIBLE)
            if cost == math.inf
            else Claim(Status.OPTIMAL, space.lots(), cost)
        )
    except Stopped as reason:
        return Claim(
            Status.UNKNOWN,
            bound=space.bound,
            message=str(reason),
            out_of_room=isinstance(reason, OutOfRoom),
        )


def _guided_optimum(
    exact: Workspace, direction: Direction, cap: float, spared_pieces: int
) -> float | None:
    """Solve compiled on a coarse lattice, then exactly near that path. None if unproven."""
    horizon, periods = exact.instance.n_periods, exact.lattice.periods
    coarse = coarsen(exact.lattice, [production_of(exact.tables, t) for t in range(horizon)])
    guide = Workspace(exact.instance, coarse.lattice, exact.run, Compiled(), _COMPILED)
    guide.tables = guide.tables._replace(production=guide.engine.filled(Piece, **coarse.production))
    bound = max(guide.optimise(direction, cap, spared_pieces) - coarse.error, 0.0)
    if bound == math.inf:
        return bound

    # Each period can add a coarse step to the distance between the two paths.
    path, margin = (
        guide.path().astype(object) * coarse.divisor,
        (horizon + 2) * (coarse.divisor - 1),
    )
    exact.confine(
        np.maximum(periods["lowest"], path - margin), np.minimum(periods["highest"], path + margin)
    )
    try:
        cost = exact.optimise(direction, cap, spared_pieces)
    finally:
        exact.bound = bound
        exact.confine(periods["lowest"], periods["highest"])
    return cost if cost * (1 - _COARSE_TOLERANCE) <= bound else None
