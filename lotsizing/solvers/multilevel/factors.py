"""The LU factors of a simplex basis, and the pivots since, in product form.

The factors are a list of row operations. Run forwards, it solves with the basis, and run
backwards with its transpose. A basic column's position is the row that it was eliminated on.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lotsizing.solvers.dp.engine import kernel
from lotsizing.solvers.multilevel.data import records

_ZERO = 1e-11
_THRESHOLD = 0.05  # a pivot is at least this share of its column's largest entry
_OPERATIONS_A_ROW = 60  # at most, on average; a basis that needs more is given up


class Sparse(NamedTuple):
    """A matrix by columns, or by rows. Unsigned indices spare numba a test for negative ones."""

    starts: Any
    indices: Any
    values: Any


@dataclass(slots=True)
class RowOperation:
    """It adds `factor` times the source to the target."""

    target: np.uint32
    source: np.uint32
    factor: float


@dataclass(slots=True)
class Row:
    """A row during the elimination."""

    column: int = 0  # that was eliminated on it
    rank: int = 0  # in the order of elimination, and past all others until then
    entries: int = 0  # in the columns that are left
    seen: int = 0  # the last rank at which it had an entry
    start: int = 0  # of its operations in L
    stop: int = 0


@dataclass(slots=True)
class Counts:
    """How much of the room is in use."""

    operations: int = 0
    pivots: int = 0
    steps: int = 0  # since they were last counted as work


class Factors(NamedTuple):
    """Pivot k takes `etas[k]` times a vector's entry at `pivot_rows[k]` off that vector."""

    counts: Any  # just one
    operations: Any
    scales: Any  # 1 over U's diagonal
    etas: Any
    pivot_rows: Any
    rows: Any
    pattern: Any  # the rows in which `scratch` has entries
    scratch: Any


def new_factors(height: int, most_pivots: int) -> Factors:
    """Room for a basis of this many rows."""
    return Factors(
        records(Counts, steps=[0]),
        records(RowOperation, factor=np.zeros(_OPERATIONS_A_ROW * height)),
        np.zeros(height),
        np.zeros((most_pivots, height)),
        np.zeros(most_pivots, int),
        records(Row, rank=np.zeros(height)),
        np.zeros(height, int),
        np.zeros(height + most_pivots),
    )


@kernel
def _eliminate(matrix: Sparse, factors: Factors, j: int, rank: int, upper: int) -> int:
    """Add column j to L, and to U, which grows down from `upper`. Returns its new start, or 0."""
    rows, scratch, pattern = factors.rows, factors.scratch, factors.pattern
    operations, counts, size, done, top = factors.operations, factors.counts[0], 0, 0, upper
    if upper - counts.operations <= len(rows):
        return 0
    for k in range(matrix.starts[j], matrix.starts[j + 1]):
        i = matrix.indices[k]
        scratch[i], pattern[size], rows[i].seen = matrix.values[k], i, rank
        rows[i].entries, size = rows[i].entries - 1, size + 1
    while done < size:
        first = done
        for k in range(done + 1, size):
            first = k if rows[pattern[k]].rank < rows[pattern[first]].rank else first
        i = pattern[first]
        if rows[i].rank > rank:
            break
        pattern[first], done = pattern[done], done + 1
        if abs(scratch[i]) > _ZERO:
            upper -= 1
            operations[upper].target, operations[upper].factor = i, -scratch[i]
            for k in range(rows[i].start, rows[i].stop):
                target = operations[k].target
                if rows[target].seen != rank:
                    scratch[target], pattern[size], rows[target].seen = 0.0, target, rank
                    size += 1
                scratch[target] += operations[k].factor * scratch[i]
    least, r = 1e-9, -1
    for k in range(done, size):
        least = max(least, _THRESHOLD * abs(scratch[pattern[k]]))
    for k in range(done, size):
        i = pattern[k]
        if abs(scratch[i]) >= least and (r < 0 or rows[i].entries < rows[r].entries):
            r = i
    if r < 0:
        return 0
    row, factors.scales[r] = rows[r], 1 / scratch[r]
    for k in range(upper, top):
        operations[k].source, operations[k].factor = r, operations[k].factor / scratch[r]
    row.column, row.rank, row.start = j, rank, counts.operations
    for k in range(done, size):
        i, new = pattern[k], operations[counts.operations]
        if i != r and abs(scratch[i]) > _ZERO:
            new.target, new.source, new.factor = i, r, -scratch[i] / scratch[r]
            rows[i].entries += row.entries
            counts.operations += 1
    row.stop = counts.operations
    counts.steps += 30 + size * (size + 10)
    return upper


