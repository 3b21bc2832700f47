"""A lattice that fits machine integers, for data with too many digits to fit them itself.

Every limit is moved outward, so each exact plan has a neighbour here whose cost differs by at most
a known error. The optimum here, less that error, is a bound on the exact one. It also shows the
exact DP where to look.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from fractions import Fraction

import numpy as np

from lotsizing.model.decimals import Numbers
from lotsizing.solvers.dp.lattice import Lattice
from lotsizing.solvers.dp.pieces import Function, Piece, lower_envelope

_POSITIONS = 2**59
_AMOUNTS = ("target", "first_room", "second_room")
_RATES = ("first_rate", "second_rate", "holding_rate")


@dataclass(frozen=True)
class Coarse:
    """The lattice, the columns of its production costs, and how it relates to the exact one."""

    lattice: Lattice
    production: dict[str, Numbers]
    divisor: int  # exact steps to one step
    error: float


def coarsen(exact: Lattice, production: Sequence[Function]) -> Coarse:
    """The coarse twin of a lattice whose periods have these production costs."""
    periods = exact.periods
    span = max(int(abs(periods[field]).max()) for field in _AMOUNTS) // exact.ticks_per_step + 1
    span = max(span, int(periods["highest"].max()), *(function[-1].hi for function in production))
    divisor = -(-span // _POSITIONS)
    ticks_per_step = max(_POSITIONS // span, 1)
    ratio = Fraction(exact.ticks_per_step * divisor, ticks_per_step)  # exact ticks to one tick

    functions = [_widened(function, divisor) for function in production]
    ends = np.cumsum([len(function) for function in functions])
    columns = {field: periods[field] * ratio.denominator // ratio.numerator for field in _AMOUNTS}
    columns |= {
        field: (periods[field] * ratio.numerator / ratio.denominator).astype(float)
        for field in _RATES
    }
    columns |= {
        "lowest": periods["lowest"] // divisor,
        "highest": periods["highest"] // divisor,
        "pieces_start": np.append(0, ends[:-1]),
        "pieces_stop": ends,
    }
    # Rounding moves stock by under four ticks, and an output by under two steps.
    error: float = 4 * sum(columns[field].sum() for field in _RATES)
    error += (
        2
        * (divisor > 1)
        * sum(max(float(piece.slope * divisor) for piece in f) for f in production)
    )
    pieces = [piece for function in functions for piece in function]
    return Coarse(
        replace(
            exact,
            periods=columns,
            options={"min_lot": np.zeros(0)},
            step=exact.step * divisor,
            ticks_per_step=ticks_per_step,
        ),
        {
            field.name: np.array([getattr(piece, field.name) for piece in pieces])
            for field in fields(Piece)
        },
        divisor,
        float(error),
    )


def _widened(function: Function, divisor: int) -> list[Piece]:
    """A production cost in coarse steps. Widened pieces overlap, and the lower one counts."""
    found: list[Piece] = []
    for piece in function:
        wide = Piece(
            piece.lo // divisor,
            -(-piece.hi // divisor),
            float(piece.min_cost),
            float(piece.slope * divisor),
        )
        overlapped: list[Piece] = []
        while found and found[-1].hi >= wide.lo:
            overlapped.insert(0, found.pop())
        out = [Piece() for _ in range(3 * len(overlapped) + 2)]
        found += out[: lower_envelope(overlapped, [wide], out)]
    return found
