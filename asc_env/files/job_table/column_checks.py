"""Whether the cells under a heading that may mean something else suit the column."""

from collections.abc import Mapping

from asc_env.errors import InputError, quote
from asc_env.files.job_table import columns as col
from asc_env.files.job_table.ids import are_sizes, container_in, id_in, split_ids
from asc_env.files.job_table.numerals import is_number, readings
from asc_env.files.job_table.rows import text_of
from asc_env.files.job_table.slots import comparable, read_tier
from asc_env.files.job_table.table import Table
from asc_env.files.job_table.times import is_placeholder, kinds_of_time
from asc_env.files.job_table.words import plain
from asc_env.model.instance import Instance
from asc_env.model.job import Job

_NO_TIMES = {"date", "other"}  # a day is too coarse to say when a crane may start


def why_not(
    table: Table, column: col.Column, place: int, found: Mapping[col.Column, int]
) -> str | None:
    """Why the cells at `place` cannot be `column`'s, beside those `found`, or `None`."""
    cells = [row.cell(place) for row in (table.all_rows if column is col.ENDED else table.rows)]
    if column.in_seconds:
        cells = [cell for cell in cells if not is_placeholder(cell, column)]
        values = {value for cell in cells for value in readings(str(cell)).values()}
        kinds = kinds_of_time(cells, unit := table.settings.time_unit)
        # 1 may stand for yes.
        if (kinds <= _NO_TIMES and 0 not in values) or values - {0} == {1}:
            return f"it holds no times to read as {column.field}"
        if not column.is_moment and kinds - {"number"}:
            return f"it holds no lengths of time to read as {column.field}"
        other = next((c for c in col.WINDOW if c is not column and c in found), col.RELEASE)
        theirs = kinds_of_time(
            [row.cell(found[other]) for row in table.rows if other in found], unit
        )
        if column.is_moment and theirs - _NO_TIMES and kinds and not theirs & kinds:
            return f"its times are not written like those of {other.field}"
        if (
            column in (col.DUE, col.COLLECT)
            and kinds
            and not ("number" in kinds or theirs or table.settings.start)
        ):
            return "its clock times need a --start"
        return _why_not_collect(table, place, kinds) if column is col.COLLECT else None
    names = [container_in(cell) for cell in cells]
    if column is col.ID and cells:
        try:
            Instance([Job(0, 1, id=table.readable(id_in(cell))) for cell in cells])
        except InputError:
            return "it does not give each job an id of its own"
    if column is col.CONTAINER:
        named = [name.casefold() for name in names if name]
        if len(set(named)) == len(named) or are_sizes(names):
            return "it names no container twice"
    if column is col.AFTER:
        known = {container_in(row.cell(found[col.ID])) for row in table.rows if col.ID in found}
        if not any(known.intersection(split_ids(name, known)) for name in names if name):
            return "it holds no job's id"
    if column in col.TIERS and not any(read_tier(text_of(cell)) for cell in cells):
        return "it holds no tiers"
    if column is col.ROW and _counts_lines(table, place):
        choice = quote(f"row={text_of(table.top.cell(place))}")
        return f"it counts the lines: give --column {choice} if it holds the stacks' rows"
    if column in col.ROWS and not found.keys() & set(col.TIERS):
        has_tiers = table.slot_format and "tier" in table.slot_format.parts
        return None if has_tiers else "no column gives the tiers"
    return None


def _why_not_collect(table: Table, place: int, kinds: set[str]) -> str | None:
    """A list is not refused, or planned wrongly, for a column that it may carry for other ends."""
    heading = text_of(table.top.cell(place))
    cure = f"give --column {quote(f'collect={heading}')} if it says when vehicles come"
    if kinds & _NO_TIMES or len(kinds) != 1:
        return f"its cells are not all times of one kind: {cure}"
    if "number" in kinds and plain(heading).startswith("pick"):
        return f"it may say how long a pick takes: {cure}"
    return None


def _counts_lines(table: Table, place: int) -> bool:
    """Whether the cells number the jobs, from 0 or 1, or the lines of the file."""
    rows = [row for row in table.all_rows if is_number(row.cell(place))]
    counts = range(len(rows)), range(1, len(rows) + 1), [row.number for row in rows]
    values = [comparable(text_of(row.cell(place))) for row in rows]
    return len(rows) > 1 and any(values == list(map(str, count)) for count in counts)
