"""The ways to carry each job."""

from itertools import permutations
from typing import NamedTuple

from asc_env import Block, Job
from asc_env.model.block import CRANES, Crane


class Leg(NamedTuple):
    """A subtask that a route may give to a crane. Times are seconds, with the block to itself."""

    origin: int
    destination: int
    earliest: float  # when its pick can start
    duration: float
    tail: float  # how long the job still takes after it

    @property
    def earliest_end(self) -> float:
        return self.earliest + self.duration


Route = dict[Crane, Leg]  # in the order in which the cranes carry the container


def routes_of(job: Job, block: Block) -> list[Route]:
    """Every route that the job may take, the quickest first. A fixed bay leaves just one."""
    direct = [
        {crane: _leg(block, crane, job.origin, job.destination, job.release)}
        for crane in CRANES
        if job.origin in block.reach(crane) and job.destination in block.reach(crane)
    ]
    relayed = [
        _relayed(job, block, giver, taker, bay)
        for giver, taker in permutations(CRANES)
        if job.origin in block.reach(giver) and job.destination in block.reach(taker)
        for bay in block.reach(giver)
        if bay in block.reach(taker) and bay not in (job.origin, job.destination)
    ]
    return sorted(direct + relayed, key=earliest_finish)


def earliest_finish(route: Route) -> float:
    return max(leg.earliest_end for leg in route.values())


def handover_seconds(block: Block) -> float:
    """From the end of a job's first drop to its second pick: the clearance at a shared bay."""
    return block.safety_bays * block.seconds_per_bay


def _leg(block: Block, crane: Crane, origin: int, destination: int, ready: float) -> Leg:
    arrival = abs(origin - block.start_bays[CRANES.index(crane)]) * block.seconds_per_bay
    duration = 2 * block.handling_seconds + abs(destination - origin) * block.seconds_per_bay
    return Leg(origin, destination, max(ready, arrival), duration, 0)


def _relayed(job: Job, block: Block, giver: Crane, taker: Crane, bay: int) -> Route:
    first = _leg(block, giver, job.origin, bay, job.release)
    second = _leg(block, taker, bay, job.destination, first.earliest_end + handover_seconds(block))
    return {giver: first._replace(tail=handover_seconds(block) + second.duration), taker: second}
