"""The judge of every schedule. It shares no logic with the kernel, on purpose."""

from bisect import bisect_left, bisect_right, insort
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import accumulate, islice, pairwise
from math import isfinite
from numbers import Integral, Real
from typing import NamedTuple

from asc_env.errors import quote
from asc_env.gc_pause import collector_paused
from asc_env.model.block import CRANES, Block, Crane
from asc_env.model.job import Job
from asc_env.model.past import BY_TIME, idle_visits
from asc_env.model.progress import legs_by_job, rail
from asc_env.model.schedule import Schedule
from asc_env.model.subtask import Subtask, Visit
from asc_env.model.timing import Timing
from asc_env.model.values import to_seconds, to_ticks
from asc_env.model.vehicles import collection_time

# A schedule with everything at time 0 breaks the interference rule for every pair.
MAX_VIOLATIONS_PER_RULE = 100
_FORM = "must name sea or land, whole bays and finite times"
_Legs = list[tuple[Job, list[Subtask]]]
_Visits = Mapping[Crane, list[Visit]]


class Violation(NamedTuple):
    """One breach of a rule of the model.

    Attributes:
        rule: The rule's name, such as "release" or "interference".
        message: What breaks it, and where and when.
    """

    rule: str
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


@collector_paused()
def check(schedule: Schedule) -> list[Violation]:
    """A `Violation` for each breach of a rule in `schedule`. An empty list means that it is valid.

    Each rule is reported at most 100 times. In mid-shift, what is settled is not judged: the rest
    is tested against itself and against that.

    Example:
        >>> instance = asc_env.Instance([asc_env.Job(0, 10, release=5, id="a")])
        >>> early = asc_env.Subtask("a", "sea", 0, 10, pick=0, drop=13)
        >>> print(*asc_env.check(asc_env.Schedule(instance, (early,))))
        release: job 'a' is picked at 0 s, before 5 s
    """
    if malformed := list(islice(_form(schedule), MAX_VIOLATIONS_PER_RULE)):
        return [Violation("form", message) for message in malformed]
    progress, block = schedule.instance.progress, schedule.instance.block
    settled = set(progress.subtasks if progress else ())
    free, all_jobs = _free_part(schedule), _legs(schedule)
    jobs = [(job, legs) for job, legs in all_jobs if not (settled and settled.issuperset(legs))]
    unbegun = [(job, legs) for job, legs in jobs if not (settled and legs[0] in settled)]
    visits = _free_visits(free)
    rules = {
        "coverage": _coverage(schedule),
        "settled": _settled(schedule),
        "now": _now(free, visits),
        "route": _routes(jobs, block, settled),
        "reach": _reach(free),
        "release": _releases(unbegun),
        "after": _precedence(unbegun, schedule),
        "handover": _handovers(jobs, block),
        "capacity": _capacity(all_jobs, block, settled),
        "collect": _collections(all_jobs, block, settled),
        "outage": _outages(free),
        "overlap": _one_container_at_a_time(free),
        "travel": _travel(visits, block),
        "interference": _interference(free, visits),
    }
    return [
        Violation(rule, message)
        for rule, messages in rules.items()
        for message in islice(messages, MAX_VIOLATIONS_PER_RULE)
    ]


def _form(schedule: Schedule) -> Iterator[str]:
    """The other rules would pass over an unknown crane, and stumble on NaN."""
    for s in schedule.subtasks:
        if not (s.crane in CRANES and _is_at(s.origin, s.pick) and _is_at(s.destination, s.drop)):
            yield f"{s} {_FORM}"
    for point in schedule.waypoints:
        if not (point.crane in CRANES and _is_at(point.bay, point.time)):
            yield f"{point} {_FORM}"


def _is_at(bay: object, time: object) -> bool:
    # The built-in types come first only because they are much quicker to test.
    return (
        isinstance(bay, (int, Integral)) and isinstance(time, (int, float, Real)) and isfinite(time)
    )


def _legs(schedule: Schedule) -> _Legs:
    """Each scheduled job with its subtasks, the one that leaves its origin first."""
    jobs = schedule.instance.jobs
    by_job = legs_by_job(schedule.subtasks, {job.id: job for job in jobs})
    return [(job, by_job[job.id]) for job in jobs if job.id in by_job]


def _free_part(schedule: Schedule) -> Schedule:
    if not (progress := schedule.instance.progress):
        return schedule
    subtasks = Counter(schedule.subtasks) - Counter(progress.subtasks)
    waypoints = Counter(schedule.waypoints) - Counter(progress.waypoints)
    return Schedule(schedule.instance, tuple(subtasks.elements()), tuple(waypoints))


def _free_visits(free: Schedule) -> _Visits:
    instance = free.instance
    if not instance.past:
        return {crane: free.visits(crane) for crane in CRANES}
    visits = {}
    for crane in CRANES:
        idle = idle_visits(crane, instance.block, free.waypoints, instance.past.outages)
        visits[crane] = sorted([*idle, *instance.handling.operations(free.of(crane))], key=BY_TIME)
    return visits


