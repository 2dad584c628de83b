"""Where an action of a shift leads if a rule finishes the known jobs after it.

The rollout plays by the shift's own rules, on a small copy of what is known. Its handling times are
the planned ones, and it has no job that has not been released.
"""

import numpy as np

from asc_env.kernel.jit import Record, inlined, subroutine, template
from asc_env.kernel.objectives import TARDINESS
from asc_env.kernel.readiness import is_far_off
from asc_env.kernel.timing import drop_length, duration, tail, travel
from asc_env.kernel.transition import preview
from asc_env.kernel.yard import (
    BLOCK,
    CRANE,
    DONE,
    JOB,
    LINK,
    NEVER,
    NOBODY,
    OPERATION,
    SEA,
    Yard,
    followers,
    record,
)
from asc_env.variants.episode import PROGRESS, Episode
from asc_env.variants.shift import (
    SHIFT,
    TO_IO_POINT,
    decide,
    is_open,
    next_gap,
    run_to_decision,
)
from asc_env.variants.timely_rule import minds_vehicles, timely_action

MOST_KNOWN = 20  # of each crane's jobs, and no fewer than its window has
MOST_COMING = 40  # jobs that a caller may make up
_JOBS = 2 * MOST_KNOWN + MOST_COMING
_LINKS = 256
_LAST_OPERATIONS = 6  # of each crane; earlier ones are too long ago to be in the way

# One record, since Numba copies a small one byte by byte, which takes long to compile.
_STATE = record(shift=SHIFT, cranes=(CRANE, 2))
ROLLOUT = record(
    "n_jobs",
    "is_timely",  # whether the rule is that of `online-timely`
    sources=(np.int64, _JOBS),  # each known job's index in the shift
    # The present, which every play starts from.
    now=_STATE,
    jobs_now=(JOB, _JOBS),
    # The episode that is played.
    block=BLOCK,
    state=_STATE,
    operations=(OPERATION, (2, _LAST_OPERATIONS + 2 * _JOBS)),
    jobs=(JOB, _JOBS),
    links=(LINK, _LINKS),
    progress=PROGRESS,
)


@template
def episode_on(rollout: Record, source: Episode) -> Episode:
    shift, cranes = rollout.state.shift, rollout.state.cranes[:]
    yard = Yard(rollout.block, cranes, rollout.operations[:], rollout.jobs[:], rollout.links[:])
    return Episode(yard, source.load, rollout.progress, shift, source.trail[:0], source.scratch)


@subroutine
def copy_decision(rollout: Record, source: Episode, most_known: int) -> None:
    """Copy a decision, with the deciding crane's window and each crane's oldest jobs."""
    yard, shift = source.yard, rollout.now.shift
    rollout.block, rollout.now.shift = yard.block, source.own
    for crane in range(2):
        rollout.now.cranes[crane] = yard.cranes[crane]
        state = rollout.now.cranes[crane]
        first = max(yard.cranes[1 - crane].passed, state.booked - _LAST_OPERATIONS)
        state.booked, state.passed, state.cost = state.booked - first, 0, 0
        state.next_vehicle, state.let_go = 0, NOBODY
        for place in range(state.booked):
            rollout.operations[crane, place] = yard.operations[crane, first + place]
        # The true end of an operation that is under way must not show.
        shift.free_at[crane] = state.clock if shift.free_at[crane] > shift.now else shift.now
        shift.under_way[crane].job = NOBODY
    rollout.is_timely, rollout.progress.is_rollout = minds_vehicles(source), True
    _copy_jobs(rollout, source, most_known)
    _copy_links(rollout, yard)
    shift.oldest, shift.known, shift.horizon = 0, rollout.n_jobs, NEVER - 1


