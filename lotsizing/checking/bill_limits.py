"""What holds for each item of a bill in every plan within U, with none of a solver's code.

All amounts count from the start. X is an item's output, by the period in which it arrives, D is
what its parents have drawn, and S = X − D is its net output.
"""

import math
from collections.abc import Callable

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.instance import Instance, by_arrival, components_of
from lotsizing.model.plant import Plant, bill_of, most_output_of, routes_of
from lotsizing.model.precision import RELATIVE_TOLERANCE


def noise_of(plant: Plant) -> float:
    """The share of an amount that the audit forgives, and that sums over the horizon can lose."""
    return 4 * RELATIVE_TOLERANCE + plant.n_periods * 2.0**-52


class Limits:
    """One item's: floor ≤ S ≤ ceiling, least ≤ X ≤ most, and D ≥ drawn. Each is moved outward."""

    def __init__(self, item: Instance, fitting: Floats, most_output: float, noise: float) -> None:
        """`fitting` is the largest of each lot that the resources have time for."""
        self.item, self.most_output, self._noise = item, most_output, noise
        horizon, safety = item.n_periods, item.safety_stock
        due, received = item.demand.cumsum() + item.initial_backlog, item.receipts.cumsum()
        self.flow = due[-1] + received[-1] + item.initial_stock + most_output  # no amount is more
        self.target = due + safety - received - item.initial_stock  # the S that costs nothing

        self._deficit_room = safety * (item.safety_deficit_cost is not None)  # (8)
        overdue = np.append(np.zeros(min(item.backlog_periods, horizon)), due)[:horizon]
        self._backlog_room = (due - overdue) * (item.backlog_cost is not None)  # (7)
        self._backlog_room[-1] = 0  # (4)
        if item.serve_demand_first:
            self._backlog_room[self._deficit_room < safety] = 0
        self._deficit_rate = np.where(self._deficit_room, item.series("safety_deficit_cost"), 0)
        self._backlog_rate = np.where(self._backlog_room, item.series("backlog_cost"), 0)
        self.steepest = np.max([item.holding_cost, self._deficit_rate, self._backlog_rate], axis=0)

        self.floor = self.target - self._deficit_room - self._backlog_room
        self.floor[-1] = max(self.floor[-1], self.target[-1] - safety[-1] + item.ending_stock)
        self.floor -= noise * self.flow
        self.ceiling = self.target - safety + item.series("max_stock") + noise * self.flow

        if item.capacity is not None:  # (5)
            times = item.series("unit_time"), item.series("setup_time")
            fitting = np.minimum(fitting, _fitting(item.capacity * (1 + noise), *times))
        largest = self._down(np.minimum(fitting, item.series("max_lot")).clip(max=most_output))
        smallest = self._up(item.series("min_lot"))
        self.largest = by_arrival(item, np.where(largest >= smallest, largest, 0))  # 0 if closed
        self._smallest = by_arrival(item, smallest)
        self.least, self.most, self.drawn = np.zeros((3, horizon))

    @property
    def bends(self) -> Floats:
        """The values of S at which `stock_cost` may bend, with a column for each period."""
        return self.target - np.array([0 * self.target, self._deficit_room, self._backlog_room])

    def stock_cost(self, net: Floats) -> Floats:
        """The holding, deficit and backlog of (2), for values of S with a column a period."""
        surplus, short = (net - self.target).clip(0), (self.target - net).clip(0)
        waits_first = (self._backlog_rate < self._deficit_rate) & (not self.item.serve_demand_first)
        backlog = np.where(
            waits_first, np.minimum(short, self._backlog_room), (short - self._deficit_room).clip(0)
        )
        lacking = self._backlog_rate * backlog + self._deficit_rate * (short - backlog)
        return self.item.holding_cost * surplus + lacking

    def set_least(self) -> None:
        """X ≥ floor + drawn, in whole lots. What a period cannot make is made before it."""
        smallest = self._lowest_so_far(self._smallest) * (1 - self._noise)

        def in_lots(amounts: Floats) -> Floats:
            amounts = np.maximum.accumulate(amounts.clip(0))
            return np.maximum(amounts, np.maximum(self._up(amounts), smallest * (amounts > 0)))

        least, arriving = in_lots(self.floor + self.drawn), self.largest.sum(axis=0)
        for t in range(len(least) - 1, 0, -1):
            least[t - 1] = max(least[t - 1], least[t] - arriving[t])
        self.least = in_lots(least)

    def least_draw(self, quantities: Floats) -> Floats:
        """Of a component that its methods take in these quantities, by each period.

        What must arrive within the shortest lead time has been started, by a method that was open.
        """
        taken = np.maximum.accumulate(self._lowest_so_far(quantities[:, None]) * self.least)
        return taken[(np.arange(len(taken)) + self.item.lead_times.min()).clip(max=len(taken) - 1)]

    def set_most(self, started: Floats) -> None:
        """`started` is the most that its components let each method start by each period."""
        arrived = np.minimum(by_arrival(self.item, started), self.largest.cumsum(axis=1))
        self.most = self._down(arrived.sum(axis=0).clip(0, self.most_output))

    def _lowest_so_far(self, values: Floats) -> Floats:
        """Among the lots that can have arrived by each period; 0 if there is none."""
        lowest = np.minimum.accumulate(np.where(self.largest > 0, values, math.inf).min(axis=0))
        return np.where(lowest < math.inf, lowest, 0)

    def _up(self, amounts: Floats) -> Floats:
        step, less = self.item.lot_multiple, 1 - self._noise
        return (np.ceil(amounts * less / step) * step if step else amounts) * less

    def _down(self, amounts: Floats) -> Floats:
        step, more = self.item.lot_multiple, 1 + self._noise
        return (np.floor(amounts * more / step) * step if step else amounts) * more


