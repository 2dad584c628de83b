"""Times by which some optimal schedule is done. They decide how large a big-M must be."""

from collections.abc import Sequence

from asc_env import Instance, Schedule, Subtask
from asc_env.model.values import to_seconds
from baselines.milp.routes import Route, earliest_finish
from baselines.milp.timetable import timetable


def horizon(instance: Instance, routes: Sequence[list[Route]]) -> float:
    """No schedule without needless waits is longer: at worst, a full trip for each operation."""
    block = instance.block
    operations = sum(2 * max(map(len, choices)) for choices in routes)
    longest = block.land_end * block.seconds_per_bay + block.handling_seconds
    return max(job.release for job in instance.jobs) + operations * longest


def latest_finishes(
    instance: Instance, routes: Sequence[list[Route]], known: Schedule | None
) -> list[float]:
    """For each job, when it must be done in a schedule that is no worse than `known`."""
    cost = to_seconds((known or in_order_of_release(instance, routes)).cost)
    end = horizon(instance, routes)
    if instance.objective == "makespan":
        return [cost] * len(instance.jobs)
    targets = [job_target(instance, index) for index in range(len(instance.jobs))]
    least = [
        0 if target is None else max(0, earliest_finish(choices[0]) - target)
        for target, choices in zip(targets, routes, strict=True)
    ]
    spare = cost - sum(least)
    return [
        end if target is None else min(end, target + own + spare)
        for target, own in zip(targets, least, strict=True)
    ]


def job_target(instance: Instance, index: int) -> float | None:
    """The time from which the objective counts a job's finish. None if it never does."""
    job = instance.jobs[index]
    return {"makespan": 0, "flow_time": job.release, "tardiness": job.due}[instance.objective]


def in_order_of_release(instance: Instance, routes: Sequence[list[Route]]) -> Schedule:
    jobs = sorted(zip(instance.jobs, routes, strict=True), key=lambda pair: pair[0].release)
    rough = [
        Subtask(job.id, crane, leg.origin, leg.destination, turn, turn)
        for turn, (job, choices) in enumerate(jobs)
        for crane, leg in choices[0].items()
    ]
    return timetable(instance, rough)
