"""The state that kernels work on."""

from typing import Any, NamedTuple

import numpy as np

from asc_env.kernel.jit import Array, Record, template
from asc_env.model.block import MAX_BAYS

SEA, LAND = 0, 1
DONE = -1  # in place of a crane, for a job that needs none any more
NOBODY = -1  # in place of the index of a job, a crane or a row
NEVER = 2**60


def record(*fields: str, **other_fields: Any) -> np.dtype:
    """A record of whole numbers, and then of fields with the types that are given."""
    return np.dtype([*((name, np.int64) for name in fields), *other_fields.items()], align=True)


BLOCK = record(
    "land_end",  # the landside I/O point
    "handshake",
    "ticks_per_bay",  # as the block gives it; only `trips` says how long a trip takes
    "pace",  # the least that one more bay adds to a trip, for bounds and as a unit
    "handling",
    "safety",
    "sea_start",
    "land_start",
    "flexible",  # whether the cranes share the rail, and so a job has a choice of routes
    "relays",  # whether a job may be handed over
    "capacity",  # of the handshake bay, or NEVER
    "objective",
    "is_mean",  # of the jobs' costs, and otherwise the greatest
    "keeps",  # which of the assumptions hold
    "n_jobs",
    "n_links",
    "least_drop",  # the shortest last drop of any job, or `handling` if that is shorter
    typical_subtask=np.float64,
    trips=(np.int32, MAX_BAYS + 2),  # ticks, by distance
)
CRANE = record(
    "bay",
    "clock",  # when it is free, at `bay`
    "booked",  # how many operations it has
    "passed",  # how many of the other crane's operations can never delay it again
    "cost",  # of the jobs that it has finished
    "stock",  # the containers that it has handed over, less those that it has taken over
)
# `stock` is 1 for the drop of a handover, -1 for its pick, and otherwise 0.
OPERATION = record("start", "end", job=np.int32, bay=np.int16, stock=np.int16)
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
    pick=np.int32,  # the ticks of its first pick
    drop=np.int32,  # and of its last drop
    first_link=np.int32,  # where the links list the jobs that come after it
    n_followers=np.int32,
    n_after=np.int16,  # how many jobs it comes after
    blockers=np.int16,  # how many of those are unfinished
)
LINK = np.dtype(np.int64)  # the index of a job that follows another


class Yard(NamedTuple):
    """A partly scheduled instance. In a batch, each field has one more leading axis."""

    block: Record
    cranes: Array  # (2,) CRANE
    operations: Array  # (2, 2 * capacity) OPERATION: a pick and a drop for each subtask
    jobs: Array  # (capacity,) JOB, of which the first `block.n_jobs` count
    links: Array  # LINK, of which the first `block.n_links` count


@template
def followers(links: Array, job: Record) -> Array:
    """The indices of the jobs that come after this one."""
    return links[job.first_link : job.first_link + job.n_followers]


def empty_yards(count: int, capacity: int, links: int = 0) -> Yard:
    return Yard(
        np.zeros(count, BLOCK),
        np.zeros((count, 2), CRANE),
        np.zeros((count, 2, 2 * capacity), OPERATION),
        np.zeros((count, capacity), JOB),
        np.zeros((count, links), LINK),
    )


def yard_at(yards: Yard, index: int) -> Yard:
    return Yard(*(field[index] for field in yards))
