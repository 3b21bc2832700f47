"""The paper's DP as printed: a table for each period, in whole units.

A row is an opening net stock, a column is a combination of lots, and a cell is a cost or ∞. The
paper drains safety stock before it backlogs, so this solves the model with `lot_multiple: 1` and
`serve_demand_first: true`. It shares no code with the fast DPs.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from math import inf
from typing import Any

import numpy as np

from lotsizing.model.decimals import typed
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import TIMING_FIELDS
from lotsizing.model.instance import Instance, precision_of
from lotsizing.model.precision import QUANTITY_SERIES, SINGLE_QUANTITIES, tolerance_of
from lotsizing.model.text import listed, show

_MOST_CELLS = 2_000_000
_MOST_COLUMNS = 10_000

Lots = tuple[int, ...]


@dataclass
class Stage:
    """One period's table. `best` is its least cell for each closing (forward) or opening stock."""

    t: int
    rows: range
    columns: dict[Lots, float]  # with the cost of making them
    cells: dict[tuple[int, Lots], float] = field(default_factory=dict)
    best: dict[int, float] = field(default_factory=dict)
    choice: dict[int, tuple[int, Lots]] = field(default_factory=dict)
    chosen: tuple[int, Lots] | None = None  # the cell on the optimal path

    def enter(self, opening: int, lots: Lots, cost: float, stock: int) -> None:
        """Fill a cell, and keep it if it is the best so far for `stock`."""
        self.cells[opening, lots] = cost
        if cost < self.best.get(stock, inf):
            self.best[stock], self.choice[stock] = cost, (opening, lots)


@dataclass(frozen=True)
class Solution:
    """The tables, and the optimum: ∞ and no lots if there is no plan."""

    stages: list[Stage]
    cost: float
    production: list[Lots] | None  # a row a method


def forward(instance: Instance, most_cells: int = _MOST_CELLS) -> Solution:
    """The paper's method: a cell is the best cost of reaching its row, plus the period's cost."""
    instance = _in_whole_units(instance)
    stages, ending = _empty_tables(instance, most_cells)
    reach = {int(instance.initial_stock): 0.0}
    for stage in stages:
        drawn, end = _drawn(instance, stage.t), ending[stage.t]
        for opening in stage.rows:
            for lots, making in stage.columns.items():
                closing = opening + sum(lots) - drawn
                stage.enter(
                    opening, lots, reach.get(opening, inf) + making + end.get(closing, inf), closing
                )
        reach = stage.best
    if not reach:
        return _solution(stages, inf)
    stock = min(reach, key=reach.__getitem__)
    cost = reach[stock]
    for stage in reversed(stages):
        stage.chosen = stock, _ = stage.choice[stock]
    return _solution(stages, cost)


def backward(instance: Instance, most_cells: int = _MOST_CELLS) -> Solution:
    """The classical method: a cell is the period's cost, plus the best cost of finishing."""
    instance = _in_whole_units(instance)
    stages, ending = _empty_tables(instance, most_cells)
    finish = dict.fromkeys(ending[-1], 0.0)
    for stage in reversed(stages):
        drawn, end = _drawn(instance, stage.t), ending[stage.t]
        for opening in stage.rows:
            for lots, making in stage.columns.items():
                closing = opening + sum(lots) - drawn
                stage.enter(
                    opening,
                    lots,
                    making + end.get(closing, inf) + finish.get(closing, inf),
                    opening,
                )
        finish = stage.best
    stock = int(instance.initial_stock)
    if stock not in finish:
        return _solution(stages, inf)
    cost = finish[stock]
    for stage in stages:
        stage.chosen = _, lots = stage.choice[stock]
        stock += sum(lots) - _drawn(instance, stage.t)
    return _solution(stages, cost)


def _solution(stages: list[Stage], cost: float) -> Solution:
    for stage in stages:
        stage.best = dict(sorted(stage.best.items()))
    path = [stage.chosen[1] for stage in stages if stage.chosen]
    return Solution(stages, cost, list(zip(*path, strict=True)) or None)


def _drawn(instance: Instance, t: int) -> int:
    return int(instance.demand[t] - instance.receipts[t])


def _ending_cost(instance: Instance, t: int, stock: int) -> float:
    """The cost of ending period t with this net stock; ∞ if (4), (7) or (8) breaks."""
    safety = instance.safety_stock[t]
    surplus, backlog = max(stock - safety, 0), max(-stock, 0)
    deficit = min(max(safety - stock, 0), safety)
    if (
        backlog > (instance.demand[t] if t < instance.n_periods - 1 else 0)
        or stock > instance.series("max_stock")[t]
    ):
        return inf
    amounts = {"holding_cost": surplus, "safety_deficit_cost": deficit, "backlog_cost": backlog}
    return float(
        sum(instance.series(rate)[t] * amount for rate, amount in amounts.items() if amount)
    )


