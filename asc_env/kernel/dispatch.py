"""Jobs on top of the transition: their routes, their subtasks and what they cost."""

from collections.abc import Iterable

import numpy as np

from asc_env.kernel.jit import Array, Record, inlined, kernel
from asc_env.kernel.transition import place, travel
from asc_env.kernel.yard import (
    DONE,
    FLOW_TIME,
    LAND,
    MAKESPAN,
    SEA,
    Yard,
    block_row,
    empty_yards,
    job_rows,
    yard_at,
)
from asc_env.model.instance import Instance


@inlined
def reaches(block: Record, crane: int, bay: int) -> bool:
    if crane == SEA:
        return bay <= (block.land_end - block.safety if block.flexible else block.handshake)
    return bay >= (block.safety if block.flexible else block.handshake)


@inlined
def is_route(block: Record, job: Record, crane: int, stop: int) -> bool:
    """Whether `crane` may take `job` to `stop`, leaving the rest, if any, to the other crane."""
    if stop == job.origin or not (
        reaches(block, crane, job.origin) and reaches(block, crane, stop)
    ):
        return False
    return stop == job.destination or (
        reaches(block, 1 - crane, stop) and reaches(block, 1 - crane, job.destination)
    )


@inlined
def handshake_route(block: Record, job: Record) -> tuple[int, int]:
    """The paper's first crane and stop: split at the handshake bay if it is between the ends."""
    low, high = min(job.origin, job.destination), max(job.origin, job.destination)
    stop = block.handshake if low < block.handshake < high else job.destination
    return SEA if min(job.origin, stop) < block.handshake else LAND, stop


@inlined
def duration(block: Record, origin: int, target: int) -> int:
    """The ticks of a subtask's pick, loaded travel and drop."""
    return 2 * block.handling + travel(block, origin, target)


@inlined
def handover_gap(block: Record) -> int:
    """The least ticks between the end of a job's first drop and its second pick."""
    return block.safety * block.pace


@inlined
def tail(block: Record, stop: int, destination: int) -> int:
    """The least ticks from the end of a drop at `stop` to the end of that job."""
    return 0 if stop == destination else handover_gap(block) + duration(block, stop, destination)


@inlined
def soonest_finish(block: Record, job: Record, pick: int) -> int:
    """When a job ends at best if its next pick starts at `pick`."""
    return pick + duration(block, job.bay, job.target) + tail(block, job.target, job.destination)


@inlined
def start_bay(block: Record, crane: int) -> int:
    return block.sea_start if crane == SEA else block.land_start


@inlined
def rewind_job(job: Record) -> None:
    job.crane, job.bay = job.first_crane, job.origin
    job.target, job.ready = job.first_stop, job.release


@inlined
def route_directly(block: Record, job: Record) -> None:
    """Give a job that has not started to one crane alone, if either reaches both of its ends."""
    nearer = SEA if job.origin + job.destination < block.land_end else LAND
    for crane in (1 - nearer, nearer):
        if is_route(block, job, crane, job.destination):
            job.first_crane, job.first_stop = crane, job.destination
    rewind_job(job)


@inlined
def rewind(yard: Yard) -> None:
    """Go back to time 0, keeping the jobs' routes."""
    for crane in range(2):
        state = yard.cranes[crane]
        state.bay = start_bay(yard.block, crane)
        state.clock = state.booked = state.passed = state.cost = 0
    for index in range(yard.block.n_jobs):
        rewind_job(yard.jobs[index])


@kernel
def start_over(yard: Yard) -> None:
    """Go back to time 0, with every job routed by the handshake bay."""
    for index in range(yard.block.n_jobs):
        job = yard.jobs[index]
        job.first_crane, job.first_stop = handshake_route(yard.block, job)
    rewind(yard)


@inlined
def job_cost(block: Record, job: Record, finish: int) -> int:
    """What a job that ends at `finish` adds to the flow time or the tardiness."""
    return finish - job.release if block.objective == FLOW_TIME else max(0, finish - job.due)


@inlined
def set_down(yard: Yard, job: Record, end: int) -> None:
    """Note that the drop of the job's current subtask ends at `end`."""
    job.bay, job.ready = job.target, end
    if job.bay == job.destination:
        yard.cranes[job.crane].cost += job_cost(yard.block, job, end)
        job.crane = DONE
    else:
        job.crane, job.target = 1 - job.crane, job.destination


@inlined
def dispatch(yard: Yard, index: int) -> None:
    """Run the next subtask of an unfinished job."""
    job = yard.jobs[index]
    set_down(yard, job, place(yard, job.crane, job.bay, job.target, job.ready, index))


@kernel
def cost(yard: Yard) -> int:
    """The objective so far in ticks, summed over jobs for the two means."""
    sea, land = yard.cranes[SEA], yard.cranes[LAND]
    return max(sea.clock, land.clock) if yard.block.objective == MAKESPAN else sea.cost + land.cost


@kernel
def run_order(yard: Yard, order: Array) -> int:
    """The cost of dispatching jobs in `order` from time 0. Finished jobs are skipped."""
    rewind(yard)
    for index in order:
        if yard.jobs[index].crane != DONE:
            dispatch(yard, index)
    return cost(yard)


def new_yard(instance: Instance, order: Iterable[int] = ()) -> Yard:
    """A yard for `instance`, routed by the handshake bay, after dispatching `order`."""
    yards = empty_yards(1, len(instance.jobs))
    yards.block[0] = block_row(instance.block, instance.objective, len(instance.jobs))
    yards.jobs[0] = job_rows(instance.jobs)
    yard = yard_at(yards, 0)
    start_over(yard)
    if indices := [range(len(instance.jobs))[index] for index in order]:
        run_order(yard, np.array(indices, np.int64))
    return yard
