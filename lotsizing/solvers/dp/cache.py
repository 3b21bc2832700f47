"""numba's files for one kernel: where they are, and whether they can be trusted.

numba runs whatever it finds there, so one wrong bit could crash a solve or change its answer. The
files therefore count only while they match their seal, a digest that is written after them.
"""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from numbers import Real
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from lotsizing import __version__


class CacheEntry:
    """A kernel's files in `folder`."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        stem = f"{Path(function.__code__.co_filename).stem}.{cache_name(function)}"
        python = f"py{sys.version_info[0]}{sys.version_info[1]}{getattr(sys, 'abiflags', '')}"
        self._folder, self._pattern = folder, f"{stem}-*.{python}.*nb[ic]"
        self._seal = folder / f"{stem}.{python}.sha256"

    def is_sound(self) -> bool:
        """Whether the files are as they were sealed."""
        with suppress(OSError):
            return self._seal.read_bytes() == self._digest()
        return False

    def seal(self) -> None:
        """Vouch for the files as they are."""
        self._seal.write_bytes(self._digest())

    def discard(self) -> None:
        """Remove the files, so that numba writes them anew."""
        for path in self._folder.glob(self._pattern):
            path.unlink(missing_ok=True)

    def copy_to(self, folder: Path) -> None:
        """Copy the files and their seal."""
        for path in (*self._folder.glob(self._pattern), self._seal):
            (folder / path.name).write_bytes(path.read_bytes())

    def _digest(self) -> bytes:
        paths = sorted(self._folder.glob(self._pattern))
        return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest().encode()


def is_cached(function: Callable[..., Any]) -> bool:
    """Whether numba has the compiled `function` on disk. Asking numba would take half a second."""
    return cache_folder(function) is not None and sound_entry(function) is not None


def sound_entry(function: Callable[..., Any]) -> CacheEntry | None:
    """The compiled `function` in any of the folders. Another user may have put it there."""
    entries = (CacheEntry(function, folder) for folder in _folders(function))
    return next((entry for entry in entries if entry.is_sound()), None)


def cache_folder(function: Callable[..., Any]) -> Path | None:
    """Where `function` is cached. numba loads only from a folder that can be written."""
    return next(filter(_is_writable, _folders(function)), None)


def _folders(function: Callable[..., Any]) -> list[Path]:
    """numba's three, in its order."""
    sources = _folder(function)
    for_user = {
        "win32": os.path.expandvars("%LOCALAPPDATA%/numba/Cache"),
        "darwin": "~/Library/Caches/numba",
    }.get(sys.platform, os.environ.get("XDG_CACHE_HOME", "~/.cache") + "/numba")
    name = f"{sources.name}_{hashlib.sha1(os.path.abspath(sources).encode()).hexdigest()}"
    folders = [sources / "__pycache__", Path(os.path.expanduser(for_user), name)]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        folders.insert(0, Path(chosen, name))
    if not os.path.exists(function.__code__.co_filename):  # numba then serves only a frozen app
        folders = folders[-1:] if getattr(sys, "frozen", False) else []
    return folders


def cache_setting(function: Callable[..., Any]) -> str:
    """The CACHE_DIR that leads numba straight to `cache_folder`."""
    folder = cache_folder(function)
    return "" if folder is None or folder.name == "__pycache__" else str(folder.parent)


@cache
def _is_writable(folder: Path) -> bool:
    """By trial, since `os.access` ignores the access lists of Windows."""
    trial = folder / f"trial-{os.urandom(6).hex()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        trial.touch()
    except OSError:
        return False
    with suppress(OSError):  # a virus scanner may be holding it
        trial.unlink()
    return True


def cache_name(function: Callable[..., Any]) -> str:
    """numba's cache watches only the caller's own file, so the name carries the others' state."""
    return f"{function.__name__}_{_source_digest(function)}"


def _folder(function: Callable[..., Any]) -> Path:
    return Path(function.__code__.co_filename).parent


def _names_in(function: Callable[..., Any]) -> Iterator[Any]:
    """The global values that a function names, also through one of our modules."""
    names, scope = function.__code__.co_names, function.__globals__
    values = [scope[name] for name in names if name in scope]
    modules = [each for each in values if isinstance(each, ModuleType) and _is_ours(each.__name__)]
    yield from values
    yield from (getattr(each, name) for each in modules for name in names if hasattr(each, name))


def _is_ours(module: str) -> bool:
    return module.startswith("lotsizing.")


def kernels_in(function: Callable[..., Any]) -> set[Callable[..., Any]]:
    """The function, and all of ours that it calls at any depth."""
    found, waiting = {function}, [function]
    while waiting:
        for value in _names_in(waiting.pop()):
            if (
                isinstance(value, FunctionType)
                and _is_ours(value.__module__)
                and value not in found
            ):
                found.add(value)
                waiting.append(value)
    return found


@cache
def _source_digest(function: Callable[..., Any]) -> str:
    """Of the kernels' files and constants. A frozen app has no files, but has its version."""
    kernels = kernels_in(function)
    paths = sorted({Path(each.__code__.co_filename) for each in kernels})
    values = [value for each in kernels for value in _names_in(each)]
    constants = sorted(repr(value) for value in values if isinstance(value, Real))
    sources = [path.read_bytes() for path in paths if path.is_file()]
    return hashlib.sha256(repr([__version__, constants, sources]).encode()).hexdigest()[:12]
