"""What each crane still has to do, kept up to date subtask by subtask.

This is the flow part of the tour bound, without the spanning tree. It costs O(bays) a step, and
then tells in O(1) by how much any next subtask would raise the crane's bound.
"""

from typing import NamedTuple

import numpy as np

from asc_env.kernel.dispatch import duration, tail
from asc_env.kernel.jit import Array, Record, inlined, subroutine
from asc_env.kernel.transition import travel
from asc_env.kernel.yard import NEVER, SEA, Yard, record

_TOTAL = record(
    "subtasks",
    "work",  # their handling and loaded travel
    "to_hand_over",  # how many end in a handover
    "to_take_over",  # how many start with one
    "empty",  # the least empty travel from where the crane is, with the last subtask's tail
    "end",  # the bay where that tour ends
)
_BAY = record(
    "net",  # picks minus drops
    "flow",  # net loaded moves across the stretch from this bay to the next
    "finals",  # jobs that the crane finishes here
    "handovers",  # containers that it hands over here
    "onward",  # containers that the other crane then brings here
    # For a tour that starts here: its least `empty`, the bay where it then ends, and the least
    # with another last subtask.
    "best",
    "best_end",
    "second_best",
    "tail",  # the two shortest tails among the subtasks that end here
    "second_tail",
    "empty_up",  # how many stretches below this bay the best tour crosses empty, in each direction
    "empty_down",
)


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
        for bay in load.bays[crane]:
            bay.net = bay.finals = bay.handovers = bay.onward = 0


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
    total.work += count * duration(block, origin, target)
    total.to_take_over += count * (origin != job.origin)
    bays[origin].net += count
    bays[target].net -= count
    if target == job.destination:
        bays[target].finals += count
    else:
        total.to_hand_over += count
        bays[target].handovers += count
        bays[job.destination].onward += count


@subroutine
def replan(load: Workload, yard: Yard, crane: int) -> None:
    """Bring the crane's tours up to date, after it has moved or its subtasks have changed."""
    block, total, bays = yard.block, load.totals[crane], load.bays[crane]
    low, high = 0, block.land_end
    if not block.flexible:
        low, high = (0, block.handshake) if crane == SEA else (block.handshake, high)
    handover_tail, second_handover_tail = _handover_tails(load, block, crane)

    # First the tours that end at or below their start, then those that end above it.
    flow = unbalanced = 0
    best, second, end = NEVER, NEVER, low
    for index in range(low, high + 1):
        bay = bays[index]
        bay.tail = bay.second_tail = NEVER
        if bay.handovers:
            bay.tail, bay.second_tail = handover_tail, second_handover_tail
        if bay.finals:
            bay.tail, bay.second_tail = 0, 0 if bay.finals > 1 else bay.tail
        best, second, end = _two_best(best, second, end, bay.tail, bay.second_tail, index)
        bay.best, bay.second_best, bay.best_end = best, second, end
        flow += bay.net
        bay.flow = flow
        unbalanced += abs(flow) * block.pace
        step = -block.pace if flow < 0 else block.pace
        best, second = best + step, second + step
    best = second = NEVER
    for index in range(high, low - 1, -1):
        bay = bays[index]
        step = -block.pace if bay.flow > 0 else block.pace
        best, second = best + step, second + step
        least, next_least, bay.best_end = _two_best(
            bay.best, bay.second_best, bay.best_end, best, second, end
        )
        bay.best, bay.second_best = least + unbalanced, next_least + unbalanced
        best, second, end = _two_best(best, second, end, bay.tail, bay.second_tail, index)

    position = yard.cranes[crane].bay
    entry = min(max(position, low), high)
    total.empty = travel(block, position, entry) + bays[entry].best if total.subtasks else 0
    total.end = bays[entry].best_end if total.subtasks else position


@inlined
def _two_best(
    best: int, second: int, end: int, other_best: int, other_second: int, other_end: int
) -> tuple[int, int, int]:
    next_least = min(max(best, other_best), second, other_second)
    return min(best, other_best), next_least, other_end if other_best < best else end


@inlined
def _handover_tails(load: Workload, block: Record, crane: int) -> tuple[int, int]:
    """The two shortest tails among the crane's handovers, as if they were at the handshake bay."""
    shortest = NEVER
    step, stop = (1, block.land_end + 1) if crane == SEA else (-1, -1)
    if load.totals[crane].to_hand_over:
        for index in range(block.handshake + step, stop, step):
            count = load.bays[crane, index].onward
            if count:
                length = tail(block, block.handshake, index)
                if count > 1 or shortest != NEVER:
                    return min(shortest, length), length
                shortest = length
    return shortest, NEVER


@inlined
def crane_bound(load: Workload, yard: Yard, crane: int) -> int:
    total = load.totals[crane]
    return yard.cranes[crane].clock + total.work + total.empty


@inlined
def regret(load: Workload, yard: Yard, job: Record) -> int:
    """How much the crane's bound rises, waits aside, if it runs this job's subtask next."""
    block, total = yard.block, load.totals[job.crane]
    pick, drop = load.bays[job.crane, job.bay], load.bays[job.crane, job.target]
    spoils_the_end = (
        pick.best_end == job.target
        and total.subtasks > 1
        and tail(block, job.target, job.destination) <= drop.tail
    )
    empty = pick.second_best if spoils_the_end else pick.best
    return travel(block, yard.cranes[job.crane].bay, job.bay) + empty - total.empty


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
