"""A block in a data sheet's units: metres, metres a minute and m/s²."""

import math
from collections.abc import Mapping
from typing import Any

from asc_env.errors import InputError, warn
from asc_env.files.job_table import flag_of
from asc_env.model.block import MAX_DURATION
from asc_env.model.values import number

# The ranges are wide, but refuse most figures that are in another unit.
_FIGURES = {
    "metres_per_bay": ("m a bay", 0.5, 100),
    "metres_per_minute": ("m/min", 10, 1_000),
    "acceleration": ("m/s²", 0.01, 5),
    "safety_metres": ("m", 0.1, 1_000),
    "length_metres": ("m", 1, 10_000),
}
SHEET_FIELDS = list(_FIGURES)
# The field of `Block` that each one gives.
GIVES = {
    "metres_per_minute": "seconds_per_bay",
    "acceleration": "acceleration_seconds",
    "safety_metres": "safety_bays",
    "length_metres": "bays",
}
_ROUNDING = 0.005  # by which 13.3 s and 13.333 s are the same figure


def in_model_units(given: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The keywords of `Block` for what is `given` in either kind of unit, and a line on each."""
    fields = {key: value for key, value in given.items() if key not in _FIGURES}
    sheet = {key: _figure(key, given[key]) for key in _FIGURES if given.get(key) is not None}
    bay, speed = sheet.get("metres_per_bay"), sheet.get("metres_per_minute")
    if sheet and "seconds_per_bay" in fields:  # with which either of the two gives the other
        seconds = number("seconds_per_bay", fields["seconds_per_bay"], 0.001, MAX_DURATION)
        bay, speed = bay or (speed and speed / 60 * seconds), speed or (bay and bay / seconds * 60)
    lines = []
    for key, field in GIVES.items():
        if key not in sheet:
            continue
        partner, other = ("metres_per_bay", bay)
        if key == "acceleration":
            partner, other = "metres_per_minute", speed
        if not other:
            raise InputError(f"{key} needs {partner} too: give {flag_of(partner)}")
        value = _converted(key, sheet[key], other)
        cause = f"{sheet[key]:g} {_FIGURES[key][0]} at {other:g} {_FIGURES[partner][0]}"
        stated = number(field, fields.setdefault(field, value))
        if not math.isclose(stated, value, rel_tol=_ROUNDING * isinstance(value, float)):
            raise InputError(
                f"{field} is {stated:g}, but {key} makes it {value:g} ({cause}): "
                f"give only one of {flag_of(field)} and {flag_of(key)}"
            )
        lines.append(f"block: {cause} gives {field} {stated:g}")
    return fields, lines


def block_keywords(given: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """As `in_model_units`, once all flags and files have had their say."""
    fields, lines = in_model_units(given)
    if given.get("metres_per_bay") is not None and not lines:
        warn(f"metres_per_bay is not used without one of {', '.join(map(flag_of, GIVES))}")
    return fields, lines


def _figure(key: str, value: Any) -> float:
    unit, low, high = _FIGURES[key]
    return number(f"{key} (in {unit})", value, low, high)


def _converted(key: str, figure: float, other: float) -> float:
    if key == "metres_per_minute":
        return round(other / figure * 60, 3)
    if key == "acceleration":
        return round(other / 60 / figure, 3)
    # The cranes keep at least the distance, and the block holds only whole bays.
    return (math.ceil if key == "safety_metres" else math.floor)(round(figure / other, 6))
