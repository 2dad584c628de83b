"""Options that several commands share."""

import functools
import inspect
import json
import math
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from asc_cli.console import STDOUT
from asc_env import InputError, Instance
from asc_env.errors import quote, warn
from asc_env.files.access import require_suffix
from asc_env.files.atomic import require_writable
from asc_env.model.job import MAX_TIME
from asc_env.model.values import time_in_seconds

if TYPE_CHECKING:
    from asc_env.files.job_table import Reading, Update


def _option(panel: str, text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel)


_SHEET = "The block from a data sheet"
JobFile = Annotated[Path, typer.Argument(help="Jobs as JSON, CSV, TSV or xlsx.", metavar="FILE")]
Method = Annotated[
    str | None,
    typer.Option(
        help="search (default), ppo, ga, milp, milp-paper, guided, nearest, edd, atc, timely, "
        "fifo or random. Online: online-ppo, -lookahead, -replan, -timely, -blend, -shortest, "
        "-nearest or -fifo."
    ),
]
Seed = Annotated[int, typer.Option(help="Repeats a run.", metavar="N")]
HandlingNoise = Annotated[
    float | None,
    typer.Option(
        help="The standard deviation of a job's first pick and last drop, as a share of its "
        "planned time, such as 0.3.",
        metavar="SHARE",
    ),
]
TimeLimit = Annotated[
    float | None,
    typer.Option(help="For each search, GA, MILP or offline agent.", metavar="SECONDS"),
]
AgentPath = Annotated[
    Path | None,
    typer.Option(
        "--agent", help="A run's folder or a shipped agent, for ppo or online-ppo.", metavar="DIR"
    ),
]
Network = Annotated[
    str | None,
    typer.Option(help="The agent's network, if it is your own.", metavar="MODULE:CLASS"),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", help="A further setting; may be repeated.", metavar="NAME=VALUE"),
]
JsonTarget = Annotated[
    str | None, _option("Output", "Write JSON; - is standard output.", "--json", metavar="PATH|-")
]
PlotPath = Annotated[
    Path | None, _option("Output", "Draw a chart: PNG, SVG or PDF.", "--plot", metavar="PATH")
]
ReportPath = Annotated[
    Path | None,
    _option("Output", "Write the report, as one HTML file.", "--report", metavar="PATH"),
]
CsvPath = Annotated[
    Path | None, _option("Output", "Write a table: CSV, TSV or xlsx.", "--csv", metavar="PATH")
]
Workers = Annotated[int, _option("Long studies", "Local processes.", metavar="N")]
Scheduler = Annotated[
    str | None, _option("Long studies", "Run on this Dask cluster.", metavar="ADDRESS")
]
StudyFolder = Annotated[
    Path | None,
    _option(
        "Long studies", "Store each result here, and resume from it.", "--study", metavar="DIR"
    ),
]


