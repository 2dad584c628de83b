"""What a delay means for the rest of a plan, if every crane and every bay keeps its order."""

from collections import Counter
from collections.abc import Mapping, Sequence
from heapq import heappushpop

from asc_env.model.block import CRANES, Block, Crane
from asc_env.model.job import Job
from asc_env.model.past import BY_TIME
from asc_env.model.progress import other_crane
from asc_env.model.subtask import Handling, Subtask, Visit
from asc_env.model.timing import Timing
from asc_env.model.values import to_seconds, to_ticks


def put_off(
    subtasks: Sequence[Subtask],
    jobs: Mapping[str, Job],
    block: Block,
    *,
    since: int,
    real: Mapping[Subtask, Subtask],
    last_drops: Mapping[str, int],
    stops: Mapping[Crane, tuple[int, int]],
    vehicles_sooner: bool = False,
) -> list[Subtask]:
    """The subtasks, with each operation as much later as it has to be. Times are ticks.

    Args:
        subtasks: The plan, or a part of it.
        jobs: Its jobs by id, as they are now.
        block: Its block.
        since: Operations that start before this stay where they are.
        real: Subtasks whose times are known, each with one that has those times.
        last_drops: By id, a time that a job's last drop must wait for, whatever `since` is.
        stops: For a crane, the bay where it stands after these subtasks, and until when.
        vehicles_sooner: Whether some vehicle now comes sooner, so that a drop at an I/O point may
            also be earlier than it was planned.
    """
    handling, cranes = Handling([*jobs.values()], block), _Cranes(block)
    left = Counter(subtask.crane for subtask in subtasks)
    for crane in stops.keys() - left.keys():
        cranes.stop(crane, *stops[crane])
    starts: dict[Subtask, list[float]] = {subtask: [] for subtask in subtasks}
    finishes: dict[str, int] = {}
    for bay, planned, end, kind, subtask in sorted(
        handling.operations(handling.in_order(subtasks)), key=BY_TIME
    ):
        assert subtask is not None
        job, crane, start, length = jobs[subtask.job], subtask.crane, planned, end - planned
        is_last = kind == "drop" and bay == job.destination
        if subtask in real:
            start = to_ticks(getattr(real[subtask], kind))
        elif planned >= since:
            if kind == "pick" and bay == job.origin:
                start = max(start, to_ticks(job.release), *(finishes.get(n, 0) for n in job.after))
            if is_last and vehicles_sooner and bay == block.io_point(crane):
                start = since
            if is_last and job.collect is not None:
                start = max(start, cranes.room_for(crane, to_ticks(job.collect)))
            start = max(start, cranes.soonest(crane, bay))
        if is_last:
            start = max(start, last_drops.get(job.id, 0))
            finishes[job.id] = start + length
            if job.collect is not None:
                cranes.take_place(crane, to_ticks(job.collect))
        cranes.book(crane, Visit(bay, start, start + length, kind))
        starts[subtask].append(to_seconds(start))
        left[crane] -= kind == "drop"
        if not left[crane] and crane in stops:
            cranes.stop(crane, *stops[crane])
    return [s._replace(pick=starts[s][0], drop=max(starts[s])) for s in subtasks]


class _Cranes:
    """What the operations so far leave to those that follow."""

    def __init__(self, block: Block) -> None:
        self._timing = Timing(block)
        self._left_at: dict[Crane, dict[int, int]] = {crane: {} for crane in CRANES}  # by bay
        self._last = {
            c: Visit(bay, 0, 0, "idle") for c, bay in zip(CRANES, block.start_bays, strict=True)
        }
        self._taken_until = {c: [0] * n for c, n in zip(CRANES, block.buffer_places, strict=True)}

    def soonest(self, crane: Crane, bay: int) -> int:
        last = self._last[crane]
        start = last.end + self._timing.travel(last.bay, bay)
        for other_bay, end in self._left_at[other_crane(crane)].items():
            if clearance := self._timing.clearance(crane, bay, other_bay):
                start = max(start, end + clearance)
        return start

    def book(self, crane: Crane, visit: Visit) -> None:
        left_at = self._left_at[crane]
        left_at[visit.bay] = max(visit.end, left_at.get(visit.bay, 0))
        if visit.end >= self._last[crane].end:
            self._last[crane] = visit

    def stop(self, crane: Crane, bay: int, until: int) -> None:
        self.book(crane, Visit(bay, until, until, "stop"))

    def room_for(self, crane: Crane, collect: int) -> int:
        return min([collect, *self._taken_until[crane][:1]])

    def take_place(self, crane: Crane, collect: int) -> None:
        heappushpop(self._taken_until[crane], collect)
