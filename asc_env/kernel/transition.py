"""The one transition: book operations as early as the interference rule allows.

Whatever is booked first has the right of way, and an operation may fill a gap before one that
the other crane has already booked. Nothing here knows about jobs, handovers or objectives.
"""

from asc_env.kernel.jit import Record, inlined
from asc_env.kernel.yard import SEA, Yard


@inlined
def travel(block: Record, origin: int, destination: int) -> int:
    return abs(destination - origin) * block.pace


@inlined
def clearance(block: Record, crane: int, bay: int, other_bay: int) -> int:
    """The ticks that must pass between two cranes' operations. They conflict if it is positive."""
    apart = other_bay - bay if crane == SEA else bay - other_bay
    return (block.safety - apart) * block.pace


@inlined
def earliest(yard: Yard, crane: int, bay: int, start: int, passed: int) -> tuple[int, int]:
    """When `crane` can work at `bay`, from `start` on, and its new `passed`.

    A crane needs as long to travel as the clearance can change, so both ends of the windows that
    the other crane's operations forbid only grow. One pass from `passed` is therefore enough.
    """
    block, other = yard.block, 1 - crane
    for index in range(passed, yard.cranes[other].booked):
        booked = yard.operations[other, index]
        gap = clearance(block, crane, bay, booked.bay)
        cleared = booked.start + block.handling + gap
        if cleared <= start:
            passed = index + 1
        elif start + block.handling + gap <= booked.start:
            break
        elif gap > 0:
            start, passed = cleared, index + 1
    return start, passed


@inlined
def book(yard: Yard, crane: int, bay: int, ready: int, label: int) -> int:
    """Send `crane` to `bay` for one pick or drop, not before `ready`. Returns when it ends."""
    state = yard.cranes[crane]
    start = max(state.clock + travel(yard.block, state.bay, bay), ready)
    start, state.passed = earliest(yard, crane, bay, start, state.passed)
    operation = yard.operations[crane, state.booked]
    operation.bay, operation.start, operation.job = bay, start, label
    state.booked += 1
    state.bay, state.clock = bay, start + yard.block.handling
    return state.clock


@inlined
def place(yard: Yard, crane: int, origin: int, target: int, ready: int, label: int) -> int:
    """Book a subtask. Returns when its drop ends."""
    book(yard, crane, origin, ready, label)
    return book(yard, crane, target, 0, label)


@inlined
def preview(yard: Yard, crane: int, origin: int, target: int, ready: int) -> tuple[int, int]:
    """When the pick and the drop would start if the subtask were placed now."""
    block, state = yard.block, yard.cranes[crane]
    arrival = state.clock + travel(block, state.bay, origin)
    pick, passed = earliest(yard, crane, origin, max(arrival, ready), state.passed)
    arrival = pick + block.handling + travel(block, origin, target)
    return pick, earliest(yard, crane, target, arrival, passed)[0]
