"""What Windows does differently, acted out on any system."""

import _thread
import errno
import io
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

from tests.support.processes import PATIENCE, eventually


def python(script, *arguments, **environment):
    """A script's status, output and errors, by means that every system has."""
    ran = subprocess.run(
        [sys.executable, "-c", script, *arguments],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    return ran.returncode, ran.stdout, ran.stderr


def press_ctrl_c():
    """Once the main thread waits on a lock, note a Ctrl-C for it, without waking it."""

    def is_waiting():
        time.sleep(0.05)  # for a thread that is about to wait
        code = sys._current_frames()[threading.main_thread().ident].f_code
        return code is threading.Condition.wait.__code__

    eventually(lambda: is_waiting() and is_waiting())
    _thread.interrupt_main()


def deny(monkeypatch, is_denied):
    """Refuse to write or replace some paths, as Excel's lock or an access list does.

    `os.access` knows of neither. Gives the list of the paths that are refused.
    """
    refused = []

    def guard(module, name, written):
        usual = getattr(module, name)

        def guarded(*arguments, **options):
            path = written(*arguments, **options)
            if isinstance(path, str | Path) and is_denied(Path(path).absolute()):
                refused.append(Path(path))
                raise PermissionError(errno.EACCES, "Permission denied", os.fspath(path))
            return usual(*arguments, **options)

        monkeypatch.setattr(module, name, guarded)

    guard(os, "open", lambda path, flags, *_, **__: flags & (os.O_WRONLY | os.O_RDWR) and path)
    guard(io, "open", lambda path, mode="r", *_, **__: set(mode) & set("wax+") and path)
    guard(os, "replace", lambda _, path: path)
    return refused
