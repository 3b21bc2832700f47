"""Gives the kernels room within a budget, watches the clock, and widens the stock cap."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.instance import Instance, period_name
from lotsizing.solvers.dp.engine import Compiled, Engine
from lotsizing.solvers.dp.lattice import Lattice, Option, Period
from lotsizing.solvers.dp.period_costs import ChainRoom, Lot, Member, TooManyCombinations
from lotsizing.solvers.dp.pieces import Piece, Scratch, ScratchFull, TooMuchWork
from lotsizing.solvers.dp.tables import (
    Job,
    Stage,
    StoreFull,
    Tables,
    split_outputs,
    tabulate_production,
)
from lotsizing.solvers.protocol import Run


class Direction(NamedTuple):
    """A DP's own kernels: its recursion, and its recovery of the best path."""

    sweep: Callable[[Tables], None]
    trace: Callable[[Tables], bool]


@dataclass(frozen=True)
class Budget:
    """The most that a solve may use. A piece takes 32 bytes compiled, and about 200 uncompiled."""

    segments: int  # in one period's chains
    stage_pieces: int
    stored_pieces: int
    stage_work: int  # so that no stage outlasts a time limit or Ctrl-C by more than a moment
    work_between_checks: int
    first_room: int  # pieces a stage, to begin with


class Stopped(Exception):
    """A solve that ends without an answer, and the reason."""


class OutOfRoom(Stopped):
    """The value functions have too many pieces."""


