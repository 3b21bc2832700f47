"""The search's moves. Each re-plans an item, and then every item whose need that has changed."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lotsizing.solvers.decomposition.data import FIT_TOLERANCE
from lotsizing.solvers.dp.engine import kernel
from lotsizing.solvers.multilevel.costs import load_cost, own_cost
from lotsizing.solvers.multilevel.data import Arrays, BillData, Item
from lotsizing.solvers.multilevel.lots import plan_window
from lotsizing.solvers.multilevel.walk import Mark, Move, Walk, chance

_MOST_RIVALS = 3
_MOST_PARENTS = 20  # that follow their component's change of setups


@dataclass(slots=True)
class Draw:
    """A move to be tried. With a seed of 0, it plans the item's whole horizon and is kept."""

    item: int = 0
    period: int = 0
    seed: int = 0
    temperature: float = 0.0
    is_kept: bool = False


class Links(NamedTuple):
    """The methods that use each resource, and those that take each component."""

    user_starts: Any
    users: Any
    delays: Any  # from the period that a user loads to that in which its lot arrives
    parent_starts: Any
    parents: Any


def links_of(data: BillData) -> Links:
    """The operations and the bill, looked up from their other ends."""
    resource, loaded = np.divmod(data.arrays.times["slot"][:, -1], data.horizon)
    uses, lines = (each.argsort(kind="stable") for each in (resource, data.bill.component))
    return Links(
        resource[uses].searchsorted(np.arange(len(data.capacity) + 1)),
        data.operated[uses],
        data.horizon - 1 - loaded[uses],
        data.bill.component[lines].searchsorted(np.arange(data.n_items + 1)),
        data.bill.method[lines],
    )


@kernel
def _touch(walk: Walk, i: int, start: int, stop: int) -> None:
    move, mark = walk.moves[0], walk.marks[i]
    if mark.stop == 0:
        walk.touched[move.touched], mark.start = i, start
        move.touched += 1
    mark.start, mark.stop = min(mark.start, start), max(mark.stop, stop)


@kernel
def _queue(walk: Walk, i: int, level: int, start: int, stop: int) -> None:
    """Have the item re-planned around these periods."""
    mark = walk.marks[i]
    _touch(walk, i, start, stop)
    if mark.need_stop == 0:
        mark.need_start, mark.next, walk.heads[level] = start, walk.heads[level], i
        walk.moves[0].waiting += 1
    mark.need_start, mark.need_stop = min(mark.need_start, start), max(mark.need_stop, stop)


@kernel
def _book(arrays: Arrays, walk: Walk, m: int, t: int, lot: float) -> None:
    """Change a lot of the trial, and its slots' load."""
    move, old = walk.moves[0], walk.trial.lots[m, t]
    walk.trial.lots[m, t] = lot
    for o in range(arrays.methods[m].first_operation, arrays.methods[m].operation_stop):
        time = arrays.times[o, t]
        slot, before = walk.slots[time.slot], walk.load[time.slot]
        after = before + time.unit_time * (lot - old) + time.setup_time * ((lot > 0) - (old > 0))
        walk.load[time.slot] = after
        move.change += load_cost(slot, after) - load_cost(slot, before)
        if max(before, after) >= slot.capacity * (1 - FIT_TOLERANCE):
            weight = 4 if after > max(before, slot.capacity * (1 + FIT_TOLERANCE)) else 1
            move.full_slots += weight
            if chance(move) * move.full_slots <= weight:
                move.full_slot = time.slot


@kernel
def _apply(arrays: Arrays, walk: Walk, i: int, start: int, stop: int) -> None:
    """Take the item's new lots into the trial, and queue the components whose need changes."""
    item, move, trial, horizon = arrays.items[i], walk.moves[0], walk.trial, walk.sizes.shape[1]
    for m in range(item.first, item.stop):
        method, more = arrays.methods[m], walk.sizes[m - item.first]
        first, last, total = stop, start, 0.0
        for t in range(start, stop):
            lot, old = more[t], trial.lots[m, t]
            if abs(lot - old) > item.noise or (lot > 0) != (old > 0):
                _book(arrays, walk, m, t, lot)
                move.guess += (walk.prices[0, m, t] - arrays.options[m, t].unit_cost) * (lot - old)
                move.guess += walk.prices[2, m, t] * ((lot > 0) - (old > 0))
                first, last, total = min(first, t), t + 1, total + lot - old
            more[t] = total
        if first == stop:
            continue
        is_lasting = abs(total) > 2 * item.noise
        for t in range(last, horizon if is_lasting else 0):
            more[t] = total
        last = horizon if is_lasting else last
        _touch(walk, i, first, last)
        for t in range(first, last):
            trial.made[i, t] += more[t]
        lead = method.lead_time
        for k in range(method.first_line, method.line_stop):
            c, quantity = arrays.lines[k].component, arrays.lines[k].quantity
            for t in range(first, last):
                trial.need[c, t - lead] += quantity * more[t]
            for t in range(max(horizon - lead, 0), horizon if is_lasting else 0):
                trial.need[c, t] += quantity * total
            _queue(
                walk, c, arrays.items[c].level, first - lead, horizon if is_lasting else last - lead
            )
            move.steps += 4


