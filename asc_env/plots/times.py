"""Times in a picture: the range that it shows, and how moments are written."""

import math
import re
from datetime import UTC, datetime, time, timedelta
from typing import NamedTuple

from asc_env.errors import InputError, quote
from asc_env.model.clock import Start, clock_time, moment_at
from asc_env.model.schedule import Schedule
from asc_env.model.values import number
from asc_env.plots.activity import duration

Moment = float | str | datetime | time
_DAY = 86_400
# The seconds between the marks of an axis that shows clock times.
CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200, _DAY)


class TimeRange(NamedTuple):
    start: float
    end: float

    @property
    def seconds(self) -> float:
        return self.end - self.start


def time_range(schedule: Schedule, since: Moment | None, until: Moment | None) -> TimeRange:
    """The part of the plan between two moments. Either may be left open."""
    clock, whole = schedule.instance.start, duration(schedule)
    first = 0 if since is None else _seconds(since, clock, 0)
    if first >= whole and since is not None and isinstance(_parsed(since), time):
        # Such as 08:00 for a plan that begins at 08:03, unless the plan is over by then.
        first = first - _DAY if _DAY - first < first - whole else first
    last = whole if until is None else _seconds(until, clock, first + 0.001)
    if first >= whole or last <= 0:
        plan = f"{moment_text(clock, 0)} to {moment_text(clock, whole)}"
        raise InputError(f"the time range is outside the plan, which runs from {plan}")
    if last - first < 0.001:
        raise InputError(f"the time range must end after it begins, not at {quote(until)}")
    return TimeRange(max(first, 0), min(last, whole))


def moment_text(clock: Start | None, seconds: float) -> str:
    return seconds_text(seconds) if clock is None else clock_time(clock, seconds)


def seconds_text(seconds: float) -> str:
    return f"{seconds:,.3f}".rstrip("0").rstrip(".") + " s"


def clock_marks(clock: Start, shown: TimeRange, most: int = 8) -> dict[float, str]:
    """Round clock times within `shown`, by their seconds. A new day gets its date."""
    days = math.ceil(shown.seconds / most / _DAY) * _DAY
    step = next((step for step in CLOCK_STEPS if shown.seconds / step <= most), days)
    zero = moment_at(clock, shown.start)
    past = zero.hour * 3600 + zero.minute * 60 + zero.second + zero.microsecond / 1e6
    marks, day = {}, None
    seconds = shown.start + -past % min(step, _DAY)
    while seconds <= shown.end:
        moment = moment_at(clock, seconds)
        marks[seconds] = f"{moment:%H:%M:%S}" if step < 60 else f"{moment:%H:%M}"
        if isinstance(clock, datetime) and moment.date() != (day or clock.date()):
            marks[seconds] += f"\n{moment:%Y-%m-%d}"
        seconds, day = seconds + step, moment.date()
    return marks


def _parsed(moment: Moment) -> float | datetime | time:
    if isinstance(moment, datetime | time):
        return moment
    if not isinstance(moment, str):
        return number("a time range's end", moment)
    text = moment.strip()
    if re.fullmatch(r"(0|[1-9]\d{0,11})(\.\d+)?", text):  # 0830 is hardly meant as seconds
        return float(text)
    try:
        if re.match(r"\d\d?:", text):
            return time.fromisoformat("0" * (text[1] == ":") + text)
        return datetime.fromisoformat(text)
    except ValueError:
        raise InputError(
            "a time range takes seconds, a clock time such as 08:30, or a date and time such as "
            f"2026-03-02T08:30, not {quote(moment)}"
        ) from None


def _seconds(given: Moment, clock: Start | None, earliest: float) -> float:
    """A time of day means the next time that the clock shows it, from `earliest` on."""
    moment = _parsed(given)
    if not isinstance(moment, datetime | time):
        return moment
    if clock is None:
        raise InputError(f"this plan has no clock times: give seconds in place of {quote(given)}")
    zero = moment_at(clock, 0)
    if moment.tzinfo and not zero.tzinfo:
        raise InputError(f"this plan has no time zone: leave it out of {quote(given)}")
    if isinstance(moment, datetime):
        if isinstance(clock, time):
            raise InputError(f"this plan has no date: leave it out of {quote(given)}")
        return _between(zero, moment)
    today = datetime.combine(moment_at(clock, earliest).date(), moment)
    days = (_between(zero, today + timedelta(days=ahead)) for ahead in range(-1, 3))
    return next(seconds for seconds in days if seconds >= earliest)


def _between(zero: datetime, moment: datetime) -> float:
    if zero.tzinfo is None:
        return (moment - zero).total_seconds()
    zoned = moment.replace(tzinfo=moment.tzinfo or zero.tzinfo)
    return (zoned - zero.astimezone(UTC)).total_seconds()
