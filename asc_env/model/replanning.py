"""From a plan and the news to the problem that is left in mid-shift."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from asc_env.errors import InputError, quote, require_choice
from asc_env.gc_pause import collector_paused
from asc_env.model.block import CRANES, Block, Crane
from asc_env.model.breaks import carried_over, joined_outages, with_breaks
from asc_env.model.clock import Start
from asc_env.model.durations import moment_text
from asc_env.model.instance import Instance
from asc_env.model.job import MAX_TIME, Job
from asc_env.model.job_news import joined_jobs, listed_jobs
from asc_env.model.outage import Outage, valid_outages
from asc_env.model.past import Past
from asc_env.model.progress import Progress, legs_by_job
from asc_env.model.put_off import put_off
from asc_env.model.real_ends import with_real_ends
from asc_env.model.result import Result
from asc_env.model.schedule import Schedule
from asc_env.model.settling import settle
from asc_env.model.subtask import Handling
from asc_env.model.values import keys_of, time_in_seconds, to_ticks
from asc_env.model.vehicles import collection_time


@collector_paused()
def instance_at(
    result: Result,
    now: float,
    *,
    jobs: Sequence[Job] | None = None,
    stopped: Mapping[Crane, float] | None = None,
    ended: Mapping[str, float | None] | None = None,
    outages: Sequence[Outage] | None = None,
) -> Instance:
    """The shift of `result` at the time `now`, as an instance that any offline method solves.

    Its `progress` has the subtasks that a crane has had to set off for by then. Where the news
    holds up a pick or a drop of theirs that has not begun, that is put off, and a drop follows a
    vehicle that comes sooner. News that comes too late to be applied gets an `InputWarning`.

    Args:
        result: The plan that the cranes have followed. It may itself be from mid-shift.
        now: The time, in seconds.
        jobs: Today's whole list, matched by id. New jobs are added and changed ones updated. One
            that is gone is cancelled, unless it has begun. By default nothing has changed.
        stopped: For a crane that has broken down, when it can go on. Until then it stands where its
            settled work ends.
        ended: By id, when moves really ended, or when one that is running will end. `None` says
            that a move has not ended yet. Moves with no entry are taken to have gone as planned,
            and as much later as the late ones made them.
        outages: The whole list of outages, if that has changed. One that its crane cannot reach in
            time begins when the crane can be there.

    Raises:
        InputError: If an argument is wrong, or `now` is earlier than that of `result`.

    Example:
        >>> plan = baselines.solve(asc_env.Instance([asc_env.Job(0, 10), asc_env.Job(0, 15)]))
        >>> later = asc_env.instance_at(plan, 5, stopped={"sea": 100})
        >>> later.progress.stops
        (Stop(crane='sea', bay=10, start=16, end=100),)
    """
    schedule, now = _schedule_of(result), time_in_seconds("now", now, 0, MAX_TIME)
    instance, block = schedule.instance, schedule.instance.block
    before = instance.progress or Progress(0)
    if now < before.now:
        raise InputError(f"now is {now} s, but the plan was made later, at {before.now} s")
    old = {job.id: job for job in instance.jobs}
    listed = old if jobs is None else listed_jobs(jobs, old, block)
    ends = _valid_ends(ended, old, listed)
    _require_released(ends, old, listed, now, instance.start)
    done = {name for name, end in ends.items() if end is not None}
    stops, to_stop = carried_over(before.stops, _valid_stopped(stopped), now)
    wanted = instance.outages
    if outages is not None:
        at_ends = replace(block, start_bays=(0, block.land_end))  # `with_breaks` sees to the trip
        wanted = joined_outages(instance.outages, valid_outages(outages, at_ends), now)

    known, as_run = _as_run(schedule, replace(before, now=now, stops=stops), listed, ends)
    plan = [*known.subtasks, *known.planned]
    progress = settle(known, plan, schedule.waypoints, instance.outages, as_run, block)
    legs = legs_by_job(progress.subtasks, as_run)
    joined = joined_jobs(as_run, listed, legs, done, block, to_ticks(now), instance.start)
    handling = Handling([*joined.values()], block)
    if ends or stopped or any(joined[name] is not old[name] for name in legs):
        begun = [outage for outage in wanted if outage.start < now and outage in instance.outages]
        past = Past(progress, block, handling, begun)
        sooner = any(collection_time(joined[n]) < collection_time(as_run[n]) for n in legs)
        progress = _retimed(progress, joined, done, to_stop, past, block, vehicles_sooner=sooner)
    progress, fitted = with_breaks(
        progress, to_stop, wanted, instance.outages, block, handling, instance.start
    )
    return replace(instance, jobs=list(joined.values()), outages=fitted, progress=progress)


def _as_run(
    schedule: Schedule, known: Progress, listed: Mapping[str, Job], ends: Mapping[str, float | None]
) -> tuple[Progress, dict[str, Job]]:
    """The plan with its real times, split into what is known to be settled and the rest.

    The jobs that come with it are the old ones, but for those that were done without being planned.
    """
    instance, was_settled = schedule.instance, set(known.subtasks)
    jobs, planned = {job.id: job for job in instance.jobs}, list(schedule.subtasks)
    done = {name for name, end in ends.items() if end is not None}
    begun = {s.job for s in planned if s.pick < known.now or s in was_settled}
    anew = {n: listed[n] for n in (done - begun) & listed.keys() if listed[n] != jobs.get(n)}
    jobs, planned = jobs | anew, [s for s in planned if s.job not in anew]
    since = to_ticks(instance.progress.now if instance.progress else 0)
    real = with_real_ends(
        planned, jobs, instance.block, ends, to_ticks(known.now), since, instance.start
    )
    kept = {new for old, new in zip(planned, real, strict=False) if old in was_settled}
    settled = [s for s in real if s in kept or s.job in done]
    rest = [s for s in real if s not in kept and s.job not in done]
    return replace(known, subtasks=settled, planned=rest), jobs


def _retimed(
    progress: Progress,
    jobs: Mapping[str, Job],
    done: set[str],
    stopped: Mapping[Crane, float],
    past: Past,
    block: Block,
    *,
    vehicles_sooner: bool,
) -> Progress:
    """With the settled operations that have not begun moved, as far as the news requires."""
    if all(subtask.drop < progress.now for subtask in progress.subtasks):
        return progress
    ends = {stop.crane: stop.end for stop in progress.stops if stop.end > progress.now}
    stops = {c: (past.free_at[c][0], to_ticks(end)) for c, end in {**ends, **stopped}.items()}
    real = {subtask: subtask for subtask in progress.subtasks if subtask.job in done}
    subtasks = put_off(
        progress.subtasks,
        jobs,
        block,
        since=past.now,
        real=real,
        last_drops={},
        stops=stops,
        vehicles_sooner=vehicles_sooner,
    )
    return replace(progress, subtasks=subtasks)


def _schedule_of(result: Any) -> Schedule:
    if not isinstance(result, Result) or result.schedule is None:
        raise InputError(f"result must be a Result that has a schedule, not {quote(result)}")
    return result.schedule


def _valid_stopped(stopped: Any) -> dict[Crane, float]:
    given: Any = keys_of("stopped", {} if stopped is None else stopped, ())
    for crane in given:
        require_choice("crane in stopped:", crane, CRANES)
    return {c: time_in_seconds(f"stopped: {c}", end, 0, MAX_TIME) for c, end in given.items()}


def _valid_ends(
    ended: Any, old: Mapping[str, Job], listed: Mapping[str, Job]
) -> dict[str, float | None]:
    ends: dict[str, float | None] = {}
    for key, end in keys_of("ended", {} if ended is None else ended, ()).items():
        if (name := str(key)) not in old and name not in listed:
            raise InputError(f"ended names {quote(name)}, and no job has that id")
        ends[name] = end if end is None else time_in_seconds(f"ended: {name!r}", end, 0, MAX_TIME)
    return ends


def _require_released(
    ends: Mapping[str, float | None],
    old: Mapping[str, Job],
    listed: Mapping[str, Job],
    now: float,
    start: Start | None,
) -> None:
    at = partial(moment_text, start)
    for name, end in ends.items():
        job = listed.get(name) or old[name]
        if end is not None and now < min(end, job.release, old.get(name, job).release):
            raise InputError(
                f"job {quote(name)} cannot have an end at {at(end)}: it is {at(now)} now, and the "
                f"job is not released until {at(job.release)}"
            )
