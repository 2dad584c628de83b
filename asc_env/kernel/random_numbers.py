"""Random numbers for kernels: SplitMix64, with its state in an array that the caller owns."""

import math

import numpy as np

from asc_env.kernel.jit import Array, inlined
from asc_env.model.values import valid_seed


def new_stream(seed: int | np.random.Generator | None) -> Array:
    if isinstance(seed, np.random.Generator):
        return seed.integers(2**64, size=1, dtype=np.uint64)
    # The number that `default_rng(seed)` would give above, in half the time.
    return np.random.PCG64(None if seed is None else valid_seed(seed)).random_raw(1)


@inlined
def scramble(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def mix(key: np.uint64, value: int) -> np.uint64:
    """A hash of one more value."""
    return scramble(key + np.uint64(value) + np.uint64(0x9E3779B97F4A7C15))


@inlined
def to_unit(bits: np.uint64) -> float:
    """Random bits as a number in [0, 1)."""
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inlined
def uniform(stream: Array) -> float:
    """A number in [0, 1)."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    return to_unit(scramble(stream[0]))


@inlined
def below(stream: Array, count: int) -> int:
    """A whole number in `range(count)`."""
    return int(uniform(stream) * count)


@inlined
def between(stream: Array, low: int, high: int) -> int:
    """A whole number from `low` to `high`, both included."""
    return low + below(stream, high - low + 1)


@inlined
def exponential(stream: Array) -> float:
    """An exponential variate with mean 1."""
    return -math.log(1.0 - uniform(stream))
