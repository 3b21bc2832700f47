"""Runs one task over many items, in order, on all cores or on any executor."""

import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from dataclasses import dataclass
from itertools import islice
from typing import Any, Generic, NamedTuple, TypeVar

from lotsizing.batch.cluster import Cluster, watched
from lotsizing.batch.pool import LocalPool
from lotsizing.batch.serialisation import deserialised, serialised
from lotsizing.model.decimals import Floats
from lotsizing.model.instance import Instance
from lotsizing.solvers.protocol import INTERRUPTED
from lotsizing.solvers.threads import wait_for

_Outcome = TypeVar("_Outcome")

_CHUNK_SECONDS = 0.2  # long enough to hide the cost of sending it, short enough to lose little
_LARGEST_CHUNK = 64  # more would only fall out of the processor's cache
_CHUNKS_A_WORKER = 8
_WARM_CHUNK = 8  # chunks grow this large only among many items, which repay compiled code


class WithPrevious(NamedTuple):
    """An instance, and its lots of the last run."""

    instance: Instance
    lots: Floats | None


def instance_in(item: Any) -> Instance | None:
    """The instance to work on; None for anything else, which keeps its place as it is."""
    item = item.instance if isinstance(item, WithPrevious) else item
    return item if isinstance(item, Instance) else None


@dataclass(frozen=True)
class Task(Generic[_Outcome]):
    """What to do with an instance, and what to say of one that could not be done, and why.

    Each step takes what the one before it gave. A whole chunk goes through one step before the
    next, which keeps that step's code in the processor's cache and saves a tenth of the time.
    """

    steps: Sequence[Callable[[Any], Any]]
    failed: Callable[[Instance, str], _Outcome]
    warm_up: Callable[[], None]

    def stand_in(self, item: Any, reason: str) -> Any:
        """The outcome of an item that could not be done."""
        return self.failed(instance, reason) if (instance := instance_in(item)) else item

    def run_chunk(self, items: list[Any]) -> tuple[list[Any], float]:
        """Each item's outcome, and the seconds that an item took. Non-instances pass through."""
        if len(items) >= _WARM_CHUNK:
            self.warm_up()
        began, outcomes = time.perf_counter(), list(items)
        going = [k for k, item in enumerate(items) if instance_in(item)]
        for step in self.steps:
            for k in going.copy():
                try:
                    outcomes[k] = step(outcomes[k])
                except Exception as error:
                    outcomes[k] = self.stand_in(items[k], f"the solve failed: {error!r}")
                    going.remove(k)
        return outcomes, (time.perf_counter() - began) / len(items)

    def run_sent(self, items: list[Any]) -> tuple[bytes, float]:
        """`run_chunk` on a worker, whose answer `_received` reads."""
        outcomes, seconds = self.run_chunk(items)
        return serialised(outcomes, items), seconds


def _received(chunk: list[Any], future: Future[Any]) -> tuple[list[Any], float]:
    data, seconds = future.result()
    return deserialised(data, chunk), seconds


def run_here(
    task: Task[_Outcome], items: Iterator[Any], seconds: float
) -> Generator[Any, None, None]:
    """Outcomes from this process, until the items or the seconds run out."""
    while seconds > 0 and (chunk := list(islice(items, 1))):
        (outcome,), taken = task.run_chunk(chunk)
        seconds -= taken
        yield outcome
        if getattr(outcome, "interrupted", False):
            raise KeyboardInterrupt


def run_on(
    executor: Executor, workers: int, task: Task[_Outcome], items: Iterable[Any]
) -> Generator[Any, None, None]:
    """Outcomes in order. After Ctrl-C or BrokenExecutor, the finished ones are yielded first."""
    executor, remaining, size = watched(executor), iter(items), 1
    sent: deque[tuple[list[Any], Future[Any]]] = deque()
    ready: deque[Any] = deque()
    try:
        while True:
            while len(sent) < _CHUNKS_A_WORKER * workers and (
                chunk := list(islice(remaining, size))
            ):
                sent.append((chunk, executor.submit(task.run_sent, chunk)))
            if not sent:
                return
            outcomes, seconds = _outcomes(executor, task, *sent[0])
            sent.popleft()
            ready += outcomes
            size = min(max(int(_CHUNK_SECONDS / max(seconds, 1e-6)), 1), 2 * size, _LARGEST_CHUNK)
            while ready:
                yield ready.popleft()
    except (KeyboardInterrupt, BrokenExecutor) as ending:
        yield from ready
        yield from _finished(task, sent, str(ending) or INTERRUPTED)
        raise
    finally:
        if not isinstance(executor, LocalPool):  # which is shut down whole
            for _, future in sent:
                future.cancel()


def _error_of(executor: Executor, future: Future[Any]) -> BaseException | None:
    """Wait for the future, and tell why it has no result."""
    if isinstance(executor, Cluster):
        executor.wait(future)
    wait_for([future])
    try:
        return future.exception()
    except CancelledError as error:
        return error


def _outcomes(
    executor: Executor, task: Task[_Outcome], chunk: list[Any], future: Future[Any]
) -> tuple[list[Any], float]:
    """A chunk's outcomes. If it was lost with its worker, each item gets a try of its own."""
    if not isinstance(_error_of(executor, future), Exception):
        return _received(chunk, future)
    outcomes = []
    for item in chunk:
        for _ in range(2):  # the first try may share its pool with the item that kills it
            retry = executor.submit(task.run_sent, [item])
            if (error := _error_of(executor, retry)) is None:
                outcomes += _received([item], retry)[0]
                break
        else:
            reason = (
                f"its worker failed: {type(error).__name__}: {str(error).partition(chr(10))[0]}"
            )
            outcomes.append(task.stand_in(item, reason))
    return outcomes, _CHUNK_SECONDS


def _finished(
    task: Task[_Outcome], sent: Iterable[tuple[list[Any], Future[Any]]], reason: str
) -> Iterator[Any]:
    """The outcomes up to the last finished chunk, with a stand-in for each item left undone."""
    undone: list[Any] = []
    for chunk, future in sent:
        if future.done() and not future.cancelled() and future.exception() is None:
            yield from (task.stand_in(x, reason) for x in undone)
            undone.clear()
            yield from _received(chunk, future)[0]
        else:
            undone += chunk
