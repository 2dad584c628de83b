"""The decisions of `online-timely`, which rollouts also take where vehicles or weights count."""

import numpy as np

from asc_env.kernel.jit import Record, inlined, subroutine
from asc_env.kernel.readiness import timely_pick
from asc_env.kernel.timing import arrival_at, travel
from asc_env.kernel.urgency import Tuning, priority
from asc_env.kernel.vehicles import io_point
from asc_env.variants.episode import Episode
from asc_env.variants.shift import WAIT, is_open


@subroutine
def timely_action(episode: Episode, tuning: Tuning) -> int:
    """The subtask with the best priority or, if all can wait, a trip to the crane's I/O point."""
    yard, shift = episode.yard, episode.own
    chosen, least, may_idle = WAIT + 1, np.inf, is_open(episode, WAIT)
    for slot in range(shift.queued):
        job = yard.jobs[shift.window[slot]]
        if is_open(episode, slot) and not (may_idle and _can_wait(episode, job)):
            key = priority(yard, job, tuning)
            if key < least:
                chosen, least = slot, key
    return chosen


@inlined
def _can_wait(episode: Episode, job: Record) -> bool:
    """Whether the crane would stand loaded, both from where it is and from its I/O point."""
    yard = episode.yard
    from_post = episode.own.now + travel(yard.block, io_point(yard.block, job.crane), job.bay)
    return timely_pick(yard, job) > max(arrival_at(yard, job.crane, job.bay), from_post)
