"""Seeded random plants with bills of materials.

Each is built around a reference plan, in which every item is made at its own economic interval.
The opening stock is what that plan needs before its first lots arrive, and the hard capacities hold
its load, so a plan always exists. Whatever is summed is a whole number or a binary fraction,
which floats add exactly on every platform.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.study.generator import Draws

_Data = dict[str, Any]
_Bill = list[dict[int, float]]  # for each item, the quantity of each of its components

_LOAD = 0.85  # of a capacity with overtime, in the reference plan
_MOST_CENTRES = 3  # on one level
_FINISHING = "finishing"  # the second work centre of a lot that passes two
_QUARTER = 13  # periods, for which a hard capacity stays the same
_TICKS = 1000  # in a unit of time
_HOLDING = 10_000  # cents of value that cost 1 a period to hold


@dataclass(frozen=True)
class Shape:
    """What tells one family from another."""

    levels: dict[int, tuple[int, ...]]  # from this many items on, each level's percent of them
    quantities: tuple[float, ...]  # that a line of the bill may have
    shares: dict[str, int]  # the percent of the items that have each feature, of those that can
    has_hard_capacity: bool = False  # on every second work centre

    def sizes(self, items: int) -> list[int]:
        """The items on each level, from the end items down to the bought ones."""
        percents = self.levels[max(least for least in self.levels if least <= items)]
        sizes = [max(items * percent // 100, 1) for percent in percents]
        sizes[percents.index(max(percents))] += items - sum(sizes)
        return sizes

    def most_resources(self, items: int) -> int:
        return sum(map(_centre_count, self.sizes(items)[:-1] or [1])) + 1


ASSEMBLY = Shape(
    {1: (100,), 2: (30, 70), 5: (15, 35, 50), 16: (10, 20, 30, 40), 80: (5, 12, 20, 28, 35)},
    (1, 1, 1, 2, 2, 4),
    {"shared": 15, "part": 80, "spares": 10, "slow": 30, "finished": 35, "pack": 60, "least": 50},
)
PROCESS = Shape(
    {1: (100,), 2: (70, 30), 5: (60, 20, 20), 40: (70, 14, 6, 10)},
    (0.25, 0.5, 0.75, 1, 1, 1.5),
    {"shared": 30, "part": 70, "spares": 20, "slow": 30, "finished": 15, "pack": 60, "least": 50}
    | {"batch": 40, "backlog": 40, "safety": 40, "buy": 12, "other": 15},
    has_hard_capacity=True,
)


def _centre_count(items: int) -> int:
    return min(max(math.isqrt(items) // 3, 1), _MOST_CENTRES)


class BillPlant:
    """A plant's data, and its reference plan. An array has a row for each item, parents first."""

    def __init__(self, shape: Shape, draw: Draws, demand: Numbers, mean: Numbers) -> None:
        """`demand` is what each item would sell, around its `mean`, if it were an end item."""
        items, self.periods = demand.shape
        self.shape, self.draw, self.sizes = shape, draw, shape.sizes(items)
        self.levels = [range(a, b) for a, b in pairwise(np.cumsum([0, *self.sizes]).tolist())]
        self.level = np.arange(len(self.sizes)).repeat(self.sizes)
        is_end = self.level == 0
        self.is_bought = (self.level == len(self.sizes) - 1) & ~is_end
        is_made = ~self.is_bought
        self.bill = self._bill()

        sold = np.where(is_end, 5, self._has("spares") & is_made)  # in fifths
        self.demand = demand * sold[:, None] // 5
        self.rate = self._rates(mean * sold // 5)
        self.added, self.value = self._values()
        self.cycle = np.where(is_made, draw.whole("cycle", 2, 5), draw.whole("cycle", 3, 7))

        self.is_finished = self._has("finished") & is_made
        making = self.is_finished * 1 + (self._has("slow") & ~(self.is_finished & ~is_end))
        self.lead_time = np.where(is_made, making, draw.whole("lead_time", 1, 3))
        packs = 10 ** np.searchsorted([100, 1000, 10_000], self.rate) * draw.whole("pack", 2, 6)
        self.pack = packs * (self._has("pack") & self.is_bought)
        has_least = np.where(is_made, self._has("batch") & ~is_end, self._has("least"))
        self.min_lot = self.rate * self.cycle // 15 * 10 * has_least
        self.opening, self.lots = self._reference_plan()

        self.has_backlog, self.has_safety = (self._has(x) & is_end for x in ("backlog", "safety"))
        self.can_buy, self.has_other = (self._has(x) & is_made for x in ("buy", "other"))
        # In ticks, for the first operation and the second.
        self.unit_time = [
            np.maximum(_TICKS * draw.whole(f"work/{k}", 20, 100) // self.rate, 1) for k in (1, 2)
        ]
        self.setup_time = [draw.whole(f"setup_time/{k}", 10, 40) for k in (1, 2)]
        # Lots of the economic size last a cycle, given the holding cost that the item itself adds.
        self.setup_cost = np.maximum(self.added * self.rate * self.cycle**2 // (2 * _HOLDING), 1)

    def _has(self, feature: str) -> Numbers:
        return self.draw.whole(f"has/{feature}", 0, 99) < self.shape.shares.get(feature, 0)

    def _bill(self) -> _Bill:
        """Each item has a parent on the level above and a component on the next, and some more."""
        draw, levels, choices = self.draw, self.levels, self.shape.quantities
        lines = []
        is_shared, takes_part = self._has("shared"), self._has("part")
        parent, part = (draw.whole(name, 0, 10**6).tolist() for name in ("parent", "part"))
        for above, below in pairwise(levels):
            lines += [
                (above[k % len(above)], below[k % len(below)])
                for k in range(max(len(above), len(below)))
            ]
            lines += [(above[parent[i] % len(above)], i) for i in below if is_shared[i]]
            lines += [(i, levels[-1][part[i] % len(levels[-1])]) for i in above if takes_part[i]]
        picks = Draws(draw.key, len(lines)).whole("quantity", 0, len(choices) - 1).tolist()
        bill: _Bill = [{} for _ in self.level]
        for (i, component), pick in zip(lines, picks, strict=True):
            bill[i].setdefault(component, choices[pick])
        return bill

    def _rates(self, own: Numbers) -> Numbers:
        """What is needed of each item in a usual period."""
        rates = own.tolist()
        for i, components in enumerate(self.bill):
            for component, quantity in components.items():
                rates[component] += math.ceil(quantity * rates[i])
        return np.array(rates)

    def _values(self) -> tuple[Numbers, Numbers]:
        """In cents a unit: the value that each item adds to its components', and their sum."""
        prices, percents = self.draw.whole("price", 200, 3000), self.draw.whole("added", 15, 60)
        added, value = prices.tolist(), prices.tolist()
        for i in reversed(range(len(value))):
            if taken := math.ceil(sum(x * value[c] for c, x in self.bill[i].items())):
                added[i] = taken * int(percents[i]) // 100
                value[i] = taken + added[i]
        return np.array(added), np.array(value)

    def _reference_plan(self) -> tuple[Floats, Floats]:
        """Each item's opening stock, and its lots by the period in which they start."""
        periods = self.periods
        gross, lots = self.demand.astype(float), np.zeros(self.demand.shape)
        opening = np.zeros(len(lots))
        # The first lots are staggered, but less so where that would use up a short horizon.
        waits = self.draw.whole("wait", 0, 59) % np.minimum(self.cycle, periods // 8 + 1)
        columns = (waits, self.lead_time, self.cycle, self.pack, self.min_lot)
        for i, (wait, lead, cycle, pack, least) in enumerate(np.array(columns).T.tolist()):
            so_far = [0.0, *gross[i].cumsum().tolist()]
            opening[i] = had = math.ceil(so_far[min(wait + lead, periods)])
            for t in range(wait, periods - lead, cycle):
                if (short := so_far[min(t + lead + cycle, periods)] - had) > 0:
                    lot = max(short, least)
                    lots[i, t] = lot = math.ceil(lot / pack) * pack if pack else lot
                    had += lot
            for component, quantity in self.bill[i].items():
                gross[component] += quantity * lots[i]
        return opening, lots

    def _centre(self, i: int, step: int = 0) -> str:
        """The item's own work centre, or a later one of its level."""
        level = self.level[i]
        return f"centre {level + 1}{'abc'[(i + step) % _centre_count(self.sizes[level])]}"

    def _operations(self, i: int) -> list[tuple[str, int, int, int]]:
        """Each one's work centre, ticks for a unit, setup time and offset."""
        stops = [(self._centre(i), 0), (_FINISHING, self.lead_time[i])][: 1 + self.is_finished[i]]
        return [
            (centre, self.unit_time[k][i], self.setup_time[k][i], offset)
            for k, (centre, offset) in enumerate(stops)
        ]

    def _name(self, i: int) -> str:
        kind = "part" if self.is_bought[i] else "made" if self.level[i] else "product"
        return f"{kind} {i + 1}"

    def _methods(self, i: int) -> list[_Data]:
        usual = {
            "setup_cost": self.setup_cost[i],
            "lead_time": self.lead_time[i],
            "min_lot": self.min_lot[i],
        }
        if self.is_bought[i]:
            return [usual]
        usual["components"] = {self._name(c): quantity for c, quantity in self.bill[i].items()}
        first, *later = (
            {"resource": centre, "unit_time": ticks / _TICKS, "setup_time": setup}
            | ({"offset": offset} if offset else {})
            for centre, ticks, setup, offset in self._operations(i)
        )
        methods = [usual | ({"operations": [first, *later]} if later else first)]
        if self.has_other[i] and not later and (centre := self._centre(i, 1)) != self._centre(i):
            extra = self.added[i] / (2 * _HOLDING)
            methods.append(methods[0] | {"name": "other", "resource": centre, "unit_cost": extra})
        if self.can_buy[i]:
            # A method's unit cost is only what it costs more than the usual one.
            terms = {"unit_cost": 3 * self.value[i] / _HOLDING, "lead_time": self.lead_time[i] + 1}
            methods.append({"name": "buy", "setup_cost": self.setup_cost[i] // 2, **terms})
        if len(methods) > 1:
            methods[0]["name"] = "make"
        return methods

    def _item(self, i: int) -> _Data:
        data = {
            "name": self._name(i),
            "demand": self.demand[i],
            "holding_cost": self.value[i] / _HOLDING,
            "initial_stock": self.opening[i],
            "lot_multiple": self.pack[i] or None,
            "methods": self._methods(i),
        }
        if self.has_backlog[i]:
            data["backlog_cost"] = 8 * self.value[i] / _HOLDING
        if self.has_safety[i]:
            data["safety_stock"] = self.rate[i] // 2
            data["safety_deficit_cost"] = 3 * self.value[i] / _HOLDING
            data["initial_stock"] += data["safety_stock"]
        return data

    def _resources(self) -> list[_Data]:
        loads: dict[str, Floats] = {}  # of the reference plan, in ticks
        setups: dict[str, int] = {}  # what its lots there cost
        for i in np.flatnonzero(~self.is_bought).tolist():
            lots = self.lots[i]
            for centre, ticks, setup, offset in self._operations(i):
                load = np.roll(ticks * lots + _TICKS * setup * (lots > 0), offset)
                loads[centre] = loads.get(centre, 0) + load
                setups[centre] = setups.get(centre, 0) + self.setup_cost[i] * (lots > 0).sum()
        return [
            {"name": name} | self._limits(loads[name], setups[name], is_odd=k % 2 == 1)
            for k, name in enumerate(sorted(loads))
        ]

    def _limits(self, load: Floats, setup_costs: int, is_odd: bool) -> _Data:
        if is_odd and self.shape.has_hard_capacity:
            peaks = np.maximum.reduceat(load, np.arange(0, self.periods, _QUARTER))
            least = load.sum() / self.periods / _LOAD
            capacity = np.ceil(np.maximum(peaks, least) / _TICKS)
            return {"capacity": capacity.repeat(_QUARTER)[: self.periods]}
        # The last periods are idle on the lower levels, since what they made would come too late.
        busy, total = max(len(np.trim_zeros(load, "b")), 1), max(int(load.sum()), _TICKS)
        return {
            "capacity": math.ceil(total / busy / _LOAD / _TICKS),
            # Twice what the setups cost for each unit of time, so that it is worth avoiding.
            "overtime_cost": max(200 * _TICKS * int(setup_costs) // total, 1) / 100,
        }

    def to_dict(self) -> _Data:
        items = list(map(self._item, range(len(self.level))))
        return {"resources": self._resources(), "items": items}
