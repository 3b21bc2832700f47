"""The usual reason why a bill has no plan, found with no solver: a need that is not met in time.

The least that each item can be asked for is passed down the bill, as an MRP run would pass it, but
with every choice made in the plan's favour: all the backlog allowed, no soft safety stock, the
shortest lead time, the least quantity, and each resource to itself. So a shortage here is a proof,
and it does not hang on (U) or on any max_stock.
"""

from typing import NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.figures import lacking, quantity
from lotsizing.model.instance import (
    Instance,
    by_arrival,
    components_of,
    fixed_arrivals,
    period_name,
)
from lotsizing.model.plant import Plant, bill_of, labelled_item, routes_of
from lotsizing.model.text import listed

_NOISE = 1e-11  # of the amounts that were added up, at every level
_MOST_NAMED = 5


class _Draw(NamedTuple):
    """The least that a parent has taken by each period, and the period whose need each is for."""

    parent: int
    amounts: Floats
    due: Numbers


class _Need(NamedTuple):
    """The least that must have arrived of an item by each period, and why."""

    due_itself: Floats  # its own demand, but for what may wait
    draws: list[_Draw]
    net: Floats  # what stock and receipts do not cover
    least: Floats  # in whole lots, and made early enough to fit
    due: Numbers  # the period whose `net` sets each `least`
    supply: Floats  # the most that can have arrived
    is_short: Numbers


def unmet_need(plant: Plant) -> str | None:
    """Words for the first need that a component cannot meet; None if this finds none."""
    bill, items = bill_of(plant), routes_of(plant).apart
    if not len(bill.method):
        return None
    index, largest = {item.name: i for i, item in enumerate(items)}, _largest_lots(plant)
    draws, gross = [list[_Draw]() for _ in items], np.zeros(len(items))
    needs: dict[int, _Need] = {}
    for i in bill.order.tolist():
        item = items[i]
        gross[i] += item.demand.sum() + item.receipts.sum() + item.safety_stock.max()
        gross[i] += item.initial_stock + item.initial_backlog + item.ending_stock
        arriving = by_arrival(item, largest[i])
        need = needs[i] = _need(item, draws[i], arriving.sum(axis=0), _NOISE * gross[i])
        gross[i] += need.least[-1]
        lines = [dict(each) for each in components_of(item)]
        is_open = np.logical_or.accumulate(arriving > 0, axis=1)
        arrival = (np.arange(item.n_periods) + item.lead_times.min()).clip(max=item.n_periods - 1)
        for name in dict.fromkeys(name for each in lines for name in each):
            quantities = np.array([[each.get(name, 0.0)] for each in lines])
            takes = np.where(is_open, quantities, np.inf).min(axis=0)
            amounts, when = _highest(np.where(takes < np.inf, takes, 0) * need.least)
            draws[index[name]].append(_Draw(i, amounts[arrival], need.due[when[arrival]]))
            gross[index[name]] += quantities.max() * gross[i]
    short = sorted((int(x.is_short.argmax()), i) for i, x in needs.items() if x.is_short.any())
    if not short:
        return None
    (t, i), others = short[0], [str(items[i].name) for _, i in short[1:]]
    also = f". Also short: {listed(others, _MOST_NAMED)}"
    return _words(plant, needs, i, t) + also * bool(others)


def _largest_lots(plant: Plant) -> list[Floats]:
    """J × T for each item: the most that each lot can be, with all of every limit to itself."""
    routes, operations = routes_of(plant), routes_of(plant).operations

    def fitting(time: Floats, setup: Floats, pace: Floats) -> Floats:
        left = time * (1 + _NOISE) - setup
        return np.divide(left, pace, out=np.where(left < 0, 0, np.inf), where=pace > 0).clip(0)

    loaded = (np.arange(plant.n_periods) + operations.offset[:, None]).clip(max=plant.n_periods - 1)
    time = (routes.capacity + routes.max_overtime)[operations.resource[:, None], loaded]
    most = np.full(routes.unit_time.shape, np.inf)
    np.minimum.at(
        most, operations.method, fitting(time, operations.setup_time, operations.unit_time)
    )
    largest = routes.by_item(most)
    for item, lots in zip(routes.apart, largest, strict=True):
        np.minimum(lots, item.series("max_lot"), out=lots)
        if item.capacity is not None:
            own = fitting(item.capacity, item.series("setup_time"), item.series("unit_time"))
            np.minimum(lots, own, out=lots)
        lots[lots * (1 + _NOISE) < item.series("min_lot")] = 0
        np.copyto(lots, item.series("fixed_lot"), where=item.series("fixed_lot") < np.inf)
    return largest


