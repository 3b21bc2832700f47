"""`compare()`: what other data, a rule or a given plan would cost beside the best plan."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from lotsizing.model.bill import wanted_stock
from lotsizing.model.checked import Checked
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import InvalidInput
from lotsizing.model.instance import Instance
from lotsizing.model.plan import tidy_cost
from lotsizing.model.plant import Plant
from lotsizing.model.problem import Problem, problem_behind, problem_of
from lotsizing.model.result import is_cheaper
from lotsizing.model.text import first_of
from lotsizing.model.weekly import Shortage
from lotsizing.planning.comparison import Comparison, Scenario
from lotsizing.planning.late.relaxed import relaxed_for
from lotsizing.planning.previous import changes
from lotsizing.planning.rules import RULES, lots_by, rule_named
from lotsizing.planning.solve import Weekly, planned
from lotsizing.solvers.arguments import check_budget
from lotsizing.solvers.overproduction import overproduction
from lotsizing.solvers.protocol import Progress, Run
from lotsizing.solvers.repair import repaired

_BASE = "base"
_NOISE = 1e-10  # of all the lots
_OVERLOADS = ("(P)", "(5)")


@dataclass(frozen=True)
class _Outcome:
    """A plan of `problem`, audited with its shortages allowed. A given plan is its own `bound`."""

    problem: Problem
    checked: Checked
    shortages: tuple[Shortage, ...]
    bound: float
    is_given: bool = False


def compare(
    instance: Instance | Plant,
    scenarios: Mapping[str, Any],
    *,
    time_limit: float | None = None,
    progress: Progress | None = None,
    gap: float = 0.0,
    seed: int = 0,
    jobs: int | None = None,
) -> Comparison:
    """Set each scenario, by its name, beside the best plan of an item or a plant.

    A scenario is other data for the same items, methods and periods; or a rule, which is
    "lot-for-lot", "fixed-quantity", "fixed-quantity=Q" or "cover=N"; or a plan as `audit` takes
    it. What cannot be had in time is late. The options are those of `solve`, for each solve.

    >>> item = Instance([90, 120, 80, 70], setup_cost=500, holding_cost=2)
    >>> compare(item, {"quick setups": item.replace(setup_cost=200), "today": "lot-for-lot"})
    scenario      status    cost  difference  closing stock  orders changed
    base          optimal  1,380                          0
    quick setups  optimal    740        -640              0               2
    today         given    2,000        +620              0               4
    """
    check_budget(time_limit, gap=gap, seed=seed, jobs=jobs)
    problem = problem_of(instance)
    if not isinstance(scenarios, Mapping) or _BASE in scenarios:
        raise InvalidInput(f"scenarios must be a dict by their names, and none called {_BASE!r}")
    stated = {name: _scenario(problem, name, each) for name, each in scenarios.items()}

    def solved(name: str, problem: Problem, start: _Outcome | None) -> _Outcome:
        run = Run(time_limit, progress, gap=gap, seed=seed, jobs=jobs)
        run.progress = run.labelled(name)
        return _solved(run, problem, None if start is None else start.checked.lots)

    base = solved(_BASE, problem, None)
    found = {
        name: solved(name, each, base) if isinstance(each, Problem) else each
        for name, each in stated.items()
    }
    base = _improved(base, [x for x in found.values() if not x.is_given], solved)
    rows = [(name, x if x.is_given else _better(x, base)) for name, x in found.items()]
    return Comparison(_row(name, each, base) for name, each in [(_BASE, base), *rows])


def _scenario(problem: Problem, name: str, given: Any) -> Problem | _Outcome:
    """The problem to solve, or the outcome of a plan."""

    def shape(each: Problem) -> Any:
        return [(x.name, x.method_labels) for x in each.items], each.given.period_labels

    if isinstance(given, Instance | Plant):
        if shape(other := problem_of(given)) != shape(problem):
            raise InvalidInput(f"the scenario {name!r} needs the same items, methods and periods")
        return other
    if not isinstance(given, str):
        return _given(problem, repaired(problem, problem.lots_from(given)).lots)
    if (rule := rule_named(given)) is None:
        raise InvalidInput(f"there is no rule {given!r}; write {RULES}")
    return _given(problem, lots_by(rule, problem))


def _given(problem: Problem, lots: Floats, *, only_dates: bool = True) -> _Outcome:
    relaxed, shortages = relaxed_for(problem, lots, only_dates=only_dates)
    checked = relaxed.check(lots)
    return _Outcome(problem, checked, tuple(row for _, row in shortages), checked.cost, True)


def _solved(run: Run, problem: Problem, start: Floats | None) -> _Outcome:
    result = planned(run, problem, "auto", Weekly(start, change_cost=0, allow_late=True))
    if result.interrupted:
        raise KeyboardInterrupt
    if result.cost is None:
        raise InvalidInput(f"there is no plan to compare: {result.message}")
    relaxed = problem_behind(result)
    checked = relaxed.check(relaxed.lots_from(result))
    return _Outcome(problem, checked, tuple(result.shortages), result.bound or 0.0)


def _improved(
    base: _Outcome, others: list[_Outcome], solved: Callable[[str, Problem, _Outcome], _Outcome]
) -> _Outcome:
    """The base plan, or a cheaper one for its problem that the scenarios' plans lead to.

    A scenario's search goes on from the base plan, and that gain is no effect of the scenario.
    """
    if not (others and is_cheaper(base.bound, base.checked.cost)):
        return base
    cheapest = min(others, key=lambda each: each.checked.cost)
    again = solved(_BASE, base.problem, cheapest)
    if again.shortages == base.shortages:
        base = replace(base, bound=max(base.bound, again.bound))
    for other in (again, *others):
        base = _better(base, other)
    return base


def _better(own: _Outcome, other: _Outcome) -> _Outcome:
    """The outcome, or the other's plan for its problem if that is cheaper and no later."""
    lots = other.checked.lots
    if overproduction(own.problem.plant, lots):
        return own
    tried = _given(own.problem, lots, only_dates=False)
    if tried.checked.violations or not is_cheaper(tried.checked.cost, own.checked.cost):
        return own
    ours, theirs = _lacks(own), _lacks(tried)
    if any(is_cheaper(ours[kind], amount) for kind, amount in theirs.items()):
        return own
    # With other shortages it is a plan of another problem, of which nothing is proven.
    is_same = set(map(_without_cause, own.shortages)) == set(map(_without_cause, tried.shortages))
    return replace(tried, bound=own.bound if is_same else 0.0, is_given=False)


