"""The MILP's answer for an item. It uses nothing from the DPs."""

from collections.abc import Callable

import numpy as np

from lotsizing.model.audit import check_plan
from lotsizing.model.decimals import Floats
from lotsizing.model.instance import Instance, precision_of
from lotsizing.model.result import Status
from lotsizing.model.settling import settle
from lotsizing.solvers.milp import scaling
from lotsizing.solvers.milp.formulation import Model, formulate
from lotsizing.solvers.milp.search import ExactPlan, OutOfTime, Search
from lotsizing.solvers.protocol import Claim, Run
from lotsizing.solvers.tidy import cost_tolerance, stock_tolerance_of, tidy

_NOISE = (1e-11, 1e-8, 1e-5)  # how far a lot may be moved, in HiGHS's units, nearest first


def solve(instance: Instance, run: Run) -> Claim:
    """What the MILP says."""
    try:
        return Search(_Item(instance), run).claim()
    except OutOfTime:
        return Claim(Status.UNKNOWN, message=run.out_of_time)


class _Item:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.unit = instance, scaling.quantity_unit(instance)
        self.is_relaxed = scaling.has_small_multiples(instance)
        self.guess = scaling.guess_optimum(instance)
        self.past_resolution = scaling.past_resolution(instance)

    def formulate(self, check_time: Callable[[], None]) -> Model:
        return formulate(
            self.instance,
            scale_to=self.unit,
            whole_multiples=not self.is_relaxed,
            check_time=check_time,
        )

    def plan_beside(self, found: Floats) -> ExactPlan | None:
        instance, unit = self.instance, self.unit
        scale = 10.0 ** (precision_of(instance).places or 0)
        rounded = np.rint(found * scale) / scale
        reaches = [noise * unit for noise in _NOISE]
        if self.is_relaxed:
            reaches += [(instance.lot_multiple or 0) * count for count in (1, 100)]
        for reach in reaches:
            if precision_of(instance).tolerances:
                lots = np.maximum(tidy(instance, found, reach / instance.n_periods), 0)
            else:
                lots = np.where(np.abs(rounded - found) <= max(reach, 1e-8 * unit), rounded, found)
            exact = settle(instance, lots, reach + stock_tolerance_of(instance, lots))
            if exact is not None:
                checked = check_plan(instance, exact.astype(np.float64))
                if checked.violations:
                    return None
                plan = checked.plan
                return ExactPlan(
                    plan.production, checked.cost_breakdown.total, cost_tolerance(plan)
                )
        return None
