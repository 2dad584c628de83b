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
DAY = timedelta(days=1)
_MAX_LENGTH = 80
_OFFSET = r"(?P<sign>[+-])(?P<hours>[01]?[0-9])(?::?(?P<minutes>[0-5][0-9]))?"
_CLOCK = re.compile(
    r"(?<![0-9:])(?P<h>[0-9]{1,2}):(?P<m>[0-5][0-9])(?::(?P<s>[0-5][0-9](?:\.[0-9]+)?))?(?![0-9:])"
    r" ?(?P<half>[AP]M)? ?(?P<zone>(?:Z|UTC|GMT)? ?(?:[+-][0-9:]+)?) ?"
    r"(?:(?P<letters>[A-Z]{3,5})$|\[?(?P<name>[A-Z]+(?:/[\w+-]+)+)\]?$)?",
    re.IGNORECASE,
)
_DIGITS = re.compile(r"[T ]([0-9]{2})([0-9]{2})([0-9]{2}(?:\.[0-9]+)?)?(?![0-9:])")
_NUMERIC_DATE = re.compile(r"([0-9]{1,4})([-/.])([0-9]{1,2})(?:\2([0-9]{1,4}))?\.?")
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9:.]+(?:Z|[+-][0-9:]+)?")
_TIME = r"([0-9]{1,2})([:.u]?[0-5][0-9](?::[0-9]{2})?|) ?([AP]M|Uhr|uur|)"
_WINDOW = re.compile(rf"(.*[ T]|){_TIME} ?(?:[-\u2013~]|to|bis|tot) ?{_TIME}", re.IGNORECASE)
_WEEKDAYS = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|\w+(?:[td]ag|woch)|[dm]i|[dmswz]o|[msz]a|[fv]r"
# German and Dutch, where they differ from English
_MONTHS = (
    "januar januari jänner jän|februar februari feber|märz mär mrz maerz maart mrt||mai mei|"
    "juni|juli|augustus||oktober okt||dezember dez"
)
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
        r"(?<=[0-9] )([0-9]{1,2})\.([0-9]{2})\.([0-9]{2})(?![0-9])": r"\1:\2:\3",
        r"(?<![^ ])([0-9]{1,2})[hu]([0-9]{2})m?$": r"\1:\2",
        r"(:[0-9]{2}:[0-9]{2}),(?=[0-9])": r"\1.",
        r"(?<![^ ])([0-9]{1,2})\.([0-9]{2})(?= ?(?:Uhr|uur|[AP]M))": r"\1:\2",
        r"^([^:]+[0-9],? [0-9]{1,2})\.([0-9]{2})$": r"\1:\2",
        r"(?<![^ T])([0-9]{1,2})(?= ?(?:Uhr|uur|[AP]M)\b)": r"\1:00",
        r" ?(?:Uhr|uur)\b|\b(?:um|om)\b": " ",
        rf"^(?:{_WEEKDAYS})\.?,? (?![0-9]+:)": "",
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
    text = " ".join(text.split())
    # Digits are a clock time only after a whole date: in "14 Mar 2026" they are the year.
    for digits in _DIGITS.finditer(text):
        if ":" not in (day := text[: digits.start()]) and _has_year(day):
            text = f"{day} {':'.join(filter(None, digits.groups()))}{text[digits.end() :]}"
            break
    if not (found := _CLOCK.search(text)):
        days = _days(text)
        # Two numbers alone, such as 5-10 or 1.5, are not a date.
        return Stamp(days, None) if days and not re.fullmatch(r"\d+\W\d+\.?", text) else None
    hours, half = int(found["h"]), (found["half"] or "").upper()
    rest = re.sub(r"(?<=[0-9])T ", " ", f"{text[: found.start()]} {text[found.end() :]}")
    days = _days(rest := rest.strip(" ,-"))
    if (rest and not days) or hours > {"": 99, "AM": 12, "PM": 23}[half]:
        return None
    hours = hours % 12 + 12 * (half == "PM") if half else hours
    clock = timedelta(hours=hours, minutes=int(found["m"]), seconds=float(found["s"] or 0))
    with suppress(InputError):
        written, letters = found["zone"].strip() or found["name"], found["letters"]
        return Stamp(days, clock, read_zone(written) if written else letters and letters.upper())
    return None


def read_window(text: str) -> tuple[Stamp, Stamp] | None:
    """The two ends of a text such as `2026-03-02 08:00-09:00`, which may also be an offset."""
    found = _WINDOW.fullmatch(text) if len(text) <= _MAX_LENGTH else None
    if not found:
        return None
    day, hour, minutes, word, end_hour, end_minutes, end_word = found.groups()
    opens = read_stamp(f"{day}{hour}:{minutes.lstrip(':.uU') or '00'} {word}")
    closes = read_stamp(f"{end_hour}:{end_minutes.lstrip(':.uU') or '00'} {end_word}")
    if not (opens and closes) or opens.clock is None or closes.clock is None:
        return None
    if minutes and end_minutes:
        if minutes.count(":") != end_minutes.count(":"):
            return None
    # Hours alone need a word such as Uhr, and must not be the year in "14 Mar 26 - 10 Uhr".
    elif not end_word or (day and not any(date.year for date in opens.days.values())):
        return None
    begin, length = opens.clock, (closes.clock - opens.clock) % DAY
    halves = [text.upper() in ("AM", "PM") for text in (word, end_word)]
    if sum(halves) == 1 and int(hour if halves[1] else end_hour) <= 12:
        length %= DAY / 2  # one AM or PM serves both ends, as in 1:00-2:00 PM and 11:00-1:00 PM
        begin = (closes.clock - length) % DAY if halves[1] else begin
    return opens._replace(clock=begin), opens._replace(clock=begin + length)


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


@lru_cache(maxsize=1_000)
def _days(text: str) -> dict[str, Day]:
    """The date under each order that makes `text` one."""
    if numeric := _NUMERIC_DATE.fullmatch(text):
        return _numeric_days(numeric[1], numeric[3], numeric[4])
    if not re.search(r"[^\W\d]{3}", text):
        return {}
    days = {order: _with_month_name(text, order == "ymd") for order in DATE_ORDERS}
    return {order: day for order, day in days.items() if day}


def _has_year(text: str) -> bool:
    return any(day.year for day in _days(text).values())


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
            with suppress(ValueError):
                date(full or _DEFAULTS[0].year, int(month), int(day))
                days[order] = Day(full or None, int(month), int(day))
    return days


def _with_month_name(text: str, year_first: bool) -> Day | None:
    from dateutil.parser import parse, parserinfo

    class Words(parserinfo):
        MONTHS = [  # noqa: RUF012
            (*english, *others.split())
            for english, others in zip(parserinfo.MONTHS, _MONTHS.split("|"), strict=True)
        ]

    words = Words(yearfirst=year_first)
    try:
        one, other = (parse(text, words, default=day, ignoretz=True) for day in _DEFAULTS)
    except (ValueError, ArithmeticError):
        return None
    if (one.month, one.day) != (other.month, other.day) or one.time() != _DEFAULTS[0].time():
        return None
    return Day(one.year if one.year == other.year else None, one.month, one.day)
