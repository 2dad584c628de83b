"""What the clock showed at an instance's time 0, and what it shows some seconds later."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone
from typing import Any
from zoneinfo import ZoneInfo

from asc_env.errors import InputError, quote
from asc_env.model.values import to_ticks

Start = datetime | time  # with a date, or a time of day alone
DAY_SECONDS = 86_400
YEARS = range(1900, 9000)
ANY_DAY = date(2000, 1, 1)  # stands in where a time of day needs a date
_STORED = re.compile(r"(?P<iso>[^\[]*\d:\d[^\[]*)(?:\[(?P<zone>.+)\])?")


def moment_at(start: Start, seconds: float) -> datetime:
    """The moment `seconds` after `start`, in its zone. A time of day is taken on `ANY_DAY`."""
    elapsed = timedelta(milliseconds=to_ticks(seconds))
    if isinstance(start, time):
        return datetime.combine(ANY_DAY, start) + elapsed
    if start.tzinfo is None:
        return start + elapsed
    # Within one zone Python adds to the clock's reading, which is wrong when the clocks change.
    return (start.astimezone(UTC) + elapsed).astimezone(start.tzinfo)


def clock_time(start: Start, seconds: float, *, short: bool = False) -> str:
    """The clock's reading `seconds` after `start`. If `short`, it has no date, day or zone."""
    moment = moment_at(start, seconds)
    precision = "milliseconds" if moment.microsecond else "seconds"
    if isinstance(start, datetime) and not short:
        return moment.isoformat(" ", precision)
    reading = moment.time().isoformat(precision)
    # In its first 24 hours a plan passes each time of day only once.
    if short or seconds < DAY_SECONDS:
        return reading
    return f"{reading} on day {(moment.date() - ANY_DAY).days + 1}"


def valid_start(value: Any) -> Start | None:
    """`value` as a time 0. It may be the text that `start_text` gives."""
    if value is None:
        return None
    start = _from_text(value) if isinstance(value, str) else value
    if not isinstance(start, datetime | time):
        raise InputError(f"start must be a date with a time, or a time of day, not {quote(value)}")
    if start.microsecond % 1000:
        raise InputError(f"start may have at most three decimals, not {start}")
    if isinstance(start, time):
        if start.tzinfo is not None:
            raise InputError(f"start needs a date if it has a zone, not {start}")
        return start
    if start.year not in YEARS:
        raise InputError(f"start must be in the years {YEARS[0]} to {YEARS[-1]}, not {start}")
    zone, offset = start.tzinfo, start.utcoffset()
    if not (isinstance(zone, ZoneInfo) and zone.key):
        zone = None if offset is None else timezone(offset)
    return datetime.combine(start.date(), start.time(), zone)


def start_text(start: Start) -> str:
    """ISO 8601, followed by the zone's name in brackets if it has one."""
    text = start.isoformat(timespec="milliseconds" if start.microsecond else "seconds")
    return f"{text}[{start.tzinfo.key}]" if isinstance(start.tzinfo, ZoneInfo) else text


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (LookupError, OSError, ValueError):
        raise InputError(
            f"unknown time zone {quote(name)}: give a name such as Asia/Shanghai or UTC"
        ) from None


def _from_text(text: str) -> Start | None:
    if not (stored := _STORED.fullmatch(text)):
        return None
    try:
        if text[2] == ":":
            return time.fromisoformat(text)
        start = datetime.fromisoformat(stored["iso"])
    except ValueError:
        return None
    if not stored["zone"] or start.year not in YEARS:
        return start
    zone = zone_named(stored["zone"])
    return start.astimezone(zone) if start.tzinfo else start.replace(tzinfo=zone)
