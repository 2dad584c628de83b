"""Routes for flexible relay, as one number per job: twice the first stop, plus the first crane."""

import numpy as np

from asc_env import Instance
from asc_env.kernel.assumptions import may_use
from asc_env.kernel.jit import Array, Record, inlined, kernel
from asc_env.kernel.random_numbers import below, between, uniform
from asc_env.kernel.routing import handshake_route, is_route, new_yard, route_directly
from asc_env.kernel.timing import duration, tail
from asc_env.kernel.yard import JOB, LAND, NOBODY, SEA, Yard


@inlined
def set_route(job: Record, route: int) -> None:
    job.first_stop, job.first_crane = route // 2, route % 2


def set_routes(yard: Yard, routes: Array) -> None:
    yard.jobs["first_stop"], yard.jobs["first_crane"] = np.divmod(routes, 2)


def routes_of(yard: Yard) -> Array:
    return 2 * yard.jobs["first_stop"] + yard.jobs["first_crane"]


def detours_may_pay(block: Record, pick: int, drop: int) -> bool:
    """Whether a bound that ignores interference must allow handovers outside the job's ends.

    One crane then passes both ends. Carrying the job directly costs it no more, unless the
    handover spares it a longer pick or drop, or its stop on the way takes time.
    """
    return bool(max(pick, drop) > block["handling"]) or not may_use(block, "no detours")


def routes_between(block: Record, origin: int, destination: int, detours: bool) -> list[int]:
    """Every route: direct, or over a bay between the job's ends or, with `detours`, any other."""
    job, routes = np.zeros(1, JOB)[0], np.empty(2 * block["land_end"] + 2, np.int64)
    job["origin"], job["destination"], job["taker"] = origin, destination, NOBODY
    low, high = (0, int(block["land_end"])) if detours else sorted((origin, destination))
    return routes[: _list_routes(block, job, low, high, routes)].tolist()


@kernel
def _list_routes(block: Record, job: Record, low: int, high: int, routes: Array) -> int:
    count = 0
    for stop in range(low, high + 1):
        for crane in range(2):
            if is_route(block, job, crane, stop):
                routes[count], count = 2 * stop + crane, count + 1
    return count


@kernel
def leg_times(block: Record, job: Record, stop: int) -> tuple[int, int, int]:
    """For a route over `stop`: the ticks of each subtask, and the least for the whole job."""
    first = duration(block, job, job.origin, stop)
    second = 0 if stop == job.destination else duration(block, job, stop, job.destination)
    return first, second, first + tail(block, job, stop)


def direct_yard(instance: Instance) -> Yard:
    """A yard that hands over only the jobs that no crane can carry alone."""
    yard = new_yard(instance)
    if yard.block["flexible"]:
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
    if not block.relays:
        stop = job.destination
        crane = SEA if is_route(block, job, SEA, stop) else LAND
    return 2 * stop + crane
