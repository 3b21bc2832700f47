"""Hypothesis strategies for small instances, rich in zeros, ties and infeasible cases."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from hypothesis import strategies as st

from lotsizing.model.faults import InvalidInput
from lotsizing.model.fields import (
    COST_FIELDS,
    INSTANCE_FIELDS,
    ITEM_SERIES,
    METHOD_SERIES,
    TIMING_FIELDS,
    suggestion,
    where,
)
from lotsizing.model.instance import Instance

_ITEM_FIELDS = tuple(field for field in ITEM_SERIES if field != "demand")
_DRAWN = (*_ITEM_FIELDS, *METHOD_SERIES, *where(kind=("number", "duration", "flag")))
# A solver may have been written before the later formats, so their fields are drawn on request.
FIELDS = tuple(field for field in _DRAWN if INSTANCE_FIELDS[field].format == 1)
ALL_FIELDS = tuple(dict.fromkeys((*FIELDS, *TIMING_FIELDS, *_DRAWN)))

# In how many instances out of four a field is stated. Limits are rarer, or few would be feasible.
_FREQUENCY = dict.fromkeys(ALL_FIELDS, 1) | dict.fromkeys((*COST_FIELDS, "capacity"), 3)
_FREQUENCY |= dict.fromkeys(("safety_stock", "setup_time", "unit_time", "max_lot"), 2)
_FREQUENCY |= dict.fromkeys(("lead_time", "backlog_periods", "fixed_lot"), 2)
# A field's largest value, as a multiple of the largest demand.
_REACH = {"capacity": 3, "max_stock": 2, "max_lot": 2, "setup_time": 0.5, "lot_multiple": 0.5}
_ABOVE = {name: field.at_least for name, field in INSTANCE_FIELDS.items() if field.at_least}
_UNIT_TIMES = ("1", "2", "3", "0.5", "1.5", "0.7", "1.25")


def instances(
    *,
    fields: Iterable[str] = FIELDS,
    without: Iterable[str] = (),
    max_periods: int = 6,
    max_methods: int = 3,
    whole_numbers: bool = False,
    constant: bool = False,
    magnitudes: bool = False,
    timing: bool = False,
) -> st.SearchStrategy[Instance]:
    """Instances that state `demand` and any of `fields`, except those in `without`.

    `whole_numbers` leaves out decimals. With `constant`, only demand varies by period.
    `magnitudes` adds tiny and huge quantities, and mixes sizes a million apart. `timing` adds
    lead_time, backlog_periods, initial_backlog, ending_stock and a unit_time of 0; the first four
    can also be named in `fields`.
    """
    allowed = (field_names(fields) | set(TIMING_FIELDS if timing else ())) - field_names(without)
    if max_periods < 1 or max_methods < 1:
        raise InvalidInput("max_periods and max_methods must be 1 or more")
    ordered = [field for field in ALL_FIELDS if field in allowed]
    return _instances(
        ordered, max_periods, max_methods, whole_numbers, constant, magnitudes, timing
    )


def field_names(fields: Iterable[str], known: Sequence[str] = ALL_FIELDS) -> set[str]:
    """One name or several, as a set. Raises InvalidInput for one that is not `known`."""
    names = {fields} if isinstance(fields, str) else set(fields)
    for name in sorted(names - {*known, "demand"}):
        raise InvalidInput(f"there is no field {name!r}; {suggestion(name, known)}")
    return names


@st.composite
def _instances(
    draw: st.DrawFn,
    fields: list[str],
    max_periods: int,
    max_methods: int,
    whole_numbers: bool,
    constant: bool,
    magnitudes: bool,
    timing: bool,
) -> Instance:
    def one_of(*choices: Any) -> Any:
        return choices[draw(st.integers(0, len(choices) - 1))]

    def sometimes(quarters: int) -> bool:
        return draw(st.integers(0, 3)) >= 4 - quarters

    top = one_of(4, 4, 9, 30)
    grain = Decimal(1 if whole_numbers else one_of("1", "1", "0.5", "0.1", "0.07"))
    rate_grain = Decimal(1 if whole_numbers else one_of("1", "1", "0.1"))
    size = Decimal(10) ** (
        one_of(0, 3, 6, 9, *([] if whole_numbers else [-3, -6])) if magnitudes else 0
    )
    is_mixed = magnitudes and sometimes(2)

    def value(field: str) -> Decimal:
        if field == "fixed_lot" and sometimes(3):
            return Decimal("inf")  # the lot is free
        if field == "backlog_periods":
            return Decimal(one_of(2, 3, 99))
        if field == "lead_time":
            return Decimal(one_of(0, 1, 1, 2, 3))
        if field == "unit_time" and timing and sometimes(1):
            return Decimal(0)
        if field == "unit_time":
            return Decimal(one_of(*_UNIT_TIMES[: 3 if whole_numbers else None]))
        if field == "setup_cost":
            return draw(st.integers(0, 5 * top)) * rate_grain * size
        if field in COST_FIELDS:
            return draw(st.integers(0, 6)) * rate_grain
        steps = draw(
            st.integers(INSTANCE_FIELDS[field].is_positive, int(top * _REACH.get(field, 1)))
        )
        is_large = is_mixed and field != "lot_multiple" and sometimes(3 if field in _REACH else 1)
        return steps * grain * size * (10**6 if is_large else 1)

    # The item comes first, then each method. None marks a series that is drawn for each period.
    def owner(own_fields: Iterable[str]) -> dict[str, Any]:
        stated = [field for field in own_fields if field in fields and sometimes(_FREQUENCY[field])]
        return {field: None if varies(field) else value(field) for field in stated}

    def varies(field: str) -> bool:
        return not constant and (field == "fixed_lot" or sometimes(2))

    owners = [{"demand": None} | owner(_ITEM_FIELDS), owner(METHOD_SERIES)]
    owners += [owner(METHOD_SERIES) for _ in range(max_methods - 1) if sometimes(2)]
    singles = {
        field: INSTANCE_FIELDS[field].kind == "flag" or value(field)
        for field in fields
        if INSTANCE_FIELDS[field].kind != "series" and sometimes(_FREQUENCY[field])
    }
    # Methods mostly share a lead time. Only stock or backlog can bridge the periods before it.
    usual = singles.pop("lead_time", None)
    has_own = ["lead_time" in fields and sometimes(1) for _ in owners[1:]]
    leads = [value("lead_time") if own else usual for own in has_own]
    if usual and "initial_stock" in fields and sometimes(3):
        singles["initial_stock"] = (usual + 1) * value("initial_stock")

    def period() -> list[dict[str, Decimal]]:
        return [
            {field: value(field) if x is None else x for field, x in each.items()}
            for each in owners
        ]

    # A period is one element of a list, so that shrinking can delete it whole.
    # Left to itself, a list is about five long.
    fewest = draw(st.integers(1, max(min(3, max_periods), 2 * max_periods // 3 - 1)))
    periods = draw(st.lists(st.builds(period), min_size=fewest, max_size=max_periods))
    item, *methods = (
        {
            field: [p[k][field] + p[k].get(_ABOVE.get(field, ""), 0) for p in periods]
            for field in each
        }
        for k, each in enumerate(owners)
    )
    timed = [{**each, "lead_time": lead} for each, lead in zip(methods, leads, strict=True)]
    return Instance(**item, **singles, methods=list(map(in_time, timed)))


def in_time(method: dict[str, Any]) -> dict[str, Any]:
    """A method's data, with no lot fixed that would arrive after the last period."""
    if not isinstance(lots := method.get("fixed_lot"), list):
        return method
    last = len(lots) - (method.get("lead_time") or 0)
    return method | {"fixed_lot": [lot if t < last else None for t, lot in enumerate(lots)]}
