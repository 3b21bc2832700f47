"""How much of each item the bill can call for, which bounds its lots: M for (6).

An item's own demand says too little. A component also serves its parents, and a parent's lot cannot
be cut for free, since its components would then stay in stock. So only (U) bounds a parent.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.exact import period_limits
from lotsizing.model.instance import Instance, components_of, precision_of
from lotsizing.model.plant import Plant, bill_of, routes_of
from lotsizing.model.precision import RELATIVE_TOLERANCE

_DIGITS = 12  # of a bound, counted from the item's largest total


class Use(NamedTuple):
    """What one unit of a parent takes of a component, by each of the parent's methods."""

    parent: int
    quantities: Floats


class Output(NamedTuple):
    """What is known of an item's lots, in its own units."""

    least: Floats  # that has arrived by each period
    most: float  # in all: U, or inf
    largest: Floats  # J × T, by the period of the start


class Caps(NamedTuple):
    """Bounds on a lot, by the period of its arrival. A lot may pass `useful` to be a least lot."""

    useful: Floats
    room: Floats
    total: float


def uses_of(plant: Plant) -> Iterator[list[Use]]:
    """Each item's parents."""
    bill, starts = bill_of(plant), routes_of(plant).starts
    uses: list[dict[int, Floats]] = [{} for _ in plant.items]
    for m, i, c, quantity in zip(
        bill.method, bill.parent.tolist(), bill.component, bill.quantity, strict=True
    ):
        uses[c].setdefault(i, np.zeros(plant.items[i].n_methods))[m - starts[i]] = quantity
    return ([Use(*use) for use in each.items()] for each in uses)


def by_start(parent: Instance, arrived: Numbers) -> Numbers:
    """Values for all that arrives by a period, at the last period in which it can have started."""
    periods = np.arange(parent.n_periods) + parent.lead_times.min()
    return arrived[periods.clip(max=parent.n_periods - 1)]


def caps_of(
    item: Instance, most: float, parents: list[tuple[Instance, Floats, Output]]
) -> tuple[Caps, Floats]:
    """The bounds on an item's lots, and the least that has arrived by each period.

    Each of its `parents` comes with the quantities that its methods take.
    """
    windows = [(w.floor, w.target + w.stock_tolerance, w.ceiling) for *_, w in period_limits(item)]
    floor, wanted, ceiling = np.array(windows, float).T  # of the arrivals less the draws
    wanted[-1] = max(wanted[-1], floor[-1])
    wanted = np.maximum.accumulate(wanted[::-1])[::-1]

    least_so_far, most_now, most_left = np.zeros((3, item.n_periods))  # of the draws
    for parent, quantities, output in parents:
        started, takes = by_start(parent, output.least), quantities > 0
        now = quantities[takes] @ output.largest[takes]
        left = quantities.max() * (output.most - np.append(0, started[:-1])).clip(0)
        least_so_far += quantities.min() * started
        most_now += np.minimum(now, left)
        most_left += np.minimum(now[::-1].cumsum()[::-1], left)

    least = np.maximum.accumulate((floor + least_so_far).clip(0))
    arrived, net = np.append(0, least[:-1]), np.append(0, floor[:-1])  # before each period
    room = np.minimum(ceiling + most_now - net, ceiling + most_left[0] - arrived)
    if any(components_of(item)):
        useful = room = np.minimum(room, most - arrived)
    else:
        useful = np.minimum(wanted + most_left - net, wanted + most_left[0] - arrived)
    amounts = np.abs([*floor, *wanted, *least, most, most_left[0]])
    size = float(amounts[amounts < math.inf].max())
    total, useful, room = (_rounded_up(item, x, size) for x in (np.array(most), useful, room))
    return Caps(useful, room, float(total)), least


def _rounded_up(item: Instance, bounds: Floats, size: float) -> Floats:
    """Without the noise of floats, which could leave a bound just under a pack or a least lot."""
    scale = 10.0 ** min(_DIGITS - math.ceil(math.log10(size or 1)), 150)
    steps = np.ceil((bounds - RELATIVE_TOLERANCE * size).clip(0) * scale)
    return (steps + (steps > 0) * bool(precision_of(item).tolerances)) / scale
