"""The unit of a column of times, and the numbers that are dates or clock times."""

import re
import unicodedata
from datetime import UTC, datetime, timedelta, tzinfo

from asc_env.errors import InputError
from asc_env.files.job_table.stamps import Stamp, read_stamp, read_zone, stamp_of
from asc_env.files.job_table.words import UNITS, plain
from asc_env.model.job import MAX_TIME

SECONDS_IN = {"ms": 0.001, "s": 1, "min": 60, "h": 3_600, "d": 86_400}
TIME_UNITS = (*SECONDS_IN, "hhmm", "excel")
_UNIX_SECONDS = 1e9, 2.5e9  # the years 2001 to 2049; 2603142358 is more likely 14 March 2026
_UNIX_EPOCH, _EXCEL_EPOCH = datetime(1970, 1, 1, tzinfo=UTC), datetime(1899, 12, 30)
_EXCEL_DAYS = 36_526, 73_051  # the years 2000 to 2099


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


def stamp_in_digits(text: str) -> Stamp:
    """758, 0758 or 075800 as a clock time."""
    digits = text.zfill(4 if len(text) <= 4 else 6)
    clock = ":".join(re.findall("..", digits))
    if not (re.fullmatch("[0-9]{1,6}", text) and clock[:2] <= "24" and (s := read_stamp(clock))):
        raise InputError(f"must be a clock time such as 0758, not {text}")
    return s


def look_like_excel_days(values: list[float]) -> bool:
    """Whether all could be a spreadsheet's dates, or its times of day, that lost their format."""
    low, high = min(values), max(values)
    return low >= 0 and (high < 1 or (_EXCEL_DAYS[0] <= low and high < low + 30 < _EXCEL_DAYS[1]))
