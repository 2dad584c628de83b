"""A table's columns of times. Each has one reading, which all its cells decide together."""

import math
import re
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone
from typing import Any, NamedTuple

from asc_env.errors import InputError, quote
from asc_env.files.access import naming
from asc_env.files.job_table import units
from asc_env.files.job_table.columns import COLLECT, DUE, ENDED, RELEASE, WINDOW, Column
from asc_env.files.job_table.header import remark_of
from asc_env.files.job_table.numerals import is_number, readings
from asc_env.files.job_table.rows import Cell, is_empty, text_of
from asc_env.files.job_table.settings import flag_of
from asc_env.files.job_table.stamps import DAY, Stamp, read_stamp, read_window
from asc_env.files.job_table.table import Table
from asc_env.files.job_table.timeline import Entry, to_millisecond
from asc_env.files.job_table.words import NEVER, NOT_ENDED, NOTHING, UNITS, plain
from asc_env.model.clock import ANY_DAY, YEARS, Start, clock_time, moment_at
from asc_env.model.job import MAX_TIME

_NULLS = ("NULL", "\\N")  # how databases export an empty cell
_CLOCK_REMARK = re.compile(r"(?:[dmyhs/t]|am|pm){4,}|(?:utc|gmt).*|local(?:time)?|lt|unix|epoch")
_MINUTES_AND_SECONDS = re.compile(r"([0-9]{1,6}):([0-5][0-9](?:\.[0-9]+)?)")
_DIGITS = re.compile(r"[\d.,' eE+]+")
_WESTERN_ZONES = {timezone(timedelta(hours=-hours)) for hours in (*range(1, 13), 2.5, 3.5, 9.5)}
_LOOKS = {"hhmm": "a clock time", "excel": "a spreadsheet's date or time that lost its format"}
_WHEN_EARLY = {
    RELEASE: "the job counts as released then",
    DUE: "the job's lateness is counted from then",
    COLLECT: "the vehicle's wait is counted from then",
    ENDED: "the move counts as ended then",
}


class Times(NamedTuple):
    values: list[dict[str, Any]]  # for each job, by field, in seconds from time 0
    start: Start | None
    overdue: dict[int, str]  # the due times before time 0, as they were typed
    extremes: list[str]  # the first and the last time, as typed and as read
    lack_dates: bool  # whether the table gives times of day alone
    ended: dict[int, float | None]  # by the row's place among `Table.rows` and then `Table.done`


@dataclass
class _Time:
    """A filled cell. It gets a `stamp` if it shows a clock, and in the end its `seconds`."""

    job: int
    column: Column
    cell: Cell
    place: str
    unit: str | None
    stamp: Stamp | None = None
    seconds: float = 0
    lasts: timedelta = timedelta()  # of the window that it ends

    @property
    def text(self) -> str:
        return text_of(self.cell)

    @property
    def label(self) -> str:
        return f"{self.place}: {quote(self.text)}"


def read_times(table: Table, leaving: Set[int]) -> Times:
    """Only the jobs that are `leaving` the block have a vehicle that collects them."""
    times = [time for c in table.places if c.in_seconds for time in _filled_cells(table, c)]
    stays = [t for t in times if t.column is COLLECT and t.job not in leaving]
    table.notice(
        [f"{time.label} is not used" for time in stays],
        ": the move ends in the stack, where no vehicle collects it. "
        "The arrival of a vehicle that brings a container is its release",
    )
    times = [t for t in times if t.column is not COLLECT or t.job in leaving]
    _read_clock_digits(table, [t for t in times if t.unit == "hhmm" and is_number(t.cell)])
    times = _with_windows(table, times)
    on_clock = any(
        t.stamp or (not is_number(t.cell) and read_stamp(t.text))
        for t in times
        if t.column.is_moment
    )
    for time in times:
        with naming(time.place):
            time.stamp = time.stamp or _read_cell(table, time, on_clock)
    for column in table.places:
        if column.in_seconds:
            _apply_heading(table, column, [time for time in times if time.column is column])
    times = _of_one_kind(table, [time for time in times if not _is_in_the_year_9999(time)])
    table.notice([f"{t.label} is rounded to a millisecond" for t in times if _is_too_fine(t)])
    times = [t for t in times if t.column is not ENDED or t.stamp or t.seconds]  # 0 is no time
    moments = [time for time in times if time.column.is_moment]
    start = _place(table, [time for time in moments if time.stamp])
    lack_dates = any(time.stamp and not time.stamp.days for time in moments)
    _name_unused_settings(table, moments, start, lack_dates)
    rows = [*table.rows, *table.done]
    values: list[dict[str, Any]] = [{} for _ in rows]
    for time in times:
        seconds = max(time.seconds, 0) if time.stamp else time.seconds
        values[time.job][time.column.field] = round(seconds, 3)
    ended = {job: own.pop(ENDED.field) for job, own in enumerate(values) if ENDED.field in own}
    ended |= {job: None for job, row in enumerate(rows) if _is_not_ended(table.cell(row, ENDED))}
    extremes = [
        f"{which} time: {quote(time.text)} in row {rows[time.job].number}, "
        f"read as {spelt_moment(start if time.stamp else None, time.seconds)}"
        for which, pick in (("first", min), ("last", max))
        for time in ([pick(moments, key=lambda time: time.seconds)] if moments else [])
    ]
    overdue = {time.job: time.text for time in moments if time.column is DUE and time.seconds < 0}
    return Times(values, start, overdue, extremes, lack_dates, ended)


