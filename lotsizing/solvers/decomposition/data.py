"""A plant as the kernels read it: each item on its lattice, and the resources that give it time.

The shared resources come first, then each item's own capacity, and last one with no limit. A slot
is a resource in one period. Lots are kept in steps, by the period in which they arrive.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.plant import Plant, routes_of
from lotsizing.model.precision import TIME_ROUNDING, tolerance_of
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
FIT_TOLERANCE = 1e-10  # a load within this share of its limit fits


@dataclass(slots=True)
class Item:
    """An item's range of methods, and the caps that its last solve needed, in steps."""

    first: int = 0
    stop: int = 0
    cap: int = 0
    backlog_cap: int = 0


@dataclass(slots=True)
class Method:
    """The methods of an item that have one resource and lead time stand together, as a group."""

    resource: int = 0
    lead_time: int = 0
    group_stop: int = 0


class Arrays(NamedTuple):
    """What no price changes."""

    items: Sequence[Item]
    lattices: Sequence[Lattice]
    periods: Any  # N × T of Period
    methods: Sequence[Method]
    options: Any  # M × T of Option


@dataclass(slots=True)
class Slot:
    """Its time costs `price` up to `capacity`, `overtime_rate` up to `most`, and then `penalty`."""

    capacity: float = 0.0
    most: float = 0.0
    limit: float = 0.0  # on what one item takes
    price: float = 0.0
    overtime_rate: float = 0.0
    penalty: float = 0.0


class Schedule(NamedTuple):
    """Each item's output since the start, N × T, and each method's lots, M × T."""

    made: Numbers
    lots: Floats

    def copy(self) -> "Schedule":
        """One with arrays of its own."""
        return Schedule(self.made.copy(), self.lots.copy())


def describe(given: Given, periods: Sequence[Period], options: Any) -> tuple[float, float]:
    """Set an item's periods and its T × J options, and guess its caps."""
    set_stock_limits(given, periods)
    for t in range(len(periods)):
        periods[t].free_room, periods[t].corrections = 2 * periods[t].stock_tolerance, 0
        set_rates(given, t, periods[t])
        set_options(given, t, periods[t], options[t])
    return first_caps(given)


def has_groups(plant: Plant) -> bool:
    """Whether two methods of an item may take their time from one limit."""
    routes = routes_of(plant)
    owner = np.repeat(np.arange(len(plant.items)), np.diff(routes.starts))
    has_own = np.array([item.capacity is not None for item in routes.apart])
    is_limited = (routes.resource >= 0) | has_own[owner]
    is_limited &= (routes.unit_time + routes.setup_time).any(axis=1)
    pairs = np.column_stack([owner, routes.resource])[is_limited]
    return len(np.unique(pairs, axis=0)) < len(pairs)


