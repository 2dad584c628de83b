"""A table's columns of times. Each has one reading, which all its cells decide together."""

import math
import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta, timezone
from typing import Any, NamedTuple

from asc_env.errors import InputError, quote
from asc_env.files.job_table import units
from asc_env.files.job_table.columns import DUE, RELEASE, Column
from asc_env.files.job_table.header import remark_of
from asc_env.files.job_table.numerals import is_number, readings
from asc_env.files.job_table.rows import Cell, Unusable, is_empty, text_of
from asc_env.files.job_table.settings import flag_of
from asc_env.files.job_table.stamps import DAY, Stamp, read_stamp, read_window
from asc_env.files.job_table.table import Table
from asc_env.files.job_table.timeline import Entry, to_millisecond
from asc_env.files.job_table.words import NEVER, UNITS, plain
from asc_env.model.clock import ANY_DAY, YEARS, Start, clock_time, moment_at
from asc_env.model.job import MAX_TIME

_NULLS = ("NULL", "\\N")  # how databases export an empty cell
_CLOCK_REMARK = re.compile(r"(?:[dmyhs/t]|am|pm){4,}|(?:utc|gmt).*|local(?:time)?|lt|unix|epoch")
_MINUTES_AND_SECONDS = re.compile(r"([0-9]{1,6}):([0-5][0-9](?:\.[0-9]+)?)")
_WESTERN_ZONES = {timezone(timedelta(hours=-hours)) for hours in (*range(1, 13), 2.5, 3.5, 9.5)}
_LOOKS = {"hhmm": "a clock time", "excel": "a spreadsheet's date or time that lost its format"}
_At = tuple[int, Column]  # a job and one of its cells
_Window = tuple[Stamp, Stamp]


class _Time(NamedTuple):
    job: int
    column: Column  # where it stands
    field: Column  # what it gives: a window gives both the release and the due time
    value: Stamp | float


class Times(NamedTuple):
    values: list[dict[str, Any]]  # for each job, by field, in seconds from time 0
    start: Start | None
    overdue: dict[int, str]  # the due times before time 0, as they were typed
    extremes: list[str]  # the first and the last time, as typed and as read


def read_times(table: Table) -> Times:
    def label(time: _Time) -> str:
        return table.label(table.rows[time.job], time.column)

    stated = {column: _unit(table, column) for column in table.places if column.in_seconds}
    cells = {column: _filled_cells(table, column) for column in stated}
    moments = {(job, c): cell for c in stated if c.is_moment for job, cell in cells[c].items()}
    at = [at for at, cell in moments.items() if stated[at[1]] == "hhmm" and is_number(cell)]
    digits = dict(zip(at, units.clock_digits(*_numerals(table, at)), strict=True))
    windows = _windows(table, {at: text_of(cell) for at, cell in moments.items()})
    times = [
        t for c in stated for t in _read_column(table, c, cells[c], stated[c], digits, windows)
    ]
    own = {(time.job, time.field) for time in times if time.column is time.field}
    spare = [t for t in times if t.column is not t.field and (t.job, t.field) in own]
    table.notice([f"{label(t)} gives no {t.field.field} time: the row has its own" for t in spare])
    times = [t for t in times if t.column is t.field or (t.job, t.field) not in own]

    stamped = [time for time in times if isinstance(time.value, Stamp)]
    counts = [t for t in times if t.field.is_moment and not isinstance(t.value, Stamp)]
    if not stamped:
        _check_unit(table, [time for time in counts if not stated[time.column]])
    elif plain_number := next((time for time in counts if time.value), None):
        raise InputError(
            f"{label(plain_number)} is a plain number, but {label(stamped[0])} is a date or a "
            "clock time: write all times in one way"
        )
    else:
        zeros = [f"{label(t)} is no clock time" for t in counts if t.field is DUE]
        table.notice(zeros, ", so the job has no due time: write a time if it is due at once")

    values: list[dict[str, float]] = [{} for _ in table.rows]
    rounded, whole_days, entries = [], [], []
    for time in times:
        if isinstance(value := time.value, Stamp):
            entries.append(Entry(value, label(time), time.job, time.field is RELEASE))
            exact = value.clock in (None, to_millisecond(value.clock))
            whole_days += [f"{label(time)} has no time"] if value.clock is None else []
        else:
            exact = math.isclose(value, round(value, 3), rel_tol=1e-14, abs_tol=1e-9)
            if not (stamped and time.field.is_moment):
                values[time.job][time.field.field] = round(value, 3)
        rounded += [] if exact else [f"{label(time)} is rounded to a millisecond"]
    start, seconds = _place(table, entries)
    for time, since in zip(stamped, seconds, strict=True):
        values[time.job][time.field.field] = max(since, 0)
    table.notice(whole_days, ", and is read as 00:00")
    table.notice(rounded)

    shown = stamped or counts
    seconds = seconds or [values[time.job][time.field.field] for time in counts]
    texts = [table.text(table.rows[time.job], time.column) for time in shown]
    overdue = {t.job: texts[i] for i, t in enumerate(stamped) if t.field is DUE and seconds[i] < 0}
    extremes = [
        f"{which} time: {quote(texts[i])} in row {table.rows[shown[i].job].number}, "
        f"read as {_spelt(start if stamped else None, seconds[i])}"
        for which, pick in (("first", min), ("last", max))
        if shown
        for i in [seconds.index(pick(seconds))]
    ]
    return Times(values, start, overdue, extremes)


