"""Who carries what, and when."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

from asc_env.errors import InputError, quote, require_choice
from asc_env.model.block import CRANES, Crane
from asc_env.model.instance import Instance
from asc_env.model.job import Job
from asc_env.model.objectives import DEFINITIONS, Run
from asc_env.model.values import keys_of, list_of, number, to_seconds, to_ticks, whole_number
from asc_env.model.vehicles import VehicleWait, vehicle_waits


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
    """A crane's stay at one bay, in ticks: an operation, a waypoint, an outage or the start."""

    bay: int
    start: int
    end: int
    kind: str  # "pick", "drop", "outage" or "idle"
    subtask: Subtask | None = None


_SUBTASK_KEYS = ("job", "crane", "from", "to", "pick", "drop")


@dataclass(frozen=True, repr=False)
class Schedule:
    """A plan for an instance, or for part of it. `check` says whether it is whole and valid.

    Attributes:
        instance: The problem that it is for.
        subtasks: What the cranes carry and when, in any order.
        waypoints: Where idle cranes are at given times. Online schedules record their moves so.
    """

    instance: Instance
    subtasks: tuple[Subtask, ...]
    waypoints: tuple[Waypoint, ...] = ()

    def __repr__(self) -> str:
        return f"<Schedule: {len(self.subtasks)} subtasks, makespan {self.makespan} s>"

    def of(self, crane: Crane) -> list[Subtask]:
        """The subtasks of `crane`, which is "sea" or "land", in the order in which it runs them."""
        return list(self._in_order[crane])

    def handling(self, subtask: Subtask) -> tuple[float, float]:
        """The seconds that the pick and the drop of `subtask` take."""
        pick, drop = self._handling_ticks(subtask)
        return to_seconds(pick), to_seconds(drop)

    def _handling_ticks(self, subtask: Subtask) -> tuple[int, int]:
        pick = drop = self._usual_handling
        if job := self._jobs_with_own_times.get(subtask.job):
            if job.pick_seconds is not None and subtask.origin == job.origin:
                pick = to_ticks(job.pick_seconds)
            if job.drop_seconds is not None and subtask.destination == job.destination:
                drop = to_ticks(job.drop_seconds)
        return pick, drop

    @cached_property
    def _usual_handling(self) -> int:
        return to_ticks(self.instance.block.handling_seconds)

    @cached_property
    def _jobs_with_own_times(self) -> dict[str, Job]:
        return {
            job.id: job
            for job in self.instance.jobs
            if job.pick_seconds is not None or job.drop_seconds is not None
        }

    @cached_property
    def _in_order(self) -> dict[Crane, list[Subtask]]:
        # A move within a bay may take no time at all, and then comes first.
        ordered = sorted(self.subtasks, key=lambda s: (s.pick, s.drop, self._handling_ticks(s)[1]))
        return {crane: [s for s in ordered if s.crane == crane] for crane in CRANES}

    def visits(self, crane: Crane) -> list[Visit]:
        """Everywhere that `crane` has to be, from its start bay on."""
        return list(self._visits[crane])

    @cached_property
    def _visits(self) -> dict[Crane, list[Visit]]:
        return {crane: self._list_visits(crane) for crane in CRANES}

    def _list_visits(self, crane: Crane) -> list[Visit]:
        visits = [Visit(self.instance.block.start_bays[CRANES.index(crane)], 0, 0, "idle")]
        for point in self.waypoints:
            if point.crane == crane:
                visits.append(Visit(point.bay, to_ticks(point.time), to_ticks(point.time), "idle"))
        for outage in self.instance.outages:
            if outage.crane == crane:
                bay = self.instance.block.io_point(crane)
                visits.append(Visit(bay, to_ticks(outage.start), to_ticks(outage.end), "outage"))
        for subtask in self.of(crane):
            pick, drop = to_ticks(subtask.pick), to_ticks(subtask.drop)
            picking, dropping = self._handling_ticks(subtask)
            visits.append(Visit(subtask.origin, pick, pick + picking, "pick", subtask))
            visits.append(Visit(subtask.destination, drop, drop + dropping, "drop", subtask))
        return sorted(visits, key=attrgetter("start", "end"))

    @cached_property
    def _finish_ticks(self) -> dict[str, int]:
        by_drop = sorted(self.subtasks, key=lambda subtask: subtask.drop)
        return {s.job: to_ticks(s.drop) + self._handling_ticks(s)[1] for s in by_drop}

    @property
    def finishes(self) -> dict[str, float]:
        """By id, when each job that has been run ends its last drop, in seconds."""
        return {job: to_seconds(ticks) for job, ticks in self._finish_ticks.items()}

    @property
    def makespan(self) -> float:
        """When the last drop ends, in seconds."""
        return to_seconds(max(self._finish_ticks.values(), default=0))

    @property
    def flow_times(self) -> list[float]:
        """Seconds from release to the end of the last drop, for each job that has been run."""
        return [to_seconds(end - to_ticks(job.release)) for job, end in self._finished_jobs()]

    @property
    def vehicle_waits(self) -> list[VehicleWait]:
        """How long each vehicle waits, in order of arrival."""
        return vehicle_waits(*self._run)

    @cached_property
    def _run(self) -> Run:
        block = self.instance.block
        at_vehicles = (s for s in self.subtasks if s.origin in (0, block.land_end))
        picked = {s.job: to_ticks(s.pick) + self._handling_ticks(s)[0] for s in at_vehicles}
        return Run(self.instance.jobs, block, picked, self._finish_ticks)

    @cached_property
    def cost(self) -> int:
        """The objective as a whole number: in milliseconds, and as a weighted sum for a mean."""
        objective = DEFINITIONS[self.instance.objective]
        costs = objective.costs(self._run)
        return sum(costs) if objective.is_mean else max(costs, default=0)

    @property
    def value(self) -> float:
        """The instance's objective, in seconds."""
        return self.instance.value_of(self.cost)

    def _finished_jobs(self) -> list[tuple[Job, int]]:
        ends = self._finish_ticks
        return [(job, ends[job.id]) for job in self.instance.jobs if job.id in ends]

    def to_dict(self) -> dict[str, Any]:
        """The schedule and its instance as JSON values, which `from_dict` reads back."""
        data = {
            "instance": self.instance.to_dict(),
            "subtasks": [subtask.to_dict() for subtask in self.subtasks],
        }
        if self.waypoints:
            data["waypoints"] = [point._asdict() for point in self.waypoints]
        return data

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Schedule":
        """The schedule in `data`, the content of a result's JSON file. It is not checked.

        Raises:
            InputError: If the data does not have the form of a schedule.
        """
        keys_of("the result", data, ["instance", "subtasks"])
        subtasks = list_of("subtasks", data["subtasks"])
        waypoints = list_of("waypoints", data.get("waypoints", []))
        return cls(
            Instance.from_dict(data["instance"]),
            tuple(_read_subtask(f"subtasks[{i}]", row) for i, row in enumerate(subtasks)),
            tuple(_read_waypoint(f"waypoints[{i}]", row) for i, row in enumerate(waypoints)),
        )


def _read_subtask(where: str, row: Any) -> Subtask:
    keys_of(where, row, _SUBTASK_KEYS)
    require_choice(f"crane in {where}:", row["crane"], CRANES)
    if isinstance(row["job"], bool) or not isinstance(row["job"], str | int):
        raise InputError(f"{where}: job must be an id, not {quote(row['job'])}")
    origin, destination = (_read_bay(f"{where}: {key}", row[key]) for key in ("from", "to"))
    pick, drop = (_read_time(f"{where}: {key}", row[key]) for key in ("pick", "drop"))
    return Subtask(str(row["job"]), row["crane"], origin, destination, pick, drop)


def _read_waypoint(where: str, row: Any) -> Waypoint:
    keys_of(where, row, Waypoint._fields)
    require_choice(f"crane in {where}:", row["crane"], CRANES)
    bay, time = _read_bay(f"{where}: bay", row["bay"]), _read_time(f"{where}: time", row["time"])
    return Waypoint(row["crane"], bay, time)


def _read_bay(name: str, value: Any) -> int:
    return whole_number(name, value, -(10**12))


def _read_time(name: str, value: Any) -> float:
    # Other solvers write 271.999999 for 272.
    return to_seconds(to_ticks(number(name, value)))
