"""Worker processes on this machine, none of which outlives its parent."""

import logging
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from importlib import import_module
from typing import Any

from lotsizing.solvers.processes import can_start_python, end_with
from lotsizing.solvers.threads import wait_for


def _prepare_worker(parent: int) -> None:
    # Only the parent acts on these. SIG_IGN would be inherited by any program that a solver starts.
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: None)
    sys.stdout = sys.stderr  # a solver's own prints must not mix with the results
    end_with(parent)


class LocalPool(Executor):
    """Processes that need no `__main__` guard, take lambdas, and are replaced if one dies."""

    def __init__(self, jobs: int) -> None:
        self.jobs = jobs
        self._pool: Any = None
        self._user, self._is_abandoned = threading.current_thread(), False

    def starts(self) -> bool:
        """Whether workers can be started. A daemonic process cannot, nor one at its limits."""
        try:
            if not can_start_python():
                raise RuntimeError("a frozen or embedded Python cannot start another")
            import_module("psutil")  # without it, loky can hang as it ends them
            wait_for([trial := self.submit(int)])
            trial.result()
        except Exception as error:
            logging.getLogger("lotsizing").warning(
                "lotsizing: no workers could be started (%s), so the items are solved here.",
                str(error).partition("\n")[0],
            )
            return False
        return True

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        import loky

        if self._is_abandoned:
            raise SystemExit  # which ends the daemon thread quietly
        self._user = threading.current_thread()
        if self._pool is not None:
            try:
                return self._pool.submit(function, *args, **kwargs)
            except loky.BrokenProcessPool:
                self.shutdown()
        self._pool = loky.ProcessPoolExecutor(
            self.jobs, initializer=_prepare_worker, initargs=(os.getpid(),)
        )
        future = self._pool.submit(function, *args, **kwargs)
        # loky's exit hook waits for all its work. One that is registered later runs before it.
        threading._register_atexit(self._abandon)  # type: ignore[attr-defined]
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        pool, self._pool = self._pool, None
        if pool is not None:
            pool.shutdown(kill_workers=True)

    def _abandon(self) -> None:
        """End the work as Python exits, if nobody is left to take its results."""
        if self._user.daemon or self._user is threading.main_thread():
            self._is_abandoned = True
            self.shutdown()
