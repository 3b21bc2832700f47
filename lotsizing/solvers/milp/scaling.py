"""The units in which HiGHS is most reliable, and the data that it cannot resolve in any."""

import math
from typing import NamedTuple

import numpy as np

from lotsizing.model.fields import STOCK_FIELDS
from lotsizing.model.instance import Instance, fixed_lots, paces_of
from lotsizing.model.plant import Plant, bill_of, most_output_of, routes_of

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


class Flow(NamedTuple):
    """What the bill adds to an item's quantities: a period's usual output, and its least draw."""

    usual: float = 0.0
    least: float = math.inf


_ALONE = Flow()


def flows_of(plant: Plant) -> list[Flow]:
    """Each item's."""
    bill, most = bill_of(plant), most_output_of(plant)
    usual, least = np.zeros(len(most)), np.full(len(most), math.inf)
    for line in np.argsort(bill.level[bill.parent], kind="stable").tolist():
        i, c = pair = [bill.parent[line], bill.component[line]]
        usual[pair] = most[pair] / plant.n_periods
        if most[i]:
            lot = min(least[i], _smallest_quantity(plant.items[i]))
            least[c] = min(least[c], bill.quantity[line] * lot)
    return list(map(Flow, usual.tolist(), least.tolist()))


def _unit_for(size: float, wanted: float) -> float:
    return 2.0 ** max(math.ceil(math.log2(size) - math.log2(wanted)), -1000) if size > 0 else 1.0


def _stocks(instance: Instance) -> list[float]:
    return [getattr(instance, field) for field in STOCK_FIELDS]


def _largest_quantity(instance: Instance, flow: Flow) -> float:
    series = [
        instance.series(field).max() for field in ("demand", "safety_stock", "receipts", "min_lot")
    ]
    series.append(fixed_lots(instance).max())
    return float(max(*series, *_stocks(instance), instance.lot_multiple or 0, flow.usual))


def _smallest_quantity(instance: Instance) -> float:
    speeds = paces_of(instance)
    fields = ("demand", "safety_stock", "receipts", "min_lot", "max_lot", "max_stock", "fixed_lot")
    amounts = [instance.series(field).ravel() for field in fields]
    amounts += [(instance.series(field) / speeds).ravel() for field in ("capacity", "setup_time")]
    stated = np.concatenate([*amounts, _stocks(instance)])
    return float(stated[stated > 0].min(initial=math.inf))


def quantity_unit(instance: Instance, flow: Flow = _ALONE) -> float:
    """The amount of the item that HiGHS counts as 1."""
    return _unit_for(_largest_quantity(instance, flow), _LARGEST_QUANTITY)


def window_unit(instance: Instance) -> float:
    """`quantity_unit` for windows, whose stock can range over the whole horizon's demand."""
    return max(quantity_unit(instance), _unit_for(instance.demand.sum(), _LARGEST_RANGE))


def guess_optimum(instance: Instance, flow: Flow = _ALONE) -> float:
    """The optimum's order of magnitude, for a first choice of cost unit."""
    demand = np.maximum(instance.demand, flow.usual)
    making = instance.series("unit_cost").min(axis=0) * demand
    setups = instance.series("setup_cost").min(axis=0)
    timing = np.minimum(setups, instance.holding_cost * demand)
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


def has_small_multiples(instance: Instance, flow: Flow = _ALONE) -> bool:
    """Whether lots are too many multiples long for HiGHS to keep the count whole."""
    return _largest_quantity(instance, flow) > _MOST_MULTIPLES * (instance.lot_multiple or math.inf)


def past_resolution(instance: Instance, flow: Flow = _ALONE) -> str | None:
    """Why HiGHS's bound cannot be trusted on this data, or None if it can."""
    largest, speeds = _largest_quantity(instance, flow), paces_of(instance)
    if largest > _WIDEST_QUANTITIES * min(_smallest_quantity(instance), flow.least):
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


def plant_past_resolution(plant: Plant, flows: list[Flow]) -> str | None:
    """`past_resolution` for each item, and for the times that the resources hold side by side."""
    routes, operations = routes_of(plant), routes_of(plant).operations
    if reason := next(filter(None, map(past_resolution, routes.apart, flows)), None):
        return reason
    largest = np.repeat([*map(_largest_quantity, plant.items, flows)], np.diff(routes.starts))
    lot_times = operations.unit_time * largest[operations.method, None]
    for k, resource in enumerate(plant.resources):
        rows = operations.resource == k
        times = np.concatenate([lot_times[rows], operations.setup_time[rows]])
        stated = np.append(times, routes.capacity[k])
        if times.max(initial=0) > _WIDEST_TIMES * stated[stated > 0].min(initial=math.inf):
            return f"the times on {resource.name} differ by a factor of over {_WIDEST_TIMES:,.0f}"
    return None
