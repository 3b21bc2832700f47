"""What a plan costs, and what one more unit of each item would."""

from typing import Any

from lotsizing.solvers.decomposition.data import FIT_TOLERANCE
from lotsizing.solvers.decomposition.workspace import ZERO
from lotsizing.solvers.dp.engine import kernel
from lotsizing.solvers.multilevel.data import Arrays, Item, Stock
from lotsizing.solvers.multilevel.walk import TOLERANCE, Slot, State, Walk


@kernel
def load_cost(slot: Slot, load: float) -> float:
    """What this load on a slot costs."""
    over = max(load - slot.bend_start, 0.0)
    over = over * over / (2 * slot.bend) if over < slot.bend else over - slot.bend / 2
    cost = slot.price * load + (slot.overtime_rate - slot.price) * over
    return cost + (slot.penalty - slot.overtime_rate) * max(load - slot.most, 0.0)


@kernel
def violation(item: Item, stock: Stock, excess: float, output: float) -> float:
    """How far an excess lies above its limit, or if negative below."""
    outside = excess - min(max(excess, stock.least), stock.most)
    return outside if abs(outside) > TOLERANCE * (item.flows + output) else 0.0


@kernel
def held_or_short(stock: Stock, excess: float) -> float:
    """The cost of an excess, whatever its limits."""
    if excess >= 0:
        return stock.holding_rate * excess
    first = min(-excess, stock.first_room)
    return stock.first_rate * first + stock.second_rate * (-excess - first)


@kernel
def stock_cost(item: Item, stock: Stock, excess: float, output: float) -> float:
    """The cost of an excess, with the penalty outside its limits."""
    cost = held_or_short(stock, excess)
    if stock.least <= excess <= stock.most:
        return cost
    return cost + item.penalty * abs(violation(item, stock, excess, output))


@kernel
def _past_most(last: Stock, output: float) -> float:
    """By how much an item's whole output passes U."""
    return output - last.supply if output - last.supply > TOLERANCE * output else 0.0


@kernel
def own_cost(
    item: Item, stocks: Any, options: Any, state: State, i: int, start: int, stop: int
) -> float:
    """What an item's stock and lots cost in these periods."""
    output = state.made[i, -1]
    cost = item.penalty * _past_most(stocks[i, -1], output)
    for t in range(start, stop):
        cost += stock_cost(item, stocks[i, t], state.made[i, t] - state.need[i, t], output)
    for m in range(item.first, item.stop):
        for t in range(start, stop):
            if state.lots[m, t] > 0:
                cost += options[m, t].setup_cost + options[m, t].unit_cost * state.lots[m, t]
    return cost


def refresh(arrays: Arrays, walk: Walk, order: Any, values: Any, violations: Any) -> float:
    """Work out all that follows from `walk.now.lots`, and return the items' cost.

    `order` has parents first. `violations` gets each item's sum of them, and `values` the cost of
    taking one more unit from each item's stock in each period.
    """
    now, load, horizon, cost = walk.now, walk.load, values.shape[1], 0.0
    for k in range(len(load)):
        load[k] = 0
    for i in range(len(values)):
        for t in range(horizon):
            now.made[i, t], now.need[i, t] = 0.0, arrays.stocks[i, t].own_need
    started = values[0]  # room for a method's lots since the start, until the values are set
    for m in range(len(arrays.methods)):
        method, total = arrays.methods[m], 0.0
        for t in range(method.lead_time, horizon):
            walk.trial.lots[m, t] = lot = now.lots[m, t]
            total += lot
            now.made[method.item, t] += total
            started[t - method.lead_time] = total
            for o in range(method.first_operation, method.operation_stop if lot > 0 else 0):
                time = arrays.times[o, t]
                load[time.slot] += time.setup_time + time.unit_time * lot
        for t in range(max(horizon - method.lead_time, 0), horizon):
            started[t] = total
        for k in range(method.first_line, method.line_stop):
            line = arrays.lines[k]
            for t in range(horizon):
                now.need[line.component, t] += line.quantity * started[t]
    for k in range(len(order)):
        i = order[len(order) - 1 - k]
        item = arrays.items[i]
        violations[i] = _past_most(arrays.stocks[i, -1], now.made[i, -1])
        cost += own_cost(item, arrays.stocks, arrays.options, now, i, ZERO, horizon)
        _set_values(arrays, walk, i, values)
        extra = 0.0
        for t in range(horizon - 1, -1, -1):
            walk.trial.made[i, t], walk.trial.need[i, t] = now.made[i, t], now.need[i, t]
            outside = violation(
                item, arrays.stocks[i, t], now.made[i, t] - now.need[i, t], now.made[i, -1]
            )
            violations[i] += abs(outside)
            extra += item.penalty * ((outside < 0) - (outside > 0))
            values[i, t] += extra
    return cost


@kernel
def _set_values(arrays: Arrays, walk: Walk, i: int, values: Any) -> None:
    """A unit is worth its latest lot's price, and its holding since. Before any lot, the next's."""
    item, prices, setups, horizon = arrays.items[i], walk.marginal, walk.setups, values.shape[1]
    for m in range(item.first, item.stop):
        method = arrays.methods[m]
        for t in range(horizon):
            prices[m, t], setups[m, t] = arrays.options[m, t].unit_cost, 0.0
        for k in range(method.first_line, method.line_stop):
            c, quantity = arrays.lines[k].component, arrays.lines[k].quantity
            part, made, lead = arrays.items[c], walk.now.made[c], method.lead_time
            for t in range(lead, horizon):
                prices[m, t] += quantity * values[c, t - lead]
            for t in range(horizon - lead if part.is_unstored else 0):
                lot = made[t] - (made[t - 1] if t else 0.0)
                if lot < 1.001 * quantity * walk.now.lots[m, t + lead] + part.noise:
                    setups[m, t + lead] += part.setup_worth
    value, first, opening = 0.0, horizon, 0.0
    for t in range(horizon):
        for m in range(item.first, item.stop):
            if walk.now.lots[m, t] > 0:
                value = prices[m, t]
                for o in range(arrays.methods[m].first_operation, arrays.methods[m].operation_stop):
                    time = arrays.times[o, t]
                    slot = walk.slots[time.slot]
                    over = walk.load[time.slot] - slot.bend_start * (1 + FIT_TOLERANCE)
                    share = 0.0 if over <= 0 else 1.0 if over >= slot.bend else over / slot.bend
                    value += time.unit_time * (
                        slot.price + share * (slot.overtime_rate - slot.price)
                    )
                if first == horizon:
                    first, opening = t, value
        values[i, t] = value
        value += arrays.stocks[i, t].holding_rate
    for t in range(first - 1, -1, -1):
        opening -= arrays.stocks[i, t].holding_rate
        values[i, t] = opening
