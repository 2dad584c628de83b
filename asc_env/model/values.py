"""Validation of single values, and the conversion between seconds and ticks."""

import math
from collections.abc import Collection, Mapping
from numbers import Integral, Real
from typing import Any

from asc_env.errors import InputError, quote, require_choice

TICKS_PER_SECOND = 1000


def to_ticks(seconds: float) -> int:
    return round(seconds * TICKS_PER_SECOND)


def to_seconds(ticks: int) -> float:
    """Whole seconds come back as an int, so that files and tables show 218 and not 218.0."""
    whole, rest = divmod(int(ticks), TICKS_PER_SECOND)
    return int(ticks) / TICKS_PER_SECOND if rest else whole


def number(name: str, value: Any, low: float = -1e12, high: float = 1e12) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise InputError(f"{name} must be a number, not {quote(value)}")
    if value < low or not value <= high:
        shown = value if value <= 1e100 and not value < -1e100 else "a number of that size"
        top = f"{high:,}" if isinstance(high, int) else f"{high:,.15g}"
        raise InputError(f"{name} must be between {low:,.15g} and {top}, not {shown}")
    return float(value)


def whole_number(name: str, value: Any, low: int, high: int = 10**12) -> int:
    if not number(name, value, low, high).is_integer():
        raise InputError(f"{name} must be a whole number, not {value}")
    return int(value)


def switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {quote(value)}")
    return value


def valid_seed(value: Any) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 0:
        return int(value)  # of any size, as Gymnasium and NumPy allow
    return whole_number("seed", value, 0, 2**64)


def time_in_seconds(name: str, value: Any, low: float, high: float) -> float:
    seconds = number(name, value, low, high)
    ticks = to_ticks(seconds)
    if not math.isclose(seconds * TICKS_PER_SECOND, ticks, rel_tol=1e-14, abs_tol=1e-6):
        raise InputError(f"{name} may have at most three decimals, not {value}")
    return to_seconds(ticks)


def keys_of(
    what: str, data: Any, required: Collection[str], optional: Collection[str] | None = None
) -> Mapping[str, Any]:
    """`data` as a JSON object. Unknown keys are refused when `optional` is given."""
    if not isinstance(data, Mapping):
        raise InputError(f"{what} must be an object, not {quote(data)}")
    if optional is not None:
        for key in data:
            require_choice(f"key in {what}:", key, [*required, *optional])
    for key in required:
        if key not in data:
            raise InputError(f"{what} has no {key!r}")
    return data


def list_of(what: str, data: Any) -> list[Any]:
    if not isinstance(data, list | tuple):
        raise InputError(f"{what} must be a list, not {quote(data)}")
    return list(data)


def require_format(what: str, data: Any, newest: int) -> None:
    """Refuse a file from a later release before its keys can be mistaken for misspellings."""
    version = whole_number("format", keys_of(what, data, ()).get("format", 1), 1)
    if version > newest:
        raise InputError(
            f"{what} has format {version}, and this release reads up to {newest}: upgrade asc-env"
        )
