"""Writing jobs as a table that reads back the same."""

from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

from asc_env.files.atomic import StrPath
from asc_env.files.job_table.columns import AFTER, ENDS, ID, OPTIONAL
from asc_env.files.job_table.ids import join_ids, protect_id
from asc_env.files.job_table.units import other_unit
from asc_env.files.table_writer import write_table
from asc_env.model.job import Job


def write_job_table(path: StrPath, jobs: Sequence[Job]) -> None:
    suffix = Path(path).suffix.lower()
    columns: dict[str, list[Any]] = {ID.field: [protect_id(job.id) for job in jobs]}
    moments = [seconds for job in jobs for seconds in (job.release, job.due) if seconds]
    unit = " (s)" if other_unit(list(map(str, moments)), moments) else ""  # 1405 is no clock time
    for column in (*ENDS, *OPTIONAL):
        values = [getattr(job, column.field) for job in jobs]
        default = getattr(Job, column.field, None)
        if column is not ID and any(value != default for value in values):
            heading = column.own or column.field + unit * column.is_moment
            columns[heading] = [_time(v, suffix) if column.in_seconds else v for v in values]
    for number, cells in enumerate(zip_longest(*(join_ids(job.after) for job in jobs)), 1):
        columns[AFTER.field if number == 1 else f"{AFTER.field} {number}"] = list(cells)
    write_table(path, list(columns), zip(*columns.values(), strict=True))


def _time(seconds: float | None, suffix: str) -> float | str | None:
    """Tabs say nothing of the decimal mark, so 40.125 could be read as 40,125: add a zero."""
    if suffix == ".tsv" and seconds is not None and round(seconds, 2) != seconds:
        return f"{seconds:.4f}"
    return seconds
