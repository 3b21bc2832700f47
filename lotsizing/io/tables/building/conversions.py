"""Every word of a heading's unit is used or refused. What is exact is converted."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from lotsizing.io.tables.advice import Choice, column_option, ignore_option, pasted, settled_by
from lotsizing.io.tables.building.time_units import time_scales
from lotsizing.io.tables.cells.grid import Grid
from lotsizing.io.tables.options import BUCKETS
from lotsizing.io.tables.overrides import Replaced
from lotsizing.io.tables.periods.lengths import (
    MONTHS,
    NoLength,
    period_days,
    period_length,
    unit_of,
)
from lotsizing.io.tables.periods.order import LabelFault, read_times
from lotsizing.io.tables.periods.ordering import Cells, OrderedTable
from lotsizing.io.tables.periods.timeline import Slots, Timeline
from lotsizing.io.tables.table_fields import ALL_FIELDS
from lotsizing.io.tables.text.headings import Heading, key_text
from lotsizing.io.tables.text.units import Per, is_per_cent, per_in
from lotsizing.model.decimals import scaled, typed
from lotsizing.model.faults import Fault, InvalidInput

_HELD = ("holding_cost", "backlog_cost", "safety_deficit_cost")  # for a piece and a period
_FOR_A_PIECE = ("unit_time", "unit_cost", "unit_value", "quantity", *_HELD)
_FOR_A_LOT = ("setup_time", "setup_cost")
_FOR_A_PERIOD = ("capacity", "max_overtime", "max_lot", "demand")
_FOR_A_TIME = ("overtime_cost", "setup_rate")
# The columns that say, row by row, how many pieces a field is for.
_BASES = {
    "unit_time": "base_quantity",
    "quantity": "base_quantity",
    "unit_cost": "price_unit",
    "unit_value": "price_unit",
}
_SPAN_DAYS = {"day": 1, "week": 7, "year": 365}
_A_YEAR: dict[str, Fraction | int] = {
    "day": 365,
    "week": Fraction(365, 7),
    "month": 12,
    "quarter": 4,
    "year": 1,
}


def by_days(value: Any, factor: Fraction, days: Any) -> Any:
    """An amount for one day × `factor` × the days of each period."""
    if not isinstance(days, np.ndarray):
        return scaled(value, factor * Fraction(days).limit_denominator(12))
    values = np.broadcast_to(value, days.shape).copy()
    for count in np.unique(days).tolist():
        values[days == count] = scaled(values[days == count], factor * typed(count))
    return values


class Conversions:
    """The factor of each heading, to the capacity's unit of time, one piece and one period."""

    def __init__(
        self,
        tables: Sequence[OrderedTable],
        resources: Sequence[OrderedTable],
        replaced: Replaced,
        *,
        is_plant: bool,
    ) -> None:
        main = next((each for each in tables if each.timeline), None)
        self._timeline: Timeline | None = main.timeline if main else None
        self._tables = tables
        self._labels = main.horizon.labels if main else ()
        self._factors: dict[tuple[Grid, str], Fraction] = {}
        self._daily: set[tuple[Grid, str]] = set()
        self._assumed: dict[str, str] = {}  # each span that a period was taken for, by its heading
        times, self.time_unit = time_scales(tables, resources, replaced, is_plant=is_plant)
        faults: list[Fault] = []
        for data in (*tables, *resources):
            for key, heading in data.columns.stated():
                if data in resources or not {key, (None, key[1])} & replaced.keys():
                    try:
                        factor = self._factor(data, heading) * times.get(heading, 1)
                        self._factors[data.grid, heading.text] = factor
                    except InvalidInput as error:
                        faults += error.faults
        if faults:
            raise InvalidInput(faults)

    def factor(self, grid: Grid, title: str) -> Fraction:
        """What the numbers under a heading are multiplied by."""
        return self._factors.get((grid, title), Fraction(1))

    def converted(self, value: Any, cells: Cells, slots: Slots) -> Any:
        """The value that these cells state, for an item with these periods."""
        if (factor := self._factors.get(key := (cells.grid, cells.title))) is None:
            return value
        if key not in self._daily:
            return scaled(value, factor)
        try:
            return by_days(value, factor, period_days(self._timeline, slots.labels))
        except NoLength as error:
            raise InvalidInput(settled_by(cells.fault(0, error.problem), *error.choices)) from None

    def _factor(self, data: OrderedTable, heading: Heading) -> Fraction:
        field, per = str(heading.word), per_in(heading.unit_text)
        if field not in ALL_FIELDS or ALL_FIELDS[field].kind not in ("series", "number"):
            return Fraction(1)
        if per.multiple:
            raise _refusal(data, heading, f"counts in {per.multiple!r}, and is not converted", "x1")
        if field == "quantity" and not data.has_column("base_quantity"):
            if is_per_cent(heading.unit_text):
                share = column_option("quantity (per 100)", heading.text), "for a share of one unit"
                raise _refusal(data, heading, "is a percentage", "per piece", share)
            if per.is_for_lots:
                problem = "is for a lot, and no base_quantity says how many units that is"
                raise _refusal(data, heading, problem, "per piece")
        if field == "holding_rate":
            return self._for_a_year(data, heading, per)
        if (per.pieces > 1 or per.is_for_pieces) and field in _BASES:
            self._check_one_base(data, heading, per.pieces)
        if odd := _unusable(field, per):
            whole = "piece" if field in _FOR_A_PIECE else "lot" if field in _FOR_A_LOT else "period"
            whole = "hour" if field in _FOR_A_TIME else whole
            raise _refusal(
                data, heading, f"is for {odd}, and {field} is for one {whole}", f"per {whole}"
            )
        factor = Fraction(1, per.pieces if field in _FOR_A_PIECE else 1)
        if per.span not in (None, "period") and field in (*_HELD, *_FOR_A_PERIOD):
            factor *= self._for_a_period(data, heading, str(per.span))
        if factor != 1 or (data.grid, heading.text) in self._daily:
            whole = "one piece" + " and period" * (field in _HELD)
            data.table.origin.warn(f"converted {heading.text!r} to {whole}")
        return factor

    def _check_one_base(self, data: OrderedTable, heading: Heading, pieces: int) -> None:
        """Refuse numbers that both their heading and another column would divide.

        An ERP says "per unit" of a base quantity too, so that is only worth a warning.
        """
        base = _BASES[str(heading.word)]
        tables = self._tables if base == "price_unit" else [data]
        bases = [_BASES.get(field) for each in tables for (_, field), _ in each.columns.stated()]
        is_alone = bases.count(base) == 1  # or leaving it out changes others
        for each in tables:
            if (index := each.column(base)) is not None and (each.grid.numbers[index] > 1).any():
                title = each.table.title(index)
                if pieces == 1:
                    remedy = f"give {pasted(ignore_option(title))}"
                    remedy = remedy if is_alone else f"multiply it by {title!r} in the file"
                    done = f"divided {heading.text!r} by {title!r}"
                    data.table.origin.warn(f"{done}; if it is for one piece, {remedy}")
                    return
                problem = f"is for {pieces:,} pieces, and {title!r} also says how many it is for"
                by_heading = ignore_option(title), f"to divide by {pieces:,} only"
                raise _refusal(data, heading, problem, "per piece", *[by_heading] * is_alone)

    def _for_a_year(self, data: OrderedTable, heading: Heading, per: Per) -> Fraction:
        """A holding rate is for a year, unless its heading names another span."""
        span = self._own_span(data, heading) if per.span == "period" else per.span or "year"
        if span in _A_YEAR and not (per.time_unit or (per.span and per.pieces > 1)):
            return Fraction(_A_YEAR[span])
        if span is None:
            fault = _fault(data, heading, "is for a period, and the periods have no known length")
            raise InvalidInput(settled_by(fault, *self._likely_lengths()))
        unit = "% " * is_per_cent(heading.unit_text) + "per year"
        problem = "is not for one day, week, month, quarter or year; state it for one of these"
        raise _refusal(data, heading, problem, unit)

    def _for_a_period(self, data: OrderedTable, heading: Heading, span: str) -> Fraction:
        """A cost runs on through every day. A capacity does not, since some days are not worked."""
        own = self._own_span(data, heading)
        if own == span:
            return Fraction(1)
        if own is None:
            first = self._assumed.setdefault(span, heading.text)
            if len(self._assumed) == 1 and span in BUCKETS:
                if first == heading.text:
                    data.table.origin.warn(f"took a period to be a {span}, as {first!r} says")
                return Fraction(1)
        elif heading.word in _HELD and span in _SPAN_DAYS:
            self._daily.add((data.grid, heading.text))
            return Fraction(1, _SPAN_DAYS[span])
        elif heading.word in _HELD and span in MONTHS and own in MONTHS:
            return Fraction(MONTHS[own], MONTHS[span])
        is_summed = bool(
            self._timeline and self._timeline.is_dated and self._is_fixed(data, heading)
        )
        is_longer = (
            span in BUCKETS and own in BUCKETS and BUCKETS.index(span) > BUCKETS.index(str(own))
        )
        choices: list[Choice] = [("--bucket", span)] * (is_summed and is_longer)
        if own is None and heading.word in _HELD:
            choices += self._likely_lengths()
        other = (
            f"a period is {'a ' * (own in BUCKETS)}{own}"
            if own
            else "the periods have no known length"
        )
        raise _refusal(data, heading, f"is for a {span}, and {other}", "per period", *choices)

    def _likely_lengths(self) -> list[Choice]:
        if not (self._timeline and self._timeline.reading):
            return []
        return [(("--bucket", x), f"if they are {x}s") for x in ("week", "month")]

    def _is_fixed(self, data: OrderedTable, heading: Heading) -> bool:
        """Whether the numbers stand for one of the plan's periods, and are not summed into it."""
        is_flow = data.table.schema.known_fields[str(heading.word)].role == "flow"
        is_beside = bool(data.columns.wide) and heading in data.table.headings
        return not is_flow or data.labels is None or is_beside

    def _own_span(self, data: OrderedTable, heading: Heading) -> str | None:
        """The time that one of the numbers stands for, if that is known."""
        try:
            if data.labels and data.table.options.bucket and not self._is_fixed(data, heading):
                labels = data.labels
                reading = read_times(labels.keys, unit=labels.unit, first=data.table.options.first)
                return unit_of(reading) if reading else None
            length = period_length(self._timeline, self._labels)
        except (NoLength, LabelFault):
            reading = self._timeline.reading if self._timeline else None
            return unit_of(reading) if reading else None
        return length.unit or str(length)


