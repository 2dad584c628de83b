"""An earlier plan as the start of a search, though jobs may be missing, gone or changed."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from asc_env import InputError, Instance, Job, Result, Schedule, Subtask, check
from asc_env.deadline import Deadline
from asc_env.kernel.jit import Array
from asc_env.kernel.orders import orders_like, run_order
from asc_env.kernel.translation import book_as_given, read_schedule
from asc_env.kernel.yard import Yard
from asc_env.model.block import CRANES, Block
from asc_env.model.checker import route_fault
from asc_env.model.cutting import solve_rest
from asc_env.model.progress import legs_by_job
from baselines.outcome import Outcome
from baselines.routes import direct_yard

# What trying other places for the missing jobs may cost, which is about a tenth of a second.
_MOST_DISPATCHES = 1_000_000
_DISPATCHES_PER_TRIAL = 200  # what Python adds to each


def search_from(
    instance: Instance, search: Callable[..., Outcome], start: Any, deadline: Deadline
) -> Outcome:
    """Search from `start`, or else from the rest of the last plan. That stays unless beaten."""
    subtasks = _subtasks_of(start, instance)
    kept = _still_fitting(subtasks, instance)

    def search_rest(rest: Instance) -> Outcome:
        first = completed(rest, kept, deadline)
        return _unless_beaten(first, search(rest, start=first))

    old = _as_whole_plan(kept, instance)
    if old and not instance.progress and not check(old):
        found = search(instance, start=old)
    else:
        found = Outcome(*solve_rest(instance, search_rest))
    return _unless_beaten(old, found)


def _unless_beaten(old: Schedule | None, found: Outcome) -> Outcome:
    if old and found.schedule and old.cost <= found.schedule.cost and not check(old):
        return found._replace(schedule=old)
    return found


def _subtasks_of(start: Any, instance: Instance) -> Sequence[Subtask]:
    if start is None:
        return instance.progress.planned if instance.progress else ()
    given = start.schedule if isinstance(start, Result) else start
    if not isinstance(given, Schedule):
        raise InputError("start must be a Schedule, or a Result that has one")
    if given is start and (faults := check(given)) and faults[0].rule == "form":
        raise InputError(f"start is not valid: {faults[0]}")
    origins = {(job.id, job.origin) for job in instance.jobs}
    if not any((subtask.job, subtask.origin) in origins for subtask in given.subtasks):
        raise InputError("start is not valid for this instance: they have no job in common")
    return given.subtasks


def _still_fitting(subtasks: Sequence[Subtask], instance: Instance) -> list[Subtask]:
    """Those that are not settled, of the jobs whose routes and turns still suit them."""
    names = {subtask.job for subtask in subtasks}
    jobs = {job.id: job for job in instance.jobs if job.id in names}
    settled = legs_by_job(instance.progress.subtasks if instance.progress else (), jobs)
    kept = []
    for name, legs in legs_by_job(subtasks, jobs).items():
        done = settled.get(name, [])
        rest = [leg for leg in legs if all(leg.origin != other.origin for other in done)]
        if rest and _fits([*done, *rest], rest, jobs[name], instance.block):
            kept += rest
    return _one_at_a_time(kept)


def _one_at_a_time(subtasks: list[Subtask]) -> list[Subtask]:
    """Real times are not judged, so a crane may seem to pick while it is loaded. That job goes."""
    overlapping, loaded_until = set(), dict.fromkeys(CRANES, 0.0)
    for subtask in sorted(subtasks, key=lambda subtask: (subtask.pick, subtask.drop)):
        if subtask.pick < loaded_until[subtask.crane]:
            overlapping.add(subtask.job)
        else:
            loaded_until[subtask.crane] = subtask.drop
    return [subtask for subtask in subtasks if subtask.job not in overlapping]


def _fits(legs: list[Subtask], rest: list[Subtask], job: Job, block: Block) -> bool:
    first, last = legs[0], legs[-1]
    if route_fault(job, legs, block, has_begun=first not in rest):
        return False
    if any(bay not in block.reach(s.crane) for s in rest for bay in (s.origin, s.destination)):
        return False
    # A job that has come to be later would make its crane wait, so it needs another turn.
    needs_vehicle = not block.buffer_places[CRANES.index(last.crane)]
    return first.pick >= job.release and not (needs_vehicle and last.drop < (job.collect or 0))


def _as_whole_plan(kept: Sequence[Subtask], instance: Instance) -> Schedule | None:
    """The plan with its old times, if it has all jobs. It need not be valid."""
    subtasks = [*(instance.progress.subtasks if instance.progress else ()), *kept]
    if len({subtask.job for subtask in subtasks}) < len(instance.jobs):
        return None
    return Schedule(instance, tuple(sorted(subtasks, key=lambda subtask: subtask.pick)))


def completed(instance: Instance, kept: Sequence[Subtask], deadline: Deadline) -> Schedule | None:
    """A valid plan in which these subtasks keep their order, and other jobs get good places."""
    if not kept:
        return None
    yard, booked = direct_yard(instance), direct_yard(instance)
    book_as_given(booked, Schedule(instance, tuple(kept)))
    orders = orders_like(booked, yard)
    missing = np.setdiff1d(np.arange(len(instance.jobs)), orders[0])
    missing = missing[np.argsort(yard.jobs["release"][missing], kind="stable")]
    turns = 1 + (yard.jobs["first_stop"] != yard.jobs["destination"])
    orders = [np.concatenate([order, missing.repeat(turns[missing])]) for order in orders]
    order = min(orders, key=lambda order: run_order(yard, order))
    trials = _MOST_DISPATCHES // (len(order) + _DISPATCHES_PER_TRIAL)
    for index in missing[: trials // 8]:
        if deadline.passed:
            break
        order = _with_best_place(yard, order, index, max(8, trials // len(missing)))
    run_order(yard, order)
    return read_schedule(yard, instance)


def _with_best_place(yard: Yard, order: Array, index: int, trials: int) -> Array:
    """Move all turns of one job to the best of some places, and then its second one further on."""

    def worth(tried: Array) -> tuple[int, int]:
        # Many places give one makespan, and the other crane's time tells them apart.
        return run_order(yard, tried), int(yard.cranes["clock"].sum())

    others, own = order[order != index], order[order == index]
    places = np.unique(np.linspace(0, len(others), trials).round().astype(int))
    tried = (np.concatenate([others[:place], own, others[place:]]) for place in places)
    order = min(tried, key=worth)
    if len(own) == 1:
        return order
    second = int(np.flatnonzero(order == index)[1])
    others = np.delete(order, second)
    later = range(second, min(second + 8, len(others)) + 1)
    return min((np.insert(others, place, index) for place in later), key=worth)
