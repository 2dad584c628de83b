"""What the variants' kernels share: an episode's state and its waits."""

from typing import NamedTuple

import numpy as np

from asc_env.kernel.jit import Array, Record, as_int64, inlined, subroutine, template
from asc_env.kernel.readiness import room_at_io_point
from asc_env.kernel.routing import start_bay, start_over
from asc_env.kernel.timing import arrival_at, handover_gap, room_from, travel
from asc_env.kernel.transition import dispatch
from asc_env.kernel.workload import Workload
from asc_env.kernel.yard import DONE, NEVER, Yard, record
from asc_env.problems.supply import Supply

NOT_SUPPLIED = -1
_SPACER = 32  # keeps two threads' scratch rows out of one cache line

# How an environment starts its next episodes: on one of `count` problems of the supply.
EPISODE_OPTIONS = record(
    "first",
    "count",
    shaped=np.bool_,
    slack_weight=np.float64,
    noise=np.float64,
    mind_capacity=np.bool_,
)
PROGRESS = np.dtype(
    [
        ("reward", np.float64),
        ("over", np.bool_),
        ("invalid", np.bool_),  # whether the last action was masked
        ("shaped", np.bool_),
        ("mind_capacity", np.bool_),
        ("is_rollout", np.bool_),  # which only asks for the cost, and keeps no other accounts
        ("slack_weight", np.float64),
        ("noise", np.float64),  # of the handling times
        ("noise_seed", np.uint64),  # which decides them
        ("score", np.float64),  # in ticks; a reward is its fall
        ("problem", np.int64),  # its row of the supply, or NOT_SUPPLIED
        ("unfinished", np.int64),
        ("finished_weight", np.int64),  # online, what the finished jobs add to the total weight
        ("interferences", np.int64),
        ("interference", np.int64),  # ticks of waiting, by cause
        ("handover", np.int64),
        ("release", np.int64),
        ("after", np.int64),
        ("capacity", np.int64),
        ("vehicle", np.int64),
        ("outage", np.int64),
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
    yard, progress = episode.yard, episode.progress
    start_over(yard)
    for crane in range(2):
        if _starts_later(yard.block, crane):  # features count from a crane's bay and clock
            settled = yard.block.stays[crane, 0]
            yard.cranes[crane].bay, yard.cranes[crane].clock = settled.bay, settled.end
    progress.over = progress.invalid = False
    progress.reward = 0.0
    progress.unfinished, progress.finished_weight = yard.block.n_jobs, 0
    progress.interferences = progress.interference = progress.handover = progress.release = 0
    progress.after = progress.capacity = progress.vehicle = progress.outage = 0


@inlined
def _starts_later(block: Record, crane: int) -> bool:
    """Whether settled work says where and when the crane is free."""
    return block.n_stays[crane] > 0 and block.stays[crane, 0].start == -NEVER


@inlined
def dispatch_and_account(episode: Episode, index: int) -> None:
    """Dispatch a job, and book its waits to their causes."""
    yard, job = episode.yard, episode.yard.jobs[index]
    crane, ready = job.crane, job.ready
    arrival, room = arrival_at(yard, crane, job.bay), room_for_drop(yard, job)
    dispatch(yard, index)
    if not episode.progress.is_rollout:
        account_for_waits(episode, crane, job.release, arrival, ready, room)
    episode.progress.unfinished -= job.crane == DONE
    unused = not (episode.progress.unfinished or yard.cranes[1 - crane].booked)
    if unused and _starts_later(yard.block, 1 - crane):
        yard.cranes[1 - crane].clock = 0  # or it would count for the makespan


@inlined
def room_for_drop(yard: Yard, job: Record) -> int:
    """From when the job's next drop has a place or a vehicle, or 0. Ask before the dispatch."""
    if not yard.block.limits_drops:
        return 0
    if job.target != job.destination:
        return room_from(yard, job.crane)
    return room_at_io_point(yard.block, yard.cranes[job.crane], job.crane, job)


@inlined
def account_for_waits(
    episode: Episode, crane: int, release: int, arrival: int, ready: int, room: int
) -> None:
    """Those of the crane's last subtask, from its `arrival` at the pick on."""
    yard, progress = episode.yard, episode.progress
    block, booked = yard.block, yard.cranes[crane].booked
    pick, drop = yard.operations[crane, booked - 2], yard.operations[crane, booked - 1]
    if pick.stock:
        ready = min(ready + handover_gap(block), pick.start)
    if block.n_stays[crane]:
        arrival = _account_for_outages(episode, crane, release, arrival, ready)
    available = _account_for_container(progress, pick, release, arrival, ready)
    arrival = pick.end + travel(block, pick.bay, drop.bay)
    if drop.stock:
        cleared = max(arrival, room + handover_gap(block)) if room else arrival
        progress.capacity += cleared - arrival
    else:
        cleared = max(arrival, room)
        progress.vehicle += cleared - arrival
    progress.interferences += (pick.start > available) + (drop.start > cleared)
    progress.interference += pick.start - available + drop.start - cleared


@inlined
def _account_for_container(
    progress: Record, pick: Record, release: int, arrival: int, ready: int
) -> int:
    """The wait for it from `arrival` until it is `ready`. Returns when that is over."""
    available, released = max(arrival, ready), max(arrival, min(release, ready))
    if pick.stock:
        progress.handover += available - arrival
    else:
        progress.release += released - arrival
        progress.after += available - released
    return available


@subroutine
def _account_for_outages(
    episode: Episode, crane: int, release: int, arrival: int, ready: int
) -> int:
    """Those since the crane's last drop. Returns when it can be at its pick after them."""
    yard, progress = episode.yard, episode.progress
    block, place = yard.block, yard.cranes[crane].booked - 2
    pick, bay, free = yard.operations[crane, place], start_bay(block, crane), 0
    if place:
        last = yard.operations[crane, place - 1]
        bay, free = as_int64(last.bay), last.end
    for index in range(block.n_stays[crane]):
        stay = block.stays[crane, index]
        if stay.is_own and free <= stay.start and stay.end <= pick.start:
            there, until = free + travel(block, bay, stay.bay), min(ready, stay.start)
            progress.outage += stay.end - max(there, until)
            bay, free = as_int64(stay.bay), stay.end
            if arrival < free + travel(block, bay, pick.bay):  # or it had no order yet, online
                _account_for_container(progress, pick, release, there, until)
                arrival = free + travel(block, bay, pick.bay)
    return arrival
