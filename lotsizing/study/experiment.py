"""The paper's experiment: every solver timed on random instances of its sizes."""

import gc
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from statistics import fmean

from lotsizing.model.faults import InvalidInput
from lotsizing.model.instance import Instance
from lotsizing.model.result import Status, is_cheaper
from lotsizing.solvers.solve import warm_up
from lotsizing.solving import solve
from lotsizing.study import tabular
from lotsizing.study.generator import generate

Size = tuple[int, int]  # methods and periods

PAPER_SIZES = ((2, 3), (3, 3), (2, 5), (3, 5), (2, 8), (3, 8), (2, 12))
KINDS = ("tabular", "fast")
SOLVERS = ("tabular backward", "tabular forward", "fast backward", "fast forward", "milp")
RAW_HEADER = ("methods", "periods", "instance", "solver", "cost", "seconds")

_MOST_DRAWS = 1000


@dataclass(frozen=True)
class Trial:
    """One instance, and each solver's cost and time. The cost is None if it was not proven."""

    methods: int
    periods: int
    name: str
    cost: float
    costs: dict[str, float | None]
    seconds: dict[str, float]

    @property
    def verdict(self) -> str:
        """agree, disagree or inconclusive."""
        costs = [cost for cost in self.costs.values() if cost is not None]
        if costs and (max(costs) == float("inf") or is_cheaper(min(costs), max(costs))):
            return "disagree"
        return "agree" if len(costs) == len(self.costs) else "inconclusive"


def _feasible_draws(size: Size, seed: int) -> Iterator[tuple[Instance, float]]:
    """Instances from the paper's ranges, under the rules of its DP. Some draws have no plan."""
    misses = 0
    for item in count(1):
        instance = generate("paper", methods=size[0], periods=size[1], seed=seed, item=item)
        instance = instance.replace(lot_multiple=1, serve_demand_first=True)
        if (cost := solve(instance).cost) is not None:
            yield instance, cost
        elif (misses := misses + 1) > _MOST_DRAWS:
            raise InvalidInput(f"too few draws of size {size[0]}x{size[1]} are feasible")


def _optimum(solver: str, time_limit: float, instance: Instance) -> float | None:
    result = solve(instance, solver, time_limit)
    if result.interrupted:
        raise KeyboardInterrupt
    return {Status.OPTIMAL: result.cost, Status.INFEASIBLE: float("inf")}.get(result.status)


def _timed(
    solver: Callable[[Instance], float | None], instance: Instance
) -> tuple[float | None, float]:
    gc.disable()  # one collection takes longer than ten small solves
    try:
        began = time.perf_counter()
        return solver(instance), time.perf_counter() - began
    finally:
        gc.enable()


def run(sizes: Iterable[Size], repetitions: int, seed: int, time_limit: float) -> Iterator[Trial]:
    """Time each solver on `repetitions` feasible instances of each size."""
    sizes = list(sizes)
    for methods, periods in sizes:  # a bad size should not wait for the good ones
        generate("paper", methods=methods, periods=periods, seed=seed)
    functions: list[Callable[[Instance], float | None]] = [
        lambda instance: tabular.backward(instance).cost,
        lambda instance: tabular.forward(instance).cost,
        *(partial(_optimum, name, time_limit) for name in ("backward", "forward", "milp")),
    ]
    solvers = dict(zip(SOLVERS, functions, strict=True))
    warm_up(("forward", "backward", "milp"))
    for size in sizes:
        for repetition, (instance, cost) in zip(
            range(repetitions), _feasible_draws(size, seed), strict=False
        ):
            costs, seconds = {}, {}
            # Whoever runs first meets cold caches, so the directions take turns.
            for name in SOLVERS if repetition % 2 else [SOLVERS[k] for k in (1, 0, 3, 2, 4)]:
                with suppress(InvalidInput):  # too large for the tables
                    costs[name], seconds[name] = _timed(solvers[name], instance)
            yield Trial(*size, instance.name or "", cost, costs, seconds)


def by_size(trials: Iterable[Trial]) -> dict[Size, list[Trial]]:
    """The trials of each size."""
    groups: dict[Size, list[Trial]] = {}
    for trial in trials:
        groups.setdefault((trial.methods, trial.periods), []).append(trial)
    return groups


def mean_seconds(trials: list[Trial], solver: str) -> float | None:
    """A solver's mean time; None unless it ran on every trial."""
    return (
        fmean(t.seconds[solver] for t in trials)
        if all(solver in t.seconds for t in trials)
        else None
    )


def paired_times(trials: Iterable[Trial], kind: str) -> tuple[list[float], list[float]]:
    """The backward and forward mean time of each size, as in the paper's Table 5."""
    means = [
        [mean_seconds(group, f"{kind} {way}") for way in ("backward", "forward")]
        for group in by_size(trials).values()
    ]
    pairs = [(back, ahead) for back, ahead in means if back is not None and ahead is not None]
    return [back for back, _ in pairs], [ahead for _, ahead in pairs]


def raw_rows(trials: Iterable[Trial]) -> Iterator[list[str | float]]:
    """A row for each solve, under RAW_HEADER."""
    for trial in trials:
        for solver in filter(trial.seconds.__contains__, SOLVERS):
            cost = trial.costs[solver]
            yield [
                trial.methods,
                trial.periods,
                trial.name,
                solver,
                "" if cost is None else cost,
                round(trial.seconds[solver], 7),
            ]
