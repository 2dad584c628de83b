"""The exact optimum of a tiny instance, from the rules alone. It shares no code with the kernel.

Listing a schedule's operations by start time, and moving each as early as those before it allow,
makes nothing later. So it is enough to try every sequence of single picks and drops. They are
tried best first, and of two that leave the containers alike, one that is nowhere better is dropped.
"""

import heapq
import itertools
from collections import defaultdict
from operator import le
from typing import NamedTuple

SEA, LAND = 0, 1


class Container(NamedTuple):
    bay: int  # where it lies, or was picked
    crane: int | None = None  # who carries it or must pick it; None before its first pick
    carried: bool = False
    relayed: bool = False


def optimal_cost(instance, trip=None):
    """The least `Schedule.cost` of any valid schedule, in ticks. `trip` takes bays to ticks."""
    rules = _Rules(instance, trip or (lambda bays: bays * _ticks(instance.block.seconds_per_bay)))
    tie = itertools.count(0, -1)
    heap = [(0, next(tie), tuple(Container(job.origin) for job in instance.jobs), rules.start, 0)]
    expanded = defaultdict(list)
    while True:
        _, _, containers, free, cost = heapq.heappop(heap)
        if not any(containers):
            return cost
        label = (cost, *free.values())
        if any(all(map(le, other, label)) for other in expanded[containers]):
            continue
        expanded[containers].append(label)
        for state in rules.successors(containers, free, cost):
            heapq.heappush(heap, (rules.least_cost(*state), next(tie), *state))


def _ticks(seconds):
    return round(seconds * 1000)


class _Rules:
    """A state is the containers (None once delivered), `free` and the cost so far.

    `free[crane, bay]` is the earliest time at which that crane could start work at that bay, and
    `free["job", index]` the earliest at which that job could be picked.
    """

    def __init__(self, instance, trip):
        block = instance.block
        self.jobs, self.objective, self.safety = (
            instance.jobs,
            instance.objective,
            block.safety_bays,
        )
        self.trip, self.handling = trip, _ticks(block.handling_seconds)
        self.releases = [_ticks(job.release) for job in self.jobs]
        low = high = block.handshake_bay
        if block.relay != "fixed":
            low, high = self.safety, block.bays + 1 - self.safety
        self.shared = range(low, high + 1)
        self.relay, self.capacity = block.relay, block.handshake_capacity or len(self.jobs)
        self.picks, self.drops = (
            [self.handling if seconds is None else _ticks(seconds) for seconds in column]
            for column in zip(*((j.pick_seconds, j.drop_seconds) for j in self.jobs), strict=True)
        )
        names = [job.id for job in self.jobs]
        self.earlier = [[names.index(name) for name in job.after] for job in self.jobs]
        ends = {bay for job in self.jobs for bay in (job.origin, job.destination)}
        self.start = {
            (crane, bay): trip(abs(bay - block.start_bays[crane]))
            for crane in (SEA, LAND)
            for bay in sorted(ends.union(self.shared))
            if (bay <= high if crane == SEA else bay >= low)
        } | {("job", index): release for index, release in enumerate(self.releases)}

    def successors(self, containers, free, cost):
        for index, crane, bay, after in self.operations(containers):
            if containers[index].crane is None:
                end = max(free[crane, bay], free["job", index]) + self.picks[index]
            else:
                end = free[crane, bay] + (self.handling if after else self.drops[index])
            later = self.free_after(free, crane, bay, end) | {("job", index): 0}
            for other, earlier in enumerate(self.earlier):
                if after is None and index in earlier:
                    later["job", other] = max(later["job", other], end)
            yield (
                (*containers[:index], after, *containers[index + 1 :]),
                later,
                cost if after else self.charged(cost, index, end),
            )

    def operations(self, containers):
        """Every pick or drop that could come next, with what it makes of its container."""
        loaded = {container.crane for container in containers if container and container.carried}
        standing = sum(c.relayed and not c.carried for c in containers if c)
        for index, (job, container) in enumerate(zip(self.jobs, containers, strict=True)):
            if container is None or any(containers[other] for other in self.earlier[index]):
                continue
            bay, crane, carried, relayed = container
            stays = job.origin == job.destination
            if stays and self.relay == "fixed" and bay in self.shared:
                crane = SEA
            if not carried:
                for picker in (SEA, LAND) if crane is None else (crane,):
                    if picker not in loaded and (picker, bay) in self.start:
                        yield index, picker, bay, Container(bay, picker, True, relayed)
                continue
            if (crane, job.destination) in self.start:
                yield index, crane, job.destination, None
            may_hand_over = not (relayed or stays or self.relay == "none")
            if (
                may_hand_over
                and standing < self.capacity
                and (1 - crane, job.destination) in self.start
            ):
                for stop in self.shared:
                    if stop not in (job.origin, job.destination):
                        yield index, crane, stop, Container(stop, 1 - crane, False, True)

    def free_after(self, free, crane, bay, end):
        """A handover needs no rule of its own: its drop and its pick share a bay, so conflict."""
        later = dict(free)
        for (who, where), time in free.items():
            if who == "job":
                continue
            if who == crane:
                later[who, where] = max(time, end + self.trip(abs(where - bay)))
            elif (overlap := self.safety - (where - bay if crane == SEA else bay - where)) > 0:
                later[who, where] = max(time, end + self.trip(overlap))
        return later

    def charged(self, cost, index, end):
        if self.objective == "makespan":
            return max(cost, end)
        if self.objective == "flow_time":
            return cost + end - self.releases[index]
        due = self.jobs[index].due
        return cost if due is None else cost + max(0, end - _ticks(due))

    def least_cost(self, containers, free, cost):
        """The cost if no unfinished job were in another's way."""
        for index, container in enumerate(containers):
            if container is None:
                continue
            bay, crane, carried, _ = container
            destination = self.jobs[index].destination
            if carried:
                drop = free[crane if (crane, destination) in free else 1 - crane, destination]
            else:
                cranes = (SEA, LAND) if crane is None else (crane,)
                pick = min(free[who, bay] for who in cranes if (who, bay) in free)
                drop = max(pick, free["job", index])
                drop += self.picks[index] if crane is None else self.handling
                drop += self.trip(abs(destination - bay))
            cost = self.charged(cost, index, drop + self.drops[index])
        return cost
