"""The section on the weekly run."""

import time

import numpy as np

import lotsizing as ls
from lotsizing.study.plant_generator import generate_plant
from tests.benchmarks.table import head, row

_FRESH_SECONDS, _KEPT_SECONDS = 20, 5


def _later(data):
    """The data without its first period."""
    if isinstance(data, dict):
        return {key: _later(value) for key, value in data.items()}
    if isinstance(data, list):
        return list(map(_later, data)) if data and isinstance(data[0], dict) else data[1:]
    return data


def a_week_on(result):
    """The plant once the first period has gone as planned, with demand changed by up to 3%."""
    random, items = np.random.default_rng(1), []
    for item, planned in zip(result.plant.items, result.items, strict=True):
        plan, receipts = planned.plan, item.receipts[1:].copy()
        for lots, lead in zip(plan.production, item.lead_times, strict=True):
            receipts[max(lead - 1, 0)] += lots[0] * (lead > 0)
        demand = (item.demand[1:] * random.uniform(0.97, 1.03, len(receipts))).round()
        opening = {"initial_stock": plan.stock[0], "initial_backlog": plan.backlog[0]}
        items.append(_later(item.to_dict()) | opening | {"demand": demand, "receipts": receipts})
    return ls.Plant(items, [_later(each.to_dict()) for each in result.plant.resources])


def _changed(result, last):
    """The share of the orders that are new or gone. A moved one is both."""
    was, now = ({x[:4] for x in ls.orders(each) if x.start != "W1"} for each in (last, result))
    return f"{len(was ^ now) / len(was):.1%}"


def weekly(_):
    ls.solve(generate_plant("assembly", 100, 26, seed=1), time_limit=1)
    fresh_run, kept_run = f"fresh in {_FRESH_SECONDS} s", f"with a limit of {_KEPT_SECONDS} s"
    head("26 weeks", f"changed, {fresh_run}", f"changed, {kept_run}", "its cost", "gap", "seconds")
    for family in ("lines", "assembly", "process"):
        for items in (100, 1000):
            plant, weeks = (
                generate_plant(family, items, 26, seed=1),
                [f"W{t}" for t in range(1, 27)],
            )
            plant = plant.replace(items=[each.replace(periods=weeks) for each in plant.items])
            last = ls.solve(plant, time_limit=_FRESH_SECONDS)
            later, previous = a_week_on(last), [x for x in ls.orders(last) if x.start != "W1"]
            fresh = ls.solve(later, time_limit=_FRESH_SECONDS, allow_late=True)
            began = time.perf_counter()
            kept = ls.solve(
                later, time_limit=_KEPT_SECONDS, previous=ls.Orders(previous), allow_late=True
            )
            row(
                f"{family}, {items:,} items" + ", short" * bool(kept.shortages),
                _changed(fresh, last),
                _changed(kept, last),
                f"{kept.cost / fresh.cost - 1:+.2%}",
                f"{kept.gap:.1%}",
                f"{time.perf_counter() - began:.1f}",
            )
