"""The one way from a table's file to its jobs."""

from pathlib import Path

from asc_env.errors import quote
from asc_env.files.access import naming, read_bytes
from asc_env.files.atomic import StrPath
from asc_env.files.job_table.delimited import read_delimited
from asc_env.files.job_table.jobs import JobTable
from asc_env.files.job_table.workbook import read_sheet
from asc_env.model.instance import Block, Instance


def read_job_table(
    path: StrPath, block: Block, *, encoding: str | None = None, sheet: str | None = None
) -> Instance:
    with naming(path):
        content = read_bytes(path)
        if Path(path).suffix.lower() != ".xlsx":
            return read_delimited(content, encoding).instance(block)
        name, rows = read_sheet(content, sheet)
        with naming(f"sheet {quote(name)}"):
            return JobTable(rows, usual_mark=".").instance(block)
