"""Which subtask a crane should take next where vehicles and weights count.

The rules `timely` and `online-timely` share this priority, and so do the rollouts.
"""

import math
from typing import NamedTuple

from asc_env.kernel.jit import Record, inlined, subroutine
from asc_env.kernel.objectives import TARDINESS, VEHICLE_WAIT
from asc_env.kernel.timing import (
    drop_at,
    drop_length,
    duration,
    pick_length,
    room_for,
    tail,
    travel,
)
from asc_env.kernel.transition import preview
from asc_env.kernel.vehicles import is_brought, place_from
from asc_env.kernel.yard import NEVER, Yard


class Tuning(NamedTuple):
    """The constants of the priority. They were tuned on generated shifts that are in no suite."""

    # For each typical subtask's time of this kind, the priority is divided by e so many times.
    work: float
    empty_travel: float
    wait: float
    slack: float
    handover_slack: float
    # As shares of the job's weight.
    least_urgency: float
    on_vehicle: float  # for a container that holds up the vehicle which brought it
    in_place: float  # and for one that only takes up a buffer place


OFFLINE = Tuning(0.4, 3.0, 3.6, 0.6, 0.3, 0.01, 0.65, 0.1)
ONLINE = Tuning(0.4, 3.0, 3.6, 0.6, 0.3, 0.01, 0.65, 0.1)


@inlined
def room_at_io_point(yard: Yard, job: Record, crane: int) -> int:
    """From when the job's last drop has a vehicle or a place to go to, or 0 if it needs neither."""
    block = yard.block
    drop = drop_at(block, job, crane, job.destination)
    return room_for(block, job, drop, 0, place_from(block, yard.cranes[crane], crane))


@inlined
def timely_pick(yard: Yard, job: Record) -> int:
    """The soonest pick after which the crane need not stand loaded until a vehicle comes."""
    block = yard.block
    if job.target != job.destination or job.collect <= job.release or job.collect == NEVER:
        return 0
    lead = pick_length(block, job, job.bay) + travel(block, job.bay, job.target)
    return room_at_io_point(yard, job, job.crane) - lead


@inlined
def deadline(block: Record, job: Record) -> int:
    """From when each second that the job is unfinished costs something, or else its due time."""
    return job.collect if block.objective == VEHICLE_WAIT else job.due


@inlined
def awaits_unloading(block: Record, job: Record) -> bool:
    """Whether the job's next pick is at an I/O point whose vehicles' waits count."""
    return is_brought(block, job, job.crane) and job.bay == job.origin


@subroutine
def priority(yard: Yard, job: Record, tuning: Tuning) -> float:
    """Of the job's next subtask, as minus the logarithm, so that the least goes first."""
    block, state = yard.block, yard.cranes[job.crane]
    pick, drop, drop_wait = preview(yard, job, job.crane, job.target)
    empty = travel(block, state.bay, job.bay)
    lost = tuning.work * duration(block, job, job.bay, job.target) + tuning.empty_travel * empty
    lost += tuning.wait * (pick - state.clock - empty + drop_wait)
    finish = drop + drop_length(block, job, job.target) + tail(block, job, job.target)
    return lost / block.typical_subtask - math.log(_urgency(yard, job, finish, tuning))


@inlined
def _urgency(yard: Yard, job: Record, finish: int, tuning: Tuning) -> float:
    """What a second of delay costs, with less for a cost that is yet to begin."""
    block = yard.block
    if block.objective != TARDINESS and block.objective != VEHICLE_WAIT:
        return float(job.weight if block.is_mean else 1)
    fading = tuning.slack if job.target == job.destination else tuning.handover_slack
    slack = max(0, deadline(block, job) - finish) / block.typical_subtask
    share = tuning.least_urgency + math.exp(-fading * slack)
    if awaits_unloading(block, job):
        has_place = job.rank < yard.cranes[job.crane].next_vehicle
        share += tuning.in_place if has_place else tuning.on_vehicle
    return job.weight * share
