"""A linear program that HiGHS keeps between solves."""

import math
from typing import Any

import highspy
import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers.protocol import Run

_PRIMAL = 4
_SLICE_SECONDS = 1.0  # between two looks for a Ctrl-C


class Program:
    """Rows within limits, to which columns are added. Nothing that it gives is taken as a proof."""

    def __init__(self, lower: Floats, upper: Floats) -> None:
        self._highs = highs = highspy.Highs()
        self._height = len(lower)
        highs.silent()
        options = {"threads": 1, "simplex_strategy": _PRIMAL, "presolve": "off"}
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
        self._highs.addCols(len(costs), costs, *limits, len(rows), starts, rows, factors)

    def change_costs(self, costs: Floats) -> None:
        """Give the first columns other costs."""
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def solve(self, run: Run, deadline: float = math.inf) -> tuple[float, Floats, Floats] | None:
        """The optimum, the columns' values and the rows' duals; None if HiGHS has none in time."""
        highs = self._highs
        while (left := min(run.remaining, deadline - run.seconds, _SLICE_SECONDS)) > 0:
            highs.setOptionValue("time_limit", highs.getRunTime() + left)
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kTimeLimit:
                break
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        found = highs.getSolution()
        return highs.getObjectiveValue(), np.array(found.col_value), np.array(found.row_dual)
