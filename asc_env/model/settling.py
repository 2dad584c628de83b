"""Which part of a plan can no longer be changed at some time."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from asc_env.model.block import Block
from asc_env.model.job import Job
from asc_env.model.outage import Outage
from asc_env.model.past import BY_TIME, Past, idle_visits
from asc_env.model.progress import Progress, legs_by_job
from asc_env.model.subtask import Handling, Subtask, Waypoint
from asc_env.model.timing import Timing
from asc_env.model.values import to_seconds, to_ticks


def settle(
    known: Progress,
    subtasks: Sequence[Subtask],
    waypoints: Sequence[Waypoint],
    outages: Sequence[Outage],
    jobs: Mapping[str, Job],
    block: Block,
) -> Progress:
    """`known`, with all of this plan that a crane has had to set off for, and what that needs."""
    handling, timing, now = Handling([*jobs.values()], block), Timing(block), to_ticks(known.now)
    given = set(known.subtasks)
    begun = [s for s in subtasks if s in given or s.pick < known.now]
    rest = handling.in_order(s for s in subtasks if s not in given and s.pick >= known.now)
    passed = [*known.waypoints, *(point for point in waypoints if point.time < known.now)]
    past = Past(replace(known, subtasks=begun, waypoints=passed), block, handling, outages)
    to_come = [point for point in waypoints if point.time >= known.now]
    started = []
    for crane, (bay, _) in past.free_at.items():
        own = [s for s in rest if s.crane == crane][:1]
        visits = [*idle_visits(crane, block, to_come, past.outages), *handling.operations(own)]
        if not visits or past.last_visit(crane).end >= now:
            continue
        visit = min(visits, key=BY_TIME)
        if visit.start < now + timing.travel(bay, visit.bay):
            if visit.subtask:
                started.append(visit.subtask)
            else:
                passed.append(Waypoint(crane, visit.bay, to_seconds(visit.start)))
    needed = _with_what_they_need(started, begun, rest, jobs, block, now)
    return replace(
        known,
        subtasks=begun + [s for s in rest if s in needed],
        waypoints=list(dict.fromkeys(passed)),
        planned=[s for s in rest if s not in needed],
    )


def _with_what_they_need(
    started: Iterable[Subtask],
    begun: Sequence[Subtask],
    rest: Sequence[Subtask],
    jobs: Mapping[str, Job],
    block: Block,
    now: int,
) -> set[Subtask]:
    """Those of `rest` that must be settled if `started` and `begun` are."""
    legs, needed = legs_by_job(rest, jobs), set[Subtask]()
    # With real times, a job may have been taken on before its first subtask was to begin.
    waiting = [*started, *(legs[s.job][0] for s in begun if _follows(s, legs, jobs))]
    while waiting := waiting or _making_room([*begun, *needed], rest, needed, jobs, block, now):
        if (subtask := waiting.pop()) in needed:
            continue
        needed.add(subtask)
        waiting += [s for s in rest[: rest.index(subtask)] if s.crane == subtask.crane]
        waiting.append(legs[subtask.job][0])
        if subtask.origin == jobs[subtask.job].origin:
            waiting += [leg for name in jobs[subtask.job].after for leg in legs.get(name, ())]
    return needed


def _follows(subtask: Subtask, legs: Mapping[str, list[Subtask]], jobs: Mapping[str, Job]) -> bool:
    return subtask.job in legs and subtask.origin != jobs[subtask.job].origin


def _making_room(
    settled: Sequence[Subtask],
    rest: Sequence[Subtask],
    needed: set[Subtask],
    jobs: Mapping[str, Job],
    block: Block,
    now: int,
) -> list[Subtask]:
    """A pick that is not settled yet, without which a settled drop finds the handshake bay full."""
    if block.handshake_capacity is None:
        return []
    drops = [s.drop for s in settled if s.destination != jobs[s.job].destination]
    picks = [s.pick for s in settled if s.origin != jobs[s.job].origin]
    for time in sorted(drop for drop in drops if to_ticks(drop) >= now):
        if sum(d <= time for d in drops) - sum(p < time for p in picks) > block.handshake_capacity:
            taking = (s for s in rest if s.origin != jobs[s.job].origin and s not in needed)
            if found := [s for s in taking if s.pick < time][:1]:
                return found
    return []
