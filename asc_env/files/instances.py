"""Instance files: JSON, or a table of jobs."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from asc_env.errors import InputError, quote, require_choice, warn
from asc_env.files.access import naming, require_suffix
from asc_env.files.atomic import StrPath
from asc_env.files.block_file import (
    BLOCK_FIELDS,
    MODEL_FIELDS,
    BlockFile,
    overridden,
    read_block_file,
)
from asc_env.files.data_sheet import block_keywords
from asc_env.files.decoding import ASK_FOR_ENCODING
from asc_env.files.job_table import (
    SETTING_NAMES,
    Reading,
    TableSettings,
    Update,
    column_values,
    flag_of,
    read_job_table,
    write_job_table,
)
from asc_env.files.json_io import read_json, write_json
from asc_env.files.outages import TypedOutage, joined, outage_lines, typed_outages, with_outages
from asc_env.files.table_writer import TABLE_SUFFIXES
from asc_env.model import result
from asc_env.model.block import Block
from asc_env.model.clock import Start, clock_time, start_text, valid_start
from asc_env.model.instance import FORMAT, Instance
from asc_env.model.objectives import DEFINITIONS, OBJECTIVES, Objective
from asc_env.model.values import keys_of, require_format

INSTANCE_SUFFIXES = (".json", *TABLE_SUFFIXES)  # what can be saved; ".txt" can also be loaded
IGNORED_WEIGHTS = "the makespan ignores weights: give an --objective such as vehicle_wait"
_KEYWORDS = (*SETTING_NAMES, "objective", "outage", "block_file")


def load_instance(
    path: StrPath,
    *,
    objective: Objective | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    column: Mapping[str, str] | None = None,
    only: Mapping[str, str | Sequence[str]] | None = None,
    except_: Mapping[str, str | Sequence[str]] | None = None,
    skip_incomplete: bool | None = None,
    keep: str | Sequence[str] | None = None,
    start: Start | str | None = None,
    day_start: str | None = None,
    date_order: str | None = None,
    time_zone: str | None = None,
    time_unit: str | None = None,
    slot_format: str | None = None,
    sea: str | Sequence[str] | None = None,
    land: str | Sequence[str] | None = None,
    odd_even_bays: bool | None = None,
    tier_seconds: float | None = None,
    weight: Mapping[str, Mapping[str, int]] | None = None,
    outage: str | Sequence[str] | None = None,
    block_file: StrPath | None = None,
    **block_fields: Any,
) -> Instance:
    """Read an instance from a file.

    What the file holds but is not used, such as an unknown column, is named in an `InputWarning`.

    Args:
        path: A JSON instance or result, or a table of jobs as CSV, TSV, text or xlsx.
        objective: Replaces the file's objective, or the default.
        encoding: The text encoding. It is needed only if an error asks for it.
        sheet: The name of the workbook's sheet. It is needed only if several hold jobs.
        column: The heading of a field, as in `{"release": "Gate In"}`. With an empty heading the
            field is not read.
        only: The values that a row must have to be read, as in `{"Block": ["A3", "A4"]}`.
        except_: The values that leave a row out, as in `{"Status": ["Completed", "Cancelled"]}`.
            In a block file its key is `except`.
        skip_incomplete: Leave out, and list, the rows with an end that is empty or is no slot.
        keep: The headings of columns to carry through to the work list.
        start: What the clock shows at time 0, such as "23:58". By default it is the first release.
        day_start: For times of day with no date, when the 24 hours begin that hold them all. With
            "00:00" they are all on one day. If it is later than `start`, it is on the day of time 0
            or the day before, whichever puts the list nearer to time 0.
        date_order: "dmy", "mdy" or "ymd", for dates such as 03/04/2026.
        time_zone: The local zone, such as "Asia/Shanghai" or "+08:00". Times with no zone are read
            in it, and all are shown in it.
        time_unit: What a number means as a moment: "ms", "s", "min", "h", "d",
            "hhmm" for 0758 or 7.58, or "excel" for a spreadsheet's count of days. "window" says
            that 08:00-09:00 is a window, and no time with its zone.
        slot_format: How slots are named, such as "{block}-{bay}-{row}-{tier}".
        sea: Patterns for ends that mean the seaside, such as `V-*`. `*` stands for any text and
            `?` for one character, and letter case does not matter.
        land: The same for the landside.
        odd_even_bays: A container in an even bay is a long one, which covers both odd bays beside
            it. `seconds_per_bay` and `safety_bays` still count every number.
        tier_seconds: What a pick or a drop in a slot takes beyond the block's `handling_seconds`,
            for each tier that it lies below the fifth. A row's own handling time wins.
        weight: The weights of the rows with certain values, as in `{"Kind": {"LOAD": 5}}`. A column
            of weights is read if `column` names it, and wins.
        outage: When cranes are out of service, such as "land=11:00-12:00", or in seconds
            "land=3600-7200". These add to a file's outages, and replace those that they overlap.
            "land=none" lifts that crane's.
        block_file: A JSON file with a block and any of the settings above. Keywords override it.
        **block_fields: Keywords of `Block`, which replace the file's values or the defaults.
            Those that are `None` are skipped. `handshake_capacity=math.inf` lifts a capacity.
            A data sheet's figures are converted: `metres_per_bay`, `metres_per_minute`,
            `acceleration` in m/s², `safety_metres` and `length_metres`.

    Raises:
        InputError: If the file cannot be read, or is wrong or ambiguous. The message names the
            file, the place and the cause.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("jobs.csv").write_text("origin,destination\\n0,50\\n")
        >>> asc_env.load_instance("jobs.csv", bays=60).jobs[0].destination
        50
    """
    options = {name: value for name, value in locals().items() if name in _KEYWORDS}
    return read_instance_file(path, **options, **block_fields).instance


class _Request(NamedTuple):
    """What the keywords and the block file ask for together."""

    block: Mapping[str, Any]
    objective: Objective | None
    settings: TableSettings
    outages: Sequence[Sequence[TypedOutage]]  # the block file's, and then the keyword's


def read_instance_file(path: StrPath, /, **keywords: Any) -> Reading:
    """As `load_instance`, with what was understood of a table."""
    instance, understood, _ = _read(path, _request(path, **keywords), None)
    return Reading(instance, understood)


def read_update(path: StrPath, previous: Instance, /, **keywords: Any) -> Update:
    """As `read_instance_file`, for a newer list of the shift that `previous` was planned for."""
    request = _request(path, **keywords)
    settings, start = request.settings, previous.start
    if start is not None:
        if (own := keywords.get("start")) is not None and own not in (start, f"{start:%H:%M}"):
            warn(f"--start is not used: time 0 is the previous plan's, {clock_time(start, 0)}")
        zone = settings.time_zone or getattr(start.tzinfo, "key", None)
        settings = dataclasses.replace(settings, start=start, time_zone=zone)
    block = overridden(_all_fields(previous.block), request.block, "the previous plan")
    objective = request.objective or previous.objective
    update = _read(path, _Request(block, objective, settings, request.outages), previous)
    if settings.start is None and update.instance.start is not None:
        raise InputError(
            f"{path} has clock times, but the previous plan has none: "
            "say with --start what the clock showed at that plan's time 0"
        )
    return update


def values_under(path: StrPath, heading: str, /, **keywords: Any) -> list[str]:
    """The distinct values of a table's column, in the rows that the filters keep."""
    settings = _request(path, **keywords).settings
    if _readable_suffix(path) == ".json":
        raise InputError(f"{path} is not a table, so it has no column {quote(heading)} for --each")
    # As with a filter, the whole table may hold more rows than one plan can.
    return column_values(path, heading, dataclasses.replace(settings, skip_incomplete=True))


