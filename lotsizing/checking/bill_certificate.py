"""A bill's bound from its certificate, worked out again with none of a solver's code.

X, D and S are as in `bill_limits`. To a plan's cost are added terms that cannot be above 0:

    λ (load − capacity − overtime)    for each resource and period
    τ (X − D − S)                     for each component and period
    Σ stop (least(u) − X(t)) + onward (floor(u) − X(t) + D(t))    for each component and period t

The last sum is over the steps of the component's paths. u is the last period before its next lot
after t. A step reads its own item, later by the lead times below it. Its two brackets are at most
X(u) − X(t), and that less D(u) − D(t). The component's own X does not grow, and a parent's growth
is part of D's in the step before. So the sum is at most 0 if no parent outweighs that `onward`.

The total is then a sum of terms for each item, and the sum of their least values is the bound.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lotsizing.checking.bill_limits import (
    Limits,
    in_loaded_periods,
    limits_of,
    noise_of,
    quantities_of,
)
from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.instance import by_arrival
from lotsizing.model.plant import Plant, bill_of, method_series, routes_of
from lotsizing.solvers.protocol import BillPrices, Run

_LARGEST = 1e300  # of the terms' sizes in all, so that no sum has overflowed
_ROUNDING = 2.0**-48  # by which weights may pass the step before; the bound's margin covers it


class Inadmissible(ValueError):
    """A certificate that proves nothing, and why."""


class _Paths(NamedTuple):
    """The steps, with their weights for a unit of their own item."""

    items: Numbers
    leads: Numbers
    stop: Floats
    onward: Floats
    steps_of: dict[int, list[int]]  # by the component at which they begin


@np.errstate(all="ignore")  # what overflows is refused
def bill_bound(
    plant: Plant, prices: Floats | None, certificate: BillPrices | None, run: Run
) -> tuple[float, float]:
    """The bound, which is inf if no plan is within U, and the size of what was added up.

    Raises Inadmissible, and TimeoutError at the run's limit.
    """

    def check_time() -> None:
        if not run.has_time():
            raise TimeoutError

    limits = limits_of(plant, check_time)
    if any((each.least > each.most).any() for each in limits):
        return math.inf, 0.0
    if prices is None or certificate is None:
        return 0.0, 0.0
    routes, bill = routes_of(plant), bill_of(plant)
    terms, paths = _time_terms(plant, prices), _admitted_paths(plant, certificate)
    _require_numbers("rates", certificate.rates, (len(limits), plant.n_periods), -math.inf)
    rates = certificate.rates * (bill.level > 0)[:, None]

    # What a lot adds through X and D, from its period to the end.
    on_stock, on_output = (_by_item(paths, each, rates) for each in (paths.onward, paths.stop))
    arriving, drawing = _to_end(rates - on_stock - on_output), _to_end(on_stock - rates)
    setups, units = _with_time(plant, prices)
    unit_sizes = routes.by_item(units.max(axis=1))
    np.add.at(units, bill.method, bill.quantity[:, None] * drawing[bill.component])

    size, costs = 0.0, zip(limits, routes.by_item(setups), routes.by_item(units), strict=True)
    for i, (own, setup, unit) in enumerate(costs):
        run.report(f"item {i + 1:,} of {len(limits):,}")
        setup = np.where(own.largest > 0, by_arrival(own.item, setup), math.inf)
        unit = by_arrival(own.item, unit) + arriving[i]
        if bill.level[i]:
            gaps = _gap_costs(paths, i, limits)
            terms.append(_component_optimum(own, setup, unit, gaps, check_time))
            net = _corners(own)
            terms += (own.stock_cost(net) - rates[i] * net).min(axis=0).tolist()
        else:
            terms.append(_end_item_optimum(own, setup, unit, check_time))
        size += own.flow * (abs(rates[i]) + on_stock[i] + on_output[i] + own.steepest).sum()
        size += own.most_output * unit_sizes[i].max()
    size = float(size + sum(abs(term) for term in terms if term != math.inf))
    _require(size < _LARGEST, "its numbers are too large to be added up")
    if math.inf in terms:
        return math.inf, 0.0
    bound = math.fsum(terms) - noise_of(plant) * size
    return math.inf if bound > 1.5 * _dearest(plant, limits) + 0.5 else bound, size


def _require(holds: bool | np.bool_, otherwise: str) -> None:
    if not holds:
        raise Inadmissible(otherwise)


def _require_numbers(name: str, values: Floats, shape: tuple[int, int], least: float = 0) -> None:
    _require(values.shape == shape, f"its {name} are not {shape[0]} × {shape[1]}")
    _require(np.isfinite(values).all(), f"one of its {name} is not a finite number")
    _require((values >= least).all(), f"one of its {name} is negative")


def _time_terms(plant: Plant, prices: Floats) -> list[float]:
    """−λ × capacity, and the least of (overtime_cost − λ) × overtime."""
    routes = routes_of(plant)
    _require_numbers("prices", prices, (len(plant.resources), plant.n_periods))
    terms = -prices * routes.capacity
    gains = prices - routes.overtime_cost
    terms -= gains * np.where(gains > 0, routes.max_overtime, 0)
    _require(np.isfinite(terms).all(), "a price is above the cost of overtime that has no limit")
    return terms.ravel().tolist()


def _admitted_paths(plant: Plant, certificate: BillPrices) -> _Paths:
    """Each step's lead time and quantity are read from the bill."""
    _, items, before, stop, onward = certificate
    horizon, count, takes = plant.n_periods, items.size, quantities_of(plant)
    is_listed = items.shape == before.shape == (count,) and items.dtype.kind == "i"
    _require(is_listed and before.dtype.kind == "i", "its steps are not lists of whole numbers")
    for weights in (stop, onward):
        _require_numbers("weights", weights, (count, horizon))
    own_leads = [set(item.lead_times.clip(max=horizon).tolist()) for item in plant.items]
    leads, quantities, contents = [0] * count, [1.0] * count, [1.0] * count
    roots, steps_of, seen = items.tolist(), dict[int, list[int]](), set()
    for n, (i, below) in enumerate(zip(items.tolist(), before.tolist(), strict=True)):
        _require(0 <= i < len(takes) and -1 <= below < n, f"step {n} is out of order or range")
        _require((i, below) not in seen, f"step {n} is there twice")
        seen.add((i, below))
        if below < 0:
            _require(bill_of(plant).level[i] > 0, f"step {n} begins a path, but at no component")
        else:
            taken = takes[i].get(items[below])
            quantities[n] = 0.0 if taken is None else float(taken.min())
            is_line = quantities[n] > 0 and len(own_leads[i]) == 1
            _require(is_line, f"step {n} is no line that every method takes with one lead time")
            leads[n], roots[n] = leads[below] + min(own_leads[i]), roots[below]
            contents[n] = contents[below] * quantities[n]
        steps_of.setdefault(roots[n], []).append(n)
    is_within = np.arange(horizon) + np.array(leads, int)[:, None] < horizon
    stop, onward = (each * np.array(contents)[:, None] * is_within for each in (stop, onward))
    allowed = np.array(quantities)[:, None] * onward[before] * (1 + _ROUNDING) + 1 / _LARGEST
    _require((stop + onward <= allowed)[before >= 0].all(), "a step outweighs the step before it")
    return _Paths(items, np.array(leads, int), stop, onward, steps_of)


