"""The search's moves. Each re-plans an item, and then every item whose need that has changed."""

import math
from dataclasses import dataclass
from typing import Any

from lotsizing.solvers.decomposition.data import FIT_TOLERANCE
from lotsizing.solvers.decomposition.workspace import ZERO
from lotsizing.solvers.dp.engine import kernel
from lotsizing.solvers.multilevel.changes import Links, begin_step, rival
from lotsizing.solvers.multilevel.costs import load_cost, own_cost
from lotsizing.solvers.multilevel.data import Arrays
from lotsizing.solvers.multilevel.lots import plan_window, transfer
from lotsizing.solvers.multilevel.walk import Walk, chance, next_lot, queue, touch

_MOST_RIVALS = 3
_MOST_STEPS = 10_000_000  # in a round, so that the budget is looked at several times a second


@dataclass(slots=True)
class Draw:
    """A move to be tried. With a seed of 0, it plans the item's whole horizon and is kept."""

    item: int = 0
    period: int = 0
    seed: int = 0
    temperature: float = 0.0
    is_kept: bool = False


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
                move.guess += (walk.marginal[m, t] - arrays.options[m, t].unit_cost) * (lot - old)
                move.guess += walk.setups[m, t] * ((lot > 0) - (old > 0))
                first, last, total = min(first, t), t + 1, total + lot - old
            more[t] = total
        if first == stop:
            continue
        is_lasting = abs(total) > 2 * item.noise
        for t in range(last, horizon if is_lasting else 0):
            more[t] = total
        last = horizon if is_lasting else last
        touch(walk, i, first, last)
        for t in range(first, last):
            trial.made[i, t] += more[t]
        lead = method.lead_time
        for k in range(method.first_line, method.line_stop):
            c, quantity = arrays.lines[k].component, arrays.lines[k].quantity
            for t in range(first, last):
                trial.need[c, t - lead] += quantity * more[t]
            for t in range(max(horizon - lead, 0), horizon if is_lasting else 0):
                trial.need[c, t] += quantity * total
            queue(
                walk, c, arrays.items[c].level, first - lead, horizon if is_lasting else last - lead
            )
            move.steps += 4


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
        mark.stop, mark.need_stop, mark.amount = 0, 0, 0.0
        mark.opened = mark.closed = walk.heads[item.level] = -1


def make_moves(arrays: Arrays, links: Links, walk: Walk, draws: Any) -> None:
    """Try each move, and note whether it changed the plan.

    `plan_window` is called from here, since numba would optimise it again for each kernel between.
    """
    move, lots, horizon = walk.moves[0], walk.trial.lots, walk.sizes.shape[1]
    most_steps = move.steps + _MOST_STEPS
    for draw in draws:
        if draw.seed and move.steps > most_steps:
            draw.is_kept = False
            continue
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
                level = begin_step(arrays, links, walk, m, t, not step or chance(move) < 0.4)
            else:
                level, has_rival, margin, move.is_pushing = item.level, False, -math.inf, False
                move.keep, move.share, move.caution = move.inertia, move.blend, 1.0
                queue(walk, draw.item, level, ZERO, horizon)
            is_screened = move.waiting == 1 and not (step or has_rival)
            while move.waiting:
                while walk.heads[level] < 0:
                    level += 1
                i = walk.heads[level]
                item, mark = arrays.items[i], walk.marks[i]
                walk.heads[level], move.waiting = mark.next, move.waiting - 1
                start = max(next_lot(item, lots, mark.need_start - 1, -1), 0)
                stop = horizon if item.has_min_lot else next_lot(item, lots, mark.need_stop, 1)
                if mark.amount:
                    transfer(arrays, walk, i, start, stop)
                else:
                    plan_window(arrays, walk, i, start, stop)
                mark.need_stop, mark.opened, mark.closed, mark.amount = 0, -1, -1, 0.0
                move.is_pushing = False
                _apply(arrays, walk, i, start, stop)
                # Most moves are plainly too dear, which their components' prices show.
                if is_screened and move.waiting and _change(arrays, walk) + move.guess > margin:
                    break
                is_screened = False
            change = math.inf if move.waiting else _change(arrays, walk)
            if change <= allowed or not (has_rival and move.full_slots):
                break
            m, t = rival(links, move, lots)
            move.full_slots = 0
        draw.is_kept = draw.seed == 0 or (change <= allowed and change != 0)
        _end_move(arrays, walk, draw.is_kept)
        move.steps += 10
