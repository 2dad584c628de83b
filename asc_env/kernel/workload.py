"""What each crane still has to do, kept up to date subtask by subtask.

This is the flow part of the tour bound, without the spanning tree. It costs O(bays) a step, and
then tells in O(1) by how much any next subtask would raise the crane's bound.
"""

import math
from typing import NamedTuple

import numpy as np

from asc_env.kernel.jit import Array, Record, inlined, subroutine
from asc_env.kernel.timing import duration, onward_time, travel
from asc_env.kernel.yard import NEVER, SEA, Yard, record

_TOTAL = record(
    "subtasks",
    "work",  # their handling and loaded travel
    "to_hand_over",  # how many end in a handover
    "to_take_over",  # how many start with one
    "empty",  # the least empty travel from where the crane is, with the last subtask's tail
    "end",  # the bay where that tour ends
    "tail",  # the two shortest among its handovers
    "second_tail",
    "tails_known",
)
_BAY = np.dtype(
    [
        # For a tour that starts here, the least `empty` and the least with another last subtask.
        # Each is shifted left to hold the bay where it ends, so that `min` carries that along.
        # They are floats, whose `min` never becomes a branch. No proof relies on them.
        ("best", np.float64),
        ("second_best", np.float64),
        ("ending", np.float64),  # the two shortest tails of the subtasks that end here, likewise
        ("second_ending", np.float64),
        ("net", np.int16),  # picks minus drops
        ("flow", np.int16),  # net loaded moves across the stretch from this bay to the next
        ("finals", np.int16),  # jobs that the crane finishes here
        ("onward", np.int16),  # containers that it hands over on their way here
        ("empty_up", np.int16),  # stretches below here that the best tour crosses empty, upwards
        ("empty_down", np.int16),
    ],
    align=True,
)
_END_BITS = 9
_END_MASK = 2**_END_BITS - 1
_NO_TOUR = NEVER >> _END_BITS


class Workload(NamedTuple):
    totals: Array  # (2,) _TOTAL
    bays: Array  # (2, bays + 2) _BAY


def empty_workloads(count: int, land_end: int) -> Workload:
    return Workload(np.zeros((count, 2), _TOTAL), np.zeros((count, 2, land_end + 1), _BAY))


@inlined
def clear(load: Workload) -> None:
    for crane in range(2):
        total = load.totals[crane]
        total.subtasks = total.work = total.to_hand_over = total.to_take_over = total.empty = 0
        total.tails_known = False
        for bay in load.bays[crane]:
            bay.net = bay.finals = bay.onward = 0
            bay.ending = bay.second_ending = NEVER


@inlined
def tally(load: Workload, block: Record, job: Record, count: int) -> None:
    """Add (`count` 1) or remove (-1) all that is left of an unfinished job."""
    tally_next(load, block, job, count)
    if job.target != job.destination:
        _tally_subtask(load, block, job, 1 - job.crane, job.target, job.destination, count)


@inlined
def tally_next(load: Workload, block: Record, job: Record, count: int) -> None:
    _tally_subtask(load, block, job, job.crane, job.bay, job.target, count)


@inlined
def _tally_subtask(
    load: Workload, block: Record, job: Record, crane: int, origin: int, target: int, count: int
) -> None:
    total, bays = load.totals[crane], load.bays[crane]
    total.subtasks += count
    total.work += count * duration(block, job, origin, target)
    total.to_take_over += count * (origin != job.origin)
    bays[origin].net += count
    bays[target].net -= count
    if target == job.destination:
        bays[target].finals += count
        _note_endings(bays[target], target, _NO_TOUR, _NO_TOUR)
    else:
        total.to_hand_over += count
        total.tails_known = False
        bays[job.destination].onward += count


@subroutine
def replan(load: Workload, yard: Yard, crane: int) -> None:
    """Bring the crane's tours up to date, after it has moved or its subtasks have changed."""
    block, total, bays = yard.block, load.totals[crane], load.bays[crane]
    low, high = 0, block.land_end
    if not block.flexible:
        low, high = (0, block.handshake) if crane == SEA else (block.handshake, high)
    if not total.tails_known:
        total.tail, total.second_tail = _handover_tails(load, block, crane)
        total.tails_known = True
    _note_endings(bays[block.handshake], block.handshake, total.tail, total.second_tail)
    zone, pace = bays[low : high + 1], float(block.pace << _END_BITS)

    # First the tours that end at or below their start, then those that end above it.
    flow = unbalanced = 0
    best = second = float(NEVER)
    for bay in zone:
        best, second = _two_best(best, second, bay.ending, bay.second_ending)
        bay.best, bay.second_best = best, second
        flow += bay.net
        bay.flow = flow
        unbalanced += abs(flow)
        step = math.copysign(pace, float(flow))
        best, second = best + step, second + step
    best = second = float(NEVER)
    for bay in zone[::-1]:
        step = math.copysign(pace, 0.5 - bay.flow)
        best, second = best + step, second + step
        least, next_least = _two_best(bay.best, bay.second_best, best, second)
        bay.best, bay.second_best = least + unbalanced * pace, next_least + unbalanced * pace
        best, second = _two_best(best, second, bay.ending, bay.second_ending)

    position = yard.cranes[crane].bay
    entry = min(max(position, low), high)
    total.empty, total.end = 0, position
    if total.subtasks:
        total.empty = travel(block, position, entry) + empty_from(load, crane, entry)
        total.end = int(bays[entry].best) & _END_MASK


