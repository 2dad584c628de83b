"""One run of a solver, of which whatever is sound is kept, however it ends."""

from collections.abc import Callable
from contextlib import closing
from typing import Any, NamedTuple

from asc_env import InputError, Instance, Schedule
from asc_env.errors import warn
from baselines.milp.process import OverrunError, SolverError, reports_of
from baselines.outcome import Outcome

REFUTED = "gave a lower bound that a valid schedule refutes"


class Findings(NamedTuple):
    """What the solver's process reports. Each report replaces the one before."""

    schedule: Schedule | None = None
    bound: int = 0  # in ticks
    variables: int = 0
    constraints: int = 0


class Attempt(NamedTuple):
    instance: Instance
    strengthened: bool
    start: Schedule | None
    solver: str
    seed: int
    deadline: float  # on `time.monotonic`, which all processes share

    def run(self, report: Callable[[Findings], None]) -> None:
        """The part that runs in the solver's process."""
        from baselines.milp.optimise import optimise

        optimise(self, report)


def outcome_of(attempt: Attempt) -> Outcome:
    """The best schedule in hand. With none, a solver's failure and Ctrl-C are raised."""
    best, latest = attempt.start, Findings()
    details: dict[str, Any] = {"solver": attempt.solver}
    try:
        with closing(reports_of(attempt.run, attempt.deadline)) as reports:
            for latest in reports:
                if latest.schedule and (best is None or latest.schedule.cost < best.cost):
                    best = latest.schedule
        if best and latest.bound > best.cost:
            raise SolverError(REFUTED)
    except KeyboardInterrupt:
        if best is None:
            raise
        latest, details["interrupted"] = latest._replace(bound=0), True
    except SolverError as error:
        failure = f"the solver {attempt.solver} {error}"
        if best is None and not isinstance(error, OverrunError):
            raise InputError(failure) from None
        latest, details["solver_failure"] = latest._replace(bound=0), failure
        warn(failure)
    details |= {"variables": latest.variables, "constraints": latest.constraints}
    if attempt.start is not None:
        details["warm_start"] = "not improved" if best is attempt.start else "improved"
    return Outcome(best, latest.bound, details)
