"""P for an item in a plant: what each output costs when its resources' time has a price.

Each group of methods has a cost of its own, and P is their min-plus convolution. It is built up
one group at a time, and an output is split by going back through the groups.
"""

import math
from typing import Any

from lotsizing.solvers.decomposition.data import Arrays
from lotsizing.solvers.decomposition.groups import group_cost, split_group
from lotsizing.solvers.decomposition.method_cost import method_cost
from lotsizing.solvers.decomposition.workspace import ZERO, GroupRoom, Workspace
from lotsizing.solvers.dp.engine import kernel
from lotsizing.solvers.dp.pieces import Function, convolve, copy, first_reaching, value_at


@kernel
def set_groups(arrays: Arrays, workspace: Workspace, room: GroupRoom | None, t: int) -> int:
    """Write the groups' functions for period t. Returns the last group, whose total is P."""
    task, pieces, scratch = workspace.tasks[0], workspace.pieces, workspace.tables.scratch
    first, k, used = arrays.items[task.item].first, ZERO, ZERO
    while first < arrays.items[task.item].stop:
        group = workspace.groups[k]
        group.first, group.stop = first, arrays.methods[first].group_stop
        if room is not None and group.stop > first + 1:
            n = group_cost(arrays, workspace, room, group, t, pieces[used:])
        else:
            n = method_cost(arrays, workspace, first, t, pieces[used:])
        group.cost_start, group.cost_stop = used, used + n
        if k:
            earlier = pieces[workspace.groups[k - 1].total_start : used]
            most = max(workspace.tables.periods[t - task.start].highest, 0)
            total = convolve(earlier, pieces[used : used + n], ZERO, most, scratch, (ZERO, n), ZERO)
            used += n
            n = copy(scratch.first[:total], pieces[used:])
        group.total_start, group.total_stop = used, used + n
        first, k, used = group.stop, k + 1, used + n
    task.lots += 2 * k - 1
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
def split(
    arrays: Arrays, workspace: Workspace, room: GroupRoom | None, t: int, output: int, lots: Any
) -> bool:
    """Write the item's J lots that make an output. False if P was too low for whole multiples."""
    first, pieces, is_true = arrays.items[workspace.tasks[0].item].first, workspace.pieces, True
    for j in range(len(lots)):
        lots[j, t] = output * (len(lots) == 1)
    k = set_groups(arrays, workspace, room, t) if len(lots) > 1 and output > 0 else -1
    while k >= 0 and output > 0:
        group, share = workspace.groups[k], output
        if k:
            earlier = pieces[workspace.groups[k - 1].total_start : group.cost_start]
            share = _share(earlier, pieces[group.cost_start : group.cost_stop], output)
        if room is not None and group.stop > group.first + 1 and share > 0:
            rows = lots[group.first - first : group.stop - first]
            is_true &= split_group(arrays, workspace, room, group, t, share, rows)
        else:
            lots[group.first - first, t] = share
        output, k = output - share, k - 1
    return is_true
