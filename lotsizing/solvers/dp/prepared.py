"""An item made ready for the DPs: it gives the kernels room, and watches the clock."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats, typed, typed_array
from lotsizing.model.instance import Instance, leads_on_capacity, period_name, precision_of, stacked
from lotsizing.solvers.dp.engine import Compiled, Engine
from lotsizing.solvers.dp.lattice import Lattice
from lotsizing.solvers.dp.limits import (
    Given,
    ItemData,
    MethodData,
    MethodSingles,
    Option,
    Period,
    Singles,
)
from lotsizing.solvers.dp.multiples import Branch
from lotsizing.solvers.dp.period_costs import ChainRoom, Lot, Member, TooManyCombinations
from lotsizing.solvers.dp.pieces import Piece, Scratch, ScratchFull, TooMuchWork
from lotsizing.solvers.dp.production import (
    ItemRoom,
    ProductionFull,
    prepare,
    split_outputs,
    tabulate,
)
from lotsizing.solvers.dp.tables import Job, Stage, StoreFull, Tables
from lotsizing.solvers.protocol import Run

_ITEM_FIELDS = tuple(field.name for field in fields(ItemData))
_METHOD_FIELDS = tuple(field.name for field in fields(MethodData))

SPARED_PIECES = 12
_NEGLIGIBLE = 2e-10  # of a cost: well within the tolerance on a proof


class Direction(NamedTuple):
    """A DP's own kernels: its recursion, and its recovery of the best path."""

    name: str
    sweep: Callable[[Tables], None]
    trace: Callable[[Tables], bool]


@dataclass(frozen=True)
class DpBudget:
    """The most that a solve may use. A piece takes 32 bytes compiled, and about 200 uncompiled."""

    segments: int  # in one period's chains
    stage_pieces: int
    stored_pieces: int
    stage_work: int  # past this, a period is given up
    work_between_checks: int
    first_room: int  # pieces a stage, to begin with
    total_work: float = math.inf


class Stopped(Exception):
    """A solve that ends without an answer, and the reason."""


class OutOfRoom(Stopped):
    """The value functions have too many pieces."""


