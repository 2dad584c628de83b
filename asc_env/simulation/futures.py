"""Made-up futures of an online shift, built from what is known now and from nothing else."""

import numpy as np

from asc_env.kernel.jit import Array, Record, inlined, kernel
from asc_env.kernel.random_numbers import below, between, exponential, uniform
from asc_env.kernel.readiness import is_announced
from asc_env.kernel.routing import handshake_route, rewind_job
from asc_env.kernel.yard import NEVER, NOBODY
from asc_env.variants.episode import Batch, Episode, episode_at
from asc_env.variants.rollout_rule import MOST_KNOWN, ROLLOUT, copy_decision, play_out
from asc_env.variants.shift import REMEMBERED, release_gap

_PRIOR_JOBS = 12  # the paper's mix of jobs counts for as many of the remembered ones


class Futures:
    """Each has `coming` jobs beyond the known ones, drawn from `stream`."""

    def __init__(self, coming: int, stream: Array) -> None:
        self._coming, self._stream, self._rollout = coming, stream, np.zeros(1, ROLLOUT)

    def costs(self, batch: Batch, index: int, actions: Array, count: int) -> Array:
        """For each of an episode's open `actions`, the sum of its costs over `count` futures.

        All actions meet the same futures, so that chance mostly cancels out.
        """
        totals = np.zeros(len(actions))
        _try(batch, index, self._rollout, actions, count, self._coming, self._stream, totals)
        return totals


@kernel
def _try(
    batch: Batch,
    index: int,
    rollouts: Array,
    actions: Array,
    count: int,
    coming: int,
    stream: Array,
    totals: Array,
) -> None:
    source, rollout = episode_at(batch, index), rollouts[0]
    copy_decision(rollout, source, MOST_KNOWN)
    rollout.n_jobs += coming
    for _ in range(count):
        _draw_coming_jobs(rollout, source, stream)
        for place, action in enumerate(actions):
            totals[place] += play_out(rollout, source, action)


@inlined
def _draw_coming_jobs(rollout: Record, source: Episode, stream: Array) -> None:
    """Make up the coming jobs. Before the first release they are all the paper's."""
    block, known, release = source.yard.block, source.own.known, source.own.now
    past, gap = source.yard.jobs[max(0, known - REMEMBERED) : known], release_gap(source)
    for index in range(rollout.now.shift.known, rollout.n_jobs):
        job, notice = rollout.jobs_now[index], 0
        job.rank, job.ranked, job.weight, job.taker = index, index, 1, NOBODY
        release += 1 + int(exponential(stream) * gap)
        job.release, job.due, job.pick, job.drop = release, NEVER, block.handling, block.handling
        if len(past):
            like = past[below(stream, len(past))]
            job.origin, job.destination = like.origin, like.destination
            job.pick, job.drop = like.pick, like.drop
            job.due = NEVER if like.due == NEVER else release + like.due - like.release
            job.weight = like.weight
            notice = like.collect - like.release if is_announced(like) else 0
        if uniform(stream) * (len(past) + _PRIOR_JOBS) < _PRIOR_JOBS:
            ends = below(stream, 2) * block.land_end, between(stream, 1, block.land_end - 1)
            job.origin, job.destination = ends if below(stream, 2) else (ends[1], ends[0])
        job.n_followers = job.n_after = 0
        job.collect = NEVER if job.destination % block.land_end else release + notice
        job.first_crane, job.first_stop = handshake_route(block, job)
        rewind_job(job)
