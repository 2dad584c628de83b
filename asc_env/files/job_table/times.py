"""A table's columns of times, read together: a cell's meaning can depend on all the others."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from typing import Any

from asc_env.errors import InputError, quote
from asc_env.files.job_table.cells import CellReader, is_number, means_never, text_of
from asc_env.files.job_table.clock_times import count_from_zero, padded_clock_time
from asc_env.files.job_table.columns import DUE, RELEASE, Column
from asc_env.files.job_table.header import Header, remark_of
from asc_env.files.job_table.numerals import readings
from asc_env.files.job_table.rows import Cell, DateCell, Row, Unusable, is_empty
from asc_env.files.job_table.settings import TableSettings
from asc_env.files.job_table.stamps import Stamp, read_stamp
from asc_env.files.job_table.timeline import Entry, place, start_entry, to_millisecond
from asc_env.files.job_table.units import (
    SECONDS_IN,
    look_like_excel_days,
    stamp_in_digits,
    stamp_in_number,
    unit_at_end,
    zone_in,
)
from asc_env.files.job_table.words import UNITS, more_like_it
from asc_env.model.clock import YEARS, Start, clock_time
from asc_env.model.job import MAX_TIME

_NULLS = ("NULL", "\\N")  # how databases export an empty cell
_CLOCK_REMARK = re.compile(r"(?:[dmyhs/t]|am|pm){4,}|(?:utc|gmt).*|local(?:time)?|lt|unix|epoch")
_MINUTES_AND_SECONDS = re.compile(r"([0-9]{1,6}):([0-5][0-9](?:\.[0-9]+)?)")


class Times:
    """The times of `rows`, in seconds from time 0.

    Attributes:
        values: For each row, by field, those that it has.
        start: What the clock shows at time 0, if that is known.
        overdue: The rows whose due time was before time 0, by index.
        notices: What was changed or passed over.
    """

    def __init__(
        self,
        header: Header,
        rows: Sequence[Row],
        reader: Callable[[Cell], CellReader],
        settings: TableSettings,
    ) -> None:
        self._header, self._rows, self._reader, self._settings = header, rows, reader, settings
        self.values: list[dict[str, Any]] = [{} for _ in rows]
        self.start: Start | None = None
        self.overdue: set[int] = set()
        self.notices: list[str] = []
        self._entries: list[Entry] = []
        self._counts: list[tuple[int, Column]] = []  # moments that are plain numbers, but not 0
        self._rounded: list[tuple[int, Column]] = []
        self._units = {c: self._unit(c) for c in header.places if c.in_seconds}
        for column in self._units:
            self._read_column(column)
        self._doubt_numbers()
        self._place()
        self.notices += self._idle_settings()
        if self._rounded:
            self.notices.append(
                f"{self._label(*self._rounded[0])} is rounded to a millisecond"
                + more_like_it(len(self._rounded))
            )

    def _heading(self, column: Column) -> str:
        return text_of(self._header.row.cell(self._header.places[column]))

    def _cell(self, index: int, column: Column) -> Cell:
        return self._rows[index].cell(self._header.places[column])

    def _label(self, index: int, column: Column) -> str:
        name = self._header.name(self._rows[index], column)
        return f"{name}: {quote(text_of(self._cell(index, column)))}"

    def _unit(self, column: Column) -> str | None:
        heading = self._heading(column)
        stated = UNITS.get(remark_of(heading)) or unit_at_end(heading)
        if not column.is_moment:
            return stated if stated != "hhmm" else None
        given = self._settings.time_unit
        if given and stated and given != stated:
            self.notices.append(f"--time-unit {given} replaces the unit in {quote(heading)}")
        return given or stated

    def _read_column(self, column: Column) -> None:
        zone, has_numbers = zone_in(self._heading(column)), False
        for index, row in enumerate(self._rows):
            try:
                value = self._value(self._cell(index, column), column)
            except InputError as error:
                raise InputError(f"{self._header.name(row, column)}: {error}") from None
            if isinstance(value, Stamp):
                stamp = value._replace(zone=value.zone or (zone if value.days else None))
                self._entries.append(
                    Entry(stamp, self._label(index, column), index, column is RELEASE)
                )
                if stamp.clock and stamp.clock != to_millisecond(stamp.clock):
                    self._rounded.append((index, column))
            elif value is not None:
                self._keep_seconds(index, column, value)
                has_numbers = has_numbers or value != 0
        self._doubt_remark(column, has_numbers)

    def _keep_seconds(self, index: int, column: Column, seconds: float) -> None:
        self.values[index][column.field] = rounded = round(seconds, 3)
        if not math.isclose(seconds, rounded, rel_tol=1e-14, abs_tol=1e-9):
            self._rounded.append((index, column))
        if column.is_moment and seconds:
            self._counts.append((index, column))

    def _value(self, cell: Cell, column: Column) -> Stamp | float | None:
        text, unit = text_of(cell), self._units[column]
        if is_empty(cell) or text in _NULLS or (column is DUE and means_never(cell)):
            return None
        if unit == "mm:ss" and (parts := _MINUTES_AND_SECONDS.fullmatch(text)):
            return 60 * int(parts[1]) + float(parts[2])
        if is_number(cell):
            return self._number(cell, column)
        stamp = _written_stamp(cell)
        if stamp is None:
            if column.is_moment and isinstance(cell, str) and re.search(r"\d[:/-]\d", text):
                raise InputError(f"{quote(text)} is not a date or a clock time")
            return float(column.read(self._reader(cell)))  # which says what is wrong
        if column.is_moment:
            never = any((day.year or 0) >= YEARS.stop for day in stamp.days.values())
            return None if never and column is DUE else stamp
        if stamp.days or stamp.clock is None or not re.fullmatch(r"\d+:\d+:[\d.]+", text):
            raise InputError(f"must be a length of time, such as 45 or 0:00:45, not {quote(text)}")
        return stamp.clock.total_seconds()

    def _number(self, cell: Cell, column: Column) -> Stamp | float:
        value, unit, text = self._reader(cell).number(), self._units[column], text_of(cell)
        if column.is_moment and unit == "hhmm":
            return stamp_in_digits(text.removeprefix("'"))
        if column.is_moment and (stamp := stamp_in_number(value, unit)):
            if re.fullmatch(r"[0-9][.,][0-9]{0,8}[eE]\+?[0-9]+", text):
                raise InputError(
                    f"{quote(text)} has lost digits, as a spreadsheet shortens numbers"
                )
            return stamp
        return value * SECONDS_IN.get(unit or "s", 1)

    def _doubt_remark(self, column: Column, has_numbers: bool) -> None:
        """A remark that is not understood may be a unit, or a zone."""
        remark = remark_of(self._heading(column))
        if not remark or self._units[column] or remark in column.headings:
            return
        name = self._header.name(self._header.row, column)
        if has_numbers and column.field not in self._settings.column:
            flag = ", or give --time-unit" * column.is_moment
            raise InputError(f"{name}: unknown unit {quote(remark)}: write s, min, h or ms{flag}")
        if has_numbers:
            self.notices.append(f"{name}: {quote(remark)} is not a unit, so these are seconds")
        elif not _CLOCK_REMARK.fullmatch(remark):
            self.notices.append(f"{name}: the remark {quote(remark)} is not used")

    def _doubt_numbers(self) -> None:
        """Refuse numbers that look like a clock's, or say so if they are more likely seconds."""
        if self._settings.time_unit or self._entries:
            return
        columns = [c for c, unit in self._units.items() if c.is_moment and unit in (None, "s")]
        places = [(index, column) for column in columns for index in range(len(self._rows))]
        cells = [self._cell(*at) for at in places]
        if (padded := padded_clock_time(cells)) is not None:
            label = self._label(*places[padded])
            if not count_from_zero(cells):
                raise InputError(
                    f"{label} looks like a clock time: give --time-unit hhmm if it is one, "
                    "or --time-unit s for seconds"
                )
            self.notices.append(f"{label} could be a clock time, but all times are read as seconds")
        fine = [at for at in self._rounded if at[1].is_moment and not self._units[at[1]]]
        values = [self._reader(self._cell(*at)).number() for at in self._counts if fine]
        if values and look_like_excel_days(values):
            raise InputError(
                f"{self._label(*fine[0])} looks like a spreadsheet's date or time that lost its "
                "format: give --time-unit excel if it is one, or --time-unit s for seconds"
            )

    def _place(self) -> None:
        settings, entries = self._settings, self._entries
        if entries and self._counts:
            raise InputError(
                f"{self._label(*self._counts[0])} is a plain number, but {entries[0].label} is a "
                "date or a clock time: write all times in one way"
            )
        if not entries and settings.start is None:
            return
        start = None if settings.start is None else start_entry(settings.start)
        self.start, seconds = place(entries, start, settings.date_order, settings.zone)
        zero = f"time 0, {clock_time(self.start, 0)}"
        early: dict[bool, list[Entry]] = {True: [], False: []}
        for entry, since in zip(entries, seconds, strict=True):
            if since > MAX_TIME:
                raise InputError(f"{entry.label} is more than {MAX_TIME:,} s after {zero}")
            self.values[entry.job][(RELEASE if entry.is_release else DUE).field] = max(since, 0)
            if since < 0:
                early[entry.is_release].append(entry)
        self.overdue = {entry.job for entry in early[False]}
        for found, outcome in (
            (early[True], f"is before {zero}, so the job counts as released then"),
            (early[False], f"is before {zero}, so the job's lateness is counted from then"),
            ([e for e in entries if e.stamp.clock is None], "has no time, and is read as 00:00"),
        ):
            if found:
                self.notices.append(f"{found[0].label} {outcome}{more_like_it(len(found))}")

    def _idle_settings(self) -> Iterator[str]:
        settings = self._settings
        if not isinstance(self.start, datetime):
            for flag, value in (("date-order", settings.date_order), ("time-zone", settings.zone)):
                if value:
                    yield f"--{flag} is not used: no time has a date"
        columns = [column for column in self._units if column.is_moment]
        cells = (self._cell(index, c) for c in columns for index in range(len(self._rows)))
        if settings.time_unit and not any(map(is_number, cells)):
            yield "--time-unit is not used: no release or due time is a number"


def kinds_of_time(cells: Sequence[Cell]) -> set[str]:
    """Which of "number", "time of day", "date", "date and time" and "other" are among `cells`."""
    kinds = set()
    for cell in cells:
        text = text_of(cell)
        if is_empty(cell) or text in _NULLS or means_never(cell):
            continue
        if is_number(cell):
            value = min(readings(text).values(), default=0)
            stamp = stamp_in_number(value, None)
            if not stamp and value <= MAX_TIME:
                kinds |= {"number"} if value else set()
                continue
        else:
            stamp = _written_stamp(cell)
        if stamp is None:
            kinds.add("other")
        elif not stamp.days:
            kinds.add("time of day")
        else:
            kinds.add("date" if stamp.clock is None else "date and time")
    return kinds


def _written_stamp(cell: Cell) -> Stamp | None:
    if isinstance(cell, Unusable) and not isinstance(cell, DateCell):
        return None
    return read_stamp(text_of(cell))