@lru_cache
def _time(value: float, direction: int) -> Fraction:
    """A time at the low (−1) or high (1) end of its tolerance."""
    return typed(value) * (1 + direction * Fraction(tolerance_of(np.array([value]))[0]))


def _combinations(
    instance: Instance, t: int, j: int, time: float, most: int
) -> Iterator[tuple[Lots, float]]:
    """The lots of methods j and later that fit in `time` by (5), each with its cost."""
    if j == instance.n_methods:
        yield (), 0.0
        return
    method, step = instance.methods[j], int(instance.lot_multiple or 1)
    yield from (((0, *rest), cost) for rest, cost in _combinations(instance, t, j + 1, time, most))
    setup_time, unit_time = _time(method.setup_time[t], -1), _time(method.unit_time[t], -1)
    first = max(-(-int(method.min_lot[t]) // step), 1) * step
    for lot in range(first, int(min(most, instance.series("max_lot")[j, t])) + 1, step):
        left = time - setup_time - unit_time * lot
        if left < 0:
            break
        making = float(method.setup_cost[t] + method.unit_cost[t] * lot)
        yield from (
            ((lot, *rest), making + cost)
            for rest, cost in _combinations(instance, t, j + 1, left, most)
        )


def _empty_tables(
    instance: Instance, most_cells: int
) -> tuple[list[Stage], list[dict[int, float]]]:
    """Each period's rows and columns, and the cost of each stock that it can end with."""
    # Without a capacity, no lot need exceed all that is ever wanted.
    wanted = instance.demand.sum() + instance.safety_stock.max() + instance.series("min_lot").max()
    most = int(wanted + (instance.lot_multiple or 1) - 1) if instance.capacity is None else 10**100
    stages, ending = [], []
    rows = range(int(instance.initial_stock), int(instance.initial_stock) + 1)
    for t in range(instance.n_periods):
        capacity = inf if instance.capacity is None else _time(instance.capacity[t], 1)
        columns = dict(islice(_combinations(instance, t, 0, capacity, most), _MOST_COLUMNS + 1))  # type: ignore[arg-type]
        least = -int(instance.demand[t])  # (10)
        largest = rows.stop - 1 + max(map(sum, columns)) - _drawn(instance, t)  # (11)
        most_cells -= max(len(rows) * len(columns), largest - least)
        if most_cells < 0 or len(columns) > _MOST_COLUMNS:
            raise InvalidInput(
                f"the tables grow too large by period {t + 1}; `solve` has no such limit"
            )
        stages.append(Stage(t, rows, columns))
        rows = range(least, max(largest, least) + 1)
        ending.append({stock: _ending_cost(instance, t, stock) for stock in rows})
    return stages, ending


def _in_whole_units(instance: Instance) -> Instance:
    """The instance, with each quantity that is whole to within its tolerance made so."""
    data = instance.to_dict()
    stated = {*data, *(field for method in data.get("methods", ()) for field in method)}
    if later := [field for field in (*TIMING_FIELDS, "fixed_lot") if field in stated]:
        raise InvalidInput(f"the paper's tables have no {listed(later)}; use `solve`")
    if not instance.series("unit_time").all():
        raise InvalidInput("the paper's tables have no unit_time of 0; use `solve`")

    def whole(name: str, value: Any) -> Any:
        if name == "methods":
            return [{key: whole(key, x) for key, x in method.items()} for method in value]
        if name not in (*QUANTITY_SERIES, *SINGLE_QUANTITIES):
            return value
        values = np.array(value, dtype=float, ndmin=1)
        is_whole = np.abs(values - values.round()) <= values * tolerance_of(values)
        if name not in ("max_stock", "max_lot") and not is_whole.all():
            t = int(is_whole.argmin())
            problem = f"{show(values[t])} is not whole, and the tables count whole units"
            period = None if name in SINGLE_QUANTITIES else t + 1
            raise InvalidInput([Fault(f"{problem}; use `solve`", name, period)])
        return np.where(is_whole, values.round(), values).reshape(np.shape(value)).tolist()

    if precision_of(instance).places == 0:
        return instance
    return Instance(**{name: whole(name, value) for name, value in data.items()})
