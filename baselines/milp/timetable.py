"""Exact times from an order of operations. A solver's own times are only nearly right."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from asc_env import Instance, Schedule, Subtask
from asc_env.model.block import CRANES, Crane
from asc_env.model.values import to_seconds, to_ticks


class _Operation(NamedTuple):
    rough_time: float
    crane: Crane
    bay: int
    job: str
    step: int  # how many of its job's operations come before it


def timetable(instance: Instance, rough: Iterable[Subtask]) -> Schedule:
    """The earliest valid schedule that keeps the order of the picks and drops in `rough`."""
    block = instance.block
    pace, handling = to_ticks(block.seconds_per_bay), to_ticks(block.handling_seconds)
    releases = {job.id: to_ticks(job.release) for job in instance.jobs}
    # Each crane's bays and the times at which it was done there, from its start on.
    done = {crane: [(bay, 0)] for crane, bay in zip(CRANES, block.start_bays, strict=True)}
    subtasks = []
    for _, crane, bay, job, step in _in_order(instance, rough):
        last_bay, last_end = done[crane][-1]
        start = max(releases[job], last_end + abs(bay - last_bay) * pace)
        # A handover's drop and pick share a bay, so this keeps them apart too.
        for other_bay, end in done["land" if crane == "sea" else "sea"]:
            apart = other_bay - bay if crane == "sea" else bay - other_bay
            if apart < block.safety_bays:
                start = max(start, end + (block.safety_bays - apart) * pace)
        done[crane].append((bay, start + handling))
        if step % 2:
            pick, drop = to_seconds(last_end - handling), to_seconds(start)
            subtasks.append(Subtask(job, crane, last_bay, bay, pick, drop))
    return Schedule(instance, tuple(sorted(subtasks, key=lambda subtask: subtask.pick)))


def _in_order(instance: Instance, rough: Iterable[Subtask]) -> Iterator[_Operation]:
    """By rough time, but each crane's and each job's operations in turn, whatever the error."""
    queues = _crane_queues(instance, rough)
    steps = {job.id: 0 for job in instance.jobs}
    while ready := [queue[0] for queue in queues.values() if queue]:
        operation = min(head for head in ready if head.step == steps[head.job])
        steps[operation.job] += 1
        yield queues[operation.crane].popleft()


def _crane_queues(instance: Instance, rough: Iterable[Subtask]) -> dict[Crane, deque[_Operation]]:
    origins = {job.id: job.origin for job in instance.jobs}
    subtasks = list(rough)
    first_picks = {s.job: s.pick for s in subtasks if s.origin == origins[s.job]}

    def turn(subtask: Subtask) -> tuple[float, bool]:
        return max(subtask.pick, first_picks[subtask.job]), subtask.origin != origins[subtask.job]

    queues: dict[Crane, deque[_Operation]] = {crane: deque() for crane in CRANES}
    for job, crane, origin, destination, pick, drop in sorted(subtasks, key=turn):
        step = 0 if origin == origins[job] else 2
        queues[crane].append(_Operation(pick, crane, origin, job, step))
        queues[crane].append(_Operation(drop, crane, destination, job, step + 1))
    return queues
