"""Writes that leave the old file or the new one, never a part."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from asc_env.errors import InputError, quote

StrPath = str | os.PathLike[str]


def require_writable(path: StrPath) -> None:
    """Fail now, before long work, if `path` could not be written later."""
    with _scratch_beside(Path(path)):
        pass


@contextmanager
def atomic_path(path: StrPath) -> Iterator[Path]:
    """A scratch file with the same suffix, which replaces `path` if the block succeeds."""
    with _scratch_beside(Path(path)) as (scratch, target):
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            scratch.chmod(target.stat().st_mode)
        scratch.replace(target)


def write_atomically(path: StrPath, content: str | bytes) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def make_folder(path: StrPath) -> Path:
    """Create an output folder if need be, and fail now if it takes no files."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot create the folder {path}: {error.strerror}") from None
    require_writable(Path(path) / ".probe")
    return Path(path)


@contextmanager
def _scratch_beside(path: Path) -> Iterator[tuple[Path, Path]]:
    if "\0" in str(path):
        raise InputError(f"cannot write {quote(str(path))}: a name cannot hold a null character")
    try:
        target = Path(os.path.realpath(path))  # write through a link, do not replace it
        if target.exists() and not target.is_file():
            what = "a folder" if target.is_dir() else "not a regular file"
            raise InputError(f"cannot write {path}: it is {what}")
        scratch = target.with_name(f".{secrets.token_hex(6)}.tmp{path.suffix}")
        scratch.touch(exist_ok=False)
        try:
            yield scratch, target
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
