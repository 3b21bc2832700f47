"""The `lotsizing` program, which is also `python -m lotsizing`."""

import os
import sys
import threading

from lotsizing.cli import main


def run() -> None:
    """Run a command, and end without waiting for a stopped HiGHS, which can take seconds."""
    try:
        main(prog_name="lotsizing")
    except SystemExit as ending:
        if any(thread.name == "HiGHS" for thread in threading.enumerate()):
            sys.stdout.flush()
            os._exit(int(ending.code or 0))
        raise


if __name__ == "__main__":
    run()
