"""What the background compiler and a catalogue's workers share as child processes."""

import os
import sys
import threading
import time
from contextlib import suppress

_ORPHAN_SECONDS = 0.5


def can_start_python() -> bool:
    """A frozen app's executable would run the whole app again."""
    return bool(sys.executable) and not getattr(sys, "frozen", False)


def end_with(parent: int) -> None:
    """End this process once `parent` has ended, even if that was killed.

    It polls. On Windows, a thread that waited on a piped stdin would hang the import of numpy.
    """

    def watch() -> None:
        import psutil

        with suppress(psutil.Error):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_ORPHAN_SECONDS)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
