"""The demand table: its items, its timeline, and the cells that state each item's fields."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from lotsizing.io.tables import doubts, stocks
from lotsizing.io.tables.account import Account, column_cells, read_grid, report
from lotsizing.io.tables.columns import demand_columns
from lotsizing.io.tables.headings import OWN, FieldKey
from lotsizing.io.tables.labels import PAST_DUE, period_labels
from lotsizing.io.tables.layout import Table
from lotsizing.io.tables.measures import find_measures
from lotsizing.io.tables.options import TableOptions, settled_by
from lotsizing.io.tables.periods import Indices
from lotsizing.io.tables.repeats import repeated
from lotsizing.io.tables.timeline import Reach, Slots, Timeline
from lotsizing.io.tables.values import Cells
from lotsizing.model.faults import InvalidInput
from lotsizing.model.fields import MAX_PERIODS

_MOST_WATCHED = 30
_ITEMS_LOOKED_AT = 100


class DemandTable:
    """Raises InvalidInput for a fault of the whole table."""

    def __init__(self, table: Table, options: TableOptions, account: Account) -> None:
        self.table, self.options = table, options
        self.columns = columns = demand_columns(table, is_bucketed=bool(options.bucket))
        account.add(table, columns)
        skipped = columns.skipped(table)[:_MOST_WATCHED]
        timelines = doubts.possible_timelines(table, columns, skipped)
        is_series = not (columns.item or skipped or options.bucket or columns.measure is not None)
        self.grid = grid = read_grid(
            table,
            columns,
            textual=timelines,
            watched=skipped,
            most_records=MAX_PERIODS if is_series else np.inf,
        )
        grid.require_data()
        self.measures = find_measures(grid, columns)
        account.add(table, columns, self.measures)
        if options.fill_down:
            grid.fill_down(*columns.item, *columns.period)
        self.groups = doubts.without_sums(grid, columns, grid.groups())
        doubts.check_key(grid, columns, is_summed=bool(options.bucket))
        self.timeline: Timeline | None = None
        if columns.period or columns.wide:
            labels = period_labels(grid, columns, is_bucketed=bool(options.bucket))
            longest = max((records for _, records in self.groups), key=len)
            self.timeline = Timeline(
                labels,
                lambda: (labels.codes[records].ravel() for _, records in self.groups),
                labels.codes[longest].ravel(),
                options,
            )
        if stocks.drop_planned_stock(grid, columns, self.measures, self.groups, self.timeline):
            account.add(table, columns, self.measures)
        doubts.check_skipped(grid, columns, self.groups, self.timeline, timelines, options)
        self._check_repeats()
        report(grid, columns, self.measures)
        doubts.report_twins(table, [name for name, _ in self.groups if name])
        if self.timeline and options.bucket:
            doubts.report_sums(grid, columns, self.timeline, self._series_codes())
        if not self.timeline and sum(bool(each.text) for each in table.headings) == 1:
            self._check_lone_column()

    def _series_codes(self) -> Indices:
        """A code for each record's item and measure."""
        measure = [] if self.columns.measure is None else [self.columns.measure]
        return self.grid.combinations([*self.columns.item, *measure])[1]

    def _check_repeats(self) -> None:
        """Where most items repeat a period, the table needs an option, and no item is at fault."""
        if self.timeline is None or self.options.bucket:
            return
        groups, repeats = self.groups[:_ITEMS_LOOKED_AT], []
        for _, records in groups:
            try:
                cells = dict(self._cells(records, Reach()))[None, "demand"]
            except (InvalidInput, KeyError):
                continue
            repeats += [cells] * (cells.slots is not None and cells.slots.repeated is not None)
        if len(repeats) > len(groups) / 2:
            raise InvalidInput([repeated(repeats, self.columns, self.timeline)])

    def _check_lone_column(self) -> None:
        """With nothing beside it, a blank demand looks like a blank row, and shifts the rest."""
        lines, index = self.grid.lines, self.columns.fields[None, "demand"]
        steps = np.diff(lines)
        if (steps == 1).all() or (len(steps) > 1 and (steps == 2).all()):
            return
        if self.options.blank_is_zero:
            numbers = np.zeros(lines[-1] - lines[0] + 1)
            numbers[lines - lines[0]] = self.grid.numbers[index]
            if np.isfinite(numbers).all():
                self.grid.numbers[index] = numbers
                self.grid.lines = np.arange(lines[0], lines[-1] + 1)
                self.groups = [(None, np.arange(len(numbers)))]
            return
        problem = "is blank; write 0 for no demand, remove the row"
        fault = self.table.fault(int(lines[(steps > 1).argmax()]) + 1, index, problem, "demand")
        raise InvalidInput([settled_by(fault, ("--blank-is-zero",), lead=", or give ")])

    def _cells(self, records: Indices, reach: Reach) -> Iterator[tuple[FieldKey, Cells]]:
        grid, columns = self.grid, self.columns
        if self.timeline is None:
            slots = _unlabelled(len(records))
        else:
            codes = self.timeline.labels.codes[records].ravel()
            if (codes == -1).any():
                raise InvalidInput(grid.label_faults(columns.period, records))
            slots = self.timeline.slots(codes, reach)
        values = columns.wide or [columns.fields[None, "demand"]]
        stated = column_cells(grid, columns, records, None if columns.wide else slots)
        if columns.measure is None:
            if columns.wide:
                yield (None, "demand"), Cells(grid, records, values, slots, "demand")
            yield from stated
            return
        positions = slots.positions.reshape(len(records), -1)
        past = columns.fields.get((None, "initial_backlog"))
        if past is not None and columns.wide and self.table.headings[past].rank != OWN:
            # Beside rows of measures, "Past due" is one more column of each row.
            values, positions = [*values, past], np.insert(positions, len(values), PAST_DUE, 1)
        row_codes = grid.codes[columns.measure][records]
        present = set(row_codes.tolist())
        for key, code in self.measures.codes.items():
            if code in present:
                is_its = row_codes == code
                own = replace(slots, positions=positions[is_its].ravel())
                if self.timeline is None:
                    own = _unlabelled(int(is_its.sum()))
                yield (
                    key,
                    Cells(grid, records[is_its], values, own, self.measures.headings[code].text),
                )
        for key, cells in stated:
            if cells.columns[0] not in values:
                yield key, replace(cells, slots=None)

    def cells(self, records: Indices, reach: Reach) -> list[tuple[FieldKey, Cells]]:
        """The cells that state each field of an item, demand first. Raises InvalidInput."""
        found = sorted(self._cells(records, reach), key=lambda each: each[0] != (None, "demand"))
        if not found or found[0][0] != (None, "demand"):
            place = self.columns.measure or 0
            raise InvalidInput(
                [self.grid.fault(records[0], place, "the item has no row of demand")]
            )
        if self.timeline and not self.options.bucket:
            for _, cells in found if self.measures.codes else found[:1]:
                if cells.slots and cells.slots.repeated is not None:
                    raise InvalidInput([repeated([cells], self.columns, self.timeline)])
        return found


@lru_cache(maxsize=16)
def _unlabelled(count: int) -> Slots:
    return Slots(tuple(map(str, range(1, count + 1))), np.arange(count))
