"""Tiny random bills, and a witness that tries every plan. It imports nothing from lotsizing.

A plant is its JSON, with whole numbers, every series written out, and parents before components.
"""

import itertools
import math
from functools import cache

from hypothesis import strategies as st


@st.composite
def tiny_bills(draw):
    """Up to three items, three periods and two resources. Lots are whole, so all can be tried."""
    count, horizon = draw(st.sampled_from([(2, 2), (2, 3), (3, 2), (3, 3)]))

    def one_of(*values):
        return draw(st.sampled_from(values))

    def series(*values):
        return [one_of(*values) for _ in range(horizon)]

    def rarely(**fields):
        return fields if one_of(0, 0, 0, 1) else {}

    resources = [
        {"name": name, "capacity": series(9, 4, 2)} | rarely(overtime_cost=3, max_overtime=2)
        for name in ["saw", "oven"][: one_of(0, 1, 2)]
    ]

    def operation(lead):
        times = {"unit_time": series(1, 0, 2), "setup_time": series(0, 1)}
        return {
            "resource": draw(st.sampled_from(resources))["name"],
            "offset": one_of(0, lead),
        } | times

    def method(i, is_first):
        lead = one_of(0, 0, 1)
        takes = {
            f"item {c}": one_of(1, 2, 0) if c == i + 1 else one_of(0, 1)
            for c in range(i + 1, count)
        }
        operations = one_of(1, 2) if is_first and not i else one_of(0, 1)
        return (
            {
                "unit_cost": series(0, 1, 4),
                "setup_cost": series(6, 0, 15),
                "lead_time": lead,
                "components": {name: quantity for name, quantity in takes.items() if quantity},
                "operations": [operation(lead) for _ in range(operations * bool(resources))],
            }
            | rarely(min_lot=2)
            | rarely(max_lot=3)
        )

    def item(i):
        data = {
            "name": f"item {i}",
            "demand": series(0, 0, 0, 1) if i else [one_of(0, 0, 1), *series(1, 0, 2)[1:]],
            "holding_cost": series(1, 0, 5),
            "initial_stock": one_of(0, 2, 5) if i else one_of(0, 0, 1),
            "lot_multiple": one_of(1, 1, 1, 2),
            "methods": [method(i, not j) for j in range(one_of(1, 1, 2))],
        }
        data |= rarely(backlog_cost=one_of(2, 0), backlog_periods=one_of(1, 2))
        data |= rarely(receipts=series(0, 2)) | rarely(ending_stock=1)
        data |= rarely(safety_stock=1, **one_of({}, {"safety_deficit_cost": 3}))
        least = max(data.get("safety_stock", 0), data.get("ending_stock", 0))
        return data | rarely(max_stock=least + one_of(0, 2))

    return {"resources": resources, "items": [item(i) for i in range(count)]}


def most_output(plant):
    """U for each item, by name."""
    items, spill, forced, most = plant["items"], {}, {}, {}

    def kept(item):
        levels = [item.get("safety_stock", 0)] * len(item["demand"])
        return [*levels[:-1], max(levels[-1], item.get("ending_stock", 0))]

    def least_lot(item):
        return max(method.get("min_lot", 0) for method in item["methods"])

    for item in items[::-1]:
        lines = [line for method in item["methods"] for line in method["components"].items()]
        forced[item["name"]] = max([0, *(spill[name] / quantity for name, quantity in lines)])
        fullest = item["initial_stock"] + sum(item.get("receipts", ())) + max(kept(item))
        fullest += least_lot(item) + item["lot_multiple"] + forced[item["name"]]
        spill[item["name"]] = max(fullest - item.get("max_stock", math.inf), 0)
    for i, item in enumerate(items):
        name, step = item["name"], item["lot_multiple"]
        need = max(
            sum(item["demand"][: t + 1]) - sum(item.get("receipts", ())[: t + 1]) + level
            for t, level in enumerate(kept(item))
        )
        for parent in items[:i]:
            need += most[parent["name"]] * max(
                m["components"].get(name, 0) for m in parent["methods"]
            )
        need = max(need - item["initial_stock"], 0) + forced[name]
        most[name] = need and step * (math.ceil(need / step) + math.ceil(least_lot(item) / step))
    return most