@inlined
def _copy_jobs(rollout: Record, source: Episode, most_known: int) -> None:
    shift, slot, ours, theirs = source.own, 0, 0, 0
    rollout.n_jobs = 0
    for index in range(shift.oldest, shift.known):
        job = source.yard.jobs[index]
        if job.crane == DONE:
            continue
        is_near = not is_far_off(source.yard, job, shift.now)
        if slot < shift.queued and shift.window[slot] == index:
            rollout.now.shift.window[slot] = rollout.n_jobs
            slot += 1
        elif is_near and job.crane == shift.crane and shift.queued + ours < most_known:
            ours += 1
        elif is_near and job.crane != shift.crane and theirs < most_known:
            theirs += 1
        else:
            # Nothing in the copy would ever free its place at the handshake bay.
            rollout.now.cranes[SEA].stock -= job.bay != job.origin
            continue
        rollout.jobs_now[rollout.n_jobs], rollout.sources[rollout.n_jobs] = job, index
        copy = rollout.jobs_now[rollout.n_jobs]
        copy.blockers, copy.rank, copy.ranked = 0, rollout.n_jobs, rollout.n_jobs
        for crane in range(2):
            has_come = job.rank < source.yard.cranes[crane].next_vehicle
            rollout.now.cranes[crane].next_vehicle += has_come
        rollout.n_jobs += 1


@inlined
def _copy_links(rollout: Record, yard: Yard) -> None:
    """Only those between jobs in the copy."""
    count = 0
    for job in rollout.jobs_now[: rollout.n_jobs]:
        first = count
        for source in followers(yard.links, job):
            for follower in range(rollout.n_jobs):
                if rollout.sources[follower] == source and count < _LINKS:
                    rollout.links[count], count = follower, count + 1
                    rollout.jobs_now[follower].blockers += 1
        job.first_link, job.n_followers = first, count - first


@subroutine
def play_out(rollout: Record, source: Episode, action: int) -> int:
    """What the jobs in the copy cost if the rule goes on after this action."""
    episode = episode_on(rollout, source)
    shift, cranes, rollout.state = episode.own, episode.yard.cranes, rollout.now
    rollout.progress.unfinished = rollout.block.n_jobs = rollout.n_jobs
    for index in range(rollout.n_jobs):
        rollout.jobs[index] = rollout.jobs_now[index]
    while rollout.progress.unfinished:
        if shift.crane != NOBODY:
            decide(episode, action)
        else:  # no event is to come, as the job that held the others up is not in the copy
            shift.undecided[0] = shift.undecided[1] = True
        if rollout.progress.unfinished:
            run_to_decision(episode)
            action = timely_action(episode) if rollout.is_timely else _rule(episode)
    return cranes[0].cost + cranes[1].cost


@inlined
def _rule(episode: Episode) -> int:
    """Like `online-blend`, and it also minds the next pick and the due time."""
    chosen, least = TO_IO_POINT, np.inf
    if episode.own.queued == 1 or episode.own.crane == NOBODY:
        return 0
    for slot in range(episode.own.queued):
        key = _priority(episode, slot)
        if key < least and is_open(episode, slot):
            chosen, least = slot, key
    return chosen


@inlined
def _priority(episode: Episode, slot: int) -> float:
    """In ticks, and the least goes first. The weights were tuned on generated, busy shifts."""
    yard, shift = episode.yard, episode.own
    block, job, state = yard.block, yard.jobs[shift.window[slot]], yard.cranes[shift.crane]
    pick, drop, drop_wait = preview(yard, job, job.crane, job.target)
    empty, onward = travel(block, state.bay, job.bay), tail(block, job, job.target)
    gap = next_gap(episode, slot, NEVER)  # as if all containers were there
    key = empty + 1.4 * (pick - state.clock - empty) + drop_wait + 0.4 * gap + 0.1 * onward
    key += 0.33 * duration(block, job, job.bay, job.target)
    key -= 0.08 * travel(block, job.bay, block.handshake)
    if block.objective == TARDINESS:
        slack = job.due - drop - drop_length(block, job, job.target) - onward
        key += 0.2 * min(max(slack, 0), 4 * block.typical_subtask)
    return key
