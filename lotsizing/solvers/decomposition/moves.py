"""The search's moves. Each takes out a few items over a window, and re-plans them by DP."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lotsizing.solvers.decomposition.data import ENGINE, FIT_TOLERANCE, Arrays, Item, Schedule
from lotsizing.solvers.decomposition.method_cost import load_cost
from lotsizing.solvers.decomposition.replanning import own_cost, replan, set_task
from lotsizing.solvers.decomposition.workspace import ZERO, GroupRoom, Workspace
from lotsizing.solvers.dp.engine import kernel

_MOST_TAKEN = 4


@dataclass(slots=True)
class Round:
    """The settings of a round of moves. The first are those of `MoveParams`."""

    shortest: int = 1
    longest: int = 1
    alone: float = 0.0
    another: float = 0.0
    noise: float = 0.0
    flip: float = 0.0
    moves: int = 0
    seed: int = 0
    temperature: float = 0.0
    growth: float = 0.0  # if above 0, each move is at an overload, whose penalty grows this much
    highest_penalty: float = 0.0


@dataclass(slots=True)
class Move:
    """The move at hand."""

    start: int = 0  # of its window
    stop: int = 0
    count: int = 0  # of its items
    placed: int = 0  # those that have a trial plan
    change: float = 0.0  # in cost
    priced: float = 0.0  # the part of that which the prices make up
    is_accepted: bool = False
    resource: int = 0  # in a repair, the overloaded slot that it is at
    period: int = 0


class Walk(NamedTuple):
    """What a round reads and writes, beside the workspace."""

    rounds: Sequence[Round]  # just one
    moves: Sequence[Move]  # just one
    items: Any  # that it may move
    now: Schedule
    best: Schedule  # of this round, with no price on the time within capacity
    is_changed: Any  # for each item, since the best
    taken: Any  # the items of a move
    trial: Schedule  # and their new plans


def new_walk(settings: Round, items: Any, now: Schedule, best: Schedule, methods: int) -> Walk:
    """A walk for items with up to this many methods. `best` must start as a copy of `now`."""
    count, horizon = now.made.shape
    trial = np.zeros((_MOST_TAKEN, horizon), np.int64), np.zeros((_MOST_TAKEN * methods, horizon))
    is_changed, taken = np.zeros(count, bool), np.zeros(_MOST_TAKEN, np.int64)
    records = ENGINE.single(settings), ENGINE.single(Move())
    return Walk(*records, items, now, best, is_changed, taken, Schedule(*trial))


@kernel
def _book(
    arrays: Arrays, slots: Any, load: Any, move: Move, item: int, lots: Any, sign: float
) -> None:
    """Add the time of the lots in the move's window, or take it away, and count what that costs."""
    for j in range(len(lots)):
        m = arrays.items[item].first + j
        resource, lead_time = arrays.methods[m].resource, arrays.methods[m].lead_time
        for t in range(move.start, move.stop):
            if lots[j, t] > 0:
                option, slot = arrays.options[m, t], slots[resource, t - lead_time]
                before = load[resource, t - lead_time]
                after = before + sign * (option.setup_time + option.unit_time * lots[j, t])
                load[resource, t - lead_time] = after
                move.change += load_cost(slot, after) - load_cost(slot, before)
                move.priced += slot.price * (min(after, slot.capacity) - min(before, slot.capacity))


@kernel
def _take(arrays: Arrays, settings: Round, items: Any, taken: Any) -> int:
    """After the first item, perhaps take some that share a resource. Returns how many in all."""
    count = wanted = 1
    if np.random.random() > settings.alone:
        wanted = 2
        while wanted < _MOST_TAKEN and np.random.random() < settings.another:
            wanted += 1
    for _ in range(30):
        if count == wanted:
            break
        taken[count], is_fit = items[np.random.randint(len(items))], False
        one, other = arrays.items[taken[count - 1]], arrays.items[taken[count]]
        for m in range(one.first, one.stop):
            for n in range(other.first, other.stop):
                is_fit |= arrays.methods[m].resource == arrays.methods[n].resource
        for k in range(count):
            is_fit &= taken[k] != taken[count]
        count += is_fit
    return count


@kernel
def _next_overload(slots: Any, load: Any, resource: int, t: int) -> tuple[int, int]:
    """The first overloaded slot after this one, going round them all; resource −1 if none is."""
    for _ in range(load.size):
        t += 1
        if t == load.shape[1]:
            resource, t = (resource + 1) % len(load), 0
        if load[resource, t] > slots[resource, t].most * (1 + FIT_TOLERANCE):
            return resource, t
    return -1, t


@kernel
def _item_in(arrays: Arrays, items: Any, lots: Any, resource: int, t: int) -> int:
    """Draw one of the items that take time from a slot."""
    offset = np.random.randint(len(items))
    for k in range(len(items)):
        i = items[offset - k]
        for m in range(arrays.items[i].first, arrays.items[i].stop):
            due = t + arrays.methods[m].lead_time
            if arrays.methods[m].resource == resource and due < lots.shape[1] and lots[m, due] > 0:
                return i
    return items[offset]


