"""The backward DP: the cheapest way to finish the horizon from each output so far.

    V_T(x) = H_T(x)
    V_t(x) = H_t(x) + min over q of [ P_{t+1}(q) + V_{t+1}(x + q) ]

x is the output since the start, H_0 is the single point 0, and the optimum is V_0(0). This is the
classical recursion that the paper compares its own with.
"""

import math

from lotsizing.model.instance import Instance
from lotsizing.solvers.dp import search
from lotsizing.solvers.dp.period_costs import stock_cost
from lotsizing.solvers.dp.pieces import add, first_reaching, mirror, value_at
from lotsizing.solvers.dp.prepared import Direction
from lotsizing.solvers.dp.tables import (
    Tables,
    convolved,
    production_of,
    store,
    values_of,
    widen_caps,
)
from lotsizing.solvers.protocol import Claim, Run


def sweep(tables: Tables) -> None:
    """Fill the stages from the last to the first."""
    job, scratch, horizon = tables.jobs[0], tables.scratch, len(tables.periods)
    while job.done <= horizon and job.work > 0:
        t = horizon - job.done
        if t == horizon:
            n = stock_cost(tables.periods[-1], job.ticks_per_step, scratch.second)
            store(tables, t, scratch.second[:n])
            continue
        later = values_of(tables, t + 1)
        taking = tables.small[: mirror(production_of(tables, t), tables.small)]
        period = tables.periods[max(t - 1, 0)]
        lo, hi = (period.lowest, period.highest) if t else (0, 0)
        ahead = convolved(tables, later, taking, lo, hi)
        if ahead < 0:
            return
        if t == 0:
            store(tables, t, scratch.first[:ahead])
            continue
        kept = stock_cost(period, job.ticks_per_step, tables.small)
        n = add(scratch.first[:ahead], tables.small[:kept], scratch.second)
        store(tables, t, scratch.second[:n])


def trace(tables: Tables) -> bool:
    """Walk forward from nothing made. False if the best path is past a cap."""
    job, stages = tables.jobs[0], tables.stages
    opening = values_of(tables, 0)
    job.cost = opening[0].min_cost if len(opening) else math.inf
    if job.cost == math.inf:
        return True
    x = stages[0].output = 0
    for t in range(1, len(stages)):
        later, best, goal = values_of(tables, t), math.inf, x
        for segment in production_of(tables, t - 1):  # on a tie, make the least
            i = first_reaching(later, x + segment.lo)
            while i < len(later) and later[i].lo <= x + segment.hi:
                piece = later[i]
                rises = piece.slope + segment.slope >= 0
                end = max(piece.lo, x + segment.lo) if rises else min(piece.hi, x + segment.hi)
                cost = value_at(segment, end - x) + value_at(piece, end)
                if cost < best:
                    best, goal = cost, end
                i += 1
        if widen_caps(tables, t, goal):
            return False
        x = stages[t].output = goal
    return True


DIRECTION = Direction("backward", sweep, trace)


def solve(instance: Instance, run: Run, settings: search.Settings = search.USUAL) -> Claim:
    """The backward DP's answer."""
    return search.solve(instance, run, DIRECTION, settings)
