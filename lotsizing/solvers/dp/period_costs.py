"""What a period costs: P(q) to make q, and H(x) to end with x made since the start.

Each set of methods that can run together makes its outputs at a convex cost, a chain of segments.
P is the lower envelope of the chains.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lotsizing.solvers.dp.engine import kernel
from lotsizing.solvers.dp.lattice import Option, Period
from lotsizing.solvers.dp.pieces import (
    Function,
    Scratch,
    TooMuchWork,
    append,
    copy,
    lower_envelope,
    put,
    value_at,
)


class TooManyCombinations(Exception):
    """A period has more segments than there is room for."""


@dataclass(slots=True)
class Member:
    """A method in the set at hand: its index, its limits within this chain, and its lot."""

    method: int = 0
    min_lot: int = 0
    max_lot: int = 0
    lot: int = 0


@dataclass(slots=True)
class Lot:
    """A lot in steps. Two methods that share the capacity can split a step between them."""

    whole: int = 0
    fraction: float = 0.0


class ChainRoom(NamedTuple):
    """Room for one period's chains."""

    members: Sequence[Member]
    segments: Function
    has_multiples: bool
    most_work: int


class Split(NamedTuple):
    """An output to split among the methods; `best[0].min_cost` is the cost of `lots` so far."""

    output: int
    lots: Sequence[Lot]
    best: Function


