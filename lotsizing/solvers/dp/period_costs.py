"""What a period costs: P(q) to make q, and H(x) to end with x made since the start.

Each set of methods that can run together makes its outputs at a convex cost, a chain of segments.
P is the lower envelope of the chains. Lots are continuous here: see `multiples` for whole ones.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lotsizing.solvers.dp.engine import kernel
from lotsizing.solvers.dp.lattice import Lattice
from lotsizing.solvers.dp.limits import Option, Period
from lotsizing.solvers.dp.pieces import (
    Function,
    Scratch,
    TooMuchWork,
    append,
    copy,
    lower_envelope,
    put,
)

SEGMENT_WORK = 8  # a segment takes about as long as this many steps of a sweep


class TooManyCombinations(Exception):
    """A period has more segments than there is room for."""


@dataclass(slots=True)
class Member:
    """A method in the set at hand: its index, and its lot at both ends of a segment."""

    method: int = 0
    lot: float = 0.0
    next_lot: float = 0.0


@dataclass(slots=True)
class Lot:
    """A lot in steps. Two methods that share the capacity can split a step between them."""

    size: float = 0.0


class ChainRoom(NamedTuple):
    """One period's options, and room for its chains."""

    lattice: Sequence[Lattice]  # just one
    options: Sequence[Option]
    members: Sequence[Member]
    segments: Function
    lots: Sequence[Lot]  # the cheapest split so far, if an output is to be split


class Tally(NamedTuple):
    """The segments written so far, and the least cost of the output that is to be split."""

    segments: int
    cost: float


