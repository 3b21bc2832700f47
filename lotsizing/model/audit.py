"""The audit: any plan's violations and cost, from the equations (2)–(9) alone.

A limit may be missed by the tolerance of its numbers, and by the rounding of floats.
Lots with more decimals than the data, such as 1/3, are inexact too.
"""

import math
import reprlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import MAX_PREC, localcontext
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model.checked import Checked, Violation
from lotsizing.model.decimals import Floats, as_decimals, decimal_places
from lotsizing.model.faults import Fault, InvalidPlan
from lotsizing.model.fields import MAX_NUMBER
from lotsizing.model.figures import lacking
from lotsizing.model.instance import Instance, has_fixed_lots, period_name, precision_of, stacked
from lotsizing.model.plan import CostBreakdown, ItemPlan, Plan, tidy_cost
from lotsizing.model.precision import RELATIVE_TOLERANCE, TIME_ROUNDING, tolerance_of
from lotsizing.model.text import counted
from lotsizing.model.validation import as_sequence, is_number

_ROUNDING = 1e-15  # the share of its terms that a sum of floats can lose
_LAST_BIT = 2.0**-52
_DRAWN_DIGITS = 8  # a draw with more is as inexact as a lot with more decimals than the data
_RATES = ("unit_cost", "setup_cost", "holding_cost", "backlog_cost", "safety_deficit_cost")


class Draws(NamedTuple):
    """What an item's parents take from its stock in each period."""

    amounts: Floats
    tolerances: Floats  # the share of each that long lots and long quantities leave uncertain
    takers: Callable[[int], str]  # the words for who takes it in a period


@dataclass(frozen=True)
class _Position:
    """Where each period ends: s⁺, s⁻, r, and the need that neither s⁻ nor r can absorb."""

    surplus: Floats
    deficit: Floats
    backlog: Floats
    unmet: Floats


def as_lots(instance: Instance, production: Any) -> Floats:
    """A J × T array from a Plan, a Result, their dicts, rows of lots, or one method's lots."""
    for key in ("plan", "production"):
        if isinstance(production, dict):
            production = production.get(key, production)
        else:
            production = getattr(production, key, production)
    shape = f"{counted(instance.n_methods, 'row')} of {counted(instance.n_periods, 'lot')}"
    rows = as_sequence(production)
    if rows is None:
        raise InvalidPlan(f"a plan is {shape}, not {reprlib.repr(production)}")
    if len(rows) and as_sequence(rows[0]) is None:
        rows = [rows]
    rows = [as_sequence(row) for row in rows]
    lengths = [None if row is None else len(row) for row in rows]
    if lengths != [instance.n_periods] * instance.n_methods:
        found = f"{counted(len(rows), 'row')} of length {reprlib.repr(lengths)[1:-1] or 0}"
        raise InvalidPlan(f"a plan is {shape} (a row a method), but this has {found}")
    faults = [
        Fault(f"{reprlib.repr(lot)} is not a usable number", "production", t + 1, j + 1)
        for j, row in enumerate(rows)
        for t, lot in enumerate(row)
        if not (is_number(lot) and lot == lot and abs(lot) <= MAX_NUMBER)
    ]
    if faults:
        raise InvalidPlan(faults)
    return np.array(rows, dtype=np.float64)


