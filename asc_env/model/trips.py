"""The trips of cranes that go from rest to rest, as those that accelerate must.

Between two visits a crane leaves at once for the furthest point to which it must give way, waits
there, and sets off as late as it can. It is then never nearer the other crane than it has to be,
which keeps the safety distance wherever the visits keep their clearance.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise

from asc_env.model.block import Block, Crane
from asc_env.model.subtask import Visit
from asc_env.model.values import TICKS_PER_SECOND

Corner = tuple[float, float, float]  # seconds, the bay, and the acceleration up to here
_SHORTEST = 1e-4  # seconds, for a trip to which the reported times leave none


def trip_corners(
    block: Block, crane: Crane, visits: list[Visit], others: list[Visit], end: int
) -> Iterator[Corner]:
    """Where the crane's acceleration changes, from time 0 to the tick `end`."""
    starts = [other.start for other in others]
    furthest, room = (min, -block.safety_bays) if crane == "sea" else (max, block.safety_bays)

    def give_way(here: Visit, bay: int, until: int) -> int:
        meanwhile = others[bisect_left(starts, here.end) : bisect_right(starts, until)]
        return furthest(here.bay, bay, *(v.bay + room for v in meanwhile if v.end <= until))

    yield 0, visits[0].bay, 0
    for here, there in pairwise(visits):
        stop = give_way(here, there.bay, there.start)
        away, back = _seconds(block, here.bay, stop), _seconds(block, stop, there.bay)
        leaves = here.end / TICKS_PER_SECOND
        arrives = max(there.start / TICKS_PER_SECOND, leaves + _SHORTEST * (here.bay != there.bay))
        if away + back > arrives - leaves:  # what really happened was quicker than the model
            share = (arrives - leaves) / (away + back)
            away, back = away * share, back * share
        yield from _trip(block, here.bay, stop, leaves, leaves + away)
        yield from _trip(block, stop, there.bay, arrives - back, arrives)
        yield there.end / TICKS_PER_SECOND, there.bay, 0
    last = visits[-1]
    stop, leaves = give_way(last, last.bay, end), last.end / TICKS_PER_SECOND
    yield from _trip(block, last.bay, stop, leaves, leaves + _seconds(block, last.bay, stop))
    yield end / TICKS_PER_SECOND, stop, 0


def _phases(block: Block, origin: int, destination: int) -> tuple[float, float]:
    """The seconds that a trip spends speeding up, and at top speed. They are not rounded."""
    cruise, ramp = abs(destination - origin) * block.seconds_per_bay, block.acceleration_seconds
    return min(ramp, math.sqrt(cruise * ramp)), max(0, cruise - ramp)


def _seconds(block: Block, origin: int, destination: int) -> float:
    ramp, cruise = _phases(block, origin, destination)
    return 2 * ramp + cruise


def _trip(block: Block, origin: int, destination: int, start: float, end: float) -> list[Corner]:
    if origin == destination or end <= start:
        return []
    ramp, cruise = _phases(block, origin, destination)
    ramp *= (end - start) / (2 * ramp + cruise)
    speed = (destination - origin) / (end - start - ramp)
    rate, run_up = speed / ramp if ramp else 0, speed * ramp / 2
    return [
        (start, origin, 0),
        (start + ramp, origin + run_up, rate),
        (end - ramp, destination - run_up, 0),
        (end, destination, -rate),
    ]
