"""One date or clock time, as people and databases write it. dateutil is imported on first use."""

import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple

from asc_env.errors import InputError, quote
from asc_env.model.clock import zone_named
from asc_env.model.instance import MAX_JOBS

DATE_ORDERS = ("dmy", "mdy", "ymd")
_MAX_LENGTH = 80
_OFFSET = r"(?P<sign>[+-])(?P<hours>[01]?[0-9])(?::?(?P<minutes>[0-5][0-9]))?"
_ZONE = re.compile(
    r"(?P<rest>.*?(?:[0-9]:[0-9]{2}(?:\.[0-9]+)?(?: ?[AP]M)?|[0-9] ?[AP]M)) ?"
    r"(?P<zone>(?:Z|UTC|GMT)? ?(?:[+-][0-9:]+)?) ?"
    r"(?:(?P<letters>[A-Z]{3,5})|\[?(?P<name>[A-Z]+(?:/[\w+-]+)+)\]?)?",
    re.IGNORECASE,
)
_NUMERIC_DATE = re.compile(
    r"(?<![^ ])([0-9]{1,4})([-/.])([0-9]{1,2})(?:\2([0-9]{1,4}))?\.?(?:,? |T|$)"
)
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9:.]+(?:Z|[+-][0-9:]+)?")
_PLAIN_CLOCK = re.compile(r"([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?")
_HAS_CLOCK = re.compile(r"[0-9](?::[0-9]{2}| ?[AP]M)", re.IGNORECASE)
_CLOCK_ALONE = re.compile(r"[0-9:.]+ ?[AP]M", re.IGNORECASE)
_RESPELLINGS = [
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in {
        r"\(?(?:星期|周|週)[一二三四五六日天]\)?": " ",
        r"([0-9]{4}) ?年 ?([0-9]+) ?月 ?([0-9]+) ?[日号號]?": r"\1-\2-\3 ",
        r"([0-9]+) ?月 ?([0-9]+) ?[日号號]": r"0000-\1-\2 ",  # year 0 stands for none
        r"([0-9]) ?[时時点點] ?半": r"\1:30",
        r"([0-9]) ?[时時点點] ?([0-9]+) ?分?": r"\1:\2:",
        r"([0-9]) ?[时時点點]整?": r"\1:00",
        r"(?<=:[0-9]):(?= |$)|(?<=:[0-9]{2}):(?= |$)| ?秒": "",
        r"(?<=:)([0-9])(?![0-9])": r"0\1",
        r"(?:上午|早上|凌晨) ?([0-9:.]+)": r" \1 AM",
        r"(?:中午 ?(?=1[01]:)|晚上 ?(?=1[3-9]|2[0-3]))": " ",
        r"(?:下午|中午|晚上(?! ?12)) ?([0-9:.]+)": r" \1 PM",
        r"([AP])\. ?M\.?": r"\1M",
        r"^([0-9]{4})([0-9]{2})([0-9]{2})[T ]?(?=[0-9]{2}:|[0-9]{4}|$)": r"\1-\2-\3 ",
        r"^([0-9-]{10})[T ]([0-9]{2})([0-9]{2})([0-9]{2})": r"\1 \2:\3:\4",
        r"^([0-9-]{10})[T ]([0-9]{2})([0-9]{2})": r"\1 \2:\3",
        r"(?<=[0-9] )([0-9]{1,2})\.([0-9]{2})\.([0-9]{2})(?![0-9])": r"\1:\2:\3",
        r"(?<![^ ])([0-9]{1,2})h([0-9]{2})$": r"\1:\2",
        r"(:[0-9]{2}:[0-9]{2}),(?=[0-9])": r"\1.",
        r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? (?=[0-9]+[-/.][0-9])": "",
        r" +": " ",
    }.items()
]
# What differs between two readings with these as defaults is not in the text. Both are leap years.
_DEFAULTS = datetime(2000, 1, 1), datetime(2004, 3, 3)


class Day(NamedTuple):
    year: int | None
    month: int
    day: int


class Stamp(NamedTuple):
    """All that a text says of a moment, which may not be enough to place it."""

    days: Mapping[str, Day]  # under each date order that makes it a date; none for a time of day
    clock: timedelta | None  # since midnight; `None` for a date alone
    zone: tzinfo | str | None = None  # text is an abbreviation, such as CST


