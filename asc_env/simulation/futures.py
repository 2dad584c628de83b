"""Made-up futures of an online shift, built from what is known now and from nothing else."""

from typing import NamedTuple

import numpy as np

from asc_env.kernel.dispatch import handshake_route, rewind_job
from asc_env.kernel.jit import Array, Record, inlined
from asc_env.kernel.random_numbers import below, between, exponential, uniform
from asc_env.kernel.translation import excerpt
from asc_env.kernel.workload import empty_workloads
from asc_env.kernel.yard import NEVER, NO_LINK, Yard
from asc_env.simulation.outlook import oldest, unfinished
from asc_env.variants.episode import PROGRESS, WAYPOINT, Episode
from asc_env.variants.hauls import NONE
from asc_env.variants.shift import WAYPOINTS_PER_JOB

_REMEMBERED = 60  # the latest jobs, which the coming ones are taken to resemble
_PRIOR_JOBS = 12  # the paper's mix of jobs counts for as many of those


class Sandbox(NamedTuple):
    """An episode to try actions in. Its handling times are the planned ones."""

    episode: Episode
    cranes: Array  # the present, to `go_back` to
    jobs: Array  # those that are known and unfinished, and then those that are made up
    shifts: Array  # the present's, and the episode's own
    past: Array  # the latest jobs that have been released
    gap: float  # the ticks that are expected between two releases


def sandbox(source: Yard, shift: Record, most_known: int, coming: int) -> Sandbox:
    """A copy of a decision, with about `most_known` of its jobs and room for `coming` more."""
    known, window = unfinished(source, shift), shift["window"][: shift["queued"]]
    known = np.union1d(oldest(source, known, most_known), window)
    past = source.jobs[max(0, shift["known"] - _REMEMBERED) : shift["known"]]
    yard = excerpt(source, known, coming)
    yard.jobs["blockers"] = yard.jobs["n_after"]

    shifts = np.zeros(2, shift.dtype)
    for name in ("now", "crane", "queued", "undecided", "heading", "work_since", "skips"):
        shifts[name][0] = shift[name]
    own, now = shifts[0], shift["now"]
    own["known"], own["horizon"], own["hauls"]["job"] = len(known), NEVER, NONE
    own["window"][: len(window)] = np.searchsorted(known, window)
    own["free_at"] = np.where(shift["free_at"] > now, yard.cranes["clock"], now)

    since = past["release"][0] if len(past) == _REMEMBERED else 0
    gap = (now - since + 4 * source.block["typical_subtask"]) / (len(past) + 4)
    load = empty_workloads(1, int(source.block["land_end"]))
    load = load._replace(totals=load.totals[0], bays=load.bays[0])
    trail, scratch = np.zeros(WAYPOINTS_PER_JOB, WAYPOINT), np.zeros((2, 0), np.uint32)
    episode = Episode(yard, load, np.zeros(1, PROGRESS)[0], shifts[1], trail, scratch)
    return Sandbox(episode, yard.cranes.copy(), yard.jobs.copy(), shifts, past, float(gap))


@inlined
def imagine(box: Sandbox, stream: Array) -> None:
    """Make up the coming jobs. At least one job must have been released."""
    block, release = box.episode.yard.block, box.shifts[0].now
    for index in range(box.shifts[0].known, len(box.jobs)):
        like, job = box.past[below(stream, len(box.past))], box.jobs[index]
        release += 1 + int(exponential(stream) * box.gap)
        job.origin, job.destination = like.origin, like.destination
        if uniform(stream) * (len(box.past) + _PRIOR_JOBS) < _PRIOR_JOBS:
            ends = below(stream, 2) * block.land_end, between(stream, 1, block.land_end - 1)
            job.origin, job.destination = ends if below(stream, 2) else (ends[1], ends[0])
        job.release, job.pick, job.drop = release, like.pick, like.drop
        job.due = NEVER if like.due == NEVER else release + like.due - like.release
        job.first_link, job.n_after = NO_LINK, 0
        job.first_crane, job.first_stop = handshake_route(block, job)
        rewind_job(job)


@inlined
def go_back(box: Sandbox) -> None:
    yard = box.episode.yard
    box.shifts[1] = box.shifts[0]
    box.episode.progress.unfinished = yard.block.n_jobs = len(box.jobs)
    for crane in range(2):
        yard.cranes[crane] = box.cranes[crane]
    for index in range(len(box.jobs)):
        yard.jobs[index] = box.jobs[index]
