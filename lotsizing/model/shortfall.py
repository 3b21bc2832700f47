"""Whether any plan exists and, if none does, where it goes wrong and why.

Costs play no part. The totals that can have been made by the end of each period are a union of
intervals, followed here exactly from the first period until none is left.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations, islice

from lotsizing.model.exact import (
    Interval,
    Limit,
    LotRange,
    Window,
    arrival_limits,
    fill,
    lot_step,
    round_down,
    round_up,
)
from lotsizing.model.fields import ITEM_SERIES, METHOD_SERIES
from lotsizing.model.instance import Instance, period_name, precision_of
from lotsizing.model.precision import DOUBT
from lotsizing.model.text import show

_WORK_BUDGET = 50_000  # sets of methods and intervals, beyond a steady allowance for each period
_WORK_A_PERIOD = 200
_LIMITS = ("capacity", "max_lot", "max_stock", "min_lot", "lot_multiple")


class TooIntricate(Exception):
    """The totals that can be made are too many to follow."""


@dataclass(frozen=True)
class Shortfall:
    """The first period, by index, that no plan gets through, and how near the best one comes."""

    t: int
    amount: float
    is_overflow: bool  # too much stock rather than too little


def _merged(
    intervals: list[Interval], step: Fraction | None, spend: Callable[[int], None]
) -> list[Interval]:
    merged: list[Interval] = []
    # Floats sort far sooner, and the Fractions only break their ties.
    for low, high in sorted(intervals, key=lambda interval: (float(interval[0]), interval[0])):
        spend(0)
        if merged and low <= merged[-1][1] + (step or 0):
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return merged


def _method_sets(methods: tuple[LotRange, ...], capacity: Limit) -> Iterator[list[LotRange]]:
    """Sets of methods that between them make every total that the period can make."""
    timeless = capacity == float("inf")
    free = [m for m in methods if m.least == 0 and (timeless or m.setup_time == 0)]
    others = [m for m in methods if m not in free and m.least <= m.most]
    # Of the methods without a largest lot, the fastest in a set can take over the others' work.
    unlimited = [m for m in others if m.most == float("inf")]
    limited = [m for m in others if m not in unlimited]
    for size in range(len(limited) + 1):
        for chosen in combinations(limited, size):
            yield [*free, *chosen]
            yield from ([*free, *chosen, method] for method in unlimited)


def _known(instance: Instance, high: Limit, low: Limit, window: Window) -> float:
    """A gap, without the digits that are only the doubt in the data."""
    gap = float(high - low)
    doubt = float(window.play) + DOUBT * abs(float(high)) if precision_of(instance).doubts else 0.0
    return (doubt and round(gap, -math.ceil(math.log10(30 * doubt)))) or gap


def first_shortfall(
    instance: Instance, has_time: Callable[[], bool], horizon: int | None = None
) -> Shortfall | None:
    """Where the first `horizon` periods stop being feasible; None if they are feasible.

    Raises TooIntricate instead of taking long, or once `has_time` says no.
    """
    step = lot_step(instance)
    budget = _WORK_BUDGET

    def spend(work: int) -> None:
        nonlocal budget
        budget -= work
        if budget < 0 or not has_time():
            raise TooIntricate

    @cache
    def outputs(methods: tuple[LotRange, ...], capacity: Limit) -> list[Interval]:
        found = []
        for running in _method_sets(methods, capacity):
            spend(1 + len(running))
            if (most := fill(running, capacity, step)) is not None:
                found.append((Fraction(sum(m.least for m in running)), sum(most, Fraction(0))))
        return _merged(found, step, spend)

    totals: list[Interval] = [(Fraction(0), Fraction(0))]
    for t, (methods, capacity, window) in enumerate(islice(arrival_limits(instance), horizon)):
        floor, ceiling = window.floor, window.ceiling
        budget += _WORK_A_PERIOD
        options = outputs(methods, capacity)
        spend(len(totals) * len(options))
        sums: list[Interval] = []
        for least, most in options:
            spend(0)
            sums += [(a + least, b + most) for a, b in totals]
        sums = _merged(sums, step, spend)
        below = [(a, min(b, round_down(ceiling, step))) for a, b in sums if a <= ceiling]
        if not below:
            return Shortfall(t, _known(instance, sums[0][0], ceiling, window), is_overflow=True)
        totals = [(max(a, round_up(floor, step)), b) for a, b in below if b >= floor]
        if not totals:
            return Shortfall(t, _known(instance, floor, below[-1][1], window), is_overflow=False)
        if instance.max_stock is None:
            totals = totals[-1:]  # with no ceiling, having made more is never in the way
    return None


def explain(instance: Instance, shortfall: Shortfall, has_time: Callable[[], bool]) -> str:
    """The period, the amount and the limits in the way, in a planner's words."""
    t, amount = shortfall.t, show(shortfall.amount, 10)
    opening = f"{period_name(instance, t)} cannot be served"
    if shortfall.is_overflow:
        return f"{opening}: even the least stock possible is {amount} above max_stock"

    def without(field: str) -> Shortfall | None:
        with suppress(TooIntricate):
            if has_time():
                return first_shortfall(instance.replace(**{field: None}), has_time, t + 1)
        return shortfall

    stated = [field for field in _LIMITS if _is_stated(instance, field)]
    outcomes = {field: without(field) for field in stated}
    cures = [field for field in stated if outcomes[field] is None]
    helps = [field for field in stated if outcomes[field] != shortfall]
    culprits = cures or helps or stated
    verb = "is" if len(culprits) == 1 else "are"
    message = f"{opening}: the best plan is {amount} short; {_listed(culprits)} {verb} in the way"
    if instance.safety_deficit_cost is None and instance.safety_stock[t] > 0:
        message += ". The safety stock is a hard floor, as there is no safety_deficit_cost"
    if instance.backlog_cost is not None:
        is_last = t == instance.n_periods - 1
        message += (
            ". No backlog may remain at the end"
            if is_last
            else ". Backlog waits one period at most"
        )
    return message


def _is_stated(instance: Instance, field: str) -> bool:
    if field == "lot_multiple":
        return instance.lot_multiple is not None
    return bool((instance.series(field) != (ITEM_SERIES | METHOD_SERIES)[field]).any())


def _listed(words: list[str]) -> str:
    return " and ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)
