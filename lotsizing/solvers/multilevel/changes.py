"""The change that a move begins with: of one item's setups or lots, and perhaps of its parents'."""

from typing import Any, NamedTuple

import numpy as np

from lotsizing.solvers.dp.engine import kernel
from lotsizing.solvers.multilevel.costs import violation
from lotsizing.solvers.multilevel.data import Arrays, BillData, Item
from lotsizing.solvers.multilevel.walk import Mark, Move, Walk, chance, next_lot, queue

_MOST_PARENTS = 20  # that follow their component's change of setups


class Links(NamedTuple):
    """The methods that use each resource, and those that take each component."""

    user_starts: Any
    users: Any
    delays: Any  # from the period that a user loads to that in which its lot arrives
    parent_starts: Any
    parents: Any
    quantities: Any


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
        data.bill.quantity[lines],
    )


@kernel
def _lot_near(item: Item, move: Move, lots: Any, t: int, step: int) -> int:
    """The flat position of the item's first lot from t on, going by `step`; or −1."""
    t, found = next_lot(item, lots, t, step), -1
    for m in range(item.first, item.stop if 0 <= t < lots.shape[1] else 0):
        if lots[m, t] > 0 and (found < 0 or chance(move) < 0.5):
            found = m * lots.shape[1] + t
    return found


@kernel
def _draw_change(item: Item, move: Move, mark: Mark, lots: Any, m: int, t: int) -> None:
    """Perhaps open a setup at t. Or close or move one near it, or move a part of its lot."""
    horizon, kind, step = lots.shape[1], chance(move), 1 if chance(move) < 0.5 else -1
    is_transfer = item.is_soft and chance(move) < move.transfer
    if is_transfer or kind < move.shift + move.flip / 2:
        mark.closed = _lot_near(item, move, lots, t, step)
    elif kind < move.shift + move.flip:
        mark.opened = m * horizon + t
    if mark.closed < 0 or not (is_transfer or kind < move.shift):
        return
    t, step = mark.closed % horizon, 1 if chance(move) < 0.5 else -1
    if m * horizon + t == mark.closed or chance(move) < 0.5:
        t += step * (1 + int(2.5 * chance(move) ** 3))
    mark.opened = m * horizon + min(max(t, 0), horizon - 1)
    if is_transfer:
        other = _lot_near(item, move, lots, mark.closed % horizon + step, step)
        mark.opened = other if other >= 0 and chance(move) < 0.7 else mark.opened
        mark.amount = lots[mark.closed // horizon, mark.closed % horizon] * 1.2 * chance(move) ** 3


@kernel
def _queue_change(arrays: Arrays, walk: Walk, i: int, t: int) -> int:
    """Queue the item for the periods of its change, or else for t. Returns its level."""
    item, mark, horizon = arrays.items[i], walk.marks[i], walk.sizes.shape[1]
    opened = mark.opened % horizon if mark.opened >= 0 else -1
    closed = mark.closed % horizon if mark.closed >= 0 else opened
    closed = t if closed < 0 else closed
    opened = closed if opened < 0 else opened
    start, stop = min(opened, closed), max(opened, closed) + 1
    if chance(walk.moves[0]) < 0.5:
        start = max(next_lot(item, walk.trial.lots, start - 1, -1), 0)
    if chance(walk.moves[0]) < 0.5:
        stop = min(next_lot(item, walk.trial.lots, stop, 1) + 1, horizon)
    queue(walk, i, item.level, start, stop)
    return item.level


@kernel
def _follow(arrays: Arrays, walk: Walk, below: Mark, m: int) -> bool:
    """Have a parent's method change its setups with its component. False if it has none there."""
    move, lots, horizon = walk.moves[0], walk.trial.lots, walk.sizes.shape[1]
    i, lead = arrays.methods[m].item, arrays.methods[m].lead_time
    item, mark, step = arrays.items[i], walk.marks[i], 1 if chance(move) < 0.5 else -1
    closed, opened = below.closed % horizon + lead, below.opened % horizon + lead
    closes = below.closed >= 0 and closed < horizon and lots[m, closed] > 0
    opens = below.opened >= 0 and opened < horizon and (closes or below.closed < 0)
    if not (opens or closes):
        return False
    mark.amount, mark.closed = 0.0, m * horizon + closed if closes else -1
    mark.opened = m * horizon + opened if opens else -1
    if item.is_soft and chance(move) < move.transfer:  # its other lots may be late on purpose
        other = _lot_near(item, move, lots, (closed if closes else opened) + step, step)
        if other >= 0:
            mark.closed, mark.opened = (
                mark.closed if closes else other,
                mark.opened if opens else other,
            )
            share = 1.0 if closes else chance(move)
            mark.amount = share * lots[mark.closed // horizon, mark.closed % horizon]
    return True


@kernel
def _relieve(arrays: Arrays, walk: Walk, m: int, t: int, amount: float) -> None:
    """Have a parent's method start this much more by t, or if negative, that much less."""
    move, lots, horizon = walk.moves[0], walk.trial.lots, walk.sizes.shape[1]
    i, t = arrays.methods[m].item, min(t + arrays.methods[m].lead_time, horizon - 1)
    item, mark = arrays.items[i], walk.marks[i]
    mark.amount = abs(amount)
    if amount > 0:
        mark.opened = m * horizon + t
        mark.closed = _lot_near(item, move, lots, t + 1, 1) if chance(move) < 0.7 else -1
    else:
        mark.closed = _lot_near(item, move, lots, t, -1)
        other = item.first + int(chance(move) * (item.stop - item.first))
        mark.opened = other * horizon + min(t + (other == m), horizon - 1)


@kernel
def begin_step(arrays: Arrays, links: Links, walk: Walk, m: int, t: int, may_change: bool) -> int:
    """Draw a change for a method's item near t, and queue it. Returns the top level queued."""
    i, move, trial = arrays.methods[m].item, walk.moves[0], walk.trial
    item, mark, first, stop = (
        arrays.items[i],
        walk.marks[i],
        links.parent_starts[i],
        links.parent_starts[i + 1],
    )
    outside = violation(
        item, arrays.stocks[i, t], trial.made[i, t] - trial.need[i, t], trial.made[i, -1]
    )
    if outside and first < stop and chance(move) < 0.5:
        k = first + int(chance(move) * (stop - first))
        _relieve(arrays, walk, links.parents[k], t, outside / links.quantities[k])
        return _queue_change(arrays, walk, arrays.methods[links.parents[k]].item, t)
    if may_change:
        _draw_change(item, move, mark, trial.lots, m, t)
    level = _queue_change(arrays, walk, i, t)
    if not mark.amount and (item.is_unstored or chance(move) < move.upward):
        for parent in links.parents[first : min(stop, first + _MOST_PARENTS)]:
            if _follow(arrays, walk, mark, parent):
                level = min(level, _queue_change(arrays, walk, arrays.methods[parent].item, t))
    return level


@kernel
def rival(links: Links, move: Move, lots: Any) -> tuple[int, int]:
    """A method and a period whose lot uses the move's full slot. Most likely it is made."""
    resource, period = move.full_slot // lots.shape[1], move.full_slot % lots.shape[1]
    first, stop = links.user_starts[resource], links.user_starts[resource + 1]
    for _ in range(8):
        k = first + int(chance(move) * (stop - first))
        m, t = links.users[k], min(period + links.delays[k], lots.shape[1] - 1)
        if lots[m, t] > 0:
            break
    return m, t
