"""Piecewise-linear functions of a whole number: sums, lower envelopes and convolutions.

A function is a sequence of pieces, in order and without overlap. It is infinite wherever no piece
lies. Positions are integers, so no tolerance ever decides where a jump or a gap is. Each operation
writes to `out` and returns the number of pieces there.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lotsizing.solvers.dp.engine import kernel

# Costs this close are a tie. Without it, rounding would shred two equal lines into many pieces.
_TIE = 2.0**-49


@dataclass(slots=True)
class Piece:
    """A line over lo..hi, both included.

    `min_cost` is its value at the cheaper end. Every value is then a sum of positive terms, and a
    prohibitive cost at one end cannot wipe out the digits of the other.
    """

    lo: int = 0
    hi: int = 0
    min_cost: float = 0.0
    slope: float = 0.0


Function = Sequence[Piece]


class Scratch(NamedTuple):
    """Working room for three functions."""

    first: Function
    second: Function
    third: Function


class ScratchFull(Exception):
    """A function has more pieces than there is room for."""


class TooMuchWork(Exception):
    """A single period would take too long."""


@kernel
def value_at(piece: Piece, x: int) -> float:
    """The piece's value at x."""
    return piece.min_cost + piece.slope * (x - (piece.lo if piece.slope >= 0 else piece.hi))


@kernel
def min_on(piece: Piece, lo: int, hi: int) -> float:
    """The piece's least value on lo..hi."""
    return value_at(piece, lo if piece.slope >= 0 else hi)


@kernel
def put(piece: Piece, lo: int, hi: int, min_cost: float, slope: float) -> None:
    """Overwrite a piece."""
    piece.lo = lo
    piece.hi = hi
    piece.min_cost = min_cost
    piece.slope = slope


@kernel
def append(out: Function, n: int, lo: int, hi: int, min_cost: float, slope: float) -> int:
    """Add a piece after the first n, or lengthen the last if it is the same line."""
    if lo > hi:
        return n
    if n > 0:
        last = out[n - 1]
        if last.slope == slope and last.hi + 1 == lo:
            if slope >= 0:
                if abs(last.min_cost + slope * (lo - last.lo) - min_cost) <= _TIE * min_cost:
                    last.hi = hi
                    return n
            elif abs(min_cost - slope * (hi - last.hi) - last.min_cost) <= _TIE * last.min_cost:
                last.hi = hi
                last.min_cost = min_cost
                return n
    if n == len(out):
        raise ScratchFull
    put(out[n], lo, hi, min_cost, slope)
    return n + 1


@kernel
def append_part(out: Function, n: int, piece: Piece, lo: int, hi: int) -> int:
    """Add the part of `piece` on lo..hi."""
    return append(out, n, lo, hi, min_on(piece, lo, hi), piece.slope)


@kernel
def copy(f: Function, out: Function, n: int = 0) -> int:
    """f itself, after the first n pieces."""
    if n + len(f) > len(out):
        raise ScratchFull
    for i in range(len(f)):
        put(out[n + i], f[i].lo, f[i].hi, f[i].min_cost, f[i].slope)
    return n + len(f)


@kernel
def mirror(f: Function, out: Function) -> int:
    """x ↦ f(−x)."""
    n = 0
    for i in range(len(f) - 1, -1, -1):
        n = append(out, n, -f[i].hi, -f[i].lo, f[i].min_cost, -f[i].slope)
    return n


@kernel
def add(f: Function, g: Function, out: Function) -> int:
    """f + g."""
    i = j = n = 0
    while i < len(f) and j < len(g):
        a, b = f[i], g[j]
        lo, hi, slope = max(a.lo, b.lo), min(a.hi, b.hi), a.slope + b.slope
        cheap_end = lo if slope >= 0 else hi
        n = append(out, n, lo, hi, value_at(a, cheap_end) + value_at(b, cheap_end), slope)
        i += a.hi == hi
        j += b.hi == hi
    return n


@kernel
def _append_lower(out: Function, n: int, a: Piece, b: Piece, lo: int, hi: int) -> int:
    """Add the lower of two lines on lo..hi; `a` wins a tie."""
    a_lo, a_hi = value_at(a, lo), value_at(a, hi)
    lead_lo, lead_hi = value_at(b, lo) - a_lo, value_at(b, hi) - a_hi
    if lead_lo >= -_TIE * a_lo and lead_hi >= -_TIE * a_hi:
        return append(out, n, lo, hi, min(a_lo, a_hi), a.slope)
    if lead_lo <= _TIE * a_lo and lead_hi <= _TIE * a_hi:
        return append_part(out, n, b, lo, hi)
    # The crossing is measured from the nearer end, where floats place it best.
    near = min(abs(lead_lo), abs(lead_hi)) / (abs(lead_lo) + abs(lead_hi))
    steps = int(near * (hi - lo))
    split = lo + steps if abs(lead_lo) <= abs(lead_hi) else hi - steps - 1
    n = append_part(out, n, a if lead_lo > 0 else b, lo, split)
    return append_part(out, n, b if lead_lo > 0 else a, split + 1, hi)


