"""The forward DP: the cheapest way to end each period with each output so far.

    F_0(0) = 0
    F_t(x) = H_t(x) + min over q of [ F_{t−1}(x − q) + P_t(q) ]

x is the output since the start, which is net stock up to a constant for each period. This is the
recursion of Hajipour, Mohammadizadeh and Abbasi, with functions in place of their tables.
"""

import math

from lotsizing.model.instance import Instance
from lotsizing.solvers.dp import search
from lotsizing.solvers.dp.engine import kernel
from lotsizing.solvers.dp.period_costs import stock_cost
from lotsizing.solvers.dp.pieces import add, append, first_reaching, value_at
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


@kernel
def sweep(tables: Tables) -> None:
    """Fill the stages from the first to the last."""
    job, scratch = tables.jobs[0], tables.scratch
    while job.done < len(tables.stages) and job.work > 0:
        t = job.done
        if t == 0:
            n = append(scratch.second, 0, 0, 0, 0.0, 0.0)
        else:
            period = tables.periods[t - 1]
            before, making = values_of(tables, t - 1), production_of(tables, t - 1)
            made = convolved(tables, before, making, period.lowest, period.highest)
            if made < 0:
                return
            kept = stock_cost(period, job.ticks_per_step, tables.small)
            n = add(scratch.first[:made], tables.small[:kept], scratch.second)
        store(tables, t, scratch.second[:n])


@kernel
def trace(tables: Tables) -> bool:
    """Find the best final output and walk back from it. False if the path is past a cap."""
    job, stages = tables.jobs[0], tables.stages
    job.cost, x = math.inf, 0
    for piece in values_of(tables, len(stages) - 1):
        if piece.min_cost < job.cost:
            job.cost, x = piece.min_cost, piece.lo if piece.slope >= 0 else piece.hi
    if job.cost == math.inf:
        return True
    for t in range(len(stages) - 1, 0, -1):
        if widen_caps(tables, t, x):
            return False
        stages[t].output = x
        before, best, origin = values_of(tables, t - 1), math.inf, x
        for segment in production_of(tables, t - 1)[::-1]:  # on a tie, make it late
            i = first_reaching(before, x - segment.hi)
            while i < len(before) and before[i].lo <= x - segment.lo:
                piece = before[i]
                rises = piece.slope >= segment.slope
                start = max(piece.lo, x - segment.hi) if rises else min(piece.hi, x - segment.lo)
                cost = value_at(piece, start) + value_at(segment, x - start)
                if cost < best:
                    best, origin = cost, start
                i += 1
        x = origin
    stages[0].output = x
    return True


DIRECTION = Direction("forward", sweep, trace)


def solve(instance: Instance, run: Run, settings: search.Settings = search.USUAL) -> Claim:
    """The forward DP's answer."""
    return search.solve(instance, run, DIRECTION, settings)
