"""What `solve`, `verify` and `audit` share when a file has many items."""

import json
import signal
import sys
import threading
from collections import Counter
from collections.abc import Generator, Iterator
from concurrent.futures import Executor
from contextlib import closing, contextmanager, redirect_stdout
from typing import Any

from lotsizing.cli.console import emit, note, progress_bar, say
from lotsizing.cli.exits import BadInput, Exit, exit_for
from lotsizing.extras import require
from lotsizing.io.tables.items import BadItem
from lotsizing.model.formats import stamped
from lotsizing.model.text import counted

_CONNECT_SECONDS = 10


@contextmanager
def cluster(
    scheduler: str | None, jobs: int | None
) -> Iterator[tuple[int | None, Executor | None]]:
    """The number of workers and the executor for `--scheduler`; `jobs` and None without it."""
    if scheduler is None:
        yield jobs, None
        return
    distributed = require("distributed", "dask")
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BadInput(f"cannot reach a Dask scheduler at {scheduler}: {error}") from error
    with client:
        threads = sum(client.nthreads().values())
        if not threads:
            note("The cluster has no workers yet; waiting for one.")
        yield jobs or threads or None, client.get_executor(pure=False)


class Tally:
    """Counts a catalogue's outcomes, for the summary and the exit status."""

    def __init__(self, total: int, *, as_json: bool) -> None:
        self.total, self.as_json = total, as_json
        self.counts: Counter[str] = Counter()

    def follow(self, label: str, outcomes: Generator[Any, None, None]) -> Iterator[Any]:
        """The outcomes, with a progress bar. Ctrl-C stops the solving, and never the writing."""
        is_solving = is_pending = is_interrupted = False

        def on_interrupt(*_: object) -> None:
            nonlocal is_pending, is_interrupted
            is_first, is_interrupted = not is_interrupted, True
            is_pending = is_first and not is_solving
            if is_first and is_solving:
                raise KeyboardInterrupt

        is_main = threading.current_thread() is threading.main_thread()
        usual = signal.signal(signal.SIGINT, on_interrupt) if is_main else None
        try:
            with closing(outcomes), progress_bar(label, self.total) as advance:
                while True:
                    with redirect_stdout(sys.stderr):  # a solver's own prints
                        is_solving, must_stop, is_pending = True, is_pending, False
                        outcome = outcomes.throw(KeyboardInterrupt) if must_stop else next(outcomes)
                        is_solving = False
                    yield outcome
                    advance()
        except (StopIteration, KeyboardInterrupt):
            pass
        finally:
            if is_main:
                signal.signal(signal.SIGINT, usual)

    def add_bad(self, item: BadItem) -> str:
        """Report an item that could not be read, and return its faults on one line."""
        self.counts["bad input"] += 1
        faults = item.error.faults
        message = "; ".join(map(str, faults[:5])) + (
            f"; and {len(faults) - 5} more" if len(faults) > 5 else ""
        )
        note(f"Error: {item.error.source}: {message}")
        if self.as_json:
            emit(json.dumps(stamped({"name": item.name, "status": "invalid", "message": message})))
        return message

    def finish(self, ending: str = "") -> Exit:
        """Print the summary, and give the exit status of the worst outcome."""
        parts = [f"{count:,} {outcome}" for outcome, count in self.counts.most_common()]
        if undone := self.total - self.counts.total():
            parts.append(f"{undone:,} not done after Ctrl-C")
        (note if self.as_json else say)(
            f"{counted(self.total, 'item')}: {', '.join(parts)}{ending}"
        )
        return exit_for([*self.counts, *["unknown"] * bool(undone)])
