"""Writing tables. Text never becomes a formula."""

import csv
import io
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any
from unicodedata import east_asian_width

import numpy as np

from asc_env.files.access import require_suffix
from asc_env.files.atomic import StrPath, write_atomically

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
_WIDEST, _FILTER_BUTTON = 47, 2  # letters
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


def write_workbook(
    path: StrPath,
    header: Sequence[str],
    sheets: Mapping[str, Rows],
    *,
    formats: Mapping[int, str] | None = None,
    shown: Collection[int] | None = None,
    caption: str = "",
) -> None:
    """Write an xlsx workbook whose sheets share one header, ready to be filtered and printed.

    Columns count from 0. Those with `formats` hold times, and those not `shown` are hidden.
    """
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font

    book, formats = Workbook(), formats or {}
    book.remove(book.worksheets[0])
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate([header, *rows], 1):
            for index, given in enumerate(row):
                is_time = number > 1 and index in formats
                cell = sheet.cell(number, index + 1, value := given if is_time else _plain(given))
                if is_time:
                    cell.number_format = formats[index]
                elif isinstance(value, str):
                    cell.data_type = "s"
                    if is_formula(value):
                        cell.quotePrefix = True  # so that it stays text when it is edited
                    if _width(value) > _WIDEST:
                        cell.alignment = Alignment(wrap_text=True)
        for index, (top, *cells) in enumerate(sheet.columns):
            top.font = Font(bold=True)
            texts = [formats[index]] if index in formats else [str(c.value or "") for c in cells]
            longest = max([_width(top.value or "") + _FILTER_BUTTON, *map(_width, texts)])
            column = sheet.column_dimensions[top.column_letter]
            column.width = min(longest, _WIDEST) + 3
            column.hidden = shown is not None and index not in shown
        sheet.freeze_panes, sheet.auto_filter.ref = "A2", sheet.dimensions
        _set_up_printing(sheet, caption)
    file = io.BytesIO()
    book.save(file)
    write_atomically(path, file.getvalue())


def _set_up_printing(sheet: Any, caption: str) -> None:
    sheet.page_setup.orientation = "landscape"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, 0
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.print_title_rows, sheet.print_options.gridLines = "1:1", True
    sheet.oddHeader.left.text, sheet.oddFooter.center.text = "&A", "&P / &N"
    if caption:  # where & starts a code, and the room is limited
        sheet.oddHeader.right.text = str(_plain(caption[-100:])).replace("&", "&&")


def _width(text: str) -> int:
    """In letters, of which a Chinese one takes two."""
    return len(text) + (0 if text.isascii() else sum(east_asian_width(c) in "WF" for c in text))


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
