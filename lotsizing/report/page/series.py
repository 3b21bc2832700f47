"""The numbers from which the page's script draws an item or a resource when it is opened."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from lotsizing.io.order_list import lots_of
from lotsizing.model.decimals import Floats
from lotsizing.model.instance import components_of
from lotsizing.model.plan import Plan
from lotsizing.model.plant import bill_of
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.text import plain, printable
from lotsizing.report.page.digest import Entry
from lotsizing.report.page.resources import ResourceEntry

MOST_NUMBERS = 1_000_000


def number(value: float) -> float:
    """With more digits than the page shows, and fewer than would swell it."""
    return plain(float(f"{value:.12g}"))


def _numbers(values: Floats) -> list[float]:
    return list(map(number, values.tolist()))


def _unless_empty(**series: Floats | None) -> dict[str, list[float]]:
    return {name: _numbers(xs) for name, xs in series.items() if xs is not None and xs.any()}


class Series:
    """The script's data. Items share their labels, and are taken until the numbers run out."""

    def __init__(self, plant: PlantResult | None) -> None:
        self._plant = plant
        self._labels = plant and plant.plant.period_labels
        self._timelines: dict[tuple[str, ...], int] = {}
        self._charts: dict[str, dict[str, Any]] = {}
        self._room = MOST_NUMBERS
        self._numbers = {x.name: i for i, x in enumerate(plant.plant.items if plant else ())}

    def _timeline(self, labels: tuple[str, ...]) -> int:
        if labels not in self._timelines:
            self._room -= len(labels)
        return self._timelines.setdefault(labels, len(self._timelines))

    def add_items(self, entries: Sequence[Entry]) -> int:
        """Take the first items' plans, and tell for how many there was room."""
        count, parents = 0, self._parents()
        for entry in entries:
            if entry.plan and self._room > 0:
                remarks = [str(each._replace(item=None)) for each in entry.remarks]
                remarks += [f"Lot-for-lot breaks a limit: {entry.breach}"] * bool(entry.breach)
                self._charts[f"item-{entry.number}"] = self._item(entry.plan, entry.resources) | {
                    "parents": list(parents[entry.number].items()),
                    "remarks": list(map(printable, remarks)),
                }
                count += 1
        return count

    def _parents(self) -> dict[int, dict[int, float]]:
        """For each item, the most that a unit of each parent takes of it."""
        parents: dict[int, dict[int, float]] = defaultdict(dict)
        if self._plant:
            bill = bill_of(self._plant.plant)
            lines = zip(
                bill.component.tolist(), bill.parent.tolist(), _numbers(bill.quantity), strict=True
            )
            for component, parent, each in lines:
                parents[component][parent] = max(each, parents[component].get(parent, 0))
        return parents

    def _item(self, plan: Plan, resources: Sequence[str | None]) -> dict[str, Any]:
        item = plan.instance
        series = _unless_empty(
            stock=plan.stock,
            backlog=plan.backlog,
            deficit=plan.safety_deficit,
            safety=item.safety_stock,
            receipts=item.receipts,
        ) | {"demand": _numbers(item.demand)}
        if plan.drawn is not None:
            series["drawn"] = _numbers(plan.drawn)
        lots = [(t, j, number(lot)) for t, j, lot in lots_of(plan)]
        bills = [
            [(self._numbers[name], number(each)) for name, each in lines]
            for lines in components_of(item)
        ]
        self._room -= len(series) * item.n_periods + 3 * len(lots) + 4 * sum(map(len, bills))
        methods = zip(item.method_labels, resources, item.lead_times.tolist(), bills, strict=True)
        return series | {
            "timeline": self._timeline(self._labels or item.period_labels),
            "methods": [
                (printable(name), printable(on or ""), *rest) for name, on, *rest in methods
            ],
            "lots": lots,
            "opening": plain(item.initial_stock),
            "pastDue": plain(item.initial_backlog),
        }

    def add_resource(self, resource: ResourceEntry) -> None:
        """Take the load of one of the plant's resources."""
        assert self._labels
        load, k = resource.load, resource.number
        series = _unless_empty(overtime=load.overtime, overload=resource.overload, price=load.price)
        self._charts[f"resource-{k}"] = series | {
            "number": k,
            "name": printable(load.name),
            "busiest": resource.busiest_period,
            "timeline": self._timeline(self._labels),
            "capacity": _numbers(np.asarray(load.capacity)),
            "used": _numbers(load.used),
        }

    def to_dict(self) -> dict[str, Any]:
        """The timelines, and the charts by the id of their element."""
        timelines = [list(map(printable, labels)) for labels in self._timelines]
        return {"timelines": timelines, "charts": self._charts}
