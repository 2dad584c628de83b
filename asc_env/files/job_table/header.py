"""Finding a job table's header, and which column each of its headings names."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from difflib import get_close_matches
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from asc_env.errors import InputError, quote, suggest
from asc_env.files.job_table import columns as col
from asc_env.files.job_table.columns import AFTER, COLUMNS, CONTAINER, ENDS, ID, REQUEST, Column
from asc_env.files.job_table.rows import Cell, Row, column_letters, is_empty, text_of
from asc_env.files.job_table.units import unit_at_end
from asc_env.files.job_table.words import UNITS, plain

MAX_TITLE_ROWS = 50
MAX_HEADINGS = 1_000
_MAX_HEADING_LENGTH = 100
_MAX_SUGGESTED = 50
_ROWS_SEARCHED_FOR_ADVICE = 500
_ALL_HEADINGS = frozenset(heading for column in COLUMNS for heading in column.headings)

# The heading that the user chose for a field. An empty one means that the field is not read.
Chosen = Mapping[str, str]
# Why the cells at a place cannot be that column's, beside those found so far, or None if they can.
ColumnCheck = Callable[[Column, int, Mapping[Column, int]], str | None]


class OtherPlaces(NamedTuple):
    after: Sequence[int]  # all the places of `AFTER`
    containers: Sequence[int]  # those that may name containers, even if none repeats
    passed_over: dict[int, str]  # those with a likely heading and other cells, with the reason


def header_row(rows: Iterable[Row], chosen: Chosen) -> Row | None:
    """The first row that names all the columns of a shape: surely, or else likely."""
    found = _first_header(rows, chosen)
    return found[0] if found else None


def with_header(readings: Mapping[str, Iterable[Row]], chosen: Chosen) -> list[str]:
    """Which of a file's sheets, or ways to be split, have a sure header, or else a likely one."""
    found = {
        key: header for key, rows in readings.items() if (header := _first_header(rows, chosen))
    }
    return [key for key, (_, sure) in found.items() if sure] or list(found)


def require_header_row(rows: list[Row], chosen: Chosen) -> Row:
    if (row := header_row(rows, chosen)) is None:
        raise InputError(_why_no_header(rows, chosen))
    return row


def find_heading(row: Row, heading: str) -> int | None:
    """The place of a heading that the user gave."""
    places = _places_of(row, heading)
    if len(places) > 1:
        raise InputError(
            f"row {row.number}: columns {column_letters(places[0])} and "
            f"{column_letters(places[1])} are both called {quote(heading)}: rename one"
        )
    return places[0] if places else None


def require_heading(row: Row, heading: str, flag: str) -> int:
    if (place := find_heading(row, heading)) is None:
        headings = [text for cell in row.cells[:_MAX_SUGGESTED] if (text := text_of(cell))]
        raise InputError(
            f"row {row.number} has no heading {quote(heading)} for {flag}: "
            f"{suggest(heading, headings)}"
        )
    return place


def remark_of(heading: str) -> str:
    return _split(heading)[1]


def move_columns(row: Row, chosen: Chosen) -> dict[Column, int]:
    """The columns of `row` that give each job's move."""
    fields: dict[int, str] = {}
    for field, heading in chosen.items():
        if heading:
            other = fields.setdefault(require_heading(row, heading, "--column"), field)
            if other != field and {other, field} != {ID.field, CONTAINER.field}:
                raise InputError(f"--column gives {quote(heading)} to both {other} and {field}")
    sure, likely = _named(row, False, chosen), _named(row, True, chosen)
    asked = [
        c for shape in (ENDS, REQUEST) if any(chosen.get(c.field) for c in shape) for c in shape
    ]
    if missing := [column.field for column in asked if column not in likely]:
        raise InputError(f"--column also needs a heading for {' and '.join(missing)}")
    columns = [*(_shapes(sure) or _shapes(likely)), *asked]
    return {c: _choose(row, c, sure.get(c) or likely[c]) for c in columns}


def add_columns(
    row: Row,
    places: dict[Column, int],
    why_not: ColumnCheck,
    chosen: Chosen,
    optional: Sequence[Column],
) -> OtherPlaces:
    """Adds the `optional` columns of `row` to the `places` of its moves."""
    passed_over: dict[int, str] = {}
    sure, likely = _named(row, False, chosen), _named(row, True, chosen)
    containers = sorted(likely.get(CONTAINER, []), key=lambda at: at not in sure.get(CONTAINER, []))
    repeating = [
        at for at in containers if CONTAINER.field in chosen or not why_not(CONTAINER, at, {})
    ]
    taken = {place for places_named in likely.values() for place in places_named}

    parts = col.SLOT_PARTS

    def candidates(column: Column) -> list[int]:
        if column.field in chosen:
            return sure.get(column, [])
        # "Row" and "Tier" often mean other things, so even those names are checked.
        found = [at for at in sure.get(column, []) if at not in repeating and column not in parts]
        others = likely.get(column) or [at for at in _with_unit(row, column) if at not in taken]
        for place in [] if found else others:
            if place in repeating:
                continue
            # A heading as plain as "Released at" is refused with its cells, not passed over.
            plainly = column in col.WINDOW and _resembles(row.cells[place], column)
            if not plainly and (reason := why_not(column, place, places)):
                passed_over[place] = reason
            else:
                found.append(place)
        if column in (col.COLLECT, col.ENDED) and len(found) > 1 and column not in sure:
            named = [at for at in found if _split(row.cells[at])[0] == column.field]
            reason = f"it is one of several that may give {column.field}: choose with --column"
            passed_over.update(dict.fromkeys(set(found) - set(named[:1]), reason))
            return named[:1]
        return found

    # A likely column of times must suit the sure one, so that one is found first.
    for column in (*sorted(optional, key=lambda column: column not in sure), *parts):
        if (found := candidates(column)) and (len(found) == 1 or column not in parts):
            places[column] = _choose(row, column, found)
    if repeating:
        places[CONTAINER] = repeating[0]
        if ID.field not in chosen:
            places.setdefault(ID, places[CONTAINER])
    if after := candidates(AFTER):
        places[AFTER] = after[0]
    for column in col.WINDOW:
        if column not in places and column.field not in chosen:
            _refuse_misspelling(row, column, {*taken, *passed_over, *places.values()})
    return OtherPlaces(after, containers, passed_over)


