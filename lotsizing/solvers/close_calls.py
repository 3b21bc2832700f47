"""Whether a DP's rounding may have decided its answer.

A DP rounds each limit outward, so its bound always holds. Its plan stands for a true one as long as
every limit that it meets has a lot which can take up the rounding. Where none can, the limit is met
or missed by digits that the DP did not see.
"""

from typing import NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats, Numbers, decimal_places
from lotsizing.model.instance import Instance, by_arrival, leads_on_capacity, precision_of, stacked
from lotsizing.model.precision import (
    QUANTITY_SERIES,
    SINGLE_QUANTITIES,
    TIME_ROUNDING,
    TIME_SERIES,
)
from lotsizing.model.result import is_cheaper
from lotsizing.solvers.protocol import Claim
from lotsizing.solvers.tidy import gross_flow, stock_kinks, stock_tolerance_of

_LOT_LIMITS = ("min_lot", "max_lot")
_TIME_DIGITS = 14  # floats tell apart any two sums of time that are this short


class _Freedom(NamedTuple):
    """Which lots could absorb a rounding error, for each period of arrival."""

    is_full: Numbers  # the capacity is used up, and the times are exact
    has_free_lot: Numbers  # one that takes time lies between its own limits
    can_move: Numbers  # the output can be a little more or less


def is_close_call(instance: Instance, claim: Claim) -> bool:
    """Whether the item must be solved again in rationals before this claim can be trusted."""
    if claim.lots is None or not (claim.rounding or instance.lot_multiple):
        return False
    if _has_long_times(instance):
        freedom = _freedom(
            instance, claim.lots, stock_tolerance_of(instance, claim.lots, claim.rounding)
        )
        if (freedom.is_full & ~freedom.has_free_lot).any():
            return True
    return claim.rounding > 0 and _hangs_on_stock(instance, claim, claim.lots)


def _has_long_times(instance: Instance) -> bool:
    """Whether floats can fit lots of a stated size into a capacity that they overrun."""
    precision = precision_of(instance)
    if instance.capacity is None or precision.time_places is None:
        return False
    places = precision.places
    limits, step = stacked(instance, _LOT_LIMITS), instance.lot_multiple or 0
    if not (step or limits[limits < np.inf].any()):
        return False
    if places is None and not precision.tolerances.keys() & {*_LOT_LIMITS, "lot_multiple"}:
        places = decimal_places(np.append(limits, step))
    digits = (places or 0) + precision.time_places
    return bool(instance.capacity.max() > 10.0 ** (_TIME_DIGITS - digits))


def _hangs_on_stock(instance: Instance, claim: Claim, lots: Floats) -> bool:
    """Whether rounding beyond the stock's tolerance can move the cost, or hide a broken limit."""
    periods = np.arange(2, instance.n_periods + 2)
    blur = TIME_ROUNDING * gross_flow(instance, lots) + claim.rounding * periods
    is_blurred = blur > _stock_tolerance(instance)
    if not is_blurred.any():
        return False
    flows = by_arrival(instance, lots).sum(axis=0) + instance.receipts - instance.demand
    flows[0] += instance.initial_stock - instance.initial_backlog
    stock, stock_tolerance = flows.cumsum(), stock_tolerance_of(instance, lots, claim.rounding)
    bound, rates = claim.bound or 0.0, _rates_paid(instance, lots, stock, stock_tolerance)
    if is_cheaper(bound, bound + float(rates @ (blur * is_blurred))):
        return True

    kinks = stock_kinks(instance)
    is_near = np.abs(kinks - stock) <= stock_tolerance
    is_tight = is_near.any(axis=0)
    if not (is_tight & is_blurred).any():
        return False
    freedom, stretch = _freedom(instance, lots, stock_tolerance), is_tight.cumsum() - is_tight

    def ever(happens: Numbers) -> Numbers:
        """Whether it happens between the tight period before and the next, which counts too."""
        return np.bincount(stretch, happens)[stretch] > 0

    is_stuck = is_tight & is_blurred & ~ever(freedom.can_move)
    if not is_stuck.any():
        return False
    if _is_coarse(instance, 8 * blur[-1]):
        # What a capacity allows is a fraction, whose denominator is known if there is one speed.
        pace, time_places = instance.series("unit_time"), precision_of(instance).time_places
        is_simple = time_places is not None and pace.min() == pace.max()
        denominator = max(pace.max(), 1) * 10.0 ** (time_places or 0)
        if is_simple and _is_coarse(instance, 8 * blur[-1] * denominator):
            return False
        return bool((is_stuck & ever(freedom.is_full & freedom.has_free_lot)).any())
    # A period in which nothing arrives is as tight as the one before, if its demand just waits.
    has_arrivals = by_arrival(instance, lots).any(axis=0) | (instance.receipts > 0)
    safety, empty, _, _, most = kinks
    levels = np.array([safety, empty, safety, empty, most])  # from which each kink is measured
    has_moved = (is_near & (levels != np.insert(levels[:, :-1], 0, 0, axis=1))).any(axis=0)
    is_idle = ~has_arrivals & ~has_moved & (flows == -instance.demand)
    is_safe, is_empty, waits_beside_safety, waits_on_empty, _ = is_near
    is_on_level = is_safe | is_empty
    waits = (waits_beside_safety | waits_on_empty) & ~is_on_level
    waits[1:] &= is_on_level[:-1]
    is_same = is_idle & ((instance.demand == 0) | (waits & (instance.backlog_periods == 1)))
    return bool((is_stuck & ever(~is_same)).any())


