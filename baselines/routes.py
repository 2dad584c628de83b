"""Routes for flexible relay, as one number per job: twice the first stop, plus the first crane."""

from asc_env import Instance
from asc_env.kernel.dispatch import handshake_route, is_route, new_yard, route_directly
from asc_env.kernel.jit import Array, Record, inlined, kernel
from asc_env.kernel.random_numbers import below, between, uniform
from asc_env.kernel.yard import Yard


@inlined
def route_of(job: Record) -> int:
    return 2 * job.first_stop + job.first_crane


@inlined
def set_route(job: Record, route: int) -> None:
    job.first_stop, job.first_crane = route // 2, route % 2


@kernel
def set_routes(yard: Yard, routes: Array) -> None:
    for index in range(yard.block.n_jobs):
        set_route(yard.jobs[index], routes[index])


def direct_yard(instance: Instance) -> Yard:
    """A yard that hands over only the jobs that no crane can carry alone."""
    yard = new_yard(instance)
    _route_all_directly(yard)
    return yard


@kernel
def _route_all_directly(yard: Yard) -> None:
    for job in yard.jobs[: yard.block.n_jobs]:
        route_directly(yard.block, job)


@inlined
def random_route(block: Record, job: Record, relay_share: float, stream: Array) -> int:
    """A valid route: direct, or with chance `relay_share` over a bay between the job's ends."""
    low, high = min(job.origin, job.destination), max(job.origin, job.destination)
    for _ in range(8):
        stop = job.destination
        if uniform(stream) < relay_share and high - low > 1:
            stop = between(stream, low + 1, high - 1)
        first = below(stream, 2)
        for crane in (first, 1 - first):
            if is_route(block, job, crane, stop):
                return 2 * stop + crane
    crane, stop = handshake_route(block, job)
    return 2 * stop + crane
