"""One worker's plan, and its room to try a move on it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lotsizing.solvers.dp.engine import kernel
from lotsizing.solvers.multilevel.data import BillData, Item, records

RANDOM_RANGE = 2**31 - 1
TOLERANCE = 1e-11  # the share of an item's flows and output by which it may pass a limit


@dataclass(slots=True)
class Move:
    """The move at hand, and the settings of its round. The first are those of `BillMoveParams`."""

    shift: float = 0.0
    flip: float = 0.0
    transfer: float = 0.0
    upward: float = 0.0
    rival: float = 0.0
    inertia: float = 0.0
    margin: float = 0.0
    blend: float = 0.0
    random: int = 1
    keep: float = 0.0  # how much an item's present setups are favoured, as a share of its scale
    share: float = 0.0  # of the multipliers in the components' prices
    caution: float = 0.0  # the share of an overload's cost that the choice of setups counts
    is_pushing: bool = False  # the lots are sized as if every slot had room
    change: float = 0.0  # in the cost of the slots
    guess: float = 0.0  # at the change in the components' cost
    touched: int = 0  # items
    waiting: int = 0  # of those, to be re-planned
    full_slot: int = 0  # one of the full slots whose load it changed
    full_slots: int = 0
    steps: int = 0  # since they were last counted as work


@dataclass(slots=True)
class Slot:
    """Its time costs `price` up to `capacity`, `overtime_rate` up to `most`, and then `penalty`."""

    capacity: float = 0.0
    most: float = 0.0
    price: float = 0.0
    overtime_rate: float = 0.0
    penalty: float = 0.0
    bend_start: float = 0.0  # the rate rises evenly from this load on, and not all at once
    bend: float = 0.0  # over this much time


@dataclass(slots=True)
class Mark:
    """Where a move has changed an item."""

    start: int = 0  # of the periods in which anything has changed; none if `stop` is 0
    stop: int = 0
    need_start: int = 0  # of those in which its need has changed since it was planned
    need_stop: int = 0
    opened: int = 0  # a lot, by its flat position, that is to be made; or −1
    closed: int = 0
    amount: float = 0.0  # if above 0, just this much goes from the one to the other
    next: int = 0  # the next item of its level that waits, or −1


@dataclass(slots=True)
class Node:
    """A lot that may be made, and the periods from it up to the next such lot."""

    method: int = 0  # or −1 at the window's two ends
    period: int = 0
    setup_cost: float = 0.0
    unit_cost: float = 0.0
    room: float = 0.0  # the largest lot that needs no overtime
    beyond: float = 0.0  # the cost of each unit above that
    need: float = 0.0  # the highest in its periods
    floor: float = 0.0
    ceiling: float = 0.0
    holding: float = 0.0  # the sum of their rates
    held: float = 0.0  # and of rate × need
    cost: float = 0.0  # of the best way to reach it
    opening: float = 0.0  # output since the start, on that way
    before: int = 0
    after: int = 0
    reach: float = 0.0  # the most that the output after it can be raised to


class State(NamedTuple):
    """A plan: its M × T lots, and each item's output since the start and its need."""

    lots: Any
    made: Any
    need: Any


class Walk(NamedTuple):
    """Between two moves, `trial` is the same as `now`."""

    moves: Any  # just one
    now: State
    trial: State
    slots: Any
    load: Any  # of `trial`
    marginal: Any  # M × T: a unit's cost, with its components at what one more of each would cost
    priced: Any  # the same with its components at the bound's prices
    setups: Any  # those that only this lot needs, of components that cannot be stored
    marks: Any  # for each item
    touched: Any
    heads: Any  # for each level, the first item that waits, or −1
    nodes: Any
    sizes: Any  # J × T: the new lots of the item at hand


def new_walk(data: BillData, slots: Any) -> Walk:
    """A walk with no lots yet."""
    lots, stocks = data.arrays.options.shape, data.arrays.stocks.shape
    methods = int(np.diff(data.starts).max())
    now, trial = (State(np.zeros(lots), np.zeros(stocks), np.zeros(stocks)) for _ in range(2))
    marginal, priced, setups = np.zeros((3, *lots))
    return Walk(
        records(Move, random=[1]),
        now,
        trial,
        slots,
        np.zeros(len(slots)),
        marginal,
        priced,
        setups,
        records(Mark, opened=np.full(data.n_items, -1), closed=-1),
        np.zeros(data.n_items, np.int64),
        np.full(data.bill.level.max() + 1, -1),
        records(Node, method=np.zeros(methods * data.horizon + 2)),
        np.zeros((methods, data.horizon)),
    )


@kernel
def chance(move: Move) -> float:
    """A number between 0 and 1. A move has a stream of its own, so that it can be made again."""
    move.random = move.random * 48271 % RANDOM_RANGE
    return move.random / RANDOM_RANGE


@kernel
def touch(walk: Walk, i: int, start: int, stop: int) -> None:
    move, mark = walk.moves[0], walk.marks[i]
    if mark.stop == 0:
        walk.touched[move.touched], mark.start = i, start
        move.touched += 1
    mark.start, mark.stop = min(mark.start, start), max(mark.stop, stop)


@kernel
def queue(walk: Walk, i: int, level: int, start: int, stop: int) -> None:
    """Have the item re-planned around these periods."""
    mark = walk.marks[i]
    touch(walk, i, start, stop)
    if mark.need_stop == 0:
        mark.need_start, mark.next, walk.heads[level] = start, walk.heads[level], i
        walk.moves[0].waiting += 1
    mark.need_start, mark.need_stop = min(mark.need_start, start), max(mark.need_stop, stop)


@kernel
def next_lot(item: Item, lots: Any, t: int, step: int) -> int:
    """The first period from t on, going by `step`, in which a lot arrives; or else past the end."""
    while 0 <= t < lots.shape[1]:
        for m in range(item.first, item.stop):
            if lots[m, t] > 0:
                return t
        t += step
    return t
