"""Exact times from an order of operations. A solver's own times are only nearly right."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from asc_env import Instance, Schedule, Subtask
from asc_env.model.block import CRANES, Crane
from baselines.milp.timing import (
    clearance_seconds,
    closed_periods,
    earliest_start,
    handling_seconds,
    overlap,
    trip_seconds,
)

_Step = tuple[str, Crane]  # a subtask: its job's id, and its crane


class _Operation(NamedTuple):
    rough_time: float
    crane: Crane
    bay: int
    job: str
    is_drop: bool
    seconds: float
    awaits: list[tuple[_Step, bool]]  # operations that end first: a subtask, and if it is its drop


def timetable(instance: Instance, rough: Iterable[Subtask]) -> Schedule:
    """The earliest valid schedule that keeps the order of the picks and drops in `rough`.

    Where that order breaks a rule, an operation is put off until it no longer does. It assumes
    that starting an operation sooner never makes another one later.
    """
    block, jobs = instance.block, {job.id: job for job in instance.jobs}
    # Each crane's bays, and when it began and was done there, from its start on.
    done = {crane: [(bay, 0.0, 0.0)] for crane, bay in zip(CRANES, block.start_bays, strict=True)}
    queues = _crane_queues(instance, rough)
    ends: dict[tuple[_Step, bool], float] = {}
    subtasks = []
    while heads := [queue[0] for queue in queues.values() if queue]:
        ready = [head for head in heads if all(other in ends for other in head.awaits)]
        _, crane, bay, job, is_drop, seconds, awaits = queues[min(ready).crane].popleft()
        last_bay, last_start, last_end = done[crane][-1]
        holds = [last_end + trip_seconds(block, bay - last_bay), *(ends[other] for other in awaits)]
        # A handover's drop and pick share a bay, so this keeps them apart too.
        for other_bay, _, end in done["land" if crane == "sea" else "sea"]:
            sea, land = (bay, other_bay) if crane == "sea" else (other_bay, bay)
            if overlap(block, sea, land) > 0:
                holds.append(end + clearance_seconds(block, sea, land))
        closed = closed_periods(instance, jobs[job], crane, is_drop)
        start = earliest_start(max(holds), seconds, closed)
        done[crane].append((bay, start, start + seconds))
        ends[(job, crane), is_drop] = start + seconds
        if is_drop:
            subtasks.append(Subtask(job, crane, last_bay, bay, last_start, start))
    return Schedule(instance, tuple(sorted(subtasks, key=lambda subtask: subtask.pick)))


def _crane_queues(instance: Instance, rough: Iterable[Subtask]) -> dict[Crane, deque[_Operation]]:
    """Each operation awaits only those of earlier turns, so the queues never block each other."""
    jobs, capacity = {job.id: job for job in instance.jobs}, instance.block.handshake_capacity
    queues: dict[Crane, deque[_Operation]] = {crane: deque() for crane in CRANES}
    latest: dict[str, _Step] = {}
    handed_over = 0
    collected: list[_Step] = []
    for name, crane, origin, destination, pick, drop in _in_turn(instance, rough):
        job = jobs[name]
        drops = [(latest[other], True) for other in (*job.after, name) if other in latest]
        room = []
        if origin != job.origin:
            collected.append((name, crane))
        if destination != job.destination:
            if capacity and handed_over >= capacity:
                room = [(collected[handed_over - capacity], False)]
            handed_over += 1
        picking, dropping = handling_seconds(job, instance.block, origin, destination)
        queues[crane].append(_Operation(pick, crane, origin, name, False, picking, drops))
        queues[crane].append(_Operation(drop, crane, destination, name, True, dropping, room))
        latest[name] = name, crane
    return queues


def _in_turn(instance: Instance, rough: Iterable[Subtask]) -> Iterator[Subtask]:
    """By rough time, but in an order in which they could run one by one, whatever the error."""
    block, jobs = instance.block, {job.id: job for job in instance.jobs}
    indices = {name: index for index, name in enumerate(jobs)}
    standing: set[str] = set()
    finished: set[str] = set()

    def moment(subtask: Subtask) -> float:
        """Well inside the subtask, and next to its handover, which orders the bay's stock."""
        job = jobs[subtask.job]
        if subtask.origin != job.origin:
            return subtask.pick + trip_seconds(block, 1) / 3
        if subtask.destination != job.destination:
            return subtask.drop - trip_seconds(block, 1) / 3
        _, dropping = handling_seconds(job, block, job.origin, job.destination)
        return (subtask.pick + subtask.drop + dropping) / 2

    def is_open(subtask: Subtask) -> bool:
        job = jobs[subtask.job]
        if subtask.origin != job.origin:
            return job.id in standing
        full = len(standing) == block.handshake_capacity
        return finished.issuperset(job.after) and (
            subtask.destination == job.destination or not full
        )

    waiting = sorted(rough, key=lambda subtask: (moment(subtask), indices[subtask.job]))
    while waiting:
        waiting.remove(subtask := next(filter(is_open, waiting)))
        standing.discard(subtask.job)
        arrived = subtask.destination == jobs[subtask.job].destination
        (finished if arrived else standing).add(subtask.job)
        yield subtask
