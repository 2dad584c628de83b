"""The one transition: book operations as early as the interference rule allows.

Whatever is booked first has the right of way, and an operation may fill a gap before one that
the other crane has already booked. A drop that adds to the stock at the handshake bay also waits
for room there. Nothing here knows about jobs or objectives.
"""

from asc_env.kernel.jit import Record, inlined
from asc_env.kernel.yard import LAND, NEVER, SEA, Yard


@inlined
def travel(block: Record, origin: int, destination: int) -> int:
    return abs(destination - origin) * block.pace


@inlined
def clearance(block: Record, crane: int, bay: int, other_bay: int) -> int:
    """The ticks that must pass between two cranes' operations. They conflict if it is positive."""
    apart = other_bay - bay if crane == SEA else bay - other_bay
    return (block.safety - apart) * block.pace


@inlined
def earliest(
    yard: Yard, crane: int, bay: int, start: int, length: int, passed: int
) -> tuple[int, int]:
    """When `crane` can work at `bay` for `length` ticks, from `start` on, and its new `passed`.

    A crane needs as long to travel as the clearance can change, so both ends of the windows that
    the other crane's operations forbid only grow. One pass from `passed` is therefore enough.
    """
    block, other = yard.block, 1 - crane
    for index in range(passed, yard.cranes[other].booked):
        booked = yard.operations[other, index]
        gap = clearance(block, crane, bay, booked.bay)
        cleared = booked.end + gap
        if cleared <= start:
            passed = index + 1
        elif start + length + gap <= booked.start:
            break
        elif gap > 0:
            start, passed = cleared, index + 1
    return start, passed


@inlined
def has_room(yard: Yard) -> bool:
    """Whether a place at the handshake bay is free, or is due to be freed by a booked pick."""
    return yard.cranes[SEA].stock + yard.cranes[LAND].stock < yard.block.capacity


@inlined
def room_from(yard: Yard, crane: int) -> int:
    """When the handshake bay is last full, as far as that is ahead of the crane's clock."""
    if yard.block.capacity != NEVER:
        stock, other = yard.cranes[SEA].stock + yard.cranes[LAND].stock, 1 - crane
        for index in range(yard.cranes[other].booked - 1, yard.cranes[crane].passed - 1, -1):
            stock -= yard.operations[other, index].stock
            if stock >= yard.block.capacity:
                return yard.operations[other, index].end
    return 0


@inlined
def book(yard: Yard, crane: int, bay: int, ready: int, length: int, stock: int, label: int) -> int:
    """Send `crane` to `bay` for one pick or drop, not before `ready`. Returns when it ends."""
    state = yard.cranes[crane]
    start = max(state.clock + travel(yard.block, state.bay, bay), ready)
    if yard.block.capacity != NEVER and stock > 0:
        start = max(start, room_from(yard, crane))
    start, state.passed = earliest(yard, crane, bay, start, length, state.passed)
    operation = yard.operations[crane, state.booked]
    operation.start, operation.end = start, start + length
    operation.bay, operation.stock, operation.job = bay, stock, label
    state.booked += 1
    state.stock += stock
    state.bay, state.clock = bay, start + length
    return state.clock


@inlined
def turn_from(yard: Yard, crane: int, bay: int) -> int:
    """A `ready` for `book` that fills no gap, as an operation of unknown length cannot."""
    state = yard.cranes[crane]
    arrival = state.clock + travel(yard.block, state.bay, bay)
    return earliest(yard, crane, bay, arrival, NEVER, state.passed)[0]
