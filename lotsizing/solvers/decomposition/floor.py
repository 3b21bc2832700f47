"""A plant as the kernels read it: each item on its lattice, and the stations that give it time.

A station is a resource, or an item's own capacity. The last one stands for no limit at all. Lots
are kept in steps, by the period in which they arrive. A shop is a group of items and stations that
has nothing to do with the others.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.plant import Plant, routes_of
from lotsizing.model.precision import TIME_ROUNDING, doubt_of
from lotsizing.solvers.dp.engine import Compiled
from lotsizing.solvers.dp.lattice import Lattice, fine_lattice
from lotsizing.solvers.dp.limits import (
    Given,
    Option,
    Period,
    set_options,
    set_rates,
    set_stock_limits,
)
from lotsizing.solvers.dp.prepared import Stopped, given_of
from lotsizing.solvers.dp.stock_cap import first_caps
from lotsizing.solvers.protocol import Run

ENGINE = Compiled()
NO_CAP = 2**61


@dataclass(slots=True)
class Article:
    """An item: its routes, and the caps that its last solve needed, in steps."""

    first: int = 0
    stop: int = 0
    cap: int = 0
    backlog_cap: int = 0


@dataclass(slots=True)
class Route:
    """A method. Those of an item with one station and lead time stand together, as a group."""

    station: int = 0
    lead_time: int = 0
    group_stop: int = 0


class Floor(NamedTuple):
    """What no price changes."""

    articles: Sequence[Article]
    lattices: Sequence[Lattice]
    periods: Any  # N × T of Period
    routes: Sequence[Route]
    options: Any  # M × T of Option


@dataclass(slots=True)
class Slot:
    """A station in one period. Its time costs `price`, then `overtime_rate`, and then `penalty`."""

    capacity: float = 0.0
    most: float = 0.0  # with all the overtime
    limit: float = 0.0  # on what one item takes
    price: float = 0.0
    overtime_rate: float = 0.0
    penalty: float = 0.0


class Schedule(NamedTuple):
    """Each item's output since the start, N × T, and each route's lots, M × T."""

    made: Numbers
    lots: Floats

    def copy(self) -> "Schedule":
        """One with arrays of its own."""
        return Schedule(self.made.copy(), self.lots.copy())


def describe(given: Given, periods: Sequence[Period], options: Any) -> tuple[float, float]:
    """Set an item's periods and its T × J options, and guess its caps."""
    set_stock_limits(given, periods)
    for t in range(len(periods)):
        periods[t].free_room, periods[t].corrections = 2 * periods[t].play, 0
        set_rates(given, t, periods[t])
        set_options(given, t, periods[t], options[t])
    return first_caps(given)


