"""The buffers of a state, which follow from the jobs that are picked and those that are finished.

A crane has at most one pick and one drop between a parent and its child. So the parent's buffers
serve all of its children, and are kept in the cranes of the beam's yard.
"""

from asc_env.kernel.jit import Array, Record, inlined, subroutine
from asc_env.kernel.objectives import VEHICLE_WAIT
from asc_env.kernel.vehicles import bringer_cost, io_point, is_brought, place_from, take_place
from asc_env.kernel.yard import Yard
from baselines.search.beam.states import FINISHED, FRESH, Beam


@inlined
def recall_buffers(beam: Beam, state: Record, cranes: Array, job_status: Array) -> None:
    for crane in range(2):
        if beam.yard.block.places[crane]:
            _recall_places(beam.yard, beam.notes, job_status[: state.beyond], crane)
            if beam.yard.block.objective == VEHICLE_WAIT:
                least_rank = beam.notes[state.first].least_rank
                _recall_queue(beam.yard, least_rank, cranes, job_status, crane)


@subroutine
def _recall_places(yard: Yard, notes: Array, job_status: Array, crane: int) -> None:
    block, buffer = yard.block, yard.cranes[crane]
    for place in range(block.places[crane]):
        buffer.taken_until[place] = block.taken_at_first[crane, place]
    for index in range(len(job_status) - 1, -1, -1):
        if notes[index].last_collect <= place_from(block, buffer, crane):
            break
        job = yard.jobs[index]
        if job_status[index] == FINISHED and job.destination == io_point(block, crane):
            take_place(block, buffer, crane, job.collect)


@subroutine
def _recall_queue(yard: Yard, rank: int, cranes: Array, job_status: Array, crane: int) -> None:
    """Make `next_vehicle` the first for which there is no place."""
    own, places = cranes[crane], yard.block.places[crane]
    while rank < len(job_status):
        index = yard.jobs[rank].ranked
        if job_status[index] == FRESH or (index == own.job and is_to_be_unloaded(yard, own, crane)):
            places -= is_brought(yard.block, yard.jobs[index], crane)
            if places < 0:
                break
        rank += 1
    yard.cranes[crane].next_vehicle = rank


@inlined
def is_to_be_unloaded(yard: Yard, own: Record, crane: int) -> bool:
    """Whether a busy crane's next operation is a pick that may let a vehicle go."""
    job = yard.jobs[own.job]
    return is_brought(yard.block, job, crane) and own.pick_turn < 0 and own.origin == job.origin


@inlined
def unloading_cost(yard: Yard, job: Record, crane: int, end: int) -> int:
    """The wait of the vehicle that leaves when this pick ends: its own, or the next in line."""
    rank = max(job.rank, yard.cranes[crane].next_vehicle)
    return bringer_cost(yard.jobs[yard.jobs[rank].ranked], end) if rank < len(yard.jobs) else 0