def _filled_cells(table: Table, column: Column) -> Iterator[_Time]:
    heading, given = table.text(table.top, column), table.settings.time_unit
    unit = UNITS.get(remark_of(heading)) or units.unit_at_end(heading)
    if column.is_moment and given and unit not in (None, given):
        table.notices.append(f"--time-unit {given} replaces the unit in {quote(heading)}")
    unit = (given or unit) if column.is_moment else None if unit == "hhmm" else unit
    unknown = []
    for job, row in enumerate(table.rows + table.done * (column is ENDED)):
        if is_placeholder(cell := table.cell(row, column), column):
            is_word = any(map(str.isalpha, text := text_of(cell))) and text not in _NULLS
            if is_word and not _is_not_ended(cell):
                unknown.append(f"{table.name(row, column)}: {quote(text)} is no time")
        elif _is_filled(cell, column is DUE):
            yield _Time(job, column, cell, table.name(row, column), unit)
    table.notice(unknown, ", so the cell counts as empty")


def is_placeholder(cell: Cell, column: Column) -> bool:
    """Such as a dash, in a column that only some rows have a time for."""
    if column is ENDED and _is_not_ended(cell):
        return True
    return column in (COLLECT, ENDED) and isinstance(cell, str) and plain(cell) in NOTHING


def _is_not_ended(cell: Cell) -> bool:
    return isinstance(cell, str) and plain(cell) in NOT_ENDED


def _is_filled(cell: Cell, may_be_never: bool) -> bool:
    text = text_of(cell)  # plain() drops a minus sign, and -inf is not "never"
    never = may_be_never and "-" not in text and plain(text) in NEVER
    return not (is_empty(cell) or text in _NULLS or never)


def _numerals(table: Table, times: Sequence[_Time]) -> tuple[list[str], list[float]]:
    values = []
    for time in times:
        with naming(time.place):
            values.append(table.number(time.cell))
    return [time.text.removeprefix("'") for time in times], values


def _read_clock_digits(table: Table, times: Sequence[_Time]) -> None:
    for time, digits in zip(times, units.clock_digits(*_numerals(table, times)), strict=True):
        time.stamp = units.stamp_in_digits(digits)
        if time.stamp is None:
            raise InputError(f"{time.label} must be a clock time such as 0758 or 7.58")


def _with_windows(table: Table, times: list[_Time]) -> list[_Time]:
    """A window gives its own column's time, and the other one if the row lacks that."""
    found = [(t, window) for t in times if t.column.is_moment and (window := read_window(t.text))]
    if not found or _are_offsets(table, found):
        return times
    filled, unused, opened = {(time.job, time.column) for time in times}, [], []
    for time, window in found:
        if time.column not in WINDOW:
            time.stamp = window[0]
            opened.append(f"{time.label} is a window")
            continue
        for column, stamp in zip(WINDOW, window, strict=True):
            lasts = to_millisecond(stamp.clock) - to_millisecond(window[0].clock)
            if column is time.column:
                time.stamp, time.lasts = stamp, lasts
            elif (time.job, column) in filled:
                unused.append(f"{time.label} gives no {column.field} time: the row has its own")
            else:
                times.append(replace(time, column=column, stamp=stamp, lasts=lasts))
    table.notice(unused)
    table.notice(opened, ", and its opening counts")
    return times


