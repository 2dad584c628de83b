"""From the dates and clock times of a whole list to its time 0, and the seconds since then."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from itertools import pairwise
from typing import NamedTuple

from asc_env.errors import InputError, quote
from asc_env.files.job_table.stamps import (
    DATE_ORDERS,
    DAY,
    Day,
    Stamp,
    read_stamp,
    read_zone,
    stamp_of,
)
from asc_env.model.clock import ANY_DAY, YEARS, Start

_LATEST_DUE = timedelta(hours=20)  # after its release; any later is rather just before it
_LIKE_THE_OTHERS = "in the order of the other dates"
_ASK_FOR_ZONE = "give the local zone with --time-zone, such as Asia/Shanghai or UTC"


class Entry(NamedTuple):
    stamp: Stamp
    label: str  # its place and text, as messages begin
    job: int = -1
    is_release: bool = False

    @property
    def clock(self) -> timedelta:
        return to_millisecond(self.stamp.clock)


class Calendar:
    """Places times by the settings of the same names.

    Attributes:
        notices: The choices that `place` made between plausible readings.
        moved: The times of day that it put on another day than time 0, and what it says of each.
    """

    def __init__(
        self, start: Start | str | None, day_start: str | None, order: str | None, zone: str | None
    ) -> None:
        self._start = None if start is None else _start_entry(start)
        self._order, self.zone = order, None if zone is None else read_zone(zone)
        stamp = None if day_start is None else read_stamp(day_start)
        self._day_start = None if stamp is None or stamp.days or stamp.zone else stamp.clock
        if day_start is not None and (self._day_start is None or self._day_start >= DAY):
            raise InputError(f"--day-start takes a time such as 06:00, not {quote(day_start)}")
        self.notices, self.moved = list[str](), list[str]()

    def place(self, entries: Sequence[Entry]) -> tuple[Start | None, list[float]]:
        """Time 0, which is the start or else the first release, and each entry's seconds since."""
        start = self._start
        if start is None and not entries:
            return None, []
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
        order = self._date_order([*dated, *dated_start])
        near = _reading(dated_start[0], order, None) if dated_start else None
        zone = self.zone
        if not dated:
            begin, clocks = self._times_of_day(undated)
            if start is None or near is None:
                if zoned := [entry for entry in (*undated, start) if entry and entry.stamp.zone]:
                    raise InputError(
                        f"{zoned[0].label} has a zone but no date: give one with --start"
                    )
                return (datetime.min + begin).time(), [(c - begin).total_seconds() for c in clocks]
            # They are now dates like any others, in the start's zone if they name none.
            zone = zone or _in_zone(start, near, None).tzinfo
            dated = [
                entry._replace(stamp=stamp_of(near - begin + clock)._replace(zone=entry.stamp.zone))
                for entry, clock in zip(undated, clocks, strict=True)
            ]
        zero, moments = self._dates(dated, order, near, zone)
        seconds = [(_absolute(moment) - _absolute(zero)).total_seconds() for moment in moments]
        return zero.astimezone(self.zone) if self.zone else zero, seconds

    def _date_order(self, entries: Sequence[Entry]) -> str:
        orders = [self._order] if self._order else list(DATE_ORDERS)
        for entry in entries:
            if not (orders := [order for order in orders if order in entry.stamp.days]):
                cause = f"under --date-order {self._order}" if self._order else _LIKE_THE_OTHERS
                raise InputError(f"{entry.label} is not a date {cause}")
        unsure = [e for e in entries if len({e.stamp.days[order] for order in orders}) > 1]
        for entry in unsure:
            if len(orders) < 3 or entry.stamp.days["dmy"] != entry.stamp.days["mdy"]:
                readings = {entry.stamp.days[order]: order for order in reversed(orders)}
                choices = sorted(f"{order} for {_spelt(day)}" for day, order in readings.items())
                raise InputError(
                    f"{entry.label} is ambiguous: give --date-order {', or '.join(choices)}"
                )
        # In 14-Mar-26 the year is usually last. The other order is plausible if it is more recent.
        for entry in unsure[:1]:
            taken, other, now = entry.stamp.days["dmy"], entry.stamp.days["ymd"], date.today().year
            if abs((other.year or 0) - now) < abs((taken.year or 0) - now):
                self.notices.append(
                    f"{entry.label} is read as {_spelt(taken)}: "
                    f"give --date-order ymd for {_spelt(other)}"
                )
        return orders[0]

    def _dates(
        self, entries: Sequence[Entry], order: str, near: datetime | None, zone: tzinfo | None
    ) -> tuple[datetime, list[datetime]]:
        start = self._start
        zoned = [entry for entry in (*entries, start) if entry and entry.stamp.zone]
        for entry in entries if zoned and zone is None else ():
            if not entry.stamp.zone:
                raise InputError(
                    f"{entry.label} has no time zone, but {zoned[0].label} has one: {_ASK_FOR_ZONE}"
                )
        moments = [_in_zone(entry, _reading(entry, order, near), zone) for entry in entries]
        releases = [m for m, entry in zip(moments, entries, strict=True) if entry.is_release]
        if start is None:
            return min(releases, key=_absolute), moments
        if zoned and zone is None and not start.stamp.zone:
            # A list in UTC does not say what the planner's own clock shows.
            if len(zones := {moment.tzinfo for moment in moments}) > 1 or zones == {UTC}:
                raise InputError(
                    f"{start.label} has no time zone, but the list has: {_ASK_FOR_ZONE}"
                )
            zone = zones.pop()
        if near is None:
            own = start.stamp.zone if isinstance(start.stamp.zone, tzinfo) else zone
            local = [
                (m.astimezone(own) if own else m).replace(tzinfo=None) for m in releases or moments
            ]
            near = self._day_of(start, sorted(local))
        return _in_zone(start, near, zone), moments

    def _day_of(self, start: Entry, releases: Sequence[datetime]) -> datetime:
        """A start with no date is on the first release's day if the list runs through it there."""
        first, midnight = releases[0], datetime.combine(releases[0].date(), time())
        if not first <= (zero := midnight + start.clock) <= releases[-1]:
            begins = _list_begins(start.clock, [first - midnight])
            zero = first - (begins + (first - midnight - begins) % DAY - start.clock)
        if zero + DAY <= releases[-1] or (first - zero > DAY / 2 and zero < midnight):
            self.notices.append(
                f"{start.label} is taken on {zero.date()}: for another day, give a whole date "
                f"such as --start '{zero + DAY:%Y-%m-%d %H:%M}'"
            )
        return zero

    def _times_of_day(self, entries: Sequence[Entry]) -> tuple[timedelta, list[timedelta]]:
        """Time 0 and each entry, since the midnight before time 0."""
        typed = clocks = [entry.clock for entry in entries]
        start, given = self._start, self._day_start
        if given is not None:
            begins = given if start is None else start.clock - (start.clock - given) % DAY
            clocks = [begins + (clock - begins) % DAY for clock in typed]
        elif not typed or max(typed) > DAY:  # as in 25:10, where the list counts its own days
            pass
        elif start is not None:
            releases = {entry.job: entry.clock for entry in entries if entry.is_release}
            leading = [releases.get(entry.job, entry.clock) for entry in entries]
            begins = _list_begins(start.clock, leading)
            latest = [begins + (clock - begins) % DAY + _LATEST_DUE for clock in leading]
            clocks = [end - (end - clock) % DAY for clock, end in zip(typed, latest, strict=True)]
        elif max(typed) - min(typed) > DAY / 2:
            early, late = (entries[typed.index(pick(typed))].label for pick in (min, max))
            raise InputError(
                f"{early} and {late} are more than 12 hours apart, so the list may pass midnight: "
                "give the time at which the plan begins with --start"
            )
        self.moved = [
            f"{e.label} is taken to be on the {'next day' if clock > e.clock else 'day before'}"
            for e, clock in zip(entries, clocks, strict=True)
            if clock != e.clock
        ]
        if start is not None:
            return start.clock, clocks
        return min(c for c, entry in zip(clocks, entries, strict=True) if entry.is_release), clocks


