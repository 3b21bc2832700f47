"""Instances from a table."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from lotsizing.io.files.cells import address, warn
from lotsizing.io.files.sources import Source
from lotsizing.io.tables.columns import FieldKey, assign_columns
from lotsizing.io.tables.grid import Grid, Indices
from lotsizing.io.tables.items import Items
from lotsizing.io.tables.layout import find_table
from lotsizing.io.tables.overrides import Overrides, flag_of, overridden
from lotsizing.io.tables.periods import ordering
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import ITEM_SINGLES, METHOD_SERIES
from lotsizing.model.instance import Instance
from lotsizing.model.text import show

_TEXT_FIELDS = ("name", "description", "serve_demand_first")
_MOST_REMARKS = 5


def table_items(source: Source, overrides: Overrides) -> Items:
    """The items of a table in any of the four layouts."""
    builder = _Builder(source, overrides)
    has_lone_method = not builder.methods or any(
        (None, field) in builder.columns.fields for field in METHOD_SERIES
    )
    return Items(
        source.name,
        [name for name, _ in builder.groups],
        builder.instance,
        is_catalogue=builder.grid.item is not None,
        method_labels=builder.methods + ["production"] * has_lone_method,
    )


class _Builder:
    """Turns each item's records into an instance, with faults that name their cells."""

    def __init__(self, source: Source, overrides: Overrides) -> None:
        self.table = table = find_table(
            source, lambda h: h.word == "demand" and not h.method, "demand"
        )
        self.columns = columns = assign_columns(table)
        self.overrides = overrides
        self.methods = list(dict.fromkeys(method for method, _ in columns.fields if method))
        fields = {index: field for (_, field), index in columns.fields.items()}
        self.grid = Grid(
            table,
            item=columns.item,
            period=columns.period,
            numeric=[
                *(k for k, field in fields.items() if field not in _TEXT_FIELDS),
                *columns.wide,
            ],
            textual=[k for k, field in fields.items() if field in _TEXT_FIELDS],
            dash_is_zero={
                *(k for k, field in fields.items() if field in ("demand", "receipts")),
                *columns.wide,
            },
        )
        for index in sorted(self.grid.filled_unnamed):
            place = (
                f"row {table.across_rows[index]}"
                if table.across_rows
                else f"column {address(0, index)[:-1]}"
            )
            warn(table.source, f"skipped {place}, which has no heading")
        self.groups = self.grid.groups()
        self.remarks: set[str] = set()
        self.ordering = lru_cache(maxsize=256)(ordering)
        if columns.wide:
            self._order_wide_columns()
        elif columns.period is None and sum(bool(each.text) for each in table.headings) == 1:
            self._check_lone_column()

    def _remark(self, text: str | None, item: str | None = None) -> None:
        if not text or text in self.remarks or len(self.remarks) > _MOST_REMARKS:
            return
        self.remarks.add(text)
        if len(self.remarks) > _MOST_REMARKS:
            text += "; further warnings of this kind are left out"
        warn(self.table.source + (f", item {item}" if item else ""), text)

    def _order_wide_columns(self) -> None:
        wide = self.columns.wide
        found = self.ordering(tuple(self.table.headings[index].text for index in wide))
        if found.repeated is not None:
            raise InvalidInput(
                [self.table.heading_fault(wide[found.repeated], "the period is repeated")]
            )
        self._remark(found.remark)
        wide[:] = [wide[k] for k in found.order]

    def _check_lone_column(self) -> None:
        """With nothing beside it, a blank demand looks like a blank row, and shifts the rest."""
        steps = np.diff(self.grid.lines)
        if (steps > 1).any() and not (len(steps) > 1 and (steps == 2).all()):
            cell = self.table.cell(
                int(self.grid.lines[(steps > 1).argmax()]) + 1, self.columns.fields[None, "demand"]
            )
            raise InvalidInput(
                [Fault("is blank; write 0 for no demand, or remove the row", "demand", cell=cell)]
            )

    def instance(self, position: int) -> Instance:
        """The item at `position`."""
        name, records = self.groups[position]
        faults = list(self.grid.row_faults(records)) if self.grid.overlong_lines else []
        data: dict[str, Any] = {"name": name}
        if self.columns.wide:
            data |= self._wide_demand(records, faults)
        elif self.columns.period is not None:
            records, data["periods"] = self._in_order(name, records, self.columns.period, faults)

        methods: dict[str, dict[str, Any]] = {}
        for (method, field), index in self.columns.fields.items():
            is_replaced = (None, field) in self.overrides or (method, field) in self.overrides
            value = self._value(field, index, records, [] if is_replaced else faults)
            if value is not None:
                (methods.setdefault(method, {"name": method}) if method else data)[field] = value
        if self.methods and not methods and not data.keys() & METHOD_SERIES.keys():
            methods = {self.methods[0]: {"name": self.methods[0]}}
        if faults:
            raise InvalidInput(faults)
        if methods:
            data["methods"] = list(methods.values())
        try:
            return Instance.from_dict(overridden(data, self.overrides, self.methods))
        except InvalidInput as error:
            raise InvalidInput(
                [self._placed(fault, list(methods), records) for fault in error.faults]
            ) from None

    def _in_order(
        self, name: str | None, records: Indices, index: int, faults: list[Fault]
    ) -> tuple[Indices, list[str]]:
        labels = self.grid.texts(index, records)
        if "" in labels or set(map(type, labels)) != {str}:
            faults += self.grid.label_faults(index, records)
            return records, labels
        found = self.ordering(tuple(labels))
        if found.repeated is not None:
            problem = f"the period {labels[found.repeated]} is repeated"
            faults.append(self.grid.fault(records[found.repeated], index, problem))
        self._remark(found.remark, name)
        return records[found.order], [labels[k] for k in found.order]

    def _wide_demand(self, records: Indices, faults: list[Fault]) -> dict[str, Any]:
        grid, wide = self.grid, self.columns.wide
        if len(records) > 1 and grid.item is not None:
            raise InvalidInput([grid.fault(records[1], grid.item, "the item is repeated")])
        demand = np.array([grid.numbers[index][records[0]] for index in wide])
        for t in np.flatnonzero(~np.isfinite(demand)).tolist():
            problem = (
                "is blank; write 0 for none"
                if np.isnan(demand[t])
                else grid.problem(records[0], wide[t])
            )
            faults.append(replace(grid.fault(records[0], wide[t], problem), field="demand"))
        return {"demand": demand, "periods": [self.table.headings[index].text for index in wide]}

    def _value(self, field: str, index: int, records: Indices, faults: list[Fault]) -> Any:
        """A field's series or single value; None if the column is blank for this item."""
        grid = self.grid
        if field in _TEXT_FIELDS:
            texts = grid.texts(index, records)
            stated = [flag_of(text) for text in texts] if field == "serve_demand_first" else texts
            return self._single(field, index, records, stated, faults)
        values = grid.numbers[index][records]
        if not np.isfinite(values.sum()):
            faults += grid.number_faults(index, records)
            blank = np.isnan(values)
            if blank.all() and field != "demand":
                return None
            if field == "receipts":
                values[blank] = 0
            elif field not in ITEM_SINGLES:
                remedy = (
                    "write 0 for none" if field == "demand" else "fill in every period, or none"
                )
                faults += [
                    grid.fault(r, index, f"is blank; {remedy}") for r in records[blank].tolist()
                ]
        if field in ITEM_SINGLES:
            return self._single(
                field,
                index,
                records,
                [x if np.isfinite(x) else "" for x in values.tolist()],
                faults,
            )
        return values[0] if self.columns.wide else values

    def _single(
        self, field: str, index: int, records: Indices, values: list[Any], faults: list[Fault]
    ) -> Any:
        stated = [
            (record, value)
            for record, value in zip(records.tolist(), values, strict=True)
            if value != ""
        ]
        if not stated:
            return None
        first = stated[0][1]
        others = [record for record, value in stated if value != first]
        if others and field == "description":
            self._remark("description differs between rows; the first is kept")
        elif others:
            shown = show(first) if isinstance(first, float) else repr(first)
            problem = (
                f"differs from {shown} in an earlier period; give it once, or the same throughout"
            )
            faults.append(self.grid.fault(others[0], index, problem))
        return first

    def _placed(self, fault: Fault, methods: list[str], records: Indices) -> Fault:
        """A fault from validation, with the cell that caused it."""
        key: FieldKey = (methods[fault.method - 1] if fault.method else None, fault.field or "")
        period, index = (fault.period or 1) - 1, self.columns.fields.get(key)
        if key in self.overrides or (None, key[1]) in self.overrides:
            return replace(fault, problem=f"{fault.problem} (as set outside the file)")
        if self.columns.wide:
            period, index = 0, self.columns.wide[period] if key[1] == "demand" else index
        if index is None:
            return fault
        placed = self.grid.fault(records[period], index, fault.problem)
        return replace(placed, period=fault.period, field=placed.field if key[0] else key[1])
