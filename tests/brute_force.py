"""The exact optimum of a tiny instance, from the rules alone. It shares no code with the kernel.

Listing a schedule's operations by start time, and moving each as early as those before it allow,
makes nothing later. So it is enough to try every sequence of single picks and drops. They are
tried best first, and of two that leave the containers alike, one that is nowhere better is dropped.
"""

import heapq
import itertools
import math
from collections import defaultdict
from operator import le
from typing import NamedTuple

SEA, LAND = 0, 1
NAMES = "sea", "land"


class Container(NamedTuple):
    bay: int  # where it lies, or was picked
    crane: int | None = None  # who carries it or must pick it; None before its first pick
    carried: bool = False
    relayed: bool = False


def optimal_cost(instance, trip=None):
    """The least `Schedule.cost` of any valid schedule, in ticks. `trip` takes bays to ticks."""
    rules = _Rules(instance, trip or (lambda bays: trip_ticks(instance.block, bays)))
    tie = itertools.count(0, -1)
    heap = [(0, next(tie), rules.containers, rules.start, 0, (0, 0))]
    expanded = defaultdict(list)
    while True:
        _, _, containers, free, cost, outages = heapq.heappop(heap)
        if not any(containers):
            return cost
        label = (cost, *free.values())
        if any(all(map(le, other, label)) for other in expanded[containers, outages]):
            continue
        expanded[containers, outages].append(label)
        for state in rules.successors(containers, free, cost, outages):
            heapq.heappush(heap, (rules.least_cost(*state[:3]), next(tie), *state))


def trip_ticks(block, bays):
    x, r = bays * _ticks(block.seconds_per_bay), _ticks(block.acceleration_seconds)
    return x + r if x >= r else math.ceil(2 * math.sqrt(x * r))


def _ticks(seconds):
    return round(seconds * 1000)


class _Rules:
    """A state is the containers (None once delivered), `free`, the cost so far, and how many
    outages each crane has behind it.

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
        self.relay, self.capacity = block.relay, block.handshake_capacity or math.inf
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
        self.points, self.places = (0, block.bays + 1), block.buffer_places
        self.collects = [_ticks(j.release if j.collect is None else j.collect) for j in self.jobs]
        self.outages = [
            [(_ticks(o.start), _ticks(o.end)) for o in instance.outages if o.crane == name]
            for name in NAMES
        ]
        self.containers = tuple(Container(job.origin) for job in self.jobs)
        self.stays, self.held, self.collections = (), (0, 0), ((), ())
        if settled := getattr(instance, "settled", None):
            self.stays, self.held = settled.stays, settled.held
            self.collections = settled.collections
            for crane, (bay, time) in enumerate(settled.free_at):
                self.start = self.free_after(self.start, crane, bay, time, in_the_way=False)
            self.containers = tuple(
                Container(job.origin, NAMES.index(settled.takers[job.id]), False, True)
                if job.id in settled.takers
                else Container(job.origin)
                for job in self.jobs
            )

    def successors(self, containers, free, cost, outages):
        for crane, point in enumerate(self.points):
            loaded = any(c.carried and c.crane == crane for c in containers if c)
            if outages[crane] < len(self.outages[crane]) and not loaded:
                later = self.free_after(free, crane, point, self.outages[crane][outages[crane]][1])
                yield containers, later, cost, (outages[0] + 1 - crane, outages[1] + crane)
        for index, crane, bay, after in self.operations(containers):
            end = self.end_of(containers, free, index, crane, bay, after)
            home = end + self.trip(abs(bay - self.points[crane]))
            if any(home > start for start, _ in self.outages[crane][outages[crane] :]):
                continue
            later = self.free_after(free, crane, bay, end) | {("job", index): 0}
            for other, earlier in enumerate(self.earlier):
                if after is None and index in earlier:
                    later["job", other] = max(later["job", other], end)
            changed = (*containers[:index], after, *containers[index + 1 :])
            total = cost if after else self.charged(cost, index, end)
            if self.objective == "vehicle_wait" and bay in self.points:
                for gone in self.waiting(containers, crane) - self.waiting(changed, crane):
                    total += self.jobs[gone].weight * max(0, end - self.releases[gone])
            yield changed, later, total, outages

    def end_of(self, containers, free, index, crane, bay, after):
        start, length = max(free[crane, bay], free["job", index]), self.handling
        if containers[index].crane is None:
            length = self.picks[index]
        elif after is None:
            length = self.drops[index]
            if bay in self.points:
                start = max(start, self.place_from(containers, index, crane))
        elif not after.carried and self.standing(containers) + self.held[0] >= self.capacity:
            start = max(start, self.held[1])
        windows = [
            (stay.start - length - self.trip(overlap), stay.end + self.trip(overlap))
            for stay in self.stays
            if stay.crane != NAMES[crane] and (overlap := self.overlap(crane, bay, stay.bay)) > 0
        ]
        for opens, closes in sorted(windows):
            start = closes if opens < start < closes else start
        return start + length

    def place_from(self, containers, index, crane):
        there = [
            collect
            for job, collect, container in zip(self.jobs, self.collects, containers, strict=True)
            if container is None and job.destination == self.points[crane]
        ] + list(self.collections[crane])
        return min(
            time
            for time in (0, self.collects[index], *there)
            if time >= self.collects[index] or sum(c > time for c in there) < self.places[crane]
        )

    def waiting(self, containers, crane):
        """The jobs whose vehicles have no place for them yet."""
        unpicked = sorted(
            (self.releases[index], index)
            for index, container in enumerate(containers)
            if container == Container(self.points[crane])
        )
        return {index for _, index in unpicked[self.places[crane] :]}

    def standing(self, containers):
        return sum(c.relayed and not c.carried for c in containers if c)

    def overlap(self, crane, bay, other_bay):
        return self.safety - (other_bay - bay if crane == SEA else bay - other_bay)

    def operations(self, containers):
        """Every pick or drop that could come next, with what it makes of its container."""
        loaded = {container.crane for container in containers if container and container.carried}
        standing = self.standing(containers)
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

    def free_after(self, free, crane, bay, end, in_the_way=True):
        """A handover needs no rule of its own: its drop and its pick share a bay, so conflict."""
        later = dict(free)
        for (who, where), time in free.items():
            if who == "job":
                continue
            if who == crane:
                later[who, where] = max(time, end + self.trip(abs(where - bay)))
            elif in_the_way and (overlap := self.overlap(crane, bay, where)) > 0:
                later[who, where] = max(time, end + self.trip(overlap))
        return later

    def charged(self, cost, index, end):
        if self.objective == "makespan":
            return max(cost, end)
        job = self.jobs[index]
        if self.objective == "flow_time":
            return cost + job.weight * (end - self.releases[index])
        if self.objective == "vehicle_wait":
            leaves = job.destination in self.points
            return cost + job.weight * leaves * max(0, end - self.collects[index])
        return cost if job.due is None else cost + job.weight * max(0, end - _ticks(job.due))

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
