"""The one way from a table's file to its jobs."""

from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

from asc_env.errors import quote, warn
from asc_env.files.access import listing, naming, read_bytes
from asc_env.files.atomic import StrPath
from asc_env.files.job_table.cells import Notation
from asc_env.files.job_table.delimited import read_delimited
from asc_env.files.job_table.jobs import JobTable
from asc_env.files.job_table.settings import TableSettings
from asc_env.files.job_table.workbook import read_sheet
from asc_env.model.block import Block
from asc_env.model.instance import Instance


class Reading(NamedTuple):
    instance: Instance
    headings: dict[str, str]  # of a table's columns that were read, by field


def read_job_table(path: StrPath, block: Block, settings: TableSettings) -> Reading:
    """The jobs of a table, in `block`. What else the file holds is named in warnings."""
    notices, sheet = [], None
    with naming(path):
        content = read_bytes(path)
        if Path(path).suffix.lower() == ".xlsx":
            sheet, rows, others = read_sheet(content, settings)
            notation = Notation(usual_mark=".")
            if others:
                notices.append(
                    f"only sheet {quote(sheet)} is read, not {listing(map(quote, others))}"
                )
            if settings.encoding is not None:
                notices.append("the encoding is not used: a workbook states its own")
        else:
            rows, notation = read_delimited(content, settings)
        with naming(f"sheet {quote(sheet)}") if sheet else nullcontext():
            table = JobTable(rows, notation, block, settings)
            instance = table.instance()
    notices += table.notices
    if unused := table.unused_columns():
        which = "this column is" if len(unused) == 1 else "these columns are"
        notices.append(f"{which} not used: {listing(unused)}")
    for notice in notices:
        warn(f"{path}: {notice}")
    return Reading(instance, table.headings())
