"""What the DPs keep: each period's production cost, and each stage's value function."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lotsizing.solvers.dp.engine import kernel, view
from lotsizing.solvers.dp.limits import Period
from lotsizing.solvers.dp.pieces import (
    Function,
    Scratch,
    TooMuchWork,
    convolve,
    copy,
    first_reaching,
    mirror,
)
from lotsizing.solvers.dp.stock_cap import relax_above

_LINES_AT_ONCE = 8


class StoreFull(Exception):
    """The stored functions have more pieces than there is room for."""


@dataclass(slots=True)
class Stage:
    """The end of a period, or at index 0 the start of the horizon."""

    pieces_start: int = 0
    pieces_stop: int = 0
    exact_from: int = 0  # outside these outputs, the stored function is only a lower bound
    exact_until: int = 0
    output: int = 0  # since the start, on the best path


@dataclass(slots=True)
class Job:
    """A kernel's settings and progress. It returns after `work` steps, and can be called again."""

    done: int = 0
    lines_done: int = 0  # of the convolution at hand
    pieces_so_far: int = 0  # of its result
    stored: int = 0  # pieces of value functions
    stored_production: int = 0
    work: int = 0
    most_work: int = 0
    ticks_per_step: int = 0
    cap: int = 0
    backlog_cap: int = 0
    most_cap: int = 0  # with caps of this size, every function is exact
    spared_pieces: int = 0  # so few pieces past a cap are kept exact
    cost: float = 0.0
    charges_tolerance: bool = False  # for holding, which saves pieces
    overcharge: float = 0.0  # the most that this adds to any plan's cost
    corrections: int = 0  # of production costs, since the last sweep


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
def convolved(tables: Tables, f: Function, g: Function, lo: int, hi: int) -> int:
    """Convolve f with g into `scratch.first`. If the work runs out first, −1: call it again.

    The result can have far more pieces than f and g, so the work is counted as it is done.
    """
    job = tables.jobs[0]
    if (len(f) + len(g)) * len(g) > job.most_work:
        raise TooMuchWork
    while job.lines_done < len(g):
        if job.work <= 0:
            return -1
        part = (job.lines_done, min(job.lines_done + _LINES_AT_ONCE, len(g)))
        so_far = job.pieces_so_far if job.lines_done else 0
        job.pieces_so_far = convolve(f, g, lo, hi, tables.scratch, part, so_far)
        job.work -= (max(len(f), job.pieces_so_far) + len(g)) * (part[1] - part[0])
        job.lines_done = part[1]
    job.lines_done = 0
    return job.pieces_so_far


@kernel
def store(tables: Tables, k: int, f: Function) -> None:
    """Keep f, which lies in `scratch.second`, as the function of stage k, capped."""
    job, stage = tables.jobs[0], tables.stages[k]
    spare, held, corners = tables.scratch
    stage.exact_from, stage.exact_until = 0, f[-1].hi if len(f) else 0
    if k > 0 and len(f):
        period, step = tables.periods[k - 1], job.ticks_per_step
        cap = max(period.lowest, period.target // step) + job.cap
        if len(f) - first_reaching(f, cap + 1) > job.spared_pieces:
            n = relax_above(f, cap, corners, spare)
            f, stage.exact_until, spare, held = spare[:n], cap, held, spare
        cap = min(f[-1].hi, (period.target - period.deficit_room) // step) - job.backlog_cap
        if first_reaching(f, cap) > job.spared_pieces:
            n = relax_above(spare[: mirror(f, spare)], -cap, corners, held)
            f, stage.exact_from = spare[: mirror(held[:n], spare)], cap
    if job.stored + len(f) > len(tables.values):
        raise StoreFull
    stage.pieces_start, stage.pieces_stop = job.stored, job.stored + len(f)
    job.stored += copy(f, values_of(tables, k))
    job.done += 1


@kernel
def widen_caps(tables: Tables, k: int, output: int) -> bool:
    """Double the caps if this output at stage k lies past one, and say whether it does.

    A path that gains by one side's lower bound mostly gains by the other's next, so both grow.
    """
    job, stage = tables.jobs[0], tables.stages[k]
    if stage.exact_from <= output <= stage.exact_until:
        return False
    job.cap = min(2 * job.cap + 1, job.most_cap)
    job.backlog_cap = min(2 * job.backlog_cap + 1, job.most_cap)
    return True
