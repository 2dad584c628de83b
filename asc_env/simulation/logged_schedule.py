"""A dispatcher's entries as a schedule, within the limits of an instance."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from asc_env.errors import InputError
from asc_env.kernel.replay import handling_ticks
from asc_env.kernel.translation import job_rows
from asc_env.model.block import CRANES, MAX_DURATION
from asc_env.model.instance import MAX_JOBS, Instance
from asc_env.model.job import MAX_TIME, Job
from asc_env.model.schedule import Schedule, Subtask
from asc_env.model.values import to_seconds, to_ticks
from asc_env.problems.handling import with_handling, with_late_outages
from asc_env.simulation.job_book import Entry


def logged_schedule(entries: Sequence[Entry], like: Instance, is_uncertain: bool) -> Schedule:
    """With the block, the objective and the outages of `like`."""
    entries = [entry for entry in entries if not entry.is_cancelled][-MAX_JOBS:]
    if not entries:
        raise InputError("there are no jobs")
    zero, outages = 0, like.outages
    if (latest := max(entry.job.release for entry in entries)) > MAX_TIME:
        entries = [entry for entry in entries if entry.job.release >= latest - MAX_TIME]
        zero, outages = to_ticks(min(entry.job.release for entry in entries)), ()
    names = {entry.job.id for entry in entries}
    jobs = [_counted_from(zero, entry.job, names) for entry in entries]
    instance = dataclasses.replace(like, jobs=jobs, outages=outages)

    legs, lengths = [], handling_ticks(job_rows(jobs, like.block)).astype(np.int64)
    for job, entry, length in zip(jobs, entries, lengths, strict=True):
        for crane, (origin, pick, picked, target, drop, dropped) in entry.legs.items():
            times = to_seconds(pick - zero), to_seconds(drop - zero)
            subtask = Subtask(job.id, CRANES[crane], origin, target, *times)
            legs.append((pick, crane, dropped, subtask))
            length[0] = picked - pick if origin == job.origin else length[0]
            length[1] = dropped - drop if target == job.destination else length[1]
    subtasks = tuple(leg[-1] for leg in sorted(legs))
    if not is_uncertain:
        return Schedule(instance, subtasks)
    instance = with_handling(instance, lengths.clip(0, to_ticks(MAX_DURATION)))
    return with_late_outages(Schedule(instance, subtasks))


def _counted_from(zero: int, job: Job, names: set[str]) -> Job:
    def time(seconds: float) -> float:
        return min(max(0, to_seconds(to_ticks(seconds) - zero)), MAX_TIME)

    return dataclasses.replace(
        job,
        release=time(job.release),
        due=job.due and time(job.due),
        collect=job.collect and time(job.collect),
        after=[name for name in job.after if name in names],
    )
