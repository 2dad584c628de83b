"""From the dates and clock times of a whole list to its time 0, and the seconds since then."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from itertools import pairwise
from typing import NamedTuple

from asc_env.errors import InputError, quote
from asc_env.files.job_table.stamps import DATE_ORDERS, Day, Stamp, read_stamp, stamp_of
from asc_env.model.clock import ANY_DAY, YEARS, Start

_DAY = timedelta(days=1)
_LATEST_DUE = timedelta(hours=20)
_LOOK_BACK = timedelta(hours=6)  # how long before a start with no date a list may begin
_MIDNIGHT = datetime.combine(ANY_DAY, time())
_ASK_FOR_ZONE = "give the local zone with --time-zone, such as Asia/Shanghai or UTC"


class Entry(NamedTuple):
    stamp: Stamp
    label: str  # its place and text, as messages begin
    job: int = -1
    is_release: bool = False


class Timeline(NamedTuple):
    start: Start
    seconds: list[float]  # of each entry; negative before the start


def start_entry(start: Start | str) -> Entry:
    stamp: Stamp | None = None
    if isinstance(start, str):
        stamp = read_stamp(start)
    elif isinstance(start, datetime):
        if start.fold and start.tzinfo:  # the second of two equal readings
            start = start.astimezone(timezone(start.utcoffset() or timedelta()))
        stamp = stamp_of(start)
    elif isinstance(start, time):
        stamp = stamp_of(datetime.combine(ANY_DAY, start))._replace(days={})
    if stamp is None or (not stamp.days and (stamp.clock or timedelta()) >= _DAY):
        raise InputError(
            f"--start takes a time such as 23:58 or '2026-03-14 23:58', not {quote(start)}"
        )
    return Entry(stamp._replace(clock=to_millisecond(stamp.clock)), f"--start {quote(str(start))}")


def to_millisecond(clock: timedelta | None) -> timedelta:
    return timedelta(milliseconds=round((clock or timedelta()) / timedelta(milliseconds=1)))


def place(
    entries: Sequence[Entry], start: Entry | None, order: str | None, zone: tzinfo | None
) -> Timeline:
    """Time 0 is `start`, or else the first release."""
    if start is None and not any(entry.is_release for entry in entries):
        raise InputError(
            f"{entries[0].label} is a clock time, and no release says when the plan begins: "
            "give that with --start"
        )
    dated = [entry for entry in entries if entry.stamp.days]
    undated = [entry for entry in entries if not entry.stamp.days]
    if dated and undated:
        raise InputError(
            f"{undated[0].label} has no date, but {dated[0].label} has one: "
            "give all times a date, or none"
        )
    dated_start = [start] if start and start.stamp.days else []
    order = _date_order([*dated, *dated_start], order)
    if dated:
        return _place_dates(dated, start, order, zone)
    return _place_times_of_day(undated, start, order, zone)


def _date_order(entries: Sequence[Entry], given: str | None) -> str:
    orders = [given] if given else list(DATE_ORDERS)
    for entry in entries:
        if not (orders := [order for order in orders if order in entry.stamp.days]):
            cause = f"under --date-order {given}" if given else "in the order of the other dates"
            raise InputError(f"{entry.label} is not a date {cause}")
    for entry in entries:
        readings = {entry.stamp.days[order]: order for order in reversed(orders)}
        if len(readings) > 1:
            choices = (f"{o} for {_spelt(day)}" for day, o in readings.items())
            raise InputError(
                f"{entry.label} is ambiguous: give --date-order {', or '.join(sorted(choices))}"
            )
    return orders[0]


def _spelt(day: Day) -> str:
    return f"{day.day} {date(2000, day.month, 1):%B} {day.year or ''}".strip()


def _place_dates(
    entries: Sequence[Entry], start: Entry | None, order: str, zone: tzinfo | None
) -> Timeline:
    near = _reading(start, order, None) if start and start.stamp.days else None
    zoned = [entry for entry in entries if entry.stamp.zone]
    if zone is None and (any_zoned := zoned or ([start] if start and start.stamp.zone else [])):
        for entry in entries:
            if not entry.stamp.zone:
                raise InputError(
                    f"{entry.label} has no time zone, but {any_zoned[0].label} has one: "
                    f"{_ASK_FOR_ZONE}"
                )
    moments = [_in_zone(entry, _reading(entry, order, near), zone) for entry in entries]
    releases = [moment for moment, entry in zip(moments, entries, strict=True) if entry.is_release]
    zero = min(releases or moments, key=_absolute)
    if start is not None:
        local = zone
        if zoned and zone is None and not start.stamp.zone:
            local = _only_zone(moments, start)
        zero = _in_zone(start, near, local) if near else _on_the_day_of(zero, start, local)
    return _counted_from(zero.astimezone(zone) if zone else zero, moments)


def _only_zone(moments: Sequence[datetime], start: Entry) -> tzinfo | None:
    """A list in UTC does not say what the planner's own clock shows."""
    zones = {moment.tzinfo for moment in moments}
    if len(zones) > 1 or zones == {UTC}:
        raise InputError(f"{start.label} has no time zone, but the list has: {_ASK_FOR_ZONE}")
    return zones.pop()