def _settled(schedule: Schedule) -> Iterator[str]:
    if progress := schedule.instance.progress:
        planned = set(schedule.subtasks)
        for s in progress.subtasks:
            if s not in planned:
                yield (
                    f"the plan must have {s.crane} pick job {quote(s.job)} at bay {s.origin} at "
                    f"{s.pick} s and drop it at bay {s.destination} at {s.drop} s"
                )


def _now(free: Schedule, visits: _Visits) -> Iterator[str]:
    past, timing = free.instance.past, Timing(free.instance.block)
    for crane, (bay, time) in past.free_at.items() if past else ():
        for visit in visits[crane]:
            if visit.start < (arrival := time + timing.travel(bay, visit.bay)):
                yield (
                    f"{crane}'s {_describe(visit)} cannot start before {to_seconds(arrival)} s, "
                    f"since the crane is free at bay {bay} at {to_seconds(time)} s"
                )


def _coverage(schedule: Schedule) -> Iterator[str]:
    listed = dict.fromkeys(job.id for job in schedule.instance.jobs)
    scheduled = dict.fromkeys(subtask.job for subtask in schedule.subtasks)
    yield from (f"job {quote(job)} is not scheduled" for job in listed if job not in scheduled)
    yield from (
        f"job {quote(job)} is not in the instance" for job in scheduled if job not in listed
    )


def _routes(jobs: _Legs, block: Block, settled: Collection[Subtask]) -> Iterator[str]:
    for job, legs in jobs:
        if fault := route_fault(job, legs, block, legs[0] in settled):
            yield f"job {quote(job.id)} {fault}"


def route_fault(job: Job, legs: list[Subtask], block: Block, has_begun: bool) -> str | None:
    first, last = legs[0], legs[-1]
    if len(legs) > 2:
        return f"has {len(legs)} subtasks, and may have two at most"
    if (first.origin, last.destination) != (job.origin, job.destination):
        return (
            f"goes from bay {first.origin} to {last.destination}, "
            f"not from {job.origin} to {job.destination}"
        )
    if job.origin == job.destination:
        return _same_bay_fault(legs, block)
    if len(legs) == 1:
        return None
    if block.relay == "none":
        return "is handed over, which relay 'none' does not allow"
    relay = first.destination
    if last.origin != relay:
        return f"is dropped at bay {relay} but picked again at {last.origin}"
    if first.crane == last.crane:
        return f"is handed over from {first.crane} to itself"
    if relay in (job.origin, job.destination):
        return f"is handed over at its own end, bay {relay}"
    if block.relay == "fixed" and relay != block.handshake_bay and not has_begun:
        return f"is handed over at bay {relay}, not at the handshake bay {block.handshake_bay}"
    return None


def _same_bay_fault(legs: list[Subtask], block: Block) -> str | None:
    if len(legs) > 1:
        return "stays within its bay, and so is never handed over"
    if block.relay == "fixed" and (legs[0].origin, legs[0].crane) == (block.handshake_bay, "land"):
        return "stays within the handshake bay, and so is sea's"
    return None


def _reach(schedule: Schedule) -> Iterator[str]:
    block = schedule.instance.block
    reaches = {crane: block.reach(crane) for crane in CRANES}
    for subtask in schedule.subtasks:
        reach = reaches[subtask.crane]
        for bay in (subtask.origin, subtask.destination):
            if bay not in reach:
                yield (
                    f"{subtask.crane} works in bays {reach[0]} to {reach[-1]}, "
                    f"but handles job {quote(subtask.job)} at bay {bay}"
                )
    for point in schedule.waypoints:
        if point.bay not in rail(block, point.crane):
            yield f"{point.crane} cannot stand at bay {point.bay}"


def _releases(jobs: _Legs) -> Iterator[str]:
    for job, legs in jobs:
        if to_ticks(legs[0].pick) < to_ticks(job.release):
            yield f"job {quote(job.id)} is picked at {legs[0].pick} s, before {job.release} s"


def _precedence(jobs: _Legs, schedule: Schedule) -> Iterator[str]:
    finishes = schedule.finishes if any(job.after for job, _ in jobs) else {}
    for job, legs in jobs:
        for earlier in job.after:
            if earlier in finishes and to_ticks(legs[0].pick) < to_ticks(finishes[earlier]):
                yield (
                    f"job {quote(job.id)} is picked at {legs[0].pick} s, "
                    f"before job {quote(earlier)} ends at {finishes[earlier]} s"
                )


def _capacity(jobs: _Legs, block: Block, settled: Collection[Subtask]) -> Iterator[str]:
    if block.handshake_capacity is None:
        return
    handling, changes = to_ticks(block.handling_seconds), []
    for job, (first, *rest) in jobs:
        if rest:
            changes.append((to_ticks(first.drop), 1, job.id, first not in settled))
            changes.append((to_ticks(rest[0].pick) + handling, -1, job.id, first not in settled))
    standing = judged = 0  # the past may have overfilled the bay by itself
    # A drop comes first at a tie: with no handling time, a crane could otherwise swap containers.
    for time, change, name, is_free in sorted(changes, key=lambda each: (each[0], -each[1])):
        standing, judged = standing + change, judged + change * is_free
        if change > 0 and judged and standing > block.handshake_capacity:
            yield (
                f"job {quote(name)} is dropped at {to_seconds(time)} s, and makes {standing} "
                f"containers at the handshake bay, which holds {block.handshake_capacity}"
            )


