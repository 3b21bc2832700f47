"""Whether any plan exists and, if none does, where it goes wrong and why.

Costs play no part. The totals that can have been made by the end of each period are a union of
intervals, followed here exactly from the first period until none is left.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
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
    period_limits,
    round_down,
    round_up,
)
from lotsizing.model.fields import ITEM_SERIES, METHOD_SERIES
from lotsizing.model.figures import quantity
from lotsizing.model.instance import (
    Instance,
    has_fixed_lots,
    leads_on_capacity,
    period_name,
    precision_of,
)
from lotsizing.model.precision import RELATIVE_TOLERANCE
from lotsizing.model.text import counted, listed

_WORK_BUDGET = 50_000  # sets of methods and intervals, beyond a steady allowance for each period
_WORK_A_PERIOD = 200
_TIMING = ("lead_time", "initial_backlog", "ending_stock")
_LIMITS = ("capacity", "max_lot", "max_stock", "min_lot", "lot_multiple", "fixed_lot", *_TIMING)


class TooIntricate(Exception):
    """The totals that can be made are too many to follow."""

    def __init__(self, cause: str = "the lot limits") -> None:
        super().__init__(f"{cause} are too intricate")


@dataclass(frozen=True)
class Shortfall:
    """The first period, by index, that no plan gets through, and how near the best one comes."""

    t: int
    amount: float
    is_overflow: bool  # too much stock rather than too little
    is_exact: bool = True  # or else the amount may be larger, and an earlier period may fail
    is_overload: bool = False  # the amount is time, which the fixed lots lack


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
    """A gap, without the digits that are only the tolerance of the data."""
    gap = float(high - low)
    tolerance = (
        float(window.stock_tolerance) + RELATIVE_TOLERANCE * abs(float(high))
        if precision_of(instance).tolerances
        else 0.0
    )
    return (tolerance and round(gap, -math.ceil(math.log10(30 * tolerance)))) or gap


def first_shortfall(instance: Instance, has_time: Callable[[], bool]) -> Shortfall | None:
    """Where the periods stop being feasible; None if they are feasible.

    Raises TooIntricate instead of taking long, or once `has_time` says no.
    """
    found = _proven_shortfall(instance, has_time, instance.n_periods)
    if found is None and len(leads_on_capacity(instance)) > 1:
        raise TooIntricate("different lead times on one capacity")
    return found


def _proven_shortfall(
    instance: Instance, has_time: Callable[[], bool], horizon: int
) -> Shortfall | None:
    """Two lead times on one capacity cannot be followed, but a laxer problem's shortfall stands.

    In one, each method has all the capacity. In the other, all are as quick as the quickest.
    """
    if has_fixed_lots(instance):
        for t, (_, capacity, _) in enumerate(period_limits(instance)):
            if capacity < 0:
                return Shortfall(t, float(-capacity), is_overflow=False, is_overload=True)
    quickest, *others = leads_on_capacity(instance)
    if not others:
        return _followed(instance, has_time, horizon)
    methods = [m.to_dict() | {"lead_time": min(m.lead_time, quickest)} for m in instance.methods]
    laxer = (instance, instance.replace(methods=methods, max_stock=None))
    found = [shortfall for each in laxer if (shortfall := _followed(each, has_time, horizon))]
    first = min(found, key=lambda shortfall: (shortfall.t, -shortfall.amount), default=None)
    return first and replace(first, is_exact=first.t < quickest)


def _followed(instance: Instance, has_time: Callable[[], bool], horizon: int) -> Shortfall | None:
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
    t, is_last = shortfall.t, shortfall.t == instance.n_periods - 1
    amount = quantity(shortfall.amount, ROUND_CEILING)
    if not shortfall.is_exact:
        amount = f"at least {quantity(shortfall.amount, ROUND_FLOOR)}"
    opening = f"{period_name(instance, t)} cannot be served"
    if shortfall.is_overload:
        return f"{opening}: the fixed lots take {amount} more time than the capacity"
    if shortfall.is_overflow:
        return f"{opening}: even the least stock possible is {amount} above max_stock"

    def changed(horizon: int, **changes: float | None) -> Shortfall | None:
        with suppress(TooIntricate):
            if has_time():
                return _proven_shortfall(instance.replace(**changes), has_time, horizon)
        return shortfall

    if is_too_soon := t < instance.lead_times.min():
        message = _too_soon(instance, shortfall, changed)
    else:
        stated = [f for f in stated_limits(instance) if is_last or f != "ending_stock"]
        outcomes = {field: changed(t + 1, **{field: None}) for field in stated}
        cures = [field for field in stated if outcomes[field] is None]
        helps = [field for field in stated if outcomes[field] != shortfall]
        culprits = cures or helps or stated
        verb = "is" if len(culprits) == 1 else "are"
        message = (
            f"{opening}: the best plan is {amount} short; {listed(culprits)} {verb} in the way"
        )
    if instance.safety_deficit_cost is None and instance.safety_stock[t] > 0:
        message += ". The safety stock is a hard floor, as there is no safety_deficit_cost"
    patience = instance.backlog_periods
    if instance.backlog_cost is not None and is_last:
        message += ". No backlog may remain at the end"
    elif instance.backlog_cost is not None and patience <= t and not is_too_soon:
        wait = "one period" if patience == 1 else counted(patience, "period")
        message += f". Backlog waits {wait} at most, unless backlog_periods is raised"
    return message


def _rounded_up(amount: Fraction) -> float:
    """An amount as it is shown, to two decimals or four digits, that is still enough."""
    context = Context(prec=max(4, len(str(int(amount))) + 2), rounding=ROUND_CEILING)
    return float(context.divide(amount.numerator, amount.denominator))


def _too_soon(
    instance: Instance, shortfall: Shortfall, changed: Callable[..., Shortfall | None]
) -> str:
    """The words for a need before the first arrival, with what would last until then."""
    t, first = shortfall.t, min(int(instance.lead_times.min()), instance.n_periods)
    windows = [window for _, _, window in islice(arrival_limits(instance), first)]
    lacking = _rounded_up(Fraction(max(window.floor for window in windows)))
    # All at once, it may be more than max_stock has room for.
    has_room = instance.max_stock is None or not changed(
        first, initial_stock=instance.initial_stock + lacking
    )
    where = "initial_stock or receipts" if has_room else "receipts, each as it is needed"
    remedies = [f"{quantity(lacking)} more in {where}", "a shorter lead_time"]
    # The oldest demand that is not met must wait for the first arrival.
    may_wait = instance.backlog_cost is not None
    patience = min(first - t + instance.backlog_periods * may_wait, first)
    if changed(first, backlog_cost=0, backlog_periods=patience) is None:
        fields = ["a backlog_cost"] * (not may_wait)
        fields += [f"backlog_periods of {patience}"] * (patience > instance.backlog_periods)
        remedies.append(listed(fields))
    if t == instance.n_periods - 1 and changed(first, ending_stock=None) is None:
        remedies.append("less ending_stock")
    is_ever = first < instance.n_periods
    when = f"before {period_name(instance, first)}" if is_ever else "by the last period"
    return (
        f"{period_name(instance, t)} is {quantity(shortfall.amount, ROUND_CEILING)} short, and "
        f"nothing started can arrive {when}. To last until then takes {', or '.join(remedies)}"
    )


def stated_limits(instance: Instance) -> list[str]:
    """The item's fields that can stand in a plan's way."""
    return [field for field in _LIMITS if _is_stated(instance, field)]


def _is_stated(instance: Instance, field: str) -> bool:
    if field in (defaults := ITEM_SERIES | METHOD_SERIES):
        return bool((instance.series(field) != defaults[field]).any())
    return bool(instance.lead_times.any() if field == "lead_time" else getattr(instance, field))
