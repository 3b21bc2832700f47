"""The build step of resources and of their calendar: by row, by period, or with periods across."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from lotsizing.io.tables.building.costs import ANY_RESOURCE, exact_rate
from lotsizing.io.tables.building.values import sums
from lotsizing.io.tables.cells.grid import Indices
from lotsizing.io.tables.changing import changed_resources, numbers_in
from lotsizing.io.tables.names import SECONDS
from lotsizing.io.tables.overrides import Overrides
from lotsizing.io.tables.periods import joining
from lotsizing.io.tables.periods.ordering import Cells, OrderedTable
from lotsizing.io.tables.periods.timeline import Slots, Timeline
from lotsizing.io.tables.table_fields import OF_RESOURCES
from lotsizing.io.tables.text.words import as_key, folded, spelt_otherwise
from lotsizing.model.faults import Fault, InvalidInput, gathered
from lotsizing.model.fields import MAX_NUMBER, RESOURCE_FIELDS
from lotsizing.model.text import listed, show

_AMOUNTS = [name for name, field in RESOURCE_FIELDS.items() if field.role == "flow"]


def plant_texts(tables: Sequence[OrderedTable]) -> dict[str, str]:
    """The plant's name and description, if a table gives just one of each."""
    stated = {
        field: set(filter(None, each.texts(field)))
        for each in tables
        for field in ("name", "description")
        if each.has_column(field)
    }
    return {field: texts.pop() for field, texts in stated.items() if len(texts) == 1}


class Resources:
    """The resources of a table of them and of a calendar, over the periods of `slots`."""

    def __init__(
        self, tables: Sequence[OrderedTable], timeline: Timeline | None, slots: Slots | None
    ) -> None:
        self.tables, self._timeline, self._slots = tables, timeline, slots
        names = dict.fromkeys(name for each in tables for name, _ in each.groups)
        self.names = [name or "shared" for name in names if name or len(names) == 1]

    def data(self) -> list[dict[str, Any]]:
        """Each resource as a JSON file would have it. Raises InvalidInput."""
        resources, faults = self._read
        if faults:
            raise InvalidInput(faults)
        return [{x: value for x, value in each.items() if x != "setup_rate"} for each in resources]

    def setup_rates(
        self, overrides: Overrides, time_unit: str | None, *, is_routed: bool
    ) -> dict[str | None, Any]:
        """Each resource's rate for one `time_unit` of setup. A lone one may serve all methods."""
        changes = [each for each in overrides.of_resources if each.field == "setup_rate"]
        stated = [
            x for each in self.tables for key, x in each.columns.stated() if key[1] == "setup_rate"
        ]
        if not (changes or stated):
            return {}
        own = next((each.time_unit for each in stated if each.time_unit), "hours")
        if time_unit not in (None, own) and not SECONDS.keys() >= {own, time_unit}:
            raise InvalidInput(f"the setup_rate is for {own}, and the times count {time_unit}")
        if time_unit is None and self.tables:
            self.tables[0].table.origin.warn(
                f"took the setup times to count {own}, as the setup_rate does"
            )
        factor = (
            Fraction(1)
            if time_unit in (None, own)
            else Fraction(SECONDS[str(time_unit)], SECONDS[own])
        )
        resources = [
            each | {"name": each["name"] or "shared"} for each in self._read[0] or [{"name": None}]
        ]
        rates: dict[str | None, Any] = {}
        for each in changed_resources(
            resources, changes, self._slots.labels if self._slots else ()
        ):
            if (value := each.get("setup_rate")) is not None:
                rate = numbers_in(value)
                if rate is None or not ((rate >= 0) & (rate <= MAX_NUMBER)).all():
                    raise InvalidInput(f"the setup_rate of {each['name']} must be 0 or more")
                rates[each["name"]] = exact_rate(rate, factor)
        is_nameless = not any(each["name"] for each in self._read[0])
        if len(resources) == 1 and rates and (is_nameless or not is_routed):
            return {**rates, ANY_RESOURCE: rates[resources[0]["name"]]}
        return rates

    @cached_property
    def _read(self) -> tuple[list[dict[str, Any]], list[Fault]]:
        found: dict[str | None, dict[str, Any]] = {}
        places: dict[str | None, Fault] = {}
        faults: list[Fault] = []
        for data in self.tables:
            assert self._slots is not None
            twins = {as_key(name): name for name in found if name}
            with gathered(faults), data.table.origin.named_in_faults():
                for name, fields, place in _Rows(data).resources(
                    self._timeline, self._slots, faults
                ):
                    name = next(iter(found)) if name is None and len(found) == 1 else name
                    if name not in found and (twin := twins.get(as_key(name or ""))):
                        problem = spelt_otherwise(str(name), twin, "resource")
                        faults.append(replace(place, problem=problem))
                    elif name is None and found:
                        faults.append(
                            replace(place, problem="the calendar needs a column headed 'resource'")
                        )
                    if twice := [x for x in fields if x in found.get(name, ())]:
                        data.table.origin.warn(
                            f"took the {listed(twice)} from here, and not from the resources"
                        )
                    found.setdefault(name, {"name": name}).update(fields)
                    places.setdefault(name, place)
        for name, each in found.items():
            if "capacity" not in each and not faults:
                faults.append(
                    replace(places[name], problem="the resource has no capacity; write 0 for none")
                )
            if not np.any(each.get("max_overtime", 1)):  # no overtime, so no rate is needed
                each.setdefault("overtime_cost", 0)
        return list(found.values()), faults


class _Rows:
    """One table's values. Anything that is not one value for each period is a fault in its cell."""

    def __init__(self, data: OrderedTable) -> None:
        self.data, self.bucket = data, data.table.options.bucket
        self.table, self.columns, self.grid = data.table, data.columns, data.grid

    def resources(
        self, timeline: Timeline | None, slots: Slots, faults: list[Fault]
    ) -> Iterator[tuple[str | None, dict[str, Any], Fault]]:
        """Each resource's name and fields, and the cell in which its capacity belongs."""
        if overlong := list(self.grid.row_faults(np.arange(len(self.grid.lines)))):
            raise InvalidInput(overlong)
        places = self._places(timeline, slots)
        index = self.columns.fields.get((None, "capacity"), (*self.columns.key, 0)[0])
        for name, records in self.data.groups:
            data: dict[str, Any] = {}
            with gathered(faults):
                for field, cells in self._cells(records, places, slots.labels):
                    value = self._value(name, field, cells)
                    if value is not None and data.setdefault(field, value) is not value:
                        raise InvalidInput(cells.fault(0, f"the {field} is stated twice"))
            yield name, data, self.grid.fault(records[0], index, "")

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
            places = joining.places(timeline, labels) - slots.start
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
        if (shift := self.data.shift_column) is not None:
            origin.warn(f"summed each date's rows across {self.table.title(shift)!r}")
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
            if field in OF_RESOURCES:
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
        if (shift := self.data.shift_column) is not None and not self.columns.wide:
            pairs = np.column_stack([keys, self.grid.hashes[shift][cells.records][used]])
            keys = np.unique(pairs, axis=0, return_inverse=True)[1].ravel()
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
        refuse(series[positions] != values[used], f"differs within one {self.bucket or 'period'}")
        return series
