"""Planning one item of a plant with the DP, over the whole horizon or a window of it."""

import math
from typing import Any

import numpy as np

from lotsizing.solvers.decomposition.floor import ENGINE, NO_CAP, Floor, Schedule, Works
from lotsizing.solvers.decomposition.offers import (
    MOST_WORK,
    ZERO,
    Bench,
    Task,
    part,
    set_parts,
    split,
)
from lotsizing.solvers.dp import forward
from lotsizing.solvers.dp.engine import kernel, view
from lotsizing.solvers.dp.limits import Option, Period
from lotsizing.solvers.dp.multiples import Branch
from lotsizing.solvers.dp.period_costs import ChainRoom, Lot, Member, TooManyCombinations
from lotsizing.solvers.dp.pieces import Piece, Scratch, ScratchFull, TooMuchWork, copy
from lotsizing.solvers.dp.prepared import SPARED_PIECES
from lotsizing.solvers.dp.tables import Job, Stage, StoreFull, Tables, production_of

# What a kernel raises for an item with too many combinations of lots.
TOO_INTRICATE = (ScratchFull, StoreFull, TooManyCombinations, TooMuchWork)

# Room that is never touched takes no memory.
_STAGE_PIECES, _STORED_PIECES = 2**17, 2**22


def new_bench(works: Works, slots: Any) -> Bench:
    """Room for one thread, with no load on the slots."""
    horizon, methods = works.horizon, int(np.bincount(works.owner).max())
    empty = ENGINE.empty
    return Bench(
        ENGINE.single(Task()),
        slots,
        np.zeros(slots.shape),
        np.ones(horizon),
        Tables(
            ENGINE.single(Job(most_work=MOST_WORK, most_cap=NO_CAP, spared_pieces=SPARED_PIECES)),
            empty(Period, horizon),
            empty(Stage, horizon + 1),
            empty(Piece, _STORED_PIECES),
            empty(Piece, _STORED_PIECES),
            Scratch(*(empty(Piece, _STAGE_PIECES) for _ in range(3))),
            empty(Piece, _STAGE_PIECES),
        ),
        ChainRoom(
            works.floor.lattices,
            empty(Option, methods),
            empty(Member, methods),
            empty(Piece, _STAGE_PIECES),
            empty(Lot, 2 * methods),
        ),
        empty(Branch, 4096),
        empty(Piece, _STAGE_PIECES),
        np.zeros(2 * methods + 1, np.int64),
        np.zeros((horizon, methods), np.int64),
    )


@view
def window_of(tables: Tables, length: int) -> Tables:
    """The tables for a shorter horizon."""
    return Tables(
        tables.jobs,
        tables.periods[:length],
        tables.stages[: length + 1],
        tables.production,
        tables.values,
        tables.scratch,
        tables.small,
    )


@kernel
def tabulate(floor: Floor, bench: Bench) -> None:
    """Set the task's periods, counted from its opening output, and make ready for a sweep."""
    task, tables, job = bench.tasks[0], bench.tables, bench.tables.jobs[0]
    job.ticks_per_step = floor.lattices[task.item].ticks_per_step
    job.cap, job.backlog_cap = floor.articles[task.item].cap, floor.articles[task.item].backlog_cap
    job.done, job.lines_done, job.stored, job.stored_production = 0, 0, 0, 0
    job.work, later = 4 * MOST_WORK, task.closing - task.opening
    for t in range(task.stop - 1, task.start - 1, -1):
        tables.periods[t - task.start] = floor.periods[task.item, t]  # type: ignore[index]
        period = tables.periods[t - task.start]
        period.target -= task.opening * job.ticks_per_step
        period.lowest = max(period.floor - task.opening, later, 0)
        if task.closing >= 0:
            period.highest = min(period.highest, task.closing)
        period.highest -= task.opening
        making = part(bench, set_parts(floor, bench, t))
        period.pieces_start = job.stored_production
        job.stored_production += copy(making, tables.production[job.stored_production :])
        period.pieces_stop = job.stored_production
        later = period.lowest - production_of(tables, t - task.start)[-1].hi


@kernel
def is_settled(floor: Floor, bench: Bench, is_within_caps: bool, made: Any, lots: Any) -> bool:
    """Write the path that was traced. If it is no true optimum, mend the cause for a new sweep."""
    task, stages, job = bench.tasks[0], bench.tables.stages, bench.tables.jobs[0]
    if not is_within_caps:
        article = floor.articles[task.item]
        article.cap, article.backlog_cap = job.cap, job.backlog_cap
        return False
    if job.cost == math.inf:
        return True
    is_true = True
    for k in range(task.stop - task.start):
        made[task.start + k] = task.opening + stages[k + 1].output
        is_true &= split(
            floor, bench, task.start + k, stages[k + 1].output - stages[k].output, lots
        )
    task.corrections += not is_true
    return is_true


@kernel
def begin(bench: Bench, item: int, start: int, stop: int, made: Any) -> None:
    """Set the task. A window keeps the outputs of `made` at its ends, but for the horizon's."""
    task = bench.tasks[0]
    task.item, task.start, task.stop = item, start, stop
    task.opening = made[start - 1] if start else 0
    task.closing = made[stop - 1] if stop < len(made) else -1
    if task.corrections:
        task.corrections = 0
        for t in range(len(made)):
            for j in range(bench.unmet.shape[1]):
                bench.unmet[t, j] = 0


@kernel
def replan(floor: Floor, bench: Bench, made: Any, lots: Any) -> float:
    """Write the task's best plan into the item's rows, and return its cost; inf if it has none."""
    tables = window_of(bench.tables, bench.tasks[0].stop - bench.tasks[0].start)
    while True:
        tabulate(floor, bench)
        forward.sweep(tables)
        if tables.jobs[0].done < len(tables.stages):
            raise TooMuchWork
        if is_settled(floor, bench, forward.trace(tables), made, lots):
            return tables.jobs[0].cost


@kernel
def own_cost(floor: Floor, item: int, start: int, stop: int, made: Any, lots: Any) -> float:
    """What an item's rows cost in a window, with no price on time."""
    cost, step = 0.0, floor.lattices[item].ticks_per_step
    for t in range(start, stop):
        period = floor.periods[item, t]
        surplus = made[t] * step - period.target
        short = max(-surplus - period.play, 0)
        first = min(short, period.first_room)
        cost += period.holding_rate * max(surplus - period.play, 0)
        cost += period.first_rate * first + period.second_rate * (short - first)
        for j in range(len(lots)):
            if lots[j, t] > 0:
                option = floor.options[floor.articles[item].first + j, t]
                cost += option.setup_cost + option.unit_cost * lots[j, t]
    return cost


def plan_each(floor: Floor, bench: Bench, items: Any, schedule: Schedule, values: Any) -> None:
    """Plan these items one by one, with no load from the others, and write their optima."""
    for i in items:
        article, made = floor.articles[i], schedule.made[i]
        begin(bench, i, ZERO, len(made), made)
        values[i] = replan(floor, bench, made, schedule.lots[article.first : article.stop])


def cost_each(floor: Floor, schedule: Schedule, costs: Any) -> None:
    """Write each item's own cost."""
    for i in range(len(costs)):
        lots, made = (
            schedule.lots[floor.articles[i].first : floor.articles[i].stop],
            schedule.made[i],
        )
        costs[i] = own_cost(floor, i, ZERO, len(made), made, lots)
