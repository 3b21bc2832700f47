"""The Lagrangian bound, with prices λ on the resources' time and rates τ on the components' stock.

    L = Σ_i z_i + Σ_ct [min over e of (H_ct(e) − τ_ct e) − ν_ct × own need]
        − Σ λ C − Σ max(λ − overtime_cost, 0) × max_overtime

H is the cost of an excess e. ν is τ less what the `Paths` charge on that stock, and a component's
price is μ_t = −(ν_t + … + ν_T). z_i is item i's optimum when it pays for its time and components,
is paid its own price, and pays what the paths charge. No plan within U costs less than L.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.decomposition.data import ENGINE
from lotsizing.solvers.multilevel.data import NOISE, BillData, totals
from lotsizing.solvers.multilevel.paths import Steering, paths_of, steer_paths
from lotsizing.solvers.multilevel.priced_items import new_priced, new_tables, plan_priced
from lotsizing.solvers.multilevel.ranges import Ranges
from lotsizing.solvers.params import PARAMS
from lotsizing.solvers.protocol import BillPrices
from lotsizing.solvers.threads import each

_LARGEST = 1e150


class Outcome(NamedTuple):
    """L at some prices, how it rises with each λ and each τ, and the components' prices."""

    bound: float
    overload: Floats
    imbalance: Floats
    values: Floats


