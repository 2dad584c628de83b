"""Exact times from an order of operations. A solver's own times are only nearly right."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from asc_env import Instance, Schedule, Subtask
from asc_env.model.block import CRANES, Crane
from asc_env.model.values import to_seconds, to_ticks
from baselines.milp.routes import handling_seconds

_Step = tuple[str, Crane]  # a subtask: its job's id, and its crane


class _Operation(NamedTuple):
    rough_time: float
    crane: Crane
    bay: int
    job: str
    is_drop: bool
    ticks: int
    awaits: list[tuple[_Step, bool]]  # operations that end first: a subtask, and if it is its drop


def timetable(instance: Instance, rough: Iterable[Subtask]) -> Schedule:
    """The earliest valid schedule that keeps the order of the picks and drops in `rough`.

    Where that order breaks a rule, an operation is put off until it no longer does.
    """
    block = instance.block
    pace = to_ticks(block.seconds_per_bay)
    releases = {job.id: to_ticks(job.release) for job in instance.jobs}
    # Each crane's bays, and when it began and was done there, from its start on.
    done = {crane: [(bay, 0, 0)] for crane, bay in zip(CRANES, block.start_bays, strict=True)}
    queues = _crane_queues(instance, rough)
    ends: dict[tuple[_Step, bool], int] = {}
    subtasks = []
    while heads := [queue[0] for queue in queues.values() if queue]:
        ready = [head for head in heads if all(other in ends for other in head.awaits)]
        _, crane, bay, job, is_drop, ticks, awaits = queues[min(ready).crane].popleft()
        last_bay, last_start, last_end = done[crane][-1]
        arrival = last_end + abs(bay - last_bay) * pace
        start = max(releases[job], arrival, *(ends[other] for other in awaits))
        # A handover's drop and pick share a bay, so this keeps them apart too.
        for other_bay, _, end in done["land" if crane == "sea" else "sea"]:
            apart = other_bay - bay if crane == "sea" else bay - other_bay
            if apart < block.safety_bays:
                start = max(start, end + (block.safety_bays - apart) * pace)
        done[crane].append((bay, start, start + ticks))
        ends[(job, crane), is_drop] = start + ticks
        if is_drop:
            pick, drop = to_seconds(last_start), to_seconds(start)
            subtasks.append(Subtask(job, crane, last_bay, bay, pick, drop))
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
        picking, dropping = map(
            to_ticks, handling_seconds(job, instance.block, origin, destination)
        )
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
            return subtask.pick + block.seconds_per_bay / 3
        if subtask.destination != job.destination:
            return subtask.drop - block.seconds_per_bay / 3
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
