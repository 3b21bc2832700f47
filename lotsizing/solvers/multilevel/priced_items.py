"""Each item's optimum at the prices, with its output between its `Ranges` and no limit on a lot."""

import math
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model.decimals import Numbers
from lotsizing.solvers.dp.engine import kernel
from lotsizing.solvers.multilevel.costs import held_or_short
from lotsizing.solvers.multilevel.data import Arrays, BillData
from lotsizing.solvers.multilevel.paths import Paths, set_gap_costs
from lotsizing.solvers.multilevel.ranges import Ranges

_EMPTY = 1e-300  # is added to each lot that is set up, so that even an empty one takes its time


class Priced(NamedTuple):
    """The items' terms, and their best plans."""

    setup_costs: Any  # M × T, and inf where a method is closed
    unit_costs: Any
    most: Any  # N × T
    starts: Any  # an end item's range of `outputs`
    outputs: Any  # since the start, at which its costs bend or a limit lies, in order
    lots: Any
    until: Any  # N × T: the last period before a component's next setup
    optima: Any


class Tables(NamedTuple):
    """One worker's room. `costs` and `origins` have a row for each stage, and a column a state."""

    gaps: Any  # T × T
    costs: Any
    origins: Any


def new_priced(data: BillData, ranges: Ranges) -> Priced:
    """With no costs yet."""
    stocks, noise = data.arrays.stocks, data.arrays.items["noise"][:, None]
    need, is_end = stocks["own_need"], data.bill.level == 0
    most = np.where(
        is_end[:, None], np.minimum(ranges.most, need + stocks["most"] + noise), ranges.most
    )
    # A bend within the noise of the least output is left out, which the bound's margin allows for.
    inner = [
        np.where(x > ranges.least + 1.5 * noise, x, 0) for x in (need, need - stocks["first_room"])
    ]
    bends = np.hstack([*inner, ranges.least, most, 0 * noise])
    rows = [
        np.unique(row.clip(0)) if end else row[:0] for row, end in zip(bends, is_end, strict=True)
    ]
    lots = (np.zeros(data.arrays.options.shape) for _ in range(3))
    starts, until = np.cumsum([0, *map(len, rows)]), np.zeros(need.shape, np.int64)
    outputs, optima = np.concatenate(rows), np.zeros(data.n_items)
    return Priced(next(lots), next(lots), most, starts, outputs, next(lots), until, optima)


def new_tables(data: BillData, priced: Priced) -> Tables:
    """Room for any of the items."""
    horizon, methods = data.horizon, np.diff(data.starts)[data.bill.level > 0].max(initial=0)
    shape = horizon + 1, max(methods * horizon, np.diff(priced.starts).max())
    return Tables(np.zeros((horizon, horizon)), np.zeros(shape), np.zeros(shape, np.int64))


@kernel
def _plan_end_item(arrays: Arrays, paths: Paths, priced: Priced, tables: Tables, i: int) -> float:
    """A DP over the output since the start. Some best plan stands only where its costs bend."""
    item, outputs = arrays.items[i], priced.outputs[priced.starts[i] : priced.starts[i + 1]]
    costs, origins, horizon, count = tables.costs, tables.origins, len(tables.gaps), len(outputs)
    for k in range(count):
        costs[0, k] = math.inf if k else 0.0
    first = 0  # the states below have no plan
    for t in range(horizon):
        stock, before, after, came = arrays.stocks[i, t], costs[t], costs[t + 1], origins[t]
        for k in range(first, count):
            after[k], came[k] = before[k], k
        for m in range(item.first, item.stop):
            setup, unit, best, origin = (
                priced.setup_costs[m, t],
                priced.unit_costs[m, t],
                math.inf,
                0,
            )
            for k in range(first, count):
                if best + unit * outputs[k] < after[k]:
                    after[k], came[k] = best + unit * outputs[k], m * count + origin
                if before[k] + setup - unit * outputs[k] < best:
                    best, origin = before[k] + setup - unit * outputs[k], k
        while first < count and outputs[first] < paths.least[i, t]:
            first += 1
        most = priced.most[i, t]
        for k in range(first, count):
            after[k] += (
                held_or_short(stock, outputs[k] - stock.own_need)
                if outputs[k] <= most
                else math.inf
            )
    best, state = math.inf, 0
    for k in range(first, count):
        if costs[horizon, k] < best:
            best, state = costs[horizon, k], k
    for t in range(horizon - 1 if best < math.inf else -1, -1, -1):
        m, origin = origins[t, state] // count, origins[t, state] % count
        if origin != state:
            priced.lots[m, t], state = outputs[state] - outputs[origin], origin
    return best


