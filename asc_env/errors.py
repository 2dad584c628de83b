"""Errors and warnings whose message is meant for the user."""

import sys
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches

_LIBRARIES = ("gymnasium", "pettingzoo", "stable_baselines3", "sb3_contrib", "contextlib")
_PASSED_OVER = ("asc_env", "agents", "baselines", *_LIBRARIES)
_collected: ContextVar[list[str]] = ContextVar("notices")


class InputError(ValueError):
    """A file, an argument or an instance is wrong, or a method does not support it.

    It is a `ValueError`, and its message names the cause in words meant for the user.
    """


class UnknownOptionError(InputError, TypeError):
    """Also Python's own error for a keyword, which libraries expect when they try theirs."""


class UnplayableInstanceError(InputError):
    """A policy cannot play this instance, though it may play others. `evaluate` leaves it out."""


class InputWarning(UserWarning):
    """Something that was given is not used, or not as it stands. The work goes on without it.

    To make these errors, call `warnings.simplefilter("error", asc_env.InputWarning)`.
    """


class JobError(InputError):
    """One field of one job is wrong. File readers turn `index` and `field` into a cell."""

    def __init__(self, index: int, field: str, cause: str) -> None:
        super().__init__(index, field, cause)
        self.index, self.field, self.cause = index, field, cause

    def __str__(self) -> str:
        return f"jobs[{self.index}]: {self.field} {self.cause}"


def warn(message: str) -> None:
    """Raise an `InputWarning` at the line of the caller's own code that led to it."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in _PASSED_OVER:
        frame, level = frame.f_back, level + 1
    if message not in (notices := _collected.get([])):
        notices.append(message)
    warnings.warn(message, InputWarning, stacklevel=level)


@contextmanager
def collecting_notices() -> Iterator[None]:
    """Within this, `warn` also keeps each message for `collected_notices`."""
    token = _collected.set([])
    try:
        yield
    finally:
        _collected.reset(token)


def collected_notices() -> list[str]:
    return list(_collected.get([]))


def quote(value: object) -> str:
    """A user's value as a message shows it: escaped, and cut if long."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def counted(count: int, noun: str) -> str:
    """Such as "1 job" or "2 jobs"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def require_choice(what: str, value: object, choices: Collection[str]) -> None:
    if isinstance(value, str) and value in choices:
        return
    raise InputError(f"unknown {what} {quote(value)}: {suggest(value, choices)}")


def suggest(value: object, choices: Collection[str]) -> str:
    close = get_close_matches(str(value)[:100], choices, n=1)
    return f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(choices)}"