@kernel
def factorize(matrix: Sparse, factors: Factors, columns: Any) -> bool:
    """Factor these columns, whose array is used up. False if they are singular or fill the room.

    Those with the fewest entries in the rows that are left go first, which keeps the fill low.
    """
    rows, counts, operations = factors.rows, factors.counts[0], factors.operations
    counts.operations = counts.pivots = 0
    for row in rows:
        row.rank, row.entries, row.seen = len(rows), 0, -1
    for j in columns:
        for k in range(matrix.starts[j], matrix.starts[j + 1]):
            rows[matrix.indices[k]].entries += 1
    left, most, upper = len(rows), 1, len(operations)
    while left and upper:
        kept = 0
        for n in range(left):
            j, entries, rank = columns[n], 0, len(rows) - left + n - kept
            for k in range(matrix.starts[j], matrix.starts[j + 1]):
                entries += rows[matrix.indices[k]].rank >= rank
            if entries > most:
                columns[kept], kept = j, kept + 1
            else:
                upper = _eliminate(matrix, factors, j, rank, upper)
        counts.steps += 10 * left
        most, left = most + (kept == left), kept
    for k in range(upper, len(operations) if upper else 0):
        operations[counts.operations] = operations[k]
        counts.operations += 1
    return upper > 0


@kernel
def solve_columns(factors: Factors, first: Any, second: Any) -> None:
    """Replace two vectors by the basis's inverse times each. One pass serves both."""
    counts = factors.counts[0]
    for each in factors.operations[: counts.operations]:
        one, other = first[each.source], second[each.source]
        if abs(one) + abs(other) > _ZERO:
            first[each.target] += each.factor * one
            second[each.target] += each.factor * other
    for i in range(len(first)):
        first[i], second[i] = first[i] * factors.scales[i], second[i] * factors.scales[i]
    for k in range(counts.pivots):
        eta, r = factors.etas[k], factors.pivot_rows[k]
        one, other = first[r], second[r]
        if abs(one) + abs(other) > _ZERO:
            for i in range(len(eta)):
                first[i], second[i] = first[i] - one * eta[i], second[i] - other * eta[i]
            counts.steps += len(eta) // 3
    counts.steps += 2 * counts.operations


@kernel
def solve_row(factors: Factors, r: int, found: Any) -> None:
    """Write row r of the basis's inverse."""
    counts, amounts, pivot_rows = factors.counts[0], factors.scratch, factors.pivot_rows
    for i in range(len(found)):
        found[i] = 0.0
    found[r] = 1.0
    for k in range(counts.pivots - 1, -1, -1):
        amount = factors.etas[k, r]
        for later in range(k + 1, counts.pivots):
            amount -= amounts[later] * factors.etas[k, pivot_rows[later]]
        amounts[k] = amount
        found[pivot_rows[k]] -= amount
    counts.steps += counts.pivots**2
    solve_transposed(factors, found)


@kernel
def solve_transposed(factors: Factors, vector: Any) -> None:
    """Replace a vector by itself times the inverse of the basis as it was factored."""
    counts = factors.counts[0]
    for i in range(len(vector)):
        vector[i] *= factors.scales[i]
    for each in factors.operations[: counts.operations][::-1]:
        if abs(vector[each.target]) > _ZERO:
            vector[each.source] += each.factor * vector[each.target]
    counts.steps += 2 * counts.operations
