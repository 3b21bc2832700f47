"""Runs a DP on the engine that answers soonest."""

import math
from dataclasses import dataclass, replace

from lotsizing.model.instance import Instance, leads_on_capacity
from lotsizing.model.result import Status
from lotsizing.model.text import listed
from lotsizing.solvers.dp.cache import is_cached
from lotsizing.solvers.dp.engine import (
    Compiled,
    Engine,
    Interpreted,
    compile_in_background,
    is_loaded,
)
from lotsizing.solvers.dp.lattice import Lattice, TooFine, rational_lattice, to_lattice
from lotsizing.solvers.dp.prepared import (
    SPARED_PIECES,
    Direction,
    DpBudget,
    OutOfRoom,
    Prepared,
    Stopped,
)
from lotsizing.solvers.dp.production import split_outputs
from lotsizing.solvers.protocol import Claim, Run

_COMPILED = DpBudget(
    segments=2**17,
    stage_pieces=2**20,
    stored_pieces=2**24,
    stage_work=30_000_000,
    work_between_checks=500_000,
    first_room=1024,
)
_UNCOMPILED = DpBudget(
    segments=2**15,
    stage_pieces=2**16,
    stored_pieces=2**21,
    stage_work=300_000,
    work_between_checks=5_000,
    first_room=8,
)

# The steps that are worth taking uncompiled, at about 200,000 a second.
_WORTH_COMPILING = 600_000  # that takes over ten seconds
_WORTH_LOADING_FOR_ONE = 120_000  # loading the cache takes nearly one
_WORTH_LOADING = 3_000  # more solves may follow, and each would be a hundred times as slow
_LEAST_WORK_A_LOT = 40


@dataclass(frozen=True)
class Settings:
    """Choices that change the work done, and the optimum by rounding at most."""

    compiled: bool | None = None  # None: whichever answers sooner
    cap: int | None = None
    spared_pieces: int = SPARED_PIECES
    rational: bool = False  # round nothing, uncompiled


USUAL = Settings()


def compiled_setup(instance: Instance) -> tuple[Lattice, Engine, DpBudget]:
    """What a compiled item is prepared with. Raises Stopped."""
    if refusal := _refusal(instance):
        raise Stopped(refusal)
    lattice = to_lattice(instance)
    if not lattice.fits_machine_integers:
        raise Stopped("the quantities differ too much in size")
    return lattice, Compiled(), _COMPILED


def solve(instance: Instance, run: Run, direction: Direction, settings: Settings) -> Claim:
    """A DP's answer."""
    if not run.has_time():
        return Claim(Status.UNKNOWN, message=run.out_of_time)
    if refusal := _refusal(instance):
        return Claim(Status.UNKNOWN, message=refusal)
    lattice = to_lattice(instance)
    engine: Engine = Compiled()
    budget = _COMPILED
    if settings.rational or not lattice.fits_machine_integers:
        try:
            lattice = rational_lattice(instance)
        except TooFine as reason:
            return Claim(Status.UNKNOWN, message=str(reason))
    if settings.compiled is False or not lattice.fits_machine_integers:
        engine, budget = Interpreted(), _UNCOMPILED
    elif settings.compiled is None and not is_loaded(direction.sweep):
        claim = _without_waiting(instance, lattice, run, direction, settings)
        if claim is not None:
            return claim
    return _answer(Prepared(instance, lattice, engine, budget, run), direction, settings)


def _refusal(instance: Instance) -> str | None:
    """A stage would have to remember the time that earlier arrivals took from later ones."""
    leads = leads_on_capacity(instance)
    if len(leads) == 1:
        return None
    sharing = f"methods with lead times of {listed(list(map(str, leads)))} share the capacity"
    return f"{sharing}, which only the MILP can plan"


def _without_waiting(
    instance: Instance, lattice: Lattice, run: Run, direction: Direction, settings: Settings
) -> Claim | None:
    """The uncompiled answer, if that is less work than to load or compile the machine code."""
    must_compile, began = not is_compiled(direction), run.seconds
    work = _WORTH_LOADING_FOR_ONE if run.is_only_solve else _WORTH_LOADING
    work = _WORTH_COMPILING if must_compile else work
    if _LEAST_WORK_A_LOT * instance.n_periods * instance.n_methods > work:
        return None
    budget = replace(_UNCOMPILED, total_work=work, stage_work=min(work, 50_000))
    item = Prepared(instance, lattice, Interpreted(), budget, run)
    with run.having(
        time_limit=math.inf
    ):  # the work decides, or a short limit would bring on the long wait
        claim = _answer(item, direction, settings)
    if claim.status == Status.UNKNOWN or not run.has_time():
        run.refund(run.seconds - began)  # it was part of the wait, or took its place
    if claim.status == Status.UNKNOWN:
        return None
    if must_compile and item.work_done > _WORTH_LOADING and not run.is_only_solve:
        compile_in_background(direction.name)  # or a loop of such solves would stay slow for ever
    return claim


def is_compiled(direction: Direction) -> bool:
    """Whether this DP's machine code is in memory or on disk. The rest is compiled before these."""
    return all(is_loaded(last) or is_cached(last) for last in (direction.trace, split_outputs))


def _answer(item: Prepared, direction: Direction, settings: Settings) -> Claim:
    try:
        cost = item.optimise(direction, cap=settings.cap, spared_pieces=settings.spared_pieces)
    except Stopped as reason:
        out_of_room = isinstance(reason, OutOfRoom)
        return Claim(Status.UNKNOWN, bound=item.bound, message=str(reason), out_of_room=out_of_room)
    if cost == math.inf:
        return Claim(Status.INFEASIBLE)
    return Claim(Status.OPTIMAL, item.lots(), cost, rounding=item.rounding)
