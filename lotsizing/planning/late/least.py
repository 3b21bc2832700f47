"""The least lateness that can be found, as a problem that has a plan."""

from collections.abc import Sequence
from typing import NamedTuple

from lotsizing.model.decimals import Floats
from lotsizing.model.instance import Instance
from lotsizing.model.problem import Problem
from lotsizing.model.weekly import Shortages
from lotsizing.planning.late.elastic import elastic, elastic_lots, own_lots
from lotsizing.planning.late.relaxed import relaxed_for, with_time_for_fixed_lots
from lotsizing.solvers.params import PARAMS
from lotsizing.solvers.protocol import Run
from lotsizing.solvers.repair import audit_of, meets
from lotsizing.solvers.solve import unaudited

_SHARE = 0.3  # of the budget that is left
_GAP = 1e-3  # of a plant too large for the MILP, whose bound alone would never close it


class Lateness(NamedTuple):
    """The relaxed problem, a plan of it, and what was relaxed."""

    problem: Problem
    lots: Floats
    shortages: Shortages
    is_least: bool
    is_interrupted: bool
    stated_items: Sequence[Instance]


def least_lateness(run: Run, problem: Problem, solver: str, start: Floats | None) -> Lateness:
    """What one of our solvers finds. If it finds nothing in time, only the fixed lots are made."""
    problem, overloads = with_time_for_fixed_lots(problem)
    lax, lots, is_least = elastic(problem), problem.fixed_lots, False
    gap = _GAP * (lots.size > PARAMS.milp_up_to)
    with run.part(_SHARE, gap=gap, progress=run.labelled("lateness")):
        _, claim = unaudited(run, lax, solver, None if start is None else elastic_lots(start, lax))
    if claim.lots is not None and (checked := audit_of(lax, claim)).feasible:
        lots, is_least = own_lots(checked.lots, problem), meets(lax, checked, claim)
    relaxed, late = relaxed_for(problem, lots)
    shortages = Shortages(row for _, row in sorted(overloads + late, key=lambda each: each[0]))
    return Lateness(relaxed, lots, shortages, is_least, claim.interrupted, problem.items)