@lru_cache(maxsize=2 * MAX_JOBS)
def read_stamp(text: str) -> Stamp | None:
    """`None` if `text` is neither a date nor a clock time."""
    if len(text) > _MAX_LENGTH:
        return None
    if _ISO.fullmatch(text):  # the usual form, read many times faster
        with suppress(ValueError):
            return stamp_of(datetime.fromisoformat(text))
    text = " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").split())
    text = text.removeprefix("'")
    for pattern, replacement in _RESPELLINGS:
        text = pattern.sub(replacement, text)
    try:
        text, zone = _without_zone(text.strip())
        if not (numeric := _NUMERIC_DATE.search(text)):
            return _with_month_name(text, zone)
        first, _, second, third = numeric.groups()
        rest = f"{text[: numeric.start()]}{text[numeric.end() :]}".strip(" ,")
        days = _numeric_days(first, second, third)
        # Two numbers alone, such as 5-10 or 1.5, are not a date.
        return Stamp(days, _clock(rest), zone) if days and (rest or third) else None
    except (ValueError, ArithmeticError):
        return None


def stamp_of(moment: datetime) -> Stamp:
    midnight = moment.replace(hour=0, minute=0, second=0, microsecond=0)
    day = Day(moment.year, moment.month, moment.day)
    return Stamp(dict.fromkeys(DATE_ORDERS, day), moment - midnight, moment.tzinfo)


def read_zone(text: str) -> tzinfo:
    """A zone from its name, or from an offset such as +08:00 or UTC+8."""
    if not (fixed := re.fullmatch(rf"(?:Z|UTC|GMT)? ?(?:{_OFFSET})?", text.strip(), re.IGNORECASE)):
        return zone_named(text.strip())
    if not text.strip():
        raise InputError(f"unknown time zone {quote(text)}")
    if not fixed["sign"]:
        return UTC
    offset = timedelta(hours=int(fixed["hours"]), minutes=int(fixed["minutes"] or 0))
    return timezone(offset if fixed["sign"] == "+" else -offset)


def _without_zone(text: str) -> tuple[str, tzinfo | str | None]:
    # dateutil would take UTC+8 as west of Greenwich, and abbreviations as this computer does.
    if not (found := _ZONE.fullmatch(text)):
        return text, None
    if written := found["zone"].strip() or found["name"]:
        return found["rest"], read_zone(written)
    return found["rest"], found["letters"] and found["letters"].upper()


def _numeric_days(first: str, second: str, third: str | None) -> dict[str, Day]:
    if third is None:
        spellings = {"dmy": ("0000", second, first), "mdy": ("0000", first, second)}
        spellings["ymd"] = spellings["mdy"]
    elif len(first) == 4:
        spellings = dict.fromkeys(DATE_ORDERS, (first, second, third))
    else:
        spellings = {"dmy": (third, second, first), "mdy": (third, first, second)}
        spellings["ymd"] = first, second, third
    days = {}
    for order, (year, month, day) in spellings.items():
        if len(year) in (2, 4):
            full = int(year) + 2000 * (len(year) == 2)
            if _exists(full or _DEFAULTS[0].year, int(month), int(day)):
                days[order] = Day(full or None, int(month), int(day))
    return days


def _exists(year: int, month: int, day: int) -> bool:
    try:
        return bool(date(year, month, day))
    except ValueError:
        return False


def _clock(text: str) -> timedelta | None:
    if not text:
        return None
    if plain := _PLAIN_CLOCK.fullmatch(text):  # dateutil has no 24:00, nor 25:10
        return timedelta(hours=int(plain[1]), minutes=int(plain[2]), seconds=float(plain[3] or 0))
    if not _CLOCK_ALONE.fullmatch(text):
        raise ValueError(text)
    from dateutil.parser import parse

    if (moment := parse(text, default=_DEFAULTS[0])).date() != _DEFAULTS[0].date():
        raise ValueError(text)
    return moment - _DEFAULTS[0]


def _with_month_name(text: str, zone: tzinfo | str | None) -> Stamp | None:
    if not re.search("[A-Za-z]{3}", text):
        return Stamp({}, _clock(text), zone) if text else None
    from dateutil.parser import parse

    def refuse_zone(name: str | None, offset: int | None) -> None:
        if name or offset is not None:
            raise ValueError(text)

    one = other = parse(text, default=_DEFAULTS[0], tzinfos=refuse_zone)
    if one.year == _DEFAULTS[0].year or 1 in (one.month, one.day):
        other = parse(text, default=_DEFAULTS[1], tzinfos=refuse_zone)
    if (one.month, one.day) != (other.month, other.day):
        return None
    day = Day(one.year if one.year == other.year else None, one.month, one.day)
    days = dict.fromkeys(DATE_ORDERS, day)
    clock = stamp_of(one).clock
    return Stamp(days, clock if clock or _HAS_CLOCK.search(text) else None, zone)
