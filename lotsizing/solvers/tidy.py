"""From a solver's lots to the lots that a planner expects: 480, and not 479.999999999993.

Where numbers are inexact, a solver's plan stands at the edge of that tolerance. This moves it back
onto the numbers as they were given. It proves nothing, and its outcome is audited like any plan.
"""

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.instance import Instance, by_arrival, leads_on_capacity, paces_of, precision_of
from lotsizing.model.plan import Plan
from lotsizing.model.precision import RELATIVE_TOLERANCE, TIME_ROUNDING

# At most this share of an amount counts as uncertain. Otherwise, noise that is charged at a
# prohibitive rate would widen the tolerance enough to cover its own cost.
_MOST_TOLERANCE = 1e-3
# A lot is rounded to a short decimal only if one in this many random numbers would be as near.
_ODDS = 1e4


def stock_tolerance_of(instance: Instance, lots: Floats, rounding: float = 0.0) -> Floats:
    """How far tolerance, and a solver's `rounding` in each period, can move the arrivals so far."""
    periods: Floats = rounding * np.arange(2.0, instance.n_periods + 2)
    if not (rounding or precision_of(instance).tolerances):
        return periods
    return 4 * _uncertainty(instance, lots) + periods


def gross_flow(instance: Instance, lots: Floats) -> Floats:
    """The sum of all the quantities that bear on each period's stock, whatever their sign."""
    flows = by_arrival(instance, lots).sum(axis=0) + instance.demand + instance.receipts
    if instance.capacity is not None:
        setups = instance.series("setup_time") / paces_of(instance)
        flows += by_arrival(instance, setups * (lots > 0)).sum(axis=0)
    flows[0] += instance.initial_backlog
    return flows.cumsum() + instance.initial_stock + instance.safety_stock


def _uncertainty(instance: Instance, lots: Floats) -> Floats:
    return gross_flow(instance, lots) * (
        RELATIVE_TOLERANCE if precision_of(instance).tolerances else TIME_ROUNDING
    )


def cost_tolerance(plan: Plan, rounding: float = 0.0) -> float:
    """How much of a plan's cost hangs on digits that are inexact. It is 0 for exact numbers."""
    instance = plan.instance
    stock_tolerance = stock_tolerance_of(instance, plan.production, rounding)
    amounts = {
        "unit_cost": plan.arrivals,
        "holding_cost": plan.stock - instance.safety_stock,
        "backlog_cost": plan.backlog,
        "safety_deficit_cost": plan.safety_deficit,
    }
    rates = {rate: instance.series(rate) for rate in amounts}
    rates["unit_cost"] = by_arrival(instance, rates["unit_cost"])
    return sum(
        float(
            rates[rate][amount > 0]
            @ np.minimum(stock_tolerance, _MOST_TOLERANCE * amount)[amount > 0]
        )
        for rate, amount in amounts.items()
    )


def tidy(instance: Instance, lots: Floats, rounding: float = 0.0) -> Floats:
    """The J × T lots, each moved onto the limit or the demand that it nearly meets."""
    is_fixed = instance.series("fixed_lot") < np.inf
    return np.where(is_fixed, lots, _tidied(instance, lots, rounding))


def _tidied(instance: Instance, lots: Floats, rounding: float) -> Floats:
    stock_tolerance = stock_tolerance_of(instance, lots, rounding)
    uncertainty = _uncertainty(instance, lots) / 2
    if step := instance.lot_multiple:
        lots = np.rint(lots / step) * step
        return shortened(lots, lots * (precision_of(instance).tolerance("lot_multiple") + 2.0**-51))
    lots = by_arrival(instance, lots)  # the steps below take lots by their arrival
    is_free: Numbers = _arriving(instance, "fixed_lot") == np.inf
    for limit in (_arriving(instance, "max_lot"), _arriving(instance, "min_lot"), 0.0):
        is_near = (np.abs(lots - limit) <= stock_tolerance) & is_free
        lots, is_free = np.where(is_near, limit, lots), is_free & ~is_near
    lots, moves = _at_capacity(instance, lots, is_free, stock_tolerance)
    lots = lots + moves * _corrections(instance, lots, (moves != 0).sum(axis=0), stock_tolerance)
    lots = np.where(is_free, shortened(lots, uncertainty * np.maximum(np.abs(moves), 1)), lots)
    # Back to the periods in which the lots start: the same shift, on the reversed horizon.
    return by_arrival(instance, lots[:, ::-1])[:, ::-1].copy()


