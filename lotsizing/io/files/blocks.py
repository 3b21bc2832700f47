"""Many rows at once, by their columns.

Most of the time that a large text table takes goes into making a string of each cell. So where its
lines are regular, a cell stays a span of their text, from which numpy can read a number.
"""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lotsizing.io.files.cells import Cell, Row

Places = NDArray[np.intp]

_NEWLINE, _QUOTE, _SPACE = b'\n" '


@dataclass(frozen=True)
class Spans(Sequence[str]):
    """A column whose cells lie in one text. `codes` has a byte for each of its characters."""

    text: str
    codes: NDArray[np.uint8]
    starts: Places
    lengths: Places
    has_pairs: bool = False  # two quotation marks in the text stand for one

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, index: Any) -> Any:
        return self._cells[index]

    def __iter__(self) -> Iterator[str]:
        return iter(self._cells)

    @cached_property
    def _cells(self) -> list[str]:
        return self.picked(slice(None))

    def picked(self, which: NDArray[np.bool_] | slice) -> list[str]:
        """Some of the cells."""
        text, starts = self.text, self.starts[which]
        spans = zip(starts.tolist(), (starts + self.lengths[which]).tolist(), strict=True)
        cells = [text[start:end] for start, end in spans]
        return [cell.replace('""', '"') for cell in cells] if self.has_pairs else cells


@dataclass(frozen=True)
class Block:
    """Rows of one width."""

    lines: Sequence[int]
    columns: Sequence[Sequence[Cell]]

    def __iter__(self) -> Iterator[Row]:
        return zip(self.lines, zip(*self.columns, strict=True), strict=True)


def block_of(rows: Sequence[Row]) -> Block:
    """Rows of one width, as a block."""
    lines, cells = zip(*rows, strict=True)
    return Block(lines, list(zip(*cells, strict=True)))


def _codes(text: str) -> NDArray[np.uint8]:
    return np.frombuffer(text.encode("ascii", "replace"), np.uint8)


def joined(columns: Sequence[Any]) -> Spans | None:
    """The cells of one block's columns end to end, if they are all text of one line."""
    if columns and isinstance(first := columns[0], Spans):
        starts = np.concatenate([each.starts for each in columns])
        lengths = np.concatenate([each.lengths for each in columns])
        return replace(first, starts=starts, lengths=lengths)
    try:
        text = "\n".join([*map("\n".join, columns), ""])
    except TypeError:
        return None
    codes = _codes(text)
    ends = np.flatnonzero(codes == _NEWLINE)
    if not text or len(ends) != sum(map(len, columns)):
        return None
    starts = np.append(0, ends[:-1] + 1)
    return Spans(text, codes, starts, ends - starts)


def split_lines(lines: Sequence[str], delimiter: str) -> list[Spans] | None:
    """The columns that `csv` would find, if each line is a row and all have one width."""
    text = "".join(lines)
    if delimiter not in ",;\t|" or not text.endswith("\n"):
        return None
    codes = _codes(text)
    ends = np.flatnonzero((codes == ord(delimiter)) | (codes == _NEWLINE))
    if len(quotes := np.flatnonzero(codes == _QUOTE)):
        ends = ends[quotes.searchsorted(ends) % 2 == 0]
    width, line_ends = len(ends) // len(lines), np.flatnonzero(codes[ends] == _NEWLINE)
    if width < 2 or not np.array_equal(line_ends + 1, width * np.arange(1, len(lines) + 1)):
        return None
    starts = np.append(0, ends[:-1] + 1)
    starts += codes[starts] == _SPACE
    ends[line_ends] -= codes[ends[line_ends] - 1] == ord("\r")
    firsts = codes[starts]
    if (firsts == _SPACE).any() or (ends - starts).max() >= csv.field_size_limit():
        return None
    if len(quotes):
        is_quoted = firsts == _QUOTE
        if not _enclose(quotes, starts[is_quoted], ends[is_quoted] - 1):
            return None
        starts, ends = starts + is_quoted, ends - is_quoted
    lengths = ends - starts
    has_pairs = len(quotes) > 2 * int(np.count_nonzero(firsts == _QUOTE))
    return [
        Spans(text, codes, starts[k::width], lengths[k::width], has_pairs) for k in range(width)
    ]


def _enclose(quotes: Places, firsts: Places, lasts: Places) -> bool:
    """Whether the quotation marks are those at these cells' ends, and pairs within them."""
    opening, closing = quotes[::2], quotes[1::2]
    is_apart = opening[1:] > closing[:-1] + 1
    return np.array_equal(opening[np.append(True, is_apart)], firsts) and np.array_equal(
        closing[np.append(is_apart, True)], lasts
    )
