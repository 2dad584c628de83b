"""Quick lower bounds on an instance's cost. They ignore whatever the yard has booked."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from asc_env.kernel.assumptions import EVEN_TRIPS, may_use
from asc_env.kernel.jit import Array, Record, as_int64, inlined, kernel
from asc_env.kernel.objectives import COUNTS_FROM, MAKESPAN, job_cost
from asc_env.kernel.routing import handshake_route, new_yard, reaches, start_bay
from asc_env.kernel.timing import duration, handover_gap, pick_at, start_from, tail, travel
from asc_env.kernel.tour import ARC, new_line, tour_time
from asc_env.kernel.transport import Transport, least_time, match_arcs, new_transport
from asc_env.kernel.yard import LAND, NEVER, SEA, Yard, followers, record
from asc_env.model.instance import Instance

# The best that each job can hope for if only the jobs that it comes after are in its way.
_OUTLOOK = record(
    "head",  # its earliest pick
    "work",  # its crane time
    "finish",
    "cost",
    "tail_time",  # what its followers need after its end
    # Its subtasks under the fixed bay, and the time from the end of the first to its own.
    "first_work",
    "onward",
    "last_crane",
    "last_work",
    "blockers",
    "turn",
)


def cost_bound(instance: Instance) -> int:
    """A lower bound on `Schedule.cost`."""
    return yard_bound(new_yard(instance))


def bounds_by_bay(instance: Instance) -> Iterator[tuple[int, int]]:
    """Each possible handshake bay, and the bound on the cost if it were the fixed one."""
    yard = new_yard(instance)
    yard.block["flexible"] = False
    for bay in instance.block.relay_bays:
        yard.block["handshake"] = bay
        yield bay, yard_bound(yard)


def has_uneven_trips(block: Record) -> bool:
    """Whether `transport.py` can tell more than `tour.py`."""
    return not block["keeps"] & EVEN_TRIPS


def look_ahead(yard: Yard) -> Array:
    outlooks = np.zeros(yard.block["n_jobs"], _OUTLOOK)
    _look_ahead(yard.block, yard.jobs[: len(outlooks)], yard.links, outlooks)
    return outlooks


def yard_bound(yard: Yard) -> int:
    block, outlooks = yard.block, look_ahead(yard)
    jobs, tail_times = yard.jobs[: len(outlooks)], outlooks["tail_time"].copy()
    if not may_use(block, "the cranes' work"):
        alone = outlooks["cost"].sum() if block["is_mean"] else outlooks["cost"].max()
        return int(alone) if may_use(block, "each job alone") else 0
    if block["objective"] != MAKESPAN:
        return _sum_bound(block, jobs, outlooks)
    if block["flexible"]:
        bound = _shared_work(block, jobs, outlooks)
    else:
        arcs, line = np.empty(len(jobs), ARC), new_line(block["land_end"])
        bound = tour_bound(block, jobs, tail_times, arcs, line)
        if has_uneven_trips(block):
            transport = new_transport(block["land_end"])
            bound = max(bound, _transport_bound(block, jobs, tail_times, arcs, transport))
    if block["flexible"] or block["n_links"]:
        bound = max(bound, int(outlooks["finish"].max()))
    if block["limits_drops"]:
        bound = max(bound, *(_last_collections(block, jobs, side) for side in (SEA, LAND)))
    waits = block["n_links"] or jobs["release"].any()
    return max(bound, _late_work(block, outlooks)) if waits else bound


@kernel
def _look_ahead(block: Record, jobs: Array, links: Array, outlooks: Array) -> None:
    # The `turn` fields list the jobs so that each comes before its followers.
    listed = 0
    for index in range(len(jobs)):
        outlooks[index].blockers = jobs[index].n_after
        if jobs[index].n_after == 0:
            outlooks[listed].turn, listed = index, listed + 1
    for turn in range(len(jobs)):
        job, outlook = jobs[outlooks[turn].turn], outlooks[outlooks[turn].turn]
        _look_at(block, job, outlook)
        for follower in followers(links, job):
            outlooks[follower].head = max(outlooks[follower].head, outlook.finish)
            outlooks[follower].blockers -= 1
            if outlooks[follower].blockers == 0:
                outlooks[listed].turn, listed = follower, listed + 1
    for turn in range(len(jobs) - 1, -1, -1):
        outlook = outlooks[outlooks[turn].turn]
        for follower in followers(links, jobs[outlooks[turn].turn]):
            later = outlooks[follower]
            outlook.tail_time = max(outlook.tail_time, later.finish - later.head + later.tail_time)


@inlined
def _look_at(block: Record, job: Record, outlook: Record) -> None:
    crane, stop = handshake_route(block, job)
    relayed = not (_can_carry(block, SEA, job) or _can_carry(block, LAND, job))
    ready, outlook.head = max(outlook.head, job.release), NEVER
    for picker in range(2):
        if reaches(block, picker, job.origin) and (block.flexible or picker == crane):
            arrival = travel(block, start_bay(block, picker), job.origin)
            pick = pick_at(block, job, picker, job.origin)
            outlook.head = min(outlook.head, start_from(block, job, pick, arrival, ready))
    outlook.work = duration(block, job, job.origin, job.destination) + relayed * 2 * block.handling
    outlook.first_work = duration(block, job, job.origin, stop)
    outlook.onward = tail(block, job, stop)
    if relayed and not block.flexible:
        outlook.work = outlook.first_work + duration(block, job, stop, job.destination)
    outlook.finish = outlook.head + outlook.work + relayed * handover_gap(block)
    outlook.cost = job_cost(block, job, outlook.finish)
    outlook.last_crane = 1 - crane if relayed else crane
    outlook.last_work = duration(block, job, stop if relayed else job.origin, job.destination)


@inlined
def _can_carry(block: Record, crane: int, job: Record) -> bool:
    return reaches(block, crane, job.origin) and reaches(block, crane, job.destination)


@kernel
def tour_bound(block: Record, jobs: Array, tail_times: Array, arcs: Array, line: Array) -> int:
    """The fixed bay gives each crane its subtasks, and neither is faster than it is alone."""
    bound = 0
    for crane in range(2):
        count, alone = _list_arcs(block, jobs, tail_times, crane, arcs)
        bound, bay = max(bound, alone), _first_free(block, crane)[0]
        time = tour_time(block, arcs[:count], line, bay, 0 if block.n_stays[crane] else bound)
        bound = max(bound, _tour_end(block, crane, arcs[:count], time))
    return bound


@kernel
def _transport_bound(
    block: Record, jobs: Array, tail_times: Array, arcs: Array, transport: Transport
) -> int:
    bound = 0
    for crane in range(2):
        count, _ = _list_arcs(block, jobs, tail_times, crane, arcs)
        match_arcs(block, transport, crane, arcs[:count])
        time = least_time(block, transport, crane, _first_free(block, crane)[0])
        bound = max(bound, _tour_end(block, crane, arcs[:count], time))
    return bound


@inlined
def _first_free(block: Record, crane: int) -> tuple[int, int]:
    """Where the crane is once its settled work has ended, and when that is."""
    stay = block.stays[crane, 0]
    if block.n_stays[crane] and stay.start < 0:
        return as_int64(stay.bay), stay.end
    return start_bay(block, crane), 0


@inlined
def _tour_end(block: Record, crane: int, arcs: Array, time: int) -> int:
    """When a tour that takes this time ends, with the outages that it is sure to run into."""
    bay, free = _first_free(block, crane)
    end, longest_tail = free + time, 0
    for arc in arcs[: len(arcs) if block.n_stays[crane] else 0]:
        longest_tail = max(longest_tail, arc.tail)
    for index in range(block.n_stays[crane]):
        stay = block.stays[crane, index]
        if stay.is_own and free + travel(block, bay, stay.bay) <= stay.start < end - longest_tail:
            end += stay.end - stay.start
    return end if len(arcs) else 0


@inlined
def _list_arcs(
    block: Record, jobs: Array, tail_times: Array, crane: int, arcs: Array
) -> tuple[int, int]:
    """How many subtasks the crane has, and the highest bound that one of them gives alone."""
    count = bound = 0
    for index, job in enumerate(jobs):
        first_crane, stop = handshake_route(block, job)
        arc = arcs[count]
        if first_crane == crane:
            arc.origin, arc.destination = job.origin, stop
        elif stop != job.destination:
            arc.origin, arc.destination = stop, job.destination
        else:
            continue
        arc.count, arc.work = 1, duration(block, job, arc.origin, arc.destination)
        arc.tail = tail(block, job, arc.destination) + tail_times[index]
        count += 1
        pick = max(job.release, travel(block, start_bay(block, crane), arc.origin))
        bound = max(bound, pick + arc.work + arc.tail)
    return count, bound


def _shared_work(block: Record, jobs: Array, outlooks: Array) -> int:
    """Half of all work, with the empty travel that no way of sharing it can avoid."""
    bays = np.arange(block["land_end"] + 1)
    leaving = np.bincount(jobs["origin"], minlength=len(bays))
    flow = np.cumsum(leaving - np.bincount(jobs["destination"], minlength=len(bays)))
    # Each crane crosses a stretch once more, at most, in the direction away from its start.
    starts_behind = (bays >= block["sea_start"]).astype(int) + (bays >= block["land_start"])
    empty = np.abs(flow - np.clip(flow, starts_behind - 2, starts_behind)).sum()
    return -(-int(outlooks["work"].sum() + empty * block["pace"]) // 2)


def _late_work(block: Record, outlooks: Array) -> int:
    """No work that becomes possible after some moment can be done before it."""

    def finish(heads: Array, work: Array, cranes: int) -> int:
        latest_first = np.argsort(-heads)
        return int((heads[latest_first] + np.cumsum(work[latest_first]) // cranes).max(initial=0))

    bound = finish(outlooks["head"], outlooks["work"], 2)
    for crane in () if block["flexible"] else (SEA, LAND):
        own = outlooks[outlooks["last_crane"] == crane]
        bound = max(bound, finish(own["finish"] - own["last_work"], own["last_work"], 1))
    return bound


def _last_collections(block: Record, jobs: Array, side: int) -> int:
    """Of the containers that are collected from some moment on, only a bufferful precede it."""
    leaving = jobs[jobs["destination"] == side * block["land_end"]]
    collections = np.sort(leaving["collect"])[::-1][block["places"][side] :]
    return int((collections + np.sort(leaving["drop"]).cumsum()[: len(collections)]).max(initial=0))


def _sum_bound(block: Record, jobs: Array, outlooks: Array) -> int:
    """Relax the cranes to machines that may interrupt a job and never travel empty."""
    since, alone = jobs[COUNTS_FROM[block["objective"]]], outlooks["finish"]

    def lateness(chosen: Any, heads: Array, work: Array, speed: int) -> int:
        heads, work, finishes, due = (
            speed * heads[chosen],
            work[chosen],
            alone[chosen],
            since[chosen],
        )
        order, soonest = heads.argsort(), np.empty(len(heads), np.int64)
        _shortest_remaining_first(heads[order], work[order], soonest)
        # Matching the k-th finish with the k-th due time is the best that any order can do.
        matched = np.maximum(soonest // speed, np.sort(finishes)) - np.sort(due)
        return int(max(np.maximum(matched, 0).sum(), np.maximum(finishes - due, 0).sum()))

    # Two cranes do no better than one machine of twice the speed.
    bound = lateness(slice(None), outlooks["head"], outlooks["work"], 2)
    if block["flexible"]:
        return bound
    last = alone - outlooks["last_work"], outlooks["last_work"]
    return max(bound, sum(lateness(outlooks["last_crane"] == c, *last, 1) for c in (SEA, LAND)))


@kernel
def _shortest_remaining_first(heads: Array, work: Array, finishes: Array) -> None:
    """For each k, the earliest time by which one machine can have finished k jobs.

    They come in order of their heads. `work[done:come]` is what remains of them, the least first.
    """
    now = done = 0
    for come in range(len(heads) + 1):
        head = heads[come] if come < len(heads) else NEVER
        while done < come and now + work[done] <= head:
            now += work[done]
            finishes[done], done = now, done + 1
        if come < len(heads):
            if done < come:
                work[done] -= head - now
            now, place = head, come
            while place > done and work[place - 1] > work[place]:
                work[place - 1], work[place], place = work[place], work[place - 1], place - 1
