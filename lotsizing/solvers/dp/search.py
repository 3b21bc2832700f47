"""Drives a DP: picks the engine, gives the kernels room, watches the clock and widens the cap."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.instance import Instance, period_name
from lotsizing.model.result import Status
from lotsizing.solvers.dp.engine import Compiled, Interpreted, is_loaded
from lotsizing.solvers.dp.lattice import Lattice, Option, Period, TooFine, to_lattice
from lotsizing.solvers.dp.period_costs import Lot, Runner, TooManyCombinations, Walk
from lotsizing.solvers.dp.pieces import Piece, Scratch, ScratchFull
from lotsizing.solvers.dp.stock_cap import first_cap
from lotsizing.solvers.dp.tables import (
    Job,
    Stage,
    StoreFull,
    Tables,
    TooMuchWork,
    price_periods,
    split_outputs,
)
from lotsizing.solvers.protocol import Claim, Run

Sweep = Callable[[Tables], None]
Trace = Callable[[Tables], bool]


@dataclass(frozen=True)
class Budget:
    """The most that a solve may use. A piece takes 32 bytes compiled, and about 200 uncompiled."""

    segments: int  # in one period's chains
    stage_pieces: int
    stored_pieces: int
    stage_work: int  # so that no stage outlasts a time limit or Ctrl-C by more than a moment
    work_between_checks: int
    first_room: int  # pieces a stage, to begin with


_COMPILED = Budget(8192, 2**20, 2**24, 20_000_000, 500_000, 1024)
_MANY_DIGITS = Budget(1024, 2**16, 2**21, 300_000, 5_000, 16)
# Until the compiler is worth waiting for, small instances run uncompiled within this.
_TRIAL = Budget(256, 2**10, 2**14, 10_000, 5_000, 16)
_TRIAL_PERIODS = 24
_trial_seconds_left = 1.0


@dataclass(frozen=True)
class Settings:
    """Choices that change the work done, and never the optimum."""

    compiled: bool | None = None  # None: whichever answers sooner
    cap: float | None = None
    spared_pieces: int = 24


USUAL = Settings()


class _Stopped(Exception):
    """A solve that ends without an answer, and the reason."""


def solve(instance: Instance, run: Run, sweep: Sweep, trace: Trace, settings: Settings) -> Claim:
    """Run the DP whose recursion is `sweep` and whose plan recovery is `trace`."""
    global _trial_seconds_left
    try:
        lattice = to_lattice(instance)
    except TooFine:
        reason = "exact lots would need over 250 digits; state unit_time with fewer decimals"
        return Claim(Status.UNKNOWN, message=reason)

    def attempt(engine: Interpreted, budget: Budget) -> Claim:
        return _Search(instance, lattice, run, engine, budget).solve(sweep, trace, settings)

    if settings.compiled is False or not lattice.fits_machine_integers:
        return attempt(Interpreted(), _MANY_DIGITS)
    is_small = instance.n_periods <= _TRIAL_PERIODS and _trial_seconds_left > 0
    if is_small and not settings.compiled and not is_loaded(sweep):
        began = run.seconds
        claim = attempt(Interpreted(), _TRIAL)
        _trial_seconds_left -= run.seconds - began
        if claim.status != Status.UNKNOWN or run.remaining <= 0:
            return claim
    return attempt(Compiled(), _COMPILED)


class _Search:
    """One attempt, on one engine."""

    def __init__(
        self, instance: Instance, lattice: Lattice, run: Run, engine: Interpreted, budget: Budget
    ) -> None:
        self.instance, self.lattice, self.run = instance, lattice, run
        self.engine, self.budget = engine, budget
        horizon, room = instance.n_periods, budget.first_room
        self.options = engine.filled(Option, **lattice.options)
        self.lots = engine.filled(Lot, whole=np.zeros(horizon * instance.n_methods, np.int64))
        self.walk = Walk(
            engine.empty(Runner, instance.n_methods), engine.empty(Piece, 32), lattice.has_multiples
        )
        self.tables = Tables(
            jobs=engine.empty(Job, 1),
            periods=engine.filled(Period, **lattice.periods),
            stages=engine.empty(Stage, horizon + 1),
            production=engine.empty(Piece, 4 * horizon),
            values=engine.empty(Piece, min(room * (horizon + 1), budget.stored_pieces)),
            scratch=self._scratch(4 * room),
            small=engine.empty(Piece, 4 * room),
        )
        self._set(grains=lattice.grains, most_work=budget.stage_work)

    def solve(self, sweep: Sweep, trace: Trace, settings: Settings) -> Claim:
        horizon, bound = self.instance.n_periods, None
        guess = first_cap(self.instance) if settings.cap is None else settings.cap
        total = max(int(self.lattice.periods["highest"].max()), 1)
        cap = min(math.ceil(Fraction(guess) / self.lattice.step), total)
        try:
            self._finish(price_periods, horizon, "pricing")
            while True:
                self._set(cap=cap, spared_pieces=settings.spared_pieces)
                self._finish(sweep, horizon + 1, "solving")
                is_proven = self._call(trace)
                bound = float(self._get("cost"))
                if bound == math.inf:
                    return Claim(Status.INFEASIBLE)
                if is_proven:
                    break
                cap = min(2 * cap + 1, total)
            self._finish(split_outputs, horizon, "recovering the plan")
        except _Stopped as reason:
            return Claim(Status.UNKNOWN, bound=bound, message=str(reason))
        return Claim(Status.OPTIMAL, self._lots(), bound)

    def _set(self, **fields: int) -> None:
        job = self.tables.jobs[0]
        for field, value in fields.items():
            self.engine.set(job, field, value)

    def _get(self, field: str) -> Any:
        return self.engine.column(self.tables.jobs, field)[0]

    def _scratch(self, size: int) -> Scratch:
        return Scratch(*(self.engine.empty(Piece, size) for _ in Scratch._fields))

    def _call(self, function: Callable[..., Any]) -> Any:
        arguments: tuple[Any, ...] = (self.tables,)
        if function in (price_periods, split_outputs):
            arguments += (self.options, self.walk, self.lots)
        with self.run.paused():
            function = self.engine.load(function, *arguments)
        return function(*arguments)

    def _finish(self, function: Callable[..., None], steps: int, doing: str) -> None:
        """Call a kernel until it has done all its steps, with more room whenever it asks."""
        self._set(done=0, stored=0)
        while (done := self._get("done")) < steps:
            if self.run.remaining <= 0:
                raise _Stopped(self.run.out_of_time)
            if done:
                self.run.report(f"{doing}, period {done:,} of {self.instance.n_periods:,}")
            self._set(work=self.budget.work_between_checks)
            try:
                self._call(function)
            except TooManyCombinations:
                size = self._more(self.walk.segments, self.budget.segments, self._combinations)
                self.walk = self.walk._replace(segments=self.engine.empty(Piece, size))
            except ScratchFull:
                size = self._more(self.tables.small, self.budget.stage_pieces, self._stage_pieces)
                self.tables = self.tables._replace(
                    scratch=self._scratch(size), small=self.engine.empty(Piece, size)
                )
            except StoreFull:
                self._grow_store("production" if function is price_periods else "values")
            except TooMuchWork:
                raise _Stopped(
                    f"too many combinations of stock and output in one period{self._cause()}"
                ) from None

    def _grow_store(self, name: str) -> None:
        old, used = getattr(self.tables, name), self._get("stored")
        new = self.engine.empty(
            Piece, self._more(old, self.budget.stored_pieces, self._stored_pieces)
        )
        new[:used] = old[:used]
        self.tables = self.tables._replace(**{name: new})

    def _more(self, room: Any, limit: int, reason: Callable[[], str]) -> int:
        if len(room) >= limit:
            raise _Stopped(reason())
        return min(4 * len(room), limit)

    def _cause(self) -> str:
        speeds = self.instance.series("unit_time")
        if self.lattice.has_multiples and (speeds != speeds[0]).any():
            return ": lot_multiple is fine, and the methods differ in unit_time"
        if self.instance.n_methods > 3:
            return ": many methods have a min_lot or max_lot"
        return ""

    def _combinations(self) -> str:
        period = period_name(self.instance, int(self._get("done")))
        return f"too many combinations of methods and lots in {period}{self._cause()}"

    def _stage_pieces(self) -> str:
        return (
            f"one period's cost function passed the budget of {self.budget.stage_pieces:,} pieces"
        )

    def _stored_pieces(self) -> str:
        return (
            f"the cost functions passed the budget of {self.budget.stored_pieces:,} pieces in all"
        )

    def _lots(self) -> Floats:
        """J × T lots in the user's units, each the float nearest to its exact value."""
        step = self.lattice.step
        whole = self.engine.column(self.lots, "whole")
        if max((int(whole.max()) + 1) * step.numerator, step.denominator) >= 2**53:
            whole = whole.astype(object)
        lots = whole * step.numerator / step.denominator
        lots += self.engine.column(self.lots, "fraction") * float(step)
        return lots.astype(np.float64).reshape(self.instance.n_periods, -1).T
