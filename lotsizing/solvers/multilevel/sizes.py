"""The best lots for given setups, from a linear program, or for some free setups, from a MILP.

    excess_t − excess_{t−1} = arrivals − what parents take − the growth of the item's own need
    Σ (unit_time × lot + setup_time × setup) − overtime ≤ capacity;      Σ lots ≤ U

An excess is a sum of tiers, each with its rate. Any limit may be passed at a high penalty, so that
a plan which breaks one is brought nearer to it. Lots need not be whole multiples here.
"""

import math
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.decomposition.linear_program import Program
from lotsizing.solvers.multilevel.data import BillData, totals
from lotsizing.solvers.multilevel.ranges import Ranges

_NOISE = 1e-9  # of an item's usual quantity
_PENALTY = 1e5  # times a usual cost


class Sizes:
    """The program of one plant. HiGHS keeps its basis from one solve to the next."""

    def __init__(self, data: BillData, ranges: Ranges) -> None:
        self.data, options, times, bill = data, data.arrays.options, data.arrays.times, data.bill
        unit, stocks = data.usual_quantity[:, None], data.arrays.stocks
        self._unit, self._cost_unit = unit[data.owner], float(data.arrays.items["scale"].mean())
        cells, lots = (np.arange(x.size).reshape(x.shape) for x in (stocks, options))
        self._slot_rows, loads = (
            cells.size + np.arange(data.capacity.size),
            cells.size + times["slot"],
        )
        most_rows = cells.size + data.capacity.size + data.owner[:, None]
        time_unit = np.broadcast_to(self._cost_unit / data.usual_price, data.capacity.shape)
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
        self._add(data.overtime_cost * time_unit + _PENALTY * self._cost_unit, math.inf, overtime)

        before = np.pad(ranges.least[:, :-1], ((0, 0), (1, 0)))
        useful = np.maximum((ranges.most - before)[data.owner], options["min_lot"])
        self._least = (options["min_lot"] / self._unit).ravel()
        self._most = (np.minimum(options["max_lot"], useful) / self._unit).ravel()
        setup_times = totals(data.operation_lots, times["setup_time"], options)
        is_free = (options["setup_cost"] + setup_times + options["min_lot"]).ravel() == 0
        self._is_always_open = is_free & (self._most > 0)
        self.is_decided = (~is_free & (self._most > 0)).reshape(options.shape)
        self._has_links = False

    def _add(
        self, costs: Floats, upper: Any, *entries: tuple[Any, Any, Any], lower: Any = 0
    ) -> None:
        flat: Any = [tuple(map(np.ravel, np.broadcast_arrays(*each))) for each in entries]
        self._program.add(costs.ravel() / self._cost_unit, np.ravel(lower), np.ravel(upper), *flat)

    def _add_stock(self, cells: Numbers) -> None:
        stocks, unit = self.data.arrays.stocks, self.data.usual_quantity[:, None]
        least, horizon = stocks["least"], self.data.horizon
        first = np.minimum(stocks["first_room"], (-least).clip(0))
        penalty = 0 * least + 10 * _PENALTY * self._cost_unit / unit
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

    def best(self, lots: Floats, budget: Budget, free: Numbers | None = None) -> Floats | None:
        """The best lots with these lots' setups, but for the `free` ones, if HiGHS finds them."""
        is_open = ((lots > 0) & self.is_decided).ravel() | self._is_always_open
        count, every = lots.size, np.arange(2 * lots.size)
        limits = np.r_[self._least * is_open, is_open], np.r_[self._most * is_open, is_open]
        self._program.change_limits(every, *limits)
        solved = self._program.solve(budget)
        values = solved and solved[1]
        if values is not None and free is not None:
            self._link_lots_to_setups()
            chosen = np.flatnonzero(free & self.is_decided)
            upper = np.append(self._most[chosen], np.ones(len(chosen)))
            self._program.change_limits(np.append(chosen, chosen + count), 0 * upper, upper)
            values = self._program.solve_whole(chosen + count, values, budget)
        if values is None:
            return None
        found = values[:count] * np.rint(values[count : 2 * count])
        return np.where(found > _NOISE, found, 0).reshape(lots.shape) * self._unit

    def _link_lots_to_setups(self) -> None:
        """Rows for min_lot × setup ≤ lot ≤ M × setup, which only free setups need."""
        if not self._has_links:
            self._has_links, lots = True, np.flatnonzero(self.is_decided)
            for sign, sizes in ((1, self._most), (-1, self._least)):
                rows = lots[sizes[lots] > 0]
                factors = np.column_stack([0 * rows + sign, -sign * sizes[rows]])
                self._program.add_rows(np.column_stack([rows, rows + len(sizes)]), factors)
