"""Whether a DP's rounding may have decided its answer.

A DP rounds each limit outward, so its bound always holds. Its plan stands for a true one as long as
every limit that it meets has a lot which can take up the rounding. Where none can, the limit is met
or missed by digits that the DP did not see.
"""

from typing import NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats, Numbers, decimal_places
from lotsizing.model.instance import Instance, by_arrival, leads_on_capacity, precision_of
from lotsizing.model.precision import TIME_ROUNDING
from lotsizing.model.result import is_cheaper
from lotsizing.solvers.protocol import Claim
from lotsizing.solvers.tidy import gross_flow, play_of, stock_kinks

_TIME_DIGITS = 14  # floats tell apart any two sums of time that are this short


class _Freedom(NamedTuple):
    """What can give in each period, by the arrival of its lots."""

    is_full: Numbers  # the capacity is used up, and the times are exact
    has_free_lot: Numbers  # one that takes time lies between its own limits
    can_move: Numbers  # the output can be a little more or less


def is_close_call(instance: Instance, claim: Claim) -> bool:
    """Whether the claim stands only if a DP that rounds nothing makes it too."""
    if claim.lots is None or not (claim.rounding or instance.lot_multiple):
        return False
    if _has_long_times(instance):
        freedom = _freedom(instance, claim.lots, play_of(instance, claim.lots, claim.rounding))
        if (freedom.is_full & ~freedom.has_free_lot).any():
            return True
    return claim.rounding > 0 and _hangs_on_stock(instance, claim, claim.lots)


def _has_long_times(instance: Instance) -> bool:
    """Whether floats can fit least lots, or whole multiples, into a capacity that they overrun."""
    precision = precision_of(instance)
    if instance.capacity is None or precision.time_places is None:
        return False
    places = precision.places
    if places is None and not precision.doubts.keys() & {"min_lot", "lot_multiple"}:
        places = decimal_places(np.append(instance.series("min_lot"), instance.lot_multiple or 0))
    digits = (places or 0) + precision.time_places
    return bool(instance.capacity.max() > 10.0 ** (_TIME_DIGITS - digits))


def _hangs_on_stock(instance: Instance, claim: Claim, lots: Floats) -> bool:
    """Whether rounding beyond the doubt in the stock can move the cost, or hide a broken limit."""
    periods = np.arange(2, instance.n_periods + 2)
    blur = TIME_ROUNDING * gross_flow(instance, lots) + claim.rounding * periods
    is_blurred = blur > _stock_doubt(instance)
    if not is_blurred.any():
        return False
    flows = by_arrival(instance, lots).sum(axis=0) + instance.receipts - instance.demand
    flows[0] += instance.initial_stock - instance.initial_backlog
    stock, play = flows.cumsum(), play_of(instance, lots, claim.rounding)
    bound, rates = claim.bound or 0.0, _rates_paid(instance, lots, stock, play)
    if is_cheaper(bound, bound + float(rates @ (blur * is_blurred))):
        return True

    kinks, freedom = stock_kinks(instance), _freedom(instance, lots, play)
    is_tight = (np.abs(kinks - stock) <= play).any(axis=0)
    stretch = is_tight.cumsum() - is_tight  # each runs up to a tight period

    def ever(happens: Numbers) -> Numbers:
        return np.bincount(stretch, happens)[stretch] > 0

    places = precision_of(instance).places
    if places is not None and 8 * blur[-1] < 10.0**-places:
        # The quantities tie, or differ by a whole last digit. What a capacity allows has no such.
        is_new = freedom.is_full & freedom.has_free_lot
    else:
        levels = np.diff(kinks[:2], prepend=0.0).any(axis=0)
        is_new = (flows != 0) | (instance.demand > 0) | levels
    return bool((is_tight & is_blurred & ever(is_new) & ~ever(freedom.can_move)).any())


def _stock_doubt(instance: Instance) -> Floats:
    """The doubt that all the limits on each period's stock share."""
    doubt = precision_of(instance).doubt
    flows = instance.demand * doubt("demand") + instance.receipts * doubt("receipts")
    return flows.cumsum() + instance.initial_stock * doubt("initial_stock")


def _rates_paid(instance: Instance, lots: Floats, stock: Floats, play: Floats) -> Floats:
    """What the plan pays, at most, for one unit more or less by the end of each period."""
    excess = stock - instance.safety_stock
    rates = by_arrival(instance, instance.series("unit_cost") * (lots > 0)).max(axis=0)
    rates += instance.holding_cost * (excess > play)
    for shortage in (instance.backlog_cost, instance.safety_deficit_cost):
        if shortage is not None:
            rates += shortage * (excess < -play)
    return rates


def _freedom(instance: Instance, lots: Floats, play: Floats) -> _Freedom:
    series, doubt = instance.series, precision_of(instance).doubt
    reach, pace, runs = play[-1], series("unit_time"), lots > 0
    is_free = (lots > series("min_lot") + reach) & (lots < series("max_lot") - reach)
    is_free &= not instance.lot_multiple
    can_move = by_arrival(instance, is_free).any(axis=0)
    if (capacity := instance.capacity) is None:
        return _Freedom(np.zeros_like(can_move), can_move, can_move)
    spare = capacity - (pace * lots + series("setup_time") * runs).sum(axis=0)
    is_full = spare <= reach * (pace * runs).max(axis=0) + 4 * TIME_ROUNDING * capacity
    slowest, fastest = (is_free * pace).max(axis=0), np.where(is_free, pace, np.inf).min(axis=0)
    # A full period makes more only by trading time from a slow method to a fast one.
    is_held = is_full & (fastest >= slowest * (1 - 1e-3))
    can_move = by_arrival(instance, is_free & ((pace == 0) | ~is_held)).any(axis=0)
    is_full &= runs.any(axis=0) & ((runs * doubt("unit_time")).max(axis=0) + doubt("capacity") == 0)
    shift = leads_on_capacity(instance)[0]
    return _Freedom(np.roll(is_full, shift), np.roll(slowest > 0, shift), can_move)
