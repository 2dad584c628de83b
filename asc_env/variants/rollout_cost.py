"""Where an action leads if a rule finishes the jobs in sight, with no interference.

It is much quicker than `rollout_rule.py`, since it books nothing and has no clock to run.
"""

import math

import numpy as np

from asc_env.kernel.jit import Array, Record, as_int64, inlined, subroutine
from asc_env.kernel.objectives import VEHICLE_WAIT, job_cost
from asc_env.kernel.readiness import (
    awaits_unloading,
    deadline,
    has_deadlines,
    holds_vehicle,
    room_at_io_point,
)
from asc_env.kernel.timing import (
    Operation,
    available_at,
    drop_length,
    duration,
    handover_gap,
    start_from,
    tail,
    travel,
)
from asc_env.kernel.vehicles import bringer_cost, take_place
from asc_env.kernel.yard import CRANE, LAND, NEVER, SEA, Yard

MOST_JOBS = 40
# What `rollout_cost` needs in a variant's own state: each job's index, and its next subtask.
_JOB_FIELDS = "job", "crane", "bay", "ready", "work", "latest", "holds_vehicle"
ROLLOUT_FIELDS = {**dict.fromkeys(_JOB_FIELDS, (np.int64, MOST_JOBS)), "buffers": (CRANE, 2)}
_URGENCY = 4  # typical subtasks of slack count as one of waiting, up to as many
_WORTH = 0.3  # typical subtasks of waiting, for a weight that is e times as great


@inlined
def rollout_cost(
    yard: Yard, own: Array, jobs: Array, first: int, pick: int, drop: int, brevity: float
) -> tuple[int, int]:
    """The cost of `jobs` and the sum of the cranes' clocks, if job `first` goes next.

    The rule takes the subtask with the earliest start plus `brevity` times its length.
    """
    block, count, total = yard.block, 0, 0
    sea, land = yard.cranes[0].clock, yard.cranes[1].clock
    sea_bay, land_bay, chosen = yard.cranes[0].bay, yard.cranes[1].bay, 0
    for index in jobs:
        job = yard.jobs[index]
        own.job[count], own.crane[count], own.bay[count] = index, job.crane, job.bay
        own.ready[count], own.work[count] = (
            available_at(block, job),
            duration(block, job, job.bay, job.target),
        )
        own.latest[count] = deadline(block, job) - own.work[count] - tail(block, job, job.target)
        chosen, count = count if index == first else chosen, count + 1
    end = drop + drop_length(block, yard.jobs[first], yard.jobs[first].target)
    most_slack = _URGENCY * block.typical_subtask if has_deadlines(block) else 0.0
    is_plain = _is_plain(block)
    if not is_plain:
        _copy_vehicles(yard, own, count)
    while True:
        job = yard.jobs[own.job[chosen]]
        target = job.target if own.bay[chosen] == job.bay else job.destination
        if not is_plain:
            total += _serve_vehicles(yard, own, chosen, count, pick)
        if own.crane[chosen] == SEA:
            sea, sea_bay = end, target
        else:
            land, land_bay = end, target
        if target == job.destination:
            total, count = total + job_cost(block, job, end), count - 1
            for field in (own.job, own.crane, own.bay, own.ready, own.work, own.latest):
                field[chosen] = field[count]
            own.holds_vehicle[chosen] = own.holds_vehicle[count]
        else:
            own.crane[chosen], own.bay[chosen] = 1 - job.crane, target
            own.ready[chosen], own.work[chosen] = (
                end + handover_gap(block),
                duration(block, job, target, job.destination),
            )
            own.latest[chosen] = deadline(block, job) - own.work[chosen]
        if not count:
            return total, sea + land
        least = float(NEVER)
        for place in range(count):
            is_sea = own.crane[place] == SEA
            arrival = (sea if is_sea else land) + travel(
                block, sea_bay if is_sea else land_bay, own.bay[place]
            )
            start = max(arrival, own.ready[place])
            if not is_plain:
                start = _put_off(yard, own, place, start)
            slack = min(max(own.latest[place] - start, 0), most_slack)
            key = start + brevity * own.work[place] + slack / _URGENCY
            if not is_plain:
                key -= _WORTH * block.typical_subtask * math.log(yard.jobs[own.job[place]].weight)
            if key < least:
                least, chosen = key, place
                pick, end = start, start + own.work[place]


@inlined
def _is_plain(block: Record) -> bool:
    """Whether it has no vehicles, weights or outages to mind."""
    has_vehicles = block.limits_drops or block.objective == VEHICLE_WAIT
    has_stays = block.n_stays[SEA] or block.n_stays[LAND]
    return not (has_vehicles or has_stays or block.total_weight != block.n_jobs)


@subroutine
def _copy_vehicles(yard: Yard, own: Record, count: int) -> None:
    for crane in range(2):
        own.buffers[crane] = yard.cranes[crane]
    for place in range(count):
        job = yard.jobs[own.job[place]]
        own.holds_vehicle[place] = holds_vehicle(yard, job)
        if own.holds_vehicle[place]:
            own.latest[place] = job.release


@inlined
def _is_last(job: Record, bay: int) -> bool:
    """Whether the subtask that starts at this bay finishes the job."""
    return bay != job.bay or job.target == job.destination


@subroutine
def _put_off(yard: Yard, own: Record, place: int, pick: int) -> int:
    """A subtask ends no sooner than its vehicle or a place allows, and not in an outage."""
    block, job, crane = yard.block, yard.jobs[own.job[place]], own.crane[place]
    bay, work, ready = own.bay[place], own.work[place], 0
    if _is_last(job, bay):
        ready = room_at_io_point(block, own.buffers[crane], crane, job) + job.drop - work
    return start_from(block, job, Operation(crane, bay, work, False, 0), pick, ready)


@subroutine
def _serve_vehicles(yard: Yard, own: Record, chosen: int, count: int, pick: int) -> int:
    """Keep the buffers up to date. Returns the cost of the vehicle that the pick lets go."""
    block, job, crane = yard.block, yard.jobs[own.job[chosen]], own.crane[chosen]
    if _is_last(job, own.bay[chosen]) and job.collect != NEVER:
        take_place(block, own.buffers[crane], crane, job.collect)
    if own.bay[chosen] != job.bay or not awaits_unloading(block, job):
        return 0
    let_go, rank = chosen, NEVER
    for place in range(0 if own.holds_vehicle[chosen] else count):  # who gets its place
        is_waiting = own.holds_vehicle[place] and own.crane[place] == crane
        if is_waiting and yard.jobs[own.job[place]].rank < rank:
            let_go, rank = place, as_int64(yard.jobs[own.job[place]].rank)
    if not own.holds_vehicle[let_go]:
        return 0
    own.holds_vehicle[let_go] = False
    return bringer_cost(yard.jobs[own.job[let_go]], pick + job.pick)
