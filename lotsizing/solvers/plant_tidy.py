"""From a solver's lots for a plant to lots that meet each limit to the last digit.

A solver's plan is within about 1e-10 of a point where many limits hold with equality: a resource is
full, a stock is on its safety level. Those equations are solved again here, more precisely. That
proves nothing, and the outcome is audited like any plan.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model.checked import Checked
from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.instance import Instance, by_arrival, precision_of
from lotsizing.model.plant import Plant, method_series, routes_of
from lotsizing.model.plant_audit import check_plant
from lotsizing.model.precision import RELATIVE_TOLERANCE
from lotsizing.solvers.exact_repair import repaired_item
from lotsizing.solvers.tidy import shortened, stock_kinks, tidy

# How near a limit counts as on it, as a share of an item's largest lot. The likeliest is first.
_REACHES = (1e-9, 1e-12, 1e-6)
_MOST_STEPS = 2000


class _Equations(NamedTuple):
    """Σ factor × the change of a free lot = gap, for each row."""

    row: Numbers
    lot: Numbers
    factor: Floats
    gaps: Floats


def settled(plant: Plant, lots: Floats, reaches: Sequence[float] = _REACHES) -> Checked | None:
    """The audit of a feasible plan that differs from these M × T lots only by noise, if any."""
    routes, lots, is_kept = routes_of(plant), lots.copy(), np.zeros((len(lots), 1), bool)
    for reach in reaches:
        for _ in range(2):
            for each in _beside(plant, lots, reach, is_kept):
                if not (checked := check_plant(plant, np.nan_to_num(each, posinf=0))).violations:
                    return checked
            # An item whose data is finer than the reach is repaired alone. Its lots are then
            # fixed, and only the other items' lots move.
            broken = {violation.item for violation in checked.violations}
            rows = zip(routes.apart, routes.by_item(lots), routes.by_item(is_kept), strict=True)
            count = is_kept.sum()
            for item, own, kept in rows:
                alone = item.name in broken and repaired_item(item, tidy(item, own))
                if alone and not alone.violations:
                    own[:], kept[:] = alone.plan.production, True
            if is_kept.sum() == count:
                break
    return None


def _beside(plant: Plant, given: Floats, reach: float, is_kept: Numbers) -> Iterator[Floats]:
    """The lots moved onto each limit within `reach`: first as short decimals, then unrounded."""
    routes = routes_of(plant)
    sizes = np.diff(routes.starts)
    near = reach * np.maximum.reduceat(np.abs(given).max(axis=1), routes.starts[:-1])
    near = near.repeat(sizes)[:, None]
    step = np.repeat([item.lot_multiple or 0.0 for item in plant.items], sizes)[:, None]
    packs = np.rint(given / np.where(step, step, 1)) * step
    lots = np.where(step, shortened(packs, packs * 2.0**-51), shortened(given, near))
    is_free = np.broadcast_to(step == 0, lots.shape)
    for limit in (method_series(plant, "max_lot"), method_series(plant, "min_lot"), 0.0):
        is_near = (np.abs(lots - limit) <= near) & (step == 0)
        lots, is_free = np.where(is_near, limit, lots), is_free & ~is_near
    lots, is_free = np.where(is_kept, given, lots), is_free & ~is_kept
    index = np.where(is_free, is_free.cumsum().reshape(lots.shape) - 1, -1)
    for _ in range(2):
        parts = list(_equations(plant, lots, index, near))
        if any(each.gaps.any() for each in parts):
            lots[is_free] += _least_change(parts, lots[is_free])
    yield np.where(is_free, shortened(lots, lots * RELATIVE_TOLERANCE), lots)
    yield lots


def _equations(plant: Plant, lots: Floats, index: Numbers, near: Floats) -> Iterator[_Equations]:
    """The limits that nearly bind. `index` numbers the lots that may move, and is −1 elsewhere."""
    routes = routes_of(plant)

    def full(rows: Numbers, *limits: Floats) -> Iterator[_Equations]:
        pace, runs = routes.unit_time[rows], lots[rows] > 0
        times = (pace * lots[rows] + routes.setup_time[rows] * runs).T.tolist()
        reach = (pace * near[rows] * runs).sum(axis=0)
        for limit in limits:
            ends = zip(limit.tolist(), times, strict=True)
            spare = -np.array([math.fsum([-most, *taken]) for most, taken in ends])
            is_full = np.abs(spare) <= reach
            j, t = np.nonzero((index[rows] >= 0) & is_full)
            yield _Equations(t, index[rows][j, t], pace[j, t], np.where(is_full, spare, 0))

    for k in np.unique(routes.resource[routes.resource >= 0]).tolist():
        capacity, most = routes.capacity[k], routes.max_overtime[k]
        yield from full(routes.resource == k, capacity, np.where(most > 0, capacity + most, np.inf))
    for item, first, stop in zip(routes.apart, routes.starts, routes.starts[1:], strict=False):
        if (index[first:stop] >= 0).any():
            yield _pinned_stock(item, lots[first:stop], index[first:stop], float(near[first, 0]))
            if item.capacity is not None:
                yield from full(
                    first + np.flatnonzero(routes.resource[first:stop] < 0), item.capacity
                )


def _pinned_stock(item: Instance, lots: Floats, index: Numbers, near: float) -> _Equations:
    """A row for each run of periods that ends with the stock at a point where its rate changes."""
    gaps = _gaps_to_kinks(item, lots)
    j, t = np.nonzero(index >= 0)
    pinned = np.flatnonzero(np.abs(gaps) <= near)
    run = pinned.searchsorted(t + item.lead_times[j])
    is_held = run < len(pinned)
    ends, row = np.unique(run[is_held], return_inverse=True)
    return _Equations(
        row, index[j, t][is_held], np.ones(len(row)), np.diff(gaps[pinned[ends]], prepend=0.0)
    )


def _gaps_to_kinks(item: Instance, lots: Floats) -> Floats:
    """For each period, the change of stock that puts it on the nearest such point.

    The data's own decimals are added up as whole numbers, so that no rounding builds up.
    """
    scale = 10.0 ** (precision_of(item).places or 0)
    flows = np.array(
        [*by_arrival(item, lots), -item.demand, item.receipts, *np.zeros((2, item.n_periods))]
    )
    flows[-2:, 0] = item.initial_stock, -item.initial_backlog
    whole, kinks = np.rint(flows * scale), stock_kinks(item)
    kinks = kinks if scale == 1 else np.rint(kinks * scale)
    gaps = (kinks - whole.sum(axis=0).cumsum()) / scale
    gaps -= (flows - whole / scale).sum(axis=0).cumsum()
    return gaps[np.abs(gaps).argmin(axis=0), np.arange(item.n_periods)]


def _least_change(parts: list[_Equations], sizes: Floats) -> Floats:
    """Least squares by conjugate gradients, with each lot's change as a share of the lot."""
    offsets = np.cumsum([0, *(len(each.gaps) for each in parts)])
    row = np.concatenate([each.row + offset for each, offset in zip(parts, offsets, strict=False)])
    lot = np.concatenate([each.lot for each in parts])
    factor, gaps = (np.concatenate([each[k] for each in parts]) for k in (2, 3))
    factor = factor * sizes[lot]
    lengths = np.sqrt(np.bincount(row, factor**2, len(gaps)))
    lengths[lengths == 0] = np.inf
    factor, left, change = factor / lengths[row], gaps / lengths, np.zeros(len(sizes))
    slope: Any = np.bincount(lot, factor * left[row], len(sizes))
    way, steepness = slope, _square(slope)
    enough = max(1e-16 * steepness, 1e-40)
    for _ in range(_MOST_STEPS):
        if steepness <= enough:
            break
        effect = np.bincount(row, factor * way[lot], len(gaps))
        length = steepness / _square(effect)
        change, left = change + length * way, left - length * effect
        slope = np.bincount(lot, factor * left[row], len(sizes))
        before, steepness = steepness, _square(slope)
        way = slope + steepness / before * way
    return change * sizes


def _square(vector: Numbers) -> float:
    """Not by `@`, whose threads are slow on a busy machine, and whose sum follows their number."""
    return np.square(vector).sum()