def _are_offsets(table: Table, windows: Sequence[tuple[_Time, tuple[Stamp, Stamp]]]) -> bool:
    """Whether the -09:00 in each of these is rather the offset of a time zone."""
    zones = {s.zone if (s := read_stamp(time.text)) and s.days else None for time, _ in windows}
    if table.settings.time_unit == "window" or not zones <= _WESTERN_ZONES:
        return False
    spans = {(to_millisecond(a.clock), to_millisecond(b.clock)) for _, (a, b) in windows}
    first, local = windows[0][0], table.settings.calendar().zone
    if local in zones or any(end - begin > DAY / 2 for begin, end in spans):
        return True
    if len(zones) > 2:  # more than summer and winter time
        return False
    # An offset stays while the time before it changes, and takes no heed of midnight.
    are_offsets = len(spans) > len(zones) or max(e for _, e in spans) > DAY or "T" in first.text
    choice = f"a window: give --time-zone={min(map(str, zones))[3:]} if that is its zone"
    if are_offsets:
        choice = "a time with its zone: give --time-unit window if it is a window"
    table.notices.append(f"{first.label} is read as {choice}")
    return are_offsets


def _read_cell(table: Table, time: _Time, on_clock: bool) -> Stamp | None:
    """The clock's time in a cell, or else `None`, and its seconds are set."""
    text, is_moment = units.with_colons(time.text, time.unit), time.column.is_moment
    is_text = isinstance(time.cell, str) and not is_number(time.cell)
    if time.unit == "mm:ss" and (parts := _MINUTES_AND_SECONDS.fullmatch(text)):
        time.seconds = 60 * int(parts[1]) + float(parts[2])
    elif not is_number(time.cell) and (stamp := read_stamp(text)):
        if is_moment:
            return stamp
        if stamp.days or stamp.clock is None or not re.fullmatch(r"\d+:\d+:[\d.]+", text):
            raise InputError(f"must be a length of time, such as 45 or 0:00:45, not {quote(text)}")
        time.seconds = stamp.clock.total_seconds()
    elif is_moment and is_text and (on_clock or re.search(r"\d[:/-]\d", text)):
        raise InputError(
            f"{quote(text)} is not a date or a clock time: leave the cell empty if there is none"
        )
    else:
        value = table.number(time.cell)
        if is_moment and (stamp := units.stamp_in_number(value, time.unit)):
            if re.fullmatch(r"[0-9][.,][0-9]{0,8}[eE]\+?[0-9]+", text):
                raise InputError(f"{quote(text)} has lost digits, as spreadsheets shorten numbers")
            return stamp
        time.seconds = value * units.SECONDS_IN.get(time.unit or "s", 1)
    return None


def _apply_heading(table: Table, column: Column, times: Sequence[_Time]) -> None:
    """Gives the times their heading's zone. A remark that is not understood may be a unit."""
    heading, name = table.text(table.top, column), table.name(table.top, column)
    zone, remark = units.zone_in(heading), remark_of(heading)
    # A time of day needs its zone only if the plan is on another clock.
    converts = table.settings.calendar().local_zone not in (None, zone)
    for time in times:
        if time.stamp and (time.stamp.days or converts) and not time.stamp.zone:
            time.stamp = time.stamp._replace(zone=zone)
    if not (remark and times) or times[0].unit or remark in column.headings:
        return
    if not any(time.seconds for time in times):
        if not _CLOCK_REMARK.fullmatch(remark):
            table.notices.append(f"{name}: the remark {quote(remark)} is not used")
    elif column.field in table.settings.column:
        table.notices.append(f"{name}: {quote(remark)} is not a unit, so these are seconds")
    else:
        flag = ", or give --time-unit" * column.is_moment
        raise InputError(f"{name}: unknown unit {quote(remark)}: write s, min, h or ms{flag}")


def _is_in_the_year_9999(time: _Time) -> bool:
    days = time.stamp.days.values() if time.stamp and time.column is DUE else ()
    return any((day.year or 0) >= YEARS.stop for day in days)


def _is_too_fine(time: _Time) -> bool:
    if time.stamp:
        return time.stamp.clock not in (None, to_millisecond(time.stamp.clock))
    return not math.isclose(time.seconds, round(time.seconds, 3), rel_tol=1e-14, abs_tol=1e-9)


