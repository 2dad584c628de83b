"""Reading the result that a command works on."""

import shlex
from pathlib import Path

from asc_env import InputError, InvalidScheduleError, Result
from asc_env.files.results import NotAResultError, load_result


def read_result(path: Path, command: str) -> Result:
    """`load_result`, with the way to a result for someone who gave `command` a list of jobs."""
    try:
        return load_result(path)
    except NotAResultError as error:
        plan = "result.json" if path.name == "plan.json" else "plan.json"
        raise InputError(
            f"{error}. asc {command} wants a result: make one with "
            f"`asc solve {shlex.quote(str(path))} --json {plan}`, and give it {plan}"
        ) from None


def read_plan(path: Path, command: str) -> Result:
    """A result that is valid, and has a schedule."""
    try:
        result = read_result(path, command)
    except InvalidScheduleError as error:
        raise InputError(f"{path}: {error}") from None
    if result.schedule is None:
        raise InputError(f"{path} holds no schedule")
    return result
