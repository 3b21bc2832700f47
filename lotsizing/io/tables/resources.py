"""The table of resources: a row for each, a row for each and period, or the periods across."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lotsizing.io.tables.account import Account, column_cells, read_grid, report
from lotsizing.io.tables.claims import best, ways_to_read
from lotsizing.io.tables.columns import Columns, label_columns, period_columns
from lotsizing.io.tables.dates import is_period_shape, shape
from lotsizing.io.tables.doubts import folded, possible_timelines
from lotsizing.io.tables.guesses import Look, guessed_columns, has_amounts, look_of
from lotsizing.io.tables.headings import Heading, hinted_fields, is_total
from lotsizing.io.tables.labels import period_labels
from lotsizing.io.tables.layout import Table
from lotsizing.io.tables.measures import Measures
from lotsizing.io.tables.names import RESOURCE_HINTS
from lotsizing.io.tables.options import TableOptions, column_option, ignore_option, settled_by
from lotsizing.io.tables.periods import Indices
from lotsizing.io.tables.timeline import Slots, Timeline
from lotsizing.io.tables.values import Cells, sums
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import RESOURCE_FIELDS, RESOURCE_SERIES, nearest_name
from lotsizing.model.text import listed, show

_AMOUNTS = [name for name, field in RESOURCE_FIELDS.items() if field.role == "flow"]


def _doubt(heading: Heading, *, is_lost: bool) -> tuple[str, list[tuple[str, ...]]] | None:
    """What keeps a heading from being either used or skipped, and the options that settle it.

    `is_lost` tells of numbers that would be skipped. Any of them, such as shifts or an efficiency,
    may change how much time there is.
    """
    text = heading.text
    if heading.word in RESOURCE_SERIES and "%" in heading.note:
        return "is a percentage; state it in the unit of the times", [ignore_option(text)]
    if heading.is_ignored or is_total(text) or heading.word not in (None, *RESOURCE_SERIES):
        return None
    nearest = heading.word or nearest_name(text, RESOURCE_SERIES)
    meant = [nearest] if nearest else hinted_fields(text, RESOURCE_HINTS)
    if not (is_lost or (meant and not heading.word)):
        return None
    return "is not used, and skipping it could change the plan", ways_to_read(text, meant)


def _check_headings(table: Table, lost: Sequence[int] = ()) -> None:
    faults = [
        settled_by(table.heading_fault(k, doubt[0]), *doubt[1])
        for k, each in enumerate(table.headings)
        if each.text and (doubt := _doubt(each, is_lost=k in lost))
    ]
    if faults:
        raise InvalidInput(faults)


def _columns(table: Table) -> Columns:
    headings = table.headings
    columns = Columns(label_columns(table, "resource"), period_columns(table), key="resource")
    _check_headings(table)
    for field in (*RESOURCE_SERIES, "name", "description"):
        if found := [k for k, each in enumerate(headings) if each.word == field]:
            columns.fields[None, field] = best(table, field, found)
    unknown = [k for k in columns.skipped(table) if not headings[k].word]
    dated = [
        k
        for k in unknown
        if is_period_shape(shape(headings[k].text)) and not is_total(headings[k].text)
    ]
    if dated and not columns.period:
        columns.wide = dated
        columns.period = label_columns(table, "year")
        columns.measure = next(iter(label_columns(table, "measure")), None)
        if (index := columns.fields.get((None, "capacity"))) is not None:
            fault = table.heading_fault(index, "is this the capacity, or are the periods' columns?")
            across = ignore_option(table.title(index)), "for the periods"
            raise InvalidInput(
                [settled_by(fault, across, ignore_option(*map(table.title, dated[:60])))]
            )
    elif (None, "capacity") not in columns.fields:
        fault = Fault("no column is headed 'capacity', nor by a period such as 1, W1 or 2027-01")
        sampled = {table.title(k): table.sampled(k) for k in unknown}
        choices = guessed_columns(sampled, ["capacity"])
        raise InvalidInput([settled_by(fault, *choices) if choices else fault])
    _check_skipped(table, columns, sorted({*unknown} - {*columns.wide}))
    _check_headings(table, [k for k in columns.skipped(table) if has_amounts(table.sampled(k))])
    return columns


def _check_skipped(table: Table, columns: Columns, skipped: Sequence[int]) -> None:
    """Refuse to skip what looks like the missing names, periods or measures."""
    looks = {k: look_of(table.sampled(k)) for k in skipped}
    texts = [k for k in skipped if looks[k] == Look.NAMES]
    dates = [k for k in possible_timelines(table, columns, skipped) if looks[k] == Look.PERIODS]
    measures = [
        k
        for k in texts
        if any(table.naming.heading(cell).word in RESOURCE_SERIES for cell in table.sampled(k))
    ]
    for word, found in (
        ("measure", measures if columns.wide and columns.measure is None else []),
        ("resource", [] if columns.item else texts),
        ("period", dates),
    ):
        if found:
            title = table.title(found[0])
            fault = Fault(
                f"{title!r} looks like the {word}s, and skipping it could change the plan"
            )
            raise InvalidInput(
                [settled_by(fault, column_option(word, title), ignore_option(title))]
            )


class ResourceTable:
    """Raises InvalidInput, with the cell, for anything that is not one value for each period."""

    def __init__(self, table: Table, options: TableOptions, account: Account) -> None:
        # The search for the headings knows any table's key as "item".
        headings = [replace(h, word="resource") if h.word == "item" else h for h in table.headings]
        self.table = table = replace(table, headings=headings)
        self.bucket = options.bucket
        with table.origin.named_in_faults():
            self.columns = columns = _columns(table)
            self.grid = grid = read_grid(table, columns)
            grid.require_data()
            if options.fill_down or columns.measure is not None:
                grid.fill_down(*columns.item, *columns.period)
            self.groups = grid.groups()
            self.measures = self._measures()
        account.add(table, columns, self.measures)
        report(grid, columns, self.measures)

    def _measures(self) -> Measures:
        if (index := self.columns.measure) is None:
            return Measures()
        found = Measures(list(map(self.table.naming.heading, self.grid.distinct(index))))
        for code, each in enumerate(found.headings):
            record = int((self.grid.codes[index] == code).argmax())
            if doubt := _doubt(each, is_lost=not each.word):
                fault = replace(self.grid.fault(record, index, doubt[0]), field=each.text)
                raise InvalidInput([settled_by(fault, *doubt[1])])
            if each.word not in RESOURCE_SERIES:
                found.unused.append(each)
            elif found.codes.setdefault((None, each.word), code) != code:
                problem = f"is a second name for the {each.word}; spell it alike in each row"
                raise InvalidInput([self.grid.fault(record, index, problem)])
        return found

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
            for name, records in self.groups:
                data: dict[str, Any] = {"name": name}
                for field, cells in self._cells(records, places, slots.labels):
                    value = self._value(name, field, cells)
                    if value is not None and data.setdefault(field, value) is not value:
                        raise InvalidInput([cells.fault(0, f"the {field} is stated twice")])
                if "capacity" not in data:
                    index = self.columns.fields.get((None, "capacity"), (*self.columns.item, 0)[0])
                    problem = "the resource has no capacity; write 0 for none"
                    raise InvalidInput([self.grid.fault(records[0], index, problem)])
                if not np.any(data.get("max_overtime", 1)):  # no overtime, so no rate is needed
                    data.setdefault("overtime_cost", 0)
                found.append(data)
        return found

    def _places(self, timeline: Timeline | None, slots: Slots) -> Indices | None:
        """The plan's period for each label's code. Labels outside the plan fall outside it."""
        columns, origin = self.columns, self.table.origin
        is_by_period = bool(columns.period or columns.wide)
        stated = {field for _, field in (*columns.fields, *self.measures.codes)}
        fixed = [field for field in _AMOUNTS if (None, field) in columns.fields]
        if self.bucket and fixed and (columns.wide or not is_by_period):
            origin.warn(f"took {listed(fixed)} as stated for one {self.bucket}")
        if not is_by_period:
            return None
        self.labels = labels = period_labels(self.grid, columns, is_bucketed=False)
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
                raise InvalidInput([labels.fault(code, problem)])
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
        grid, columns = self.grid, self.columns

        def slots_of(rows: Indices) -> Slots | None:
            if places is None:
                if len(rows) > 1:
                    remedy = "give it one row, or name its periods with --column period=HEADING"
                    index = (*columns.item, 0)[0]
                    fault = grid.fault(rows[1], index, f"the resource is repeated; {remedy}")
                    raise InvalidInput([fault])
                return None
            return Slots(periods, places[self.labels.codes[rows].ravel()])

        own = None if columns.wide else slots_of(records)
        for (_, field), cells in column_cells(grid, columns, records, own):
            if field in RESOURCE_SERIES:
                yield field, cells
        if columns.wide and columns.measure is None:
            yield "capacity", Cells(grid, records, columns.wide, slots_of(records), "capacity")
        for (_, field), code in self.measures.codes.items():
            assert columns.measure is not None
            if len(rows := records[grid.codes[columns.measure][records] == code]):
                yield field, Cells(grid, rows, columns.wide, slots_of(rows), field)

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
                    [cells.fault(k, cells.grid.problem(*cells.where(k)) if is_odd else problem)]
                )

        refuse(np.isinf(values[used]) | (values[used] < 0), "must be 0 or more")
        if slots is None:
            first = values[~np.isnan(values)][0]
            refuse(abs(values - first) > 0, f"differs from {show(first)} earlier")
            return first
        refuse(np.isnan(values[used]), "is blank; fill in every period, or none")
        positions = slots.positions[used]
        keys = self.labels.codes[cells.records].ravel()[used] if self.bucket else positions
        repeated = Slots(slots.labels, keys).repeated
        refuse(np.arange(len(used)) == repeated, "the resource has this period twice")
        if missing := [slots.labels[t] for t in np.setdiff1d(range(len(slots.labels)), positions)]:
            whose = repr(name) if name else "the resource"
            problem = f"{whose} has none for {listed(missing, 3)}; write 0 if it is closed"
            raise InvalidInput([cells.fault(0, problem)])
        if field in _AMOUNTS:
            return sums(values[used], Slots(slots.labels, positions))
        series = np.zeros(len(slots.labels))
        series[positions[::-1]] = values[used][::-1]
        refuse(series[positions] != values[used], f"differs within one {self.bucket}")
        return series