@kernel
def _copy(made: Any, lots: Any, start: int, stop: int, to_made: Any, to_lots: Any) -> None:
    for t in range(start, stop):
        to_made[t] = made[t]
        for j in range(len(lots)):
            to_lots[j, t] = lots[j, t]


@kernel
def _set_noise(noise: Any, settings: Round, move: Move, made: Any) -> None:
    """Misstate the setup costs of all but a move's last item, and perhaps flip one of the first."""
    size = settings.noise * (move.placed == 0 or move.placed < move.count - 1)
    for t in range(move.start, move.stop):
        noise[t] = 1 + size * (2 * np.random.random() - 1)
    if move.placed == 0 and np.random.random() < settings.flip:
        t = move.start + np.random.randint(move.stop - move.start)
        noise[t] = 5.0 if made[t] > (made[t - 1] if t else 0) else 0.0


@kernel
def _end_move(arrays: Arrays, slots: Any, load: Any, walk: Walk, move: Move) -> None:
    """Keep the trial plans if the move is accepted, or else put the old plans' load back."""
    now, trial, stride = walk.now, walk.trial, len(walk.trial.lots) // _MOST_TAKEN
    for k in range(move.count):
        i = walk.taken[k]
        old = now.lots[arrays.items[i].first : arrays.items[i].stop]
        new = trial.lots[k * stride : k * stride + len(old)]
        if move.is_accepted:
            _copy(trial.made[k], new, move.start, move.stop, now.made[i], old)
            walk.is_changed[i] = True
            continue
        if k < move.placed:
            _book(arrays, slots, load, move, i, new, -1.0)
        _book(arrays, slots, load, move, i, old, 1.0)


@kernel
def _keep_best(items: Sequence[Item], walk: Walk) -> None:
    now, best, horizon = walk.now, walk.best, walk.now.made.shape[1]
    for i in walk.items:
        if walk.is_changed[i]:
            walk.is_changed[i] = False
            rows = slice(items[i].first, items[i].stop)
            _copy(now.made[i], now.lots[rows], ZERO, horizon, best.made[i], best.lots[rows])


@kernel
def _draw_move(arrays: Arrays, slots: Any, load: Any, walk: Walk, move: Move) -> bool:
    """Choose the window and the items. False if a repair has no overload left."""
    settings, horizon = walk.rounds[0], load.shape[1]
    length = settings.shortest + np.random.randint(settings.longest - settings.shortest + 1)
    if settings.growth:
        move.resource, move.period = _next_overload(slots, load, move.resource, move.period)
        if move.resource < 0:
            return False
        slot = slots[move.resource, move.period]
        slot.penalty = min(slot.penalty * (1 + settings.growth), settings.highest_penalty)
        walk.taken[0] = _item_in(arrays, walk.items, walk.now.lots, move.resource, move.period)
        start = move.period - np.random.randint(length)
    else:
        walk.taken[0] = walk.items[np.random.randint(len(walk.items))]
        start = np.random.randint(max(horizon, length // 2 + 1)) - length // 2
    move.start, move.stop = max(start, 0), min(start + length, horizon)
    move.count, move.placed = _take(arrays, settings, walk.items, walk.taken), 0
    move.change = move.priced = 0.0
    return True


@kernel
def _count(
    arrays: Arrays, slots: Any, load: Any, move: Move, i: int, made: Any, lots: Any, sign: float
) -> None:
    """Add an item's plan in the window to the load and the move's cost, or take it away."""
    _book(arrays, slots, load, move, i, lots, sign)
    move.change += sign * own_cost(arrays, i, move.start, move.stop, made, lots)


def make_moves(arrays: Arrays, workspace: Workspace, room: GroupRoom | None, walk: Walk) -> float:
    """Make a round's moves from `walk.now`, whose load is the workspace's.

    Returns the change in cost, with overtime and penalties and without the prices. `replan` is
    called from here, since numba would optimise all of the DP again for each kernel in between.
    """
    settings, move, now, trial = walk.rounds[0], walk.moves[0], walk.now, walk.trial
    slots, load, change, least = workspace.slots, workspace.load, 0.0, 0.0
    np.random.seed(settings.seed)
    for _ in range(settings.moves):
        if not _draw_move(arrays, slots, load, walk, move):
            break
        for i in walk.taken[: move.count]:
            lots = now.lots[arrays.items[i].first : arrays.items[i].stop]
            _count(arrays, slots, load, move, i, now.made[i], lots, -1.0)
        for i in walk.taken[: move.count]:
            _set_noise(workspace.noise, settings, move, now.made[i])
            set_task(workspace.tasks[0], i, move.start, move.stop, now.made[i])
            made, first = trial.made[move.placed], move.placed * len(workspace.groups)
            lots = trial.lots[first : first + arrays.items[i].stop - arrays.items[i].first]
            if replan(arrays, workspace, room, made, lots) == math.inf:
                break
            _count(arrays, slots, load, move, i, made, lots, 1.0)
            move.placed += 1
        allowed = -settings.temperature * math.log(1 - np.random.random())
        move.is_accepted = move.placed == move.count and move.change <= allowed
        if move.is_accepted:
            change += move.change - move.priced
        _end_move(arrays, slots, load, walk, move)
        if change < least - 1e-6 * settings.temperature:
            least = change
            _keep_best(arrays.items, walk)
    return change
