"""Where to cut the horizon, and what stock is worth there: the DPs' suggestions, and no more.

With z the optimum and W_t the cost to go, let F_t be the forward function restarted from the φ of
the cut before. Any φ with z − W_t ≤ φ ≤ F_t keeps the windows' sum at z. Each piece of φ costs a
binary in two windows, so the cuts go where few pieces do.
"""

import math
from typing import Any

import numpy as np

from lotsizing.checking.windows.corridor import Lines, fit
from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.instance import Instance
from lotsizing.solvers.dp.restarting import Restartable, values_at
from lotsizing.solvers.milp.windows import Cut
from lotsizing.solvers.protocol import Run

_SETUPS_A_WINDOW = 30
_SHORTEST, _LONGEST = 3, 12  # periods
_PIECES_A_WINDOW_IS_WORTH = 4
_SLACK = 2e-11  # of a window's cost: where the sides touch, rounding must not close the corridor


def suggest(instance: Instance, run: Run) -> tuple[list[Cut], float]:
    """The cuts, and the optimum that they are meant to prove. Raises Stopped."""
    item, horizon = Restartable.of(instance, run), instance.n_periods
    optimum, start, cuts = item.sweep_backward(), 0, []
    longest = min(max(_SETUPS_A_WINDOW // instance.n_methods, _SHORTEST), _LONGEST)
    lines = Lines(np.zeros(2, np.int64), np.zeros(1), np.zeros(1))
    while horizon - start >= longest + _SHORTEST and 0 < optimum < math.inf:
        item.restart(start, *lines, start + longest)
        start, lines = _best_cut(item, optimum, start, start + longest)
        period: Any = item.tables.periods[start - 1]
        ticks = (
            lines.knots * item.lattice.ticks_per_step - period["target"] + period["stock_tolerance"]
        )
        cuts.append(Cut(start, ticks / item.lattice.ticks_per_unit, lines.left, lines.right))
    return cuts, optimum


def _best_cut(item: Restartable, optimum: float, start: int, stop: int) -> tuple[int, Lines]:
    """The one that takes the fewest pieces for each period that it covers."""
    least = math.inf
    for t in range(stop, start + _SHORTEST - 1, -1):
        most = least * (t - start) - _PIECES_A_WINDOW_IS_WORTH
        if lines := fit(*_corridor(item, optimum, t, t - start), most):
            least, best = (len(lines.left) + _PIECES_A_WINDOW_IS_WORTH) / (t - start), (t, lines)
    return best


def _corridor(
    item: Restartable, optimum: float, t: int, length: int
) -> tuple[Numbers, Floats, Floats]:
    """The outputs at which either side bends, and z − W_t and F_t there."""
    behind, ahead, stock = functions = item.behind(t), item.ahead(t), item.stock_cost(t)
    points = np.unique(np.concatenate([f[end] for f in functions for end in ("lo", "hi")]))
    ceiling = values_at(behind, points)
    floor = optimum - values_at(ahead, points) + values_at(stock, points)

    # Where there is room, keep φ moderate, and clear of the corners at which the sides jump: there
    # HiGHS's tolerance would be enough to step across.
    best, usual = item.path[t : t + 1], optimum / item.instance.n_periods
    level, along = values_at(behind, best), optimum / max(item.path[-1], 1) * (points - best)
    cone = 10 * usual + 2 * np.abs(along)
    floor = np.minimum(np.maximum(floor, level - cone), ceiling)
    ceiling = np.maximum(_bevelled(np.minimum(ceiling, level + cone), 100 * along), floor)
    floor = np.minimum(-_bevelled(-floor, 100 * along), ceiling)
    slack = _SLACK * usual * length
    return points, floor - slack, ceiling + slack


def _bevelled(values: Floats, along: Floats) -> Floats:
    """The highest function under `values` that is nowhere steeper than `along`."""
    rising = np.minimum.accumulate(values - along) + along
    falling = np.minimum.accumulate((values + along)[::-1])[::-1] - along
    return np.minimum(values, np.minimum(rising, falling))
