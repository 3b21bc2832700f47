"""A table's records, gathered into columns of numbers and grouped by their key.

Records are read a block at a time into plain arrays, so that a catalogue of millions of rows takes
eight bytes a cell.
"""

import math
from array import array
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from lotsizing.io.files.cells import BrokenCell, Cell, is_blank, text_of
from lotsizing.io.tables.advice import settled_by
from lotsizing.io.tables.cells.records import Records
from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.names import NOT_SET
from lotsizing.io.tables.text.numbers import (
    is_dash,
    is_percentage,
    readings,
    share_in,
    two_readings,
    what_to_write,
)
from lotsizing.io.tables.text.words import folded
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import MAX_PERIODS

Indices = NDArray[np.intp]
Groups = Sequence[tuple[str | None, Indices]]  # each key's name and records

MAX_CELLS = 100_000_000
KEY_JOINT = " / "


class _Codes(dict[Cell, int]):
    """Gives each distinct cell a small number; cells with one `meaning` share it."""

    def __init__(self, meaning: Callable[[Cell], Cell]) -> None:
        self.meaning = meaning
        self.meanings: list[Any] = []
        self._codes: dict[Cell, int] = {}

    def __missing__(self, cell: Cell) -> int:
        value = self.meaning(cell)
        code = self[cell] = self._codes.setdefault(value, len(self.meanings))
        if code == len(self.meanings):
            self.meanings.append(value)
        return code


def _label_reader(names: Collection[str | None]) -> Callable[[Cell], Cell]:
    """Reads a label. One of the `names` in another Unicode form becomes that name."""
    parts = {x for name in names if name and not name.isascii() for x in name.split(KEY_JOINT)}
    by_form = {normalize("NFC", part): part for part in sorted(parts)}

    def label(cell: Cell) -> Cell:
        if isinstance(cell, BrokenCell):
            return cell
        text = text_of(cell)
        return by_form.get(normalize("NFC", text), text) if parts and text not in parts else text

    return label


