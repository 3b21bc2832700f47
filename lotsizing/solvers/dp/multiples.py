"""Whole multiples, where methods that differ in speed share a full period.

P is first built from continuous lots, which makes it a lower bound. If an output on the best path
costs more in whole multiples, P is made exact around it, and the caller sweeps again.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from lotsizing.solvers.dp.engine import kernel
from lotsizing.solvers.dp.limits import Period
from lotsizing.solvers.dp.period_costs import SEGMENT_WORK, ChainRoom, Lot, chains
from lotsizing.solvers.dp.pieces import (
    Function,
    TooMuchWork,
    append,
    append_part,
    first_reaching,
    value_at,
)

_SAME_COST = 1 + 1e-12


@dataclass(slots=True)
class Branch:
    """An option's limits before it was made to reach `size`, or later to stay under it."""

    method: int = 0
    min_lot: float = 0.0
    max_lot: float = 0.0
    size: float = 0.0


@kernel
def _fastest_fraction(room: ChainRoom) -> int:
    """The fastest method whose lot is not whole, or −1. Rounding it up frees time."""
    found = -1
    for j in range(len(room.lots)):
        is_faster = found < 0 or room.options[j].unit_time < room.options[found].unit_time
        if is_faster and room.lots[j].size != math.floor(room.lots[j].size):
            found = j
    return found


@kernel
def split_whole(
    room: ChainRoom,
    period: Period,
    output: int,
    branches: Sequence[Branch],
    lots: Sequence[Lot],
    work: int,
) -> tuple[float, int]:
    """Write the cheapest whole lots by branch and bound. Returns their cost, and the work left."""
    best, depth = math.inf, 0
    while True:
        segments, cost = chains(room, period, output)
        work -= SEGMENT_WORK * segments
        if work < 0 or depth == len(branches):
            raise TooMuchWork
        if cost * _SAME_COST < best:
            j = _fastest_fraction(room)
            if j >= 0:
                branch, option = branches[depth], room.options[j]
                branch.method, branch.min_lot, branch.max_lot = j, option.min_lot, option.max_lot
                option.min_lot = branch.size = math.ceil(room.lots[j].size)
                depth += 1
                continue
            best = cost
            for j in range(len(lots)):
                lots[j].size = room.lots[j].size
        while depth > 0:  # back to the last branch whose lower side is still to be tried
            branch = branches[depth - 1]
            option = room.options[branch.method]
            is_done = option.max_lot < branch.size
            option.min_lot = branch.min_lot
            option.max_lot = branch.max_lot if is_done else branch.size - 1
            if not is_done:
                break
            depth -= 1
        if depth == 0:
            return best, work


@kernel
def is_met(production: Function, output: int, cost: float) -> bool:
    """Whether P is as high as `cost` at this output."""
    return cost <= value_at(production[first_reaching(production, output)], output) * _SAME_COST


@kernel
def corrected(
    room: ChainRoom,
    period: Period,
    production: Function,
    output: int,
    branches: Sequence[Branch],
    work: int,
    out: Function,
) -> int:
    """P, made exact around an output: twice as far around as at the period's last correction."""
    reach = 2 << min(period.corrections, 20)
    lo, hi, n = max(output - reach, 1), output + reach, 0
    for piece in production:
        n = append_part(out, n, piece, piece.lo, min(piece.hi, lo - 1))
        for q in range(max(piece.lo, lo), min(piece.hi, hi) + 1):
            cost, work = split_whole(room, period, q, branches, room.lots, work)
            if is_met(production, q, cost):
                n = append_part(out, n, piece, q, q)
            elif cost < math.inf:
                n = append(out, n, q, q, cost, piece.slope)
        n = append_part(out, n, piece, max(piece.lo, hi + 1), piece.hi)
    return n
