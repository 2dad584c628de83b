"""An online episode beyond its observation: the known backlog, a rule's advice and the future."""

import math
from typing import NamedTuple

import numpy as np

from asc_env.kernel.assumptions import NOTHING
from asc_env.kernel.jit import Array, Record, kernel
from asc_env.kernel.objectives import weight_of
from asc_env.kernel.readiness import is_announced, is_far_off
from asc_env.kernel.timing import duration
from asc_env.kernel.translation import excerpt
from asc_env.kernel.yard import DONE, NEVER, NOBODY, Yard
from asc_env.variants.episode import Batch, episode_at
from asc_env.variants.timely_rule import in_good_time, minds_vehicles, timely_action

_HORIZONS = (0.5, 1.5, 4.0, 12.0)  # in typical subtasks
COMING_WORK_SHAPE = (2, 2 * len(_HORIZONS))


class Backlog(NamedTuple):
    yard: Yard  # a copy, with only the jobs that are known, unfinished and could start soon
    crane: int  # who decides
    actions: dict[int, int]  # for each of those jobs in its window, the action that dispatches it


def backlog(source: Yard, shift: Record, most_jobs: int) -> Backlog:
    known = np.arange(shift["oldest"], shift["known"])
    known = known[: _keep_plannable(source, known, shift["now"])]
    # The oldest, and those whose place at the handshake bay others may need.
    started = source.jobs["bay"][known] != source.jobs["origin"][known]
    needed = started & (source.block["capacity"] != NEVER)
    known = known[(np.arange(len(known)) < most_jobs) | needed]
    places = {job: place for place, job in enumerate(known.tolist())}
    window = shift["window"][: shift["queued"]].tolist()
    actions = {places[job]: slot for slot, job in enumerate(window) if job in places}
    yard = excerpt(source, known)
    _forget_the_future(yard.block, yard.jobs)
    return Backlog(yard, int(shift["crane"]), actions)


@kernel
def _keep_plannable(yard: Yard, indices: Array, now: int) -> int:
    """Move those to the front, and count them."""
    count = 0
    for index in indices:
        job, indices[count] = yard.jobs[index], index
        count += job.crane != DONE and not job.blockers and not is_far_off(yard, job, now)
    return count


@kernel
def _forget_the_future(block: Record, jobs: Array) -> None:
    """These fields sum up all jobs of a shift, and so would tell of those that are to come."""
    block.keeps, block.total_weight = NOTHING, 0
    block.limits_drops = block.capacity != NEVER
    for job in jobs:
        block.total_weight += weight_of(block, job)
        block.limits_drops |= is_announced(job)


@kernel
def timely_choice(batch: Batch, index: int, slot: int) -> int:
    """For the subtask in this slot of the window or, with NOBODY, for any."""
    episode = episode_at(batch, index)
    return timely_action(episode) if slot == NOBODY else in_good_time(episode, slot)


@kernel
def has_vehicles(batch: Batch, index: int) -> bool:
    return minds_vehicles(episode_at(batch, index))


def coming_work(batch: Batch) -> Array:
    """Each crane's coming subtasks and their work, counting for less the later they come."""
    work = np.zeros((len(batch.own), *COMING_WORK_SHAPE), np.float32)
    _foresee(batch.yards.block, batch.yards.jobs, batch.own, work)
    return work


@kernel
def _foresee(blocks: Array, jobs: Array, shifts: Array, work: Array) -> None:
    for episode in range(len(blocks)):
        block, shift = blocks[episode], shifts[episode]
        unit = block.typical_subtask
        for job in jobs[episode, shift.known : block.n_jobs]:
            first = duration(block, job, job.origin, job.target) / unit
            second = duration(block, job, job.target, job.destination) / unit
            for index, horizon in enumerate(_HORIZONS):
                weight = math.exp((shift.now - job.release) / unit / horizon) / math.sqrt(horizon)
                work[episode, job.crane, 2 * index] += weight
                work[episode, job.crane, 2 * index + 1] += weight * first
                if job.target != job.destination:
                    work[episode, 1 - job.crane, 2 * index] += weight
                    work[episode, 1 - job.crane, 2 * index + 1] += weight * second
