"""A linear program that HiGHS keeps between solves."""

from typing import Any, NamedTuple

import highspy
import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.params import PARAMS

_DUAL, _PRIMAL = 1, 4
_SLICE_WORK = 0.5  # between two looks at the budget


class Optimum(NamedTuple):
    """The columns' values and the rows' duals at an optimum."""

    cost: float
    values: Floats
    duals: Floats


class StandardForm(NamedTuple):
    """An optimum and its basis, with every row an equation. The last three are the entries."""

    costs: Floats
    lower: Floats
    upper: Floats
    values: Floats
    is_basic: Numbers
    rhs: Floats
    columns: Numbers
    rows: Numbers
    factors: Floats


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

    def change_limits(self, columns: Numbers, lower: Floats, upper: Floats) -> None:
        """Give these columns other limits."""
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def change_costs(self, costs: Floats) -> None:
        """Give the first columns other costs."""
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def solve(self, budget: Budget, reserve: Floats | float = 0.0) -> Optimum | None:
        """The optimum, if `reserve` is left by then."""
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
        return Optimum(
            highs.getObjectiveValue(), np.array(found.col_value), np.array(found.row_dual)
        )

    def standard_form(self, varied: Numbers, too_dear: float) -> tuple[StandardForm, Numbers]:
        """The last optimum, and each column's place in it.

        Columns that are fixed or too dear keep their values and are left out, unless they are
        basic or are to be `varied`. Each row gets a slack column, which takes its limits.
        """
        lp, found, slacks = self._highs.getLp(), self._highs.getSolution(), np.arange(self._height)
        matrix, basic, width = lp.a_matrix_, self._highs.getBasicVariables()[1], lp.num_col_
        lower, upper = np.r_[lp.col_lower_, lp.row_lower_], np.r_[lp.col_upper_, lp.row_upper_]
        costs, values = np.r_[lp.col_cost_, 0 * slacks], np.r_[found.col_value, found.row_value]
        is_basic = np.isin(np.arange(len(values)), np.where(basic < 0, width - 1 - basic, basic))
        is_kept = is_basic | ((lower < upper) & (costs < too_dear))
        is_kept[varied] = True
        columns = np.r_[np.arange(width).repeat(np.diff(matrix.start_)), width + slacks]
        rows, factors = np.r_[matrix.index_, slacks], np.r_[matrix.value_, -1 + 0 * slacks]
        has, places = is_kept[columns], is_kept.cumsum() - 1
        rhs = np.bincount(rows, -factors * values[columns] * ~has)
        each = costs, lower, upper, values.clip(lower, upper), is_basic
        entries = places[columns[has]], rows[has], factors[has]
        return StandardForm._make([*(x[is_kept] for x in each), rhs, *entries]), places
