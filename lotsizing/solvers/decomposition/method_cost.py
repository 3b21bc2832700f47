"""What each lot of one method costs, with the time that it takes from its slot."""

import math

from lotsizing.solvers.decomposition.data import Arrays, Slot
from lotsizing.solvers.decomposition.workspace import ZERO, Workspace
from lotsizing.solvers.dp.engine import kernel
from lotsizing.solvers.dp.limits import Option
from lotsizing.solvers.dp.pieces import Function, append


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
def method_cost(arrays: Arrays, workspace: Workspace, m: int, t: int, out: Function) -> int:
    """The cost of method m's lot that arrives in period t: a line for each rate of its slot."""
    task, method, option = workspace.tasks[0], arrays.methods[m], arrays.options[m, t]
    n, start = append(out, ZERO, ZERO, ZERO, 0.0, 0.0), t - method.lead_time
    if start < 0:
        return n
    slot, load = workspace.slots[method.resource, start], workspace.load[method.resource, start]
    is_continuous = not arrays.lattices[task.item].has_multiples
    most = min(int(option.max_lot), workspace.tables.periods[t - task.start].highest)
    lo, most = max(int(option.min_lot), 1), _steps_in(slot.limit, option, most, is_continuous)
    for edge, rate in (
        (slot.capacity, slot.price),
        (slot.most, slot.overtime_rate),
        (math.inf, slot.penalty),
    ):
        hi = _steps_in(edge - load, option, most, False)
        if lo <= hi:
            time = option.setup_time + option.unit_time * lo
            cost = option.setup_cost * workspace.noise[t] + option.unit_cost * lo
            cost += max(load_cost(slot, load + time) - load_cost(slot, load), 0.0)
            n = append(out, n, lo, hi, cost, option.unit_cost + rate * option.unit_time)
            lo = hi + 1
    return n