def _list_begins(start: timedelta, clocks: Sequence[timedelta]) -> timedelta:
    """When the 24 hours begin that hold these times of day: at `start`, or before it.

    A list that runs through the start and pauses longest around midnight stays on one day. Any
    other is kept as short as possible, with the time before the start counted twice.
    """
    past = sorted({start - DAY, start, *(start - (start - clock) % DAY for clock in clocks)})
    pauses = list(pairwise(past))[::-1]  # of two that are as good, the later one wins
    last, first = max(pauses, key=lambda pause: pause[1] - pause[0])
    if last < timedelta() <= first and max(clocks) > start:
        return first
    return max(pauses, key=lambda pause: pause[1] - pause[0] - (start - pause[1]))[1]


def _start_entry(start: Start | str) -> Entry:
    stamp: Stamp | None = None
    if isinstance(start, str):
        stamp = read_stamp(start)
    elif isinstance(start, datetime):
        if start.fold and start.tzinfo:  # the second of two equal readings
            start = start.astimezone(timezone(start.utcoffset() or timedelta()))
        stamp = stamp_of(start)
    elif isinstance(start, time):
        stamp = stamp_of(datetime.combine(ANY_DAY, start))._replace(days={})
    if stamp is None or (not stamp.days and (stamp.clock or timedelta()) >= DAY):
        raise InputError(
            f"--start takes a time such as 23:58 or '2026-03-14 23:58', not {quote(start)}"
        )
    return Entry(stamp, f"--start {quote(str(start))}")


def to_millisecond(clock: timedelta | None) -> timedelta:
    return timedelta(milliseconds=round((clock or timedelta()) / timedelta(milliseconds=1)))


def _spelt(day: Day) -> str:
    return f"{day.day} {date(2000, day.month, 1):%B} {day.year or ''}".strip()


def _reading(entry: Entry, order: str, near: datetime | None) -> datetime:
    """What the calendar and the clock show. A date with no year is the one nearest to `near`."""
    year, month, day = entry.stamp.days[order]
    if year is None and near is None:
        raise InputError(f"{entry.label} has no year: give a whole date with --start")
    if year is None and near is not None:
        year = near.year + round((near.month - month) / 12)
    try:
        if year is not None and year in YEARS:
            return datetime(year, month, day) + entry.clock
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
