"""The terminal: results on standard output, progress on standard error."""

import io
import itertools
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from lotsizing.model.text import printable

_LOG_SECONDS = 5


def _console(*, stderr: bool) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper) and stream.errors != "backslashreplace":
        stream.reconfigure(errors="backslashreplace")  # a name that the terminal cannot encode
    # Users' text stays text: nothing in it is read as markup or as an emoji code.
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def out() -> Console:
    """Where results go."""
    return _console(stderr=False)


def err() -> Console:
    """Where progress and warnings go."""
    return _console(stderr=True)


def say(text: str = "", style: str | None = None) -> None:
    """Print a paragraph of the result."""
    lines = out().render_str(printable(text), style=style or "").wrap(out(), out().width)
    for line in lines:
        line.rstrip()
        out().print(line)


def table(header: Sequence[str], rows: Sequence[Sequence[str]], *, left: int = 1) -> Table:
    """A table in the project's look, with the first `left` columns as text, the rest as numbers."""
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(header):
        justify = "left" if index < left else "right"
        grid.add_column(printable(heading), justify=justify, overflow="fold")  # type: ignore[arg-type]
    for row in rows:
        grid.add_row(*map(printable, row))
    return grid


def _log_lines() -> Callable[[str], None]:
    """Progress for a log file: a line now and then, and none for a quick job."""
    due = time.monotonic() + _LOG_SECONDS

    def log(text: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _LOG_SECONDS
            print(printable(text), file=sys.stderr, flush=True)

    return log


@contextmanager
def progress_line(label: str) -> Iterator[Callable[[str], None]]:
    """Yields a function that shows how far a solve has come."""
    if not sys.stderr.isatty():
        yield _log_lines()
        return
    with err().status(Text(label)) as status:
        yield lambda text: status.update(Text(printable(text)))


@contextmanager
def progress_bar(label: str, total: int) -> Iterator[Callable[[], None]]:
    """Yields a function to call as each of `total` steps is done."""
    if not sys.stderr.isatty():
        log, steps = _log_lines(), itertools.count(1)
        yield lambda: log(f"{label}: {next(steps):,} of {total:,}")
        return
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    # Results for a terminal are printed above the bar; those for a pipe must stay in the pipe.
    with Progress(
        *columns, console=err(), transient=True, redirect_stdout=sys.stdout.isatty()
    ) as bar:
        task = bar.add_task(label, total=total)
        yield lambda: bar.advance(task)
