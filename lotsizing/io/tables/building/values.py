"""A field's value for one item, from the cells that state it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from lotsizing.io.tables.advice import column_option, ignore_option, settled_by
from lotsizing.io.tables.cells.grid import Indices
from lotsizing.io.tables.options import TableOptions
from lotsizing.io.tables.overrides import flag_of
from lotsizing.io.tables.periods.labels import PAST_DUE
from lotsizing.io.tables.periods.ordering import Cells
from lotsizing.io.tables.periods.timeline import Slots
from lotsizing.io.tables.table_fields import TEXTS
from lotsizing.model.decimals import Floats, typed
from lotsizing.model.faults import Fault
from lotsizing.model.fields import ABSENT, ITEM_SERIES, METHOD_SERIES, where
from lotsizing.model.text import show

_SUMMED = where(role="flow")
_OPENING = where(role="opening")
_FLAGS = where(kind="flag")
_NONE_IF_ZERO = ("lot_multiple", "price_unit")  # as an ERP writes them
_SHUT_BY_ZERO = ("max_lot", "max_stock")
_MOST_PLACES = 6
_PAST_DUE_REMARKS = {
    "demand": "read the demand that is past due as initial_backlog",
    "receipts": "receipts due before the first period count in that period",
}


class Values:
    """Settles fields, and adds what is wrong with their cells to `faults`."""

    def __init__(self, options: TableOptions, remark: Callable[[str], None]) -> None:
        self.options, self.remark = options, remark
        self.faults: list[Fault] = []
        self.past_due = 0.0  # the demand that stands before the first period

    def of(self, field: str, cells: Cells) -> Any:
        """A series or a single value; None if the cells are blank."""
        if field in TEXTS:
            texts = cells.grid.texts(cells.columns[0], cells.records)
            stated = list(map(flag_of, texts)) if field in _FLAGS else texts
            return self._single(field, cells, stated)
        values, slots = cells.numbers(), cells.slots
        if field == "fixed_lot":
            return self._fixed_lots(cells, values)
        is_series = slots is not None and (field in ITEM_SERIES or field in METHOD_SERIES)
        if slots is not None and slots.has_later:  # these count as padding before the first period
            is_later = slots.positions >= len(slots.labels)
            if is_series:
                values[is_later] = 0.0 if field in _SUMMED else np.nan
            slots = Slots(slots.labels, np.where(is_later, PAST_DUE, slots.positions))
            cells = replace(cells, slots=slots)
        if field in _NONE_IF_ZERO and cells.title != field:
            values[values == 0] = np.nan
        if (
            field in _SHUT_BY_ZERO
            and slots is None
            and not values.any()
            and self._is_no_limit(field, cells)
        ):
            return None
        is_clean = cells.grid.clean.issuperset(cells.columns)
        is_clean = is_clean or 0 <= values.min() <= values.max() < np.inf
        if is_clean and is_series and slots and slots.is_plain and len(cells.columns) == 1:
            return values
        if field not in _SUMMED:
            is_padding = np.zeros(len(values), bool)
            if slots is not None:
                is_padding = _padding(field, values, slots.positions, is_series=is_series)
            if len(cells.columns) > 1:  # the grid read a dash as 0, which is right only for a flow
                values[[cells.grid.is_odd(*cells.where(k)) for k in range(len(values))]] = np.inf
            values[is_padding] = np.nan
        for k in np.flatnonzero(np.isinf(values)).tolist():
            fault = cells.fault(k, cells.grid.problem(*cells.where(k), field))
            is_rate = field == "holding_cost" and cells.grid.is_percentage(*cells.where(k))
            is_rate = is_rate and cells.title in (each.text for each in cells.grid.table.headings)
            choices = [(column_option("holding_rate", cells.title), "for a year's share")] * is_rate
            self.faults.append(settled_by(fault, *choices, lead=", or give "))
        if field != "demand" and np.isnan(values).all():
            return None
        if field in _OPENING and cells.grid.table.schema.repeats == "summed":
            return float(sum(map(typed, values[np.isfinite(values)].tolist())))
        if slots is not None and field in _SUMMED:
            values = values if is_clean else self._amounts(field, cells, values)
            return self._sums(field, values, slots)
        if slots is None or not is_series or np.isnan(values[slots.positions >= 0]).all():
            return self._single(field, cells, [x if x < np.inf else "" for x in values.tolist()])
        return self._series(field, cells, values, slots)

    def _fixed_lots(self, cells: Cells, values: Floats) -> Any:
        """A blank lot is free, and so is one that has no row. Those of one bucket add up."""
        for k in np.flatnonzero(np.isinf(values) | (values < 0)).tolist():
            problem = f"must be 0 or more, not {show(values[k])}"
            problem = cells.grid.problem(*cells.where(k)) if np.isinf(values[k]) else problem
            self.faults.append(cells.fault(k, problem))
        is_dash = [cells.grid.is_odd(*cells.where(k)) for k in range(len(values))]
        if not (is_fixed := (values >= 0) & (values < np.inf) & ~np.array(is_dash)).any():
            return None
        heading, slots = cells.grid.table.naming.heading(cells.title), cells.slots
        is_clear = heading.is_named or cells.title.endswith("fixed_lot")
        if not is_clear and (slots is None or (values == values[0]).all()):
            fault = cells.fault(0, "is this the size of any lot, or a lot in every period?")
            ways = (column_option(x, cells.title) for x in ("lot_multiple", "fixed_lot"))
            self.faults.append(settled_by(fault, *ways, ignore_option(cells.title)))
        if slots is None:
            return self._single("fixed_lot", cells, values[is_fixed].tolist())
        is_within = (slots.positions >= 0) & (slots.positions < len(slots.labels))
        if values[is_fixed & ~is_within].any():
            self.remark("skipped the fixed lots outside the plan; one under way is a receipt")
        within = Slots(slots.labels, slots.positions[is_fixed & is_within])
        has_lot = np.isin(np.arange(len(slots.labels)), within.positions)
        return np.where(has_lot, sums(values[is_fixed & is_within], within), ABSENT)

    def _is_no_limit(self, field: str, cells: Cells) -> bool:
        """An ERP writes 0 for no maximum. Under the field's own name, 0 is a limit."""
        heading = cells.grid.table.naming.heading(cells.title)
        if (
            heading.is_usual
            and not heading.method
            and "method" not in cells.grid.table.schema.labels
        ):
            self.remark(f"took 0 under {cells.title!r} for no limit")
            return True
        if heading.is_own and cells.title.rpartition(":")[2] != field:
            self.remark(f"{cells.title!r} is 0, which allows none; a blank would be no limit")
        return False

    def _sums(self, field: str, values: Floats, slots: Slots) -> Floats:
        if slots.positions.min() >= 0:
            return values if slots.is_plain else sums(values, slots)
        positions = (slots.positions + 1).clip(0 if field == "demand" else 1)
        totals = sums(values, Slots(["past due", *slots.labels], positions))
        if field == "demand":
            self.past_due = float(typed(self.past_due) + typed(totals[0]))
        if values[slots.positions < 0].any():
            self.remark(_PAST_DUE_REMARKS[field])
        return totals[1:]

    def _amounts(self, field: str, cells: Cells, values: Floats) -> Floats:
        assert cells.slots is not None
        if field == "demand" and not self.options.blank_is_zero:
            fault = "is blank; write 0 for none"
            self.faults += [
                settled_by(cells.fault(k, fault), ("--blank-is-zero",), lead=", or give ")
                for k in np.flatnonzero(np.isnan(values) & (cells.slots.positions >= 0)).tolist()
            ]
        if field != "demand" or not self.options.negative_is_zero:
            for k in np.flatnonzero(values < 0).tolist():
                negative = cells.fault(k, f"must be 0 or more, not {show(values[k])}")
                period = max(int(cells.slots.positions[k]) + 1, 0)
                negative = replace(negative, period=period or None)
                is_demand = field == "demand"
                self.faults.append(
                    settled_by(negative, ("--negative-is-zero",)) if is_demand else negative
                )
        return np.where((values > 0) & (values < np.inf), values, 0.0)

    def _series(self, field: str, cells: Cells, values: Floats, slots: Slots) -> Any:
        """A rate or a limit, which cannot be summed, nor made up for a period that has no row."""
        entries = np.flatnonzero(slots.positions >= 0)
        values, positions = values[entries], slots.positions[entries]
        for k in entries[np.isnan(values)].tolist():
            self.faults.append(cells.fault(k, "is blank; fill in every period, or none"))
        if not np.isfinite(values).all() or (values == values[0]).all():
            return values[0]
        series = np.full(len(slots.labels), np.nan)
        series[positions[::-1]] = values[::-1]
        differs = entries[series[positions] != values].tolist()
        if differs and self.options.bucket:
            k, period = differs[0], slots.positions[differs[0]]
            problem = f"differs from {show(series[period])} elsewhere in {slots.labels[period]}"
        elif np.isnan(series).any():
            k, period = 0, np.isnan(series).argmax()
            problem = f"varies, so it needs a value for {slots.labels[period]}, which has no row"
        else:
            return series
        fault = cells.fault(k, f"{problem}; mend the table, use --set {field}=VALUE")
        self.faults.append(settled_by(fault, ignore_option(cells.title), lead=", or give "))
        return None

    def _single(self, field: str, cells: Cells, values: list[Any]) -> Any:
        stated = [(k, value) for k, value in enumerate(values) if value != ""]
        if not stated:
            return None
        first = stated[0][1]
        others = [k for k, value in stated if value != first]
        is_only_key = self.options.bucket and not cells.grid.key
        if others and field == "description" and not is_only_key:
            self.remark("description differs between rows; the first is kept")
        elif others:
            shown = show(first) if isinstance(first, float) else repr(first)
            problem = f"differs from {shown} earlier; state it once, or the same throughout"
            choices = [column_option("item", cells.title)] * (field in ("name", "description"))
            choices.append(ignore_option(cells.title))
            self.faults.append(
                settled_by(cells.fault(others[0], problem), *choices, lead=", or give ")
            )
        return first


def _padding(field: str, values: Floats, positions: Indices, *, is_series: bool) -> Any:
    """The cells that only fill a grid: a rate before the first period, or 0 after an opening 7."""
    is_past, amounts = positions < 0, np.flatnonzero(values > 0)
    if field in _OPENING and len(amounts) == 1 and positions[amounts[0]] <= max(positions.min(), 0):
        return values == 0
    return is_past & (is_series | (values == 0)) & ~np.isnan(values[~is_past]).all()


def sums(values: Floats, slots: Slots) -> Floats:
    """Each period's total. Decimals are summed as whole numbers, so that 0.1 ten times is 1."""
    for scale in 10.0 ** np.arange(_MOST_PLACES + 1):
        whole = np.rint(values * scale)
        if (whole / scale == values).all() and whole.sum() < 2**53:
            return np.bincount(slots.positions, whole, len(slots.labels)) / scale
    return np.bincount(slots.positions, values, len(slots.labels)).astype(float)