def _collections(jobs: _Legs, block: Block, settled: Collection[Subtask]) -> Iterator[str]:
    for side, places in zip(CRANES, block.buffer_places, strict=True):
        point = block.io_point(side)
        drops = [
            (to_ticks(legs[-1].drop), to_ticks(collection_time(job)), job.id, legs[-1])
            for job, legs in jobs
            if job.collect is not None and job.destination == legs[-1].destination == point
        ]
        standing: list[int] = []  # when each is collected
        for start, collect, name, leg in sorted(drops):
            del standing[: bisect_right(standing, start)]
            if start < collect and len(standing) >= places and leg not in settled:
                yield (
                    f"job {quote(name)} is dropped at {to_seconds(start)} s, but its vehicle comes "
                    f"at {to_seconds(collect)} s and no {side}side buffer place is free"
                )
            insort(standing, collect)


def _outages(schedule: Schedule) -> Iterator[str]:
    """`_travel` sees to it that the crane comes and leaves in time."""
    for outage in schedule.instance.outages:
        for subtask in schedule.of(outage.crane):
            end = to_ticks(subtask.drop) + to_ticks(schedule.handling(subtask)[1])
            if to_ticks(subtask.pick) < to_ticks(outage.end) and end > to_ticks(outage.start):
                yield f"job {quote(subtask.job)} is under way during {outage}"


def _handovers(jobs: _Legs, block: Block) -> Iterator[str]:
    handling = to_ticks(block.handling_seconds)
    for job, legs in jobs:
        for first, second in pairwise(legs):
            dropped = to_ticks(first.drop) + handling
            if to_ticks(second.pick) < dropped:
                yield (
                    f"job {quote(job.id)} is picked again at {second.pick} s, "
                    f"before its first drop ends at {to_seconds(dropped)} s"
                )


def _one_container_at_a_time(schedule: Schedule) -> Iterator[str]:
    for crane in CRANES:
        subtasks = schedule.of(crane)
        for subtask in subtasks:
            if subtask.drop < subtask.pick:
                yield f"{crane} drops job {quote(subtask.job)} before it picks it"
        for earlier, later in pairwise(subtasks):
            dropping = later.pick == earlier.drop and schedule.handling(earlier)[1] > 0
            if later.pick < earlier.drop or dropping:
                yield (
                    f"{crane} picks job {quote(later.job)} at {later.pick} s "
                    f"while it carries job {quote(earlier.job)}"
                )


def _travel(visits: _Visits, block: Block) -> Iterator[str]:
    timing = Timing(block)
    for crane in CRANES:
        for earlier, later in pairwise(visits[crane]):
            arrival = earlier.end + timing.travel(earlier.bay, later.bay)
            if later.start < arrival:
                yield (
                    f"{crane}'s {_describe(later)} cannot start before {to_seconds(arrival)} s, "
                    f"after its {_describe(earlier)}"
                )


def _interference(free: Schedule, visits: _Visits) -> Iterator[str]:
    timing = Timing(free.instance.block)
    yield from _too_close(visits["sea"], visits["land"], timing)
    if past := free.instance.past:
        yield from _too_close(visits["sea"], past.visits["land"], timing)
        yield from _too_close(past.visits["sea"], visits["land"], timing)


def _too_close(sea_visits: list[Visit], land_visits: list[Visit], timing: Timing) -> Iterator[str]:
    if not land_visits:
        return
    starts = [visit.start for visit in land_visits]
    ended = list(accumulate((visit.end for visit in land_visits), max))
    lowest = min(visit.bay for visit in land_visits)
    for sea in sea_visits:
        longest_clearance = timing.clearance("sea", sea.bay, lowest)
        if not longest_clearance:
            continue
        # No visit further away in time can be too close.
        nearby = slice(
            bisect_left(ended, sea.start - longest_clearance),
            bisect_right(starts, sea.end + longest_clearance),
        )
        for land in land_visits[nearby]:
            clearance = timing.clearance("sea", sea.bay, land.bay)
            if clearance and max(sea.start - land.end, land.start - sea.end) < clearance:
                yield (
                    f"sea's {_describe(sea)} and land's {_describe(land)} "
                    f"must be {to_seconds(clearance)} s apart"
                )


def _describe(visit: Visit) -> str:
    what = f"{visit.kind} of job {quote(visit.subtask.job)}" if visit.subtask else "stay"
    what = visit.kind if visit.kind in ("outage", "stop") else what
    return f"{what} at bay {visit.bay} at {to_seconds(visit.start)} s"