@dataclass(frozen=True)
class Problem:
    """The block's fields and the objective. A flag that is left out keeps the file's value."""

    bays: Annotated[int | None, _option("Problem", "Stack bays; 39 by default.", metavar="N")] = (
        None
    )
    handshake_bay: Annotated[
        str | None, _option("Problem", "The middle by default; solve takes best.", metavar="N")
    ] = None
    seconds_per_bay: Annotated[
        float | None, _option("Problem", "Travel; 1 by default.", metavar="SECONDS")
    ] = None
    handling_seconds: Annotated[
        float | None, _option("Problem", "One pick or drop; 3 by default.", metavar="SECONDS")
    ] = None
    safety_bays: Annotated[
        int | None, _option("Problem", "The cranes' least distance; 1 by default.", metavar="N")
    ] = None
    start_bays: Annotated[
        str | None, _option("Problem", "The block's ends by default.", metavar="SEA,LAND")
    ] = None
    relay: Annotated[
        str | None,
        _option("Problem", "Handovers: fixed (default), flexible or none.", metavar="MODE"),
    ] = None
    handshake_capacity: Annotated[
        str | None,
        _option(
            "Problem",
            "Containers that may wait at the handshake bay, or unlimited (default).",
            metavar="N",
        ),
    ] = None
    objective: Annotated[
        str | None,
        _option(
            "Problem",
            "makespan (offline, the default), flow_time, tardiness or vehicle_wait.",
            metavar="NAME",
        ),
    ] = None
    acceleration_seconds: Annotated[
        float | None, _option("Problem", "From rest to top speed; 0 by default.", metavar="SECONDS")
    ] = None
    buffer_places: Annotated[
        str | None,
        _option(
            "Problem",
            "Where containers stand without a vehicle; 0,0 by default.",
            metavar="SEA,LAND",
        ),
    ] = None
    outage: Annotated[
        list[str] | None,
        _option("Problem", "Such as land=11:00-12:00; may be repeated.", metavar="CRANE=FROM-TO"),
    ] = None
    metres_per_bay: Annotated[
        float | None, _option(_SHEET, "From one bay to the next.", metavar="METRES")
    ] = None
    metres_per_minute: Annotated[
        float | None, _option(_SHEET, "Top speed, for --seconds-per-bay.", metavar="SPEED")
    ] = None
    acceleration: Annotated[
        float | None, _option(_SHEET, "For --acceleration-seconds.", metavar="M/S2")
    ] = None
    safety_metres: Annotated[
        float | None, _option(_SHEET, "For --safety-bays; rounded up.", metavar="METRES")
    ] = None
    length_metres: Annotated[
        float | None,
        _option(_SHEET, "The stacks' length, for --bays; rounded down.", metavar="METRES"),
    ] = None

    def block_fields(self) -> dict[str, Any]:
        """The flags that are given, as `load_instance` takes them."""
        from asc_env.files.block_file import BLOCK_FIELDS

        fields = {name: getattr(self, name) for name in BLOCK_FIELDS}
        if self.buffer_places is not None:
            fields["buffer_places"] = whole_numbers("--buffer-places", self.buffer_places, 2)
        if self.handshake_bay is not None:
            [fields["handshake_bay"]] = whole_numbers("--handshake-bay", self.handshake_bay, 1)
        if self.start_bays is not None:
            fields["start_bays"] = whole_numbers("--start-bays", self.start_bays, 2)
        if self.handshake_capacity is not None:
            fields["handshake_capacity"] = _capacity(self.handshake_capacity)
        return {name: value for name, value in fields.items() if value is not None}


