"""The arrays of a batch of episodes: making them, and making room in them."""

from typing import NamedTuple

import numpy as np

from asc_env.kernel.jit import Array
from asc_env.kernel.workload import empty_workloads
from asc_env.kernel.yard import empty_yards
from asc_env.problems.supply import Supply
from asc_env.variants.episode import EPISODE_OPTIONS, PROGRESS, WAYPOINT, Batch, View
from asc_env.variants.variant import Variant


class ArraySizes(NamedTuple):
    """What the largest instance of a batch needs. The fields are those of its block's row."""

    n_jobs: int
    n_links: int
    land_end: int

    @classmethod
    def needed_by(cls, supply: Supply) -> "ArraySizes":
        return cls(*(int(supply.blocks[field].max()) for field in cls._fields))

    @classmethod
    def of(cls, batch: Batch) -> "ArraySizes":
        yards = batch.yards
        return cls(yards.jobs.shape[1], yards.links.shape[1], batch.loads.bays.shape[2] - 1)


def new_batch(
    variant: Variant, count: int, room: ArraySizes, supply: Supply, threads: int = 1
) -> Batch:
    scratch = variant.scratch(room.n_jobs)
    return Batch(
        empty_yards(count, room.n_jobs, room.n_links),
        empty_workloads(count, room.land_end),
        np.zeros(count, PROGRESS),
        np.zeros(count, variant.own_state),
        np.zeros((count, (room.n_jobs + 1) * variant.waypoints_per_job), WAYPOINT),
        np.zeros((threads, *scratch.shape), scratch.dtype),
        np.zeros((count, 1), np.uint64),
        np.zeros(count, EPISODE_OPTIONS),
        supply,
    )


def with_room(variant: Variant, batch: Batch, needed: ArraySizes) -> Batch:
    """The batch or, if it is too small, a larger one with its episodes."""
    room = ArraySizes(*map(max, needed, ArraySizes.of(batch)))
    if room == ArraySizes.of(batch):
        return batch
    larger = new_batch(variant, len(batch.progress), room, batch.supply, len(batch.scratch))
    for old, new in zip(episode_arrays(batch), episode_arrays(larger), strict=True):
        new[tuple(map(slice, old.shape))] = old
    larger.options[:] = batch.options
    return larger


def blank_views(count: int, action_shape: tuple[int, int], crane_shape: tuple[int, int]) -> View:
    return View(
        np.empty((count, *action_shape), np.float32),
        np.empty((count, *crane_shape), np.float32),
        np.empty((count, action_shape[0]), np.int8),
    )


def episode_arrays(batch: Batch) -> list[Array]:
    """Every array that has a row of each episode's state."""
    rest = batch.progress, batch.own, batch.trails, batch.streams
    return [*batch.yards, *batch.loads, *rest]