@kernel
def stock_cost(period: Period, ticks_per_step: int, out: Function) -> int:
    """H: two tiers of shortage and the surplus, at the outputs that the period allows."""
    lowest, highest = period.lowest, period.highest
    kink = period.target - period.first_room
    first_from, surplus_from = -(-kink // ticks_per_step), -(-period.target // ticks_per_step)

    hi = min(first_from - 1, highest)
    min_cost = period.first_rate * period.first_room + period.second_rate * (
        kink - hi * ticks_per_step
    )
    n = append(out, 0, lowest, hi, min_cost, -period.second_rate * ticks_per_step)
    hi = min(surplus_from - 1, highest)
    min_cost = period.first_rate * (period.target - hi * ticks_per_step)
    n = append(out, n, max(first_from, lowest), hi, min_cost, -period.first_rate * ticks_per_step)
    lo = max(surplus_from, lowest)
    min_cost = period.holding_rate * (lo * ticks_per_step - period.target)
    return append(out, n, lo, highest, min_cost, period.holding_rate * ticks_per_step)


@kernel
def _cheapest_move(
    options: Sequence[Option], members: Sequence[Member], spare: int
) -> tuple[int, int, float]:
    """The member to raise, the member that gives up time for it or −1, and the cost of a step."""
    raised, lowered, slope = -1, -1, math.inf
    for k in range(len(members)):
        fast = options[members[k].method]
        if members[k].lot == members[k].max_lot:
            continue
        if spare >= fast.unit_time:
            if fast.unit_cost < slope:
                raised, lowered, slope = k, -1, fast.unit_cost
            continue
        for other in range(len(members)):
            slow = options[members[other].method]
            if slow.unit_time > fast.unit_time and members[other].lot > members[other].min_lot:
                displaced = fast.unit_time / (slow.unit_time - fast.unit_time)
                swap = fast.unit_cost + max(fast.unit_cost - slow.unit_cost, 0.0) * displaced
                if swap < slope:
                    raised, lowered, slope = k, other, swap
    return raised, lowered, slope


@kernel
def _write_lots(
    options: Sequence[Option],
    members: Sequence[Member],
    raised: int,
    lowered: int,
    more: int,
    lots: Sequence[Lot],
) -> None:
    """Write the lots that lie `more` steps along a segment."""
    for lot in lots:
        lot.whole, lot.fraction = 0, 0.0
    for member in members:
        lots[member.method].whole = member.lot
    if raised >= 0:
        lots[members[raised].method].whole += more
    if lowered >= 0:
        fast, slow = members[raised].method, members[lowered].method
        saved = options[slow].unit_time - options[fast].unit_time
        displaced, rest = divmod(more * options[fast].unit_time, saved)
        lots[fast].whole += displaced
        lots[slow].whole -= displaced
        lots[fast].fraction, lots[slow].fraction = rest / saved, -rest / saved


@kernel
def _spare_time(options: Sequence[Option], members: Sequence[Member], capacity: int) -> int:
    """The capacity that the setups and the least lots leave."""
    for member in members:
        capacity -= (
            options[member.method].setup_time + options[member.method].unit_time * member.min_lot
        )
    return capacity


@kernel
def _chain(
    options: Sequence[Option],
    members: Sequence[Member],
    capacity: int,
    out: Function,
    n: int,
    split: Split,
) -> int:
    """Add the segments from the least lots on: the cheapest method first, then trades of time."""
    spare, first = _spare_time(options, members, capacity), n
    for member in members:
        member.lot = member.min_lot
    while True:
        raised, lowered, slope = _cheapest_move(options, members, spare)
        if raised < 0 and n > first:
            return n
        output, cost, gained, lost = 0, 0.0, 0, 0
        for member in members:
            output += member.lot
            cost += (
                options[member.method].setup_cost + options[member.method].unit_cost * member.lot
            )
        if raised >= 0:
            up = members[raised]
            time = (up.max_lot - up.lot) * options[up.method].unit_time
            if lowered < 0:
                gained = min(time, spare) // options[up.method].unit_time
                spare -= gained * options[up.method].unit_time
            else:
                down = members[lowered]
                time = min(time, (down.lot - down.min_lot) * options[down.method].unit_time)
                gained = time // options[up.method].unit_time
                lost = time // options[down.method].unit_time
        if n == len(out):
            raise TooManyCombinations
        segment = out[n]
        put(segment, output, output + gained - lost, cost, slope if raised >= 0 else 0.0)
        n += 1
        if (
            segment.lo <= split.output <= segment.hi
            and value_at(segment, split.output) < split.best[0].min_cost
        ):
            split.best[0].min_cost = value_at(segment, split.output)
            _write_lots(options, members, raised, lowered, split.output - output, split.lots)
        if raised >= 0:
            members[raised].lot += gained
        if lowered >= 0:
            members[lowered].lot -= lost


@kernel
def _chains(
    options: Sequence[Option], count: int, capacity: int, room: ChainRoom, n: int, split: Split
) -> int:
    """Add the chains of the first `count` members.

    Whole multiples cannot trade time exactly. So where speeds differ and time is short, every lot
    is tried for the methods whose speed is not the cheapest one's.
    """
    members = room.members[:count]
    most_time, cheapest, pace = 0, math.inf, 0
    for member in members:
        option = options[member.method]
        most_time += option.setup_time + option.unit_time * option.max_lot
        if option.unit_cost < cheapest:
            cheapest, pace = option.unit_cost, option.unit_time
    tries_each = room.has_multiples and most_time > capacity
    for member in members:
        option = options[member.method]
        member.min_lot = option.min_lot
        member.max_lot = (
            option.min_lot if tries_each and option.unit_time != pace else option.max_lot
        )
    while True:
        n = _chain(options, members, capacity, room.segments, n, split)
        has_next = False
        for member in members:  # count upward, like an odometer
            option = options[member.method]
            if tries_each and option.unit_time != pace and not has_next:
                fits = _spare_time(options, members, capacity) >= option.unit_time
                has_next = fits and member.min_lot < option.max_lot
                member.min_lot = member.max_lot = member.min_lot + 1 if has_next else option.min_lot
        if not has_next:
            return n


@kernel
def _is_free(option: Option) -> bool:
    """Running it binds to nothing, so it is in every set."""
    return option.min_lot == 0 and option.setup_time == 0 and option.setup_cost == 0


@kernel
def _replaces(one: Option, other: Option) -> bool:
    """Once `one` runs, it can take over all the work of `other` at no loss."""
    return (
        one.is_unlimited and one.unit_time <= other.unit_time and one.unit_cost <= other.unit_cost
    )


@kernel
def _may_join(
    options: Sequence[Option], count: int, capacity: int, room: ChainRoom, new: Option
) -> bool:
    """Whether a set with `new` added could be needed. If not, neither could any larger set."""
    if new.max_lot < max(new.min_lot, 1) or _is_free(new):
        return False
    capacity -= new.setup_time + new.unit_time * new.min_lot
    unbounded = int(new.is_unlimited and new.min_lot == 0)
    for member in room.members[:count]:
        option = options[member.method]
        if _replaces(option, new) or (_replaces(new, option) and not _is_free(option)):
            return False
        capacity -= option.setup_time + option.unit_time * option.min_lot
        unbounded += option.is_unlimited and option.min_lot == 0 and not _is_free(option)
    # Output and time are two equations, so a cheapest split needs two methods between their limits.
    return capacity >= 0 and (unbounded <= 2 or room.has_multiples)


@kernel
def _segments(options: Sequence[Option], capacity: int, room: ChainRoom, split: Split) -> int:
    """Write the chains of every set of methods that could be needed."""
    count = 0
    for j in range(len(options)):
        if _is_free(options[j]) and options[j].max_lot > 0:
            room.members[count].method = j
            count += 1
    always, j = count, 0
    n = _chains(options, count, capacity, room, count - always, split)
    while j < len(options) or count > always:
        if j == len(options):
            count -= 1
            j = room.members[count].method
        elif _may_join(options, count, capacity, room, options[j]):
            room.members[count].method = j
            count += 1
            n = _chains(options, count, capacity, room, n, split)
        j += 1
    return n


@kernel
def production_cost(
    options: Sequence[Option], capacity: int, room: ChainRoom, split: Split, scratch: Scratch
) -> int:
    """P, written to `scratch.first`."""
    best, spare, _ = scratch
    n, work, count = 0, 0, _segments(options, capacity, room, split)
    for k in range(count):
        n = lower_envelope(best[:n], room.segments[k : k + 1], spare)
        best, spare, work = spare, best, work + n
        if work > room.most_work:
            raise TooMuchWork
    return copy(best[:n], spare) if count % 2 else n


@kernel
def split_output(options: Sequence[Option], capacity: int, room: ChainRoom, split: Split) -> None:
    """Write the cheapest lots that make `split.output`."""
    split.best[0].min_cost = math.inf
    _segments(options, capacity, room, split)
