"""A linear program that HiGHS keeps between solves."""

from typing import Any

import highspy
import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.params import PARAMS

_DUAL, _PRIMAL = 1, 4
_SLICE_WORK = 0.5  # between two looks at the budget


# HiGHS improves a good plan sooner by branching alone.
_BRANCHING_ALONE = {
    "mip_heuristic_effort": 0.0,
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
    },
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
}


class Program:
    """Rows within limits, to which columns are added. Nothing that it gives is taken as a proof."""

    def __init__(self, lower: Floats, upper: Floats, *, is_dual: bool = False) -> None:
        self._highs = highs = highspy.Highs()
        self._height, self._new_entries = len(lower), 0
        self._is_dual = is_dual
        highs.silent()
        options = {
            "threads": 1,
            "simplex_strategy": _DUAL if is_dual else _PRIMAL,
            "presolve": "off",
        }
        for option, value in (options | {"primal_feasibility_tolerance": 1e-9}).items():
            highs.setOptionValue(option, value)
        none = np.zeros(0, np.int32)
        highs.addRows(len(lower), lower, upper, 0, none, none, np.zeros(0))

    def add(
        self, costs: Floats, lower: Any, upper: Any, *entries: tuple[Numbers, Numbers, Any]
    ) -> None:
        """Add columns. Each of `entries` has columns, counted from 0, their rows and factors."""
        columns, rows, factors = np.concatenate(
            [np.broadcast_arrays(*each) for each in entries], axis=1
        )
        height = self._height
        places, merged = np.unique(
            columns.astype(int) * height + rows.astype(int), return_inverse=True
        )
        starts = (places // height).searchsorted(np.arange(len(costs))).astype(np.int32)
        limits = (each + np.zeros(len(costs)) for each in (lower, upper))
        rows, factors = (places % height).astype(np.int32), np.bincount(merged, factors)
        self._new_entries += len(rows)
        self._highs.addCols(len(costs), costs, *limits, len(rows), starts, rows, factors)

    def add_rows(self, columns: Numbers, factors: Floats) -> None:
        """Add rows that are at most 0. Each has a row of columns, and one of their factors."""
        count, starts = len(columns), np.arange(0, columns.size, columns.shape[1], dtype=np.int32)
        entries = columns.size, starts, columns.ravel().astype(np.int32), factors.ravel()
        self._highs.addRows(count, np.full(count, -np.inf), np.zeros(count), *entries)
        self._height += count

    def change_limits(self, columns: Numbers, lower: Floats, upper: Floats) -> None:
        """Give these columns other limits."""
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def change_costs(self, costs: Floats) -> None:
        """Give the first columns other costs."""
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def solve(
        self, budget: Budget, reserve: Floats | float = 0.0
    ) -> tuple[float, Floats, Floats] | None:
        """The optimum, the columns' values and the rows' duals, if `reserve` is left by then."""
        highs, statuses = self._highs, highspy.HighsModelStatus
        budget.work += PARAMS.work_a_round + PARAMS.work_an_entry * self._new_entries
        self._new_entries, status = 0, statuses.kIterationLimit
        work_a_pivot = PARAMS.work_a_pivot * (self._height + highs.getNumCol())
        if self._is_dual:  # it prices only the columns that a pivot's row touches
            budget.work += PARAMS.bill.work_a_row * self._height
            work_a_pivot = PARAMS.bill.work_a_dual_pivot * min(self._height, 2000) ** 0.5
        highs.setOptionValue("simplex_iteration_limit", int(_SLICE_WORK / work_a_pivot) + 100)
        while status in (statuses.kIterationLimit, statuses.kTimeLimit) and budget.allows(reserve):
            highs.setOptionValue("time_limit", highs.getRunTime() + max(budget.run.remaining, 0))
            highs.run()
            budget.work += work_a_pivot * max(highs.getInfo().simplex_iteration_count, 1)
            status = highs.getModelStatus()
        if status != statuses.kOptimal:
            return None
        found = highs.getSolution()
        return highs.getObjectiveValue(), np.array(found.col_value), np.array(found.row_dual)

    def solve_whole(self, columns: Numbers, start: Floats, budget: Budget) -> Floats | None:
        """The best values found from `start` in a few nodes, with these columns whole numbers."""
        highs, solution = highspy.Highs(), highspy.HighsSolution()
        highs.silent()
        limits = {
            "mip_max_nodes": PARAMS.bill.milp_nodes,
            "time_limit": max(budget.run.remaining, 0.0),
        }
        for option, value in ({"threads": 1} | limits | _BRANCHING_ALONE).items():
            highs.setOptionValue(option, value)
        highs.passModel(self._highs.getLp())
        highs.changeColsIntegrality(
            len(columns), columns.astype(np.int32), np.ones(len(columns), np.uint8)
        )
        solution.col_value = start
        highs.setSolution(solution)
        highs.cbMipInterrupt += lambda event: budget.run.has_time() or event.interrupt()
        highs.run()
        pivots = highs.getInfo().simplex_iteration_count + PARAMS.bill.milp_overhead
        budget.work += PARAMS.bill.work_a_milp_pivot * pivots * (self._height + 1000)
        is_found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        return np.array(highs.getSolution().col_value) if is_found and budget.allows() else None
