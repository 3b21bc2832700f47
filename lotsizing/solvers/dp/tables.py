"""What the DPs keep: each period's production cost, and each stage's value function."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lotsizing.solvers.dp.engine import kernel, view
from lotsizing.solvers.dp.lattice import Option, Period
from lotsizing.solvers.dp.period_costs import ChainRoom, Lot, Split, production_cost, split_output
from lotsizing.solvers.dp.pieces import Function, Scratch, TooMuchWork, copy, first_reaching
from lotsizing.solvers.dp.stock_cap import relax_above


class StoreFull(Exception):
    """The stored functions have more pieces than there is room for."""


@dataclass(slots=True)
class Stage:
    """The end of a period, or at index 0 the start of the horizon."""

    pieces_start: int = 0
    pieces_stop: int = 0
    exact_until: int = 0  # beyond this output, the stored function is only a lower bound
    output: int = 0  # since the start, on the best path


@dataclass(slots=True)
class Job:
    """A kernel's settings and progress. It returns after `work` steps, and can be called again."""

    done: int = 0
    stored: int = 0
    work: int = 0
    most_work: int = 0
    ticks_per_step: int = 0
    cap: int = 0
    spared_pieces: int = 0  # so few pieces above the cap are kept exact
    cost: float = 0.0


class Tables(NamedTuple):
    """Everything that a sweep reads and writes."""

    jobs: Sequence[Job]  # just one
    periods: Sequence[Period]
    stages: Sequence[Stage]
    production: Function
    values: Function
    scratch: Scratch
    small: Function  # room for one period's cost


@view
def production_of(tables: Tables, t: int) -> Function:
    """P for the period with index t."""
    return tables.production[tables.periods[t].pieces_start : tables.periods[t].pieces_stop]


@view
def values_of(tables: Tables, k: int) -> Function:
    """The value function of stage k."""
    return tables.values[tables.stages[k].pieces_start : tables.stages[k].pieces_stop]


@kernel
def charge(job: Job, f: Function, g: Function) -> None:
    """Count the work of convolving f with g."""
    work = (len(f) + len(g)) * len(g)
    if work > job.most_work:
        raise TooMuchWork
    job.work -= work


@kernel
def store(tables: Tables, k: int, f: Function) -> None:
    """Keep f, which lies in `scratch.second`, as the function of stage k, capped."""
    job, stage = tables.jobs[0], tables.stages[k]
    stage.exact_until = f[-1].hi if len(f) else 0
    if k > 0:
        period = tables.periods[k - 1]
        cap = max(period.lowest, period.target // job.ticks_per_step) + job.cap
        if len(f) - first_reaching(f, cap + 1) > job.spared_pieces:
            f = tables.scratch.first[
                : relax_above(f, cap, tables.scratch.third, tables.scratch.first)
            ]
            stage.exact_until = cap
    if job.stored + len(f) > len(tables.values):
        raise StoreFull
    stage.pieces_start, stage.pieces_stop = job.stored, job.stored + len(f)
    job.stored += copy(f, values_of(tables, k))
    job.done += 1


def tabulate_production(
    tables: Tables, options: Sequence[Option], room: ChainRoom, lots: Sequence[Lot]
) -> None:
    """Store each period's production cost."""
    job, methods = tables.jobs[0], len(room.members)
    no_split = Split(-1, lots, tables.small)
    while job.done < len(tables.periods) and job.work > 0:
        period, start = tables.periods[job.done], job.done * methods
        n = production_cost(
            options[start : start + methods], period.capacity, room, no_split, tables.scratch
        )
        if job.stored + n > len(tables.production):
            raise StoreFull
        period.pieces_start, period.pieces_stop = job.stored, job.stored + n
        job.stored += copy(tables.scratch.first[:n], production_of(tables, job.done))
        job.work -= n * len(room.segments)
        job.done += 1


def split_outputs(
    tables: Tables, options: Sequence[Option], room: ChainRoom, lots: Sequence[Lot]
) -> None:
    """Write the lots, T × J, that make the outputs on the best path."""
    job, methods = tables.jobs[0], len(room.members)
    while job.done < len(tables.periods) and job.work > 0:
        t, start = job.done, job.done * methods
        output = tables.stages[t + 1].output - tables.stages[t].output
        if output > 0:
            split = Split(output, lots[start : start + methods], tables.small)
            split_output(options[start : start + methods], tables.periods[t].capacity, room, split)
            job.work -= len(room.segments)
        job.done += 1
