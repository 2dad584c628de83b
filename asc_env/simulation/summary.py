"""What an episode reports beside its observations."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from asc_env.kernel.assumptions import EVEN_TRIPS, PLAIN_STARTS, SHORTCUTS
from asc_env.kernel.bound import tour_bound, yard_bound
from asc_env.kernel.jit import Array, Record, inlined, kernel
from asc_env.kernel.objectives import MAKESPAN, cost
from asc_env.kernel.tour import ARC, BAY
from asc_env.kernel.translation import as_realised
from asc_env.kernel.yard import LAND, SEA, Yard, record, yard_at
from asc_env.model.block import CRANES
from asc_env.model.schedule import Waypoint
from asc_env.model.values import TICKS_PER_SECOND, to_seconds
from asc_env.variants.episode import Batch, yard_in

_TIMES = ("value", "lower_bound", "makespan")
_WAITS = ("interference_seconds", "handover_seconds", "release_seconds")
_RARE_WAITS = ("after_seconds", "capacity_seconds", "vehicle_seconds", "outage_seconds")
_KEYS = (*_TIMES, *_WAITS, "interferences")
_SUMMARY = record("interferences", **dict.fromkeys(_TIMES + _WAITS + _RARE_WAITS, float))
_UNKNOWN = -1.0
# With uneven trips or with vehicles the tours still give a bound, but `yard_bound` a better one.
_TOURS_ASSUME = SHORTCUTS["the cranes' work"] | EVEN_TRIPS | PLAIN_STARTS


class Report(NamedTuple):
    """What a batch's step tells."""

    rewards: Array
    over: Array
    invalid: Array
    summaries: Array
    lacks_bounds: Array  # one flag: whether `figures_of` has any left to compute
    # ArraySizes for the tour bound.
    arcs: Array
    line: Array
    no_tail_times: Array


def blank_report(batch: Batch) -> Report:
    count, n_jobs = batch.yards.jobs.shape
    return Report(
        np.empty(count),
        np.empty(count, bool),
        np.empty(count, bool),
        np.zeros(count, _SUMMARY),
        np.zeros(1, bool),
        np.empty(n_jobs, ARC),
        np.empty(batch.loads.bays.shape[2], BAY),
        np.zeros(n_jobs, np.int64),
    )


def summarise(batch: Batch, rare_waits: Sequence[str]) -> dict[str, Array]:
    """The figures of the episodes that are over, and zeros for the others."""
    report = blank_report(batch)
    fill_report(batch.yards, batch.progress, report)
    return figures_of(report, batch, rare_waits)


def figures_of(report: Report, batch: Batch, rare_waits: Sequence[str]) -> dict[str, Array]:
    summaries = report.summaries
    if report.lacks_bounds[0]:
        for index in np.flatnonzero(summaries["lower_bound"] == _UNKNOWN):
            yard = yard_at(batch.yards, int(index))
            yard = as_realised(yard) if batch.progress["noise"][index] else yard
            weight = max(1, yard.block["total_weight"]) if yard.block["is_mean"] else 1
            summaries["lower_bound"][index] = yard_bound(yard) / TICKS_PER_SECOND / weight
    return {name: summaries[name] for name in (*_KEYS, *rare_waits)}


@kernel
def fill_report(yards: Yard, progresses: Array, report: Report) -> None:
    for index in range(len(progresses)):
        progress = progresses[index]
        report.rewards[index], report.over[index] = progress.reward, progress.over
        report.invalid[index] = progress.invalid
        if progress.over:
            _summarise(yard_in(yards, index), progress, report, index)


@inlined
def _summarise(yard: Yard, progress: Record, report: Report, index: int) -> None:
    """It leaves the bound to Python, except in the paper's problem."""
    summary, block, jobs = report.summaries[index], yard.block, yard.jobs[: yard.block.n_jobs]
    summary.makespan = max(yard.cranes[SEA].clock, yard.cranes[LAND].clock) / TICKS_PER_SECOND
    summary.value = cost(yard) / TICKS_PER_SECOND
    if block.is_mean:
        summary.value /= max(1, block.total_weight)
    summary.interferences = progress.interferences
    summary.interference_seconds = progress.interference / TICKS_PER_SECOND
    summary.handover_seconds = progress.handover / TICKS_PER_SECOND
    summary.release_seconds = progress.release / TICKS_PER_SECOND
    summary.after_seconds = progress.after / TICKS_PER_SECOND
    summary.capacity_seconds = progress.capacity / TICKS_PER_SECOND
    summary.vehicle_seconds = progress.vehicle / TICKS_PER_SECOND
    summary.outage_seconds = progress.outage / TICKS_PER_SECOND

    plain = block.objective == MAKESPAN and not (block.flexible or block.n_links)
    plain = plain and block.keeps & _TOURS_ASSUME == _TOURS_ASSUME
    for job in jobs:
        plain = plain and job.release == 0
    if plain:
        bound = tour_bound(block, jobs, report.no_tail_times, report.arcs, report.line)
        summary.lower_bound = bound / TICKS_PER_SECOND
    else:
        summary.lower_bound, report.lacks_bounds[0] = _UNKNOWN, True


def read_waypoints(batch: Batch, index: int) -> tuple[Waypoint, ...]:
    count = batch.own["waypoints"][index] if batch.trails.size else 0
    rows = batch.trails[index, :count].tolist()
    return tuple(Waypoint(CRANES[crane], bay, to_seconds(time)) for crane, bay, time in rows)
