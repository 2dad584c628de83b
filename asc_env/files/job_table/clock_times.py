"""Telling clock times without a colon, such as 0758, from seconds with leading zeros."""

import re
import unicodedata
from collections.abc import Sequence

from asc_env.files.job_table.cells import is_number
from asc_env.files.job_table.rows import Cell

_CLOCK = re.compile(r"(?:[01][0-9]|2[0-3])(?:[0-5][0-9]){1,2}|24(?:00){1,2}")


def padded_clock_time(times: Sequence[Cell]) -> int | None:
    """The index of a time with a leading zero, if all of `times` could be clock times."""
    texts = _texts(times)
    if len(set(map(len, texts.values()))) != 1 or not all(map(_CLOCK.fullmatch, texts.values())):
        return None
    return next((index for index, text in texts.items() if text[0] == "0" and int(text)), None)


def count_from_zero(times: Sequence[Cell]) -> bool:
    """Whether such times begin near zero, as seconds do, and not in an evening before it."""
    hours = [int(text[:2]) for text in _texts(times).values()]
    return min(hours) == 0 and max(hours) < 12


def _texts(times: Sequence[Cell]) -> dict[int, str]:
    """The numbers as they are written. A bare 0 is "at once" on any clock."""
    texts = {
        index: unicodedata.normalize("NFKC", str(cell)).strip().removeprefix("'")
        for index, cell in enumerate(times)
        if is_number(cell)
    }
    return {index: text for index, text in texts.items() if text != "0"}
