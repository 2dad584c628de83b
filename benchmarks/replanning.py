"""Planning again: 200 open jobs and 10 new ones in 1 s, against 30 s from nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import baselines
from asc_env import Block, Instance, Job, Result, Schedule, Subtask, instance_at
from asc_env.deadline import clock
from asc_env.model.objectives import DEFINITIONS
from benchmarks.common import Figure, unseen

_OPEN, _NEW, _BEGUN = 200, 10, 10
_PASTS = (0, 1_000, 10_000)
_PAST_SECONDS = 3_000_000  # enough for the longest past, so that the same shift follows each
_REAL = Block(seconds_per_bay=1.9, acceleration_seconds=13.3, handling_seconds=30, safety_bays=5)
_PROBLEMS: dict[str, dict[str, Any]] = {
    "makespan": {"block": _REAL},
    "flow_time": {"interarrival": 25},
    "tardiness": {"interarrival": 25, "allowance": (30, 90)},
    "vehicle_wait": {
        "block": replace(_REAL, buffer_places=(3, 0)),
        "interarrival": 130,
        "notice": (120, 600),
        "weights": (3, 1),
    },
}


def measure() -> Iterator[Figure]:
    for objective, settings in _PROBLEMS.items():
        [drawn] = unseen(1, _BEGUN + _OPEN + _NEW, objective=objective, **settings)
        plan, now, jobs = _shift(drawn)
        later = instance_at(plan, now, jobs=jobs)
        assert later.progress is not None
        anew = replace(later, progress=replace(later.progress, planned=()))
        best = _cost_of_the_rest(later, baselines.solve(anew, time_limit=30))
        for past in _PASTS:
            longer = instance_at(_after_a_past(plan, past, settings), now, jobs=jobs)
            started = clock()
            result = baselines.solve(longer, time_limit=1)
            seconds, behind = clock() - started, _cost_of_the_rest(later, result) / best - 1
            title = f"{DEFINITIONS[objective].title}, after {past:,} jobs"
            met = behind <= 0.02 and seconds <= 1.05
            yield Figure(title, f"{behind:+.2%} in {seconds:.2f} s", "≤ 2% in 1 s", met)


def _shift(drawn: Instance) -> tuple[Result, float, list[Job]]:
    """A plan without the new jobs, the time when they become known, and the list with them."""
    jobs = [_after_the_past(job) for job in drawn.jobs]
    new = jobs[2 * _BEGUN :: _OPEN // _NEW]
    plan = baselines.solve(replace(drawn, jobs=[j for j in jobs if j not in new]), time_limit=10)
    assert plan.schedule is not None
    return plan, sorted(plan.schedule.finishes.values())[_BEGUN - 1], jobs


def _after_the_past(job: Job) -> Job:
    times = {key: getattr(job, key) for key in ("release", "due", "collect")}
    later = {key: round(time + _PAST_SECONDS, 3) for key, time in times.items() if time is not None}
    return replace(job, **later)


def _after_a_past(plan: Result, count: int, settings: dict[str, Any]) -> Result:
    """The same plan, in a shift that has done so many jobs before it."""
    if not count:
        return plan
    [drawn] = unseen(1, count, **settings)
    jobs = [replace(job, id=f"past-{job.id}") for job in drawn.jobs]
    done = _subtasks(baselines.solve(replace(drawn, jobs=jobs), "fifo"))
    progress = {"now": 0, "subtasks": done}
    whole = replace(plan.instance, jobs=[*jobs, *plan.instance.jobs], progress=progress)
    return Result(plan.method, whole, Schedule(whole, (*done, *_subtasks(plan))))


def _cost_of_the_rest(later: Instance, result: Result) -> float:
    """Without what is settled, which would make any two plans look alike."""
    assert later.progress is not None
    names = {job.id for job in later.jobs}
    cost = Schedule(later, tuple(s for s in _subtasks(result) if s.job in names)).cost
    return cost - Schedule(later, tuple(later.progress.subtasks)).cost


def _subtasks(result: Result) -> Sequence[Subtask]:
    assert result.schedule is not None
    return result.schedule.subtasks
