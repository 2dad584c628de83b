"""Each crane's path, cut into stretches by what the crane is doing."""

from bisect import bisect_left
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from asc_env.model.block import Crane
from asc_env.model.paths import CranePath
from asc_env.model.schedule import Schedule, Subtask
from asc_env.model.values import to_seconds, to_ticks
from asc_env.model.waits import Wait

Activity = Literal["loaded", "empty", "handling", "waiting"]
ACTIVITIES: tuple[Activity, ...] = ("loaded", "empty", "handling", "waiting")
_NEGLIGIBLE = 1e-6  # seconds or bays: rounding where two paths cross


class Stretch(NamedTuple):
    activity: Activity
    corners: NDArray[np.float64]  # (n, 2): seconds and bay


class Handover(NamedTuple):
    """A drop for the other crane, or the pick that follows it. `time` is its middle."""

    crane: Crane
    time: float
    bay: int


def stretches(schedule: Schedule, crane: Crane, path: CranePath) -> list[Stretch]:
    handling = to_ticks(schedule.instance.block.handling_seconds)
    # Four moments a subtask, so their count before a time tells the phase that it falls in.
    moments = [
        to_seconds(to_ticks(start) + offset)
        for subtask in schedule.of(crane)
        for start in (subtask.pick, subtask.drop)
        for offset in (0, handling)
    ]
    times = np.union1d(path.times, moments)
    times = times[np.diff(times, prepend=-1) > _NEGLIGIBLE]
    corners = np.column_stack([times, path.at(times)])
    phases = np.searchsorted(moments, (times[:-1] + times[1:]) / 2)
    moving = np.abs(np.diff(corners[:, 1])) > _NEGLIGIBLE

    found, first = [], 0
    for (phase, moves), run in groupby(zip(phases.tolist(), moving.tolist(), strict=True)):
        last = first + len(list(run))
        found.append(Stretch(_activity(phase % 4, moves), corners[first : last + 1]))
        first = last
    return found


def _activity(phase: int, moves: bool) -> Activity:
    if phase % 2:
        return "handling"
    if not moves:
        return "waiting"
    return "loaded" if phase else "empty"


def held_up_at(wait: Wait, pieces: list[Stretch]) -> float:
    """When the path shows `wait`. The crane stops short of the bay, which may be long before."""
    middle = wait.time + wait.seconds / 2
    for index in reversed(range(bisect_left(pieces, middle, key=lambda p: p.corners[0, 0]))):
        activity, corners = pieces[index]
        if activity == "handling":
            break
        if activity == "waiting":
            start, end = corners[[0, -1], 0].tolist()
            return float(end - min(end - start, wait.seconds) / 2)
    return middle


def handovers(schedule: Schedule) -> list[Handover]:
    jobs = {job.id: job for job in schedule.instance.jobs}
    half = schedule.instance.block.handling_seconds / 2
    found = []
    for job, crane, origin, destination, pick, drop in schedule.subtasks:
        if origin != jobs[job].origin:
            found.append(Handover(crane, pick + half, origin))
        if destination != jobs[job].destination:
            found.append(Handover(crane, drop + half, destination))
    return found


def mid_carry(schedule: Schedule, subtask: Subtask) -> float:
    """The time halfway between the end of the pick and the start of the drop."""
    return (subtask.pick + schedule.instance.block.handling_seconds + subtask.drop) / 2


def duration(schedule: Schedule) -> float:
    """The seconds that a picture spans: to the last drop or idle move, and never zero."""
    return max([schedule.makespan, *(point.time for point in schedule.waypoints)]) or 1.0
