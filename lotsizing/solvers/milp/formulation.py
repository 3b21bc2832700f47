"""The paper's equations (2)–(9) in PuLP. Each constraint is named after its equation."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
import pulp

from lotsizing.model.decimals import Floats, typed
from lotsizing.model.exact import LotRange, lot_step, output_in, period_limits, round_down, round_up
from lotsizing.model.instance import Instance, components_of, has_fixed_lots
from lotsizing.solvers.milp.requirements import Caps


class Reach(NamedTuple):
    """The range of above − below in some optimal plan. Whole multiples leave `offset` over."""

    least: float
    most: float
    offset: float


class Balance(NamedTuple):
    """What a period adds to the output needed, and how far the output is above and below that."""

    need: float
    above: Any
    below: Any
    reach: Reach = Reach(-math.inf, math.inf, 0.0)


@dataclass(frozen=True)
class Model:
    """The problem and its decisions by [method][period]. A lot of 1 is `unit` of the item."""

    problem: Any
    lots: list[list[Any]]
    setups: list[list[Any]]
    unit: Any  # in a plant, a column with each method's
    balances: Sequence[Balance] = ()
    arrivals: Mapping[str, int] | None = None  # the period in whose balance each variable counts


class _Limits(NamedTuple):
    """A period's numbers that must be worked out exactly, as their terms can cancel."""

    methods: tuple[LotRange, ...]
    capacity: float
    largest_lots: list[float]  # M for (6): 0 where a method cannot run
    need: float  # d + δ, less what arrives without being made, at the low end of its tolerance
    stock_tolerance: float  # from that end to the high one
    most_surplus: float
    least_surplus: float  # with the tolerance and the deficit; only ending_stock makes this bind
    recent_demand: float
    reach: Reach


def all_free(instance: Instance) -> Instance:
    """The item with no lot fixed. Its limits hold for the free lots, and its windows for all."""
    return instance.replace(fixed_lot=None) if has_fixed_lots(instance) else instance


def _limits(
    instance: Instance, caps: Caps | None, check_time: Callable[[], None]
) -> Iterator[_Limits]:
    """M is the most that a method could usefully make.

    A lot that lifts stock above every safety stock from its arrival on, and above the ending stock,
    can be cut, down to its min_lot. For that reason the whole output, too, need not pass all that
    is wanted by more than a least lot. In a bill, that does not hold, and there are `caps`.
    """
    step, periods, targets = lot_step(instance), [], []
    for methods, capacity, window in period_limits(all_free(instance)):
        check_time()
        periods.append((methods, capacity, window))
        targets.append(window.target - window.stock_tolerance)
    windows = [window for _, _, window in periods]
    wanted = [*targets[:-1], max(targets[-1], windows[-1].floor)]
    highest_wanted = list(accumulate(wanted[::-1], max))[::-1]
    # At least this has arrived before each period.
    arrived = list(accumulate((window.floor for window in windows), max, initial=Fraction(0)))
    leads = instance.lead_times.tolist()
    total = round_up(max(highest_wanted[0], Fraction(0)), step)
    total += max(method.least for methods, _, _ in periods for method in methods)
    for t, (methods, capacity, window) in enumerate(periods):
        largest = []
        for method, lead in zip(methods, leads, strict=True):
            due = min(t + lead, len(periods) - 1)  # a method that would be later is closed
            useful: Any = highest_wanted[due] - arrived[due]
            room = windows[due].ceiling - arrived[due]
            if caps:
                useful, room = (typed(x[due]) if x[due] < math.inf else math.inf for x in caps[:2])
            useful = round_up(useful, step) if useful < math.inf else useful
            fits = min(output_in(capacity - method.setup_time, method), room)
            most = min(method.most, round_down(fits, step), max(useful, method.least))
            largest.append(float(most) if useful > 0 and most >= method.least else 0.0)
        yield _Limits(
            methods,
            float(capacity),
            largest,
            need=float(targets[t] - (targets[t - 1] if t else 0)),
            stock_tolerance=float(2 * window.stock_tolerance),
            most_surplus=float(window.ceiling - window.target - window.stock_tolerance),
            least_surplus=float(window.floor - targets[t]),
            recent_demand=float(window.recent_demand),
            reach=Reach(
                float(arrived[t + 1] - targets[t]),
                float(min(window.ceiling, total) - targets[t]),
                float(-targets[t] % step) if step else 0.0,
            ),
        )