def check_plan(instance: Instance, lots: Floats, draws: Draws | None = None) -> Checked:
    """Audit a J × T array of lots. A component has `draws`, which cannot wait as its demand can."""
    lots = lots + 0.0
    # Decimals are counted in whole numbers of their last place, which floats add exactly.
    scale = 10.0 ** _places(instance, draws)
    excess, lot_tolerance, slack = _excess_stock(instance, lots, draws, scale)
    safety, demand = _counted(stacked(instance, ("safety_stock", "demand")), scale)
    recent = _recent_demand(instance, demand, scale)
    if slack is not None:
        # The excess and its limits are rounded too, unless they are whole numbers that floats hold.
        is_rounded = (precision_of(instance).places is None) | (np.abs(excess) >= 2**53)
        slack = slack + _ROUNDING * is_rounded * np.abs(excess) / scale
        # Stock within the slack of a point where its price changes is at that point. Otherwise
        # the last digit of a large lot, times a high rate, would count as a cost.
        if precision_of(instance).places is not None:
            excess = np.where(
                np.abs(excess - excess.round()) <= slack * scale, excess.round(), excess
            )
        kinks = np.array([0 * safety, -safety, -recent, -safety - recent])
        nearest = kinks[np.abs(excess - kinks).argmin(axis=0), np.arange(len(excess))]
        excess = np.where(np.abs(excess - nearest) <= slack * scale, nearest, excess)
    surplus, deficit, backlog, unmet = _split_shortage(instance, excess, safety, recent)
    amounts = np.array([surplus, deficit, backlog, unmet, safety + surplus - deficit]) / scale
    amounts.flags.writeable = lots.flags.writeable = False
    position, stock = _Position(*amounts[:4]), amounts[4]
    overruns = _overruns(instance, lots, lot_tolerance, stock, position.unmet, slack)
    drawn = draws.amounts if draws else None
    plan = Plan(lots, stock, position.backlog, position.deficit, instance=instance, drawn=drawn)
    item = ItemPlan(instance.name or "", plan, _costs(instance, lots, position))
    return Checked((item,), (), item.cost_breakdown, _violations(instance, overruns, draws))


def _places(instance: Instance, draws: Draws | None) -> int:
    """The decimals that write the item's data, and its draws if those are short."""
    places = precision_of(instance).places
    if places is None or not draws or draws.tolerances.any():
        return places or 0
    finer = decimal_places(draws.amounts) or 0
    return max(places, finer) if draws.amounts.max() * 10.0**finer < 10**_DRAWN_DIGITS else places


def _counted(values: Floats, scale: float) -> Floats:
    """Quantities of the instance in units of their last place, if they have one."""
    return values if scale == 1 else np.rint(values * scale)


def _recent_demand(instance: Instance, demand: Floats, scale: float) -> Floats:
    """The right side of (7): the last backlog_periods' demand. What is past due is period 1's."""
    patience = min(instance.backlog_periods, instance.n_periods)
    if instance.initial_backlog:
        demand = demand.copy()
        demand[0] += _counted(np.array(instance.initial_backlog), scale)
    if patience == 1:
        return demand
    # Summed apart, the whole parts stay exact, and a large one cannot swallow a fraction.
    parts = np.array(np.modf(demand))
    with localcontext(prec=MAX_PREC):
        sums = np.cumsum(parts if demand.sum() < 2**53 else as_decimals(parts), axis=1)
        sums[:, patience:] -= sums[:, :-patience].copy()
        recent: Floats = sums.sum(axis=0).astype(np.float64)
    return recent


def _excess_stock(
    instance: Instance, lots: Floats, draws: Draws | None, scale: float
) -> tuple[Floats, Floats | float, Floats | None]:
    """s⁺ − s⁻ − r times `scale`, from (3) and (4) summed over the periods.

    With it come the tolerance of each lot, and the stock's slack: None if all is exact.
    """
    precision, methods = precision_of(instance), len(lots)
    terms = np.zeros((methods + bool(draws) + 5, instance.n_periods))
    terms[:methods], leads = lots, instance.lead_times.tolist()
    if draws:
        terms[methods] = -draws.amounts
    terms[-5, 0], terms[-4, 0] = -instance.initial_backlog, instance.initial_stock
    terms[-3:] = stacked(instance, ("receipts", "demand", "safety_stock"))
    terms[-2:] *= -1

    def running(values: Floats) -> Floats:
        values = values.copy() if any(leads) else values
        for j, lead in enumerate(leads):
            if lead:  # a lot counts from its arrival
                values[j, lead:], values[j, :lead] = values[j, :-lead], 0
        return values[:-1].sum(axis=0).cumsum() + values[-1]

    whole = np.rint(terms * scale)
    remainder = terms - whole / scale
    is_inexact = precision.tolerances or (draws and draws.tolerances.any())
    if not is_inexact and not np.count_nonzero(remainder) and np.abs(whole).sum() < 2**53:
        return running(whole), 0.0, None
    sizes, tolerances = np.abs(terms), np.zeros(terms.shape)
    is_rounded = (remainder != 0) | (np.abs(whole) >= 2**52)
    # A short lot may be the nearest float to one with more digits, such as 100 + 5e-17.
    is_coarse = is_rounded[:methods] | (precision.places is None)
    least_tolerance = np.maximum(is_coarse * _LAST_BIT, precision.tolerance("lot_multiple"))
    least_tolerance = np.maximum(least_tolerance, precision.tolerance("fixed_lot"))
    tolerances[:methods] = np.maximum(is_rounded[:methods] * RELATIVE_TOLERANCE, least_tolerance)
    if draws:
        tolerances[methods] = np.maximum(is_rounded[methods] * RELATIVE_TOLERANCE, draws.tolerances)
    stated = ("initial_backlog", "initial_stock", "receipts", "demand", "safety_stock")
    for row, field in enumerate(stated, -5):
        tolerances[row] = precision.tolerance(field)
    slack, rounding = running(sizes * tolerances), running(sizes * is_rounded) * _ROUNDING
    if (rounding <= slack).all() and np.abs(whole).sum() < 2**53:
        return running(whole) + running(remainder) * scale, tolerances[:methods], slack + rounding
    # Here floats would add more slack than the numbers have, so they are summed as they were typed.
    tolerances[:methods] = lot_tolerance = np.maximum(
        tolerance_of(sizes[:methods]), least_tolerance
    )
    if draws:
        tolerances[methods] = np.maximum(tolerance_of(draws.amounts), draws.tolerances)
    with localcontext(prec=MAX_PREC):
        excess = (running(as_decimals(terms)) * int(scale)).astype(np.float64)
    return excess, lot_tolerance, running(sizes * tolerances) * (1 + _ROUNDING / RELATIVE_TOLERANCE)


