"""The best lot sizes for a schedule's setups, from a linear program over small changes.

A move of the search re-plans a few items, and this shifts time among all of them at once. With
u_l and d_l the rise and the fall of the stock from lot l up to the item's next lot, that lot
changes by Δ_l = (u_l − d_l) − (u_{l−1} − d_{l−1}):

    min  Σ (rate of more stock × u + rate of less × d + unit_cost × Δ) + overtime + penalties
    min_lot ≤ lot + Δ ≤ max_lot                                    a row for each lot
    Σ unit_time × Δ − overtime − overload ≤ capacity − load        a row for each slot

u and d reach only to the next point where the stock's rate changes, so the costs are exact. To
change nothing is a basis, from which few pivots are needed.
"""

import math
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.decomposition.data import ProblemData, Schedule
from lotsizing.solvers.decomposition.linear_program import Program

_NOISE = 1e-10  # of an item's usual lot


def polished(
    data: ProblemData, schedule: Schedule, items: Numbers, penalty: float, budget: Budget
) -> Schedule:
    """The schedule with other lots for these items. An overload costs `penalty` a unit."""
    lattices: Any = data.arrays.lattices
    is_free = np.zeros(len(schedule.made), bool)
    is_free[items] = ~lattices["has_multiples"][items]
    method, t = np.nonzero(schedule.lots * is_free[data.owner, None])
    if not len(method):
        return schedule
    order = np.lexsort((t, data.owner[method]))
    method, t = method[order], t[order]
    item, size, option = (
        data.owner[method],
        schedule.lots[method, t],
        data.arrays.options[method, t],
    )
    unit = (np.bincount(item, size) / np.maximum(np.bincount(item), 1))[item]
    pace = option["unit_time"] * unit
    time_unit = float(pace.mean()) or 1.0
    slots, slot = np.unique(
        data.resource[method] * data.horizon + t - data.lead[method], return_inverse=True
    )
    spare = ((data.capacity - data.load(schedule.lots)).ravel() / time_unit)[slots]

    lots, slot_rows = np.arange(len(method)), len(method) + np.arange(len(slots))
    follows = np.append(False, item[1:] == item[:-1])
    least, most = np.minimum(option["min_lot"] - size, 0), np.maximum(option["max_lot"] - size, 0)
    program = Program(np.r_[least / unit, -math.inf * slot_rows], np.r_[most / unit, spare])
    stock_rates, after = _stock_rates(data, schedule, item, t, unit), lots[follows]
    making = option["unit_cost"] - np.roll(option["unit_cost"] * follows, -1)
    cost_unit = (
        float(np.mean([np.abs(rate * unit) for rate, _ in stock_rates])) or penalty * time_unit
    )
    for sign, (rate, room) in zip((1, -1), stock_rates, strict=True):
        time = sign * pace / time_unit
        own = (lots, lots, sign), (lots, slot_rows[slot], time)
        later = (after - 1, after, -sign), (after - 1, slot_rows[slot[after]], -time[after])
        program.add((rate + sign * making) * unit / cost_unit, 0, room / unit, *own, *later)
    extra = np.arange(len(slots)), slot_rows, -1
    rates = data.overtime_cost.ravel()[slots] * time_unit / cost_unit
    program.add(rates, 0, data.max_overtime.ravel()[slots] / time_unit, extra)
    program.add(rates + penalty * time_unit / cost_unit, 0, math.inf, extra)
    if (solved := program.solve(budget)) is None:
        return schedule

    up, down = solved.values[: 2 * len(lots)].reshape(2, -1) * unit
    result, shift = schedule.copy(), np.rint(up - down).astype(np.int64)
    change = shift - np.roll(shift, 1) * follows
    result.lots[method, t] = np.where(size + change > _NOISE * unit, size + change, 0)
    steps = np.zeros_like(schedule.made)
    np.add.at(steps, (item, t), change)
    periods = data.arrays.periods
    result.made[:] = (schedule.made + steps.cumsum(axis=1)).clip(
        periods["floor"], periods["highest"]
    )
    return result


def _stock_rates(
    data: ProblemData, schedule: Schedule, item: Numbers, t: Numbers, unit: Floats
) -> list[tuple[Floats, Floats]]:
    """For more stock and for less, from each lot to the next: the rate, and how far it holds."""
    periods, made = data.arrays.periods, schedule.made
    near = np.zeros((len(made), 1))
    near[item, 0] = _NOISE * unit
    short, first = (periods["target"] - made).astype(float), periods["first_room"]
    holding, first_rate, second_rate = (
        periods[f"{each}_rate"] for each in ("holding", "first", "second")
    )
    is_short, is_past = short > near, short > first + near
    up = np.where(is_past, -second_rate, np.where(is_short, -first_rate, holding))
    up_room = np.where(is_past, short - first, np.where(is_short, short, math.inf))
    has_surplus, has_first = short < -near, short < first - near
    down = np.where(has_surplus, -holding, np.where(has_first, first_rate, second_rate))
    down_room = np.where(has_surplus, -short, np.where(has_first, first - short, math.inf))
    starts = item * data.horizon + t
    stops = np.minimum(np.append(starts[1:], made.size), (item + 1) * data.horizon)
    edges, is_empty = np.column_stack([starts, stops]).ravel(), starts == stops

    def over_spans(how: np.ufunc, values: Floats, empty: float) -> Floats:
        return np.where(is_empty, empty, how.reduceat(np.append(values, 0.0), edges)[::2])

    return [
        (
            over_spans(np.add, rate, 0),
            over_spans(np.minimum, np.minimum(room, limit), math.inf).clip(0),
        )
        for rate, room, limit in (
            (up, up_room, periods["highest"] - made),
            (down, down_room, made - periods["floor"]),
        )
    ]
