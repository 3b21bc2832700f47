"""What `solve`, `verify` and `audit` share when a file has many items."""

import json
import logging
import signal
import sys
import threading
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor
from contextlib import closing, contextmanager, redirect_stdout, suppress
from functools import partial
from typing import Any

import click

from lotsizing.cli.console import emit, emit_json, note, progress_bar, say
from lotsizing.cli.exits import BadInput, Exit, exit_for
from lotsizing.extras import require
from lotsizing.io.tables.items import BadItem
from lotsizing.model.formats import stamped
from lotsizing.model.text import counted

_CONNECT_SECONDS, _CLOSE_SECONDS = 10, 2
_PRESSES_TO_GIVE_UP = 3


@contextmanager
def cluster(
    scheduler: str | None, jobs: int | None
) -> Iterator[tuple[int | None, Executor | None]]:
    """The number of workers and the executor for `--scheduler`; `jobs` and None without it."""
    if scheduler is None:
        yield jobs, None
        return
    distributed = require("distributed", "dask")
    for name in ("distributed", "distributed.client"):  # a lost connection is pages of tracebacks
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BadInput(f"cannot reach a Dask scheduler at {scheduler}: {error}") from error
    try:
        threads = sum(client.nthreads().values())
        yield jobs or threads or None, client.get_executor(pure=False)
    finally:
        with suppress(OSError):  # the scheduler may be gone
            client.close(_CLOSE_SECONDS)


class Tally:
    """Counts a catalogue's outcomes, for the summary and the exit status."""

    def __init__(self, total: int, *, as_json: bool, fills_file: bool = False) -> None:
        self.total, self.as_json, self.fills_file = total, as_json, fills_file
        self.counts: Counter[str] = Counter()
        self.is_cut_short = False
        self._failure: Exception | None = None

    def follow(self, label: str, outcomes: Generator[Any, None, None]) -> Iterator[Any]:
        """The outcomes, with a progress bar.

        Ctrl-C or a failure stops the solving. What is finished is still written, to the end of
        the command, unless Ctrl-C is pressed again and again.
        """
        is_solving, is_pending, presses = False, False, 0

        def on_interrupt(*_: object) -> None:
            nonlocal is_pending, presses
            presses += 1
            is_pending |= presses == 1 and not is_solving
            if (presses == 1 and is_solving) or presses >= _PRESSES_TO_GIVE_UP:
                raise KeyboardInterrupt

        if threading.current_thread() is threading.main_thread():
            usual = signal.signal(signal.SIGINT, on_interrupt)
            click.get_current_context().call_on_close(partial(signal.signal, signal.SIGINT, usual))
        try:
            with closing(outcomes), progress_bar(label, self.total) as advance:
                while True:
                    with redirect_stdout(sys.stderr):  # a solver's own prints
                        is_solving, must_stop, is_pending = True, is_pending, False
                        outcome = outcomes.throw(KeyboardInterrupt) if must_stop else next(outcomes)
                        is_solving = False
                    yield outcome
                    advance()
        except StopIteration:
            pass
        except KeyboardInterrupt:
            self.is_cut_short = True
        except Exception as error:
            self.is_cut_short, self._failure = True, error
        is_solving = False

    def add(self, word: str, outcome: Any, print_text: Callable[[], None]) -> None:
        """Count a result, a report or an audit under `word`, and print it as JSON or as text."""
        self.counts[word] += 1
        self._print(partial(emit_json, outcome) if self.as_json else print_text)

    def _print(self, printer: Callable[[], None]) -> None:
        """Print an item's line. While a file is being filled, a failure to print can wait."""
        try:
            printer()
        except OSError as error:
            if not self.fills_file:
                raise
            self._failure = error

    def add_bad(self, item: BadItem) -> str:
        """Report an item that could not be read, and return its faults on one line."""
        self.counts["bad input"] += 1
        faults = item.error.faults
        message = "; ".join(map(str, faults[:5])) + (
            f"; and {len(faults) - 5} more" if len(faults) > 5 else ""
        )
        note(f"Error: {item.error.source}: {message}")
        if self.as_json:
            line = stamped({"name": item.name, "status": "invalid", "message": message})
            self._print(partial(emit, json.dumps(line)))
        return message

    def finish(self, ending: str = "") -> Exit:
        """Print the summary, and give the exit status of the worst outcome or raise the failure."""
        parts = [f"{count:,} {outcome}" for outcome, count in self.counts.most_common()]
        if undone := self.total - self.counts.total():
            parts.append(f"{undone:,} not done{'' if self._failure else ' after Ctrl-C'}")
        (note if self.as_json else say)(
            f"{counted(self.total, 'item')}: {', '.join(parts)}{ending}"
        )
        if self._failure:
            raise self._failure
        return exit_for([*self.counts, *["unknown"] * bool(undone)])
