"""The dual simplex method with steepest edges, for trying other limits on a few columns.

Such a trial takes a few pivots, and most are taken back. HiGHS needs some twenty times as long to
start one as its pivots take, and cannot take it back. So HiGHS finds the first basis and the last
solution, and this judges what lies between. A numerical fault here can only cost a better plan.

    min c·x;    A x = b;    lower ≤ x ≤ upper
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers.decomposition.linear_program import StandardForm
from lotsizing.solvers.dp.engine import kernel
from lotsizing.solvers.multilevel.data import records
from lotsizing.solvers.multilevel.factors import (
    Factors,
    Sparse,
    factorize,
    new_factors,
    solve_columns,
    solve_row,
    solve_transposed,
)

_TOLERANCE = 1e-7  # on a limit, a reduced cost and a pivot
_MOST_KEPT_PIVOTS = 24  # before the basis is factored again
_MOST_PIVOTS = 160  # with those of a trial


@dataclass(slots=True)
class Column:
    """A variable."""

    lower: float = 0.0
    upper: float = 0.0
    value: float = 0.0  # unless it is basic
    reduced_cost: float = 0.0
    direction: int = 0  # in which it can move: 1 or −1, and 0 if it is basic or fixed
    position: int = 0  # in the basis, or −1


@dataclass(slots=True)
class Basic:
    """A basic variable."""

    column: int = 0
    lower: float = 0.0
    upper: float = 0.0
    value: float = 0.0
    weight: float = 0.0  # the squared length of its row of the inverse; 0 until it is known


@dataclass(slots=True)
class Totals:
    """Of a basis. Until its values keep their limits, `cost` is a lower bound."""

    cost: float = 0.0
    lowest: float = 0.0  # cost of any basis that was kept so far
    pivots: int = 0


class Basis(NamedTuple):
    """All that a pivot changes, but for the factors."""

    totals: Any  # just one
    columns: Any
    basics: Any


class Simplex(NamedTuple):
    """Between two trials, `trial` is the same as `kept`, and the three vectors are 0."""

    by_column: Sparse
    by_row: Sparse
    costs: Any
    rhs: Any
    factors: Factors
    kept: Basis
    trial: Basis
    column: Any
    inverse_row: Any
    row: Any  # of the tableau
    listed: Any  # columns


def _sparse(major: Numbers, minor: Numbers, values: Floats, count: int) -> Sparse:
    order = major.argsort(kind="stable")
    starts = major[order].searchsorted(np.arange(count + 1))
    return Sparse(starts, minor[order].astype(np.uint32), values[order])


def new_simplex(form: StandardForm) -> Simplex:
    """At the form's optimum. It must be refreshed before its first trial."""
    height, width, basic = len(form.rhs), len(form.costs), np.flatnonzero(form.is_basic)
    can_move = (form.lower < form.upper) & ~form.is_basic
    direction = np.where(form.values > form.lower, -1, 1) * can_move
    columns = records(
        Column, lower=form.lower, upper=form.upper, value=form.values, direction=direction
    )
    columns["position"] = np.where(form.is_basic, form.is_basic.cumsum() - 1, -1)
    basics = records(Basic, column=basic, lower=form.lower[basic], upper=form.upper[basic])
    kept = Basis(records(Totals, lowest=[math.inf]), columns, basics)
    # Costs that differ a little break the ties among which the method would wander. Multiples
    # of the golden ratio spread the differences evenly.
    costs = form.costs + 1e-6 * direction * (1 + np.arange(width) * 0.618 % 1)
    return Simplex(
        _sparse(form.columns, form.rows, form.factors, width),
        _sparse(form.rows, form.columns, form.factors, height),
        costs,
        form.rhs,
        new_factors(height, _MOST_PIVOTS),
        kept,
        Basis(*(each.copy() for each in kept)),
        np.zeros(height),
        np.zeros(height),
        np.zeros(width),
        np.zeros(width + 1, np.uint32),
    )


