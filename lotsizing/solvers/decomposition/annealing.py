"""Simulated annealing. A move takes out a few items over a window, and re-plans them by DP."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lotsizing.solvers.decomposition.floor import Floor, Schedule
from lotsizing.solvers.decomposition.offers import ZERO, Bench, load_cost
from lotsizing.solvers.decomposition.replanning import begin, own_cost, replan
from lotsizing.solvers.dp.engine import kernel, view

MOST_TAKEN = 4
FIT_TOLERANCE = 1e-10  # a load within this share of its limit fits


@dataclass(slots=True)
class Walk:
    """How to move."""

    moves: int = 0
    seed: int = 0
    temperature: float = 0.0
    noise: float = 0.0  # the most share by which a setup's cost is misstated
    shortest: int = 0  # window
    longest: int = 0
    another: float = 0.0  # the chance of taking out one more item
    alone: float = 0.0  # the chance of taking out only one
    flip: float = 0.0  # the chance of pressing one setup to open or to close
    growth: float = 0.0  # if above 0, each move is at an overload, whose penalty grows this much
    highest_penalty: float = 0.0
    hand: int = 0  # which of the threads that share the schedule


class Walker(NamedTuple):
    """What a walk reads and writes, beside its bench."""

    walks: Sequence[Walk]  # just one
    items: Any  # that it may move
    now: Schedule
    best: Schedule  # of this walk, with no price on the time within capacity
    is_changed: Any  # for each item, since the best
    taken: Any  # the items of a move
    trial: Schedule  # and their new plans
    posted: Any  # H + 1 × K × T: each hand's change of the resources' load, and the load before
    seen: Any  # K × T: the part of the bench's load that is not this hand's change


@view
def _lots_of(floor: Floor, schedule: Schedule, item: int) -> Any:
    return schedule.lots[floor.articles[item].first : floor.articles[item].stop]


@view
def _trial_lots(floor: Floor, walker: Walker, k: int) -> Any:
    article, first = floor.articles[walker.taken[k]], k * len(walker.trial.lots) // MOST_TAKEN
    return walker.trial.lots[first : first + article.stop - article.first]


@kernel
def _book(
    floor: Floor, bench: Bench, item: int, start: int, stop: int, lots: Any, sign: float
) -> tuple[float, float]:
    """Add or take away the lots' time. Returns the change in its cost, and in its price alone."""
    change = rent = 0.0
    for j in range(len(lots)):
        m = floor.articles[item].first + j
        station, lead_time = floor.routes[m].station, floor.routes[m].lead_time
        for t in range(start, stop):
            if lots[j, t] > 0:
                option, slot = floor.options[m, t], bench.slots[station, t - lead_time]
                before = bench.load[station, t - lead_time]
                after = before + sign * (option.setup_time + option.unit_time * lots[j, t])
                bench.load[station, t - lead_time] = after
                change += load_cost(slot, after) - load_cost(slot, before)
                rent += slot.price * (min(after, slot.capacity) - min(before, slot.capacity))
    return change, rent


@kernel
def _are_rivals(floor: Floor, one: int, other: int) -> bool:
    for m in range(floor.articles[one].first, floor.articles[one].stop):
        for n in range(floor.articles[other].first, floor.articles[other].stop):
            if floor.routes[m].station == floor.routes[n].station:
                return True
    return False


@kernel
def _take(floor: Floor, walker: Walker, first: int) -> int:
    """Take an item, and perhaps some that compete with it. Returns how many."""
    taken, count, wanted = walker.taken, 1, 1
    if np.random.random() > walker.walks[0].alone:
        wanted = 2
        while wanted < MOST_TAKEN and np.random.random() < walker.walks[0].another:
            wanted += 1
    taken[0] = first
    for _ in range(30):
        if count == wanted:
            break
        taken[count] = walker.items[np.random.randint(len(walker.items))]
        is_fit = _are_rivals(floor, taken[count - 1], taken[count])
        for k in range(count):
            is_fit &= taken[k] != taken[count]
        count += is_fit
    return count


@kernel
def _next_overload(bench: Bench, station: int, t: int) -> tuple[int, int]:
    """The first overloaded slot after this one, going round them all; station −1 if none is."""
    for _ in range(bench.load.size):
        t += 1
        if t == len(bench.noise):
            station, t = (station + 1) % len(bench.load), 0
        if bench.load[station, t] > bench.slots[station, t].most * (1 + FIT_TOLERANCE):
            return station, t
    return -1, t


@kernel
def _item_in(floor: Floor, walker: Walker, station: int, t: int) -> int:
    """Draw one of the items that take time from a slot."""
    lots, offset = walker.now.lots, np.random.randint(len(walker.items))
    for k in range(len(walker.items)):
        i = walker.items[offset - k]
        for m in range(floor.articles[i].first, floor.articles[i].stop):
            due = t + floor.routes[m].lead_time
            if floor.routes[m].station == station and due < lots.shape[1] and lots[m, due] > 0:
                return i
    return walker.items[offset]


