"""The best lots for given setups, from a linear program.

    excess_t − excess_{t−1} = arrivals − what parents take − the growth of the item's own need
    Σ (unit_time × lot + setup_time × setup) − overtime ≤ capacity;      Σ lots ≤ U

An excess is a sum of tiers, each with its rate. Any limit may be passed at a high penalty, so that
a plan which breaks one is brought nearer to it. Lots need not be whole multiples here.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.decomposition.linear_program import Program
from lotsizing.solvers.multilevel.data import BillData, records, totals
from lotsizing.solvers.multilevel.dual_simplex import Simplex, new_simplex
from lotsizing.solvers.multilevel.ranges import Ranges
from lotsizing.solvers.multilevel.trials import Setup

_NOISE = 1e-9  # of an item's usual quantity
_PENALTY = 1e5  # times a usual cost


class Solved(NamedTuple):
    """An optimum, with each slot's price."""

    cost: float
    lots: Floats
    prices: Floats


class Sizes:
    """The program of one plant. HiGHS keeps its basis from one solve to the next."""

    def __init__(self, data: BillData, ranges: Ranges) -> None:
        self.data, options, times, bill = data, data.arrays.options, data.arrays.times, data.bill
        unit, stocks = data.usual_quantity[:, None], data.arrays.stocks
        self._unit, self.cost_unit = unit[data.owner], float(data.arrays.items["scale"].mean())
        cells, lots = (np.arange(x.size).reshape(x.shape) for x in (stocks, options))
        self._slot_rows, loads = (
            cells.size + np.arange(data.capacity.size),
            cells.size + times["slot"],
        )
        most_rows = cells.size + data.capacity.size + data.owner[:, None]
        self._time_unit = time_unit = np.broadcast_to(
            self.cost_unit / data.usual_price, data.capacity.shape
        )
        growth = (np.diff(stocks["own_need"], prepend=0) / unit).ravel()
        upper = np.r_[growth, (data.capacity / time_unit).ravel(), data.most_output / unit[:, 0]]
        lower = np.append(growth, np.full(len(upper) - len(growth), -math.inf))
        self._program = Program(lower, upper, is_dual=True)
        pace = 1 / time_unit.ravel()[times["slot"]]
        self._add(
            options["unit_cost"] * self._unit,
            0,
            (lots, cells[data.owner], 1),
            (
                data.line_lots,
                data.line_stocks,
                -bill.quantity[:, None] * unit[bill.parent] / unit[bill.component],
            ),
            (data.operation_lots, loads, times["unit_time"] * pace * self._unit[data.operated]),
            (lots, most_rows, 1),
        )
        self._add(
            options["setup_cost"], 0, (data.operation_lots, loads, times["setup_time"] * pace)
        )
        self._add_stock(cells)
        overtime = np.arange(data.capacity.size), self._slot_rows, -1
        self._add(data.overtime_cost * time_unit, data.max_overtime / time_unit, overtime)
        self._add(data.overtime_cost * time_unit + _PENALTY * self.cost_unit, math.inf, overtime)

        before = np.pad(ranges.least[:, :-1], ((0, 0), (1, 0)))
        useful = np.maximum((ranges.most - before)[data.owner], options["min_lot"])
        self._least = (options["min_lot"] / self._unit).ravel()
        self._most = (np.minimum(options["max_lot"], useful) / self._unit).ravel()
        setup_times = totals(data.operation_lots, times["setup_time"], options)
        is_free = (options["setup_cost"] + setup_times + options["min_lot"]).ravel() == 0
        self._is_always_open = is_free & (self._most > 0)
        self.is_decided = (~is_free & (self._most > 0)).reshape(options.shape)
        self._is_packed = (data.arrays.items["multiple"] > 0)[data.owner].repeat(data.horizon)
        self._limits = np.zeros((2, 2 * options.size))  # of the lots and their setups

    def _add(
        self, costs: Floats, upper: Any, *entries: tuple[Any, Any, Any], lower: Any = 0
    ) -> None:
        flat: Any = [tuple(map(np.ravel, np.broadcast_arrays(*each))) for each in entries]
        self._program.add(costs.ravel() / self.cost_unit, np.ravel(lower), np.ravel(upper), *flat)

    def _add_stock(self, cells: Numbers) -> None:
        stocks, unit = self.data.arrays.stocks, self.data.usual_quantity[:, None]
        least, horizon = stocks["least"], self.data.horizon
        first = np.minimum(stocks["first_room"], (-least).clip(0))
        penalty = 0 * least + 10 * _PENALTY * self.cost_unit / unit
        for sign, rate, lower, upper in (
            (1, stocks["holding_rate"], least.clip(0), stocks["most"].clip(least.clip(0))),
            (1, penalty, 0, np.where(stocks["most"] < math.inf, math.inf, 0)),
            (-1, stocks["first_rate"], 0, first),
            (-1, stocks["second_rate"], 0, (-least).clip(0) - first),
            (-1, penalty, 0, 0 * least + math.inf),
        ):
            rows = cells[has := upper > 0]
            columns, goes_on = np.arange(len(rows)), rows % horizon < horizon - 1
            entries = (columns, rows, -sign), (columns[goes_on], rows[goes_on] + 1, sign)
            self._add(
                (rate * unit)[has],
                (upper / unit)[has],
                *entries,
                lower=(lower / unit + 0 * least)[has],
            )

    def solve(self, is_open: Numbers, budget: Budget, packs: Floats | None = None) -> Solved | None:
        """The best lots where these of the decided setups are made, M × T.

        Items with a lot_multiple keep their lots from `packs`, if that is given.
        """
        is_open = (is_open & self.is_decided).ravel() | self._is_always_open
        sizes = np.array([self._least, self._most]) * is_open
        if packs is not None:
            sizes = np.where(self._is_packed, (packs / self._unit).ravel(), sizes)
        return self._solved(is_open, sizes, budget)

    def within(
        self, is_made: Numbers, least: Floats, most: Floats, rates: Floats, budget: Budget
    ) -> Solved | None:
        """The best sizes of these lots between further limits, with `rates` on their unit costs."""
        unit_costs = self.data.arrays.options["unit_cost"] + rates
        self._program.change_costs((unit_costs * self._unit).ravel() / self.cost_unit)
        sizes = np.array([least / self._unit, most / self._unit]).reshape(2, -1)
        return self._solved(
            is_made.ravel(), sizes.clip(self._least, self._most) * is_made.ravel(), budget
        )

    def _solved(self, is_open: Numbers, sizes: Floats, budget: Budget) -> Solved | None:
        limits = np.hstack([sizes, [is_open, is_open]])
        changed, self._limits = np.flatnonzero((limits != self._limits).any(axis=0)), limits
        self._program.change_limits(changed, limits[0][changed], limits[1][changed])
        if (found := self._program.solve(budget)) is None:
            return None
        sizes = found.values[: len(is_open)].reshape(self.is_decided.shape)
        prices = -found.duals[self._slot_rows] * self.cost_unit / self._time_unit.ravel()
        lots = np.where(sizes > _NOISE, sizes, 0) * self._unit
        return Solved(found.cost * self.cost_unit, lots, prices)

    def for_trials(self) -> tuple[Simplex, Any] | None:
        """The last optimum, and its decided setups. A trial may break no limit that it keeps."""
        lots = np.flatnonzero(self.is_decided)
        setups = lots + self.is_decided.size
        form, places = self._program.standard_form(np.append(lots, setups), _PENALTY)
        if form.is_basic.sum() != len(form.rhs):  # HiGHS has no basis to give
            return None
        limits = {"least": self._least[lots], "most": self._most[lots]}
        made = self._limits[0][setups]
        found = records(Setup, column=places[setups], lot=places[lots], made=made, **limits)
        return new_simplex(form), found
