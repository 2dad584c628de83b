"""A block, its jobs and an objective: validated once, immutable afterwards."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Literal, get_args

from asc_env.errors import InputError, JobError, quote, require_choice
from asc_env.model.values import (
    keys_of,
    list_of,
    require_format,
    time_in_seconds,
    to_seconds,
    to_ticks,
    whole_number,
)

FORMAT = 1
MAX_JOBS = 10_000
MAX_BAYS = 500
MAX_ID_LENGTH = 200
# These two keep any sum of ticks within 64 bits.
MAX_DURATION = 3_600
MAX_TIME = 10_000_000

Crane = Literal["sea", "land"]
Relay = Literal["fixed", "flexible"]
Objective = Literal["makespan", "flow_time", "tardiness"]
CRANES: tuple[Crane, ...] = get_args(Crane)
RELAYS: tuple[Relay, ...] = get_args(Relay)
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)


@dataclass(frozen=True, init=False)
class Block:
    """Stack bays `1..bays` between the seaside I/O point, bay 0, and the landside one.

    The defaults are the paper's. `handshake_bay` defaults to the middle of the block, and
    `start_bays` to its two ends.
    """

    bays: int
    handshake_bay: int
    seconds_per_bay: float
    handling_seconds: float
    safety_bays: int
    start_bays: tuple[int, int]
    relay: Relay

    def __init__(
        self,
        *,
        bays: int = 39,
        handshake_bay: int | None = None,
        seconds_per_bay: float = 1,
        handling_seconds: float = 3,
        safety_bays: int = 1,
        start_bays: Sequence[int] | None = None,
        relay: Relay = "fixed",
    ) -> None:
        land_end = whole_number("bays", bays, 1, MAX_BAYS) + 1
        safety = whole_number("safety_bays", safety_bays, 1, land_end // 2)
        if handshake_bay is None:
            handshake_bay = land_end // 2
        require_choice("relay", relay, RELAYS)
        vars(self).update(
            bays=land_end - 1,
            handshake_bay=whole_number("handshake_bay", handshake_bay, safety, land_end - safety),
            seconds_per_bay=time_in_seconds(
                "seconds_per_bay", seconds_per_bay, 0.001, MAX_DURATION
            ),
            handling_seconds=time_in_seconds("handling_seconds", handling_seconds, 0, MAX_DURATION),
            safety_bays=safety,
            start_bays=_start_bays(start_bays, land_end, safety),
            relay=relay,
        )

    @property
    def land_end(self) -> int:
        """The landside I/O point."""
        return self.bays + 1

    @property
    def relay_bays(self) -> range:
        """The bays that both cranes can reach, where a container can be handed over."""
        return range(self.safety_bays, self.land_end - self.safety_bays + 1)

    @property
    def typical_subtask_ticks(self) -> float:
        """A pick, a drop and half the block's length: the unit of features and temperatures."""
        length = self.land_end * to_ticks(self.seconds_per_bay)
        return 2 * to_ticks(self.handling_seconds) + length / 2

    def reach(self, crane: Crane) -> range:
        """The bays where `crane` may pick and drop."""
        shared = self.relay_bays if self.relay == "flexible" else [self.handshake_bay]
        return range(shared[-1] + 1) if crane == "sea" else range(shared[0], self.land_end + 1)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Block":
        return cls(**keys_of("block", data, [], [field.name for field in dataclasses.fields(cls)]))

    def to_dict(self) -> dict[str, Any]:
        return dataclasses.asdict(self) | {"start_bays": list(self.start_bays)}


def _start_bays(bays: Sequence[int] | None, land_end: int, safety: int) -> tuple[int, int]:
    if bays is None:
        return 0, land_end
    if len(list_of("start_bays", bays)) != 2:
        raise InputError(f"start_bays must be two bays, sea's and land's, not {quote(bays)}")
    sea, land = (whole_number("start_bays", bay, 0, land_end) for bay in bays)
    if land - sea < safety:
        raise InputError(
            f"start_bays must put land at least {safety} beyond sea, not [{sea}, {land}]"
        )
    return sea, land


