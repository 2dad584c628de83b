"""Instance files: JSON, or a table of jobs."""

import dataclasses
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from asc_env.errors import InputError, quote, require_choice, warn
from asc_env.files.access import naming, require_suffix
from asc_env.files.atomic import StrPath
from asc_env.files.job_table import Reading, read_job_table, write_job_table
from asc_env.files.json_io import read_json, write_json
from asc_env.files.table_writer import TABLE_SUFFIXES
from asc_env.model import result
from asc_env.model.block import RELAY_NAMES, Block
from asc_env.model.instance import FORMAT, OBJECTIVES, Instance, Objective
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
    """Read an instance from a file.

    What the file holds but is not used, such as an unknown column, is named in an `InputWarning`.

    Args:
        path: A JSON instance or result, or a table of jobs as CSV, TSV, text or xlsx.
        objective: Replaces the file's objective, or the default.
        encoding: The text encoding. It is needed only if an error asks for it.
        sheet: The name of the workbook's sheet. It is needed only if several hold jobs.
        **block_fields: Keywords of `Block`, which replace the file's values or the defaults.
            Those that are `None` are skipped. `handshake_capacity=math.inf` lifts a capacity.

    Raises:
        InputError: If the file cannot be read, or is wrong or ambiguous. The message names the
            file, the place and the cause.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("jobs.csv").write_text("origin,destination\\n0,50\\n")
        >>> asc_env.load_instance("jobs.csv", bays=60).jobs[0].destination
        50
    """
    options: dict[str, Any] = {"objective": objective, "encoding": encoding, "sheet": sheet}
    return read_instance_file(path, **options, **block_fields).instance


def read_instance_file(
    path: StrPath,
    /,
    *,
    objective: Objective | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    **block_fields: Any,
) -> Reading:
    """As `load_instance`, with the headings under which a table's fields were found."""
    for keyword in block_fields:
        require_choice("keyword", keyword, [*_BLOCK_FIELDS, "objective", "encoding", "sheet"])
    if objective is not None:
        require_choice("objective", objective, OBJECTIVES)
    overrides = {field: value for field, value in block_fields.items() if value is not None}
    if overrides.get("handshake_capacity") == math.inf:
        overrides["handshake_capacity"] = None
    suffix = _readable_suffix(path)
    if sheet is not None and suffix != ".xlsx":
        raise InputError(f"{path}: only an xlsx workbook has sheets")

    if suffix == ".json":
        data = read_json(path, encoding=encoding)
        with naming(path):
            instance, headings = _from_json(data, overrides, path), dict[str, str]()
    else:
        block = Block(**overrides)
        instance, headings = read_job_table(path, block, encoding=encoding, sheet=sheet)
    stem = "".join(letter if letter.isprintable() else " " for letter in Path(path).stem)
    objective, name = objective or instance.objective, instance.name or stem
    return Reading(dataclasses.replace(instance, objective=objective, name=name), headings)


def _readable_suffix(path: StrPath) -> str:
    if not isinstance(path, str) and not hasattr(path, "__fspath__"):
        raise InputError(f"the path must be text or a Path, not {quote(path)}")
    if Path(path).suffix.lower() in (".xls", ".xlsb", ".xlsm", ".ods", ".numbers", ".et"):
        raise InputError(f"{path}: this kind of workbook is not read: save it as .xlsx or .csv")
    return require_suffix(path, (*INSTANCE_SUFFIXES, ".txt"))


def _from_json(data: Any, overrides: dict[str, Any], path: StrPath) -> Instance:
    if isinstance(data, Mapping) and data.keys() >= {"instance", "subtasks"}:
        require_format("the result", data, result.FORMAT)
        data = data["instance"]
    require_format("the instance", data, FORMAT)
    block = dict(keys_of("block", data.get("block", {}), []))
    bays = block.get("bays", Block().bays)
    # Saved files spell out the default start, the block's two ends, which moves with `bays`.
    if "bays" in overrides and isinstance(bays, int) and block.get("start_bays") == [0, bays + 1]:
        del block["start_bays"]
    capacity = None
    if overrides.get("relay", "fixed") != "fixed" and "handshake_capacity" not in overrides:
        capacity = block.pop("handshake_capacity", None)
    instance = Instance.from_dict({**data, "block": block | overrides})
    if capacity is not None:
        relay = RELAY_NAMES[instance.block.relay]
        warn(f"{path}: its handshake_capacity is not used: {relay} has no handshake bay")
    return instance


def save_instance(instance: Instance, path: StrPath) -> None:
    """Write an instance to a file.

    A table holds only the jobs. If that loses a block or an objective that is not the default, an
    `InputWarning` says so.

    Args:
        instance: What to write.
        path: A name that ends in `.json` for all of it, or in `.csv`, `.tsv` or `.xlsx` for a
            table.

    Raises:
        InputError: If the name has another ending, or the file cannot be written.
    """
    suffix = require_suffix(path, INSTANCE_SUFFIXES)
    if suffix == ".json":
        write_json(path, instance.to_dict())
        return
    write_job_table(path, instance.jobs)
    if lost := _settings_of(instance):
        warn(
            f"{path} holds only the jobs, not {', '.join(lost)}: "
            "give the same again when you read it, or save it as .json"
        )


def _settings_of(instance: Instance) -> list[str]:
    """What sets `instance` apart from a table of its jobs that is read with the defaults."""
    block = instance.block.to_dict() | {"objective": instance.objective}
    # The default handshake bay and start bays follow from the block's length.
    usual = Block(bays=instance.block.bays).to_dict()
    usual |= {"bays": Block().bays, "objective": "makespan"}
    return [f"{key}={value}" for key, value in block.items() if value != usual.get(key)]
