"""Planning one item of a plant with the DP, over the whole horizon or a window of it."""

import math
from typing import Any

from lotsizing.solvers.decomposition.data import Arrays, Schedule
from lotsizing.solvers.decomposition.production import set_groups, split
from lotsizing.solvers.decomposition.workspace import MOST_STEPS, ZERO, GroupRoom, Task, Workspace
from lotsizing.solvers.dp import forward
from lotsizing.solvers.dp.engine import kernel, view
from lotsizing.solvers.dp.period_costs import TooManyCombinations
from lotsizing.solvers.dp.pieces import ScratchFull, TooMuchWork, copy
from lotsizing.solvers.dp.tables import StoreFull, Tables

# What a kernel raises for an item with too many combinations of lots.
TOO_INTRICATE = (ScratchFull, StoreFull, TooManyCombinations, TooMuchWork)


@view
def _window_of(tables: Tables, length: int) -> Tables:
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
def _tabulate(arrays: Arrays, workspace: Workspace, room: GroupRoom | None) -> None:
    """Set the task's periods, counted from its opening output, and make ready for a sweep."""
    task, tables, job = workspace.tasks[0], workspace.tables, workspace.tables.jobs[0]
    job.ticks_per_step = arrays.lattices[task.item].ticks_per_step
    job.cap, job.backlog_cap = arrays.items[task.item].cap, arrays.items[task.item].backlog_cap
    job.done, job.lines_done, job.stored, job.stored_production = 0, 0, 0, 0
    job.work, later = 4 * MOST_STEPS, task.closing - task.opening
    for t in range(task.stop - 1, task.start - 1, -1):
        tables.periods[t - task.start] = arrays.periods[task.item, t]  # type: ignore[index]
        period = tables.periods[t - task.start]
        period.target -= task.opening * job.ticks_per_step
        period.lowest = max(period.floor - task.opening, later, 0)
        if task.closing >= 0:
            period.highest = min(period.highest, task.closing)
        period.highest -= task.opening
        last = workspace.groups[set_groups(arrays, workspace, room, t)]
        making = workspace.pieces[last.total_start : last.total_stop]
        period.pieces_start = job.stored_production
        job.stored_production += copy(making, tables.production[job.stored_production :])
        period.pieces_stop = job.stored_production
        later = period.lowest - making[-1].hi


@kernel
def set_task(task: Task, item: int, start: int, stop: int, made: Any) -> None:
    """A window keeps the outputs of `made` at its ends, but for the horizon's."""
    task.item, task.start, task.stop = item, start, stop
    task.opening = made[start - 1] if start else 0
    task.closing = made[stop - 1] if stop < len(made) else -1


@kernel
def replan(
    arrays: Arrays, workspace: Workspace, room: GroupRoom | None, made: Any, lots: Any
) -> float:
    """Write the task's best plan into the item's rows, and return its cost; inf if it has none."""
    task = workspace.tasks[0]
    tables = _window_of(workspace.tables, task.stop - task.start)
    job, stages, item = tables.jobs[0], tables.stages, arrays.items[task.item]
    if room is not None and task.corrections:  # they were another task's
        task.corrections = 0
        for t in range(len(made)):
            for j in range(room.unmet.shape[1]):
                room.unmet[t, j] = 0
    while True:
        _tabulate(arrays, workspace, room)
        forward.sweep(tables)
        task.dp_steps += 4 * MOST_STEPS - job.work
        if job.done < len(stages):
            raise TooMuchWork
        if not forward.trace(tables):  # the path is past a cap, which has been doubled
            item.cap, item.backlog_cap = job.cap, job.backlog_cap
            continue
        if job.cost == math.inf:
            return job.cost
        is_true = True
        for k in range(task.stop - task.start):
            made[task.start + k] = task.opening + stages[k + 1].output
            output = stages[k + 1].output - stages[k].output
            is_true &= split(arrays, workspace, room, task.start + k, output, lots)
        if is_true:
            return job.cost
        task.corrections += 1


@kernel
def own_cost(arrays: Arrays, item: int, start: int, stop: int, made: Any, lots: Any) -> float:
    """What an item's rows cost in a window, with no price on time."""
    cost, step = 0.0, arrays.lattices[item].ticks_per_step
    for t in range(start, stop):
        period = arrays.periods[item, t]
        surplus = made[t] * step - period.target
        short = max(-surplus - period.stock_tolerance, 0)
        first = min(short, period.first_room)
        cost += period.holding_rate * max(surplus - period.stock_tolerance, 0)
        cost += period.first_rate * first + period.second_rate * (short - first)
        for j in range(len(lots)):
            if lots[j, t] > 0:
                option = arrays.options[arrays.items[item].first + j, t]
                cost += option.setup_cost + option.unit_cost * lots[j, t]
    return cost


def plan_each(
    arrays: Arrays,
    workspace: Workspace,
    room: GroupRoom | None,
    items: Any,
    schedule: Schedule,
    optima: Any,
) -> None:
    """Plan these items one by one over the whole horizon, and write their optima."""
    for i in items:
        item, made = arrays.items[i], schedule.made[i]
        set_task(workspace.tasks[0], i, ZERO, len(made), made)
        optima[i] = replan(arrays, workspace, room, made, schedule.lots[item.first : item.stop])


def cost_each(arrays: Arrays, schedule: Schedule, costs: Any) -> None:
    """Write each item's own cost."""
    for i in range(len(costs)):
        made, lots = schedule.made[i], schedule.lots[arrays.items[i].first : arrays.items[i].stop]
        costs[i] = own_cost(arrays, i, ZERO, len(made), made, lots)
