"""Times by which some optimal schedule is done. They decide how large a big-M must be."""

from collections.abc import Sequence

from asc_env import Instance, Schedule, Subtask
from asc_env.model.values import to_seconds
from baselines.milp.objectives import objective_of, target_of
from baselines.milp.precedence import predecessors
from baselines.milp.routes import Route, earliest_finish, least_seconds
from baselines.milp.timetable import timetable
from baselines.milp.timing import clock_times, handling_seconds, trip_seconds


def horizon(instance: Instance, routes: Sequence[list[Route]]) -> float:
    """No schedule without needless waits is longer: at worst, a full trip for each operation.

    It assumes that no clearance is longer than that trip, and that nothing depends on the clock
    after the last of the `clock_times`.
    """
    block = instance.block
    operations = sum(2 * max(map(len, choices)) for choices in routes)
    longest = trip_seconds(block, block.land_end) + block.handling_seconds
    extra = sum(max(0, seconds - block.handling_seconds) for seconds in end_handling(instance))
    return max(clock_times(instance)) + operations * longest + extra


def end_handling(instance: Instance) -> list[float]:
    """The lengths of the jobs' first picks and last drops. Any other takes the block's time."""
    block, jobs = instance.block, instance.jobs
    return [s for job in jobs for s in handling_seconds(job, block, job.origin, job.destination)]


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
    if not objective_of(instance).is_mean:
        return [cost] * len(instance.jobs)
    targets = [target_of(instance, job) for job in instance.jobs]
    least = [
        0 if target is None else max(0, earliest_finish(choices[0]) - target)
        for target, choices in zip(targets, routes, strict=True)
    ]
    weights = [job.weight for job in instance.jobs]
    spare = cost - sum(weight * own for weight, own in zip(weights, least, strict=True))
    return [
        end if target is None else min(end, target + own + spare / weight)
        for target, own, weight in zip(targets, least, weights, strict=True)
    ]


def in_order_of_release(instance: Instance, routes: Sequence[list[Route]]) -> Schedule:
    jobs = sorted(zip(instance.jobs, routes, strict=True), key=lambda pair: pair[0].release)
    apart = horizon(instance, routes)
    rough = [
        Subtask(job.id, crane, leg.origin, leg.destination, turn * apart, turn * apart)
        for turn, (job, choices) in enumerate(jobs)
        for crane, leg in choices[0].items()
    ]
    return timetable(instance, rough)
