"""Reading CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress

from asc_env.errors import InputError, quote
from asc_env.files.decoding import ASK_FOR_ENCODING, decode
from asc_env.files.job_table.columns import CHINESE_WORDS
from asc_env.files.job_table.header import Chosen, header_row, with_header
from asc_env.files.job_table.rows import (
    MAX_CELLS,
    MAX_ROWS,
    Notation,
    Row,
    column_letters,
    is_empty,
    take_rows,
)
from asc_env.files.job_table.settings import TableSettings

_SEPARATORS = (",", ";", "\t", "|", "\uff0c", "\uff1b", " ")
# Spreadsheets separate by semicolons exactly where the comma is the decimal mark.
_USUAL_MARKS = {",": ".", ";": ","}
_HEAD_LENGTH = 100_000


def read_delimited(content: bytes, settings: TableSettings) -> tuple[list[Row], Notation]:
    text, known = decode(content, settings.encoding, CHINESE_WORDS)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"there are more rows than the limit of {MAX_ROWS:,}")
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*(?=\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _find_separator(text[:_HEAD_LENGTH], settings.column)
    if text.count(separator) > MAX_CELLS:
        raise InputError(f"there are more cells than the limit of {MAX_CELLS:,}")
    try:
        rows = take_rows(_rows(text, separator), settings.picks_rows)
    except InputError:
        # The csv module takes no spaces after a closing quote.
        text = re.sub(rf'" ++(?={re.escape(separator)}|\n|$)', '"', text)
        rows = take_rows(_rows(text, separator), settings.picks_rows)

    if header := header_row(rows, settings.column):
        for row in rows[rows.index(header) + 1 :]:
            _require_shape(row, len(header.cells), separator)
    elif not known:
        raise InputError(f"no header found, in an unknown code page: {ASK_FOR_ENCODING}")
    return rows, Notation(_USUAL_MARKS.get(separator), known)


def _find_separator(head: str, chosen: Chosen) -> str:
    def split_by(separator: str) -> Iterator[Row]:
        with suppress(InputError):
            yield from _rows(head, separator, strict=False)

    fitting = with_header({separator: split_by(separator) for separator in _SEPARATORS}, chosen)
    return fitting[0] if fitting else max(_SEPARATORS[:-1], key=head.count)


def _rows(text: str, separator: str, strict: bool = True) -> Iterator[Row]:
    number = 0
    try:
        lines = io.StringIO(text)
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
        for number, cells in enumerate(reader, 1):
            if "".join(cells).strip():
                yield Row(number, list(cells))
    except (csv.Error, ValueError) as error:
        cause = "a cell is too long, or " if "limit" in str(error) else ""
        raise InputError(f"row {number + 1}: {cause}a quotation mark is not closed") from None


def _require_shape(row: Row, width: int, separator: str) -> None:
    for column, cell in enumerate(row.cells):
        if column >= width and not is_empty(cell):
            raise InputError(
                f"row {row.number}, column {column_letters(column)}: {quote(cell)} is beyond the "
                f"last heading: put quotation marks around any cell that contains {separator!r}"
            )
        if "\n" in str(cell) and separator != " " and _holds_a_row(str(cell), width, separator):
            raise InputError(
                f"row {row.number}, column {column_letters(column)}: "
                "a quotation mark is not closed, and takes in the rows below"
            )


def _holds_a_row(cell: str, width: int, separator: str) -> bool:
    """Two stray quotes in a column of notes make valid CSV, without the jobs between them."""
    later_lines = cell.split("\n")[1:]
    spanned = separator.join(later_lines)
    return cell.count(separator) >= width - 1 and any(
        part.strip().isdigit() for part in spanned.split(separator)
    )
