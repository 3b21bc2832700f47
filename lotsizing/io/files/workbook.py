"""Rows from the sheets of an .xlsx workbook.

The XML is walked here, with openpyxl's knowledge of formats and dates. openpyxl's own reader drops
rows that are stored out of order, knows no strict OOXML, gives either a formula or its value, and
issues warnings that cannot be silenced for one thread alone.
"""

import posixpath
import re
import zipfile
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import IO
from xml.etree.ElementTree import Element, fromstring, iterparse

from lotsizing.io.files import sheets
from lotsizing.io.files.cells import Cell, Rows
from lotsizing.io.files.sources import check_size
from lotsizing.io.files.workbook_cells import TRUE, CellReader, tag_of, text_in
from lotsizing.model.faults import InvalidInput
from lotsizing.model.fields import MAX_PERIODS

MAX_UNPACKED_BYTES = 4_000_000_000
MAX_HELD_BYTES = 500_000_000  # of a part that cannot be read a row at a time

_ROW_NUMBER = re.compile(rb"""<(?:\w+:)?row\s[^>]*?\br=["'](\d+)""")
_BLOCK = 2**20
_MOST_COLUMNS = 16_384


@contextmanager
def _as_damage() -> Iterator[None]:
    """A damaged archive or its XML can fail in many ways."""
    try:
        yield
    except InvalidInput:
        raise
    except Exception as error:
        raise InvalidInput(
            f"this is not a readable .xlsx workbook ({error}); save it again as .xlsx"
        ) from error


@dataclass
class Sheet:
    """A sheet, with those that its rows spill into. Its row numbers run on through them all."""

    titles: list[str]
    parts: list[str]
    is_visible: bool
    offsets: list[int] = field(default_factory=lambda: [0])

    @property
    def title(self) -> str:
        """The name on the first tab."""
        return self.titles[0]

    def locate(self, number: int) -> tuple[str, int]:
        """The tab that shows a row, and the row's number there."""
        k = max(bisect_left(self.offsets, number) - 1, 0)
        return self.titles[k], number - self.offsets[k]


@dataclass
class Hidden:
    """A sheet's hidden columns and filled rows, as far as it has been read."""

    is_skipped: bool = False
    rows: list[int] = field(default_factory=list)
    columns: set[int] = field(default_factory=set)


