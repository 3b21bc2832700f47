"""P for an item in a plant: what each output costs when its stations' time has a price.

Each group of routes has a cost of its own, and P is their min-plus convolution.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lotsizing.solvers.decomposition.floor import Floor, Slot
from lotsizing.solvers.dp.engine import kernel, view
from lotsizing.solvers.dp.limits import Option
from lotsizing.solvers.dp.multiples import Branch, corrected, is_met, split_whole
from lotsizing.solvers.dp.period_costs import ChainRoom, chains, production_cost
from lotsizing.solvers.dp.pieces import (
    Function,
    append,
    convolve,
    copy,
    first_reaching,
    lower_envelope,
    value_at,
)
from lotsizing.solvers.dp.tables import Tables

# For a plain constant, numba would compile the kernel that it is passed to once more.
ZERO: Any = np.int64(0)
MOST_WORK: Any = np.int64(30_000_000)


@dataclass(slots=True)
class Task:
    """An item to plan from period `start` up to `stop`, between two outputs since the start."""

    item: int = 0
    start: int = 0
    stop: int = 0
    opening: int = 0
    closing: int = 0  # or −1 for any
    corrections: int = 0


class Bench(NamedTuple):
    """The terms on which an item is planned, and one thread's room to do it."""

    tasks: Sequence[Task]  # just one
    slots: Any  # S × T of Slot
    load: Any  # S × T: what the other items take
    noise: Any  # T factors on the setup costs
    tables: Tables
    room: ChainRoom
    branches: Sequence[Branch]
    parts: Function  # one period's: the first group's, then each next one's and the P so far
    ends: Any  # of the parts
    unmet: Any  # T × J: an output of a group at which whole multiples cost more, or 0


@kernel
def load_cost(slot: Slot, load: float) -> float:
    """What this load on a slot costs."""
    within, allowed = min(load, slot.capacity), min(load, slot.most)
    return (
        slot.price * within
        + slot.overtime_rate * (allowed - within)
        + slot.penalty * (load - allowed)
    )


@kernel
def _steps_in(time: float, option: Option, most: int, outward: bool) -> int:
    """The largest lot up to `most` that fits this time; below 0 if not even its setup does."""
    left = time - option.setup_time
    if left < 0:
        return -1
    if left >= option.unit_time * most:
        return most
    return min(
        math.ceil(left / option.unit_time) if outward else int(left / option.unit_time), most
    )


@kernel
def _lot_cost(option: Option, slot: Slot, load: float, noise: float, q: int) -> float:
    time = option.setup_time + option.unit_time * q
    rent = max(load_cost(slot, load + time) - load_cost(slot, load), 0.0)
    return option.setup_cost * noise + option.unit_cost * q + rent


@kernel
def _lone_cost(floor: Floor, bench: Bench, m: int, t: int, out: Function) -> int:
    """The cost of route m alone: a line for each rate of its slot."""
    task, route, option = bench.tasks[0], floor.routes[m], floor.options[m, t]
    n, start = append(out, ZERO, ZERO, ZERO, 0.0, 0.0), t - route.lead_time
    if start < 0:
        return n
    slot, load = bench.slots[route.station, start], bench.load[route.station, start]
    most = min(int(option.max_lot), bench.tables.periods[t - task.start].highest)
    most = _steps_in(slot.limit, option, most, not floor.lattices[task.item].has_multiples)
    lo = max(int(option.min_lot), 1)
    for edge, rate in (
        (slot.capacity, slot.price),
        (slot.most, slot.overtime_rate),
        (math.inf, slot.penalty),
    ):
        hi = _steps_in(edge - load, option, most, False)
        if lo <= hi:
            cost = _lot_cost(option, slot, load, bench.noise[t], lo)
            n = append(out, n, lo, hi, cost, option.unit_cost + rate * option.unit_time)
            lo = hi + 1
    return n


@view
def _room_for(floor: Floor, bench: Bench, first: int) -> ChainRoom:
    room, i, count = bench.room, bench.tasks[0].item, floor.routes[first].group_stop - first
    return ChainRoom(
        floor.lattices[i : i + 1],
        room.options[:count],
        room.members[:count],
        room.segments,
        room.lots[:count],
    )


@kernel
def _set_group(floor: Floor, bench: Bench, first: int, t: int) -> None:
    """Set the options of a group's routes running together, in the time that is left at `price`."""
    task, route = bench.tasks[0], floor.routes[first]
    start = max(t - route.lead_time, 0)
    slot, rounding = bench.slots[route.station, start], 0.0
    for m in range(first, route.group_stop):
        bench.room.options[m - first] = floor.options[m, t]  # type: ignore[index]
        option = bench.room.options[m - first]
        option.setup_cost = option.setup_cost * bench.noise[t] + slot.price * option.setup_time
        option.unit_cost += slot.price * option.unit_time
        rounding += option.unit_time * (not floor.lattices[task.item].has_multiples)
    left = min(slot.capacity - bench.load[route.station, start], slot.limit)
    bench.tables.periods[t - task.start].capacity = max(left, 0.0) + rounding


