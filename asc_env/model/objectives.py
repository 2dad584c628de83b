"""What a plan can be judged by. `asc_env/kernel/objectives.py` says the same for kernels."""

from collections.abc import Callable
from typing import NamedTuple

from asc_env.model.job import Job
from asc_env.model.values import to_ticks

Objective = str  # a key of DEFINITIONS


class Definition(NamedTuple):
    title: str
    job_cost: Callable[[Job, int], int]  # from the end of its last drop, both in ticks
    is_mean: bool  # of the jobs' costs, and otherwise the greatest of them
    uses_due: bool = False


def _lateness(job: Job, finish: int) -> int:
    return 0 if job.due is None else max(0, finish - to_ticks(job.due))


# A new one goes last, since the raw observation shows an objective's place in this list.
DEFINITIONS = {
    "makespan": Definition("makespan", lambda job, finish: finish, is_mean=False),
    "flow_time": Definition(
        "mean flow time", lambda job, finish: max(0, finish - to_ticks(job.release)), is_mean=True
    ),
    "tardiness": Definition("mean tardiness", _lateness, is_mean=True, uses_due=True),
}
OBJECTIVES = tuple(DEFINITIONS)