def _first_header(rows: Iterable[Row], chosen: Chosen) -> tuple[Row, bool] | None:
    """The header, and whether it is sure."""
    seen = []
    for row in islice(rows, MAX_TITLE_ROWS + 1):
        if _shapes(_named(row, False, chosen)):
            return row, True
        seen.append(row)
    return next(((row, False) for row in seen if _shapes(_named(row, True, chosen))), None)


def _places_of(row: Row, heading: str) -> list[int]:
    """Where `heading` stands as it is written, or else but for case, spaces and punctuation."""
    texts = {place: text_of(cell) for place, cell in enumerate(row.cells) if cell != ""}
    exact = [place for place, text in texts.items() if text == heading.strip()]
    return exact or [at for at, text in texts.items() if text and plain(text) == plain(heading)]


def _with_unit(row: Row, column: Column) -> list[int]:
    """Headings such as `release_min` or `pick minutes`."""
    if not column.in_seconds:
        return []
    texts = [text_of(cell)[:_MAX_HEADING_LENGTH] for cell in row.cells]
    names = set(map(plain, texts))
    # "pick" alone is no heading, so it needs a clear unit: "drop h" may be a height.
    bare = column.field.removesuffix("_seconds")
    stems = {word: {*column.headings, *[bare] * (len(word) > 3 or word == "ms")} for word in UNITS}
    return [
        place
        for place, text in enumerate(texts)
        if (unit := unit_at_end(text))
        for word in UNITS
        if UNITS[word] == unit and plain(text).endswith(word)
        for stem in {plain(text).removesuffix(word)} & stems[word]
        if f"{stem}max" not in names  # beside which "min" is the minimum
    ]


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


def _named(row: Row, likely: bool, chosen: Chosen) -> dict[Column, list[int]]:
    if _heading_count(row) > MAX_HEADINGS:
        return {}
    given = {c: _places_of(row, chosen[c.field]) for c in COLUMNS if chosen.get(c.field)}
    owners = {place: column for column, places in given.items() for place in places}
    named = {column: places for column, places in given.items() if places}
    for place, heading in enumerate(row.cells):
        for column in _columns_called(_split(heading)[0], likely) if heading else ():
            # Only the id and the container may share a column.
            free = place not in owners or {column, owners[place]} == {ID, CONTAINER}
            if free and column.field not in chosen:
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
            f"both give the {column.field}: rename or delete one, or choose with --column"
        )
    return best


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


def _refuse_misspelling(row: Row, column: Column, taken: Set[int]) -> None:
    """Leaving out a misspelt time column would solve another problem than the user's."""
    for place in sorted(set(_misspellings(row, column)) - taken):
        raise InputError(
            f"row {row.number}, column {column_letters(place)}: unknown column "
            f"{quote(row.cells[place])}: did you mean {column.field!r}? "
            f"Say so with --column {quote(f'{column.field}={text_of(row.cells[place])}')}. "
            f"If not, rename it, or give --column {column.field}= to have it ignored"
        )


def _why_no_header(rows: list[Row], chosen: Chosen) -> str:
    if not rows:
        return "the table is empty"
    top = rows[: MAX_TITLE_ROWS + 1]
    if wide := next((row for row in top if _heading_count(row) > MAX_HEADINGS), None):
        return f"row {wide.number} has more headings than the limit of {MAX_HEADINGS:,}"
    limit = f"the limit of {MAX_TITLE_ROWS} title rows"
    for row in rows[len(top) : _ROWS_SEARCHED_FOR_ADVICE]:
        if header_row([row], chosen):
            return f"the header in row {row.number} is below more than {limit}"

    needed = (
        "the columns must be origin and destination, or type, side and bay (--column names them)"
    )
    row = max(
        top, key=lambda row: (len(_named(row, True, chosen)), bool(chosen) and _heading_count(row))
    )
    for heading in filter(None, chosen.values()):
        require_heading(row, heading, "--column")
    named = _named(row, True, chosen)
    shape = max((ENDS, REQUEST), key=lambda shape: len(named.keys() & shape))
    missing = [column for column in shape if column not in named]
    if len(missing) == len(shape):
        within = f" within {limit}" if len(rows) > _ROWS_SEARCHED_FOR_ADVICE else ""
        return f"no header found{within}: {needed}, and row {row.number} has {quote(row.cells)}"
    close = _misspellings(row, missing[0])
    hint = f"is {quote(row.cells[close[0]])} a misspelling?" if close else needed
    return f"row {row.number} has no {missing[0].field!r} column: {hint}"
