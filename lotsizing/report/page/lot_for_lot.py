"""Lot-for-lot, the rule that a plan is measured against. Only the audit says if it is feasible."""

import math
from decimal import Decimal

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.instance import Instance
from lotsizing.model.precision import RELATIVE_TOLERANCE

_TOLERANCE = Decimal(RELATIVE_TOLERANCE)


def _typed(value: float) -> Decimal:
    return Decimal(repr(float(value)))


def lot_for_lot(item: Instance) -> Floats:
    """J × T lots that each meet one period's net need, by the cheapest method that can.

    A lot is rounded up to its min_lot and lot_multiple. A need that nothing can reach in time
    joins the next period's. The rule never looks ahead, nor at a resource that items share.
    """
    lots, leads = np.zeros((item.n_methods, item.n_periods)), item.lead_times.tolist()
    least, most, unit_cost, setup_cost, unit_time, setup_time = (
        item.series(field).tolist()
        for field in ("min_lot", "max_lot", "unit_cost", "setup_cost", "unit_time", "setup_time")
    )
    capacity, floors = item.series("capacity").tolist(), item.safety_stock.tolist()
    floors[-1] = max(floors[-1], item.ending_stock)
    step = _typed(item.lot_multiple or 0)
    supplied, taken = _typed(item.initial_stock), _typed(item.initial_backlog)
    for t, (demand, receipt) in enumerate(
        zip(item.demand.tolist(), item.receipts.tolist(), strict=True)
    ):
        supplied, taken = supplied + _typed(receipt), taken + _typed(demand)
        wanted = taken + _typed(floors[t])
        # A setup for what is only noise in the last digits would flatter the saving.
        need, noise = wanted - supplied, wanted * _TOLERANCE
        if need <= noise:
            continue
        offers = []
        for j, start in enumerate(t - lead for lead in leads):
            if start < 0:
                continue
            lot = max(need, _typed(least[j][start]))
            lot = math.ceil((lot - noise) / step) * step if step else lot
            size = float(lot)
            time = unit_time[j][start] * size + setup_time[j][start]
            is_over = size > most[j][start] * (1 + RELATIVE_TOLERANCE) or time > capacity[start] * (
                1 + RELATIVE_TOLERANCE
            )
            cost = unit_cost[j][start] * size + setup_cost[j][start]
            offers.append((is_over, cost, j, start, lot))
        if offers:
            *_, j, start, lot = min(offers)
            lots[j, start], supplied = float(lot), supplied + lot
    return lots
