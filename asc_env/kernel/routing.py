"""Which crane may take a job where, and a yard at time 0 with its jobs routed."""

from asc_env.kernel.jit import Record, as_int64, inlined, kernel
from asc_env.kernel.translation import instance_rows
from asc_env.kernel.vehicles import reset_places
from asc_env.kernel.yard import LAND, NOBODY, SEA, Yard, empty_yards, yard_at
from asc_env.model.instance import Instance


@inlined
def reaches(block: Record, crane: int, bay: int) -> bool:
    if crane == SEA:
        return bay <= (block.land_end - block.safety if block.flexible else block.handshake)
    return bay >= (block.safety if block.flexible else block.handshake)


@inlined
def is_route(block: Record, job: Record, crane: int, stop: int) -> bool:
    """Whether `crane` may take `job` to `stop`, leaving the rest, if any, to the other crane."""
    if job.taker != NOBODY:
        return crane == job.taker and stop == job.destination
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
    if job.taker != NOBODY:
        return as_int64(job.taker), job.destination
    low, high = min(job.origin, job.destination), max(job.origin, job.destination)
    stop = block.handshake if low < block.handshake < high else job.destination
    return SEA if max(job.origin, stop) <= block.handshake else LAND, stop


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
    stock = 0
    for job in yard.jobs[: yard.block.n_jobs]:
        rewind_job(job)
        stock += job.taker != NOBODY
    yard.cranes[SEA].stock = stock
    for crane in range(2):
        reset_places(yard, crane)


@kernel
def start_over(yard: Yard) -> None:
    """Go back to time 0, with every job routed by the handshake bay, if handovers are allowed."""
    for index in range(yard.block.n_jobs):
        job = yard.jobs[index]
        job.first_crane, job.first_stop = handshake_route(yard.block, job)
        if not yard.block.relays:
            route_directly(yard.block, job)
    rewind(yard)


def new_yard(instance: Instance) -> Yard:
    """A yard for `instance` at time 0, routed by the handshake bay."""
    block, jobs, links = instance_rows(instance)
    yard = yard_at(empty_yards(1, len(jobs)), 0)._replace(block=block, jobs=jobs, links=links)
    start_over(yard)
    return yard
