"""From a solver's lots for a plant to lots that meet each limit to the last digit.

A solver's plan is within about 1e-10 of a point where many limits hold with equality: a resource is
full, a stock is on its safety level. Those equations are solved again here, more precisely. That
proves nothing, and the outcome is audited like any plan.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model.checked import Checked
from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.instance import by_arrival, precision_of
from lotsizing.model.plant import Plant, bill_of, method_series, most_output_of, routes_of
from lotsizing.model.plant_audit import check_plant, drawn_by
from lotsizing.model.precision import RELATIVE_TOLERANCE
from lotsizing.solvers.exact_repair import repaired_item
from lotsizing.solvers.tidy import shortened, stock_kinks, tidy

# How near a limit counts as on it, as a share of an item's largest lot or draw. The likeliest is
# first.
_REACHES = (1e-9, 1e-12, 1e-6)
_MOST_STEPS = 5000
_CLOSE_ENOUGH = 2.0**-54  # of a lot: floats cannot move it by less


class _Equations(NamedTuple):
    """Σ factor × the change of a free lot = gap, for each row."""

    row: Numbers
    lot: Numbers
    factor: Floats
    gaps: Floats


def settled(plant: Plant, lots: Floats, reaches: Sequence[float] = ()) -> Checked | None:
    """The audit of a feasible plan that differs from these M × T lots only by noise, if any."""
    routes, lots, is_kept = routes_of(plant), lots.copy(), np.zeros((len(lots), 1), bool)
    limits, bill = _Limits(plant), bill_of(plant)
    is_linked = np.isin(np.arange(len(plant.items)), [bill.parent, bill.component])
    for reach in reaches or (limits.reaches(lots) if is_linked.any() else _REACHES):
        for _ in range(2):
            for each in _beside(limits, lots, reach, is_kept):
                if not (checked := check_plant(plant, np.nan_to_num(each, posinf=0))).violations:
                    return checked
            # An item outside the bill whose data is finer than the reach is repaired alone. Its
            # lots are then fixed, and only the other items' lots move.
            broken = {violation.item for violation in checked.violations}
            rows = zip(routes.apart, routes.by_item(lots), routes.by_item(is_kept), strict=True)
            count = is_kept.sum()
            for item, own, kept in compress(rows, ~is_linked):
                alone = item.name in broken and repaired_item(item, tidy(item, own))
                if alone and not alone.violations:
                    own[:], kept[:] = alone.plan.production, True
            if is_kept.sum() == count:
                break
    return None


def onto_limits(plant: Plant, lots: Floats, is_kept: Numbers, reach: float) -> Floats:
    """The lots moved onto the limits that they nearly meet, whatever others they may break."""
    return next(_beside(_Limits(plant), lots, reach, is_kept))


class _Limits:
    """A plant's limits, as equations in the changes of its lots."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.routes, self.bill = plant, routes_of(plant), bill_of(plant)
        items = self.routes.apart
        self.owner = np.arange(len(items)).repeat(np.diff(self.routes.starts))
        self.leads = np.concatenate([item.lead_times for item in items])
        # The data's own decimals are added up as whole numbers, so that no rounding builds up.
        self.scale = np.array([[10.0 ** (precision_of(item).places or 0)] for item in items])
        flows = np.zeros((4, len(items), plant.n_periods))
        flows[0], flows[1] = [-item.demand for item in items], [item.receipts for item in items]
        flows[2:, :, 0] = np.transpose([(x.initial_stock, -x.initial_backlog) for x in items])
        whole = np.rint(flows * self.scale)
        self.fractions = (flows - whole / self.scale).sum(axis=0)
        kinks = np.stack(list(map(stock_kinks, items)), axis=1)
        may_wait = np.array([[item.backlog_cost is not None] for item in items])
        kinks[2:4] = np.where(may_wait, kinks[2:4], kinks[:2])  # those of the longest backlog
        kinks = np.where(self.scale == 1, kinks, np.rint(kinks * self.scale))
        self.kinks, self.whole = kinks, whole.sum(axis=0)

    def sizes(self, lots: Floats) -> Floats:
        """Each item's largest lot or draw."""
        largest = np.maximum.reduceat(np.abs(lots).max(axis=1), self.routes.starts[:-1])
        return np.maximum(largest, self.bill.drawn(lots).max(axis=1))

    def reaches(self, lots: Floats) -> list[float]:
        """From just past the furthest that a stock is out of its limits, up to the widest.

        A component's draws differ widely in size, and a reach that is wider than it need be takes
        the small ones for noise.
        """
        items, gaps = self.routes.apart, self._gaps_to_kinks(lots)
        is_soft = np.array([[item.safety_deficit_cost is not None] for item in items])
        lacking = np.where(is_soft, gaps[3], gaps[2])
        beyond, sizes = np.maximum(lacking, -gaps[4]).max(axis=1), self.sizes(lots)
        first = max(2 * (beyond / np.where(sizes, sizes, np.inf)).max(), min(_REACHES))
        widest = max(_REACHES)
        return [*(x for x in (first, 8 * first, 200 * first, 3e4 * first) if x < widest), widest]

    def nearly_met(self, lots: Floats, index: Numbers, near: Floats) -> Iterator[_Equations]:
        """Those within each item's `near`. `index` numbers the free lots, and is −1 elsewhere."""
        routes, operations = self.routes, self.routes.operations
        rows, near_lot = operations.method, near[self.owner, None]
        shared = [
            operations.by_load(lots[rows]),
            operations.by_load(index[rows], fill=-1),
            operations.by_load(operations.unit_time),
            operations.by_load(operations.setup_time),
            near_lot[rows],
        ]
        for k in np.unique(operations.resource).tolist():
            capacity, most = routes.capacity[k], routes.max_overtime[k]
            work = [each[operations.resource == k] for each in shared]
            yield _full(capacity, *work)
            yield _full(np.where(most > 0, capacity + most, np.inf), *work)
        for item, first, stop in zip(routes.apart, routes.starts, routes.starts[1:], strict=False):
            if item.capacity is not None:
                own, pace = slice(first, stop), item.series("unit_time")
                setup = item.series("setup_time")
                yield _full(item.capacity, lots[own], index[own], pace, setup, near_lot[own])
        gaps = self._gaps_to_kinks(lots)
        gaps = np.take_along_axis(gaps, np.abs(gaps).argmin(axis=0)[None], axis=0)[0]
        yield self._pinned_stock(gaps, index, near)
        if not len(self.bill.method):
            return
        # (U) binds where a parent makes more than is needed, so that its last stock is not pinned.
        left = most_output_of(self.plant) - np.bincount(self.owner, lots.sum(axis=1))
        is_full = (np.abs(left) <= near) & (np.abs(gaps[:, -1]) > near)
        is_full &= np.isin(np.arange(len(left)), self.bill.parent)
        m, t = np.nonzero((index >= 0) & is_full[self.owner, None])
        yield _Equations(self.owner[m], index[m, t], np.ones(len(m)), left * is_full)

    def _pinned_stock(self, gaps: Floats, index: Numbers, near: Floats) -> _Equations:
        """A row for each run of periods that ends with a stock at a point where its rate changes.

        Each stock in each period is a cell. A lot adds to its own, and takes from its components'.
        """
        bill, horizon = self.bill, gaps.shape[1]
        m, t = np.nonzero((index >= 0) & (np.arange(horizon) + self.leads[:, None] < horizon))
        line, start = np.nonzero((index >= 0)[bill.method])
        cell = np.append(
            self.owner[m] * horizon + t + self.leads[m], bill.component[line] * horizon + start
        )
        lot = np.append(index[m, t], index[bill.method[line], start])
        factor = np.append(np.ones(len(m)), -bill.quantity[line])
        pinned, gaps = np.flatnonzero(np.abs(gaps) <= near[:, None]), gaps.ravel()
        # Of the periods that the same lots reach, only one can be met: the nearest.
        reached = np.bincount(cell, minlength=gaps.size)
        reached[::horizon] += 1
        reached = reached.cumsum()[pinned]
        order = np.lexsort((np.abs(gaps[pinned]), reached))
        pinned = pinned[order[np.diff(reached[order], prepend=-1) > 0]]
        end = np.append(pinned, gaps.size)[pinned.searchsorted(cell)]
        is_held = end // horizon == cell // horizon
        ends, row = np.unique(end[is_held], return_inverse=True)
        is_later = np.diff(ends // horizon, prepend=-1) == 0
        changes = gaps[ends] - is_later * np.roll(gaps[ends], 1)
        return _Equations(row, lot[is_held], factor[is_held], changes)

    def _gaps_to_kinks(self, lots: Floats) -> Floats:
        """The change of stock that puts it on each of its `stock_kinks`, which are N × T."""
        starts, scale = self.routes.starts, self.scale
        arrivals = np.concatenate(
            list(map(by_arrival, self.routes.apart, self.routes.by_item(lots)))
        )
        drawn, _ = drawn_by(self.plant, lots)
        made, taken = np.rint(arrivals * scale[self.owner]), np.rint(drawn * scale)
        whole = self.whole + np.add.reduceat(made, starts[:-1]) - taken
        fractions = np.add.reduceat(arrivals - made / scale[self.owner], starts[:-1])
        fractions += self.fractions - (drawn - taken / scale)
        return (self.kinks - whole.cumsum(axis=1)) / scale - fractions.cumsum(axis=1)


def _full(
    limit: Floats, lots: Floats, index: Numbers, pace: Floats, setup: Floats, near: Floats
) -> _Equations:
    """A row for each period whose time is nearly all used."""
    times = (pace * lots + setup * (lots > 0)).T.tolist()
    ends = zip(limit.tolist(), times, strict=True)
    spare = -np.array([math.fsum([-most, *taken]) for most, taken in ends])
    is_full = np.abs(spare) <= (pace * near * (lots > 0)).sum(axis=0)
    j, t = np.nonzero((index >= 0) & is_full)
    return _Equations(t, index[j, t], pace[j, t], np.where(is_full, spare, 0))


def _beside(limits: _Limits, given: Floats, reach: float, is_kept: Numbers) -> Iterator[Floats]:
    """The lots moved onto each limit within `reach`: first as short decimals, then unrounded."""
    plant, reaches = limits.plant, reach * limits.sizes(given)
    near = reaches[limits.owner, None]
    step = np.array([item.lot_multiple or 0.0 for item in plant.items])[limits.owner, None]
    packs = np.rint(given / np.where(step, step, 1)) * step
    # Among many lots, some are near a short decimal by chance. They must stay within reach.
    odds = 100 * int(np.count_nonzero(given))
    short = shortened(given, np.minimum(near / 4, 10 * reach * np.abs(given)), odds)
    lots = np.where(step, shortened(packs, packs * 2.0**-51), short)
    is_free = np.broadcast_to(step == 0, lots.shape)
    for limit in (method_series(plant, "max_lot"), method_series(plant, "min_lot"), 0.0):
        is_near = (np.abs(lots - limit) <= near) & (step == 0)
        lots, is_free = np.where(is_near, limit, lots), is_free & ~is_near
    fixed = method_series(plant, "fixed_lot")
    lots = np.where(fixed < np.inf, np.where(np.abs(given - fixed) <= near, fixed, given), lots)
    is_free = is_free & (fixed == np.inf)
    lots, is_free = np.where(is_kept, given, lots), is_free & ~is_kept
    index = np.where(is_free, is_free.cumsum().reshape(lots.shape) - 1, -1)
    for _ in range(2):
        parts = list(limits.nearly_met(lots, index, reaches))
        if not any(each.gaps.any() for each in parts):
            break
        lots[is_free] += _least_change(parts, lots[is_free])
    yield np.where(is_free, shortened(lots, lots * RELATIVE_TOLERANCE, odds), lots)
    yield lots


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
        if steepness <= enough or np.abs(slope).max() <= _CLOSE_ENOUGH:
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
