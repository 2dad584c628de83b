"""What every method returns."""

import html
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from asc_env.errors import InputError, quote, require_choice
from asc_env.model.checker import Violation, check
from asc_env.model.instance import Instance, format_of
from asc_env.model.schedule import Schedule
from asc_env.model.values import keys_of, number, require_format
from asc_env.model.vehicles import VehicleWait
from asc_env.model.vehicles_summary import VehiclesSummary, vehicles_summary
from asc_env.model.waits import Wait, waits
from asc_env.version import __version__

FORMAT = 3  # the newest; a result is written in the format of its instance
NO_MATHS = "tex2jax_ignore mathjax_ignore"  # or a notebook takes a name with $ signs for a formula


class Status(StrEnum):
    """How good a result is known to be. Each member is also a string, such as "optimal".

    Attributes:
        OPTIMAL: The value equals a lower bound, so no better schedule exists.
        FEASIBLE: The schedule is valid, but a better one may exist.
        NO_SOLUTION: No schedule was found in time, although one always exists.
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    NO_SOLUTION = "no_solution"


class InvalidScheduleError(InputError):
    """A schedule, or what is claimed of it, failed the checker.

    Attributes:
        violations: A `Violation` for each breach of a rule.
    """

    def __init__(self, violations: list[Violation]) -> None:
        super().__init__(violations)
        self.violations = violations

    def __str__(self) -> str:
        more = f" (and {len(self.violations) - 1} more)" if len(self.violations) > 1 else ""
        return f"the result is not valid: {self.violations[0]}{more}"


@dataclass(frozen=True, repr=False)
class Result:
    """What every method returns: a checked schedule, and a bound on how good any could be.

    Args:
        method: The name of what made it.
        instance: The problem that was solved.
        schedule: The plan, or `None` if none was found in time.
        lower_bound: A value of the objective, in seconds, that no schedule can beat.
        seconds: The method's run time.
        details: What is special to the method, as JSON values.
        version: The version of asc-env that made it. A loaded result has that of its file, or
            `None` if the file names none.

    Raises:
        InvalidScheduleError: If the schedule breaks a rule, or is better than the lower bound.
        InputError: If the schedule belongs to another instance.

    Example:
        >>> result = baselines.solve(asc_env.Instance([asc_env.Job(0, 30)]))
        >>> print(result.status, result.value, result.lower_bound)
        optimal 43 43
    """

    method: str
    instance: Instance
    schedule: Schedule | None
    lower_bound: float = 0
    seconds: float = 0
    details: Mapping[str, Any] = field(default_factory=dict)
    version: str | None = field(default_factory=lambda: __version__, compare=False, kw_only=True)

    def __post_init__(self) -> None:
        if self.schedule is None:
            return
        if self.schedule.instance != self.instance:
            raise InputError("the schedule belongs to another instance")
        if violations := check(self.schedule) or _bound_violations(self.schedule, self.lower_bound):
            raise InvalidScheduleError(violations)

    def __repr__(self) -> str:
        return (
            f"<Result of {self.method}: {self.status}, {self.instance.objective} {self.value}, "
            f"lower bound {self.lower_bound}>"
        )

    def _repr_html_(self) -> str:
        """The key figures, as a table in a notebook."""
        figures = {
            "method": self.method,
            "instance": self.instance.name,
            "jobs": len(self.instance.jobs),
            "status": self.status.replace("_", " "),
            f"{self.instance.objective.replace('_', ' ')} (s)": self.value,
            "lower bound (s)": self.lower_bound,
            "makespan (s)": self.makespan,
            "interferences": self.schedule and len(self.interferences),
            "run time (s)": self.seconds,
        }
        cells = {k: round(v, 3) if isinstance(v, float) else v for k, v in figures.items()}
        rows = "".join(
            f"<tr><th>{title}</th><td>{html.escape(str(cell))}</td></tr>"
            for title, cell in cells.items()
            if cell not in (None, "")
        )
        return f'<table class="{NO_MATHS}">{rows}</table>'

    @property
    def value(self) -> float | None:
        """The schedule's objective in seconds, or `None` if there is no schedule."""
        return None if self.schedule is None else self.schedule.value

    @property
    def makespan(self) -> float | None:
        """When the last job ends, in seconds, or `None` if there is no schedule."""
        return None if self.schedule is None else self.schedule.makespan

    @property
    def status(self) -> Status:
        """Whether there is a schedule, and whether the lower bound proves it optimal."""
        if self.schedule is None:
            return Status.NO_SOLUTION
        return Status.OPTIMAL if self.lower_bound >= self.schedule.value else Status.FEASIBLE

    @property
    def waits(self) -> list[Wait]:
        """Every wait that is forced on a crane, in order of time."""
        return [] if self.schedule is None else waits(self.schedule)

    @property
    def vehicle_waits(self) -> list[VehicleWait]:
        """How long each vehicle waits, in order of arrival."""
        return [] if self.schedule is None else self.schedule.vehicle_waits

    @property
    def vehicles(self) -> list[VehiclesSummary]:
        """The mean, the 95th percentile and the longest of those waits, for each side with any."""
        return [] if self.schedule is None else vehicles_summary(self.schedule)

    @property
    def interferences(self) -> list[Wait]:
        """Those `waits` whose cause is interference."""
        return [wait for wait in self.waits if wait.cause == "interference"]

    def to_dict(self) -> dict[str, Any]:
        """The result and its instance as JSON values, which `from_dict` reads back."""
        file_format = format_of(self.instance)
        return {
            "format": file_format,
            **({} if self.version is None else {"version": self.version}),
            "method": self.method,
            "status": self.status.value,
            "value": self.value,
            "lower_bound": self.lower_bound,
            "makespan": self.makespan,
            "seconds": self.seconds,
            **(self.schedule or Schedule(self.instance, ())).to_dict(),
            "waits": [wait._asdict() for wait in self.waits],
            **({"vehicles": self._vehicle_rows()} if file_format >= 3 else {}),
            "details": dict(self.details),
        }

    def _vehicle_rows(self) -> list[dict[str, Any]]:
        return [side._asdict() | {"worst": side.worst._asdict()} for side in self.vehicles]

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Result":
        """A result from `data`, the content of a result's JSON file from any program.

        Only the keys `instance` and `subtasks` are required.

        Raises:
            InvalidScheduleError: If the schedule breaks a rule, or a claim about it is wrong.
            InputError: If the data does not have the form of a result.
        """
        require_format("the result", data, FORMAT)
        schedule = Schedule.from_dict(data)
        method = data.get("method", "unknown")
        if not isinstance(method, str):
            raise InputError(f"method must be text, not {quote(method)}")
        status = data.get("status", Status.FEASIBLE)
        require_choice("status", status, [choice.value for choice in Status])
        claims = {
            key: number(key, data[key])
            for key in ("value", "makespan", "lower_bound", "seconds")
            if data.get(key) is not None
        }
        bound, seconds = claims.get("lower_bound", 0), claims.get("seconds", 0)
        details = keys_of("details", data.get("details", {}), [])
        version = data["version"] if isinstance(data.get("version"), str) else None
        if status == Status.NO_SOLUTION and not schedule.subtasks:
            return cls(method, schedule.instance, None, bound, seconds, details, version=version)

        # A bound that another program rounded past the value is the value, if it claims a proof.
        if _same(bound, schedule.value) and (status == Status.OPTIMAL or bound >= schedule.value):
            bound = schedule.value
        violations = check(schedule) + _claim_violations(schedule, claims, status, bound)
        if violations:
            raise InvalidScheduleError(violations)
        return cls(method, schedule.instance, schedule, bound, seconds, details, version=version)


def _same(claimed: float, actual: float) -> bool:
    return math.isclose(claimed, actual, rel_tol=0, abs_tol=0.0005)


def _bound_violations(schedule: Schedule, bound: float) -> list[Violation]:
    if bound <= schedule.value:
        return []
    return [Violation("bound", f"the lower bound {bound} is above the value {schedule.value}")]


def _claim_violations(
    schedule: Schedule, claims: Mapping[str, float], status: str, bound: float
) -> list[Violation]:
    violations = [
        Violation(key, f"the result says {claims[key]:.15g}, and its subtasks give {actual}")
        for key, actual in (("value", schedule.value), ("makespan", schedule.makespan))
        if key in claims and not _same(claims[key], actual)
    ]
    if status == Status.OPTIMAL and bound < schedule.value:
        message = f"optimal needs a lower bound of {schedule.value}, not {bound:.15g}"
        violations.append(Violation("status", message))
    if status == Status.NO_SOLUTION:
        violations.append(Violation("status", "no_solution comes with subtasks"))
    return violations + _bound_violations(schedule, bound)
