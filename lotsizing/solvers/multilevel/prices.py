"""The prices that make a bill's Lagrangian bound highest, by gradient steps that grow shorter.

A screw and an engine differ in cost by orders of magnitude. So each price has a step of its own:
its usual size, times its gradient's running mean over the root of that of its square.
"""

import math

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.multilevel.bound import Relaxation, dearest, sums_to_end
from lotsizing.solvers.multilevel.data import BillData
from lotsizing.solvers.multilevel.ranges import Ranges
from lotsizing.solvers.params import PARAMS
from lotsizing.solvers.protocol import BillPrices

_STEPS_BETWEEN_REPORTS = 16


class _Direction:
    """Where the gradients have been pointing, as numbers between about −1 and 1."""

    def __init__(self, gradient: Floats) -> None:
        self.mean, self.square = gradient, gradient**2

    def after(self, gradient: Floats) -> Floats:
        self.mean = gradient + PARAMS.bill.memory * (self.mean - gradient)
        self.square = 0.98 * self.square + 0.02 * gradient**2
        return self.mean / np.maximum(np.sqrt(self.square), 1e-300)


class _TimeSteps:
    """Work moves between periods by the differences of their prices, so a step is sized by those.

    Where time is short up to a period, the prices of all the periods up to it rise together.
    """

    def __init__(self, usual: Floats, overload: Floats) -> None:
        self._usual = PARAMS.bill.time_step * usual
        self._alone, self._so_far = _Direction(overload), _Direction(overload.cumsum(axis=1))

    def after(self, prices: Floats, overload: Floats) -> Floats:
        rise = np.diff(prices, prepend=prices[:, :1]).clip(0)
        drop = -np.diff(prices, append=0).clip(max=0)
        together = drop * self._so_far.after(overload.cumsum(axis=1))
        return (self._usual + rise) * self._alone.after(overload) + sums_to_end(together)


class Pricing:
    """The best bound so far, which is inf if there is no plan within U, and its prices."""

    def __init__(self, data: BillData, ranges: Ranges, budget: Budget) -> None:
        self.data, self.ranges, self.budget = data, ranges, budget
        self.bound = math.inf if (ranges.least > ranges.most).any() else 0.0
        self.prices = 0 * data.capacity[data.shared]
        # Until there are better, a component is worth the holding that its use saves.
        self.values = -sums_to_end(data.arrays.stocks["holding_rate"])
        self.certificate: BillPrices | None = None

    def find(self, workers: int, enough: float, share: float) -> None:
        """Raise the bound until it is `enough`, or its `share` of the budget is spent."""
        data, budget, params, stocks = self.data, self.budget, PARAMS.bill, self.data.arrays.stocks
        if data.horizon > params.most_priced_periods:
            return
        holding, shared = stocks["holding_rate"], data.shared
        usual = np.maximum(
            holding.mean(axis=1), data.arrays.items["scale"] / data.usual_quantity / 20
        )
        relaxation = Relaxation(data, self.ranges, usual, workers, budget)
        highest_rates = np.where(stocks["most"] < math.inf, math.inf, holding)
        highest_prices = np.where(data.max_overtime == math.inf, data.overtime_cost, math.inf)[
            shared
        ]
        prices, rates, limit = self.prices, holding.copy(), dearest(data)
        began, reserve = budget.spent, (1 - share) * budget.left.clip(max=1e9)
        steps = min(params.most_price_steps, params.fewest_price_steps + stocks.size)
        found, done, best = relaxation.solve(prices, rates), 0, -math.inf
        time, stock = (
            _TimeSteps(data.usual_price[shared], found.overload),
            _Direction(found.imbalance),
        )
        while True:
            if found.bound > best:
                best, self.prices, self.values = found.bound, prices, found.values
                self.bound = max(best, 0.0) if best <= limit else math.inf
                self.certificate = relaxation.certificate(rates)
            progress = budget.progress(done / steps, budget.spent - began, reserve)
            is_over = progress >= 1 or self.bound >= enough or not budget.allows()
            is_over |= not math.isfinite(found.bound)
            if is_over or done % _STEPS_BETWEEN_REPORTS == 0:
                self.report()
            if is_over:
                return
            length = params.longest_step * (params.shortest_step / params.longest_step) ** progress
            prices = (prices + length * time.after(prices, found.overload)).clip(0, highest_prices)
            change = np.maximum(usual[:, None], np.abs(rates))
            rates = rates + length * change * stock.after(found.imbalance)
            rates = np.minimum(rates, highest_rates)
            relaxation.steer(length)
            found = relaxation.solve(prices, rates)
            # Where there is no plan, the bound grows without end, and the steps must stay long.
            done += not found.bound > 1.01 * best > 0

    def report(self, cost: float = math.inf, lots: Floats | None = None) -> None:
        """Tell the race of the bound, and perhaps of a plan."""
        self.budget.report(self.bound, self.prices, cost, lots, self.certificate)
