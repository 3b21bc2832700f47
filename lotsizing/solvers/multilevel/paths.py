"""The paths from each component up the bill, and the inequalities along them.

Let a component's next lot arrive after period u. Its stock in t must then cover the growth of its
parents' output from t to u, each a lead time later. A parent's growth is at least each of

    0;    its least output by u − its output by t;    its own parents' growth − its stock in t.

A step of a path mixes the three, with weights `stop` for the second and `onward` for the third.
So each parent is held to the component's setups on its own. With one price for all of them, those
with long lots would hide the stock that is held for the others.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers.dp.engine import kernel
from lotsizing.solvers.multilevel.data import BillData, records
from lotsizing.solvers.multilevel.ranges import sure_quantities
from lotsizing.solvers.params import PARAMS

_SHARE_PACE = 0.4  # of a step's shares, against that of the prices


@dataclass(slots=True)
class Step:
    """An item on a path. The first step of all of a component's paths is that component."""

    item: int = 0
    before: int = 0  # the step below, or −1
    lead: int = 0  # the lead times since the first step
    content: float = 0.0  # of the first step's item, in one unit
    is_last: bool = False


@dataclass(slots=True)
class Weight:
    """A step in one period of its component. Its shares are of `onward` in the step before."""

    stop: float = 0.0
    onward: float = 0.0
    stop_share: float = 0.0
    onward_share: float = 0.0
    stop_trend: float = 0.0  # a running mean of what stopping is worth; at a first step, of squares
    onward_trend: float = 0.0
    above: float = 0.0  # what the steps above are worth


class Paths(NamedTuple):
    """Item i's steps are those from starts[i] up to starts[i + 1], each after the one before it."""

    starts: Any
    steps: Any
    weights: Any  # for each step and period
    least: Any  # N × 2T: each item's least output, which stays as it is past the horizon
    floor: Any  # likewise, what its own demand and limits ask for
    own_need: Any  # N × T


class Steering(NamedTuple):
    """What the items' last plans did, and what one worker's paths charge for the next."""

    made: Any
    excess: Any
    until: Any  # the last period before the next setup
    units: Any  # each item's usual quantity in a period
    rates: Any  # and its usual rate on stock
    on_stock: Any
    on_output: Any


def paths_of(data: BillData, least: Floats) -> Paths:
    """The paths, as far up the bill as there is room for."""
    bill, horizon, first = data.bill, data.horizon, data.starts[:-1]
    # A parent counts only where each of its methods takes the component equally early.
    is_even = np.minimum.reduceat(data.lead, first) == np.maximum.reduceat(data.lead, first)
    quantity = sure_quantities(data) * is_even[bill.parent] * (bill.method == first[bill.parent])
    lines = np.flatnonzero(quantity)[bill.component[quantity > 0].argsort(kind="stable")]
    edges = bill.component[lines].searchsorted(np.arange(data.n_items + 1))
    roots = np.flatnonzero(np.diff(edges))
    layers, owners = [records(Step, item=roots, before=-1, content=1.0)], [roots]
    room = min(PARAMS.bill.most_path_weights / horizon, PARAMS.bill.most_path_terms / horizon**2)
    count = len(roots)
    for _ in range(PARAMS.bill.most_path_steps):
        below = layers[-1]
        counts = np.diff(edges)[below["item"]] * (below["lead"] < horizon)
        if count + counts.sum() > room:
            break
        k = np.arange(len(below)).repeat(counts)
        line = lines[edges[below["item"][k]] + np.arange(len(k)) - (counts.cumsum() - counts)[k]]
        lead = np.minimum(below["lead"][k] + data.lead[bill.method[line]], horizon)
        content, before = below["content"][k] * quantity[line], k + count - len(below)
        layers.append(
            records(Step, item=bill.parent[line], before=before, lead=lead, content=content)
        )
        owners.append(owners[-1][k])
        count += len(k)
    owner = np.concatenate(owners)[: count * (len(layers) > 1)]
    order = owner.argsort(kind="stable")
    steps = np.concatenate(layers, dtype=layers[0].dtype)[order]
    steps["before"] = np.where(steps["before"] < 0, -1, order.argsort()[steps["before"]])
    steps["is_last"] = ~np.isin(np.arange(len(steps)), steps["before"])
    half = np.full((len(steps), horizon), 0.5)
    weights = records(Weight, stop_share=half, onward_share=half * ~steps["is_last"][:, None])
    stocks = data.arrays.stocks
    floor = stocks["own_need"] + stocks["least"] - data.arrays.items["noise"][:, None]
    padded = (np.pad(each, ((0, 0), (0, horizon)), "edge") for each in (least, floor))
    starts = owner[order].searchsorted(np.arange(data.n_items + 1))
    return Paths(starts, steps, weights, *padded, stocks["own_need"].copy())  # type: ignore[call-arg]


