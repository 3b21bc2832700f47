"""Writing a file whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which replaces `path` if all goes well."""
    target = Path(os.path.realpath(path))  # a link keeps pointing at its file
    if target.exists() and not target.is_file() and not target.is_dir():
        yield Path(path)  # a pipe or a device is written to, never replaced
        return
    temporary = target.with_name(f".lotsizing-{secrets.token_hex(6)}{Path(path).suffix.lower()}")
    try:
        temporary.touch(exist_ok=False)
        yield temporary
        if target.is_file():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        if str(error.filename) != str(temporary):
            raise
        raise type(error)(error.errno, error.strerror, os.fspath(path)) from error
    finally:
        if temporary.exists():
            temporary.unlink()