def _split_shortage(
    instance: Instance, excess: Floats, safety: Floats, recent: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """s⁺, s⁻, r and what is unmet, in the cheapest way that (4), (7) and (8) allow."""
    backlog_rate = instance.series("backlog_cost")
    deficit_rate = instance.series("safety_deficit_cost")
    deficit_room = safety * (deficit_rate[0] < np.inf)  # (8)
    backlog_room = recent * (backlog_rate[0] < np.inf)  # (7)
    backlog_room[-1] = 0  # (4)
    surplus = np.maximum(excess, 0.0) + 0.0
    short = left = surplus - excess
    if instance.serve_demand_first:
        backlog_room[deficit_room < safety] = 0
    else:
        left = np.maximum(short - backlog_room * (backlog_rate < deficit_rate), 0.0)
    deficit = np.minimum(left, deficit_room)
    waiting = short - deficit
    backlog = np.minimum(waiting, backlog_room)
    return surplus, deficit, backlog, waiting - backlog


def _costs(instance: Instance, lots: Floats, position: _Position) -> CostBreakdown:
    """(2), term by term. By (6), a method that makes anything pays its setup."""
    rates, methods = stacked(instance, _RATES), len(lots)
    rates[rates == np.inf] = 0  # what has no price is not allowed, and is a violation instead
    stocks = np.array([position.surplus, position.backlog, position.deficit])
    rows = (rates * np.concatenate([lots, lots > 0, stocks])).sum(axis=1).tolist()
    terms = [math.fsum(rows[:methods]), math.fsum(rows[methods:-3]), *rows[-3:]]
    return CostBreakdown(*map(tidy_cost, terms))


_Overrun = tuple[str, str, Floats, Floats | float]


def _overruns(
    instance: Instance,
    lots: Floats,
    lot_tolerance: Floats | float,
    stock: Floats,
    unmet: Floats,
    stock_slack: Floats | None,
) -> Iterator[_Overrun]:
    """Each family of constraints: its name, its words, by how much it is missed, and the slack."""
    series, precision = instance.series, precision_of(instance)
    tolerance, places = precision.tolerance, (precision.places or 0) + (precision.time_places or 0)
    runs = lots > 0
    yield "(9)", "the lot is {} below zero", -lots, 0.0
    if np.count_nonzero(leads := instance.lead_times):
        is_late = np.arange(instance.n_periods, 0, -1) <= leads[:, None]
        yield "lead_time", "the lot of {} would arrive after the last period", lots * is_late, 0.0
    if (capacity := instance.capacity) is not None:
        making, setting_up = series("unit_time") * lots * runs, series("setup_time") * runs
        slack = capacity * (tolerance("capacity") + 2 * TIME_ROUNDING)
        if stock_slack is not None:
            unsure = making * (tolerance("unit_time") + lot_tolerance) + setting_up * tolerance(
                "setup_time"
            )
            slack += unsure.sum(axis=0)
        over = (making + setting_up).sum(axis=0) - capacity
        if stock_slack is None and capacity.max() * 10.0**places > 1e14:  # too long for floats
            times = as_decimals(np.array([series("unit_time"), lots * runs, setting_up]))
            with localcontext(prec=MAX_PREC):
                used = (times[0] * times[1] + times[2]).sum(axis=0)
                over = (used - as_decimals(capacity)).astype(np.float64)
            slack = (making * tolerance_of(np.abs(lots))).sum(axis=0)
        yield "(5)", "capacity is exceeded by {}", over, slack
    rounding = lot_tolerance + _ROUNDING * (stock_slack is not None)
    if has_fixed_lots(instance):  # which need keep to no other limit on a lot
        is_fixed = series("fixed_lot") < np.inf
        off = np.where(is_fixed, np.abs(lots - series("fixed_lot")), 0.0)
        slack = np.abs(lots) * (tolerance("fixed_lot") + rounding)
        yield "fixed_lot", "the lot differs by {} from the one that is fixed", off, slack
        lots, runs = lots * ~is_fixed, runs & ~is_fixed
    for field, words, sign in (("min_lot", "small", -1), ("max_lot", "large", 1)):
        over = sign * (lots - series(field))
        if np.count_nonzero(runs & (over > 0)):
            slack = lots * (tolerance(field) + rounding)
            yield field, f"the lot is {{}} too {words}", np.where(runs, over, 0.0), np.abs(slack)
    if step := instance.lot_multiple:
        off = np.abs(lots - np.rint(lots / step) * step)
        slack = np.abs(lots) * (2 * lot_tolerance + _ROUNDING)
        yield "lot_multiple", "the lot is {} from a multiple", off, slack
    slack = 0 * stock if stock_slack is None else stock_slack + _ROUNDING * stock
    if (most := instance.max_stock) is not None:
        over = stock - most
        yield (
            "max_stock",
            "stock is {} above the limit",
            over,
            slack + most * tolerance("max_stock"),
        )
    if ending := instance.ending_stock:
        under = np.append(0 * stock[1:], ending - stock[-1])
        words = "stock is {} below the ending stock"
        yield "ending_stock", words, under, slack + ending * tolerance("ending_stock")
    yield "shortage", "{}", unmet, 0.0 if stock_slack is None else stock_slack


def _shortage(instance: Instance, t: int, amount: float, is_drawn: bool) -> tuple[str, str]:
    """The equation that an uncovered need breaks, and the words for it."""
    floor = instance.safety_stock[t] if instance.safety_deficit_cost is None else 0
    if amount <= floor:
        return "(8)", "stock is {} below the safety stock, a hard floor"
    if is_drawn:
        missing = "stock is {} short" + ", safety stock included" * bool(floor)
        if t == instance.n_periods - 1:
            return "(4)", missing
        if instance.backlog_cost is None:
            return "(3)", missing
        return "(7)", f"{missing}, and only its own demand can wait"
    missing = "demand and safety stock are {} short" if floor else "demand is {} short"
    if t == instance.n_periods - 1:
        return "(4)", f"{missing} at the end of the horizon"
    if instance.backlog_cost is None:
        return "(3)", f"{missing}, and there is no backlog"
    return "(7)", f"{missing} beyond the backlog allowed"


def _violations(
    instance: Instance, overruns: Iterator[_Overrun], draws: Draws | None
) -> tuple[Violation, ...]:
    found = []
    for family, wording, amounts, allowed in overruns:
        broken = amounts > allowed
        if not np.count_nonzero(broken):
            continue
        for *row, t in np.argwhere(broken).tolist():
            amount = float(f"{float(amounts[(*row, t)]):.12g}")
            equation, words, cause = family, wording, ""
            if family == "shortage":
                if draws and len(taken := draws.amounts[: t + 1].nonzero()[0]):
                    cause = f"; {draws.takers(int(taken[-1]))}"
                equation, words = _shortage(instance, t, amount, bool(cause))
            method = instance.method_labels[row[0]] if row else None
            place = period_name(instance, t)
            place += f", {method}" if row and instance.n_methods > 1 else ""
            message = f"{place}: {words.format(lacking(amount))}{cause}"
            found.append(Violation(equation, t + 1, amount, method, message))
    return tuple(sorted(found, key=lambda violation: violation.period))
