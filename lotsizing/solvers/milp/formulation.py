"""The paper's equations (2)–(9) in PuLP. Each constraint is named after its equation."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pulp

from lotsizing.model.decimals import Floats, typed, typed_array
from lotsizing.model.exact import lot_ranges, lot_step, output_windows, round_down, round_up
from lotsizing.model.instance import Instance


@dataclass(frozen=True)
class Model:
    """The problem and its decisions by [method][period]. A lot of 1 is `unit` of the item."""

    problem: Any
    lots: list[list[Any]]
    setups: list[list[Any]]
    unit: float


def largest_lots(instance: Instance) -> Floats:
    """M for (6), J × T: 0 where a method cannot run, else the most that it could usefully make.

    A lot that lifts stock above every later safety stock can be cut, down to its min_lot.
    """
    step = lot_step(instance)
    demand, receipts, safety, capacity = (
        typed_array(instance.series(field))
        for field in ("demand", "receipts", "safety_stock", "capacity")
    )
    targets = np.cumsum(demand - receipts) + safety - typed(instance.initial_stock)
    highest_target = np.maximum.accumulate(targets[::-1])[::-1]
    largest = np.zeros((instance.n_methods, instance.n_periods))
    made = Fraction(0)  # at least this has been made before the period
    for t, (methods, (floor, ceiling)) in enumerate(
        zip(lot_ranges(instance), output_windows(instance), strict=True)
    ):
        useful = round_up(highest_target[t] - made, step)
        for j, method in enumerate(methods):
            fits = min((capacity[t] - method.setup_time) / method.unit_time, ceiling - made)
            most = min(method.most, round_down(fits, step), max(useful, method.least))
            largest[j, t] = most if useful > 0 and most >= method.least else 0
        made = max(made, floor)
    return largest


def formulate(
    instance: Instance,
    *,
    scale_to: float | None = None,
    whole_multiples: bool = True,
    check_time: Callable[[], None] = lambda: None,
) -> Model:
    """The MILP, in the instance's own units unless quantities are to be counted in `scale_to`.

    Without `whole_multiples`, lot_multiple only tightens M, and the model is a relaxation.
    """
    unit = scale_to or 1.0
    J, T = range(instance.n_methods), range(instance.n_periods)

    def amounts(field: str) -> Any:
        return (instance.series(field) / unit).tolist()

    def rates(field: str) -> Any:
        return (instance.series(field) * unit).tolist()

    d, L, max_stock, min_lot = map(amounts, ("demand", "safety_stock", "max_stock", "min_lot"))
    C, f, v = amounts("capacity"), amounts("setup_time"), instance.series("unit_time").tolist()
    alpha, beta = rates("unit_cost"), instance.series("setup_cost").tolist()
    phi, y_plus, y_minus = map(rates, ("backlog_cost", "holding_cost", "safety_deficit_cost"))
    M = (largest_lots(instance) / unit).tolist()
    # d + δ, less what arrives without being made. It is summed exactly, as its terms can cancel.
    need = typed_array(instance.demand) - typed_array(instance.receipts)
    need += np.diff(typed_array(np.append(instance.initial_stock, instance.safety_stock)))

    problem = pulp.LpProblem("lotsizing", pulp.LpMinimize)
    x: list[list[Any]] = [[] for _ in J]
    y: list[list[Any]] = [[] for _ in J]
    costs = []
    carried = 0  # s⁺ − s⁻ − r of the period before

    for t in T:
        check_time()

        def variable(
            name: str, most: float | None = None, kind: str = "Continuous", t: int = t
        ) -> Any:
            return problem.add_variable(f"{name}_{t + 1}", 0, most, kind)  # (9)

        def require(name: str, constraint: Any, t: int = t) -> None:
            problem.addConstraint(constraint, f"{name}_{t + 1}")

        for j in J:
            x[j].append(variable(f"lot_{j + 1}", M[j][t]))
            y[j].append(variable(f"setup_{j + 1}", int(M[j][t] > 0), "Integer"))
            costs += [(x[j][t], alpha[j][t]), (y[j][t], beta[j][t])]
            require(f"eq6_setup_{j + 1}", x[j][t] <= (M[j][t] or 1) * y[j][t])  # M = 0 has closed y
            if min_lot[j][t] and M[j][t]:
                require(f"min_lot_{j + 1}", x[j][t] >= min_lot[j][t] * y[j][t])
            if instance.lot_multiple and whole_multiples:
                step = instance.lot_multiple / unit
                count = variable(f"multiples_{j + 1}", round(M[j][t] / step), "Integer")
                require(f"lot_multiple_{j + 1}", x[j][t] == step * count)

        usable = [j for j in J if M[j][t]]
        if sum(v[j][t] * M[j][t] + f[j][t] for j in usable) > C[t]:  # else it cannot bind
            pace = 2.0 ** round(math.log2(max(v[j][t] for j in usable))) if scale_to else 1
            used = pulp.lpSum(v[j][t] / pace * x[j][t] + f[j][t] / pace * y[j][t] for j in usable)
            require("eq5_capacity", used <= C[t] / pace)

        s_plus, s_minus, r = variable("surplus"), 0, 0
        costs.append((s_plus, y_plus[t]))
        if instance.safety_deficit_cost is not None:
            s_minus = variable("safety_deficit")
            costs.append((s_minus, y_minus[t]))
            require("eq8_safety_deficit", s_minus <= L[t])
        if instance.backlog_cost is not None and t < T[-1]:
            r = variable("backlog")
            costs.append((r, phi[t]))
            require("eq7_backlog", r <= d[t])
            if instance.serve_demand_first and L[t] > 0 and phi[t] < y_minus[t]:
                drained = variable("drained", int(y_minus[t] < math.inf), "Integer")
                require("demand_first_backlog", r <= d[t] * drained)
                require("demand_first_drained", L[t] * drained <= s_minus)
        if max_stock[t] < math.inf:
            require("max_stock", s_plus - s_minus <= max_stock[t] - L[t])

        made = pulp.lpSum(x[j][t] for j in J)
        balance = carried + r + made - s_plus + s_minus == float(need[t]) / unit
        require("eq3_balance" if t < T[-1] else "eq4_balance", balance)
        carried = s_plus - s_minus - r

    problem.setObjective(pulp.lpSum(rate * decision for decision, rate in costs))  # (2)
    return Model(problem, x, y, unit)