@kernel
def _next_lot(item: Item, lots: Any, t: int, step: int) -> int:
    """The first period from t on, going by `step`, in which a lot arrives; or else past the end."""
    while 0 <= t < lots.shape[1]:
        for m in range(item.first, item.stop):
            if lots[m, t] > 0:
                return t
        t += step
    return t


@kernel
def _draw_change(item: Item, move: Move, mark: Mark, lots: Any, m: int, t: int) -> tuple[int, int]:
    """Perhaps open, close or move a setup near t. Returns the periods that this concerns."""
    horizon, kind, other = lots.shape[1], chance(move), t
    if kind >= move.shift + move.flip:
        return t, t + 1
    if kind < move.shift + move.flip / 2:
        step = 1 if chance(move) < 0.5 else -1
        near = _next_lot(item, lots, t, step)
        t = other = near if 0 <= near < horizon else t
        for n in range(item.first, item.stop):
            if lots[n, t] > 0 and (mark.closed < 0 or chance(move) < 0.5):
                mark.closed = n * horizon + t
        if kind >= move.shift:
            return t, t + 1
        if m * horizon + t == mark.closed or chance(move) < 0.5:
            distance = 1 + int(2.5 * chance(move) ** 3)
            other = min(max(t + (distance if chance(move) < 0.5 else -distance), 0), horizon - 1)
    mark.opened = m * horizon + other
    return min(t, other), max(t, other) + 1


@kernel
def _queue_parents(arrays: Arrays, links: Links, walk: Walk, i: int) -> int:
    """Have the item's parents open and close their setups with its own. Returns the top level."""
    mark, lots, level = walk.marks[i], walk.trial.lots, arrays.items[i].level
    horizon, first, stop = lots.shape[1], links.parent_starts[i], links.parent_starts[i + 1]
    for m in links.parents[first : min(stop, first + _MOST_PARENTS)]:
        parent, lead = arrays.methods[m].item, arrays.methods[m].lead_time
        closed, opened = mark.closed % horizon + lead, mark.opened % horizon + lead
        closes = mark.closed >= 0 and closed < horizon and lots[m, closed] > 0
        opens = mark.opened >= 0 and opened < horizon and (closes or mark.closed < 0)
        above = arrays.items[parent].level
        if closes:
            walk.marks[parent].closed, level = m * horizon + closed, min(level, above)
            _queue(walk, parent, above, closed, closed + 1)
        if opens:
            walk.marks[parent].opened, level = m * horizon + opened, min(level, above)
            _queue(walk, parent, above, opened, opened + 1)
    return level


@kernel
def _rival(links: Links, move: Move, lots: Any) -> tuple[int, int]:
    """A method and a period whose lot uses the move's full slot. Most likely it is made."""
    resource, period = move.full_slot // lots.shape[1], move.full_slot % lots.shape[1]
    first, stop = links.user_starts[resource], links.user_starts[resource + 1]
    for _ in range(8):
        k = first + int(chance(move) * (stop - first))
        m, t = links.users[k], min(period + links.delays[k], lots.shape[1] - 1)
        if lots[m, t] > 0:
            break
    return m, t


@kernel
def _change(arrays: Arrays, walk: Walk) -> float:
    """The trial's change in cost, without the items that wait to be planned."""
    change = walk.moves[0].change
    for i in walk.touched[: walk.moves[0].touched]:
        item, mark = arrays.items[i], walk.marks[i]
        if not mark.need_stop:
            change += own_cost(
                item, arrays.stocks, arrays.options, walk.trial, i, mark.start, mark.stop
            )
            change -= own_cost(
                item, arrays.stocks, arrays.options, walk.now, i, mark.start, mark.stop
            )
    return change


