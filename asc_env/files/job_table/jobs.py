"""From the rows of a table to jobs."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

from asc_env.errors import InputError, JobError, quote
from asc_env.files.access import naming
from asc_env.files.job_table import containers
from asc_env.files.job_table.cells import (
    CellReader,
    Notation,
    io_point,
    is_number,
    side_in,
    text_of,
)
from asc_env.files.job_table.columns import (
    AFTER,
    BAY,
    CONTAINER,
    DESTINATION,
    DUE,
    ENDS,
    ID,
    ORIGIN,
    SIDE,
    TYPE,
    Column,
)
from asc_env.files.job_table.header import (
    read_moves,
    read_optional,
    require_header_row,
    require_heading,
)
from asc_env.files.job_table.id_lists import split_ids
from asc_env.files.job_table.ids import read_id
from asc_env.files.job_table.misfits import misfit
from asc_env.files.job_table.numerals import decimal_marks
from asc_env.files.job_table.rows import Cell, Row, column_letters, is_empty
from asc_env.files.job_table.selection import Selection
from asc_env.files.job_table.settings import TableSettings
from asc_env.files.job_table.slots import Slot
from asc_env.files.job_table.stacking import Move, stacked
from asc_env.files.job_table.times import Times
from asc_env.files.job_table.words import TOTALS, TYPES, more_like_it, plain
from asc_env.model.block import Block
from asc_env.model.instance import Instance
from asc_env.model.job import Job

_Ends = tuple[Slot | None, Slot | None]


class JobTable:
    """The job rows below a header. `notices` grows with what may be wrong with them."""

    def __init__(
        self, rows: list[Row], notation: Notation, block: Block, settings: TableSettings
    ) -> None:
        self._notation, self._block = notation._replace(slots=settings.slots), block
        self._settings = settings
        top = require_header_row(rows, settings.column)
        self._header = read_moves(top, settings.column)
        self._bays = [column for column in (*ENDS, BAY) if column in self._header.places]
        # Files that were joined end to end repeat their header.
        self._all = [row for row in rows if row.number > top.number and row.cells != top.cells]
        selection = Selection(top, self._all, settings.only, self._slots)
        self._rows, self.notices = list(selection.rows), selection.notices
        self._kept = [require_heading(top, heading, "--keep") for heading in settings.keep]
        self._also_used = {*selection.places, *self._kept}
        self._header = read_optional(self._header, self._misfit, settings.column)
        for row in rows[: rows.index(top)]:
            self._require_title(row)
        numeric = self._bays + [column for column in self._header.places if column.in_seconds]
        numbers = (self._cell(row, column) for row in self._rows for column in numeric)
        self._notation = self._notation._replace(proven_marks=decimal_marks(numbers))
        if self._rows and self._is_total(self._rows[-1], self._rows[:-1]):
            self._rows.pop()

    def instance(self) -> Instance:
        places = self._header.places
        jobs = [self._job(row) for row in self._rows]
        times = Times(self._header, self._rows, self._reader, self._settings)
        self.notices += times.notices
        ends = [self._slots_at_ends(row, job) for row, job in zip(self._rows, jobs, strict=True)]
        notes = self._notes(ends, times.overdue)
        jobs = [replace(job, notes=notes[i], **times.values[i]) for i, job in enumerate(jobs)]
        names = [self._read(row, CONTAINER) for row in self._rows if CONTAINER in places]
        chains = containers.chains_of(jobs, names)
        if CONTAINER in places and places.get(ID) == places[CONTAINER]:
            jobs = [job if n else replace(job, id="") for job, n in zip(jobs, names, strict=True)]
            jobs = containers.numbered(jobs, chains)
        if self._settings.only:  # a job with no id keeps the number that it has in the whole list
            numbers = {row.number: str(index) for index, row in enumerate(self._all)}
            pairs = zip(jobs, self._rows, strict=True)
            jobs = [replace(job, id=job.id or numbers[row.number]) for job, row in pairs]
        ids = [job.id or str(index) for index, job in enumerate(jobs)]
        if AFTER in places:
            jobs = self._with_after(jobs, set(ids))
        try:
            instance = Instance(
                containers.chained(jobs, ids, chains), self._block, start=times.start
            )
        except JobError as error:
            raise self._placed(error) from None
        self.notices += self._doubts_about_order(instance.jobs, chains)
        return self._stacked(instance, ends)

    def _stacked(self, instance: Instance, ends: Sequence[_Ends]) -> Instance:
        if (slots := self._notation.slots) is None:
            return instance
        if not any(map(any, ends)):
            self.notices.append("--slot-format is not used: no cell names a slot")
        if "row" not in slots.parts or "tier" not in slots.parts:
            if "tier" in slots.parts:
                self.notices.append("the tiers give no order, since --slot-format has no {row}")
            return instance
        self.notices += self._left_out_of_stacks(ends)
        names: list[str | None] = [None] * len(ends)
        for place in reversed(self._header.containers):
            found = [self._reader(row.cell(place)).container() for row in self._rows]
            names = names if containers.are_sizes(found) else found
        moves = [Move(*pair, name) for pair, name in zip(ends, names, strict=True)]
        jobs, doubts = stacked(instance.jobs, moves)
        for same in doubts.values():
            job, cause = min(same)
            self.notices.append(f"row {self._rows[job].number} {cause}{more_like_it(len(same))}")
        try:
            return replace(instance, jobs=jobs)
        except JobError as error:
            raise InputError(
                f"row {self._rows[error.index].number}: the order of the stacks {error.cause}. "
                "Check the slots of these jobs, and list them in an order that can be worked"
            ) from None

    def _left_out_of_stacks(self, ends: Sequence[_Ends]) -> Iterator[str]:
        stacks = {(slot.block, slot.bay, slot.row) for pair in ends for slot in pair if slot}
        planned = {row.number for row in self._rows}
        rows = [
            row
            for row in (self._all if self._settings.only else ())
            if row.number not in planned
            and any((slot.block, slot.bay, slot.row) in stacks for slot in self._slots(row))
        ]
        if rows:
            yield (
                f"--only leaves out row {rows[0].number}, which shares a stack with a planned job, "
                f"so nothing waits for it{more_like_it(len(rows))}"
            )

    def _doubts_about_order(self, jobs: Sequence[Job], chains: containers.Chains) -> Iterator[str]:
        places = self._header.places
        if ID not in places and AFTER in places and any(job.after for job in jobs):
            yield "there is no id column, so 'after' counts the jobs from 0"
        if jumps := list(containers.jumps(jobs, chains)):
            name, earlier, later = jumps[0]
            yield (
                f"row {self._rows[later].number} picks container {quote(name)} at bay "
                f"{jobs[later].origin}, but row {self._rows[earlier].number}, which is done before "
                f"it, leaves it at bay {jobs[earlier].destination}{more_like_it(len(jumps))}"
            )

    def _slots(self, row: Row) -> list[Slot]:
        found = (self._reader(self._cell(row, column)).slot() for column in self._bays)
        return [slot for slot in found if slot]

    def _slots_at_ends(self, row: Row, job: Job) -> _Ends:
        slots = {column: self._reader(self._cell(row, column)).slot() for column in self._bays}
        stored = job.origin in (0, self._block.land_end)
        origin = slots.get(ORIGIN) or (None if stored else slots.get(BAY))
        return origin, slots.get(DESTINATION) or (slots.get(BAY) if stored else None)

    def _notes(self, ends: Sequence[_Ends], overdue: Set[int]) -> list[list[tuple[str, str]]]:
        """For each row, what its job's own fields do not keep, and the columns to be kept."""
        columns: dict[str, list[str]] = {}
        if any(map(any, ends)):
            for side, heading in enumerate(("from slot", "to slot")):
                columns[heading] = [slot.name if (slot := pair[side]) else "" for pair in ends]
        if overdue:
            dues = [text_of(self._cell(row, DUE)) for row in self._rows]
            columns["overdue since"] = [due * (i in overdue) for i, due in enumerate(dues)]
        for place in self._kept:
            heading = text_of(self._header.row.cell(place))
            with naming(f"column {column_letters(place)}, for --keep"):
                columns[heading] = [self._reader(row.cell(place)).note() for row in self._rows]
        return [[(name, cells[i]) for name, cells in columns.items()] for i in range(len(ends))]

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
        for place in sorted(
            filled - {*self._header.places.values(), *self._header.after, *self._also_used}
        ):
            heading = top.cell(place)
            if isinstance(heading, str | int | float) and not is_empty(heading):
                name = quote(str(heading).strip())
            else:
                name = f"column {column_letters(place)}"
            names.append(f"{name} ({misfits[place]})" if place in misfits else name)
        return names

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

    def _with_after(self, jobs: Sequence[Job], ids: Set[str]) -> list[Job]:
        left_out = self._ids_left_out() - ids
        known, linked, dropped = {*ids, *left_out}, [], []
        for job, row in zip(jobs, self._rows, strict=True):
            after = []
            for place in self._header.after:
                for name in split_ids(self._read(row, AFTER, place) or "", known):
                    if name in ids:
                        after.append(name)
                        continue
                    cell = self._header.name(row, AFTER, place)
                    if name not in left_out:
                        hint = f". Its moves are {name}#1, {name}#2 and so on" * (
                            f"{name}#1" in ids
                        )
                        raise InputError(f"{cell}: no job has the id {quote(name)}{hint}")
                    dropped.append(
                        f"{cell}: --only leaves out {quote(name)}, so nothing waits for it"
                    )
            linked.append(replace(job, after=after))
        self.notices += [first + more_like_it(len(dropped)) for first in dropped[:1]]
        return linked

    def _ids_left_out(self) -> set[str]:
        planned, place = {row.number for row in self._rows}, self._header.places.get(ID)
        return {
            ("" if place is None else read_id(text_of(row.cell(place)))) or str(index)
            for index, row in enumerate(self._all if self._settings.only else ())
            if row.number not in planned
        }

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
        return misfit(rows, self._reader, self._settings.start is not None, column, place, found)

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
        name = self._read(row, ID) if ID in self._header.places else None
        return Job(*ends, id=name or "")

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
