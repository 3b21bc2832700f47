"""An item's numbers as they were given, and the limits and rates that they set on the lattice.

Each limit is moved outward by the tolerance of its numbers, and by what the lattice rounds away.
On a rational lattice the numbers are Fractions, so no float may enter a sum of lots or of time.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lotsizing.model.precision import TIME_ROUNDING
from lotsizing.solvers.dp.engine import kernel
from lotsizing.solvers.dp.lattice import Lattice

_ROUNDING = 2.0**-51  # the share of itself that a decimal loses on its way to ticks


@dataclass(slots=True)
class Singles:
    """The item's single values."""

    initial_stock: float = 0.0
    initial_tolerance: float = 0.0
    multiple_tolerance: float = 0.0
    serve_demand_first: bool = False
    initial_backlog: float = 0.0
    backlog_tolerance: float = 0.0
    ending_stock: float = 0.0
    ending_tolerance: float = 0.0
    backlog_periods: int = 1
    capacity_lead: int = 0  # the lead time of the methods that take capacity


@dataclass(slots=True)
class MethodSingles:
    """A method's single values."""

    lead_time: float = 0.0


@dataclass(slots=True)
class ItemData:
    """The item's series in one period, or the tolerance of each."""

    demand: float = 0.0
    capacity: float = 0.0
    holding_cost: float = 0.0
    backlog_cost: float = 0.0
    safety_stock: float = 0.0
    safety_deficit_cost: float = 0.0
    receipts: float = 0.0
    max_stock: float = 0.0


@dataclass(slots=True)
class MethodData:
    """A method's series in one period, or the tolerance of each."""

    unit_cost: float = 0.0
    setup_cost: float = 0.0
    setup_time: float = 0.0
    unit_time: float = 0.0
    min_lot: float = 0.0
    max_lot: float = 0.0


class Given(NamedTuple):
    """The item in the user's units. Methods are listed period by period."""

    lattice: Sequence[Lattice]  # just one
    singles: Sequence[Singles]  # just one
    item: Sequence[ItemData]
    item_tolerances: Sequence[ItemData]
    methods: Sequence[MethodData]
    method_tolerances: Sequence[MethodData]
    method_singles: Sequence[MethodSingles]


@dataclass(slots=True)
class Period:
    """A period on the lattice. Its output is what arrives in it, whenever that was started."""

    # In ticks, and set once.
    target: int = 0  # the output since the start that leaves exactly the safety stock
    stock_tolerance: int = 0  # within this of the target, stock is on it
    deficit_room: int = 0
    backlog_room: int = 0
    # In steps, and set once: the least and most output since the start.
    floor: int = 0
    highest: int = 0
    # Set for each solve.
    capacity: float = 0.0
    first_room: int = 0  # the shortage that is absorbed first; rates are per tick
    first_rate: float = 0.0
    second_rate: float = 0.0
    holding_rate: float = 0.0
    free_room: int = 0  # the stock above target − stock_tolerance that has no holding cost
    lowest: int = 0  # the floor, or more if later periods cannot catch up
    pieces_start: int = 0  # where the production cost is stored
    pieces_stop: int = 0
    corrections: int = 0  # how often that cost was found too low for whole multiples


@dataclass(slots=True)
class Option:
    """A method's lot by its arrival, in steps. It is closed if `max_lot` is below `min_lot`."""

    min_lot: float = 0.0
    max_lot: float = 0.0
    setup_time: float = 0.0
    unit_time: float = 0.0
    setup_cost: float = 0.0
    unit_cost: float = 0.0


@kernel
def _ticks(lattice: Lattice, amount: float) -> int:
    return round(amount * lattice.ticks_per_unit)


@kernel
def _margin(lattice: Lattice, amount: float, tolerance: float) -> int:
    """The most ticks by which `_ticks` can miss the amount's true value."""
    if lattice.is_exact or amount == 0 or (tolerance == 0 and not lattice.fits_machine_integers):
        return 0
    return math.ceil(amount * lattice.ticks_per_unit * (tolerance + _ROUNDING) + 0.5)


@kernel
def _demand(given: Given, t: int) -> int:
    """The period's demand in ticks. What is past due is the first period's."""
    past_due = given.singles[0].initial_backlog if t == 0 else 0.0
    return _ticks(given.lattice[0], given.item[t].demand) + _ticks(given.lattice[0], past_due)


