"""Today's list of jobs, joined with those that a plan has already begun."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from asc_env.errors import InputError, JobError, counted, quote, warn
from asc_env.model.block import CRANES, Block
from asc_env.model.clock import Start
from asc_env.model.durations import moment_text
from asc_env.model.job import Job, validate_job
from asc_env.model.notes import FROM_SLOT, TO_SLOT, differences
from asc_env.model.progress import taking_over_fault
from asc_env.model.subtask import Subtask
from asc_env.model.values import to_seconds, to_ticks

_MAX_NAMED = 5


def listed_jobs(given: Sequence[Job], old: Mapping[str, Job], block: Block) -> dict[str, Job]:
    """The valid jobs of today's list by id. Their `after` may name those of the old one."""
    if not isinstance(given, list | tuple):
        raise InputError(f"jobs must be a list of Job, not {quote(given)}")
    jobs: dict[str, Job] = {}
    for index, raw in enumerate(given):
        known = old.get(raw.id) if isinstance(raw, Job) and isinstance(raw.id, str) else None
        job = known if known and known == raw else validate_job(raw, index, block)
        if job.id in jobs:
            raise JobError(index, "id", f"repeats {quote(job.id)}")
        jobs[job.id] = job
    for index, job in enumerate(jobs.values()):
        for name in job.after:
            if name not in jobs and name not in old:
                cause = f"of job {quote(job.id)} names {quote(name)}, and no job has that id"
                raise JobError(index, "after", cause)
    return jobs


def joined_jobs(
    old: Mapping[str, Job],
    listed: Mapping[str, Job],
    settled: Mapping[str, Sequence[Subtask]],
    ended: Collection[str],
    block: Block,
    now: int,
    start: Start | None,
) -> dict[str, Job]:
    """The jobs of the whole shift, in their old order and then the new ones.

    A job with settled subtasks stays, and keeps what it has begun with.
    """
    jobs, notices = {}, []
    for name, job in {**old, **listed}.items():
        if name in settled and name in old and job != old[name]:
            wanted = job
            job = _as_far_as_possible(old[name], job, settled[name], name in ended, block, now)
            notices += _notices(
                old[name], wanted, job, settled[name][-1], name in ended, block, now, start
            )
        if (
            name in settled
            and name not in listed
            and settled[name][-1].destination != job.destination
        ):
            notices.append(
                f"job {quote(name)} is gone from the list, but its container is being handed over, "
                "so it is still taken to its destination"
            )
        if name in ended and (pick := settled[name][0].pick) < job.release:
            notices.append(
                f"job {quote(name)} has ended too soon for its release at "
                f"{moment_text(start, job.release)}, so it counts as released at its pick, at "
                f"{moment_text(start, pick)}"
            )
            job = replace(job, release=pick)
        if name in settled or name in listed:
            jobs[name] = job
    for name, job in jobs.items():
        if job.after and not all(earlier in jobs for earlier in job.after):
            jobs[name] = replace(job, after=tuple(n for n in job.after if n in jobs))
    if len(notices) > _MAX_NAMED + 1:
        notices[_MAX_NAMED:] = [
            f"and likewise for {counted(len(notices) - _MAX_NAMED, 'more job')}"
        ]
    for notice in notices:
        warn(notice)
    return jobs


def _as_far_as_possible(
    old: Job, new: Job, legs: Sequence[Subtask], has_ended: bool, block: Block, now: int
) -> Job:
    first, last = legs[0], legs[-1]
    kept, slots = ["origin", "after"], [FROM_SLOT]
    is_on_last_leg = last.destination == old.destination
    if new.destination != old.destination and (
        is_on_last_leg
        or new.destination in (first.origin, first.destination)
        or taking_over_fault(first, new.destination, block)
    ):
        kept += ["destination", "collect", "drop_seconds"]
        slots.append(TO_SLOT)
    elif is_on_last_leg and (has_ended or to_ticks(last.drop) < now):
        kept += ["drop_seconds"]
        slots.append(TO_SLOT)
    if has_ended or to_ticks(first.pick) < now:
        kept += ["pick_seconds", "release"] if new.release > first.pick else ["pick_seconds"]
    # A work list must never name a slot in another bay than the one that the crane goes to.
    notes = dict(new.notes) | {name: text for name, text in old.notes if name in slots}
    for name in set(slots) - dict(old.notes).keys():
        notes.pop(name, None)
    return replace(new, notes=tuple(notes.items()), **{f: getattr(old, f) for f in kept})


def _notices(
    old: Job,
    wanted: Job,
    job: Job,
    last: Subtask,
    has_ended: bool,
    block: Block,
    now: int,
    start: Start | None,
) -> list[str]:
    fields = differences(job, wanted)
    if set(wanted.after) <= set(job.after):  # today's list need not name what is done
        fields = [field for field in fields if field != "after"]
    if fields:
        return [
            f"job {quote(job.id)} has begun by {moment_text(start, to_seconds(now))}, "
            f"so it keeps its {' and '.join(fields)}"
        ]
    is_dropped = last.destination == job.destination and to_ticks(last.drop) < now
    is_early = job.collect not in (None, old.collect) and last.drop < (job.collect or 0)
    if is_dropped and is_early and not (has_ended or block.buffer_places[CRANES.index(last.crane)]):
        return [
            f"job {quote(job.id)} counts as dropped at {moment_text(start, last.drop)}, as "
            f"planned, though its vehicle now comes at {moment_text(start, job.collect or 0)}: "
            "if it has not ended, write 'not yet' for its end, or None in Python"
        ]
    return []
