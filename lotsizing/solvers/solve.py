"""`solve()`: pick a solver, run it, and audit what it says."""

import logging
import numbers
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import Any, overload

from lotsizing.model.audit import check_plan
from lotsizing.model.checked import Checked
from lotsizing.model.faults import InvalidInput
from lotsizing.model.instance import Instance, precision_of
from lotsizing.model.plant import Plant
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.result import Result, Status, is_cheaper
from lotsizing.model.shortfall import TooIntricate, explain, first_shortfall
from lotsizing.model.text import printable, show
from lotsizing.solvers import external
from lotsizing.solvers.close_calls import is_close_call
from lotsizing.solvers.external import Solver
from lotsizing.solvers.protocol import (
    INTERRUPTED,
    OWN_SOLVERS,
    PLANT_SOLVERS,
    SOLVER_NAMES,
    Claim,
    Progress,
    Run,
)
from lotsizing.solvers.tidy import cost_doubt, tidy
from lotsizing.solvers.vetting import vet

_MODULES = {"forward": "dp.forward", "backward": "dp.backward", "milp": "milp.solve"}

# In a loop of quick solves, Ctrl-C is meant for the loop.
_QUICK_SECONDS = 0.1
# What makes a DP's pieces explode can keep HiGHS busy for ever, so `auto` then sets a limit.
_CURB_SECONDS = 20
_FIRST_REMINDER_SECONDS = 3


@overload
def solve(
    instance: Plant,
    solver: str = ...,
    time_limit: float | None = ...,
    *,
    progress: Progress | None = ...,
    gap: float = ...,
    seed: int = ...,
) -> PlantResult: ...
@overload
def solve(
    instance: Instance,
    solver: str | Solver = ...,
    time_limit: float | None = ...,
    *,
    progress: Progress | None = ...,
    gap: float = ...,
    seed: int = ...,
) -> Result: ...
def solve(
    instance: Instance | Plant,
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    *,
    progress: Progress | None = None,
    gap: float = 0.0,
    seed: int = 0,
) -> Result:
    """The cheapest plan of an item or a plant, audited.

    `solver` is "auto", "forward", "backward", "milp", or your own: a function, or its name as
    "module:function". `time_limit` is in seconds. `progress` is called now and then with a line of
    text. Ctrl-C ends a long solve with what is known by then, and with `interrupted` set.

    A plant takes "auto", "decomposition" or "milp". Its solve ends once the plan is proven to be
    within `gap` of the optimum (0.01 is 1%), and without a time limit, within a minute. `seed`
    starts its random search. An item is always solved to its optimum.

    >>> from lotsizing import Instance
    >>> result = solve(Instance(demand=[90, 120, 80, 70], setup_cost=500, holding_cost=2))
    >>> result.status, result.cost, result.plan.production
    ('optimal', 1380.0, array([[210.,   0., 150.,   0.]]))
    """
    check_search_options(gap, seed)
    if isinstance(instance, Plant):
        check_plant_options(solver, time_limit)
        from lotsizing.solvers.plants.solve import solve_plant

        return solve_plant(Run(time_limit, progress, gap=gap, seed=seed), instance, str(solver))
    check_instance(instance)
    check_options(solver, time_limit)
    return solve_in(Run(time_limit, progress), instance, solver)


def solve_in(run: Run, instance: Instance, solver: str | Solver) -> Result:
    """`solve`, with arguments that are known to be good."""
    name, claim = unaudited(run, instance, solver)
    return audited(instance, claim, name, run)


def unaudited(run: Run, instance: Instance, solver: str | Solver) -> tuple[str, Claim]:
    """The first half of `solve_in`: who answered, and what it claims."""
    if solver == "auto":
        return _automatic(instance, run)
    if solver in OWN_SOLVERS:
        return str(solver), claim_of(solver, instance, run)
    return external.name_of(solver), _proven(claim_of(solver, instance, run), instance, run)


def check_instance(instance: Instance) -> Instance:
    """Refuse what is not an instance."""
    if not isinstance(instance, Instance):
        raise TypeError(
            f"expected an Instance, not {type(instance).__name__}: "
            "make one with Instance(...), Instance.from_dict(data) or read(path)"
        )
    return instance


def check_options(solver: str | Solver, time_limit: float | None) -> None:
    """Refuse, before any work, a solver that cannot be found and a limit that is not a time."""
    if solver == "decomposition":
        raise InvalidInput("the decomposition solver is for a plant, whose items share resources")
    if solver not in SOLVER_NAMES:
        external.load(solver)
    if time_limit is not None and not (isinstance(time_limit, numbers.Real) and time_limit >= 0):
        raise InvalidInput(f"time_limit must be 0 or more seconds, not {time_limit!r}")


