"""From a plan of floats to an exactly feasible plan beside it."""

import math
from fractions import Fraction
from itertools import accumulate

import numpy as np

from lotsizing.model.decimals import Floats, Numbers, typed, typed_array
from lotsizing.model.exact import (
    Interval,
    Limit,
    LotRange,
    Window,
    fill,
    lot_step,
    period_limits,
    round_down,
    round_up,
)
from lotsizing.model.instance import Instance, fixed_lots, leads_on_capacity
from lotsizing.model.simplex import Range, Terms, point_within

# The ranges of some lots, each under its method and the period in which it starts.
_Box = dict[tuple[int, int], LotRange]

_ROUND = 10**8  # a lot with no more decimals than this was probably meant as it stands


def settle(instance: Instance, lots: Floats, reach: Floats) -> Numbers | None:
    """An exactly feasible plan of Fractions beside a plan of floats, if there is one.

    A lot of 1/3 has no float, so a right plan can miss a limit by its rounding. The plan returned
    uses no other setups, and moves no lot that arrives in period t further than `reach[t]`. It is
    `lots` itself if that is feasible as typed.
    """
    step, wishes, leads = lot_step(instance), typed_array(lots), instance.lead_times.tolist()
    ranges, capacities, windows = map(list, zip(*period_limits(instance), strict=True))
    fixed, is_free = fixed_lots(instance), instance.series("fixed_lot") == math.inf
    arrival = (np.arange(len(reach)) + instance.lead_times[:, None]).clip(max=len(reach) - 1)
    if min(capacities) < 0 or (np.abs(lots - fixed) > reach[arrival])[~is_free].any():
        return None
    starting: list[_Box] = [{} for _ in windows]
    for j, t in np.argwhere((lots > 0) & is_free).tolist():
        method, near = ranges[t][j], typed(reach[arrival[j, t]])
        starting[t][j, t] = method._replace(
            least=max(method.least, round_up(wishes[j, t] - near, step)),
            most=min(method.most, round_down(wishes[j, t] + near, step)),
        )
    shift, *others = leads_on_capacity(instance)
    if others and step:
        starting = [
            _apportioned(box, capacity, wishes, step)
            for box, capacity in zip(starting, capacities, strict=True)
        ]
        capacities = [math.inf] * len(windows)
    arriving: list[_Box] = [{} for _ in windows]
    for box in starting:
        for (j, t), method in box.items():  # one that is too late is closed, and can only vanish
            arriving[min(t + leads[j], len(windows) - 1)][j, t] = method

    if others and not step:
        found = _all_at_once(starting, capacities, arriving, windows, wishes)
    else:
        shifted = [capacities[max(t - shift, 0)] for t in range(len(windows))]
        found = _period_by_period(arriving, shifted, windows, wishes, step)
    if found is None:
        return None
    settled = typed_array(fixed)
    for place, lot in found.items():
        settled[place] = lot
    return settled


def _period_by_period(
    arriving: list[_Box],
    capacities: list[Limit],
    windows: list[Window],
    wishes: Numbers,
    step: Fraction | None,
) -> dict[tuple[int, int], Limit] | None:
    """The lots, where those that arrive together have a capacity to themselves."""
    outputs: list[Interval] = []
    for box, capacity in zip(arriving, capacities, strict=True):
        most = fill(list(box.values()), capacity, step)
        if most is None:
            return None
        outputs.append((Fraction(sum(method.least for method in box.values())), sum(most)))
    totals = _totals_near(_sums_so_far(arriving, wishes), outputs, windows, step)
    if totals is None:
        return None
    found: dict[tuple[int, int], Limit] = {}
    for box, capacity, total in zip(arriving, capacities, totals, strict=True):
        running, wished = list(box.values()), [wishes[place] for place in box]
        fits = _fits(running, wished, capacity, step) and sum(wished) == total
        found |= zip(
            box, wished if fits else fill(running, capacity, step, total) or [], strict=True
        )
    return found


def _all_at_once(
    starting: list[_Box],
    capacities: list[Limit],
    arriving: list[_Box],
    windows: list[Window],
    wishes: Numbers,
) -> dict[tuple[int, int], Limit] | None:
    """The lots, where one period's capacity ties several periods' arrivals together."""
    lots = {place: method for box in starting for place, method in box.items()}
    # The variables are the lots, and under its index what has arrived by each period.
    start = {place: wishes[place] for place in lots} | dict(
        enumerate(_sums_so_far(arriving, wishes))
    )
    ranges = {place: method[:2] for place, method in lots.items()}
    limits = ranges | {t: window[:2] for t, window in enumerate(windows)}
    names = sorted(start, key=lambda name: name in lots and _ROUND % start[name].denominator == 0)
    index, one = {name: k for k, name in enumerate(names)}, Fraction(1)
    sums: list[tuple[Terms, Range]] = []
    for t, (box, capacity) in enumerate(zip(starting, capacities, strict=True)):
        balance = {index[place]: one for place in arriving[t]} | ({index[t - 1]: one} if t else {})
        sums.append((balance | {index[t]: -one}, (0, 0)))
        spare = capacity - sum(method.setup_time for method in box.values())
        sums.append(({index[place]: method.unit_time for place, method in box.items()}, (0, spare)))
    point = point_within([start[name] for name in names], [limits[name] for name in names], sums)
    return None if point is None else {place: point[index[place]] for place in lots}


def _apportioned(box: _Box, capacity: Limit, wishes: Numbers, step: Fraction) -> _Box:
    """Ranges of whole multiples that fit the capacity whichever lots are taken from them."""
    for rounded in (round, math.floor):
        nearest = [
            method._replace(least=max(method.least, rounded(wishes[place] / step) * step))
            for place, method in box.items()
        ]
        if (most := fill(nearest, capacity, step)) is not None:
            return {at: box[at]._replace(most=lot) for at, lot in zip(box, most, strict=True)}
    return {place: method._replace(most=-step) for place, method in box.items()}  # nothing fits


def _sums_so_far(arriving: list[_Box], wishes: Numbers) -> list[Fraction]:
    return list(accumulate(sum((wishes[place] for place in box), Fraction(0)) for box in arriving))


def _fits(
    running: list[LotRange], lots: list[Fraction], capacity: Limit, step: Fraction | None
) -> bool:
    pairs = list(zip(running, lots, strict=True))
    used = sum(method.setup_time + method.unit_time * lot for method, lot in pairs)
    return used <= capacity and all(
        method.least <= lot <= method.most and lot == round_up(lot, step) for method, lot in pairs
    )


def _totals_near(
    wished_sums: list[Fraction],
    outputs: list[Interval],
    windows: list[Window],
    step: Fraction | None,
) -> list[Limit] | None:
    """Each period's output within `outputs`, with the running sum within `windows`."""
    viable: list[tuple[Limit, Limit]] = []  # running sums from which the rest can be finished
    low: Limit = -math.inf
    high: Limit = math.inf
    for (floor, ceiling, *_), (least, most) in zip(windows[::-1], outputs[::-1], strict=True):
        low, high = max(low, round_up(floor, step)), min(high, round_down(ceiling, step))
        if low > high:
            return None
        viable.append((low, high))
        low, high = low - most, high - least
    if not low <= 0 <= high:
        return None
    totals: list[Limit] = []
    made: Limit = Fraction(0)
    for wished, (least, most), (low, high) in zip(wished_sums, outputs, viable[::-1], strict=True):
        nearest = round(wished / step) * step if step else wished
        total = min(max(nearest - made, least, low - made), most, high - made)
        totals.append(total)
        made += total
    return totals
