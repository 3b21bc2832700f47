"""One line of the search: a schedule that is annealed in short rounds, under penalties that adapt.

An overload is allowed at a penalty, which rises while a slot stays overloaded and falls otherwise.
So the schedule stays near feasibility, and is pushed on from wherever it would get stuck.
"""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.solvers.decomposition.annealing import (
    FIT_TOLERANCE,
    MOST_TAKEN,
    Walk,
    Walker,
    anneal,
)
from lotsizing.solvers.decomposition.crew import Crew
from lotsizing.solvers.decomposition.floor import ENGINE, Schedule
from lotsizing.solvers.decomposition.offers import Bench
from lotsizing.solvers.decomposition.polish import polished
from lotsizing.solvers.decomposition.prices import Pricing
from lotsizing.solvers.decomposition.replanning import TOO_INTRICATE

_MOST_POLISHED = 1500  # items
_LONGEST_ROUND = 0.25  # seconds
_REPAIRS_SHARE = 0.3  # of a cooling's time, for schedules on the way that nearly fit
_HIGHEST_PENALTY = 1e6  # times a usual price
_REPAIR_WALK = Walk(noise=0.03, shortest=14, longest=45, another=0.3, alone=0.5, flip=0.1)
_REPAIR_MOVES_A_LOT = 3  # in a round, for each lot in an overloaded slot
_FEWEST_MOVES, _MOST_REPAIR_MOVES = 30, 5000  # in a round


class Effort(NamedTuple):
    """How a repair goes about it. Penalties that grow slowly find a cheaper plan, and later."""

    growth: float  # of an overloaded slot's penalty, while each of its lots is tried once
    rounds: int  # at most


_ON_THE_WAY, _AFTER_COOLING = Effort(0.4, 4), Effort(0.15, 150)


@dataclass(frozen=True)
class Style:
    """The settings of a search. Temperatures are shares of a usual setup's cost."""

    walk: Walk
    hottest: float
    coldest: float
    last_share: float  # of the prices, which is charged for the time within capacity
    first_penalty: float  # above the price, as a share of a usual price
    moves_an_item: float  # in a round


class Weighed(NamedTuple):
    """A schedule, its cost, its overloads, and each shop's cost, which is inf if it has any."""

    schedule: Schedule
    cost: float
    overload: Floats
    shop_costs: Floats


