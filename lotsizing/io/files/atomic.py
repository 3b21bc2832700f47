"""Writing a file whole or not at all.

A writer fills a draft, which is always a plain file. Only a finished draft goes to its place.
"""

import errno
import os
import secrets
import shutil
import stat
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

FilePath = str | os.PathLike[str]

_READER_SECONDS = 5  # a pipe's reader may be started after its writer


@contextmanager
def atomic_path(path: FilePath) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, whose content `path` gets if all goes well."""
    with _draft(path) as draft:
        yield draft
        if _is_stream(path):
            with open(_open_stream(path), "wb") as stream, draft.open("rb") as source:
                shutil.copyfileobj(source, stream)
        elif not _replaces(draft, _real(path)):
            _overwrite(_real(path), draft.read_bytes())


def check_writable(path: FilePath) -> None:
    """Raise the OSError that a write would meet, as far as a trial can tell."""
    with _draft(path) as draft:
        draft.write_bytes(b"\n")


def _real(path: FilePath) -> Path:
    return Path(os.path.realpath(path))  # a link keeps pointing at its file


@contextmanager
def _draft(path: FilePath) -> Iterator[Path]:
    """An empty file, beside `path` if it may have to replace that. Errors name `path` instead."""
    target, suffix = _real(path), Path(path).suffix.lower()
    draft = target.parent / f".lotsizing-{secrets.token_hex(6)}{suffix}"
    try:
        is_stream = _is_stream(path)
        if is_file := not is_stream and target.exists():
            os.close(os.open(target, os.O_WRONLY))  # a rename would ignore that it is read-only
        if is_stream or (is_file and not os.access(target.parent, os.W_OK)):
            draft = Path(tempfile.gettempdir(), draft.name)
        draft.touch(0o600 if is_stream or is_file else 0o666, exist_ok=False)
        yield draft
    except OSError as error:
        if error.errno is None or str(error.filename) not in ("None", str(draft), str(target)):
            raise
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _replaces(draft: Path, target: Path) -> bool:
    """Rename the draft, unless the target would lose its owner or its other names by that."""
    with draft.open("r+b") as file:
        os.fsync(file)  # or a power cut could leave the name on an empty file
    if not target.exists():
        os.replace(draft, target)
        return True
    old, new = target.stat(), draft.stat()
    if old.st_nlink > 1 or draft.parent != target.parent:
        return False
    try:
        if (old.st_uid, old.st_gid) != (new.st_uid, new.st_gid):
            os.chown(draft, old.st_uid, old.st_gid)
        shutil.copystat(target, draft)  # the mode and the access list
        os.utime(draft)
        os.replace(draft, target)
    except OSError:  # it is someone else's, or is mounted into a container on its own
        return False
    return True


def _overwrite(target: Path, content: bytes) -> None:
    """Write in place. The old blocks are held until the end, so their content fits back."""

    def fill(data: bytes) -> None:
        with target.open("r+b") as file:
            file.write(data)
            file.truncate()
            os.fsync(file)

    old = target.read_bytes()
    try:
        fill(content)
    except BaseException:
        fill(old)
        raise


def _own_descriptor(found: os.stat_result) -> int | None:
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(found, os.fstat(descriptor)):
                return descriptor
    return None


def _is_stream(path: FilePath) -> bool:
    """A pipe, a device, and wherever our own output goes, are written to and never replaced."""
    try:
        found = os.stat(path)
    except FileNotFoundError:
        return False
    is_special = not (stat.S_ISREG(found.st_mode) or stat.S_ISDIR(found.st_mode))
    return is_special or _own_descriptor(found) is not None


def _open_stream(path: FilePath) -> int:
    found = os.stat(path)
    if own := _own_descriptor(found):
        sys.stdout.flush()
        return os.dup(own)  # opened anew, a file that the shell appends to would start again
    if not stat.S_ISFIFO(found.st_mode):
        return os.open(path, os.O_WRONLY)
    deadline = time.monotonic() + _READER_SECONDS
    while time.monotonic() < deadline:
        try:
            descriptor = os.open(path, os.O_WRONLY | os.O_NONBLOCK)
        except OSError as error:
            if error.errno != errno.ENXIO:
                raise
            time.sleep(0.05)
        else:
            os.set_blocking(descriptor, True)
            return descriptor
    raise OSError(errno.ENXIO, "no program is reading from this pipe")
