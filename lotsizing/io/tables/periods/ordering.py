"""`order_periods`: from a parsed table to each field's cells, with the period of each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from lotsizing.io.files.cells import is_blank
from lotsizing.io.tables.cells.grid import Grid, Indices
from lotsizing.io.tables.cells.parsing import ParsedTable
from lotsizing.io.tables.hints import SHIFT
from lotsizing.io.tables.periods.ending_stock import without_planned_stock
from lotsizing.io.tables.periods.labels import PAST_DUE, Labels, period_labels
from lotsizing.io.tables.periods.timeline import Reach, Slots, Timeline
from lotsizing.io.tables.text.content import has_amounts
from lotsizing.io.tables.text.headings import FieldKey
from lotsizing.io.tables.text.numbers import readings
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import Fault, InvalidInput


@dataclass(slots=True)  # frozen, it takes four times as long to make
class Cells:
    """The cells of these records in these columns, row by row, under the heading `title`.

    `slots` gives each cell's period. Without it, a cell speaks for all periods.
    """

    grid: Grid
    records: Indices
    columns: Sequence[int]
    slots: Slots | None
    title: str

    def numbers(self) -> Floats:
        """A copy of the values."""
        numbers = self.grid.numbers
        if len(self.columns) == 1:
            return numbers[self.columns[0]][self.records]
        return np.array([numbers[k][record] for record in self.records for k in self.columns])

    def where(self, k: int) -> tuple[int, int]:
        """The record and column of cell k."""
        row, column = divmod(k, len(self.columns))
        return int(self.records[row]), self.columns[column]

    def fault(self, k: int, problem: str) -> Fault:
        """A fault in cell k."""
        return replace(self.grid.fault(*self.where(k), problem), field=self.title or None)

    def fault_in(self, period: int | None, problem: str) -> Fault:
        """A fault in the cell of a period, which counts from 1."""
        has_cell = self.slots is not None and period
        k = int((self.slots.positions == period - 1).argmax()) if has_cell else 0  # type: ignore[operator,union-attr]
        return replace(self.fault(k, problem), period=period)


Stated = Iterator[tuple[FieldKey, Cells]]


@dataclass(frozen=True, eq=False)
class OrderedTable(ParsedTable):
    """A table that is ready to build from. Only the main table has a `timeline`.

    The `labels` of any other are placed on that, with `joining.places`.
    """

    labels: Labels | None
    timeline: Timeline | None

    def slots(self, records: Indices, reach: Reach) -> Slots:
        """The periods of the main table's item that has these records."""
        if self.timeline is None:
            return _unlabelled(len(records))
        codes = self.timeline.labels.codes[records].ravel()
        if (codes == -1).any():
            raise InvalidInput(self.grid.label_faults(self.columns.period, records))
        return self.timeline.slots(codes, reach)

    @cached_property
    def horizon(self) -> Slots:
        """All the periods of the main table, for an item that has no entry in it."""
        if self.timeline and len(self.timeline.longest):
            slots = self.timeline.slots(self.timeline.longest, Reach(first=True, last=True))
            return Slots(slots.labels, np.zeros(0, np.intp), start=slots.start)
        is_demand = np.ones(len(self.grid.lines), bool)
        if (index := self.columns.measure) is not None:
            is_demand = self.grid.codes[index] == self.columns.measures.codes[None, "demand"]
        return _unlabelled(max(int(is_demand[records].sum()) for _, records in self.groups))

    @cached_property
    def shift_column(self) -> int | None:
        """The column that tells a resource's rows for one date apart, if it has several."""
        columns = self.columns
        found = [k for k in columns.skipped_as(SHIFT) if k in self.grid.hashes]
        if not (found and columns.period) or columns.measure is not None:
            return None
        dates, _ = self.grid.combinations([*columns.key, *columns.period])
        return found[0] if len(dates) < len(self.grid.lines) else None

    def item_names(self) -> set[str | None]:
        """The items that the rows name: in a bill, the parents and the components."""
        keys = self.grid.distinct(self.columns.key[0]) if len(self.columns.key) == 1 else ()
        return {*(name for name, _ in self.groups), *keys} - {""}

    def may_have_amounts(self, index: int) -> bool:
        """Whether a skipped column has numbers: among its first cells, or after zeros there."""
        cells, hashes = self.table.sampled(index), self.grid.hashes.get(index)
        if has_amounts(cells) or hashes is None or len(hashes) <= len(cells):
            return has_amounts(cells)
        is_empty = all(is_blank(cell) or readings(cell) for cell in cells)
        return is_empty and not np.isin(hashes, list(map(hash, [*cells, "", "0", 0]))).all()

    def column(self, field: str) -> int | None:
        """The column of a field that belongs to no method."""
        return self.columns.fields.get((None, field))

    def has_column(self, field: str) -> bool:
        """Whether any column or measure states the field."""
        return any(key[1] == field for key, _ in self.columns.stated())

    def texts(self, field: str) -> list[str]:
        """Each record's label under a field or under "method"; blanks with no such column."""
        index, count = (
            self.columns.method if field == "method" else self.column(field),
            len(self.grid.lines),
        )
        return [""] * count if index is None else self.grid.texts(index, np.arange(count))

    def cells(self, records: Indices, slots: Slots | None) -> Stated:
        """The cells that state each field in these records, whose entries `slots` places."""
        grid, columns, headings = self.grid, self.columns, self.table.headings
        if slots is not None and columns.measure is not None:
            yield from self._measure_cells(records, slots, columns.measure)
        elif columns.wide:
            field = str(self.table.schema.across)
            yield (None, field), Cells(grid, records, columns.wide, slots, field)
        if columns.wide or columns.measure is not None:
            slots = None  # a column beside the periods or measures holds for all periods
        for key, k in columns.fields.items():
            if k not in self._under_measures and key[1] != "delivered":
                yield key, Cells(grid, records, (k,), slots, headings[k].text)

    @cached_property
    def _under_measures(self) -> Sequence[int]:
        """The columns in which each row's measure says what the numbers are."""
        columns = self.columns
        if columns.measure is None:
            return ()
        # Beside periods, "Past due" is one more column of each row.
        past = columns.fields.get((None, "initial_backlog"))
        if past is not None and columns.wide and not self.table.headings[past].is_own:
            return [*columns.wide, past]
        return columns.values

    def _measure_cells(self, records: Indices, slots: Slots, measure: int) -> Stated:
        measures, values = self.columns.measures, self._under_measures
        positions = slots.positions.reshape(len(records), -1)
        if positions.shape[1] < len(values):
            positions = np.insert(positions, positions.shape[1], PAST_DUE, 1)
        row_codes = self.grid.codes[measure][records]
        present = set(row_codes.tolist())
        for key, code in measures.codes.items():
            if code in present:
                is_its = row_codes == code
                own = replace(slots, positions=positions[is_its].ravel())
                if self.labels is None:
                    own = _unlabelled(int(is_its.sum()))
                title = measures.headings[code].text
                yield key, Cells(self.grid, records[is_its], values, own, title)


def order_periods(parsed: ParsedTable) -> OrderedTable:
    """Read the table's period labels."""
    columns, labels = parsed.columns, None
    if parsed.groups and (columns.period or columns.wide):
        labels = period_labels(parsed.grid, columns)
    return OrderedTable(parsed.table, columns, parsed.grid, parsed.groups, labels, None)


def with_timeline(data: OrderedTable) -> OrderedTable:
    """The demand, with its labels put in order as the plan's periods."""
    options, timeline = data.table.options, None
    if data.labels:
        is_as_listed = data.columns.position is not None
        timeline = Timeline(data.labels, data.groups, options, is_as_listed=is_as_listed)
    elif options.is_cut:
        problem = "--start and --periods need a column of periods"
        raise InvalidInput(f"{problem}; name it with --column period=HEADING")
    return replace(data, columns=without_planned_stock(data, timeline), timeline=timeline)


@lru_cache(maxsize=16)
def _unlabelled(count: int) -> Slots:
    return Slots(tuple(map(str, range(1, count + 1))), np.arange(count))
