"""A bound on an item's optimum, from the MILP cut into windows of periods.

At each cut, the stock has a value φ. The window before the cut is paid φ for its closing stock, and
the one after it pays φ for any opening stock that it likes:

    m_k = min  φ_{k−1}(opening stock) + the window's cost − φ_k(closing stock)

In any plan the φ cancel, so Σ m_k is a bound whatever they are. Only they come from outside: each
window is a block of the whole MILP's rows, and each range of stock is the formulation's.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.instance import Instance
from lotsizing.solvers.milp import scaling
from lotsizing.solvers.milp.formulation import formulate
from lotsizing.solvers.milp.highs import WITHOUT_HEURISTICS, Ending, Matrix, run_highs
from lotsizing.solvers.milp.search import time_check
from lotsizing.solvers.protocol import Run

# In HiGHS's units. Any φ will do, so one that would strain its tolerances is made tamer.
_FINEST_KNOTS = 2.0**-30
_STEEPEST = 2.0**16
_HIGHEST_JUMP = 2.0**20
# What each window's bound gives up for HiGHS's tolerances, and for rounding in its largest terms.
_TOLERANCE, _ROUNDING = 1e-10, 2.0**-46
# A window is small, and is solved sooner by branching than by any of this.
_PLAIN = WITHOUT_HEURISTICS | {
    "mip_detect_symmetry": False,
    "mip_allow_cut_separation_at_nodes": False,
}


class Cut(NamedTuple):
    """φ at the end of `period`, which counts from 1, as a function of the stock above safety.

    Between two `knots` it runs straight from `left` to `right`. The outer pieces run on for ever.
    """

    period: int
    knots: Floats
    left: Floats
    right: Floats


class Value(NamedTuple):
    """A cut's φ over just the range of its stock, in HiGHS's units, as both windows get it."""

    period: int
    knots: Floats
    first: float  # at the first knot
    slopes: Floats
    jumps: Floats  # at the inner knots
    level: float  # the constant that was taken off, in the item's own units


class Windows:
    """The item's MILP. `size` is about what one window costs. Raises OutOfTime."""

    def __init__(self, instance: Instance, size: float, run: Run) -> None:
        self.size, check_time = size, time_check(run)
        unit, self.horizon = scaling.window_unit(instance), instance.n_periods
        is_whole = not scaling.has_small_multiples(instance)
        self.step = (instance.lot_multiple or 0) * is_whole / unit
        self.model = formulate(
            instance, scale_to=unit, whole_multiples=is_whole, check_time=check_time
        )
        self.whole = whole = Matrix(self.model.problem, check_time)
        self.cost_unit = scaling.cost_unit(size)
        self.costs = np.minimum(whole.costs / self.cost_unit, scaling.RATE_CAPS[0])
        self.is_count = np.char.startswith(list(whole.columns), "multiples")
        self.is_setup = np.char.startswith(list(whole.columns), "setup")
        assert self.model.arrivals is not None
        self.period = np.array([self.model.arrivals[name] for name in whole.columns])
        self.balance_rows = np.flatnonzero(np.char.find(whole.rows, "_balance_") > 0)
        self.row_limits = np.array(whole.row_limits)

        # The entries, in the order of the latest period that their row bears on.
        row = np.repeat(np.arange(len(whole.rows)), np.diff(whole.starts))
        latest = np.zeros(len(whole.rows), int)
        np.maximum.at(latest, row, self.period[whole.indices])
        order = latest[row].argsort(kind="stable")
        self.entries = row[order], np.array(whole.indices)[order], np.array(whole.factors)[order]
        self.first_entry = latest[row][order].searchsorted(np.arange(self.horizon + 1))

    def value(self, cut: Cut) -> Value:
        """The cut's φ, made finite and tame."""
        least, most, _ = self.model.balances[cut.period - 1].reach
        most = max(most, least)
        with np.errstate(all="ignore"):
            given = np.maximum.accumulate(np.nan_to_num(cut.knots / self.model.unit))
            left, right = np.array([cut.left, cut.right]) / self.cost_unit
            slopes = np.nan_to_num((right - left) / np.diff(given)).clip(-_STEEPEST, _STEEPEST)
            inner = np.rint(given[1:-1] / _FINEST_KNOTS) * _FINEST_KNOTS
            knots = np.r_[least, inner.clip(least, most), most]
            pieces = np.flatnonzero(np.diff(knots) >= _FINEST_KNOTS)
            pieces = pieces if len(pieces) else np.array([0])
            knots, slopes = np.append(least, knots[pieces + 1]), slopes[pieces]
            knots[-1] = most
            starts = left[pieces] + slopes * (knots[:-1] - given[pieces])
            jumps = np.nan_to_num(np.diff(starts) - (slopes * np.diff(knots))[:-1])
        jumps = jumps.clip(-_HIGHEST_JUMP, _HIGHEST_JUMP)
        # A constant changes no sum. With φ(0) = 0, none drowns a window's own cost.
        below = slopes @ np.diff(knots.clip(max=0)) + jumps @ (knots[1:-1] <= 0)
        level = float(starts[0] + below) * self.cost_unit
        return Value(cut.period, knots, -float(below), slopes, jumps, level)

    def relaxed_bound(self, run: Run) -> float:
        """The whole model's optimum where setups may be fractions, or 0 if that takes long."""
        matrix, limits = self.whole.relaxed(), (0 * self.costs, self.whole.upper)
        seconds = run.remaining / 3
        outcome = run_highs(
            matrix, self.costs, limits, presolve=True, seconds=seconds, watch=lambda _: False
        )
        if outcome.ending == Ending.INTERRUPTED:
            raise KeyboardInterrupt
        is_solved = outcome.ending == Ending.SOLVED
        return outcome.objective * self.cost_unit * (1 - _TOLERANCE) if is_solved else 0.0

    def span(self, opening: Value | None, closing: Value | None) -> tuple[int, int]:
        """The periods of the window between two cuts. None stands for an end of the horizon."""
        return opening.period if opening else 0, closing.period if closing else self.horizon

    def bound(
        self,
        opening: Value | None,
        closing: Value | None,
        *,
        is_whole: bool,
        presolve: bool,
        seconds: float,
        is_ended: Callable[[], bool],
    ) -> tuple[float, bool]:
        """At most m, and whether more time would not raise it. Multiples count if `is_whole`."""
        block = _Block(self, opening, closing, is_whole and self.step > 0)
        outcome = run_highs(
            block,
            block.costs,
            (block.lower, block.upper),
            presolve=presolve,
            seconds=seconds,
            watch=lambda _: is_ended(),
            settings=_PLAIN,
        )
        if outcome.ending not in (Ending.SOLVED, Ending.TIME_LIMIT):
            return -math.inf, True
        bound = (outcome.bound + block.constant - _ROUNDING * block.terms) * self.cost_unit
        return bound - _TOLERANCE * self.size, outcome.ending == Ending.SOLVED


