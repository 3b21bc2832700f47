"""A wrapper for Dask's executor, which by itself waits for ever once its scheduler is gone."""

import hashlib
import logging
import pickle
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, wait
from functools import cache
from pathlib import Path
from typing import Any

from lotsizing import __version__

_POLL_SECONDS = 1.0
_SILENT_SECONDS = 20  # a scheduler that is only busy answers well within this


def watched(executor: Executor) -> Executor:
    """A `Cluster` for one of Dask's executors, and any other as it is."""
    is_dask = type(executor).__module__.partition(".")[0] == "distributed"
    return Cluster(executor) if is_dask else executor


@cache
def release() -> str:
    """The version with a digest of the code, since two clones can differ under one version."""
    package = Path(watched.__code__.co_filename).parents[1]  # a frozen app may have no __file__
    sources = sorted(path.read_text("utf-8") for path in package.rglob("*.py"))
    return f"{__version__}+{hashlib.sha256(''.join(sources).encode()).hexdigest()[:8]}"


class Cluster(Executor):
    """Raises BrokenExecutor if the scheduler is lost, or if a worker has other code than ours."""

    def __init__(self, executor: Any) -> None:
        self._executor, self._client = executor, executor._client
        self._address = getattr(self._client.scheduler, "address", "its address")
        self._has_warned = False

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        import cloudpickle

        # cloudpickle sends a local function's code, so this check runs even on a worker that has
        # no lotsizing and could not unpickle the work.
        def lotsizing_work(ours: str, work: bytes) -> Any:
            from distributed import get_worker

            try:
                from lotsizing.batch.cluster import release

                theirs = f"another release of lotsizing, {release()}"
                is_ours = release() == ours
            except ImportError:
                theirs, is_ours = "an earlier release of lotsizing, or none", False
            if not is_ours:
                raise BrokenExecutor(
                    f"the Dask worker at {get_worker().address} has {theirs}; "
                    f"install this one, {ours}, on every machine"
                )
            function, args, kwargs = pickle.loads(work)
            return function(*args, **kwargs)

        if self._client.status != "running":
            raise self._lost()
        work = cloudpickle.dumps((function, args, kwargs))
        return self._executor.submit(lotsizing_work, release(), work)

    def wait(self, future: Future[Any]) -> None:
        """Return once the future is done."""
        while wait([future], _POLL_SECONDS).not_done and not future.done():
            if not self._workers() and not self._has_warned:
                self._has_warned = True
                logging.getLogger("lotsizing").warning(
                    "lotsizing: the cluster has no workers; waiting for one."
                )
        if not future.cancelled() and isinstance(error := future.exception(), BrokenExecutor):
            raise error

    def _workers(self) -> int:
        client = self._client
        if client.status != "running":
            raise self._lost()
        try:
            return len(client.sync(client.scheduler.ncores, callback_timeout=_SILENT_SECONDS))
        except Exception as error:
            raise self._lost() from error

    def _lost(self) -> BrokenExecutor:
        return BrokenExecutor(f"the Dask scheduler at {self._address} was lost")
