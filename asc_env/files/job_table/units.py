"""The unit of a column of times, and the numbers that are dates or clock times."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, tzinfo

from asc_env.errors import InputError
from asc_env.files.job_table.stamps import Stamp, read_stamp, read_zone, stamp_of
from asc_env.files.job_table.words import UNITS, plain
from asc_env.model.clock import DAY_SECONDS
from asc_env.model.job import MAX_TIME

SECONDS_IN = {"ms": 0.001, "s": 1, "min": 60, "h": 3_600, "d": DAY_SECONDS}
TIME_UNITS = (*SECONDS_IN, "hhmm", "excel", "window")
_UNIX_SECONDS = 1e9, 2.5e9  # the years 2001 to 2049; 2603142358 is more likely 14 March 2026
_UNIX_EPOCH, _EXCEL_EPOCH = datetime(1970, 1, 1, tzinfo=UTC), datetime(1899, 12, 30)
_EXCEL_DAYS = 36_526, 73_051  # the years 2000 to 2099
_CLOCK = re.compile(r"(?:[01][0-9]|2[0-4])(?:[0-5][0-9]){1,2}")
_WRITTEN_AS_CLOCK = re.compile(r"[0-9]{3,4}|[0-9]{6}|(?:[0-9]{2}|[1-9])[.,][0-9]{2}")


def unit_at_end(heading: str) -> str | None:
    """The unit that ends a heading with no brackets, as in `gate_in_min` or `waitMinutes`."""
    last = re.split(r"[\s_.,-]+|(?<=[a-z])(?=[A-Z])", heading.strip(" ."))[-1]
    if plain(last) in ("d", "day", "hour"):  # which day or hour, not how many
        return None
    chinese = next((word for word in UNITS if len(word) > 1 and last.endswith(word)), "")
    return UNITS.get(plain(last)) or (None if chinese.isascii() else UNITS[chinese])


def zone_in(heading: str) -> tzinfo | None:
    """The zone in a heading such as `ETA (UTC+8)`."""
    text = unicodedata.normalize("NFKC", heading)
    found = re.search(r"(?<![a-z])(?:UTC|GMT)(?: ?[+-][0-9:]+)?(?![a-z])", text, re.IGNORECASE)
    return read_zone(found[0]) if found else None


def stamp_in_number(value: float, unit: str | None) -> Stamp | None:
    """The date or clock time that a number stands for, or `None` if it counts from time 0."""
    if unit == "excel":
        if not 0 <= value < _EXCEL_DAYS[1]:
            raise InputError(f"must be a spreadsheet's count of days, not {value}")
        elapsed = timedelta(seconds=round(value * SECONDS_IN["d"]))
        return stamp_of(_EXCEL_EPOCH + elapsed) if value >= _EXCEL_DAYS[0] else Stamp({}, elapsed)
    scales = [SECONDS_IN[unit]] if unit in SECONDS_IN else [1, 1e-3, 1e-6, 1e-9]
    if value * scales[0] <= MAX_TIME:
        return None
    for scale in scales:
        if _UNIX_SECONDS[0] <= value * scale < _UNIX_SECONDS[1]:
            return stamp_of(_UNIX_EPOCH + timedelta(seconds=value * scale))
    digits = f"{value:.0f}"
    return read_stamp(digits) if re.fullmatch("20[0-9]{6}(?:[0-9]{4}|[0-9]{6})?", digits) else None


def clock_digits(texts: Sequence[str], values: Sequence[float]) -> list[str]:
    """Numbers as the digits of a clock, all in one layout: 8.15, 0815 or 081500."""
    if max(values, default=0) < 25 and any(re.search("[.,]", text) for text in texts):
        return [f"{round(value * 100, 6):04g}" for value in values]
    pairs = zip(texts, values, strict=True)
    digits = [text if re.fullmatch("0[0-9]+", text) else str(value) for text, value in pairs]
    width = 6 if max(map(len, digits), default=0) > 4 else 4
    return [text.zfill(4 if len(text) == 4 and text[0] == "0" else width) for text in digits]


def with_colons(text: str, unit: str | None) -> str:
    """08.15.30 is a date, unless the unit says that it is a clock time."""
    is_clock = unit == "hhmm" and re.fullmatch(r"\d\d?\.\d\d\.\d\d", text)
    return text.replace(".", ":") if is_clock else text


def stamp_in_digits(digits: str) -> Stamp | None:
    return read_stamp(":".join(re.findall("..", digits))) if _CLOCK.fullmatch(digits) else None


def other_unit(texts: Sequence[str], values: Sequence[float]) -> tuple[str, int, bool] | None:
    """A unit besides seconds that suits all these numbers.

    With it come the index of a number that shows it, and whether it is the likelier one.
    """
    if not any(values):
        return None
    low, high = min(values), max(values)
    fine = [index for index, value in enumerate(values) if round(value, 3) != round(value, 9)]
    is_dates = _EXCEL_DAYS[0] <= low and high < low + 30 < _EXCEL_DAYS[1]
    if (is_dates and any(value % 1 for value in values)) or (fine and low >= 0 and high < 1):
        return "excel", (fine or [0])[0], bool(fine)
    digits = clock_digits(texts, values)
    # 30 or 2.5 alone is no clock time, but may be one beside 2358 or 8.15.
    if not (all(map(_CLOCK.fullmatch, digits)) and any(map(_WRITTEN_AS_CLOCK.fullmatch, texts))):
        return None
    if 100 <= high < 1_000 and low < 100 and all(len(text) < 4 for text in texts):
        return None
    padded = [i for i, text in enumerate(texts) if re.match("0[0-9]", text) and values[i]]
    from_zero = min(digits) < "01" and max(digits) < "12"  # as padded seconds are
    return "hhmm", (padded or [values.index(high)])[0], bool(padded) and not from_zero
