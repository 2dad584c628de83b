"""Finding a job table's header, and which column each of its headings names."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from asc_env.errors import InputError, quote
from asc_env.files.job_table.columns import (
    AFTER,
    COLUMNS,
    CONTAINER,
    ENDS,
    ID,
    OPTIONAL,
    REQUEST,
    Column,
)
from asc_env.files.job_table.rows import Cell, Row, column_letters, is_empty
from asc_env.files.job_table.words import SECONDS, plain

MAX_TITLE_ROWS = 50
MAX_HEADINGS = 1_000
_MAX_HEADING_LENGTH = 100
_ROWS_SEARCHED_FOR_ADVICE = 500
_ALL_HEADINGS = frozenset(heading for column in COLUMNS for heading in column.headings)

# Why the cells at a place cannot be that column's, beside those found so far, or None if they can.
Misfit = Callable[[Column, int, Mapping[Column, int]], str | None]


class Header(NamedTuple):
    row: Row
    places: dict[Column, int]  # of the columns that are read, from 0
    misfits: dict[int, str]  # why each likely heading at these places was passed over
    after: Sequence[int] = ()  # all the places of `AFTER`

    def name(self, row: Row, column: Column, place: int | None = None) -> str:
        """A cell, as messages name it."""
        letters = column_letters(self.places[column] if place is None else place)
        return f"row {row.number}, column {letters} ({column.field})"


def header_row(rows: Iterable[Row]) -> Row | None:
    """The first row that names all the columns of a shape: surely, or else likely."""
    found = _first_header(rows)
    return found[0] if found else None


def with_header(readings: Mapping[str, Iterable[Row]]) -> list[str]:
    """Which of a file's sheets, or ways to be split, have a sure header, or else a likely one."""
    found = {key: header for key, rows in readings.items() if (header := _first_header(rows))}
    return [key for key, (_, sure) in found.items() if sure] or list(found)


def require_header_row(rows: list[Row]) -> Row:
    if (row := header_row(rows)) is None:
        raise InputError(_why_no_header(rows))
    return row


def read_moves(row: Row) -> Header:
    """The columns of `row` that give each job's move."""
    sure = _named(row, likely=False)
    named = sure if _shapes(sure) else _named(row, likely=True)
    return Header(row, {c: _choose(row, c, sure.get(c) or named[c]) for c in _shapes(named)}, {})


def read_optional(moves: Header, misfit: Misfit) -> Header:
    """`moves` with the other columns of its row."""
    row, places, misfits = moves.row, dict(moves.places), dict[int, str]()
    sure, likely = _named(row, likely=False), _named(row, likely=True)
    repeating = [place for place in likely.get(CONTAINER, []) if not misfit(CONTAINER, place, {})]

    def candidates(column: Column) -> list[int]:
        found = [place for place in sure.get(column, []) if place not in repeating]
        for place in [] if found else likely.get(column, []):
            if place in repeating:
                continue
            # A heading as plain as "Released at" is refused with its cells, not passed over.
            plainly = column.is_moment and _resembles(row.cells[place], column)
            if not plainly and (reason := misfit(column, place, places)):
                misfits[place] = reason
            else:
                found.append(place)
        return found

    for column in OPTIONAL:
        if found := candidates(column):
            places[column] = _choose(row, column, found)
    if repeating:
        places[CONTAINER] = min(repeating, key=lambda place: place not in sure.get(CONTAINER, []))
        places.setdefault(ID, places[CONTAINER])
    if after := candidates(AFTER):
        places[AFTER] = after[0]
    header = Header(row, places, misfits, after)
    for column in OPTIONAL:
        if column.in_seconds and column in places:
            _require_seconds(header, column)
        elif column.is_moment:
            _refuse_misspelling(row, column)
    return header


def _first_header(rows: Iterable[Row]) -> tuple[Row, bool] | None:
    """The header, and whether it is sure."""
    seen = []
    for row in islice(rows, MAX_TITLE_ROWS + 1):
        if _shapes(_named(row, likely=False)):
            return row, True
        seen.append(row)
    return next(((row, False) for row in seen if _shapes(_named(row, likely=True))), None)


def _split(heading: Cell) -> tuple[str, str]:
    """A heading's name, and the remark after it: `Release (s)` or `release/s`."""
    text = plain(str(heading)[:_MAX_HEADING_LENGTH])
    if text in _ALL_HEADINGS:
        return text, ""
    name, *remark = re.split(r"[(\[/]", text, maxsplit=1)
    if (unnumbered := name.rstrip("0123456789")) in AFTER.headings:
        name = unnumbered
    return name, "".join(remark).rstrip(")]")


