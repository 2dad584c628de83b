"""Whether the cells under a heading that may mean something else fit the column."""

from collections.abc import Callable, Mapping, Sequence

from asc_env.errors import InputError
from asc_env.files.job_table import containers
from asc_env.files.job_table.cells import CellReader
from asc_env.files.job_table.columns import AFTER, CONTAINER, DUE, ID, RELEASE, Column
from asc_env.files.job_table.id_lists import split_ids
from asc_env.files.job_table.numerals import readings
from asc_env.files.job_table.rows import Cell, Row
from asc_env.files.job_table.times import kinds_of_time
from asc_env.model.instance import Instance
from asc_env.model.job import Job

_NO_TIMES = {"date", "other"}  # a day is too coarse to say when a crane may start


def misfit(
    rows: Sequence[Row],
    reader: Callable[[Cell], CellReader],
    has_start: bool,
    column: Column,
    place: int,
    found: Mapping[Column, int],
) -> str | None:
    """Why the cells at `place` cannot be `column`'s, beside those `found`, or `None`."""
    cells = [row.cell(place) for row in rows]
    if column.in_seconds:
        values = {value for cell in cells for value in readings(str(cell)).values()}
        kinds = kinds_of_time(cells)
        # 1 may stand for yes.
        if (kinds <= _NO_TIMES and 0 not in values) or values - {0} == {1}:
            return f"it holds no times to read as {column.field}"
        if not column.is_moment and kinds - {"number"}:
            return f"it holds no lengths of time to read as {column.field}"
        other = RELEASE if column is DUE else DUE
        theirs = kinds_of_time([row.cell(found[other]) for row in rows if other in found])
        if column.is_moment and theirs - _NO_TIMES and kinds and not theirs & kinds:
            return f"its times are not written like those of {other.field}"
        if column is DUE and kinds and not ("number" in kinds or theirs or has_start):
            return "its clock times need a --start"
    if column is ID and cells:
        try:
            Instance([Job(0, 1, id=reader(cell).job_id() or "") for cell in cells])
        except InputError:
            return "it does not give each job an id of its own"
    if column is CONTAINER:
        names = [reader(cell).container() for cell in cells]
        if not containers.any_repeats(names) or containers.are_sizes(names):
            return "it names no container twice"
    if column is AFTER:
        own = [row.cell(found[ID]) for row in rows] if ID in found else []
        known = {name for cell in own if (name := reader(cell).container())}
        texts = (reader(cell).container() or "" for cell in cells)
        if not any(known & set(split_ids(text, known)) for text in texts):
            return "it holds no job's id"
    return None
