"""New lots for one item over a window, given its need and the other items' loads.

A shortest path over the lots that may be made chooses the setups, as Wagner and Whitin's does.
What does not fit a slot is then made earlier or later. Neither step is exact, and a move is
judged by its true cost.
"""

import math
from typing import Any

from lotsizing.solvers.dp.engine import kernel
from lotsizing.solvers.multilevel.costs import stock_cost
from lotsizing.solvers.multilevel.data import Arrays, Item, Option
from lotsizing.solvers.multilevel.walk import Node, Walk, chance

_FORCED = 1e3  # times an item's scale


@kernel
def _allowed(item: Item, option: Option, lot: float) -> float:
    """The least lot that covers this one, and keeps to min_lot and lot_multiple."""
    if lot <= item.noise:
        return 0.0
    if item.multiple:
        lot = math.ceil((lot - item.noise) / item.multiple) * item.multiple
    return max(lot, option.min_lot)


@kernel
def _begin(node: Node, method: int, period: int) -> None:
    node.method, node.period = method, period
    node.need = node.floor = -math.inf
    node.ceiling = math.inf
    node.setup_cost = node.unit_cost = node.room = node.beyond = node.holding = node.held = 0.0


@kernel
def _set_nodes(arrays: Arrays, walk: Walk, i: int, start: int, stop: int) -> int:
    """Write a node for each lot that may be made, and one at each end. Returns the last's index."""
    item, move, nodes, n = arrays.items[i], walk.moves[0], walk.nodes, 0
    horizon, need = walk.sizes.shape[1], walk.trial.need
    _begin(nodes[0], -1, start)
    for t in range(start, stop):
        stock = arrays.stocks[i, t]
        for m in range(item.first, item.stop):
            option, method, lot = arrays.options[m, t], arrays.methods[m], walk.trial.lots[m, t]
            walk.sizes[m - item.first, t] = 0.0
            if option.max_lot == 0 or m * horizon + t == walk.marks[i].closed:
                continue
            n += 1
            node = nodes[n]
            _begin(node, m, t)
            keep = (
                move.keep
                * item.scale
                * (
                    method.line_stop > method.first_line
                    or method.operation_stop > method.first_operation
                )
            )
            node.setup_cost = option.setup_cost + walk.setups[m, t] + (-keep if lot > 0 else keep)
            if m * horizon + t == walk.marks[i].opened:
                node.setup_cost = -_FORCED * item.scale
            node.unit_cost = walk.marginal[m, t] + move.share * (
                walk.priced[m, t] - walk.marginal[m, t]
            )
            node.room = option.max_lot
            for o in range(method.first_operation, method.operation_stop):
                time = arrays.times[o, t]
                slot = walk.slots[time.slot]
                node.setup_cost += slot.price * time.setup_time
                node.unit_cost += slot.price * time.unit_time
                load = walk.load[time.slot] - (time.setup_time + time.unit_time * lot) * (lot > 0)
                rate = (slot.overtime_rate if load < slot.most else slot.penalty) - slot.price
                left = (slot.capacity if load < slot.most else slot.most) - load - time.setup_time
                node.setup_cost += move.caution * rate * min(max(-left, 0.0), time.setup_time)
                if left < time.unit_time * node.room and time.unit_time > 0:
                    node.room, node.beyond = max(left, 0.0) / time.unit_time, rate * time.unit_time
            if item.multiple:
                node.room = math.floor((node.room + item.noise) / item.multiple) * item.multiple
            if node.room >= option.max_lot:
                node.beyond = 3 * item.scale / option.max_lot
        node = nodes[n]
        node.need = max(node.need, need[i, t])
        node.floor = max(node.floor, need[i, t] + stock.least)
        node.ceiling = min(node.ceiling, need[i, t] + stock.most)
        node.holding += stock.holding_rate
        node.held += stock.holding_rate * need[i, t]
    if stop < horizon:  # the later lots stay as they are
        nodes[n].floor = max(nodes[n].floor, walk.trial.made[i, stop - 1])
    _begin(nodes[n + 1], -1, stop)
    move.steps += 3 * n
    return n + 1


@kernel
def _cheapest_output(
    stocks: Any, need: Any, start: int, stop: int, output: float, floor: float, rate: float
) -> float:
    """Lower an output while a unit that is made later saves more than its shortage costs."""
    while output > floor:
        slope, lower = rate, floor
        for t in range(start, stop):
            stock, kink = stocks[t], need[t] - stocks[t].first_room
            if output > need[t]:
                slope, lower = slope + stock.holding_rate, max(lower, need[t])
            elif output > kink:
                slope, lower = slope - stock.first_rate, max(lower, kink)
            else:
                slope -= stock.second_rate
        if slope <= 0:
            break
        output = lower
    return output


