"""A user's network or reward. A run stores only its name, and never imports it."""

from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_tb
from typing import Any

from asc_env.errors import InputError, quote

_LIBRARIES = ("agents", "contextlib", "numpy", "torch")


def name_of(code: Any, keyword: str) -> str:
    """Such as `my_module:MyNet`, which is how the command line names it."""
    if not callable(code):
        kind = "class" if keyword == "network" else "function"
        raise InputError(f"{keyword} takes the {kind} itself, not {quote(code)}")
    if hasattr(code, "state_dict") and not isinstance(code, type) and keyword == "network":
        raise InputError(f"network takes the class {type(code).__name__}, not an instance of it")
    code = getattr(code, "func", code)  # of a `functools.partial`
    code = code if hasattr(code, "__qualname__") else type(code)
    return f"{code.__module__}:{code.__qualname__}"


def same_name(one: str, other: str) -> bool:
    """The module does not count, since a script that is run is `__main__`."""
    return one.rpartition(":")[2] == other.rpartition(":")[2]


def missing(keyword: str, name: str) -> InputError:
    return InputError(
        f"it was trained with the {keyword} {name}, and loading imports no code: pass that "
        f"again, as {keyword}= or with --{keyword}"
    )


@contextmanager
def running(what: str) -> Iterator[None]:
    """Name a failure of the user's code, with its line, since the command shows no traceback."""
    try:
        yield
    except Exception as error:
        places = [
            f" at {frame.f_code.co_filename}:{line}"
            for frame, line in walk_tb(error.__traceback__)
            if frame.f_globals.get("__name__", "").partition(".")[0] not in _LIBRARIES
        ]
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"{what} failed{''.join(places[-1:])}: {cause}") from error
