"""Which moments an animation shows, so that the cranes glide and never jump."""

import math

import numpy as np
from numpy.typing import NDArray

from asc_env.model.paths import crane_paths
from asc_env.model.schedule import Schedule
from asc_env.model.timing import Timing
from asc_env.model.values import to_seconds
from asc_env.plots.times import TimeRange

MAX_FRAMES = 3000
_SHORT = 300  # frames; an animation takes finer steps while it stays within these
_FINEST, _COARSEST = 100, 50  # frames for the whole length of the block
_STANDING = 5  # the most frames for a spell in which neither crane travels


def frame_times(schedule: Schedule, shown: TimeRange) -> NDArray[np.float64]:
    """Time runs evenly while a crane travels. It ends early if `shown` needs too many frames."""
    block, paths = schedule.instance.block, crane_paths(schedule).values()
    corners = np.unique(np.concatenate([shown, *(path.times for path in paths)]))
    corners = corners[(shown.start <= corners) & (corners <= shown.end)]
    travelling = np.any([np.abs(np.diff(path.at(corners))) > 1e-6 for path in paths], axis=0)
    crossing = to_seconds(Timing(block).travel(0, block.land_end))

    def frames_until_corners(per_crossing: float) -> NDArray[np.float64]:
        frames = np.diff(corners) / crossing * per_crossing
        return np.append(0, np.where(travelling, frames, np.minimum(frames, _STANDING)).cumsum())

    wanted = _FINEST * _SHORT / frames_until_corners(_FINEST)[-1]
    frames = frames_until_corners(min(max(wanted, _COARSEST), _FINEST))
    places = np.linspace(0, frames[-1], math.ceil(frames[-1]) + 1)[:MAX_FRAMES]
    return np.interp(places, frames, corners)
