"""Why the cranes of a valid schedule stand still."""

import heapq
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple, get_args

from asc_env.model.block import CRANES, Crane
from asc_env.model.itinerary import itineraries, trip_ticks
from asc_env.model.progress import other_crane
from asc_env.model.schedule import Schedule
from asc_env.model.stock import StockChange, handover_stock
from asc_env.model.subtask import Visit
from asc_env.model.timing import Timing
from asc_env.model.values import to_seconds, to_ticks

Cause = Literal[
    "release", "after", "handover", "capacity", "interference", "vehicle", "outage", "breakdown"
]
CAUSES: tuple[Cause, ...] = get_args(Cause)
_MODE_LETTER = {"pick": "S", "drop": "T"}
_STANDSTILLS = ("outage", "stop", "now")  # visits at which a crane stands while its next job waits
_Hold = tuple[int, Cause, str | None]  # the tick until which it lasts, its cause and its mode


class Wait(NamedTuple):
    """A pick or a drop that had to start later than its crane could have been there.

    Attributes:
        crane: The crane that waits.
        job: The id of the job that it is working on.
        bay: The bay of the operation.
        time: When the wait begins, in seconds.
        seconds: How long it lasts.
        cause: What it waits for. "release" is the job's release. "handover" is the other crane
            dropping this container and clearing the bay. "after" is the end of the jobs that come
            first. "capacity" is the other crane taking a container off the full handshake bay and
            clearing it. "interference" is any other operation of the other crane. "vehicle" is
            the vehicle that collects this container, or a buffer place for it. "outage" is the
            end of the crane's outage, and includes the time before it in which the job did not fit.
            "breakdown" is the end of a stop of this crane, or of the other one in its way.
        mode: For an interference, two letters that say what the earlier and the waiting crane do:
            S for a pick and T for a drop.
    """

    crane: Crane
    job: str
    bay: int
    time: float
    seconds: float
    cause: Cause
    mode: str | None = None


def waits(schedule: Schedule) -> list[Wait]:
    """Every forced wait, in order of time. Idling by choice is not listed."""
    visits = itineraries(schedule)
    found = [wait for crane in CRANES for wait in _waits_of(schedule, crane, visits[crane])]
    return sorted(found, key=lambda wait: wait.time)


def utilisation(schedule: Schedule, crane: Crane) -> float:
    """The share of the makespan that `crane` spends handling and travelling."""
    timing, end = Timing(schedule.instance.block), to_ticks(schedule.makespan)
    busy = sum(
        trip_ticks(timing, earlier, later) + (later.end - later.start if later.subtask else 0)
        for earlier, later in pairwise(schedule.visits(crane))
        if later.start <= end
    )
    return busy / end if busy else 0.0


def _reliefs(schedule: Schedule) -> list[StockChange]:
    """The picks that make room at a full handshake bay."""
    capacity = schedule.instance.block.handshake_capacity
    changes = [] if capacity is None else handover_stock(schedule)
    return [later for earlier, later in pairwise(changes) if earlier.stock == capacity]


def _room_for_drops(schedule: Schedule, crane: Crane) -> dict[str, int]:
    """By id, from when each container that leaves has its vehicle or a buffer place."""
    collect = {j.id: to_ticks(j.collect) for j in schedule.instance.jobs if j.collect is not None}
    block = schedule.instance.block
    taken_until = [0] * block.buffer_places[CRANES.index(crane)]  # as a heap
    return {
        subtask.job: heapq.heappushpop(taken_until, collect[subtask.job])
        for subtask in schedule.of(crane)
        if subtask.job in collect and subtask.destination == block.io_point(crane)
    }


def _waits_of(schedule: Schedule, crane: Crane, visits: list[Visit]) -> Iterator[Wait]:
    block = schedule.instance.block
    timing = Timing(block)
    jobs, finishes = {job.id: job for job in schedule.instance.jobs}, schedule.finishes
    reliefs, room = _reliefs(schedule), _room_for_drops(schedule, crane)
    others = [v for v in schedule.visits(other_crane(crane)) if v.subtask or v.kind == "stop"]
    drops = {(v.subtask.job, v.bay): v for v in others if v.subtask and v.kind == "drop"}

    def clearance(own: Visit, other: Visit) -> int:
        return timing.clearance(crane, own.bay, other.bay)

    def blocker(own: Visit, since: int) -> Visit | None:
        """The other crane's last conflicting operation, if it kept `own` waiting past `since`."""
        for index in reversed(range(bisect_right(others, own.start, key=lambda v: v.start))):
            other = others[index]
            if clearance(own, other):
                return other if other.end + clearance(own, other) > since else None
            if other.end <= since:  # and it has come from any earlier conflict in good time
                break
        return None

    def holds_of(visit: Visit, job: str) -> Iterator[_Hold]:
        """What the operation needs, apart from the other crane keeping clear."""
        if visit.kind == "pick":
            if drop := drops.get((job, visit.bay)):
                yield drop.end + clearance(visit, drop), "handover", None
            else:
                yield to_ticks(jobs[job].release), "release", None
                if jobs[job].after:
                    ended = max(finishes.get(name, 0) for name in jobs[job].after)
                    yield to_ticks(ended), "after", None
        elif visit.bay == jobs[job].destination:
            yield room.get(job, 0), "vehicle", None
        else:
            # A pick that ends at this very tick comes after the drop.
            count = bisect_left(reliefs, to_seconds(visit.start), key=lambda relief: relief.time)
            if count and reliefs[count - 1].crane != crane:
                cleared = to_ticks(reliefs[count - 1].time) + timing.trip(block.safety_bays)
                yield cleared, "capacity", None

    # Each standstill since the crane's last operation, and when the crane can be there.
    standstills: list[tuple[int, Visit]] = []
    for previous, visit in pairwise(visits):
        arrival = previous.end + timing.travel(previous.bay, visit.bay)
        if visit.kind in _STANDSTILLS:
            standstills.append((max(previous.end, min(arrival, visit.start)), visit))
        if visit.subtask is None:
            continue
        job = visit.subtask.job
        holds = list(holds_of(visit, job))
        spells = [spell for time, stay in standstills for spell in _during(stay, time, holds)]
        standstills.clear()
        if other := blocker(visit, arrival):
            cleared = other.end + clearance(visit, other)
            if other.subtask:
                mode = _MODE_LETTER[other.kind] + _MODE_LETTER[visit.kind]
                holds.append((cleared, "interference", mode))
            else:
                holds.append((cleared, "breakdown", None))
        for time, reasons in [*spells, (arrival, holds)]:
            for needed, cause, letters in reasons:
                # What really happened may have been sooner than the model allows.
                if (until := min(needed, visit.start)) > time:
                    length = to_seconds(until - time)
                    yield Wait(crane, job, visit.bay, to_seconds(time), length, cause, letters)
                    time = until


def _during(
    standstill: Visit, arrival: int, holds: list[_Hold]
) -> Iterator[tuple[int, list[_Hold]]]:
    """What holds a job up until a standstill begins and then that itself, and from when."""
    before = [(min(until, standstill.start), cause, mode) for until, cause, mode in holds]
    if standstill.kind == "outage":
        before.append((standstill.end, "outage", None))
    yield arrival, before
    if standstill.kind == "stop":  # which nobody foresaw, so it has held nothing up before
        yield max(arrival, standstill.start), [(standstill.end, "breakdown", None)]
