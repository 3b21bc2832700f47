"""Several methods of an item on one resource, which share the time that is left there."""

from typing import Any

from lotsizing.solvers.decomposition.data import Arrays
from lotsizing.solvers.decomposition.method_cost import method_cost
from lotsizing.solvers.decomposition.workspace import MOST_STEPS, Group, GroupRoom, Workspace
from lotsizing.solvers.dp.engine import kernel, view
from lotsizing.solvers.dp.multiples import corrected, is_met, split_whole
from lotsizing.solvers.dp.period_costs import SEGMENT_WORK, ChainRoom, chains, production_cost
from lotsizing.solvers.dp.pieces import Function, copy, first_reaching, lower_envelope, value_at


@view
def _chain_room(arrays: Arrays, room: GroupRoom, item: int, count: int) -> ChainRoom:
    return ChainRoom(
        arrays.lattices[item : item + 1],
        room.chains.options[:count],
        room.chains.members[:count],
        room.chains.segments,
        room.chains.lots[:count],
    )


@kernel
def _set_options(arrays: Arrays, workspace: Workspace, options: Any, first: int, t: int) -> None:
    """Set the options of the methods running together, in the time that is left at `price`."""
    task, method = workspace.tasks[0], arrays.methods[first]
    start = max(t - method.lead_time, 0)
    slot, rounding = workspace.slots[method.resource, start], 0.0
    for j in range(len(options)):
        options[j] = arrays.options[first + j, t]
        option = options[j]
        option.setup_cost = option.setup_cost * workspace.noise[t] + slot.price * option.setup_time
        option.unit_cost += slot.price * option.unit_time
        rounding += option.unit_time * (not arrays.lattices[task.item].has_multiples)
    left = min(slot.capacity - workspace.load[method.resource, start], slot.limit)
    workspace.tables.periods[t - task.start].capacity = max(left, 0.0) + rounding


@kernel
def group_cost(
    arrays: Arrays, workspace: Workspace, room: GroupRoom, group: Group, t: int, out: Function
) -> int:
    """The cost of each output. Beyond a slot's `capacity`, only one method runs.

    That restriction cannot raise a bound, since the slots of the prices have no capacity.
    """
    task, tables = workspace.tasks[0], workspace.tables
    together = _chain_room(arrays, room, task.item, group.stop - group.first)
    _set_options(arrays, workspace, together.options, group.first, t)
    period, (best, spare, _) = tables.periods[t - task.start], tables.scratch
    n = production_cost(together, period, MOST_STEPS, tables.scratch)
    task.dp_steps += n * max(n, SEGMENT_WORK) * len(together.options)
    unmet = room.unmet[t, group.first - arrays.items[task.item].first]
    if unmet:
        period.corrections = task.corrections
        n = corrected(together, period, best[:n], unmet, room.branches, MOST_STEPS, spare)
        best, spare = spare, best
    for m in range(group.first, group.stop):
        alone = tables.small[: method_cost(arrays, workspace, m, t, tables.small)]
        n = lower_envelope(best[:n], alone, spare)
        best, spare = spare, best
    return copy(best[:n], out)


@kernel
def split_group(
    arrays: Arrays,
    workspace: Workspace,
    room: GroupRoom,
    group: Group,
    t: int,
    output: int,
    lots: Any,
) -> bool:
    """Write the group's cheapest lots for an output. False if whole multiples cost more."""
    task, tables, count = workspace.tasks[0], workspace.tables, len(lots)
    together = _chain_room(arrays, room, task.item, count)
    _set_options(arrays, workspace, together.options, group.first, t)
    period, found = tables.periods[t - task.start], together.lots
    has_multiples = together.lattice[0].has_multiples
    if has_multiples:
        found = room.chains.lots[count : 2 * count]
        best, steps_left = split_whole(together, period, output, room.branches, found, MOST_STEPS)
        task.dp_steps += MOST_STEPS - steps_left
    else:
        best = chains(together, period, output).cost
    for j in range(count):
        lots[j, t] = found[j].size
    for j in range(count):
        alone = tables.small[: method_cost(arrays, workspace, group.first + j, t, tables.small)]
        at = first_reaching(alone, output)
        if at < len(alone) and alone[at].lo <= output and value_at(alone[at], output) < best:
            best = value_at(alone[at], output)
            for other in range(count):
                lots[other, t] = output * (other == j)
    costs = workspace.pieces[group.cost_start : group.cost_stop]
    if has_multiples and not is_met(costs, output, best):
        room.unmet[t, group.first - arrays.items[task.item].first] = output
        return False
    return True
