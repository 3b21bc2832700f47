"""Real processes, each in a session of its own, so that whatever it leaves behind can be found."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

PATIENCE = 120  # seconds, against a hang
LOTSIZING = (sys.executable, "-m", "lotsizing")
IS_POSIX = hasattr(os, "killpg")
NOT_POSIX = "it needs POSIX signals, sessions, links or limits"

posix_only = pytest.mark.skipif(not IS_POSIX, reason=NOT_POSIX)


def eventually(condition):
    """Wait until it holds."""
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def members(session):
    """The living processes of a session."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if os.getsid(process.pid) == session and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


@contextmanager
def started(*command, env=None, **options):
    """A process that must leave no other behind. Its output is buffered, as a user's is."""
    if not IS_POSIX:
        pytest.skip(NOT_POSIX)
    environment = os.environ | {"PYTHONUNBUFFERED": ""} | (env or {})
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    with subprocess.Popen(
        command, env=environment, text=True, start_new_session=True, **options
    ) as process:
        try:
            yield process
            eventually(lambda: not members(process.pid))
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def ended(process):
    """Its status, output and errors."""
    output, errors = process.communicate(timeout=PATIENCE)
    return process.returncode, output, errors


def run(*command, **options):
    """`ended`, for a new process."""
    with started(*command, **options) as process:
        return ended(process)


def python(script, **options):
    """`run`, for a script."""
    return run(sys.executable, "-c", script, **options)
