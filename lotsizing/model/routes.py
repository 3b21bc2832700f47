"""A plant for array code: its methods, their operations, and the resources that these load."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.instance import Instance, operations_of, resources_of
from lotsizing.model.resource import Resource


@dataclass(frozen=True)
class Operations:
    """Each use of a resource, in the order of the methods. One that names a `resource` has one."""

    method: Numbers
    resource: Numbers
    offset: Numbers
    unit_time: Floats  # O × T, by the period in which the lot starts
    setup_time: Floats

    def by_load(self, rows: Numbers, fill: Any = 0) -> Numbers:
        """O × T values of lots, moved from the periods in which they start to those they load."""
        if not self.offset.any():
            return rows
        start = np.arange(rows.shape[1]) - self.offset[:, None]
        return np.where(start >= 0, np.take_along_axis(rows, start.clip(0), axis=1), fill)


@dataclass(frozen=True)
class Routes:
    """A plant's M methods item by item, and its K resources."""

    starts: Numbers  # item i has the methods from starts[i] up to starts[i + 1]
    resource: Numbers  # each method's index into the resources; −1 with none, or with operations
    unit_time: Floats  # M × T, as each method states it
    setup_time: Floats
    operations: Operations
    capacity: Floats  # K × T
    overtime_cost: Floats  # 0 where there is no overtime
    max_overtime: Floats
    # The items, with no time taken where a resource gives it. A component waits one period at most.
    apart: tuple[Instance, ...]

    def by_item(self, rows: Numbers) -> list[Numbers]:
        """Each item's part of an M × T array."""
        return np.split(rows, self.starts[1:-1])


def routes_from(items: Sequence[Instance], resources: Sequence[Resource], level: Numbers) -> Routes:
    """The arrays of a valid plant, whose items have these levels in the bill."""
    index, horizon = {each.name: k for k, each in enumerate(resources)}, items[0].n_periods
    names = [name or "" for item in items for name in resources_of(item)]
    stated = [each for item in items for each in operations_of(item)]
    is_implied = len(resources) == 1 and not any(names) and not any(stated)
    resource = np.array([0 if is_implied else index.get(name, -1) for name in names])
    starts = np.cumsum([0, *(item.n_methods for item in items)])
    unit_time, setup_time = (
        np.concatenate([item.series(field) for item in items])
        for field in ("unit_time", "setup_time")
    )

    def series(field: str, absent: Callable[[Resource], float]) -> Floats:
        rows = np.empty((len(resources), horizon))
        for row, each in zip(rows, resources, strict=True):
            row[:] = absent(each) if getattr(each, field) is None else getattr(each, field)
        return rows

    counts = np.array([len(each) for each in stated]) + (resource >= 0)
    method = np.arange(len(names)).repeat(counts)
    operations = Operations(
        method, resource[method], 0 * method, unit_time[method], setup_time[method]
    )
    rows = np.flatnonzero(resource[method] < 0).tolist()
    for row, each in zip(rows, chain.from_iterable(stated), strict=True):
        operations.resource[row], operations.offset[row] = index[each.resource], each.offset
        operations.unit_time[row], operations.setup_time[row] = each.unit_time, each.setup_time
    return Routes(
        starts,
        resource,
        unit_time,
        setup_time,
        operations,
        series("capacity", lambda _: np.inf),
        series("overtime_cost", lambda _: 0.0),
        series("max_overtime", lambda each: 0.0 if each.overtime_cost is None else np.inf),
        tuple(map(_apart, items, np.split(counts > 0, starts[1:-1]), (level > 0).tolist())),
    )


def _apart(item: Instance, is_routed: Numbers, is_component: bool) -> Instance:
    if is_component and item.backlog_periods > 1:
        item = item.replace(backlog_periods=1)
    if item.capacity is None or not is_routed.any():
        return item
    if is_routed.all():
        return item.replace(capacity=None)
    timeless = {"unit_time": 0, "setup_time": 0, "operations": None}
    pairs = zip(item.methods, is_routed.tolist(), strict=True)
    return item.replace(methods=[m.to_dict() | (timeless if routed else {}) for m, routed in pairs])