@kernel
def _copy(made: Any, lots: Any, start: int, stop: int, to_made: Any, to_lots: Any) -> None:
    for t in range(start, stop):
        to_made[t] = made[t]
        for j in range(len(lots)):
            to_lots[j, t] = lots[j, t]


@kernel
def _move(floor: Floor, bench: Bench, walker: Walker, count: int, start: int, stop: int) -> float:
    """Try one move. Returns its change in cost without the prices; 0 if it is turned down."""
    walk, now, trial = walker.walks[0], walker.now, walker.trial
    change = rent = 0.0
    for i in walker.taken[:count]:
        freed = _book(floor, bench, i, start, stop, _lots_of(floor, now, i), -1.0)
        change += freed[0] - own_cost(floor, i, start, stop, now.made[i], _lots_of(floor, now, i))
        rent += freed[1]
    placed = ZERO
    for i in walker.taken[:count]:
        noise = walk.noise * (placed == 0 or placed < count - 1)
        for t in range(start, stop):
            bench.noise[t] = 1 + noise * (2 * np.random.random() - 1)
        if placed == 0 and np.random.random() < walk.flip:
            t = np.random.randint(start, stop)
            bench.noise[t] = 5.0 if now.made[i, t] > (now.made[i, t - 1] if t else 0) else 0.0
        made, lots = trial.made[placed], _trial_lots(floor, walker, placed)
        begin(bench, i, start, stop, now.made[i])
        if replan(floor, bench, made, lots) == math.inf:
            break
        booked = _book(floor, bench, i, start, stop, lots, 1.0)
        change += booked[0] + own_cost(floor, i, start, stop, made, lots)
        rent, placed = rent + booked[1], placed + 1
    is_accepted = placed == count and change <= -walk.temperature * math.log(1 - np.random.random())
    for k in range(count):
        i, lots = walker.taken[k], _trial_lots(floor, walker, k)
        if is_accepted:
            _copy(trial.made[k], lots, start, stop, now.made[i], _lots_of(floor, now, i))
            walker.is_changed[i] = True
            continue
        if k < placed:
            _book(floor, bench, i, start, stop, lots, -1.0)
        _book(floor, bench, i, start, stop, _lots_of(floor, now, i), 1.0)
    return change - rent if is_accepted else 0.0


@kernel
def _compare_notes(bench: Bench, walker: Walker) -> None:
    """Post this hand's change of load, and take up the others'. Stale news only costs a penalty."""
    posted, seen, hand = walker.posted, walker.seen, walker.walks[0].hand
    for k in range(len(seen)):
        for t in range(len(bench.noise)):
            own, others = bench.load[k, t] - seen[k, t], 0.0
            if posted[hand, k, t] != own:
                posted[hand, k, t] = own
            for other in range(len(posted)):
                others += posted[other, k, t] * (other != hand)
            if others != seen[k, t]:
                bench.load[k, t], seen[k, t] = own + others, others


def anneal(floor: Floor, bench: Bench, walker: Walker) -> None:
    """Make the walk's moves. `bench.load` must be that of `walker.now`, and `best` a copy of it."""
    walk, now, best, horizon = walker.walks[0], walker.now, walker.best, len(bench.noise)
    np.random.seed(walk.seed)
    above_best, station, t = 0.0, ZERO, ZERO
    for move in range(walk.moves):
        if len(walker.posted) > 2 and move % (1 + walker.seen.size // 1000) == 0:
            _compare_notes(bench, walker)
        length = np.random.randint(walk.shortest, walk.longest + 1)
        if walk.growth:
            station, t = _next_overload(bench, station, t)
            if station < 0:
                return
            slot = bench.slots[station, t]
            slot.penalty = min(slot.penalty * (1 + walk.growth), walk.highest_penalty)
            first, start = _item_in(floor, walker, station, t), t - np.random.randint(length)
        else:
            first = walker.items[np.random.randint(len(walker.items))]
            start = np.random.randint(-(length // 2), max(horizon - length // 2, 1))
        count, stop = _take(floor, walker, first), min(start + length, horizon)
        above_best += _move(floor, bench, walker, count, max(start, ZERO), stop)
        if above_best < -1e-6 * walk.temperature:
            above_best = 0.0
            for i in walker.items:
                if walker.is_changed[i]:
                    walker.is_changed[i] = False
                    lots = _lots_of(floor, now, i)
                    _copy(now.made[i], lots, ZERO, horizon, best.made[i], _lots_of(floor, best, i))
