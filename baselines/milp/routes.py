"""The ways to carry each job."""

from itertools import permutations
from typing import NamedTuple

from asc_env import Block, Instance, Job
from asc_env.model.block import CRANES, Crane
from baselines.milp.precedence import predecessors


class Leg(NamedTuple):
    """A subtask that a route may give to a crane. Times are seconds, with the block to itself."""

    origin: int
    destination: int
    earliest: float  # when its pick can start
    duration: float
    tail: float  # how long the job still takes after it
    pick_seconds: float
    drop_seconds: float

    @property
    def earliest_end(self) -> float:
        return self.earliest + self.duration


Route = dict[Crane, Leg]  # in the order in which the cranes carry the container


def routes_by_job(instance: Instance) -> list[list[Route]]:
    """Each job's routes, none of which starts before the jobs in its `after` can be done."""
    routes: dict[int, list[Route]] = {}
    for job, earlier in predecessors(instance).items():
        ready = max((earliest_finish(routes[other][0]) for other in earlier), default=0)
        routes[job] = routes_of(instance.jobs[job], instance.block, ready)
    return [routes[job] for job in sorted(routes)]


def routes_of(job: Job, block: Block, ready: float = 0) -> list[Route]:
    """Every route that the job may take, the quickest first. A fixed bay leaves just one."""
    ready = max(job.release, ready)
    direct = [
        {crane: _leg(job, block, crane, job.origin, job.destination, ready)}
        for crane in CRANES
        if job.origin in block.reach(crane) and job.destination in block.reach(crane)
    ]
    if job.origin == job.destination and block.relay == "fixed":
        return direct[:1]  # at the handshake bay, it is sea's
    if job.origin == job.destination or block.relay == "none":
        return sorted(direct, key=earliest_finish)
    relayed = [
        _relayed(job, block, giver, taker, bay, ready)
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


def handover_seconds(block: Block) -> float:
    """From the end of a job's first drop to its second pick: the clearance at a shared bay."""
    return block.safety_bays * block.seconds_per_bay


def handling_seconds(job: Job, block: Block, origin: int, destination: int) -> tuple[float, float]:
    """How long a leg's pick and drop take. The job's own times hold only at its own ends."""
    pick = job.pick_seconds if origin == job.origin else None
    drop = job.drop_seconds if destination == job.destination else None
    usual = block.handling_seconds
    return usual if pick is None else pick, usual if drop is None else drop


def _leg(job: Job, block: Block, crane: Crane, origin: int, destination: int, ready: float) -> Leg:
    arrival = abs(origin - block.start_bays[CRANES.index(crane)]) * block.seconds_per_bay
    pick, drop = handling_seconds(job, block, origin, destination)
    duration = pick + drop + abs(destination - origin) * block.seconds_per_bay
    return Leg(origin, destination, max(ready, arrival), duration, 0, pick, drop)


def _relayed(job: Job, block: Block, giver: Crane, taker: Crane, bay: int, ready: float) -> Route:
    first = _leg(job, block, giver, job.origin, bay, ready)
    handed_over = first.earliest_end + handover_seconds(block)
    second = _leg(job, block, taker, bay, job.destination, handed_over)
    return {giver: first._replace(tail=handover_seconds(block) + second.duration), taker: second}
