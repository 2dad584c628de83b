"""Finding a job table's header, and the meaning of its columns."""

import re
from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice
from typing import NamedTuple

from asc_env.errors import InputError, quote
from asc_env.files.job_table.columns import HEADERS
from asc_env.files.job_table.rows import Cell, Row, column_letters
from asc_env.files.job_table.words import SECONDS, plain

ENDS = ("origin", "destination")
REQUEST = ("type", "side", "bay")
TIMES = ("release", "due")
MAX_TITLE_ROWS = 50
MAX_HEADINGS = 1_000
_MAX_HEADING_LENGTH = 100


class Header(NamedTuple):
    row: Row
    columns: dict[str, int]  # of the fields that are read

    def place(self, row: Row, field: str) -> str:
        return f"row {row.number}, column {column_letters(self.columns[field])} ({field})"


def header_row(rows: Iterable[Row]) -> Row | None:
    """The first row that names all the columns of one of the two shapes."""
    return next((row for row in islice(rows, MAX_TITLE_ROWS + 1) if _shapes(row)), None)


def read_header(rows: list[Row]) -> Header:
    row = header_row(rows)
    if row is None:
        raise InputError(_why_no_header(rows[: MAX_TITLE_ROWS + 1]))
    named = _named_columns(row)
    fields = [field for field in ("id", *_shapes(row), *TIMES) if field in named]
    header = Header(row, {field: _choose(row, field, named[field]) for field in fields})
    for field in TIMES:
        if field in named:
            _require_seconds(header, field)
        else:
            _refuse_misspelling(row, field)
    return header


def _split(heading: Cell) -> tuple[str, str]:
    """A heading's name, and the remark after it: `Release (s)` or `release/s`."""
    text = plain(str(heading)[:_MAX_HEADING_LENGTH])
    if text in HEADERS:
        return text, ""
    name, *remark = re.split(r"[(\[/]", text, maxsplit=1)
    return name, "".join(remark).rstrip(")]")


def _field(heading: Cell) -> str | None:
    name = _split(heading)[0]
    # A heading in two languages, such as "Origin 起点", must say the same in both.
    meanings = {HEADERS.get(part) for part in re.findall(r"[\0-\x7f]+|[^\0-\x7f]+", name)}
    return HEADERS.get(name) or (meanings.pop() if len(meanings) == 1 else None)


def _named_columns(row: Row) -> dict[str, list[int]]:
    headings = {column: heading for column, heading in enumerate(row.cells) if heading}
    if len(headings) > MAX_HEADINGS:
        return {}
    named = defaultdict(list)
    for column, heading in headings.items():
        if field := _field(heading):
            named[field].append(column)
    return named


def _shapes(row: Row) -> list[str]:
    named = _named_columns(row).keys()
    return [field for shape in (ENDS, REQUEST) if named >= set(shape) for field in shape]


def _choose(row: Row, field: str, columns: list[int]) -> int:
    """A field's own name wins over its synonyms, which are then extra columns."""

    def rank(column: int) -> int:
        name = _split(row.cells[column])[0]
        return list(HEADERS).index(name) if field == "id" and name in HEADERS else name != field

    best, *others = sorted(columns, key=rank)
    if others and rank(others[0]) == rank(best):
        raise InputError(
            f"row {row.number}: columns {column_letters(best)} and {column_letters(others[0])} "
            f"both give the {field}: rename or delete one"
        )
    return best


def _require_seconds(header: Header, field: str) -> None:
    unit = _split(header.row.cells[header.columns[field]])[1]
    if unit and unit not in SECONDS and HEADERS.get(unit) != field:
        place = header.place(header.row, field)
        raise InputError(f"{place}: times must be in seconds, not {quote(unit)}")


def _resembles(heading: Cell, field: str) -> bool:
    name = _split(heading)[0]
    words = [word for word, meaning in HEADERS.items() if meaning == field]
    return (
        name.startswith(field)
        or sorted(name) == sorted(field)
        or bool(get_close_matches(name, words, n=1, cutoff=0.8))
    )


def _refuse_misspelling(row: Row, field: str) -> None:
    """Ignoring a misspelt time column would solve another problem than the user's."""
    for column, heading in enumerate(row.cells):
        if heading and not _field(heading) and _resembles(heading, field):
            raise InputError(
                f"row {row.number}, column {column_letters(column)}: unknown column "
                f"{quote(heading)}: did you mean {field!r}? If not, rename it to have it ignored"
            )


def _why_no_header(rows: list[Row]) -> str:
    needed = "the columns must be origin and destination, or type, side and bay"
    if not rows:
        return "the table is empty"
    row = max(rows, key=lambda row: len(_named_columns(row)))
    named = _named_columns(row)
    shape = max((ENDS, REQUEST), key=lambda shape: len(named.keys() & shape))
    missing = [field for field in shape if field not in named]
    if len(missing) == len(shape):
        return f"no header found: {needed}, and row {row.number} has {quote(row.cells)}"
    close = [cell for cell in row.cells if not _field(cell) and _resembles(cell, missing[0])]
    hint = f"is {quote(close[0])} a misspelling?" if close else needed
    return f"row {row.number} has no {missing[0]!r} column: {hint}"
