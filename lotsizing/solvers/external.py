"""Other people's solvers: finding one by name, and turning its answer into a claim."""

import math
import os
import sys
import traceback
from collections.abc import Callable, Mapping
from functools import reduce
from importlib import import_module, invalidate_caches
from typing import Any

from lotsizing.model.faults import InvalidInput, InvalidPlan
from lotsizing.model.fields import suggestion
from lotsizing.model.problem import Problem
from lotsizing.model.result import Status
from lotsizing.model.validation import is_number
from lotsizing.solvers.protocol import ITEM_SOLVERS, OWN_SOLVERS, Claim, Run, interrupted_claim
from lotsizing.solvers.repair import repaired

# Takes an Instance or a Plant; returns a Result, the lots, or None for "infeasible".
Solver = Callable[[Any], Any]


def name_of(solver: str | Solver) -> str:
    """What results call this solver; never the name of one of ours."""
    if isinstance(solver, str):
        return solver
    name = getattr(solver, "__name__", type(solver).__name__)
    return f"{getattr(solver, '__module__', 'your')}:{name}" if name in OWN_SOLVERS else name


def load(solver: str | Solver) -> Solver:
    """The function that "module:function" names, from the current folder too."""
    if callable(solver):
        return solver
    module, colon, function = str(solver).rpartition(":")
    if not (colon and module and function):
        hint = suggestion(str(solver), (*ITEM_SOLVERS, "MODULE:FUNCTION"))
        raise InvalidInput(f"there is no solver {solver!r}; {hint}")
    folder, module = os.path.split(module.removesuffix(".py"))
    folder = os.path.abspath(folder)
    if folder not in sys.path:
        sys.path.append(folder)  # last, so that a file named numpy.py there shadows nothing
        invalidate_caches()
    try:
        found = reduce(getattr, function.split("."), import_module(module))
    except (Exception, SystemExit) as error:
        raise InvalidInput(f"cannot load the solver {solver}: {_described(error)}") from error
    if not callable(found):
        raise InvalidInput(f"the solver {solver} is not a function")
    return found


def _described(error: BaseException) -> str:
    """The error, and the innermost line of the other person's code that it passed."""
    ours = os.path.dirname(os.path.dirname(_described.__code__.co_filename))
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith((ours + os.sep, "<frozen"))
        and "importlib" not in frame.filename
    ]
    place = (
        f" ({os.path.basename(frames[-1].filename)}, line {frames[-1].lineno})" if frames else ""
    )
    return f"{type(error).__name__}: {error}{place}"


def claim_of(solver: str | Solver, problem: Problem, run: Run) -> Claim:
    """What the solver says, with the audit of its lots. Bare lots are a claim to be optimal."""
    function = load(solver)
    try:
        answer = function(problem.given)
    except KeyboardInterrupt:
        return interrupted_claim(run)
    except (Exception, SystemExit) as error:
        return _failure(f"{name_of(solver)} crashed: {_described(error)}")
    if answer is None:
        return Claim(Status.INFEASIBLE)

    def stated(field: str) -> Any:
        if not isinstance(answer, Mapping):
            return getattr(answer, field, None)
        return None if problem.is_item_name(field) else answer.get(field)

    def number(field: str) -> float | None:
        return float(stated(field)) if is_number(stated(field)) else None

    try:
        status = Status(stated("status") or Status.OPTIMAL)
    except ValueError:
        return _failure(f"{name_of(solver)} gave the unknown status {stated('status')!r}")
    if status in (Status.INFEASIBLE, Status.UNKNOWN):
        reason = (
            str(stated("message") or "the solver gave up") if status == Status.UNKNOWN else None
        )
        return Claim(status, message=reason)
    try:
        lots = problem.lots_from(answer)
    except InvalidPlan as error:
        return _failure(f"{name_of(solver)} did not return a plan: {error}")
    cost, bound = number("cost"), number("bound")
    if not all(math.isfinite(figure or 0) for figure in (cost, bound)):
        return _failure(f"{name_of(solver)} gave a cost or bound that is not finite")
    return Claim(status, lots, bound, stated_cost=cost, checked=repaired(problem, lots))


def _failure(message: str) -> Claim:
    return Claim(Status.UNKNOWN, message=message, crashed=True)
