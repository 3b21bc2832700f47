"""Inequalities that every plan of an item meets, and most fractional setups do not.

Stock on hand must cover the needs that fall due before the next setup, and a shortage must cover
those that stay unmet since the last one. They are known as the Wagner-Whitin inequalities with
backlog, and are kept to short windows. docs/plant-solvers.md has the argument.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pulp

from lotsizing.model.instance import Instance
from lotsizing.solvers.milp.formulation import Balance, Model

_NARROWEST, _WIDEST = 2, 12  # periods; a wider window makes each node dearer than it gains
_LEAST_NEED = 1e-6  # of the largest; a smaller one is left out, which only weakens an inequality
NOISE = 1e-14  # of amounts that cancel. HiGHS refuses a model with such a factor


def tighten(
    instance: Instance, model: Model, balances: Sequence[Balance], prefix: str, width: int
) -> None:
    """Add the inequalities for these balances of the item's arrivals, over `width` periods."""
    for name, inequality in _inequalities(instance, model, balances, prefix, width):
        model.problem.addConstraint(inequality, f"{prefix}{name}")


def width_of(instance: Instance, demand: float, holding_cost: float) -> int:
    """The periods between two setups of the economic order quantity."""
    setup, holding = instance.series("setup_cost").mean(axis=1).max(), holding_cost * demand
    between = np.sqrt(2 * setup / holding) if holding > 0 else _WIDEST
    return int(np.clip(np.ceil(between), _NARROWEST, _WIDEST))


def arriving(instance: Instance, decisions: list[list[Any]]) -> list[Any]:
    """The sum of an item's lots, or of its setups, by the period of arrival."""
    leads = instance.lead_times.tolist()
    return [
        pulp.lpSum(row[t - lead] for row, lead in zip(decisions, leads, strict=True) if t >= lead)
        for t in range(instance.n_periods)
    ]


def can_lack(balance: Balance) -> bool:
    """Whether the output may be below what is needed."""
    return not isinstance(balance.below, int)


def _inequalities(
    instance: Instance, model: Model, balances: Sequence[Balance], prefix: str, width: int
) -> Iterator[tuple[str, Any]]:
    horizon, setups = instance.n_periods, arriving(instance, model.setups)
    targets = np.cumsum([balance.need for balance in balances])
    peaks = np.maximum.accumulate(targets.clip(0))  # output never falls, so needs must not
    needs, dips = np.diff(peaks, prepend=0.0), peaks - targets
    least = max(_LEAST_NEED * needs.max(), NOISE * np.abs(targets).max())
    needs, dips = (np.where(each > least, each, 0.0).tolist() for each in (needs, dips))
    may_lack = instance.backlog_cost is not None or any(map(can_lack, balances))

    early, late = {}, {}  # the shares of a need that are met before its period, and after it
    for t in np.flatnonzero(needs).tolist():
        early[t] = 1 - setups[t]
        if may_lack:
            early[t], late[t] = (
                model.problem.add_variable(f"{prefix}{share}_{t + 1}", 0, 1)
                for share in ("early", "late")
            )
            yield f"shares_{t + 1}", early[t] + setups[t] + late[t] >= 1

    def covering(name: str, amount: Any, periods: range, shares: Any) -> Iterator[tuple[str, Any]]:
        due, between = 0, 0
        for t in periods:
            if t in shares:
                due = due + needs[t] * (shares[t] - between)
                yield f"{name}_{periods[0] + 1}_{t + 1}", amount >= due
            between = between + setups[t]

    for t, balance in enumerate(balances):
        held = balances[t - 1].above - (0 if may_lack else dips[t - 1]) if t else 0
        yield from covering("held", held, range(t, min(t + width, horizon)), early)
        lacking = balance.below + float(peaks[t] - targets[t])
        yield from covering("lacking", lacking, range(t, max(t - width, -1), -1), late)
