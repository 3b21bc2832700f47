"""What a solver is given beside its problem, a `Run`, and what it gives back, a `Claim`."""

import copy
import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from lotsizing.model.checked import Checked
from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.result import Status
from lotsizing.model.weekly import Shortage

Progress = Callable[[str], None]

ITEM_SOLVERS = ("auto", "forward", "backward", "milp")
PLANT_SOLVERS = ("auto", "decomposition", "milp")
OWN_SOLVERS = (*ITEM_SOLVERS, *PLANT_SOLVERS)

# In a loop of quick solves, Ctrl-C is meant for the loop.
_QUICK_SECONDS = 0.1


def available_cores() -> int:
    """The cores that this process may use, within its affinity and a container's quota."""
    try:
        import loky

        return loky.cpu_count()
    except (OSError, RuntimeError, ValueError):  # an unreadable quota, or the main thread has ended
        return os.cpu_count() or 1


class Run:
    """One solve's budget: its clock and its options, and the function that shows progress."""

    def __init__(
        self,
        time_limit: float | None = None,
        progress: Progress | None = None,
        *,
        gap: float = 0.0,
        seed: int = 0,
        jobs: int | None = None,
        is_only_solve: bool = False,
    ) -> None:
        self.gap, self.seed, self.jobs = gap, seed, jobs  # of a plant's search; None is every core
        self.is_only_solve = is_only_solve  # no later solve would gain from loading compiled code
        self.time_limit = math.inf if time_limit is None else time_limit
        self.has_stated_limit = time_limit is not None
        self.progress = progress
        self.work_share = 1.0  # of the usual work, where no limit is stated
        # The next four steer a plant's search, and `planning` sets them for a while.
        self.may_give_up = False  # with no plan, it ends early and does not look for the reason
        self.keeps_to_start = False  # it stays near the plan that it is given
        self.wants_only_bound = False  # it finds the prices and their bound, and does not anneal
        self.is_impatient = False  # it ends with the first cooling that gains nothing
        self.prices: Floats | None = None  # of the resources, if they are known well enough
        self._whole_limit: float | None = None  # the limit that messages name, while another holds
        self.sunk_cost = 0.0  # of what the solver does not decide, which progress shows too
        self.is_ended = False  # by another thread, ahead of the limit
        self._started = time.perf_counter()

    @property
    def seconds(self) -> float:
        """The time spent solving."""
        return time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        """The seconds left, which are inf without a limit and below 0 once it has passed."""
        return -1.0 if self.is_ended else self.time_limit - self.seconds

    def has_time(self) -> bool:
        """Whether the limit is still ahead."""
        return self.remaining > 0

    @property
    def out_of_time(self) -> str:
        """The message for a solve that the limit stopped."""
        return f"stopped at the time limit of {self._whole_limit or self.time_limit:g} s"

    def report(self, text: str) -> None:
        """Pass a line to the progress function, if there is one."""
        if self.progress:
            self.progress(text)

    def branch(self, time_limit: float | None) -> "Run":
        """A run on the same clock for another thread. It shows no progress."""
        other = copy.copy(self)
        other.time_limit = math.inf if time_limit is None else time_limit
        other.has_stated_limit, other.progress = time_limit is not None, None
        other.is_ended = other.is_only_solve = False
        return other

    def labelled(self, label: str) -> Progress | None:
        """The progress function, for lines that say what they are of."""
        progress = self.progress
        return progress and (lambda text: progress(f"{label}: {text}"))

    @contextmanager
    def having(self, **options: Any) -> Iterator[None]:
        """Give some attributes other values for a while."""
        usual = {name: getattr(self, name) for name in options}
        vars(self).update(options)
        try:
            yield
        finally:
            vars(self).update(usual)

    def part(self, share: float, **options: Any) -> AbstractContextManager[None]:
        """Spend a share of the work, and of the time that is left, `having` the options."""
        limit = self.seconds + share * max(self.remaining, 0)
        return self._until(limit, work_share=self.work_share * share, **options)

    def at_least(self, seconds: float) -> AbstractContextManager[None]:
        """Have this much time for a while, even if the limit is nearer."""
        return self._until(max(self.time_limit, self.seconds + seconds))

    def _until(self, limit: float, **options: Any) -> AbstractContextManager[None]:
        whole = self._whole_limit or self.time_limit
        return self.having(time_limit=limit, _whole_limit=whole, **options)

    def refund(self, seconds: float) -> None:
        """Take some seconds off the clock."""
        self._started += seconds

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the clock for work done once a process, such as importing and compiling."""
        began = time.perf_counter()
        try:
            yield
        finally:
            self.refund(time.perf_counter() - began)


INTERRUPTED = "stopped by Ctrl-C"


class BillPrices(NamedTuple):
    """What proves a bill's bound beside the resources' prices. docs/bill-solvers.md has the terms.

    The last four have a row for each step of the paths up the bill, each after the step before it.
    """

    rates: Floats  # N × T: τ, on each component's stock
    items: Numbers
    before: Numbers  # the step below, or −1 where a component's paths begin
    stop: Floats  # a weight for each period of that component
    onward: Floats


@dataclass(frozen=True)
class Claim:
    """What a solver says, before the audit.

    `lots` has a row for each method, and no plan costs less than `bound`.
    A claim of "optimal" holds only if the audited cost of `lots` meets `bound`. `message` is the
    reason for "feasible" and "unknown", and a remark that the result keeps for "optimal".
    """

    status: Status
    lots: Floats | None = None
    bound: float | None = None
    message: str | None = None
    interrupted: bool = False
    rounding: float = 0.0  # how far the solver's own arithmetic can move a period's limits
    out_of_room: bool = False  # a DP's pieces passed their budget
    stated_cost: float | None = None  # only other people's solvers state one, or crash
    crashed: bool = False
    prices: Floats | None = None  # of each resource's time, K × T
    bill_prices: BillPrices | None = None
    solver: str | None = None  # of several that ran, the one that gave the bound
    refuted: tuple[str, ...] = ()  # the solvers whose bound was shown to be false
    is_confirmed: bool = False  # "infeasible" has had its second check, and `message` says why
    checked: Checked | None = None  # the audit of `lots`, if it has been made already
    shortages: tuple[Shortage, ...] = ()  # the time that an infeasible plant lacks


def interrupted_claim(run: Run) -> Claim:
    """The claim of a solver that Ctrl-C stopped. In a quick solve, Ctrl-C is raised again."""
    if run.seconds < _QUICK_SECONDS:
        raise KeyboardInterrupt
    return Claim(Status.UNKNOWN, message=INTERRUPTED, interrupted=True)
