"""The state that kernels work on."""

from typing import Any, NamedTuple

import numpy as np

from asc_env.kernel.jit import Array, Record, template
from asc_env.model.block import MAX_BAYS, MAX_BUFFER_PLACES
from asc_env.model.outage import MAX_OUTAGES

SEA, LAND = 0, 1
DONE = -1  # in place of a crane, for a job that needs none any more
NOBODY = -1  # in place of the index of a job, a crane or a row
NEVER = 2**60
MAX_STAYS = MAX_OUTAGES + 14  # that bind one crane, with those of settled work


def record(*fields: str, **other_fields: Any) -> np.dtype:
    """A record of whole numbers, and then of fields with the types that are given."""
    return np.dtype([*((name, np.int64) for name in fields), *other_fields.items()], align=True)


# A time for which a crane's place is given, such as an outage. The crane that it binds must come
# and go in time if it `is_own`, and must keep clear if it is the other's.
STAY = record("start", "end", bay=np.int32, is_own=np.int32)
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
    "limits_drops",  # whether one may have to wait: for that capacity, or for a vehicle
    "has_stays",
    "objective",
    "is_mean",  # of the jobs' costs, and otherwise the greatest
    "keeps",  # which of the assumptions hold
    "n_jobs",
    "n_links",
    "least_drop",  # the shortest last drop of any job, or `handling` if that is shorter
    "total_weight",  # what a mean's cost is divided by
    "known_until",  # the jobs that are released later are not known yet
    "held",  # places at the handshake bay that settled work holds, up to `held_until`
    "held_until",
    typical_subtask=np.float64,
    n_stays=(np.int32, 2),
    places=(np.int32, 2),  # of the buffers
    trips=(np.int32, MAX_BAYS + 2),  # ticks, by distance
    ramp=np.int64,  # the acceleration as the block gives it
    stays=(STAY, (2, MAX_STAYS)),  # by the crane that they bind, in order of their starts
    taken_at_first=(np.int64, (2, MAX_BUFFER_PLACES)),  # each crane's `taken_until` at time 0
)
CRANE = record(
    "bay",
    "clock",  # when it is free, at `bay`
    "booked",  # how many operations it has
    "passed",  # how many of the other crane's operations can never delay it again
    "cost",  # of the jobs that it has finished
    "stock",  # the containers that it has handed over, less those that it has taken over
    # At its I/O point, as `vehicles.py` explains.
    "next_vehicle",  # a rank
    "free_places",  # for containers that come
    "last_unloading",  # when its last pick there ends
    "let_go",  # the job whose vehicle waited for that, or NOBODY
    taken_until=(np.int64, MAX_BUFFER_PLACES),
)
# `stock` is 1 for the drop of a handover, -1 for its pick, and otherwise 0.
OPERATION = record("start", "end", job=np.int32, bay=np.int16, stock=np.int16)
JOB = record(
    "origin",
    "destination",
    "release",
    "due",
    "collect",  # or NEVER, if it does not end at an I/O point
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
    rank=np.int32,  # its place in the order of release, and then of the list
    ranked=np.int32,  # the job whose rank is this job's index
    n_after=np.int16,  # how many jobs it comes after
    blockers=np.int16,  # how many of those are unfinished
    weight=np.int16,
    taker=np.int16,  # the crane that it was handed over to before time 0, or NOBODY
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
