"""Copies of episodes, for searches that try several actions from one state."""

import zlib
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from asc_env.kernel.jit import Array
from asc_env.kernel.yard import DONE
from asc_env.model.instance import Instance
from asc_env.simulation.batch import Room, episode_arrays
from asc_env.variants.episode import Batch


@dataclass(frozen=True)
class Snapshot:
    """One moment of an episode. Only an environment's `restore` reads it."""

    env_id: str
    action_shape: tuple[int, int]
    room: Room = field(repr=False)
    layout: int = field(repr=False)
    rows: tuple[tuple[tuple[int, ...], bytes], ...] = field(repr=False)  # each with its shape
    instance: Instance | None = field(repr=False)  # None for one that was drawn at random
    restricted: bool = field(repr=False)


def layout_of(batch: Batch) -> int:
    """Differs between releases whose episodes' bytes mean different things."""
    return _checksum(tuple(array.dtype for array in episode_arrays(batch)))


@cache
def _checksum(types: tuple[np.dtype, ...]) -> int:
    return zlib.crc32(repr([each.descr for each in types]).encode())


def read_episode(batch: Batch, index: int) -> tuple[tuple[tuple[int, ...], bytes], ...]:
    rows = (array[index : index + 1] for array in episode_arrays(batch))
    return tuple((row.shape, row.tobytes()) for row in rows)


def write_episode(batch: Batch, index: int, snapshot: Snapshot) -> None:
    """The batch must have at least the snapshot's room."""
    for array, (shape, data) in zip(episode_arrays(batch), snapshot.rows, strict=True):
        row = opaque(array[index : index + 1])
        row[tuple(map(slice, shape))] = np.ndarray(shape, row.dtype, data)


def copy_episodes(batch: Batch, sources: Array) -> None:
    for array in map(opaque, episode_arrays(batch)):
        array[: len(sources)] = array.take(sources, axis=0)


def opaque(array: Array) -> Array:
    """A view without fields, since NumPy copies records field by field, which is slow."""
    return array.view(_opaque_type(array.itemsize))


@cache
def _opaque_type(size: int) -> np.dtype:
    return np.dtype((np.void, size))


def situations(batch: Batch, count: int) -> Array:
    """For each of the first episodes, a hash of where its cranes and its unfinished jobs are.

    Equal jobs can stand in for each other, so their order does not count.
    """
    jobs, cranes = batch.yards.jobs[:count], batch.yards.cranes[:count]
    fields = "bay", "destination", "release", "due", "pick", "drop", "first_link", "blockers"
    left = (_hashed(*(jobs[name] for name in fields)) * (jobs["crane"] != DONE)).sum(axis=1)
    return _hashed(left, *cranes["bay"].T, *cranes["clock"].T)


def _hashed(*columns: Array) -> Array:
    mixed = np.ones(columns[0].shape, np.int64)
    for column in columns:
        mixed += column
        mixed *= 0x2545F4914F6CDD1D
    return (mixed ^ (mixed >> 29)) * mixed
