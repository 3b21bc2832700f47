"""Which row holds the headings, or which column where the periods run across."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from lotsizing.io.files.cells import BrokenCell, Cell, is_blank
from lotsizing.io.tables.headings import FIELDS, USUAL, Heading, Naming
from lotsizing.io.tables.numbers import readings

LABEL_COLUMNS = 20  # where periods run across, the headings are among this many columns
_MOST_HEADINGS = 2000

IsKey = Callable[[Heading], bool]


def has_numbers(cells: Sequence[Cell]) -> bool:
    """Whether one of the first cells is a number, or should have been."""
    return any(isinstance(cell, BrokenCell) or readings(cell) for cell in cells[:LABEL_COLUMNS])


class Candidate(NamedTuple):
    """A row that could hold the headings. The best one is the greatest."""

    rank: tuple[int, ...]
    position: int
    across_from: int | None  # the column of headings, if the periods run across


class _Row:
    """What a row would say as headings. `key` is the column of the one that marks the table."""

    def __init__(self, cells: Sequence[Cell], headings: list[Heading], is_key: IsKey) -> None:
        self.cells, self.headings = cells, headings
        self.words = {each.word for each in headings} - {None}
        self.known = sum(bool(each.word) or is_key(each) for each in headings)
        keys = [index for index, each in enumerate(headings) if is_key(each)]
        self.key = key = min(keys, key=lambda index: headings[index].rank, default=None)
        filled = [index for index, cell in enumerate(cells) if not is_blank(cell)]
        self.filled = len({*filled, *(k for k, each in enumerate(headings) if each.word)})
        self.end = filled[-1]
        self.has_numbers = has_numbers(cells)
        self.is_own = key is not None and headings[key].rank < USUAL
        self.is_first = key == filled[0]
        self.is_across = key is not None and self.known == 1 and has_numbers(cells[key + 1 :])

    def word_at(self, index: int) -> str | None:
        return self.headings[index].word if index < len(self.headings) else None


def _is_title(row: _Row, below: list[_Row]) -> bool:
    """A lone word over wider rows, unless it heads the values beside an index, as in pandas."""
    if row.filled > 1 or min((each.filled for each in below[:2]), default=1) == 1:
        return False
    return not (row.end and below[0].end == row.end and has_numbers(below[0].cells[row.end :]))


def _heads_measures(row: _Row, below: list[_Row]) -> bool:
    """Whether the rows below are each an item and a measure, with the periods across."""
    keyed = [each for each in below if each.is_across and not each.is_first]
    if row.is_across or not keyed or row.end < keyed[0].end:
        return False
    word = row.word_at(keyed[0].key or 0)
    is_catalogue = word == "measure" or "item" in row.words or len(keyed) > 1
    return is_catalogue and word not in ("item", "period", *FIELDS)


def candidates(head: list[Sequence[Cell]], naming: Naming, is_key: IsKey) -> Iterator[Candidate]:
    """A title or an item's name can mention sales too, but the real headings say more."""
    rows = [
        _Row(cells, naming.row(cells[: _MOST_HEADINGS if position < 20 else LABEL_COLUMNS]), is_key)
        for position, cells in enumerate(head)
    ]
    first_across = next((k for k, row in enumerate(rows) if row.is_across), 0)
    for position, row in enumerate(rows):
        key, words, below = row.key, row.words, rows[position + 1 :]
        if not row.is_own and (_is_title(row, below) or (row.has_numbers and not row.is_first)):
            key = None
        is_across, certainty = row.is_across and key is not None, 0
        if naming.kind == "plan" and "method" in words and words & {"item", "production"}:
            certainty = 4  # the rows below name methods, which elsewhere head a plan's columns
        elif key is not None and row.known > 1 and (row.is_own or not row.has_numbers):
            certainty = 2 if row.is_own else 1
        elif {"item", "measure"} <= words:
            certainty = 3
        elif {"period", "measure"} <= words:
            certainty = 1
        elif position < first_across and _heads_measures(row, below):
            certainty = 3
        elif key is None and "item" not in words:
            continue
        is_sheet = is_across and row.is_first
        if is_sheet and not row.is_own:  # or an item is called Sales
            is_sheet = len({each.word_at(key or 0) for each in rows} - {None, "item"}) > 1
        strength = 2 if is_sheet or (row.is_own and not is_across) else int("item" in words)
        rank = (certainty, row.known * bool(certainty), row.filled, strength)
        order = position if row.filled == 1 else -position
        yield Candidate((*rank, order), position, key if is_across else None)