@lru_cache(maxsize=MAX_HEADINGS)
def _columns_called(name: str, likely: bool) -> list[Column]:
    # A heading in two languages, such as "Origin 起点", must say the same in both.
    parts = set(re.findall(r"[\0-\x7f]+|[^\0-\x7f]+", name))
    if not parts or not (name in _ALL_HEADINGS or parts <= _ALL_HEADINGS):
        return []
    known = {column: column.headings if likely else column.sure_headings for column in COLUMNS}
    return [column for column, words in known.items() if name in words or parts.issubset(words)]


def _heading_count(row: Row) -> int:
    return sum(map(bool, row.cells))


def _named(row: Row, likely: bool) -> dict[Column, list[int]]:
    named: dict[Column, list[int]] = {}
    for place, heading in enumerate(row.cells if _heading_count(row) <= MAX_HEADINGS else ()):
        for column in _columns_called(_split(heading)[0], likely) if heading else ():
            named.setdefault(column, []).append(place)
    return named


def _shapes(named: Mapping[Column, Sequence[int]]) -> list[Column]:
    return [column for shape in (ENDS, REQUEST) if named.keys() >= set(shape) for column in shape]


def _choose(row: Row, column: Column, places: list[int]) -> int:
    """A column's own name wins over its other headings, whose columns are then not used."""

    def rank(place: int) -> int:
        name = _split(row.cells[place])[0]
        if column is ID and name in ID.headings:
            return ID.headings.index(name)
        return name != column.headings[0]

    best, *others = sorted(places, key=rank)
    if others and rank(others[0]) == rank(best):
        raise InputError(
            f"row {row.number}: columns {column_letters(best)} and {column_letters(others[0])} "
            f"both give the {column.field}: rename or delete one"
        )
    return best


def _require_seconds(header: Header, column: Column) -> None:
    unit = _split(header.row.cells[header.places[column]])[1]
    if unit and unit not in SECONDS and unit not in column.headings:
        place = header.name(header.row, column)
        raise InputError(f"{place}: times must be in seconds, not {quote(unit)}")


def _resembles(heading: Cell, column: Column) -> bool:
    name, own = _split(heading)[0], column.headings[0]
    return (
        name.startswith(own)
        or sorted(name) == sorted(own)
        or bool(get_close_matches(name, column.sure_headings, n=1, cutoff=0.8))
    )


def _misspellings(row: Row, column: Column) -> list[int]:
    return [
        place
        for place, heading in enumerate(row.cells)
        if not is_empty(heading)
        and not _columns_called(_split(heading)[0], True)
        and _resembles(heading, column)
    ]


def _refuse_misspelling(row: Row, column: Column) -> None:
    """Leaving out a misspelt time column would solve another problem than the user's."""
    for place in _misspellings(row, column):
        raise InputError(
            f"row {row.number}, column {column_letters(place)}: unknown column "
            f"{quote(row.cells[place])}: did you mean {column.field!r}? "
            "If not, rename it to have it ignored"
        )


def _why_no_header(rows: list[Row]) -> str:
    if not rows:
        return "the table is empty"
    top = rows[: MAX_TITLE_ROWS + 1]
    if wide := next((row for row in top if _heading_count(row) > MAX_HEADINGS), None):
        return f"row {wide.number} has more headings than the limit of {MAX_HEADINGS:,}"
    limit = f"the limit of {MAX_TITLE_ROWS} title rows"
    for row in rows[len(top) : _ROWS_SEARCHED_FOR_ADVICE]:
        if header_row([row]):
            return f"the header in row {row.number} is below more than {limit}"

    needed = "the columns must be origin and destination, or type, side and bay"
    row = max(top, key=lambda row: len(_named(row, likely=True)))
    named = _named(row, likely=True)
    shape = max((ENDS, REQUEST), key=lambda shape: len(named.keys() & shape))
    missing = [column for column in shape if column not in named]
    if len(missing) == len(shape):
        within = f" within {limit}" if len(rows) > _ROWS_SEARCHED_FOR_ADVICE else ""
        return f"no header found{within}: {needed}, and row {row.number} has {quote(row.cells)}"
    close = _misspellings(row, missing[0])
    hint = f"is {quote(row.cells[close[0]])} a misspelling?" if close else needed
    return f"row {row.number} has no {missing[0].field!r} column: {hint}"
