"""Runs the kernels, compiled by numba or as they are.

A kernel is a plain function over sequences of records. Compiled, a sequence is a numpy record
array. Uncompiled, it is a list of objects, whose integers have no size limit.
"""

import atexit
import gc
import logging
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields
from functools import cache, partial
from operator import attrgetter
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.solvers.dp.cache import (
    CacheEntry,
    cache_folder,
    cache_name,
    cache_setting,
    is_cached,
    kernels_in,
    sound_entry,
)
from lotsizing.solvers.processes import can_start_python
from lotsizing.solvers.protocol import Run

_Function = TypeVar("_Function", bound=Callable[..., Any])

_NOTICE = (
    "compiling the solver. This happens once, and takes 10 to 30 seconds; "
    "`lotsizing compile` does it ahead of time"
)

_unregistered: list[tuple[Callable[..., Any], dict[str, Any]]] = []
_loaded: dict[Callable[..., Any], Callable[..., Any]] = {}
_loading = threading.Lock()


def kernel(function: _Function) -> _Function:
    """Mark a function that compiled code may call. It must allocate nothing."""
    _unregistered.append((function, {}))
    return function


def view(function: _Function) -> _Function:
    """Mark a kernel that returns a slice, which numba allows only with reference counts."""
    _unregistered.append((function, {"_nrt": True, "inline": "always"}))
    return function


@cache
def variant(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    """A copy of the function, to be compiled and cached apart for other types of arguments."""
    return FunctionType(function.__code__, function.__globals__, f"{function.__name__}_{name}")


class Interpreted:
    """Kernels as they are: slow, but with no wait and no limit on digits."""

    def empty(self, record: type, count: int) -> Any:
        """Room for `count` records."""
        return [record() for _ in range(count)]

    def single(self, value: Any) -> Any:
        """A sequence of just this record."""
        return [value]

    def rows(self, record: type, table: Floats) -> Any:
        """The records whose fields are the table's last axis. The table is theirs from now on."""
        return [record(*row) for row in table.reshape(-1, table.shape[-1]).tolist()]

    def get(self, records: Any, field: str) -> Any:
        """One field of the first record."""
        return getattr(records[0], field)

    def set(self, records: Any, field: str, value: float) -> None:
        """Change one field of the first record."""
        setattr(records[0], field, value)

    def floats(self, records: Any, field: str) -> Floats:
        """One field of every record."""
        return np.array([getattr(record, field) for record in records])

    def load(self, function: _Function, arguments: tuple[Any, ...], run: Run) -> _Function:
        """`function`, ready to be called with arguments like these."""
        return function


class Compiled:
    """Kernels as machine code, on 64-bit integers. The methods are those of `Interpreted`."""

    def empty(self, record: type, count: int) -> Any:
        return np.empty(count, _dtype(record))

    def single(self, value: Any) -> Any:
        record: type = type(value)
        return np.array([attrgetter(*value.__slots__)(value)], _dtype(record))

    def rows(self, record: type, table: Floats) -> Any:
        return np.frombuffer(table, _dtype(record))

    def get(self, records: Any, field: str) -> Any:
        return records[field].item(0)

    def set(self, records: Any, field: str, value: float) -> None:
        records[field][0] = value

    def floats(self, records: Any, field: str) -> Floats:
        return records[field]

    def load(self, function: _Function, arguments: tuple[Any, ...], run: Run) -> _Function:
        if function not in _loaded:
            with run.paused(), _loading, _configured(function):
                if function not in _loaded:
                    _loaded[function] = _compile(function, arguments, run)
        return _loaded[function]  # type: ignore[return-value]


Engine = Interpreted | Compiled


def is_all_cached() -> bool:
    """Whether each function that has been loaded is on disk too."""
    return all(map(is_cached, _loaded))


def is_loaded(function: Callable[..., Any]) -> bool:
    """Whether the compiled `function` can be called with no wait."""
    return function in _loaded


_COMPILER = """
import os, sys
hasattr(os, "nice") and os.nice(10)
sys.path[:] = sys.argv[3:]
from lotsizing.solvers.processes import end_with
end_with(int(sys.argv[2]))
from lotsizing.solvers.solve import warm_up
warm_up([sys.argv[1]])
"""


@cache
def compile_in_background(solver: str) -> Any:
    """Have another process fill the cache. It is started once, and ends with this one."""
    import subprocess

    is_wanted = not os.environ.get("LOTSIZING_NO_BACKGROUND_COMPILER")
    if not (is_wanted and can_start_python() and cache_folder(kernel)):
        return None
    command = [sys.executable, "-c", _COMPILER, solver, *map(str, [os.getpid(), *sys.path])]
    silent: Any = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    priority = getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)  # Windows has no `nice`
    with suppress(OSError):
        compiler = subprocess.Popen(command, creationflags=priority, **silent)
        atexit.register(compiler.wait)
        atexit.register(compiler.kill)
        return compiler
    return None


