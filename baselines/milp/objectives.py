"""What each objective counts. Finishing a job later must never cost less."""

from collections.abc import Callable
from typing import NamedTuple

from asc_env import Instance, Job


class Objective(NamedTuple):
    """A job costs the time by which it ends after its target, if it has one."""

    target: Callable[[Job], float | None]
    is_mean: bool  # of the jobs' costs; otherwise it is the makespan
    can_be_met: bool  # whether a job may end before its target, and then costs nothing


OBJECTIVES = {
    "makespan": Objective(lambda job: 0, is_mean=False, can_be_met=False),
    "flow_time": Objective(lambda job: job.release, is_mean=True, can_be_met=False),
    "tardiness": Objective(lambda job: job.due, is_mean=True, can_be_met=True),
}


def objective_of(instance: Instance) -> Objective:
    return OBJECTIVES[instance.objective]