@dataclass(frozen=True)
class ProblemFile(Problem):
    """The problem's flags, and how its files are read."""

    block_file: Annotated[
        Path | None,
        _option(
            "Reading", "A block and these settings as JSON; flags override it.", metavar="PATH"
        ),
    ] = None
    column: Annotated[
        list[str] | None,
        _option(
            "Reading", "Read a field from this column; may be repeated.", metavar="FIELD=HEADING"
        ),
    ] = None
    only: Annotated[
        list[str] | None,
        _option("Reading", "Plan only these rows; may be repeated.", metavar="HEADING=VALUE"),
    ] = None
    except_: Annotated[
        list[str] | None,
        _option(
            "Reading",
            "Leave these rows out; may be repeated.",
            "--except",
            metavar="HEADING=VALUES",
        ),
    ] = None
    skip_incomplete: Annotated[
        bool | None,
        _option(
            "Reading", "Leave out, and list, rows with an end that is no slot.", "--skip-incomplete"
        ),
    ] = None
    keep: Annotated[
        list[str] | None,
        _option("Reading", "Carry a column to the work list; may be repeated.", metavar="HEADING"),
    ] = None
    slot_format: Annotated[
        str | None, _option("Reading", "Such as {block}-{bay}-{row}-{tier}.", metavar="PATTERN")
    ] = None
    sea: Annotated[
        list[str] | None,
        _option("Reading", "Ends at the seaside, such as V-*; may be repeated.", metavar="PATTERN"),
    ] = None
    land: Annotated[
        list[str] | None, _option("Reading", "The same for the landside.", metavar="PATTERN")
    ] = None
    odd_even_bays: Annotated[
        bool | None,
        _option(
            "Reading",
            "A container in an even bay covers the odd bays beside it.",
            "--odd-even-bays",
        ),
    ] = None
    tier_seconds: Annotated[
        float | None,
        _option(
            "Reading", "Added to a pick or drop for each tier below the fifth.", metavar="SECONDS"
        ),
    ] = None
    weight: Annotated[
        list[str] | None,
        _option(
            "Reading",
            "How much these rows count, such as Kind=LOAD:5; may be repeated.",
            metavar="HEADING=VALUE:N",
        ),
    ] = None
    start: Annotated[
        str | None,
        _option("Reading", "The clock at time 0; the first release by default.", metavar="TIME"),
    ] = None
    day_start: Annotated[
        str | None,
        _option("Reading", "Times of day lie in the 24 hours from this one.", metavar="TIME"),
    ] = None
    date_order: Annotated[
        str | None, _option("Reading", "dmy, mdy or ymd, if an error asks.", metavar="ORDER")
    ] = None
    time_zone: Annotated[
        str | None, _option("Reading", "The local one, such as Asia/Shanghai.", metavar="ZONE")
    ] = None
    time_unit: Annotated[
        str | None,
        _option("Reading", "Of times: ms, s, min, h, d, hhmm, excel or window.", metavar="UNIT"),
    ] = None
    encoding: Annotated[
        str | None, _option("Reading", "The file's, if an error asks.", metavar="NAME")
    ] = None
    sheet: Annotated[
        str | None, _option("Reading", "Which sheet of an xlsx file.", metavar="NAME")
    ] = None

    def inputs(self, *files: Path) -> list[Path]:
        """All that is read with `files`, and so must not be written."""
        return [*files, *filter(None, [self.block_file])]

    def load(self, path: Path) -> Instance:
        return self.read(path).instance

    def read(self, path: Path) -> "Reading":
        """The instance in a file, and the lines of what was understood."""
        from asc_env.files.instances import read_instance_file

        reading = read_instance_file(path, **self._keywords())
        self._point_out_unused(reading.instance)
        return reading

    def read_update(self, path: Path, previous: Instance) -> "Update":
        """A newer list of the shift that `previous` was planned for: `instance, understood, ended`.

        The instance has the time 0 of `previous`, and its block and objective unless a flag or
        the block file says otherwise. It has its outages too, to which `--outage` adds. A row that
        is a job of `previous` has that job's id, even if the reader had to make ids up.

        `ended` gives the seconds at which moves really ended, by job id. It covers the rows that
        are planned, and the jobs of `previous` in rows that are filtered out.
        """
        from asc_env.files.instances import read_update

        update = read_update(path, previous, **self._keywords())
        self._point_out_unused(update.instance)
        return update

    def moment(
        self, flag: str, text: str, instance: Instance, earliest: float = 0, limit: str = ""
    ) -> float:
        """The seconds of a typed moment, such as 10:30, "2026-03-02 10:30" or 5400.

        A time of day is the next one from `earliest` on, such as `--now` for `--stopped`. A moment
        before `earliest` is refused. Errors name `flag`, and call `earliest` by the name `limit`.
        """
        from asc_env.files.access import naming
        from asc_env.files.block_file import read_block_file
        from asc_env.files.job_table import read_moment, spelt_moment

        stored = read_block_file(self.block_file).settings.date_order if self.block_file else None
        with naming(flag):
            seconds = read_moment(text, instance, earliest, self.date_order or stored)
            if seconds < earliest:
                name = limit if earliest else "time 0"
                spelt = filter(None, [name, spelt_moment(instance.start, earliest)])
                raise InputError(f"{quote(text)} is before {', '.join(spelt)}")
            return time_in_seconds("its seconds from time 0", seconds, 0, MAX_TIME)

    def each(self, path: Path, heading: str) -> dict[str, "ProblemFile"]:
        """For each value under `heading` in the rows that the filters keep, the flags that read it.

        The values are in natural order, as the table spells them. `heading` may also be "block"
        for the blocks in the slots' names. No job is read yet, so a fault in one block's rows is
        raised only by its own `read(path)`.
        """
        from asc_env.files.instances import values_under
        from asc_env.files.job_table import plain

        others = [text for text in self.only or () if plain(text.split("=")[0]) != plain(heading)]
        return {
            value: replace(self, only=[*others, f"{heading}={value}"])
            for value in values_under(path, heading, **self._keywords())
        }

    def _keywords(self) -> dict[str, Any]:
        from asc_env.files.job_table import SETTING_NAMES

        names = "objective", "outage", "block_file", *SETTING_NAMES
        options: dict[str, Any] = {name: getattr(self, name) for name in names}
        options |= {
            "column": _columns(self.column),
            "only": _pairs("--only", "HEADING=VALUE", self.only),
            "except_": _pairs("--except", "HEADING=VALUES", self.except_),
            "weight": _weights(self.weight),
        }
        options |= self.block_fields()
        if self.handshake_capacity is not None:
            options.setdefault("handshake_capacity", math.inf)
        return options

    def _point_out_unused(self, instance: Instance) -> None:
        if self.handshake_bay is not None and instance.block.relay == "none":
            warn("--handshake-bay is not used: with relay 'none' nothing is handed over")


