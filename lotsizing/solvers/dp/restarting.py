"""The DPs' value functions as arrays, and a forward sweep from any function at any stage."""

from typing import Any, Self

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.instance import Instance
from lotsizing.solvers.dp import backward, forward
from lotsizing.solvers.dp.limits import Period
from lotsizing.solvers.dp.period_costs import stock_cost
from lotsizing.solvers.dp.pieces import Piece
from lotsizing.solvers.dp.prepared import SPARED_PIECES, Prepared, Stopped
from lotsizing.solvers.dp.search import compiled_setup
from lotsizing.solvers.protocol import Run

Pieces = Any  # a record array of Piece


def values_at(f: Pieces, outputs: Numbers) -> Floats:
    """f at these outputs; inf where it has no piece."""
    if not len(f):
        return np.full(len(outputs), np.inf)
    piece = f[f["hi"].searchsorted(outputs).clip(max=len(f) - 1)]
    cheap_end = np.where(piece["slope"] >= 0, piece["lo"], piece["hi"])
    values = piece["min_cost"] + piece["slope"] * (outputs - cheap_end)
    return np.where((piece["lo"] <= outputs) & (outputs <= piece["hi"]), values, np.inf)


class Restartable(Prepared):
    """A compiled item. Stage t is the end of period t."""

    @classmethod
    def of(cls, instance: Instance, run: Run) -> Self:
        """The item on its usual lattice. Raises Stopped."""
        return cls(instance, *compiled_setup(instance), run)

    @property
    def _arrays(self) -> Any:
        return self.tables

    def sweep_backward(self) -> float:
        """Find the optimum, a best path, and V for each stage. Raises Stopped."""
        jobs = self.tables.jobs
        self.engine.set(jobs, "spared_pieces", SPARED_PIECES)
        cost = self._least_cost(backward.DIRECTION, None, charges_tolerance=False)
        self._stages = np.copy(self._arrays.stages)
        self._ahead = self._arrays.values[: self.engine.get(jobs, "stored")].copy()
        self.path = self._stages["output"]
        # From here on, the forward functions are exact, and cover every output within the limits.
        self._arrays.periods["lowest"] = self._arrays.periods["floor"]
        self.engine.set(jobs, "spared_pieces", 2**62)
        return cost

    def ahead(self, t: int) -> Pieces:
        """V_t, or less beyond a cap: the least cost from period t's own stock on."""
        return self._ahead[self._stages[t]["pieces_start"] : self._stages[t]["pieces_stop"]]

    def stock_cost(self, t: int) -> Pieces:
        """H_t, which is part of both V_t and F_t."""
        out = [Piece() for _ in range(4)]
        n = stock_cost(
            Period(*self._arrays.periods[t - 1].item()), self.lattice.ticks_per_step, out
        )
        return np.concatenate([self.engine.single(piece) for piece in out[:n]])

    def restart(self, t: int, outputs: Numbers, left: Floats, right: Floats, stop: int) -> None:
        """Sweep from stage t to `stop`, from the lines between `outputs`. Raises Stopped."""
        count, stages = len(left), self._arrays.stages
        if count > len(self._arrays.values):
            raise Stopped("too many pieces")
        pieces = self._arrays.values[:count]
        slopes = (right - left) / np.maximum(np.diff(outputs), 1)
        # Where two lines meet, the output belongs to the lower.
        is_late = np.append(False, left[1:] >= right[:-1])
        is_early = np.append(~is_late[1:], False)
        pieces["lo"], pieces["hi"] = outputs[:-1] + is_late, outputs[1:] - is_early
        pieces["min_cost"] = np.minimum(left + slopes * is_late, right - slopes * is_early)
        pieces["slope"], is_used = slopes, pieces["lo"] <= pieces["hi"]
        count = is_used.sum()
        pieces[:count] = pieces[is_used]
        stages[t]["pieces_start"], stages[t]["pieces_stop"] = 0, count
        self.engine.set(self.tables.jobs, "stored", count)
        self.tables = self.tables._replace(stages=stages[: stop + 1])
        try:
            self._finish(forward.sweep, stop + 1, "choosing windows", t + 1)
        finally:
            self.tables = self.tables._replace(stages=stages)

    def behind(self, t: int) -> Pieces:
        """F_t, from the last restart."""
        stage = self._arrays.stages[t]
        return self.tables.values[stage["pieces_start"] : stage["pieces_stop"]]
