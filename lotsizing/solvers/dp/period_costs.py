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
class Runner:
    """A method in the set at hand: its index, its limits within this chain, and its lot."""

    method: int = 0
    least: int = 0
    most: int = 0
    lot: int = 0


@dataclass(slots=True)
class Lot:
    """A lot in steps. Two methods that share the capacity can split a step between them."""

    whole: int = 0
    fraction: float = 0.0


class Walk(NamedTuple):
    """Room for one period's chains."""

    runners: Sequence[Runner]
    segments: Function
    has_multiples: bool
    most_work: int


class Goal(NamedTuple):
    """An output to split among the methods; `best[0].least` is the cost of `lots` so far."""

    output: int
    lots: Sequence[Lot]
    best: Function


@kernel
def stock_cost(period: Period, grains: int, out: Function) -> int:
    """H: two tiers of shortage and the surplus, at the outputs that the period allows."""
    lowest, highest = period.lowest, period.highest
    kink = period.target - period.first_room
    first_from, surplus_from = -(-kink // grains), -(-period.target // grains)

    hi = min(first_from - 1, highest)
    least = period.first_rate * period.first_room + period.second_rate * (kink - hi * grains)
    n = append(out, 0, lowest, hi, least, -period.second_rate * grains)
    hi = min(surplus_from - 1, highest)
    least = period.first_rate * (period.target - hi * grains)
    n = append(out, n, max(first_from, lowest), hi, least, -period.first_rate * grains)
    lo = max(surplus_from, lowest)
    least = period.holding_rate * (lo * grains - period.target)
    return append(out, n, lo, highest, least, period.holding_rate * grains)


@kernel
def _cheapest_move(
    options: Sequence[Option], runners: Sequence[Runner], spare: int
) -> tuple[int, int, float]:
    """The runner to raise, the runner that gives up time for it or −1, and the cost of a step."""
    raised, lowered, slope = -1, -1, math.inf
    for k in range(len(runners)):
        fast = options[runners[k].method]
        if runners[k].lot == runners[k].most:
            continue
        if spare >= fast.unit_time:
            if fast.unit_cost < slope:
                raised, lowered, slope = k, -1, fast.unit_cost
            continue
        for other in range(len(runners)):
            slow = options[runners[other].method]
            if slow.unit_time > fast.unit_time and runners[other].lot > runners[other].least:
                displaced = fast.unit_time / (slow.unit_time - fast.unit_time)
                swap = fast.unit_cost + max(fast.unit_cost - slow.unit_cost, 0.0) * displaced
                if swap < slope:
                    raised, lowered, slope = k, other, swap
    return raised, lowered, slope


@kernel
def _split(
    options: Sequence[Option],
    runners: Sequence[Runner],
    raised: int,
    lowered: int,
    more: int,
    lots: Sequence[Lot],
) -> None:
    """Write the lots that lie `more` steps along a segment."""
    for lot in lots:
        lot.whole, lot.fraction = 0, 0.0
    for runner in runners:
        lots[runner.method].whole = runner.lot
    if raised >= 0:
        lots[runners[raised].method].whole += more
    if lowered >= 0:
        fast, slow = runners[raised].method, runners[lowered].method
        saved = options[slow].unit_time - options[fast].unit_time
        displaced, rest = divmod(more * options[fast].unit_time, saved)
        lots[fast].whole += displaced
        lots[slow].whole -= displaced
        lots[fast].fraction, lots[slow].fraction = rest / saved, -rest / saved


@kernel
def _spare_time(options: Sequence[Option], runners: Sequence[Runner], capacity: int) -> int:
    """The capacity that the setups and the least lots leave."""
    for runner in runners:
        capacity -= (
            options[runner.method].setup_time + options[runner.method].unit_time * runner.least
        )
    return capacity


@kernel
def _chain(
    options: Sequence[Option],
    runners: Sequence[Runner],
    capacity: int,
    out: Function,
    n: int,
    goal: Goal,
) -> int:
    """Add the segments from the least lots on: the cheapest method first, then trades of time."""
    spare, first = _spare_time(options, runners, capacity), n
    for runner in runners:
        runner.lot = runner.least
    while True:
        raised, lowered, slope = _cheapest_move(options, runners, spare)
        if raised < 0 and n > first:
            return n
        output, cost, gained, lost = 0, 0.0, 0, 0
        for runner in runners:
            output += runner.lot
            cost += (
                options[runner.method].setup_cost + options[runner.method].unit_cost * runner.lot
            )
        if raised >= 0:
            up = runners[raised]
            time = (up.most - up.lot) * options[up.method].unit_time
            if lowered < 0:
                gained = min(time, spare) // options[up.method].unit_time
                spare -= gained * options[up.method].unit_time
            else:
                down = runners[lowered]
                time = min(time, (down.lot - down.least) * options[down.method].unit_time)
                gained = time // options[up.method].unit_time
                lost = time // options[down.method].unit_time
        if n == len(out):
            raise TooManyCombinations
        segment = out[n]
        put(segment, output, output + gained - lost, cost, slope if raised >= 0 else 0.0)
        n += 1
        if (
            segment.lo <= goal.output <= segment.hi
            and value_at(segment, goal.output) < goal.best[0].least
        ):
            goal.best[0].least = value_at(segment, goal.output)
            _split(options, runners, raised, lowered, goal.output - output, goal.lots)
        if raised >= 0:
            runners[raised].lot += gained
        if lowered >= 0:
            runners[lowered].lot -= lost


@kernel
def _chains(
    options: Sequence[Option], count: int, capacity: int, walk: Walk, n: int, goal: Goal
) -> int:
    """Add the chains of the first `count` runners.

    Whole multiples cannot trade time exactly. So where speeds differ and time is short, every lot
    is tried for the methods whose speed is not the cheapest one's.
    """
    runners = walk.runners[:count]
    most_time, cheapest, pace = 0, math.inf, 0
    for runner in runners:
        option = options[runner.method]
        most_time += option.setup_time + option.unit_time * option.most
        if option.unit_cost < cheapest:
            cheapest, pace = option.unit_cost, option.unit_time
    tries_each = walk.has_multiples and most_time > capacity
    for runner in runners:
        option = options[runner.method]
        runner.least = option.least
        runner.most = option.least if tries_each and option.unit_time != pace else option.most
    while True:
        n = _chain(options, runners, capacity, walk.segments, n, goal)
        has_next = False
        for runner in runners:  # count upward, like an odometer
            option = options[runner.method]
            if tries_each and option.unit_time != pace and not has_next:
                fits = _spare_time(options, runners, capacity) >= option.unit_time
                has_next = fits and runner.least < option.most
                runner.least = runner.most = runner.least + 1 if has_next else option.least
        if not has_next:
            return n


@kernel
def _is_free(option: Option) -> bool:
    """Running it binds to nothing, so it is in every set."""
    return option.least == 0 and option.setup_time == 0 and option.setup_cost == 0


@kernel
def _replaces(one: Option, other: Option) -> bool:
    """Once `one` runs, it can take over all the work of `other` at no loss."""
    return (
        one.is_unlimited and one.unit_time <= other.unit_time and one.unit_cost <= other.unit_cost
    )


@kernel
def _may_join(
    options: Sequence[Option], count: int, capacity: int, walk: Walk, new: Option
) -> bool:
    """Whether a set with `new` added could be needed. If not, neither could any larger set."""
    if new.most < max(new.least, 1) or _is_free(new):
        return False
    capacity -= new.setup_time + new.unit_time * new.least
    unbounded = int(new.is_unlimited and new.least == 0)
    for runner in walk.runners[:count]:
        option = options[runner.method]
        if _replaces(option, new) or (_replaces(new, option) and not _is_free(option)):
            return False
        capacity -= option.setup_time + option.unit_time * option.least
        unbounded += option.is_unlimited and option.least == 0 and not _is_free(option)
    # Output and time are two equations, so a cheapest split needs two methods between their limits.
    return capacity >= 0 and (unbounded <= 2 or walk.has_multiples)


@kernel
def _segments(options: Sequence[Option], capacity: int, walk: Walk, goal: Goal) -> int:
    """Write the chains of every set of methods that could be needed."""
    count = 0
    for j in range(len(options)):
        if _is_free(options[j]) and options[j].most > 0:
            walk.runners[count].method = j
            count += 1
    always, j = count, 0
    n = _chains(options, count, capacity, walk, count - always, goal)
    while j < len(options) or count > always:
        if j == len(options):
            count -= 1
            j = walk.runners[count].method
        elif _may_join(options, count, capacity, walk, options[j]):
            walk.runners[count].method = j
            count += 1
            n = _chains(options, count, capacity, walk, n, goal)
        j += 1
    return n


@kernel
def production_cost(
    options: Sequence[Option], capacity: int, walk: Walk, goal: Goal, scratch: Scratch
) -> int:
    """P, written to `scratch.first`."""
    best, spare, _ = scratch
    n, work, count = 0, 0, _segments(options, capacity, walk, goal)
    for k in range(count):
        n = lower_envelope(best[:n], walk.segments[k : k + 1], spare)
        best, spare, work = spare, best, work + n
        if work > walk.most_work:
            raise TooMuchWork
    return copy(best[:n], spare) if count % 2 else n


@kernel
def split_output(options: Sequence[Option], capacity: int, walk: Walk, goal: Goal) -> None:
    """Write the cheapest lots that make `goal.output`."""
    goal.best[0].least = math.inf
    _segments(options, capacity, walk, goal)