@dataclass(frozen=True)
class Traffic:
    """The generator's settings."""

    mix: Annotated[
        str,
        typer.Option(
            help="Weights of sea storage, sea retrieval, land storage and retrieval.",
            metavar="A,B,C,D",
        ),
    ] = "1,1,1,1"
    crossing: Annotated[
        float | None,
        typer.Option(help="The share of jobs that cross the handshake bay.", metavar="SHARE"),
    ] = None
    stack_moves: Annotated[
        float, typer.Option(help="The share of stack-to-stack jobs.", metavar="SHARE")
    ] = 0
    interarrival: Annotated[
        float | None, typer.Option(help="Mean time between releases.", metavar="SECONDS")
    ] = None
    vessel_peak: Annotated[
        float,
        typer.Option(
            help="How much faster seaside jobs arrive while a vessel is in.", metavar="FACTOR"
        ),
    ] = 1
    allowance: Annotated[
        str | None, typer.Option(help="Seconds from release to due time.", metavar="LEAST,MOST")
    ] = None
    tier_seconds: Annotated[
        float,
        typer.Option(
            help="Added to a pick or drop for each tier (level of a stack) that the spreader "
            "(the crane's gripper) goes down from the highest of five.",
            metavar="SECONDS",
        ),
    ] = 0
    vehicle_seconds: Annotated[
        str | None,
        typer.Option(
            help="Seconds of a pick or drop at the seaside and the landside I/O point.",
            metavar="AGV,TRUCK",
        ),
    ] = None
    buried: Annotated[
        float,
        typer.Option(
            help="The chance that a container fetched from a stack has another on top.",
            metavar="SHARE",
        ),
    ] = 0
    notice: Annotated[
        str | None,
        typer.Option(
            help="Seconds from the release of a container that leaves to its vehicle's arrival.",
            metavar="LEAST,MOST",
        ),
    ] = None
    weights: Annotated[
        str | None,
        typer.Option(help="How much a seaside and a landside job count.", metavar="SEA,LAND"),
    ] = None

    def settings(self) -> dict[str, Any]:
        """Those that are not at their defaults, as keywords of `Generator`."""
        given = {
            name: value for name, value in vars(self).items() if value != getattr(Traffic, name)
        }
        if "mix" in given:
            given["mix"] = numbers("--mix", self.mix, 4)
        for name in ("allowance", "notice", "weights"):
            if name in given:
                given[name] = whole_numbers(f"--{name}", given[name], 2)
        if self.vehicle_seconds is not None:
            given["vehicle_seconds"] = numbers("--vehicle-seconds", self.vehicle_seconds, 2)
        if self.stack_moves == 1 and given.keys() & {"mix", "crossing"}:
            warn("--mix and --crossing are not used: with --stack-moves 1 no job has an I/O point")
        return given


@dataclass(frozen=True)
class TrainingFiles(ProblemFile):
    """In `asc train`, --start names the first weights, so the clock's flag has a longer name."""

    start: str | None = field(default=None, init=False)
    clock_start: Annotated[
        str | None, _option("Reading", "The clock at time 0, as --start elsewhere.", metavar="TIME")
    ] = None

    def __post_init__(self) -> None:
        vars(self)["start"] = self.clock_start

    def read(self, path: Path) -> "Reading":
        try:
            return super().read(path)
        except InputError as error:
            raise InputError(re.sub(r"--start(?![\w-])", "--clock-start", str(error))) from None

    def stored_objective(self) -> str | None:
        from asc_env.files.block_file import read_block_file

        return read_block_file(self.block_file).objective if self.block_file else None

    def block_without_lists(self) -> dict[str, Any]:
        """The block's fields, from the flags and the block file, when no job list is read."""
        from asc_env.files.block_file import overridden, read_block_file
        from asc_env.files.data_sheet import block_keywords
        from asc_env.files.job_table import SETTING_NAMES, flag_of

        if given := [name for name in (*SETTING_NAMES, "outage") if getattr(self, name)]:
            flag = "--clock-start" if given[0] == "start" else flag_of(given[0])
            raise InputError(f"{flag} goes with --instances")
        if self.block_file is None:
            return block_keywords(self.block_fields())[0]
        stored, flags = read_block_file(self.block_file), self.block_fields()
        if stored.settings.given():
            warn(f"{self.block_file}: its settings for reading are not used without --instances")
        if stored.outages:
            warn(f"{self.block_file}: its outages are not used without --instances")
        if self.handshake_capacity is not None:
            flags.setdefault("handshake_capacity", None)
        return block_keywords(overridden(stored.block, flags, self.block_file))[0]