@kernel
def end_trial(simplex: Simplex, is_kept: bool) -> None:
    """Keep what has changed since the last trial, or take it back."""
    source, target = (simplex.trial, simplex.kept) if is_kept else (simplex.kept, simplex.trial)
    counts = simplex.factors.counts[0]
    simplex.trial.totals[0].pivots = counts.pivots
    target.totals[0] = source.totals[0]
    counts.pivots = source.totals[0].pivots
    for j in range(len(source.columns)):
        target.columns[j] = source.columns[j]
    for i in range(len(source.basics)):
        target.basics[i], simplex.column[i], simplex.inverse_row[i] = source.basics[i], 0.0, 0.0
    counts.steps += 2 * (len(source.columns) + len(source.basics))


@kernel
def _add_column(simplex: Simplex, j: int, times: float) -> None:
    matrix = simplex.by_column
    for k in range(matrix.starts[j], matrix.starts[j + 1]):
        simplex.column[matrix.indices[k]] += times * matrix.values[k]


@kernel
def refresh(simplex: Simplex) -> bool:
    """If it is due, factor the basis and work out its values anew. False if that fails."""
    factors, matrix, duals = simplex.factors, simplex.by_column, simplex.inverse_row
    totals, columns, basics = simplex.trial.totals[0], simplex.trial.columns, simplex.trial.basics
    is_factored = basics[0].weight > 0
    if is_factored and factors.counts[0].pivots < _MOST_KEPT_PIVOTS:
        return True
    for i in range(len(basics)):
        simplex.listed[i] = basics[i].column
    if not factorize(matrix, factors, simplex.listed[: len(basics)]):
        return False
    for i in range(len(basics)):
        column = columns[factors.rows[i].column]
        basics[i] = simplex.kept.basics[column.position]
        column.position, column.value, simplex.column[i] = i, 0.0, simplex.rhs[i]
        if not basics[i].weight:
            solve_row(factors, i, duals)
            for each in duals:
                basics[i].weight += each * each
    for i in range(len(basics)):
        duals[i] = simplex.costs[basics[i].column]
    solve_transposed(factors, duals)
    totals.cost = 0.0
    for j in range(len(columns)):
        column = columns[j]
        column.reduced_cost = simplex.costs[j]
        for k in range(matrix.starts[j], matrix.starts[j + 1]):
            column.reduced_cost -= duals[matrix.indices[k]] * matrix.values[k]
            simplex.column[matrix.indices[k]] -= column.value * matrix.values[k]
        totals.cost += simplex.costs[j] * column.value
    solve_columns(factors, simplex.column, duals)  # it takes two; the duals are no longer needed
    for i in range(len(basics)):
        basics[i].value = simplex.column[i]
        totals.cost += simplex.costs[basics[i].column] * basics[i].value
    factors.counts[0].steps += 6 * len(matrix.values)
    end_trial(simplex, len(basics) > 0)  # a literal True would be compiled once more
    return True


@kernel
def set_limits(simplex: Simplex, j: int, lower: float, upper: float) -> None:
    """Give a column other limits, both finite, in the trial."""
    column = simplex.trial.columns[j]
    column.lower, column.upper = lower, upper
    if column.position >= 0:
        basic = simplex.trial.basics[column.position]
        basic.lower, basic.upper = lower, upper
        return
    is_up = column.reduced_cost < -_TOLERANCE
    value = upper if is_up else lower
    simplex.trial.totals[0].cost += column.reduced_cost * (value - column.value)
    _add_column(simplex, j, value - column.value)
    column.value, column.direction = value, (-1 if is_up else 1) * (lower < upper)