def _of_one_kind(table: Table, times: list[_Time]) -> list[_Time]:
    """Moments are all on a clock, with 0 for none, or all plain numbers in one plausible unit."""
    numbers = [time for time in times if time.column.is_moment and not time.stamp]
    if on_clock := next((time for time in times if time.stamp), None):
        if number := next((time for time in numbers if time.seconds), None):
            raise InputError(
                f"{number.label} is a plain number, but {on_clock.label} is a date or a clock "
                "time: write all times in one way"
            )
        zeros = [f"{time.label} is no clock time" for time in numbers if time.column is DUE]
        table.notice(zeros, ", so the job has no due time: write a time if it is due at once")
        return [time for time in times if time.stamp or not time.column.is_moment]
    numbers = [time for time in numbers if not time.unit and time.text != "0"]
    if other := units.other_unit(*_numerals(table, numbers)):
        unit, index, is_likelier = other
        looks = f"{numbers[index].label} looks like {_LOOKS[unit]}"
        advice = f"give --time-unit {unit} if it is one, or --time-unit s for seconds"
        if is_likelier:
            raise InputError(f"{looks}: {advice}")
        table.notices.append(f"{looks}, but all times are read as seconds: {advice}")
    return times


def _place(table: Table, times: Sequence[_Time]) -> Start | None:
    """Time 0. Each of `times` gets its seconds since then, which are negative before it."""
    calendar, is_chosen = table.settings.calendar(), table.settings.day_start is not None
    entries = [
        Entry(t.stamp, t.label, t.job, t.column is RELEASE, t.lasts) for t in times if t.stamp
    ]
    start, seconds = calendar.place(entries)
    if start is None or not entries:
        return start
    zero, advice = f"time 0, {clock_time(start, 0)}", ""
    for time, since in zip(times, seconds, strict=True):
        time.seconds = since
        if since > MAX_TIME:
            hints = "".join(f". {notice}" for notice in calendar.notices)
            raise InputError(f"{time.label} is more than {MAX_TIME:,} s after {zero}{hints}")
    table.notices += calendar.notices
    cure = ": to choose the days yourself, give the list's earliest time with --day-start"
    table.notice(calendar.moved, "" if is_chosen else cure)
    if not (is_chosen or entries[0].stamp.days):
        advice = f". If it is on the next day, give --day-start {start:%H:%M}"
    releases = {t.job: t.seconds for t in times if t.column is RELEASE}
    if not entries[0].stamp.days:
        soon = [t for t in times if 0 <= t.seconds < releases.get(t.job, 0)]
        table.notice([f"{time.label} is taken to be before its job's release" for time in soon])
    for column, outcome in _WHEN_EARLY.items():
        early = [
            f"{t.label} is before {zero}" for t in times if t.seconds < 0 and t.column is column
        ]
        table.notice(early, f", so {outcome}{advice}")
    days = [f"{entry.label} has no time" for entry in entries if entry.stamp.clock is None]
    table.notice(days, ", and is read as 00:00")
    return start


def _name_unused_settings(
    table: Table, times: Sequence[_Time], start: Start | None, lack_dates: bool
) -> None:
    in_unit = read_window if table.settings.time_unit == "window" else _DIGITS.fullmatch
    for name, is_used, cause in (
        ("date_order", isinstance(start, datetime), "has a date"),
        ("time_zone", isinstance(start, datetime), "has a date"),
        ("time_unit", any(in_unit(time.text) for time in times), "is written in that unit"),
        ("day_start", lack_dates, "is a time of day alone"),
    ):
        if getattr(table.settings, name) and not is_used:
            table.notices.append(f"{flag_of(name)} is not used: no time {cause}")


def spelt_moment(start: Start | None, seconds: float) -> str:
    """A moment in words that leave no doubt of its day."""
    if start is None:
        return f"{seconds:.15g} s"
    moment, clock = moment_at(start, seconds), clock_time(start, seconds, short=True)
    if isinstance(start, datetime):
        return f"{moment:%A} {moment.day} {moment:%B %Y}, {clock} {moment:%Z}".strip()
    days = (moment.date() - ANY_DAY).days
    names = {-1: "the day before", 0: "the day of time 0", 1: "the next day"}
    return f"{clock} on {names.get(days, f'day {days + 1}')}"


def kinds_of_time(cells: Sequence[Cell], unit: str | None) -> set[str]:
    """Which of "number", "time of day", "date", "date and time" and "other" are among `cells`."""
    kinds = set()
    for cell in cells:
        if not _is_filled(cell, True):
            continue
        if is_number(text := text_of(cell)):
            value = min(readings(text).values())
            stamp = units.stamp_in_number(value, None)
            if not stamp and value <= MAX_TIME:
                kinds |= {"number"} if value else set()
                continue
        else:
            stamp = (read_window(text) or [read_stamp(units.with_colons(text, unit))])[0]
        if stamp is None or not stamp.days:
            kinds.add("time of day" if stamp else "other")
        else:
            kinds.add("date" if stamp.clock is None else "date and time")
    return kinds