def _request(
    path: StrPath,
    /,
    *,
    objective: Objective | None = None,
    block_file: StrPath | None = None,
    outage: str | Sequence[str] | None = None,
    **keywords: Any,
) -> _Request:
    for keyword in keywords:
        require_choice("keyword", keyword, [*BLOCK_FIELDS, *_KEYWORDS])
    if objective is not None:
        require_choice("objective", objective, OBJECTIVES)
    given = {name: value for name, value in keywords.items() if value is not None}
    overrides = {name: value for name, value in given.items() if name in BLOCK_FIELDS}
    if overrides.get("handshake_capacity") == math.inf:
        overrides["handshake_capacity"] = None
    own = TableSettings(**{name: value for name, value in given.items() if name in SETTING_NAMES})
    suffix = _readable_suffix(path)
    if own.sheet is not None and suffix != ".xlsx":
        raise InputError(f"{path}: only an xlsx workbook has sheets")
    stored = BlockFile()
    if block_file is not None:
        stored = read_block_file(_require_path("block_file", block_file))
        overrides = overridden(stored.block, overrides, block_file)
        if stored.settings.sheet is not None and suffix not in (".xlsx", ".json"):
            warn(f"{block_file}: its sheet is not used: only an xlsx workbook has sheets")
    outages = stored.outages, typed_outages(outage)
    return _Request(overrides, objective or stored.objective, own.over(stored.settings), outages)


