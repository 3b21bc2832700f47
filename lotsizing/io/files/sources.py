"""Opening a file: its kind by its content, its size, and its encoding."""

import codecs
import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Literal

from lotsizing.io.files.cells import BLANKS, warn
from lotsizing.io.files.frames import is_frame
from lotsizing.model.faults import InvalidInput

MAX_FILE_BYTES = 1_000_000_000

_BLOCK = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


@dataclass(frozen=True)
class Options:
    """What settles a reading that the file leaves open."""

    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class Source:
    """An open file. `stream` is text, but for a workbook or a DataFrame."""

    name: str
    kind: Literal["json", "table", "workbook", "frame"]
    stream: Any
    size: int
    options: Options


def check_size(size: int, limit: int, what: str) -> None:
    """Refuse more than `limit` bytes."""
    if size > limit:
        raise InvalidInput(f"{what} is past the limit of {limit // 10**6:,} MB; split it")


@contextmanager
def opened(path: Any, options: Options, error: type[InvalidInput]) -> Iterator[Source]:
    """Open a file or a DataFrame. A fault in its content is raised as `error`, with its name."""
    is_open = isinstance(path, Source)
    name = path.name if is_open else "DataFrame" if is_frame(path) else os.fspath(path)
    try:
        with ExitStack() as stack:
            if is_open:
                source = path
            elif is_frame(path):
                source = Source(name, "frame", path, 0, options)
            else:
                source = _source(name, stack.enter_context(open(path, "rb")), options, stack)
            if options.sheet is not None and source.kind != "workbook":
                raise InvalidInput("--sheet is for workbooks, and this is not one")
            yield source
    except InvalidInput as fault:
        raise error(fault.faults, fault.source or name) from None


def _source(name: str, file: IO[bytes], options: Options, stack: ExitStack) -> Source:
    data = file if Path(name).is_file() else io.BytesIO(file.read(MAX_FILE_BYTES + 1))
    size = data.seek(0, os.SEEK_END)
    check_size(size, MAX_FILE_BYTES, "the file")
    data.seek(0)
    start = data.read(4096)
    data.seek(0)
    if start.startswith(b"PK\x03\x04"):
        return Source(name, "workbook", data, size, options)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InvalidInput("this is an .xls or password-protected workbook; save it as plain .xlsx")
    encoding = _encoding(data, start, options.encoding, name)
    data.seek(0)
    text = stack.enter_context(io.TextIOWrapper(data, encoding, newline=""))
    return Source(name, _kind(text, name), text, size, options)


def _kind(text: IO[str], name: str) -> Literal["json", "table"]:
    start = text.read(4096)
    text.seek(0)
    start, suffix = start.lstrip(BLANKS), Path(name).suffix.lower()
    if not start and not text.read().strip(BLANKS):
        raise InvalidInput("the file is empty")
    text.seek(0)
    looks_like_json = start[:1] in ("{", "[") and suffix not in (".csv", ".tsv")
    return "json" if looks_like_json or suffix in (".json", ".jsonl") else "table"


def _undecodable_line(data: IO[bytes], encoding: str) -> int | None:
    data.seek(0)
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        while block := data.read(_BLOCK):
            line += decoder.decode(block).count("\n")
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        return line + block[: getattr(error, "start", 0)].count(b"\n")
    return None


def _encoding(data: IO[bytes], start: bytes, stated: str | None, name: str) -> str:
    known = next((encoding for mark, encoding in _MARKS if start.startswith(mark)), stated)
    if known is None and start.count(0) > len(start) / 5:  # UTF-16 without its mark
        known = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        if "\0" in start.decode(known or "utf-8", "ignore"):
            raise InvalidInput("this has NUL bytes, so it is neither text nor an .xlsx workbook")
    except LookupError:
        raise InvalidInput(f"there is no encoding {known!r}; try cp1250, cp1251 or cp932") from None
    line = _undecodable_line(data, known or "utf-8")
    if line is None:
        return known or "utf-8"
    if known or _undecodable_line(data, "cp1252"):
        raise InvalidInput(
            f"line {line} is not {known or 'UTF-8 or Windows-1252'} text; "
            "save the file as UTF-8, or name its code page with --encoding"
        )
    warn(
        name,
        f"line {line} is not UTF-8, so Windows-1252 is assumed; if that is wrong, give --encoding",
    )
    return "cp1252"
