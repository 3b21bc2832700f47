"""The least lateness that can be found, as a problem that has a plan."""

import math
from typing import NamedTuple

import numpy as np

from lotsizing.model.checked import Checked
from lotsizing.model.decimals import Floats
from lotsizing.model.problem import Problem
from lotsizing.model.result import Status, is_cheaper
from lotsizing.model.weekly import Shortages
from lotsizing.planning.late.elastic import elastic, elastic_lots, own_lots
from lotsizing.planning.late.relaxed import relaxed_for, with_time_for_fixed_lots
from lotsizing.solvers.params import PARAMS
from lotsizing.solvers.protocol import Run
from lotsizing.solvers.repair import audit_of, meets
from lotsizing.solvers.solve import unaudited

_SHARE = 0.3  # of the budget that is left
_GAP = 1e-3
_LEAST_GAIN = 0.01
_NO_PLAN = "no plan was found in time"
_FIRST_PLAN_SECONDS, _SECONDS_A_LOT = 1.0, 6e-5


class Lateness(NamedTuple):
    """The relaxed problem, a plan of it, and what was relaxed."""

    problem: Problem
    lots: Floats
    shortages: Shortages
    gap: float  # the share of the lateness that another plan might save
    is_interrupted: bool
    stated: Problem


def least_seconds(problem: Problem) -> float:
    """The time that a first plan may take. Without one, everything would be late."""
    return (
        _FIRST_PLAN_SECONDS + _SECONDS_A_LOT * sum(problem.method_counts) * problem.given.n_periods
    )


def least_lateness(run: Run, stated: Problem, previous: Floats | None) -> Lateness:
    """The problem, relaxed for the least late plan that is found.

    The previous lots' own lateness stands, unless a plan has less.
    """
    problem, overloads = with_time_for_fixed_lots(stated)
    lax, start, plans = elastic(problem), None, list[Checked]()
    if previous is not None:
        is_free = problem.series("fixed_lot") == math.inf
        start = elastic_lots(np.where(is_free, previous, problem.fixed_lots), problem, lax)
    is_large = problem.fixed_lots.size > PARAMS.milp_up_to  # a bound alone seldom proves it
    options = {"gap": _GAP * is_large, "is_impatient": is_large, "keeps_to_start": is_large}
    with (
        run.part(_SHARE, progress=run.labelled("lateness"), **options),
        run.at_least(least_seconds(problem)),
    ):
        _, claim = unaudited(run, lax, "auto", start)
    if claim.lots is not None:
        plans.append(audit_of(lax, claim))
    if start is not None:
        plans.append(lax.check(start))
    lots, gap = problem.fixed_lots, 1.0
    if plans := [each for each in plans if each.feasible]:
        best = min(plans, key=lambda each: each.cost)
        # Where nothing is proven, so small a gain is no reason to change who is late.
        enough = best.cost * (1 + _LEAST_GAIN * (claim.status != Status.OPTIMAL))
        best = best if is_cheaper(enough, plans[-1].cost) else plans[-1]
        lots, bound = own_lots(best.lots, problem), claim.bound or 0.0
        if meets(lax, best, claim):
            gap = 0.0
        elif bound < best.cost:
            gap = 1 - bound / best.cost
    relaxed, late = relaxed_for(problem, lots)
    if not plans:
        late = [(t, row._replace(resource=None, cause=_NO_PLAN)) for t, row in late]
    shortages = Shortages(row for _, row in sorted(overloads + late, key=lambda each: each[0]))
    return Lateness(relaxed, lots, shortages, gap, claim.interrupted, stated)