def _read(path: StrPath, request: _Request, previous: Instance | None) -> Update:
    settings = request.settings
    if _readable_suffix(path) == ".json":
        update = _read_json_instance(path, request, previous)
    else:
        fields, lines = block_keywords(request.block)
        update = read_job_table(path, Block(**fields), settings, previous)
        update = update._replace(understood=[*update.understood, *lines])
    instance = update.instance
    stem = "".join(letter if letter.isprintable() else " " for letter in Path(path).stem)
    instance = dataclasses.replace(
        instance,
        objective=request.objective or instance.objective,
        name=instance.name or stem,
        outages=joined(previous.outages if previous else (), instance.outages),
    )
    for typed in request.outages:
        instance = with_outages(instance, typed, settings.date_order)
    asks_for_weights = settings.weight or settings.column.get("weight")
    if asks_for_weights and not DEFINITIONS[instance.objective].is_mean:
        warn(IGNORED_WEIGHTS)
    return Update(instance, [*update.understood, *outage_lines(instance)], update.ended)


def _require_path(name: str, path: StrPath) -> StrPath:
    if not isinstance(path, str) and not hasattr(path, "__fspath__"):
        raise InputError(f"{name} must be text or a Path, not {quote(path)}")
    return path


def _readable_suffix(path: StrPath) -> str:
    _require_path("the path", path)
    if Path(path).suffix.lower() in (".xls", ".xlsb", ".xlsm", ".ods", ".numbers", ".et"):
        raise InputError(f"{path}: this kind of workbook is not read: save it as .xlsx or .csv")
    return require_suffix(path, (*INSTANCE_SUFFIXES, ".txt"))


def _read_json_instance(path: StrPath, request: _Request, previous: Instance | None) -> Update:
    settings = request.settings
    data = read_json(path, encoding=settings.encoding, remedy=ASK_FOR_ENCODING)
    with naming(path):
        if isinstance(data, Mapping) and data.keys() >= {"instance", "subtasks"}:
            require_format("the result", data, result.FORMAT)
            data = data["instance"]
        require_format("the instance", data, FORMAT)
        own = keys_of("block", data.get("block", {}), [], MODEL_FIELDS)
        block, lines = block_keywords(overridden(own, request.block, path))
        start, _ = settings.calendar().place([])
        instance = Instance.from_dict(
            {**data, "block": block} | ({"start": start} if start else {})
        )
        if previous is not None:
            _compare_with_previous(path, data, instance, request.objective)
    used = {
        "encoding",
        "start",
        *(("date_order", "time_zone") if isinstance(start, datetime) else ()),
        *(("date_order",) if any(request.outages) else ()),
    }
    if unused := [flag_of(name) for name in settings.given() if name not in used]:
        warn(f"{path} is not a table, so it is read without {', '.join(unused)}")
    return Update(instance, lines)


def _compare_with_previous(
    path: StrPath, data: Mapping[str, Any], instance: Instance, objective: Objective | None
) -> None:
    """`instance` is the file's `data`, with the block and the clock that the shift has had."""
    own, start = valid_start(data.get("start")), instance.start
    if own is not None and start is not None and own != start:
        raise InputError(
            f"its seconds count from {clock_time(own, 0)}, "
            f"but those of the previous plan from {clock_time(start, 0)}"
        )
    block = _all_fields(instance.block) | {"objective": objective}
    stated = [*data.get("block", {}).items(), ("objective", data.get("objective", objective))]
    if other := [f"{key}={value}" for key, value in stated if block[key] != value]:
        warn(f"{path}: the previous plan and the flags count, not {', '.join(other)}")


def _all_fields(block: Block) -> dict[str, Any]:
    """As JSON values, even those that a file leaves out."""
    fields = dataclasses.asdict(block).items()
    return {key: list(value) if isinstance(value, tuple) else value for key, value in fields}


def save_instance(instance: Instance, path: StrPath) -> None:
    """Write an instance to a file.

    A table holds only the jobs. If that loses anything, such as outages or a block that is not the
    default, an `InputWarning` says so.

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
    block["start"] = None if instance.start is None else start_text(instance.start)
    lost = [f"{key}={value}" for key, value in block.items() if value != usual.get(key)]
    covered = {"format", "name", "block", "jobs", *block}
    lost += [f"the {key}" for key in instance.to_dict() if key not in covered]
    return lost + ["the jobs' notes"] * any(job.notes for job in instance.jobs)
