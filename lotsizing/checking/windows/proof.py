"""Solves the windows on all cores, and merges those that fall short."""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import wait
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

from lotsizing.model.instance import Instance
from lotsizing.model.result import COST_TOLERANCE
from lotsizing.solvers import threads
from lotsizing.solvers.milp.windows import Cut, Value, Windows
from lotsizing.solvers.protocol import Run, available_cores

_POLL_SECONDS = 0.1
_LEAST_SECONDS = 0.03  # in which a window gets some bound


@dataclass
class _Window:
    opening: Value | None
    closing: Value | None
    bound: float = -math.inf
    is_finished: bool = False
    is_whole: bool = False  # whole multiples are slow, and seldom needed


class Proof:
    """`optimum` is what the cuts are meant to prove. It only steers the work. Raises OutOfTime."""

    def __init__(
        self,
        instance: Instance,
        cuts: list[Cut],
        optimum: float,
        run: Run,
        is_over: Callable[[], bool] = lambda: False,
    ) -> None:
        self.optimum, self.run, self.is_over = optimum, run, is_over
        self.milp = Windows(instance, optimum / (len(cuts) + 1), run)
        values = [None, *map(self.milp.value, cuts), None]
        self.windows = [_Window(*ends) for ends in pairwise(values)]
        self._waiting, self._cores = deque[_Window](), available_cores()
        self._is_ended = False
        self._relaxed_bound = self.milp.relaxed_bound(run)  # until every window has a bound

    @property
    def bound(self) -> float:
        """No plan costs less."""
        return max(math.fsum(window.bound for window in self.windows), self._relaxed_bound)

    def improve(self) -> bool:
        """Solve the open windows, or else open those that fall short. False if it is over."""
        if self.is_over() or not self.run.has_time():
            return False
        if unfinished := [window for window in self.windows if not window.is_finished]:
            self._solve_all(unfinished)
            return True
        old, self.windows = self.windows, []
        is_short = [self._excess(window, window.bound) < -1 for window in old]
        for k, window in enumerate(old):
            if is_short[k] and self.milp.step and not window.is_whole:
                window.is_whole, window.is_finished, is_short[k] = True, False, False
        # The φ at either end may be wrong, so a short window is merged with both neighbours.
        for k, window in enumerate(old):
            if k and (is_short[k - 1] or is_short[k]):
                first = self.windows.pop()
                window = _Window(
                    first.opening, window.closing, first.bound + window.bound, False, True
                )
            self.windows.append(window)
        return not all(window.is_finished for window in self.windows)

    def _excess(self, window: _Window, bound: float) -> float:
        """How far a bound is above what the DPs expect, in halves of the window's tolerance."""
        due = window.closing.level if window.closing else self.optimum
        due -= window.opening.level if window.opening else 0.0
        start, stop = self.milp.span(window.opening, window.closing)
        allowed = COST_TOLERANCE * self.optimum * (stop - start) / self.milp.horizon / 2
        return float(bound - due) / allowed if allowed and math.isfinite(due) else -math.inf

    def _solve_all(self, windows: list[_Window]) -> None:
        self._waiting, self._is_ended = deque(windows), False
        jobs = [threads.start(self._work) for _ in range(self._cores)]
        try:
            while wait(jobs, _POLL_SECONDS).not_done:
                threads.end_if_abandoned()
                self._is_ended = self.is_over()
                done = sum(window.is_finished for window in self.windows)
                self.run.report(f"{self.run.seconds:.0f} s: {done} of {len(self.windows)} windows")
        finally:
            self._is_ended = True
            threads.wait_for(jobs)
        for job in jobs:
            job.result()

    def _work(self) -> None:
        while self.run.has_time() and not self._is_ended and (window := self._next()):
            bound, window.is_finished = self._solve(window, presolve=False)
            if self._excess(window, bound) > 1:  # before HiGHS is called wrong, it gets another try
                again, window.is_finished = self._solve(window, presolve=True)
                bound = min(bound, again)
            window.bound = max(window.bound, bound)

    def _next(self) -> _Window | None:
        with suppress(IndexError):
            return self._waiting.popleft()
        return None

    def _solve(self, window: _Window, *, presolve: bool) -> tuple[float, bool]:
        """A window's bound, and whether that is final. It leaves time for the waiting windows."""
        turns = len(self._waiting) / self._cores
        spare = self.run.remaining - _LEAST_SECONDS * turns
        seconds = min(max(3 * spare / (turns + 3), _LEAST_SECONDS), self.run.remaining)
        return self.milp.bound(
            window.opening,
            window.closing,
            is_whole=window.is_whole,
            presolve=presolve,
            seconds=seconds,
            is_ended=lambda: self._is_ended,
        )