def _pairs(flag: str, form: str, texts: Sequence[str] | None) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for text in texts or ():
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{flag} takes {form}, not {quote(text)}")
        pairs.setdefault(name, []).append(value)
    return pairs


def _columns(texts: Sequence[str] | None) -> dict[str, str]:
    columns: dict[str, str] = {}
    for name, headings in _pairs("--column", "FIELD=HEADING", texts).items():
        key = name.strip().lower().replace("-", "_")
        if len({columns.setdefault(key, headings[0]), *headings}) > 1:
            raise InputError(f"--column gives more than one heading for {key}")
    return columns


def _weights(texts: Sequence[str] | None) -> dict[str, dict[str, int]]:
    weights: dict[str, dict[str, int]] = {}
    for text in texts or ():
        if not (rule := re.fullmatch(r"([^=]*)=(.*):\s*([0-9]{1,9})\s*", text)):
            wanted = "HEADING=VALUE:N with a whole number, such as Kind=LOAD:5"
            raise InputError(f"--weight takes {wanted}, not {quote(text)}")
        heading, value, weight = rule[1], rule[2], int(rule[3])
        if weights.setdefault(heading, {}).setdefault(value, weight) != weight:
            raise InputError(f"--weight gives more than one weight for {quote(value)}")
    return weights


def _capacity(text: str) -> int | None:
    if text.lower() in ("unlimited", "none", "inf"):
        return None
    try:
        return int(text)
    except ValueError:
        wanted = "a whole number or unlimited"
        raise InputError(f"--handshake-capacity takes {wanted}, not {quote(text)}") from None


def with_problem(command: Callable[..., None]) -> Callable[..., None]:
    """Spread a command's parameters `problem` and `traffic` into one flag for each field.

    A flag that both have goes to the command's `instances` if it has any, or else to the generator.
    """
    own = dict(inspect.signature(command).parameters)
    kinds = {name: own.pop(name).annotation for name in ("problem", "traffic") if name in own}
    fields = {name: inspect.signature(kind).parameters for name, kind in kinds.items()}

    flags = {key: flag for each in fields.values() for key, flag in each.items()}

    @functools.wraps(command)
    def spread(**values: Any) -> None:
        given = {key: value for key in flags if (value := values.pop(key)) != flags[key].default}
        for name in sorted(kinds, reverse=not values.get("instances")):
            values[name] = kinds[name](**{k: given.pop(k) for k in fields[name] if k in given})
        command(**values)

    parameters = [*own.values(), *flags.values()]
    vars(spread)["__signature__"] = inspect.Signature(parameters)
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return spread


def numbers(flag: str, text: str, count: int | None = None) -> list[float]:
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        values = []
    if not values or count not in (None, len(values)):
        wanted = "a number" if count == 1 else f"{count or 'some'} numbers with commas between them"
        raise InputError(f"{flag} takes {wanted}, not {quote(text)}")
    return values


def whole_numbers(flag: str, text: str, count: int | None = None) -> list[int]:
    values = numbers(flag, text, count)
    if not all(value.is_integer() for value in values):
        raise InputError(f"{flag} takes whole numbers, not {quote(text)}")
    return [int(value) for value in values]


def parse_settings(pairs: Sequence[str] | None) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for pair in pairs or ():
        name, equals, text = pair.partition("=")
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, not {quote(pair)}")
        try:
            value = json.loads(text.lower())
        except ValueError:
            value = text
        name = name.replace("-", "_")
        if settings.get(name, value) != value:
            warn(f"--set gives {name} twice: only {quote(text)} is used")
        settings[name] = value
    return settings


def require_outputs(
    *outputs: tuple[Path | str | None, Sequence[str]], inputs: Sequence[Path] = ()
) -> None:
    """Fail before the work starts if an output, with its allowed suffixes, cannot be written."""
    taken = {os.path.realpath(path): "an input" for path in inputs}
    for path, suffixes in outputs:
        if path is None or path == STDOUT:
            continue
        if suffixes:
            require_suffix(path, suffixes)
        require_writable(path)
        if clash := taken.get(os.path.realpath(path)):
            raise InputError(f"cannot write {path}: it is {clash}")
        taken[os.path.realpath(path)] = "another output too"
