"""The least and the most that each item can have made by each period, in any plan within U.

The least comes down the bill from the demand, and the most comes up from what can be supplied.
"""

import math
from typing import NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers.multilevel.data import BillData


class Ranges(NamedTuple):
    """All are N × T, and count from the start. Each is moved outward by its noise."""

    least: Floats  # output
    most: Floats
    least_drawn: Floats  # by its parents


def ranges_of(data: BillData) -> Ranges:
    """Where `least` passes `most`, the plant has no plan within U."""
    bill, stocks, options = data.bill, data.arrays.stocks, data.arrays.options
    first, noise = data.starts[:-1], data.arrays.items["noise"][:, None]
    step, periods = data.arrays.items["multiple"][:, None], np.arange(data.horizon)
    share = data.noise_share
    floor = stocks["own_need"] + stocks["least"] - noise
    possible = np.add.reduceat(options["max_lot"], first).cumsum(axis=1) * (1 + share)
    smallest = np.where(options["max_lot"] > 0, options["min_lot"], math.inf)
    smallest = np.minimum.accumulate(np.minimum.reduceat(smallest, first), axis=1)
    smallest[smallest == math.inf] = 0
    shortest = np.minimum.reduceat(data.lead, first)
    sure = sure_quantities(data)
    least, most, drawn = np.zeros((3, *floor.shape))
    levels = [np.flatnonzero(bill.level == level) for level in range(bill.level.max() + 1)]
    lines_by_level = [np.flatnonzero(bill.level[bill.parent] == k) for k in range(len(levels))]

    def sure_draws(lines: Numbers) -> Floats:
        """Whatever its methods, a parent has started what must arrive within its least lead."""
        parent = bill.parent[lines, None]
        due = np.minimum(periods + shortest[parent], data.horizon - 1)
        return sure[lines, None] * least[parent, due] * (1 - share)

    for rows, lines in zip(levels, lines_by_level, strict=True):
        needed = floor[rows] + drawn[rows]
        # What later periods cannot make must be made earlier.
        late = _from_last(np.maximum, needed - possible[rows]) + possible[rows] * (1 - share)
        needed = np.maximum.accumulate(np.maximum(needed, late).clip(0), axis=1)
        needed = np.maximum(needed, smallest[rows] * (needed > 0) * (1 - share))
        least[rows] = _whole(np.ceil, needed, step[rows])
        np.add.at(drawn, bill.component[lines], sure_draws(lines) * _is_first(data, lines))

    supplied = options["max_lot"].cumsum(axis=1) * (1 + share)
    for rows, lines in zip(levels[::-1], lines_by_level[::-1], strict=True):
        part, method = bill.component[lines], bill.method[lines]
        spare = most[part] - floor[part] - drawn[part] * (1 - share) + sure_draws(lines)
        start = (periods - data.lead[method, None]).clip(0)
        spare = np.take_along_axis(_from_last(np.minimum, spare), start, axis=1)
        np.minimum.at(supplied, method, spare.clip(0) / bill.quantity[lines, None])
        methods = np.flatnonzero(bill.level[data.owner] == bill.level[rows[0]])
        total = np.add.reduceat(supplied[methods], methods.searchsorted(first[rows]))
        total = np.minimum(total, data.most_output[rows, None]) * (1 + share)
        most[rows] = _whole(np.floor, total, step[rows])
    return Ranges(least, most, drawn)


def sure_quantities(data: BillData) -> Floats:
    """For each line, the least that any of the parent's methods takes of that component."""
    bill = data.bill
    _, pair, counts = np.unique(
        bill.parent * data.n_items + bill.component, return_inverse=True, return_counts=True
    )
    least = np.full(len(counts), math.inf)
    np.minimum.at(least, pair, bill.quantity)
    return np.where(counts[pair] == np.diff(data.starts)[bill.parent], least[pair], 0)


def _is_first(data: BillData, lines: Numbers) -> Numbers:
    """Whether each line is of its parent's first method, so that a parent counts once."""
    return (data.bill.method[lines] == data.starts[data.bill.parent[lines]])[:, None]


def _from_last(how: np.ufunc, rows: Floats) -> Floats:
    return how.accumulate(rows[:, ::-1], axis=1)[:, ::-1]


def _whole(how: np.ufunc, amounts: Floats, step: Floats) -> Floats:
    return np.where(step > 0, how(amounts / np.where(step > 0, step, 1)) * step, amounts)
