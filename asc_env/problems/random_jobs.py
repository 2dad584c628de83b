"""Random jobs, drawn inside kernels so that a batch of environments resets without Python."""

import numpy as np

from asc_env.kernel.jit import Array, Record, inlined, kernel
from asc_env.kernel.random_numbers import below, between, exponential, uniform
from asc_env.kernel.yard import NEVER
from asc_env.model.values import TICKS_PER_SECOND

# A generator's settings. Times are in seconds, and an option that is off is negative.
RECIPE = np.dtype(
    [
        ("min_jobs", np.int64),
        ("max_jobs", np.int64),
        ("sea_share", np.float64),
        ("sea_storage_share", np.float64),  # of the seaside jobs
        ("land_storage_share", np.float64),  # of the landside jobs
        ("crossing", np.float64),
        ("stack_moves", np.float64),
        ("interarrival", np.float64),
        ("vessel_peak", np.float64),
        ("min_allowance", np.int64),
        ("max_allowance", np.int64),
    ],
    align=True,
)
VESSEL_CYCLE = 30  # in mean interarrival times
VESSEL_STAY = 1 / 3  # of the cycle


@kernel
def draw_jobs(recipe: Record, block: Record, jobs: Array, stream: Array) -> None:
    """Fill in `block.n_jobs` and that many jobs."""
    block.n_jobs = between(stream, recipe.min_jobs, recipe.max_jobs)
    phase, arrival = uniform(stream), 0.0
    for index in range(block.n_jobs):
        job = jobs[index]
        if recipe.interarrival > 0:
            arrival, seaside = _next_arrival(recipe, stream, arrival, phase)
        else:
            seaside = uniform(stream) < recipe.sea_share
        job.release = round(arrival * recipe.interarrival) * TICKS_PER_SECOND
        job.origin, job.destination = _draw_ends(recipe, block, stream, seaside)
        job.due = NEVER
        if recipe.max_allowance >= 0:
            allowance = between(stream, recipe.min_allowance, recipe.max_allowance)
            job.due = job.release + allowance * TICKS_PER_SECOND


@inlined
def _next_arrival(recipe: Record, stream: Array, time: float, phase: float) -> tuple[float, bool]:
    """When the next job comes, in mean interarrival times, and whether it is a seaside one.

    Jobs are drawn at the rate of a vessel's stay, and seaside ones are thinned outside it.
    """
    quiet_rate = recipe.sea_share / (1 + (recipe.vessel_peak - 1) * VESSEL_STAY)
    peak_rate = quiet_rate * recipe.vessel_peak
    rate = peak_rate + 1 - recipe.sea_share
    while True:
        time += exponential(stream) / rate
        if uniform(stream) * rate >= peak_rate:
            return time, False
        cycles = time / VESSEL_CYCLE + phase
        if cycles - int(cycles) < VESSEL_STAY or uniform(stream) * recipe.vessel_peak < 1:
            return time, True


@inlined
def _draw_ends(recipe: Record, block: Record, stream: Array, seaside: bool) -> tuple[int, int]:
    bays = block.land_end - 1
    if recipe.stack_moves > 0 and uniform(stream) < recipe.stack_moves:
        origin = below(stream, bays)
        return origin + 1, (origin + 1 + below(stream, bays - 1)) % bays + 1

    # Depths count from the job's own I/O point.
    own_half = block.handshake if seaside else block.land_end - block.handshake
    if recipe.crossing < 0:
        depth = between(stream, 1, bays)
    elif uniform(stream) < recipe.crossing:
        depth = between(stream, own_half + 1, bays)
    else:
        depth = between(stream, 1, own_half)
    point, stack = (0, depth) if seaside else (block.land_end, block.land_end - depth)
    storage = uniform(stream) < (recipe.sea_storage_share if seaside else recipe.land_storage_share)
    return (point, stack) if storage else (stack, point)
