"""Writing tables. Text never becomes a formula."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from asc_env.files.access import require_suffix
from asc_env.files.atomic import StrPath, write_atomically

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
Rows = Iterable[Sequence[Any]]


def is_formula(text: str) -> bool:
    """Whether a spreadsheet that opens a CSV file might evaluate `text`."""
    return text.lstrip().startswith(("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20"))


def write_table(path: StrPath, header: Sequence[str], rows: Rows) -> None:
    """Write CSV, TSV or xlsx, as the suffix says. `None` and NaN give empty cells."""
    suffix = require_suffix(path, TABLE_SUFFIXES)
    if suffix == ".xlsx":
        write_workbook(path, header, {"Sheet1": rows})
        return
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter="," if suffix == ".csv" else "\t", lineterminator="\n")
    for row in [header, *rows]:
        values = map(_plain, row)
        writer.writerow(f"'{v}" if isinstance(v, str) and is_formula(v) else v for v in values)
    text = buffer.getvalue()
    # Without the mark Excel reads UTF-8 as the local code page.
    write_atomically(path, text.encode("ascii" if text.isascii() else "utf-8-sig"))


def write_workbook(path: StrPath, header: Sequence[str], sheets: Mapping[str, Rows]) -> None:
    """Write an xlsx workbook whose sheets share one header."""
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate([header, *rows], 1):
            for column, value in enumerate(map(_plain, row), 1):
                cell = sheet.cell(number, column, value)
                if isinstance(value, str):
                    cell.data_type = "s"
                    if is_formula(value):
                        cell.quotePrefix = True  # so that it stays text when it is edited
        for cells in sheet.columns:
            cells[0].font = Font(bold=True)
            longest = max(len(str(cell.value)) for cell in cells)
            sheet.column_dimensions[cells[0].column_letter].width = min(longest + 3, 50)
        sheet.freeze_panes = "A2"
    file = io.BytesIO()
    book.save(file)
    write_atomically(path, file.getvalue())


def _plain(value: Any) -> str | float | None:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    if value is None or isinstance(value, int | float):
        return value
    # XML cannot hold control characters, nor UTF-8 lone surrogates.
    return "".join("\ufffd" if _is_unwritable(letter) else letter for letter in str(value))


def _is_unwritable(letter: str) -> bool:
    return (letter < " " and letter not in "\t\n") or "\ud800" <= letter <= "\udfff"
