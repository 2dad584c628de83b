"""What each objective counts. Finishing a job later must never cost less."""

from collections.abc import Callable
from typing import NamedTuple

from asc_env import Block, Instance, Job
from asc_env.model.vehicles import collection_time


class Objective(NamedTuple):
    """A job costs the time by which it ends after its target, if it has one."""

    target: Callable[[Job, Block], float | None]
    is_mean: bool  # of the jobs' costs, by weight; otherwise it is the makespan
    can_be_met: bool  # whether a job may end before its target, and then costs nothing
    counts_bringers: bool = False  # whether the wait of a vehicle that brings a job comes on top


def _collection(job: Job, block: Block) -> float | None:
    return collection_time(job) if job.destination in (0, block.land_end) else None


OBJECTIVES = {
    "makespan": Objective(lambda job, _: 0, is_mean=False, can_be_met=False),
    "flow_time": Objective(lambda job, _: job.release, is_mean=True, can_be_met=False),
    "tardiness": Objective(lambda job, _: job.due, is_mean=True, can_be_met=True),
    "vehicle_wait": Objective(_collection, is_mean=True, can_be_met=True, counts_bringers=True),
}


def objective_of(instance: Instance) -> Objective:
    return OBJECTIVES[instance.objective]


def target_of(instance: Instance, job: Job) -> float | None:
    return objective_of(instance).target(job, instance.block)
