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
from itertools import count
from pathlib import Path

FilePath = str | os.PathLike[str]

_READER_SECONDS = 5  # a pipe's reader may be started after its writer


class SavedElsewhere(PermissionError):
    """A finished draft was refused its place, and has another name."""


@contextmanager
def atomic_path(path: FilePath) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, whose content `path` gets if all goes well."""
    with _draft(path) as draft:
        yield draft
        if _is_stream(path):
            with open(_open_stream(path), "wb") as stream, draft.open("rb") as source:
                shutil.copyfileobj(source, stream)
            return
        target = _real(path)
        try:
            _check_unlocked(target)
            if not _replaces(draft, target):
                _overwrite(target, draft.read_bytes())
        except PermissionError as error:  # such as Excel's lock; the draft may be hours of work
            spare = shutil.copy(draft, unused_path(draft.with_name(target.name)))
            reason = f"{error.strerror}, so it is saved as {spare}"
            raise SavedElsewhere(error.errno, reason, os.fspath(path)) from error


def check_writable(path: FilePath) -> None:
    """Raise the OSError that a write would meet, as far as a trial can tell."""
    with _draft(path) as draft:
        draft.write_bytes(b"\n")
        if not _is_stream(path):
            _check_unlocked(_real(path))


def unused_path(path: Path) -> Path:
    """`path`, or if that is taken, the first free one of name-2, name-3 and so on."""
    paths = (path.with_stem(f"{path.stem}-{k}") if k > 1 else path for k in count(1))
    return next(each for each in paths if not os.path.lexists(each))


def _check_unlocked(target: Path) -> None:
    with suppress(FileNotFoundError):
        os.close(os.open(target, os.O_WRONLY))  # a rename would ignore that it is read-only


def _real(path: FilePath) -> Path:
    return Path(os.path.realpath(path))  # a link keeps pointing at its file


@contextmanager
def _draft(path: FilePath) -> Iterator[Path]:
    """An empty file, beside `path` if it may have to replace that. Errors name `path` instead."""
    target, suffix = _real(path), Path(path).suffix.lower()
    draft = target.parent / f".lotsizing-{secrets.token_hex(6)}{suffix}"
    try:
        is_stream = _is_stream(path)
        if not (is_stream or target.exists()):
            draft.touch(0o666, exist_ok=False)
        elif is_stream or not _creates(draft):
            draft = Path(tempfile.gettempdir(), draft.name)
            draft.touch(0o600, exist_ok=False)
        yield draft
    except OSError as error:
        if error.errno is None or str(error.filename) not in ("None", str(draft), str(target)):
            raise
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _creates(draft: Path) -> bool:
    """Whether its folder allows the draft. `os.access` would ignore the access lists of Windows."""
    try:
        draft.touch(0o600, exist_ok=False)
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS):
            raise
        return False
    return True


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
            # On Windows, a console and the files of some network drives all have the number 0.
            if found.st_ino and os.path.samestat(found, os.fstat(descriptor)):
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
