"""What an episode has cost so far, and the least that its unfinished jobs will add."""

from asc_env.kernel.jit import Record, inlined, subroutine
from asc_env.kernel.objectives import MAKESPAN, VEHICLE_WAIT, cost, job_cost, value_of
from asc_env.kernel.readiness import awaits_unloading, holds_vehicle, room_at_io_point
from asc_env.kernel.timing import available_at, pick_at, soonest_finish, start_from
from asc_env.kernel.vehicles import bringer_cost
from asc_env.kernel.yard import DONE, LAND, NEVER, SEA, Yard
from asc_env.variants.episode import Episode


@inlined
def offline_score(episode: Episode, makespan_outlook: float) -> float:
    """The objective so far or, for shaped rewards, what it is at least going to be."""
    yard = episode.yard
    block = yard.block
    if block.objective == MAKESPAN:
        return makespan_outlook if episode.progress.shaped else float(cost(yard))
    return value_of(block, least_cost(yard, 0, block.n_jobs if episode.progress.shaped else 0))


@inlined
def least_cost(yard: Yard, first: int, end: int) -> int:
    """For a mean: the cost so far, and the least that the jobs from `first` to `end` will add."""
    block, total = yard.block, cost(yard)
    has_stays = block.n_stays[SEA] or block.n_stays[LAND]
    if block.limits_drops or has_stays or block.objective == VEHICLE_WAIT:
        return total + _least_with_vehicles(yard, first, end)
    for job in yard.jobs[first:end]:
        if job.crane != DONE:
            pick = max(available_at(block, job), yard.cranes[job.crane].clock)
            total += job_cost(block, job, soonest_finish(block, job, pick))
    return total


@subroutine
def _least_with_vehicles(yard: Yard, first: int, end: int) -> int:
    block, total = yard.block, 0
    for job in yard.jobs[first:end]:
        if job.crane != DONE:
            clock, last = yard.cranes[job.crane].clock, _last_crane(job)
            operation = pick_at(block, job, job.crane, job.bay)
            pick = start_from(block, job, operation, clock, available_at(block, job))
            room = room_at_io_point(block, yard.cranes[last], last, job)
            total += _cost_from(block, job, pick, room)
            if holds_vehicle(yard, job):  # with a buffer, the crane's next pick may let it go
                total += bringer_cost(job, clock if block.places[job.crane] else pick + job.pick)
    return total


@inlined
def unavoidable_cost(block: Record, job: Record) -> int:
    """What a job that has just been released would cost with the yard to itself."""
    needs_vehicle = job.collect != NEVER and not block.places[_last_crane(job)]
    total = _cost_from(block, job, job.release, job.collect if needs_vehicle else 0)
    if awaits_unloading(block, job) and not block.places[job.crane]:
        total += bringer_cost(job, job.release + job.pick)
    return total


@inlined
def _cost_from(block: Record, job: Record, pick: int, room: int) -> int:
    """If its next pick starts at `pick`, and its last drop no sooner than `room`."""
    return job_cost(block, job, max(soonest_finish(block, job, pick), room + job.drop))


@inlined
def _last_crane(job: Record) -> int:
    return job.crane if job.target == job.destination else 1 - job.crane
