"""A file of JSON lines that only grows, and that a process may die in the middle of writing."""

import json
import mmap
import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from filelock import FileLock, Timeout

from asc_env.errors import InputError, quote, warn
from asc_env.files.atomic import require_writable, write_atomically
from asc_env.model.values import keys_of, require_format

FORMAT = 1
_LONGEST_HEAD = 1_000_000


class Journal:
    """Its first line holds the settings that it was written for, and each other line a record."""

    def __init__(self, path: Path, file: BinaryIO, first: int) -> None:
        self.path, self._file, self._first = path, file, first  # where the records begin

    def append(self, record: Mapping[str, Any]) -> None:
        """Once this returns, the record is on the disk."""
        try:
            rest = memoryview(as_line(record).encode())
            while rest:
                rest = rest[self._file.write(rest) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            raise InputError(f"cannot write {self.path}: {error.strerror}") from None

    def backwards(self) -> Iterator[dict[str, Any]]:
        """The records from the last on, so that the length of the past costs nothing."""
        for start, line in self._lines():
            if (record := _parsed(line)) is None:
                raise InputError(f"{self.path} is damaged at byte {start:,}")
            yield record

    def mend_end(self) -> None:
        """Nobody has been told of a last record that is not whole, so it never happened."""
        start, line = next(self._lines(), (0, b"{}"))
        if _parsed(line) is None:
            warn(f"the last line of {self.path} is not whole, and is left out")
            self._file.truncate(start)
        self._file.seek(-1, os.SEEK_END)
        if self._file.read(1) != b"\n":
            self._file.write(b"\n")
        os.fsync(self._file.fileno())  # a whole record may not have reached the disk yet

    def _lines(self) -> Iterator[tuple[int, bytes]]:
        with mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ) as content:
            end = len(content)
            while end > self._first:
                start = max(self._first, content.rfind(b"\n", 0, end - 1) + 1)
                if line := content[start:end].strip():
                    yield start, line
                end = start


@contextmanager
def open_journal(path: Path, settings: Mapping[str, Any]) -> Iterator[Journal]:
    """Begin a journal, or go on with one that has these settings. Only one process can have it."""
    require_writable(path)
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(f"{path.resolve()}.lock", timeout=0))
            if not (path.exists() and path.stat().st_size):
                write_atomically(path, as_line({"format": FORMAT, "journal_of": settings}))
                _sync_folder(path.resolve().parent)
            with path.open("rb") as start:
                head = start.readline(_LONGEST_HEAD)
            _require_settings(path, _parsed(head), json.loads(as_line(settings)))
            journal = Journal(path, stack.enter_context(path.open("ab+", buffering=0)), len(head))
            journal.mend_end()
        except Timeout:
            raise InputError(f"{path} is in use by another process") from None
        except OSError as error:
            raise InputError(f"cannot open {path}: {error.strerror}") from None
        yield journal


def as_line(record: Mapping[str, Any]) -> str:
    return json.dumps(record) + "\n"


def _parsed(line: bytes) -> dict[str, Any] | None:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict) else None


def _require_settings(path: Path, head: dict[str, Any] | None, wanted: Mapping[str, Any]) -> None:
    if head is None or "journal_of" not in head:
        raise InputError(f"{path} does not begin as a journal does: choose another name")
    require_format(str(path), head, FORMAT)
    stored = keys_of(f"{path}: journal_of", head["journal_of"], ())
    for name in {**stored, **wanted}:
        if stored.get(name) != wanted.get(name):
            raise InputError(
                f"{path} was written with {name} {quote(stored.get(name))}, not "
                f"{quote(wanted.get(name))}: give the same settings, or another journal"
            )


def _sync_folder(folder: Path) -> None:
    """So that a new file's name survives a power cut too."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