def formulate(
    instance: Instance,
    *,
    scale_to: float | None = None,
    whole_multiples: bool = True,
    check_time: Callable[[], None] = lambda: None,
    problem: Any = None,
    prefix: str = "",
    fitting: Floats | None = None,
    caps: Caps | None = None,
    drawn: Sequence[Any] = (),
) -> Model:
    """The MILP, in the instance's own units unless quantities are to be counted in `scale_to`.

    Without `whole_multiples`, lot_multiple only tightens M, and the model is a relaxation. A
    plant gives its `problem`, a `prefix` for the names, and the J × T lots `fitting` its resources.
    An item in a bill has `caps`, and a component what is `drawn` in each period, in `scale_to`.
    """
    unit = scale_to or 1.0
    J, T = range(instance.n_methods), range(instance.n_periods)

    def amounts(field: str) -> Any:
        return (instance.series(field) / unit).tolist()

    def rates(field: str) -> Any:
        return (instance.series(field) * unit).tolist()

    L, fixed, leads = amounts("safety_stock"), amounts("fixed_lot"), instance.lead_times.tolist()
    alpha, beta = rates("unit_cost"), instance.series("setup_cost").tolist()
    phi, y_plus, y_minus = map(rates, ("backlog_cost", "holding_cost", "safety_deficit_cost"))

    if problem is None:
        problem = pulp.LpProblem("lotsizing", pulp.LpMinimize)
    x: list[list[Any]] = [[] for _ in J]
    y: list[list[Any]] = [[] for _ in J]
    costs, balances, arrivals = [], [], {}
    carried = 0  # s⁺ − s⁻ − r of the period before

    for t, limits in enumerate(_limits(instance, caps, check_time)):
        check_time()
        C, M = limits.capacity / unit, [most / unit for most in limits.largest_lots]
        if fitting is not None:
            M = np.minimum(M, fitting[:, t] / unit).tolist()
        M = [M[j] if fixed[j][t] == math.inf else fixed[j][t] for j in J]
        f = [float(method.setup_time) / unit for method in limits.methods]
        v = [float(method.unit_time) for method in limits.methods]
        min_lot = [float(method.least) / unit for method in limits.methods]

        def variable(
            name: str,
            most: float | None = None,
            kind: str = "Continuous",
            lead: int = 0,
            t: int = t,
        ) -> Any:
            arrivals[f"{prefix}{name}_{t + 1}"] = min(t + lead, T[-1])
            most = None if most == math.inf else most
            return problem.add_variable(f"{prefix}{name}_{t + 1}", 0, most, kind)  # (9)

        def require(name: str, constraint: Any, t: int = t) -> None:
            problem.addConstraint(constraint, f"{prefix}{name}_{t + 1}")

        for j in J:
            x[j].append(variable(f"lot_{j + 1}", M[j], lead=leads[j]))
            y[j].append(variable(f"setup_{j + 1}", int(M[j] > 0), "Integer", leads[j]))
            costs += [(x[j][t], alpha[j][t]), (y[j][t], beta[j][t])]
            if M[j] < math.inf:  # it always is within (U). M = 0 has closed y
                require(f"eq6_setup_{j + 1}", x[j][t] <= (M[j] or 1) * y[j][t])
            if fixed[j][t] < math.inf:
                require(f"fixed_lot_{j + 1}", x[j][t] == M[j])
                continue
            if min_lot[j] and M[j]:
                require(f"min_lot_{j + 1}", x[j][t] >= min_lot[j] * y[j][t])
            if instance.lot_multiple and whole_multiples:
                step = instance.lot_multiple / unit
                count = variable(
                    f"multiples_{j + 1}", float(np.rint(M[j] / step)), "Integer", leads[j]
                )
                require(f"lot_multiple_{j + 1}", x[j][t] == step * count)

        usable = [j for j in J if M[j]]
        if sum((v[j] and v[j] * M[j]) + f[j] for j in usable) > C:  # else it cannot bind
            size = max(v[j] for j in usable) or max(f[j] for j in usable)
            pace = 2.0 ** round(math.log2(size)) if scale_to else 1
            used = pulp.lpSum(v[j] / pace * x[j][t] + f[j] / pace * y[j][t] for j in usable)
            require("eq5_capacity", used <= C / pace)

        s_plus, s_minus, r = variable("surplus"), 0, 0
        costs.append((s_plus, y_plus[t]))
        if instance.safety_deficit_cost is not None:
            s_minus = variable("safety_deficit")
            costs.append((s_minus, y_minus[t]))
            require("eq8_safety_deficit", s_minus <= L[t])
        if instance.backlog_cost is not None and t < T[-1]:
            r, may_wait = variable("backlog"), limits.recent_demand / unit
            costs.append((r, phi[t]))
            require("eq7_backlog", r <= may_wait)
            if instance.serve_demand_first and L[t] > 0 and phi[t] < y_minus[t]:
                drained = variable("drained", int(y_minus[t] < math.inf), "Integer")
                require("demand_first_backlog", r <= may_wait * drained)
                require("demand_first_drained", L[t] * drained <= s_minus)
        if limits.most_surplus < math.inf:
            require("max_stock", s_plus - s_minus <= limits.most_surplus / unit)

        # Stock within the tolerance of its target is on it, and costs nothing.
        tolerance = (
            variable("doubt", limits.stock_tolerance / unit) if limits.stock_tolerance else 0
        )
        made = pulp.lpSum(x[j][t - leads[j]] for j in J if leads[j] <= t)
        made -= drawn[t] if drawn else 0
        balance = carried + r + made - s_plus - tolerance + s_minus == limits.need / unit
        require("eq3_balance" if t < T[-1] else "eq4_balance", balance)
        carried = s_plus + tolerance - s_minus - r
        balances.append(Balance(limits.need / unit, s_plus + tolerance, s_minus + r))
        if not caps:  # its own demand alone gives the reach
            reach = Reach(*(amount / unit for amount in limits.reach))
            balances[t] = balances[t]._replace(reach=reach)
        if instance.ending_stock and t == T[-1]:
            require("ending_stock", carried >= limits.least_surplus / unit)

    if caps and caps.total < math.inf and any(components_of(instance)):
        output = pulp.lpSum(lot for row in x for lot in row)
        problem.addConstraint(output <= caps.total / unit, f"{prefix}most_output")  # (U)
    problem.setObjective(pulp.lpSum(rate * decision for decision, rate in costs))  # (2)
    return Model(problem, x, y, unit, balances, arrivals)
