"""The least time in which one crane, alone on the rail, can run a set of subtasks.

Fix the subtask that comes last. Each stretch between neighbouring bays must then be crossed empty
as often as the loaded moves, the start and the end leave it unbalanced. Parts that are still
unconnected are joined by a minimum spanning tree, there and back. That is exact for one crane.
"""

import numpy as np

from asc_env.kernel.jit import Array, Record, inlined, subroutine
from asc_env.kernel.yard import NEVER, record

# `count` subtasks with the same ends, of which each takes `work`. The makespan is at least `tail`
# after the last drop of any.
ARC = record("origin", "destination", "work", "count", "tail", "estimate")
# `flow` is the net number of loaded moves across the stretch from this bay to the next.
BAY = record("flow", "empty_to_end", "part", "next_used")
_UNUSED = -1
_MAX_TREES = 24  # past this many candidates for the last subtask, settle for the flow part


def new_line(land_end: int) -> Array:
    """Scratch space for `tour_time`."""
    return np.zeros(land_end + 1, BAY)


@subroutine
def tour_time(block: Record, arcs: Array, line: Array, start: int, enough: int) -> int:
    """A bound on the ticks from `start` to the last subtask's tail.

    It is exact if above `enough`; otherwise it may stop at any value up to `enough`.
    """
    low = high = start
    work = subtasks = 0
    for arc in arcs:
        if arc.count:
            low = min(low, arc.origin, arc.destination)
            high = max(high, arc.origin, arc.destination)
            work += arc.count * arc.work
            subtasks += arc.count
    if subtasks == 0:
        return 0
    _balance(arcs, line, low, high, start)
    for arc in arcs:
        empty = line[arc.destination].empty_to_end
        arc.estimate = work + empty * block.pace + arc.tail if arc.count else NEVER

    best = NEVER
    for trees in range(_MAX_TREES + 1):
        last = arcs[0]
        for arc in arcs:
            if arc.estimate < last.estimate:
                last = arc
        if last.estimate >= best or trees == _MAX_TREES:
            return min(best, last.estimate)
        best = min(best, last.estimate + block.pace * _detours(arcs, line, low, high, start, last))
        if best <= enough or best == last.estimate:
            break
        for arc in arcs:
            if arc.origin == last.origin and arc.destination == last.destination:
                arc.estimate = NEVER
    return best


@inlined
def _balance(arcs: Array, line: Array, low: int, high: int, start: int) -> None:
    """Fill in the loaded flow, and the empty travel that it forces for each possible end."""
    for bay in range(low, high + 1):
        line[bay].flow = 0
    for arc in arcs:
        line[arc.origin].flow += arc.count
        line[arc.destination].flow -= arc.count
    flow = unbalanced = 0
    for bay in range(low, high + 1):
        flow += line[bay].flow
        line[bay].flow = flow
        unbalanced += abs(flow)
    line[start].empty_to_end = unbalanced
    for bay in range(start, high):
        line[bay + 1].empty_to_end = line[bay].empty_to_end + (-1 if line[bay].flow > 0 else 1)
    for bay in range(start - 1, low - 1, -1):
        line[bay].empty_to_end = line[bay + 1].empty_to_end + (-1 if line[bay].flow < 0 else 1)


@inlined
def _detours(arcs: Array, line: Array, low: int, high: int, start: int, last: Record) -> int:
    """The bays of extra travel that connect everything before the subtask `last`."""
    for bay in range(low, high + 1):
        line[bay].part = _UNUSED
    line[start].part, line[last.origin].part = start, last.origin
    parts = 1 if start == last.origin else 2
    last.count -= 1
    for arc in arcs:
        if arc.count:
            for bay in (arc.origin, arc.destination):
                if line[bay].part == _UNUSED:
                    line[bay].part = bay
                    parts += 1
            parts -= _join(line, arc.origin, arc.destination)
    last.count += 1

    following = _UNUSED
    for bay in range(high, low - 1, -1):
        if line[bay].part != _UNUSED:
            line[bay].next_used = following
            through = (bay < last.destination) - (bay < start)
            if following != _UNUSED and through != line[bay].flow:
                parts -= _join(line, bay, following)
            following = bay

    extra = 0
    for _ in range(parts - 1):
        bay, shortest, at = following, NEVER, following
        while line[bay].next_used != _UNUSED:
            neighbour = line[bay].next_used
            if neighbour - bay < shortest and _root(line, bay) != _root(line, neighbour):
                shortest, at = neighbour - bay, bay
            bay = neighbour
        _join(line, at, at + shortest)
        extra += 2 * shortest
    return extra


@inlined
def _root(line: Array, bay: int) -> int:
    while line[bay].part != bay:
        line[bay].part = line[line[bay].part].part
        bay = line[bay].part
    return bay


@inlined
def _join(line: Array, one: int, other: int) -> int:
    """Merge two bays' parts. Returns 1 if they were apart."""
    one, other = _root(line, one), _root(line, other)
    line[other].part = one
    return 1 if one != other else 0