@kernel
def lower_envelope(f: Function, g: Function, out: Function) -> int:
    """min(f, g), where g has at least one piece."""
    i = j = n = 0
    x = min(f[0].lo, g[0].lo) if len(f) else g[0].lo
    while i < len(f) and j < len(g):
        a, b = f[i], g[j]
        a_from, b_from = max(a.lo, x), max(b.lo, x)
        if a_from < b_from:
            end = min(a.hi, b_from - 1)
            n = append_part(out, n, a, a_from, end)
        elif b_from < a_from:
            end = min(b.hi, a_from - 1)
            n = append_part(out, n, b, b_from, end)
        else:
            end = min(a.hi, b.hi)
            n = _append_lower(out, n, a, b, a_from, end)
        x = end + 1
        i += a.hi == end
        j += b.hi == end
    rest = f[i:] if i < len(f) else g[j:]
    if len(rest):
        n = append_part(out, n, rest[0], max(rest[0].lo, x), rest[0].hi)
    return copy(rest[1:], out, n)


@kernel
def _rise(f: Function, i: int, gap: float) -> float:
    """The step from the end of piece i − 1 to the start of piece i, or `gap` if there is none."""
    if i == 0 or i == len(f) or f[i - 1].hi + 1 < f[i].lo:
        return gap
    start, smooth = value_at(f[i], f[i].lo), 0.5 * (f[i - 1].slope + f[i].slope)
    rise = start - value_at(f[i - 1], f[i - 1].hi)
    # A small tick's cost is lost in rounding, and that noise would keep needless candidates.
    return smooth if abs(rise - smooth) <= _TIE * start else rise


@kernel
def _shifted(
    f: Function, by: int, cost: float, slopes: tuple[float, float], lo: int, hi: int, out: Function
) -> int:
    """The pieces of f within a range of slopes, moved right and up, on lo..hi."""
    n = 0
    for piece in f:
        if slopes[0] <= piece.slope <= slopes[1]:
            start, end = max(piece.lo, lo - by), min(piece.hi, hi - by)
            n = append(out, n, start + by, end + by, min_on(piece, start, end) + cost, piece.slope)
    return n


@kernel
def _append_parallel(
    out: Function, n: int, line: Piece, by: int, cost: float, lo: int, hi: int
) -> int:
    """Lower the end of `out`, whose pieces all have the slope of `line`, by that line moved."""
    while n > 0 and out[n - 1].hi >= lo:
        last = out[n - 1]
        start = max(last.lo, lo)
        if min_on(last, start, last.hi) <= min_on(line, start - by, last.hi - by) + cost:
            lo = last.hi + 1
        elif last.lo >= lo:
            n -= 1
        else:
            put(last, last.lo, lo - 1, min_on(last, last.lo, lo - 1), last.slope)
    return append(out, n, lo, hi, min_on(line, lo - by, hi - by) + cost, line.slope)


@kernel
def _slid(
    f: Function, line: Piece, before: float, after: float, lo: int, hi: int, out: Function
) -> int:
    """The lower envelope of `line` started from each end of a piece that no neighbour beats."""
    n = 0
    for i in range(len(f)):
        piece = f[i]
        if piece.slope <= line.slope:
            x = piece.hi
            limit = line.slope if piece.slope >= before else min(line.slope, before)
            is_beaten = _rise(f, i + 1, math.inf) < limit
        else:
            x = piece.lo
            limit = line.slope if piece.slope <= after else max(line.slope, after)
            is_beaten = _rise(f, i, -math.inf) > limit
        start, end = max(x + line.lo, lo), min(x + line.hi, hi)
        if start <= end and not is_beaten:
            n = _append_parallel(out, n, line, x, value_at(piece, x), start, end)
    return n


@kernel
def convolve(
    f: Function, g: Function, lo: int, hi: int, scratch: Scratch, part: tuple[int, int], n: int
) -> int:
    """x ↦ min over q of f(x − q) + g(q), on lo..hi, written to `scratch.first`.

    Only a `part` of g's pieces is taken: the earlier ones left n pieces in `scratch.first`.
    For one piece of g, the best q is its first point, its last point, or puts x − q at the end of
    a piece of f. A candidate is left out where moving one unit between f and g would lower it.
    """
    best, spare, candidates = scratch
    is_swapped = False
    for k in range(part[0], part[1]):
        line = g[k]
        before, after = _rise(g, k, -math.inf), _rise(g, k + 1, math.inf)
        for kind in range(1 if line.lo == line.hi else 3):
            if kind == 2:
                m = _slid(f, line, before, after, lo, hi, candidates)
            else:
                q = line.lo if kind == 0 else line.hi
                slopes = (before, line.slope) if kind == 0 else (line.slope, after)
                if line.lo == line.hi:
                    slopes = (-math.inf, math.inf)
                m = _shifted(f, q, value_at(line, q), slopes, lo, hi, candidates)
            if m > 0:
                n = lower_envelope(best[:n], candidates[:m], spare)
                best, spare, is_swapped = spare, best, not is_swapped
    return copy(best[:n], spare) if is_swapped else n


@kernel
def first_reaching(f: Function, x: int) -> int:
    """The index of the first piece that ends at x or later."""
    low, high = 0, len(f)
    while low < high:
        middle = (low + high) // 2
        if f[middle].hi < x:
            low = middle + 1
        else:
            high = middle
    return low
