"""Seeded random plants."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.faults import InvalidInput
from lotsizing.model.plant import Plant
from lotsizing.model.sizes import plant_faults
from lotsizing.study.bill_generator import ASSEMBLY, PROCESS, BillPlant, Shape
from lotsizing.study.generator import Draws

_Data = dict[str, Any]

_LOAD = 0.87  # of the capacity, if each item is made at its own economic interval
_MOST_LINES = 12


@dataclass(frozen=True)
class _Range:
    """What the families draw for each item."""

    draw: Draws  # a number for each item
    demand: Numbers  # items × periods
    mean: Numbers
    cycle: Numbers  # the periods between two lots that the item's own costs ask for
    cover: Numbers  # the periods that its opening stock lasts
    holding_cost: Floats
    unit_time: Floats
    setup_time: Numbers

    def item(self, i: int) -> _Data:
        return {
            "name": f"item {i + 1}",
            "demand": self.demand[i],
            "holding_cost": self.holding_cost[i],
            "initial_stock": self.demand[i, : self.cover[i]].sum(),
        }

    def method(self, i: int, resource: str) -> _Data:
        return {
            "resource": resource,
            "setup_cost": round(self.holding_cost[i] * self.mean[i] * self.cycle[i] ** 2 / 2),
            "setup_time": self.setup_time[i],
            "unit_time": self.unit_time[i],
        }

    def capacity(self, items: Numbers) -> int:
        """Enough for these items: no opening stretch of periods needs more than it has."""
        loads = np.zeros(self.demand.shape[1])
        for i in items.tolist():
            if len(starts := np.arange(self.cover[i], len(loads), self.cycle[i])):
                lots = np.add.reduceat(self.demand[i], starts)
                loads[starts] += lots * self.unit_time[i] + self.setup_time[i] * (lots > 0)
        so_far = loads.cumsum() / np.arange(1, len(loads) + 1)
        return math.ceil(round(max(so_far[-1] / _LOAD, so_far.max(), 1), 6))


def _range(key: str, items: int, periods: int) -> _Range:
    draw, cells = Draws(key, items), Draws(key, items * periods)
    mean, cycle = draw.whole("mean", 4, 15) ** 2, draw.whole("cycle", 2, 6)
    # In percent: a year's season, and each week's own luck. One week in ten has no orders.
    season = 75 + 2 * np.minimum(np.arange(periods) % 52, 52 - np.arange(periods) % 52)
    luck = cells.whole("demand", 50, 170) * (cells.whole("orders", 0, 9) > 0)
    unit_time = draw.whole("unit_time", 5, 15) / 10
    return _Range(
        draw,
        mean[:, None] * season * luck.reshape(items, periods) // 10_000,
        mean,
        cycle,
        draw.whole("cover", 0, 59) % cycle + 1,
        draw.cents("holding_cost", 0.5, 3),
        unit_time,
        draw.whole("setup_time", 20, 120),
    )


def _one_line(drawn: _Range) -> _Data:
    everything = np.arange(len(drawn.mean))
    return {
        "resources": [{"name": "line", "capacity": drawn.capacity(everything)}],
        "items": [drawn.item(i) | drawn.method(i, "line") for i in everything.tolist()],
    }


def _line_count(items: int) -> int:
    return min(max(math.isqrt(items) // 3, 2), _MOST_LINES, items)


def _lines(drawn: _Range) -> _Data:
    items, periods = drawn.demand.shape
    count = _line_count(items)
    names = [f"line {k + 1}" for k in range(count)]
    shares = {"backlog": 50, "safety": 60, "pack": 35, "least": 30, "other": 35, "buy": 15}
    has = {name: drawn.draw.whole(f"has/{name}", 0, 99) < share for name, share in shares.items()}
    packs = 6 << drawn.draw.whole("pack", 0, 2)
    others = drawn.draw.whole("other", 1, max(count - 1, 1))
    lead_times = drawn.draw.whole("lead_time", 1, 3)

    def item(i: int) -> _Data:
        data, usual = drawn.item(i), drawn.method(i, names[i % count])
        holding, mean = data["holding_cost"], drawn.mean[i]
        if has["backlog"][i]:
            data["backlog_cost"] = round(8 * holding, 2)
        if has["safety"][i]:
            data |= {"safety_stock": mean // 2, "safety_deficit_cost": round(3 * holding, 2)}
            data["initial_stock"] += mean // 2
        if has["pack"][i]:
            data["lot_multiple"] = packs[i]
        if has["least"][i]:
            usual["min_lot"] = mean * drawn.cycle[i] // 20 * 10
        methods = [{"name": "usual", **usual}]
        if has["other"][i] and count > 1:
            slower = {"unit_time": round(1.2 * usual["unit_time"], 2), "unit_cost": 0.25}
            line = names[(i + others[i]) % count]
            methods.append(usual | slower | {"name": "other", "resource": line})
        if has["buy"][i] and lead_times[i] < periods:
            terms = {"unit_cost": round(2 * holding, 2), "setup_cost": usual["setup_cost"] // 2}
            methods.append({"name": "buy", "unit_time": 0, "lead_time": lead_times[i], **terms})
        return data | {"methods": methods}

    def resource(k: int) -> _Data:
        full = drawn.capacity(np.arange(k, items, count))
        is_short_week = np.arange(periods) % 13 == 12
        return {
            "name": names[k],
            "capacity": np.where(is_short_week, full * 4 // 5, full),
            "overtime_cost": 2 + k % 3,
            "max_overtime": full // 5 if k % 2 else None,
        }

    return {"resources": list(map(resource, range(count))), "items": list(map(item, range(items)))}


def _with_bill(shape: Shape, drawn: _Range) -> _Data:
    return BillPlant(shape, drawn.draw, drawn.demand, drawn.mean).to_dict()


# Each with the most methods that an item has, and the most resources for a number of items.
_Families = dict[str, tuple[Callable[[_Range], _Data], int, Callable[[int], int]]]
SINGLE_LEVEL_FAMILIES: _Families = {
    "one-line": (_one_line, 1, lambda _: 1),
    "lines": (_lines, 3, _line_count),
}
BILL_FAMILIES: _Families = {
    "assembly": (partial(_with_bill, ASSEMBLY), 1, ASSEMBLY.most_resources),
    "process": (partial(_with_bill, PROCESS), 3, PROCESS.most_resources),
}
PLANT_FAMILIES = SINGLE_LEVEL_FAMILIES | BILL_FAMILIES


def generate_plant(family: str, items: int, periods: int, seed: int) -> Plant:
    """The plant of `family` that `seed` stands for.

    "one-line" has one resource with a hard capacity. "lines" has several with overtime, and items
    with a second line, a supplier, packs, minimum lots, safety stock or backlog. "assembly" and
    "process" have bills of materials: few end items from many parts, and many from few.

    >>> generate_plant("lines", items=40, periods=12, seed=1)
    <Plant 'lines-1': 40 items, 2 resources, 12 periods>
    """
    if family not in PLANT_FAMILIES:
        known = ", ".join(PLANT_FAMILIES)
        raise InvalidInput(f"there is no family of plants {family!r}; the families are {known}")
    draw, methods, resources = PLANT_FAMILIES[family]
    if min(items, periods) < 1:
        raise InvalidInput(f"items and periods must be 1 or more, not {items:,} and {periods:,}")
    if faults := plant_faults(periods, items, items * methods, resources(items)):
        raise InvalidInput(faults, f"the most that the {family} family may draw")
    return Plant(**draw(_range(f"plant/{seed}", items, periods)), name=f"{family}-{seed}")
