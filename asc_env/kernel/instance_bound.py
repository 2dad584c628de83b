"""The quick lower bounds of `bound.py`, for any instance: also for one in mid-shift."""

from collections.abc import Iterator

from asc_env.errors import InputError
from asc_env.kernel.bound import bounds_by_bay, cost_bound
from asc_env.model.cutting import solve_rest
from asc_env.model.instance import Instance


def lower_bound(instance: Instance) -> float:
    """A value of the objective, in seconds, that no schedule of `instance` can beat.

    It is computed without a search, and so the optimum may be higher.

    Example:
        >>> asc_env.lower_bound(asc_env.Instance([asc_env.Job(0, 10), asc_env.Job(0, 15)]))
        47
    """
    return instance.value_of(_whole_bound(instance))


def whole_bounds_by_bay(instance: Instance) -> Iterator[tuple[int, int]]:
    """`bounds_by_bay`, without the bays that would strand a container that is handed over."""
    if not instance.progress:
        yield from bounds_by_bay(instance)
        return
    for bay in instance.block.relay_bays:
        try:
            moved = instance.with_block(handshake_bay=bay)
        except InputError:
            continue
        yield bay, _whole_bound(moved)


def _whole_bound(instance: Instance) -> int:
    return solve_rest(instance, lambda rest: (None, cost_bound(rest), {}))[1]
