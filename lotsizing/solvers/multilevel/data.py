"""A plant with a bill as arrays of floats. Lots are kept by the period in which they arrive.

An item's need is the output since the start that leaves exactly its safety stock, after its own
demand and its parents' lots. Its excess is its output since the start less that need.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.plant import Plant, bill_of, method_series, most_output_of, routes_of
from lotsizing.solvers.decomposition.data import ENGINE

NOISE = 1e-13  # the share of an amount that floats and long numbers can leave in it


@dataclass(slots=True)
class Item:
    """An item's range of methods, and what holds in all of its periods."""

    first: int = 0
    stop: int = 0
    level: int = 0
    multiple: float = 0.0  # or 0
    has_min_lot: bool = False
    is_soft: bool = False  # it may be short at a cost
    is_unstored: bool = False  # it can hold nothing above its safety stock
    flows: float = 0.0  # its own demand, receipts and opening stock
    noise: float = 0.0  # a quantity that counts as none
    setup_worth: float = 0.0  # of a usual setup, with its time
    scale: float = 0.0  # the same with its share of its components' setups, and above 0
    penalty: float = 0.0  # for each unit of excess outside its limits


@dataclass(slots=True)
class Stock:
    """An item at the end of a period."""

    least: float = 0.0  # excess
    most: float = 0.0
    holding_rate: float = 0.0
    first_room: float = 0.0  # the shortage that is absorbed first
    first_rate: float = 0.0
    second_rate: float = 0.0
    own_need: float = 0.0
    supply: float = 0.0  # the most output since the start that its components allow


@dataclass(slots=True)
class Method:
    """Its ranges of the bill's lines and of the operations."""

    item: int = 0
    lead_time: int = 0
    first_line: int = 0
    line_stop: int = 0
    first_operation: int = 0
    operation_stop: int = 0


@dataclass(slots=True)
class Option:
    """A method's lot. It is closed if `max_lot` is 0."""

    min_lot: float = 0.0
    max_lot: float = 0.0
    setup_cost: float = 0.0
    unit_cost: float = 0.0


@dataclass(slots=True)
class Line:
    """A line of the bill."""

    component: int = 0
    quantity: float = 0.0


@dataclass(slots=True)
class Time:
    """What an operation of a lot takes from a slot, which is a resource in one period."""

    slot: int = 0
    unit_time: float = 0.0
    setup_time: float = 0.0


class Arrays(NamedTuple):
    """What the kernels read."""

    items: Any  # N of Item
    stocks: Any  # N × T of Stock
    methods: Any  # M of Method
    options: Any  # M × T of Option
    lines: Any
    times: Any  # O × T of Time


def records(record: type, **columns: Any) -> Any:
    """An array of records with these fields, and 0 in the others."""
    shape = np.broadcast_shapes(*map(np.shape, columns.values()))
    found = np.zeros(shape, ENGINE.empty(record, 0).dtype)
    for field, values in columns.items():
        found[field] = values
    return found


def delayed(rows: Floats, periods: Numbers) -> Floats:
    """Each row that many periods later, or earlier if below 0. What is moved in is 0."""
    source = np.arange(rows.shape[1]) - periods[:, None]
    within = source.clip(0, rows.shape[1] - 1)
    return np.where(source == within, np.take_along_axis(rows, within, axis=1), 0)


def totals(index: Numbers, weights: Floats, like: Floats) -> Floats:
    """The weights added up at their flat positions in an array of that shape."""
    found = np.bincount(index.ravel(), weights.ravel(), like.size)
    return found.astype(float, copy=False).reshape(like.shape)


