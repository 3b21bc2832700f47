"""The problem in which anything may be late, and only that costs. It always has a plan.

Demand stands in the period in which it can wait no longer, and from there on has a backlog cost.
One more period is added, in which receipts meet all that is left. docs/weekly.md has the weights.
"""

from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats, Numbers, as_decimals
from lotsizing.model.instance import Instance, has_fixed_lots
from lotsizing.model.plant import Plant, bill_of, most_output_of
from lotsizing.model.problem import Problem, problem_of
from lotsizing.planning.late.amounts import Amounts, amounts_of, by_period, least_from_then_on
from lotsizing.solvers.fixed_lots import taker_of

_STOCK_WEIGHT = 0.01  # of a lack of safety or ending stock, against late demand
_LAST_RESORT = 1000.0  # of a receipt that is made up, or stock that has no room, in each period
_Data = dict[str, Any]


def elastic(problem: Problem) -> Problem:
    """The problem's own items come first. Its fixed lots must fit their capacities."""
    amounts, plant = amounts_of(problem, problem.fixed_lots), problem.plant
    if not plant:
        item = problem.items[0]
        usual = _mean_demand(item) or 1.0
        return problem_of(Instance(**_costless(item) | _end_item(amounts[0], usual)))
    items, takers = [], list[Instance]()
    outputs = (most_output_of(plant) / plant.n_periods).tolist()
    for item, own, level, output in zip(
        plant.items, amounts, bill_of(plant).level.tolist(), outputs, strict=True
    ):
        usual = _mean_demand(item) * (not level) or output or 1.0
        changes = _component(own, usual, takers) if level else _end_item(own, usual)
        items.append(_costless(item) | changes)
    resources = [
        _longer(each.to_dict()) | ({} if each.overtime_cost is None else {"overtime_cost": 0})
        for each in plant.resources
    ]
    return problem_of(Plant.from_dict({"items": [*items, *takers], "resources": resources}))


def elastic_lots(lots: Floats, problem: Problem, lax: Problem) -> Floats:
    """A plan of `problem` as one of its elastic problem `lax`, with no receipt made up."""
    amounts = {own.item.name: own for own in amounts_of(problem, lots)}
    rows = list(np.pad(lots, ((0, 0), (0, 1))))
    for taker in lax.items[len(problem.items) :]:
        (name,) = taker.methods[0].components
        own, taken = amounts[name], taker.demand
        if taker.backlog_cost is not None:  # the item's own demand, as far as it can be met
            met = np.minimum(own.overdue(own.due), least_from_then_on(own.supply))
            taken = np.append(by_period(met.clip(0)), 0)
        rows += [taken, *[0 * taken] * (taker.n_methods - 1)]
    return np.array(rows)


def own_lots(lots: Floats, problem: Problem) -> Floats:
    """The elastic problem's lots, as those of `problem`."""
    leads, horizon = np.concatenate([x.lead_times for x in problem.items]), lots.shape[1] - 1
    return lots[: len(leads), :horizon] * (np.arange(horizon) + leads[:, None] < horizon)


def _mean_demand(item: Instance) -> float:
    return float(item.demand.sum() + item.initial_backlog) / item.n_periods


def _rate(weight: float, usual: float) -> float:
    return float(f"{weight / usual:.3g}")


def _longer(data: _Data) -> _Data:
    """The data with the last value of each series once more."""

    def longer(value: Any) -> Any:
        if not isinstance(value, list):
            return value
        return list(map(_longer, value)) if isinstance(value[0], dict) else [*value, value[-1]]

    return {key: longer(value) for key, value in data.items()}


def _costless(item: Instance) -> _Data:
    """What an item keeps as it is: its methods, its capacity, and what it has on hand."""
    methods = [_longer(x.to_dict()) | {"unit_cost": 0, "setup_cost": 0} for x in item.methods]
    for method, fixed in zip(methods, item.series("fixed_lot"), strict=True):
        method["fixed_lot"] = np.append(fixed, np.inf) if has_fixed_lots(item) else None
    return {
        "name": item.name,
        "methods": methods,
        "capacity": None if item.capacity is None else np.append(item.capacity, 0),
        "initial_stock": item.initial_stock,
        "lot_multiple": item.lot_multiple,
    }


def _demand(own: Amounts, usual: float, receipts: Floats) -> _Data:
    """An item's own demand, which may wait at a cost."""
    return {
        "demand": np.append(by_period(own.overdue(own.due)), 0),
        "receipts": np.append(receipts, float(own.due[-1])),
        "backlog_cost": _rate(1, usual),
        "backlog_periods": own.item.n_periods + 1,
    }


def _stock(own: Amounts, usual: float, most: Numbers | None) -> _Data:
    """The stock that must be kept, which may lack at a cost, and the `most` that can be."""
    wanted = np.append(own.hard_safety[:-1], max(own.hard_safety[-1], own.item.ending_stock))
    room = np.full(len(wanted), np.inf) if most is None else most.astype(np.float64)
    return {
        "safety_stock": np.append(np.minimum(wanted, room), 0),
        "safety_deficit_cost": _rate(_STOCK_WEIGHT, usual) if wanted.any() else None,
        "max_stock": None if most is None else np.append(room, room[-1] + float(own.due[-1])),
    }


def _end_item(own: Amounts, usual: float) -> _Data:
    most = None
    if own.item.max_stock is not None:  # what is there anyway must have room
        most = np.maximum(as_decimals(own.item.max_stock), own.supply - own.due)
        most += own.due - own.overdue(own.due)
    return _demand(own, usual, own.item.receipts) | _stock(own, usual, most)


def _component(own: Amounts, usual: float, takers: list[Instance]) -> _Data:
    """A component's backlog would serve its parents too, so whatever may give way is a taker's."""
    item, none = own.item, np.zeros(own.item.n_periods + 1)
    receipts, dear = item.receipts, _rate(_LAST_RESORT * item.n_periods, usual)
    if sold := _mean_demand(item):
        due = own.due
        early = np.append((due - own.overdue(due)).astype(np.float64), float(due[-1]))
        takers.append(taker_of(item, "sales", **_demand(own, sold, none[1:]), max_stock=early))
    if own.drawn.any() and own.supply.min() < 0:
        # The fixed lots' draws are received, and paid back where they can be.
        receipts = by_period(as_decimals(np.array([receipts, own.drawn])).sum(axis=0).cumsum())
        ways = [{}, {"components": None, "unit_cost": dear}]
        owed = np.append(own.drawn, 0)
        takers.append(taker_of(item, "debts", demand=owed, max_stock=0, methods=ways))
    most = None if item.max_stock is None else as_decimals(item.max_stock)
    if most is not None and (own.supply.max() > most.min()):
        takers.append(taker_of(item, "scrap", demand=none, methods=[{"unit_cost": dear}]))
    return {"demand": none, "receipts": np.append(receipts, 0)} | _stock(own, usual, most)
