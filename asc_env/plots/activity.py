"""Each crane's path, cut into stretches by what the crane is doing."""

from bisect import bisect_left
from itertools import accumulate, chain, groupby
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from asc_env.model.block import Crane
from asc_env.model.paths import CranePath
from asc_env.model.schedule import Schedule, Subtask
from asc_env.model.values import to_seconds, to_ticks
from asc_env.model.waits import Cause, Wait

Activity = Literal["loaded", "empty", "handling", "waiting"]
ACTIVITIES: tuple[Activity, ...] = ("loaded", "empty", "handling", "waiting")
ABSENCES = {"outage": "outage", "stop": "breakdown"}  # the visits in which a crane cannot work
_NEGLIGIBLE = 1e-6  # seconds or bays: rounding where two paths cross


class Stretch(NamedTuple):
    activity: Activity
    corners: NDArray[np.float64]  # (n, 2): seconds and bay


class Handover(NamedTuple):
    """A drop for the other crane, or the pick that follows it. `time` is its middle."""

    crane: Crane
    time: float
    bay: int


class Absence(NamedTuple):
    kind: str
    start: float
    end: float
    bay: int


class Operation(NamedTuple):
    """A pick or a drop, in seconds. It may take no time."""

    start: float
    end: float
    bay: int

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2


def pick_and_drop(schedule: Schedule, subtask: Subtask) -> tuple[Operation, Operation]:
    def operation(start: float, seconds: float, bay: int) -> Operation:
        return Operation(start, to_seconds(to_ticks(start) + to_ticks(seconds)), bay)

    picking, dropping = schedule.handling(subtask)
    return (
        operation(subtask.pick, picking, subtask.origin),
        operation(subtask.drop, dropping, subtask.destination),
    )


def operations(schedule: Schedule, crane: Crane) -> list[Operation]:
    """A crane's picks and drops, in turn."""
    return [op for subtask in schedule.of(crane) for op in pick_and_drop(schedule, subtask)]


def instants(schedule: Schedule, crane: Crane) -> list[tuple[float, float]]:
    """The time and bay of each operation that has no length to draw."""
    return [(op.start, op.bay) for op in operations(schedule, crane) if op.start == op.end]


def absences(schedule: Schedule, crane: Crane) -> list[Absence]:
    """Those that begin within the pictures. They may end beyond them."""
    end = duration(schedule)
    return [
        Absence(ABSENCES[visit.kind], to_seconds(visit.start), to_seconds(visit.end), visit.bay)
        for visit in schedule.visits(crane)
        if visit.kind in ABSENCES and to_seconds(visit.start) < end
    ]


def stretches(schedule: Schedule, crane: Crane, path: CranePath) -> list[Stretch]:
    # Four moments a subtask, so their count before a time tells the phase that it falls in.
    # Reported times may overlap.
    spans = ((op.start, op.end) for op in operations(schedule, crane))
    moments = list(accumulate(chain.from_iterable(spans), max))
    times = np.union1d(path.drawn_times, moments)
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


def wait_name(cause: Cause) -> str:
    """A "vehicle wait" would be that of the vehicle."""
    return "wait for vehicle" if cause == "vehicle" else f"{cause} wait"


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
    found = []
    for subtask in schedule.subtasks:
        job, (pick, drop) = jobs[subtask.job], pick_and_drop(schedule, subtask)
        if pick.bay != job.origin:
            found.append(Handover(subtask.crane, pick.middle, pick.bay))
        if drop.bay != job.destination:
            found.append(Handover(subtask.crane, drop.middle, drop.bay))
    return found


def mid_carry(schedule: Schedule, subtask: Subtask) -> float:
    """The time halfway between the end of the pick and the start of the drop."""
    pick, drop = pick_and_drop(schedule, subtask)
    return (pick.end + drop.start) / 2


def duration(schedule: Schedule) -> float:
    """The seconds that a picture spans: to the last drop, idle move or `now`, and never zero."""
    moves = (point.time for point in schedule.waypoints)
    return max([schedule.makespan, now_of(schedule) or 0, *moves]) or 1.0


def now_of(schedule: Schedule) -> float | None:
    """When a plan from mid-shift was made."""
    progress = schedule.instance.progress
    return progress.now if progress else None
