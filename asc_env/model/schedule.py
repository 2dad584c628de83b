"""Who carries what, and when."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from asc_env.model.block import CRANES, Crane
from asc_env.model.instance import Instance
from asc_env.model.job import Job
from asc_env.model.objectives import DEFINITIONS, Run
from asc_env.model.past import BY_TIME, given_visits, idle_visits
from asc_env.model.subtask import Subtask, Visit, Waypoint, read_subtask, read_waypoint
from asc_env.model.values import keys_of, list_of, to_seconds, to_ticks
from asc_env.model.vehicles import VehicleWait, vehicle_waits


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
        pick, drop = self.instance.handling.of(subtask)
        return to_seconds(pick), to_seconds(drop)

    @cached_property
    def _in_order(self) -> dict[Crane, list[Subtask]]:
        ordered = self.instance.handling.in_order(self.subtasks)
        return {crane: [s for s in ordered if s.crane == crane] for crane in CRANES}

    def visits(self, crane: Crane) -> list[Visit]:
        """Everywhere that `crane` has to be, from its start bay on."""
        return list(self._visits[crane])

    @cached_property
    def _visits(self) -> dict[Crane, list[Visit]]:
        return {crane: self._list_visits(crane) for crane in CRANES}

    def _list_visits(self, crane: Crane) -> list[Visit]:
        instance = self.instance
        visits = [
            *given_visits(crane, instance.block, instance.progress),
            *idle_visits(crane, instance.block, self.waypoints, instance.outages),
            *instance.handling.operations(self._in_order[crane]),
        ]
        return sorted(visits, key=BY_TIME)

    @cached_property
    def _finish_ticks(self) -> dict[str, int]:
        by_drop = sorted(self.subtasks, key=lambda subtask: subtask.drop)
        end = self.instance.handling.end
        return {s.job: end(s) for s in by_drop}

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
        return vehicle_waits(*self.run)

    @cached_property
    def run(self) -> Run:
        """:meta private:"""
        block, handling = self.instance.block, self.instance.handling
        at_vehicles = (s for s in self.subtasks if s.origin in (0, block.land_end))
        picked = {s.job: to_ticks(s.pick) + handling.of(s)[0] for s in at_vehicles}
        return Run(self.instance.jobs, block, picked, self._finish_ticks)

    @cached_property
    def cost(self) -> int:
        """The objective as a whole number: in milliseconds, and as a weighted sum for a mean."""
        objective = DEFINITIONS[self.instance.objective]
        costs = objective.costs(self.run)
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
            tuple(read_subtask(f"subtasks[{i}]", row) for i, row in enumerate(subtasks)),
            tuple(read_waypoint(f"waypoints[{i}]", row) for i, row in enumerate(waypoints)),
        )