def _filled_cells(table: Table, column: Column) -> dict[int, Cell]:
    cells = (table.cell(row, column) for row in table.rows)
    return {job: cell for job, cell in enumerate(cells) if _is_filled(cell, column is DUE)}


def _is_filled(cell: Cell, may_be_never: bool) -> bool:
    text = text_of(cell)  # plain() drops a minus sign, and -inf is not "never"
    never = may_be_never and "-" not in text and plain(text) in NEVER
    return not (is_empty(cell) or text in _NULLS or never)


def _unit(table: Table, column: Column) -> str | None:
    heading, given = table.text(table.top, column), table.settings.time_unit
    stated = UNITS.get(remark_of(heading)) or units.unit_at_end(heading)
    if not column.is_moment:
        return stated if stated != "hhmm" else None
    if given and stated and given != stated:
        table.notices.append(f"--time-unit {given} replaces the unit in {quote(heading)}")
    return given or stated


def _numerals(table: Table, at: Sequence[_At]) -> tuple[list[str], list[float]]:
    """Cells that are numbers, as they are written and as their values."""
    texts, values = [], []
    for job, column in at:
        with table.at(row := table.rows[job], column):
            values.append(table.number(table.cell(row, column)))
        texts.append(table.text(row, column).removeprefix("'"))
    return texts, values


def _check_unit(table: Table, counts: Sequence[_Time]) -> None:
    """Numbers are seconds, but not in silence if all of them suit another unit too."""
    # A bare 0 is "at once" in any unit.
    at = [(t.job, t.column) for t in counts if table.text(table.rows[t.job], t.column) != "0"]
    if other := units.other_unit(*_numerals(table, at)):
        unit, index, is_likelier = other
        looks = f"{table.label(table.rows[at[index][0]], at[index][1])} looks like {_LOOKS[unit]}"
        advice = f"give --time-unit {unit} if it is one, or --time-unit s for seconds"
        if is_likelier:
            raise InputError(f"{looks}: {advice}")
        table.notices.append(f"{looks}, but all times are read as seconds: {advice}")


def _read_column(
    table: Table,
    column: Column,
    cells: Mapping[int, Cell],
    unit: str | None,
    digits: Mapping[_At, str],
    windows: Mapping[_At, _Window],
) -> list[_Time]:
    heading = table.text(table.top, column)
    times, zone = [], units.zone_in(heading)
    for job, cell in cells.items():
        found: dict[Column, Stamp | float]
        if (job, column) in windows:
            found = dict(zip((RELEASE, DUE), windows[job, column], strict=True))
        else:
            with table.at(table.rows[job], column):
                found = {column: _value(table, cell, column, unit, digits.get((job, column)))}
        for field, value in found.items():
            if isinstance(value, Stamp) and value.days:
                if field is DUE and any((d.year or 0) >= YEARS.stop for d in value.days.values()):
                    continue  # the year 9999 stands for never
                value = value._replace(zone=value.zone or zone)
            times.append(_Time(job, column, field, value))
    has_numbers = any(time.value and not isinstance(time.value, Stamp) for time in times)
    # A remark that is not understood may be a unit, or a zone.
    if (remark := remark_of(heading)) and not unit and remark not in column.headings:
        name = table.name(table.top, column)
        if has_numbers and column.field not in table.settings.column:
            flag = ", or give --time-unit" * column.is_moment
            raise InputError(f"{name}: unknown unit {quote(remark)}: write s, min, h or ms{flag}")
        if has_numbers:
            table.notices.append(f"{name}: {quote(remark)} is not a unit, so these are seconds")
        elif not _CLOCK_REMARK.fullmatch(remark):
            table.notices.append(f"{name}: the remark {quote(remark)} is not used")
    return times