def lot_choices(item, most):
    """Every J × T table of lots that keeps the lot rules, and adds up to no more than `most`."""
    horizon, plans = len(item["demand"]), [()]
    for method, t in itertools.product(item["methods"], range(horizon)):
        largest = min(method.get("max_lot", most), most) * (t + method["lead_time"] < horizon)
        sizes = range(0, largest + 1, item["lot_multiple"])
        sizes = [x for x in sizes if x == 0 or x >= method.get("min_lot", 0)]
        plans = [(*plan, x) for plan in plans for x in sizes if sum(plan) + x <= most]
    return [[plan[k : k + horizon] for k in range(0, len(plan), horizon)] for plan in plans]


def _effects(item, lots):
    """The lots' cost, their arrivals, and what they take of each item and resource by period."""
    cost, arrivals, taken = 0, [0] * len(item["demand"]), {}
    for method, row in zip(item["methods"], lots, strict=True):
        for t, lot in enumerate(row):
            if not lot:
                continue
            cost += method["setup_cost"][t] + method["unit_cost"][t] * lot
            arrivals[t + method["lead_time"]] += lot
            uses = [(name, t, quantity * lot) for name, quantity in method["components"].items()]
            uses += [
                (x["resource"], t + x["offset"], x["setup_time"][t] + x["unit_time"][t] * lot)
                for x in method["operations"]
            ]
            for name, when, amount in uses:
                taken[name, when] = taken.get((name, when), 0) + amount
    return cost, arrivals, taken


def _stock_cost(plant, item, arrivals, taken):
    name, demand, safety = item["name"], item["demand"], item.get("safety_stock", 0)
    is_component = any(name in m["components"] for x in plant["items"] for m in x["methods"])
    patience = 1 if is_component else item.get("backlog_periods", 1)
    net, cost = item["initial_stock"], 0
    for t, receipt in enumerate(item.get("receipts", [0] * len(demand))):
        net += receipt + arrivals[t] - demand[t] - taken.get((name, t), 0)
        short, ways = max(safety - net, 0), []
        if "safety_deficit_cost" in item:
            ways.append((item["safety_deficit_cost"], safety))
        if "backlog_cost" in item and t < len(demand) - 1:
            ways.append((item["backlog_cost"], sum(demand[max(t + 1 - patience, 0) : t + 1])))
        for rate, room in sorted(ways):
            cost, short = cost + rate * min(short, room), max(short - room, 0)
        if short or net > item.get("max_stock", math.inf):
            return math.inf
        cost += item["holding_cost"][t] * max(net - safety, 0)
    return cost if net >= item.get("ending_stock", 0) else math.inf


def _overtime_cost(plant, taken):
    cost = 0
    for resource in plant["resources"]:
        for t, capacity in enumerate(resource["capacity"]):
            extra = max(taken.get((resource["name"], t), 0) - capacity, 0)
            if extra > resource.get("max_overtime", 0):
                return math.inf
            cost += extra * resource.get("overtime_cost", 0)
    return cost


def _added(one, other):
    return {key: one.get(key, 0) + other.get(key, 0) for key in one | other}


def plan_cost(plant, plan):
    """The cost of lots from `lot_choices`, one table an item; inf if they break a limit."""
    total, taken = 0, {}
    for item, lots in zip(plant["items"], plan, strict=True):
        cost, arrivals, more = _effects(item, lots)
        total, taken = total + cost + _stock_cost(plant, item, arrivals, taken), _added(taken, more)
    return total + _overtime_cost(plant, taken)


def best_plan(plant, spare=0):
    """The least cost and its plan, if each item may make `spare` beyond U. With no plan, inf."""
    items, most = plant["items"], most_output(plant)
    choices = [
        [(lots, *_effects(item, lots)) for lots in lot_choices(item, most[item["name"]] + spare)]
        for item in items
    ]

    @cache
    def rest(i, state):
        taken = dict(state)
        if (overtime := _overtime_cost(plant, taken)) == math.inf or i == len(items):
            return overtime, []
        best, others = (math.inf, []), {k: x for k, x in state if k[0] != items[i]["name"]}
        for lots, cost, arrivals, more in choices[i]:
            if (
                cost < best[0]
                and (cost := cost + _stock_cost(plant, items[i], arrivals, taken)) < best[0]
            ):
                later, plan = rest(i + 1, frozenset(_added(others, more).items()))
                best = min(best, (cost + later, [lots, *plan]), key=lambda each: each[0])
        return best

    return rest(0, frozenset())


def is_small(plant, spare=0):
    """Whether `best_plan` is quick."""
    most, size = most_output(plant), 1
    for item in plant["items"]:
        cells = sum(len(item["demand"]) - method["lead_time"] for method in item["methods"])
        size *= math.comb((most[item["name"]] + spare) // item["lot_multiple"] + cells, cells)
    return size <= 300_000