def _without_cause(shortage: Shortage) -> Shortage:
    return shortage._replace(cause="", resource=None if shortage.item else shortage.resource)


def _lacks(outcome: _Outcome) -> dict[str, float]:
    """For each kind of shortage, its sum over the items and the periods."""
    found = dict.fromkeys(("demand", "stock", "max_stock", "component"), 0.0)
    short = {each.item for each in outcome.shortages}
    for stated, own in zip(outcome.problem.items, outcome.checked.items, strict=True):
        if stated.name in short:
            moved = own.plan.instance
            later = (stated.demand - moved.demand).cumsum() + stated.initial_backlog
            found["demand"] += float((later - moved.initial_backlog).sum())
            found["stock"] += float((wanted_stock(stated) - wanted_stock(moved)).sum())
    for each in outcome.shortages:
        if each.kind in ("max_stock", "component"):
            found[each.kind] += each.quantity
    return {kind: float(f"{amount:.12g}") for kind, amount in found.items()}


def _row(name: str, outcome: _Outcome, base: _Outcome) -> Scenario:
    checked, cost = outcome.checked, outcome.checked.cost
    overloads = [x.amount for x in checked.violations if x.equation in _OVERLOADS]
    overloads += [x.quantity for x in outcome.shortages if x.kind == "capacity"]
    late = {x.item for x in outcome.shortages if x.kind == "demand"}
    items = [x for x in checked.items if x.plan.instance.name in late or x.plan.backlog.any()]
    faults = [x.message for x in checked.violations]
    faults += [str(_without_cause(x)) for x in outcome.shortages if x.kind != "demand"]
    is_other, lacks = outcome is not base, _lacks(outcome)
    closing = math.fsum(x.plan.stock[-1] for x in checked.items)
    return Scenario(
        name,
        _status(outcome),
        cost,
        difference=_difference(cost, base.checked.cost),
        least=_difference(outcome.bound, base.checked.cost) if is_other else 0.0,
        most=_difference(cost, base.bound) if is_other else 0.0,
        late=lacks["demand"] + math.fsum(x.plan.backlog.sum() for x in items),
        stock_short=lacks["stock"],
        safety_stock_holding=tidy_cost(
            math.fsum(x.plan.safety_stock_holding for x in checked.items)
        ),
        overtime=math.fsum(load.overtime.sum() for load in checked.resources),
        overload=math.fsum(overloads),
        closing_stock=closing if closing > _NOISE * checked.lots.sum() else 0.0,
        orders_changed=len(changes(base.problem, checked.lots, base.checked.lots)),
        late_items=tuple(x.name or "the item" for x in items),
        remark=first_of(faults) if faults else None,
    )


def _difference(cost: float, other: float) -> float:
    """Without the digits that are only the noise of the two."""
    is_same = not is_cheaper(*sorted((cost, other)))
    return 0.0 if is_same else round(cost - other, 12 - math.ceil(math.log10(max(cost, other))))


def _status(outcome: _Outcome) -> str:
    if outcome.checked.violations:
        return "infeasible"
    if outcome.shortages:
        return "short"
    if outcome.is_given:
        return "given"
    return "feasible" if is_cheaper(outcome.bound, outcome.checked.cost) else "optimal"
