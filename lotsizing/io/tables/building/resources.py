"""The build step of resources: a row for each, a row for each and period, or periods across."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from lotsizing.io.tables.building.values import sums
from lotsizing.io.tables.cells.grid import Indices
from lotsizing.io.tables.periods.ordering import Cells, OrderedTable
from lotsizing.io.tables.periods.timeline import Slots, Timeline
from lotsizing.io.tables.text.headings import folded
from lotsizing.model.faults import InvalidInput
from lotsizing.model.fields import RESOURCE_FIELDS, RESOURCE_SERIES
from lotsizing.model.text import listed, show

_AMOUNTS = [name for name, field in RESOURCE_FIELDS.items() if field.role == "flow"]


class ResourceRows:
    """Raises InvalidInput, with the cell, for anything that is not one value for each period."""

    def __init__(self, data: OrderedTable) -> None:
        self.data, self.bucket = data, data.table.options.bucket
        self.table, self.columns, self.grid = data.table, data.columns, data.grid

    def about(self) -> dict[str, str]:
        """The plant's name and description, if the table gives just one of each."""
        stated = {
            field: set(filter(None, self.grid.distinct(index)))
            for (_, field), index in self.columns.fields.items()
            if field not in RESOURCE_SERIES
        }
        return {field: texts.pop() for field, texts in stated.items() if len(texts) == 1}

    def resources(self, timeline: Timeline | None, slots: Slots) -> list[dict[str, Any]]:
        """Each resource as a JSON file would have it, over the periods of `slots`."""
        with self.table.origin.named_in_faults():
            if faults := list(self.grid.row_faults(np.arange(len(self.grid.lines)))):
                raise InvalidInput(faults)
            places = self._places(timeline, slots)
            found = []
            for name, records in self.data.groups:
                data: dict[str, Any] = {"name": name}
                for field, cells in self._cells(records, places, slots.labels):
                    value = self._value(name, field, cells)
                    if value is not None and data.setdefault(field, value) is not value:
                        raise InvalidInput(cells.fault(0, f"the {field} is stated twice"))
                if "capacity" not in data:
                    index = self.columns.fields.get((None, "capacity"), (*self.columns.key, 0)[0])
                    problem = "the resource has no capacity; write 0 for none"
                    raise InvalidInput(self.grid.fault(records[0], index, problem))
                if not np.any(data.get("max_overtime", 1)):  # no overtime, so no rate is needed
                    data.setdefault("overtime_cost", 0)
                found.append(data)
        return found

    def _places(self, timeline: Timeline | None, slots: Slots) -> Indices | None:
        """The plan's period for each label's code. Labels outside the plan fall outside it."""
        columns, origin, labels = self.columns, self.table.origin, self.data.labels
        stated = {field for (_, field), _ in columns.stated()}
        fixed = [field for field in _AMOUNTS if (None, field) in columns.fields]
        if self.bucket and fixed and (columns.wide or labels is None):
            origin.warn(f"took {listed(fixed)} as stated for one {self.bucket}")
        if labels is None:
            return None
        if labels.codes.min() < 0:
            raise InvalidInput(self.grid.label_faults(columns.period, np.arange(len(labels.codes))))
        if timeline and timeline.periods and slots.start is not None:
            places = timeline.places(labels) - slots.start
        else:
            place_of = {folded(label): t for t, label in enumerate(slots.labels)}
            places = np.array([place_of.get(folded(text), -1) for text in labels.texts])
            if places.min() < 0:
                code = int(places.argmin())
                problem = f"the items have no period {labels.texts[code]!r}"
                raise InvalidInput(labels.fault(code, problem))
        inside = places[(places >= 0) & (places < len(slots.labels))]
        if len(inside) < len(places):
            origin.warn(f"skipped the periods outside {slots.labels[0]} to {slots.labels[-1]}")
        if self.bucket and len(np.unique(inside)) < len(inside):
            summed = [field for field in _AMOUNTS if field in {"capacity", *stated}]
            summed = [x for x in summed if not columns.wide or (None, x) not in columns.fields]
            origin.warn(f"summed each {self.bucket}'s {listed(summed)}")
        return places

    def _cells(
        self, records: Indices, places: Indices | None, periods: Sequence[str]
    ) -> Iterator[tuple[str, Cells]]:
        slots = None
        if self.data.labels and places is not None:
            slots = Slots(periods, places[self.data.labels.codes[records].ravel()])
        elif len(records) > 1:
            remedy = "give it one row, or name its periods with --column period=HEADING"
            problem = f"the resource is repeated; {remedy}"
            raise InvalidInput(self.grid.fault(records[1], (*self.columns.key, 0)[0], problem))
        for (_, field), cells in self.data.cells(records, slots):
            if field in RESOURCE_SERIES:
                yield field, cells

    def _value(self, name: str | None, field: str, cells: Cells) -> Any:
        """One number, or one for each period; None if the cells are blank."""
        values, slots = cells.numbers(), cells.slots
        used = np.arange(len(values))
        if slots is not None:
            used = used[(slots.positions >= 0) & (slots.positions < len(slots.labels))]
        if np.isnan(values).all():
            return None

        def refuse(is_wrong: Any, problem: str) -> None:
            if np.any(is_wrong):
                k = int(used[np.argmax(is_wrong)])
                is_odd = np.isinf(values[k])
                raise InvalidInput(
                    cells.fault(k, cells.grid.problem(*cells.where(k)) if is_odd else problem)
                )

        refuse(np.isinf(values[used]) | (values[used] < 0), "must be 0 or more")
        if slots is None:
            first = values[~np.isnan(values)][0]
            refuse(abs(values - first) > 0, f"differs from {show(first)} earlier")
            return first
        refuse(np.isnan(values[used]), "is blank; fill in every period, or none")
        positions = slots.positions[used]
        labels = self.data.labels
        keys = labels.codes[cells.records].ravel()[used] if labels and self.bucket else positions
        repeated = Slots(slots.labels, keys).repeated
        refuse(np.arange(len(used)) == repeated, "the resource has this period twice")
        if missing := [slots.labels[t] for t in np.setdiff1d(range(len(slots.labels)), positions)]:
            whose = repr(name) if name else "the resource"
            problem = f"{whose} has none for {listed(missing, 3)}; write 0 if it is closed"
            raise InvalidInput(cells.fault(0, problem))
        if field in _AMOUNTS:
            return sums(values[used], Slots(slots.labels, positions))
        series = np.zeros(len(slots.labels))
        series[positions[::-1]] = values[used][::-1]
        refuse(series[positions] != values[used], f"differs within one {self.bucket}")
        return series
