"""The vehicles at the I/O points, and how long each of them waits."""

import heapq
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from asc_env.model.block import CRANES, Block, Crane
from asc_env.model.job import Job
from asc_env.model.values import to_seconds, to_ticks

# By id, in ticks: when jobs end their pick at an I/O point, or end their last drop.
Ends = Mapping[str, int]
Task = Literal["brings", "collects"]


class VehicleWait(NamedTuple):
    """The stay of one vehicle at an I/O point. A job has one for each of its ends that is there.

    Attributes:
        job: The id of the job whose container it brings or collects.
        side: "sea" or "land".
        task: "brings" or "collects".
        arrival: When it comes, in seconds.
        seconds: How long it waits until it can leave, which may be 0.
        weight: The job's weight.
    """

    job: str
    side: Crane
    task: Task
    arrival: float
    seconds: float
    weight: int


def collection_time(job: Job) -> float:
    """For a job that ends at an I/O point: when its vehicle comes."""
    return job.release if job.collect is None else job.collect


def vehicle_count(job: Job, block: Block) -> int:
    return sum(bay in (0, block.land_end) for bay in (job.origin, job.destination))


def vehicle_waits(
    jobs: Sequence[Job], block: Block, picked: Ends, dropped: Ends
) -> list[VehicleWait]:
    """In order of arrival. A vehicle that a partial plan never lets go is left out."""
    waits = []
    for side, places in zip(CRANES, block.buffer_places, strict=True):
        point = block.io_point(side)
        coming = sorted((job for job in jobs if job.origin == point), key=lambda job: job.release)
        for job, end in _let_go(coming, places, picked):
            waits.append(_wait(job, side, "brings", job.release, end))
        for job in jobs:
            if job.destination == point and job.id in dropped:
                waits.append(_wait(job, side, "collects", collection_time(job), dropped[job.id]))
    return sorted(waits, key=lambda wait: wait.arrival)


def _wait(job: Job, side: Crane, task: Task, arrival: float, end: int) -> VehicleWait:
    seconds = to_seconds(max(0, end - to_ticks(arrival)))
    return VehicleWait(job.id, side, task, arrival, seconds, job.weight)


def _let_go(coming: Sequence[Job], places: int, picked: Ends) -> Iterator[tuple[Job, int]]:
    """From when each vehicle, in order of arrival, has a place or is rid of its container."""
    taken_until: list[float] = [0] * places  # the latest picks of those before it, as a heap
    for job in coming:
        own = picked.get(job.id, math.inf)
        if (end := heapq.heappushpop(taken_until, own)) < math.inf:
            yield job, int(end)
