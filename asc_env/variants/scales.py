"""How quantities become the numbers of an observation.

A kernel gives a time or a distance in typical subtasks, a count as `few(count)`, and a yes or no as
`flag(condition)`. `write` then applies the feature's scale. The scales bring the differences that
matter to about 1, where a network learns best. Trained weights depend on every one of them.
"""

from collections import namedtuple
from typing import Any, NamedTuple

from asc_env.kernel.jit import Array, inlined

LIMIT = 8.0  # every feature lies within ±LIMIT


class Scale(NamedTuple):
    """A quantity is multiplied by `gain`, and then cut off at ±`limit`."""

    gain: float
    limit: float = LIMIT


PLAIN = Scale(1.0)  # flags, counts, and times of about one subtask
SHORT = Scale(2.0)  # times that are mostly below half a subtask
FINE = Scale(4.0)  # a few seconds, which is often all that tells a good action from a bad one
DUE = Scale(1 / 64, 1.0)  # due times are many subtasks away; a job with none shows the limit


def within(subtasks: float) -> Scale:
    """For a total that grows with the list: it is ±2 from so many subtasks on."""
    return Scale(2 / subtasks, 2.0)


class Feature(NamedTuple):
    name: str
    meaning: str
    scale: Scale = PLAIN
    from_bound: bool = False  # `bound_features=False` leaves it out, so it ends its kernel's row


def row_type(features: tuple[Feature, ...]) -> Any:
    """A named tuple for kernels to fill, so that no quantity can land in the wrong column."""
    return namedtuple("Row", [feature.name for feature in features])


def scales_of(features: tuple[Feature, ...]) -> tuple[Scale, ...]:
    return tuple(feature.scale for feature in features)


@inlined
def write(row: Array, quantities: tuple[float, ...], scales: tuple[Scale, ...]) -> None:
    """Fill the start of a row. It is too short where the features from the bound are left out."""
    if len(row) >= len(quantities):  # a count that the compiler knows, which is much quicker
        _write_first(len(quantities), row, quantities, scales)
    else:
        _write_first(len(row), row, quantities, scales)


@inlined
def _write_first(
    count: int, row: Array, quantities: tuple[float, ...], scales: tuple[Scale, ...]
) -> None:
    for column in range(count):
        gain, limit = scales[column]
        value = quantities[column] * gain
        value = value if value > -limit else -limit  # quicker than `max`, which minds NaN
        row[column] = value if value < limit else limit


@inlined
def flag(condition: bool) -> float:
    return 1.0 if condition else 0.0


@inlined
def few(count: float) -> float:
    """A count as a feature: 0, 1 and 2 are far apart, and 100 looks like 1,000."""
    return count / (count + 3.0)


@inlined
def flattened(subtasks: float) -> float:
    """A wait that grows 32 times more slowly beyond one subtask, so that long ones still differ."""
    return min(subtasks, 1 + (subtasks - 1) / 32)
