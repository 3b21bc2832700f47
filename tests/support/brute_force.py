"""A witness that tries every whole-number value of every variable in (2)–(9)."""

import itertools
import math
from functools import cache

from lotsizing.model.fields import ITEM_SERIES, METHOD_SERIES


def brute_force(instance):
    """The optimum in whole units, or inf. The data must be whole numbers, and small."""
    series = {field: instance.series(field).tolist() for field in (*ITEM_SERIES, *METHOD_SERIES)}
    step = int(instance.lot_multiple or 1)
    largest = (
        int(sum(series["demand"]) + max(series["safety_stock"]) + max(map(max, series["min_lot"])))
        + step
    )

    def making(t):
        """The least cost of each total."""
        costs = {}
        for lots in itertools.product(range(0, largest + 1, step), repeat=instance.n_methods):
            running = [(j, lot) for j, lot in enumerate(lots) if lot]
            time = sum(
                series["setup_time"][j][t] + series["unit_time"][j][t] * lot for j, lot in running
            )
            if time <= series["capacity"][t] and all(
                series["min_lot"][j][t] <= lot <= series["max_lot"][j][t] for j, lot in running
            ):
                cost = sum(
                    series["setup_cost"][j][t] + series["unit_cost"][j][t] * lot
                    for j, lot in running
                )
                costs[sum(lots)] = min(cost, costs.get(sum(lots), math.inf))
        return costs

    def ending(t, net):
        safety, best = series["safety_stock"][t], math.inf
        most_backlog = series["demand"][t] if t < instance.n_periods - 1 else 0
        for backlog, deficit in itertools.product(
            range(int(most_backlog) + 1), range(int(safety) + 1)
        ):
            surplus = net - safety + deficit + backlog
            if surplus < 0 or safety + surplus - deficit > series["max_stock"][t]:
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
    def rest(t, net):
        if t == instance.n_periods:
            return 0
        closings = {
            net + total + series["receipts"][t] - series["demand"][t]: cost
            for total, cost in totals[t].items()
        }
        return min(
            cost + ending(t, closing) + rest(t + 1, closing) for closing, cost in closings.items()
        )

    return rest(0, instance.initial_stock)
