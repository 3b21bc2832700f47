"""The paper's DP as printed: a table for each period, in whole units.

A row is an opening net stock, a column is a combination of lots, and a cell is a cost or ∞. The
paper drains safety stock before it backlogs, so this solves the model with `lot_multiple: 1` and
`serve_demand_first: true`. It shares no code with the fast DPs.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from math import inf

from lotsizing.model.decimals import typed
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.instance import Instance
from lotsizing.model.text import show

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


def _combinations(
    instance: Instance, t: int, j: int, time: float, most: int
) -> Iterator[tuple[Lots, float]]:
    """The lots of methods j and later that fit in `time` by (5), each with its cost."""
    if j == instance.n_methods:
        yield (), 0.0
        return
    method, step = instance.methods[j], int(instance.lot_multiple or 1)
    yield from (((0, *rest), cost) for rest, cost in _combinations(instance, t, j + 1, time, most))
    first = max(-(-int(method.min_lot[t]) // step), 1) * step
    for lot in range(first, int(min(most, instance.series("max_lot")[j, t])) + 1, step):
        left = time - typed(method.setup_time[t]) - typed(method.unit_time[t]) * lot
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
    _check_whole_units(instance)
    # Without a capacity, no lot need exceed all that is ever wanted.
    wanted = instance.demand.sum() + instance.safety_stock.max() + instance.series("min_lot").max()
    most = int(wanted + (instance.lot_multiple or 1) - 1) if instance.capacity is None else 10**100
    stages, ending = [], []
    rows = range(int(instance.initial_stock), int(instance.initial_stock) + 1)
    for t in range(instance.n_periods):
        capacity = inf if instance.capacity is None else typed(instance.capacity[t])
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


def _check_whole_units(instance: Instance) -> None:
    def check(name: str, value: float, period: int | None = None) -> None:
        if value % 1:
            problem = f"{show(value)} is not whole, and the tables count whole units; use `solve`"
            raise InvalidInput([Fault(problem, name, period)])

    check("initial_stock", instance.initial_stock)
    check("lot_multiple", instance.lot_multiple or 1)
    for name in ("demand", "safety_stock", "receipts", "min_lot"):
        for k, value in enumerate(instance.series(name).ravel().tolist()):
            check(name, value, k % instance.n_periods + 1)
