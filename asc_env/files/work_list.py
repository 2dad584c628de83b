"""What each crane does, in order, as a table for the yard."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from asc_env.files.access import require_suffix
from asc_env.files.atomic import StrPath
from asc_env.files.table_writer import TABLE_SUFFIXES, write_table, write_workbook
from asc_env.model.block import CRANES, Crane
from asc_env.model.clock import clock_time
from asc_env.model.job import Job
from asc_env.model.schedule import Schedule
from asc_env.model.values import to_seconds, to_ticks
from asc_env.model.waits import Wait, waits

WORK_LIST_SUFFIXES = TABLE_SUFFIXES
OVERDUE_SINCE = "overdue since"  # the note that keeps a due time before time 0, as it was typed
_HEADER = (
    *("step", "job", "from", "to", "pick", "drop", "end", "handover", "wait", "waits_for"),
    *("release", "due", "lateness"),
)


class WorkList(NamedTuple):
    header: tuple[str, ...]
    rows: dict[Crane, list[tuple[Any, ...]]]  # `None` is an empty cell


def save_work_list(schedule: Schedule, path: StrPath) -> None:
    """Write what each crane does, in order, as a table.

    Moments are clock times if the instance has a `start`, and seconds otherwise.

    Args:
        schedule: The plan, such as `result.schedule`.
        path: A name that ends in `.xlsx` for a sheet for each crane, or in `.csv` or `.tsv` for
            one table with a `crane` column.

    Raises:
        InputError: If the name has another ending, or the file cannot be written.
    """
    suffix = require_suffix(path, WORK_LIST_SUFFIXES)
    header, lists = work_list(schedule)
    if suffix == ".xlsx":
        write_workbook(path, header, {str(crane): steps for crane, steps in lists.items()})
    else:
        rows = [(crane, *step) for crane, steps in lists.items() for step in steps]
        write_table(path, ("crane", *header), rows)


def work_list(schedule: Schedule) -> WorkList:
    """Each crane's steps, with the jobs' notes in the last columns."""
    delays = defaultdict(list)
    for wait in waits(schedule):
        delays[wait.crane, wait.job].append(wait)
    noted = list(dict.fromkeys(name for job in schedule.instance.jobs for name, _ in job.notes))
    header = list(_HEADER)
    for heading in noted:
        while heading.casefold() in ("crane", *map(str.casefold, header)):
            heading += " (list)"
        header.append(heading)
    return WorkList(tuple(header), {c: list(_steps(schedule, c, delays, noted)) for c in CRANES})


def late_jobs(schedule: Schedule) -> dict[str, float]:
    """The seconds by which each late job ends after its due time, the worst first."""
    finishes = schedule.finishes
    ticks = {
        job.id: to_ticks(finishes[job.id]) - to_ticks(job.due)
        for job in schedule.instance.jobs
        if job.due is not None and job.id in finishes
    }
    worst_first = sorted(ticks, key=lambda job: -ticks[job])
    return {job: to_seconds(ticks[job]) for job in worst_first if ticks[job] > 0}


def overdue_since(job: Job) -> str | None:
    """The job's own due time, if that was before time 0, from which its lateness counts."""
    return dict(job.notes).get(OVERDUE_SINCE) or None if job.due == 0 else None


def _steps(
    schedule: Schedule, crane: Crane, delays: dict[tuple[Crane, str], list[Wait]], noted: list[str]
) -> Iterator[tuple[Any, ...]]:
    start, late = schedule.instance.start, late_jobs(schedule)

    def shown(*moments: float | None) -> list[Any]:
        return [at if start is None or at is None else clock_time(start, at) for at in moments]

    jobs = {job.id: job for job in schedule.instance.jobs}
    other = "land" if crane == "sea" else "sea"
    for step, subtask in enumerate(schedule.of(crane), 1):
        job, _, origin, destination, pick, drop = subtask
        handover = None
        if origin != jobs[job].origin:
            handover = f"from {other}"
        elif destination != jobs[job].destination:
            handover = f"to {other}"
        own = delays.get((crane, job), [])
        waited = to_seconds(sum(to_ticks(wait.seconds) for wait in own))
        causes = ", ".join(f"{wait.cause} {wait.mode or ''}".strip() for wait in own) or None
        end = to_seconds(to_ticks(drop) + to_ticks(schedule.handling(subtask)[1]))
        release, due, notes = jobs[job].release, jobs[job].due, dict(jobs[job].notes)
        # A job is late once, at its last drop.
        lateness = None if due is None or handover == f"to {other}" else late.get(job, 0)
        yield (
            *(step, job, origin, destination, *shown(pick, drop, end), handover, waited, causes),
            *(*shown(release, due), lateness),
            *(notes.get(heading) or None for heading in noted),
        )
