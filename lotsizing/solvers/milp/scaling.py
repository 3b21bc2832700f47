"""The units in which HiGHS is most reliable, and the data that it cannot resolve in any."""

import math

import numpy as np

from lotsizing.model.fields import STOCK_FIELDS
from lotsizing.model.instance import Instance, paces_of
from lotsizing.model.plant import Plant, routes_of

# Powers of two change no digit. docs/milp.md gives the reasons for these figures.
_LARGEST_QUANTITY = 2.0**13
_LARGEST_RANGE = 2.0**16  # at 2**22, floats are as coarse as the tolerances, and bounds too high
_OPTIMUM = 2.0**16
_OPTIMUM_RANGE = (2.0**11, 2.0**19)
# A prohibitive rate drowns the other costs in rounding. Lowering it leaves every bound valid, so
# rates are capped, and the cap is raised only if the plan does not meet the bound.
RATE_CAPS = (2.0**20, 2.0**25, 2.0**30, 2.0**36, 2.0**44)
_WIDEST_QUANTITIES = 1e8
_WIDEST_SPEEDS = 1e4
_WIDEST_TIMES = 1e6
_MOST_MULTIPLES = 1e6


def _unit_for(size: float, wanted: float) -> float:
    return 2.0 ** max(math.ceil(math.log2(size) - math.log2(wanted)), -1000) if size > 0 else 1.0


def _stocks(instance: Instance) -> list[float]:
    return [getattr(instance, field) for field in STOCK_FIELDS]


def _largest_quantity(instance: Instance) -> float:
    series = [
        instance.series(field).max() for field in ("demand", "safety_stock", "receipts", "min_lot")
    ]
    return float(max(*series, *_stocks(instance), instance.lot_multiple or 0))


def quantity_unit(instance: Instance) -> float:
    """The amount of the item that HiGHS counts as 1."""
    return _unit_for(_largest_quantity(instance), _LARGEST_QUANTITY)


def window_unit(instance: Instance) -> float:
    """`quantity_unit` for windows, whose stock can range over the whole horizon's demand."""
    return max(quantity_unit(instance), _unit_for(instance.demand.sum(), _LARGEST_RANGE))


def guess_optimum(instance: Instance) -> float:
    """The optimum's order of magnitude, for a first choice of cost unit."""
    making = instance.series("unit_cost").min(axis=0) * instance.demand
    setups = instance.series("setup_cost").min(axis=0)
    timing = np.minimum(setups, instance.holding_cost * instance.demand)
    return float(np.median(making + timing) * instance.n_periods + setups.min())


def cost_unit(optimum: float) -> float:
    """The cost that HiGHS counts as 1. Its tolerances are absolute, and ours is relative."""
    return _unit_for(optimum, _OPTIMUM)


def resolves(unit: float, cost: float) -> bool:
    """Whether `cost` stands far enough above HiGHS's tolerances for its bound to count."""
    return cost == 0 or cost / unit >= _OPTIMUM_RANGE[0]


def suits(unit: float, cost: float) -> bool:
    """Whether a solve that found `cost` was run in a fitting cost unit."""
    return resolves(unit, cost) and cost / unit <= _OPTIMUM_RANGE[1]


def has_small_multiples(instance: Instance) -> bool:
    """Whether lots are too many multiples long for HiGHS to keep the count whole."""
    return _largest_quantity(instance) > _MOST_MULTIPLES * (instance.lot_multiple or math.inf)


def past_resolution(instance: Instance) -> str | None:
    """Why HiGHS's bound cannot be trusted on this data, or None if it can."""
    largest, speeds = _largest_quantity(instance), paces_of(instance)
    fields = ("demand", "safety_stock", "receipts", "min_lot", "max_lot", "max_stock")
    amounts = [instance.series(field).ravel() for field in fields]
    amounts += [(instance.series(field) / speeds).ravel() for field in ("capacity", "setup_time")]
    stated = np.concatenate([*amounts, _stocks(instance)])
    if largest > _WIDEST_QUANTITIES * stated[stated > 0].min(initial=math.inf):
        return f"quantities differ by a factor of over {_WIDEST_QUANTITIES:,.0f}"
    if (
        instance.capacity is not None
        and (speeds.max(axis=0) > _WIDEST_SPEEDS * speeds.min(axis=0)).any()
    ):
        return f"unit times differ by a factor of over {_WIDEST_SPEEDS:,.0f}"
    return None


def time_unit(longest: float) -> float:
    """The time of a resource that HiGHS counts as 1, given the longest that a lot can take."""
    return _unit_for(longest, _LARGEST_QUANTITY)


def times_past_resolution(plant: Plant) -> str | None:
    """`past_resolution` for the times that a plant's resources hold side by side."""
    routes = routes_of(plant)
    largest = np.repeat([*map(_largest_quantity, plant.items)], np.diff(routes.starts))
    lot_times = routes.unit_time * largest[:, None]
    for k, resource in enumerate(plant.resources):
        rows = routes.resource == k
        times = np.concatenate([lot_times[rows], routes.setup_time[rows]])
        stated = np.append(times, routes.capacity[k])
        if times.max(initial=0) > _WIDEST_TIMES * stated[stated > 0].min(initial=math.inf):
            return f"the times on {resource.name} differ by a factor of over {_WIDEST_TIMES:,.0f}"
    return None
