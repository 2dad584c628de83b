"""What a new plan changes, compared with the one before it."""

from typing import NamedTuple

from asc_env.model.block import CRANES, Crane
from asc_env.model.notes import differences
from asc_env.model.result import Result
from asc_env.model.subtask import Subtask
from asc_env.model.values import to_ticks


class Changes(NamedTuple):
    """Jobs are given by id, in the order of their list."""

    added: list[str]
    cancelled: list[str]
    changed: dict[str, list[str]]  # with the names of the fields and notes that differ
    newly_late: dict[str, float]  # with the seconds past `due`; an added job can be among them
    next_orders: dict[Crane, list[Subtask]]  # all that have not ended by `now`, in order


def changes(previous: Result, new: Result) -> Changes:
    before = {job.id: job for job in previous.instance.jobs}
    after = {job.id: job for job in new.instance.jobs}
    was_late = _lateness(previous)
    now = to_ticks(new.instance.progress.now) if new.instance.progress else -1
    return Changes(
        [name for name in after if name not in before],
        [name for name in before if name not in after],
        {
            name: differing
            for name, job in after.items()
            if name in before and (differing := differences(before[name], job))
        },
        {name: seconds for name, seconds in _lateness(new).items() if name not in was_late},
        {
            crane: [s for s in new.schedule.of(crane) if new.instance.handling.end(s) > now]
            if new.schedule
            else []
            for crane in CRANES
        },
    )


def _lateness(result: Result) -> dict[str, float]:
    ends = result.schedule.finishes if result.schedule else {}
    return {
        job.id: round(ends[job.id] - job.due, 3)
        for job in result.instance.jobs
        if job.due is not None and ends.get(job.id, 0) > job.due
    }