@kernel
def set_stock_limits(given: Given, periods: Sequence[Period]) -> None:
    """Set what no cost or capacity changes."""
    lattice, singles, step = given.lattice[0], given.singles[0], given.lattice[0].ticks_per_step
    drawn = -_ticks(lattice, singles.initial_stock)
    margin = _margin(lattice, singles.initial_stock, singles.initial_tolerance)
    margin += _margin(lattice, singles.initial_backlog, singles.backlog_tolerance)
    wanted = recent = 0
    for t in range(len(periods)):
        period, data, tolerance = periods[t], given.item[t], given.item_tolerances[t]
        demand, safety = _demand(given, t), _ticks(lattice, data.safety_stock)
        drawn += demand - _ticks(lattice, data.receipts)
        margin += _margin(lattice, data.demand, tolerance.demand)
        margin += _margin(lattice, data.receipts, tolerance.receipts)
        period.target = drawn + safety
        period.stock_tolerance = margin + _margin(
            lattice, data.safety_stock, tolerance.safety_stock
        )
        period.stock_tolerance += math.ceil(abs(period.target) * singles.multiple_tolerance)

        period.deficit_room = safety if data.safety_deficit_cost < math.inf else 0
        may_wait = data.backlog_cost < math.inf and t < len(periods) - 1
        if singles.serve_demand_first and period.deficit_room < safety:
            may_wait = False
        recent += demand
        if t >= singles.backlog_periods:
            recent -= _demand(given, t - singles.backlog_periods)
        period.backlog_room = recent if may_wait else 0
        least = period.target - period.stock_tolerance - period.deficit_room - period.backlog_room
        if singles.ending_stock > 0 and t == len(periods) - 1:
            ending = drawn + _ticks(lattice, singles.ending_stock)
            unsure = margin + _margin(lattice, singles.ending_stock, singles.ending_tolerance)
            least = max(
                least, ending - unsure - math.ceil(abs(ending) * singles.multiple_tolerance)
            )
        period.floor = max(-(-least // step), 0)
        wanted = max(wanted, period.target + period.stock_tolerance, least)

    # Output past all that is wanted by more than a least lot could be taken off the last to arrive.
    least_lot = 0.0
    for method in given.methods:
        least_lot = max(least_lot, method.min_lot)
    total = -(-wanted // step) - (-_ticks(lattice, least_lot) // step)
    for t in range(len(periods)):
        period, data = periods[t], given.item[t]
        period.highest = total
        room = (data.max_stock - data.safety_stock) * lattice.ticks_per_unit
        if room < 2.0 * (total * step - period.target + step):
            tolerance_share = given.item_tolerances[t].max_stock + singles.multiple_tolerance
            most = _ticks(lattice, data.max_stock) + _margin(
                lattice, data.max_stock, tolerance_share
            )
            most += period.target + period.stock_tolerance - _ticks(lattice, data.safety_stock)
            period.highest = min(most // step, total)


@kernel
def set_rates(given: Given, t: int, period: Period) -> None:
    """Set the capacity that the period's arrivals were made with, and the rates of its stock."""
    data, per_tick = given.item[t], 1 / given.lattice[0].ticks_per_unit
    start = max(t - given.singles[0].capacity_lead, 0)
    allowance = 1 + given.item_tolerances[start].capacity
    if given.lattice[0].fits_machine_integers:
        allowance += TIME_ROUNDING
    period.capacity = given.item[start].capacity * allowance
    period.holding_rate = data.holding_cost * per_tick
    deficit_rate = data.safety_deficit_cost * per_tick if period.deficit_room else 0.0
    backlog_rate = data.backlog_cost * per_tick if period.backlog_room else 0.0
    if backlog_rate < deficit_rate and not given.singles[0].serve_demand_first:
        period.first_room = period.backlog_room
        period.first_rate, period.second_rate = backlog_rate, deficit_rate
    else:
        period.first_room = period.deficit_room
        period.first_rate, period.second_rate = deficit_rate, backlog_rate


@kernel
def set_options(given: Given, t: int, period: Period, options: Sequence[Option]) -> None:
    """Set each method's option to deliver in the period, from the period in which it must start."""
    lattice, multiple_tolerance = given.lattice[0], given.singles[0].multiple_tolerance
    step = lattice.ticks_per_step
    units_per_step, plenty = step / lattice.ticks_per_unit, 2 * max(period.highest, 0)
    for j in range(len(options)):
        option, start = options[j], t - int(given.method_singles[j].lead_time)
        at = max(start, 0) * len(options) + j
        data, tolerance = given.methods[at], given.method_tolerances[at]
        least = _ticks(lattice, data.min_lot)
        least -= _margin(lattice, data.min_lot, tolerance.min_lot + multiple_tolerance)
        option.min_lot, option.max_lot = max(-(-least // step), 0), plenty
        if data.max_lot < plenty * units_per_step:
            most = _ticks(lattice, data.max_lot)
            most += _margin(lattice, data.max_lot, tolerance.max_lot + multiple_tolerance)
            option.max_lot = most // step
        if start < 0:
            option.min_lot, option.max_lot = 1.0, 0.0
        option.setup_time = data.setup_time * (1 - tolerance.setup_time)
        option.unit_time = (
            data.unit_time * units_per_step * (1 - tolerance.unit_time - multiple_tolerance)
        )
        option.setup_cost, option.unit_cost = data.setup_cost, data.unit_cost * units_per_step
