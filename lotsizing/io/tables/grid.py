"""A table's records, gathered into columns of numbers and grouped by item.

Records are read a block at a time into plain arrays, so that a catalogue of millions of rows takes
eight bytes a cell.
"""

import math
from array import array
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import islice, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lotsizing.io.files.cells import BrokenCell, Cell, Rows, is_blank, text_of, warn
from lotsizing.io.tables.headings import is_total
from lotsizing.io.tables.layout import Table
from lotsizing.io.tables.numbers import is_dash, readings, two_readings
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import MAX_PERIODS

MAX_CELLS = 100_000_000

Indices = NDArray[np.intp]
_BLOCK = 256


class _Codes(dict[Cell, int]):
    """Gives each distinct cell a small number; cells with one `meaning` share it."""

    def __init__(self, meaning: Callable[[Cell], Cell]) -> None:
        self.meaning = meaning
        self.meanings: list[Any] = []
        self._codes: dict[Cell, int] = {}

    def __missing__(self, cell: Cell) -> int:
        value = self.meaning(cell)
        if value not in self._codes:
            self._codes[value] = len(self.meanings)
            self.meanings.append(value)
        self[cell] = self._codes[value]
        return self[cell]


def _label(cell: Cell) -> Cell:
    return cell if isinstance(cell, BrokenCell) else text_of(cell)