def _value(
    table: Table, cell: Cell, column: Column, unit: str | None, digits: str | None
) -> Stamp | float:
    text = text_of(cell)
    if unit == "mm:ss" and (parts := _MINUTES_AND_SECONDS.fullmatch(text)):
        return 60 * int(parts[1]) + float(parts[2])
    if unit == "hhmm" and re.fullmatch(r"\d\d?\.\d\d\.\d\d", text):
        digits = text.replace(".", "").zfill(6)
    if digits is not None:
        if not (stamp := units.stamp_in_digits(digits)):
            raise InputError(f"must be a clock time such as 0758 or 7.58, not {text}")
        return stamp
    if not is_number(cell) and (stamp := read_stamp(text)):
        if column.is_moment:
            return stamp
        if stamp.days or stamp.clock is None or not re.fullmatch(r"\d+:\d+:[\d.]+", text):
            raise InputError(f"must be a length of time, such as 45 or 0:00:45, not {quote(text)}")
        return stamp.clock.total_seconds()
    if column.is_moment and not isinstance(cell, Unusable) and re.search(r"\d[:/-]\d", text):
        raise InputError(f"{quote(text)} is not a date or a clock time")
    value = table.number(cell)
    if column.is_moment and (stamp := units.stamp_in_number(value, unit)):
        if re.fullmatch(r"[0-9][.,][0-9]{0,8}[eE]\+?[0-9]+", text):
            raise InputError(f"{quote(text)} has lost digits, as a spreadsheet shortens numbers")
        return stamp
    return value * units.SECONDS_IN.get(unit or "s", 1)


def _windows(table: Table, texts: Mapping[_At, str]) -> dict[_At, _Window]:
    """The windows among `texts`, unless the -09:00 in each is the offset of a time zone."""
    windows = {at: window for at, text in texts.items() if (window := read_window(text))}
    zones = {s.zone if (s := read_stamp(texts[at])) and s.days else None for at in windows}
    if not windows or table.settings.time_unit == "window" or not zones <= _WESTERN_ZONES:
        return windows
    spans = {(to_millisecond(a.clock), to_millisecond(b.clock)) for a, b in windows.values()}
    if any(end - begin > DAY / 2 for begin, end in spans) or zones == {
        table.settings.calendar().zone
    }:
        return {}
    if len(zones) > 2:  # more than summer and winter time
        return windows
    job, column = first = next(iter(windows))
    # An offset stays while the time before it changes, and takes no heed of midnight.
    if len(spans) > len(zones) or max(end for _, end in spans) > DAY or "T" in texts[first]:
        windows, choice = {}, "a time with its zone: give --time-unit window if it is a window"
    else:
        choice = f"a window: give --time-zone={min(map(str, zones))[3:]} if that is its zone"
    table.notices.append(f"{table.label(table.rows[job], column)} is read as {choice}")
    return windows


def _place(table: Table, entries: Sequence[Entry]) -> tuple[Start | None, list[float]]:
    settings, calendar = table.settings, table.settings.calendar()
    start, seconds = calendar.place(entries)
    table.notices += calendar.notices
    advice = ": to choose the days yourself, give the list's earliest time with --day-start"
    table.notice(calendar.moved, advice * (settings.day_start is None))
    zero = "" if start is None else f"time 0, {clock_time(start, 0)}"
    for entry, since in zip(entries, seconds, strict=True):
        if since > MAX_TIME:
            hints = "".join(f". {notice}" for notice in calendar.notices)
            raise InputError(f"{entry.label} is more than {MAX_TIME:,} s after {zero}{hints}")
    undated = any(not entry.stamp.days for entry in entries)
    advice = ""
    if undated and start and not settings.day_start:
        advice = f". If it is on the next day, give --day-start {start:%H:%M}"
    early = [entry for entry, since in zip(entries, seconds, strict=True) if since < 0]
    for is_release, outcome in (
        (True, " counts as released then"),
        (False, "'s lateness is counted from then"),
    ):
        cases = [f"{e.label} is before {zero}" for e in early if e.is_release == is_release]
        table.notice(cases, f", so the job{outcome}{advice}")
    texts = [table.text(row, column) for row in table.rows for column in (RELEASE, DUE)]
    in_unit = read_window if settings.time_unit == "window" else re.compile(r"[^:]*\d$").match
    for name, is_used, cause in (
        ("date_order", isinstance(start, datetime), "no time has a date"),
        ("time_zone", isinstance(start, datetime), "no time has a date"),
        ("time_unit", any(map(in_unit, texts)), "no release or due time is written so"),
        ("day_start", undated, "the list has no times of day without a date"),
    ):
        if getattr(settings, name) and not is_used:
            table.notices.append(f"{flag_of(name)} is not used: {cause}")
    return start, seconds


def _spelt(start: Start | None, seconds: float) -> str:
    """A moment in words that leave no doubt of its day."""
    if start is None:
        return f"{seconds:.15g} s"
    moment, clock = moment_at(start, seconds), clock_time(start, seconds, short=True)
    if isinstance(start, datetime):
        return f"{moment:%A} {moment.day} {moment:%B %Y}, {clock} {moment:%Z}".strip()
    days = (moment.date() - ANY_DAY).days
    names = {-1: "the day before", 0: "the day of time 0", 1: "the next day"}
    return f"{clock} on {names.get(days, f'day {days + 1}')}"


def kinds_of_time(cells: Sequence[Cell]) -> set[str]:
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
            stamp = (read_window(text) or [read_stamp(text)])[0]
        if stamp is None or not stamp.days:
            kinds.add("time of day" if stamp else "other")
        else:
            kinds.add("date" if stamp.clock is None else "date and time")
    return kinds