class _Block(Matrix):
    """One window's rows and columns, with φ at its ends."""

    def __init__(
        self, of: Windows, opening: Value | None, closing: Value | None, is_whole: bool
    ) -> None:
        start, stop = of.span(opening, closing)
        row, column, factor = (
            each[of.first_entry[start] : of.first_entry[stop]] for each in of.entries
        )
        # A row that reaches back is left out, which only lowers m. But in the first balance, what
        # reaches back is the opening stock.
        is_earlier = of.period[column] < start
        left_out = np.setdiff1d(row[is_earlier], of.balance_rows[start])
        is_kept = ~is_earlier & ~np.isin(row, left_out)
        rows, row = np.unique(row[is_kept], return_inverse=True)
        columns, column = np.unique(column[is_kept], return_inverse=True)
        self.columns, self.rows = {}, []
        self.constant = self.terms = 0.0  # of the objective, and the sum of φ's sizes
        self.costs, self.upper = of.costs[columns], of.whole.upper[columns]
        self.lower = np.zeros(len(columns))
        self.is_integer = of.whole.is_integer[columns] & (is_whole | ~of.is_count[columns])
        self._limits = of.row_limits[rows]
        self._entries = [(row, column, factor[is_kept])]

        # Where setups are alike, to branch on their number settles what no single one does.
        setups = np.flatnonzero(of.is_setup[columns])
        number = self._add_columns([0], 0, len(setups), True)
        self._add_rows(0, 0, (number, -1), *[(each, 1) for each in setups[:, None]])
        if opening:
            stock = self._add_stock(opening, 1)
            self._entries.append((rows.searchsorted(of.balance_rows[[start]]), stock, np.ones(1)))
            if is_whole:
                least, most, offset = of.model.balances[start - 1].reach
                count = self._add_columns([0], least / of.step - 2, most / of.step + 1, True)
                self._add_rows(offset, offset, (stock, 1), (count, -of.step))
        if closing:
            stock, next_balance = self._add_stock(closing, -1), of.balance_rows[stop]
            link = slice(*of.whole.starts[next_balance : next_balance + 2])
            carried, signs = np.array(of.whole.indices[link]), np.array(of.whole.factors[link])
            is_own = of.period[carried] < stop
            terms = zip(columns.searchsorted(carried[is_own, None]), signs[is_own], strict=True)
            self._add_rows(0, 0, (stock, -1), *terms)

        row, column, factor = map(np.concatenate, zip(*self._entries, strict=True))
        order = row.argsort(kind="stable")
        self.indices, self.factors = column[order].tolist(), factor[order].tolist()
        self.starts = row[order].searchsorted(np.arange(len(self._limits) + 1)).tolist()
        self.row_limits = self._limits.tolist()

    def _add_stock(self, value: Value, sign: int) -> Numbers:
        """A column for the stock, at a cost of sign × φ. The pieces fill in their order."""
        widths = np.diff(value.knots)
        stock = self._add_columns([0], value.knots[0], value.knots[-1], False)
        filled = self._add_columns(sign * value.slopes, 0, widths, False)
        is_full = self._add_columns(sign * value.jumps, 0, 1, True)
        self._add_rows(0, math.inf, (filled[:-1], 1), (is_full, -widths[:-1]))
        self._add_rows(-math.inf, 0, (filled[1:], 1), (is_full, -widths[1:]))
        parts = [(each, -1) for each in filled[:, None]]
        self._add_rows(value.knots[0], value.knots[0], (stock, 1), *parts)
        self.constant += sign * value.first
        self.terms += np.abs(value.slopes) @ widths + np.abs(value.jumps).sum()
        return stock

    def _add_columns(self, costs: Any, lower: Any, upper: Any, is_integer: bool) -> Numbers:
        new = len(self.costs) + np.arange(len(costs))
        self.costs = np.append(self.costs, costs)
        self.lower = np.append(self.lower, lower + np.zeros(len(new)))
        self.upper = np.append(self.upper, upper + np.zeros(len(new)))
        self.is_integer = np.append(self.is_integer, np.full(len(new), is_integer))
        return new

    def _add_rows(self, lower: float, upper: float, *terms: tuple[Numbers, Any]) -> None:
        """Each term has a column and a factor for each of the new rows."""
        new = len(self._limits) + np.arange(len(terms[0][0]))
        self._limits = np.vstack([self._limits, np.tile([lower, upper], (len(new), 1))])
        self._entries += [(new, columns, factor + np.zeros(len(new))) for columns, factor in terms]