def _need(item: Instance, draws: list[_Draw], arriving: Floats, noise: float) -> _Need:
    own = item.demand.cumsum() + item.initial_backlog
    if item.backlog_cost is not None:
        waited = np.append(np.zeros(min(item.backlog_periods, item.n_periods)), own)
        own[:-1] = waited[: item.n_periods - 1]
    kept = item.safety_stock * (item.safety_deficit_cost is None)
    kept[-1] = max(kept[-1], item.ending_stock)
    net = own + kept + sum(each.amounts for each in draws)
    net -= item.receipts.cumsum() + item.initial_stock
    fixed = fixed_arrivals(item).cumsum()
    least, due = _highest(np.maximum(np.where(net > noise, net, 0), fixed))
    if not fixed[-1]:  # a fixed lot may have any size
        least = np.where(least, least.clip(item.series("min_lot").min()), 0)
    if not fixed[-1] and (step := item.lot_multiple):
        least = step * np.ceil(((least * (1 - _NOISE) - noise) / step).clip(0))
    supply = arriving.cumsum()
    if arriving[1:].min(initial=np.inf) < least[-1]:  # what does not fit later is made sooner
        for t in range(item.n_periods - 2, -1, -1):
            if least[t + 1] - arriving[t + 1] > least[t] + noise + _NOISE * least[-1]:
                least[t], due[t] = least[t + 1] - arriving[t + 1], due[t + 1]
    return _Need(own, draws, net, least, due, supply, net > supply + noise)


def _highest(values: Floats) -> tuple[Floats, Numbers]:
    """The highest value so far, and the period in which it was first reached."""
    highest = np.maximum.accumulate(values)
    rises = np.diff(highest, prepend=0.0) > 0
    return highest, np.maximum.accumulate(rises * np.arange(len(values)))


def _words(plant: Plant, needs: dict[int, _Need], i: int, t: int) -> str:
    """The shortage of item i in period t, and the demand that most of it goes back to."""

    def period(t: int) -> str:
        return period_name(labelled_item(plant), t)

    def rise(amounts: Floats, t: int) -> float:
        return amounts[t] - (amounts[t - 1] if t else 0)

    path, due = [i], t
    while (need := needs[path[-1]]).draws:
        draw = max(need.draws, key=lambda each: rise(each.amounts, due))
        alone = need.net[due] - sum(each.amounts[due] for each in need.draws)
        if rise(draw.amounts, due) <= rise(need.due_itself, due) or alone > need.supply[due]:
            break
        path, due = [*path, draw.parent], int(draw.due[due])
    need, (name, *above) = needs[i], (str(plant.items[k].name) for k in path)
    lack = f"{lacking(need.net[t] - need.supply[t])} short"
    if need.supply[t]:
        lack += f", as at most {quantity(need.supply[t])} can arrive by {period(t)}"
    elif need.supply[-1]:
        lack += f", and cannot arrive before {period(int((need.supply > 0).argmax()))}"
    else:
        lack += ", and cannot arrive by the last period"
    if not above:
        return f"{name} cannot be had in {period(t)}: it is {lack}"
    way = f". It is needed in {period(t)}, for {listed(above[:-1], _MOST_NAMED)}" * (len(above) > 1)
    return f"{above[-1]} cannot be had in {period(due)}: {name} is {lack}{way}"