@kernel
def _entering(simplex: Simplex, leaving: Basic, sign: float) -> tuple[int, int]:
    """Harris's ratio test. Returns the column or −1, and how many the tableau's row has."""
    matrix, row, listed = simplex.by_row, simplex.row, simplex.listed
    columns, leaving.weight = simplex.trial.columns, 0.0
    for i, share in enumerate(simplex.inverse_row):
        if abs(share) > 1e-11:
            leaving.weight += share * share
            for k in range(matrix.starts[i], matrix.starts[i + 1]):
                row[matrix.indices[k]] += share * matrix.values[k]
    count, step = 0, math.inf
    for j in range(len(row)):
        listed[count] = j
        count += row[j] != 0
    for j in listed[:count]:
        slope, cost = sign * row[j] * columns[j].direction, columns[j].reduced_cost
        room = max(cost * columns[j].direction, 0.0) + _TOLERANCE
        if (slope > _TOLERANCE) & (room < step * slope):
            step = room / slope
    entering, steepest = -1, _TOLERANCE
    for j in listed[:count]:
        slope = sign * row[j] * columns[j].direction
        if (slope > steepest) & (columns[j].reduced_cost * columns[j].direction <= step * slope):
            entering, steepest = int(j), slope
    simplex.factors.counts[0].steps += 2 * len(row) + 20 * count
    return entering, count


@kernel
def reoptimize(simplex: Simplex, most: float) -> bool:
    """Find the trial's optimum. False if it has none up to `most`, or if the pivots fail.

    Each turn first finishes the pivot that the last one chose, of column q on row r, and moves the
    basic values by `step` times the solved column. At first that column is the change of limits.
    """
    factors, column, inverse_row = simplex.factors, simplex.column, simplex.inverse_row
    totals, columns, basics = simplex.trial.totals[0], simplex.trial.columns, simplex.trial.basics
    counts, row, r, q, step, inverse = factors.counts[0], simplex.row, -1, -1, 1.0, 1.0
    while totals.cost <= most and counts.pivots < _MOST_PIVOTS:
        solve_columns(factors, column, inverse_row)
        pivot = weight = 0.0
        if r >= 0:
            leaving, pivot, weight = basics[r], column[r], basics[r].weight
            if abs(pivot * inverse - 1) > 1e-5:  # its row said otherwise
                return False
            gone = columns[leaving.column]
            gone.value = min(max(leaving.value, leaving.lower), leaving.upper)
            gone.direction = (1 if leaving.value < gone.value else -1) * (gone.lower < gone.upper)
            step, gone.position = (leaving.value - gone.value) / pivot, -1
            eta, factors.pivot_rows[counts.pivots] = factors.etas[counts.pivots], r
            for i in range(len(basics)):
                eta[i] = share = column[i] * (1 / pivot)
                change = share * (share * weight - 2 * inverse_row[i])
                basics[i].weight = max(basics[i].weight + change, 1e-4)
            eta[r], column[r], counts.pivots = 1 - 1 / pivot, -1.0, counts.pivots + 1
            new = columns[q]
            leaving.column, leaving.value, leaving.weight = q, new.value, weight / pivot**2
            leaving.lower, leaving.upper, new.position, new.direction = new.lower, new.upper, r, 0
        r, worst, outside = -1, 0.0, 0.0
        for i in range(len(basics)):
            basic = basics[i]
            basic.value, column[i] = basic.value - step * column[i], 0.0
            past = max(basic.lower - basic.value, basic.value - basic.upper)
            if past > _TOLERANCE and past * past > worst * basic.weight:
                r, worst = i, past * past / basic.weight
                outside = past if basic.value > basic.upper else -past
        counts.steps += 8 * len(basics)
        if r < 0:
            return True
        solve_row(factors, r, inverse_row)
        q, count = _entering(simplex, basics[r], math.copysign(1.0, outside))
        rise = 0.0
        if q >= 0:
            inverse, direction = 1 / row[q], columns[q].direction
            rise = max(columns[q].reduced_cost * direction, 0.0) * direction * inverse
        for j in simplex.listed[:count]:  # this also clears the row
            columns[j].reduced_cost, row[j] = columns[j].reduced_cost - rise * row[j], 0.0
        if q < 0:
            return False
        totals.cost += rise * outside
        _add_column(simplex, q, 1.0)
    return False
