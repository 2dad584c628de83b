"""An instance as it really turns out, when its handling times are uncertain."""

import dataclasses

import numpy as np

from asc_env.kernel.handling_noise import draw_handling
from asc_env.kernel.jit import Array
from asc_env.kernel.random_numbers import new_stream
from asc_env.kernel.replay import free_operations, handling_ticks
from asc_env.kernel.translation import job_rows
from asc_env.model.instance import Instance
from asc_env.model.outage import Outage
from asc_env.model.schedule import Schedule
from asc_env.model.timing import Timing
from asc_env.model.values import number, to_seconds, to_ticks

MAX_NOISE = 10


def valid_noise(noise: float, name: str = "handling_noise") -> float:
    return float(number(name, noise, 0, MAX_NOISE))


def realise(instance: Instance, handling_noise: float, seed: int = 0) -> Instance:
    """The instance with the handling times that a shift with this noise and seed really has.

    Each job's first pick and last drop take a lognormal time. Its mean is the planned time, and its
    standard deviation is `handling_noise` times that. What is settled in mid-shift keeps its time.

    Args:
        instance: The problem as it is planned.
        handling_noise: A number from 0 to 10. At 0 the instance is returned as it is.
        seed: The same seed gives the same times in `rollout`, `evaluate` and a `Dispatcher`.

    Raises:
        InputError: If the noise or the seed is not valid.

    Example:
        >>> planned = asc_env.Instance([asc_env.Job(0, 10)])
        >>> asc_env.realise(planned, 0.3, seed=1).jobs[0].pick_seconds != 3
        True
    """
    noise, noise_seed = valid_noise(handling_noise), new_stream(seed)[0]
    if not noise:
        return instance
    return realised_with(instance, noise, noise_seed)


def realised_with(instance: Instance, noise: float, noise_seed: np.uint64) -> Instance:
    jobs = job_rows(instance.jobs, instance.block)
    ticks = real_ticks(jobs, noise, noise_seed)
    return with_handling(instance, np.where(free_operations(instance), ticks, handling_ticks(jobs)))


def real_ticks(jobs: Array, noise: float, noise_seed: np.uint64) -> Array:
    """For each of a yard's jobs, the ticks of its first pick and of its last drop."""
    by_release = np.argsort(jobs["release"], kind="stable")
    drawn, ticks = np.empty((2, len(jobs), 2), np.int64)
    draw_handling(jobs[by_release], noise, noise_seed, drawn)
    ticks[by_release] = drawn
    return ticks


def with_handling(instance: Instance, ticks: Array) -> Instance:
    jobs = [
        dataclasses.replace(job, pick_seconds=to_seconds(pick), drop_seconds=to_seconds(drop))
        for job, (pick, drop) in zip(instance.jobs, ticks.tolist(), strict=True)
    ]
    return dataclasses.replace(instance, jobs=jobs)


def with_late_outages(schedule: Schedule) -> Schedule:
    """A realised schedule whose outages begin when their cranes really got there.

    Each ends as planned, so one that its crane missed altogether is left out.
    """
    planned = schedule.instance.outages
    outages = tuple(filter(None, (_as_taken(outage, schedule) for outage in planned)))
    if outages == planned:
        return schedule
    instance = dataclasses.replace(schedule.instance, outages=outages)
    return dataclasses.replace(schedule, instance=instance)


def _as_taken(outage: Outage, schedule: Schedule) -> Outage | None:
    block, start, end = schedule.instance.block, to_ticks(outage.start), to_ticks(outage.end)
    timing, point = Timing(block), block.io_point(outage.crane)
    for visit in schedule.visits(outage.crane):
        if visit.kind == "outage":
            continue
        trip = timing.travel(visit.bay, point)
        if (to_ticks(visit.subtask.pick) if visit.subtask else visit.start) < end:
            start = max(start, visit.end + trip)
        elif visit.start < end + trip:
            return None
    return outage._replace(start=to_seconds(start)) if start < end else None
