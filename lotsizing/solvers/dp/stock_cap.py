"""Above a stock cap, a value function gives way to a lower bound with few pieces.

The optimum over such functions is a lower bound on the true one. A best path that never stands
above a cap has met only true values, so it is optimal. Otherwise the cap is doubled. Backlog that
may wait long has a cap of its own, to which all this applies in mirror image.
"""

import math

from lotsizing.solvers.dp.engine import kernel
from lotsizing.solvers.dp.limits import Given
from lotsizing.solvers.dp.pieces import (
    Function,
    ScratchFull,
    append,
    append_part,
    copy,
    first_reaching,
    put,
    value_at,
)

# Of two neighbouring tangents that are kept, one lies this many times further from the cap.
_THINNING = 2


@kernel
def first_caps(given: Given) -> tuple[float, float]:
    """Guesses at the most surplus and backlog of an optimal plan. Only speed depends on them."""
    horizon, methods = len(given.item), len(given.methods) // len(given.item)
    demand = holding = waiting = setups = least_lot = output = spike = 0.0
    for t in range(horizon):
        data, setup, most = given.item[t], math.inf, 0.0
        for method in given.methods[t * methods : (t + 1) * methods]:
            setup, least_lot = min(setup, method.setup_cost), max(least_lot, method.min_lot)
            fits = data.capacity / method.unit_time if method.unit_time else math.inf
            most = max(most, min(method.max_lot, fits))
        demand += data.demand / horizon
        output += most / horizon
        spike = max(spike, data.demand)
        holding += data.holding_cost
        waiting += data.backlog_cost
        setups += setup
    # By the economic order quantity with backorders, they are as deep as a lot at this rate.
    waiting *= 1 + waiting / holding if holding else 1
    return (
        max(_peak(demand, setups, holding, output, horizon), 3 * demand, least_lot),
        max(_peak(demand, setups, waiting, output, horizon), 2 * demand, least_lot, spike),
    )


@kernel
def _peak(demand: float, setups: float, rate: float, output: float, horizon: int) -> float:
    lot = min(math.sqrt(2 * setups * demand / rate) if rate else math.inf, 32 * demand)
    # A lot that takes several periods to make is partly used up by then.
    lot = lot ** (2 / 3) * min(lot, output) ** (1 / 3)
    # A longer horizon has a higher peak somewhere, and more to lose by a second sweep.
    return (0.5 + math.log(horizon) / 7) * lot


@kernel
def _lower_hull(f: Function, above: int, corners: Function) -> int:
    """The corners of f's convex hull beyond `above`, each with the slope that leads to it."""
    m = 0
    for piece in f:
        for x in (max(piece.lo, above + 1), piece.hi):
            if x <= above or (m > 0 and corners[m - 1].lo == x):
                continue
            value, slope = value_at(piece, x), 0.0
            while m > 0:
                slope = (value - corners[m - 1].min_cost) / (x - corners[m - 1].lo)
                if m == 1 or slope > corners[m - 1].slope:
                    break
                m -= 1
            if m == len(corners):
                raise ScratchFull
            put(corners[m], x, x, value, slope)
            m += 1
    return m


@kernel
def _thin_falling(corners: Function) -> int:
    """Write a few tangents over a falling hull's last corners, and return the first one's index.

    Each is kept as its right end, its value there and its slope. The walk goes up from the lowest
    corner, so that each value is a sum of positive terms.
    """
    first, origin = len(corners), corners[0].lo
    end, value, slope = corners[-1].lo, corners[-1].min_cost, corners[0].slope  # a level line
    reach = end - origin
    for edge in range(len(corners) - 1, 0, -1):
        left, right = corners[edge - 1], corners[edge]
        if left.lo - origin > reach:
            continue
        lead = max(right.min_cost - value - slope * (right.lo - end), 0.0)
        overshoot = lead / (slope - right.slope)
        meeting = min(right.lo + int(min(overshoot * (1 - 1e-9), end - right.lo)), end)
        end, value, slope = meeting, value + slope * (meeting - end), right.slope
        first, reach = first - 1, (left.lo - origin) // _THINNING
        put(corners[first], end, end, value, slope)
    return first


@kernel
def relax_above(f: Function, cap: int, corners: Function, out: Function) -> int:
    """f up to `cap`, and beyond it a few tangents to f's convex hull. f must reach past `cap`."""
    cut = first_reaching(f, cap + 1)
    n = append_part(out, copy(f[:cut], out), f[cut], f[cut].lo, cap)
    m = _lower_hull(f[cut:], cap, corners)

    k, start = 1, corners[0].lo
    while k < m and corners[k].slope < 0:
        k += 1
    for corner in corners[_thin_falling(corners[:k]) : k]:
        n = append(out, n, start, corner.lo - 1, corner.min_cost - corner.slope, corner.slope)
        start = corner.lo
    value, slope, reach = corners[k - 1].min_cost, corners[0].slope, 0  # a level line
    for edge in range(k, m):
        left, right = corners[edge - 1], corners[edge]
        if right.lo - cap < reach or right.slope <= slope:
            continue
        # The next tangent takes over no earlier than where it crosses this one, so it stays below.
        lead = max(left.min_cost - value - slope * (left.lo - start), 0.0)
        overshoot = lead / (right.slope - slope)
        meeting = max(left.lo - int(min(overshoot * (1 - 1e-9), left.lo - start)), start)
        n = append(out, n, start, meeting - 1, value, slope)
        start, value, slope = meeting, value + slope * (meeting - start), right.slope
        reach = _THINNING * (right.lo - cap)
    return append(out, n, start, corners[m - 1].lo, value, slope)
