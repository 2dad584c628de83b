"""The vehicles at a crane's I/O point, and the buffer places that spare them a wait.

Only one crane reaches an I/O point, so its state is a part of that crane's.
"""

from asc_env.kernel.jit import Record, inlined, subroutine
from asc_env.kernel.objectives import VEHICLE_WAIT
from asc_env.kernel.yard import DONE, NEVER, NOBODY, SEA, Yard


@inlined
def io_point(block: Record, crane: int) -> int:
    return 0 if crane == SEA else block.land_end


# Containers that leave. Each place is free from the `collect` of the last one that stood there.


@inlined
def place_from(block: Record, state: Record, crane: int) -> int:
    """From when the crane may drop a container whose vehicle has not come."""
    return state.taken_until[0] if block.places[crane] else NEVER


@inlined
def take_place(block: Record, state: Record, crane: int, collect: int) -> None:
    """Keep the latest collections in `taken_until`, one for each place and the soonest first."""
    if collect > place_from(block, state, crane):
        place = 0
        while place + 1 < block.places[crane] and state.taken_until[place + 1] < collect:
            state.taken_until[place] = state.taken_until[place + 1]
            place += 1
        state.taken_until[place] = collect


# Containers that come. Their vehicles hold nothing up, and so count only for `vehicle_wait`. All
# those before `next_vehicle`, in order of arrival, have been let go, and so has any that is picked.


@inlined
def bringer_cost(job: Record, let_go: int) -> int:
    """What the vehicle that brings a job costs if it can leave at this time."""
    return job.weight * max(0, let_go - job.release)


@inlined
def is_brought(block: Record, job: Record, crane: int) -> bool:
    """Whether the job has a vehicle at the crane's I/O point whose wait counts."""
    return block.objective == VEHICLE_WAIT and job.origin == io_point(block, crane)


@subroutine
def unload(yard: Yard, crane: int, index: int, end: int) -> None:
    """A pick at the I/O point ends. It lets its own vehicle go, or else frees its place."""
    state = yard.cranes[crane]
    state.last_unloading, state.let_go = end, NOBODY
    if yard.jobs[index].rank < state.next_vehicle:
        state.free_places += 1
        admit_vehicles(yard, crane, index)
    else:
        _let_go(yard, state, index)


@subroutine
def admit_vehicles(yard: Yard, crane: int, in_hand: int) -> None:
    """Give the free places to the vehicles that are known, in order of arrival."""
    block, state = yard.block, yard.cranes[crane]
    while state.free_places and state.next_vehicle < block.n_jobs:
        index = yard.jobs[state.next_vehicle].ranked
        job = yard.jobs[index]
        if job.release > block.known_until:
            break
        state.next_vehicle += 1
        is_there = job.crane != DONE and job.bay == job.origin and index != in_hand
        if is_there and is_brought(block, job, crane):
            state.free_places -= 1
            if not state.free_places:  # any other has been free since before the vehicle came
                _let_go(yard, state, index)


@inlined
def _let_go(yard: Yard, state: Record, index: int) -> None:
    state.let_go = index
    state.cost += bringer_cost(yard.jobs[index], state.last_unloading)


@inlined
def move_unloading(yard: Yard, crane: int, end: int) -> None:
    """The crane's last pick at its I/O point ends at another time than it was booked for."""
    state = yard.cranes[crane]
    if state.let_go != NOBODY:
        job = yard.jobs[state.let_go]
        state.cost += bringer_cost(job, end) - bringer_cost(job, state.last_unloading)
    state.last_unloading = end


@inlined
def reset_places(yard: Yard, crane: int) -> None:
    """As at time 0. The jobs must be there already."""
    block, state = yard.block, yard.cranes[crane]
    for place in range(block.places[crane]):
        state.taken_until[place] = block.taken_at_first[crane, place]
    state.next_vehicle = state.last_unloading = 0
    state.let_go = NOBODY
    state.free_places = block.places[crane] * (block.objective == VEHICLE_WAIT)
    if state.free_places:
        admit_vehicles(yard, crane, NOBODY)
