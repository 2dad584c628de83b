"""Quick lower bounds on an instance's cost. They ignore whatever the yard has booked."""

import heapq
from collections.abc import Iterator

import numpy as np

from asc_env.kernel.dispatch import (
    duration,
    handover_gap,
    handshake_route,
    new_yard,
    reaches,
    start_bay,
    tail,
)
from asc_env.kernel.jit import Array, Record, inlined, kernel
from asc_env.kernel.tour import ARC, new_line, tour_time
from asc_env.kernel.transition import travel
from asc_env.kernel.yard import FLOW_TIME, LAND, MAKESPAN, NEVER, SEA, Yard, record
from asc_env.model.instance import Instance

# The best that each job can hope for with the yard to itself. `head` is its earliest pick, and
# `work` its crane time. The `last_` fields describe its last subtask under the fixed bay.
_OUTLOOK = record("head", "work", "finish", "last_crane", "last_work")


def cost_bound(instance: Instance) -> int:
    """A lower bound on `Schedule.cost`."""
    return yard_bound(new_yard(instance))


def lower_bound(instance: Instance) -> float:
    """A value of the objective, in seconds, that no schedule of `instance` can beat.

    It is computed without a search, and so the optimum may be higher.

    Example:
        >>> asc_env.lower_bound(asc_env.Instance([asc_env.Job(0, 10), asc_env.Job(0, 15)]))
        47
    """
    return instance.value_of(cost_bound(instance))


def bounds_by_bay(instance: Instance) -> Iterator[tuple[int, int]]:
    """Each possible handshake bay, and the bound on the cost if it were the fixed one."""
    yard = new_yard(instance)
    yard.block["flexible"] = False
    for bay in instance.block.relay_bays:
        yard.block["handshake"] = bay
        yield bay, yard_bound(yard)


def yard_bound(yard: Yard) -> int:
    block = yard.block
    jobs = yard.jobs[: block["n_jobs"]]
    outlooks = np.empty(len(jobs), _OUTLOOK)
    _look_ahead(block, jobs, outlooks)
    if block["objective"] != MAKESPAN:
        return _sum_bound(block, jobs, outlooks)
    if block["flexible"]:
        bound = max(_shared_work(block, jobs, outlooks), int(outlooks["finish"].max()))
    else:
        bound = tour_bound(block, jobs, np.empty(len(jobs), ARC), new_line(block["land_end"]))
    return max(bound, _late_work(block, outlooks)) if jobs["release"].any() else bound


@kernel
def _look_ahead(block: Record, jobs: Array, outlooks: Array) -> None:
    for index in range(len(jobs)):
        job, outlook = jobs[index], outlooks[index]
        crane, stop = handshake_route(block, job)
        relayed = not (_can_carry(block, SEA, job) or _can_carry(block, LAND, job))
        arrival = NEVER
        for picker in range(2):
            if reaches(block, picker, job.origin) and (block.flexible or picker == crane):
                arrival = min(arrival, travel(block, start_bay(block, picker), job.origin))
        outlook.head = max(job.release, arrival)
        outlook.work = duration(block, job.origin, job.destination) + relayed * 2 * block.handling
        outlook.finish = outlook.head + outlook.work + relayed * handover_gap(block)
        outlook.last_crane = 1 - crane if relayed else crane
        outlook.last_work = duration(block, stop if relayed else job.origin, job.destination)


@inlined
def _can_carry(block: Record, crane: int, job: Record) -> bool:
    return reaches(block, crane, job.origin) and reaches(block, crane, job.destination)


@kernel
def tour_bound(block: Record, jobs: Array, arcs: Array, line: Array) -> int:
    """The fixed bay gives each crane its subtasks, and neither is faster than it is alone."""
    bound = 0
    for crane in range(2):
        count, start = 0, start_bay(block, crane)
        for job in jobs:
            first_crane, stop = handshake_route(block, job)
            arc = arcs[count]
            if first_crane == crane:
                arc.origin, arc.destination = job.origin, stop
            elif stop != job.destination:
                arc.origin, arc.destination = stop, job.destination
            else:
                continue
            arc.count, arc.tail = 1, tail(block, arc.destination, job.destination)
            count += 1
            pick = max(job.release, travel(block, start, arc.origin))
            bound = max(bound, pick + duration(block, arc.origin, arc.destination) + arc.tail)
        bound = max(bound, tour_time(block, arcs[:count], line, start, bound))
    return bound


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


def _sum_bound(block: Record, jobs: Array, outlooks: Array) -> int:
    """Relax the cranes to machines that may interrupt a job and never travel empty."""
    since = jobs["release" if block["objective"] == FLOW_TIME else "due"]

    def lateness(chosen: Array, finishes: Array) -> int:
        # Matching the k-th finish with the k-th due time is the best that any order can do.
        alone = outlooks["finish"][chosen]
        matched = np.maximum(finishes, np.sort(alone)) - np.sort(since[chosen])
        return int(max(matched.clip(0).sum(), (alone - since[chosen]).clip(0).sum()))

    # Two cranes do no better than one machine of twice the speed.
    pooled = _shortest_remaining_first(2 * outlooks["head"], outlooks["work"]) // 2
    bound = lateness(np.arange(len(jobs)), pooled)
    if block["flexible"]:
        return bound
    by_crane = 0
    for crane in (SEA, LAND):
        chosen = outlooks["last_crane"] == crane
        work = outlooks["last_work"][chosen]
        finishes = _shortest_remaining_first(outlooks["finish"][chosen] - work, work)
        by_crane += lateness(chosen, finishes)
    return max(bound, by_crane)


def _shortest_remaining_first(heads: Array, work: Array) -> Array:
    """For each k, the earliest time by which one machine can have finished k jobs."""
    finishes: list[int] = []
    started: list[int] = []
    now = 0
    for head, length in [*sorted(zip(heads.tolist(), work.tolist(), strict=True)), (NEVER, 0)]:
        while started and now + started[0] <= head:
            now += heapq.heappop(started)
            finishes.append(now)
        if started:
            started[0] -= head - now
        now = head
        heapq.heappush(started, length)
    return np.array(finishes, np.int64)
