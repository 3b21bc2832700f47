"""The terminal: results on standard output, progress on standard error."""

import itertools
import json
import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any

import click

from lotsizing.model.text import printable, text_table

STANDARD_OUTPUT = "standard output"

_LOG_SECONDS = 5


def width() -> int:
    """The terminal's columns, or 80 in a pipe."""
    return max(shutil.get_terminal_size().columns, 40)


def emit(text: str, **style: Any) -> None:
    """Print part of the result as it is."""
    try:
        click.echo(click.style(text, **style) if style else text, file=sys.stdout)
    except OSError as error:
        raise OSError(error.errno, error.strerror, STANDARD_OUTPUT) from error


def emit_json(content: Any) -> None:
    """Print a result, a report, an audit, an instance or a plant as one line of JSON."""
    emit(json.dumps(content.to_dict()))


def say(text: str = "", **style: Any) -> None:
    """Print a paragraph of the result."""
    lines = textwrap.wrap(
        printable(text),
        width(),
        subsequent_indent="  ",
        break_on_hyphens=False,
        break_long_words=False,
    )
    emit("\n".join(lines), **style)


def note(text: str) -> None:
    """Print something that is no part of the result, and so is not worth failing for."""
    with suppress(OSError):
        click.echo(printable(text), err=True)


def print_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], *, whole: bool = True, left: int = 1
) -> None:
    """Print aligned columns under a bold header."""
    heading, _, body = text_table(header, rows, whole=whole, left=left).partition("\n")
    emit(heading, bold=True)
    emit(body)


def print_columns(
    labels: Sequence[str], columns: Sequence[Sequence[str]], whole: bool = True
) -> None:
    """Print columns beside their labels, in as many slices as the terminal's width needs.

    The first cell of each is its heading.
    """
    while columns:
        count, used = 0, max(map(len, labels))
        while (
            count < len(columns) and (used := used + 2 + max(map(len, columns[count]))) <= width()
        ):
            count += 1
        header, *rows = zip(labels, *columns[: count or 1], strict=True)
        print_table(header, rows, whole=whole)
        columns = columns[count or 1 :]


def _log_lines() -> Callable[[str], None]:
    """Progress for a log file: a line now and then, and none for a quick job."""
    due = time.monotonic() + _LOG_SECONDS

    def log(text: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _LOG_SECONDS
            note(text)

    return log


@contextmanager
def progress_line(label: str) -> Iterator[Callable[[str], None]]:
    """Yields a function that shows how far a solve has come. A solver's own prints join it."""
    if not sys.stderr.isatty():
        with redirect_stdout(sys.stderr):
            yield _log_lines()
        return
    from rich.console import Console
    from rich.text import Text

    console = Console(stderr=True)
    spinner = "line" if console.options.ascii_only else "dots"
    with console.status(Text(label), spinner=spinner) as status, redirect_stdout(sys.stderr):
        yield lambda text: status.update(Text(printable(text)))


@contextmanager
def progress_bar(label: str, total: int) -> Iterator[Callable[[], None]]:
    """Yields a function to call as each of `total` steps is done."""
    if not sys.stderr.isatty():
        log, steps = _log_lines(), itertools.count(1)
        yield lambda: log(f"{label}: {next(steps):,} of {total:,}")
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    # Results for a terminal are printed above the bar; those for a pipe must stay in the pipe.
    console = Console(stderr=True, soft_wrap=True)
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()
    ) as bar:
        task = bar.add_task(label, total=total)
        yield lambda: bar.advance(task)
