"""Two views of an online episode beyond its observation: the known backlog, and the future."""

import math
from typing import NamedTuple

import numpy as np

from asc_env.kernel.dispatch import duration
from asc_env.kernel.jit import Array, Record, kernel
from asc_env.kernel.yard import DONE, Yard
from asc_env.variants.episode import Batch

_HORIZONS = (0.5, 1.5, 4.0, 12.0)  # in typical subtasks
COMING_WORK_SHAPE = (2, 2 * len(_HORIZONS))


class Backlog(NamedTuple):
    yard: Yard  # a copy, whose jobs are the known ones and start where their containers now are
    crane: int  # who decides
    actions: dict[int, int]  # for each of those jobs in its window, the action that dispatches it


def backlog(source: Yard, shift: Record, most_jobs: int) -> Backlog:
    known = np.arange(shift["oldest"], shift["known"])
    known = known[source.jobs["crane"][known] != DONE][:most_jobs]
    jobs, cranes, block = source.jobs[known], source.cranes.copy(), source.block.copy()
    block["n_jobs"] = len(jobs)
    jobs["origin"], jobs["release"] = jobs["bay"], jobs["ready"]
    jobs["first_crane"], jobs["first_stop"] = jobs["crane"], jobs["target"]
    # Only a crane's last subtask can still be in the other's way.
    operations = np.zeros((2, 2 + 2 * len(jobs)), source.operations.dtype)
    for crane, booked in enumerate(cranes["booked"].tolist()):
        operations[crane, : min(booked, 2)] = source.operations[crane, :booked][-2:]
    cranes["booked"], cranes["passed"] = cranes["booked"].clip(max=2), 0
    places = {job: place for place, job in enumerate(known.tolist())}
    window = shift["window"][: shift["queued"]].tolist()
    actions = {places[job]: slot for slot, job in enumerate(window) if job in places}
    return Backlog(Yard(block, cranes, operations, jobs), int(shift["crane"]), actions)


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
            first = duration(block, job.origin, job.target) / unit
            second = duration(block, job.target, job.destination) / unit
            for index, horizon in enumerate(_HORIZONS):
                weight = math.exp((shift.now - job.release) / unit / horizon) / math.sqrt(horizon)
                work[episode, job.crane, 2 * index] += weight
                work[episode, job.crane, 2 * index + 1] += weight * first
                if job.target != job.destination:
                    work[episode, 1 - job.crane, 2 * index] += weight
                    work[episode, 1 - job.crane, 2 * index + 1] += weight * second