@cache
def _dtype(record: type) -> np.dtype[Any]:
    return np.dtype([(field.name, field.type) for field in fields(record)], align=True)


@cache
def _announce(text: str) -> None:
    logging.getLogger("lotsizing").warning("lotsizing: %s.", text)


@contextmanager
def _configured(function: Callable[..., Any]) -> Iterator[None]:
    """numba's settings for our kernels. The user's own functions keep the user's."""
    from numba import config

    usual, is_collecting = (config.DISABLE_JIT, config.CACHE_DIR), gc.isenabled()
    # A plant's search needs machine code. And numba must not search for a folder itself: on
    # Windows, its trial of one that an access list closes does not end.
    config.DISABLE_JIT, config.CACHE_DIR = 0, cache_setting(function)
    gc.disable()  # its passes over the compiler's objects take a sixth of the time
    try:
        yield
    finally:
        config.DISABLE_JIT, config.CACHE_DIR = usual
        if is_collecting:
            gc.enable()


def _compile(
    function: Callable[..., Any], arguments: tuple[Any, ...], run: Run
) -> Callable[..., Any]:
    import numba
    from numba.core import event
    from numba.extending import register_jitable

    class Notice(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            _announce(_NOTICE)

        def on_end(self, compiled: Any) -> None:
            if (done := compiled.data["dispatcher"].py_func) in waiting:
                waiting.remove(done)
                run.report(
                    f"compiling {function.__name__}: {total - len(waiting)} of {total} steps"
                )

    waiting = kernels_in(function)
    total = len(waiting)
    # Without numba's reference counts, a slice or a call costs nothing.
    options = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    while _unregistered:
        helper, own_options = _unregistered.pop()
        register_jitable(**options | own_options)(helper)
    function.__qualname__ = cache_name(function)
    jit = partial(numba.njit, function, nogil=True, **options)
    # The entry point skips the dispatcher's typing of arguments, which outlasts a short sweep.
    signature = tuple(map(numba.typeof, arguments))
    dispatcher = None
    with event.install_listener("numba:compile", Notice()):
        try:
            if cache_folder(function) is None:
                raise RuntimeError("no folder can be written")
            dispatcher = jit(cache=True)
            entry = CacheEntry(function, folder := Path(dispatcher.stats.cache_path))
            if not entry.is_sound():
                entry.discard()
                if elsewhere := sound_entry(function):
                    elsewhere.copy_to(folder)
            dispatcher.compile(signature)
            if dispatcher.stats.cache_misses:
                entry.seal()
        except Exception as error:  # one that is not the cache's fault comes again below
            if dispatcher is None or not dispatcher.signatures:
                dispatcher = jit()
            dispatcher.compile(signature)
            cause = f" ({error.strerror})" if isinstance(error, OSError) else ""
            remedy = "set NUMBA_CACHE_DIR to a writable folder"
            _announce(f"the compiled solver cannot be cached{cause}; {remedy}")
    return dispatcher.compile(signature)