def _on_the_day_of(first: datetime, start: Entry, zone: tzinfo | None) -> datetime:
    """The last time that the clock shows `start` before `first`, or shortly after it."""
    if own := start.stamp.zone if isinstance(start.stamp.zone, tzinfo) else zone:
        first = first.astimezone(own)
    latest = first.replace(tzinfo=None) + _LOOK_BACK
    reading = datetime.combine(latest.date(), time()) + to_millisecond(start.stamp.clock)
    return _in_zone(start, reading if reading <= latest else reading - _DAY, zone)


def _place_times_of_day(
    entries: Sequence[Entry], start: Entry | None, order: str, zone: tzinfo | None
) -> Timeline:
    clocks = [to_millisecond(entry.stamp.clock) for entry in entries]
    dated_start = start if start and start.stamp.days else None
    for entry in [] if dated_start else [*entries, *filter(None, [start])]:
        if entry.stamp.zone:
            raise InputError(f"{entry.label} has a time zone but no date: give one with --start")
    counts_days = bool(clocks) and max(clocks) > _DAY  # as in 25:10
    if start is None:
        if max(clocks) - min(clocks) > _DAY / 2 and not counts_days:
            early, late = (entries[clocks.index(pick(clocks))].label for pick in (min, max))
            raise InputError(
                f"{early} and {late} are more than 12 hours apart, so the list may pass midnight: "
                "give the time at which the plan begins with --start"
            )
        begin = min(c for c, entry in zip(clocks, entries, strict=True) if entry.is_release)
    else:
        begin = to_millisecond(start.stamp.clock)
        if clocks and not counts_days:
            clocks = _around(begin, clocks, entries)
    if dated_start is None:
        return Timeline((_MIDNIGHT + begin).time(), [(c - begin).total_seconds() for c in clocks])
    reading = _reading(dated_start, order, None)
    zero = _in_zone(dated_start, reading, zone)
    for entry in entries:
        if entry.stamp.zone and zero.tzinfo is None:
            raise InputError(
                f"{entry.label} has a time zone, but --start has none: {_ASK_FOR_ZONE}"
            )
    moments = [
        _in_zone(entry, reading - begin + clock, zone or zero.tzinfo)
        for entry, clock in zip(entries, clocks, strict=True)
    ]
    return _counted_from(zero.astimezone(zone) if zone else zero, moments)


def _around(
    begin: timedelta, clocks: Sequence[timedelta], entries: Sequence[Entry]
) -> list[timedelta]:
    """Times of day follow the start, but for those just before it that come after a long pause."""
    ahead = [(clock - begin) % _DAY for clock in clocks]
    pauses = pairwise(sorted({timedelta(), *ahead}))
    past = next((b for a, b in pauses if min(b - a, b - _DAY + 2 * _LOOK_BACK) >= _LOOK_BACK), _DAY)
    coming = {
        e.job: span for e, span in zip(entries, ahead, strict=True) if e.is_release and span < past
    }

    def is_past(entry: Entry, span: timedelta) -> bool:
        # A due time follows its job's release, unless that would put it almost a day later.
        return span >= past and (entry.job not in coming or span - coming[entry.job] > _LATEST_DUE)

    return [
        begin + span - _DAY * is_past(entry, span)
        for entry, span in zip(entries, ahead, strict=True)
    ]


def _reading(entry: Entry, order: str, near: datetime | None) -> datetime:
    """What the calendar and the clock show. A date with no year is the one nearest to `near`."""
    year, month, day = entry.stamp.days[order]
    if year is None and near is None:
        raise InputError(f"{entry.label} has no year: give a whole date with --start")
    if year is None and near is not None:
        year = near.year + round((near.month - month) / 12)
    try:
        if year is not None and year in YEARS:
            return datetime(year, month, day) + to_millisecond(entry.stamp.clock)
    except ValueError:
        pass
    raise InputError(f"{entry.label} is not a date that a plan can have")


def _in_zone(entry: Entry, reading: datetime, local: tzinfo | None) -> datetime:
    own = entry.stamp.zone
    zone = own if isinstance(own, tzinfo) else local
    moments = [reading.replace(tzinfo=zone, fold=fold) for fold in (0, 1)]
    if isinstance(own, str):
        moments = [moment for moment in moments if moment.tzname() == own]
        if not moments:
            raise InputError(
                f"{entry.label} names the zone {own}: say where that is with --time-zone, "
                "such as Europe/Berlin for CET and CEST"
            )
    earlier, later = _absolute(moments[0]), _absolute(moments[-1])
    if earlier > later:
        raise InputError(f"{entry.label} does not exist in {zone}, where the clocks go forward")
    if earlier < later:
        raise InputError(
            f"{entry.label} happens twice in {zone}, where the clocks go back: "
            f"write {moments[0]:%z} or {moments[1]:%z} after it"
        )
    return moments[0]


def _absolute(moment: datetime) -> datetime:
    return moment.astimezone(UTC) if moment.tzinfo else moment


def _counted_from(zero: datetime, moments: Sequence[datetime]) -> Timeline:
    return Timeline(zero, [(_absolute(m) - _absolute(zero)).total_seconds() for m in moments])
