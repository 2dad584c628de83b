"""What the known jobs of a shift ask of a crane: now, soon, and to judge by the recent ones."""

import math
from typing import NamedTuple

from asc_env.kernel.jit import Record, inlined, subroutine
from asc_env.kernel.readiness import deadline, has_deadlines, holds_vehicle, timely_pick
from asc_env.kernel.timing import (
    arrival_at,
    available_at,
    duration,
    handover_gap,
    soonest_finish,
)
from asc_env.kernel.vehicles import io_point
from asc_env.kernel.yard import DONE, NEVER
from asc_env.variants.episode import Episode
from asc_env.variants.shift import REMEMBERED

_SOON, _LATER = 2, 8  # typical subtasks


class Pressure(NamedTuple):
    """Sums of weights over the unfinished jobs that need the crane."""

    held_up: float  # of the vehicles that wait to be unloaded
    late: float  # of the jobs for which each second costs something
    due_soon: float  # of the others, fading with their slack
    due_later: float
    # The pick that the crane cannot start yet, and that comes first. The time is NEVER for none.
    awaited_at: int
    awaited_bay: int


class Traffic(NamedTuple):
    """Means over the recent jobs."""

    weight: float  # of all of them
    work: float  # the ticks that one takes of this crane
    brought: float  # the weight of those that come through its I/O point, with 0 for the others
    fetched: float  # likewise for those that it takes out of a stack
    slack: float  # the ticks that those with a deadline could wait, with the yard to themselves


@inlined
def job_slack(block: Record, job: Record, finish: int) -> int:
    """How much later the job could end at no cost, or NEVER."""
    if not has_deadlines(block):
        return 0
    return NEVER if deadline(block, job) == NEVER else deadline(block, job) - finish


@subroutine
def pressure_on(episode: Episode, crane: int) -> Pressure:
    yard, shift, block = episode.yard, episode.own, episode.yard.block
    held_up = late = soon = later = 0.0
    awaited_at, awaited_bay = NEVER, 0
    for job in yard.jobs[shift.oldest : shift.known]:
        if job.crane == DONE or (job.crane != crane and job.target == job.destination):
            continue
        pick = max(arrival_at(yard, job.crane, job.bay), available_at(block, job))
        held_up += job.weight * (job.crane == crane and holds_vehicle(yard, job))
        slack = job_slack(block, job, soonest_finish(block, job, pick))
        if slack <= 0:
            late += job.weight
        elif slack != NEVER:
            fading = math.exp(-slack / (_LATER * block.typical_subtask))
            soon += job.weight * fading ** (_LATER // _SOON)
            later += job.weight * fading
        bay, there = job.bay, max(available_at(block, job), timely_pick(yard, job))
        if job.crane != crane:
            bay = job.target
            there = pick + duration(block, job, job.bay, job.target) + handover_gap(block)
        if shift.now < there < awaited_at:
            awaited_at, awaited_bay = there, bay
    return Pressure(held_up, late, soon, later, awaited_at, awaited_bay)


@subroutine
def traffic_of(episode: Episode, crane: int) -> Traffic:
    block, known = episode.yard.block, episode.own.known
    recent = episode.yard.jobs[max(0, known - REMEMBERED) : known]
    weight = work = brought = fetched = slack = timed = 0
    for job in recent:
        first = duration(block, job, job.origin, job.first_stop)
        second = 0
        if job.first_stop != job.destination:
            second = duration(block, job, job.first_stop, job.destination)
        is_first, comes_in = job.first_crane == crane, job.origin == io_point(block, crane)
        weight, work = weight + job.weight, work + (first if is_first else second)
        brought += job.weight * comes_in
        fetched += job.weight * (is_first and not comes_in)
        own_slack = job_slack(block, job, job.release + first + second)
        if own_slack != NEVER:
            slack, timed = slack + max(0, own_slack), timed + 1
    count = max(1, len(recent))
    return Traffic(
        max(1, weight) / count,
        work / count,
        brought / count,
        fetched / count,
        slack / max(1, timed),
    )
