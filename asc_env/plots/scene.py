"""Where the cranes and the containers are at given times."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from asc_env.model.block import CRANES, Crane
from asc_env.model.paths import crane_paths
from asc_env.model.schedule import Schedule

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
    for index, time in enumerate(times.tolist()):
        yield Scene(time, {crane: poses[crane][index] for crane in CRANES}, stacks[index])


def _poses(
    schedule: Schedule, crane: Crane, times: NDArray[np.float64], bays: NDArray[np.float64]
) -> list[Pose]:
    half = schedule.instance.block.handling_seconds / 2
    middles = [start + half for task in schedule.of(crane) for start in (task.pick, task.drop)]
    passed = np.searchsorted(middles, times, side="right")
    padded = np.array([-np.inf, *middles, np.inf])
    nearest = np.minimum(times - padded[passed], padded[passed + 1] - times)
    lowered = np.clip(1 - nearest / half, 0, 1) if half else np.zeros(len(times))
    return list(map(Pose, bays.tolist(), lowered.tolist(), (passed % 2 == 1).tolist()))


def _stack_changes(schedule: Schedule) -> Iterator[tuple[float, int, Stage, int]]:
    half = schedule.instance.block.handling_seconds / 2
    jobs = {job.id: job for job in schedule.instance.jobs}
    for job in jobs.values():
        yield job.release, job.origin, "waiting", +1
    for name, _, origin, destination, pick, drop in schedule.subtasks:
        first, last = origin == jobs[name].origin, destination == jobs[name].destination
        yield pick + half, origin, "waiting" if first else "handed over", -1
        yield drop + half, destination, "delivered" if last else "handed over", +1