def _later(paths: _Paths, steps: list[int] | slice, horizon: int) -> Numbers:
    """The periods that these steps read. Past the horizon, nothing changes."""
    return (np.arange(horizon) + paths.leads[steps, None]).clip(max=horizon - 1)


def _by_item(paths: _Paths, weights: Floats, like: Floats) -> Floats:
    """The steps' weights, added up for the item and period that each reads."""
    totals = np.zeros(like.shape)
    np.add.at(totals, (paths.items[:, None], _later(paths, slice(None), like.shape[1])), weights)
    return totals


def _to_end(rows: Floats) -> Floats:
    return rows[:, ::-1].cumsum(axis=1)[:, ::-1]


def _with_time(plant: Plant, prices: Floats) -> tuple[Floats, Floats]:
    """Each lot's setup and unit cost by its start, M × T, with its time at these prices."""
    operations, paid = routes_of(plant).operations, in_loaded_periods(plant, prices)
    setups, units = method_series(plant, "setup_cost"), method_series(plant, "unit_cost")
    np.add.at(setups, operations.method, paid * operations.setup_time)
    np.add.at(units, operations.method, paid * operations.unit_time)
    return setups, units


def _gap_costs(paths: _Paths, i: int, limits: list[Limits]) -> Floats:
    """At [s, u]: Σ stop × least(u) + onward × floor(u), over item i's steps and t from s to u."""
    horizon, steps = len(limits[i].least), paths.steps_of.get(i, [])
    read = list(zip(paths.items[steps].tolist(), _later(paths, steps, horizon), strict=True))
    least = np.reshape([limits[p].least[periods] for p, periods in read], (-1, horizon))
    floor = np.reshape([limits[p].floor[periods] for p, periods in read], (-1, horizon))
    each = np.triu(paths.stop[steps].T @ least + paths.onward[steps].T @ floor)
    return _to_end(each.T).T


