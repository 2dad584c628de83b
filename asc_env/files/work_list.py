"""What each crane does, in order, as a table for the yard."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from asc_env.files.access import require_suffix
from asc_env.files.atomic import StrPath
from asc_env.files.table_writer import TABLE_SUFFIXES, write_table, write_workbook
from asc_env.model.block import CRANES, Crane
from asc_env.model.schedule import Schedule
from asc_env.model.values import to_seconds, to_ticks
from asc_env.model.waits import Wait, waits

WORK_LIST_SUFFIXES = TABLE_SUFFIXES
_HEADER = ("step", "job", "from", "to", "pick", "drop", "end", "handover", "wait", "waits_for")


def save_work_list(schedule: Schedule, path: StrPath) -> None:
    """Write what each crane does, in order, as a table.

    Args:
        schedule: The plan, such as `result.schedule`.
        path: A name that ends in `.xlsx` for a sheet for each crane, or in `.csv` or `.tsv` for
            one table with a `crane` column.

    Raises:
        InputError: If the name has another ending, or the file cannot be written.
    """
    suffix = require_suffix(path, WORK_LIST_SUFFIXES)
    delays = defaultdict(list)
    for wait in waits(schedule):
        delays[wait.crane, wait.job].append(wait)
    lists = {str(crane): list(_steps(schedule, crane, delays)) for crane in CRANES}
    if suffix == ".xlsx":
        write_workbook(path, _HEADER, lists)
    else:
        rows = [(crane, *step) for crane, steps in lists.items() for step in steps]
        write_table(path, ("crane", *_HEADER), rows)


def _steps(
    schedule: Schedule, crane: Crane, delays: dict[tuple[Crane, str], list[Wait]]
) -> Iterator[tuple[Any, ...]]:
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
        yield step, job, origin, destination, pick, drop, end, handover, waited, causes
