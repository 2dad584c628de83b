"""From the rows of a table to jobs."""

from collections.abc import Mapping

from asc_env.errors import InputError, JobError, quote
from asc_env.files.decoding import ASK_FOR_ENCODING
from asc_env.files.job_table.header import ENDS, TIMES, read_header
from asc_env.files.job_table.ids import read_id
from asc_env.files.job_table.numerals import decimal_marks, read_number, readings
from asc_env.files.job_table.rows import Row, Unusable, is_empty
from asc_env.files.job_table.words import SIDES, TOTALS, TYPES, plain
from asc_env.model.instance import Block, Instance, Job
from asc_env.model.values import whole_number

_BAYS = (*ENDS, "bay")


class JobTable:
    """The job rows below a header.

    `usual_mark` is the decimal mark that the kind of file suggests. Without `known_encoding`,
    ids must be ASCII.
    """

    def __init__(
        self, rows: list[Row], usual_mark: str | None, known_encoding: bool = True
    ) -> None:
        self._header = header = read_header(rows)
        self._usual_mark, self._known_encoding = usual_mark, known_encoding
        for row in rows[: rows.index(header.row)]:
            self._require_title(row)
        # Files that were joined end to end repeat their header.
        self._rows = [
            r for r in rows if r.number > header.row.number and r.cells != header.row.cells
        ]
        numeric = [header.columns[field] for field in (*_BAYS, *TIMES) if field in header.columns]
        self._marks = decimal_marks(row.cell(column) for row in self._rows for column in numeric)
        if self._rows and self._is_total(self._rows[-1], self._rows[:-1]):
            self._rows.pop()

    def instance(self, block: Block) -> Instance:
        jobs = [self._job(row, block) for row in self._rows]
        try:
            return Instance(jobs, block)
        except JobError as error:
            raise self._error(self._rows[error.index], error.field, error.cause) from None

    def _error(self, row: Row, field: str, cause: str) -> InputError:
        return InputError(f"{self._header.place(row, field)}: {cause}")

    def _bay_fields(self) -> list[str]:
        return [field for field in _BAYS if field in self._header.columns]

    def _require_title(self, row: Row) -> None:
        """Sorting a sheet together with its header leaves jobs above it."""
        columns = self._header.columns
        numbers = all(readings(str(row.cell(columns[field]))) for field in self._bay_fields())
        if numbers and ("type" not in columns or plain(str(row.cell(columns["type"]))) in TYPES):
            header = self._header.row.number
            raise InputError(f"row {row.number} looks like a job, above the header in row {header}")

    def _is_total(self, row: Row, above: list[Row]) -> bool:
        """Whether `row` says that it is a total, and holds nothing that could be a job."""
        return _total_label(row) is not None and all(
            is_empty(row.cell(self._header.columns[field]))
            or self._number(row, field) == sum(self._number(job, field) for job in above)
            for field in self._bay_fields()
        )

    def _job(self, row: Row, block: Block) -> Job:
        columns = self._header.columns
        if label := _total_label(row):
            raise InputError(
                f"row {row.number} starts with {quote(label)}: delete it if it is a total, "
                "or rename the job"
            )
        origin, destination = self._ends(row, block)
        given = [f for f in TIMES if f in columns and not is_empty(row.cell(columns[f]))]
        times = {field: self._number(row, field) for field in given}
        name = self._id(row) if "id" in columns else ""
        return Job(origin, destination, times.get("release", 0), times.get("due"), name)

    def _ends(self, row: Row, block: Block) -> tuple[int, int]:
        shapes = []
        if "origin" in self._header.columns:
            origin, destination = (self._bay(row, field, 0, block.land_end) for field in ENDS)
            shapes.append((origin, destination))
        if "bay" in self._header.columns:
            storage = self._word(row, "type", TYPES) == "storage"
            io_point = 0 if self._word(row, "side", SIDES) == "sea" else block.land_end
            bay = self._bay(row, "bay", 1, block.bays)
            shapes.append((io_point, bay) if storage else (bay, io_point))
        if shapes[0] != shapes[-1]:
            raise InputError(
                f"row {row.number}: origin and destination give the move {shapes[0]}, "
                f"but type, side and bay give {shapes[-1]}"
            )
        return shapes[0]

    def _cell(self, row: Row, field: str) -> str | float:
        cell = row.cell(self._header.columns[field])
        if isinstance(cell, Unusable):
            raise self._error(row, field, cell.cause)
        if is_empty(cell) and field != "id":
            raise self._error(row, field, "is empty")
        return cell

    def _number(self, row: Row, field: str) -> float:
        cell = self._cell(row, field)
        try:
            value = (
                read_number(cell, self._marks, self._usual_mark) if isinstance(cell, str) else cell
            )
        except InputError as error:
            raise self._error(row, field, str(error)) from None
        return _tidy(value)

    def _bay(self, row: Row, field: str, low: int, high: int) -> int:
        value = self._number(row, field)
        try:
            return whole_number(field, value, low, high)
        except InputError as error:
            hint = " (for a longer block, set bays)" if value > high else ""
            raise self._error(row, field, str(error).removeprefix(f"{field} ") + hint) from None

    def _word(self, row: Row, field: str, meanings: Mapping[str, str]) -> str:
        text = str(self._cell(row, field))
        if plain(text) not in meanings:
            self._require_readable(row, field, text)
            choices = " or ".join(dict.fromkeys(meanings.values()))
            raise self._error(row, field, f"must be {choices}, not {quote(text)}")
        return meanings[plain(text)]

    def _id(self, row: Row) -> str:
        cell = self._cell(row, "id")
        name = read_id(cell) if isinstance(cell, str) else str(_tidy(cell))
        self._require_readable(row, "id", name)
        return name

    def _require_readable(self, row: Row, field: str, text: str) -> None:
        if not (self._known_encoding or text.isascii()):
            raise self._error(row, field, f"is in an unknown code page: {ASK_FOR_ENCODING}")


def _tidy(value: float) -> float:
    return int(value) if abs(value) < 1e15 and value == int(value) else value


def _total_label(row: Row) -> str | None:
    first = next(cell for cell in row.cells if not is_empty(cell))
    return first if isinstance(first, str) and plain(first) in TOTALS else None
