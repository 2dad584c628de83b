"""The state that kernels work on, and its translation from instances and into schedules."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from asc_env.gc_pause import collector_paused
from asc_env.kernel.jit import Array, Record
from asc_env.model.block import CRANES, RELAYS, Block
from asc_env.model.instance import OBJECTIVES, Instance, Objective
from asc_env.model.job import Job
from asc_env.model.schedule import Schedule, Subtask, Waypoint
from asc_env.model.values import to_seconds, to_ticks

SEA, LAND = 0, 1
DONE = -1  # in place of a crane, for a job that needs none any more
MAKESPAN, FLOW_TIME, TARDINESS = range(3)
NEVER = 2**60


def record(*fields: str, **other_fields: Any) -> np.dtype:
    """A record of whole numbers, and then of fields with the types that are given."""
    return np.dtype([*((name, np.int64) for name in fields), *other_fields.items()], align=True)


BLOCK = record(
    "land_end",  # the landside I/O point
    "handshake",
    "pace",  # ticks per bay
    "handling",
    "safety",
    "sea_start",
    "land_start",
    "flexible",
    "objective",
    "n_jobs",
    typical_subtask=np.float64,
)
CRANE = record(
    "bay",
    "clock",  # when it is free, at `bay`
    "booked",  # how many operations it has
    "passed",  # how many of the other crane's operations can never delay it again
    "cost",  # the flow time or tardiness of the jobs that it has finished
)
OPERATION = record("bay", "start", "job")
JOB = record(
    "origin",
    "destination",
    "release",
    "due",
    # Its route: `first_crane` takes it to `first_stop`, and the other crane on from there.
    "first_crane",
    "first_stop",
    # Its next subtask: `crane` takes it from `bay` to `target`, not before `ready`.
    "crane",
    "bay",
    "target",
    "ready",
)


class Yard(NamedTuple):
    """A partly scheduled instance. In a batch, each field has one more leading axis."""

    block: Record
    cranes: Array  # (2,) CRANE
    operations: Array  # (2, 2 * capacity) OPERATION: a pick and a drop for each subtask
    jobs: Array  # (capacity,) JOB, of which the first `block.n_jobs` count


def empty_yards(count: int, capacity: int) -> Yard:
    return Yard(
        np.zeros(count, BLOCK),
        np.zeros((count, 2), CRANE),
        np.zeros((count, 2, 2 * capacity), OPERATION),
        np.zeros((count, capacity), JOB),
    )


def yard_at(yards: Yard, index: int) -> Yard:
    return Yard(*(field[index] for field in yards))


def block_row(block: Block, objective: Objective, n_jobs: int) -> tuple[float, ...]:
    return (
        block.land_end,
        block.handshake_bay,
        to_ticks(block.seconds_per_bay),
        to_ticks(block.handling_seconds),
        block.safety_bays,
        *block.start_bays,
        block.relay == "flexible",
        OBJECTIVES.index(objective),
        n_jobs,
        block.typical_subtask_ticks,
    )


def job_rows(jobs: Sequence[Job]) -> Array:
    rows = np.zeros(len(jobs), JOB)
    rows["origin"] = [job.origin for job in jobs]
    rows["destination"] = [job.destination for job in jobs]
    rows["release"] = [to_ticks(job.release) for job in jobs]
    rows["due"] = [NEVER if job.due is None else to_ticks(job.due) for job in jobs]
    return rows


def release_order(yard: Yard) -> Array:
    """The dispatch order that finishes the jobs one by one, first in, first out."""
    return np.argsort(yard.jobs["release"][: yard.block["n_jobs"]], kind="stable").repeat(2)


def read_instance(yard: Yard, name: str = "") -> Instance:
    row = dict(zip(yard.block.dtype.names, yard.block.tolist(), strict=True))
    block = Block(
        bays=row["land_end"] - 1,
        handshake_bay=row["handshake"],
        seconds_per_bay=to_seconds(row["pace"]),
        handling_seconds=to_seconds(row["handling"]),
        safety_bays=row["safety"],
        start_bays=(row["sea_start"], row["land_start"]),
        relay=RELAYS[row["flexible"]],
    )
    rows = yard.jobs[: row["n_jobs"]][["origin", "destination", "release", "due"]].tolist()
    jobs = [
        Job(origin, destination, to_seconds(release), None if due == NEVER else to_seconds(due))
        for origin, destination, release, due in rows
    ]
    return Instance(jobs, block, OBJECTIVES[row["objective"]], name)


@collector_paused()
def read_schedule(yard: Yard, instance: Instance, waypoints: tuple[Waypoint, ...] = ()) -> Schedule:
    """The subtasks that have been booked so far, in order of their picks."""
    subtasks = []
    for index, crane in enumerate(CRANES):
        booked = yard.operations[index, : yard.cranes[index]["booked"]].tolist()
        for (origin, pick, job), (target, drop, _) in zip(booked[::2], booked[1::2], strict=True):
            name = instance.jobs[job].id
            subtasks.append(
                Subtask(name, crane, origin, target, to_seconds(pick), to_seconds(drop))
            )
    return Schedule(instance, tuple(sorted(subtasks, key=lambda s: s.pick)), waypoints)
