"""Where an action leads if a rule finishes the jobs in sight, as if each crane were alone.

It is much quicker than `rollout_rule.py`, since it books nothing and has no clock to run.
`rollout_capacity.py` can add the handshake bay.
"""

import math

import numpy as np

from asc_env.kernel.jit import Record, as_int64, inlined, subroutine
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
    duration,
    handover_gap,
    start_from,
    tail,
    travel,
)
from asc_env.kernel.vehicles import bringer_cost, take_place
from asc_env.kernel.yard import CRANE, LAND, NEVER, SEA, Yard, record
from asc_env.variants.rollout_capacity import (
    HANDSHAKE_BAY,
    copy_handshake_bay,
    for_room,
    in_turn,
    note_handover,
)

MOST_JOBS = 40
_SUBTASK = record(
    *("job", "crane", "bay", "target", "ready", "work", "holds_vehicle"),
    "latest",  # it costs more if it starts after this
    "start",  # if it goes next
    worth=np.float64,  # what the job's weight takes off its key
)
ROLLOUT = record(
    "count",
    "minds_capacity",
    listed=(_SUBTASK, MOST_JOBS),  # the present, which every rollout starts from
    left=(_SUBTASK, MOST_JOBS),
    cranes=(CRANE, 2),
    handshake_bay=HANDSHAKE_BAY,
)
_URGENCY = 4  # typical subtasks of slack count as one of waiting, up to as many
_WORTH = 0.3  # typical subtasks of waiting, for a weight that is e times as great


@inlined
def clear(rollout: Record, block: Record, mind_capacity: bool) -> None:
    rollout.count, rollout.minds_capacity = 0, mind_capacity and block.capacity != NEVER


@inlined
def add_job(rollout: Record, yard: Yard, index: int) -> None:
    """Have the rollouts finish this job too."""
    block, job, subtask = yard.block, yard.jobs[index], rollout.listed[rollout.count]
    subtask.job, subtask.holds_vehicle = index, holds_vehicle(yard, job)
    _set_leg(subtask, block, job, job.crane, job.bay, job.target, available_at(block, job))
    if subtask.holds_vehicle:
        subtask.latest = job.release
    subtask.worth = _WORTH * block.typical_subtask * math.log(job.weight) if job.weight > 1 else 0.0
    rollout.count += 1


@inlined
def _set_leg(
    subtask: Record, block: Record, job: Record, crane: int, bay: int, target: int, ready: int
) -> None:
    subtask.crane, subtask.bay, subtask.target, subtask.ready = crane, bay, target, ready
    subtask.work = duration(block, job, bay, target)
    subtask.latest = deadline(block, job) - subtask.work - tail(block, job, target)


@subroutine
def rollout_cost(
    rollout: Record, yard: Yard, first: int, pick: int, end: int, brevity: float
) -> tuple[int, int]:
    """The jobs' cost and the sum of the cranes' clocks, if job `first` runs from `pick` to `end`.

    The rule takes the subtask with the earliest start plus `brevity` times its length.
    """
    block, cranes, count, is_plain = (
        yard.block,
        rollout.cranes,
        rollout.count,
        _is_plain(yard.block),
    )
    total = chosen = 0
    for crane in range(2):
        cranes[crane] = yard.cranes[crane]
    for place in range(count):
        rollout.left[place] = rollout.listed[place]
        chosen = place if rollout.left[place].job == first else chosen
    if rollout.minds_capacity:
        copy_handshake_bay(rollout.handshake_bay, yard)
    while True:
        subtask = rollout.left[chosen]
        job = yard.jobs[subtask.job]
        if not is_plain:
            total += _serve_vehicles(rollout, yard, subtask, count, pick)
        if rollout.minds_capacity:
            note_handover(rollout.handshake_bay, block, job, subtask, pick, end)
        cranes[subtask.crane].clock, cranes[subtask.crane].bay = end, subtask.target
        if subtask.target == job.destination:
            total, count = total + job_cost(block, job, end), count - 1
            rollout.left[chosen] = rollout.left[count]
        else:
            ready = end + handover_gap(block)
            _set_leg(subtask, block, job, 1 - job.crane, job.target, job.destination, ready)
        if not count:
            return total, cranes[SEA].clock + cranes[LAND].clock
        if is_plain:  # a loop of its own, from which the compiler drops the other rules
            chosen, pick = _choose(rollout, yard, count, brevity, True)
        else:
            chosen, pick = _choose(rollout, yard, count, brevity, False)
        end = pick + rollout.left[chosen].work


@inlined
def _choose(
    rollout: Record, yard: Yard, count: int, brevity: float, is_plain: bool
) -> tuple[int, int]:
    """The place of the subtask that goes next, and when it starts."""
    block, least, chosen = yard.block, float(NEVER), 0
    most_slack = _URGENCY * block.typical_subtask if has_deadlines(block) else 0.0
    for place in range(count):
        subtask = rollout.left[np.uint64(place)]
        crane = rollout.cranes[np.uint64(subtask.crane)]
        start = max(crane.clock + travel(block, crane.bay, subtask.bay), subtask.ready)
        if not is_plain:
            start = _put_off(rollout, yard, subtask, start)
        key = start + brevity * subtask.work
        if most_slack:
            key += min(max(subtask.latest - start, 0), most_slack) / _URGENCY
        if not is_plain:
            key -= subtask.worth
            if rollout.minds_capacity:
                key += for_room(rollout.handshake_bay, block, yard.jobs[subtask.job], subtask)
        subtask.start = start
        chosen = max(chosen, place * (key < least))  # a branch would often be mispredicted
        least = key if key < least else least
    return chosen, rollout.left[chosen].start


@inlined
def _is_plain(block: Record) -> bool:
    """Whether it has no vehicles, capacity, weights or outages to mind."""
    has_vehicles = block.limits_drops or block.objective == VEHICLE_WAIT
    has_stays = block.n_stays[SEA] or block.n_stays[LAND]
    return not (has_vehicles or has_stays or block.total_weight != block.n_jobs)


@subroutine
def _put_off(rollout: Record, yard: Yard, subtask: Record, pick: int) -> int:
    """A subtask ends no sooner than its vehicle or a place allows, and not in an outage."""
    block, job, crane, ready = yard.block, yard.jobs[subtask.job], subtask.crane, 0
    if rollout.minds_capacity:
        pick = in_turn(rollout.handshake_bay, block, job, subtask, pick)
    if subtask.target == job.destination:
        ready = room_at_io_point(block, rollout.cranes[crane], crane, job) + job.drop - subtask.work
    return start_from(
        block, job, Operation(crane, subtask.bay, subtask.work, False, 0), pick, ready
    )


@subroutine
def _serve_vehicles(rollout: Record, yard: Yard, subtask: Record, count: int, pick: int) -> int:
    """Keep the buffers up to date. Returns the cost of the vehicle that the pick lets go."""
    block, job, crane = yard.block, yard.jobs[subtask.job], subtask.crane
    if subtask.target == job.destination and job.collect != NEVER:
        take_place(block, rollout.cranes[crane], crane, job.collect)
    if subtask.bay != job.bay or not awaits_unloading(block, job):
        return 0
    let_go, rank = subtask, NEVER
    for other in rollout.left[: 0 if subtask.holds_vehicle else count]:  # who gets its place
        if other.holds_vehicle and other.crane == crane and yard.jobs[other.job].rank < rank:
            let_go, rank = other, as_int64(yard.jobs[other.job].rank)
    if not let_go.holds_vehicle:
        return 0
    let_go.holds_vehicle = False
    return bringer_cost(yard.jobs[let_go.job], pick + job.pick)
