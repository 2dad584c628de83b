"""A handshake bay that fills up, as the rollouts of `rollout_cost.py` see it with `mind_capacity`.

They remember only each crane's last handover there, which is enough to make the cranes take turns.
"""

from asc_env.kernel.jit import Record, inlined, subroutine
from asc_env.kernel.timing import handover_gap, stock_of, takes_over
from asc_env.kernel.yard import NEVER, Yard, record

HANDSHAKE_BAY = record("stock", visits=(record("start", "end"), 2))
_RELIEF = 0.3  # typical subtasks of waiting, for a subtask that frees a place in a full bay
# Such a subtask goes last. It may not be ruled out, as the jobs in the bay may be out of sight.
_NO_ROOM = 1e8


@subroutine
def copy_handshake_bay(bay: Record, yard: Yard) -> None:
    bay.stock = stock_of(yard)
    for crane in range(2):
        visit, booked = bay.visits[crane], yard.cranes[crane].booked
        visit.start = visit.end = -NEVER
        for operation in yard.operations[crane, max(0, booked - 2) : booked]:
            if operation.stock:
                visit.start, visit.end = operation.start, operation.end


@inlined
def _handover(block: Record, job: Record, subtask: Record) -> tuple[int, int]:
    """What the subtask adds to the stock, and how long after its start it does so."""
    if subtask.target != job.destination:
        return 1, subtask.work - block.handling
    return -1 * takes_over(job, subtask.bay), 0


@inlined
def in_turn(bay: Record, block: Record, job: Record, subtask: Record, pick: int) -> int:
    """The soonest pick from this one on with which it does not meet the other crane there."""
    stock, lead = _handover(block, job, subtask)
    other, gap = bay.visits[1 - subtask.crane], handover_gap(block)
    takes_last_place = stock > 0 and bay.stock + 1 >= block.capacity
    if stock and (takes_last_place or pick + lead + block.handling + gap > other.start):
        return max(pick, other.end + gap - lead)
    return pick


@inlined
def for_room(bay: Record, block: Record, job: Record, subtask: Record) -> float:
    """What a full bay adds to the key of a subtask, of which the least goes first."""
    stock, _ = _handover(block, job, subtask)
    if not stock or bay.stock < block.capacity:
        return 0.0
    return _NO_ROOM if stock > 0 else -_RELIEF * block.typical_subtask


@inlined
def note_handover(
    bay: Record, block: Record, job: Record, subtask: Record, pick: int, end: int
) -> None:
    """The subtask runs from `pick` to `end`."""
    stock, _ = _handover(block, job, subtask)
    if stock:
        visit, start = bay.visits[subtask.crane], pick if stock < 0 else end - block.handling
        visit.start, visit.end = start, start + block.handling
        bay.stock += stock
