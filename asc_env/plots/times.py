"""Times in a picture: the range that it shows, and how moments are written."""

import math
from datetime import datetime, time
from typing import NamedTuple

from asc_env.errors import InputError, quote
from asc_env.files.job_table import Stamp, parsed_moment, seconds_at
from asc_env.model.clock import DAY_SECONDS, Start, clock_time, moment_at
from asc_env.model.schedule import Schedule
from asc_env.model.values import number
from asc_env.plots.activity import duration

Moment = float | str | datetime | time
# The seconds between the marks of an axis that shows clock times.
CLOCK_STEPS = (
    *(1, 2, 5, 10, 15, 30),
    *(60, 120, 300, 600, 900, 1800),
    *(3600, 7200, 21_600, 43_200, DAY_SECONDS),
)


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
    if first >= whole and since is not None and _is_time_of_day(since):
        # Such as 08:00 for a plan that begins at 08:03, unless the plan is over by then.
        first = first - DAY_SECONDS if DAY_SECONDS - first < first - whole else first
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
    days = math.ceil(shown.seconds / most / DAY_SECONDS) * DAY_SECONDS
    step = next((step for step in CLOCK_STEPS if shown.seconds / step <= most), days)
    zero = moment_at(clock, shown.start)
    past = zero.hour * 3600 + zero.minute * 60 + zero.second + zero.microsecond / 1e6
    marks, day = {}, None
    seconds = shown.start + -past % min(step, DAY_SECONDS)
    while seconds <= shown.end:
        moment = moment_at(clock, seconds)
        marks[seconds] = f"{moment:%H:%M:%S}" if step < 60 else f"{moment:%H:%M}"
        if isinstance(clock, datetime) and moment.date() != (day or clock.date()):
            marks[seconds] += f"\n{moment:%Y-%m-%d}"
        seconds, day = seconds + step, moment.date()
    return marks


def _text(moment: Moment) -> str:
    return moment.isoformat() if isinstance(moment, datetime | time) else str(moment)


def _is_time_of_day(moment: Moment) -> bool:
    stamp = parsed_moment(_text(moment))
    return isinstance(stamp, Stamp) and not stamp.days


def _seconds(moment: Moment, clock: Start | None, earliest: float) -> float:
    """A time of day means the next time that the clock shows it, from `earliest` on."""
    if not isinstance(moment, str | datetime | time):
        return number("a time range's end", moment)
    return seconds_at(_text(moment), clock, earliest)
