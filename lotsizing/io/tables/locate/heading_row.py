"""Which row holds the headings, or which column where the periods run across."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lotsizing.io.files.cells import BrokenCell, Cell, is_blank
from lotsizing.io.tables.schemas import Schema
from lotsizing.io.tables.text.dates import is_period_shape, shape
from lotsizing.io.tables.text.headings import Heading
from lotsizing.io.tables.text.naming import Naming
from lotsizing.io.tables.text.numbers import readings

LABEL_COLUMNS = 20  # where periods run across, the headings are among this many columns
_MOST_HEADINGS = 2000
# How sure it is that a row holds the headings, by what it has.
_POSSIBLE, _USUAL_NAME, _OWN_NAME, _OVER_MEASURES, _SURE = range(5)


def has_numbers(cells: Sequence[Cell]) -> bool:
    """Whether one of the first cells is a number, or should have been."""
    return any(isinstance(cell, BrokenCell) or readings(cell) for cell in cells[:LABEL_COLUMNS])


class Candidate(NamedTuple):
    """A row that could hold the headings. The best one is the greatest."""

    rank: tuple[int, ...]
    position: int
    across_from: int | None  # the column of headings, if the periods run across


class _Row:
    """What a row would say as headings. `mark` is the column of the schema's best mark."""

    def __init__(self, cells: Sequence[Cell], headings: list[Heading], naming: Naming) -> None:
        self.cells, self.headings = cells, headings
        self.words = {each.word for each in headings} - {None}
        self.known = sum(bool(each.word) or naming.is_mark(each) for each in headings)
        marks = [index for index, each in enumerate(headings) if naming.is_mark(each)]
        self.mark = mark = min(marks, key=lambda index: headings[index].rank, default=None)
        filled = [index for index, cell in enumerate(cells) if not is_blank(cell)]
        self.filled = len({*filled, *(k for k, each in enumerate(headings) if each.word)})
        self.end = filled[-1]
        self.has_numbers = has_numbers(cells)
        self.is_own = mark is not None and not headings[mark].is_usual
        self.is_first = mark == filled[0]
        self.is_across = mark is not None and self.known == 1 and has_numbers(cells[mark + 1 :])

    def word_at(self, index: int) -> str | None:
        return self.headings[index].word if index < len(self.headings) else None


def _is_title(row: _Row, below: list[_Row]) -> bool:
    """Whether it is one cell over wider rows, other than a heading beside a pandas index."""
    if row.filled > 1 or min((each.filled for each in below[:2]), default=1) == 1:
        return False
    return not (row.end and below[0].end == row.end and has_numbers(below[0].cells[row.end :]))


def _is_complete(row: _Row, schema: Schema) -> bool:
    """Whether it names the key, the periods and their amounts, as a long or a wide table does."""
    if not schema.across or schema.key not in row.words:
        return False
    periods = sum(not each.word and is_period_shape(shape(each.text)) for each in row.headings)
    return periods > 1 or ({"period", schema.across} <= row.words and not row.has_numbers)


def _captions(rows: list[_Row], schema: Schema) -> set[int]:
    """The rows that head no numbers, since complete headings follow first."""
    top = next((k for k, row in enumerate(rows) if _is_complete(row, schema)), 0)
    start = max((k for k in range(top) if rows[k].has_numbers), default=0)
    return {k for k in range(start, top) if _is_caption(rows[k], rows[top], schema)}


def _is_caption(row: _Row, headings: _Row, schema: Schema) -> bool:
    # "Actual" and "Forecast" over the periods say which of them count, and may not be skipped.
    is_over_periods = row.mark is not None and not headings.word_at(row.mark)
    if row.is_across or (is_over_periods and schema.key not in row.words):
        return False
    return not headings.has_numbers or row.end < headings.end  # "Material,1,2" may be a record


def _heads_measures(row: _Row, below: list[_Row], schema: Schema) -> bool:
    """Whether the rows below are each an item and a measure, with the periods across."""
    marked = [each for each in below if each.is_across and not each.is_first]
    if row.is_across or not marked or row.end < marked[0].end:
        return False
    word = row.word_at(marked[0].mark or 0)
    is_catalogue = word == "measure" or schema.key in row.words or len(marked) > 1
    return is_catalogue and word not in (schema.key, "period", *schema.known_fields)


def candidates(head: list[Sequence[Cell]], naming: Naming) -> Iterator[Candidate]:
    """The rows that could hold the headings. A title or an item's name can have a mark too."""
    schema = naming.schema
    rows = [
        _Row(cells, naming.row(cells[: _MOST_HEADINGS if position < 20 else LABEL_COLUMNS]), naming)
        for position, cells in enumerate(head)
    ]
    first_across = next((k for k, row in enumerate(rows) if row.is_across), 0)
    captions = _captions(rows, schema)
    for position, row in enumerate(rows):
        if position in captions:
            continue
        mark, words, below = row.mark, row.words, rows[position + 1 :]
        if not row.is_own and (_is_title(row, below) or (row.has_numbers and not row.is_first)):
            mark = None
        is_across, certainty = row.is_across and mark is not None, _POSSIBLE
        if any(marks <= words for marks in schema.sure_marks):
            certainty = _SURE
        elif mark is not None and row.known > 1 and (row.is_own or not row.has_numbers):
            certainty = _OWN_NAME if row.is_own else _USUAL_NAME
        elif {schema.key, "measure"} <= words:
            certainty = _OVER_MEASURES
        elif {"period", "measure"} <= words:
            certainty = _USUAL_NAME
        elif position < first_across and _heads_measures(row, below, schema):
            certainty = _OVER_MEASURES
        elif mark is None and schema.key not in words:
            continue
        has_fields_down = is_across and row.is_first
        if has_fields_down and not row.is_own:
            # It takes a second field to tell a row of sales from an item that is called Sales.
            words_down = {each.word_at(mark or 0) for each in rows} - {None, schema.key}
            has_fields_down = len(words_down) > 1
        is_clear = has_fields_down or (row.is_own and not is_across)
        strength = 2 if is_clear else int(schema.key in words)
        # Of rows that are equally sure, take the one with more known headings, and then the fuller.
        rank = (certainty, row.known * bool(certainty), row.filled, strength)
        order = position if row.filled == 1 else -position
        yield Candidate((*rank, order), position, mark if is_across else None)
