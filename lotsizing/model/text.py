"""Numbers, users' text and small tables, as people read them."""

import html
import re
import unicodedata
from collections.abc import Sequence

# Control codes steer a terminal, direction overrides reorder a line, and lone surrogates
# cannot be encoded.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_MOST_ROWS = 60


def printable(text: str) -> str:
    """`text` on one line, with each control character shown as its escape."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def plain(value: float) -> int | float:
    """`value` as JSON should show it: 3, not 3.0."""
    value = float(value)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def show(value: float, digits: int = 15) -> str:
    """A number to `digits` significant digits, never losing any before the decimal point."""
    value = float(value)
    if 10 ** (digits - 1) <= abs(value) < 1e16:
        return f"{value:.0f}"
    return f"{value + 0.0:.{digits}g}"


def counted(count: int, noun: str) -> str:
    """'1 period', '2 periods'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def period_text(label: str | None) -> str:
    """A period's label in a sentence, where a bare number could be taken for an amount."""
    return f"period {label}" if label and label.isdecimal() else label or ""


def listed(words: Sequence[str], most: int = 10) -> str:
    """'a, b and c', or past `most` of them, 'a, b and 7 more'."""
    shown = [*words[:most], f"{len(words) - most:,} more"] if len(words) > most else list(words)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def first_of(lines: Sequence[str]) -> str:
    """'a', or 'a (and 2 more)'."""
    return lines[0] + f" (and {len(lines) - 1:,} more)" * (len(lines) > 1)


def _abridged(rows: Sequence[Sequence[str]]) -> Sequence[Sequence[str]]:
    if len(rows) <= _MOST_ROWS:
        return rows
    return [*rows[:20], ["..."] * len(rows[0]), *rows[-20:]]


def _columns_taken(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide - sum(bool(unicodedata.combining(character)) for character in text)


def text_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], *, whole: bool = False, left: int = 1
) -> str:
    """Columns aligned right but for the first `left`. A long table is abridged unless `whole`."""
    lines = [
        [printable(cell) for cell in row] for row in (header, *(rows if whole else _abridged(rows)))
    ]
    widths = [max(map(_columns_taken, column)) for column in zip(*lines, strict=True)]

    def aligned(line: list[str]) -> str:
        gaps = [
            " " * (width - _columns_taken(cell)) for cell, width in zip(line, widths, strict=True)
        ]
        cells = [*map(str.__add__, line[:left], gaps), *map(str.__add__, gaps[left:], line[left:])]
        return "  ".join(cells).rstrip()

    return "\n".join(map(aligned, lines))


def html_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """The same table for a notebook."""

    def line(tag: str, cells: Sequence[str]) -> str:
        content = "".join(f"<{tag}>{html.escape(printable(cell))}</{tag}>" for cell in cells)
        return f"<tr>{content}</tr>"

    body = "".join(line("td", row) for row in _abridged(rows))
    # The classes keep a notebook from reading a name with dollar signs as mathematics.
    return (
        '<table class="tex2jax_ignore mathjax_ignore">'
        f"<thead>{line('th', header)}</thead><tbody>{body}</tbody></table>"
    )


def html_lines(lines: Sequence[str]) -> str:
    """A paragraph for a notebook."""
    content = "<br>".join(html.escape(printable(line)) for line in lines)
    return f'<p class="tex2jax_ignore mathjax_ignore">{content}</p>'