def _unusable(field: str, per: Per) -> str | None:
    """What a unit is for, if the field cannot be converted from that."""
    if field not in (*_FOR_A_PIECE, *_FOR_A_LOT, *_FOR_A_PERIOD, *_FOR_A_TIME):
        return None
    is_lenient = field in ("demand", "max_lot", "quantity")  # "per order" and "per store" are usual
    # A cost for a box or a roll is for whatever the item is counted in.
    others = () if is_lenient or (field in _FOR_A_PIECE and field != "unit_time") else per.others
    odd = {
        f"{per.pieces:,} at a time": per.pieces > 1 and field not in _FOR_A_PIECE,
        "a lot": per.is_for_lots and field not in _FOR_A_LOT and not is_lenient,
        "a piece": per.is_for_pieces and field not in _FOR_A_PIECE and not is_lenient,
        f"a {per.span}": per.span and field not in (*_HELD, *_FOR_A_PERIOD),
        f"a time in {per.time_unit}": per.time_unit and field not in _FOR_A_TIME,
        f"a {' '.join(others)}": others,
    }
    return next((text for text, is_odd in odd.items() if is_odd), None)


def _fault(data: OrderedTable, heading: Heading, problem: str) -> Fault:
    table = data.table
    if heading in table.headings:
        return table.heading_fault(table.headings.index(heading), problem)
    return Fault(problem, heading.text, table=table.origin.name())


def _refusal(
    data: OrderedTable, heading: Heading, problem: str, unit: str, *choices: Choice
) -> InvalidInput:
    table, name = data.table, key_text((heading.method, str(heading.word)))
    as_it_is = column_option(f"{name} ({unit})", heading.text), "to take the numbers as they stand"
    leaving = [ignore_option(heading.text)] * (
        heading.word not in (*table.schema.required, "demand")
    )
    return InvalidInput(settled_by(_fault(data, heading, problem), *choices, as_it_is, *leaving))
