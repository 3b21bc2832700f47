"""`operations()`: a plant's loads as a row for each order's use of a resource."""

from typing import ClassVar, NamedTuple

import numpy as np

from lotsizing.model.faults import InvalidInput
from lotsizing.model.lists import RowList
from lotsizing.model.plant import routes_of
from lotsizing.model.plant_result import PlantResult


class OperationRow(NamedTuple):
    """One order on one resource. The order starts in `start`, and takes `time` in `period`."""

    item: str
    method: str
    start: str
    resource: str
    period: str
    operation: int  # its place in the method's routing, from 1
    quantity: float
    time: float  # its setup included


class Operations(RowList[OperationRow]):
    """A named tuple for each operation of each order. `write` saves them as a table."""

    _columns = OperationRow._fields
    _numbers: ClassVar = {"operation": int, "quantity": float, "time": float}


def operations(result: PlantResult) -> Operations:
    """What each order of a plant's plan takes from each resource, in the sequence of `orders`.

    Each has the order's `item`, `method`, `start` and `quantity`, and the number of the
    `operation` with its `resource`, `period` and `time`. A method that names a resource has one.
    """
    if not isinstance(result, PlantResult):
        raise TypeError("operations takes a plant's result")
    if not result.items:
        raise InvalidInput(f"there is no plan to list: the status is {result.status}")
    plant, uses = result.plant, routes_of(result.plant).operations
    items = [str(item.name) for item in plant.items for _ in item.method_labels]
    methods = [label for item in plant.items for label in item.method_labels]
    lots = np.concatenate([item.plan.production for item in result.items])[uses.method]
    starts, rows = np.nonzero(lots.T)
    quantities, method = lots[rows, starts], uses.method[rows]
    times = uses.unit_time[rows, starts] * quantities + uses.setup_time[rows, starts]
    numbers = rows - np.searchsorted(uses.method, method) + 1
    loaded, shown = starts + uses.offset[rows], [float(f"{x:.14g}") for x in times.tolist()]
    labels, names = plant.period_labels, [resource.name for resource in plant.resources]
    columns = (
        x.tolist() for x in (method, starts, uses.resource[rows], loaded, numbers, quantities)
    )
    return Operations(
        OperationRow(items[m], methods[m], labels[start], names[k], labels[t], number, lot, time)
        for m, start, k, t, number, lot, time in zip(*columns, shown, strict=True)
    )