class Chain:
    """It works on `bench`, or if that is None, splits its items among `hands` of the crew.

    Each schedule that it weighs goes to `offer`, which returns the least cost so far.
    """

    def __init__(
        self,
        crew: Crew,
        pricing: Pricing,
        style: Style,
        random: np.random.Generator,
        offer: Callable[[Weighed], float],
        bench: Bench | None = None,
        hands: int = 1,
    ) -> None:
        self.crew, self.works, self.style, self.unit = crew, crew.works, style, pricing.unit
        self.random, self.offer, self.bench, self.hands = random, offer, bench, hands
        self.prices = np.zeros(self.works.capacity.shape)
        self.prices[: self.works.n_resources] = pricing.prices
        self._slots = self.works.slots()
        self._count = len(self.works.plant.items)
        self._moves = math.ceil(style.moves_an_item * self._count) + _FEWEST_MOVES
        self._least = math.inf

    def cool(
        self, start: Schedule, progress: Callable[[int], float], heat: float = 1.0
    ) -> Schedule:
        """Anneal until `progress` of the rounds so far reaches 1. Returns the last schedule."""
        works, style, now = self.works, self.style, start.copy()
        setups = works.floor.options[now.lots > 0]
        usual = (setups["setup_cost"] + self.prices.mean() * setups["setup_time"]).sum()
        usual = (usual or self.unit * 0.1 * works.times(now.lots)[2].sum()) / max(len(setups), 1)
        usual *= min(1, 20 / works.crowd)  # many items leave finer gaps to fill
        extra = style.first_penalty * (self.unit + 2 * self.prices)
        streak, rounds, began, aside = 0 * extra, 0, time.perf_counter(), 0.0
        while (done := progress(rounds)) < 1 and self.crew.run.has_time():
            warmth = (heat * style.hottest / style.coldest) ** (1 - done)
            temperature = usual * style.coldest * warmth
            share = 1 - (1 - style.last_share) * done
            best = self._round(now, temperature, share, extra)
            is_over = self._overload(self.works.load(now.lots)) > 0
            streak, rounds = (streak + 1) * is_over, rounds + 1
            extra *= np.where(is_over, np.minimum(0.98 + 0.05 * streak, 1.5), 0.97)
            extra = extra.clip(0.01 * self.unit, _HIGHEST_PENALTY * self.unit)
            if self.bench is None:
                self._weigh_if_a_shop_fits(now, is_over)
            else:
                found, since = self.weigh(best), time.perf_counter()
                hope = found.cost + (found.overload * self.prices).sum()
                if hope < self._least + usual and aside < _REPAIRS_SHARE * (since - began):
                    self.repair(best, extra, share, _ON_THE_WAY, self._least + usual)
                    aside += time.perf_counter() - since
        return self.repair(now, extra, style.last_share, _AFTER_COOLING)

    def repair(
        self, start: Schedule, extra: Floats, share: float, effort: Effort, enough: float = math.inf
    ) -> Schedule:
        """Move lots out of overloaded slots until all fit, or the cost passes `enough`."""
        works, now = self.works, start.copy()
        self._set_terms(share, extra)
        for done in range(effort.rounds + 1):
            load = works.load(now.lots)
            is_over = self._overload(load) > 0
            # Among many items the linear program costs more than a round does.
            is_due = done & (done - 1) == 0 and (self.bench is not None or done > 8)
            if is_due or not is_over.any():
                found = self.weigh(self._polished(now))
                if not found.overload.any() or found.cost > enough:
                    return found.schedule
            self._weigh_if_a_shop_fits(now, is_over)
            if done == effort.rounds or not (is_over.any() and self.crew.run.has_time()):
                break
            lots = is_over.ravel()[works.times(now.lots)[1]].sum()
            walk = replace(
                _REPAIR_WALK,
                moves=min(_REPAIR_MOVES_A_LOT * lots + _FEWEST_MOVES, _MOST_REPAIR_MOVES),
                growth=effort.growth * is_over.sum() / lots,
                highest_penalty=_HIGHEST_PENALTY * self.unit,
            )
            self._walk(walk, now, load, 1)
        return self.weigh(now).schedule

    def _polished(self, schedule: Schedule) -> Schedule:
        items = self.random.permutation(self._count)[:_MOST_POLISHED]
        return polished(self.works, schedule, items, 1e3 * self.unit, self.crew.run)

    def _overload(self, load: Floats) -> Floats:
        return np.where(load > self.works.most * (1 + FIT_TOLERANCE), load - self.works.most, 0.0)

    def _weigh_if_a_shop_fits(self, schedule: Schedule, is_over: Numbers) -> None:
        """With many shops, all may never fit at once."""
        shops = self.works.station_shop
        if np.isin(shops[: self.works.n_resources], shops[is_over.any(axis=1)], invert=True).any():
            self.weigh(schedule)

    def weigh(self, schedule: Schedule) -> Weighed:
        """The schedule's true cost and overloads. It is offered too."""
        works, load = self.works, self.works.load(schedule.lots)
        overtime = (np.maximum(load - works.capacity, 0) * works.overtime_cost).sum(axis=1)
        costs: Numbers = np.bincount(works.item_shop, self.crew.costs(schedule), self._count)
        costs += np.bincount(works.station_shop, overtime, self._count)
        cost, overload = costs.sum(), self._overload(load)
        costs[works.station_shop[overload.any(axis=1)]] = math.inf
        found = Weighed(schedule, cost, overload, costs)
        self._least = self.offer(found)
        return found

    def _set_terms(self, share: float, extra: Floats) -> None:
        """Charge a `share` of the prices within capacity, and `extra` on top for an overload."""
        works, slots = self.works, self._slots
        slots["price"] = np.minimum(
            share * self.prices, np.where(works.max_overtime, works.overtime_cost, math.inf)
        )
        slots["penalty"] = np.maximum(self.prices, works.overtime_cost) + extra

    def _round(self, now: Schedule, temperature: float, share: float, extra: Floats) -> Schedule:
        """Move `now` on, and return the best schedule on the way."""
        self._set_terms(share, extra)
        began, moves = self.crew.run.seconds, self._moves // self.hands + 1
        walk = replace(self.style.walk, moves=moves, temperature=temperature)
        best = self._walk(walk, now, self.works.load(now.lots), self.hands)
        if self.crew.run.seconds - began > _LONGEST_ROUND:
            self._moves //= 2
        return best

    def _walk(self, walk: Walk, now: Schedule, load: Floats, hands: int) -> Schedule:
        works = self.works
        posted = np.zeros((hands + 1, works.n_resources, works.horizon))
        posted[-1] = load[: works.n_resources]
        best, parts = now.copy(), np.array_split(self.random.permutation(self._count), hands)
        seeds = self.random.integers(2**31, size=hands).tolist()

        def work(k: int, bench: Bench) -> None:
            bench = bench._replace(slots=self._slots, load=load.copy())
            own = replace(walk, seed=seeds[k], hand=k)
            with suppress(*TOO_INTRICATE):  # the rest of the round is left out
                self.crew.call(anneal, bench, new_walker(bench, own, parts[k], now, best, posted))

        if self.bench:
            work(0, self.bench)
        else:
            self.crew.each(work, hands)
        return best if hands == 1 else now


def new_walker(
    bench: Bench, walk: Walk, items: Numbers, now: Schedule, best: Schedule, posted: Floats
) -> Walker:
    """What `anneal` needs to move these items."""
    horizon, methods = bench.unmet.shape
    trial = np.zeros((MOST_TAKEN, horizon), np.int64), np.zeros((MOST_TAKEN * methods, horizon))
    is_changed, taken = np.zeros(len(now.made), bool), np.zeros(MOST_TAKEN, np.int64)
    return Walker(
        ENGINE.single(walk),
        items,
        now,
        best,
        is_changed,
        taken,
        Schedule(*trial),
        posted,
        posted[-1].copy(),
    )
