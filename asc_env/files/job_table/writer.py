"""Writing jobs as a table that reads back the same."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from asc_env.files.atomic import StrPath
from asc_env.files.job_table.ids import protect_id
from asc_env.files.table_writer import write_table
from asc_env.model.instance import Job


def write_job_table(path: StrPath, jobs: Sequence[Job]) -> None:
    suffix = Path(path).suffix.lower()
    columns: dict[str, list[Any]] = {
        "id": [protect_id(job.id) for job in jobs],
        "origin": [job.origin for job in jobs],
        "destination": [job.destination for job in jobs],
    }
    if any(job.release for job in jobs):
        columns["release"] = [_time(job.release, suffix) for job in jobs]
    if any(job.due is not None for job in jobs):
        columns["due"] = [_time(job.due, suffix) for job in jobs]
    write_table(path, list(columns), zip(*columns.values(), strict=True))


def _time(seconds: float | None, suffix: str) -> float | str | None:
    """Tabs say nothing of the decimal mark, so 40.125 could be read as 40,125: add a zero."""
    if suffix == ".tsv" and seconds is not None and round(seconds, 2) != seconds:
        return f"{seconds:.4f}"
    return seconds
