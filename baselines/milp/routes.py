"""The ways to carry each job."""

from itertools import permutations
from typing import NamedTuple

from asc_env import Instance, Job
from asc_env.model.block import CRANES, Crane
from asc_env.model.remainder import settled_of
from baselines.milp.precedence import predecessors
from baselines.milp.timing import (
    closed_periods,
    earliest_start,
    handling_seconds,
    handover_seconds,
    outage_periods,
    put_off,
    trip_seconds,
)


class Leg(NamedTuple):
    """A subtask that a route may give to a crane. Times are seconds, with the block to itself."""

    origin: int
    destination: int
    earliest: float  # when its pick can start
    earliest_end: float
    duration: float  # if it does not wait
    tail: float  # how long the job still takes after it
    pick_seconds: float
    drop_seconds: float


Route = dict[Crane, Leg]  # in the order in which the cranes carry the container


def routes_by_job(instance: Instance) -> list[list[Route]]:
    """Each job's routes, none of which starts before the jobs in its `after` can be done."""
    routes: dict[int, list[Route]] = {}
    for job, earlier in predecessors(instance).items():
        ready = max((earliest_finish(routes[other][0]) for other in earlier), default=0)
        routes[job] = routes_of(instance.jobs[job], instance, ready)
    return [routes[job] for job in sorted(routes)]


def routes_of(job: Job, instance: Instance, ready: float = 0) -> list[Route]:
    """Every route that the job may take, the soonest done first. A fixed bay leaves just one."""
    block = instance.block
    if taker := settled_of(instance).takers.get(job.id):
        return [{taker: _leg(job, instance, taker, job.origin, job.destination, ready)}]
    direct = [
        {crane: _leg(job, instance, crane, job.origin, job.destination, ready)}
        for crane in CRANES
        if job.origin in block.reach(crane) and job.destination in block.reach(crane)
    ]
    if job.origin == job.destination and block.relay == "fixed":
        return direct[:1]  # at the handshake bay, it is sea's
    if job.origin == job.destination or block.relay == "none":
        return sorted(direct, key=earliest_finish)
    relayed = [
        _relayed(job, instance, giver, taker, bay, ready)
        for giver, taker in permutations(CRANES)
        if job.origin in block.reach(giver) and job.destination in block.reach(taker)
        for bay in block.reach(giver)
        if bay in block.reach(taker) and bay not in (job.origin, job.destination)
    ]
    return sorted(direct + relayed, key=earliest_finish)


def earliest_finish(route: Route) -> float:
    return max(leg.earliest_end for leg in route.values())


def least_seconds(route: Route) -> float:
    """From the start of the first pick to the end of the last drop."""
    return max(leg.duration + leg.tail for leg in route.values())


def _leg(
    job: Job, instance: Instance, crane: Crane, origin: int, destination: int, ready: float
) -> Leg:
    block = instance.block
    pick, drop = handling_seconds(job, block, origin, destination)
    arrival = trip_seconds(block, origin - block.start_bays[CRANES.index(crane)])
    loaded = pick + trip_seconds(block, destination - origin)
    no_pick = closed_periods(instance, job, crane, origin, is_drop=False)
    no_drop = closed_periods(instance, job, crane, destination, is_drop=True)
    outages = outage_periods(instance, crane, origin, destination)
    start = max(ready, arrival)
    while True:
        start = earliest_start(start, pick, no_pick)
        end = earliest_start(start + loaded, drop, no_drop) + drop
        if (later := put_off(start, end, outages)) is None:
            return Leg(origin, destination, start, end, loaded + drop, 0, pick, drop)
        start = later


def _relayed(
    job: Job, instance: Instance, giver: Crane, taker: Crane, bay: int, ready: float
) -> Route:
    first, handover = (
        _leg(job, instance, giver, job.origin, bay, ready),
        handover_seconds(instance.block),
    )
    second = _leg(job, instance, taker, bay, job.destination, first.earliest_end + handover)
    return {giver: first._replace(tail=handover + second.duration), taker: second}