@kernel
def _plan_component(arrays: Arrays, paths: Paths, priced: Priced, tables: Tables, i: int) -> float:
    """A DP from setup to setup. What is needed until the next comes from the cheapest so far.

    The state is that cheapest lot. A dearer setup makes nothing, but shortens a gap. A state
    is its lot's period × methods + method, and an origin (stage × width + state) × methods + the
    method that is set up.
    """
    item, gaps, costs, origins = arrays.items[i], tables.gaps, tables.costs, tables.origins
    least, most, horizon, methods = (
        paths.least[i],
        priced.most[i],
        len(gaps),
        item.stop - item.first,
    )
    setups, units = (
        priced.setup_costs[item.first : item.stop],
        priced.unit_costs[item.first : item.stop],
    )
    set_gap_costs(paths, i, gaps)
    for t in range(horizon):
        for k in range(t * methods):
            costs[t, k] = math.inf
        opening = 0.0 if t == 0 else gaps[0, t - 1] if least[t - 1] == 0 else math.inf
        for j in range(methods):
            costs[t, t * methods + j], origins[t, t * methods + j] = opening + setups[j, t], -1
    best, end, width = (
        gaps[0, horizon - 1] if least[horizon - 1] == 0 else math.inf,
        -1,
        costs.shape[1],
    )
    for t in range(horizon):
        for k in range((t + 1) * methods):
            if costs[t, k] == math.inf:
                continue
            unit, made = units[k % methods, k // methods], least[t - 1] if t else 0.0
            for u in range(t + 1, horizon + 1):
                if least[u - 1] > most[t]:
                    break
                cost = costs[t, k] + gaps[t, u - 1] + unit * (least[u - 1] - made)
                if u == horizon:
                    cost += min(unit, 0.0) * (most[u - 1] - least[u - 1])
                    if cost < best:
                        best, end = cost, t * width + k
                    break
                for j in range(methods):
                    state = k if unit < units[j, u] else u * methods + j
                    if cost + setups[j, u] < costs[u, state]:
                        costs[u, state] = cost + setups[j, u]
                        origins[u, state] = (t * width + k) * methods + j
    stop = horizon
    while end >= 0:
        t, k = end // width, end % width
        m, period, origin = item.first + k % methods, k // methods, origins[t, k]
        lot = least[stop - 1] - (least[t - 1] if t else 0.0)
        if stop == horizon and priced.unit_costs[m, period] < 0:
            lot += most[stop - 1] - least[stop - 1]
        priced.lots[m, period] += lot
        priced.lots[item.first + (origin % methods if origin >= 0 else k % methods), t] += _EMPTY
        for s in range(t, stop):
            priced.until[i, s] = stop - 1
        stop, end = t, origin // methods
    for s in range(stop):
        priced.until[i, s] = stop - 1
    return best


def plan_priced(
    arrays: Arrays, paths: Paths, priced: Priced, tables: Tables, items: Numbers
) -> None:
    """Write these items' optima, and add their best lots."""
    for i in items:
        if arrays.items[i].level:
            priced.optima[i] = _plan_component(arrays, paths, priced, tables, i)
        else:
            priced.optima[i] = _plan_end_item(arrays, paths, priced, tables, i)
