"""Result files."""

from asc_env.files.access import naming
from asc_env.files.atomic import StrPath
from asc_env.files.json_io import read_json, write_json
from asc_env.model.result import Result


def load_result(path: StrPath) -> Result:
    """Read and check a result from any source.

    Raises `InvalidScheduleError` if it breaks a rule, and a plain `InputError` if it is malformed.
    """
    data = read_json(path)
    with naming(path):
        return Result.from_dict(data)


def save_result(result: Result, path: StrPath) -> None:
    write_json(path, result.to_dict())
