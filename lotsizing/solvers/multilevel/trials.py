"""Tries changes of setups one after another, and keeps those that cost little enough."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from lotsizing.solvers.multilevel.dual_simplex import (
    Simplex,
    end_trial,
    refresh,
    reoptimize,
    set_limits,
)


@dataclass(slots=True)
class Setup:
    """A setup's column, and its lot's column and limits."""

    column: int = 0
    lot: int = 0
    least: float = 0.0
    most: float = 0.0
    made: float = 0.0  # 1 or 0
    best: float = 0.0  # the same in the cheapest plan so far


class Changes(NamedTuple):
    """In change k, the setups from `targets[starts[k]]` on are made or not as their sources are."""

    starts: Any
    targets: Any
    sources: Any
    allowed: Any  # the most that each change may cost


def try_changes(simplex: Simplex, setups: Any, changes: Changes) -> bool:
    """False after a numerical fault, from which the simplex method cannot go on."""
    totals = simplex.kept.totals[0]
    for k in range(len(changes.allowed)):
        if not refresh(simplex):
            return False
        start, stop, is_changed = changes.starts[k], changes.starts[k + 1], False
        for n in range(start, stop):
            setup, made = setups[changes.targets[n]], setups[changes.sources[n]].made
            if made != setup.made:
                set_limits(simplex, setup.column, made, made)
                set_limits(simplex, setup.lot, setup.least * made, setup.most * made)
                is_changed = True
        if is_changed:
            end_trial(simplex, reoptimize(simplex, totals.cost + changes.allowed[k]))
            for n in range(start, stop):
                setup = setups[changes.targets[n]]
                setup.made = simplex.kept.columns[setup.column].lower
        if totals.cost < totals.lowest:
            totals.lowest = simplex.trial.totals[0].lowest = totals.cost
            for setup in setups:
                setup.best = setup.made
    return True