def limits_of(plant: Plant, check_time: Callable[[], None]) -> list[Limits]:
    """The least comes down the bill from the demand, and the most comes up from the supply."""
    routes, order, noise = routes_of(plant), bill_of(plant).order.tolist(), noise_of(plant)
    operations, fitting = routes.operations, np.full(routes.unit_time.shape, math.inf)
    time = in_loaded_periods(plant, routes.capacity + routes.max_overtime) * (1 + noise)
    each = _fitting(time, operations.unit_time, operations.setup_time)
    np.minimum.at(fitting, operations.method, each)
    limits = []
    for given in zip(routes.apart, routes.by_item(fitting), most_output_of(plant), strict=True):
        check_time()
        limits.append(Limits(*given, noise))

    takes, draws = quantities_of(plant), {}
    for i in order:
        check_time()
        limits[i].set_least()
        for c, quantities in takes[i].items():
            draws[i, c] = limits[i].least_draw(quantities)
            limits[c].drawn += draws[i, c]
    for i in reversed(order):
        check_time()
        started = np.full(limits[i].largest.shape, math.inf)
        for c, quantities in takes[i].items():
            part, users = limits[c], quantities > 0
            spare = part.most - part.floor - (part.drawn - draws[i, c])
            spare = np.minimum.accumulate(spare[::-1])[::-1]  # a draw is never given back
            started[users] = np.minimum(started[users], spare / quantities[users, None])
        limits[i].set_most(started)
    return limits


def quantities_of(plant: Plant) -> list[dict[int, Floats]]:
    """For each item and each of its components, what a unit takes by each method."""
    index = {item.name: i for i, item in enumerate(plant.items)}
    takes: list[dict[int, Floats]] = [{} for _ in plant.items]
    for own, item in zip(takes, plant.items, strict=True):
        for j, lines in enumerate(components_of(item)):
            for name, quantity in lines:
                own.setdefault(index[name], np.zeros(item.n_methods))[j] = quantity
    return takes


def in_loaded_periods(plant: Plant, values: Floats) -> Floats:
    """K × T values of the resources, as each operation meets them by the start of its lot."""
    operations, horizon = routes_of(plant).operations, plant.n_periods
    loaded = (np.arange(horizon) + operations.offset[:, None]).clip(max=horizon - 1)
    return values[operations.resource[:, None], loaded]


def _fitting(time: Floats, unit_time: Floats, setup_time: Floats) -> Floats:
    left = time - setup_time
    lots = np.divide(left, unit_time, out=np.full(left.shape, math.inf), where=unit_time > 0)
    return np.where(left < 0, 0, lots)
