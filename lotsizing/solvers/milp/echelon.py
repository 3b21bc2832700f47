"""The inequalities of `tightening` for a component, on its echelon stock.

Whatever a parent must have by a period, it has taken its components by then, less its lead time.
So the parents' needs are added to the component's own, and their shortages to its shortage.
docs/plant-solvers.md has the argument.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pulp

from lotsizing.model.plant import Plant, bill_of, routes_of
from lotsizing.solvers.milp.formulation import Balance, Model
from lotsizing.solvers.milp.requirements import by_start, uses_of
from lotsizing.solvers.milp.tightening import NOISE, arriving, can_lack, tighten, width_of


class Echelons:
    """Tightens the items of a plant, each after its parents."""

    def __init__(self, plant: Plant) -> None:
        self.items, self.uses = routes_of(plant).apart, list(uses_of(plant))
        self.models: dict[int, Model] = {}
        self.balances: dict[int, Sequence[Balance]] = {}
        # To make a unit early costs its own holding, less that of what is in it.
        bill, rates = bill_of(plant), np.array([item.holding_cost.mean() for item in self.items])
        routes = routes_of(plant)
        saved = np.bincount(bill.method, bill.quantity * rates[bill.component], routes.starts[-1])
        self.holding_costs = rates - np.maximum.reduceat(saved, routes.starts[:-1])

    def tighten(self, i: int, model: Model) -> None:
        """Add an item's inequalities to its model."""
        item, prefix, demand = self.items[i], f"item{i + 1}_", self.items[i].demand.mean()
        self.models[i], self.balances[i] = model, model.balances
        if self.uses[i]:
            self.balances[i] = list(self._echelon_balances(i, prefix))
            demand = np.mean([max(each.need, 0) for each in self.balances[i]]) * model.unit
            for name, inequality in self._shared_setups(i):
                model.problem.addConstraint(inequality, f"{prefix}{name}")
        width = width_of(item, demand, self.holding_costs[i])
        tighten(item, model, self.balances[i], prefix, width)

    def _echelon_balances(self, i: int, prefix: str) -> Iterator[Balance]:
        """The item's arrivals against its own needs and the least that its parents' needs take."""
        model, problem = self.models[i], self.models[i].problem
        needs = np.array([each.need for each in model.balances])
        size = np.abs(needs).sum()
        shortages = [[each.below] * can_lack(each) for each in model.balances]
        for p, quantities in self.uses[i]:
            if not (share := float(quantities.min() * self.models[p].unit / model.unit)):
                continue
            # Output never falls, so the highest of the parent's needs so far is the one to count.
            targets = np.cumsum([each.need for each in self.balances[p]])
            peaks = np.maximum.accumulate(targets.clip(0))
            is_peak = (targets >= peaks) & (targets > 0)
            when = np.maximum.accumulate(np.where(is_peak, np.arange(len(peaks)), -1))
            needs += share * np.diff(by_start(self.items[p], peaks), prepend=0.0)
            for terms, t in zip(shortages, by_start(self.items[p], when).tolist(), strict=True):
                if t >= 0 and can_lack(self.balances[p][t]):
                    terms.append(share * self.balances[p][t].below)

        needs[np.abs(needs) <= NOISE * size] = 0
        carried: Any = 0
        for t, made in enumerate(arriving(self.items[i], model.lots)):
            above, below = problem.add_variable(f"{prefix}echelon_surplus_{t + 1}", 0), 0
            if shortages[t]:
                below = problem.add_variable(f"{prefix}echelon_shortage_{t + 1}", 0)
                problem.addConstraint(
                    below == pulp.lpSum(shortages[t]), f"{prefix}echelon_lacks_{t + 1}"
                )
            balance = carried + made - above + below == float(needs[t])
            problem.addConstraint(balance, f"{prefix}echelon_balance_{t + 1}")
            carried = above - below
            yield Balance(float(needs[t]), above, below)

    def _shared_setups(self, i: int) -> Iterator[tuple[str, Any]]:
        """Where a component can have no stock, a parent's lot needs one of its lots to arrive."""
        item = self.items[i]
        at_hand = np.append(item.initial_stock, item.series("max_stock")[:-1]) + item.receipts
        if item.max_stock is None or at_hand.all():
            return
        setups = arriving(item, self.models[i].setups)
        for p, quantities in self.uses[i]:
            for j, t in np.argwhere(np.outer(quantities > 0, at_hand == 0)).tolist():
                yield f"for_item{p + 1}_{j + 1}_{t + 1}", self.models[p].setups[j][t] <= setups[t]
