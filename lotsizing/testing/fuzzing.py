"""The hunt for the smallest instance or plant on which a solver is wrong."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import hypothesis
from hypothesis import strategies as st
from hypothesis.errors import Flaky, Unsatisfiable

from lotsizing.checking.report import Report
from lotsizing.checking.verify import REFERENCES, verify
from lotsizing.model.faults import InvalidInstance
from lotsizing.model.instance import Instance, leads_on_capacity
from lotsizing.model.plant import Plant
from lotsizing.model.problem import problem_of
from lotsizing.model.result import Status
from lotsizing.solvers import external
from lotsizing.solvers.external import Solver
from lotsizing.solvers.protocol import OWN_SOLVERS
from lotsizing.testing.strategies import instances

_DPS = ("forward", "backward")
_EXAMPLES = 1000
_SHORT_ENOUGH = 3

_Strategy = st.SearchStrategy[Instance] | st.SearchStrategy[Plant]


@dataclass(frozen=True)
class FuzzOutcome:
    """How many instances were tried and left undecided, and the smallest failure if any."""

    examples: int
    undecided: int
    instance: Instance | Plant | None = None
    report: Report | None = None


class _Found(Exception):
    """Tells Hypothesis that an instance fails."""


def fuzz(
    solver: str | Solver | None = None,
    strategy: _Strategy | None = None,
    *,
    examples: int = _EXAMPLES,
    seed: int = 0,
    progress: Callable[[], None] | None = None,
) -> FuzzOutcome:
    """Verify `solver` against our DPs on random instances, and shrink the first that fails.

    With the strategy `plants()`, it is verified against our MILP, and `instance` is a plant.
    With no solver, ours are checked against one another, on the timing fields too. `progress`
    is called after each example. The same seed tries the same instances.
    """
    if solver is not None and not is_ours(solver):
        external.load(solver)  # so that a wrong name is refused before the hunt
    strategy = instances(timing=is_ours(solver)) if strategy is None else strategy
    outcome = _hunt(solver, strategy, examples, seed, progress)
    # Shrinking stalls where a period can go only if several numbers change with it.
    while outcome.instance and outcome.instance.n_periods > _SHORT_ENOUGH:
        shorter = strategy.filter(partial(_is_shorter, outcome.instance.n_periods))
        try:
            found = _hunt(solver, shorter, examples, seed, None)
        except Unsatisfiable:
            break
        if found.instance is None:
            break
        outcome = replace(outcome, instance=found.instance, report=found.report)
    return _without_needless_items(outcome, solver)


def _without_needless_items(outcome: FuzzOutcome, solver: str | Solver | None) -> FuzzOutcome:
    """Drop each item without which a plant fails in the same way. Shrinking only empties them."""

    def kinds(report: Report) -> set[tuple[str, str]]:
        return {(finding.solver, finding.kind) for finding in report.findings}

    plant, report = outcome.instance, outcome.report
    if not (isinstance(plant, Plant) and report):
        return outcome
    for name in [item.name for item in plant.items]:
        with suppress(InvalidInstance):  # no item may be left, or none that names a resource
            smaller = _without(plant, name)
            again, _ = _verified(smaller, solver)
            if kinds(again) == kinds(report):
                plant, report = smaller, again
    return replace(outcome, instance=plant, report=report)


def _without(plant: Plant, name: str | None) -> Plant:
    """The plant with neither this item nor the lines of the bill that take it."""
    data = plant.to_dict()
    data["items"] = [item for item in data["items"] if item["name"] != name]
    for item in data["items"]:
        for method in item.get("methods", [item]):
            method.get("components", {}).pop(name, None)
    return Plant.from_dict(data)


def is_ours(solver: str | Solver | None) -> bool:
    """Whether only our own solvers are under test, which know every field."""
    return solver is None or solver in OWN_SOLVERS


def _verified(instance: Instance | Plant, solver: str | Solver | None) -> tuple[Report, bool]:
    """The report, and whether every solver that can prove such a problem reached a proof."""
    problem = problem_of(instance)
    # Prices rarely prove a plant, and the DPs decline different lead times on one capacity.
    needs_milp = problem.plant or len(leads_on_capacity(problem.items[0])) > 1
    against: Sequence[str] = REFERENCES
    if not is_ours(solver) and problem.plant:
        against = ["milp"]
    elif not (is_ours(solver) or needs_milp):
        against = _DPS
    report = verify(instance, solver, against=against)
    if report.interrupted:
        raise KeyboardInterrupt
    excused = {*_DPS} if needs_milp else set()
    if solver != "decomposition":
        excused.add("decomposition")
    statuses = {result.status for result in report.results if result.solver not in excused}
    return report, statuses in ({Status.OPTIMAL}, {Status.INFEASIBLE})


def _is_shorter(periods: int, instance: Instance | Plant) -> bool:
    return instance.n_periods < periods


def _hunt(
    solver: str | Solver | None,
    strategy: _Strategy,
    examples: int,
    seed: int,
    progress: Callable[[], None] | None,
) -> FuzzOutcome:
    tried = undecided = 0
    failure: tuple[Instance | Plant, Report] | None = None

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=examples,
        database=None,
        deadline=None,
        derandomize=False,
        phases=(hypothesis.Phase.generate, hypothesis.Phase.shrink),
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(strategy)
    def check(instance: Instance | Plant) -> None:
        nonlocal tried, undecided, failure
        report, is_decided = _verified(instance, solver)
        if failure is None:
            tried += 1
            undecided += not (is_decided or report.findings)
            if progress:
                progress()
        if report.findings:
            failure = instance, report
            raise _Found

    try:
        check()
    except (_Found, Flaky):  # a solver that fails only now and then has still failed
        if failure is None:
            raise
    return FuzzOutcome(tried, undecided, *(failure or ()))


def assert_optimal(
    solver: str | Solver,
    strategy: _Strategy | None = None,
    *,
    examples: int = _EXAMPLES,
    seed: int = 0,
) -> None:
    """Fail, with the smallest instance found, unless `solver` is right on every one tried.

    A solver that gives up, or returns a dearer plan as "feasible", fails too.
    """
    __tracebackhide__ = True
    outcome = fuzz(solver, strategy, examples=examples, seed=seed)
    name = external.name_of(solver)
    if outcome.instance is not None:
        noun, data = type(outcome.instance).__name__.lower(), json.dumps(outcome.instance.to_dict())
        raise AssertionError(f"{name} fails on this {noun}:\n{data}\n{outcome.report!r}")
    if outcome.undecided:
        raise AssertionError(
            f"{name} was not shown optimal on {outcome.undecided} of {outcome.examples} instances"
        )
