"""The rows of a table, whichever kind of file they came from."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from asc_env.errors import InputError
from asc_env.model.instance import MAX_JOBS

MAX_ROWS = 1_048_576  # a spreadsheet's own limit; empty rows count
MAX_CELLS = 2_000_000
_MAX_TO_CHOOSE_FROM = 100_000  # rows of a table from which `only` picks the jobs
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

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


def take_rows(rows: Iterable[Row], to_choose_from: bool) -> list[Row]:
    """All of `rows`. A table that is far too long is refused before its end is read."""
    limit = _MAX_TO_CHOOSE_FROM if to_choose_from else MAX_JOBS
    taken = list(islice(rows, limit + _OTHER_ROWS + 1))
    if len(taken) > limit + _OTHER_ROWS:
        raise InputError(f"there are more jobs than the limit of {limit:,}")
    return taken


def is_empty(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def column_letters(column: int) -> str:
    """A for column 0, and AA for column 26."""
    before, letter = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + letter)