@kernel
def stock_cost(period: Period, ticks_per_step: int, out: Function) -> int:
    """H: two tiers of shortage, the target and the surplus, at the outputs that are allowed."""
    lowest, highest, step = period.lowest, period.highest, ticks_per_step
    low = period.target - period.stock_tolerance
    kink, high = low - period.first_room, low + period.free_room
    first_from, target_from, surplus_from = -(-kink // step), -(-low // step), -(-high // step)

    hi = min(first_from - 1, highest)
    cost = period.first_rate * period.first_room + period.second_rate * (kink - hi * step)
    n = append(out, 0, lowest, hi, cost, -period.second_rate * step)
    hi = min(target_from - 1, highest)
    cost = period.first_rate * (low - hi * step)
    n = append(out, n, max(first_from, lowest), hi, cost, -period.first_rate * step)
    n = append(out, n, max(target_from, lowest), min(surplus_from - 1, highest), 0.0, 0.0)
    lo = max(surplus_from, lowest)
    cost = period.holding_rate * (lo * step - high)
    return append(out, n, lo, highest, cost, period.holding_rate * step)


@kernel
def _cheapest_move(
    options: Sequence[Option], members: Sequence[Member], has_time: bool
) -> tuple[int, int]:
    """The member to raise or −1, and the member that gives up time for it or −1."""
    raised, lowered, slope = -1, -1, math.inf
    for k in range(len(members)):
        fast = options[members[k].method]
        if members[k].lot == fast.max_lot:
            continue
        if has_time or fast.unit_time == 0:
            if fast.unit_cost < slope:
                raised, lowered, slope = k, -1, fast.unit_cost
            continue
        for other in range(len(members)):
            slow = options[members[other].method]
            if slow.unit_time > fast.unit_time and members[other].lot > slow.min_lot:
                displaced = fast.unit_time / (slow.unit_time - fast.unit_time)
                swap = fast.unit_cost + max(fast.unit_cost - slow.unit_cost, 0.0) * displaced
                if swap < slope:
                    raised, lowered, slope = k, other, swap
    return raised, lowered


@kernel
def _steps(lattice: Lattice, time: float, option: Option) -> float:
    """What the option makes in this time. Where that is known to be whole, it is made so."""
    steps = time / option.unit_time
    is_whole = lattice.is_exact and not lattice.has_multiples
    return float(math.floor(steps + 0.5)) if is_whole else steps


@kernel
def _fill(room: ChainRoom, up: Member, spare: float) -> float:
    """Raise a member's next lot as far as it goes, and return the time that is left."""
    option = room.options[up.method]
    time = (option.max_lot - up.lot) * option.unit_time
    if time <= max(spare, 0.0):
        up.next_lot = option.max_lot
        return spare - time
    up.next_lot = min(up.lot + _steps(room.lattice[0], spare, option), option.max_lot)
    return 0.0


@kernel
def _trade(room: ChainRoom, up: Member, down: Member) -> float:
    """Move time to a faster member until one is at its limit. Returns the cost of a step."""
    fast, slow = room.options[up.method], room.options[down.method]
    wanted = (fast.max_lot - up.lot) * fast.unit_time
    freed = (down.lot - slow.min_lot) * slow.unit_time
    up.next_lot, down.next_lot = fast.max_lot, slow.min_lot
    if wanted < freed:
        down.next_lot = max(down.lot - _steps(room.lattice[0], wanted, slow), slow.min_lot)
    else:
        up.next_lot = min(up.lot + _steps(room.lattice[0], freed, fast), fast.max_lot)
    gained, lost = up.next_lot - up.lot, down.lot - down.next_lot
    displaced = lost / (gained - lost) if gained > lost else 0.0
    return fast.unit_cost + max(fast.unit_cost - slow.unit_cost, 0.0) * displaced


@kernel
def _write_lots(members: Sequence[Member], more: float, length: float, lots: Sequence[Lot]) -> None:
    """Write the lots that lie `more` steps along a segment."""
    for lot in lots:
        lot.size = 0.0
    for member in members:
        change = member.next_lot - member.lot
        if more >= length:
            lots[member.method].size = member.next_lot
        else:
            size = member.lot + (more if change == length else more * change / length)
            ends = min(member.lot, member.next_lot), max(member.lot, member.next_lot)
            lots[member.method].size = min(max(size, ends[0]), ends[1])


@kernel
def _chain(room: ChainRoom, period: Period, count: int, wanted: int, tally: Tally) -> Tally:
    """Add the segments from the least lots on: the cheapest method first, then trades of time."""
    options, members, (n, least) = room.options, room.members[:count], tally
    spare = period.capacity
    end: float = 0  # 0.0 would turn a sum of Fractions into a float
    for member in members:
        option = options[member.method]
        member.next_lot = option.min_lot
        spare -= option.setup_time + option.unit_time * option.min_lot
        end += option.min_lot
    is_first = True
    while is_first or end < period.highest:
        start, cost, slope = end, 0.0, 0.0
        for member in members:
            member.lot = member.next_lot
            option = options[member.method]
            cost += option.setup_cost + option.unit_cost * member.lot
        raised, lowered = _cheapest_move(options, members, spare > 0)
        if lowered >= 0:
            slope = _trade(room, members[raised], members[lowered])
        elif raised >= 0:
            slope = options[members[raised].method].unit_cost
            spare = _fill(room, members[raised], spare)
        elif not is_first:
            break
        is_first, end = False, 0
        for member in members:
            end += member.next_lot

        # Multiples must lie within the segment, while continuous lots must cover all of it.
        reach = 2.0 * max(period.highest, 0) + 1
        if room.lattice[0].has_multiples:
            lo, hi = math.ceil(min(start, reach)), math.floor(min(end, reach))
        else:
            lo, hi = math.floor(min(start, reach)), math.ceil(min(end, reach))
        hi = min(hi, max(period.highest, 0))
        if lo > hi:
            continue
        if n == len(room.segments):
            raise TooManyCombinations
        put(room.segments[n], lo, hi, cost + slope * max(lo - start, 0.0), slope)
        n += 1
        more = max(wanted - start, 0)
        if lo <= wanted <= hi and cost + slope * more < least:
            least = cost + slope * more
            _write_lots(members, more, end - start, room.lots)
    return Tally(n, least)


@kernel
def _is_free(option: Option) -> bool:
    """Running it binds to nothing, so it is in every set."""
    return option.min_lot == 0 and option.setup_time == 0 and option.setup_cost == 0


@kernel
def _is_unlimited(option: Option, period: Period) -> bool:
    """Whether max_lot never holds the lot back."""
    time = option.setup_time + option.unit_time * option.max_lot
    return option.max_lot > period.highest or (option.unit_time > 0 and time >= period.capacity)


@kernel
def _replaces(one: Option, other: Option, period: Period) -> bool:
    """Once `one` runs, it can take over all the work of `other` at no loss."""
    is_no_worse = one.unit_time <= other.unit_time and one.unit_cost <= other.unit_cost
    return is_no_worse and _is_unlimited(one, period)


@kernel
def _may_join(room: ChainRoom, period: Period, count: int, new: Option) -> bool:
    """Whether a set with `new` added could be needed. If not, neither could any larger set."""
    if new.max_lot < max(new.min_lot, 1.0) or _is_free(new):
        return False
    spare = period.capacity - new.setup_time - new.unit_time * new.min_lot
    unbounded = int(new.min_lot == 0 and _is_unlimited(new, period))
    for member in room.members[:count]:
        option = room.options[member.method]
        is_free = _is_free(option)
        if _replaces(option, new, period) or (_replaces(new, option, period) and not is_free):
            return False
        spare -= option.setup_time + option.unit_time * option.min_lot
        unbounded += option.min_lot == 0 and _is_unlimited(option, period) and not is_free
    # Output and time are two equations, so a cheapest split needs two methods between their limits.
    return spare >= 0 and unbounded <= 2


@kernel
def chains(room: ChainRoom, period: Period, wanted: int) -> Tally:
    """Write the chains of every set of methods that could be needed.

    The cheapest lots that make the output `wanted`, if any do, are left in `room.lots`.
    """
    options, members, count = room.options, room.members, 0
    for j in range(len(options)):
        if _is_free(options[j]) and options[j].max_lot > 0:
            members[count].method = j
            count += 1
    always, j = count, 0
    tally = _chain(room, period, count, wanted, Tally(count - always, math.inf))
    while j < len(options) or count > always:
        if j == len(options):
            count -= 1
            j = members[count].method
        elif _may_join(room, period, count, options[j]):
            members[count].method = j
            count += 1
            tally = _chain(room, period, count, wanted, tally)
        j += 1
    return tally


@kernel
def production_cost(room: ChainRoom, period: Period, most_work: int, scratch: Scratch) -> int:
    """P, written to `scratch.first`."""
    best, spare, _ = scratch
    no_output = -len(room.options)  # for a constant, numba would compile the chains again
    n, work, count = 0, 0, chains(room, period, no_output).segments
    for k in range(count):
        n = lower_envelope(best[:n], room.segments[k : k + 1], spare)
        best, spare, work = spare, best, work + n
        if work > most_work:
            raise TooMuchWork
    return copy(best[:n], spare) if count % 2 else n
