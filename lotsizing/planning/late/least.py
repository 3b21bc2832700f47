"""The least lateness that can be found, as a problem that has a plan."""

from collections.abc import Sequence
from typing import NamedTuple

from lotsizing.model.decimals import Floats
from lotsizing.model.instance import Instance
from lotsizing.model.problem import Problem
from lotsizing.model.weekly import Shortages
from lotsizing.planning.late.elastic import elastic, own_lots
from lotsizing.planning.late.relaxed import relaxed_for, with_time_for_fixed_lots
from lotsizing.solvers.params import PARAMS
from lotsizing.solvers.protocol import Run
from lotsizing.solvers.repair import audit_of, meets
from lotsizing.solvers.solve import unaudited

_SHARE = 0.3  # of the budget that is left
_GAP = 1e-3


class Lateness(NamedTuple):
    """The relaxed problem, a plan of it, and what was relaxed."""

    problem: Problem
    lots: Floats
    shortages: Shortages
    gap: float  # the share of the lateness that another plan might save
    is_interrupted: bool
    stated_items: Sequence[Instance]


def least_lateness(run: Run, problem: Problem, solver: str) -> Lateness:
    """What one of our solvers finds. If it finds nothing in time, only the fixed lots are made."""
    problem, overloads = with_time_for_fixed_lots(problem)
    lax, lots, gap = elastic(problem), problem.fixed_lots, 1.0
    is_large = lots.size > PARAMS.milp_up_to  # so that only a bound could prove it, and seldom does
    options = {"gap": _GAP * is_large, "is_impatient": is_large}
    with run.part(_SHARE, progress=run.labelled("lateness"), **options):
        _, claim = unaudited(run, lax, solver)
    if claim.lots is not None and (checked := audit_of(lax, claim)).feasible:
        lots, bound = own_lots(checked.lots, problem), claim.bound or 0.0
        if meets(lax, checked, claim):
            gap = 0.0
        elif bound < checked.cost:
            gap = 1 - bound / checked.cost
    relaxed, late = relaxed_for(problem, lots)
    shortages = Shortages(row for _, row in sorted(overloads + late, key=lambda each: each[0]))
    return Lateness(relaxed, lots, shortages, gap, claim.interrupted, problem.items)