class Workspace:
    """One lattice on one engine. Each step raises Stopped past the budget or the time limit."""

    def __init__(
        self, instance: Instance, lattice: Lattice, run: Run, engine: Engine, budget: Budget
    ) -> None:
        self.instance, self.lattice, self.run = instance, lattice, run
        self.engine, self.budget = engine, budget
        self.bound: float | None = None
        horizon, room = instance.n_periods, budget.first_room
        self._options = engine.filled(Option, **lattice.options)
        self._lots = engine.filled(Lot, whole=np.zeros(len(self._options), np.int64))
        self._room = ChainRoom(
            engine.empty(Member, instance.n_methods),
            engine.empty(Piece, 32),
            lattice.has_multiples,
            budget.stage_work,
        )
        self.tables = Tables(
            jobs=engine.filled(
                Job,
                ticks_per_step=np.array([lattice.ticks_per_step]),
                most_work=np.array([budget.stage_work]),
            ),
            periods=engine.filled(Period, **lattice.periods),
            stages=engine.empty(Stage, horizon + 1),
            production=engine.empty(Piece, 4 * horizon),
            values=engine.empty(Piece, self._store_size(room * (horizon + 1))),
            scratch=self._scratch(4 * room),
            small=engine.empty(Piece, 4 * room),
        )

    def tabulate(self) -> None:
        """Work out each period's production cost."""
        self._finish(tabulate_production, self.instance.n_periods, "costing")

    def optimise(self, direction: Direction, cap: float, spared_pieces: int) -> float:
        """Find the best path, and return its cost: inf if there is none."""
        total = max(int(self.lattice.periods["highest"].max()), 1)
        steps = min(math.ceil(Fraction(cap) / self.lattice.step), total)
        while True:
            self._set(cap=steps, spared_pieces=spared_pieces)
            self._finish(direction.sweep, self.instance.n_periods + 1, "solving")
            is_proven = self._call(direction.trace)
            self.bound = float(self._get("cost"))
            if is_proven:
                return self.bound
            steps = min(2 * steps + 1, total)

    def path(self) -> Numbers:
        """The output since the start, at the end of each period on the best path."""
        return self.engine.column(self.tables.stages, "output")[1:]

    def confine(self, lowest: Numbers, highest: Numbers) -> None:
        """Consider only these outputs since the start."""
        for period, low, high in zip(
            self.tables.periods, lowest.tolist(), highest.tolist(), strict=True
        ):
            self.engine.set(period, "lowest", low)
            self.engine.set(period, "highest", high)

    def lots(self) -> Floats:
        """The best path's J × T lots in the user's units, as the floats nearest to them."""
        self._finish(split_outputs, self.instance.n_periods, "recovering the plan")
        step = self.lattice.step
        whole = self.engine.column(self._lots, "whole")
        if max((int(whole.max()) + 1) * step.numerator, step.denominator) >= 2**53:
            whole = whole.astype(object)
        lots = whole * step.numerator / step.denominator
        lots += self.engine.column(self._lots, "fraction") * float(step)
        return lots.astype(np.float64).reshape(self.instance.n_periods, -1).T

    def _set(self, **fields: int) -> None:
        for field, value in fields.items():
            self.engine.set(self.tables.jobs[0], field, value)

    def _get(self, field: str) -> Any:
        return self.engine.column(self.tables.jobs, field)[0]

    def _store_size(self, wanted: int) -> int:
        """Compiled, unused room is free, while growing a large store would hold it twice."""
        is_large = isinstance(self.engine, Compiled) and wanted > self.budget.stored_pieces // 8
        return self.budget.stored_pieces if is_large else min(wanted, self.budget.stored_pieces)

    def _scratch(self, size: int) -> Scratch:
        return Scratch(*(self.engine.empty(Piece, size) for _ in Scratch._fields))

    def _call(self, function: Callable[..., Any]) -> Any:
        arguments: tuple[Any, ...] = (self.tables,)
        if function in (tabulate_production, split_outputs):
            arguments += (self._options, self._room, self._lots)
        with self.run.paused():
            function = self.engine.load(function, *arguments)
        return function(*arguments)

    def _finish(self, function: Callable[..., None], steps: int, doing: str) -> None:
        """Call a kernel until it has done all its steps, with more room whenever it asks."""
        self._set(done=0, stored=0)
        while (done := self._get("done")) < steps:
            if self.run.remaining <= 0:
                raise Stopped(self.run.out_of_time)
            if done:
                self.run.report(f"{doing}, period {done:,} of {self.instance.n_periods:,}")
            self._set(work=self.budget.work_between_checks)
            try:
                self._call(function)
            except TooManyCombinations:
                self._grow_chain_room()
            except ScratchFull:
                self._grow_scratch()
            except StoreFull:
                self._grow_store("production" if function is tabulate_production else "values")
            except TooMuchWork:
                raise Stopped(f"too many combinations of stock and lots{self._cause()}") from None

    def _grow_chain_room(self) -> None:
        period = period_name(self.instance, int(self._get("done")))
        reason = f"too many combinations of methods and lots in {period}{self._cause()}"
        size = _larger(self._room.segments, self.budget.segments, Stopped(reason))
        self._room = self._room._replace(segments=self.engine.empty(Piece, size))

    def _grow_scratch(self) -> None:
        limit = self.budget.stage_pieces
        size = _larger(
            self.tables.small, limit, OutOfRoom(f"one period passed the budget of {limit:,} pieces")
        )
        self.tables = self.tables._replace(
            scratch=self._scratch(size), small=self.engine.empty(Piece, size)
        )

    def _grow_store(self, name: str) -> None:
        old, used, limit = (
            getattr(self.tables, name),
            self._get("stored"),
            self.budget.stored_pieces,
        )
        size = _larger(old, limit, OutOfRoom(f"the periods passed the budget of {limit:,} pieces"))
        new = self.engine.empty(Piece, self._store_size(size))
        new[:used] = old[:used]
        self.tables = self.tables._replace(**{name: new})

    def _cause(self) -> str:
        speeds = self.instance.series("unit_time")
        if self.lattice.has_multiples and (speeds != speeds[0]).any():
            return ": lot_multiple is small beside the lots, and the methods differ in unit_time"
        has_limits = (self.instance.series("min_lot") > 0) | (
            self.instance.series("max_lot") < math.inf
        )
        return (
            ": many methods have a min_lot or max_lot" if has_limits.any(axis=1).sum() > 3 else ""
        )


def _larger(room: Any, limit: int, reason: Stopped) -> int:
    if len(room) >= limit:
        raise reason
    return min(4 * len(room), limit)
