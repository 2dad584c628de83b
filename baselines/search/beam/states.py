"""The beam's states, and the arrays that hold them."""

from typing import NamedTuple

import numpy as np

from asc_env.kernel.assumptions import may_use
from asc_env.kernel.jit import Array, Record, inlined
from asc_env.kernel.translation import link, linked_pairs, rank
from asc_env.kernel.yard import NEVER, NOBODY, Yard, record
from baselines.search.moves import MOVE
from baselines.search.outlooks import outlooks_of

# What has become of a job. A container that waits for a crane at a bay is `LYING + 2 * bay +
# crane`.
FRESH, CLAIMED, FINISHED, LYING = range(4)
# In place of a crane's job. A crane sleeps if its next subtask depends on the other's work.
FREE, ASLEEP = NOBODY - 1, NOBODY - 2
LONG_AGO = -(2**50)

CRANE_STATE = record(
    "clock",  # when its last operation ends, or LONG_AGO once that no longer matters
    "start",  # the earliest start of its next one
    "room",  # from when its drop has somewhere to go
    "limit",  # while it is loaded: the end of the outage that its drop must come before, or 0
    bay=np.int32,  # of the last
    ended=np.int32,  # the job that the last one finished, while others may be waiting for that
    job=np.int32,
    origin=np.int32,
    target=np.int32,
    pick_turn=np.int32,  # how many operations came before its pick, or NOBODY until then
)
STATE = record(
    "cost",
    "bound",
    rank=np.float64,  # how promising it is, the least first
    jobs_key=np.uint64,  # a hash of what has become of the jobs
    key=np.uint64,  # and of where the cranes are, too
    next=np.int32,  # among the children with a similar key
    parent=np.int32,
    trail=np.int32,
    first=np.int32,  # no job before this one is unfinished
    beyond=np.int32,  # from this job on, all are fresh
    unfinished=np.int32,
    stock=np.int32,
    turns=np.int32,  # operations so far
    first_to_go=np.int32,  # a crane whose operation must come next, or NOBODY
    job=np.int32,  # of the subtask that has just ended, or NOBODY
    crane=np.int32,
    pick_turn=np.int32,
)
# A finished subtask, in a list that leads back to the start.
TRAIL = record(
    **dict.fromkeys(["before", "job", "crane", "bay", "pick_turn", "drop_turn"], np.int32)
)
OPTION = record("job", "origin", "target")
# `tail_time` is the least time after the job's end, and `twin` an earlier job just like it.
# `last_collect` is the latest of all jobs up to this one, and `least_rank` of all from it on.
_NOTE = record("index", "head", "tail_time", "twin", "last_collect", "least_rank")
_KIND = ["origin", "destination", "release", "due", "pick", "drop", "collect", "weight", "taker"]
_CURSOR = record(
    "width",
    "parents",
    "expanded",
    "children",
    "trail",
    "ceiling",  # only plans that cost less are looked for
    "found",
    "best_length",
    "given_up",  # the least bound of a state that was dropped for want of room
    "work",
    "side",  # which half of `job_status` is the parents'
    cutoff=np.float64,  # no child that ranks worse will be kept
)
_STACK = 8
_MAX_BYTES = 250_000_000


class Pool(NamedTuple):
    states: Array  # STATE
    cranes: Array  # (states, 2) CRANE_STATE


class Beam(NamedTuple):
    yard: Yard  # with the jobs in order of their heads, and its links leading to earlier jobs
    forwards: Yard  # the same, with its links leading to later jobs
    notes: Array  # (jobs,) _NOTE
    cursor: Array  # (1,) _CURSOR
    parents: Pool
    children: Pool
    stack: Pool  # states between a parent and its children
    job_status: Array  # (2, width, jobs) int16: of the parents' jobs, and spare room
    table: Array  # int32: by key, the first of a list of children
    ranks: Array
    options: Array  # (2, most) OPTION: of the free crane, and of one that wakes
    trail: Array  # TRAIL
    best: Array  # MOVE


