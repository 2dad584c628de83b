"""From the rows of a table to jobs."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

from asc_env.errors import InputError, JobError, quote
from asc_env.files.job_table import containers
from asc_env.files.job_table.cells import CellReader, Notation, io_point, is_number, side_in
from asc_env.files.job_table.clock_times import count_from_zero, padded_clock_time
from asc_env.files.job_table.columns import (
    AFTER,
    BAY,
    CONTAINER,
    ENDS,
    ID,
    OPTIONAL,
    ORIGIN,
    SIDE,
    TYPE,
    Column,
)
from asc_env.files.job_table.header import read_moves, read_optional, require_header_row
from asc_env.files.job_table.id_lists import split_ids
from asc_env.files.job_table.numerals import decimal_marks, readings
from asc_env.files.job_table.rows import Cell, Row, column_letters, is_empty
from asc_env.files.job_table.words import TOTALS, TYPES, plain
from asc_env.model.block import Block
from asc_env.model.instance import Instance
from asc_env.model.job import MAX_TIME, Job


class JobTable:
    """The job rows below a header."""

    def __init__(self, rows: list[Row], notation: Notation, block: Block) -> None:
        self._notation, self._block = notation, block
        self._chains: containers.Chains = {}
        top = require_header_row(rows)
        # Files that were joined end to end repeat their header.
        self._rows = [row for row in rows if row.number > top.number and row.cells != top.cells]
        self._header = read_optional(read_moves(top), self._misfit)
        self._bays = [column for column in (*ENDS, BAY) if column in self._header.places]
        self._times = [column for column in self._header.places if column.in_seconds]
        for row in rows[: rows.index(top)]:
            self._require_title(row)
        numbers = (self._cell(row, c) for row in self._rows for c in self._bays + self._times)
        self._notation = notation._replace(proven_marks=decimal_marks(numbers))
        if self._rows and self._is_total(self._rows[-1], self._rows[:-1]):
            self._rows.pop()

    def instance(self) -> Instance:
        places = self._header.places
        jobs = [self._job(row) for row in self._rows]
        names = [self._read(row, CONTAINER) for row in self._rows if CONTAINER in places]
        chains = containers.chains_of(jobs, names)
        if chains and places[ID] == places[CONTAINER]:
            jobs = [job if n else replace(job, id="") for job, n in zip(jobs, names, strict=True)]
            jobs = containers.numbered(jobs, chains)
        ids = [job.id or str(index) for index, job in enumerate(jobs)]
        if AFTER in places:
            known = set(ids)
            lists = [self._after(row, known) for row in self._rows]
            jobs = [replace(job, after=after) for job, after in zip(jobs, lists, strict=True)]
        try:
            instance = Instance(containers.chained(jobs, ids, chains), self._block)
        except JobError as error:
            raise self._placed(error) from None
        self._chains = chains
        return instance

    def doubts_about_order(self, jobs: Sequence[Job]) -> Iterator[str]:
        """What may be wrong with the order that the table gives to its `jobs`."""
        if ID not in self._header.places and any(job.after for job in jobs):
            yield "there is no id column, so 'after' counts the jobs from 0"
        if jumps := list(containers.jumps(jobs, self._chains, self._block)):
            name, earlier, later = jumps[0]
            yield (
                f"row {self._rows[later].number} picks container {quote(name)} at bay "
                f"{jobs[later].origin}, but row {self._rows[earlier].number}, which is done before "
                f"it, leaves it at bay {jobs[earlier].destination}"
            ) + f" (and {len(jumps) - 1:,} more like it)" * (len(jumps) > 1)

    def headings(self) -> dict[str, str]:
        """The heading of each field that is read, from left to right."""
        top, places = self._header.row, self._header.places
        in_order = sorted(places, key=places.__getitem__)
        return {column.field: str(self._cell(top, column)).strip() for column in in_order}

    def unused_columns(self) -> list[str]:
        """Each by its heading, or by its letters if it has only cells."""
        top, misfits = self._header.row, self._header.misfits
        rows = [top, *self._rows]
        filled = {i for row in rows for i, cell in enumerate(row.cells) if not is_empty(cell)}
        names = []
        for place in sorted(filled - {*self._header.places.values(), *self._header.after}):
            heading = top.cell(place)
            if isinstance(heading, str | int | float) and not is_empty(heading):
                name = quote(str(heading).strip())
            else:
                name = f"column {column_letters(place)}"
            names.append(f"{name} ({misfits[place]})" if place in misfits else name)
        return names

    def doubt_about_times(self) -> str | None:
        """Refuse times that look like a clock's, or say so if they are more likely seconds."""
        places = [(row, column) for column in self._times if column.is_moment for row in self._rows]
        times = [self._cell(row, column) for row, column in places]
        if (index := padded_clock_time(times)) is None:
            return None
        name, time = self._header.name(*places[index]), quote(str(times[index]).strip())
        if count_from_zero(times):
            return f"{name}: {time} could be a clock time, but all times are read as seconds"
        raise InputError(
            f"{name}: {time} looks like a clock time: give seconds from the start of the plan, "
            "with no leading zeros"
        )

    def _cell(self, row: Row, column: Column) -> Cell:
        return row.cell(self._header.places[column])

    def _reader(self, cell: Cell) -> CellReader:
        return CellReader(cell, self._notation, self._block)

    def _read(self, row: Row, column: Column, place: int | None = None) -> Any:
        cell = self._cell(row, column) if place is None else row.cell(place)
        try:
            return column.read(self._reader(cell))
        except InputError as error:
            raise InputError(f"{self._header.name(row, column, place)}: {error}") from None

    def _after(self, row: Row, known: Set[str]) -> list[str]:
        names = []
        for place in self._header.after:
            for name in split_ids(self._read(row, AFTER, place) or "", known):
                if name not in known:
                    cell = self._header.name(row, AFTER, place)
                    raise InputError(f"{cell}: no job has the id {quote(name)}")
                names.append(name)
        return names

    def _placed(self, error: JobError) -> InputError:
        """`error` at its cell. A move that is given by type and side has only its bay."""
        places, cause = self._header.places, error.cause
        column = next((c for c in places if c.field == error.field), None)
        if column is AFTER and CONTAINER in places:
            cause += " (the rows of one container go in order of release, then of row)"
        if column is None:
            column = ID if error.field == AFTER.field else BAY
            cause = cause if column is ID else f"the {error.field} {cause}"
        return InputError(f"{self._header.name(self._rows[error.index], column)}: {cause}")

    def _misfit(self, column: Column, place: int, found: Mapping[Column, int]) -> str | None:
        rows = [row for row in self._rows if not _total_label(row)]
        cells = [row.cell(place) for row in rows]
        if column.in_seconds:
            values = {value for cell in cells for value in readings(str(cell)).values()}
            # Dates may be written as numbers, and 1 for yes.
            if all(value > MAX_TIME for value in values) or values - {0} == {1}:
                return f"it holds no seconds to read as {column.field}"
        if column is ID and cells:
            try:
                Instance([Job(0, 1, id=self._reader(cell).job_id() or "") for cell in cells])
            except InputError:
                return "it does not give each job an id of its own"
        if column is CONTAINER:
            names = [self._reader(cell).container() for cell in cells]
            if not containers.any_repeats(names) or containers.are_sizes(names):
                return "it names no container twice"
        if column is AFTER:
            own = [row.cell(found[ID]) for row in rows] if ID in found else []
            known = {name for cell in own if (name := self._reader(cell).container())}
            texts = (self._reader(cell).container() or "" for cell in cells)
            if not any(known & set(split_ids(text, known)) for text in texts):
                return "it holds no job's id"
        return None

    def _require_title(self, row: Row) -> None:
        """Sorting a sheet together with its header leaves jobs above it."""
        cells = [self._cell(row, column) for column in self._bays]
        bays = any(map(is_number, cells)) and all(is_number(c) or side_in(c) for c in cells)
        if bays and (TYPE not in self._header.places or plain(str(self._cell(row, TYPE))) in TYPES):
            header = self._header.row.number
            raise InputError(f"row {row.number} looks like a job, above the header in row {header}")

    def _is_total(self, row: Row, above: list[Row]) -> bool:
        """Whether `row` says that it is a total, and holds nothing that could be a job."""
        return _total_label(row) is not None and all(
            self._sums_up(self._cell(row, column), above, column) for column in self._bays
        )

    def _sums_up(self, cell: Cell, above: list[Row], column: Column) -> bool:
        if not is_number(cell):
            return is_empty(cell)
        # A spreadsheet's sum skips the words sea and land.
        total = sum(self._read(row, column) for row in above if is_number(self._cell(row, column)))
        return bool(self._reader(cell).number() == total)

    def _job(self, row: Row) -> Job:
        if label := _total_label(row):
            raise InputError(
                f"row {row.number} starts with {quote(label)}: delete it if it is a total, "
                "or rename the job"
            )
        ends = self._ends(row)
        values = {c.field: self._read(row, c) for c in OPTIONAL if c in self._header.places}
        return Job(*ends, **{field: value for field, value in values.items() if value is not None})

    def _ends(self, row: Row) -> tuple[int, int]:
        shapes = []
        if ORIGIN in self._header.places:
            origin, destination = (self._read(row, column) for column in ENDS)
            shapes.append((origin, destination))
        if BAY in self._header.places:
            kind, side, bay = (self._read(row, column) for column in (TYPE, SIDE, BAY))
            point = io_point(side, self._block)
            shapes.append((point, bay) if kind == "storage" else (bay, point))
        if shapes[0] != shapes[-1]:
            raise InputError(
                f"row {row.number}: origin and destination give the move {shapes[0]}, "
                f"but type, side and bay give {shapes[-1]}"
            )
        return shapes[0]


def _total_label(row: Row) -> str | None:
    first = next(cell for cell in row.cells if not is_empty(cell))
    return first if isinstance(first, str) and plain(first) in TOTALS else None
