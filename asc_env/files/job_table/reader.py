"""The one way from a table's file to its jobs."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import NamedTuple

from asc_env.errors import InputError, JobError, counted, quote, warn
from asc_env.files.access import listing, naming, read_bytes
from asc_env.files.atomic import StrPath
from asc_env.files.job_table import columns as col
from asc_env.files.job_table.column_checks import why_not
from asc_env.files.job_table.delimited import read_delimited
from asc_env.files.job_table.ends import Ends, read_ends, tier_times, why_incomplete
from asc_env.files.job_table.header import OtherPlaces, add_columns, require_heading
from asc_env.files.job_table.ids import id_in
from asc_env.files.job_table.matching import matched, rows_that_ended
from asc_env.files.job_table.numerals import decimal_marks, is_number
from asc_env.files.job_table.order import named_and_linked, with_stacks
from asc_env.files.job_table.rows import Notation, Row, column_letters, is_empty, name_rows, text_of
from asc_env.files.job_table.selection import (
    NO_SLOT_IS_CHOSEN,
    LeftOut,
    distinct_values,
    select_rows,
)
from asc_env.files.job_table.settings import TableSettings
from asc_env.files.job_table.stamps import read_stamp
from asc_env.files.job_table.table import Table
from asc_env.files.job_table.times import read_times
from asc_env.files.job_table.weights import read_weights
from asc_env.files.job_table.words import TYPES, plain
from asc_env.files.job_table.workbook import read_sheet
from asc_env.files.work_list import OVERDUE_SINCE
from asc_env.model.block import Block
from asc_env.model.instance import Instance
from asc_env.model.job import Job
from asc_env.model.notes import FROM_SLOT, TO_SLOT

_MAX_WITH_IDS, _MAX_SKIPPED_LISTED, _MAX_WEIGHTS_LISTED = 10, 500, 10


class Reading(NamedTuple):
    instance: Instance
    understood: Sequence[str] = ()  # lines on a table's columns, rows and times, for the planner


class Update(NamedTuple):
    """A reading of a newer export, with the ids and the time 0 of the previous plan."""

    instance: Instance
    understood: Sequence[str] = ()
    ended: Mapping[str, float | None] = {}  # as `instance_at` takes it


def read_job_table(
    path: StrPath, block: Block, settings: TableSettings, previous: Instance | None = None
) -> Update:
    """The jobs of a table, in `block`. What else the file holds is named in warnings."""
    with _opened(path, block, settings) as table:
        for row in table.titles:
            _require_title(table, row)
        reading = _read(table, previous)
    for notice in table.notices:
        warn(f"{path}: {notice}")
    return reading


def column_values(path: StrPath, heading: str, settings: TableSettings) -> list[str]:
    """The distinct values under `heading`, in the rows that the filters keep."""
    with _opened(path, Block(), settings) as table:
        values, blank = distinct_values(table, heading)
    if blank:
        warn(f"{path}: --each leaves out {name_rows(blank)}, with no value for {quote(heading)}")
    return values


@contextmanager
def _opened(path: StrPath, block: Block, settings: TableSettings) -> Iterator[Table]:
    """Within this, errors name the file and the sheet."""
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
            table = Table(rows, notation, block, settings)
            table.notices += notices
            yield table


def _read(table: Table, previous: Instance | None) -> Update:
    kept = [require_heading(table.top, heading, "--keep") for heading in table.settings.keep]
    left_out = select_rows(table)
    other = _find_columns(table, is_update=previous is not None)
    if previous is not None:
        table.done = rows_that_ended(table, previous, left_out.of_this_block)
    numeric = [column for column in table.places if column in table.bays or column.in_seconds]
    table.marks = decimal_marks(table.cell(row, c) for row in table.rows for c in numeric)
    rows_line = _account_for_rows(table, left_out)
    ends = read_ends(table)
    leaving = {i for i, (_, end) in enumerate(ends) if end.bay in (0, table.block.land_end)}
    times, weights = read_times(table, leaving), read_weights(table)
    notes, handling = _notes(table, ends, times.overdue, kept), tier_times(table, ends)
    jobs = [
        Job(a.bay, b.bay, notes=notes[i], weight=weights[i], **handling[i] | times.values[i])
        for i, (a, b) in enumerate(ends)
    ]
    try:
        jobs = named_and_linked(table, jobs, other.after)
        instance = Instance(jobs, table.block, start=times.start)
    except JobError as error:
        raise _at_its_cell(table, error) from None
    instance = with_stacks(table, instance, ends, other.containers)
    ended: dict[str, float | None] = {}
    if previous is not None:
        by_box = table.places.get(col.ID) in other.containers
        instance, ended = matched(table, instance, previous, times.ended, by_box)
    table.also_used.update(other.after, kept)
    _name_unused_columns(table, other.passed_over, times.lack_dates)
    in_order = sorted(table.places, key=table.places.__getitem__)
    headings = {column.field: table.text(table.top, column) for column in in_order}
    columns = (h if h == field else f"{quote(h)} as {field}" for field, h in headings.items())
    lines = [f"columns read: {', '.join(columns)}", rows_line, *times.extremes]
    if table.settings.weight or col.WEIGHT in table.places:
        counts = sorted(Counter(weights).items(), reverse=True)
        shares = (f"{weight} for {counted(count, 'job')}" for weight, count in counts)
        lines.append(f"weights: {listing(shares, _MAX_WEIGHTS_LISTED)}")
    return Update(instance, lines, ended)


def _find_columns(table: Table, is_update: bool) -> OtherPlaces:
    chosen, optional = table.settings.column, [*col.OPTIONAL, *[col.ENDED] * is_update]
    other = add_columns(table.top, table.places, partial(why_not, table), chosen, optional)
    if not is_update and (heading := chosen.get(col.ENDED.field)):
        place = require_heading(table.top, heading, "--column")
        other.passed_over[place] = "when moves ended is read only with --previous"
    heading = table.text(table.top, col.COLLECT)
    if heading and col.COLLECT.field not in chosen and not plain(heading).startswith("collect"):
        table.notices.append(
            f"{quote(heading)} is read as collect, the arrival of the vehicle that takes a "
            f"container away: say so with --column {quote(f'collect={heading}')}, or give "
            "--column collect= to have it ignored"
        )
    return other


def _require_title(table: Table, row: Row) -> None:
    """Sorting a sheet together with its header leaves jobs above it."""
    cells = [table.cell(row, column) for column in table.bays]
    has_type = col.TYPE not in table.places or plain(table.text(row, col.TYPE)) in TYPES
    has_bay = any(map(is_number, cells)) or table.slots(row)
    if has_type and has_bay and all(is_number(c) or table.side(c) or table.slot(c) for c in cells):
        header = table.top.number
        raise InputError(f"row {row.number} looks like a job, above the header in row {header}")


def _account_for_rows(table: Table, left_out: LeftOut) -> str:
    """Counts the rows, and names those that a planner may not expect to be left out, or in."""
    filtered, totals, incomplete, _ = left_out
    if incomplete:
        names = [str(row.number) for row in incomplete]
        if len(incomplete) <= _MAX_WITH_IDS and col.ID in table.places:
            names = [f"{row.number} {quote(table.text(row, col.ID))}" for row in incomplete]
        table.notices.append(
            f"{why_incomplete(table, incomplete[0])}. {NO_SLOT_IS_CHOSEN}, so --skip-incomplete "
            f"leaves out {counted(len(names), 'row')}: {listing(names, _MAX_SKIPPED_LISTED)}"
        )
    if hidden := [row for row in table.rows if row.hidden]:
        table.notices.append(
            f"the workbook hides {name_rows(hidden)}, but hidden rows are planned too: "
            "leave rows out with --only or --except"
        )
    line = f"rows: {len(table.rows):,} planned, {len(filtered):,} filtered out, "
    line += f"{len(totals) + len(incomplete):,} skipped"
    line += f" (totals in {name_rows(totals)})" if totals else ""
    count = sum(row.hidden for row in table.all_rows)
    return line + f"; {count:,} hidden in the workbook, {len(hidden):,} of them planned" * (
        count > 0
    )


def _notes(
    table: Table, ends: Sequence[Ends], overdue: Mapping[int, str], kept: Sequence[int]
) -> list[list[tuple[str, str]]]:
    """For each row, what its job's own fields do not keep, and the columns to be kept."""
    columns: dict[str, list[str]] = {}
    if any(end.name for pair in ends for end in pair):
        for side, heading in enumerate((FROM_SLOT, TO_SLOT)):
            columns[heading] = [pair[side].name for pair in ends]
    if overdue:
        columns[OVERDUE_SINCE] = [overdue.get(job, "") for job in range(len(ends))]
    for place in kept:
        with naming(f"column {column_letters(place)}, for --keep"):
            texts = [table.readable(id_in(text_of(row.cell(place)))) for row in table.rows]
        columns[text_of(table.top.cell(place))] = texts
    return [[(name, cells[i]) for name, cells in columns.items()] for i in range(len(ends))]