def _arriving(instance: Instance, field: str) -> Floats:
    return by_arrival(instance, instance.series(field))


def _at_capacity(
    instance: Instance, lots: Floats, is_free: Numbers, stock_tolerance: Floats
) -> tuple[Floats, Floats]:
    """Lots that use just the capacity where they nearly do, and their moves for one unit more."""
    pace, methods = _arriving(instance, "unit_time"), np.arange(len(lots))[:, None]
    fastest = is_free & (methods == np.where(is_free, pace, np.inf).argmin(axis=0))
    shift, *others = leads_on_capacity(instance)
    if instance.capacity is None or others:
        return lots, fastest * 1.0
    capacity = np.roll(instance.capacity, shift)
    slowest = is_free & (methods == (is_free * pace).argmax(axis=0))
    fast, slow = (fastest * pace).sum(axis=0), (slowest * pace).sum(axis=0)
    used = (pace * lots + _arriving(instance, "setup_time") * (lots > 0)).sum(axis=0)
    is_full = np.abs(capacity - used) < stock_tolerance * slow
    lots = lots + slowest * is_full * (capacity - used) / np.where(pace > 0, pace, 1)
    # A full period makes more only by trading time from a slow method to a fast one.
    saved = np.where(slow > fast * (1 + 1e-6), slow - fast, np.inf)
    return lots, np.where(is_full, (fastest * slow - slowest * fast) / saved, fastest)


def stock_kinks(instance: Instance) -> Floats:
    """The net stocks at which a period's cost changes slope or a limit binds, a row for each."""
    safety, patience = instance.safety_stock, min(instance.backlog_periods, instance.n_periods)
    recent = instance.demand.copy()
    recent[0] += instance.initial_backlog
    if patience > 1:
        recent = recent.cumsum()
        recent[patience:] -= recent[:-patience].copy()
    empty = np.append(0 * safety[1:], instance.ending_stock)
    return np.array([safety, empty, safety - recent, -recent, instance.series("max_stock")])


def _corrections(
    instance: Instance, lots: Floats, may_move: Numbers, stock_tolerance: Floats
) -> Floats:
    """The change of output that puts the next stock which is nearly at a kink right on it."""
    flows = lots.sum(axis=0) - instance.demand + instance.receipts
    flows[0] += instance.initial_stock - instance.initial_backlog
    gaps = stock_kinks(instance) - flows.cumsum()
    gap = gaps[np.abs(gaps).argmin(axis=0), np.arange(len(flows))]
    mover = np.maximum.accumulate(np.where(may_move, np.arange(len(flows)), -1))
    pinned = np.flatnonzero((np.abs(gap) <= stock_tolerance) & (mover >= 0))
    pinned = pinned[np.diff(mover[pinned], prepend=-1) > 0]
    corrections = np.zeros(len(flows))
    corrections[mover[pinned]] = np.diff(gap[pinned], prepend=0.0)
    return corrections


def shortened(lots: Floats, reach: Floats, odds: float = _ODDS) -> Floats:
    """Each lot as the short decimal within its reach, if there is one."""
    places = np.floor(-np.log10(np.maximum(reach * max(odds, _ODDS), 1e-22)))
    scale = 10.0 ** np.abs(places)
    short = np.where(places >= 0, np.rint(lots * scale) / scale, np.rint(lots))
    return np.where(np.abs(short - lots) <= reach, short, lots)
