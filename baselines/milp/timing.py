"""How long a trip, a clearance and an operation take, and when an operation can start.

The rows, the horizon and the timetable all ask here, and know no rule of time themselves. Times are
seconds, in whole ticks. The docstrings elsewhere say what more they assume of these functions.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from typing import Any, NamedTuple

from asc_env import Block, Instance, Job
from asc_env.model.block import CRANES, Crane
from asc_env.model.values import to_seconds, to_ticks

Linear = Any  # a number, a variable or an expression


def trip_seconds(block: Block, bays: int) -> float:
    """A longer trip must never be quicker, and neither must a trip with a stop on the way."""
    return abs(bays) * block.seconds_per_bay


def clearance_seconds(block: Block, sea_bay: int, land_bay: int) -> float:
    """From the end of one crane's operation to the start of the other's. 0 if they are apart."""
    return trip_seconds(block, max(0, overlap(block, sea_bay, land_bay)))


def overlap(block: Block, sea_bay: Linear, land_bay: Linear) -> Linear:
    """By how many bays two operations are too close. They conflict if that is above 0."""
    return block.safety_bays - (land_bay - sea_bay)


def handling_seconds(job: Job, block: Block, origin: int, destination: int) -> tuple[float, float]:
    """How long a leg's pick and drop take. The job's own times hold only at its own ends."""
    pick = job.pick_seconds if origin == job.origin else None
    drop = job.drop_seconds if destination == job.destination else None
    usual = block.handling_seconds
    return usual if pick is None else pick, usual if drop is None else drop


class Period(NamedTuple):
    start: float
    end: float


def closed_periods(instance: Instance, job: Job, crane: Crane, is_drop: bool) -> list[Period]:
    """When `crane` may not be at work on this pick or drop. A rule of the clock belongs here."""
    return [Period(-math.inf, job.release)] if job.release and not is_drop else []


# All that follows is derived from the rules above.


def earliest_start(ready: float, seconds: float, closed: Iterable[Period]) -> float:
    """The first time from `ready` on at which an operation of that length fits in."""
    start = to_seconds(to_ticks(ready))  # sums of seconds are only nearly whole ticks
    for period in sorted(closed):
        if start < period.end and to_seconds(to_ticks(start + seconds)) > period.start:
            start = period.end
    return start


def all_closed_periods(instance: Instance) -> Iterator[Period]:
    for job in instance.jobs:
        for crane in CRANES:
            yield from closed_periods(instance, job, crane, is_drop=False)
            yield from closed_periods(instance, job, crane, is_drop=True)


def handover_seconds(block: Block) -> float:
    """From the end of a job's first drop to its second pick: the clearance at a shared bay."""
    return clearance_seconds(block, block.handshake_bay, block.handshake_bay)


class Bay(NamedTuple):
    """A bay that may depend on the route."""

    value: Linear
    low: int
    high: int
    choices: dict[int, Linear]  # for each bay, a term that is 1 if it is the one, and else 0


def fixed_bay(bay: int) -> Bay:
    return Bay(bay, bay, bay, {bay: 1})


def least_trip_seconds(block: Block, one: Bay, other: Bay) -> float:
    return trip_seconds(block, max(0, one.low - other.high, other.low - one.high))


def trip_terms(block: Block, one: Bay, other: Bay) -> list[Linear]:
    """Linear terms, the greatest of which is the time of the trip."""
    if (pace := _steady_pace(block)) is None:
        return _terms(one, other, lambda here, there: trip_seconds(block, there - here))
    ahead = [one.value - other.value] if one.high > other.low else []
    behind = [other.value - one.value] if other.high > one.low else []
    return [pace * bays for bays in ahead + behind or [0]]


def clearance_terms(block: Block, sea: Bay, land: Bay) -> list[Linear]:
    """Linear terms, the greatest of which is the clearance if the operations conflict."""
    if (pace := _steady_pace(block)) is None:
        return _terms(sea, land, partial(clearance_seconds, block))
    return [pace * overlap(block, sea.value, land.value)]


@lru_cache(maxsize=1)
def _steady_pace(block: Block) -> float | None:
    """The seconds for each bay, if trips and clearances are linear. That needs far fewer rows."""
    pace, safety = trip_seconds(block, 1), block.safety_bays
    linear = all(
        math.isclose(seconds, bays * pace)
        for bays in range(1, block.land_end + 1)
        for seconds in (trip_seconds(block, bays), clearance_seconds(block, bays, safety))
    )
    return pace if linear else None


def _terms(one: Bay, other: Bay, seconds: Callable[[int, int], float]) -> list[Linear]:
    """A term for each choice of `one`. It is the time if that is chosen, and else at most 0."""
    return [
        sum(seconds(here, there) * chosen for there, chosen in other.choices.items())
        - max(seconds(here, there) for there in other.choices) * (1 - is_here)
        for here, is_here in one.choices.items()
    ]
