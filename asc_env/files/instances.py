"""Instance files: JSON, or a table of jobs."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from asc_env.errors import InputError, quote, require_choice
from asc_env.files.access import naming, require_suffix
from asc_env.files.atomic import StrPath
from asc_env.files.job_table import read_job_table, write_job_table
from asc_env.files.json_io import read_json, write_json
from asc_env.files.table_writer import TABLE_SUFFIXES
from asc_env.model import result
from asc_env.model.instance import FORMAT, OBJECTIVES, Block, Instance, Objective
from asc_env.model.values import keys_of, require_format

INSTANCE_SUFFIXES = (".json", *TABLE_SUFFIXES)  # what can be saved; ".txt" can also be loaded
_BLOCK_FIELDS = [field.name for field in dataclasses.fields(Block)]


def load_instance(
    path: StrPath,
    *,
    objective: Objective | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    **block_fields: Any,
) -> Instance:
    """Read an instance from JSON (a result's included), CSV, TSV or xlsx.

    `objective` and `block_fields`, which are `Block`'s keywords, override the file's values or
    the defaults, unless they are `None`. `encoding` and `sheet` are needed only where an error
    asks for them. Every failure is an `InputError` that names the file.
    """
    for keyword in block_fields:
        require_choice("keyword", keyword, [*_BLOCK_FIELDS, "objective", "encoding", "sheet"])
    if objective is not None:
        require_choice("objective", objective, OBJECTIVES)
    overrides = {field: value for field, value in block_fields.items() if value is not None}
    suffix = _readable_suffix(path)
    if sheet is not None and suffix != ".xlsx":
        raise InputError(f"{path}: only an xlsx workbook has sheets")

    if suffix == ".json":
        data = read_json(path, encoding=encoding)
        with naming(path):
            instance = _from_json(data, overrides)
    else:
        instance = read_job_table(path, Block(**overrides), encoding=encoding, sheet=sheet)
    stem = "".join(letter if letter.isprintable() else " " for letter in Path(path).stem)
    return dataclasses.replace(
        instance, objective=objective or instance.objective, name=instance.name or stem
    )


def _readable_suffix(path: StrPath) -> str:
    if not isinstance(path, str) and not hasattr(path, "__fspath__"):
        raise InputError(f"the path must be text or a Path, not {quote(path)}")
    if Path(path).suffix.lower() in (".xls", ".xlsb", ".xlsm", ".ods", ".numbers", ".et"):
        raise InputError(f"{path}: this kind of workbook is not read: save it as .xlsx or .csv")
    return require_suffix(path, (*INSTANCE_SUFFIXES, ".txt"))


def _from_json(data: Any, overrides: dict[str, Any]) -> Instance:
    if isinstance(data, Mapping) and data.keys() >= {"instance", "subtasks"}:
        require_format("the result", data, result.FORMAT)
        data = data["instance"]
    require_format("the instance", data, FORMAT)
    block = dict(keys_of("block", data.get("block", {}), []))
    bays = block.get("bays", Block().bays)
    # Saved files spell out the default start, the block's two ends, which moves with `bays`.
    if "bays" in overrides and isinstance(bays, int) and block.get("start_bays") == [0, bays + 1]:
        del block["start_bays"]
    return Instance.from_dict({**data, "block": block | overrides})


def save_instance(instance: Instance, path: StrPath) -> None:
    """Write the whole instance as JSON, or its jobs alone as CSV, TSV or xlsx."""
    suffix = require_suffix(path, INSTANCE_SUFFIXES)
    if suffix == ".json":
        write_json(path, instance.to_dict())
    else:
        write_job_table(path, instance.jobs)
