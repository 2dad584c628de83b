"""Exact times from an order of operations. A solver's own times are only nearly right."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from asc_env import Instance, Job, Schedule, Subtask
from asc_env.model.block import CRANES, Crane
from asc_env.model.remainder import settled_of
from baselines.milp.timing import (
    clearance_seconds,
    closed_periods,
    earliest_start,
    handling_seconds,
    held_places,
    outage_periods,
    overlap,
    place_from,
    put_off,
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
    stock: int  # 1 for the drop of a handover, -1 for its pick, and otherwise 0
    awaits: list[tuple[_Step, bool]]  # operations that end first: a subtask, and if it is its drop


def timetable(instance: Instance, rough: Iterable[Subtask]) -> Schedule:
    """The earliest valid schedule that keeps the order of the picks and drops in `rough`.

    Where that order breaks a rule, an operation is put off until it no longer does.
    """
    queues = _crane_queues(instance, rough)
    not_before: dict[_Step, float] = {}
    # A pick that starts sooner makes nothing later, but may leave its crane loaded in an outage.
    while True:
        schedule = _in_one_pass(instance, queues, not_before)
        broken = {}
        for subtask in schedule.subtasks:
            job, crane, origin, destination, pick, drop = subtask
            outages = outage_periods(instance, crane, origin, destination)
            if later := put_off(pick, drop + schedule.handling(subtask)[1], outages):
                broken[job, crane] = later
        if not broken:
            return schedule
        not_before |= broken


def _in_one_pass(
    instance: Instance, order: dict[Crane, list[_Operation]], not_before: dict[_Step, float]
) -> Schedule:
    """The earliest times under every rule but the outages."""
    block, jobs = instance.block, {job.id: job for job in instance.jobs}
    # Each crane's bays, and when it began and was done there, from its start on.
    done = {crane: [(bay, 0.0, 0.0)] for crane, bay in zip(CRANES, block.start_bays, strict=True)}
    queues = {crane: deque(order[crane]) for crane in CRANES}
    standing, (held, held_until) = len(settled_of(instance).takers), held_places(instance)
    delivered: list[Job] = []
    ends: dict[tuple[_Step, bool], float] = {}
    subtasks = []
    while heads := [queue[0] for queue in queues.values() if queue]:
        ready = [head for head in heads if all(other in ends for other in head.awaits)]
        _, crane, bay, job, is_drop, seconds, stock, awaits = queues[min(ready).crane].popleft()
        last_bay, last_start, last_end = done[crane][-1]
        holds = [last_end + trip_seconds(block, bay - last_bay), *(ends[other] for other in awaits)]
        # A handover's drop and pick share a bay, so this keeps them apart too.
        for other_bay, _, end in done["land" if crane == "sea" else "sea"]:
            sea, land = (bay, other_bay) if crane == "sea" else (other_bay, bay)
            if overlap(block, sea, land) > 0:
                holds.append(end + clearance_seconds(block, sea, land))
        holds.append(not_before.get((job, crane), 0))
        if stock > 0 and standing + held >= (block.handshake_capacity or math.inf):
            holds.append(held_until)
        standing += stock
        if is_drop and not stock:
            holds.append(place_from(instance, jobs[job], bay, delivered))
            delivered.append(jobs[job])
        closed = closed_periods(instance, jobs[job], crane, bay, is_drop)
        start = earliest_start(max(holds), seconds, closed)
        done[crane].append((bay, start, start + seconds))
        ends[(job, crane), is_drop] = start + seconds
        if is_drop:
            subtasks.append(Subtask(job, crane, last_bay, bay, last_start, start))
    return Schedule(instance, tuple(sorted(subtasks, key=lambda subtask: subtask.pick)))


def _crane_queues(instance: Instance, rough: Iterable[Subtask]) -> dict[Crane, list[_Operation]]:
    """Each operation awaits only those of earlier turns, so the queues never block each other."""
    jobs, capacity = {job.id: job for job in instance.jobs}, instance.block.handshake_capacity
    queues: dict[Crane, list[_Operation]] = {crane: [] for crane in CRANES}
    latest: dict[str, _Step] = {}
    handed_over = len(takers := settled_of(instance).takers)
    collected: list[_Step] = []
    for name, crane, origin, destination, pick, drop in _in_turn(instance, rough):
        job = jobs[name]
        drops = [(latest[other], True) for other in (*job.after, name) if other in latest]
        room = []
        if takes := origin != job.origin or name in takers:
            collected.append((name, crane))
        if gives := destination != job.destination:
            if capacity and handed_over >= capacity:
                room = [(collected[handed_over - capacity], False)]
            handed_over += 1
        picking, dropping = handling_seconds(job, instance.block, origin, destination)
        queues[crane].append(_Operation(pick, crane, origin, name, False, picking, -takes, drops))
        queues[crane].append(
            _Operation(drop, crane, destination, name, True, dropping, gives, room)
        )
        latest[name] = name, crane
    return queues


def _in_turn(instance: Instance, rough: Iterable[Subtask]) -> Iterator[Subtask]:
    """By rough time, but in an order in which they could run one by one, whatever the error."""
    block, jobs = instance.block, {job.id: job for job in instance.jobs}
    indices = {name: index for index, name in enumerate(jobs)}
    standing = set(takers := settled_of(instance).takers)
    finished: set[str] = set()

    def moment(subtask: Subtask) -> float:
        """Well inside the subtask, and next to its handover, which orders the bay's stock."""
        job = jobs[subtask.job]
        if subtask.origin != job.origin or job.id in takers:
            return subtask.pick + trip_seconds(block, 1) / 3
        if subtask.destination != job.destination:
            return subtask.drop - trip_seconds(block, 1) / 3
        _, dropping = handling_seconds(job, block, job.origin, job.destination)
        return (subtask.pick + subtask.drop + dropping) / 2

    def is_open(subtask: Subtask) -> bool:
        job = jobs[subtask.job]
        if subtask.origin != job.origin:
            return job.id in standing
        full = len(standing) >= (block.handshake_capacity or math.inf)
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
