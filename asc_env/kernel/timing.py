"""The one owner of time: how long trips and operations take, and when an operation can start.

Booking, previews, bounds and the search all ask this module. To add a rule that puts operations
off, edit `start_from`. To change how long a trip takes, edit `trip_table`. The checker has its own
account of both, and `assumptions.py` says which bounds still hold.
"""

from typing import NamedTuple

import numpy as np

from asc_env.kernel.jit import Array, Record, as_int64, inlined, kernel, subroutine
from asc_env.kernel.vehicles import place_from
from asc_env.kernel.yard import LAND, NEVER, NOBODY, SEA, Yard
from asc_env.model.block import Block
from asc_env.model.values import to_ticks


class Operation(NamedTuple):
    """A pick or a drop that has no time yet."""

    crane: int
    bay: int
    length: int
    is_drop: bool
    stock: int  # 1 for the drop of a handover, -1 for its pick, and otherwise 0


def trip_table(block: Block) -> Array:
    """The ticks of a trip over 0, 1, 2 and more bays, up to the block's length.

    Each bay more must take longer, and no trip may take longer than two that add up to it.
    """
    cruise = np.arange(block.land_end + 1) * to_ticks(block.seconds_per_bay)
    ramp = to_ticks(block.acceleration_seconds)
    # The product has at most 46 bits where it is used, so a float's root rounds up rightly.
    short = np.ceil(np.sqrt(4.0 * cruise * ramp)).astype(np.int64)
    return np.where(cruise >= ramp, cruise + ramp, short)


def trip_times(block: Record, bays: Array) -> Array:
    """`trip`, for Python and for any number of distances."""
    return block["trips"][bays].astype(np.int64)


@inlined
def trip(block: Record, bays: int) -> int:
    return as_int64(block.trips[np.uint64(bays)])


@inlined
def travel(block: Record, origin: int, destination: int) -> int:
    return trip(block, abs(destination - origin))


@kernel
def crossing_time(block: Record) -> int:
    """So long after all operations have ended, either crane can be clear and at any of its bays."""
    return trip(block, block.land_end)


