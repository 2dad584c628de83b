"""What the variants' kernels share: an episode's state, its waits and its score."""

from typing import NamedTuple

import numpy as np

from asc_env.kernel.jit import Array, Record, inlined, template
from asc_env.kernel.objectives import MAKESPAN, combined, cost, job_cost, value_of
from asc_env.kernel.routing import start_over
from asc_env.kernel.timing import (
    arrival_at,
    available_at,
    handover_gap,
    room_from,
    soonest_finish,
    travel,
)
from asc_env.kernel.transition import dispatch
from asc_env.kernel.workload import Workload
from asc_env.kernel.yard import DONE, Yard, record
from asc_env.problems.supply import Supply

NOT_SUPPLIED = -1
_SPACER = 32  # keeps two threads' scratch rows out of one cache line

# How an environment starts its next episodes: on one of `count` problems of the supply.
EPISODE_OPTIONS = record(
    "first", "count", shaped=np.bool_, slack_weight=np.float64, noise=np.float64
)
PROGRESS = np.dtype(
    [
        ("reward", np.float64),
        ("over", np.bool_),
        ("invalid", np.bool_),  # whether the last action was masked
        ("shaped", np.bool_),
        ("slack_weight", np.float64),
        ("noise", np.float64),  # of the handling times
        ("noise_seed", np.uint64),  # which decides them
        ("score", np.float64),  # in ticks; a reward is its fall
        ("problem", np.int64),  # its row of the supply, or NOT_SUPPLIED
        ("unfinished", np.int64),
        ("interferences", np.int64),
        ("interference", np.int64),  # ticks of waiting, by cause
        ("handover", np.int64),
        ("release", np.int64),
        ("after", np.int64),
        ("capacity", np.int64),
    ],
    align=True,
)

WAYPOINT = record("crane", "bay", "time")


class Episode(NamedTuple):
    yard: Yard
    load: Workload
    progress: Record
    own: Record  # the variant's own state
    trail: Array  # WAYPOINT rows, for a variant that moves idle cranes
    scratch: Array  # the variant's, shared by the episodes of one thread


class Batch(NamedTuple):
    """Episodes, with a leading axis on every array."""

    yards: Yard
    loads: Workload
    progress: Array
    own: Array
    trails: Array
    scratch: Array  # for each thread, which has an equal run of the episodes
    streams: Array  # (episodes, 1) uint64
    options: Array  # EPISODE_OPTIONS
    supply: Supply


class View(NamedTuple):
    """An observation, or a batch of them. The rows of closed actions are zeros."""

    actions: Array  # (actions, features) float32
    cranes: Array  # (2, features) float32
    action_mask: Array  # (actions,) int8


def job_queues(jobs: int) -> Array:
    """The usual scratch: a list of jobs for each crane."""
    return np.zeros((2, jobs + _SPACER), np.uint32)


@template
def yard_in(yards: Yard, index: int) -> Yard:
    return Yard(
        yards.block[index],
        yards.cranes[index],
        yards.operations[index],
        yards.jobs[index],
        yards.links[index],
    )


@template
def episode_at(batch: Batch, index: int) -> Episode:
    return Episode(
        yard_in(batch.yards, index),
        Workload(batch.loads.totals[index], batch.loads.bays[index]),
        batch.progress[index],
        batch.own[index],
        batch.trails[index],
        batch.scratch[index * len(batch.scratch) // len(batch.progress)],
    )


@inlined
def restart(episode: Episode) -> None:
    block, progress = episode.yard.block, episode.progress
    start_over(episode.yard)
    progress.over = progress.invalid = False
    progress.reward = 0.0
    progress.unfinished = block.n_jobs
    progress.interferences = progress.interference = progress.handover = progress.release = 0
    progress.after = progress.capacity = 0


@inlined
def dispatch_and_account(episode: Episode, index: int) -> None:
    """Dispatch a job, and book its waits to their causes."""
    yard, job = episode.yard, episode.yard.jobs[index]
    crane, ready = job.crane, job.ready
    arrival = arrival_at(yard, crane, job.bay)
    room = room_from(yard, crane) if job.target != job.destination else 0
    dispatch(yard, index)
    account_for_waits(episode, crane, job.release, arrival, ready, room)
    episode.progress.unfinished -= job.crane == DONE


@inlined
def account_for_waits(
    episode: Episode, crane: int, release: int, arrival: int, ready: int, room: int
) -> None:
    """Those of the crane's last subtask, from its `arrival` at the pick on."""
    yard, progress = episode.yard, episode.progress
    block, booked = yard.block, yard.cranes[crane].booked
    pick, drop = yard.operations[crane, booked - 2], yard.operations[crane, booked - 1]
    if pick.stock:
        available = max(arrival, ready + handover_gap(block))
        progress.handover += available - arrival
    else:
        available, released = max(arrival, ready), max(arrival, release)
        progress.release += released - arrival
        progress.after += available - released
    arrival = pick.end + travel(block, pick.bay, drop.bay)
    cleared = max(arrival, room + handover_gap(block)) if room else arrival
    progress.capacity += cleared - arrival
    progress.interferences += (pick.start > available) + (drop.start > cleared)
    progress.interference += pick.start - available + drop.start - cleared


@inlined
def offline_score(episode: Episode, makespan_outlook: float) -> float:
    """The objective so far or, for shaped rewards, what it is at least going to be."""
    yard = episode.yard
    block = yard.block
    if block.objective == MAKESPAN:
        return makespan_outlook if episode.progress.shaped else float(cost(yard))
    return value_of(block, least_cost(yard, 0, block.n_jobs if episode.progress.shaped else 0))


@inlined
def least_cost(yard: Yard, first: int, end: int) -> int:
    """The cost so far, with the least that the unfinished jobs from `first` to `end` will add."""
    block, total = yard.block, cost(yard)
    for job in yard.jobs[first:end]:
        if job.crane != DONE:
            pick = max(available_at(block, job), yard.cranes[job.crane].clock)
            total = combined(block, total, job_cost(block, job, soonest_finish(block, job, pick)))
    return total
