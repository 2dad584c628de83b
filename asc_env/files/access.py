"""What every reader and writer does first: check the path, and name it in messages."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from asc_env.errors import InputError, quote
from asc_env.files.atomic import StrPath
from asc_env.model.result import InvalidScheduleError

MAX_FILE_BYTES = 20_000_000


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put `place` before the message of any `InputError` that is not a checker's verdict."""
    try:
        yield
    except InvalidScheduleError:
        raise
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def listing(names: Iterable[str], most: int = 100) -> str:
    """`names` for a notice, with a very long list cut short."""
    shown = list(names)
    if len(shown) > most:
        shown[most:] = [f"and {len(shown) - most:,} more"]
    return ", ".join(shown)


def require_suffix(path: StrPath, suffixes: Sequence[str]) -> str:
    """The suffix of `path` in lower case, if it is one of `suffixes`."""
    suffix = Path(path).suffix.lower()
    if suffix not in suffixes:
        found = f", not {quote(suffix)}" if suffix else ""
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}{found}")
    return suffix


def read_bytes(path: StrPath) -> bytes:
    try:
        if Path(path).is_dir():
            raise InputError("it is a folder, not a file")
        with open(path, "rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
    if not content:
        raise InputError("the file is empty")
    return content
