"""The solvers for an item alone: either DP, the MILP, or as "auto" the one and then the other."""

import logging
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import Any

from lotsizing.model.instance import Instance
from lotsizing.model.problem import Problem
from lotsizing.model.result import Status
from lotsizing.model.text import printable
from lotsizing.solvers.close_calls import is_close_call
from lotsizing.solvers.fixed_lots import around_fixed_lots
from lotsizing.solvers.protocol import Claim, Progress, Run, interrupted_claim
from lotsizing.solvers.repair import audit_of, meets

_MODULES = {"forward": "dp.forward", "backward": "dp.backward", "milp": "milp.solve"}

# An item with too many pieces for the DP can keep HiGHS busy for ever, so `auto` sets a limit.
_FALLBACK_SECONDS = 20
_FIRST_REMINDER_SECONDS = 3


@cache
def module_of(solver: str) -> Any:
    """The module of "forward", "backward" or "milp". Each has `solve(instance, run) -> Claim`."""
    return import_module(f"lotsizing.solvers.{_MODULES[solver]}")


def claim_of(solver: str, instance: Instance, run: Run) -> Claim:
    """What one of these solvers says."""
    if solver == "auto":
        return _automatic(instance, run)
    try:
        with run.paused():
            module = module_of(solver)
        if solver == "milp":
            return module.solve(instance, run)
        return around_fixed_lots(
            Problem((instance,)), run, lambda free, _: _dp_claim(module, free.items[0], run)
        )
    except KeyboardInterrupt:
        return interrupted_claim(run)


def _dp_claim(dp: Any, instance: Instance, run: Run) -> Claim:
    """A DP's claim, made again in rationals if its rounding may have decided or spoilt it."""
    claim: Claim = dp.solve(instance, run)
    is_usable = False
    if not is_close_call(instance, claim):
        if not claim.rounding:
            return claim
        problem = Problem((instance,))
        checked = audit_of(problem, claim)
        is_usable = checked.feasible
        if is_usable and meets(problem, checked, claim):
            return replace(claim, checked=checked)
    try:
        again: Claim = dp.solve(instance, run, dp.search.Settings(rational=True))
    except KeyboardInterrupt:
        again = interrupted_claim(run)
    if again.status != Status.UNKNOWN:
        return again
    if is_usable:
        again = replace(again, status=Status.FEASIBLE, lots=claim.lots, rounding=claim.rounding)
    return replace(again, bound=claim.bound)  # the first bound holds: rounding only widens limits


def _automatic(instance: Instance, run: Run) -> Claim:
    """The faster DP, then the MILP. A stopped DP has no plan, so it gets only half the time.

    The claim names its solver only if that is the MILP.
    """
    with run.having(time_limit=run.time_limit / 2):
        first = claim_of("forward", instance, run)
    if first.status != Status.UNKNOWN or first.interrupted:
        return first
    is_limited_by_us = first.out_of_room and not run.has_stated_limit
    if not (is_limited_by_us or run.has_stated_limit):
        run.progress = _with_reminders(run, instance)
    with run.having(time_limit=_FALLBACK_SECONDS if is_limited_by_us else run.time_limit):
        second = claim_of("milp", instance, run)
    if is_limited_by_us and run.seconds >= _FALLBACK_SECONDS and second.status != Status.OPTIMAL:
        remedy = "give a time limit, or inf, to go on longer"
        second = replace(second, message=f"stopped after {_FALLBACK_SECONDS} s; {remedy}")
    message = f"the MILP was used, as the DP gave up ({first.message})"
    if second.message:
        message = f"{second.message}; {message}"
    bounds = [claim.bound for claim in (first, second) if claim.bound is not None]
    bound, rounding = max(bounds, default=None), max(first.rounding, second.rounding)
    return replace(second, message=message, bound=bound, rounding=rounding, solver="milp")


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
