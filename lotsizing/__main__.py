"""The `lotsizing` program, which is also `python -m lotsizing`."""

import gc
import math
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from types import FrameType

from lotsizing.cli import main

_ECHO_SECONDS = 1.0  # `timeout` signals a process, and then its group
_NEW_OBJECTS = 5_000  # between searches for cycles; at 700, each chunk of items would start one


def run() -> None:
    """Run a command, and end without waiting for a stopped HiGHS, which can take seconds."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # it was closed
            setattr(sys, name, open(os.devnull, "w", errors="ignore"))  # noqa: SIM115
    _end_as_on_ctrl_c("SIGTERM", "SIGHUP", "SIGBREAK")
    gc.set_threshold(_NEW_OBJECTS)
    try:
        main(prog_name="lotsizing")
    except SystemExit as ending:
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()
            except OSError:  # Python would try again as it exits, and change the status
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if any(thread.name == "HiGHS" for thread in threading.enumerate()):
            os._exit(int(ending.code or 0))
        raise


def _end_as_on_ctrl_c(*names: str) -> None:
    latest = -math.inf

    def interrupt(number: int, frame: FrameType | None) -> None:
        nonlocal latest
        if time.monotonic() < latest + _ECHO_SECONDS:
            return
        latest = time.monotonic()
        with suppress(OSError):  # sys.stderr may be in the middle of a write
            os.write(2, f"Got {signal.Signals(number).name}, which counts as Ctrl-C.\n".encode())
        handler = signal.getsignal(signal.SIGINT)
        (handler if callable(handler) else signal.default_int_handler)(number, frame)

    for number in (getattr(signal, name) for name in names if hasattr(signal, name)):
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, interrupt)


if __name__ == "__main__":
    run()
