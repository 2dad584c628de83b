"""One typed moment, such as a flag's value, on the timeline of an instance."""

import re
from datetime import UTC, datetime, time, timedelta, tzinfo

from asc_env.errors import InputError, quote, warn
from asc_env.files.job_table.stamps import DAY, Stamp, read_stamp
from asc_env.files.job_table.timeline import PAUSE, Calendar, Entry
from asc_env.model.clock import DAY_SECONDS, Start, clock_time, moment_at
from asc_env.model.instance import Instance
from asc_env.model.job import MAX_TIME

_SECONDS = re.compile(r"(0|[1-9][0-9]{0,11})(\.[0-9]+)?")  # 0830 is hardly meant as seconds


def parsed_moment(text: str) -> float | Stamp | None:
    """Seconds, or what a calendar and a clock show, or `None` if `text` is neither."""
    return float(text) if _SECONDS.fullmatch(text := text.strip()) else read_stamp(text)


def seconds_at(
    text: str, start: Start | None, earliest: float = 0, date_order: str | None = None
) -> float:
    """The seconds from `start` to a moment. A time of day is the next one from `earliest` on."""
    stamp = parsed_moment(text)
    if stamp is None:
        raise InputError(
            "give seconds, a clock time such as 08:30, or a date and time such as "
            f"2026-03-02T08:30, not {quote(text)}"
        )
    if not isinstance(stamp, Stamp):
        return stamp
    if start is None:
        raise InputError(f"this plan has no clock times: give seconds in place of {quote(text)}")
    zero = moment_at(start, 0)
    if stamp.zone and not zero.tzinfo:
        raise InputError(f"this plan has no time zone: leave it out of {quote(text)}")
    if stamp.days:
        if isinstance(start, time):
            raise InputError(f"this plan has no date: leave it out of {quote(text)}")
        calendar = Calendar(start, None, date_order, None)
        calendar.zone = zero.tzinfo
        return calendar.place([Entry(stamp, quote(text))])[1][0]
    if isinstance(stamp.zone, str):
        raise InputError(f"{quote(text)} names a zone, so it needs a date")
    clock = stamp.clock or timedelta()
    if clock > DAY:  # 25:10 says its own day
        return _since(zero, zero, clock, stamp.zone)
    today = moment_at(start, earliest)
    days = (_since(zero, today, clock + ahead * DAY, stamp.zone) for ahead in range(-2, 3))
    return next(seconds for seconds in days if seconds >= earliest)


def _since(zero: datetime, day: datetime, clock: timedelta, zone: tzinfo | None) -> float:
    moment = datetime.combine(day.date(), time(), zone or zero.tzinfo) + clock
    return round((moment - (zero.astimezone(UTC) if zero.tzinfo else zero)).total_seconds(), 3)


def read_moment(
    text: str, instance: Instance, earliest: float = 0, date_order: str | None = None
) -> float:
    """The seconds from an instance's time 0 to a moment that a planner typed.

    A time of day is the next one from `earliest` on. But if it was a few hours before that, and
    the next one is further still from the list's last time, it is the one that has passed.
    """
    start, stamp = instance.start, parsed_moment(text)
    seconds = seconds_at(text, start, earliest, date_order)
    if start is not None and not isinstance(stamp, Stamp) and 0 < seconds <= MAX_TIME:
        clock = clock_time(start, seconds)
        warn(f"{quote(text)} is read as seconds from time 0, which is {clock}: a clock has a colon")
    if isinstance(stamp, Stamp) and not stamp.days and (stamp.clock or DAY) <= DAY:
        last = max(max(job.release, job.collect or 0, earliest) for job in instance.jobs)
        if earliest + DAY_SECONDS - seconds < min(seconds - last, PAUSE.total_seconds()):
            return seconds_at(text, start, seconds - 1.5 * DAY_SECONDS)
        if seconds + DAY_SECONDS <= last:
            warn(
                f"{quote(text)} is taken on the first day that the list has it: give a date if not"
            )
    return round(seconds, 3)