@kernel
def set_gap_costs(paths: Paths, i: int, costs: Any) -> None:
    """Write what the item's inequalities charge in all for no setup after s up to u, at [s, u]."""
    horizon = len(costs)
    for t in range(horizon):
        for u in range(t, horizon):
            costs[t, u] = 0.0
    for n in range(paths.starts[i], paths.starts[i + 1]):
        step = paths.steps[n]
        least, floor = paths.least[step.item, step.lead :], paths.floor[step.item, step.lead :]
        for t in range(horizon - step.lead):
            stop, onward = paths.weights[n, t].stop, paths.weights[n, t].onward
            if stop + onward > 0:
                stop, onward, row = stop * step.content, onward * step.content, costs[t]
                own = onward * paths.own_need[step.item, t + step.lead]
                for u in range(t, horizon):
                    row[u] += stop * least[u] + onward * floor[u] - own
    for t in range(horizon - 2, -1, -1):
        for u in range(t + 1, horizon):
            costs[t, u] += costs[t + 1, u]


def steer_paths(
    paths: Paths, steering: Steering, items: Numbers, length: float, memory: float
) -> None:
    """Move these items' weights towards the broken inequalities, and add up their charges.

    `memory` is the share of a running mean that is kept.
    """
    horizon, weights = steering.made.shape[1], paths.weights
    for i in items:
        for n in range(paths.starts[i + 1] - 1, paths.starts[i] - 1, -1):
            step = paths.steps[n]
            p, pace = step.item, _SHARE_PACE * length / steering.units[step.item]
            for t in range(horizon - step.lead):
                weight, then, u = weights[n, t], t + step.lead, steering.until[i, t] + step.lead
                onward = paths.floor[p, u] - paths.own_need[p, then] - steering.excess[p, then]
                onward, weight.above = onward + weight.above / step.content, 0.0
                weight.onward_trend += (1 - memory) * (onward - weight.onward_trend)
                if step.before < 0:
                    square = weight.stop_trend or onward**2
                    weight.stop_trend = square + 0.01 * (onward**2 - square)
                    size = max(math.sqrt(weight.stop_trend), 1e-6 * steering.units[p])
                    change = length * steering.rates[p] * weight.onward_trend / size
                    weight.onward = max(weight.onward + change, 0.0)
                    continue
                stop = paths.least[p, u] - steering.made[p, then]
                weight.stop_trend += (1 - memory) * (stop - weight.stop_trend)
                worth = weight.stop_share * stop + weight.onward_share * onward
                weights[step.before, t].above += step.content * worth
                first = weight.stop_share + pace * weight.stop_trend
                second = 0.0 if step.is_last else weight.onward_share + pace * weight.onward_trend
                if second > 0:  # to the nearest point at which the two add up to 1 at most
                    first = min(first, (first - second + 1) / 2)
                weight.stop_share = min(max(first, 0.0), 1.0)
                weight.onward_share = min(max(second, 0.0), 1 - weight.stop_share)
        for n in range(paths.starts[i], paths.starts[i + 1]):
            step = paths.steps[n]
            for t in range(horizon - step.lead):
                weight = weights[n, t]
                if step.before >= 0:
                    below = weights[step.before, t].onward
                    weight.stop, weight.onward = (
                        below * weight.stop_share,
                        below * weight.onward_share,
                    )
                steering.on_stock[step.item, t + step.lead] += step.content * weight.onward
                steering.on_output[step.item, t + step.lead] += step.content * weight.stop
