"""When a job's next subtask is worth starting, and from when its delay costs something.

Rules, features and shaped rewards ask this. Nothing here is a rule of the model.
"""

from asc_env.kernel.jit import Record, inlined, subroutine
from asc_env.kernel.objectives import TARDINESS, VEHICLE_WAIT
from asc_env.kernel.timing import drop_at, pick_at, pick_length, room_for, start_from, travel
from asc_env.kernel.transition import unbroken_from
from asc_env.kernel.vehicles import io_point, is_brought, place_from
from asc_env.kernel.yard import NEVER, Yard

_FAR_OFF = 12  # typical subtasks


@inlined
def is_announced(job: Record) -> bool:
    """Whether the vehicle that collects it comes after its release."""
    return job.release < job.collect < NEVER


@inlined
def room_at_io_point(block: Record, state: Record, crane: int, job: Record) -> int:
    """From when the job's last drop has a vehicle or a place to go to, or 0 if it needs neither."""
    drop = drop_at(block, job, crane, job.destination)
    return room_for(block, job, drop, 0, place_from(block, state, crane))


@inlined
def timely_pick(yard: Yard, job: Record) -> int:
    """The soonest pick after which the crane need not stand loaded until a vehicle comes."""
    block = yard.block
    if not (block.limits_drops and job.target == job.destination and is_announced(job)):
        return 0
    lead = pick_length(block, job, job.bay) + travel(block, job.bay, job.target)
    return room_at_io_point(block, yard.cranes[job.crane], job.crane, job) - lead


@inlined
def sets_off_at(yard: Yard, job: Record) -> int:
    """When a crane at its I/O point has to leave for the `timely_pick`. It may be negative."""
    return timely_pick(yard, job) - travel(yard.block, io_point(yard.block, job.crane), job.bay)


@inlined
def is_far_off(yard: Yard, job: Record, now: int) -> bool:
    """Whether its container must wait so long for a vehicle that no plan for now needs the job."""
    return timely_pick(yard, job) > now + _FAR_OFF * yard.block.typical_subtask


@inlined
def ready_at(yard: Yard, job: Record) -> int:
    """A container that the crane would have to hold until its vehicle comes is not ready yet."""
    return max(job.ready, timely_pick(yard, job))


@inlined
def past_outages(yard: Yard, job: Record, pick: int) -> int:
    """The soonest pick from this one on with which the job's next subtask meets no outage."""
    return _past_stays(yard, job, pick) if yard.block.n_stays[job.crane] else pick


@subroutine
def _past_stays(yard: Yard, job: Record, pick: int) -> int:
    block, unbroken = yard.block, unbroken_from(yard, job, job.crane, job.target)
    return start_from(block, job, pick_at(block, job, job.crane, job.bay), pick, unbroken)


@inlined
def awaits_unloading(block: Record, job: Record) -> bool:
    """Whether the job's next pick is at an I/O point whose vehicles' waits count."""
    return is_brought(block, job, job.crane) and job.bay == job.origin


@inlined
def holds_vehicle(yard: Yard, job: Record) -> bool:
    """Whether the vehicle that brings it has yet to be let go, where its wait counts."""
    return awaits_unloading(yard.block, job) and job.rank >= yard.cranes[job.crane].next_vehicle


@inlined
def has_deadlines(block: Record) -> bool:
    return block.objective == TARDINESS or block.objective == VEHICLE_WAIT


@inlined
def deadline(block: Record, job: Record) -> int:
    """When the job should end: its due time or, for `vehicle_wait`, its `collect`."""
    return job.collect if block.objective == VEHICLE_WAIT else job.due


@inlined
def next_deadline(block: Record, job: Record) -> int:
    """The same, but a container that a vehicle brings is due at once until it is picked."""
    return job.release if awaits_unloading(block, job) else deadline(block, job)
