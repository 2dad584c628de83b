"""Subtasks that can swap places at no cost, so that one of their orders is enough.

Only the fixed bay has any: elsewhere, equal jobs may take different routes. A swap leaves
every operation at its bay and its time, so it holds for any travel times, and for periods that are
closed to a crane. Whatever a rule or the objective asks of one job, `_Beginning` and `_Ending` must
tell apart.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import combinations
from typing import NamedTuple

from asc_env import Instance, Job, Schedule, Subtask
from asc_env.model.block import CRANES, Crane
from asc_env.model.remainder import settled_of
from baselines.milp.objectives import objective_of, target_of
from baselines.milp.routes import Route, routes_of
from baselines.milp.timing import buffer_at, handling_seconds


class SwappablePair(NamedTuple):
    """Two jobs, by index, that give `crane` the same subtask."""

    crane: Crane
    one: int
    other: int
    settled: bool  # `one` goes first; if not settled, both cranes take them in the same order


def swappable_pairs(instance: Instance) -> list[SwappablePair]:
    """The orders that some optimal schedule keeps, all at once."""
    identical = [
        SwappablePair(crane, one, other, settled=True)
        for group in _identical_jobs(instance)
        for crane in routes_of(instance.jobs[group[0]], instance)[0]
        for one, other in combinations(group, 2)
    ]
    return identical + list(_pairs_at_the_handshake(instance))


def without_symmetry(schedule: Schedule) -> list[Subtask]:
    """The same subtasks at the same times, given to jobs as `swappable_pairs` wants them."""
    instance = schedule.instance
    indices = {job.id: index for index, job in enumerate(instance.jobs)}
    subtasks = {(indices[subtask.job], subtask.crane): subtask for subtask in schedule.subtasks}

    def in_order(crane: Crane, one: int, other: int, settled: bool) -> bool:
        orders = {
            subtasks[one, each].pick < subtasks[other, each].pick
            for each in ([crane] if settled else CRANES)
        }
        return orders == {True} if settled else len(orders) == 1

    # This ends, since each swap leaves fewer containers that overtake one another.
    pairs, swapped = list(_pairs_at_the_handshake(instance)), True
    while swapped:
        swapped = False
        for pair in pairs:
            if not in_order(*pair):
                one, other = (pair.one, pair.crane), (pair.other, pair.crane)
                subtasks[one], subtasks[other], swapped = subtasks[other], subtasks[one], True

    for group in _identical_jobs(instance):
        for crane in CRANES:
            keys = [(job, crane) for job in group if (job, crane) in subtasks]
            by_pick = sorted((subtasks[key] for key in keys), key=lambda subtask: subtask.pick)
            subtasks.update(zip(keys, by_pick, strict=True))
    return [subtask._replace(job=instance.jobs[job].id) for (job, _), subtask in subtasks.items()]


def _identical_jobs(instance: Instance) -> list[list[int]]:
    groups = defaultdict(list)
    if instance.block.relay == "fixed":
        for index, job in enumerate(instance.jobs):
            groups[_beginning(instance, job), _ending(instance, job)].append(index)
    return [group for group in groups.values() if len(group) > 1]


def _pairs_at_the_handshake(instance: Instance) -> Iterator[SwappablePair]:
    """Equal trips to the handshake bay, or from it: first in, first out."""
    if instance.block.relay != "fixed":
        return
    routes = [routes_of(job, instance)[0] for job in instance.jobs]
    groups = defaultdict(list)
    for index, (job, route) in enumerate(zip(instance.jobs, routes, strict=True)):
        for trip in _trips(instance, job, route):
            groups[trip].append(index)
    for (crane, inbound, _), group in groups.items():
        # A container that stays at the bay can come last, and one that lies there can go first.
        group.sort(key=lambda job: len(routes[job]), reverse=inbound)
        for one, other in combinations(group, 2):
            relayed = [len(routes[job]) == 2 for job in (one, other)]
            if any(relayed):
                yield SwappablePair(crane, one, other, settled=not all(relayed))


def _trips(instance: Instance, job: Job, route: Route) -> Iterator[tuple[Crane, bool, Hashable]]:
    """What makes the job's trips like others: the crane, inbound or not, and the far end."""
    block, relayed = instance.block, len(route) == 2
    # Swapping with a container that stays or lies at the bay keeps a handed-over one there longer.
    if not relayed and block.handshake_capacity is not None:
        return
    beginning, ending = _beginning(instance, job), _ending(instance, job)
    may_come_last = not objective_of(instance).is_mean and not ending.awaited_by
    may_go_first = job.release == 0 and not job.after
    for crane, leg in route.items():
        inbound = leg.destination == block.handshake_bay and (relayed or may_come_last)
        if inbound and leg.drop_seconds == block.handling_seconds:
            yield crane, True, beginning
        outbound = leg.origin == block.handshake_bay and (relayed or may_go_first)
        if outbound and leg.pick_seconds == block.handling_seconds:
            yield crane, False, ending


class _Beginning(NamedTuple):
    """All that the rules and the objective ask of a job's first pick."""

    bay: int
    seconds: float
    release: float
    after: frozenset[str]
    is_taken_over: bool  # from settled work, so that it frees a place at the handshake bay
    weight: int | None  # of the vehicle that brings it, if that counts
    in_line: str | None  # its id, if that vehicle has a turn of its own for a buffer place


class _Ending(NamedTuple):
    """All that the rules and the objective ask of a job's last drop."""

    bay: int
    seconds: float
    target: float | None  # one that cannot be met only adds a constant, whichever job ends here
    awaited_by: frozenset[str]
    collect: float | None
    weight: int | None  # if its end counts in a mean


def _beginning(instance: Instance, job: Job) -> _Beginning:
    seconds, _ = handling_seconds(job, instance.block, job.origin, job.destination)
    counts = objective_of(instance).counts_bringers and job.origin in (0, instance.block.land_end)
    return _Beginning(
        job.origin,
        seconds,
        job.release,
        frozenset(job.after),
        job.id in settled_of(instance).takers,
        job.weight if counts else None,
        job.id if counts and buffer_at(instance, job.origin)[0] else None,
    )


def _ending(instance: Instance, job: Job) -> _Ending:
    _, seconds = handling_seconds(job, instance.block, job.origin, job.destination)
    objective, target = objective_of(instance), target_of(instance, job)
    return _Ending(
        job.destination,
        seconds,
        target if objective.can_be_met else None,
        frozenset(other.id for other in instance.jobs if job.id in other.after),
        job.collect,
        job.weight if objective.is_mean and target is not None else None,
    )