class Grid:
    """The columns asked for, by their index in the table.

    A blank number is NaN. A cell that is not a number is inf, and `problem` says why.
    """

    def __init__(
        self,
        table: Table,
        *,
        item: int | None,
        period: int | None,
        numeric: Sequence[int],
        textual: Sequence[int] = (),
        dash_is_zero: Collection[int] = (),
    ) -> None:
        self.table, self.item, self.period = table, item, period
        self._keys = [index for index in (item, period) if index is not None]
        self._numeric = list(numeric)
        self._codes = {index: _Codes(_label) for index in (*self._keys, *textual)}
        self._odd_cells = _Codes(lambda cell: cell)
        self._odd: dict[int, dict[int, Cell]] = {index: {} for index in numeric}
        self.overlong_lines: set[int] = set()
        self.filled_unnamed: set[int] = set()
        self._read(dash_is_zero)

    def _read(self, dash_is_zero: Collection[int]) -> None:
        numbers = {index: array("d") for index in self._numeric}
        codes = {index: array("i") for index in self._codes}
        odd = {index: (array("i"), array("i")) for index in self._numeric}
        lines, records = array("i"), self._data_records()
        unnamed = [
            k for k, each in enumerate(self.table.headings) if not each.text and k not in codes
        ]
        while block := list(islice(records, _BLOCK)):
            block_lines, rows = zip(*block, strict=True)
            columns = list(zip(*rows, strict=True))
            for index, store in codes.items():
                store.extend(map(self._codes[index].__getitem__, columns[index]))
            for index, values in numbers.items():
                found = self.table.numbers.column(columns[index])
                values.fromlist(found)
                for k in np.flatnonzero(np.isinf(found)).tolist() if math.inf in found else ():
                    odd[index][0].append(len(lines) + k)
                    odd[index][1].append(self._odd_cells[columns[index][k]])
            self.filled_unnamed.update(k for k in unnamed if not all(map(is_blank, columns[k])))
            lines.extend(block_lines)
            if self.item is None and len(lines) > MAX_PERIODS:
                raise InvalidInput(
                    f"the table has over {MAX_PERIODS:,} periods, which is the limit"
                )
            if len(lines) * len(columns) > MAX_CELLS:
                raise InvalidInput(f"the table is past the limit of {MAX_CELLS:,} cells; split it")
        if not lines:
            raise InvalidInput("the table has headings but no data")
        self.lines = np.frombuffer(lines, np.intc)
        self.codes = {index: np.frombuffer(store, np.intc) for index, store in codes.items()}
        self.numbers: dict[int, Floats] = {
            index: np.frombuffer(store) for index, store in numbers.items()
        }
        self._look_again(odd, dash_is_zero)

    def _look_again(
        self, odd: "dict[int, tuple[array[int], array[int]]]", dash_is_zero: Collection[int]
    ) -> None:
        """Settle cells such as 1,200, now that the whole file has had its say."""
        settled: dict[int, float | None] = {}
        for index, (records, codes) in odd.items():
            for record, code in zip(records, codes, strict=True):
                cell = self._odd_cells.meanings[code]
                if code not in settled:
                    is_open = len(readings(cell)) == 2
                    settled[code] = self.table.numbers.settled(cell) if is_open else math.inf
                value = settled[code]
                if value is None:
                    raise InvalidInput([self.fault(record, index, two_readings(cell))])
                if value == math.inf and index in dash_is_zero and is_dash(cell):
                    value = 0.0
                self.numbers[index][record] = value
                if value == math.inf:
                    self._odd[index][record] = cell

    def _data_records(self) -> Rows:
        """The records, all as wide as the headings, without blanks, totals and footnotes."""
        width, keys = len(self.table.headings), self._keys
        first, second = (keys[0], keys[-1]) if keys else (0, 0)
        ordinary: set[Cell] = set()
        notes: list[tuple[int, Sequence[Cell]]] = []
        previous, totals = self.table.heading_line, []
        for line, cells in self.table.records:
            is_usual = len(cells) == width and line == previous + 1 and not notes
            if not (is_usual and cells[first] in ordinary and cells[second] in ordinary):
                filled = [text_of(cell) for cell in cells if not is_blank(cell)]
                if not filled:
                    continue
                self._check_overhang(line, cells[width:])
                cells = [*cells[:width], *[""] * (width - len(cells))]
                if self._is_total(cells):
                    totals.append(line)
                    continue
                if [text_of(cell) for cell in cells] == [each.text for each in self.table.headings]:
                    continue  # files joined end to end
                is_set_apart = line > previous + 1 or notes or filled[0].startswith("#")
                if (
                    is_set_apart
                    and len(filled) == 1
                    and " " in filled[0]
                    and not readings(filled[0])
                ):
                    notes.append((line, cells))
                    continue
                if not any(is_blank(cells[k]) or is_total(text_of(cells[k])) for k in keys):
                    ordinary.update(cells[k] for k in keys)
                yield from notes  # data follows, so they were no footnotes
                notes.clear()
            previous = line
            yield line, cells
        for what, skipped in (("total", totals), ("note", [line for line, _ in notes])):
            if skipped:
                more = f" and {len(skipped) - 1:,} more" if len(skipped) > 1 else ""
                warn(
                    self.table.source,
                    f"skipped the {what} at {self.table.cell(skipped[0], first)}{more}",
                )

    def _check_overhang(self, line: int, cells: Sequence[Cell]) -> None:
        filled = [k for k, cell in enumerate(cells, len(self.table.headings)) if not is_blank(cell)]
        if filled and self.table.is_delimited:
            self.overlong_lines.add(line)
        else:
            self.filled_unnamed.update(filled)

    def _is_total(self, cells: Sequence[Cell]) -> bool:
        item, period = ("" if k is None else text_of(cells[k]) for k in (self.item, self.period))
        if item or period:
            # "Total Care" and "bolt Total" may be products, but not on a row that lacks its period.
            lacks_period = self.period is not None and not period
            return is_total(period) or is_total(item, bare=not lacks_period)
        labels = (cell for k, cell in enumerate(cells) if k not in self._odd and not is_blank(cell))
        return is_total(text_of(next(labels, "")))

    def texts(self, index: int, records: Indices) -> list[str]:
        """The labels in a column."""
        values = self._codes[index].meanings
        return [values[code] for code in self.codes[index][records].tolist()]

    def fault(self, record: int, index: int, problem: str) -> Fault:
        """A fault in one cell."""
        name = self.table.headings[index].text or None
        return Fault(problem, name, cell=self.table.cell(int(self.lines[record]), index))

    def problem(self, record: int, index: int) -> str:
        """Why a cell is not a number."""
        cell = self._odd[index][record]
        if isinstance(cell, BrokenCell):
            return f"holds {cell}"
        given = " with the decimal mark given" if readings(cell) else ""
        return f"{text_of(cell)[:40]!r} is not a number{given}"

    def number_faults(self, index: int, records: Indices) -> list[Fault]:
        """The cells of a column that are not numbers."""
        odd = records[np.isinf(self.numbers[index][records])].tolist()
        return [self.fault(record, index, self.problem(record, index)) for record in odd]

    def row_faults(self, records: Indices) -> Iterator[Fault]:
        """Rows with more cells than there are headings, as an unquoted 1,200 makes."""
        for line in sorted(self.overlong_lines.intersection(self.lines[records].tolist())):
            problem = "has no heading; a number with a comma in it needs quotation marks"
            yield Fault(problem, cell=self.table.cell(line, len(self.table.headings)))

    def label_faults(self, index: int, records: Indices) -> list[Fault]:
        """Blank and broken cells where a label is needed."""
        labels = zip(records.tolist(), self.texts(index, records), strict=True)
        return [
            self.fault(
                record, index, f"holds {label}" if label else "is blank; every row needs one"
            )
            for record, label in labels
            if not label or isinstance(label, BrokenCell)
        ]

    def groups(self) -> list[tuple[str | None, Indices]]:
        """Each item's name and records, in order of first appearance."""
        everything = np.arange(len(self.lines))
        if self.item is None:
            return [(None, everything)]
        names, codes = self._codes[self.item].meanings, self.codes[self.item]
        if names[1:] == [""] and self.period is not None:  # one item, named in its first row
            return [(str(names[0]), everything)]
        if any(not name or isinstance(name, BrokenCell) for name in names):
            raise InvalidInput(self.label_faults(self.item, everything))
        order = np.argsort(codes, kind="stable")
        ends = [0, *np.cumsum(np.bincount(codes)).tolist()]
        return [(str(name), order[a:b]) for name, (a, b) in zip(names, pairwise(ends), strict=True)]
