"""numba's files for one kernel: where they are, and whether they can be trusted.

numba runs whatever it finds there, so one wrong bit could crash a solve or change its answer. The
files therefore count only while they match their seal, a digest that is written after them.
"""

import hashlib
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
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

    def _digest(self) -> bytes:
        paths = sorted(self._folder.glob(self._pattern))
        return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest().encode()


def is_cached(function: Callable[..., Any]) -> bool:
    """Whether numba has the compiled `function` on disk. Asking numba would take half a second."""
    folder = cache_folder(function)
    return folder is not None and CacheEntry(function, folder).is_sound()


def cache_folder(function: Callable[..., Any]) -> Path | None:
    """Where `function` is cached: the first of numba's three folders that can be written."""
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
    return next(filter(_is_writable, folders), None)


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
    return f"{function.__name__}_{_source_digest(_folder(function))}"


def _folder(function: Callable[..., Any]) -> Path:
    return Path(function.__code__.co_filename).parent


@cache
def _source_digest(folder: Path) -> str:
    """A frozen app has no sources, and only its version tells its code."""
    dp = _folder(cache_name)
    sources = sorted({*dp.glob("*.py"), *folder.glob("*.py")})
    sources += dp.parent.parent.glob("model/precision.py")
    content = b"".join(path.read_bytes() for path in sources) or __version__.encode()
    return hashlib.sha256(content).hexdigest()[:12]
