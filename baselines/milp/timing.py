"""How long a trip, a clearance and an operation take, and when an operation can start.

The rows, the horizon and the timetable all ask here, and know no rule of time themselves. Times are
seconds, in whole ticks. The docstrings elsewhere say what more they assume of these functions.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from typing import Any, NamedTuple

from pulp import lpSum

from asc_env import Block, Instance, Job
from asc_env.model.block import CRANES, Crane
from asc_env.model.remainder import settled_of
from asc_env.model.values import to_seconds, to_ticks

Linear = Any  # a number, a variable or an expression


def trip_seconds(block: Block, bays: int) -> float:
    """A longer trip must never be quicker, and neither must a trip with a stop on the way."""
    cruise, ramp = abs(bays) * to_ticks(block.seconds_per_bay), to_ticks(block.acceleration_seconds)
    if cruise >= ramp:
        return to_seconds(cruise + ramp)
    root = math.isqrt(square := 4 * cruise * ramp)
    return to_seconds(root + (root * root < square))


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


def closed_periods(
    instance: Instance, job: Job, crane: Crane, bay: int, is_drop: bool
) -> list[Period]:
    """When `crane` may not be at work on this pick or drop. A rule of the clock belongs here.

    The list is equally long for every bay, and a period that does not hold there ends at 0.
    """
    block, settled = instance.block, settled_of(instance)
    opens = place_from(instance, job, bay) if is_drop else job.release
    if settled.free_at and not is_drop:
        there, ticks = settled.free_at[CRANES.index(crane)]
        opens = max(opens, to_seconds(ticks) + trip_seconds(block, bay - there))
    periods = [_period(-1, opens)]
    for other, there, start, end in settled.stays:
        if other != crane:
            gap = clearance_seconds(block, *((bay, there) if crane == "sea" else (there, bay)))
            stay = _period(to_seconds(start) - gap, to_seconds(end) + gap)
            periods.append(stay if gap else Period(-1, 0))
    return periods


def outage_periods(instance: Instance, crane: Crane, origin: int, destination: int) -> list[Period]:
    """When no part of a subtask may be under way: each outage, with the trips there and back."""
    block, point = instance.block, instance.block.io_point(crane)
    there, back = trip_seconds(block, destination - point), trip_seconds(block, origin - point)
    own = (outage for outage in instance.outages if outage.crane == crane)
    return [_period(outage.start - there, outage.end + back) for outage in own]


def place_from(instance: Instance, job: Job, bay: int, dropped: Iterable[Job] = ()) -> float:
    """When the job's vehicle, or a buffer place, can take a drop at `bay` after these jobs'."""
    if job.collect is None or bay != job.destination:
        return 0
    places, taken_until = buffer_at(instance, bay)
    taken_until += [other.collect or 0 for other in dropped if other.destination == bay]
    taken_until = sorted(taken_until + [0] * places, reverse=True)
    return min(job.collect, taken_until[places - 1]) if places else job.collect


def buffer_at(instance: Instance, point: int) -> tuple[int, list[float]]:
    """An I/O point's places, and when the containers that settled work left there are collected."""
    side = 0 if point == 0 else 1
    collections = settled_of(instance).collections[side]
    return instance.block.buffer_places[side], [to_seconds(ticks) for ticks in collections]


def held_places(instance: Instance) -> tuple[int, float]:
    """How many places at the handshake bay settled work holds, and until when."""
    places, ticks = settled_of(instance).held
    return places, to_seconds(ticks)


def clock_times(instance: Instance) -> Iterator[float]:
    """Whatever waits for the clock can start at one of these times, or one trip after it."""
    settled = settled_of(instance)
    yield from (time for job in instance.jobs for time in (job.release, job.collect or 0))
    yield from (outage.end for outage in instance.outages)
    yield from (to_seconds(ticks) for _, ticks in settled.free_at)
    yield from (to_seconds(stay.end) for stay in settled.stays)
    yield from (to_seconds(ticks) for side in settled.collections for ticks in side)
    yield held_places(instance)[1]


# All that follows is derived from the rules above.


def _whole(seconds: float) -> float:
    """Sums of seconds are only nearly whole ticks."""
    return to_seconds(to_ticks(seconds))


def _period(start: float, end: float) -> Period:
    return Period(_whole(start), _whole(end))


def earliest_start(ready: float, seconds: float, closed: Iterable[Period]) -> float:
    """The first time from `ready` on at which something of that length fits in."""
    start = _whole(ready)
    for period in sorted(closed):
        if start < period.end and _whole(start + seconds) > period.start:
            start = period.end
    return start


def put_off(start: float, end: float, closed: Iterable[Period]) -> float | None:
    """The time that something must wait for if it cannot end before `end`, unless it fits in."""
    ends = [period.end for period in closed if start < period.end and _whole(end) > period.start]
    return max(ends, default=None)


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
    """A term for each choice of one bay. It is the time if that is chosen, and else at most 0."""
    if len(one.choices) > len(other.choices):
        return _terms(other, one, lambda there, here: seconds(here, there))
    terms = []
    for here, is_here in one.choices.items():
        times = [(seconds(here, there), chosen) for there, chosen in other.choices.items()]
        longest = max(time for time, _ in times)
        terms.append(lpSum(time * chosen for time, chosen in times) - longest * (1 - is_here))
    return terms
