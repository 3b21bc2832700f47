"""Why a plan has no more of an item by a period: a lead time, fixed lots, a resource or a limit."""

from collections.abc import Callable
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lotsizing.model.checked import Checked
from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.instance import Instance, components_of
from lotsizing.model.plant import bill_of, routes_of
from lotsizing.model.problem import Problem
from lotsizing.model.shortfall import stated_limits
from lotsizing.model.text import counted, listed
from lotsizing.planning.late.amounts import least_from_then_on

_NOISE = 1e-7  # of a capacity, or of an item's largest stock or draw
_NO_LIMITS = ("lead_time", "initial_backlog", "fixed_lot")


class _Kind(IntEnum):
    """The later in this list, the surer that it is in the way."""

    OTHER_ITEMS = 0
    LIMITS = 1
    RESOURCE = 2
    FIXED = 3
    LEAD_TIME = 4


class Cause(NamedTuple):
    """The words for it, and the resource if that is what stands in the way."""

    words: str
    resource: str | None = None


class Causes:
    """Each item is blocked in each period by its surest obstacle, or by that of a component."""

    def __init__(self, problem: Problem, checked: Checked) -> None:
        self._problem, self._checked = problem, checked

    def of_item(self, i: int, t: int) -> Cause:
        """Why no more of it arrives by a period."""
        kind, culprit, resource = self._obstacles[i][:, t].tolist()
        item = self._problem.items[culprit]
        subject = "it" if culprit == i else str(item.name)
        if kind == _Kind.LEAD_TIME:
            lead = counted(int(item.lead_times.min()), "period")
            return Cause(f"{subject} has a lead time of {lead}")
        if kind == _Kind.FIXED:
            owner = "the item" if culprit == i else subject
            return Cause(f"the lots of {owner} are fixed until then")
        if kind == _Kind.RESOURCE and self._problem.plant:
            name = self._problem.plant.resources[resource].name
            return Cause(f"{name} has no time for more of {subject}", name)
        return Cause(f"{subject} is held back by {_limits(item) or 'what the other items take'}")

    @cached_property
    def _obstacles(self) -> dict[int, Numbers]:
        """For each item, 3 × T: the kind, the item at fault, and the resource."""
        problem, found = self._problem, dict[int, Numbers]()
        index = {item.name: i for i, item in enumerate(problem.items)}
        is_spent = [self._is_spent(i) for i in range(len(problem.items))]
        for i in bill_of(problem.plant).order[::-1].tolist() if problem.plant else [0]:
            item, ways = problem.items[i], []
            periods = np.arange(item.n_periods)
            for j, components in enumerate(components_of(item)):
                full = self._full_resources(i, j)
                own = _Kind.LIMITS if _limits(item) else _Kind.OTHER_ITEMS
                starts = [np.array([np.where(full >= 0, _Kind.RESOURCE, own), i + 0 * full, full])]
                starts += [
                    np.where(is_spent[c], found[c], -1) for c in (index[x] for x, _ in components)
                ]
                # The last start that is free, of those that arrive in time.
                is_free = item.series("fixed_lot")[j] == np.inf
                latest = np.maximum.accumulate(np.where(is_free, periods, -1))
                start = periods - item.lead_times[j]
                way = _chosen(starts, np.argmax)[:, latest[start.clip(0)]]
                way[:2, latest[start.clip(0)] < 0] = [[_Kind.FIXED], [i]]
                way[:2, start < 0] = [[_Kind.LEAD_TIME], [i]]
                ways.append(way)
            found[i] = _chosen(ways, np.argmin)
        return found

    def _is_spent(self, i: int) -> Numbers:
        """Whether a parent could take no more in each period, as it is all needed by some time."""
        plan = self._checked.items[i].plan
        spare = plan.stock - plan.backlog
        size = max(plan.stock.max(), plan.gross_requirement.max())
        return least_from_then_on(spare) <= plan.instance.safety_stock + _NOISE * size

    def _full_resources(self, i: int, j: int) -> Numbers:
        """For each start of a method, a resource that has no time for more of it, or −1."""
        plant, item = self._problem.plant, self._problem.items[i]
        found, periods = np.full(item.n_periods, -1), np.arange(item.n_periods)
        if not plant:
            return found
        routes, uses = routes_of(plant), routes_of(plant).operations
        lots = self._checked.items[i].plan.production[j]
        step = np.maximum(item.lot_multiple or 0, item.series("min_lot")[j] * (lots == 0))
        for o in range(*uses.method.searchsorted(routes.starts[i] + np.array([j, j + 1]))):
            k, loaded = uses.resource[o], (periods + uses.offset[o]).clip(max=periods[-1])
            most: Floats = (routes.capacity[k] + routes.max_overtime[k])[loaded]
            needed = uses.setup_time[o] * (lots == 0) + uses.unit_time[o] * step
            is_full = self._checked.resources[k].used[loaded] + needed >= most * (1 - _NOISE)
            found[is_full & (uses.setup_time[o] + uses.unit_time[o] > 0)] = k
        return found


def _limits(item: Instance) -> str:
    return listed([each for each in stated_limits(item) if each not in _NO_LIMITS])


def _chosen(obstacles: list[Numbers], choose: Callable[..., Numbers]) -> Numbers:
    """In each period, one of these by its kind."""
    stacked = np.array(obstacles)
    return np.take_along_axis(stacked, choose(stacked[:, :1], axis=0)[None], axis=0)[0]