@inlined
def bays_driven(block: Record, ticks: int, most: int, to_clear: int) -> int:
    """The shortest trip, of at most `most` bays, whose braking has not begun after `ticks`.

    The other crane counts on this one clearing the first `to_clear` bays in one trip's time. So it
    stops within those only if that loses none.
    """
    ticks += min(ticks, block.ramp)  # it brakes for as long as it has gathered speed
    bays = min(most, -(-ticks // block.pace))
    while bays > 0 and trip(block, bays - 1) >= ticks:
        bays -= 1
    if 0 < bays < to_clear:
        with_stop = trip(block, bays) + trip(block, to_clear - bays)
        return to_clear if with_stop > trip(block, to_clear) else bays
    return bays


@inlined
def clearance(block: Record, crane: int, bay: int, other_bay: int) -> int:
    """The ticks that must pass between two cranes' operations. They conflict if it is positive.

    Otherwise it is minus the least time in which the cranes could use up the room between them.
    """
    too_near = block.safety - (other_bay - bay if crane == SEA else bay - other_bay)
    return trip(block, too_near) if too_near > 0 else too_near * block.pace


@inlined
def handover_gap(block: Record) -> int:
    """The least ticks between the end of a job's first drop and its second pick."""
    return trip(block, block.safety)


@inlined
def pick_length(block: Record, job: Record, bay: int) -> int:
    # As a sum, since a branch on the job is mispredicted half of the time.
    return block.handling + (bay == job.origin) * (job.pick - block.handling)


@inlined
def drop_length(block: Record, job: Record, bay: int) -> int:
    return block.handling + (bay == job.destination) * (job.drop - block.handling)


@inlined
def takes_over(job: Record, bay: int) -> bool:
    """Whether a pick of the job at this bay ends a handover."""
    return (bay != job.origin) | (job.taker != NOBODY)


@inlined
def pick_at(block: Record, job: Record, crane: int, bay: int) -> Operation:
    return Operation(crane, bay, pick_length(block, job, bay), False, -1 * takes_over(job, bay))


@inlined
def drop_at(block: Record, job: Record, crane: int, bay: int) -> Operation:
    return Operation(crane, bay, drop_length(block, job, bay), True, 1 * (bay != job.destination))


@inlined
def start_from(block: Record, job: Record, operation: Operation, arrival: int, ready: int) -> int:
    """The soonest start of an operation whose crane is at the bay from `arrival` on.

    `ready` is when its container, the other crane and `room_for` allow it. Every start goes
    through here, and again whenever the other crane has put it off. An operation whose `stock` is 0
    is the job's first pick or its last drop.
    """
    start = max(arrival, ready)
    if block.has_stays:
        return _between_stays(block, operation.crane, operation.bay, operation.length, start)
    return start


@subroutine
def _between_stays(block: Record, crane: int, bay: int, length: int, start: int) -> int:
    tried = -1
    while start != tried:  # to pass one of the other crane's may be to run into an earlier own one
        tried = start
        for index in range(block.n_stays[crane]):
            stay = block.stays[crane, index]
            gap = travel(block, bay, stay.bay)
            gap = gap if stay.is_own else clearance(block, crane, bay, stay.bay)
            if (stay.is_own or gap > 0) and start + length + gap > stay.start:
                start = max(start, stay.end + gap)
    return start


@inlined
def outage_between(block: Record, crane: int, pick: int, drop: int) -> int:
    """The end of an outage that the crane would have to spend loaded, or else 0."""
    for index in range(block.n_stays[crane]):
        stay = block.stays[crane, index]
        if stay.is_own and pick < stay.end <= drop:
            return stay.end
    return 0


@inlined
def room_for(block: Record, job: Record, operation: Operation, stock: int, place: int) -> int:
    """When a drop has somewhere to go, booked picks at the handshake bay aside.

    `stock` is what stands at that bay, and `place` is the crane's `place_from`.
    """
    if not operation.is_drop:
        return 0
    if operation.stock:
        return _held_until(block, stock)
    return min(job.collect, place) if job.collect != NEVER else 0


@inlined
def _held_until(block: Record, stock: int) -> int:
    return block.held_until if stock + block.held >= block.capacity else 0


@inlined
def cleared_at(block: Record, crane: int, bay: int, other_bay: int, other_end: int) -> int:
    """The soonest start after an operation of the other crane, or 0 if they do not conflict."""
    gap = clearance(block, crane, bay, other_bay)
    return other_end + gap if gap > 0 else 0


@inlined
def earliest(
    yard: Yard, job: Record, operation: Operation, arrival: int, ready: int, passed: int
) -> tuple[int, int]:
    """The soonest start that disturbs nothing booked, and the crane's new `passed`.

    A crane needs as long to travel as the clearance can change, so both ends of the windows that
    the other crane's operations forbid only grow. One pass from `passed` is therefore enough.
    """
    block, other = yard.block, 1 - operation.crane
    if block.limits_drops:
        place = place_from(block, yard.cranes[operation.crane], operation.crane)
        ready = max(ready, room_for(block, job, operation, stock_of(yard), place))
        ready = max(ready, room_from(yard, operation.crane) if operation.stock > 0 else 0)
    start = start_from(block, job, operation, arrival, ready)
    for index in range(passed, yard.cranes[other].booked):
        booked = yard.operations[other, index]
        gap = clearance(block, operation.crane, operation.bay, booked.bay)
        if booked.end + gap <= start:
            passed = index + 1
        elif start + operation.length + gap <= booked.start:
            break
        elif gap > 0:
            start, passed = start_from(block, job, operation, start, booked.end + gap), index + 1
    return start, passed


@inlined
def after_conflicts(yard: Yard, crane: int, bay: int) -> int:
    """A `ready` that fills no gap, as an operation of unknown length cannot."""
    ready, other = 0, 1 - crane
    for index in range(yard.cranes[crane].passed, yard.cranes[other].booked):
        booked = yard.operations[other, index]
        ready = max(ready, cleared_at(yard.block, crane, bay, booked.bay, booked.end))
    return ready


@inlined
def stock_of(yard: Yard) -> int:
    """The handed-over containers for which no pick is booked."""
    return yard.cranes[SEA].stock + yard.cranes[LAND].stock


@inlined
def room_from(yard: Yard, crane: int) -> int:
    """When the handshake bay is last full, as far as that is ahead of the crane's clock."""
    room = 0
    if yard.block.capacity != NEVER:
        stock, other = stock_of(yard), 1 - crane
        for index in range(yard.cranes[other].booked - 1, yard.cranes[crane].passed - 1, -1):
            stock -= yard.operations[other, index].stock
            end = yard.operations[other, index].end
            if stock >= yard.block.capacity:
                return max(room, end)
            room = max(room, min(end, _held_until(yard.block, stock)))
    return room


@inlined
def arrival_at(yard: Yard, crane: int, bay: int) -> int:
    """When the crane can be at `bay`, after all that it has booked."""
    state = yard.cranes[crane]
    return state.clock + travel(yard.block, state.bay, bay)


# What follows are least times: they hold if nothing makes the job wait.


@inlined
def duration(block: Record, job: Record, origin: int, target: int) -> int:
    """The ticks of a subtask's pick, loaded travel and drop."""
    handling = pick_length(block, job, origin) + drop_length(block, job, target)
    return handling + travel(block, origin, target)


@inlined
def onward_time(block: Record, stop: int, destination: int, last_drop: int) -> int:
    """From the end of a drop at `stop` to the end of a job whose last drop takes so long."""
    onward = handover_gap(block) + block.handling + travel(block, stop, destination) + last_drop
    return 0 if stop == destination else onward


@inlined
def tail(block: Record, job: Record, stop: int) -> int:
    """From the end of a drop at `stop` to the end of that job."""
    return onward_time(block, stop, job.destination, job.drop)


@inlined
def available_at(block: Record, job: Record) -> int:
    """When the job's container can be picked."""
    return job.ready + (job.bay != job.origin) * handover_gap(block)


@inlined
def soonest_finish(block: Record, job: Record, pick: int) -> int:
    """When a job ends if its next pick starts at `pick`."""
    return pick + duration(block, job, job.bay, job.target) + tail(block, job, job.target)
