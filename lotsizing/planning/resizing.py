"""Gives orders their previous sizes again, where to resize them saves too little."""

import numpy as np

from lotsizing.model.checked import Checked
from lotsizing.model.decimals import Floats
from lotsizing.model.problem import Problem, problem_of
from lotsizing.planning.previous import differs, shifted
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.fixed_lots import FreePart
from lotsizing.solvers.multilevel.data import delayed
from lotsizing.solvers.multilevel.solve import sizes_of
from lotsizing.solvers.params import PARAMS
from lotsizing.solvers.plant_tidy import settled
from lotsizing.solvers.protocol import Run

_PASSES = 3


def restored(
    problem: Problem, lots: Floats, previous: Floats, cost: float, run: Run
) -> list[Checked]:
    """A plan with the same setups, in which more lots have their previous size, if one is found.

    A linear program pays each resized lot the cost of a change for going all the way back, and a
    share of it for a part of the way. Those that stop short are paid nothing in the next pass.
    """
    budget = Budget(run)
    if run.remaining < PARAMS.bill.first_polish_work * lots.size**1.6:
        return []
    plant = problem.as_plant
    part = FreePart(problem_of(plant))
    assert part.problem.plant
    sizes = sizes_of(part.problem.plant)
    is_packed = np.repeat([bool(x.lot_multiple) for x in plant.items], problem.method_counts)
    is_pinned = ~differs(lots, previous) | is_packed[:, None]
    is_wanted = shifted(problem, lots, previous)
    is_made = delayed(part.free_lots(lots), sizes.data.lead) > 0

    def by_arrival(values: Floats, for_takers: float) -> Floats:
        return delayed(part.padded(values, for_takers), sizes.data.lead)

    for _ in range(_PASSES):
        least = np.where(is_wanted, np.minimum(lots, previous), np.where(is_pinned, lots, 0))
        most = np.where(is_wanted, np.maximum(lots, previous), np.where(is_pinned, lots, np.inf))
        rates = by_arrival(cost / np.where(is_wanted, lots - previous, np.inf), 0)
        solved = sizes.within(
            is_made, by_arrival(least, 0), by_arrival(most, np.inf), rates, budget
        )
        if solved is None:
            return []
        found = part.all_lots(sizes.data.production(solved.lots))
        if not (is_wanted & differs(found, previous)).any():
            break
        is_wanted &= ~differs(found, previous)
    checked = settled(plant, np.where(differs(found, previous), found, previous))
    return [checked if problem.plant else problem.check(checked.lots)] if checked else []