class Grid:
    """The columns asked for, by their index in the table.

    A blank number is NaN. A cell that is not a number is inf, and `problem` says why. Of a
    `watched` column only hashes are kept, which tell its cells apart.
    """

    def __init__(
        self,
        table: Table,
        *,
        key: Sequence[int],
        period: Sequence[int],
        numeric: Sequence[int],
        textual: Sequence[int] = (),
        watched: Sequence[int] = (),
        dash_is_zero: Collection[int] = (),
        most_records: float = math.inf,
        items: Collection[str | None] = (),
        position: int | None = None,
        may_be_unclear: Collection[int] = (),
    ) -> None:
        self.table, self.key, self.period = table, key, period
        label = _label_reader(items)
        self._codes = {index: _Codes(label) for index in (*key, *period, *textual)}
        self._odd_cells = _Codes(lambda cell: cell)
        self._odd: dict[int, dict[int, Cell]] = {index: {} for index in numeric}
        self.not_set: dict[int, list[int]] = {}  # the records that say so, which count as blank
        self._records = Records(table, key, period, numeric, items, position)
        self.filled_unnamed = self._records.filled_unnamed
        with table.origin.named_in_faults():
            self._settle_odd_cells(self._read(watched, most_records), dash_is_zero, may_be_unclear)

    @cached_property
    def clean(self) -> set[int]:
        """The columns that hold only amounts, and so need no search for faults."""
        return {k for k, each in self.numbers.items() if ((each >= 0) & (each < np.inf)).all()}

    def _read(
        self, watched: Sequence[int], most_records: float
    ) -> "dict[int, tuple[array[int], array[int]]]":
        numbers = {index: array("d") for index in self._odd}
        codes = {index: array("i") for index in self._codes}
        hashes = {index: array("q") for index in watched}
        odd = {index: (array("i"), array("i")) for index in numbers}
        lines, indices = array("i"), list(numbers)
        unnamed = [
            k
            for k, each in enumerate(self.table.headings)
            if not each.text and not each.is_ignored and k not in codes
        ]
        for block in self._records.blocks():
            columns = block.columns
            for index, store in codes.items():
                store.fromlist(list(map(self._codes[index].__getitem__, columns[index])))
            for index, store in hashes.items():
                store.fromlist(list(map(hash, columns[index])))
            found = self.table.numbers.cells(*(columns[index] for index in indices))
            found = found.reshape(len(indices), len(block.lines))
            for index, values in zip(indices, found, strict=True):
                numbers[index].frombytes(values.tobytes())
            for row, k in np.argwhere(np.isinf(found)).tolist():
                records, cells = odd[index := indices[row]]
                records.append(len(lines) + k)
                cells.append(self._odd_cells[columns[index][k]])
            self.filled_unnamed.update(k for k in unnamed if not all(map(is_blank, columns[k])))
            lines.fromlist(list(block.lines))
            if len(lines) > most_records:
                raise InvalidInput(
                    f"the table has over {MAX_PERIODS:,} periods, which is the limit"
                )
            if len(lines) * len(columns) > MAX_CELLS:
                raise InvalidInput(f"the table is past the limit of {MAX_CELLS:,} cells; split it")
        self.lines = np.frombuffer(lines, np.intc)
        self.codes = {index: np.frombuffer(store, np.intc) for index, store in codes.items()}
        self.hashes: dict[int, NDArray[np.int64]] = {
            index: np.frombuffer(store, np.int64) for index, store in hashes.items()
        }
        self.numbers: dict[int, Floats] = {
            index: np.frombuffer(store) for index, store in numbers.items()
        }
        return odd

    def _settle_odd_cells(
        self,
        odd: "dict[int, tuple[array[int], array[int]]]",
        dash_is_zero: Collection[int],
        may_be_unclear: Collection[int],
    ) -> None:
        """Settle cells such as 1,200, by the decimal marks that the other cells prove."""
        settled: dict[int, float | None] = {}
        for index, (records, codes) in odd.items():
            for record, code in zip(records, codes, strict=True):
                cell = self._odd_cells.meanings[code]
                if code not in settled:
                    is_open = len(readings(cell)) == 2
                    settled[code] = self.table.numbers.settled(cell) if is_open else math.inf
                value = settled[code]
                if value is None and index in may_be_unclear:
                    value = math.inf
                if value is None:
                    raise InvalidInput(two_readings(self.fault(record, index, ""), cell))
                if value == math.inf and index not in dash_is_zero and folded(str(cell)) == NOT_SET:
                    self.not_set.setdefault(index, []).append(record)
                    value = math.nan
                elif value == math.inf:
                    self._odd[index][record] = cell
                    value = 0.0 if index in dash_is_zero and is_dash(cell) else value
                self.numbers[index][record] = value

    def read_percentages(self, index: int) -> None:
        """Take 80% in a column of shares for 0.8."""
        for record, cell in list(self._odd[index].items()):
            if is_percentage(cell) and not isinstance(cell, BrokenCell):
                self.numbers[index][record] = share_in(text_of(cell))
                del self._odd[index][record]

    def add_labels(self, index: int, labels: Sequence[Cell]) -> None:
        """Add a column of labels, or replace one."""
        codes = self._codes[index] = _Codes(lambda label: label)
        self.codes[index] = np.array([codes[label] for label in labels], np.intc)

    def keep(self, is_kept: NDArray[np.bool_]) -> None:
        """Drop the other records."""
        kept, new = np.flatnonzero(is_kept), (np.cumsum(is_kept) - 1).tolist()
        for index in list(self.codes):
            self.add_labels(index, self.texts(index, kept))
        self.lines = self.lines[kept]
        self.numbers = {index: each[kept] for index, each in self.numbers.items()}
        self.hashes = {index: each[kept] for index, each in self.hashes.items()}
        for index, odd in self._odd.items():
            self._odd[index] = {new[k]: cell for k, cell in odd.items() if is_kept[k]}
        for index, records in self.not_set.items():
            self.not_set[index] = [new[k] for k in records if is_kept[k]]

    def require_data(self) -> None:
        """Refuse a table with no records."""
        if not len(self.lines):
            table = self.table.origin.name()
            raise InvalidInput(Fault("the table has headings but no data", table=table))

    def distinct(self, index: int) -> list[str]:
        """A column's labels, by their codes."""
        return self._codes[index].meanings

    def texts(self, index: int, records: Indices) -> list[str]:
        """The labels in a column."""
        values = self.distinct(index)
        return [values[code] for code in self.codes[index][records].tolist()]

    def filled(self, index: int) -> NDArray[np.bool_]:
        """Whether each record has a number, or a label, in a column."""
        if index in self.numbers:
            return np.isfinite(self.numbers[index])
        return np.array(list(map(bool, self.distinct(index))), bool)[self.codes[index]]

    def is_broken(self, index: int) -> NDArray[np.bool_]:
        """Whether each record has an error in place of a label."""
        return np.array([isinstance(x, BrokenCell) for x in self.distinct(index)], bool)[
            self.codes[index]
        ]

    def fault(self, record: int, index: int, problem: str) -> Fault:
        """A fault in one cell."""
        name = self.table.headings[index].text or None
        return self.table.fault(int(self.lines[record]), index, problem, name)

    def is_odd(self, record: int, index: int) -> bool:
        """Whether a cell holds something else than a number, a dash included."""
        return record in self._odd[index]

    def is_percentage(self, record: int, index: int) -> bool:
        """Whether a cell that is no number is a percentage."""
        return is_percentage(self._odd[index][record])

    def problem(self, record: int, index: int, field: str | None = None) -> str:
        """Why a cell is not a number."""
        cell = self._odd[index][record]
        if isinstance(cell, BrokenCell):
            return f"holds {cell}"
        given = " with the decimal mark given" if readings(cell) else ""
        given += f" but a percentage; {what_to_write(field)}" if is_percentage(cell) else ""
        return f"{text_of(cell)[:40]!r} is not a number{given}"

    def number_faults(self, index: int, records: Indices) -> list[Fault]:
        """The cells of a column that are not numbers."""
        odd = records[np.isinf(self.numbers[index][records])].tolist()
        return [self.fault(record, index, self.problem(record, index)) for record in odd]

    def row_faults(self, records: Indices) -> Iterator[Fault]:
        """Rows with more cells than there are headings, as an unquoted 1,200 makes."""
        if overlong := self._records.overlong_lines:
            for line in sorted(overlong.intersection(self.lines[records].tolist())):
                problem = "has no heading; a number with a comma in it needs quotation marks"
                yield self.table.fault(line, len(self.table.headings), problem)

    def label_faults(self, indices: Sequence[int], records: Indices) -> list[Fault]:
        """Blank and broken cells where a label is needed."""
        faults = []
        for index in indices:
            for record, label in zip(records.tolist(), self.texts(index, records), strict=True):
                if isinstance(label, BrokenCell):
                    faults.append(self.fault(record, index, f"holds {label}"))
                elif not label:
                    fault = self.fault(record, index, "is blank; every row needs one")
                    can_fill = self.distinct(index)[0] and self.table.schema.takes_options
                    can_fill = (
                        can_fill
                        and index in (*self.key, *self.period)
                        and not self.table.schema.item_means
                    )
                    filling = ("--fill-down",), "to take the one above"
                    faults.append(
                        settled_by(fault, filling, lead=", or give ") if can_fill else fault
                    )
        return faults

    def fill_down(self, *indices: int, only: Collection[int] | None = None) -> Indices:
        """Give each blank label the one above it, as merged cells do. Returns those records."""
        records, filled = np.arange(len(self.lines)), np.zeros(0, np.intp)
        for index in indices:
            is_blank = ~self.filled(index)
            is_blank &= only is None or np.isin(records, list(only))
            if is_blank.any():
                self.add_labels(
                    index, self.texts(index, np.maximum.accumulate(records * ~is_blank))
                )
                filled = np.union1d(filled, records[is_blank])
        return filled

    def fill_numbers_down(self, index: int, owners: NDArray[Any]) -> None:
        """Give each blank number the one above it, as long as the records have one owner."""
        values = self.numbers[index]
        is_given = ~np.isnan(values)
        is_given[1:] |= owners[1:] != owners[:-1]
        self.numbers[index] = values[np.maximum.accumulate(np.arange(len(values)) * is_given)]

    def freeze(self) -> None:
        """Make the arrays read-only."""
        for arrays in (self.numbers, self.codes, self.hashes):
            for each in arrays.values():
                each.flags.writeable = False

    def combinations(self, indices: Sequence[int]) -> tuple[list[tuple[str, ...]], Indices]:
        """The distinct rows of labels in these columns, as they appear, and each record's."""
        if len(indices) < 2:
            if not indices:
                return [()], np.zeros(len(self.lines), np.intp)
            return [(text,) for text in self.distinct(indices[0])], self.codes[indices[0]]  # type: ignore[return-value]
        codes = np.zeros(len(self.lines), np.intp)
        for index in indices:
            paired = codes * len(self.distinct(index)) + self.codes[index]
            _, firsts, codes = np.unique(paired, return_index=True, return_inverse=True)
        rows = zip(*(self.texts(index, np.sort(firsts)) for index in indices), strict=True)
        return list(rows), firsts.argsort().argsort()[codes]

    def groups(self) -> Groups:
        """Each key's name and records, in order of first appearance."""
        if not self.key:
            return [(None, np.arange(len(self.lines)))]
        if self.period and len(self.key) == 1 and (names := self.distinct(self.key[0]))[1:] == [""]:
            return [(str(names[0]), np.arange(len(self.lines)))]  # one item, named in its first row
        return self.grouped(self.key)

    def grouped(self, indices: Sequence[int], *, may_be_blank: bool = False) -> Groups:
        """The records by their labels in these columns."""
        keys, codes = self.combinations(indices)
        names = () if may_be_blank else (name for key in keys for name in key)
        if any(not name or isinstance(name, BrokenCell) for name in names):
            raise InvalidInput(self.label_faults(indices, np.arange(len(codes))))
        order = np.argsort(codes, kind="stable")
        ends = pairwise([0, *np.cumsum(np.bincount(codes)).tolist()])
        return [(KEY_JOINT.join(key), order[a:b]) for key, (a, b) in zip(keys, ends, strict=True)]
