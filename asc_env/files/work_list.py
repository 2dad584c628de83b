"""What each crane does, in order, as a table for the yard."""

from collections.abc import Callable
from datetime import datetime, time, timedelta
from typing import Any

from asc_env.files.access import require_suffix
from asc_env.files.atomic import StrPath
from asc_env.files.steps import Kind, WorkList, late_jobs, work_list
from asc_env.files.table_writer import TABLE_SUFFIXES, write_table, write_workbook
from asc_env.model.clock import ANY_DAY, DAY_SECONDS, Start, clock_time, moment_at
from asc_env.model.job import Job
from asc_env.model.schedule import Schedule

__all__ = ["OVERDUE_SINCE", "WORK_LIST_SUFFIXES", "late_jobs", "overdue_since", "save_work_list"]

WORK_LIST_SUFFIXES = TABLE_SUFFIXES
OVERDUE_SINCE = "overdue since"  # the note that keeps a due time before time 0, as it was typed
_DURATION, _TIME_OF_DAY, _DATE_AND_TIME = "[h]:mm:ss", "hh:mm:ss", "yyyy-mm-dd hh:mm:ss"


def save_work_list(schedule: Schedule, path: StrPath) -> None:
    """Write what each crane does, in order, as a table.

    Moments are clock times if the instance has a `start`. Otherwise they are seconds in a text
    file, and durations in a workbook.

    Args:
        schedule: The plan, such as `result.schedule`.
        path: A name that ends in `.xlsx` for a sheet for each crane, or in `.csv` or `.tsv` for
            one table with a `crane` column.

    Raises:
        InputError: If the name has another ending, or the file cannot be written.
    """
    suffix = require_suffix(path, WORK_LIST_SUFFIXES)
    table, start = work_list(schedule), schedule.instance.start
    if suffix == ".xlsx":
        _save_workbook(table, path, start, schedule.instance.name)
        return
    if start is not None:
        table = _converted(table, {"moment": lambda seconds: clock_time(start, seconds)})
    rows = [(crane, *step) for crane, steps in table.rows.items() for step in steps]
    write_table(path, ["crane", *(column.heading for column in table.columns)], rows)


def overdue_since(job: Job) -> str | None:
    """The job's own due time, if that was before time 0, from which its lateness counts."""
    return dict(job.notes).get(OVERDUE_SINCE) or None if job.due == 0 else None


def _save_workbook(table: WorkList, path: StrPath, start: Start | None, name: str) -> None:
    def moment(seconds: float) -> datetime | timedelta:
        if start is None:
            return timedelta(seconds=seconds)
        reading = moment_at(start, seconds).replace(tzinfo=None)  # a workbook has no zones
        return (
            reading if isinstance(start, datetime) else reading - datetime.combine(ANY_DAY, time())
        )

    moments = [index for index, column in enumerate(table.columns) if column.kind == "moment"]
    times = (row[index] or 0 for rows in table.rows.values() for row in rows for index in moments)
    formats = {"duration": _DURATION, "moment": _DURATION}
    if start is not None and max(times, default=0) < DAY_SECONDS:
        formats["moment"] = _TIME_OF_DAY
    elif isinstance(start, datetime):
        formats["moment"] = _DATE_AND_TIME
    cells = _converted(table, {"moment": moment, "duration": lambda s: timedelta(seconds=s)})
    begins = "" if start is None else f"from {clock_time(start, 0)}"
    write_workbook(
        path,
        [column.heading for column in table.columns],
        {str(crane): steps for crane, steps in cells.rows.items()},
        formats={i: formats[kind] for i, (_, kind) in enumerate(table.columns) if kind in formats},
        shown=table.on_paper(),
        caption=", ".join(filter(None, [name, begins])),
    )


def _converted(table: WorkList, by_kind: dict[Kind, Callable[[float], Any]]) -> WorkList:
    changes = [by_kind.get(column.kind) for column in table.columns]

    def converted(row: tuple[Any, ...]) -> tuple[Any, ...]:
        cells = zip(changes, row, strict=True)
        return tuple(
            change(cell) if change and cell is not None else cell for change, cell in cells
        )

    return table._replace(rows={c: list(map(converted, rows)) for c, rows in table.rows.items()})
