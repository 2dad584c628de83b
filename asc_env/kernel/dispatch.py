"""Jobs on top of the transition: their routes, their subtasks and what they cost."""

from asc_env.kernel.jit import Record, inlined, kernel
from asc_env.kernel.transition import book, earliest, has_room, room_from, travel
from asc_env.kernel.translation import instance_rows
from asc_env.kernel.yard import (
    DONE,
    FLOW_TIME,
    LAND,
    MAKESPAN,
    NEVER,
    NO_LINK,
    SEA,
    Yard,
    empty_yards,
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
    if not (reaches(block, crane, job.origin) and reaches(block, crane, stop)):
        return False
    if stop == job.destination:
        return block.flexible != 0 or crane == handshake_route(block, job)[0]
    return (
        block.relays != 0
        and stop != job.origin
        and job.origin != job.destination
        and reaches(block, 1 - crane, stop)
        and reaches(block, 1 - crane, job.destination)
    )


@inlined
def handshake_route(block: Record, job: Record) -> tuple[int, int]:
    """The paper's first crane and stop: split at the handshake bay if it is between the ends."""
    low, high = min(job.origin, job.destination), max(job.origin, job.destination)
    stop = block.handshake if low < block.handshake < high else job.destination
    return SEA if max(job.origin, stop) <= block.handshake else LAND, stop


@inlined
def pick_length(block: Record, job: Record, bay: int) -> int:
    return job.pick if bay == job.origin else block.handling


@inlined
def drop_length(block: Record, job: Record, bay: int) -> int:
    return job.drop if bay == job.destination else block.handling


@inlined
def duration(block: Record, job: Record, origin: int, target: int) -> int:
    """The ticks of a subtask's pick, loaded travel and drop."""
    handling = pick_length(block, job, origin) + drop_length(block, job, target)
    return handling + travel(block, origin, target)


@inlined
def handover_gap(block: Record) -> int:
    """The least ticks between the end of a job's first drop and its second pick."""
    return block.safety * block.pace


@inlined
def tail(block: Record, job: Record, stop: int) -> int:
    """The least ticks from the end of a drop at `stop` to the end of that job."""
    onward = handover_gap(block) + block.handling + travel(block, stop, job.destination) + job.drop
    return 0 if stop == job.destination else onward


@inlined
def soonest_finish(block: Record, job: Record, pick: int) -> int:
    """When a job ends at best if its next pick starts at `pick`."""
    return pick + duration(block, job, job.bay, job.target) + tail(block, job, job.target)


@inlined
def start_bay(block: Record, crane: int) -> int:
    return block.sea_start if crane == SEA else block.land_start


@inlined
def rewind_job(job: Record) -> None:
    job.crane, job.bay = job.first_crane, job.origin
    job.target, job.ready, job.blockers = job.first_stop, job.release, job.n_after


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
        state.clock = state.booked = state.passed = state.cost = state.stock = 0
    for index in range(yard.block.n_jobs):
        rewind_job(yard.jobs[index])


@kernel
def start_over(yard: Yard) -> None:
    """Go back to time 0, with every job routed by the handshake bay, if handovers are allowed."""
    for index in range(yard.block.n_jobs):
        job = yard.jobs[index]
        job.first_crane, job.first_stop = handshake_route(yard.block, job)
        if not yard.block.relays:
            route_directly(yard.block, job)
    rewind(yard)


@inlined
def job_cost(block: Record, job: Record, finish: int) -> int:
    """What a job that ends at `finish` adds to the flow time or the tardiness."""
    return finish - job.release if block.objective == FLOW_TIME else max(0, finish - job.due)


@inlined
def pick_up(yard: Yard, index: int, not_before: int) -> int:
    """Book the pick of a job's next subtask. Returns when it ends."""
    job = yard.jobs[index]
    length, stock = pick_length(yard.block, job, job.bay), -(job.bay != job.origin)
    return book(yard, job.crane, job.bay, max(job.ready, not_before), length, stock, index)


@inlined
def set_down(yard: Yard, index: int, not_before: int) -> int:
    """Book the drop of a job that has been picked. Returns when it ends."""
    job = yard.jobs[index]
    length, stock = drop_length(yard.block, job, job.target), int(job.target != job.destination)
    end = book(yard, job.crane, job.target, not_before, length, stock, index)
    job.bay, job.ready = job.target, end
    if stock:
        job.crane, job.target = 1 - job.crane, job.destination
        return end
    yard.cranes[job.crane].cost += job_cost(yard.block, job, end)
    job.crane, place = DONE, job.first_link
    while place != NO_LINK:
        follower, place = yard.jobs[yard.links[place].follower], yard.links[place].next
        follower.ready = max(follower.ready, end)
        follower.blockers -= 1
    return end


@inlined
def is_open(yard: Yard, job: Record) -> bool:
    """Whether the job's next subtask may be dispatched. While jobs are left, one always may."""
    needs_room = job.target != job.destination
    return (job.crane != DONE) & (job.blockers == 0) & (has_room(yard) | (not needs_room))


@inlined
def dispatch(yard: Yard, index: int) -> None:
    """Run the next subtask of an open job."""
    pick_up(yard, index, 0)
    set_down(yard, index, 0)


@inlined
def preview(yard: Yard, job: Record, crane: int, stop: int) -> tuple[int, int, int]:
    """When the pick and the drop would start if `crane` took the job to `stop` now.

    The third number is how long the crane would wait between the two.
    """
    block, state = yard.block, yard.cranes[crane]
    arrival = max(state.clock + travel(block, state.bay, job.bay), job.ready)
    length = pick_length(block, job, job.bay)
    pick, passed = earliest(yard, crane, job.bay, arrival, length, state.passed)
    arrival = drop = pick + length + travel(block, job.bay, stop)
    if block.capacity != NEVER and stop != job.destination:
        drop = max(drop, room_from(yard, crane))
    drop, _ = earliest(yard, crane, stop, drop, drop_length(block, job, stop), passed)
    return pick, drop, drop - arrival


@kernel
def cost(yard: Yard) -> int:
    """The objective so far in ticks, summed over jobs for the two means."""
    sea, land = yard.cranes[SEA], yard.cranes[LAND]
    return max(sea.clock, land.clock) if yard.block.objective == MAKESPAN else sea.cost + land.cost


def new_yard(instance: Instance) -> Yard:
    """A yard for `instance` at time 0, routed by the handshake bay."""
    block, jobs, links = instance_rows(instance)
    yard = yard_at(empty_yards(1, len(jobs)), 0)._replace(block=block, jobs=jobs, links=links)
    start_over(yard)
    return yard
