"""A table's data, without its blank rows, totals and footnotes."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property

from lotsizing.io.files.blocks import Block, block_of
from lotsizing.io.files.cells import Cell, Row, is_blank, text_of
from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.text.headings import is_total
from lotsizing.io.tables.text.numbers import readings

_BLOCK_ROWS = 512
_BLOCK_CELLS = 2**17  # reading a block's numbers takes up to 250 bytes a cell
_MOST_REMEMBERED = 200_000


class Records:
    """Tells the records from other rows, and remembers the cells that stand under no heading.

    A row is no total if it names one of the `items`, or has a `position`.
    """

    def __init__(
        self,
        table: Table,
        key: Sequence[int],
        period: Sequence[int],
        numeric: Collection[int],
        items: Collection[str | None] = (),
        position: int | None = None,
    ) -> None:
        self._items, self._position = items, position
        self.table, self.key, self.period, self.numeric = table, key, period, set(numeric)
        self.overlong_lines: set[int] = set()
        self.filled_unnamed: set[int] = set()
        self._labels = (*key, *period)
        self._headings = [each.text for each in table.headings]
        self._ordinary: set[Cell] = set()
        self._previous = table.heading_line
        self._notes: list[Row] = []
        self._totals: list[int] = []

    def blocks(self) -> Iterator[Block]:
        """The records a block at a time, all as wide as the headings."""
        count = min(_BLOCK_ROWS, 1 + _BLOCK_CELLS // len(self._headings))
        for rows in self.table.batches(count):
            if isinstance(rows, list) and len({len(cells) for _, cells in rows}) == 1:
                rows = block_of(rows)
            if isinstance(rows, Block) and self._is_plain(rows):
                self._previous = rows.lines[-1]
                yield rows
            elif kept := list(self._records_in(rows)):
                yield block_of(kept)
        self._report("total", self._totals)
        self._report("note", [line for line, _ in self._notes])

    def _report(self, what: str, lines: list[int]) -> None:
        if lines:
            more = f" and {len(lines) - 1:,} more" if len(lines) > 1 else ""
            cell = self.table.fault(lines[0], self._labels[0] if self._labels else 0, "").cell
            self.table.origin.warn(f"skipped the {what} at {cell}{more}")

    def _is_plain(self, block: Block) -> bool:
        """Whether these are full rows that follow one another and all have ordinary labels."""
        is_next = block.lines[-1] == self._previous + len(block.lines)
        if self._notes or not (
            self._labels and is_next and len(block.columns) == len(self._headings)
        ):
            return False
        if len(self._ordinary) > _MOST_REMEMBERED:
            self._ordinary.clear()
        for index in self._labels:
            for cell in set(block.columns[index]) - self._ordinary:
                text = text_of(cell)
                if not text or text[0] == "#" or text == self._headings[index] or is_total(text):
                    return False
                self._ordinary.add(cell)
        return True

    def _records_in(self, rows: Iterable[Row]) -> Iterator[Row]:
        width = len(self._headings)
        for line, cells in rows:
            texts = list(map(text_of, cells))
            filled = list(filter(None, texts))
            if not filled:
                continue
            if any(texts[width:]):
                self._note_overhang(line, texts)
            padding = [""] * (width - len(cells))
            cells, texts = [*cells[:width], *padding], [*texts[:width], *padding]
            is_set_apart = line > self._previous + 1 or self._notes or filled[0].startswith("#")
            if self._is_total(cells):
                self._totals.append(line)
            elif texts == self._headings:
                continue  # files joined end to end
            elif is_set_apart and len(filled) == 1 and " " in filled[0] and not readings(filled[0]):
                self._notes.append((line, cells))
            else:
                yield from self._notes  # data follows, so they were no footnotes
                self._notes = []
                self._previous = line
                yield line, cells

    def _note_overhang(self, line: int, texts: Sequence[str]) -> None:
        if self.table.origin.kind == "table" and not self.table.across_rows:
            self.overlong_lines.add(line)
        else:
            self.filled_unnamed.update(
                k for k in range(len(self._headings), len(texts)) if texts[k]
            )

    @cached_property
    def _sampled(self) -> Counter[Cell]:
        return Counter(cell for _, cells in self.table.sample for cell in cells)

    def _is_total(self, cells: Sequence[Cell]) -> bool:
        items, periods = ([text_of(cells[k]) for k in key] for key in (self.key, self.period))
        has_total = any(is_total(text) and text not in self._items for text in periods)
        if self._position is not None and readings(cells[self._position]):
            return False
        is_component = bool(self.table.schema.item_means) and any(items)  # see `without_totals`
        if items and (items[0] in self._items or is_component) and not has_total:
            return False
        if any(items) or any(periods):
            # "Total Care" and "bolt Total" may be products, but not on a row that lacks a label.
            is_bare = all(items) and all(periods)
            return has_total or any(is_total(x, bare=is_bare) for x in items)
        labels = (c for k, c in enumerate(cells) if k not in self.numeric and not is_blank(c))
        label = next(labels, "")
        is_name = not self._labels and self._sampled[label] > 1
        return is_total(text_of(label), bare=is_name)