class Prepared:
    """One item on one engine. Nothing here is validated or audited."""

    def __init__(
        self, instance: Instance, lattice: Lattice, engine: Engine, budget: DpBudget, run: Run
    ) -> None:
        self.instance, self.lattice, self.engine, self.budget = instance, lattice, engine, budget
        self.run = run
        self.bound: float | None = None
        self.work_done = 0
        horizon, methods, room = instance.n_periods, instance.n_methods, budget.first_room
        # Uncompiled, room takes time to make, so a long horizon gets it as the need shows.
        stages = horizon + 1 if isinstance(engine, Compiled) else min(horizon + 1, 500)
        given = given_of(instance, lattice, engine)
        self.item_room = ItemRoom(
            given,
            ChainRoom(
                given.lattice,
                options=engine.empty(Option, methods),
                members=engine.empty(Member, methods),
                segments=engine.empty(Piece, room),
                lots=engine.empty(Lot, methods),
            ),
            branches=engine.empty(Branch, 4 * room),
            lots=engine.empty(Lot, horizon * methods),
        )
        job = Job(most_work=budget.stage_work, ticks_per_step=lattice.ticks_per_step)
        self.tables = Tables(
            jobs=engine.single(job),
            periods=engine.empty(Period, horizon),
            stages=engine.empty(Stage, horizon + 1),
            production=engine.empty(Piece, 8 * stages),
            values=engine.empty(Piece, self._store_size(room * stages)),
            scratch=self._scratch(4 * room),
            small=engine.empty(Piece, 4 * room),
        )
        self._call(prepare, self.tables, self.item_room)

    def optimise(
        self, direction: Direction, *, cap: int | None = None, spared_pieces: int = SPARED_PIECES
    ) -> float:
        """The least cost, or inf if there is no plan. Raises Stopped past the budget or the limit.

        `cap`, in steps, and `spared_pieces` change the work done, and never the optimum.
        """
        self.bound = None
        self.engine.set(self.tables.jobs, "spared_pieces", spared_pieces)
        cost = self._least_cost(direction, cap, charges_tolerance=True)
        if self.engine.get(self.tables.jobs, "overcharge") > _NEGLIGIBLE * cost:
            return self._least_cost(direction, cap, charges_tolerance=False)
        return cost

    def _least_cost(
        self, direction: Direction, cap: int | None, *, charges_tolerance: bool
    ) -> float:
        """A cost that no plan beats, and that the lots meet but for the job's `overcharge`."""
        engine, jobs, horizon = self.engine, self.tables.jobs, self.instance.n_periods
        engine.set(jobs, "charges_tolerance", charges_tolerance)
        self._finish(tabulate, horizon, "costing")
        if cap is not None:
            for side in ("cap", "backlog_cap"):
                engine.set(jobs, side, min(cap, engine.get(jobs, "most_cap")))
        while True:
            engine.set(jobs, "stored", 0)
            self._finish(direction.sweep, horizon + 1, "solving")
            is_within_caps = self._call(direction.trace, self.tables)
            self.bound = bound = float(engine.get(jobs, "cost") - engine.get(jobs, "overcharge"))
            if not is_within_caps:  # they have been doubled
                continue
            if bound == math.inf:
                return bound
            engine.set(jobs, "corrections", 0)
            self._finish(split_outputs, horizon, "recovering the plan")
            if not engine.get(jobs, "corrections"):
                return bound

    def lots(self) -> Floats:
        """The last optimum's J × T lots by their start, within `rounding` and their tolerance."""
        steps = (
            self.engine.floats(self.item_room.lots, "size").reshape(self.instance.n_periods, -1).T
        )
        step, per_unit = float(self.lattice.ticks_per_step), self.lattice.ticks_per_unit
        if not self.lattice.fits_machine_integers:  # each lot is rounded once, to the nearest float
            unit = self.lattice.ticks_per_step / Fraction(per_unit)
            lots = np.array([float(Fraction(lot.size) * unit) for lot in self.item_room.lots])
            steps, step, per_unit = lots.reshape(steps.T.shape).T, 1.0, 1.0
        out = np.array(steps, float, order="C")
        for j, lead in enumerate(self.instance.lead_times.tolist()):
            if lead:
                out[j, :-lead], out[j, -lead:] = steps[j, lead:], 0
        return out * step / per_unit

    @property
    def rounding(self) -> float:
        """The most by which the lattice moves a period's limits, in the user's units."""
        is_rounded = self.lattice.fits_machine_integers and not self.lattice.is_exact
        return 8 / self.lattice.ticks_per_unit if is_rounded else 0.0

    def _store_size(self, wanted: int) -> int:
        """Compiled, unused room is free, while growing a large store would hold it twice."""
        is_large = isinstance(self.engine, Compiled) and wanted > self.budget.stored_pieces // 8
        return self.budget.stored_pieces if is_large else min(wanted, self.budget.stored_pieces)

    def _scratch(self, size: int) -> Scratch:
        empty = self.engine.empty
        return Scratch(empty(Piece, size), empty(Piece, size), empty(Piece, size))

    def _call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self.engine.load(function, arguments, self.run)(*arguments)

    def _finish(self, function: Callable[..., None], steps: int, doing: str, done: int = 0) -> None:
        """Call a kernel until it has done all its steps, with more room whenever it asks."""
        engine, jobs = self.engine, self.tables.jobs
        engine.set(jobs, "done", done)
        while done < steps:
            if self.run.remaining <= 0:
                raise Stopped(self.run.out_of_time)
            if self.work_done >= self.budget.total_work:
                raise Stopped("past the budget of work")
            if done:
                self.run.report(f"{doing}, period {done:,} of {self.instance.n_periods:,}")
            engine.set(jobs, "work", self.budget.work_between_checks)
            item_room = (self.item_room,) if function in (tabulate, split_outputs) else ()
            try:
                self._call(function, self.tables, *item_room)
            except TooManyCombinations:
                self._grow_chain_room(steps - 1 - done if function is tabulate else done)
            except ScratchFull:
                self._grow_scratch()
            except ProductionFull:
                self._grow_store("production", engine.get(jobs, "stored_production"))
            except StoreFull:
                self._grow_store("values", engine.get(jobs, "stored"))
            except TooMuchWork:
                raise Stopped(f"too many combinations of stock and lots{self._cause()}") from None
            self.work_done += self.budget.work_between_checks - engine.get(jobs, "work")
            done = engine.get(jobs, "done")

    def _grow_chain_room(self, t: int) -> None:
        period, room = period_name(self.instance, t), self.item_room.room
        reason = f"too many combinations of methods and lots in {period}{self._cause()}"
        size = _larger(room.segments, self.budget.segments, Stopped(reason))
        self.item_room = self.item_room._replace(
            room=room._replace(segments=self.engine.empty(Piece, size))
        )

    def _grow_scratch(self) -> None:
        limit = self.budget.stage_pieces
        size = _larger(
            self.tables.small, limit, OutOfRoom(f"one period passed the budget of {limit:,} pieces")
        )
        self.engine.set(self.tables.jobs, "lines_done", 0)  # their result was in the old room
        self.tables = self.tables._replace(
            scratch=self._scratch(size), small=self.engine.empty(Piece, size)
        )

    def _grow_store(self, name: str, used: int) -> None:
        old, limit = getattr(self.tables, name), self.budget.stored_pieces
        size = _larger(old, limit, OutOfRoom(f"the periods passed the budget of {limit:,} pieces"))
        new = self.engine.empty(Piece, self._store_size(size))
        new[:used] = old[:used]
        self.tables = self.tables._replace(**{name: new})

    def _cause(self) -> str:
        series = self.instance.series
        has_limits = (series("min_lot") > 0) | (series("max_lot") < math.inf)
        if has_limits.any(axis=1).sum() > 3:
            return ": many methods have a min_lot or max_lot"
        if self.lattice.has_multiples and (series("unit_time") != series("unit_time")[0]).any():
            return ": lot_multiple is small beside the lots, and the methods differ in unit_time"
        return ""


