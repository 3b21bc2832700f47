"""A search over setups in which the linear program judges each change.

It is a thousand times as slow as a move of the kernels, but sees every lot adjust at once. That
decides where capacity is tight and demand may wait. The duals say which changes to try first.
"""

import math

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.multilevel.sizes import Sizes, Solved
from lotsizing.solvers.params import PARAMS, BillCoolingParams

_MOST_REPEATS = 200  # draws in a row that were all tried since the plan last changed


class Flips:
    """Setups are counted by their flat position among the M × T lots."""

    def __init__(self, sizes: Sizes, params: BillCoolingParams) -> None:
        data, self._params = sizes.data, params
        self._sizes, self._horizon = sizes, data.horizon
        self._is_decided = sizes.is_decided.ravel()
        self._resource = np.full(len(data.owner), -1)
        self._resource[data.operated] = data.arrays.times["slot"][:, -1] // data.horizon

    def improved(
        self, lots: Floats, work: float, budget: Budget, random: np.random.Generator
    ) -> Floats:
        """The best lots found from these with this much work."""
        params, began, is_open = PARAMS.bill, budget.work, (lots.ravel() > 0) & self._is_decided
        best = now = self._sizes.solve(is_open, budget)
        if best is None or now is None or not self._is_decided.any():
            return lots
        chances, kept, repeats, tried = self._chances(now, is_open), 0, 0, dict[bytes, int]()
        while (
            (done := (budget.work - began) / work) < 1
            and repeats < _MOST_REPEATS
            and budget.allows()
        ):
            change = self._drawn(is_open, chances, random)
            since = kept - tried.get(change.tobytes(), -params.flips_remembered)
            if not len(change) or random.random() * params.flips_remembered >= since:
                repeats += 1
                continue
            tried[change.tobytes()], repeats = kept, 0
            temperature = self._params.flips_heat * 0.1**done
            is_open[change] ^= True
            most = now.cost - temperature * best.cost / is_open.size * self._horizon * math.log(
                1 - random.random()
            )
            if (found := self._sizes.solve(is_open, budget, most)) is None:
                is_open[change] ^= True
                continue
            now, best = found, min(best, found, key=lambda each: each.cost)
            chances, kept = self._chances(now, is_open), kept + 1
        return best.lots

    def _chances(self, solved: Solved, is_open: Numbers) -> list[Floats]:
        """Running sums of the chances to open each setup, and to close it."""
        gains = (
            -1.5 * solved.unit_gains.clip(max=0) - solved.setup_costs,
            solved.setup_costs / (solved.sizes + 0.3),
        )
        sums = []
        for gain, may in zip(gains, (~is_open & self._is_decided, is_open), strict=True):
            chances = np.zeros(len(gain))
            rank = (gain[may].argsort(kind="stable").argsort() + 1) / max(may.sum(), 1)
            chances[may] = rank**PARAMS.bill.flips_greed * (gain[may] > 0) + 0.03
            sums.append(chances.cumsum())
        return sums

    def _drawn(
        self, is_open: Numbers, chances: list[Floats], random: np.random.Generator
    ) -> Numbers:
        """Flip a setup. Perhaps move it by a period instead, or trade it with a rival's."""
        sums, horizon, kind = chances[random.integers(2)], self._horizon, random.random()
        first = min(int(sums.searchsorted(random.random() * sums[-1])), len(sums) - 1)
        change, step = [first], 1 if random.random() < 0.5 else -1
        if kind < self._params.flips_paired and 0 <= first % horizon + step < horizon:
            change.append(first + step)
            rivals = (
                np.flatnonzero(self._resource == self._resource[first // horizon]) * horizon
                + first % horizon
            )
            rivals = rivals[self._is_decided[rivals] & (is_open[rivals] != is_open[first])]
            if len(rivals) and random.random() < 0.3:
                rival = rivals[random.integers(len(rivals))]
                change += [rival, rival + step]
        found = np.array(change)
        is_sound = self._is_decided[found].all() and (
            len(found) == 1 or 2 * is_open[found].sum() == len(found)
        )
        return np.sort(found) if is_sound else found[:0]
