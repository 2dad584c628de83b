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

# A shorter one sends a sparse backlog to tomorrow, and a longer one sends more of a long list to
# yesterday.
PAUSE = timedelta(hours=7)
_LATEST_DUE = timedelta(hours=20)  # after its release; any later is rather just before it
_LIKE_THE_OTHERS = "in the order of the other dates"
_ASK_FOR_ZONE = "give the local zone with --time-zone, such as Asia/Shanghai or UTC"


class Entry(NamedTuple):
    stamp: Stamp
    label: str  # its place and text, as messages begin
    job: int = -1
    is_release: bool = False
    lasts: timedelta = timedelta()  # of a window that ends here, and whose opening sets the day

    @property
    def clock(self) -> timedelta:
        return to_millisecond(self.stamp.clock)


class Calendar:
    """Places times by the settings of the same names.

    Attributes:
        notices: The choices that `place` made between plausible readings.
        moved: What it says of each time of day that is on another day than time 0, or may be.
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

    @property
    def local_zone(self) -> tzinfo | str | None:
        return self.zone or (self._start.stamp.zone if self._start else None)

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
        if start and near and not dated:
            zone = zone or _in_zone(start, near, None).tzinfo
            dated = self._with_dates(undated, _in_zone(start, near, zone))
        elif not dated:
            if zoned := [entry for entry in (*undated, start) if entry and entry.stamp.zone]:
                raise InputError(f"{zoned[0].label} has a zone but no date: give one with --start")
            begin, clocks = self._times_of_day(undated)
            return (datetime.min + begin).time(), [(c - begin).total_seconds() for c in clocks]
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
            local = [(m.astimezone(own) if own else m).replace(tzinfo=None) for m in moments]
            near = self._day_of(start, local, entries)
        return _in_zone(start, near, zone), moments

    def _day_of(
        self, start: Entry, moments: Sequence[datetime], entries: Sequence[Entry]
    ) -> datetime:
        """The first such time that no pause parts from the list, or else the last before it."""
        releases = [m for m, e in zip(moments, entries, strict=True) if e.is_release] or moments
        first, last = min(releases), max(releases)
        before = first - (first - datetime.combine(first.date(), time()) - start.clock) % DAY
        is_before, is_after = first - before < PAUSE, before + DAY - last < PAUSE
        zero, other = before, before + DAY
        if is_after and not is_before:
            zero, other = other, zero
        is_open = first - before < _LATEST_DUE if zero > other else is_after
        if is_open or zero.date() not in {moment.date() for moment in moments}:
            self.notices.append(
                f"{start.label} is taken on {zero.date()}: for another day, give a whole date "
                f"such as --start '{other:%Y-%m-%d %H:%M}'"
            )
        return zero

    def _with_dates(self, entries: Sequence[Entry], zero: datetime) -> list[Entry]:
        """Times of day get their dates from time 0, on whose clock they are compared."""
        wall, shifts, local = zero.replace(tzinfo=None), [], []
        for entry in entries:
            own = entry.stamp.zone if zero.tzinfo else None
            shift = timedelta()
            if isinstance(own, tzinfo):
                shift = wall - zero.astimezone(own).replace(tzinfo=None)
                clock = (entry.clock - entry.lasts + shift) % DAY + entry.lasts
                entry = entry._replace(stamp=entry.stamp._replace(clock=clock))
            shifts.append(shift)
            local.append(entry)
        begin, clocks = self._times_of_day(local)
        return [
            e._replace(stamp=stamp_of(wall - begin + clock - shift)._replace(zone=e.stamp.zone))
            for e, clock, shift in zip(entries, clocks, shifts, strict=True)
        ]

    def _times_of_day(self, entries: Sequence[Entry]) -> tuple[timedelta, list[timedelta]]:
        """Time 0 and each entry, since the midnight before time 0."""
        typed, given = [entry.clock - entry.lasts for entry in entries], self._day_start
        releases = {entry.job: entry.clock for entry in entries if entry.is_release}
        zero = self._start.clock if self._start else min(releases.values())
        leading = [releases.get(e.job, clock) for e, clock in zip(entries, typed, strict=True)]
        if given is None:
            if self._start is None:
                self._check_span(entries, typed)
            clocks = _around(zero, typed, leading)
        else:
            clocks = [given + (clock - given) % DAY for clock in typed]
            if self._start is None:
                zero = min(c for c, e in zip(clocks, entries, strict=True) if e.is_release)
            elif clocks and zero < given and min(clocks) - zero > zero + DAY - max(clocks):
                clocks = [clock - DAY for clock in clocks]
        for entry, clock, was, lead in zip(entries, clocks, typed, leading, strict=True):
            if clock != was:
                day = "next day" if clock > was else "day before"
                self.moved.append(f"{entry.label} is taken to be on the {day}")
            elif given is None and self._start and zero + DAY - PAUSE < clock == lead <= DAY:
                self.moved.append(f"{entry.label} is taken to lie ahead, not on the day before")
        return zero, [clock + entry.lasts for clock, entry in zip(clocks, entries, strict=True)]

    def _check_span(self, entries: Sequence[Entry], typed: Sequence[timedelta]) -> None:
        """With no start, only a short list or one that counts on, as in 25:10, shows its days."""
        of_day = [clock for clock in typed if clock <= DAY]
        if of_day and max(of_day) - min(of_day) > DAY / 2:
            early, late = (entries[typed.index(pick(of_day))].label for pick in (min, max))
            doubt = (
                f"{early} and {late} are more than 12 hours apart, so the list may pass midnight"
            )
            cure = "give the time at which the plan begins with --start"
            if len(of_day) == len(typed):
                raise InputError(f"{doubt}: {cure}")
            self.notices.append(f"{doubt} between them. They are taken on one day: if not, {cure}")


def _around(
    zero: timedelta, typed: Sequence[timedelta], leading: Sequence[timedelta]
) -> list[timedelta]:
    """The list begins after the last pause before time 0, and due times follow their releases.

    `leading` has the release of each time's job, or else that time itself. A time such as 25:10
    says its own day, and shows that the list has nothing before midnight.
    """
    counted = {clock for clock in typed if clock >= DAY} if max(typed, default=DAY) > DAY else set()
    past = {zero - (zero - clock) % DAY for clock in leading if clock not in counted}
    back = pairwise(sorted({zero, zero - DAY, *past}, reverse=True))
    begins = next((later for later, earlier in back if later - earlier >= PAUSE), zero)
    if begins < min(timedelta(), zero - PAUSE):  # more likely a whole day's plan than a backlog
        begins = zero
    if counted:
        begins = max(begins, timedelta())
    clocks = []
    for clock, lead in zip(typed, leading, strict=True):
        latest = (lead if lead in counted else begins + (lead - begins) % DAY) + _LATEST_DUE
        clocks.append(clock if clock in counted else latest - (latest - clock) % DAY)
    return clocks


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