def _at_its_cell(table: Table, error: JobError) -> InputError:
    """A move that is given by type and side has only its bay's cell."""
    row, cause = table.rows[error.index], error.cause
    column = next((c for c in table.places if c.field == error.field), None)
    if column is col.AFTER and col.CONTAINER in table.places:
        cause += " (the rows of one container go in order of release, then of row)"
    if column is None:
        column = col.ID if error.field == col.AFTER.field else col.BAY
        cause = cause if column is col.ID else f"the {error.field} {cause}"
    place = table.name(row, column) if column in table.places else f"row {row.number}"
    return InputError(f"{place}: {cause}")


def _name_unused_columns(table: Table, reasons: Mapping[int, str], lack_dates: bool) -> None:
    """Each by its heading, or by its letters if it has only cells."""
    rows, names = [table.top, *table.rows], []
    filled = {i for row in rows for i, cell in enumerate(row.cells) if not is_empty(cell)}
    for place in sorted(filled - {*table.places.values(), *table.also_used}):
        heading = text_of(table.top.cell(place))
        name = quote(heading) if heading else f"column {column_letters(place)}"
        reason = reasons.get(place)
        if lack_dates and _holds_several_dates(table, place):
            reason = (
                "it holds several dates: for jobs on several days, write date and time in one cell"
            )
        names.append(f"{name} ({reason})" if reason else name)
    if names:
        which = "this column is" if len(names) == 1 else "these columns are"
        table.notices.append(f"{which} not used: {listing(names)}")


def _holds_several_dates(table: Table, place: int) -> bool:
    texts = {text_of(row.cell(place)) for row in table.rows} - {""}
    return len(texts) > 1 and all(s and s.days and not s.clock for s in map(read_stamp, texts))