class Relaxation:
    """It holds the paths' weights, and is given the other prices."""

    def __init__(
        self, data: BillData, ranges: Ranges, usual_rates: Floats, workers: int, budget: Budget
    ) -> None:
        self.data, self.budget, self.paths = data, budget, paths_of(data, ranges.least)
        stocks, self._priced = data.arrays.stocks, new_priced(data, ranges)
        self._is_component = (data.bill.level > 0)[:, None]
        size = stocks.size * data.horizon + self.paths.weights.size * (data.horizon + 20)
        count = min(workers, 1 + size // PARAMS.bill.terms_a_worker)
        self._work = PARAMS.bill.work_a_term * size / count
        self._items = [np.arange(k, data.n_items, count) for k in range(count)]
        self._tables = [new_tables(data, self._priced) for _ in range(count)]
        self._made, self._excess = np.zeros((2, *stocks.shape))
        self._charges = np.zeros((2, count, *stocks.shape))
        self._usual = data.usual_quantity, usual_rates
        low = stocks["least"]
        high = np.minimum(stocks["most"], ranges.most - ranges.least_drawn - stocks["own_need"])
        bends = np.array([low, -stocks["first_room"], 0 * low, high]).clip(
            low, np.maximum(high, low)
        )
        if not low.any():  # as is usual, and then two of them are enough
            bends = bends[2:]
        self._bends = bends * self._is_component
        self._bend_costs = np.array([_stock_cost(stocks, each) for each in self._bends])
        rates = stocks["holding_rate"] + stocks["first_rate"] + stocks["second_rate"]
        self._margin = 2 * float((rates.sum(axis=1) * data.arrays.items["noise"]).sum())

    def solve(self, prices: Floats, rates: Floats) -> Outcome:
        """L for K × T prices and N × T rates. Inf if an item has no plan; −inf on overflow."""
        data, priced, shared = self.data, self._priced, self.data.shared
        on_stock, on_output = self._charges.sum(axis=1)
        net = rates * self._is_component - on_stock
        values = -sums_to_end(net)
        setup, unit = data.priced(prices, values)
        priced.setup_costs[:] = np.where(data.arrays.options["max_lot"] > 0, setup, math.inf)
        priced.unit_costs[:] = unit - (values + sums_to_end(on_output))[data.owner]
        priced.lots[:] = 0
        # A DP passes over a cost that has overflowed or is NaN, and its optimum is then too high.
        if not all(
            np.abs(each).max() < _LARGEST for each in (setup, priced.unit_costs, self._charges)
        ):
            return Outcome(-math.inf, 0 * prices, 0 * rates, values)

        def plan(k: int) -> None:
            arguments = data.arrays, self.paths, priced, self._tables[k], self._items[k]
            ENGINE.load(plan_priced, arguments, self.budget.run)(*arguments)

        each(plan, len(self._items))
        self.budget.work += self._work + PARAMS.bill.work_a_priced_lot * (priced.lots.size + 1000)
        self._made[:] = data.made(priced.lots)
        self._excess[:] = self._made - data.need(priced.lots)
        stock_costs, excess = self._bend_costs[0] - rates * self._bends[0], self._bends[0]
        for bend, cost in zip(self._bends[1:], self._bend_costs[1:], strict=True):
            excess = np.where((cost := cost - rates * bend) < stock_costs, bend, excess)
            stock_costs = np.minimum(stock_costs, cost)

        capacity, beyond = data.capacity[shared], prices - data.overtime_cost[shared]
        bought = np.where(beyond > 0, data.max_overtime[shared], 0)
        load = totals(data.arrays.times["slot"], data.times(priced.lots), data.capacity)[shared]
        terms = (
            priced.optima,
            stock_costs,
            -net * self.paths.own_need,
            -prices * capacity,
            -beyond * bought,
        )
        bound = math.inf
        if (priced.optima < math.inf).all():
            # An optimum is a sum of large terms of both signs, so its size is not its own.
            sizes = np.abs(priced.unit_costs).max(axis=1) * data.most_output[data.owner]
            noise = (np.abs(rates) + on_stock + on_output).sum(axis=1) * data.arrays.items["noise"]
            margin = NOISE * sum(np.abs(each).sum() for each in (*terms, sizes)) + noise.sum()
            bound = float(sum(each.sum() for each in terms) - margin - self._margin)
        imbalance = (self._excess - excess) * self._is_component
        return Outcome(bound, load - capacity - bought, imbalance, values)

    def steer(self, length: float) -> None:
        """Move the paths' weights one step on from the last solve."""
        self._charges[:] = 0

        def steer(k: int) -> None:
            found = self._made, self._excess, self._priced.until
            steering = Steering(*found, *self._usual, *self._charges[:, k])
            arguments = self.paths, steering, self._items[k], length, PARAMS.bill.memory
            ENGINE.load(steer_paths, arguments, self.budget.run)(*arguments)

        each(steer, len(self._items))

    def certificate(self, rates: Floats) -> BillPrices:
        """These rates, and the weights as they now stand."""
        steps, weights = self.paths.steps, self.paths.weights
        stop, onward = weights["stop"].copy(), weights["onward"].copy()
        return BillPrices(rates * self._is_component, steps["item"], steps["before"], stop, onward)


def dearest(data: BillData) -> float:
    """Twice a cost that no plan within U can pass. A bound above it proves that there is none."""
    stocks, options, most = data.arrays.stocks, data.arrays.options, data.most_output[:, None]
    held = stocks["holding_rate"] * (most + np.abs(stocks["own_need"]))
    lots = options["setup_cost"] + options["unit_cost"] * options["max_lot"]
    overtime = (
        data.times(options["max_lot"]) * data.overtime_cost.ravel()[data.arrays.times["slot"]]
    )
    short = _stock_cost(stocks, stocks["least"].clip(max=0))
    return 2 * float(sum(each.sum() for each in (held, short, lots, overtime))) + 1


def sums_to_end(rows: Floats) -> Floats:
    """Each row's sum from each period on."""
    return rows[:, ::-1].cumsum(axis=1)[:, ::-1]


def _stock_cost(stocks: Any, excess: Floats) -> Floats:
    short = (-excess).clip(0)
    first = np.minimum(short, stocks["first_room"])
    lacking = stocks["first_rate"] * first + stocks["second_rate"] * (short - first)
    return stocks["holding_rate"] * excess.clip(0) + lacking
