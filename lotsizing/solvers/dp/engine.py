"""Runs the kernels, compiled by numba or as they are.

A kernel is a plain function over sequences of records. Compiled, a sequence is a numpy record
array. Uncompiled, it is a list of objects, whose integers have no size limit.
"""

import atexit
import hashlib
import logging
import os
import pickle
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from functools import cache
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from lotsizing.model import precision
from lotsizing.model.decimals import Floats
from lotsizing.solvers.protocol import Run

_Function = TypeVar("_Function", bound=Callable[..., Any])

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
            with run.paused(), _loading:
                if function not in _loaded:
                    _loaded[function] = _compile(function, arguments)
        return _loaded[function]  # type: ignore[return-value]


Engine = Interpreted | Compiled


def is_loaded(function: Callable[..., Any]) -> bool:
    """Whether the compiled `function` can be called with no wait."""
    return function in _loaded


def is_cached(function: Callable[..., Any]) -> bool:
    """Whether numba has the compiled `function` on disk. Asking numba would take half a second."""
    module = function.__module__.rpartition(".")[2]
    index = f"{module}.{_cache_name(function)}-*.py{sys.version_info[0]}{sys.version_info[1]}*.nbi"
    folder = _cache_folder(_folder(function))
    return folder is not None and any(folder.glob(index))


def _cache_folder(sources: Path) -> Path | None:
    """Where numba caches these sources: it takes the first of three folders that it can write."""
    for_user = {
        "win32": os.path.expandvars("%LOCALAPPDATA%/numba/Cache"),
        "darwin": "~/Library/Caches/numba",
    }.get(sys.platform, os.environ.get("XDG_CACHE_HOME", "~/.cache") + "/numba")
    name = f"{sources.name}_{hashlib.sha1(os.path.abspath(sources).encode()).hexdigest()}"
    folders = [sources / "__pycache__", Path(os.path.expanduser(for_user), name)]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        folders.insert(0, Path(chosen, name))
    for folder in folders:
        existing = next(filter(os.path.exists, (folder, *folder.absolute().parents)), folder)
        if os.path.isdir(existing) and os.access(existing, os.W_OK):
            return folder
    return None


# The script's input ends when this process does, even by a signal or as a forked worker.
_COMPILER = """
import os, sys, threading
threading.Thread(target=lambda: (os.read(0, 1), os._exit(1)), daemon=True).start()
hasattr(os, "nice") and os.nice(10)
sys.path[:] = sys.argv[2:]
from lotsizing.solvers.solve import warm_up
warm_up([sys.argv[1]])
"""


@cache
def compile_in_background(solver: str) -> Any:
    """Have another process fill the cache. It is started once, and ends with this one."""
    import subprocess

    is_python = sys.executable and not getattr(sys, "frozen", False)
    is_wanted = not os.environ.get("LOTSIZING_NO_BACKGROUND_COMPILER")
    if not (is_python and is_wanted and _cache_folder(Path(__file__).parent)):
        return None
    command = [sys.executable, "-c", _COMPILER, solver, *map(str, sys.path)]
    silent: Any = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL)
    with suppress(OSError):
        compiler = subprocess.Popen(command, stdin=subprocess.PIPE, **silent)
        atexit.register(compiler.communicate)
        atexit.register(compiler.kill)
        return compiler
    return None


def _cache_name(function: Callable[..., Any]) -> str:
    """numba's cache watches only the caller's own file, so the name carries the others' state."""
    return f"{function.__name__}_{_source_digest(_folder(function))}"


def _folder(function: Callable[..., Any]) -> Path:
    return Path(function.__code__.co_filename).parent


@cache
def _dtype(record: type) -> np.dtype[Any]:
    return np.dtype([(field.name, field.type) for field in fields(record)], align=True)


@cache
def _source_digest(folder: Path) -> str:
    sources = sorted({*Path(__file__).parent.glob("*.py"), *folder.glob("*.py")})
    sources.append(Path(precision.__file__))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


@cache
def _announce(can_cache: bool) -> None:
    outlook = (
        "the result is cached"
        if can_cache
        else "set NUMBA_CACHE_DIR to a writable folder to cache it"
    )
    logging.getLogger("lotsizing").warning(
        "lotsizing: compiling the solver, which takes some seconds; %s.", outlook
    )


def _compile(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Callable[..., Any]:
    import numba
    from numba.core import event
    from numba.extending import register_jitable

    # Without numba's reference counts, a slice or a call costs nothing.
    options = {"_nrt": False, "error_model": "numpy"}
    while _unregistered:
        helper, own_options = _unregistered.pop()
        register_jitable(**options | own_options)(helper)
    function.__qualname__ = _cache_name(function)
    try:
        dispatcher, can_cache = numba.njit(cache=True, nogil=True, **options)(function), True
    except RuntimeError:  # there is no folder to write the cache to
        dispatcher, can_cache = numba.njit(nogil=True, **options)(function), False

    class Notice(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            _announce(can_cache)

        def on_end(self, _: object) -> None:
            pass

    # The entry point skips the dispatcher's typing of arguments, which outlasts a short sweep.
    signature = tuple(map(numba.typeof, arguments))
    with event.install_listener("numba:compile", Notice()):
        try:
            return dispatcher.compile(signature)
        except (EOFError, OSError, pickle.UnpicklingError):  # the cache is damaged, or full
            return numba.njit(nogil=True, **options)(function).compile(signature)