@kernel
def _group_cost(floor: Floor, bench: Bench, first: int, t: int, out: Function) -> int:
    """The cost of a group. Beyond `capacity` only one route runs, so only a search sets one."""
    task, tables, stop = bench.tasks[0], bench.tables, floor.routes[first].group_stop
    if stop == first + 1:
        return _lone_cost(floor, bench, first, t, out)
    _set_group(floor, bench, first, t)
    room, period = _room_for(floor, bench, first), tables.periods[t - task.start]
    best, spare, _ = tables.scratch
    n = production_cost(room, period, MOST_WORK, tables.scratch)
    unmet = bench.unmet[t, first - floor.articles[task.item].first]
    if unmet:
        period.corrections = task.corrections
        n = corrected(room, period, best[:n], unmet, bench.branches, MOST_WORK, spare)
        best, spare = spare, best
    for m in range(first, stop):
        lone = tables.small[: _lone_cost(floor, bench, m, t, tables.small)]
        n = lower_envelope(best[:n], lone, spare)
        best, spare = spare, best
    return copy(best[:n], out)


@view
def part(bench: Bench, k: int) -> Function:
    """The k-th of the parts."""
    return bench.parts[bench.ends[k] : bench.ends[k + 1]]


@kernel
def set_parts(floor: Floor, bench: Bench, t: int) -> int:
    """Write the parts of period t, and return the index of the last, which is P."""
    task, ends, scratch = bench.tasks[0], bench.ends, bench.tables.scratch
    m, k = floor.articles[task.item].first, ZERO
    while m < floor.articles[task.item].stop:
        ends[k + 1] = ends[k] + _group_cost(floor, bench, m, t, bench.parts[ends[k] :])
        if k:
            f, g = part(bench, k - 1), part(bench, k)
            most = max(bench.tables.periods[t - task.start].highest, 0)
            n = convolve(f, g, ZERO, most, scratch, (ZERO, len(g)), ZERO)
            k += 1
            ends[k + 1] = ends[k] + copy(scratch.first[:n], bench.parts[ends[k] :])
        m, k = floor.routes[m].group_stop, k + 1
    return k - 1


@kernel
def _share(f: Function, g: Function, output: int) -> int:
    """The part q of the output at which f(output − q) + g(q) is least."""
    best, share = math.inf, 0
    for line in g:
        for piece in f[first_reaching(f, output - line.hi) :]:
            lo, hi = max(line.lo, output - piece.hi), min(line.hi, output - piece.lo)
            q = lo if line.slope >= piece.slope else hi
            if lo <= hi and value_at(line, q) + value_at(piece, output - q) < best:
                best, share = value_at(line, q) + value_at(piece, output - q), q
    return share


@kernel
def _split_group(floor: Floor, bench: Bench, first: int, t: int, output: int, lots: Any) -> float:
    """Write a group's cheapest lots for an output into its rows `lots`, and return their cost."""
    _set_group(floor, bench, first, t)
    room, tables = _room_for(floor, bench, first), bench.tables
    period, found = tables.periods[t - bench.tasks[0].start], room.lots
    if room.lattice[0].has_multiples:
        found = bench.room.lots[len(lots) : 2 * len(lots)]
        best, _ = split_whole(room, period, output, bench.branches, found, MOST_WORK)
    else:
        best = chains(room, period, output).cost
    for j in range(len(lots)):
        lots[j, t] = found[j].size
    for j in range(len(lots)):
        lone = tables.small[: _lone_cost(floor, bench, first + j, t, tables.small)]
        at = first_reaching(lone, output)
        if at < len(lone) and lone[at].lo <= output and value_at(lone[at], output) < best:
            best = value_at(lone[at], output)
            for other in range(len(lots)):
                lots[other, t] = output * (other == j)
    return best


@kernel
def split(floor: Floor, bench: Bench, t: int, output: int, lots: Any) -> bool:
    """Write the item's J lots that make an output. False if P was too low for whole multiples."""
    article, is_true = floor.articles[bench.tasks[0].item], True
    for j in range(len(lots)):
        lots[j, t] = output * (len(lots) == 1)
    if len(lots) == 1 or output == 0:
        return True
    k, stop = set_parts(floor, bench, t), article.stop
    while output > 0:
        first = stop - 1
        while first > article.first and floor.routes[first - 1].group_stop == stop:
            first -= 1
        own = part(bench, max(k - 1, 0))
        share = _share(part(bench, k - 2), own, output) if k else output
        rows = lots[first - article.first : stop - article.first]
        if len(rows) == 1:
            rows[0, t] = share
        elif share > 0:
            cost = _split_group(floor, bench, first, t, share, rows)
            if floor.lattices[bench.tasks[0].item].has_multiples and not is_met(own, share, cost):
                bench.unmet[t, first - article.first], is_true = share, False
        output, k, stop = output - share, k - 2, first
    return is_true
