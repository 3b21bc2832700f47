"""Gives whatever can go wrong a short message and a true exit status.

Left to Python or to click, most of these would end with 1, which means that the answer is no.
"""

import errno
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
    """Turn every exception into a message and an exit status."""
    try:
        yield
    except click.exceptions.Exit:
        raise
    except KeyboardInterrupt:
        note("")
        note("Stopped by Ctrl-C.")
        sys.exit(Exit.UNDECIDED)
    except Exception as error:
        if isinstance(error, OSError) and _has_reader_left(error):
            sys.exit(Exit.READER_LEFT)
        message, status = _explanation(error)
        with suppress(OSError):
            if sys.flags.dev_mode:
                traceback.print_exc()
            message.show()
        sys.exit(status)


def reason_for(error: OSError) -> str:
    """The system's words, with a remedy if they may mean that another program holds the file."""
    reason = error.strerror or str(error)
    if isinstance(error, PermissionError) and os.path.isfile(error.filename or ""):
        return f"{reason}; if it is open in Excel or another program, close it"
    return reason


def _has_reader_left(error: OSError) -> bool:
    """Windows calls a closed pipe an invalid argument, so the error's origin matters."""
    # --help prints through click itself.
    callers = (frame.f_code for frame, _ in traceback.walk_tb(error.__traceback__))
    is_printing = error.filename == STANDARD_OUTPUT or click.echo.__code__ in callers
    return is_printing and error.errno in (errno.EPIPE, errno.EINVAL)


def _last_place(error: Exception) -> str:
    """The innermost line of ours. It is found by package, since a frozen app has no files."""
    places = [
        "/".join([*package[1:], f"{Path(frame.f_code.co_filename).name}, line {line}"])
        for frame, line in traceback.walk_tb(error.__traceback__)
        if (package := str(frame.f_globals.get("__package__")).split("."))[0] == "lotsizing"
    ]
    return places[-1]


def _explanation(error: Exception) -> tuple[click.ClickException, Exit]:
    if isinstance(error, click.ClickException):
        return error, Exit.BAD_INPUT
    if isinstance(error, InvalidInput | ModuleNotFoundError):
        return BadInput(str(error)), Exit.BAD_INPUT
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return BadInput(printable(f"{place}{reason_for(error)}")), Exit.BAD_INPUT
    if isinstance(error, BrokenExecutor):
        text = str(error)
    elif isinstance(error, MemoryError):
        text = "the machine ran out of memory"
    else:
        cause = f"{type(error).__name__}: {error}".partition("\n")[0][:_LONGEST_CAUSE]
        remedy = "set PYTHONDEVMODE=1 to see the traceback"
        text = f"unexpected {cause} ({_last_place(error)}); {remedy}"
    return click.ClickException(printable(text)), Exit.FAILED
