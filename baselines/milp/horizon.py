"""Times by which some optimal schedule is done. They decide how large a big-M must be."""

from collections.abc import Sequence

from asc_env import Instance, Schedule, Subtask
from asc_env.model.values import to_seconds
from baselines.milp.precedence import predecessors
from baselines.milp.routes import Route, earliest_finish, least_seconds
from baselines.milp.timetable import timetable


def horizon(instance: Instance, routes: Sequence[list[Route]]) -> float:
    """No schedule without needless waits is longer: at worst, a full trip for each operation."""
    block = instance.block
    operations = sum(2 * max(map(len, choices)) for choices in routes)
    longest = block.land_end * block.seconds_per_bay + block.handling_seconds
    extra = sum(max(0, seconds - block.handling_seconds) for seconds in own_times(instance))
    return max(job.release for job in instance.jobs) + operations * longest + extra


def own_times(instance: Instance) -> list[float]:
    """The lengths of the picks and drops that jobs set for themselves."""
    times = (seconds for job in instance.jobs for seconds in (job.pick_seconds, job.drop_seconds))
    return [seconds for seconds in times if seconds is not None]


def latest_finishes(
    instance: Instance, routes: Sequence[list[Route]], known: Schedule | None
) -> list[float]:
    """For each job, when it must be done in a schedule that is no worse than `known`."""
    cost = to_seconds((known or in_order_of_release(instance, routes)).cost)
    latest = _finishes_within(instance, routes, cost)
    for job, earlier in reversed(predecessors(instance).items()):
        for other in earlier:
            latest[other] = min(latest[other], latest[job] - min(map(least_seconds, routes[job])))
    return latest


def _finishes_within(instance: Instance, routes: Sequence[list[Route]], cost: float) -> list[float]:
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
    apart = horizon(instance, routes)
    rough = [
        Subtask(job.id, crane, leg.origin, leg.destination, turn * apart, turn * apart)
        for turn, (job, choices) in enumerate(jobs)
        for crane, leg in choices[0].items()
    ]
    return timetable(instance, rough)
