"""Collision-free crane paths for a valid schedule.

A crane that needs no time to start and stop drives off as early as it can, and waits short of the
bays that the other one needs meanwhile. Where two such paths still come too close, they are pushed
apart: sea gives way to what land must do, and land to what is left of sea's path. A crane that
accelerates cannot be pushed so, and follows `trips.py`. So does one in mid-shift, whose past may
not keep to the model.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from asc_env.model.block import Crane
from asc_env.model.instance import Instance
from asc_env.model.itinerary import itineraries
from asc_env.model.schedule import Schedule
from asc_env.model.subtask import Visit
from asc_env.model.trips import Corner, trip_corners
from asc_env.model.values import TICKS_PER_SECOND, to_ticks

_PIECES_PER_CURVE = 5


class CranePath(NamedTuple):
    """The corners of a path: the crane moves or accelerates evenly from each one to the next."""

    times: NDArray[np.float64]
    bays: NDArray[np.float64]
    accelerations: NDArray[np.float64] | None = None  # up to each corner, in bays per second²

    def at(self, times: NDArray[np.float64] | float) -> NDArray[np.float64]:
        bays = np.asarray(np.interp(times, self.times, self.bays))
        if self.accelerations is None:
            return bays
        times = np.clip(times, self.times[0], self.times[-1])
        ahead = np.searchsorted(self.times, times)
        bend = (times - self.times[ahead - 1]) * (times - self.times[ahead])
        return np.asarray(bays + self.accelerations[ahead] / 2 * bend)

    @property
    def drawn_times(self) -> NDArray[np.float64]:
        """The corners, and enough times between them for straight lines to look like the curves."""
        if self.accelerations is None:
            return self.times
        ends = np.flatnonzero(self.accelerations)
        between = np.linspace(self.times[ends - 1], self.times[ends], _PIECES_PER_CURVE + 1)
        return np.union1d(self.times, between[1:-1])


def sets_off_late(instance: Instance) -> bool:
    """Whether a crane waits before it drives towards the other one, and not afterwards."""
    return bool(instance.block.acceleration_seconds or instance.progress)


def crane_paths(schedule: Schedule) -> dict[Crane, CranePath]:
    """Both cranes' paths, in seconds and bays, from time 0 to the end of their last visit."""
    block = schedule.instance.block
    pace, safety = to_ticks(block.seconds_per_bay), block.safety_bays
    sea_visits, land_visits = itineraries(schedule).values()
    end = max(visit.end for visit in sea_visits + land_visits)
    if sets_off_late(schedule.instance):
        return {
            "sea": _curved(trip_corners(block, "sea", sea_visits, land_visits, end)),
            "land": _curved(trip_corners(block, "land", land_visits, sea_visits, end)),
        }

    sea = _preferred(sea_visits, _in_the_way(land_visits, +1, safety), pace, end)
    # In a mirrored block land is the lower crane, so the same reasoning serves it.
    mirrored = [visit._replace(bay=-visit.bay) for visit in land_visits]
    land = _negated(_preferred(mirrored, _in_the_way(sea_visits, -1, safety), pace, end))

    furthest = _furthest_landward(land_visits, pace, end)
    sea = _lower(sea, CranePath(furthest.times, furthest.bays - safety))
    land = _negated(_lower(_negated(land), CranePath(sea.times, -sea.bays - safety)))
    return {
        "sea": CranePath(sea.times / TICKS_PER_SECOND, sea.bays),
        "land": CranePath(land.times / TICKS_PER_SECOND, land.bays),
    }


def _curved(corners: Iterable[Corner]) -> CranePath:
    times, bays, accelerations = np.array(list(corners), np.float64).T
    later = np.diff(np.maximum.accumulate(times), prepend=-1) > 1e-7
    return CranePath(times[later], bays[later], accelerations[later])


def _in_the_way(visits: list[Visit], sign: int, safety: int) -> list[Visit]:
    """The other crane's visits, each moved to the highest bay that it leaves to this one."""
    return [visit._replace(bay=sign * visit.bay - safety) for visit in visits]


def _preferred(visits: list[Visit], ceilings: list[Visit], pace: int, end: int) -> CranePath:
    starts = [ceiling.start for ceiling in ceilings]

    def meanwhile(since: int, until: int) -> list[Visit]:
        inside = ceilings[bisect_left(starts, since) : bisect_right(starts, until)]
        return [ceiling for ceiling in inside if ceiling.end <= until]

    corners = [(0, visits[0].bay)]
    for here, there in pairwise(visits):
        blocking = [c for c in meanwhile(here.end, there.start) if c.bay < there.bay]
        stop = min((ceiling.bay for ceiling in blocking), default=there.bay)
        stopped = here.end + abs(stop - here.bay) * pace
        moves_on = max([stopped, *(c.end - (c.bay - stop) * pace for c in blocking)])
        arrived = moves_on + (there.bay - stop) * pace
        corners += [(stopped, stop), (moves_on, stop), (arrived, there.bay), (there.end, there.bay)]

    last = visits[-1]
    aside = min([last.bay, *(ceiling.bay for ceiling in meanwhile(last.end, end))])
    return _path([*corners, (last.end + (last.bay - aside) * pace, aside), (end, aside)])


def _furthest_landward(visits: list[Visit], pace: int, end: int) -> CranePath:
    corners: list[tuple[float, float]] = [(0, visits[0].bay)]
    for here, there in pairwise(visits):
        turn = (here.end + there.start + (there.bay - here.bay) * pace) / 2
        corners += [(turn, here.bay + (turn - here.end) / pace)]
        corners += [(there.start, there.bay), (there.end, there.bay)]
    return _path([*corners, (end, visits[-1].bay + (end - visits[-1].end) / pace)])


def _path(corners: list[tuple[float, float]] | list[tuple[int, int]]) -> CranePath:
    times, bays = np.array(corners, dtype=np.float64).T
    times, first = np.unique(times, return_index=True)
    return CranePath(times, bays[first])


def _negated(path: CranePath) -> CranePath:
    return CranePath(path.times, 0.0 - path.bays)


def _lower(one: CranePath, other: CranePath) -> CranePath:
    """The pointwise minimum of two paths."""
    times = np.union1d(one.times, other.times)
    above = one.at(times) - other.at(times)
    crossing = np.flatnonzero(above[:-1] * above[1:] < -1e-12)
    share = above[crossing] / (above[crossing] - above[crossing + 1])
    times = np.union1d(times, times[crossing] + share * np.diff(times)[crossing])
    return CranePath(times, np.minimum(one.at(times), other.at(times)))
