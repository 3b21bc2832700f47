"""A witness that tries every whole-number value of every variable in (2)–(9)."""

import itertools
import math
from functools import cache

from lotsizing.model.fields import ITEM_SERIES, METHOD_SERIES


def brute_force(instance):
    """The optimum in whole units, or inf. The data must be whole numbers, and small."""
    series = {field: instance.series(field).tolist() for field in (*ITEM_SERIES, *METHOD_SERIES)}
    series["demand"][0] += instance.initial_backlog
    step, leads = int(instance.lot_multiple or 1), [m.lead_time for m in instance.methods]
    largest = (
        int(sum(series["demand"]) + max(series["safety_stock"]) + max(map(max, series["min_lot"])))
        + int(instance.ending_stock)
        + step
    )

    def making(t):
        """The least cost of each way to add to what arrives in this period and the later ones."""
        costs = {}
        for lots in itertools.product(range(0, largest + 1, step), repeat=instance.n_methods):
            running = [(j, lot) for j, lot in enumerate(lots) if lot]
            time = sum(
                series["setup_time"][j][t] + series["unit_time"][j][t] * lot for j, lot in running
            )
            if any(t + leads[j] >= instance.n_periods for j, _ in running):
                continue
            if time <= series["capacity"][t] and all(
                series["min_lot"][j][t] <= lot <= series["max_lot"][j][t] for j, lot in running
            ):
                cost = sum(
                    series["setup_cost"][j][t] + series["unit_cost"][j][t] * lot
                    for j, lot in running
                )
                due = tuple(
                    sum(lot for j, lot in running if leads[j] == wait)
                    for wait in range(max(leads) + 1)
                )
                costs[due] = min(cost, costs.get(due, math.inf))
        return costs

    @cache
    def ending(t, net):
        safety, best = series["safety_stock"][t], math.inf
        is_last = t == instance.n_periods - 1
        most_backlog = 0 if is_last else sum(series["demand"][: t + 1][-instance.backlog_periods :])
        for backlog, deficit in itertools.product(
            range(int(most_backlog) + 1), range(int(safety) + 1)
        ):
            surplus = net - safety + deficit + backlog
            if surplus < 0 or safety + surplus - deficit > series["max_stock"][t]:
                continue
            if is_last and safety + surplus - deficit < instance.ending_stock:
                continue
            if instance.serve_demand_first and backlog and deficit < safety:
                continue
            amounts = {
                "holding_cost": surplus,
                "backlog_cost": backlog,
                "safety_deficit_cost": deficit,
            }
            best = min(
                best, sum(series[rate][t] * amount for rate, amount in amounts.items() if amount)
            )
        return best

    totals = [making(t) for t in range(instance.n_periods)]

    @cache
    def rest(t, net, under_way):
        if t == instance.n_periods:
            return 0
        best = math.inf
        for due, cost in totals[t].items():
            now, *later = map(sum, zip(due, (*under_way, 0), strict=True))
            closing = net + now + series["receipts"][t] - series["demand"][t]
            if (cost := cost + ending(t, closing)) < best:
                best = min(best, cost + rest(t + 1, closing, tuple(later)))
        return best

    return rest(0, instance.initial_stock, (0,) * max(leads))