def _larger(room: Any, limit: int, reason: Stopped) -> int:
    if len(room) >= limit:
        raise reason
    return min(4 * len(room), limit)


def given_of(instance: Instance, lattice: Lattice, engine: Engine) -> Given:
    """The item's numbers and their tolerances, as the kernels read them."""
    tolerances, is_rational = precision_of(instance).tolerances, not lattice.fits_machine_integers
    number: Callable[[float], Any] = typed if is_rational else float

    def records(kind: type, names: tuple[str, ...]) -> tuple[Any, Any]:
        values = stacked(instance, names).reshape(len(names), -1, instance.n_periods).T.copy()
        shares = np.zeros(values.shape)
        for name in tolerances.keys() & names:
            shares.T[names.index(name)] = tolerances[name]
        if is_rational:
            is_cost = [name.endswith("_cost") for name in names]
            values, shares = np.where(is_cost, values, typed_array(values)), typed_array(shares)
        return engine.rows(kind, values), engine.rows(kind, shares)

    def tolerance(name: str) -> float:
        return number(tolerances[name][0] if name in tolerances else 0)

    singles = Singles(
        number(instance.initial_stock),
        tolerance("initial_stock"),
        tolerance("lot_multiple"),
        instance.serve_demand_first,
        number(instance.initial_backlog),
        tolerance("initial_backlog"),
        number(instance.ending_stock),
        tolerance("ending_stock"),
        backlog_periods=min(instance.backlog_periods, instance.n_periods),
        capacity_lead=leads_on_capacity(instance)[0],
    )
    return Given(
        engine.single(lattice),
        engine.single(singles),
        *records(ItemData, _ITEM_FIELDS),
        *records(MethodData, _METHOD_FIELDS),
        engine.rows(MethodSingles, instance.lead_times[:, None].astype(float)),
    )
