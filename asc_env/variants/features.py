"""How quantities become the numbers of an observation."""

from asc_env.kernel.jit import Array, inlined

LIMIT = 8.0  # every feature lies within ±LIMIT


@inlined
def scaled(ticks: float, per_tick: float) -> float:
    return min(max(ticks * per_tick, -LIMIT), LIMIT)


@inlined
def capped(value: float) -> float:
    return min(value, LIMIT)


@inlined
def time_to_due(ticks: float, per_tick: float) -> float:
    """From -1 to 1, which is also what a job with no due time has."""
    return min(max(ticks * (per_tick / 64), -1.0), 1.0)


@inlined
def flag(condition: bool) -> float:
    return 1.0 if condition else 0.0


@inlined
def few(count: float) -> float:
    """A count as a feature: 0, 1 and 2 are far apart, and 100 looks like 1,000."""
    return count / (count + 3.0)


@inlined
def fill(row: Array, features: tuple[float, ...]) -> None:
    for column in range(len(features)):
        row[column] = features[column]


@inlined
def write(row: Array, features: tuple[float, ...], from_bound: tuple[float, ...]) -> None:
    """Fill a row, which is shorter where the features that come from the bound are left out."""
    fill(row, features)
    if len(row) > len(features):
        for column in range(len(from_bound)):
            row[len(features) + column] = from_bound[column]
