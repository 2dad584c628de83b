"""Where settled work leaves the cranes, and from when they are free."""

from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter

from asc_env.errors import InputError
from asc_env.model.block import CRANES, MAX_DURATION, Block, Crane
from asc_env.model.outage import Outage
from asc_env.model.progress import Progress, other_crane
from asc_env.model.subtask import Handling, Visit, Waypoint
from asc_env.model.timing import Timing
from asc_env.model.values import to_seconds, to_ticks

BY_TIME = attrgetter("start", "end")


def idle_visits(
    crane: Crane, block: Block, waypoints: Iterable[Waypoint], outages: Iterable[Outage]
) -> Iterator[Visit]:
    for point in waypoints:
        if point.crane == crane:
            yield Visit(point.bay, to_ticks(point.time), to_ticks(point.time), "idle")
    for outage in outages:
        if outage.crane == crane:
            start, end = to_ticks(outage.start), to_ticks(outage.end)
            yield Visit(block.io_point(crane), start, end, "outage")


def given_visits(crane: Crane, block: Block, progress: Progress | None) -> Iterator[Visit]:
    """The crane's start, and the waypoints and stops that are settled."""
    yield Visit(block.start_bays[CRANES.index(crane)], 0, 0, "idle")
    if progress:
        yield from idle_visits(crane, block, progress.waypoints, ())
        for stop in progress.stops:
            if stop.crane == crane:
                yield Visit(stop.bay, to_ticks(stop.start), to_ticks(stop.end), "stop")


class Past:
    """What an instance's progress means for the cranes. Times are ticks.

    Attributes:
        visits: Each crane's settled visits in order, but for operations too old to matter.
        outages: Those that are still to come when their crane is free.
        free_at: Each crane's bay when it is free, and that time, which is `now` or later.
    """

    def __init__(
        self, progress: Progress, block: Block, handling: Handling, outages: Sequence[Outage]
    ) -> None:
        self.now, self._block, self._timing = to_ticks(progress.now), block, Timing(block)
        own = {c: [s for s in progress.subtasks if s.crane == c] for c in CRANES}
        last_drops = (max((s.drop for s in own[c]), default=0) for c in CRANES)
        crossing = to_seconds(self._timing.trip(block.land_end))
        since = min(progress.now, *last_drops) - MAX_DURATION - crossing
        self.visits: dict[Crane, list[Visit]] = {}
        self.outages: list[Outage] = []
        for crane in CRANES:
            recent = handling.in_order(s for s in own[crane] if s.drop >= since)
            visits = [*given_visits(crane, block, progress), *handling.operations(recent)]
            settled_until = max(self.now - 1, *(visit.end for visit in visits))
            begun = [o for o in outages if o.crane == crane and to_ticks(o.start) <= settled_until]
            self.outages += [o for o in outages if o.crane == crane and o not in begun]
            self.visits[crane] = sorted(
                [*visits, *idle_visits(crane, block, (), begun)], key=BY_TIME
            )
        self.free_at = {crane: self._free_at(crane) for crane in CRANES}

    def last_visit(self, crane: Crane) -> Visit:
        return max(reversed(self.visits[crane]), key=attrgetter("end"))

    def _free_at(self, crane: Crane) -> tuple[int, int]:
        last, safety = self.last_visit(crane), self._block.safety_bays
        if last.end >= self.now:
            return last.bay, last.end
        # It has given way to whatever the other crane has begun since.
        others = self.visits[other_crane(crane)]
        since = [v.bay for v in others if v.end >= last.end and v.start < self.now]
        if crane == "sea":
            return min([last.bay, *(bay - safety for bay in since)]), self.now
        return max([last.bay, *(bay + safety for bay in since)]), self.now

    def arrival(self, crane: Crane) -> int:
        """When the crane can be at its I/O point, after all that is settled."""
        bay, time = self.free_at[crane]
        return time + self._timing.travel(bay, self._block.io_point(crane))

    def allows(self, outage: Outage) -> bool:
        """Whether the crane can keep to an outage, as far as that lies ahead."""
        start, end, point = *map(to_ticks, outage[1:]), self._block.io_point(outage.crane)
        if end <= self.now:
            return True
        ahead = [v for v in self.visits[outage.crane] if v.end >= self.now and v.kind != "outage"]
        if not ahead:
            return start < self.now or self.arrival(outage.crane) <= start
        return all(
            visit.end + self._timing.travel(visit.bay, point) <= start
            or (to_ticks(visit.subtask.pick) if visit.subtask else visit.start) >= end
            or (visit.subtask is None and visit.bay == point)
            for visit in ahead
        )

    def require_outages(self, outages: Sequence[Outage]) -> None:
        for outage in outages:
            if not self.allows(outage):
                raise InputError(
                    f"{outage} begins too soon: what is settled at {to_seconds(self.now)} s "
                    "keeps the crane from being at its I/O point by then"
                )
