"""Random jobs, drawn inside kernels so that a batch of environments resets without Python."""

import numpy as np

from asc_env.kernel.jit import Array, Record, inlined, kernel, subroutine
from asc_env.kernel.objectives import weight_of
from asc_env.kernel.random_numbers import below, between, exponential, uniform
from asc_env.kernel.yard import NEVER, NOBODY
from asc_env.model.tiers import TIERS
from asc_env.model.values import TICKS_PER_SECOND

# A generator's settings. Times are seconds unless they say ticks, and an
# option that is off is negative.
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
        ("tier_ticks", np.int64),
        ("agv_ticks", np.int64),
        ("truck_ticks", np.int64),
        ("buried", np.float64),
        ("min_notice", np.int64),
        ("max_notice", np.int64),
        ("sea_weight", np.int64),
        ("land_weight", np.int64),
    ],
    align=True,
)
VESSEL_CYCLE = 30  # in mean interarrival times
VESSEL_STAY = 1 / 3  # of the cycle


@kernel
def draw_jobs(recipe: Record, block: Record, jobs: Array, links: Array, stream: Array) -> None:
    """Fill in `block.n_jobs`, that many jobs, and their links."""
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
        job.pick = job.drop = block.handling
        job.first_link = job.n_followers = job.n_after = 0
        job.rank, job.ranked, job.taker = index, index, NOBODY
    # These draw last, so that a seed gives the same moves with and without them.
    block.n_links = 0
    if recipe.buried > 0:
        _bury(recipe, block, jobs, links, stream)
    if recipe.tier_ticks > 0 or recipe.agv_ticks >= 0:
        _time_operations(recipe, block, jobs, stream)
    block.total_weight = 0
    for job in jobs[: block.n_jobs]:
        _send_vehicles(recipe, block, job, stream)
        block.total_weight += weight_of(block, job)


@inlined
def _send_vehicles(recipe: Record, block: Record, job: Record, stream: Array) -> None:
    at_sea = (job.origin == 0) | (job.destination == 0)
    on_land = (job.origin == block.land_end) | (job.destination == block.land_end)
    job.weight = max(1, at_sea * recipe.sea_weight, on_land * recipe.land_weight)
    leaves = (job.destination == 0) | (job.destination == block.land_end)
    job.collect = job.release if leaves else NEVER
    if recipe.max_notice >= 0 and leaves:
        job.collect += between(stream, recipe.min_notice, recipe.max_notice) * TICKS_PER_SECOND


@subroutine
def _bury(recipe: Record, block: Record, jobs: Array, links: Array, stream: Array) -> None:
    """Turn the job before a buried container's into the move that takes the top one off it."""
    pile = 1
    for index in range(block.n_jobs - 1, 0, -1):
        wanted, top = jobs[index], jobs[index - 1]
        in_stack = 0 < wanted.origin < block.land_end
        pile = pile + 1 if in_stack and pile < TIERS and uniform(stream) < recipe.buried else 1
        if pile > 1:
            top.origin = top.destination = wanted.origin
            top.due, top.first_link, top.n_followers = NEVER, block.n_links, 1
            links[block.n_links], wanted.n_after = index, 1
            block.n_links += 1


@subroutine
def _time_operations(recipe: Record, block: Record, jobs: Array, stream: Array) -> None:
    depth = 0  # of the last pick, in tiers below the highest
    for index in range(block.n_jobs):
        job = jobs[index]
        below_it = 0
        while jobs[index + below_it].n_followers:
            below_it += 1
        depth = depth + 1 if job.n_after else below(stream, TIERS - below_it)
        job.pick = _operation(recipe, block, job.origin, depth)
        job.drop = _operation(recipe, block, job.destination, below(stream, TIERS))
        block.least_drop = min(block.least_drop, job.drop)


@inlined
def _operation(recipe: Record, block: Record, bay: int, depth: int) -> int:
    if 0 < bay < block.land_end:
        return block.handling + depth * recipe.tier_ticks
    if recipe.agv_ticks < 0:
        return block.handling
    return recipe.agv_ticks if bay == 0 else recipe.truck_ticks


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
    # With no handover, a job stays within one crane's reach.
    reach = bays if block.relays else block.land_end - block.safety
    if recipe.stack_moves > 0 and uniform(stream) < recipe.stack_moves:
        while True:
            origin = below(stream, bays) + 1
            destination = (origin + below(stream, bays - 1)) % bays + 1
            if max(origin, destination) <= reach or min(origin, destination) > bays - reach:
                return origin, destination

    # Depths count from the job's own I/O point.
    own_half = block.handshake if seaside else block.land_end - block.handshake
    if recipe.crossing < 0:
        depth = between(stream, 1, reach)
    elif uniform(stream) < recipe.crossing:
        depth = between(stream, own_half + 1, reach)
    else:
        depth = between(stream, 1, own_half)
    point, stack = (0, depth) if seaside else (block.land_end, block.land_end - depth)
    storage = uniform(stream) < (recipe.sea_storage_share if seaside else recipe.land_storage_share)
    return (point, stack) if storage else (stack, point)