@kernel
def _end_move(arrays: Arrays, walk: Walk, is_kept: bool) -> None:
    """Make the trial and the plan the same again."""
    source, target = (walk.trial, walk.now) if is_kept else (walk.now, walk.trial)
    for i in walk.touched[: walk.moves[0].touched]:
        item, mark = arrays.items[i], walk.marks[i]
        for t in range(mark.start, mark.stop):
            target.made[i, t], target.need[i, t] = source.made[i, t], source.need[i, t]
        for m in range(item.first, item.stop):
            for t in range(mark.start, mark.stop):
                if target.lots[m, t] != source.lots[m, t]:
                    _book(arrays, walk, m, t, source.lots[m, t])
                    target.lots[m, t] = source.lots[m, t]
        mark.stop = mark.need_stop = 0
        mark.opened = mark.closed = walk.heads[item.level] = -1


@kernel
def _begin_step(arrays: Arrays, links: Links, walk: Walk, m: int, t: int, may_change: bool) -> int:
    """Queue a method's item near t, perhaps with a change of setups. Returns the top level."""
    i, move = arrays.methods[m].item, walk.moves[0]
    item, mark, start, stop = arrays.items[i], walk.marks[i], t, t + 1
    if may_change:
        start, stop = _draw_change(item, move, mark, walk.trial.lots, m, t)
    if chance(move) < 0.5:
        start = max(_next_lot(item, walk.trial.lots, start - 1, -1), 0)
    if chance(move) < 0.5:
        stop = min(_next_lot(item, walk.trial.lots, stop, 1) + 1, walk.sizes.shape[1])
    _queue(walk, i, item.level, start, stop)
    is_unstored = arrays.stocks[i, t].most <= 0
    if max(mark.opened, mark.closed) >= 0 and (is_unstored or chance(move) < move.upward):
        return _queue_parents(arrays, links, walk, i)
    return item.level


def make_moves(arrays: Arrays, links: Links, walk: Walk, draws: Any) -> None:
    """Try each move, and note whether it changed the plan.

    `plan_window` is called from here, since numba would optimise it again for each kernel between.
    """
    move, lots, horizon = walk.moves[0], walk.trial.lots, walk.sizes.shape[1]
    for draw in draws:
        item, t, move.random = arrays.items[draw.item], draw.period, max(draw.seed, 1)
        move.change = move.guess = change = 0.0
        move.touched = move.waiting = move.full_slots = 0
        allowed = -draw.temperature * math.log(chance(move))
        margin = allowed + move.margin * item.scale * chance(move)
        m = item.first + int(chance(move) * (item.stop - item.first))
        move.share, move.caution = move.blend * chance(move), chance(move) ** 2
        keep = move.inertia * chance(move) ** 2
        for step in range(_MOST_RIVALS + 1):
            has_rival = step < _MOST_RIVALS and chance(move) < move.rival
            move.is_pushing, move.keep = has_rival and not step and chance(move) < 0.5, keep
            if draw.seed:
                level = _begin_step(arrays, links, walk, m, t, not step or chance(move) < 0.4)
            else:
                level, has_rival, margin, move.is_pushing = item.level, False, -math.inf, False
                move.keep, move.share, move.caution = move.inertia, move.blend, 1.0
                _queue(walk, draw.item, level, 0 * t, horizon)
            is_screened = move.waiting == 1 and not (step or has_rival)
            while move.waiting:
                while walk.heads[level] < 0:
                    level += 1
                i = walk.heads[level]
                item, mark = arrays.items[i], walk.marks[i]
                walk.heads[level], move.waiting = mark.next, move.waiting - 1
                start = max(_next_lot(item, lots, mark.need_start - 1, -1), 0)
                stop = horizon if item.has_min_lot else _next_lot(item, lots, mark.need_stop, 1)
                plan_window(arrays, walk, i, start, stop)
                mark.need_stop, mark.opened, mark.closed, move.is_pushing = 0, -1, -1, False
                _apply(arrays, walk, i, start, stop)
                # Most moves are plainly too dear, which their components' prices show.
                if is_screened and move.waiting and _change(arrays, walk) + move.guess > margin:
                    break
                is_screened = False
            change = math.inf if move.waiting else _change(arrays, walk)
            if change <= allowed or not (has_rival and move.full_slots):
                break
            m, t = _rival(links, move, lots)
            move.full_slots = 0
        draw.is_kept = draw.seed == 0 or (change <= allowed and change != 0)
        _end_move(arrays, walk, draw.is_kept)
        move.steps += 10