class BillData:
    """The plant's resources come first, and then each item's own capacity."""

    def __init__(self, plant: Plant) -> None:
        routes, bill, horizon = routes_of(plant), bill_of(plant), plant.n_periods
        self.plant, self.bill, self.horizon, self.n_items = plant, bill, horizon, len(plant.items)
        self.starts, self.most_output = routes.starts, most_output_of(plant)
        self.owner = np.arange(self.n_items).repeat(np.diff(routes.starts))
        self.lead = np.concatenate([x.lead_times for x in plant.items]).clip(max=horizon)
        self.shared = slice(len(plant.resources))
        self.noise_share = NOISE + horizon * 2.0**-52  # of a sum over the periods
        times, stocks = self._operations(), self._stocks()
        flows = [
            x.demand.sum() + x.receipts.sum() + x.initial_stock + x.initial_backlog
            for x in plant.items
        ]
        items = records(
            Item,
            first=routes.starts[:-1],
            stop=routes.starts[1:],
            level=bill.level,
            multiple=[item.lot_multiple or 0.0 for item in plant.items],
            has_min_lot=[item.series("min_lot").any() for item in plant.items],
            is_soft=(stocks["least"] < 0).any(axis=1),
            is_unstored=(stocks["most"] <= 0).all(axis=1),
            flows=flows,
            noise=self.noise_share * (flows + self.most_output),
        )
        every = np.arange(len(self.owner))
        methods = records(
            Method,
            item=self.owner,
            lead_time=self.lead,
            first_line=bill.method.searchsorted(every),
            line_stop=bill.method.searchsorted(every, "right"),
            first_operation=self.operated.searchsorted(every),
            operation_stop=self.operated.searchsorted(every, "right"),
        )
        lines = records(Line, component=bill.component, quantity=bill.quantity)
        self.arrays = Arrays(items, stocks, methods, self._options(times), lines, times)
        # For each line and period of arrival, the flat positions of the lot and of what it takes.
        periods = np.arange(horizon)
        self.line_lots = bill.method[:, None] * horizon + periods
        self.line_stocks = bill.component[:, None] * horizon
        self.line_stocks = self.line_stocks + (periods - self.lead[bill.method, None]).clip(0)
        self.operation_lots = self.operated[:, None] * horizon + periods
        self.usual_quantity = (
            np.where(self.most_output > 0, self.most_output, np.add(flows, 1)) / horizon
        )
        self.usual_time = np.ones((len(self.capacity), 1))  # that one user takes in a period
        self.usual_price = np.ones((len(self.capacity), 1))  # of each resource's time

    def _operations(self) -> Any:
        """Set the resources' limits, and each operation's method. Returns the times."""
        routes, horizon = routes_of(self.plant), self.horizon
        parts = [tuple(vars(routes.operations).values())]
        limited = [(i, item) for i, item in enumerate(routes.apart) if item.capacity is not None]
        for k, (i, item) in enumerate(limited, len(routes.capacity)):
            rows = np.arange(*routes.starts[i : i + 2])
            times = item.series("unit_time"), item.series("setup_time")
            parts.append((rows, 0 * rows + k, 0 * rows, *times))
        columns = [np.concatenate(each) for each in zip(*parts, strict=True)]
        order = columns[0].argsort(kind="stable")
        self.operated, resource, offset, unit_time, setup_time = (each[order] for each in columns)
        own = np.array([item.capacity for _, item in limited]).reshape(-1, horizon)
        self.capacity = np.vstack([routes.capacity, own])
        self.overtime_cost = np.vstack([routes.overtime_cost, 0 * own])
        self.max_overtime = np.vstack([routes.max_overtime, 0 * own])
        self.most = self.capacity + self.max_overtime
        lead = self.lead[self.operated]
        loaded = (np.arange(horizon) + (offset - lead)[:, None]).clip(0, horizon - 1)
        return records(
            Time,
            slot=resource[:, None] * horizon + loaded,
            unit_time=delayed(unit_time, lead),
            setup_time=delayed(setup_time, lead),
        )

    def _stocks(self) -> Any:
        items = routes_of(self.plant).apart

        def series(field: str) -> Floats:
            return np.array([item.series(field) for item in items])

        def single(field: str) -> Any:
            return np.array([[getattr(item, field)] for item in items])

        demand, safety = series("demand"), series("safety_stock")
        demand[:, :1] += single("initial_backlog")
        backlog_rate, deficit_rate = series("backlog_cost"), series("safety_deficit_cost")
        serves_first, due = single("serve_demand_first"), demand.cumsum(axis=1)
        deficit_room = np.where(deficit_rate < math.inf, safety, 0)
        may_wait = (backlog_rate < math.inf) & ~(serves_first & (deficit_room < safety))
        may_wait[:, -1] = False
        patience = np.array([min(item.backlog_periods, self.horizon) for item in items])
        backlog_room = np.where(may_wait, due - delayed(due, patience), 0)
        backlog_rate, deficit_rate = (
            np.where(backlog_room > 0, backlog_rate, 0),
            np.where(deficit_room > 0, deficit_rate, 0),
        )
        waits_first = (backlog_rate < deficit_rate) & ~serves_first
        least = -deficit_room - backlog_room
        least[:, -1:] = np.maximum(least[:, -1:], single("ending_stock") - safety[:, -1:])
        return records(
            Stock,
            least=least,
            most=series("max_stock") - safety,
            holding_rate=series("holding_cost"),
            first_room=np.where(waits_first, backlog_room, deficit_room),
            first_rate=np.where(waits_first, backlog_rate, deficit_rate),
            second_rate=np.where(waits_first, deficit_rate, backlog_rate),
            own_need=due - series("receipts").cumsum(axis=1) - single("initial_stock") + safety,
            supply=math.inf,
        )

    def _options(self, times: Any) -> Any:
        """Each lot must also fit each of its resources alone, and the item's U."""
        fields = "min_lot", "max_lot", "setup_cost", "unit_cost"
        given = {key: delayed(method_series(self.plant, key), self.lead) for key in fields}
        largest = np.minimum(given["max_lot"], self.most_output[self.owner, None])
        most = self.most.ravel()[times["slot"]]
        left, pace = most * (1 + NOISE) - times["setup_time"], times["unit_time"]
        fits = np.divide(left, pace, out=np.full(left.shape, math.inf), where=pace > 0)
        np.minimum.at(largest, self.operated, np.where(left < 0, 0, fits))
        least = given["min_lot"]
        if (step := np.array([x.lot_multiple or 0.0 for x in self.plant.items])[self.owner]).any():
            rows, step = step > 0, step[step > 0, None]
            least[rows] = np.ceil(least[rows] / step * (1 - NOISE)) * step
            largest[rows] = np.floor(largest[rows] / step * (1 + NOISE)) * step
        largest = np.where(largest * (1 + NOISE) >= least, np.maximum(largest, least), 0)
        return records(Option, **given | {"min_lot": least, "max_lot": largest})

    def made(self, lots: Floats) -> Floats:
        """Each item's output since the start."""
        return np.add.reduceat(lots, self.starts[:-1]).cumsum(axis=1)

    def need(self, lots: Floats) -> Floats:
        """Each item's need under these lots."""
        own = self.arrays.stocks["own_need"]
        taken = self.bill.quantity[:, None] * lots[self.bill.method]
        return own + totals(self.line_stocks, taken, own).cumsum(axis=1)

    def times(self, lots: Floats) -> Floats:
        """What each operation takes from its slot, O × T."""
        times, sizes = self.arrays.times, lots[self.operated]
        return times["unit_time"] * sizes + times["setup_time"] * (sizes > 0)

    def priced(self, prices: Floats, values: Floats) -> tuple[Floats, Floats]:
        """Each lot's setup and unit cost, with prices on the resources and on each item's stock."""
        options, times = self.arrays.options, self.arrays.times
        rates = np.append(prices, 0 * self.capacity[self.shared.stop :])[times["slot"]]
        parts = self.bill.quantity[:, None] * values.ravel()[self.line_stocks]
        setup, unit = (
            options[f"{key}_cost"]
            + totals(self.operation_lots, rates * times[f"{key}_time"], options)
            for key in ("setup", "unit")
        )
        return setup, unit + totals(self.line_lots, parts, options)

    def production(self, lots: Floats) -> Floats:
        """The lots as the plant has them, by the period in which they start."""
        return delayed(lots, -self.lead)
