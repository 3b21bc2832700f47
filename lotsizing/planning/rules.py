"""The rules that an MRP run sizes its lots by. Only the audit says if their plans are feasible."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import accumulate, product
from typing import NamedTuple

import numpy as np

from lotsizing.model.bill import wanted_stock
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import InvalidInput
from lotsizing.model.instance import Instance, components_of, fixed_arrivals, fixed_lots
from lotsizing.model.plant import bill_of, routes_of
from lotsizing.model.precision import RELATIVE_TOLERANCE
from lotsizing.model.problem import Problem

RULES = "lot-for-lot, fixed-quantity, fixed-quantity=Q or cover=N"
_TOLERANCE = Decimal(RELATIVE_TOLERANCE)


class Rule(NamedTuple):
    """A lot meets the net need of `cover` periods, in whole batches of any `quantity`.

    A `quantity` of 0 stands for each item's economic order quantity.
    """

    cover: int = 1
    quantity: float | None = None


def rule_named(text: str) -> Rule | None:
    """The rule that is written so; None if the text names none. Raises InvalidInput."""
    name, has_number, number = text.partition("=")
    name, number = re.sub(r"[\s_]+", "-", name.strip().lower()), number.strip()
    if name not in ("lot-for-lot", "fixed-quantity", "cover"):
        return None
    if not has_number and name != "cover":
        return Rule() if name == "lot-for-lot" else Rule(quantity=0)
    if name == "cover" and re.fullmatch(r"0*[1-9][0-9]{0,8}", number):
        return Rule(cover=int(number))
    if (
        name == "fixed-quantity"
        and re.fullmatch(r"[0-9]{1,15}(\.[0-9]+)?", number)
        and float(number)
    ):
        return Rule(quantity=float(number))
    raise InvalidInput(f"{text!r} is no rule; write {RULES}, with a number above 0")


def _typed(value: float) -> Decimal:
    return Decimal(repr(float(value)))


def lot_for_lot(problem: Problem) -> Floats:
    """M × T lots that each meet one period's net need."""
    return lots_by(Rule(), problem)


def lots_by(rule: Rule, problem: Problem) -> Floats:
    """M × T lots. As in an MRP run, parents come first, and add to their components' needs."""
    if not problem.plant:
        return _item_lots(rule, problem.items[0], {}, [0.0] * problem.items[0].n_methods)
    items, order = routes_of(problem.plant).apart, bill_of(problem.plant).order.tolist()
    # Without its components' unit costs, making an item would always look cheaper than buying it.
    prices: dict[str | None, float] = {}
    parts: dict[int, list[float]] = {}
    for i in reversed(order):
        parts[i] = [sum(x * prices[name] for name, x in each) for each in components_of(items[i])]
        prices[items[i].name] = float((items[i].series("unit_cost").mean(axis=1) + parts[i]).min())
    drawn: dict[str | None, dict[int, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    lots: dict[int, Floats] = {}
    for i in order:
        lots[i] = _item_lots(rule, items[i], drawn.pop(items[i].name, {}), parts[i])
        for row, components in zip(lots[i], components_of(items[i]), strict=True):
            for (name, quantity), t in product(components, np.flatnonzero(row).tolist()):
                drawn[name][t] += _typed(quantity) * _typed(row[t])
    return np.concatenate([lots[i] for i in range(len(items))])


def _economic_quantity(item: Instance, taken: Decimal) -> float:
    """To two digits, and whole if the need is. With a cost missing it is 0: lot-for-lot."""
    setup, holding = item.series("setup_cost").mean(axis=1).min(), item.holding_cost.mean()
    square = 2 * setup * float(taken) / item.n_periods / holding if holding else 0
    quantity = float(f"{math.sqrt(square):.2g}")
    return quantity if taken % 1 else math.ceil(quantity)


def _item_lots(
    rule: Rule, item: Instance, drawn: Mapping[int, Decimal], parts: Sequence[float]
) -> Floats:
    """J × T lots, each in the period of a net need, by the cheapest method that can make it.

    `drawn` is what parents take by period, and `parts` what each method's components cost a unit.
    A lot is rounded up to its min_lot and lot_multiple. A need that nothing can reach in time
    joins the next period's. No rule looks at a resource that items share.
    """
    lots, leads, fixed = fixed_lots(item), item.lead_times.tolist(), item.series("fixed_lot")
    least, most, unit_cost, setup_cost, unit_time, setup_time = (
        item.series(field).tolist()
        for field in ("min_lot", "max_lot", "unit_cost", "setup_cost", "unit_time", "setup_time")
    )
    capacity, floors = item.series("capacity").tolist(), wanted_stock(item).tolist()
    gross = (_typed(x) + drawn.get(t, 0) for t, x in enumerate(item.demand.tolist()))
    taken = list(accumulate(gross, initial=_typed(item.initial_backlog)))[1:]
    coming = map(_typed, (item.receipts + fixed_arrivals(item)).tolist())
    supplied = list(accumulate(coming, initial=_typed(item.initial_stock)))[1:]
    net = [x + _typed(floor) - y for x, floor, y in zip(taken, floors, supplied, strict=True)]
    batch = _economic_quantity(item, taken[-1]) if rule.quantity == 0 else rule.quantity or 0
    batch_size, step, made = _typed(batch), _typed(item.lot_multiple or 0), Decimal(0)
    for t in range(item.n_periods):
        # A setup for what is only noise in the last digits would flatter the saving.
        if net[t] - made <= (noise := (net[t] + supplied[t]) * _TOLERANCE):
            continue
        need, offers = _rounded_up(max(net[t : t + rule.cover]) - made, batch_size, noise), []
        for j, start in enumerate(t - lead for lead in leads):
            if start < 0 or fixed[j, start] < math.inf:
                continue
            size = float(_rounded_up(max(need, _typed(least[j][start])), step, noise))
            time = unit_time[j][start] * size + setup_time[j][start]
            is_over = size > most[j][start] * (1 + RELATIVE_TOLERANCE)
            is_over |= time > capacity[start] * (1 + RELATIVE_TOLERANCE)
            cost = (unit_cost[j][start] + parts[j]) * size + setup_cost[j][start]
            offers.append((is_over, cost, j, start))
        # If no method can make it all, each makes its max_lot in turn, and the last the rest.
        for count, (is_over, _, j, start) in enumerate(sorted(offers), 1):
            lot = _rounded_up(max(need, _typed(least[j][start])), step, noise)
            if is_over and count < len(offers) and lot > most[j][start]:
                lot = -_rounded_up(-_typed(most[j][start]), step, noise)
            lots[j, start], made, need = abs(float(lot)), made + lot, need - lot
            if need <= noise:
                break
    return lots


def _rounded_up(amount: Decimal, step: Decimal, noise: Decimal) -> Decimal:
    return math.ceil((amount - noise) / step) * step if step else amount
