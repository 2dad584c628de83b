"""What an episode reports beside its observations."""

import numpy as np

from asc_env.kernel.bound import tour_bound, yard_bound
from asc_env.kernel.dispatch import cost
from asc_env.kernel.jit import Array, kernel
from asc_env.kernel.tour import ARC, new_line
from asc_env.kernel.translation import as_realised
from asc_env.kernel.yard import LAND, MAKESPAN, SEA, Yard, record, yard_at
from asc_env.model.block import CRANES
from asc_env.model.schedule import Waypoint
from asc_env.model.values import TICKS_PER_SECOND, to_seconds
from asc_env.variants.episode import Batch, yard_in

_TIMES = ("value", "lower_bound", "makespan")
_WAITS = ("interference_seconds", "handover_seconds", "release_seconds")
_RARE_WAITS = ("after_seconds", "capacity_seconds")
_KEYS = (*_TIMES, *_WAITS, "interferences")
_SUMMARY = record("interferences", **dict.fromkeys(_TIMES + _WAITS + _RARE_WAITS, float))
_UNKNOWN = -1.0


def summarise(batch: Batch, with_rare_waits: bool) -> dict[str, Array]:
    """The figures of the episodes that are over, and zeros for the others."""
    summaries = np.zeros(len(batch.progress), _SUMMARY)
    arcs, line = np.empty(batch.yards.jobs.shape[1], ARC), new_line(batch.loads.bays.shape[2])
    no_sequels = np.zeros(len(arcs), np.int64)
    if _summarise(batch.yards, batch.progress, no_sequels, arcs, line, summaries):
        for index in np.flatnonzero(summaries["lower_bound"] == _UNKNOWN):
            yard = yard_at(batch.yards, int(index))
            yard = as_realised(yard) if batch.progress["noise"][index] else yard
            jobs = 1 if yard.block["objective"] == MAKESPAN else yard.block["n_jobs"]
            summaries["lower_bound"][index] = yard_bound(yard) / TICKS_PER_SECOND / jobs
    return {name: summaries[name] for name in _KEYS + _RARE_WAITS * with_rare_waits}


@kernel
def _summarise(
    yards: Yard, progresses: Array, sequels: Array, arcs: Array, line: Array, summaries: Array
) -> int:
    """Returns how many bounds it has left to Python: all but those of the paper's problem."""
    unknown = 0
    for index in range(len(summaries)):
        progress, summary = progresses[index], summaries[index]
        if not progress.over:
            continue
        yard = yard_in(yards, index)
        block, jobs = yard.block, yard.jobs[: yard.block.n_jobs]
        summary.makespan = max(yard.cranes[SEA].clock, yard.cranes[LAND].clock) / TICKS_PER_SECOND
        summary.value = cost(yard) / TICKS_PER_SECOND
        if block.objective != MAKESPAN:
            summary.value /= block.n_jobs
        summary.interferences = progress.interferences
        summary.interference_seconds = progress.interference / TICKS_PER_SECOND
        summary.handover_seconds = progress.handover / TICKS_PER_SECOND
        summary.release_seconds = progress.release / TICKS_PER_SECOND
        summary.after_seconds = progress.after / TICKS_PER_SECOND
        summary.capacity_seconds = progress.capacity / TICKS_PER_SECOND

        plain = block.objective == MAKESPAN and not (block.flexible or block.n_links)
        for job in jobs:
            plain = plain and job.release == 0
        if plain:
            summary.lower_bound = tour_bound(block, jobs, sequels, arcs, line) / TICKS_PER_SECOND
        else:
            summary.lower_bound = _UNKNOWN
            unknown += 1
    return unknown


def read_waypoints(batch: Batch, index: int) -> tuple[Waypoint, ...]:
    count = batch.own["waypoints"][index] if batch.trails.size else 0
    rows = batch.trails[index, :count].tolist()
    return tuple(Waypoint(CRANES[crane], bay, to_seconds(time)) for crane, bay, time in rows)
