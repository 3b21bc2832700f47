"""Runs the kernels, compiled by numba or as they are.

A kernel is a plain function over sequences of records. Compiled, a sequence is a numpy record
array. Uncompiled, it is a list of objects, whose integers have no size limit.
"""

import hashlib
import logging
import threading
from collections.abc import Callable
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from lotsizing.model.decimals import Numbers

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

    def filled(self, record: type, **columns: Numbers) -> Any:
        """Records made from an array for each of their first fields."""
        rows = zip(*(column.ravel().tolist() for column in columns.values()), strict=True)
        return [record(**dict(zip(columns, row, strict=True))) for row in rows]

    def column(self, records: Any, field: str) -> Numbers:
        """One field of every record."""
        return np.array([getattr(record, field) for record in records], dtype=object)

    def set(self, record: Any, field: str, value: int) -> None:
        """Change one field of a record."""
        setattr(record, field, value)

    def load(self, function: _Function, *arguments: Any) -> _Function:
        """`function`, ready to be called with arguments like these."""
        return function


class Wide(Interpreted):
    """Uncompiled kernels for positions past the range of floats: every stored cost is `wide`."""

    def empty(self, record: type, count: int) -> Any:
        return super().empty(_widening(record), count)


@cache
def _wide_context() -> Any:
    from mpmath import MPContext

    return MPContext()


def wide(value: float) -> Any:
    """A number with a float's digits, and an exponent that has no limit."""
    return _wide_context().mpf(value)


@cache
def _widening(record: type) -> type:
    def widen(self: object, field: str, value: Any) -> None:
        object.__setattr__(self, field, wide(value) if isinstance(value, float) else value)

    return type(record.__name__, (record,), {"__slots__": (), "__setattr__": widen})


class Compiled:
    """Kernels as machine code, on 64-bit integers."""

    def empty(self, record: type, count: int) -> Any:
        return np.empty(count, _dtype(record))

    def filled(self, record: type, **columns: Numbers) -> Any:
        records = np.zeros(next(iter(columns.values())).size, _dtype(record))
        for field, column in columns.items():
            records[field] = column.ravel()
        return records

    def column(self, records: Any, field: str) -> Numbers:
        return records[field]

    def set(self, record: Any, field: str, value: int) -> None:
        record[field] = value

    def load(self, function: _Function, *arguments: Any) -> _Function:
        if function not in _loaded:
            with _loading:
                if function not in _loaded:
                    _loaded[function] = _compile(function, arguments)
        return _loaded[function]  # type: ignore[return-value]


Engine = Interpreted | Compiled


def is_loaded(function: Callable[..., Any]) -> bool:
    """Whether the compiled `function` can be called with no wait."""
    return function in _loaded


@cache
def _dtype(record: type) -> np.dtype[Any]:
    return np.dtype([(field.name, field.type) for field in fields(record)], align=True)


@cache
def _source_digest() -> str:
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


@cache
def _announce(is_cached: bool) -> None:
    outlook = (
        "the result is cached"
        if is_cached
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
    # numba's cache watches only the caller's own file, so the name carries the others' state.
    function.__qualname__ = f"{function.__name__}_{_source_digest()}"
    try:
        dispatcher, is_cached = numba.njit(cache=True, nogil=True, **options)(function), True
    except RuntimeError:  # there is no folder to write the cache to
        dispatcher, is_cached = numba.njit(nogil=True, **options)(function), False

    class Notice(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            _announce(is_cached)

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Notice()):
        dispatcher.compile(tuple(map(numba.typeof, arguments)))
    return dispatcher
