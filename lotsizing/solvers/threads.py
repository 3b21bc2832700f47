"""The solvers' threads, which let Python exit when it should.

A thread is a daemon just if its starter is. So Python waits for an ordinary thread's solve, and
gives up a daemon's. A ThreadPoolExecutor would break the first, and wait for the second.
"""

import atexit
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

_Outcome = TypeVar("_Outcome")
_Function = TypeVar("_Function", bound=Callable[..., Any])

_POLL_SECONDS = 0.1

_exiting = threading.Event()
_working: set[Future[Any]] = set()


def quiet(work: _Function) -> _Function:
    """`work` with no warning of an overflow, which spoils only a step whose outcome is audited.

    numpy keeps that setting for each thread.
    """
    return np.errstate(all="ignore")(work)


def start(
    work: Callable[..., _Outcome], *arguments: Any, name: str = "lotsizing"
) -> Future[_Outcome]:
    """Run `work` on a thread of its own. If it may take long, it must end once `is_abandoned`."""
    future: Future[_Outcome] = Future()

    def run() -> None:
        _working.add(future)
        try:
            end_if_abandoned()
            future.set_result(quiet(work)(*arguments))
        except BaseException as error:
            future.set_exception(error)
        finally:
            _working.discard(future)

    threading.Thread(target=run, name=name).start()
    return future


def wait_for(futures: Iterable[Future[Any]]) -> None:
    """Return once all are done. On Windows, Ctrl-C is felt only between two waits on a lock."""
    for future in futures:
        while not future.done():
            with suppress(TimeoutError, CancelledError):
                future.exception(_POLL_SECONDS)


def each(task: Callable[[int], _Outcome], count: int) -> list[_Outcome]:
    """What `task` gives for each number below `count`, all at once. This thread takes the first."""
    others = [start(task, k) for k in range(1, count)]
    try:
        first = task(0)
    finally:
        wait_for(others)
    return [first, *(job.result() for job in others)]


def is_abandoned() -> bool:
    """Whether Python is exiting without this thread."""
    return _exiting.is_set() and threading.current_thread().daemon


def end_if_abandoned() -> None:
    """End such a thread, quietly and with no result that could be taken for an answer."""
    if is_abandoned():
        raise SystemExit


@atexit.register
def _end_all() -> None:
    """Native code that returns to an interpreter that is gone would abort the process."""
    _exiting.set()
    wait_for(_working.copy())
