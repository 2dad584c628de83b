"""Where the cranes and the containers are at given times."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from asc_env.model.block import CRANES, Crane
from asc_env.model.job import Job
from asc_env.model.paths import crane_paths
from asc_env.model.schedule import Schedule
from asc_env.model.stock import BufferUse, buffer_use
from asc_env.model.waits import waits
from asc_env.plots.activity import absences, operations, pick_and_drop

Stage = Literal["delivered", "waiting", "handed over"]
STAGES: tuple[Stage, ...] = ("delivered", "waiting", "handed over")


class Pose(NamedTuple):
    bay: float
    lowered: float  # the spreader, from 0 at the top to 1 on the stack
    loaded: bool


class Scene(NamedTuple):
    time: float
    cranes: dict[Crane, Pose]
    stacks: NDArray[np.int64]  # (bays + 2, stages): how many containers stand there
    captions: dict[Crane, str]  # why a crane stands still, where the picture cannot show that
    buffers: list[tuple[BufferUse, int]]  # and how many of its places are taken


def scenes(schedule: Schedule, times: NDArray[np.float64]) -> Iterator[Scene]:
    """`times` must rise. A container changes hands in the middle of a pick or a drop."""
    paths = crane_paths(schedule)
    poses = {crane: _poses(schedule, crane, times, paths[crane].at(times)) for crane in CRANES}
    changes = np.zeros(
        (len(times) + 1, schedule.instance.block.land_end + 1, len(STAGES)), np.int64
    )
    for time, bay, stage, change in _stack_changes(schedule):
        changes[np.searchsorted(times, time), bay, STAGES.index(stage)] += change
    stacks = changes.cumsum(axis=0)
    captions, uses = _captions(schedule, times), buffer_use(schedule)
    for index, time in enumerate(times.tolist()):
        cranes = {crane: poses[crane][index] for crane in CRANES}
        buffers = [(use, use.taken[bisect_right(use.times, time) - 1]) for use in uses]
        yield Scene(time, cranes, stacks[index], captions[index], buffers)


def _captions(schedule: Schedule, times: NDArray[np.float64]) -> list[dict[Crane, str]]:
    spells = [(c, a.kind, a.start, a.end) for c in CRANES for a in absences(schedule, c)]
    spells += [
        (wait.crane, "waits for a vehicle", wait.time, wait.time + wait.seconds)
        for wait in waits(schedule)
        if wait.cause == "vehicle"
    ]
    captions: list[dict[Crane, str]] = [{} for _ in times]
    for crane, text, *span in spells:
        for index in range(*np.searchsorted(times, span)):
            captions[index][crane] = text
    return captions


def _poses(
    schedule: Schedule, crane: Crane, times: NDArray[np.float64], bays: NDArray[np.float64]
) -> list[Pose]:
    work = operations(schedule, crane)
    passed = np.searchsorted(sorted(op.middle for op in work), times, side="right")
    lowered = np.zeros(len(times))
    for op in work:
        during = slice(np.searchsorted(times, op.start, "right"), np.searchsorted(times, op.end))
        lowered[during] = 1 - abs(times[during] - op.middle) / (op.middle - op.start)
    return list(map(Pose, bays.tolist(), lowered.tolist(), (passed % 2 == 1).tolist()))


def _stack_changes(schedule: Schedule) -> Iterator[tuple[float, int, Stage, int]]:
    jobs = {job.id: job for job in schedule.instance.jobs}
    next_moves = _next_moves(jobs, schedule.instance.block.land_end)
    brought = set(next_moves.values())
    for job in jobs.values():
        if job.id not in brought:
            yield job.release, job.origin, "waiting", +1
    for subtask in schedule.subtasks:
        job, (pick, drop) = jobs[subtask.job], pick_and_drop(schedule, subtask)
        arrived: Stage = "waiting" if job.id in next_moves else "delivered"
        yield pick.middle, pick.bay, "waiting" if pick.bay == job.origin else "handed over", -1
        yield drop.middle, drop.bay, arrived if drop.bay == job.destination else "handed over", +1


def _next_moves(jobs: Mapping[str, Job], land_end: int) -> dict[str, str]:
    """A job that waits for another to bring a container to its stack is taken to move that one."""
    found: dict[str, str] = {}
    for job in jobs.values():
        for earlier in (jobs[name] for name in job.after if name not in found):
            if earlier.origin != earlier.destination == job.origin and 0 < job.origin < land_end:
                found[earlier.id] = job.id
                break
    return found
