"""The numbers from which the page's script draws an item or a resource when it is opened."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lotsizing.io.order_list import lots_of
from lotsizing.model.decimals import Floats
from lotsizing.model.plan import Plan
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.text import plain, printable
from lotsizing.report.page.digest import Entry

MOST_NUMBERS = 1_000_000


def _numbers(values: Floats) -> list[float]:
    return [plain(float(f"{value:.10g}")) for value in values.tolist()]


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

    def _timeline(self, labels: tuple[str, ...]) -> int:
        if labels not in self._timelines:
            self._room -= len(labels)
        return self._timelines.setdefault(labels, len(self._timelines))

    def add_items(self, entries: Sequence[Entry]) -> int:
        """Take the first items' plans, and tell for how many there was room."""
        count = 0
        for entry in entries:
            if entry.plan and self._room > 0:
                self._charts[f"item-{entry.number}"] = self._item(entry.plan, entry.resources)
                count += 1
        return count

    def _item(self, plan: Plan, resources: Sequence[str | None]) -> dict[str, Any]:
        item = plan.instance
        series = _unless_empty(
            stock=plan.stock,
            backlog=plan.backlog,
            safety=item.safety_stock,
            receipts=item.receipts,
        ) | {"demand": _numbers(item.demand)}
        if plan.drawn is not None:
            series["drawn"] = _numbers(plan.drawn)
        lots = [(t, j, plain(lot)) for t, j, lot in lots_of(plan)]
        self._room -= len(series) * item.n_periods + 3 * len(lots)
        methods = zip(item.method_labels, resources, item.lead_times.tolist(), strict=True)
        return series | {
            "timeline": self._timeline(self._labels or item.period_labels),
            "methods": [(printable(name), printable(on or ""), lead) for name, on, lead in methods],
            "lots": lots,
            "opening": plain(item.initial_stock),
            "pastDue": plain(item.initial_backlog),
        }

    def add_resource(self, k: int) -> None:
        """Take the load of the plant's resource with this index."""
        assert self._plant
        assert self._labels
        load = self._plant.resources[k]
        self._charts[f"resource-{k}"] = _unless_empty(overtime=load.overtime, price=load.price) | {
            "timeline": self._timeline(self._labels),
            "capacity": _numbers(np.asarray(load.capacity)),
            "used": _numbers(load.used),
        }

    def to_dict(self) -> dict[str, Any]:
        """The timelines, and the charts by the id of their element."""
        timelines = [list(map(printable, labels)) for labels in self._timelines]
        return {"timelines": timelines, "charts": self._charts}
