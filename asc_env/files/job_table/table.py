"""A job table while it is read: its rows, its columns, and what there is to say about them."""

import re
from collections.abc import Sequence
from contextlib import AbstractContextManager
from fnmatch import fnmatchcase
from functools import cache

from asc_env.errors import InputError, quote
from asc_env.files.access import listing, naming
from asc_env.files.decoding import ASK_FOR_ENCODING
from asc_env.files.job_table.columns import BAY, ENDS, Column
from asc_env.files.job_table.header import move_columns, require_header_row
from asc_env.files.job_table.numerals import read_number
from asc_env.files.job_table.rows import Cell, Notation, Row, Unusable, column_letters, text_of
from asc_env.files.job_table.settings import TableSettings
from asc_env.files.job_table.slots import Slot, comparable
from asc_env.files.job_table.words import SIDES, plain
from asc_env.model.block import Block

_ROW, _MAX_ROWS_NAMED = re.compile(r"row (\d+)"), 20


class Table:
    """The rows below a header. Methods that take a cell raise the cause alone: see `at`.

    Attributes:
        top: The header.
        titles: The rows above it.
        places: Where each column that is read stands, from 0.
        also_used: Other places that no notice needs to name.
        all_rows: All below the header, but for repeats of it, as in files that were joined.
        rows: Those of them that are planned.
        done: Those that are not planned, but may say when a job of the previous plan ended.
        marks: The decimal marks that some cell proves.
        notices: What may be wrong, or could have been read in another way.
    """

    def __init__(
        self, rows: list[Row], notation: Notation, block: Block, settings: TableSettings
    ) -> None:
        self.notation, self.block, self.settings = notation, block, settings
        self.top = top = require_header_row(rows, settings.column)
        self.titles = rows[: rows.index(top)]
        self.places, self.also_used = move_columns(top, settings.column), set[int]()
        self.bays = [column for column in (*ENDS, BAY) if column in self.places]
        self.all_rows = [row for row in rows if row.number > top.number and row.cells != top.cells]
        self.rows, self.marks, self.notices = self.all_rows, frozenset[str](), list[str]()
        self.done: list[Row] = []
        self.slot_format, self.side = settings.slots, cache(self._side)

    def cell(self, row: Row, column: Column) -> Cell:
        return row.cell(self.places[column]) if column in self.places else ""

    def text(self, row: Row, column: Column) -> str:
        return text_of(self.cell(row, column))

    def name(self, row: Row, column: Column, place: int | None = None) -> str:
        letters = column_letters(self.places[column] if place is None else place)
        return f"row {row.number}, column {letters} ({column.field})"

    def at(
        self, row: Row, column: Column, place: int | None = None
    ) -> AbstractContextManager[None]:
        """Puts the cell's name before an error."""
        return naming(self.name(row, column, place))

    def notice(self, cases: Sequence[str], ending: str = "") -> None:
        """One notice for all `cases` of a kind, which gives the first, and the others' rows."""
        if not cases:
            return
        rows = sorted({found[1] for case in cases[1:] if (found := _ROW.match(case))}, key=int)
        where = f", in row{'s' * (len(rows) > 1)} {listing(rows, _MAX_ROWS_NAMED)}" * bool(rows)
        more = f" (and {len(cases) - 1:,} more like it{where})" * (len(cases) > 1)
        self.notices.append(f"{cases[0]}{more}{ending}")

    def number(self, cell: Cell) -> float:
        if isinstance(cell, Unusable):
            raise InputError(cell.cause)
        value = cell
        if isinstance(value, str):
            value = read_number(value, self.marks, self.notation.usual_mark)
        return int(value) if abs(value) < 1e15 and value == int(value) else value

    def readable(self, text: str) -> str:
        if not (self.notation.known_encoding or text.isascii()):
            raise InputError(f"is in an unknown code page: {ASK_FOR_ENCODING}")
        return text

    def slot(self, cell: Cell) -> Slot | None:
        if self.slot_format is None or isinstance(cell, Unusable) or self.side(cell):
            return None
        return self.slot_format.read(text_of(cell))

    def slots(self, row: Row) -> list[Slot]:
        return [slot for column in self.bays if (slot := self.slot(self.cell(row, column)))]

    def patterns_for(self, cell: Cell) -> dict[str, str]:
        """By side, one of the user's patterns that fits."""
        given = {"sea": self.settings.sea, "land": self.settings.land}
        return {side: p for side in given for p in given[side] if matches(text_of(cell), p)}

    def _side(self, cell: Cell) -> str | None:
        """The side that a cell names, by the user's patterns or else by a known word."""
        text, sides = text_of(cell), list(self.patterns_for(cell))
        if len(sides) > 1:
            raise InputError(f"{quote(text)} fits both --sea and --land")
        return sides[0] if sides else SIDES.get(plain(text))


def matches(text: str, pattern: str) -> bool:
    return bool(text) and fnmatchcase(comparable(text), comparable(pattern).replace("[", "[[]"))