@kernel
def _choose_setups(arrays: Arrays, walk: Walk, i: int, last: int) -> None:
    """Give each node its cheapest predecessor. An opening output counts at the node's own price."""
    item, move, nodes = arrays.items[i], walk.moves[0], walk.nodes
    stocks, needs = arrays.stocks[i], walk.trial.need[i]
    for e in range(1, last + 1):
        end, best = nodes[e], math.inf
        need = floor = -math.inf
        ceiling, holding, held = math.inf, 0.0, 0.0
        earliest = max(nodes[e - 1].before - (item.stop - item.first), 0)  # as lots only get later
        move.steps += e - earliest
        for s in range(e - 1, earliest - 1, -1):
            node = nodes[s]
            need, floor = max(need, node.need), max(floor, node.floor)
            ceiling = min(ceiling, node.ceiling)
            holding, held = holding + node.holding, held + node.held
            output, cost = node.opening, node.cost + node.setup_cost
            if s:
                lowest = max(floor, output)
                output = max(need, lowest)
                if output > lowest:
                    rate = node.unit_cost - end.unit_cost
                    output = _cheapest_output(
                        stocks, needs, node.period, end.period, output, lowest, rate
                    )
                output = min(output, stocks[node.period].supply)
                lot = _allowed(
                    item, arrays.options[node.method, node.period], output - node.opening
                )
                output = node.opening + lot
                cost += node.unit_cost * lot + move.caution * node.beyond * max(
                    lot - node.room, 0.0
                )
            if max(need, floor) - item.noise <= output <= ceiling + item.noise:
                cost += output * holding - held
            else:
                for t in range(node.period, end.period):
                    cost += stock_cost(item, stocks[t], output - needs[t], walk.trial.made[i, -1])
                cost += item.penalty * max(floor - output - item.noise, 0.0) * (e == last)
            if cost - end.unit_cost * output < best or s == e - 1:
                best, end.cost, end.opening, end.before = (
                    cost - end.unit_cost * output,
                    cost,
                    output,
                    s,
                )


@kernel
def _link(arrays: Arrays, walk: Walk, i: int, last: int) -> None:
    """Join the chosen nodes, each with all the periods up to the next, and set their reach."""
    nodes, e = walk.nodes, last
    while e:
        node = nodes[nodes[e].before]
        node.after = e
        for k in range(nodes[e].before + 1, e):
            node.floor, node.ceiling = (
                max(node.floor, nodes[k].floor),
                min(node.ceiling, nodes[k].ceiling),
            )
            node.holding += nodes[k].holding
        e = nodes[e].before
    reach, k = nodes[0].opening, nodes[0].after
    nodes[0].reach = reach
    while k < last:
        node = nodes[k]
        most = min(reach + node.room, node.ceiling, arrays.stocks[i, node.period].supply)
        node.reach = reach = max(most, nodes[node.after].opening)
        k = node.after


@kernel
def _size_lots(arrays: Arrays, walk: Walk, i: int, last: int) -> None:
    """Make earlier what does not fit, where that is cheaper. What still does not may be late."""
    item, move, nodes = arrays.items[i], walk.moves[0], walk.nodes
    k, weight = nodes[last].before, 0.0 if move.is_pushing else 4 * chance(move) ** 2 + 0.5
    while k:
        node = nodes[k]
        earlier, option = nodes[node.before], arrays.options[node.method, node.period]
        is_cheaper = weight * node.beyond > earlier.holding + earlier.unit_cost - node.unit_cost
        room = node.room if is_cheaper else option.max_lot
        room = option.min_lot if 0 < room < option.min_lot else room
        node.opening = max(node.opening, min(nodes[node.after].opening - room, earlier.reach))
        k = node.before
    output, k = nodes[0].opening, nodes[0].after
    while k < last:
        node = nodes[k]
        option, wanted = arrays.options[node.method, node.period], nodes[node.after].opening
        late = arrays.stocks[i, node.period].first_rate * (nodes[node.after].period - node.period)
        if node.after < last and weight * node.beyond > late:
            wanted = min(wanted, max(output + node.room, node.floor))
        lot = min(_allowed(item, option, wanted - output), option.max_lot)
        walk.sizes[node.method - item.first, node.period] = lot
        output, k = output + lot, node.after


@kernel
def plan_window(arrays: Arrays, walk: Walk, i: int, start: int, stop: int) -> None:
    """Write the item's new lots from `start` up to `stop` into `walk.sizes`."""
    last, first = _set_nodes(arrays, walk, i, start, stop), walk.nodes[0]
    first.cost, first.before = 0.0, 0
    first.opening = walk.trial.made[i, start - 1] if start else 0.0
    _choose_setups(arrays, walk, i, last)
    _link(arrays, walk, i, last)
    _size_lots(arrays, walk, i, last)


@kernel
def transfer(arrays: Arrays, walk: Walk, i: int, start: int, stop: int) -> None:
    """Write the item's lots as they are, but for its mark's amount, where their limits allow it."""
    item, mark, sizes, horizon = arrays.items[i], walk.marks[i], walk.sizes, walk.sizes.shape[1]
    for m in range(item.first, item.stop):
        for t in range(start, stop):
            sizes[m - item.first, t] = walk.trial.lots[m, t]
    m, t, n, u = (
        mark.opened // horizon,
        mark.opened % horizon,
        mark.closed // horizon,
        mark.closed % horizon,
    )
    amount, left = mark.amount, 0.0
    if mark.closed >= 0:
        left = sizes[n - item.first, u] - amount
        if item.multiple:
            left = math.floor((left + item.noise) / item.multiple) * item.multiple
        left *= left >= max(arrays.options[n, u].min_lot, item.noise)
        amount = sizes[n - item.first, u] - left
    lot = _allowed(item, arrays.options[m, t], sizes[m - item.first, t] + amount)
    if mark.opened != mark.closed and lot <= arrays.options[m, t].max_lot:
        sizes[m - item.first, t] = lot
        if mark.closed >= 0:
            sizes[n - item.first, u] = left
