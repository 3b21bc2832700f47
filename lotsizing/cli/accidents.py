"""Gives whatever can go wrong a short message and a true exit status.

Left to Python or to click, most of these would end with 1, which means that the answer is no.
"""

import os
import sys
import traceback
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import click

from lotsizing.cli.console import STANDARD_OUTPUT, note
from lotsizing.cli.exits import BadInput, Exit
from lotsizing.model.faults import InvalidInput
from lotsizing.model.text import printable

_LONGEST_CAUSE = 200


@contextmanager
def explained() -> Iterator[None]:
    """Let nothing out but an exit."""
    try:
        yield
    except click.exceptions.Exit:
        raise
    except KeyboardInterrupt:
        note("")
        note("Stopped by Ctrl-C.")
        sys.exit(Exit.UNDECIDED)
    except Exception as error:
        if isinstance(error, BrokenPipeError) and error.filename in (None, STANDARD_OUTPUT):
            sys.exit(Exit.READER_LEFT)
        message, status = _explanation(error)
        with suppress(OSError):
            if sys.flags.dev_mode:
                traceback.print_exc()
            message.show()
        sys.exit(status)


def _explanation(error: Exception) -> tuple[click.ClickException, Exit]:
    if isinstance(error, click.ClickException):
        return error, Exit.BAD_INPUT
    if isinstance(error, InvalidInput | ModuleNotFoundError):
        return BadInput(str(error)), Exit.BAD_INPUT
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return BadInput(printable(f"{place}{error.strerror or error}")), Exit.BAD_INPUT
    if isinstance(error, BrokenExecutor):
        text = str(error)
    elif isinstance(error, MemoryError):
        text = "the machine ran out of memory"
    else:
        ours = f"{Path(__file__).parents[1]}{os.sep}"
        frames = traceback.extract_tb(error.__traceback__)
        last = [frame for frame in frames if frame.filename.startswith(ours)][-1]
        cause = f"{type(error).__name__}: {error}".partition("\n")[0][:_LONGEST_CAUSE]
        text = (
            f"unexpected {cause} ({last.filename.removeprefix(ours)}, line {last.lineno}); "
            "set PYTHONDEVMODE=1 to see the traceback"
        )
    return click.ClickException(printable(text)), Exit.FAILED
