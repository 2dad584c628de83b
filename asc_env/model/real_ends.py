"""A plan's times, corrected by when its moves really ended."""

from collections.abc import Mapping, Sequence

from asc_env.errors import InputError, quote
from asc_env.model.block import CRANES, Block
from asc_env.model.clock import Start
from asc_env.model.durations import moment_text
from asc_env.model.job import Job
from asc_env.model.progress import legs_by_job, other_crane
from asc_env.model.put_off import put_off
from asc_env.model.subtask import Handling, Subtask
from asc_env.model.timing import Timing
from asc_env.model.values import to_seconds, to_ticks


def with_real_ends(
    subtasks: Sequence[Subtask],
    jobs: Mapping[str, Job],
    block: Block,
    ended: Mapping[str, float | None],
    now: int,
    since: int,
    start: Start | None,
) -> list[Subtask]:
    """The subtasks in their order, and then those of jobs that ended without having been planned.

    A move that is late holds up those that were to follow it, unless their own ends are known, or
    they were over by `since`. A job whose end is `None` has not begun its last drop by `now`.
    """
    legs, handling = legs_by_job(subtasks, jobs), Handling([*jobs.values()], block)
    real: dict[Subtask, Subtask] = {}
    timing, unplanned = Timing(block), []
    running, late = {}, []
    for name, seconds in ended.items():
        planned = legs.get(name)
        if seconds is None:
            if planned and to_ticks(planned[-1].drop) < now:
                running[name] = now
                late.append(to_ticks(planned[-1].drop))
            continue
        end, job = to_ticks(seconds), jobs[name]
        route = planned or _route(job, block, seconds)
        if end < handling.of(route[-1])[1]:
            raise InputError(
                f"job {quote(name)} cannot end at {moment_text(start, seconds)}, since its drop "
                "would begin before time 0"
            )
        if not planned:
            unplanned += _ending_at(end, route, job, handling, timing, now)
        elif end == handling.end(planned[-1]):
            real |= {leg: leg for leg in planned}
        else:
            real |= zip(planned, _ending_at(end, planned, job, handling, timing, now), strict=True)
            if end > handling.end(planned[-1]):
                late.append(to_ticks(planned[-1].pick))
    if not late:
        return [real.get(subtask, subtask) for subtask in subtasks] + unplanned
    real = {subtask: subtask for subtask in subtasks if handling.end(subtask) <= since} | real
    delayed = put_off(
        subtasks, jobs, block, since=min(late), real=real, last_drops=running, stops={}
    )
    return delayed + unplanned


def _ending_at(
    end: int, legs: Sequence[Subtask], job: Job, handling: Handling, timing: Timing, now: int
) -> list[Subtask]:
    """Only the end is known, so the last subtask is taken to have had its usual length."""
    ends, timed = end, list[Subtask]()
    for leg in reversed(legs):
        picking, dropping = handling.of(leg)
        if leg is not legs[-1] and handling.end(leg) <= ends:
            return [leg, *timed]
        drop = max(0, ends - dropping)
        pick = max(0, drop - timing.travel(leg.origin, leg.destination) - picking)
        if pick > now:  # it is still running, and so has been picked or is about to be
            pick = min(pick, to_ticks(leg.pick))
        if leg is legs[0] and to_ticks(job.release) < drop:
            pick = max(pick, to_ticks(job.release))
        timed.insert(0, leg._replace(pick=to_seconds(pick), drop=to_seconds(drop)))
        ends = pick - timing.clearance("sea", leg.origin, leg.origin)
    return timed


def _route(job: Job, block: Block, time: float) -> list[Subtask]:
    """The plainest way to have done a job, with all of it at `time`."""
    origin, destination = job.origin, job.destination
    able = [c for c in CRANES if origin in block.reach(c) and destination in block.reach(c)]
    if able:
        nearer = able[0] if origin + destination < block.land_end else able[-1]
        return [Subtask(job.id, nearer, origin, destination, time, time)]
    first, bay = CRANES[origin > destination], block.handshake_bay
    return [
        Subtask(job.id, first, origin, bay, time, time),
        Subtask(job.id, other_crane(first), bay, destination, time, time),
    ]
