"""Costs as an ERP has them: a value and a holding rate, a rate for setup time, and a yield."""

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from lotsizing.io.tables.advice import settled_by
from lotsizing.io.tables.building.conversions import by_days
from lotsizing.io.tables.changing import Data, changed_item, numbers_in, parts_of
from lotsizing.io.tables.overrides import Change
from lotsizing.io.tables.periods.lengths import NoLength, period_days
from lotsizing.io.tables.periods.timeline import Slots, Timeline
from lotsizing.io.tables.table_fields import ITEM_RATES, OF_ITEMS
from lotsizing.model.decimals import scaled, typed, typed_array
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.text import show
from lotsizing.model.validation import Validator

ANY_RESOURCE = ""
_WORKED_OUT = ("holding_cost", "setup_cost")


class Costs:
    """Makes the changes of --set in an item's data, and works its costs out between them.

    `setup_rates` has each resource's rate for one unit of time, and under ANY_RESOURCE that of a
    lone one which all methods use. `is_routed` tells that only those that name one take its time.
    """

    def __init__(
        self,
        timeline: Timeline | None,
        methods: Collection[str],
        setup_rates: dict[str | None, Any],
        *,
        is_routed: bool,
    ) -> None:
        self.timeline, self.methods = timeline, methods
        self.setup_rates, self.is_routed = setup_rates, is_routed

    def finished(
        self, data: Data, changes: Sequence[Change], slots: Slots, remark: Callable[[str], None]
    ) -> Data:
        """The data with only an instance's fields."""
        data = changed_item(data, [x for x in changes if x.field in ITEM_RATES])
        rates = _rates(data)
        if (per := rates.get("price_unit", 1)) != 1:
            for method in data.get("methods", [data]):
                _divide(method, "unit_cost", per)
            _divide(data, "unit_value", per)
        plain = [x for x in changes if x.field not in (*ITEM_RATES, *_WORKED_OUT)]
        data = changed_item(data, plain, self.methods)
        value = Validator().single(data.get("unit_value"), OF_ITEMS["unit_value"])
        is_replaced = any(x.field == "holding_cost" and x.replaces for x in changes)
        if value is not None and "holding_rate" in rates and not is_replaced:
            if "holding_cost" in data:
                remark("kept each holding_cost that is stated, in place of value × rate")
            else:
                yearly = typed(value) * rates["holding_rate"]
                data["holding_cost"] = by_days(1.0, yearly / 365, self._days(slots))
        for method in data.get("methods", [data]) if self.setup_rates else ():
            self._add_setup_costs(method)
        data = changed_item(data, [x for x in changes if x.field in _WORKED_OUT], self.methods)
        if (good := rates.get("yield", 1) * (1 - rates.get("process_loss", 0))) != 1:
            for method in data.get("methods", [data]):
                self._allow_for_loss(method, Fraction(good), has_capacity="capacity" in data)
        return data

    def _days(self, slots: Slots) -> Any:
        try:
            return period_days(self.timeline, slots.labels)
        except NoLength as error:
            fault = Fault(f"a holding_rate is for a year, and {error.problem}")
            raise InvalidInput(settled_by(fault, *error.choices)) from None

    def _add_setup_costs(self, method: Data) -> None:
        terms: list[tuple[Any, Any]] = [(numbers_in(method.get("setup_cost", 0)), 1)]
        for step in method.get("operations") or [method]:
            rate = self.setup_rates.get(step.get("resource"), self.setup_rates.get(ANY_RESOURCE))
            if rate is not None and step.get("setup_time") is not None:
                terms.append((numbers_in(step["setup_time"]), rate))
        sizes = {np.size(each) for pair in terms for each in pair}
        if len(terms) > 1 and all(x is not None for x, _ in terms) and len(sizes - {1}) < 2:
            total = sum(_exact(amount) * rate for amount, rate in terms)
            method["setup_cost"] = np.asarray(total, float) if np.ndim(total) else float(total)

    def _allow_for_loss(self, method: Data, good: Fraction, *, has_capacity: bool) -> None:
        """Lots are in good units, so each takes more of everything that goes by the unit."""
        steps = parts_of(method, "operations")
        takes_time = has_capacity or method.get("resource") or not self.is_routed
        if takes_time and not steps and method.get("unit_time") is None:
            method["unit_time"] = 1.0
        for step in steps or [method]:
            _divide(step, "unit_time", good)
        _divide(method, "unit_cost", good)
        if lines := method.get("components"):
            method["components"] = {name: scaled(x, 1 / good) for name, x in lines.items()}


def exact_rate(value: Any, factor: Fraction) -> Any:
    """A rate × `factor`, as Fractions."""
    return _exact(np.asarray(value, float)) * factor


def _exact(values: Any) -> Any:
    return typed_array(values) if values.ndim else typed(values) if np.isfinite(values) else values


def _divide(owner: Data, field: str, divisor: Fraction | int) -> None:
    if (values := numbers_in(owner.get(field))) is not None:
        owner[field] = scaled(values, 1 / Fraction(divisor))


def _rates(data: Data) -> dict[str, Fraction]:
    """Take the fields that no instance has out of its data."""
    stated = {name: data.pop(name) for name in ITEM_RATES if name in data}
    if not stated:
        return {}
    check = Validator()
    rates = {
        x: check.single(value, ITEM_RATES[x]) for x, value in stated.items() if value is not None
    }
    if rates.get("yield", 1) > 1:
        check.fault(f"must be at most 100%, not {show(100 * rates['yield'])}%", "yield")
    if rates.get("process_loss", 0) >= 1:
        check.fault("must be below 100%", "process_loss")
    if check.faults:
        raise InvalidInput(check.faults)
    return {name: typed(value) for name, value in rates.items()}