@inlined
def empty_from(load: Workload, crane: int, bay: int) -> int:
    """What `empty` would be if the crane stood at `bay`."""
    return int(load.bays[crane, bay].best) >> _END_BITS


@inlined
def _note_endings(bay: Record, index: int, handover_tail: int, second_handover_tail: int) -> None:
    second = 0 if bay.finals > 1 else handover_tail if bay.finals else second_handover_tail
    bay.ending = ((0 if bay.finals else handover_tail) << _END_BITS) + index
    bay.second_ending = (second << _END_BITS) + index


@inlined
def _two_best(
    best: float, second: float, other_best: float, other_second: float
) -> tuple[float, float]:
    return min(best, other_best), min(max(best, other_best), second, other_second)


@inlined
def _handover_tails(load: Workload, block: Record, crane: int) -> tuple[int, int]:
    """The two shortest tails among the crane's handovers, which are all at the handshake bay."""
    shortest = _NO_TOUR
    step, stop = (1, block.land_end + 1) if crane == SEA else (-1, -1)
    if load.totals[crane].to_hand_over:
        for index in range(block.handshake + step, stop, step):
            count = load.bays[crane, index].onward
            if count:
                length = _least_tail(block, block.handshake, index)
                if count > 1 or shortest != _NO_TOUR:
                    return min(shortest, length), length
                shortest = length
    return shortest, _NO_TOUR


@inlined
def _least_tail(block: Record, stop: int, destination: int) -> int:
    """The tail of any job with these ends. Containers are counted by bay, not one by one."""
    return onward_time(block, stop, destination, block.least_drop)


@inlined
def crane_bound(load: Workload, yard: Yard, crane: int) -> int:
    total = load.totals[crane]
    return yard.cranes[crane].clock + total.work + total.empty


@inlined
def regret(load: Workload, yard: Yard, crane: int, job: Record) -> int:
    """How much the crane's bound rises, waits aside, if it runs this job's subtask next."""
    block, total, bays = yard.block, load.totals[crane], load.bays[crane]
    pick = bays[np.uint64(job.bay)]
    empty, second = int(pick.best), int(pick.second_best)
    # Only this subtask could end the best tour, perhaps. One test, as it is rarely true.
    if min(second - empty, 1 - ((empty & _END_MASK) ^ job.target)) > 0:
        shortest = 0 if bays[job.target].finals else total.tail
        if total.subtasks > 1 and _least_tail(block, job.target, job.destination) <= shortest:
            empty = second
    return travel(block, yard.cranes[crane].bay, job.bay) + (empty >> _END_BITS) - total.empty


@inlined
def map_empty_flow(load: Workload, yard: Yard, crane: int) -> None:
    """Prepare `added_travel` and `saved_travel`, after `replan` with flexible relay."""
    start, end = yard.cranes[crane].bay, load.totals[crane].end
    up = down = 0
    for index in range(yard.block.land_end + 1):
        bay = load.bays[crane, index]
        bay.empty_up, bay.empty_down = up, down
        empty_flow = (index < end) - (index < start) - bay.flow
        up, down = up + (empty_flow > 0), down + (empty_flow < 0)


@inlined
def _empty_crossings(load: Workload, crane: int, origin: int, target: int) -> int:
    """How many stretches from `origin` to `target` the best tour crosses empty, that way."""
    start, end = load.bays[crane, origin], load.bays[crane, target]
    return end.empty_up - start.empty_up if origin < target else start.empty_down - end.empty_down


@inlined
def added_travel(load: Workload, block: Record, crane: int, origin: int, target: int) -> int:
    """One more loaded move is free where the crane would go empty, and elsewhere a round trip."""
    return 2 * block.pace * (abs(target - origin) - _empty_crossings(load, crane, origin, target))


@inlined
def saved_travel(load: Workload, block: Record, crane: int, origin: int, target: int) -> int:
    """One loaded move less saves a round trip wherever the crane would come back empty."""
    return 2 * block.pace * _empty_crossings(load, crane, target, origin)