@dataclass(frozen=True)
class Job:
    """One container's move. An instance validates its jobs, and names those with no `id`."""

    origin: int
    destination: int
    release: float = 0
    due: float | None = None
    id: str = ""

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {"id": self.id, "origin": self.origin}
        data["destination"] = self.destination
        if self.release:
            data["release"] = self.release
        if self.due is not None:
            data["due"] = self.due
        return data


def validate_job(job: Job, index: int, block: Block) -> Job:
    """`job` with plain, valid values. It is named after `index` if it has no id."""

    def field(name: str, read: Any, high: int) -> Any:
        try:
            return read(name, getattr(job, name), 0, high)
        except InputError as error:
            raise JobError(index, name, str(error).removeprefix(f"{name} ")) from None

    if not isinstance(job, Job):
        raise InputError(f"jobs[{index}] must be a Job, not {quote(job)}")
    origin = field("origin", whole_number, block.land_end)
    destination = field("destination", whole_number, block.land_end)
    if origin == destination:
        raise JobError(index, "destination", f"equals the origin, bay {origin}")
    if isinstance(job.id, bool) or not isinstance(job.id, str | Integral):
        raise JobError(index, "id", f"must be text or a whole number, not {quote(job.id)}")
    name = str(job.id) or str(index)
    if len(name) > MAX_ID_LENGTH:
        raise JobError(index, "id", f"is longer than {MAX_ID_LENGTH} characters")
    if _has_control_characters(name):
        raise JobError(index, "id", f"contains a control character: {quote(name)}")
    release = field("release", time_in_seconds, MAX_TIME)
    due = None if job.due is None else field("due", time_in_seconds, MAX_TIME)
    return Job(origin, destination, release, due, name)


def _has_control_characters(text: str) -> bool:
    # isprintable refuses every space but the ASCII one, and people do type the others.
    return not text.isprintable() and any(
        not (letter.isprintable() or letter in "\u00a0\u200c\u200d\u202f\u3000") for letter in text
    )


@dataclass(frozen=True, repr=False)
class Instance:
    """A scheduling problem. `dataclasses.replace` gives a changed copy."""

    jobs: Sequence[Job]
    block: Block = dataclasses.field(default_factory=Block)
    objective: Objective = "makespan"
    name: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.block, Block):
            raise InputError(f"block must be a Block, not {quote(self.block)}")
        require_choice("objective", self.objective, OBJECTIVES)
        if not isinstance(self.name, str) or _has_control_characters(self.name):
            raise InputError(f"name must be one line of text, not {quote(self.name)}")
        given = list(self.jobs)
        _require_job_count(len(given))
        jobs: dict[str, Job] = {}
        for index, raw in enumerate(given):
            job = validate_job(raw, index, self.block)
            if jobs.setdefault(job.id, job) is not job:
                hint = "" if raw.id != "" else ": a job with no id is named after its index"
                raise JobError(index, "id", f"repeats {quote(job.id)}{hint}")
        object.__setattr__(self, "jobs", tuple(jobs.values()))

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self.jobs)} jobs, {self.objective}, {self.block}>"

    def with_block(self, **fields: Any) -> "Instance":
        """The same jobs with some of the block's fields changed."""
        return dataclasses.replace(self, block=dataclasses.replace(self.block, **fields))

    def value_of(self, cost: int) -> float:
        """A cost (the objective in ticks, summed over jobs for the two means) in seconds."""
        if self.objective == "makespan":
            return to_seconds(cost)
        return to_seconds(cost) / len(self.jobs)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        require_format("the instance", data, FORMAT)
        keys_of("the instance", data, ["jobs"], ["format", "name", "block", "objective"])
        block = Block.from_dict(data.get("block", {}))
        rows = list_of("jobs", data["jobs"])
        _require_job_count(len(rows))
        jobs = [
            Job(**keys_of(f"jobs[{i}]", row, ["origin", "destination"], ["id", "release", "due"]))
            for i, row in enumerate(rows)
        ]
        return cls(jobs, block, data.get("objective", "makespan"), data.get("name", ""))

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "name": self.name,
            "objective": self.objective,
            "block": self.block.to_dict(),
            "jobs": [job.to_dict() for job in self.jobs],
        }


def _require_job_count(count: int) -> None:
    if count == 0:
        raise InputError("there are no jobs")
    if count > MAX_JOBS:
        raise InputError(f"there are {count:,} jobs, and the limit is {MAX_JOBS:,}")
