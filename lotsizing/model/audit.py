"""The audit: any plan's violations and cost, from the equations (2)–(9) alone.

The rules are written once, over arrays. They run on floats with a small slack, and on Fractions
with none.
"""

import reprlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats, Numbers, typed, typed_array
from lotsizing.model.faults import Fault, InvalidPlan
from lotsizing.model.fields import MAX_NUMBER
from lotsizing.model.instance import Instance, period_name, quantity_places
from lotsizing.model.plan import CostBreakdown, Plan, tidy_cost
from lotsizing.model.text import counted, plain, printable, show
from lotsizing.model.validation import as_sequence, is_number

# What a number may lose by being a float, or by being saved to a spreadsheet's 15 digits.
_ROUNDING = 1e-14

_Series = Callable[[str], Numbers]


@dataclass(frozen=True)
class Violation:
    """A broken constraint: `equation` is the paper's number, or the field that sets the limit.

    `period` counts from 1, and `method` is None where the constraint is the item's.
    """

    equation: str
    period: int
    amount: float
    method: str | None
    message: str

    def to_dict(self) -> dict[str, Any]:
        """The violation as `audit --json` prints it."""
        return {**vars(self), "amount": plain(self.amount)}

    def __str__(self) -> str:
        return printable(f"{self.equation} {self.message}")


@dataclass(frozen=True)
class Checked:
    """A plan with the stock that follows from it, its cost, and whatever it breaks."""

    plan: Plan
    cost_breakdown: CostBreakdown
    violations: tuple[Violation, ...]


@dataclass(frozen=True)
class _Position:
    """Where each period ends: s⁺, s⁻, r, and the need that neither s⁻ nor r can absorb."""

    surplus: Numbers
    deficit: Numbers
    backlog: Numbers
    unmet: Numbers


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


def check_plan(instance: Instance, lots: Floats) -> Checked:
    """Audit a J × T array of lots."""
    places = quantity_places(instance)
    slack = _slack(instance, lots, places)
    lots = np.where((lots < 0) & (lots >= -slack), 0.0, lots) + 0.0
    excess = _excess_stock(instance, lots, places)
    position = _position(instance, instance.series, excess)
    violations = _violations(instance, instance.series, lots, position, slack, _ROUNDING)
    costs = _costs(instance.series, lots, position)
    stock = instance.safety_stock + position.surplus - position.deficit
    series = [lots, *_tidy(np.array([stock, position.backlog, position.deficit]), places)]
    for values in series:
        values.flags.writeable = False
    return Checked(
        Plan(*series, instance=instance), CostBreakdown(*map(tidy_cost, costs)), violations
    )


def check_exactly(instance: Instance, lots: Numbers) -> tuple[Fraction, tuple[Violation, ...]]:
    """The cost and violations of a J × T array of Fractions, with no tolerance at all."""

    def series(field: str) -> Numbers:
        return typed_array(instance.series(field))

    # (3) and (4), summed from the first period on.
    flow = lots.sum(axis=0) + series("receipts") - series("demand")
    excess = typed(instance.initial_stock) + np.cumsum(flow) - series("safety_stock")
    position = _position(instance, series, excess)
    violations = _violations(instance, series, lots, position, np.zeros(len(flow), object), 0)
    return Fraction(sum(_costs(series, lots, position))), violations


def slack(instance: Instance, lots: Floats) -> Floats:
    """By how much a quantity may miss a limit in each period before that is a violation."""
    return _slack(instance, lots, quantity_places(instance))


def _slack(instance: Instance, lots: Floats, places: int | None) -> Floats:
    # Room for an LP solver's noise, but far below the last digit of the data, so that a demand
    # of 3 beside one of 7e9 cannot hide in it.
    noise = float(instance.demand.max()) * 1e-9
    noise = noise * 1e-4 if places is None else min(noise, 10.0 ** (-4 - places))
    made = np.cumsum(np.abs(lots).sum(axis=0))
    return np.maximum(noise, _ROUNDING * made)


def _excess_stock(instance: Instance, lots: Floats, places: int | None) -> Floats:
    """Net stock less safety stock, s⁺ − s⁻ − r, from (3) and (4) summed over the periods.

    Decimals are summed as whole numbers of their last place, which floats do exactly. Only what
    is left over, such as most of the digits of 1/3, is summed with rounding.
    """
    opening = np.zeros(instance.n_periods)
    opening[0] = instance.initial_stock
    terms = np.vstack([lots, opening, instance.receipts, -instance.demand, -instance.safety_stock])
    scale = float(10 ** (places or 0))
    whole = np.rint(terms * scale)
    remainder = terms - whole / scale

    def running(values: Floats) -> Floats:
        return np.cumsum(values[:-1].sum(axis=0)) + values[-1]

    excess = running(whole) / scale
    is_rounded = (remainder != 0) | (np.abs(whole) >= 2**52)
    if not is_rounded.any():
        return excess
    excess += running(remainder)
    # Stock within rounding of a point where its price changes is at that point. Otherwise the
    # last bit of a large lot, times a high rate, would count as a cost.
    rounding = running(np.abs(terms) * is_rounded) * 1e-15
    safety, demand = instance.safety_stock, instance.demand
    for kink in (-safety - demand, -demand, -safety, 0.0):
        excess = np.where(np.abs(excess - kink) <= rounding, kink, excess)
    return excess


