"""Reading xlsx. openpyxl is imported on first use, since it is slow to load."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import cached_property, lru_cache
from itertools import repeat
from typing import Any, NamedTuple

from asc_env.errors import InputError, quote, require_choice
from asc_env.files.access import naming
from asc_env.files.job_table.header import Chosen, with_header
from asc_env.files.job_table.rows import (
    MAX_CELLS,
    MAX_ROWS,
    Cell,
    DateCell,
    Row,
    Unusable,
    is_empty,
    take_rows,
)
from asc_env.files.job_table.settings import TableSettings
from asc_env.files.job_table.workbook_archive import WorkbookArchive

_MERGE = re.compile(rb"mergeCell\s+ref=.([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})")
_VALUE = re.compile(rb"<(\w+:)?(v|is|f)[\s>]")
_HIDDEN_ROW = re.compile(rb"<(?:\w+:)?row(?=[^<>]*\shidden=.[1t])[^<>]*\sr=.(\d{1,7})")
_FIRST_YEAR = 366  # days
_NOT_CALCULATED = Unusable(
    "is a formula with no saved value: open the workbook, recalculate it "
    "(Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and save it"
)


class Sheet(NamedTuple):
    name: str
    rows: list[Row]
    others: list[str]  # the sheets that were passed over, unless this one was asked for


def read_sheet(content: bytes, settings: TableSettings) -> Sheet:
    """The sheet that is asked for, or else the only visible one that holds a job table."""
    with _as_input_errors(), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        book, name, others = _Workbook(content), settings.sheet, []
        if name is None:
            name = book.job_sheet(settings.column)
            others = [other for other in book.sheets if other != name and book.may_hold_data(other)]
        require_choice("sheet", name, book.sheets)
        with naming(f"sheet {quote(name)}"):
            return Sheet(name, take_rows(book.rows(name), settings.picks_rows), others)


@contextmanager
def _as_input_errors() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl lets any kind through from a damaged file
        raise InputError(f"it is not a readable xlsx workbook: {quote(str(error))}") from None


class _Workbook:
    def __init__(self, content: bytes) -> None:
        self._archive = WorkbookArchive(content)
        self._cells_read = 0
        self.sheets = self._load(saved_values=False)

    def _load(self, saved_values: bool) -> dict[str, Any]:
        from openpyxl import load_workbook

        file = io.BytesIO(self._archive.content)
        book = load_workbook(file, read_only=True, data_only=saved_values, keep_links=False)
        sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
        for sheet in sheets.values():
            sheet.reset_dimensions()  # some programs record too few rows
        return sheets

    @cached_property
    def _saved_values(self) -> dict[str, Any]:
        return self._load(saved_values=True)

    def may_hold_data(self, name: str) -> bool:
        return _VALUE.search(self._archive.part(self.sheets[name]._worksheet_path)) is not None

    def job_sheet(self, chosen: Chosen) -> str:
        visible = [name for name, sheet in self.sheets.items() if sheet.sheet_state == "visible"]
        with_jobs = with_header({name: self.rows(name) for name in visible}, chosen)
        if len(with_jobs) > 1:
            names = ", ".join(map(quote, with_jobs))
            raise InputError(f"several sheets hold jobs, so choose the sheet: {names}")
        filled = (name for name in with_jobs or visible if next(self.rows(name), None))
        if (name := next(filled, None)) is None:
            raise InputError("the workbook is empty")
        return name

    def rows(self, name: str) -> Iterator[Row]:
        sheet = self.sheets[name]
        xml = self._archive.part(sheet._worksheet_path)  # read-only sheets do not list merges
        merges, hidden = _merges(xml), set(map(int, _HIDDEN_ROW.findall(xml)))
        has_formulas = re.search(rb"<(\w+:)?f[\s>/]", xml)
        saved = self._saved_values[name].iter_rows() if has_formulas else repeat(None)
        merged: dict[int, tuple[int, Cell]] = {}
        for number, (written, values) in enumerate(zip(sheet.iter_rows(), saved, strict=False), 1):
            self._cells_read += len(written)
            if number > MAX_ROWS or self._cells_read > MAX_CELLS:
                raise InputError(
                    f"it is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells"
                )
            cells = [self._cell(*pair) for pair in zip(written, values or written, strict=True)]
            if all(map(is_empty, cells)):
                continue
            # A cell that is merged downwards stands for each of its rows.
            merged = {column: merge for column, merge in merged.items() if number <= merge[0]}
            for column, (_, cell) in merged.items():
                cells += [""] * (column + 1 - len(cells))
                cells[column] = cell
            for column, cell in enumerate(cells):
                if last_row := merges.get((number, column)):
                    merged[column] = last_row, cell
            self._cells_read += len(cells) - len(written)
            yield Row(number, cells, number in hidden)

    def _cell(self, written: Any, saved: Any) -> Cell:
        value = saved.value
        if written.data_type == "f":
            missing = value is None and saved.data_type != "str"
            if missing or (value == 0 and self._archive.awaits_calculation):
                return _NOT_CALCULATED
        if value is None:
            return ""
        if saved.data_type == "e":
            return Unusable(f"holds the error {quote(value)}")
        if isinstance(value, str | bool):
            return str(value)
        if not isinstance(value, int | float):
            return _date(value)
        shown_as = self._archive.number_format(saved._style_id)
        if _is_date_format(shown_as):
            return _date(_moment(value, shown_as, saved.parent.parent.epoch))
        if not abs(value) < 1e15:
            return Unusable("has more digits than a spreadsheet keeps")
        if isinstance(value, int) and re.fullmatch("00+", shown_as):
            return str(value).zfill(len(shown_as))  # an id that is shown as 007
        return value


def _date(moment: object) -> Unusable:
    cause = f"is a date or a time, {moment}: give a plain number or text"
    if isinstance(moment, timedelta) and moment >= timedelta():
        hours, rest = divmod(moment, timedelta(hours=1))
        return DateCell(cause, f"{hours:02}{str(rest)[1:]}")
    return DateCell(cause, str(moment)) if isinstance(moment, date | time) else Unusable(cause)


@lru_cache(maxsize=100)
def _is_date_format(number_format: str) -> bool:
    from openpyxl.styles.numbers import is_date_format

    return is_date_format(number_format)


def _moment(days: float, number_format: str, epoch: datetime) -> object:
    from openpyxl.styles.numbers import is_timedelta_format
    from openpyxl.utils.datetime import from_excel

    try:
        # A time of day that a formula took past midnight is not a date in January 1900.
        elapsed = is_timedelta_format(number_format) or days < _FIRST_YEAR
        moment = from_excel(days, epoch, timedelta=elapsed)
    except (OverflowError, ValueError):
        return days
    shows_time = re.search("[hs]", re.sub(r'"[^"]*"|\[[^]]*\]', "", number_format.lower()))
    if days % 1 or shows_time:
        return moment
    return moment.date() if isinstance(moment, datetime) else days


def _merges(xml: bytes) -> dict[tuple[int, int], int]:
    """The last row of each merged range, by the row and column of its first cell."""
    from openpyxl.utils import column_index_from_string

    return {
        (int(first), column_index_from_string(letters.decode()) - 1): int(last)
        for letters, first, last in _MERGE.findall(xml)
    }
