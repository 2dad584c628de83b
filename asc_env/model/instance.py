"""A block, its jobs and an objective: validated once, immutable afterwards."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from asc_env.errors import InputError, JobError, quote, require_choice
from asc_env.model.block import Block
from asc_env.model.clock import Start, start_text, valid_start
from asc_env.model.cost_limit import require_countable
from asc_env.model.job import Job, has_control_characters, validate_job
from asc_env.model.objectives import DEFINITIONS, OBJECTIVES, Objective
from asc_env.model.outage import Outage, valid_outages
from asc_env.model.past import Past
from asc_env.model.precedence import require_consistent
from asc_env.model.progress import Progress, open_jobs, valid_progress
from asc_env.model.subtask import Handling
from asc_env.model.values import (
    keys_of,
    list_of,
    require_format,
    to_seconds,
)

FORMAT = 3  # the newest; an instance is written in the oldest one that can hold it
MAX_JOBS = 10_000  # that are open
MAX_JOBS_WITH_PAST = 2 * MAX_JOBS  # so that a result still fits a file

_OPTIONAL_KEYS = ["format", "name", "block", "objective", "start", "outages", "progress"]
_OPTIONAL_JOB_KEYS = [field.name for field in dataclasses.fields(Job)][2:]


@dataclass(frozen=True, repr=False)
class Instance:
    """One scheduling problem. It cannot be changed, but `dataclasses.replace` gives a changed copy.

    Args:
        jobs: The containers to move. A job with no id is named after its index, from "0".
        block: The block and its cranes. The default is the paper's.
        objective: What to minimise: "makespan", "flow_time", "tardiness" or "vehicle_wait".
        name: Is shown in charts and reports.
        start: What the clock shows at time 0: a `datetime`, a `time` if there is no date, or
            `None`. It changes no plan, only how times are shown.
        outages: When cranes are out of service: each an `Outage`, or a dict of its fields.
        progress: What is settled, if the shift is under way. `instance_at` fills it in.

    Raises:
        InputError: If there are no jobs or too many, if a job does not fit the block, if an id
            repeats, if `after` names an unknown job or forms a cycle, if a crane's outages
            overlap or begin before it can reach its I/O point, if the progress does not fit, or if
            weights and times are both so extreme that a plan's cost could overflow.

    Example:
        >>> instance = asc_env.Instance([asc_env.Job(0, 30), asc_env.Job(12, 40, release=60)])
        >>> [job.id for job in instance.jobs]
        ['0', '1']
    """

    jobs: Sequence[Job]
    block: Block = dataclasses.field(default_factory=Block)
    objective: Objective = "makespan"
    name: str = ""
    start: Start | None = None
    outages: Sequence[Outage] = ()
    progress: Progress | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.block, Block):
            raise InputError(f"block must be a Block, not {quote(self.block)}")
        require_choice("objective", self.objective, OBJECTIVES)
        if not isinstance(self.name, str) or has_control_characters(self.name):
            raise InputError(f"name must be one line of text, not {quote(self.name)}")
        object.__setattr__(self, "start", valid_start(self.start))
        object.__setattr__(self, "outages", valid_outages(self.outages, self.block))
        given = list(self.jobs)
        _require_job_count(len(given), with_past=self.progress is not None)
        jobs: dict[str, Job] = {}
        for index, raw in enumerate(given):
            job = validate_job(raw, index, self.block)
            if jobs.setdefault(job.id, job) is not job:
                hint = "" if raw.id != "" else ": a job with no id is named after its index"
                raise JobError(index, "id", f"repeats {quote(job.id)}{hint}")
        object.__setattr__(self, "jobs", tuple(jobs.values()))
        require_consistent(self.jobs)
        if self.progress is not None:
            object.__setattr__(self, "progress", valid_progress(self.progress, jobs, self.block))
        left = open_jobs(self.jobs, self.progress) if self.progress else self.jobs
        if len(left) > MAX_JOBS:
            raise InputError(f"there are {len(left):,} open jobs, and the limit is {MAX_JOBS:,}")
        if DEFINITIONS[self.objective].is_mean:
            require_countable(left, self.block, self.total_weight, self.progress)
        if self.outages and self.past:
            self.past.require_outages(self.outages)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self.jobs)} jobs, {self.objective}, {self.block}>"

    def with_block(self, **fields: Any) -> "Instance":
        """A copy in which `fields`, which are keywords of `Block`, replace the block's values.

        All other fields keep their values, even `handshake_bay` and `start_bays` if `bays` changes.

        Raises:
            InputError: If the new block is not valid, or the jobs do not fit it.
        """
        return dataclasses.replace(self, block=dataclasses.replace(self.block, **fields))

    def value_of(self, cost: int) -> float:
        """The objective in seconds for a `cost`, as `Schedule.cost` gives it."""
        if DEFINITIONS[self.objective].is_mean:
            return to_seconds(cost) / self.total_weight
        return to_seconds(cost)

    @cached_property
    def total_weight(self) -> int:
        """What a mean's cost is divided by: the weight of all jobs or vehicles, and at least 1."""
        count = DEFINITIONS[self.objective].cost_count
        return max(1, sum(job.weight * count(job, self.block) for job in self.jobs))

    @cached_property
    def handling(self) -> Handling:
        """:meta private:"""
        return Handling(self.jobs, self.block)

    @cached_property
    def past(self) -> Past | None:
        """:meta private:"""
        if self.progress is None:
            return None
        return Past(self.progress, self.block, self.handling, self.outages)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        """An instance from `data`, the content of an instance's JSON file.

        Raises:
            InputError: If a key is missing or unknown, a value is wrong, or the format is too new.
        """
        require_format("the instance", data, FORMAT)
        keys_of("the instance", data, ["jobs"], _OPTIONAL_KEYS)
        block = Block.from_dict(data.get("block", {}))
        rows = list_of("jobs", data["jobs"])
        _require_job_count(len(rows), with_past=data.get("progress") is not None)
        jobs = [
            Job(**keys_of(f"jobs[{i}]", row, ["origin", "destination"], _OPTIONAL_JOB_KEYS))
            for i, row in enumerate(rows)
        ]
        objective, name = data.get("objective", "makespan"), data.get("name", "")
        outages, progress = data.get("outages", ()), data.get("progress")
        return cls(jobs, block, objective, name, data.get("start"), outages, progress)

    def to_dict(self) -> dict[str, Any]:
        """The instance as JSON values, which `from_dict` reads back."""
        return {
            "format": format_of(self),
            "name": self.name,
            "objective": self.objective,
            **({} if self.start is None else {"start": start_text(self.start)}),
            "block": self.block.to_dict(),
            **({"outages": [outage._asdict() for outage in self.outages]} if self.outages else {}),
            "jobs": [job.to_dict() for job in self.jobs],
            **({"progress": self.progress.to_dict()} if self.progress else {}),
        }


