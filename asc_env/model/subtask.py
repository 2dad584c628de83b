"""The parts that a plan is made of, and the visits that they mean for a crane."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from asc_env.errors import InputError, quote, require_choice
from asc_env.model.block import CRANES, Block, Crane
from asc_env.model.job import Job
from asc_env.model.values import keys_of, number, to_seconds, to_ticks, whole_number

_SUBTASK_KEYS = ("job", "crane", "from", "to", "pick", "drop")


class Subtask(NamedTuple):
    """One crane's part of a job: a pick, the loaded travel and a drop.

    Attributes:
        job: The job's id.
        crane: "sea" or "land".
        origin: The bay of the pick.
        destination: The bay of the drop.
        pick: When the pick starts, in seconds.
        drop: When the drop starts, in seconds.
    """

    job: str
    crane: Crane
    origin: int
    destination: int
    pick: float
    drop: float

    def to_dict(self) -> dict[str, Any]:
        """The subtask as in a result file, where its bays are called `from` and `to`."""
        return dict(zip(_SUBTASK_KEYS, self, strict=True))


class Waypoint(NamedTuple):
    """Where an idle crane is at some time. Online schedules record their idle moves so."""

    crane: Crane
    bay: int
    time: float


class Visit(NamedTuple):
    """A crane's stay at one bay, in ticks: an operation, a waypoint, a break or the start."""

    bay: int
    start: int
    end: int
    kind: str  # "pick", "drop", "outage", "stop" or "idle"
    subtask: Subtask | None = None


class Handling:
    """How long the operations of these jobs take, in ticks."""

    def __init__(self, jobs: Sequence[Job], block: Block) -> None:
        self._usual = to_ticks(block.handling_seconds)
        self._with_own_times = {
            job.id: job
            for job in jobs
            if job.pick_seconds is not None or job.drop_seconds is not None
        }

    def of(self, subtask: Subtask) -> tuple[int, int]:
        pick = drop = self._usual
        if job := self._with_own_times.get(subtask.job):
            if job.pick_seconds is not None and subtask.origin == job.origin:
                pick = to_ticks(job.pick_seconds)
            if job.drop_seconds is not None and subtask.destination == job.destination:
                drop = to_ticks(job.drop_seconds)
        return pick, drop

    def end(self, subtask: Subtask) -> int:
        return to_ticks(subtask.drop) + self.of(subtask)[1]

    def in_order(self, subtasks: Iterable[Subtask]) -> list[Subtask]:
        # A move within a bay may take no time at all, and then comes first.
        return sorted(subtasks, key=lambda s: (s.pick, s.drop, self.of(s)[1]))

    def operations(self, subtasks: Iterable[Subtask]) -> Iterator[Visit]:
        for subtask in subtasks:
            pick, drop = to_ticks(subtask.pick), to_ticks(subtask.drop)
            picking, dropping = self.of(subtask)
            yield Visit(subtask.origin, pick, pick + picking, "pick", subtask)
            yield Visit(subtask.destination, drop, drop + dropping, "drop", subtask)


def read_subtask(where: str, row: Any) -> Subtask:
    keys_of(where, row, _SUBTASK_KEYS)
    require_choice(f"crane in {where}:", row["crane"], CRANES)
    if isinstance(row["job"], bool) or not isinstance(row["job"], str | int):
        raise InputError(f"{where}: job must be an id, not {quote(row['job'])}")
    origin, destination = (read_bay(f"{where}: {key}", row[key]) for key in ("from", "to"))
    pick, drop = (read_time(f"{where}: {key}", row[key]) for key in ("pick", "drop"))
    return Subtask(str(row["job"]), row["crane"], origin, destination, pick, drop)


def read_waypoint(where: str, row: Any) -> Waypoint:
    keys_of(where, row, Waypoint._fields)
    require_choice(f"crane in {where}:", row["crane"], CRANES)
    bay, time = read_bay(f"{where}: bay", row["bay"]), read_time(f"{where}: time", row["time"])
    return Waypoint(row["crane"], bay, time)


def read_bay(name: str, value: Any) -> int:
    return whole_number(name, value, -(10**12))


def read_time(name: str, value: Any) -> float:
    # Other solvers write 271.999999 for 272.
    return to_seconds(to_ticks(number(name, value)))
