"""Simulated annealing of the setups, in which the linear program judges each change.

A change takes a hundred times as long as a move of the kernels, but lets every lot adjust at once.
That decides where capacity is tight, and where demand may wait.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.decomposition.data import ENGINE
from lotsizing.solvers.multilevel.data import BillData, delayed, records
from lotsizing.solvers.multilevel.sizes import Sizes
from lotsizing.solvers.multilevel.trials import Changes, Setup, try_changes
from lotsizing.solvers.params import PARAMS, FlipParams

_CLOSE, _OPEN, _COPY, _SWAP = range(4)  # the last two with a period nearby
_STAND_INS = 2  # setups that are no columns, numbered _CLOSE and _OPEN, to copy from
_DISTANCES = [-2, -1, -1, -1, 1, 1, 1, 2]


def _groups(data: BillData, methods: Numbers) -> Numbers:
    """Which of these methods change together: each alone, and all above or below an item."""
    bill, is_below = data.bill, np.eye(data.n_items, dtype=bool)
    for line in np.argsort(-bill.level[bill.parent], kind="stable"):
        is_below[bill.parent[line]] |= is_below[bill.component[line]]
    owners = data.owner[methods]
    groups = np.vstack([np.eye(len(methods), dtype=bool), is_below[:, owners], is_below[owners].T])
    return np.array(list({each.tobytes(): each for each in groups if each.any()}.values()))


def _cumulative_lead_times(data: BillData) -> Numbers:
    """The most periods by which each item's lot arrives before the end item's that takes it."""
    bill, found = data.bill, np.zeros(data.n_items, int)
    for level in range(bill.level.max()):
        lines = bill.level[bill.parent] == level
        before = found[bill.parent[lines]] + data.lead[bill.method[lines]]
        np.maximum.at(found, bill.component[lines], before)
    return found.clip(max=data.horizon)


class Flips:
    """The search of one plant's setups.

    Periods are counted as the end items have them, so that a group's lots serve each other.
    """

    def __init__(self, sizes: Sizes, params: FlipParams, random: np.random.Generator) -> None:
        self._sizes, self._params, self._random = sizes, params, random
        data, is_decided = sizes.data, sizes.is_decided
        methods = np.flatnonzero(is_decided.any(axis=1))
        self._groups = _groups(data, methods)
        before = _cumulative_lead_times(data)[data.owner[methods]]
        # Each setup's number, or −1 where there is none to decide.
        numbers = (is_decided.cumsum().reshape(is_decided.shape) + _STAND_INS) * is_decided
        self._setups = delayed(np.pad(numbers[methods], ((0, 0), (0, before.max()))), before) - 1
        resources = np.full(len(data.owner), len(data.capacity))
        resources[data.operated] = data.arrays.times["slot"][:, -1] // data.horizon
        self._members = group, member = self._groups.nonzero()
        self._loads = np.zeros((len(self._groups), len(data.capacity) + 1), bool)
        self._loads[group, resources[methods][member]] = True

    def improved(self, lots: Floats, work: float, budget: Budget) -> Iterator[Floats]:
        """Ever cheaper lots, found from these with this much work.

        They come as the search goes, since after Ctrl-C there is no time to size them.
        """
        sizes, params, began = self._sizes, self._params, budget.spent
        if sizes.solve(is_open := lots > 0, budget) is None:
            return
        sizing, sized_at, sized_cost = budget.spent - began, budget.work, np.inf
        if (start := sizes.for_trials()) is None:
            return
        simplex, setups = start
        setups = np.concatenate([records(Setup, made=[0, 1]), setups])
        setups["best"] = setups["made"]
        counts, worth, count, done = simplex.factors.counts, np.zeros(len(setups)), 10, 0.0
        batches = 0
        while done < 1:
            heat = params.hottest * (params.coldest / params.hottest) ** done
            arguments = simplex, setups, self._drawn(count, worth, heat)
            if not ENGINE.load(try_changes, arguments, budget.run)(*arguments):
                break
            costs = simplex.kept.columns["reduced_cost"][setups["column"]].clip(0)
            worth += (costs - worth) / min(batches := batches + 1, 20)
            spent, counts["steps"] = counts["steps"][0] * PARAMS.bill.work_a_simplex_step, 0
            spent += 4 * PARAMS.work_a_round + 5e-9 * self._groups.shape[1] * count
            budget.work += float(spent)
            count = int(np.clip(count * (PARAMS.bill.work_a_batch / spent) ** 0.5, 10, 2000))
            used = budget.spent - began
            reserve = 2 * sizing + 3 * PARAMS.bill.work_a_batch
            done = budget.progress(float(used[0]) / work, used, reserve)
            lowest = simplex.kept.totals["lowest"][0]
            is_due = (
                done >= 1 or budget.work - sized_at > PARAMS.bill.work_between_sizings * sizing[0]
            )
            if is_due and lowest < sized_cost:
                is_open[sizes.is_decided], since = setups["best"][_STAND_INS:], budget.spent
                if found := sizes.solve(is_open, budget):
                    yield found.lots
                sizing, sized_at, sized_cost = budget.spent - since, budget.work, lowest

    def _drawn(self, count: int, worth: Any, heat: float) -> Changes:
        """Changes of a group in a period. A setup is worth its cost and its time at the duals."""
        groups, random, is_setup = self._groups, self._random, self._setups >= 0
        # One setup's duals swing widely, so it is given its method's and its period's mean.
        worth = np.where(is_setup, worth[self._setups], 0) + 1e-9
        group, member = self._members
        by_group = np.bincount(group, worth.mean(axis=1)[member]) / np.bincount(group)
        worth = np.outer(by_group, worth.mean(axis=0) / worth.mean()).clip(0.1 * worth.mean())
        chances = (worth**self._params.focus).cumsum()
        drawn = chances.searchsorted(random.random(count) * chances[-1])
        (group, period), kind = np.divmod(drawn, worth.shape[1]), random.integers(4, size=count)
        other = (period + random.choice(_DISTANCES, count)).clip(0, worth.shape[1] - 1)
        rival = self._any_in(self._loads.T, self._any_in(self._loads, group))
        has_rival = random.random((count, 1)) < self._params.rival
        change, method = (groups[group] | (groups[rival] & has_rival)).nonzero()
        kind, is_rival = kind[change], ~groups[group[change], method]
        targets = self._setups[method, period[change]]
        stand_ins = np.where((kind == _OPEN) != is_rival, _OPEN, _CLOSE)
        sources = np.where(kind <= _OPEN, stand_ins, self._setups[method, other[change]])
        # Each pair is followed by its reverse, which only a swap keeps.
        pairs = np.column_stack([targets, sources])
        exists = pairs.min(axis=1) >= 0
        is_kept = np.column_stack([exists, exists & (kind == _SWAP)])
        starts = change.repeat(is_kept.sum(axis=1)).searchsorted(np.arange(count + 1))
        allowed = heat * worth[group, period] * random.exponential(size=count)
        return Changes(starts, pairs[is_kept], pairs[:, ::-1][is_kept], allowed)

    def _any_in(self, table: Numbers, rows: Numbers) -> Numbers:
        """For each of these rows, one of the columns in which it is true."""
        found, width = np.flatnonzero(table), table.shape[1]
        first, stop = found.searchsorted([rows * width, (rows + 1) * width])
        return found[self._random.integers(first, stop)] % width