def check_plant_options(solver: str | Solver, time_limit: float | None) -> None:
    """`check_options` for a plant."""
    if solver not in PLANT_SOLVERS:
        name = external.name_of(solver)
        raise InvalidInput(f"{name} cannot solve a plant; use one of {', '.join(PLANT_SOLVERS)}")
    check_options("auto", time_limit)


def check_search_options(gap: float, seed: int = 0) -> None:
    """Refuse a gap that is not a share, and a seed that is not a count."""
    if not (isinstance(gap, numbers.Real) and 0 <= gap < 1):
        raise InvalidInput(f"gap is a share from 0 up to 1, such as 0.01 for 1%, not {gap!r}")
    if not (isinstance(seed, numbers.Integral) and seed >= 0):
        raise InvalidInput(f"seed must be a whole number, 0 or more, not {seed!r}")


def warm_up(solvers: Iterable[str]) -> None:
    """Import and compile these solvers now."""
    from lotsizing.solvers.dp.search import Settings

    for solver in solvers:
        settings = () if solver == "milp" else (Settings(compiled=True),)
        _module(solver).solve(Instance(demand=[1]), Run(), *settings)


def is_compiled(dp: str) -> bool:
    """Whether this DP can be warmed up with no wait for the compiler."""
    from lotsizing.solvers.dp import search

    return search.is_compiled(_module(dp).DIRECTION)


@cache
def _module(solver: str) -> Any:
    return import_module(f"lotsizing.solvers.{_MODULES[solver]}")


def claim_of(solver: str | Solver, instance: Instance, run: Run) -> Claim:
    """What one solver says. Only `audited` makes a result of it."""
    try:
        if solver not in OWN_SOLVERS:
            return external.claim_of(solver, instance)
        with run.paused():
            module = _module(solver)
        return module.solve(instance, run) if solver == "milp" else _dp_claim(module, instance, run)
    except KeyboardInterrupt:
        return _interrupted(run)


def _interrupted(run: Run) -> Claim:
    if run.seconds < _QUICK_SECONDS:
        raise KeyboardInterrupt
    return Claim(Status.UNKNOWN, message=INTERRUPTED, interrupted=True)


def _dp_claim(dp: Any, instance: Instance, run: Run) -> Claim:
    """A DP's claim, made again in rationals if its rounding may have decided or spoilt it."""
    claim: Claim = dp.solve(instance, run)
    is_usable = False
    if not is_close_call(instance, claim):
        if not claim.rounding:
            return claim
        bound = max(claim.bound or 0.0, 0.0)
        checked = _checked(instance, claim, bound, is_ours=True)
        is_usable = not checked.violations
        if is_usable and _meets(checked, bound, claim.rounding):
            return replace(claim, checked=checked)
    try:
        again: Claim = dp.solve(instance, run, dp.search.Settings(rational=True))
    except KeyboardInterrupt:
        again = _interrupted(run)
    if again.status != Status.UNKNOWN:
        return again
    if is_usable:
        again = replace(again, status=Status.FEASIBLE, lots=claim.lots, rounding=claim.rounding)
    return replace(again, bound=claim.bound)  # rounding only ever widens a limit, so it stands


def _automatic(instance: Instance, run: Run) -> tuple[str, Claim]:
    """The faster DP, then the MILP. A stopped DP has no plan, so it gets only half the time."""
    with run.limited(run.time_limit / 2):
        first = claim_of("forward", instance, run)
    if first.status != Status.UNKNOWN or first.interrupted:
        return "forward", first
    is_curbed = first.out_of_room and not run.has_stated_limit
    if not (is_curbed or run.has_stated_limit):
        run.progress = _with_reminders(run, instance)
    with run.limited(_CURB_SECONDS if is_curbed else run.time_limit):
        second = claim_of("milp", instance, run)
    if is_curbed and run.seconds >= _CURB_SECONDS and second.status != Status.OPTIMAL:
        remedy = "give a time limit, or inf, to go on longer"
        second = replace(second, message=f"stopped after {_CURB_SECONDS} s; {remedy}")
    message = f"the MILP was used, as the DP gave up ({first.message})"
    if second.message:
        message = f"{second.message}; {message}"
    bounds = [claim.bound for claim in (first, second) if claim.bound is not None]
    bound, rounding = max(bounds, default=None), max(first.rounding, second.rounding)
    return "milp", replace(second, message=message, bound=bound, rounding=rounding)


