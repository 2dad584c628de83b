"""The arrays of a batch of episodes: making them, and making room in them."""

import numpy as np

from asc_env.kernel.jit import Array
from asc_env.kernel.workload import empty_workloads
from asc_env.kernel.yard import empty_yards
from asc_env.problems.supply import Supply
from asc_env.variants.episode import MENU, PROGRESS, WAYPOINT, Batch, View
from asc_env.variants.variant import Variant


def new_batch(variant: Variant, count: int, capacity: int, land_end: int, supply: Supply) -> Batch:
    """`count` episodes, each with room for `capacity` jobs in a block of that length."""
    return Batch(
        empty_yards(count, capacity),
        empty_workloads(count, land_end),
        np.zeros(count, PROGRESS),
        np.zeros(count, variant.own_state),
        np.zeros((count, (capacity + 1) * variant.waypoints_per_job), WAYPOINT),
        np.zeros((2, capacity), np.uint32),
        np.zeros((count, 1), np.uint64),
        np.zeros(count, MENU),
        supply,
    )


def with_room(variant: Variant, batch: Batch, capacity: int, land_end: int) -> Batch:
    """The batch or, if it is too small for such an instance, a larger one with its episodes."""
    room = batch.yards.jobs.shape[1], batch.loads.bays.shape[2] - 1
    if capacity <= room[0] and land_end <= room[1]:
        return batch
    size = max(capacity, room[0]), max(land_end, room[1])
    larger = new_batch(variant, len(batch.progress), *size, batch.supply)
    for old, new in zip(_arrays(batch), _arrays(larger), strict=True):
        new[tuple(map(slice, old.shape))] = old
    return larger


def blank_views(count: int, action_shape: tuple[int, int], crane_shape: tuple[int, int]) -> View:
    return View(
        np.zeros((count, *action_shape), np.float32),
        np.empty((count, *crane_shape), np.float32),
        np.zeros((count, action_shape[0]), np.int8),
    )


def _arrays(batch: Batch) -> list[Array]:
    """Every array that has a row for each episode."""
    rest = batch.progress, batch.own, batch.trails, batch.streams, batch.menus
    return [*batch.yards, *batch.loads, *rest]
