"""Copies of episodes, for searches that try several actions from one state."""

import zlib
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from asc_env.kernel.jit import Array
from asc_env.kernel.yard import DONE
from asc_env.model.instance import Instance
from asc_env.simulation.batch import ArraySizes, episode_arrays
from asc_env.simulation.rules_in_use import Rules
from asc_env.variants.episode import Batch, View


@dataclass(frozen=True)
class Snapshot:
    """One moment of an episode. Only an environment's `restore` reads it."""

    env_id: str
    action_shape: tuple[int, int]
    room: ArraySizes = field(repr=False)
    layout: int = field(repr=False)
    rows: tuple[bytes, ...] = field(repr=False)
    instance: Instance | None = field(repr=False)  # None for one that was drawn at random
    rules: Rules = field(repr=False)
    # Its observation of each kind, once it has been restored: a search comes back many times.
    seen: dict[str, View] = field(default_factory=dict, repr=False, compare=False)


class Memory:
    """The bytes of a batch's episodes, which are much quicker to copy than its records."""

    def __init__(self, batch: Batch) -> None:
        self.batch, self.room, arrays = batch, ArraySizes.of(batch), episode_arrays(batch)
        # This differs between releases whose bytes mean different things.
        self.layout = zlib.crc32(repr([array.dtype.descr for array in arrays]).encode())
        self._rows = cache(lambda index: [_bytes_of(array, index) for array in arrays])

    def __reduce__(self) -> tuple[Any, ...]:
        return Memory, (self.batch,)

    def read(self, index: int) -> tuple[bytes, ...]:
        return tuple(map(bytes, self._rows(index)))

    def write(self, index: int, rows: tuple[bytes, ...]) -> None:
        for place, row in zip(self._rows(index), rows, strict=True):
            place[:] = row


def _bytes_of(array: Array, index: int) -> memoryview:
    return array[index : index + 1].reshape(-1).view(np.uint8).data


def copy_episodes(batch: Batch, sources: Array) -> None:
    for array in map(opaque, episode_arrays(batch)):
        array[: len(sources)] = array.take(sources, axis=0)


def opaque(array: Array) -> Array:
    """A view without fields, since NumPy copies records field by field, which is slow."""
    return array.view(np.dtype((np.void, array.itemsize)))


def situations(batch: Batch, count: int) -> Array:
    """For each of the first episodes, a hash of where its cranes and its unfinished jobs are.

    Equal jobs can stand in for each other, so their order does not count.
    """
    jobs, cranes = batch.yards.jobs[:count], batch.yards.cranes[:count]
    fields = "bay", "destination", "release", "due", "pick", "drop", "blockers", "collect", "weight"
    leads = (jobs["first_link"] + 1) * (jobs["n_followers"] > 0)  # such a job is like no other
    left = (_hashed(leads, *(jobs[name] for name in fields)) * (jobs["crane"] != DONE)).sum(axis=1)
    return _hashed(left, *cranes["bay"].T, *cranes["clock"].T)


def _hashed(*columns: Array) -> Array:
    mixed = np.ones(columns[0].shape, np.int64)
    for column in columns:
        mixed += column
        mixed *= 0x2545F4914F6CDD1D
    return (mixed ^ (mixed >> 29)) * mixed