def _corners(own: Limits) -> Floats:
    """The ends of S's range in each period, and the bends of its cost within that."""
    highest = np.maximum(np.minimum(own.ceiling, own.most - own.drawn), own.floor)
    return np.vstack([own.floor, own.bends, highest]).clip(own.floor, highest)


def _component_optimum(
    own: Limits, setup: Floats, unit: Floats, gaps: Floats, check_time: Callable[[], None]
) -> float:
    """The least cost of its lots and gaps, if a lot may have any size and only X(T) a most.

    Each unit then comes from the cheapest lot that is set up by the time it is needed. So the
    state is the lowest unit cost so far, and the DP goes back from one setup to the one before.
    """
    horizon, lowest = len(own.least), np.unique(unit)
    states, made = np.arange(len(lowest)), np.append(0, own.least)  # before each period
    ahead = np.empty((horizon + 1, len(lowest)))  # the cost from a period on, if it has a setup
    ahead[horizon] = lowest.clip(max=0) * (own.most[-1] - own.least[-1])
    first = gaps[0, -1] if made[-1] == 0 else math.inf  # the best, by the period of the first lot
    for t in reversed(range(horizon)):
        check_time()
        ends = t + np.flatnonzero(own.least[t:] <= own.most[t])  # that this lot can last until
        needed = (own.least[ends] - made[t])[:, None]
        after = (gaps[t, ends, None] + needed * lowest + ahead[ends + 1]).min(axis=0)
        joined = np.minimum(states, lowest.searchsorted(unit[:, t])[:, None])
        ahead[t] = (setup[:, t, None] + after[joined]).min(axis=0)
        if made[t] == 0:
            first = min(first, ahead[t, -1] + (gaps[0, t - 1] if t else 0))
    return float(first)


def _end_item_optimum(
    own: Limits, setup: Floats, unit: Floats, check_time: Callable[[], None]
) -> float:
    """The least cost of its lots and stock, if a lot may have any size.

    With the setups fixed the cost is linear between bends, so in some best plan X stands only at
    0, at a bend or at a limit of some period. The DP goes back over those values.
    """
    most = np.minimum(own.most, own.ceiling)
    outputs = np.unique(np.vstack([0 * most, own.least, own.bends, most]).clip(0))
    is_within = (own.least <= outputs[:, None]) & (outputs[:, None] <= most)
    held = np.where(is_within, own.stock_cost(outputs[:, None]), math.inf)
    ahead = np.zeros(len(outputs))
    for t in reversed(range(len(most))):
        check_time()
        ahead, paid = ahead + held[:, t], unit[:, t, None] * outputs
        raised = np.minimum.accumulate((ahead + paid)[:, ::-1], axis=1)[:, ::-1] - paid
        ahead = np.minimum(ahead, (setup[:, t, None] + raised).min(axis=0))
    return float(ahead[0])


def _dearest(plant: Plant, limits: list[Limits]) -> float:
    """A cost that no plan within U passes: every lot at its largest, and all on overtime."""
    routes, total = routes_of(plant), 0.0
    setups, units = map(routes.by_item, _with_time(plant, routes.overtime_cost))
    for own, setup, unit in zip(limits, setups, units, strict=True):
        lots = by_arrival(own.item, setup) + by_arrival(own.item, unit) * own.largest
        total += lots[own.largest > 0].sum() + own.stock_cost(_corners(own)).max(axis=0).sum()
    return total
