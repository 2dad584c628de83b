"""One run of a solver, of which whatever is sound is kept, however it ends."""

import math
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import Any

from asc_env import InputError, Instance, Schedule, check
from asc_env.errors import require_choice, warn
from baselines.milp.attempt import REFUTED, Attempt, Findings, OverrunError, SolverError
from baselines.milp.limits import SOLVER_PACKAGES, require_modellable
from baselines.milp.process import reports_of
from baselines.outcome import Outcome


def solve_milp(
    instance: Instance,
    *,
    strengthened: bool,
    start: Schedule | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    solver: str = "highs",
) -> Outcome:
    """The best schedule found, never worse than `start`, and the solver's bound.

    `time_limit` is in seconds and includes building the model. Without one, it runs to a proof.
    """
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit
    require_modellable(instance, strengthened=strengthened)
    require_choice("solver", solver, SOLVER_PACKAGES)
    if start is not None and (start.instance != instance or check(start)):
        raise InputError("the warm start is not a valid schedule of this instance")
    return _outcome_of(Attempt(instance, strengthened, start, solver, seed, deadline))


def run(attempt: Attempt, report: Callable[[Findings], None]) -> None:
    """The part that runs in the solver's process, which alone needs PuLP."""
    from baselines.milp.optimise import optimise

    optimise(attempt, report)


def _outcome_of(attempt: Attempt) -> Outcome:
    """The best schedule in hand. With none, a solver's failure and Ctrl-C are raised.

    HiGHS reports each schedule as soon as it finds it, and the other solvers only when they end.
    """
    best, latest = attempt.start, Findings()
    details: dict[str, Any] = {"solver": attempt.solver}
    try:
        with closing(reports_of(partial(run, attempt), attempt.deadline)) as reports:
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