class Workbook:
    """A workbook's saved values."""

    def __init__(self, data: IO[bytes]) -> None:
        self._scans: dict[str, tuple[int, bool]] = {}
        self.sheets: list[Sheet] = []
        with _as_damage():
            self._archive = zipfile.ZipFile(data)
            members = self._archive.infolist()
            unpacked = sum(member.file_size for member in members)
            check_size(unpacked, MAX_UNPACKED_BYTES, "the unpacked workbook")
            self._members = {m.filename.replace("\\", "/").lstrip("/").lower(): m for m in members}
            (main,) = (part for kind, part in self._links("").values() if kind == "officeDocument")
            book, links = self._tree(main), self._links(main)
            parts = dict(links.values())
            self._cells = CellReader(
                book,
                self._tree(parts["styles"]) if parts.get("styles") in self._members else None,
                self._strings(parts.get("sharedStrings")),
            )
            for sheet in book.iterfind("{*}sheets/{*}sheet"):
                link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
                kind, part = links.get(link, ("", ""))
                if kind == "worksheet":
                    self._add(sheet.get("name", ""), part, sheet.get("state") in (None, "visible"))

    def _open(self, part: str, *, is_held: bool = False) -> IO[bytes]:
        if is_held:
            check_size(self._members[part].file_size, MAX_HELD_BYTES, f"the workbook's {part}")
        return self._archive.open(self._members[part])

    def _tree(self, part: str) -> Element:
        with self._open(part, is_held=True) as stream:
            return fromstring(stream.read())

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that `part` refers to."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"]))[1:].lower(),
            )
            for link in self._tree(posixpath.join(folder, "_rels", f"{name}.rels"))
        }

    def _strings(self, part: str | None) -> list[str]:
        strings = []
        if part in self._members:
            with self._open(part, is_held=True) as stream:
                for _, element in iterparse(stream):
                    if tag_of(element) == "si":
                        strings.append(text_in(element))
                        element.clear()
        return strings

    def _add(self, title: str, part: str, is_visible: bool) -> None:
        """`write_workbook` goes on from a full Data to Data1, under the same headings."""
        last = self.sheets[-1] if self.sheets else None
        if last and title == f"{last.title}{len(last.titles)}":
            height, _ = self._scan(last.parts[-1])
            is_full = height > sheets.MAX_SHEET_ROWS - MAX_PERIODS  # an item is never split
            if is_full and next(self._stored(part), 0) == next(self._stored(last.parts[0]), 1):
                last.titles.append(title)
                last.parts.append(part)
                last.offsets.append(last.offsets[-1] + height)
                return
        self.sheets.append(Sheet([title], [part], is_visible))

    def named(self, wanted: str) -> Sheet:
        """The sheet with this name, in any case."""
        for sheet in self.sheets:
            for k, title in enumerate(sheet.titles):
                if title.strip().casefold() == str(wanted).strip().casefold():
                    return Sheet([title], [sheet.parts[k]], True) if k else sheet
        names = ", ".join(sheet.title for sheet in self.sheets)
        raise InvalidInput(f"there is no sheet {wanted!r}; the sheets are {names}")

    def rows(self, sheet: Sheet, hidden: Hidden | None = None) -> Rows:
        """A sheet's rows, from the top down. Those that are hidden are noted in `hidden`."""
        with _as_damage():
            for part, offset in zip(sheet.parts, sheet.offsets, strict=True):
                _, is_in_order = self._scan(part)
                rows = self._stored(part, hidden) if is_in_order else self._sorted(part, hidden)
                yield from ((offset + number, cells) for number, cells in rows)

    def _scan(self, part: str) -> tuple[int, bool]:
        """The last row's number, and whether the rows are stored in order."""
        if part not in self._scans:
            last, is_in_order, rest = 0, True, b""
            with self._open(part) as stream:
                while block := stream.read(_BLOCK):
                    text, _, rest = (rest + block).rpartition(b">")
                    for number in map(int, _ROW_NUMBER.findall(text)):
                        last, is_in_order = max(last, number), is_in_order and number > last
            self._scans[part] = last, is_in_order
        return self._scans[part]

    def _stored(self, part: str, hidden: Hidden | None = None, *, is_held: bool = False) -> Rows:
        number, hidden = 0, hidden or Hidden()
        with self._open(part, is_held=is_held) as stream:
            for _, element in iterparse(stream):
                if element.tag.endswith("}row"):
                    number, cells = int(element.get("r", number + 1)), self._cells.row(element)
                    if cells and element.get("hidden") in TRUE:
                        hidden.rows.append(number)
                        cells = [] if hidden.is_skipped else cells
                    if hidden.is_skipped and hidden.columns:
                        cells = ["" if k in hidden.columns else x for k, x in enumerate(cells)]
                    yield number, cells
                    element.clear()
                elif element.tag.endswith("}col") and element.get("hidden") in TRUE:
                    last = min(int(element.attrib["max"]), _MOST_COLUMNS)
                    hidden.columns.update(range(max(int(element.attrib["min"]) - 1, 0), last))

    def _sorted(self, part: str, hidden: Hidden | None) -> Rows:
        rows: dict[int, Sequence[Cell]] = {}
        for number, cells in self._stored(part, hidden, is_held=True):
            if number in rows:  # a row stored in several parts
                pairs = zip_longest(rows[number], cells, fillvalue="")
                cells = [old if new == "" else new for old, new in pairs]
            rows[number] = cells
        return iter(sorted(rows.items()))
