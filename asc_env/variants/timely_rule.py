"""The decisions of `online-timely`, which rollouts also take where vehicles or weights count."""

import numpy as np

from asc_env.kernel.jit import inlined
from asc_env.kernel.objectives import VEHICLE_WAIT
from asc_env.kernel.readiness import is_announced, sets_off_at, timely_pick
from asc_env.kernel.timing import arrival_at, available_at
from asc_env.kernel.urgency import priority
from asc_env.kernel.yard import NOBODY
from asc_env.variants.episode import Episode
from asc_env.variants.shift import REMEMBERED, TO_HANDSHAKE_BAY, TO_IO_POINT, WAIT, is_open


@inlined
def timely_action(episode: Episode) -> int:
    """See to the subtask with the best priority. With none, the crane goes to its I/O point."""
    yard, shift = episode.yard, episode.own
    chosen, least = NOBODY, np.inf
    for slot in range(shift.queued):
        if is_open(episode, slot):
            key = priority(yard, yard.jobs[shift.window[slot]]) if shift.queued > 1 else 0.0
            if key < least:
                chosen, least = slot, key
    return TO_IO_POINT if chosen == NOBODY else in_good_time(episode, chosen)


@inlined
def in_good_time(episode: Episode, slot: int) -> int:
    """This subtask or, if the crane would only wait with it, a post that keeps the choice open."""
    yard, now = episode.yard, episode.own.now
    job = yard.jobs[episode.own.window[slot]]
    arrival = arrival_at(yard, job.crane, job.bay)
    if not is_open(episode, WAIT):
        return slot
    if timely_pick(yard, job) > arrival and sets_off_at(yard, job) > now:
        return TO_IO_POINT
    if job.bay != job.origin and job.ready > now and available_at(yard.block, job) > arrival:
        return TO_HANDSHAKE_BAY
    return slot


@inlined
def minds_vehicles(episode: Episode) -> bool:
    """Whether the objective, or a job that is known and recent, calls for this rule."""
    shift, minds = episode.own, episode.yard.block.objective == VEHICLE_WAIT
    for job in episode.yard.jobs[max(0, min(shift.oldest, shift.known - REMEMBERED)) : shift.known]:
        minds |= job.weight != 1 or is_announced(job)
    return minds
