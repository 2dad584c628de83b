"""Why the cranes of a valid schedule stand still."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple, get_args

from asc_env.model.block import CRANES, Crane
from asc_env.model.schedule import Schedule, Visit
from asc_env.model.stock import StockChange, handover_stock
from asc_env.model.timing import Timing
from asc_env.model.values import to_seconds, to_ticks

Cause = Literal["release", "after", "handover", "capacity", "interference"]
CAUSES: tuple[Cause, ...] = get_args(Cause)
_MODE_LETTER = {"pick": "S", "drop": "T"}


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
            clearing it. "interference" is any other operation of the other crane.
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
    found = [wait for crane in CRANES for wait in _waits_of(schedule, crane)]
    return sorted(found, key=lambda wait: wait.time)


def utilisation(schedule: Schedule, crane: Crane) -> float:
    """The share of the makespan that `crane` spends handling and travelling."""
    timing = Timing(schedule.instance.block)
    busy = sum(
        timing.travel(earlier.bay, later.bay) + later.end - later.start
        for earlier, later in pairwise(schedule.visits(crane))
        if to_seconds(later.end) <= schedule.makespan
    )
    return busy / to_ticks(schedule.makespan) if busy else 0.0


def _reliefs(schedule: Schedule) -> list[StockChange]:
    """The picks that make room at a full handshake bay."""
    capacity = schedule.instance.block.handshake_capacity
    changes = [] if capacity is None else handover_stock(schedule)
    return [later for earlier, later in pairwise(changes) if earlier.stock == capacity]


def _waits_of(schedule: Schedule, crane: Crane) -> Iterator[Wait]:
    block = schedule.instance.block
    timing = Timing(block)
    jobs, finishes = {job.id: job for job in schedule.instance.jobs}, schedule.finishes
    reliefs = _reliefs(schedule)
    others = [v for v in schedule.visits("land" if crane == "sea" else "sea") if v.subtask]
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

    for previous, visit in pairwise(schedule.visits(crane)):
        if visit.subtask is None:
            continue
        job = visit.subtask.job
        time = previous.end + timing.travel(previous.bay, visit.bay)
        holds: list[tuple[int, Cause, str | None]] = []
        if visit.kind == "pick":
            if drop := drops.get((job, visit.bay)):
                holds.append((drop.end + clearance(visit, drop), "handover", None))
            else:
                holds.append((to_ticks(jobs[job].release), "release", None))
                if jobs[job].after:
                    ended = max(finishes.get(name, 0) for name in jobs[job].after)
                    holds.append((to_ticks(ended), "after", None))
        elif visit.bay != jobs[job].destination:
            # A pick that ends at this very tick comes after the drop.
            count = bisect_left(reliefs, to_seconds(visit.start), key=lambda relief: relief.time)
            if count and reliefs[count - 1].crane != crane:
                cleared = to_ticks(reliefs[count - 1].time) + timing.trip(block.safety_bays)
                holds.append((cleared, "capacity", None))
        if other := blocker(visit, time):
            mode = _MODE_LETTER[other.kind] + _MODE_LETTER[visit.kind]
            holds.append((other.end + clearance(visit, other), "interference", mode))
        for until, cause, letters in holds:
            if until > time:
                length = to_seconds(until - time)
                yield Wait(crane, job, visit.bay, to_seconds(time), length, cause, letters)
                time = until