def _with_reminders(run: Run, instance: Instance) -> Progress:
    """Progress that also warns, ever more rarely, of a solve that may never end by itself.

    A warning reaches the terminal from a catalogue's workers too, where nobody follows progress.
    """
    usual, due = run.progress, run.seconds + _FIRST_REMINDER_SECONDS

    def progress(text: str) -> None:
        nonlocal due
        if run.seconds >= due:
            due = 3 * run.seconds
            logging.getLogger("lotsizing").warning(
                "lotsizing: %s is left to the MILP, which may take very long (%s). "
                "Set --time-limit (time_limit in Python) to settle for the best plan by then.",
                printable(instance.name or "the item"),
                text,
            )
        if usual:
            usual(text)

    return progress


def _proven(claim: Claim, instance: Instance, run: Run) -> Claim:
    """Someone else's claim, with our bound in place of theirs."""
    if claim.lots is None:
        return replace(claim, bound=None)
    _, ours = _automatic(instance, run)
    if ours.status == Status.OPTIMAL:
        return Claim(Status.OPTIMAL, claim.lots, ours.bound, rounding=ours.rounding)
    message = f"the plan could not be proven best: {ours.message or 'we found no plan'}"
    return Claim(Status.FEASIBLE, claim.lots, ours.bound, message, ours.interrupted)


def audited(instance: Instance, claim: Claim, solver: str, run: Run) -> Result:
    """The part of a claim that stands up to the audit."""
    bound = None if claim.bound is None else max(claim.bound, 0.0)
    found: dict[str, Any] = {"status": Status.UNKNOWN, "bound": bound, "message": claim.message}
    if claim.status == Status.INFEASIBLE:
        found |= _infeasibility(instance, claim, run, solver)
    elif claim.lots is not None:
        found |= _plan(instance, claim, bound or 0.0, is_ours=solver in OWN_SOLVERS)
    return Result(
        **found,
        solver=solver,
        seconds=run.seconds,
        name=instance.name,
        interrupted=claim.interrupted,
    )


def _meets(checked: Checked, bound: float, rounding: float) -> bool:
    """Whether a plan's cost is the bound, as far as the numbers can tell."""
    low, high = sorted((checked.cost_breakdown.total, bound))
    if not is_cheaper(low, high):
        return True
    return not is_cheaper(low, high, cost_doubt(checked.plan, rounding))


def _checked(instance: Instance, claim: Claim, bound: float, *, is_ours: bool) -> Checked:
    assert claim.lots is not None
    if claim.checked:
        return claim.checked
    if is_ours and (claim.rounding or precision_of(instance).doubts):
        checked = check_plan(instance, tidy(instance, claim.lots, claim.rounding))
        if not checked.violations and _meets(checked, bound, claim.rounding):
            return checked
    return vet(instance, claim.lots)


def _plan(instance: Instance, claim: Claim, bound: float, *, is_ours: bool) -> dict[str, Any]:
    checked = _checked(instance, claim, bound, is_ours=is_ours)
    if checked.violations:
        return {"message": f"the solver's plan fails the audit: {checked.violations[0]}"}
    cost = checked.cost_breakdown.total
    status, message = Status.FEASIBLE, claim.message
    if _meets(checked, bound, claim.rounding):
        status, bound = Status.OPTIMAL, cost
        message = message if claim.status == Status.OPTIMAL else None
    elif cost < bound:
        bound, message = 0.0, f"the plan costs less than the solver's bound of {show(bound)}"
    elif claim.status == Status.OPTIMAL:
        message = (
            f"the plan costs {show(cost - bound, 7)} more than the optimum of {show(bound, 12)}"
        )
    return {
        "status": status,
        "cost": cost,
        "bound": bound,
        "plan": checked.plan,
        "cost_breakdown": checked.cost_breakdown,
        "message": message,
    }


def _infeasibility(instance: Instance, claim: Claim, run: Run, solver: str) -> dict[str, Any]:
    try:
        shortfall = first_shortfall(instance, run.has_time)
        message = None if shortfall is None else explain(instance, shortfall, run.has_time)
    except TooIntricate as error:
        reason = str(error) if run.has_time() else "the time limit left no time"
        # A DP's word is a proof. HiGHS's is taken only where no more time would confirm it.
        if solver not in OWN_SOLVERS or (solver == "milp" and not run.has_time()):
            return {"message": f"the solver found no plan, but {reason} to confirm that"}
        message = f"no plan exists; {reason} to name the first period at fault"
    else:
        if message is None:
            return {"message": "the solver says that no plan exists, but one does"}
    return {
        "status": Status.INFEASIBLE,
        "message": "; ".join(filter(None, [message, claim.message])),
    }
