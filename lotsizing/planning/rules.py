"""Lot-for-lot, the rule that a plan is measured against. Only the audit says if it is feasible."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import product

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.instance import Instance, by_arrival, components_of, fixed_lots
from lotsizing.model.plant import bill_of, routes_of
from lotsizing.model.precision import RELATIVE_TOLERANCE
from lotsizing.model.problem import Problem

_TOLERANCE = Decimal(RELATIVE_TOLERANCE)


def _typed(value: float) -> Decimal:
    return Decimal(repr(float(value)))


def lot_for_lot(problem: Problem) -> Floats:
    """M × T lots. As in an MRP run, parents come first, and add to their components' needs."""
    if not problem.plant:
        return _item_lots(problem.items[0], {}, [0.0] * problem.items[0].n_methods)
    items, order = routes_of(problem.plant).apart, bill_of(problem.plant).order.tolist()
    # Without its components' unit costs, making an item would always look cheaper than buying it.
    prices: dict[str | None, float] = {}
    parts: dict[int, list[float]] = {}
    for i in reversed(order):
        parts[i] = [sum(x * prices[name] for name, x in each) for each in components_of(items[i])]
        prices[items[i].name] = float((items[i].series("unit_cost").mean(axis=1) + parts[i]).min())
    drawn: dict[str | None, dict[int, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    lots: dict[int, Floats] = {}
    for i in order:
        lots[i] = _item_lots(items[i], drawn.pop(items[i].name, {}), parts[i])
        for row, components in zip(lots[i], components_of(items[i]), strict=True):
            for (name, quantity), t in product(components, np.flatnonzero(row).tolist()):
                drawn[name][t] += _typed(quantity) * _typed(row[t])
    return np.concatenate([lots[i] for i in range(len(items))])


def _item_lots(item: Instance, drawn: Mapping[int, Decimal], parts: Sequence[float]) -> Floats:
    """J × T lots that each meet one period's net need, by the cheapest method that can.

    `drawn` is what parents take by period, and `parts` what each method's components cost a unit.
    A lot is rounded up to its min_lot and lot_multiple. A need that nothing can reach in time
    joins the next period's. The rule never looks ahead, nor at a resource that items share.
    """
    lots, leads = fixed_lots(item), item.lead_times.tolist()
    coming, is_free = (
        item.receipts + by_arrival(item, lots).sum(axis=0),
        np.isinf(item.series("fixed_lot")),
    )
    least, most, unit_cost, setup_cost, unit_time, setup_time = (
        item.series(field).tolist()
        for field in ("min_lot", "max_lot", "unit_cost", "setup_cost", "unit_time", "setup_time")
    )
    capacity, floors = item.series("capacity").tolist(), item.safety_stock.tolist()
    floors[-1] = max(floors[-1], item.ending_stock)
    step = _typed(item.lot_multiple or 0)
    supplied, taken = _typed(item.initial_stock), _typed(item.initial_backlog)
    for t, (demand, receipt) in enumerate(zip(item.demand.tolist(), coming.tolist(), strict=True)):
        supplied, taken = supplied + _typed(receipt), taken + _typed(demand) + drawn.get(t, 0)
        wanted = taken + _typed(floors[t])
        # A setup for what is only noise in the last digits would flatter the saving.
        need, noise = wanted - supplied, wanted * _TOLERANCE
        if need <= noise:
            continue
        offers = []
        for j, start in enumerate(t - lead for lead in leads):
            if start < 0 or not is_free[j, start]:
                continue
            lot = max(need, _typed(least[j][start]))
            lot = math.ceil((lot - noise) / step) * step if step else lot
            size = float(lot)
            time = unit_time[j][start] * size + setup_time[j][start]
            is_over = size > most[j][start] * (1 + RELATIVE_TOLERANCE) or time > capacity[start] * (
                1 + RELATIVE_TOLERANCE
            )
            cost = (unit_cost[j][start] + parts[j]) * size + setup_cost[j][start]
            offers.append((is_over, cost, j, start, lot))
        if offers:
            *_, j, start, lot = min(offers)
            lots[j, start], supplied = float(lot), supplied + lot
    return lots
