"""Result files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from asc_env.errors import InputError, quote, warn
from asc_env.files.access import listing, naming
from asc_env.files.atomic import StrPath
from asc_env.files.json_io import read_json, write_json
from asc_env.files.table_writer import TABLE_SUFFIXES
from asc_env.model.result import Result


class NotAResultError(InputError):
    """The file holds jobs that are still to be planned."""


def load_result(path: StrPath) -> Result:
    """Read the result in the JSON file at `path`, which any program may have made, and check it.

    Keys that are not read are named in an `InputWarning`.

    Raises:
        InvalidScheduleError: If the schedule breaks a rule, or a claim about it is wrong.
        InputError: If the file cannot be read, or is not a result.

    Example:
        >>> result = baselines.solve(asc_env.Instance([asc_env.Job(0, 10)]))
        >>> asc_env.save_result(result, "plan.json")
        >>> asc_env.load_result("plan.json")
        <Result of search: optimal, makespan 16, lower bound 16>
    """
    try:
        data = read_json(path)
    except InputError:
        if Path(path).suffix.lower() in (*TABLE_SUFFIXES, ".txt", ".xls") and _has_content(path):
            raise NotAResultError(f"{path} is a table, not a result in JSON") from None
        raise
    if isinstance(data, Mapping) and {"runs", "values"} <= data.keys():
        raise InputError(f"{path} is a simulation's output, not a result")
    if isinstance(data, Mapping) and "jobs" in data and "subtasks" not in data:
        raise NotAResultError(f"{path} is a list of jobs, not a result")
    with naming(path):
        result = Result.from_dict(data)
    if unused := _unused_keys(data, result.to_dict()):
        warn(f"{path}: these keys are not used: {listing(unused)}")
    return result


def _has_content(path: StrPath) -> bool:
    return Path(path).is_file() and Path(path).stat().st_size > 0


def _unused_keys(given: Mapping[str, Any], read: Mapping[str, Any]) -> list[str]:
    names = [quote(key) for key in given if key not in read and key != "waypoints"]
    for records in ("subtasks", "waypoints"):
        keys = dict.fromkeys(key for record in given.get(records, ()) for key in record)
        known = {key for record in read.get(records, ()) for key in record}
        names += [f"{quote(key)} in {records}" for key in keys if key not in known]
    return names


def save_result(result: Result, path: StrPath) -> None:
    """Write a `result`, together with its instance, as a JSON file at `path`.

    Raises:
        InputError: If the file cannot be written.
    """
    write_json(path, result.to_dict())