def _is_coarse(instance: Instance, blur: float) -> bool:
    """Whether quantities that differ at all differ by more than `blur`."""
    precision, safety = precision_of(instance), instance.safety_stock
    places = precision.places
    # Often only the safety stock came from a formula, and all other quantities are short.
    if precision.tolerances.keys() - set(TIME_SERIES) == {"safety_stock"}:
        others = stacked(instance, tuple(f for f in QUANTITY_SERIES if f != "safety_stock"))
        singles = [getattr(instance, field) or 0 for field in SINGLE_QUANTITIES]
        places = decimal_places(np.append(others, singles))
        scale = 10.0 ** (places or 0)
        off = np.abs(safety - np.rint(safety * scale) / scale)
        if ((off > safety * precision.tolerance("safety_stock")) & (off <= blur)).any():
            return False
    return places is not None and blur < 10.0**-places


def _stock_tolerance(instance: Instance) -> Floats:
    """The tolerance that all the limits on each period's stock share."""
    tolerance = precision_of(instance).tolerance
    flows = instance.demand * tolerance("demand") + instance.receipts * tolerance("receipts")
    return flows.cumsum() + instance.initial_stock * tolerance("initial_stock")


def _rates_paid(instance: Instance, lots: Floats, stock: Floats, stock_tolerance: Floats) -> Floats:
    """What the plan pays, at most, for one unit more or less by the end of each period."""
    excess = stock - instance.safety_stock
    rates = by_arrival(instance, instance.series("unit_cost") * (lots > 0)).max(axis=0)
    rates += instance.holding_cost * (excess > stock_tolerance)
    for shortage in (instance.backlog_cost, instance.safety_deficit_cost):
        if shortage is not None:
            rates += shortage * (excess < -stock_tolerance)
    return rates


def _freedom(instance: Instance, lots: Floats, stock_tolerance: Floats) -> _Freedom:
    series, tolerance = instance.series, precision_of(instance).tolerance
    reach, pace, runs = stock_tolerance[-1], series("unit_time"), lots > 0
    is_free = (lots > series("min_lot") + reach) & (lots < series("max_lot") - reach)
    is_free &= not instance.lot_multiple
    if (capacity := instance.capacity) is None:
        can_move: Numbers = by_arrival(instance, is_free).sum(axis=0) > 0
        return _Freedom(np.zeros_like(can_move), can_move, can_move)
    spare = capacity - (pace * lots + series("setup_time") * runs).sum(axis=0)
    is_full = spare <= reach * (pace * runs).max(axis=0) + 4 * TIME_ROUNDING * capacity
    slowest, fastest = (is_free * pace).max(axis=0), np.where(is_free, pace, np.inf).min(axis=0)
    # A full period makes more only by trading time from a slow method to a fast one.
    is_held = is_full & (fastest >= slowest * (1 - 1e-3))
    can_move = by_arrival(instance, is_free & ((pace == 0) | ~is_held)).sum(axis=0) > 0
    is_full &= runs.any(axis=0) & (
        (runs * tolerance("unit_time")).max(axis=0) + tolerance("capacity") == 0
    )
    shift = leads_on_capacity(instance)[0]
    return _Freedom(np.roll(is_full, shift), np.roll(slowest > 0, shift), can_move)
