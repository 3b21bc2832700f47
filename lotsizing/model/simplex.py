"""A point within linear limits, in rational arithmetic, from a start that nearly meets them.

This is the simplex method without an objective. It moves only what a broken limit makes it move,
and taking the first candidate each time (Bland's rule) keeps it from cycling.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction

Range = tuple[Fraction | float, Fraction | float]  # the only floats are infinite
Terms = dict[int, Fraction]  # a factor for each of some variables


def point_within(
    start: Sequence[Fraction], ranges: Sequence[Range], sums: Sequence[tuple[Terms, Range]]
) -> list[Fraction] | None:
    """Values within `ranges` whose `sums` are within theirs; None if there are none.

    The earlier a variable is listed, the sooner it is moved.
    """
    limits = [*ranges, *(limit for _, limit in sums)]
    if any(low > high for low, high in limits):
        return None
    values = [_clipped(value, limit) for value, limit in zip(start, ranges, strict=True)]
    rows = {k: _without_zeros(terms) for k, (terms, _) in enumerate(sums, len(start))}
    values += [sum((a * values[k] for k, a in row.items()), Fraction(0)) for row in rows.values()]
    suspects = set(rows)
    while suspects:
        suspects.remove(broken := min(suspects))
        if not (gap := _clipped(values[broken], limits[broken]) - values[broken]):
            continue
        row = rows.pop(broken)
        movable = [k for k, a in row.items() if values[k] != limits[k][gap / a > 0]]
        if not movable:
            return None
        mover = min(movable)
        factor = row.pop(mover)
        solved = {k: -a / factor for k, a in row.items()} | {broken: 1 / factor}
        for k, other in rows.items():
            if mover in other:
                share = other.pop(mover)
                other |= {i: other.get(i, 0) + share * a for i, a in solved.items()}
                rows[k] = _without_zeros(other)
                values[k] += share * gap / factor
                suspects.add(k)
        values[broken] += gap
        values[mover] += gap / factor
        rows[mover] = solved
        suspects.add(mover)
    return values[: len(start)]


def _clipped(value: Fraction, limit: Range) -> Fraction:
    return Fraction(min(max(value, limit[0]), limit[1]))


def _without_zeros(terms: Mapping[int, Fraction]) -> Terms:
    return {k: factor for k, factor in terms.items() if factor}
