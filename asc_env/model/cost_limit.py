"""Keeping weighted costs within the kernels' whole numbers."""

from collections.abc import Sequence

from asc_env.errors import InputError
from asc_env.model.block import Block
from asc_env.model.job import MAX_TIME, Job
from asc_env.model.progress import Progress
from asc_env.model.timing import Timing
from asc_env.model.values import to_ticks

_MAX_COST = 2**60  # what kernels take for infinity, in 64 bits


def require_countable(
    jobs: Sequence[Job], block: Block, total_weight: int, progress: Progress | None
) -> None:
    """Refuse weights with which the cost of a slow plan for these open jobs could overflow."""
    latest: float = MAX_TIME
    if progress:
        ends = [*(s.drop for s in progress.subtasks), *(stop.end for stop in progress.stops)]
        latest = max([latest, *ends, *(point.time for point in progress.waypoints)])
    # At worst one job is done at a time, with four operations and a crossing before each.
    own = sum((job.pick_seconds or 0) + (job.drop_seconds or 0) for job in jobs)
    usual = 4 * (to_ticks(block.handling_seconds) + Timing(block).trip(block.land_end))
    end = to_ticks(latest + own) + usual * len(jobs)
    if total_weight * end >= _MAX_COST:
        raise InputError(
            f"the weights add up to {total_weight:,}, and with times as long as these the limit "
            f"is {(_MAX_COST - 1) // end:,}: use smaller weights"
        )
