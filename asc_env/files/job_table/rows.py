"""The rows of a table, whichever kind of file they came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from asc_env.errors import InputError
from asc_env.files.access import listing
from asc_env.model.instance import MAX_JOBS

MAX_ROWS = 1_048_576  # a spreadsheet's own limit; empty rows count
MAX_CELLS = 2_000_000
_MAX_TO_CHOOSE_FROM = 100_000  # rows of a table from which the user picks the jobs
_OTHER_ROWS = 1_000  # titles and repeated headers


@dataclass(frozen=True)
class Unusable:
    """A spreadsheet cell that is an error only if its column is needed."""

    cause: str


@dataclass(frozen=True)
class DateCell(Unusable):
    """A spreadsheet's date or time, which only a column of times can use."""

    text: str  # ISO 8601, but that a time with no date may pass 24:00


Cell = str | int | float | Unusable


class Row(NamedTuple):
    """A row that is not empty, numbered from 1 as a spreadsheet shows it."""

    number: int
    cells: list[Cell]
    hidden: bool = False

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


class Notation(NamedTuple):
    """How a file is written. Without `known_encoding`, the text that is read must be ASCII."""

    usual_mark: str | None  # the decimal mark that the kind of file suggests
    known_encoding: bool = True


def take_rows(rows: Iterable[Row], to_choose_from: bool) -> list[Row]:
    """All of `rows`. A table that is far too long is refused before its end is read."""
    limit = _MAX_TO_CHOOSE_FROM if to_choose_from else MAX_JOBS
    taken = list(islice(rows, limit + _OTHER_ROWS + 1))
    if len(taken) > limit + _OTHER_ROWS:
        raise InputError(f"there are more jobs than the limit of {limit:,}")
    return taken


def is_empty(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def text_of(cell: Cell) -> str:
    if isinstance(cell, Unusable):
        return cell.text if isinstance(cell, DateCell) else ""
    return cell.strip() if isinstance(cell, str) else str(cell).removesuffix(".0")


def name_rows(rows: Sequence[Row]) -> str:
    """Such as "row 4" or "rows 4, 7, 9". A long list is cut short."""
    return f"row{'s' * (len(rows) > 1)} {listing((str(row.number) for row in rows), 10)}"


def column_letters(column: int) -> str:
    """A for column 0, and AA for column 26."""
    before, letter = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + letter)