def real_moves(instance: Instance) -> list[str]:
    """The names of the rules that the instance uses beyond the paper's, which need format 2."""
    block, jobs = instance.block, instance.jobs
    uses = {
        "pick_seconds": any(job.pick_seconds is not None for job in jobs),
        "drop_seconds": any(job.drop_seconds is not None for job in jobs),
        "after": any(job.after for job in jobs),
        "moves within a bay": any(job.origin == job.destination for job in jobs),
        "relay 'none'": block.relay == "none",
        "handshake_capacity": block.handshake_capacity is not None,
    }
    return [name for name, used in uses.items() if used]


def real_cranes(instance: Instance) -> list[str]:
    """Likewise for the rules of real cranes and vehicles, which need format 3."""
    block, jobs = instance.block, instance.jobs
    uses = {
        "acceleration_seconds": block.acceleration_seconds,
        "buffer_places": any(block.buffer_places),
        "collect": any(job.collect is not None for job in jobs),
        "weight": any(job.weight != 1 for job in jobs),
        "the objective vehicle_wait": instance.objective == "vehicle_wait",
        "outages": instance.outages,
        "progress": instance.progress,
    }
    return [name for name, used in uses.items() if used]


def format_of(instance: Instance) -> int:
    if real_cranes(instance):
        return 3
    has_notes = any(job.notes for job in instance.jobs)
    return 2 if real_moves(instance) or instance.start is not None or has_notes else 1


def _require_job_count(count: int, *, with_past: bool) -> None:
    if count == 0:
        raise InputError("there are no jobs")
    if count > MAX_JOBS and not with_past:
        raise InputError(f"there are {count:,} jobs, and the limit is {MAX_JOBS:,}")
    if count > MAX_JOBS_WITH_PAST:
        raise InputError(
            f"there are {count:,} jobs with those that are done, and the limit is "
            f"{MAX_JOBS_WITH_PAST:,}: begin a new shift with the open ones"
        )