def widest(n_jobs: int) -> int:
    """The greatest width that fits into memory."""
    per_state = (
        4 * (STATE.itemsize + 2 * CRANE_STATE.itemsize) + 4 * n_jobs + 2 * n_jobs * TRAIL.itemsize
    )
    return min(2**17, _MAX_BYTES // per_state)


def sorted_yards(yard: Yard) -> tuple[Yard, Yard, Array]:
    """The first three fields of a beam for a yard at time 0."""
    outlooks = outlooks_of(yard)
    order = np.argsort(outlooks["head"], kind="stable")
    place = np.argsort(order).tolist()
    pairs = [(place[a], place[b]) for a, b in linked_pairs(yard, range(len(order)))]
    forwards = yard.jobs[order]
    rank(forwards, forwards["rank"])
    backwards, yard = forwards.copy(), yard._replace(cranes=yard.cranes.copy())
    later = yard._replace(jobs=forwards, links=link(forwards, pairs))
    earlier = yard._replace(jobs=backwards, links=link(backwards, [pair[::-1] for pair in pairs]))
    notes = np.zeros(len(order), _NOTE)
    last_of_kind: dict[tuple[int, ...], int] = {}
    notes["index"], notes["twin"] = order, NOBODY
    notes["head"], notes["tail_time"] = outlooks["head"][order], outlooks["tail_time"][order]
    notes["last_collect"] = np.maximum.accumulate(forwards["collect"] % NEVER)
    notes["least_rank"] = np.minimum.accumulate(forwards["rank"][::-1])[::-1]
    kinds = forwards[_KIND].tolist()
    unlinked = (forwards["n_followers"] == 0) & (forwards["n_after"] == 0)
    for job in np.flatnonzero(unlinked & may_use(yard.block, "twins in order")).tolist():
        notes["twin"][job], last_of_kind[kinds[job]] = last_of_kind.get(kinds[job], NOBODY), job
    return earlier, later, notes


def new_beam(yards: tuple[Yard, Yard, Array], width: int, ceiling: int) -> Beam:
    block, n_jobs = yards[0].block, len(yards[0].jobs)
    routes = block["land_end"] + 1 if block["flexible"] and block["relays"] else 1

    def pool(size: int) -> Pool:
        return Pool(np.zeros(size, STATE), np.zeros((size, 2), CRANE_STATE))

    room = 3 * width + 16
    beam = Beam(
        *yards,
        np.array([(width, 1, 0, 0, 0, ceiling, NEVER, 0, NEVER, 0, 0, np.inf)], _CURSOR),
        pool(width),
        pool(room),
        pool(_STACK),
        np.zeros((2, width, n_jobs), np.int16),
        np.full(1 << int(room).bit_length(), NOBODY, np.int32),
        np.zeros(room),
        np.zeros((2, n_jobs * routes + 1), OPTION),
        np.zeros(width * (2 * n_jobs + 16), TRAIL),
        np.zeros(4 * n_jobs, MOVE),
    )
    root, cranes = beam.parents.states[0], beam.parents.cranes[0]
    root["unfinished"], root["trail"], root["first_to_go"] = n_jobs, NOBODY, NOBODY
    root["stock"] = yards[0].cranes["stock"].sum()
    # Land chooses first, before any operation, and sea after it.
    cranes["bay"], cranes["job"] = yards[0].cranes["bay"], (NOBODY, FREE)
    cranes["ended"] = cranes["pick_turn"] = NOBODY
    return beam


@inlined
def copy_state(source: Pool, index: int, target: Pool, place: int) -> None:
    target.states[place] = source.states[index]
    for crane in range(2):
        target.cranes[place, crane] = source.cranes[index, crane]


@inlined
def lying_at(bay: int, crane: int) -> int:
    return LYING + 2 * bay + crane


@inlined
def bay_of(job: Record, status: int) -> int:
    """Where the container of a fresh or a lying job is."""
    return job.origin if status == FRESH else (status - LYING) >> 1


@inlined
def is_for(status: int, crane: int) -> bool:
    """Whether the container lies in wait for this crane."""
    return status >= LYING and (status - LYING) & 1 == crane