def _tidy(values: Floats, places: int | None) -> Floats:
    """0.3 for 0.1 + 0.2."""
    scale = float(10 ** (places or 0))
    rounded = np.rint(values * scale) / scale
    return np.where(np.abs(rounded - values) <= _ROUNDING * values.max(), rounded, values) + 0.0


def _position(instance: Instance, series: _Series, excess: Numbers) -> _Position:
    """Split each shortage between s⁻ and r in the cheapest way that (4), (7) and (8) allow."""
    safety = series("safety_stock")
    deficit_room = safety * (instance.safety_deficit_cost is not None)  # (8)
    backlog_room = series("demand") * (instance.backlog_cost is not None)  # (7)
    backlog_room[-1] = 0  # (4)
    backlog_first = instance.series("backlog_cost") < instance.series("safety_deficit_cost")
    if instance.serve_demand_first:
        backlog_room[deficit_room < safety] = 0
        backlog_first[:] = False
    short = np.maximum(-excess, 0)
    ahead = np.where(backlog_first, backlog_room, 0)
    deficit = np.minimum(np.maximum(short - ahead, 0), deficit_room)
    backlog = np.minimum(short - deficit, backlog_room)
    return _Position(np.maximum(excess, 0), deficit, backlog, short - deficit - backlog)


def _costs(series: _Series, lots: Numbers, position: _Position) -> list[Any]:
    """(2), term by term. By (6), a method that makes anything pays its setup."""
    amounts = {
        "unit_cost": lots,
        "setup_cost": lots > 0,
        "holding_cost": position.surplus,
        "backlog_cost": position.backlog,
        "safety_deficit_cost": position.deficit,
    }
    rates = {field: series(field) for field in amounts}
    return [
        0 if rates[field].flat[0] == np.inf else (rates[field] * amount).sum()
        for field, amount in amounts.items()
    ]


def _overruns(
    instance: Instance,
    series: _Series,
    lots: Numbers,
    position: _Position,
    slack: Numbers,
    rounding: float,
) -> Iterator[tuple[str, str, Numbers, Numbers]]:
    """Each family of constraints: its name, its words, by how much it is missed, and the slack."""
    runs = lots > 0
    yield "(9)", "the lot is {} below zero", -lots, slack
    if instance.capacity is not None:
        unit_time, capacity = series("unit_time"), series("capacity")
        used = ((unit_time * lots + series("setup_time")) * runs).sum(axis=0)
        time_slack = slack * (unit_time * runs).max(axis=0) + rounding * capacity
        yield "(5)", "capacity is exceeded by {}", used - capacity, time_slack
    yield "min_lot", "the lot is {} too small", (series("min_lot") - lots) * runs, slack
    yield "max_lot", "the lot is {} too large", lots - series("max_lot"), slack
    if instance.lot_multiple:
        step: Any = typed(instance.lot_multiple) if lots.dtype == object else instance.lot_multiple
        rest = lots % step
        yield "lot_multiple", "the lot is {} from a multiple", np.minimum(rest, step - rest), slack
    stock_slack = slack + rounding * (position.surplus + position.deficit + position.backlog)
    if instance.max_stock is not None:
        over = series("safety_stock") + position.surplus - series("max_stock")
        yield "max_stock", "stock is {} above the limit", over, stock_slack
    yield "shortage", "{}", position.unmet, stock_slack


def _shortage(instance: Instance, t: int, amount: float) -> tuple[str, str]:
    """The equation that an uncovered need breaks, and the words for it."""
    floor = instance.safety_stock[t] if instance.safety_deficit_cost is None else 0
    if amount <= floor:
        return "(8)", "stock is {} below the safety stock, a hard floor"
    missing = "demand and safety stock are {} short" if floor else "demand is {} short"
    if t == instance.n_periods - 1:
        return "(4)", f"{missing} at the end of the horizon"
    if instance.backlog_cost is None:
        return "(3)", f"{missing}, and there is no backlog"
    return "(7)", f"{missing} beyond the backlog allowed"


def _violations(
    instance: Instance,
    series: _Series,
    lots: Numbers,
    position: _Position,
    slack: Numbers,
    rounding: float,
) -> tuple[Violation, ...]:
    found = []
    for family, wording, amounts, allowed in _overruns(
        instance, series, lots, position, slack, rounding
    ):
        broken = amounts > allowed
        if not broken.any():
            continue
        for *row, t in np.argwhere(broken).tolist():
            amount = float(f"{float(amounts[(*row, t)]):.12g}")
            equation, words = (
                _shortage(instance, t, amount) if family == "shortage" else (family, wording)
            )
            method = instance.method_labels[row[0]] if row else None
            place = period_name(instance, t) + (f", {method}" if row and len(lots) > 1 else "")
            message = f"{place}: {words.format(show(amount, 7))}"
            found.append(Violation(equation, t + 1, amount, method, message))
    return tuple(sorted(found, key=lambda violation: violation.period))
