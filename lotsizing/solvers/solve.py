"""`solve()`: pick a solver, run it, and audit what it says."""

import numbers
from dataclasses import replace
from importlib import import_module
from typing import Any

from lotsizing.model.audit import check_plan
from lotsizing.model.instance import Instance
from lotsizing.model.plan import tidy_cost
from lotsizing.model.result import Result, Status, is_cheaper
from lotsizing.model.shortfall import TooIntricate, explain, first_shortfall
from lotsizing.model.text import show
from lotsizing.solvers.protocol import INTERRUPTED, Claim, Progress, Run

_MODULES = {"forward": "dp.forward", "backward": "dp.backward", "milp": "milp.solve"}


def claim_of(name: str, instance: Instance, run: Run) -> Claim:
    with run.paused():
        solver = import_module(f"lotsizing.solvers.{_MODULES[name]}")
    return solver.solve(instance, run)


def solve(instance, solver="auto", time_limit=None, *, progress=None):
    run = Run(time_limit, progress)
    claim = claim_of("forward" if solver == "auto" else solver, instance, run)
    result = Result(
        status=claim.status,
        bound=claim.bound,
        message=claim.message,
        solver=solver,
        name=instance.name,
        interrupted=claim.interrupted,
    )
    if claim.lots is not None:
        checked = check_plan(instance, claim.lots)
        assert not checked.violations, checked.violations
        cost = checked.cost_breakdown.total
        assert not is_cheaper(cost, claim.bound), (cost, claim.bound)
        assert claim.status != "optimal" or not is_cheaper(claim.bound, cost), (cost, claim.bound)
        result = replace(
            result, cost=cost, plan=checked.plan, cost_breakdown=checked.cost_breakdown
        )
    return replace(result, seconds=run.seconds)
