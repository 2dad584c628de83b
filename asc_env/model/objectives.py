"""What a plan can be judged by. `asc_env/kernel/objectives.py` says the same for kernels."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from asc_env.model.block import Block
from asc_env.model.job import Job
from asc_env.model.values import to_ticks
from asc_env.model.vehicles import Ends, vehicle_count, vehicle_waits

Objective = str  # a key of DEFINITIONS


class Run(NamedTuple):
    """What an objective sees of a plan."""

    jobs: Sequence[Job]
    block: Block
    picked: Ends
    dropped: Ends


class Definition(NamedTuple):
    title: str
    costs: Callable[[Run], Iterable[int]]  # in ticks; for a mean, each times its weight
    is_mean: bool  # of the costs, and otherwise the greatest of them
    uses_due: bool = False
    cost_count: Callable[[Job, Block], int] = lambda job, block: 1  # how many a job has


def _time_past(field: str) -> Callable[[Run], Iterable[int]]:
    """The costs of jobs that should end by the time in this field of theirs, if they have one."""
    return lambda run: (
        job.weight * max(0, run.dropped[job.id] - to_ticks(getattr(job, field)))
        for job in run.jobs
        if job.id in run.dropped and getattr(job, field) is not None
    )


def _waits(run: Run) -> Iterable[int]:
    return (wait.weight * to_ticks(wait.seconds) for wait in vehicle_waits(*run))


# A new one goes last, since the raw observation shows an objective's place in this list.
DEFINITIONS = {
    "makespan": Definition("makespan", lambda run: run.dropped.values(), is_mean=False),
    "flow_time": Definition("mean flow time", _time_past("release"), is_mean=True),
    "tardiness": Definition("mean tardiness", _time_past("due"), is_mean=True, uses_due=True),
    "vehicle_wait": Definition("mean vehicle wait", _waits, is_mean=True, cost_count=vehicle_count),
}
OBJECTIVES = tuple(DEFINITIONS)
