"""The stage: a small copy of what is known in a shift, on which a rule plays an action out.

Its handling times are the planned ones, and it has no job that has not been released.
"""

import numpy as np

from asc_env.kernel.dispatch import drop_length, duration, preview, tail
from asc_env.kernel.jit import Record, inlined, subroutine, template
from asc_env.kernel.transition import travel
from asc_env.kernel.workload import WORKLOAD_FIELDS, Workload
from asc_env.kernel.yard import (
    BLOCK,
    CRANE,
    DONE,
    JOB,
    LINK,
    NEVER,
    NO_LINK,
    OPERATION,
    SEA,
    TARDINESS,
    Yard,
    record,
)
from asc_env.variants.episode import PROGRESS, WAYPOINT, Episode
from asc_env.variants.hauls import NONE
from asc_env.variants.shift import (
    NOBODY,
    SHIFT,
    WAIT,
    WAYPOINTS_PER_JOB,
    decide,
    is_open,
    run_to_decision,
)

MOST_KNOWN = 20  # of each crane's jobs, and no fewer than its window has
MOST_COMING = 40  # jobs that a caller may make up
_JOBS = 2 * MOST_KNOWN + MOST_COMING
_LINKS = 256
_LAST_OPERATIONS = 6  # of each crane; earlier ones are too long ago to be in the way

STAGE = record(
    "n_jobs",
    sources=(np.int64, _JOBS),  # each known job's index in the shift
    # The present, which every play starts from.
    shift_now=SHIFT,
    cranes_now=(CRANE, 2),
    jobs_now=(JOB, _JOBS),
    # The episode that is played.
    block=BLOCK,
    cranes=(CRANE, 2),
    operations=(OPERATION, (2, _LAST_OPERATIONS + 2 * _JOBS)),
    jobs=(JOB, _JOBS),
    links=(LINK, _LINKS),
    progress=PROGRESS,
    shift=SHIFT,
    trail=(WAYPOINT, WAYPOINTS_PER_JOB),
    **WORKLOAD_FIELDS,
)


@template
def episode_on(stage: Record, source: Episode) -> Episode:
    yard = Yard(stage.block, stage.cranes[:], stage.operations[:], stage.jobs[:], stage.links[:])
    load = Workload(stage.totals[:], stage.bays[:])
    return Episode(yard, load, stage.progress, stage.shift, stage.trail[:], source.scratch)


@subroutine
def set_stage(stage: Record, source: Episode, most_known: int) -> None:
    """Copy a decision, with the deciding crane's window and each crane's oldest jobs."""
    yard, shift = source.yard, stage.shift_now
    stage.block, stage.shift_now = yard.block, source.own
    for crane in range(2):
        stage.cranes_now[crane] = yard.cranes[crane]
        state = stage.cranes_now[crane]
        first = max(yard.cranes[1 - crane].passed, state.booked - _LAST_OPERATIONS)
        state.booked, state.passed, state.cost = state.booked - first, 0, 0
        for place in range(state.booked):
            stage.operations[crane, place] = yard.operations[crane, first + place]
        # The true end of an operation that is under way must not show.
        shift.free_at[crane] = state.clock if shift.free_at[crane] > shift.now else shift.now
        shift.hauls[crane].job = NONE
    _copy_jobs(stage, source, most_known)
    _copy_links(stage, yard)
    shift.oldest, shift.known, shift.horizon = 0, stage.n_jobs, NEVER - 1


@inlined
def _copy_jobs(stage: Record, source: Episode, most_known: int) -> None:
    shift, slot, ours, theirs = source.own, 0, 0, 0
    stage.n_jobs = 0
    for index in range(shift.oldest, shift.known):
        job = source.yard.jobs[index]
        if job.crane == DONE:
            continue
        if slot < shift.queued and shift.window[slot] == index:
            stage.shift_now.window[slot] = stage.n_jobs
            slot += 1
        elif job.crane == shift.crane and shift.queued + ours < most_known:
            ours += 1
        elif job.crane != shift.crane and theirs < most_known:
            theirs += 1
        else:
            # Nothing on the stage would ever free its place at the handshake bay.
            stage.cranes_now[SEA].stock -= job.bay != job.origin
            continue
        stage.jobs_now[stage.n_jobs], stage.sources[stage.n_jobs] = job, index
        stage.jobs_now[stage.n_jobs].blockers = 0
        stage.n_jobs += 1


@inlined
def _copy_links(stage: Record, yard: Yard) -> None:
    """Only those between jobs on the stage."""
    count = 0
    for job in stage.jobs_now[: stage.n_jobs]:
        place, job.first_link = job.first_link, NO_LINK
        while place != NO_LINK and count < _LINKS:
            for follower in range(stage.n_jobs):
                if stage.sources[follower] == yard.links[place].follower:
                    stage.links[count].follower, stage.links[count].next = follower, job.first_link
                    stage.jobs_now[follower].blockers += 1
                    job.first_link, count = count, count + 1
            place = yard.links[place].next


@subroutine
def play_out(stage: Record, source: Episode, action: int) -> int:
    """What the jobs on the stage cost if the rule goes on after this action."""
    episode = episode_on(stage, source)
    stage.shift = stage.shift_now
    stage.progress.unfinished = stage.block.n_jobs = stage.n_jobs
    for crane in range(2):
        stage.cranes[crane] = stage.cranes_now[crane]
    for index in range(stage.n_jobs):
        stage.jobs[index] = stage.jobs_now[index]
    while stage.progress.unfinished:
        stage.shift.waypoints = 0
        if stage.shift.crane != NOBODY:
            decide(episode, action)
        else:  # no event is to come, as the job that held the others up is not on the stage
            stage.shift.undecided[0] = stage.shift.undecided[1] = True
        if stage.progress.unfinished:
            run_to_decision(episode)
            action = _rule(episode)
    return stage.cranes[0].cost + stage.cranes[1].cost


@inlined
def _rule(episode: Episode) -> int:
    """Like `online-blend`, and it also minds the next pick and the due time."""
    chosen, least = WAIT + 1, np.inf  # with no work, the crane goes to its I/O point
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
    next_gap = int(block.typical_subtask)
    for other in range(shift.queued):
        if other != slot:
            next_gap = min(next_gap, travel(block, job.target, yard.jobs[shift.window[other]].bay))
    key = empty + 1.4 * (pick - state.clock - empty) + drop_wait + 0.4 * next_gap + 0.1 * onward
    key += 0.33 * duration(block, job, job.bay, job.target)
    key -= 0.08 * travel(block, job.bay, block.handshake)
    if block.objective == TARDINESS:
        slack = job.due - drop - drop_length(block, job, job.target) - onward
        key += 0.2 * min(max(slack, 0), 4 * block.typical_subtask)
    return key