class Works:
    """The floor, with what the Python side needs to go between it and the plant."""

    def __init__(self, plant: Plant, run: Run) -> None:
        self.plant, self.horizon = plant, plant.n_periods
        shared = routes_of(plant)
        self.n_resources, n_items = len(plant.resources), len(plant.items)
        self.owner = np.repeat(np.arange(n_items), np.diff(shared.starts))
        has_own = np.array([item.capacity is not None for item in shared.apart])
        own = [item.series("capacity") for item in shared.apart if item.capacity is not None]
        self.capacity = np.array([*shared.capacity, *own, np.full(self.horizon, math.inf)])
        self.overtime_cost, self.max_overtime = np.zeros((2, *self.capacity.shape))
        self.overtime_cost[: self.n_resources] = shared.overtime_cost
        self.max_overtime[: self.n_resources] = shared.max_overtime
        self.most = self.capacity + self.max_overtime

        unlimited = len(self.capacity) - 1
        private = np.where(has_own, self.n_resources + has_own.cumsum() - 1, unlimited)
        station = np.where(shared.resource >= 0, shared.resource, private[self.owner])
        station[~(shared.unit_time + shared.setup_time).any(axis=1)] = unlimited
        lead = np.concatenate([item.lead_times for item in plant.items])
        self.rows = np.lexsort((lead, station, self.owner))  # each route's row in the plant
        self.station, self.lead = station[self.rows], lead[self.rows].clip(max=self.horizon)
        self.item_shop, self.station_shop = self._shops(unlimited)
        self.crowd = int(np.bincount(self.item_shop).max())  # the items of the largest shop
        self.floor = Floor(
            ENGINE.empty(Article, n_items),
            ENGINE.empty(Lattice, n_items),
            ENGINE.empty(Period, n_items * self.horizon).reshape(n_items, -1),
            self._routes(unlimited),
            ENGINE.empty(Option, len(station) * self.horizon).reshape(len(station), -1),
        )
        self._describe_items(shared.starts.tolist(), run)
        lattices: Any = self.floor.lattices
        self.step = lattices["ticks_per_step"] / lattices["ticks_per_unit"]  # in the user's units

    def _shops(self, unlimited: int) -> tuple[Numbers, Numbers]:
        """A number for each item and station. No item of one shop uses a station of another."""
        items = np.arange(len(self.plant.items))
        is_limited, before = self.station != unlimited, None
        owner, station = self.owner[is_limited], self.station[is_limited]
        stations = np.full(len(self.capacity), len(items) - 1)
        while before is None or (items != before).any():
            before = items.copy()
            np.minimum.at(stations, station, items[owner])
            np.minimum.at(items, owner, stations[station])
        return items, stations

    def _routes(self, unlimited: int) -> Any:
        routes = ENGINE.empty(Route, len(self.rows))
        routes["station"], routes["lead_time"] = self.station, self.lead
        apart = np.where(self.station == unlimited, np.arange(len(routes)), -1)
        keys = np.column_stack([self.owner, self.station, self.lead, apart]).tolist()
        sizes = [len(list(group)) for _, group in groupby(keys)]
        routes["group_stop"] = np.repeat(np.cumsum(sizes), sizes)
        return routes

    def _describe_items(self, starts: list[int], run: Run) -> None:
        floor: Any = self.floor
        for i, item in enumerate(self.plant.items):
            if not run.has_time():
                raise Stopped(run.out_of_time)
            lattice, (first, stop) = fine_lattice(item), starts[i : i + 2]
            if not lattice.fits_machine_integers:
                raise Stopped(f"the lot_multiple of {item.name} is too small for its quantities")
            given = given_of(item, lattice, ENGINE)
            options = ENGINE.empty(Option, item.n_methods * self.horizon).reshape(self.horizon, -1)
            arguments = given, floor.periods[i], options
            caps = ENGINE.load(describe, arguments, run)(*arguments)
            steps = lattice.ticks_per_unit / lattice.ticks_per_step
            floor.articles[i] = first, stop, *(min(cap * steps, NO_CAP) for cap in caps)
            floor.lattices[i] = given.lattice[0]
            floor.options[first:stop] = options.T[self.rows[first:stop] - first]

    def slots(self, prices: Floats | None = None) -> Any:
        """Slots with the true cost of overtime, or with `prices` on the resources and no load."""
        slots = ENGINE.empty(Slot, self.capacity.size).reshape(self.capacity.shape)
        doubt = np.maximum(doubt_of(self.capacity), doubt_of(self.max_overtime))
        slots["limit"] = self.most * (1 + doubt + TIME_ROUNDING)
        slots["price"] = slots["penalty"] = 0
        slots["capacity"], slots["most"] = self.capacity, self.most
        slots["overtime_rate"] = self.overtime_cost
        if prices is not None:
            slots["capacity"] = slots["most"] = math.inf
            slots["price"][: self.n_resources] = prices
        return slots

    def blank(self) -> Schedule:
        """A schedule that makes nothing."""
        made = np.zeros((len(self.plant.items), self.horizon), np.int64)
        return Schedule(made, np.zeros((len(self.rows), self.horizon)))

    def times(self, lots: Floats) -> tuple[Numbers, Numbers, Floats]:
        """For each lot, its route, its index among the S × T slots, and the time that it takes."""
        route, t = np.nonzero(lots)
        options = self.floor.options
        time = options["setup_time"][route, t] + options["unit_time"][route, t] * lots[route, t]
        return route, self.station[route] * self.horizon + t - self.lead[route], time

    def load(self, lots: Floats) -> Floats:
        """The time taken from each slot."""
        _, slot, time = self.times(lots)
        return np.bincount(slot, time, self.capacity.size).astype(float).reshape(-1, self.horizon)

    def production(self, lots: Floats) -> Floats:
        """The lots as the plant has them: in its rows and units, by the period that they start."""
        route, t = np.nonzero(lots)
        found = np.zeros(lots.shape)
        found[self.rows[route], t - self.lead[route]] = (
            lots[route, t] * self.step[self.owner[route]]
        )
        return found