class ProblemData:
    """The kernels' arrays, and what it takes to go between them and the plant. Raises Stopped."""

    def __init__(self, plant: Plant, run: Run) -> None:
        routes = routes_of(plant)
        self.plant, self.horizon, self.n_items = plant, plant.n_periods, len(plant.items)
        self.n_shared = len(plant.resources)
        self.shared = slice(self.n_shared)
        self.owner = np.repeat(np.arange(self.n_items), np.diff(routes.starts))
        has_own = np.array([item.capacity is not None for item in routes.apart])
        own = [item.series("capacity") for item in routes.apart if item.capacity is not None]
        self.capacity = np.array([*routes.capacity, *own, np.full(self.horizon, math.inf)])
        self.overtime_cost, self.max_overtime = np.zeros((2, *self.capacity.shape))
        self.overtime_cost[self.shared] = routes.overtime_cost
        self.max_overtime[self.shared] = routes.max_overtime
        self.most = self.capacity + self.max_overtime

        unlimited = len(self.capacity) - 1
        private = np.where(has_own, self.n_shared + has_own.cumsum() - 1, unlimited)
        resource = np.where(routes.resource >= 0, routes.resource, private[self.owner])
        resource[~(routes.unit_time + routes.setup_time).any(axis=1)] = unlimited
        lead = np.concatenate([item.lead_times for item in plant.items])
        self.rows = np.lexsort((lead, resource, self.owner))  # each method's row in the plant
        self.resource, self.lead = resource[self.rows], lead[self.rows].clip(max=self.horizon)
        self.item_part, self.resource_part = self._independent_parts(unlimited)
        self.largest_part = int(np.bincount(self.item_part).max())  # in items
        self.has_groups, methods = has_groups(plant), self._methods(unlimited)
        self.arrays = Arrays(
            ENGINE.empty(Item, self.n_items),
            ENGINE.empty(Lattice, self.n_items),
            ENGINE.empty(Period, self.n_items * self.horizon).reshape(self.n_items, -1),
            methods,
            ENGINE.empty(Option, len(methods) * self.horizon).reshape(len(methods), -1),
        )
        self._describe_items(routes.starts.tolist(), run)
        lattices: Any = self.arrays.lattices
        self.step = lattices["ticks_per_step"] / lattices["ticks_per_unit"]  # in the user's units

    def _independent_parts(self, unlimited: int) -> tuple[Numbers, Numbers]:
        """A number for each item and resource. No item of one part uses a resource of another."""
        items = np.arange(self.n_items)
        is_limited, before = self.resource != unlimited, None
        owner, resource = self.owner[is_limited], self.resource[is_limited]
        resources = np.full(len(self.capacity), len(items) - 1)
        while before is None or (items != before).any():
            before = items.copy()
            np.minimum.at(resources, resource, items[owner])
            np.minimum.at(items, owner, resources[resource])
        return items, resources

    def _methods(self, unlimited: int) -> Any:
        methods = ENGINE.empty(Method, len(self.rows))
        methods["resource"], methods["lead_time"] = self.resource, self.lead
        apart = np.where(self.resource == unlimited, np.arange(len(methods)), -1)
        keys = np.column_stack([self.owner, self.resource, self.lead, apart]).tolist()
        sizes = [len(list(group)) for _, group in groupby(keys)]
        methods["group_stop"] = np.repeat(np.cumsum(sizes), sizes)
        return methods

    def _describe_items(self, starts: list[int], run: Run) -> None:
        arrays: Any = self.arrays
        for i, item in enumerate(self.plant.items):
            if not run.has_time():
                raise Stopped(run.out_of_time)
            lattice, (first, stop) = fine_lattice(item), starts[i : i + 2]
            if not lattice.fits_machine_integers:
                raise Stopped(f"the lot_multiple of {item.name} is too small for its quantities")
            given = given_of(item, lattice, ENGINE)
            options = ENGINE.empty(Option, item.n_methods * self.horizon).reshape(self.horizon, -1)
            arguments = given, arrays.periods[i], options
            caps = ENGINE.load(describe, arguments, run)(*arguments)
            steps = lattice.ticks_per_unit / lattice.ticks_per_step
            arrays.items[i] = first, stop, *(min(cap * steps, NO_CAP) for cap in caps)
            arrays.lattices[i] = given.lattice[0]
            arrays.options[first:stop] = options.T[self.rows[first:stop] - first]

    def slots(self, prices: Floats | None = None) -> Any:
        """Slots with the true cost of overtime, or with `prices` on the resources and no load."""
        slots = ENGINE.empty(Slot, self.capacity.size).reshape(self.capacity.shape)
        tolerance = np.maximum(tolerance_of(self.capacity), tolerance_of(self.max_overtime))
        slots["limit"] = self.most * (1 + tolerance + TIME_ROUNDING)
        slots["price"] = slots["penalty"] = 0
        slots["capacity"], slots["most"] = self.capacity, self.most
        slots["overtime_rate"] = self.overtime_cost
        if prices is not None:
            slots["capacity"] = slots["most"] = math.inf
            slots["price"][self.shared] = prices
        return slots

    def blank(self) -> Schedule:
        """A schedule that makes nothing."""
        made = np.zeros((self.n_items, self.horizon), np.int64)
        return Schedule(made, np.zeros((len(self.rows), self.horizon)))

    def times(self, lots: Floats) -> tuple[Numbers, Numbers, Floats]:
        """For each lot, its method, its index among all slots, and the time that it takes."""
        method, t = np.nonzero(lots)
        options = self.arrays.options
        time = options["setup_time"][method, t] + options["unit_time"][method, t] * lots[method, t]
        return method, self.resource[method] * self.horizon + t - self.lead[method], time

    def load(self, lots: Floats) -> Floats:
        """The time taken from each slot."""
        _, slot, time = self.times(lots)
        return np.bincount(slot, time, self.capacity.size).astype(float).reshape(-1, self.horizon)

    def overload(self, load: Floats) -> Floats:
        """The time beyond each slot's capacity and overtime."""
        return np.where(load > self.most * (1 + FIT_TOLERANCE), load - self.most, 0.0)

    def production(self, lots: Floats) -> Floats:
        """The lots as the plant has them: in its rows and units, by the period that they start."""
        method, t = np.nonzero(lots)
        found = np.zeros(lots.shape)
        found[self.rows[method], t - self.lead[method]] = (
            lots[method, t] * self.step[self.owner[method]]
        )
        return found

    def schedule(self, production: Floats) -> Schedule | None:
        """The inverse, for a feasible plan. None if it makes more than a best plan could need."""
        (method, t), found = np.nonzero(production[self.rows]), self.blank()
        if (t + self.lead[method] >= self.horizon).any():
            return None
        steps = production[self.rows[method], t] / self.step[self.owner[method]]
        found.lots[method, t + self.lead[method]] = steps
        items: Any = self.arrays.items
        made = np.add.reduceat(found.lots, items["first"]).cumsum(axis=1)
        least, most = self.arrays.periods["floor"], self.arrays.periods["highest"]
        if (made > most * (1 + FIT_TOLERANCE)).any():
            return None
        found.made[:] = np.rint(made).astype(np.int64).clip(least, most)
        return found
