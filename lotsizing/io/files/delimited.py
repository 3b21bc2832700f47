"""Rows from CSV, TSV and text tables."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice, pairwise
from statistics import mode
from typing import IO

from lotsizing.io.files.blocks import Block, split_lines
from lotsizing.io.files.cells import BLANKS, Row, Rows
from lotsizing.model.faults import InvalidInput

_ONE_COLUMN = "\x1f"
_ALIGNED = {"aligned": re.compile(r" {2,}"), "spaced": re.compile(r" +")}
_SAMPLE_LINES = 60
_SAMPLE_WIDTH = 4000

IsHeading = Callable[[str], bool]


def text_rows(text: IO[str], is_heading: IsHeading) -> tuple[Rows, bool]:
    """The rows, and whether commas part the cells, as they would in a single column."""
    sample = list(islice(text, _SAMPLE_LINES))
    if stated := re.fullmatch(r'"?sep=([^"\r\n])"?[,;\t]*\s*', sample[0], re.IGNORECASE):
        delimiter, sample = stated[1], sample[1:]
    else:
        delimiter = _delimiter([line[:_SAMPLE_WIDTH] for line in sample], is_heading)
    lines = chain(sample, text)
    rows = (
        _aligned_rows(lines, delimiter, is_heading)
        if delimiter in _ALIGNED
        else CsvRows(lines, delimiter)
    )
    return rows, delimiter in (",", _ONE_COLUMN)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter in _ALIGNED:
        return _ALIGNED[delimiter].split(line.strip(BLANKS))
    return next(csv.reader([line.rstrip("\r\n")], delimiter=delimiter, skipinitialspace=True), [])


def _delimiter(sample: list[str], is_heading: IsHeading) -> str:
    """The delimiter that yields the most known headings. Counting marks fails on `1,5;2,5`."""

    def score(delimiter: str) -> tuple[int, int]:
        rows = [_split(line, delimiter) for line in sample if line.strip(BLANKS)] or [[]]
        if delimiter in _ALIGNED:  # a title's words are no headings
            usual = mode(map(len, rows))
            counts = Counter(chain.from_iterable(rows))  # nor is the word in Week 1, Week 2
            rows = [[c * (counts[c] == 1) for c in row] for row in rows if len(row) == usual]
        known = [sum(map(is_heading, row)) for row in rows]
        widths = [len(row) for row, count in zip(rows, known, strict=True) if count]
        return sum(known), max(widths, default=0)

    scores = {delimiter: score(delimiter) for delimiter in (_ONE_COLUMN, "\t", ";", ",", "|")}
    best = max(scores, key=scores.__getitem__)
    if scores[best][1] > 1:
        return best
    lines_with = {mark: sum(mark in line for line in sample) for mark in "\t;,|"}
    marks = sorted(filter(lines_with.get, lines_with), key=lambda mark: -lines_with[mark])
    scores |= {delimiter: score(delimiter) for delimiter in _ALIGNED}
    best = max(scores, key=scores.__getitem__)
    if marks and (not scores[best][0] or _is_under_title(sample, marks[0], is_heading)):
        return marks[0]
    return best


def _is_under_title(sample: list[str], mark: str, is_heading: IsHeading) -> bool:
    """Whether a lone `Sales` is followed by words that `mark` parts, and so heads no column."""
    lines = [line.strip(BLANKS) for line in sample if line.strip(BLANKS)]
    below = (after for line, after in pairwise(lines) if is_heading(line))
    return any(mark in line and line[0].isalpha() for line in below)


class CsvRows(Iterator[Row]):
    """The rows of delimited lines, one at a time or many at once."""

    def __init__(self, lines: Iterator[str], delimiter: str) -> None:
        self._lines, self._delimiter, self._number = lines, delimiter, 0
        self._rows = self._parsed(lines)

    def __next__(self) -> Row:
        return next(self._rows)

    def take(self, count: int) -> Block | list[Row]:
        """Up to `count` more rows."""
        lines, first = list(islice(self._lines, count)), self._number + 1
        if columns := split_lines(lines, self._delimiter):
            self._number += len(lines)
            return Block(range(first, first + len(lines)), columns)
        rows = self._parsed(chain(lines, self._lines))  # a cell may go on past these lines
        return list(islice(rows, count))

    def _parsed(self, lines: Iterable[str]) -> Rows:
        # Strict, or a quotation mark left open would swallow the rest of the file.
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                self._number += 1
                yield self._number, cells
        except csv.Error as error:
            raise InvalidInput(
                f"row {self._number + 1} has a stray quotation mark or a huge cell ({error})"
            ) from None


def _aligned_rows(lines: Iterable[str], delimiter: str, is_heading: IsHeading) -> Rows:
    width = 0
    for number, line in enumerate(lines, 1):
        cells = _split(line, delimiter) if line.strip(BLANKS + "-=") else []
        if cells and width and len(cells) != width:
            raise InvalidInput(
                f"row {number} has {len(cells)} cells, and the headings have {width}; "
                "with spaces between cells, every cell must be filled"
            )
        if sum(map(is_heading, cells)) > 1:
            width = len(cells)
        yield number, cells
