"""Uncertain handling: how long a job's first pick and last drop really take.

A draw depends on the shift's `noise_seed` and on the job alone, so every policy meets the same one.
"""

import math

import numpy as np

from asc_env.kernel.jit import Array, inlined, kernel
from asc_env.kernel.random_numbers import mix, to_unit
from asc_env.model.block import MAX_DURATION
from asc_env.model.values import TICKS_PER_SECOND

_LONGEST = MAX_DURATION * TICKS_PER_SECOND  # what a valid instance may have


@inlined
def real_handling(jobs: Array, index: int, noise: float, noise_seed: np.uint64) -> tuple[int, int]:
    """The ticks of a job's first pick and last drop. `jobs` are in order of release."""
    job, twins = jobs[index], 0
    for earlier in range(index - 1, -1, -1):
        other = jobs[earlier]
        if other.release != job.release:
            break
        twins += other.origin == job.origin and other.destination == job.destination
    key = mix(mix(mix(mix(noise_seed, job.origin), job.destination), job.release), twins)
    # Box and Muller's pair of independent normal variates.
    radius = math.sqrt(-2 * math.log(1 - to_unit(mix(key, 0))))
    angle = 2 * math.pi * to_unit(mix(key, 1))
    return (
        _lognormal(job.pick, noise, radius * math.cos(angle)),
        _lognormal(job.drop, noise, radius * math.sin(angle)),
    )


@inlined
def expected_length(planned: int, noise: float, elapsed: int) -> int:
    """The mean ticks of an operation that has not ended after `elapsed` of them."""
    if not (noise and elapsed and planned):
        return max(planned, elapsed + 1) if elapsed else planned
    spread = _log_spread(noise)
    normal = math.log(elapsed / planned) / spread + spread / 2
    longer = math.erfc(normal / math.sqrt(2))
    mean = planned * math.erfc((normal - spread) / math.sqrt(2)) / longer if longer else 0.0
    return max(round(mean), elapsed + 1)


@kernel
def draw_handling(jobs: Array, noise: float, noise_seed: np.uint64, ticks: Array) -> None:
    """Fill a row of `ticks` with each job's `real_handling`."""
    for index in range(len(jobs)):
        ticks[index, 0], ticks[index, 1] = real_handling(jobs, index, noise, noise_seed)


@inlined
def _lognormal(mean: int, noise: float, normal: float) -> int:
    spread = _log_spread(noise)
    return min(round(mean * math.exp(spread * (normal - spread / 2))), _LONGEST)


@inlined
def _log_spread(noise: float) -> float:
    return math.sqrt(math.log1p(noise * noise))
